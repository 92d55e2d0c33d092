package randprog

import "slices"

// A body is the goals of a clause or a query, while they are being written.
type body struct {
	scope
	goals []string
}

func (g *generator) newBody() *body { return &body{scope: scope{generator: g}} }

// add appends a goal that gives values to the variables.
func (b *body) add(goal string, gives ...variable) {
	b.goals, b.scope = append(b.goals, goal), b.knowing(gives...)
}

// some writes a formula of any depth.
func (s scope) some(gives ...variable) string {
	return s.formula(pick(s.generator, 0, 1, 1, 1, 2), gives...)
}

// more calls add a few times, or not at all.
func (b *body) more(add func() string) {
	for range pick(b.generator, 0, 0, 1, 1, 2) {
		b.add(add())
	}
}

// withoutTime writes goals that give values to the variables, and that have no time to share.
func (b *body) withoutTime(gives []variable) {
	if n := len(gives) - 1; n >= 0 && gives[n].sort == number && b.has(Aggregates) {
		b.add(b.atoms(false, gives[:n]), gives[:n]...)
		b.add(b.aggregate(gives[n].name), gives[n])
		return
	}
	b.add(b.fixed(gives...), gives...)
	if b.chance(40) {
		b.add(b.condition())
	}
}

// fixed writes a goal that is timeless or is about constant times.
func (s scope) fixed(gives ...variable) string {
	return s.oneOf(
		option{2, func() string { return s.atoms(false, gives) }},
		option{3, func() string { return s.some(gives...) + " in " + s.fixedSet(12) }},
		option{1, func() string { return s.some(gives...) + " th " + s.fixedSet(2) }},
		option{1, func() string { return s.some(gives...) + " at " + s.point() }},
		option{1, func() string { return s.some(gives...) + " at _" }},
		option{1, func() string { return "(" + s.fixed(gives...) + " ; " + s.fixed(gives...) + ")" }},
	)
}

// condition writes a goal that only tests the known variables.
func (s scope) condition() string {
	return s.oneOf(
		option{2, func() string { return s.fixed() }},
		option{when(len(s.known) > 0, 2), s.test},
		option{when(s.has(Negation), 2), func() string { return "not (" + s.negative().fixed() + ")" }},
		option{when(s.has(Negation), 1), func() string {
			x := s.fresh("_", thing)
			return compound("forall", s.negative().atoms(false, []variable{x}), s.negative().knowing(x).fixed())
		}},
	)
}

// aggregate writes an aggregate outside any annotation.
func (s scope) aggregate(result string) string {
	if s.has(Analysis) && s.chance(40) {
		return s.length(result)
	}
	inner := s.counting()
	spec, own := s.measure()
	goal := s.oneOf(
		option{2, func() string { return inner.atoms(false, own) }},
		option{2, func() string { return inner.some(own...) + " in " + s.fixedPeriod(12) }},
		option{when(!s.has(Dense), 2), func() string {
			t := s.fresh("_", moment).name
			return s.both(inner.some(own...)+" at "+t, t+" >= "+s.pointAt(0), t+" < "+s.point())
		}},
		option{when(s.has(Maximal), 3), func() string {
			period, length := s.fresh("_", moment).name, s.fresh("_", number).name
			spec = pick(s.generator, "count", s.fold(length))
			return s.both(compound("maximal", inner.some(own...)+" th "+period), compound("duration", period, length))
		}},
	)
	return compound("aggregate_all", spec, goal, result)
}

// atPoint writes goals that give values to the variables, and a range to the time t.
func (b *body) atPoint(t string, gives []variable) {
	if n := len(gives) - 1; n >= 0 && gives[n].sort == number && b.has(Aggregates) && b.chance(50) {
		b.add(b.about(t, gives[:n]...), gives[:n]...)
		b.add(b.aggregateAtPoint(1, pick(b.generator, " at "+b.near(t), " in "+b.around(t)), gives[n].name), gives[n])
		return
	}
	b.add(b.about(t, gives...), gives...)
	b.more(func() string {
		return b.oneOf(
			option{2, func() string { return b.about(t) }},
			option{when(b.has(Negation), 4), func() string { return "not (" + b.negative().about(t) + ")" }},
			option{when(b.has(Constraints), 2), func() string { return t + b.comparison() + b.point() }},
			option{when(b.has(Constraints), 1), func() string { return "(in " + b.fixedPeriod(14) + ") =< (at " + t + ")" }},
			option{1, b.condition},
			option{when(b.has(Analysis), 8), func() string { return b.fromEvent(t) }},
		)
	})
}

