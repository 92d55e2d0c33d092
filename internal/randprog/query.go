package randprog

import "slices"

// askAbout writes a query for the whole model of p.
func (g *generator) askAbout(p *predicate) {
	atom, variables := g.head(p)
	var goals []string
	for _, v := range variables[:p.given] {
		goals = append(goals, compound("kind", v.name))
	}
	ask := func(annotations ...string) {
		g.askOfHistories(slices.Concat(goals, []string{atom + pick(g, annotations...)})...)
	}
	switch {
	case p.indefinite:
		ask(" in I", " in I", " in [S,E]")
		ask(" th I", " in "+g.around("T"))
	case p.temporal:
		ask(" th I", " th I", " at T", " th [S,E]")
	default:
		ask("")
	}
}

// ask writes a query with a body of its own. It lists one open time at most, or
// else two that are tied by one conjunction of constraints: a set of pairs in
// general can be cut into answers in many ways, all of them right.
func (g *generator) ask() {
	b := g.newBody()
	var gives []variable
	for _, of := range pick(g, nil, []sort{thing}, []sort{thing}, []sort{thing, thing}, []sort{number}, []sort{thing, number}) {
		gives = append(gives, g.fresh("", of))
	}
	period := pick(g, "I", "I", "[S,E]")
	switch n := g.between(1, 16); {
	case n <= 2:
		b.forTimeless(gives)
	case n <= 4 && g.hasLongest():
		b.longest(period, gives)
	case n == 5 && g.has(Windows|Maximal):
		b.vacuous, b.counted = true, true // with a _, the windows of its values may be joined or not
		b.add(compound("maximal", b.window(period, gives...)))
	case n == 6 && g.has(Windows):
		b.within(period, gives)
	case n == 7 && g.has(Constraints):
		b.goals = append(g.linked("T", "U"), "on at T", compound("busy", g.constant(thing))+" at U")
	case n <= 11:
		b.atPoint("T", gives)
	default:
		b.throughout(period, gives)
	}
	g.askOfHistories(b.goals...)
}
