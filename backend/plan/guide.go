package plan

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file tells a lookup beforehand what the goals after it will ask of its times.

// guides returns constraints on the ends that the goal of a maximal is about to
// give, which follow from their comparisons with the times that are known by now.
func (s *scheduler) guides(g *annot.Goal) (guides []*annot.Goal) {
	start, end := g.Period.Start, g.Period.End
	if g.Op != annot.Holds || g.Relation != lattice.Equals || g.Pred.Shape != lattice.Temporal || g.Pred.Unclipped || g.Name == readsNews ||
		start.Kind != annot.Var || end.Kind != annot.Var || len(s.known.missing(start, end)) < 2 || s.hoped.some(start, end) || setOf(g.Args...).some(start, end) {
		return nil
	}
	isEnd := func(v *annot.Term) bool { return v == start || v == end }
	isPlaced := func(v *annot.Term) bool { return v != nil && !isEnd(v) && s.times[v] && s.anchored[v] }
	var gaps []*annot.Goal
	for _, test := range s.pending {
		if gaps = append(gaps, s.withinGap(test, start, end)...); test.Op != annot.Compare {
			continue
		}
		for _, b := range s.boundsOf([]*annot.Goal{test}) {
			if isEnd(b.X) && isPlaced(b.Y) || isPlaced(b.X) && isEnd(b.Y) {
				guides = append(guides, noLater(test.Pos, b.X, s.shifted(b.Y, s.scale.Ceil(b.Most))))
			}
		}
	}
	if guides = append(guides, gaps...); len(guides) == 0 {
		return nil
	}
	return append([]*annot.Goal{domain(g.Pos, lattice.Start, start), domain(g.Pos, lattice.End, end), noLater(g.Pos, start, end)}, guides...)
}

// withinGap is for the negation of a timeline from a known time up to the start of a longest
// period, or from its end on. It returns goals that keep that end within one gap of the timeline.
func (s *scheduler) withinGap(not *annot.Goal, start, end *annot.Term) []*annot.Goal {
	only := s.soleTimeline(not)
	if only == nil || not.InWorld || s.streaming || !s.known.all(only.Args...) || s.hoped.some(varsOf(only)...) || s.readsEndless(not) {
		return nil
	}
	given, far := only.Period, annot.NewVar("Far")
	isShiftOf := func(t, v *annot.Term) bool {
		o, ok := s.offsetOf(t)
		return ok && o.variable == v
	}
	// No start is inf and no end -inf, so unless the period is empty some point will do for far.
	period, open := given, annot.NewInt(choose[int64](s.scale.IsDense(), 1, 0))
	var beyond *annot.Goal
	switch {
	case given.StartLean.Kind != annot.Int || given.EndLean.Kind != annot.Int:
		return nil
	case isShiftOf(given.End, start) && s.known.all(given.Start):
		period.End, period.EndLean, beyond = far, annot.NewInt(-open.Int), noLater(not.Pos, given.End, far)
	case isShiftOf(given.Start, end) && s.known.all(given.End):
		period.Start, period.StartLean, beyond = far, open, noLater(not.Pos, far, given.Start)
	default:
		return nil
	}
	read := edited(only, func(h *annot.Goal) { h.Period = period })
	return disjunction(not.Pos, []*annot.Goal{noLater(not.Pos, given.End, given.Start)}, []*annot.Goal{
		domain(not.Pos, lattice.Free, far), beyond, {Op: annot.Proper, Period: period, Pos: not.Pos},
		{Op: annot.Not, Bodies: [][]*annot.Goal{{read}}, Shared: varsOf(read), Pos: not.Pos},
	})
}

// spansPending reports whether g asks for a point between two times that other goals have yet to place.
func (s *scheduler) spansPending(g *annot.Goal) bool {
	open := s.anchored.missing(s.known.missing(g.Period.Terms()...)...)
	return g.Relation == lattice.Meets && len(open) == 2 && isReadAt(s.pending, open[0]) && isReadAt(s.pending, open[1])
}

// withLimitsFirst keeps the order of goals, except that the limits on the time of a goal, if they come
// right after it, say beforehand where to look. Of an endless table they say how much to derive.
func (p *planner) withLimitsFirst(goals []*annot.Goal) (ordered []*annot.Goal) {
	for len(goals) > 0 {
		g, n := withBodies(goals[0], p.withLimitsFirst), 1
		for isPointwise(g) && n < len(goals) && goals[n].Op == annot.Compare &&
			setOf(g.Period.Terms()...).some(goals[n].Args...) && !setOf(g.Args...).some(goals[n].Args...) {
			n++
		}
		if n > 1 && !p.of(g.Pred).lazy {
			ordered, n = append(ordered, p.harmlessLimits(g, goals[1:n])...), 1
		}
		ordered, goals = append(append(ordered, goals[1:n]...), g), goals[n:]
	}
	return ordered
}

// harmlessLimits returns goals that post those of some comparisons that can be no error, in case g has no solution.
func (p *planner) harmlessLimits(g *annot.Goal, comparisons []*annot.Goal) (limits []*annot.Goal) {
	if len(p.Source.Worlds) > 0 { // a type test would make a world choose its moments
		return nil
	}
	for _, test := range comparisons {
		sum, isSum := p.Source.Measure().SumOf(annot.NewCompound("-", test.Args...))
		others := setOf(g.Period.Terms()...).missing(test.Args...)
		if !isSum || sum.Plus == nil || sum.Minus == nil || len(others) != 1 || test.Test == lattice.Less|lattice.Greater {
			continue
		}
		isTime := &annot.Goal{Op: annot.TypeTest, Name: choose(p.scale.IsCalendar(), "date", "number"), Args: others, Pos: test.Pos}
		limits = append(limits, &annot.Goal{Op: annot.If, Bodies: [][]*annot.Goal{{isTime}, {test}, nil}, Pos: test.Pos})
	}
	return limits
}
