package randprog

import (
	"slices"
	"strconv"
)

// formula writes a formula for under an annotation, which gives values to the variables wherever it holds.
func (s scope) formula(depth int, gives ...variable) string {
	if depth <= 0 {
		return s.atoms(true, gives)
	}
	depth--
	after := s.knowing(gives...)
	return s.oneOf(
		option{6, func() string { return s.atoms(true, gives) }},
		option{2, func() string {
			first := s.between(0, len(gives))
			return s.both(s.formula(depth, gives[:first]...), s.knowing(gives[:first]...).formula(depth, gives[first:]...))
		}},
		option{3, func() string { return "(" + s.formula(depth, gives...) + " ; " + s.formula(depth, gives...) + ")" }},
		option{when(s.has(Negation), 3), func() string {
			return s.both(s.formula(depth, gives...), "not "+after.negative().formula(depth))
		}},
		option{when(s.has(Negation) && len(gives) == 0, 2), func() string { return "(not " + s.negative().formula(depth) + ")" }},
		option{when(len(after.known) > 0, 1), func() string { return s.both(s.formula(depth, gives...), after.test()) }},
		option{1, func() string { return s.both(s.formula(depth), s.atoms(false, gives)) }},
		option{1, func() string {
			chosen := s.fresh("_", thing)
			return "(" + chosen.name + "^" + s.formula(depth, append(slices.Clip(gives), chosen)...) + ")"
		}},
		option{when(s.has(Aggregates) && len(gives) == 0, 1), func() string {
			return s.aggregateAtPoint(depth, "", strconv.Itoa(s.between(0, 2)))
		}},
		option{when(s.has(Aggregates) && len(gives) == 1 && gives[0].sort == number, 10), func() string {
			return s.aggregateAtPoint(depth, "", gives[0].name)
		}},
		option{when(s.has(Analysis) && len(s.cycle) == 0, 12), func() string { return s.filling(depth, gives) }},
		option{when(len(s.histories) > 0 && len(s.cycle) == 0, 2), func() string { return s.overBranches(depth, gives) }},
		option{when(s.has(Operators), 14), func() string { return s.operator(depth, gives) }},
	)
}

// aggregateAtPoint writes an aggregate over a formula with the given annotation, which may be none.
func (s scope) aggregateAtPoint(depth int, annotation, result string) string {
	spec, own := s.measure()
	return compound("aggregate_all", spec, s.counting().formula(depth, own...)+annotation, result)
}

// measure returns what an aggregate computes, and the variables that its goal must give values to.
func (s scope) measure() (string, []variable) {
	x, n := s.fresh("_", thing), s.fresh("_", number)
	if s.chance(50) {
		return "count", []variable{x}
	}
	return s.fold(n.name), []variable{n, x}[:s.between(1, 2)]
}

func (g *generator) fold(value string) string {
	if g.has(Analysis) && g.chance(60) {
		return g.statistic(value)
	}
	return compound(pick(g, "sum", "sum", "min", "max", "avg"), value)
}

// operator writes a nested annotation or an operator on time.
func (s scope) operator(depth int, gives []variable) string {
	after := s.knowing(gives...)
	// On a bounded line these may speak of no point at all, and then give no values.
	unending := when(len(gives) == 0 || !s.has(Bounded), 1)
	return s.oneOf(
		option{unending * 3, func() string { return "(" + s.optional().formula(depth, gives...) + " th " + s.offsets() + ")" }},
		option{3, func() string { return "(" + s.formula(depth, gives...) + " in " + s.offsets() + ")" }},
		option{1, func() string {
			return "(" + s.formula(depth, gives...) + " at " + s.distance(s.back(s.amount(-3, 3))) + ")"
		}},
		option{2, func() string { return compound(s.either("next", "previous"), s.formula(depth, gives...)) }},
		option{2, func() string {
			return compound(s.either("sometime_future", "sometime_past"), s.formula(depth, gives...))
		}},
		option{unending * 2, func() string {
			name := s.either("always_future", "always_past")
			if len(gives) == 0 && s.has(Negation) && s.chance(60) { // few atoms hold for ever
				return compound(name, "not "+s.negative().formula(depth))
			}
			return compound(name, s.optional().formula(depth, gives...))
		}},
		option{4, func() string {
			args := []string{after.optional().formula(depth), s.formula(depth, gives...), s.reach()}
			return compound(s.either("until", "since"), args[:s.between(2, 3)]...)
		}},
		option{3, func() string {
			return compound(pick(s.generator, "rises", "falls"), s.counting().formula(depth, gives...))
		}},
		option{2, func() string {
			return compound("from_to", s.counting().formula(depth, gives...), after.signal(depth))
		}},
		option{2, func() string { return s.lookBack(depth, gives) }},
	)
}

// signal writes a formula with no variable of its own, whose absence matters as well as its presence.
func (s scope) signal(depth int) string { return s.counting().optional().formula(depth) }

// lookBack writes an annotation whose ends count the ticks of signals.
func (s scope) lookBack(depth int, gives []variable) string {
	ago := func(most int) string {
		signal := "tick"
		if s.chance(50) {
			signal = s.signal(0)
		}
		return compound("ago", strconv.Itoa(s.between(1, most)), signal)
	}
	period := func() string { return s.brackets(ago(3-when(s.isLive(), 1)), ago(1)) }
	return "(" + s.oneOf(
		option{2, func() string { return s.formula(depth, gives...) + " at " + ago(2) }},
		option{2, func() string { return s.formula(depth, gives...) + " in " + period() }},
		option{when(len(gives) == 0, 2), func() string { return s.optional().formula(depth) + " th " + period() }},
	) + ")"
}
