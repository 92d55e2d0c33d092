package randprog

import (
	"slices"
	"strconv"
	"strings"
)

// facts writes the predicates that the rules start from. Between them they take every sort.
func (g *generator) facts() {
	state := func() string {
		if g.chance(15) {
			return " at " + g.point()
		}
		return " th " + g.fixedSet(9)
	}
	timeless := func() string { return "" }
	g.given(&predicate{name: "kind", sorts: []sort{thing}}, 3, timeless)
	g.given(&predicate{name: "edge", sorts: []sort{thing, thing}}, 4, timeless)
	g.given(&predicate{name: "size", sorts: []sort{thing, number}}, 4, timeless)
	g.given(&predicate{name: "tick", temporal: true}, 5, func() string { return " at " + g.point() })
	g.given(&predicate{name: "on", temporal: true}, 3, state)
	g.given(&predicate{name: "busy", sorts: []sort{thing}, temporal: true}, 6, state)
	g.given(&predicate{name: "link", sorts: []sort{thing, thing}, temporal: true}, 7, state)
	g.given(&predicate{name: "level", sorts: []sort{thing, number}, temporal: true}, 6, state)
	if g.has(Windows) {
		seen := &predicate{name: "seen", sorts: []sort{thing}, temporal: true, indefinite: true}
		g.given(seen, 4, func() string { return " in " + g.fixedPeriod(6) })
		g.clause(compound(seen.name, g.constant(thing)) + state())
	}
	if g.has(Recursion) {
		g.clause("era th [" + g.pointAt(0) + "," + g.pointAt(lastPoint) + "]")
	}
}

func (g *generator) given(p *predicate, facts int, annotation func() string) {
	for range facts * max(1, when(p.temporal, g.stretch/lastPoint)) {
		var args []string
		for _, of := range p.sorts {
			args = append(args, g.constant(of))
		}
		g.clause(compound(p.name, args...) + annotation())
	}
	g.predicates = append(g.predicates, p)
}

// group defines a predicate, or two that call each other, from those before.
func (g *generator) group() {
	recursive, temporal := g.has(Recursion) && g.chance(40), g.chance(75)
	sorts := pick(g, nil, []sort{thing}, []sort{thing}, []sort{thing, thing}, []sort{number}, []sort{thing, number})
	if !temporal && !recursive && g.has(Constraints) && g.chance(40) {
		sorts = pick(g, []sort{moment}, []sort{thing, moment})
	}
	group := make([]*predicate, 1+when(recursive && g.chance(30), 1))
	for i := range group {
		group[i] = &predicate{name: "p" + strconv.Itoa(len(g.predicates)+i), sorts: sorts, temporal: temporal,
			indefinite: temporal && g.has(Windows) && g.chance(25)}
		if g.has(Demand) && !recursive && len(sorts) > 0 && sorts[0] == thing && g.chance(40) {
			group[i].given = 1
		}
		for range pick(g, 1, 1, 2) {
			g.rule(group[i])
		}
	}
	for _, p := range group {
		if recursive {
			g.recursiveRule(p, group)
		}
	}
	g.predicates = append(g.predicates, group...)
}

// head returns an atom of p with a new variable for each argument, and the variables.
func (g *generator) head(p *predicate) (string, []variable) {
	var names []string
	var variables []variable
	for _, of := range p.sorts {
		v := g.fresh("", of)
		names, variables = append(names, v.name), append(variables, v)
	}
	return compound(p.name, names...), variables
}

// rule writes a clause of p that calls only earlier predicates.
func (g *generator) rule(p *predicate) {
	b := g.newBody()
	head, gives := g.head(p)
	b.known, gives = gives[:p.given], gives[p.given:]
	if len(gives) > 0 && gives[0].sort != moment && g.chance(10) {
		head, gives = strings.Replace(head, gives[0].name, b.value(gives[0].sort), 1), gives[1:]
	}
	switch n := len(gives) - 1; {
	case p.indefinite:
		head += " in " + b.forWindow(gives)
	case p.temporal:
		head = b.forTimeline(head, gives)
	case n >= 0 && gives[n].sort == moment:
		b.atPoint(gives[n].name, gives[:n])
	default:
		b.forTimeless(gives)
	}
	g.clause(head, b.goals...)
}

func (b *body) forTimeless(gives []variable) {
	n := len(gives) - 1
	switch numeric := n >= 0 && gives[n].sort == number; {
	case numeric && b.hasLongest() && b.chance(30):
		b.longest("_I", gives[:n])
		b.add(compound("duration", "_I", gives[n].name))
	case numeric && !b.has(Dense) && b.has(Constraints) && b.chance(20):
		b.add(b.some(gives[:n]...) + " at _T, tick at _U, _T >= " + b.pointAt(0) + ", _T < _U")
		b.add(gives[n].name + pick(b.generator, " is ", " = ") + "_U-_T")
		if b.chance(50) {
			b.add(gives[n].name + " < " + b.distance(b.amount(2, 6)))
		}
	case b.has(Maximal) && b.has(Negation) && b.chance(15):
		b.neighbours(gives)
	case b.has(Windows) && b.chance(35):
		b.alibi(gives)
	case b.chance(30):
		b.atPoint("_T", gives)
	default:
		b.withoutTime(gives)
	}
}

