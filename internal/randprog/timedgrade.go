package randprog

import "fmt"

// sets is a lattice of the program's own. It has no meet, so its grades are read at points, or tested.
var sets = grading{"by(union/3)", "", []string{"[x]", "[y]", "[z]", "[x,y]"}, []string{"V", "W", "[z]"}}

// timedGrades writes atoms with a grade and a time, in a lattice of their own, with rules and queries about them.
func (g *generator) timedGrades() {
	l := pick(g, gradings[0], gradings[0], gradings[1], gradings[1], gradings[2], gradings[3], sets)
	meets := l.bottom != ""
	if g.clause(":- lattice(" + l.directive + ", [risk/1, tie/2, threat/1, worst/1])"); !meets {
		g.clause("union(A, B, C) :- append(A, B, L), sort(L, C)")
	}
	graded := func(f, grade string) string { return "(" + f + " : " + grade + ")" }
	grade := func() string { return pick(g, l.grades...) }
	risk := func() string { return graded(compound("risk", g.constant(thing)), grade()) }
	for range 5 {
		g.clause(risk() + " th " + g.fixedSet(9))
		g.clause(graded(compound("tie", g.constant(thing), g.constant(thing)), grade()) + " th " + g.fixedPeriod(14))
	}
	if g.has(Branches) {
		g.onSomeBranch(risk(), " th ")
		g.onSomeBranch(risk(), " th ")
	}
	formula := func(names ...string) string {
		unary, tie := compound(pick(g, names...), "X"), compound("tie", "X", g.constant(thing))
		return pick(g, unary, unary, tie, map[bool]string{false: unary, true: g.both(unary, tie)}[meets], "("+unary+" ; "+tie+")")
	}
	// about writes a goal round the time T, or if it can about a period there.
	about := func(f string) string {
		return g.oneOf(
			option{3, func() string { return f + " at " + g.near("T") }},
			option{2, func() string { return f + " in " + g.around("T") }},
			option{when(meets, 3), func() string { return f + " th " + g.around("T") }},
			option{when(meets, 1), func() string { return g.both(f, "busy(X)") + pick(g, " th ", " in ") + g.around("T") }},
			option{when(meets && g.has(Operators), 2), func() string {
				return fmt.Sprintf(pick(g, "next(%s)", "sometime_past(%s)", "since(on, %s)", "(%s in "+g.offsets()+")"), f) + " at T"
			}},
		)
	}
	for range g.between(1, 2) {
		switch g.between(0, 3) {
		case 0:
			g.clause(graded("threat(X)", "V")+" th I", graded(formula("risk"), "V")+" th I")
		case 1:
			g.clause(graded("threat(X)", grade())+" at T", about(graded(formula("risk"), grade())))
		default:
			g.clause(graded("threat(X)", pick(g, l.combined...))+g.fromPoint("T"), about(graded(formula("risk"), "V")), graded("tie(_, X)", "W")+" at T")
		}
	}
	if g.has(Recursion) {
		g.clause(graded("threat(Y)", pick(g, l.combined...))+" th I", graded("threat(X)", "V")+" th I", graded("tie(X, Y)", "W")+" th I")
	}
	g.clause("worst(X) : V", graded(formula("threat"), "V")+" in "+g.fixedPeriod(12))
	g.clause("grade_of(X, V) at T", about(graded(formula("risk", "threat"), "V")))
	ask := g.askOfHistories
	ask("worst(X) : V")
	ask("grade_of(X, V) th I")
	ask(graded("threat(X)", "V") + " at T")
	ask(graded(formula("risk", "threat"), grade()) + pick(g, " th I", " at T", " in "+g.fixedPeriod(6)))
	if meets {
		ask(graded(formula("risk", "threat"), "V") + pick(g, " th I", " th I", " th "+g.fixedPeriod(4), " in "+g.fixedPeriod(6)))
		ask(graded("threat(_)", "V") + " th I")
	}
	if g.has(Negation) {
		ask("kind(X), (not " + graded("threat(X)", grade()) + ") th I")
	}
}
