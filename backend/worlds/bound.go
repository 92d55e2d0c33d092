package worlds

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A twin runs on demand, so it cannot find by an index which of its atoms hold
// near a time. A table that holds wherever it may in any world can, and stands
// before each goal on it. Such tables also give the candidates for certainly and
// possibly at little cost. This file derives them.

// boundOf returns a predicate that holds wherever q does in some world, or nil if there is no simple one.
func (w *Rewriter) boundOf(q *annot.Predicate) *annot.Predicate {
	key := twinKey{q, "at_most"}
	if bound, known := w.twins[key]; known {
		return bound
	}
	w.twins[key] = nil
	bound := ir.Define(q, key.purpose, q.Arity, q.Shape)
	if places := w.placesOf(q); places != nil {
		c := w.GeneralClause(places, q.Pos)
		c.Args, bound.Clauses = c.Args[:q.Arity], []*annot.Clause{c}
	} else if len(q.Component) > 0 || !w.relaxClauses(q, bound) {
		return nil
	}
	w.twins[key] = bound
	return bound
}

// relaxClauses gives bound a clause for each of q and of its windows, if it can.
func (w *Rewriter) relaxClauses(q, bound *annot.Predicate) bool {
	clauses := w.rulesOf(q)
	if q.Windows != nil {
		clauses = append(clauses, w.rulesOf(q.Windows)...)
	}
	for _, c := range clauses {
		c = asDifferences(c)
		body, ok := w.relax(c.Body)
		if !ok || c.Ordered {
			return false
		}
		bound.Clauses = append(bound.Clauses, ir.WithBody(c, body))
	}
	return true
}

// relax returns goals that have every solution that some goals have in any world.
func (w *Rewriter) relax(goals []*annot.Goal) (relaxed []*annot.Goal, ok bool) {
	ok = true
	for _, g := range goals {
		switch {
		case !annot.AreUncertain(g):
			relaxed = append(relaxed, g)
		case g.Op == annot.Not:
		case g.Op == annot.Or:
			relaxed = append(relaxed, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
				branch, fits := w.relax(body)
				ok = ok && fits
				return branch
			}))
		case g.Pred != nil && g.Pred.IsWindows():
			relaxed = append(relaxed, ir.Disjunction(g.Pos)...)
		case g.Pred == nil || g.Relation == lattice.Equals || w.boundOf(g.Pred) == nil:
			return nil, false
		default:
			relaxed = append(relaxed, ir.Edited(g, func(h *annot.Goal) { h.Pred = w.boundOf(g.Pred) }))
		}
	}
	return relaxed, ok
}
