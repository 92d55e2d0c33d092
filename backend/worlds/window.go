package worlds

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file gives the windows of an indefinite predicate their moments.

// pickMoment returns the goal that a point is the moment of a window of the atom of g.
func pickMoment(g *annot.Goal, window, point annot.Period) *annot.Goal {
	atom := ir.Tuple(append([]*annot.Term{annot.NewAtom(g.Pred.String())}, g.Args...)...)
	return &annot.Goal{Op: annot.Moment, Args: append([]*annot.Term{atom}, window.Terms()...), Period: point, Pos: g.Pos}
}

// columnsOfWindow returns the terms of a window that tell it from others.
func (w *Rewriter) columnsOfWindow(window annot.Period) []*annot.Term {
	if w.Scale.IsDense() {
		return window.Terms()
	}
	return []*annot.Term{window.Start, window.End}
}

// isSettled reports whether q is indefinite, and has the same timeline and windows before any world's choice.
func isSettled(q *annot.Predicate) bool {
	return q.Windows != nil && !q.Windows.Uncertain && !slices.ContainsFunc(q.Clauses, func(c *annot.Clause) bool {
		return slices.ContainsFunc(c.Body, func(g *annot.Goal) bool { return g.Pred != q.Windows && annot.AreUncertain(g) })
	})
}

// placesOf returns a table of where a settled q may hold, so that a goal finds only the windows near its time.
// After q's arguments it has the ends of a window, or [] for the timeline. It is nil if the windows may slide.
func (w *Rewriter) placesOf(q *annot.Predicate) *annot.Predicate {
	key := twinKey{q, "places"}
	if places, known := w.twins[key]; known || !isSettled(q) {
		return places
	}
	w.twins[key] = nil
	windows := w.Classify(q.Windows)
	if windows.Method != ir.BottomUp || w.Classify(q).Method != ir.BottomUp || windows.Lazy || w.Of(q).Lazy ||
		slices.ContainsFunc(windows.Rules, func(c *annot.Clause) bool {
			return !analysis.Grounded(w.Catalog, c.Body, ir.Set{}, analysis.ByEvents).All(c.Period.Terms()...)
		}) {
		return nil
	}
	known, vague := w.GeneralClause(q, q.Pos), w.GeneralClause(q.Vague, q.Pos)
	vague.Args = slices.Concat(vague.Args, w.columnsOfWindow(vague.Period))
	known.Args = slices.Concat(known.Args, w.columnsOfWindow(annot.Closed(ir.Tuple(), ir.Tuple())))
	places := ir.Define(q, "places", len(vague.Args), lattice.Temporal)
	places.Clauses, w.twins[key] = []*annot.Clause{known, vague}, places
	return places
}

// momentClauses returns those of an indefinite q in a world: it holds where it is known to, and at the moments of its windows.
func (w *Rewriter) momentClauses(q *annot.Predicate) []*annot.Clause {
	timeline, pos := q, q.Windows.Pos
	if !isSettled(q) {
		timeline = w.byClauses(q, "known_in_world")
	}
	known, picked, window := w.GeneralClause(timeline, pos), w.GeneralClause(q, pos), w.NewPeriod()
	g := picked.Body[1]
	own := ir.Edited(g, func(h *annot.Goal) { h.Pred, h.Relation, h.Period = q.Vague, lattice.Equals, window })
	found, tests := own, []*annot.Goal(nil)
	if timeline != q || w.Classify(q.Windows).Lazy { // a table of the narrowest would need them all
		own.Pred = q.Windows
		onTimeline := ir.Edited(own, func(h *annot.Goal) { h.Pred, h.Relation = timeline, lattice.Meets })
		found = w.window(own, window)
		tests = []*annot.Goal{w.noneInside(own), unless(pos, ir.VarsOf(own), []*annot.Goal{onTimeline})}
	}
	picked.Ordered = true
	picked.Body = slices.Concat(picked.Body[:1], w.near(q.Windows, window, g.Period.Start), []*annot.Goal{found},
		annot.Inside(pos, g.Period.Start, window), tests, []*annot.Goal{pickMoment(g, window, g.Period)})
	return []*annot.Clause{known, picked}
}

// near keeps a window of q as close to a point in it as the heads of q allow, so that an endless q is derived only so far.
func (w *Rewriter) near(q *annot.Predicate, window annot.Period, t *annot.Term) []*annot.Goal {
	var width lattice.Time
	for _, c := range q.Clauses {
		width = max(width, w.AtMost(w.BoundsOf(c.Body), c.Period.End, c.Period.Start))
	}
	if width = w.Scale.Ceil(width); q.Stored || !width.Finite() || !w.Scale.InRange(width) {
		return nil
	}
	return []*annot.Goal{
		ir.Domain(q.Pos, lattice.Free, window.Start), ir.NoLater(q.Pos, t, w.Shifted(window.Start, width)),
		ir.Domain(q.Pos, lattice.Free, window.End), ir.NoLater(q.Pos, window.End, w.Shifted(t, width)),
		ir.NoLater(q.Pos, window.Start, t), ir.NoLater(q.Pos, t, window.End),
	}
}

