package worlds

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file says what holds of periods in a world by what holds at points.

func (w *Rewriter) holds(g *annot.Goal) []*annot.Goal {
	switch {
	case g.Pred.IsWindows(): // its moment is on the timeline, which the other branch asks about
		return ir.Disjunction(g.Pos)
	case g.Pred.Shape == lattice.Windows:
		return append(rangesOfEnds(g), w.narrowest(g)...)
	case g.Relation == lattice.Equals:
		return append(rangesOfEnds(g), w.longest(g)...)
	case ir.IsPointwise(g):
		return w.sometime(g, g.Period)
	}
	return append(w.valuesOf(g, w.sometime(g, g.Period), g.Args), w.throughout(g, g.Period))
}

// rangesOfEnds says that the ends which g finds may be infinite, to a comparison that comes first.
func rangesOfEnds(g *annot.Goal) (goals []*annot.Goal) {
	for role, end := range [...]*annot.Term{lattice.Start: g.Period.Start, lattice.End: g.Period.End} {
		if end != nil && end.Kind == annot.Var {
			goals = append(goals, ir.Edited(ir.Domain(g.Pos, lattice.Role(role), end), func(h *annot.Goal) { h.InWorld = true }))
		}
	}
	return goals
}

// somePoint returns a new point of a period, and the goals that make it one.
func somePoint(pos frontend.Pos, period annot.Period) (annot.Period, []*annot.Goal) {
	t := annot.NewVar("T")
	return annot.Closed(t, t), append([]*annot.Goal{ir.Domain(pos, lattice.Free, t)}, annot.Inside(pos, t, period)...)
}

// holdsAt returns the goal that q holds of args at a point.
func holdsAt(pos frontend.Pos, q *annot.Predicate, args []*annot.Term, point annot.Period) *annot.Goal {
	return &annot.Goal{Op: annot.Holds, Pred: q, Args: args, Period: point, Pos: pos}
}

// sometime says that the atom of g holds at some point of a period.
func (w *Rewriter) sometime(g *annot.Goal, period annot.Period) (goals []*annot.Goal) {
	if !period.IsPoint() {
		period, goals = somePoint(g.Pos, period)
	}
	if places := w.placesOf(g.Pred); places != nil {
		window := w.NewPeriod()
		return append(goals, holdsAt(g.Pos, places, slices.Concat(g.Args, w.columnsOfWindow(window)), period), pickMoment(g, window, period))
	}
	twin := w.twinOf(g.Pred)
	if len(annot.VarsOf(g.Args...).List) > 0 {
		if bound := w.boundOf(g.Pred); bound != nil && w.Classify(bound).Method == ir.BottomUp && !w.Of(bound).Lazy {
			goals, w.Guarded[twin] = append(goals, holdsAt(g.Pos, bound, g.Args, period)), true
		}
	}
	return append(goals, holdsAt(g.Pos, twin, g.Args, period))
}

// valuesOf returns a goal that gives the variables of args the values with which goals may be true in some world.
func (w *Rewriter) valuesOf(g *annot.Goal, goals []*annot.Goal, args []*annot.Term) []*annot.Goal {
	if len(annot.VarsOf(args...).List) == 0 {
		return nil
	}
	shared := annot.VarsOf(slices.Concat(args, g.Period.Terms())...).List
	return []*annot.Goal{{Op: annot.Worlds, Shared: shared, Bodies: [][]*annot.Goal{goals}, Pos: g.Pos}}
}

// throughout says that the atom of g fails at no point of a period.
func (w *Rewriter) throughout(g *annot.Goal, period annot.Period) *annot.Goal {
	point, inside := somePoint(g.Pos, period)
	return unless(g.Pos, slices.Concat(g.Args, period.Terms()), inside, []*annot.Goal{w.nowhere(g, point)})
}

// nowhere says that the atom of g holds at no point of a period.
func (w *Rewriter) nowhere(g *annot.Goal, period annot.Period) *annot.Goal {
	return unless(g.Pos, slices.Concat(g.Args, period.Terms()), w.sometime(g, period))
}

// longest says that the period of g is a longest one of its atom.
func (w *Rewriter) longest(g *annot.Goal) []*annot.Goal {
	leans := [][2]int64{{0, 0}}
	if w.Scale.IsDense() {
		leans = append(leans, [2]int64{1, 0}, [2]int64{0, -1}, [2]int64{1, -1})
	}
	var branches [][]*annot.Goal
	for _, lean := range leans {
		period := annot.Period{Start: annot.NewVar("S"), StartLean: annot.NewInt(lean[0]), End: annot.NewVar("E"), EndLean: annot.NewInt(lean[1])}
		h := ir.Edited(g, func(h *annot.Goal) { h.Period = period })
		branches = append(branches, slices.Concat(
			[]*annot.Goal{ir.Domain(g.Pos, lattice.Start, period.Start), ir.Domain(g.Pos, lattice.End, period.End), ir.Proper(g.Pos, period)},
			equatePeriods(g.Pos, g.Period, period), w.valuesOf(h, w.sometime(h, period), g.Args),
			w.stopsAt(h, period.Start, lean[0], -1), w.stopsAt(h, period.End, lean[1], 1), []*annot.Goal{w.throughout(h, period)}))
	}
	return ir.Disjunction(g.Pos, branches...)
}

// equatePeriods gives p the ends of q. A lean of p that is [] matches any.
func equatePeriods(pos frontend.Pos, p, q annot.Period) (goals []*annot.Goal) {
	for i, t := range p.Terms() {
		switch u := q.Terms()[i]; {
		case t.Equal(u), t.Is(frontend.Nil, 0):
		case i%2 == 1:
			goals = append(goals, ir.Unification(pos, t, u))
		default:
			goals = append(goals, ir.NoLater(pos, t, u), ir.NoLater(pos, u, t))
		}
	}
	return goals
}

// stopsAt says that the atom of g does not go on past an end of its period, which lies on one side: -1 or 1.
func (w *Rewriter) stopsAt(g *annot.Goal, end *annot.Term, lean, side int64) []*annot.Goal {
	at := annot.Closed(end, end)
	if lean != 0 {
		return []*annot.Goal{ir.Proper(g.Pos, at), w.nowhere(g, at)}
	}
	// That the atom holds at the end follows from the rest, but said here it narrows the end's range.
	infinite := annot.NewAtom(map[int64]string{-1: "-inf", 1: "inf"}[side])
	unbounded := []*annot.Goal{ir.NoLater(g.Pos, end, infinite), ir.NoLater(g.Pos, infinite, end)}
	bounded := append([]*annot.Goal{ir.Proper(g.Pos, at)}, w.sometime(g, at)...)
	if !w.Scale.IsDense() {
		next := annot.NewCompound("+", end, annot.NewInt(side))
		return ir.Disjunction(g.Pos, unbounded, append(bounded, w.nowhere(g, annot.Closed(next, next))))
	}
	t := annot.NewVar("T")
	beyond := annot.Period{Start: end, StartLean: annot.NewInt(1), End: t, EndLean: annot.NewInt(0)}
	if side < 0 {
		beyond = annot.Period{Start: t, StartLean: annot.NewInt(0), End: end, EndLean: annot.NewInt(-1)}
	}
	goesOn := []*annot.Goal{ir.Domain(g.Pos, lattice.Free, t), ir.Proper(g.Pos, beyond), w.throughout(g, beyond)}
	return ir.Disjunction(g.Pos, unbounded, append(bounded, unless(g.Pos, append(slices.Clip(g.Args), end), goesOn)))
}
