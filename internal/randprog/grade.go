package randprog

import "fmt"

// A grading is a lattice, with some of its grades above bottom and some monotone expressions of V and W.
type grading struct {
	directive, bottom string
	grades, combined  []string
}

var gradings = []grading{
	{"certainty", "0", []string{"0.25", "0.5", "0.75", "1"}, []string{"V", "min(V,W)", "max(V,W)", "V*W", "min(V,W)*0.5"}},
	{"cost", "inf", []string{"0", "1", "2", "5"}, []string{"V", "V+W", "max(V,W)", "min(V,W)+1"}},
	{"[none < yes, none < no, yes < both, no < both]", "none", []string{"yes", "no", "yes", "no", "both"}, []string{"V", "W"}},
	{"[low < left, left < high, high < top, low < right, right < top]", "low", []string{"left", "high", "right", "top"}, []string{"V", "W"}},
}

// graded writes graded facts, rules over them and queries about them.
func (g *generator) graded() {
	l := pick(g, gradings...)
	grade := func() string { return " : " + pick(g, l.grades...) }
	g.clause(":- lattice(" + l.directive + ")")
	for range 4 {
		g.clause(compound("good", g.constant(thing)) + grade())
		g.clause(compound("near", g.constant(thing), g.constant(thing)) + grade())
	}
	x := variable{"X", thing}
	formula := func(names ...string) string {
		atom := func() string {
			return fmt.Sprintf(pick(g, "near(X, %s)", "near(%s, X)"), pick(g, "_", g.constant(thing)))
		}
		unary := compound(pick(g, names...), "X")
		return pick(g, unary, atom(), g.both(unary, atom()), "("+unary+" ; near(X, "+g.constant(thing)+"))")
	}
	for range g.between(1, 3) {
		b := g.newBody()
		head := g.oneOf(
			option{2, func() string { b.add(formula("good") + " : V"); return " : V" }},
			option{1, func() string { b.add("good(X) : V, near(X, _) : V"); return " : V" }},
			option{1, func() string { b.add(formula("good") + grade()); return grade() }},
			option{1, func() string { b.add(b.fixed(x)); return grade() }},
			option{2, func() string {
				b.goals = []string{formula("good") + " : V", "near(_, X) : W"}
				return " : " + pick(g, l.combined...)
			}},
		)
		g.clause("fit(X)"+head, b.goals...)
	}
	if g.has(Recursion) {
		g.clause("fit(Y) : "+pick(g, l.combined...), "fit(X) : V", "near(X, Y) : W")
	}
	g.query(pick(g, "fit(X) : V", "maximal(fit(X) : V)"))
	g.query(formula("fit", "good") + pick(g, " : V", grade()))
	g.query(g.oneOf(
		option{1, func() string { return "fit(c) : " + l.bottom }},
		option{2, func() string { return g.shuffled("fit(X) : V", "good(X) : V") }},
		option{when(g.has(Negation), 2), func() string { return g.shuffled("kind(X)", "not (fit(X)"+grade()+")") }},
	))
}
