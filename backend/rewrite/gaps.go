package rewrite

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Gaps turns a negation between two times into one of a timeline over a period. The gaps of that then say how far apart the times may be:
//
//	not (p(K,V) at M, V > 70, M > A, M =< B)
//	not (p_where(K) in (A,B])    p_where(K) at M :- p(K,V) at M, V > 70.

// Gaps returns a clause of q with that done.
func (x *Context) Gaps(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	var visit func(goals []*annot.Goal, outer ir.Set) []*annot.Goal
	visit = func(goals []*annot.Goal, outer ir.Set) []*annot.Goal {
		goals = slices.Clone(goals)
		times := union(outer, slices.Collect(maps.Keys(ir.ReadTimes(goals))))
		for i, g := range goals {
			if g.Op == annot.Not {
				g = x.overPeriod(q, g, times)
			}
			if g.Op == annot.Not || g.Op == annot.Aggregate || g.Op == annot.Or {
				goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return visit(body, times) })
			}
		}
		return goals
	}
	if c.Ordered {
		return c
	}
	return ir.WithBody(c, visit(c.Body, ir.SetOf(c.Period.Terms()...)))
}

func (x *Context) overPeriod(q *ir.Predicate, not *annot.Goal, times ir.Set) *annot.Goal {
	s, ok := analysis.StretchOf(x.Catalog, not, times)
	if !ok {
		return not
	}
	formula := slices.DeleteFunc(slices.Clone(s.Formula), func(g *annot.Goal) bool {
		return g.Op == annot.Domain && g.Args[0] == s.Point || g.Op == annot.Proper && g.Period.Equal(annot.Closed(s.Point, s.Point))
	})
	read := formula[slices.IndexFunc(formula, ir.IsPointwise)]
	if len(formula) > 1 {
		args := slices.DeleteFunc(ir.VarsOf(formula...), func(v *annot.Term) bool { return !ir.SetOf(not.Shared...)[v] })
		known := analysis.Grounded(x.Catalog, formula, ir.Set{}, 0)
		if x.Streaming || q != nil && q.Stepwise || s.Period.Start.Ground() || s.Period.End.Ground() || !known.All(args...) || !x.canMove(q, formula...) ||
			analysis.NeedsTimeValue(x.Catalog, formula, known, ir.SetOf(s.Point)) || isProduct(formula) {
			return not
		}
		table := ir.Define(read.Pred, "where", len(args), lattice.Temporal)
		x.Tabulate(table, &annot.Clause{Args: args, Period: annot.Closed(s.Point, s.Point), Body: s.Formula, Pos: not.Pos})
		read = &annot.Goal{Op: annot.Holds, Pred: table, Args: args, Pos: read.Pos}
	}
	return ir.Edited(not, func(h *annot.Goal) {
		h.Bodies = [][]*annot.Goal{append(s.Others, ir.Proper(read.Pos, s.Period), ir.Edited(read, func(h *annot.Goal) { h.Relation, h.Period = lattice.Meets, s.Period }))}
	})
}
