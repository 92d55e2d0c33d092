package reference

import (
	"slices"
)

// libraryPredicates are the built-ins that need no order of goals. Each waits until it knows enough.
var libraryPredicates = []indicator{
	{"is", 2}, {"@<", 2}, {"@=<", 2}, {"@>", 2}, {"@>=", 2}, {"duration", 2}, {"between", 3}, {"member", 2},
	{"append", 3}, {"length", 2}, {"nth0", 3}, {"nth1", 3}, {"reverse", 2}, {"sort", 2}, {"msort", 2},
}

// library solves one of libraryPredicates.
func (e *engine) library(g *goal, s state) ([]state, error) {
	if valuePredicates[indicator{g.name, len(g.args)}] != nil {
		return e.onValues(g, s)
	}
	args := s.resolveAll(g.args)
	switch g.name {
	case "is":
		if err := s.needValues(args[1]); err != nil {
			return nil, err
		}
		value, err := e.evaluate(args[1])
		if err != nil {
			return nil, err
		}
		return live(s.unify(args[0], value)), nil
	case "@<", "@=<", "@>", "@>=":
		return live(s.onlyIf(slices.Contains(signs[g.name], order(args[0], args[1])))), s.needValues(args...)
	case "duration":
		return e.duration(s, args[0], args[1])
	case "between":
		return e.integersBetween(s, args[0], args[1], args[2])
	case "append":
		return appended(s, args[0], args[1], args[2])
	}
	return onList(s, g.name, args)
}

// needValues waits unless terms have no variable left.
func (s state) needValues(terms ...term) error {
	switch free, open := s.variables(terms...); {
	case len(free) > 0:
		return unbound(free[0])
	case len(open) > 0:
		return tooOpen()
	}
	return nil
}

// duration gives a period's number of points in discrete time, and E-S in dense time.
func (e *engine) duration(s state, t, length term) ([]state, error) {
	if err := s.needValues(t); err != nil {
		return nil, err
	}
	return e.eachPeriod(s, t, setting{}, func(s state, p period) ([]state, error) {
		ticks := e.scale.AddHi(p.hi.offset, -p.lo.offset)
		if !e.scale.IsDense() {
			ticks = e.scale.AddHi(ticks, 1)
		}
		return live(s.unify(length, e.distance(ticks))), nil
	})
}

func (e *engine) integersBetween(s state, lo, hi, x term) ([]state, error) {
	if err := s.needValues(lo, hi); err != nil {
		return nil, err
	}
	first, ok := lo.(integer)
	last, finite := hi.(integer)
	if !ok || !finite && hi != infinity {
		return nil, mistake("between needs integers")
	}
	if !isVariable(x) {
		n, ok := x.(integer)
		return live(s.onlyIf(ok && first <= n && (!finite || n <= last))), nil
	}
	if !finite || float64(last)-float64(first) > maxValues {
		return nil, &fault{message: "between over this many integers", refusal: true, waits: true}
	}
	var states []state
	for i := integer(0); first <= last && i <= last-first; i++ {
		e.work++
		states = append(states, s.unify(x, first+i))
	}
	return live(states...), nil
}

// openList is the fault of a list predicate on a list whose end is not known.
func openList(name string) error {
	return &fault{message: name + " on a list of unknown length", refusal: true, waits: true}
}

func appended(s state, front, back, whole term) ([]state, error) {
	if items, tail := unlist(front); !isVariable(tail) {
		return live(s.onlyIf(tail == emptyList).unify(whole, list(items, back))), nil
	}
	items, tail := unlist(whole)
	if isVariable(tail) {
		return nil, openList("append")
	}
	var states []state
	for i := range len(items) + 1 {
		states = append(states, s.unify(front, list(items[:i], emptyList)).unify(back, list(items[i:], tail)))
	}
	return live(states...), nil
}

// onList solves the predicates that go through one whole list.
func onList(s state, name string, args []term) ([]state, error) {
	subject := args[0]
	if name == "member" || name == "nth0" || name == "nth1" {
		subject = args[1]
	}
	items, tail := unlist(subject)
	if tail != emptyList {
		return nil, openList(name)
	}
	var states []state
	switch name {
	case "member":
		for _, item := range items {
			states = append(states, s.unify(args[0], item))
		}
	case "nth0", "nth1":
		for i, item := range items {
			states = append(states, s.unify(args[0], integer(i+int(name[3]-'0'))).unify(args[2], item))
		}
	case "length":
		states = append(states, s.unify(args[1], integer(len(items))))
	case "reverse":
		slices.Reverse(items)
		states = append(states, s.unify(args[1], list(items, emptyList)))
	default:
		if err := s.needValues(subject); err != nil {
			return nil, err
		}
		if slices.SortStableFunc(items, order); name == "sort" {
			items = slices.CompactFunc(items, func(a, b term) bool { return order(a, b) == 0 })
		}
		states = append(states, s.unify(args[1], list(items, emptyList)))
	}
	return live(states...), nil
}
