package rewrite

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Standby keeps the rule on errors where goals have been moved into a table of the compiler's own, away from those that
// guard them. If that table cannot be derived, its clauses are called on demand, and the caller's guards hold again:
//
//	maximal(hot(K) th I), active(K)
//	(derives(hot) -> maximal(hot(K) th I) ; coalesce hot_standby(K) th I), active(K)
//
// So a pass may move any goals into a table that does not recurse.

// Standby returns an ordered clause for the goal machine with that done.
func (x *Context) Standby(c *annot.Clause) *annot.Clause {
	needsOne := func(g *annot.Goal) bool {
		q := x.Of(g.Pred)
		return x.IsTable(g) && q.Fallible && q.Origin == annot.Auxiliary && len(q.Component) == 0 && !q.Lazy && !q.Live
	}
	if !ir.Contains(c.Body, needsOne) {
		return c
	}
	return ir.WithBody(c, ir.Map(c.Body, func(g *annot.Goal) *annot.Goal {
		if !needsOne(g) {
			return g
		}
		call := ir.Edited(g, func(h *annot.Goal) { h.Pred, h.Delta = x.standbyFor(x.Of(g.Pred)), false })
		instead := Demand(x.Catalog, &annot.Clause{Body: []*annot.Goal{call}, Ordered: c.Ordered}).Body
		return &annot.Goal{Op: annot.If, Bodies: [][]*annot.Goal{{{Op: annot.Derives, Pred: g.Pred, Pos: g.Pos}}, {g}, instead}, Pos: g.Pos}
	}))
}

// standbyFor returns a predicate with the clauses of the table q, which runs on demand.
func (x *Context) standbyFor(q *ir.Predicate) *annot.Predicate {
	key := variant{q.Predicate, "standby"}
	if x.made[key] == nil {
		x.made[key] = ir.Define(q.Predicate, "standby", q.Arity, q.Shape)
		own := x.Add(x.made[key])[0]
		own.Method, own.Rules, own.Standby, own.Fallible = ir.OnDemand, q.Rules, true, true
	}
	return x.made[key]
}
