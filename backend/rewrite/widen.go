package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Widen gives a table to a goal that looks over a stretch of time from each point of another:
//
//	p(X) at T, q(X) in [T-9,T]
//	p(X) at T, q_within(X) at T

// Widen returns a clause of q with that done.
func (x *Context) Widen(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	return x.hoist(q, c, func(g *annot.Goal, outer []*annot.Goal) *annot.Goal {
		if ir.IsPointwise(g) && !ir.IsOwn(q, g) && isPlainSource(x.Catalog, g) && len(g.Pred.Component) == 0 {
			return x.widened(g, outer)
		}
		return g
	})
}

// widened is for a goal that looks over a stretch of time from the point of another, and
// may meet many periods there. It returns a goal on the points from which that succeeds.
func (x *Context) widened(g *annot.Goal, outer []*annot.Goal) *annot.Goal {
	times := annot.VarsOf(g.Period.Terms()...).List
	if g.Relation != lattice.Meets || len(times) != 1 || !ir.IsReadAt(outer, times[0]) || !analysis.IsShift(times[0], g) {
		return g
	}
	// From an event, the search stops at its first row.
	if g.Period.Start.Infinite() == 0 && g.Period.End.Infinite() == 0 && (g.Period.Start.Ground() || g.Period.End.Ground() ||
		slices.ContainsFunc(outer, func(h *annot.Goal) bool { return ir.IsReadAt([]*annot.Goal{h}, times[0]) && x.Of(h.Pred).Events })) {
		return g
	}
	args, at := annot.VarsOf(g.Args...).List, annot.Closed(times[0], times[0])
	timeline := ir.Define(g.Pred, "within", len(args), lattice.Temporal)
	timeline.Unclipped = true
	x.Tabulate(timeline, &annot.Clause{Args: args, Period: at, Pos: g.Pos, Body: []*annot.Goal{
		ir.Domain(g.Pos, lattice.Free, times[0]), {Op: annot.Proper, Period: g.Period, Pos: g.Pos}, g,
	}})
	return &annot.Goal{Op: annot.Holds, Pred: timeline, Args: args, Period: at, Pos: g.Pos}
}