// window returns the goal that a period is one that a clause of g's predicate has for its head, cut to the line.
func (w *Rewriter) window(g *annot.Goal, period annot.Period) *annot.Goal {
	q := g.Pred
	heads := w.twin(q, "heads", q.Arity+4, lattice.Timeless, func(made *annot.Predicate) {
		for _, c := range w.clauses(w.rulesOf(q)) {
			own := w.NewPeriod()
			args := slices.Concat(c.Args, own.Terms())
			made.Clauses = append(made.Clauses, &annot.Clause{Args: args, Body: slices.Concat(c.Body, clip(c.Pos, c.Period, own)), Pos: c.Pos, Ordered: c.Ordered})
		}
	})
	return &annot.Goal{Op: annot.Call, Pred: heads, Args: slices.Concat(g.Args, period.Terms()), Pos: g.Pos}
}

// clip says that cut is the part of a period that lies on the line.
func clip(pos frontend.Pos, period, cut annot.Period) []*annot.Goal {
	closed, first, last := annot.NewInt(0), annot.NewAtom("-inf"), annot.NewAtom("inf")
	is := func(end, lean, to, toLean *annot.Term) []*annot.Goal {
		return []*annot.Goal{ir.NoLater(pos, end, to), ir.NoLater(pos, to, end), ir.Unification(pos, lean, toLean)}
	}
	before := func(a, b *annot.Term) *annot.Goal {
		return &annot.Goal{Op: annot.Not, Shared: annot.VarsOf(a, b).List, Bodies: [][]*annot.Goal{{ir.NoLater(pos, b, a)}}, Pos: pos}
	}
	return slices.Concat(
		[]*annot.Goal{ir.Domain(pos, lattice.Start, cut.Start), ir.Domain(pos, lattice.End, cut.End)},
		[]*annot.Goal{ir.NoLater(pos, period.Start, cut.Start), ir.NoLater(pos, cut.End, period.End)}, // these guide the lookups
		ir.Disjunction(pos,
			append(is(cut.Start, cut.StartLean, period.Start, period.StartLean), ir.NoLater(pos, first, cut.Start)),
			append(is(cut.Start, cut.StartLean, first, closed), before(period.Start, first))),
		ir.Disjunction(pos,
			append(is(cut.End, cut.EndLean, period.End, period.EndLean), ir.NoLater(pos, cut.End, last)),
			append(is(cut.End, cut.EndLean, last, closed), before(last, period.End))),
		[]*annot.Goal{ir.Proper(pos, cut)})
}

// noneInside says that no other window of the atom of g lies inside its period.
func (w *Rewriter) noneInside(g *annot.Goal) *annot.Goal {
	other := w.NewPeriod()
	args := slices.Concat(ir.NewVars(len(g.Args)), w.NewPeriod().Terms())
	narrower := w.twin(g.Pred, "narrower", len(args), lattice.Timeless, func(made *annot.Predicate) {
		n := len(g.Args)
		own := annot.Period{Start: args[n], StartLean: args[n+1], End: args[n+2], EndLean: args[n+3]}
		covers := &annot.Goal{Op: annot.Not, Shared: annot.VarsOf(slices.Concat(own.Terms(), other.Terms())...).List, Pos: g.Pos}
		covers.Bodies = [][]*annot.Goal{annot.Within(g.Pos, own, other)}
		found := w.window(ir.Edited(g, func(h *annot.Goal) { h.Args = args[:n] }), other)
		near := []*annot.Goal{ir.NoLater(g.Pos, own.Start, other.Start), ir.NoLater(g.Pos, other.Start, other.End), ir.NoLater(g.Pos, other.End, own.End)}
		body := slices.Concat(near, []*annot.Goal{found}, annot.Within(g.Pos, other, own), []*annot.Goal{covers})
		made.Clauses = []*annot.Clause{{Args: args, Body: body, Pos: g.Pos, Ordered: true}}
	})
	args = slices.Concat(g.Args, g.Period.Terms())
	return unless(g.Pos, args, []*annot.Goal{{Op: annot.Call, Pred: narrower, Args: args, Pos: g.Pos}})
}

// narrowest says that the period of g is a narrowest window of its atom.
func (w *Rewriter) narrowest(g *annot.Goal) []*annot.Goal {
	own := w.NewPeriod()
	h := ir.Edited(g, func(h *annot.Goal) { h.Period = own })
	return slices.Concat([]*annot.Goal{w.window(h, own)}, equatePeriods(g.Pos, g.Period, own), []*annot.Goal{w.noneInside(h)})
}
