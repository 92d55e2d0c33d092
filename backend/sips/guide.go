package sips

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Guide tells the goal of a maximal beforehand what the goals after it will ask of its ends, so that it looks only there:
//
//	a at T, maximal(b th [S,E]), S =< T, T =< E
//	a at T, start(S), end(E), S =< E, S =< T, T =< E, maximal(b th [S,E]), S =< T, T =< E

// Guide returns an ordered clause of q with that done.
func Guide(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if c.Ordered || !ir.Contains(c.Body, func(g *annot.Goal) bool { return g.Relation == lattice.Equals }) {
		return c
	}
	s, first := newScheduler(cat, q, c)
	return ir.WithBody(c, slices.Concat(first, s.replay(func(s *scheduler, g *annot.Goal) []*annot.Goal {
		return append(ir.Map(s.limitsOnEnds(g), func(h *annot.Goal) *annot.Goal { return ir.Edited(h, func(h *annot.Goal) { h.Implied = true }) }), g)
	})))
}

// replay goes through goals that are in order, and returns f(g) for each, with what is known just before it.
func (s *scheduler) replay(f func(*scheduler, *annot.Goal) []*annot.Goal) (goals []*annot.Goal) {
	for len(s.pending) > 0 {
		g := s.pending[0]
		s.pending = s.pending[1:]
		goals = append(goals, f(s, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return s.inside(body, s.knowledge).replay(f) }))...)
		s.learn(g)
	}
	return goals
}

// limitsOnEnds returns constraints on the ends that the goal of a maximal is about to
// give, which follow from their comparisons with the times that are known by now.
func (s *scheduler) limitsOnEnds(g *annot.Goal) (limits []*annot.Goal) {
	start, end := g.Period.Start, g.Period.End
	if g.Op != annot.Holds || g.Relation != lattice.Equals || g.Pred.Shape != lattice.Temporal || g.Pred.Unclipped || g.Delta ||
		start.Kind != annot.Var || end.Kind != annot.Var || len(s.known.Missing(start, end)) < 2 || s.hoped.Some(start, end) || ir.SetOf(g.Args...).Some(start, end) {
		return nil
	}
	isEnd := func(v *annot.Term) bool { return v == start || v == end }
	isPlaced := func(v *annot.Term) bool { return v != nil && !isEnd(v) && s.times[v] && s.anchored[v] }
	var gaps []*annot.Goal
	for _, test := range s.pending {
		if gaps = append(gaps, s.withinGap(test, start, end)...); test.Op != annot.Compare {
			continue
		}
		for _, b := range s.BoundsOf([]*annot.Goal{test}) {
			if isEnd(b.X) && isPlaced(b.Y) || isPlaced(b.X) && isEnd(b.Y) {
				limits = append(limits, ir.NoLater(test.Pos, b.X, s.Shifted(b.Y, s.Scale.Ceil(b.Most))))
			}
		}
	}
	if limits = append(limits, gaps...); len(limits) == 0 {
		return nil
	}
	return append([]*annot.Goal{ir.Domain(g.Pos, lattice.Start, start), ir.Domain(g.Pos, lattice.End, end), ir.NoLater(g.Pos, start, end)}, limits...)
}

// withinGap is for the negation of a timeline from a known time up to the start of a longest
// period, or from its end on. It returns goals that keep that end within one gap of the timeline.
func (s *scheduler) withinGap(not *annot.Goal, start, end *annot.Term) []*annot.Goal {
	only := ir.SoleTimeline(not)
	if only == nil || not.InWorld || s.Streaming || !s.known.All(only.Args...) || s.hoped.Some(ir.VarsOf(only)...) || s.readsEndless(not) {
		return nil
	}
	given, far := only.Period, annot.NewVar("Far")
	isShiftOf := func(t, v *annot.Term) bool {
		o, ok := s.OffsetOf(t)
		return ok && o.Var == v
	}
	// No start is inf and no end -inf, so unless the period is empty some point will do for far.
	period, open := given, annot.NewInt(ir.Choose[int64](s.Scale.IsDense(), 1, 0))
	var beyond *annot.Goal
	switch {
	case given.StartLean.Kind != annot.Int || given.EndLean.Kind != annot.Int:
		return nil
	case isShiftOf(given.End, start) && s.anchored.All(s.known.Missing(given.Start)...):
		period.End, period.EndLean, beyond = far, annot.NewInt(-open.Int), ir.NoLater(not.Pos, given.End, far)
	case isShiftOf(given.Start, end) && s.anchored.All(s.known.Missing(given.End)...):
		period.Start, period.StartLean, beyond = far, open, ir.NoLater(not.Pos, far, given.Start)
	default:
		return nil
	}
	read := ir.Edited(only, func(h *annot.Goal) { h.Period = period })
	return ir.Disjunction(not.Pos, []*annot.Goal{ir.NoLater(not.Pos, given.End, given.Start)}, []*annot.Goal{
		ir.Domain(not.Pos, lattice.Free, far), beyond, {Op: annot.Proper, Period: period, Pos: not.Pos},
		{Op: annot.Not, Bodies: [][]*annot.Goal{{read}}, Shared: ir.VarsOf(read), Pos: not.Pos},
	})
}
