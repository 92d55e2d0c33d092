package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// withinBounds returns the goals that say that the time t is on the line.
func withinBounds(pos frontend.Pos, t *annot.Term) []*annot.Goal {
	return annot.Inside(pos, t, annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf")))
}

// throughout returns goals which imply that goals hold for each value of t in a closed period, if it can.
func (p *planner) throughout(goals []*annot.Goal, t *annot.Term, period annot.Period) (all []*annot.Goal, ok bool) {
	ends := [...]func(*annot.Term) *annot.Term{substitution(t, period.Start), substitution(t, period.End)}
	ok = true
	for _, g := range goals {
		if !slices.Contains(varsOf(g), t) {
			all = append(all, g)
			continue
		}
		if g.Op == annot.Is {
			g = edited(g, func(h *annot.Goal) { h.Op, h.Test = annot.Compare, lattice.Equal })
		}
		switch {
		case g.Op == annot.Domain && g.Role == lattice.Free:
		case g.Op == annot.Domain:
			for _, end := range ends {
				all = append(all, withinBounds(g.Pos, g.Args[0].Replace(end))...)
			}
		case g.Op == annot.Or:
			all = append(all, withBodies(g, func(body []*annot.Goal) []*annot.Goal {
				branch, fits := p.throughout(body, t, period)
				ok = ok && fits
				return branch
			}))
		case g.Op == annot.Not:
			all = append(all, p.never(g, t, period))
		case g.Op == annot.Holds && g.Pred.Shape == lattice.Temporal && g.Relation != lattice.Equals && isShift(t, g):
			all = append(all, edited(g, func(h *annot.Goal) {
				// A period that meets the first and the last meets all between.
				if g.Relation == lattice.Meets {
					h.Period = annot.Period{Start: g.Period.End, StartLean: g.Period.EndLean, End: g.Period.Start, EndLean: g.Period.StartLean}
					ok = ok && !p.of(g.Pred).lazy
				}
				h.Relation, h.Period.Start, h.Period.End = lattice.Covers, h.Period.Start.Replace(ends[0]), h.Period.End.Replace(ends[1])
			}))
		case (g.Op == annot.Order || g.Op == annot.Proper) && isLinear(t, g.Period.Terms()...),
			g.Op == annot.Compare && g.Test != lattice.Less|lattice.Greater && isLinear(t, g.Args...):
			for _, end := range ends { // what is convex holds between two points where it does
				all = append(all, annot.ReplaceIn([]*annot.Goal{g}, end)...)
			}
		default:
			return nil, false
		}
	}
	return all, ok
}

// isLinear reports whether t stands in terms only as a term of a sum.
func isLinear(t *annot.Term, terms ...*annot.Term) bool {
	return !slices.ContainsFunc(terms, func(term *annot.Term) bool {
		return slices.ContainsFunc(addendsOf(term), func(a addend) bool { return a.term != t && a.term.Has(t) })
	})
}

// isShift reports whether the period of g moves along with t, and nothing else of g depends on it.
func isShift(t *annot.Term, g *annot.Goal) bool {
	ends := []*annot.Term{g.Period.Start, g.Period.End}
	return !setOf(g.Args...)[t] && isLinear(t, ends...) && !slices.ContainsFunc(ends, func(end *annot.Term) bool {
		return slices.Contains(addendsOf(end), addend{t, true})
	})
}

// never returns the negation g for each value of t in a period.
func (p *planner) never(g *annot.Goal, t *annot.Term, period annot.Period) *annot.Goal {
	not := &annot.Goal{Op: annot.Not, Pos: g.Pos}
	not.Shared = annot.VarsOf(slices.Concat(setOf(t).missing(g.Shared...), period.Terms())...).List
	body := slices.DeleteFunc(slices.Clone(g.Bodies[0]), func(g *annot.Goal) bool { return g.Op == annot.Domain || g.Op == annot.Proper })
	if len(body) == 1 && isPointwise(body[0]) && isShift(t, body[0]) && setOf(g.Shared...).all(body[0].Period.Terms()...) {
		not.Bodies = [][]*annot.Goal{{edited(body[0], func(h *annot.Goal) {
			h.Relation = lattice.Meets
			h.Period.Start, h.Period.End = h.Period.Start.Replace(substitution(t, period.Start)), h.Period.End.Replace(substitution(t, period.End))
		})}}
		return not
	}
	u := annot.NewVar("U")
	not.Bodies = [][]*annot.Goal{slices.Concat(
		[]*annot.Goal{domain(g.Pos, lattice.Free, u)}, annot.Inside(g.Pos, u, period), annot.ReplaceIn(g.Bodies[0], substitution(t, u)))}
	return not
}