// forWindow writes the body for a head with "in", and returns the head's period.
func (b *body) forWindow(gives []variable) string {
	return b.oneOf(
		option{3, func() string { b.atPoint("T", gives); return b.around("T") }},
		option{2, func() string { b.within("I", gives); return "I" }},
		option{1, func() string { b.within("[S,E]", gives); return "[" + b.near("S") + "," + b.plus("E", 3) + "]" }},
		option{when(b.hasLongest(), 2), func() string { b.longest("I", gives); return "I" }},
		option{when(b.has(Maximal), 1), func() string {
			b.add(compound("maximal", b.window("I", gives...)), gives...)
			return "I"
		}},
		option{1, func() string { b.withoutTime(gives); return b.fixedPeriod(6) }},
	)
}

// forTimeline writes the body for a head with "at" or "th", and returns the annotated head.
func (b *body) forTimeline(head string, gives []variable) string {
	head = b.nested(head)
	moved := func() string { return " th " + b.brackets(b.near("S"), b.near("E")) }
	return head + b.oneOf(
		option{6, func() string { b.atPoint("T", gives); return b.fromPoint("T") }},
		option{6, func() string { b.throughout("I", gives); return " th I" }},
		option{2, func() string { b.throughout("[S,E]", gives); return moved() }},
		option{1, func() string {
			b.add(b.about("S", gives...), gives...)
			b.add(b.about("E"))
			b.goals = append(b.goals, b.linked("S", "E")...)
			return moved()
		}},
		option{when(b.hasLongest(), 2), func() string {
			b.longest("[S,E]", gives)
			return pick(b.generator, moved(), " at "+b.near("S"), " at "+b.near("E"))
		}},
		option{when(b.hasLongest(), 2), func() string {
			b.longest("I", gives)
			b.add(pick(b.generator, "duration(I, _D), _D"+b.comparison()+b.constant(number), b.some()+" in I"))
			return " th I"
		}},
		option{1, func() string { b.forTimeless(gives); return " th " + b.fixedSet(9) }},
	)
}

// nested returns head, now and then inside an annotation or an operator that moves it.
func (g *generator) nested(head string) string {
	if !g.has(Operators) || g.chance(80) {
		return head
	}
	head = g.nested(head)
	return pick(g, "("+head+" th "+g.offsets()+")", "("+head+" at "+g.distance(g.amount(-3, 3))+")",
		compound("next", head), compound("previous", head))
}

func (g *generator) fromPoint(t string) string {
	if g.chance(30) {
		return " th " + g.around(t)
	}
	return " at " + g.near(t)
}

// recursiveRule writes a clause of p that calls its group. The model stays finite, since
// the clause makes no new time, or derives only within a bounded stretch, or only for ever after.
func (g *generator) recursiveRule(p *predicate, group []*predicate) {
	b := g.newBody()
	head, gives := g.head(p)
	if slices.Equal(p.sorts, []sort{thing, thing}) && g.chance(40) {
		g.transitiveRule(p, head, gives)
		return
	}
	// The recursive call has one argument of its own, from which a step leads to the head's.
	from, step := slices.Clone(gives), []variable(nil)
	if len(gives) > 0 && g.chance(70) {
		from[0] = g.fresh("", gives[0].sort)
		step = []variable{from[0], gives[0]}
	}
	call := b.atom(pick(g, group...), from)
	b.scope = b.knowing(from...)
	if !p.temporal {
		g.clause(head, call, b.atoms(false, step))
		return
	}
	guard := func(goal string) {
		if !g.enclosed {
			b.add(goal)
		}
		b.cycle = group
	}
	head = g.oneOf(
		option{when(p.indefinite, 2), func() string {
			b.add(call + " in I, " + b.atoms(false, step))
			return head + " in I"
		}},
		option{2, func() string {
			b.add(pick(g, g.both(call, b.some(step...))+" th I", call+" th I, "+b.some(step...)+" th I"))
			return head + " th I"
		}},
		option{when(g.has(Infinite), 1), func() string {
			b.add(call + " at T, " + b.some(step...) + " at T")
			return head + " th [" + g.plus("T", g.amount(0, 3)) + ",inf]"
		}},
		option{when(g.has(Negation), 2), func() string {
			guard("era at T")
			b.add(call + " at T, " + b.atoms(false, step) + ", not (" + b.negative().some() + " at " + g.near("T") + ")")
			return head + " at " + g.plus("T", pick(g, 1.0, 1, -1))
		}},
		option{3, func() string {
			guard("T >= " + g.pointAt(0) + ", T =< " + g.pointAt(lastPoint))
			b.add(call + pick(g, " at T", " at T", " in "+g.around("T"), " th "+g.around("T")))
			b.add(b.about("T", step...))
			return head + g.fromPoint("T")
		}},
		option{when(g.has(Operators), 3), func() string {
			guard("era th I")
			b.known = nil
			b.add(b.operator(1, gives) + " th I")
			return g.nested(head) + " th I"
		}},
	)
	g.clause(head, b.goals...)
}

// transitiveRule writes p(X,Z) :- p(X,Y), p(Y,Z), or something close to it.
func (g *generator) transitiveRule(p *predicate, head string, ends []variable) {
	x, y, z := ends[0].name, g.fresh("", thing).name, ends[1].name
	when := ""
	if p.temporal {
		when = pick(g, " th I", " at T")
	}
	first, second := compound(p.name, x, y)+when, pick(g, compound(p.name, y, z), compound(p.name, y, z), compound(p.name, z, y))+when
	if g.chance(50) {
		first, second = second, first
	}
	g.clause(head+when, first, second)
}
