package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// tabulateStop is for a negation over the time since start, whose formula has no
// table since only start gives its arguments: from_to(set(X), reset) has reset, not set(X).
// It returns a negation of one goal, on a new table of that formula for the tuples that have started.
func (w *wiring) tabulateStop(at place, not, start *annot.Goal) (*annot.Goal, *annot.Predicate) {
	if not.Op != annot.Not || len(at.owner.Known().Component) > 0 {
		return nil, nil
	}
	shared, body := ir.SetOf(not.Shared...), not.Bodies[0]
	lower := slices.IndexFunc(body, func(g *annot.Goal) bool {
		return g.Op == annot.Order && g.Period.Start.Has(start.Period.Start) && g.Period.End.Kind == annot.Var && !shared[g.Period.End]
	})
	if lower < 0 {
		return nil, nil
	}
	now := body[lower].Period.End
	upper := slices.IndexFunc(body, func(g *annot.Goal) bool {
		return g.Op == annot.Order && g.Period.Start == now && shared.All(g.Period.End)
	})
	if upper < 0 || !body[lower].Period.EndLean.IsInt(0) || !body[upper].Period.StartLean.IsInt(0) || !shared.All(body[lower].Period.Start) {
		return nil, nil
	} else if first, ok := w.OffsetOf(body[lower].Period.Start); !ok || first.Ticks < 0 {
		return nil, nil
	}
	since := body[lower].Period
	since.End, since.EndLean = body[upper].Period.End, body[upper].Period.EndLean
	kept := []*annot.Goal{{Op: annot.Proper, Period: since, Pos: not.Pos}}
	c := &annot.Clause{Args: start.Args, Period: annot.Closed(now, now), Pos: not.Pos, Body: []*annot.Goal{ir.Edited(start, func(h *annot.Goal) {
		h.Relation, h.Period = lattice.Meets, annot.Closed(annot.NewAtom("-inf"), now)
	})}}
	for i, g := range body {
		switch {
		case i == lower || i == upper:
		case ir.IsConstraint(g) && shared.All(ir.VarsOf(g)...):
			kept = append(kept, g)
		case shared.Some(ir.SetOf(start.Args...).Missing(ir.VarsOf(g)...)...):
			return nil, nil
		default:
			c.Body = append(c.Body, g)
		}
	}
	stop := newLive(w.Catalog, w.Image, ir.Define(start.Pred, "stop", len(c.Args), lattice.Temporal))
	// On a bounded line, -inf would stand for the bound, and the start may lie before that.
	if stop.Rules = []*annot.Clause{c}; !w.isCausal(stop, c) || !slices.ContainsFunc(at.Beside, func(g *annot.Goal) bool {
		return w.isLive(g) && g.Period.Start == start.Period.Start && !g.Pred.Unclipped && g.Relation != lattice.Meets
	}) {
		return nil, nil
	}
	goal := &annot.Goal{Op: annot.Holds, Relation: lattice.Meets, Pred: stop.Predicate, Args: c.Args, Period: since, Pos: not.Pos}
	return ir.Edited(not, func(h *annot.Goal) {
		h.Bodies, h.Shared, h.Names = [][]*annot.Goal{append(kept, goal)}, annot.VarsOf(slices.Concat(not.Shared, c.Args)...).List, nil
	}), stop.Predicate
}
