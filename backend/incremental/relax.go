package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// This file makes the clause of a trigger. If a solution of a clause has come or gone, there is an outermost
// goal on a table that has, and the positive goals round it are true together in the old state or in the new.
// So a trigger is that goal on the delta, among any of those: to leave one out only makes more due.

// relax returns the trigger of c, a clause of q, for one of the goals of the conjunctions around a place in it.
func relax(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause, changed *annot.Goal, around []*annot.Goal) *annot.Clause {
	delta := ir.Edited(changed, func(g *annot.Goal) { g.Delta = true })
	isWider := changed.Pred.Shape == lattice.Temporal && changed.Relation == lattice.Covers && !changed.Period.IsPoint()
	if isWider { // one point is enough to alter it
		delta.Relation = lattice.Meets
	}
	// A table that may be endless is known only where the clause's own order of goals has asked.
	kept := append([]*annot.Goal{delta}, slices.DeleteFunc(slices.Clone(around), func(g *annot.Goal) bool {
		if cat.IsTable(g) {
			return g == changed && !isWider || cat.Of(g.Pred).Lazy && !ir.IsOwn(q, g)
		}
		return g.Pred != nil || len(g.Bodies) > 0
	})...)
	valued := analysis.Grounded(cat, around, ir.Set{}, analysis.ByCalls)
	var usable ir.Set
	for before := -1; before != len(kept); {
		before = len(kept)
		known := analysis.Grounded(cat, kept, ir.Set{}, analysis.ByEvents)
		// A variable whose value has been left out must not be taken for a time.
		usable = ir.SetOf(valued.Missing(timesAmong(kept)...)...)
		usable.Add(slices.DeleteFunc(ir.VarsOf(kept...), func(v *annot.Term) bool { return !known[v] })...)
		kept = slices.DeleteFunc(kept, func(g *annot.Goal) bool { return !cat.IsTable(g) && !canRun(g, known, usable) })
		for i, g := range kept {
			if cat.IsTable(g) && !usable.All(g.Period.Terms()...) {
				kept, before = slices.Replace(slices.Clone(kept), i, i+1, atAnyTime(cat, g)...), -1
				break
			}
		}
	}
	relaxed := &annot.Clause{Args: c.Args, Body: kept, Pos: c.Pos}
	if q.Shape == lattice.Temporal {
		if relaxed.Period = c.Period; !usable.All(c.Period.Terms()...) {
			t := annot.NewVar("T")
			relaxed.Period, relaxed.Body = annot.Closed(t, t), append(kept, ir.Domain(c.Pos, lattice.Free, t))
		}
	}
	relaxed.Body = withoutEars(cat, relaxed)
	return relaxed
}

// timesAmong returns the terms that goals make times, or leans, whether or not they get values.
func timesAmong(goals []*annot.Goal) (times []*annot.Term) {
	for _, g := range goals {
		switch g.Op {
		case annot.Domain, annot.Lean:
			times = append(times, g.Args[0])
		case annot.Holds:
			for _, end := range [...]*annot.Term{g.Period.Start, g.Period.End} {
				if end.Kind == annot.Var {
					times = append(times, end)
				}
			}
		default:
		}
	}
	return times
}

// canRun reports whether a goal that is on no table means what it did, with some variables known and others that can be used as times.
func canRun(g *annot.Goal, known, usable ir.Set) bool {
	switch g.Op {
	case annot.Domain, annot.Lean, annot.Order, annot.Proper:
		return usable.All(ir.VarsOf(g)...)
	case annot.Compare:
		return usable.All(g.Args...) && analysis.IsDifference(annot.NewCompound("-", g.Args...), known) && (g.Test != lattice.Less|lattice.Greater || known.All(g.Args...))
	case annot.Unify, annot.Ends, annot.Is, annot.Differ, annot.Precedes:
		return known.All(ir.VarsOf(g)...)
	default:
		return false
	}
}

// atAnyTime returns goals that ask only for the arguments of g, even outside the bounds of the line.
func atAnyTime(cat *ir.Catalog, g *annot.Goal) []*annot.Goal {
	goals := cat.GeneralClause(g.Pred, g.Pos).Body
	goals[len(goals)-1].Args, goals[len(goals)-1].Delta = g.Args, g.Delta
	return goals
}

// withoutEars returns the body of a trigger without the goals that only ask whether there is some
// row, and lead to no other goal: the ears of its hypergraph. They might find many, and tell little.
func withoutEars(cat *ir.Catalog, c *annot.Clause) []*annot.Goal {
	goals := c.Body
	for i := len(goals) - 1; i >= 0; i-- {
		g, others := goals[i], slices.Concat(goals[:i], goals[i+1:])
		if !cat.IsTable(g) || g.Delta {
			continue
		}
		own := ir.SetOf(ir.SetOf(slices.Concat(ir.HeadTerms(c), ir.VarsOf(others...))...).Missing(ir.VarsOf(g)...)...)
		links := own.Missing(ir.VarsOf(g)...)
		if own.Some(g.Args...) && slices.ContainsFunc(others, func(h *annot.Goal) bool {
			return cat.IsTable(h) && ir.SetOf(h.Args...).All(own.Missing(g.Args...)...) && ir.SetOf(ir.VarsOf(h)...).All(links...) &&
				(g.Relation != lattice.Equals || own.All(g.Period.Terms()...)) && (!cat.Of(g.Pred).Events || !ir.SetOf(c.Args...).Some(g.Period.Terms()...))
		}) {
			goals, i = others, len(others)
		}
	}
	return goals
}
