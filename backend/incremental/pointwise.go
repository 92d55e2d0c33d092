package incremental

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Pointwise gives a clause of a circuit one point for its head, and marks the points that ago(N, S) finds:
//
//	p th [S,E] :- q th [S,E].
//	p at E :- q th [S,E], time(E).

// Pointwise returns a clause of q with that done, if q is derived in order of time.
func Pointwise(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if q == nil || !q.InCircuit {
		return c
	}
	if q.Shape == lattice.Temporal && !endsOpen(c) {
		c = cat.Source.Pointwise(c)
	}
	return ir.WithBody(c, withMarks(c.Body))
}

// endsOpen reports whether a head has an open end. Only a table can be asked what holds just after a point.
func endsOpen(c *annot.Clause) bool { return c.Period.End != nil && c.Period.EndLean.IsInt(-1) }

// withMarks adds, for each point that ago(N, S) finds, the goal that S holds there. Its
// Shared is the time by which that is the last such point. The other goals imply
// it, but might be deceived by a past that has been forgotten in part.
func withMarks(goals []*annot.Goal) (marked []*annot.Goal) {
	for _, g := range goals {
		if marked = append(marked, ir.WithBodies(g, withMarks)); g.Name != annot.Ago || g.Op != annot.Or && g.Op != annot.Not {
			continue
		}
		var signals []*annot.Goal
		annot.Walk([]*annot.Goal{g}, func(h *annot.Goal) bool {
			if h.Pred != nil {
				signals = append(signals, h)
			}
			return true
		})
		if len(signals) != 1 || signals[0].Relation != lattice.Meets || !ir.SetOf(ir.VarsOf(g)...).All(signals[0].Args...) {
			continue
		}
		if point := annot.VarsOf(signals[0].Period.Start).List; len(point) == 1 {
			marked = append(marked, ir.Edited(signals[0], func(h *annot.Goal) {
				h.Mark, h.Relation, h.Shared, h.Period = true, lattice.Covers, []*annot.Term{h.Period.End}, annot.Closed(point[0], point[0])
			}))
		}
	}
	return marked
}
