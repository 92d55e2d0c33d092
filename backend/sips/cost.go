package sips

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A cost says how many solutions a goal is likely to have, and how long they take to find.
// Goals on tables use the room between two costs.
type cost int

const (
	ready      cost = iota * 32 // it has all that it needs, and cannot branch
	constraint                  // it narrows times that no goal will give a value
	lookup                      // of a known tuple, at a time that is narrowed
	filter                      // a negation or an aggregate that has all that it needs
	keyed                       // a lookup by some arguments, at such a time
	gap                         // a negation that bounds a time for the goals after it
	keyedSweep                  // a lookup by some arguments, over all time
	guidedCall                  // a call that has values to work from
	concurrent                  // a scan of what holds at a time that is narrowed
	labelling                   // is/2 on open times, whose result a lookup can use
	selection                   // a lookup by constants
	scan                        // of a whole table
	call                        // that ends without being given values
	premature                   // it would be cheaper after another goal
)

// cost returns that of a goal which is safe.
func (s *scheduler) cost(g *annot.Goal) cost {
	variables := ir.VarsOf(g)
	switch g.Op {
	case annot.Unify, annot.Ends, annot.Moment, annot.TypeTest:
		return ready
	case annot.Lean, annot.Domain, annot.Order, annot.Proper, annot.Need:
		return ir.Choose(s.known.All(variables...), ready, constraint)
	case annot.Compare, annot.Differ, annot.Precedes, annot.Is:
		return s.rankTest(g).cost
	case annot.Not, annot.Aggregate:
		return ir.Choose(s.known.All(g.Shared...), filter, ir.Choose(g.Op == annot.Not, gap, labelling))
	case annot.Or:
		return s.disjunctionCost(g, variables)
	case annot.Worlds:
		return guidedCall
	case annot.Join:
		return ir.Choose(s.known.All(g.Shared...) && s.isSettled(g.Annotation()...), guidedCall, premature)
	default:
	}
	if g.Op == annot.Builtin && analysis.RunsInLoops(g) && s.known.All(variables...) {
		return lookup
	} else if s.IsTable(g) {
		return s.lookupCost(g)
	} else if g.Pred != nil && g.Pred.Timed() {
		return premature
	}
	return ir.Choose(s.known.Some(variables...), guidedCall, call)
}

// disjunctionCost returns that of the worst branch, each started in the cheapest way.
func (s *scheduler) disjunctionCost(g *annot.Goal, variables []*annot.Term) cost {
	worst := lookup
	for _, body := range g.Bodies {
		var costs []cost
		for _, inner := range leaders(body) {
			if s.hazard(inner) == safe {
				costs = append(costs, s.cost(inner))
			}
		}
		if costs == nil {
			costs = []cost{ir.Choose(s.anchored.Some(variables...) || s.known.Some(variables...), gap, selection)}
		}
		worst = max(worst, slices.Min(costs))
	}
	return worst
}

func (s *scheduler) lookupCost(g *annot.Goal) cost {
	args := g.Args[:g.Pred.Arity]
	var keys, constants, computed cost
	for _, arg := range args {
		switch {
		case arg.Ground():
			constants++
		case s.known.All(arg):
			keys++
		case slices.ContainsFunc(s.pending, func(h *annot.Goal) bool { return h.Op == annot.Is && h.Args[0] == arg }):
			computed = 1
		}
	}
	ends := g.Period.Terms()
	isNarrow := s.anchored.All(s.known.Missing(ends...)...)
	isTied := s.anchored.Some(ends...) || s.linked.Some(ends...) || s.known.Some(ends...)
	better := 3*(4-min(keys+constants, 3)+computed) + s.looseness(g)
	switch {
	case g.Pred.Calendar.IsUnit() && s.known.All(args[0]) && !isNarrow:
		return keyedSweep + better
	case s.Of(g.Pred).Lazy && !s.known.All(ends...):
		return better
	case g.Relation != lattice.Equals && s.expected.Some(ir.SetOf(args...).Missing(s.known.Missing(ends...)...)...), s.spansPending(g):
		return premature + better
	case isNarrow && s.known.All(args...):
		return lookup
	case keys > 0:
		return ir.Choose(isNarrow, keyed, keyedSweep) + better
	case isTied:
		return concurrent + better
	case constants > 0:
		return selection + better
	}
	return scan + better + ir.Choose[cost](s.isLimitedByValues(ends), 3, 0)
}

// looseness is 0 if the time of g is within a constant distance of one that is narrowed, 1 if a comparison limits what it finds by what is known, and else 2.
func (s *scheduler) looseness(g *annot.Goal) cost {
	const few = 32 // among more goals, the search for distances would cost too much
	if len(s.pending)+len(s.ties) > few {
		return 2
	}
	if t := g.Period.Start; t != nil && !s.known.All(t) {
		bounds := s.BoundsOf(slices.Concat(s.ties, s.pending))
		for v := range s.anchored {
			if s.AtMost(bounds, t, v).Finite() && s.AtMost(bounds, v, t).Finite() {
				return 0
			}
		}
	}
	own := ir.SetOf(s.known.Missing(ir.VarsOf(g)...)...)
	return ir.Choose[cost](slices.ContainsFunc(s.pending, func(test *annot.Goal) bool {
		open := s.anchored.Missing(s.known.Missing(test.Args...)...)
		return test.Op == annot.Compare && len(open) > 0 && own.All(open...) && !own.All(test.Args...)
	}), 1, 2)
}

// spansPending reports whether g asks for a point between two times that other goals have yet to place.
func (s *scheduler) spansPending(g *annot.Goal) bool {
	open := s.anchored.Missing(s.known.Missing(g.Period.Terms()...)...)
	return g.Relation == lattice.Meets && len(open) == 2 && ir.IsReadAt(s.pending, open[0]) && ir.IsReadAt(s.pending, open[1])
}

// isLimitedByValues reports whether some times are compared with values that a goal has
// yet to give. A table can be searched by time but not by value, so that goal had better come first.
func (s *scheduler) isLimitedByValues(times []*annot.Term) bool {
	return len(times) > 0 && slices.ContainsFunc(s.pending, func(g *annot.Goal) bool {
		return g.Op == annot.Compare && ir.SetOf(times...).Some(g.Args...) && s.plainValues(g).Some(g.Args...)
	})
}
