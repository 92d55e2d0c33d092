package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// throughout returns goals which imply that goals hold for each value of t in a closed period, if it can.
func throughout(cat *ir.Catalog, goals []*annot.Goal, t *annot.Term, period annot.Period) (all []*annot.Goal, ok bool) {
	ends := [...]func(*annot.Term) *annot.Term{ir.Substitution(t, period.Start), ir.Substitution(t, period.End)}
	ok = true
	for _, g := range goals {
		if !slices.Contains(ir.VarsOf(g), t) {
			all = append(all, g)
			continue
		}
		if g.Op == annot.Is {
			g = ir.Edited(g, func(h *annot.Goal) { h.Op, h.Test = annot.Compare, lattice.Equal })
		}
		switch {
		case g.Op == annot.Domain && g.Role == lattice.Free:
		case g.Op == annot.Domain:
			for _, end := range ends {
				all = append(all, ir.WithinBounds(g.Pos, g.Args[0].Replace(end))...)
			}
		case g.Op == annot.Or:
			all = append(all, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
				branch, fits := throughout(cat, body, t, period)
				ok = ok && fits
				return branch
			}))
		case g.Op == annot.Not:
			all = append(all, never(g, t, period))
		case g.Op == annot.Holds && g.Pred.Shape == lattice.Temporal && g.Relation != lattice.Equals && analysis.IsShift(t, g):
			all = append(all, ir.Edited(g, func(h *annot.Goal) {
				// A period that meets the first and the last meets all between.
				if g.Relation == lattice.Meets {
					h.Period = annot.Period{Start: g.Period.End, StartLean: g.Period.EndLean, End: g.Period.Start, EndLean: g.Period.StartLean}
					ok = ok && !cat.Of(g.Pred).Lazy
				}
				h.Relation, h.Period.Start, h.Period.End = lattice.Covers, h.Period.Start.Replace(ends[0]), h.Period.End.Replace(ends[1])
			}))
		case (g.Op == annot.Order || g.Op == annot.Proper) && analysis.IsLinear(t, g.Period.Terms()...),
			g.Op == annot.Compare && g.Test != lattice.Less|lattice.Greater && analysis.IsLinear(t, g.Args...):
			for _, end := range ends { // what is convex holds between two points where it does
				all = append(all, annot.ReplaceIn([]*annot.Goal{g}, end)...)
			}
		default:
			return nil, false
		}
	}
	return all, ok
}

// never returns the negation g for each value of t in a period.
func never(g *annot.Goal, t *annot.Term, period annot.Period) *annot.Goal {
	not := &annot.Goal{Op: annot.Not, Pos: g.Pos}
	not.Shared = annot.VarsOf(slices.Concat(ir.SetOf(t).Missing(g.Shared...), period.Terms())...).List
	body := slices.DeleteFunc(slices.Clone(g.Bodies[0]), func(g *annot.Goal) bool { return g.Op == annot.Domain || g.Op == annot.Proper })
	if len(body) == 1 && ir.IsPointwise(body[0]) && analysis.IsShift(t, body[0]) && ir.SetOf(g.Shared...).All(body[0].Period.Terms()...) {
		not.Bodies = [][]*annot.Goal{{ir.Edited(body[0], func(h *annot.Goal) {
			h.Relation = lattice.Meets
			h.Period.Start, h.Period.End = h.Period.Start.Replace(ir.Substitution(t, period.Start)), h.Period.End.Replace(ir.Substitution(t, period.End))
		})}}
		return not
	}
	u := annot.NewVar("U")
	not.Bodies = [][]*annot.Goal{slices.Concat(
		[]*annot.Goal{ir.Domain(g.Pos, lattice.Free, u)}, annot.Inside(g.Pos, u, period), annot.ReplaceIn(g.Bodies[0], ir.Substitution(t, u)))}
	return not
}