// about writes a goal about the times near t.
func (s scope) about(t string, gives ...variable) string {
	timed := append(slices.Clip(gives), variable{t, moment})
	return s.oneOf(
		option{6, func() string { return s.some(gives...) + " at " + s.near(t) }},
		option{2, func() string { return s.some(gives...) + " th " + s.around(t) }},
		option{3, func() string { return s.some(gives...) + " in " + s.around(t) }},
		option{1, func() string { return "(" + s.about(t, gives...) + " ; " + s.about(t, gives...) + ")" }},
		option{when(s.has(Constraints), 2), func() string {
			u := s.fresh("_", moment).name
			return s.shuffled(append(s.linked(t, u), s.some(gives...)+" at "+u)...)
		}},
		option{when(s.has(Constraints) && !s.has(Clock), 1), func() string { // else sizes would print as times
			n := s.fresh("_", number).name
			period := "[" + t + "," + t + "+" + n + "]"
			return s.shuffled(compound("size", s.value(thing), n), s.some(gives...)+pick(s.generator, " th ", " in ")+period)
		}},
		option{when(len(s.callable(false, timed)) > 0 && len(s.cycle) == 0, 4), func() string { return s.atoms(false, timed) }},
	)
}

// linked writes constraints that keep the time u near t, or on one side of it.
func (g *generator) linked(t, u string) []string {
	lo := g.amount(-4, 2)
	after := u + pick(g, " >= ", " > ") + g.plus(t, lo)
	before := u + "-" + t + pick(g, " =< ", " < ") + g.distance(lo+g.amount(2, 5))
	// On a bounded line it is left open whether a number that an equation gives is a time, and so has bounds.
	if !g.has(Bounded) && g.chance(20) {
		return []string{u + " = " + g.plus(t, lo)}
	}
	return pick(g, []string{after, before}, []string{after, before}, []string{after}, []string{before})
}

// throughout writes goals that give values to the variables, and that hold all through the period.
func (b *body) throughout(period string, gives []variable) {
	first := b.between(0, len(gives))
	if b.chance(30) {
		b.add(b.some(gives[:first]...)+" th "+period, gives[:first]...)
		gives = gives[first:]
	}
	b.add(b.some(gives...)+" th "+period, gives...)
	if b.has(Negation) && b.chance(25) {
		b.add("not (" + b.negative().some() + " in " + period + ")")
	}
	if b.chance(15) {
		b.add(b.condition())
	}
}

// window writes a goal that gives values to the variables, and that is known to hold somewhere in the period.
func (s scope) window(period string, gives ...variable) string {
	indefinite := slices.DeleteFunc(s.callable(true, gives), func(p *predicate) bool { return !p.indefinite })
	if len(indefinite) > 0 && s.chance(85) {
		return s.atom(pick(s.generator, indefinite...), gives) + " in " + period
	}
	return s.formula(1, gives...) + " in " + period
}

// within writes goals that give values to the variables, and that hold somewhere in the period.
func (b *body) within(period string, gives []variable) {
	b.add(b.window(period, gives...), gives...)
	if b.chance(25) {
		b.add(b.window(period))
	}
}

// alibi writes goals in which a window meets a negation, or an ordinary goal.
func (b *body) alibi(gives []variable) {
	period := pick(b.generator, "_W", "[_A,_B]")
	b.within(period, gives)
	b.add(b.oneOf(
		option{1, func() string { return b.some() + " th " + period }},
		option{when(b.has(Negation), 3), func() string {
			return "not (" + b.negative().some() + pick(b.generator, " th ", " th ", " in ") + period + ")"
		}},
	))
}

// longest writes a goal that gives values to the variables and to the period.
func (b *body) longest(period string, gives []variable) {
	inner := b.counting()
	b.add(b.oneOf(
		option{when(b.has(Maximal), 3), func() string { return compound("maximal", inner.some(gives...)+" th "+period) }},
		option{when(b.hasEpisodes(), 2), func() string {
			search := "[" + b.pointAt(b.amount(2, 6)) + "," + b.pointAt(b.amount(10, lastPoint-2)) + "]"
			return compound(pick(b.generator, "episode", "episode_back"),
				inner.formula(1, gives...), b.knowing(gives...).signal(1), search, period)
		}},
	), gives...)
}

// neighbours writes two longest periods, and a negation over the time between them.
func (b *body) neighbours(gives []variable) {
	b.add(compound("maximal", b.counting().some(gives...)+" th [_,_E]"), gives...)
	b.add(compound("maximal", b.counting().some()+" th [_S,_]"))
	b.add("_E < _S")
	b.add("not (" + b.negative().some() + " in " + pick(b.generator, "(_E,_S)", "[_E,_S)", "["+b.plus("_E", 2)+",_S]") + ")")
}

func (g *generator) hasEpisodes() bool { return g.has(Operators) && !g.has(Dense) }

func (g *generator) hasLongest() bool { return g.has(Maximal) || g.hasEpisodes() }
