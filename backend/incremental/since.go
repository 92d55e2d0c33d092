package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A clause may ask for a point at any distance in the past, as since and from_to do:
//
//	level(S,V) at T :- reading(S,V) at R, R =< T, not (reading(S,_) in (R,T]).
//
// This file moves the goals about that point into a table of their own. If the
// other goals stay true when the point moves later, only the last row of each
// tuple can matter, and only until what must go on from there has ended.

// summarise does that for each such point of a conjunction.
func (w *wiring) summarise(around place, goals []*annot.Goal) []*annot.Goal {
	at := around
	at.PathCondition = around.Among(goals)
	for _, point := range ir.VarsOf(goals...) {
		if !w.isDistant(at, goals, point) {
			continue
		}
		if summarised := w.summariseAt(at, goals, point); summarised != nil {
			goals, at.PathCondition = summarised, around.Among(summarised)
		}
	}
	return goals
}

// isDistant reports whether v is a time of goals that may lie any distance in the past.
func (w *wiring) isDistant(at place, goals []*annot.Goal, v *annot.Term) bool {
	isPoint := slices.ContainsFunc(goals, func(g *annot.Goal) bool { return g.Op == annot.Domain && g.Args[0] == v })
	if !isPoint || markAt(at.Beside, v) != nil || at.AtMost(v, annot.NewInt(0)).Finite() {
		return false
	}
	if _, isRecent := w.behind(at, nil, func(at annot.PathCondition) lattice.Time { return at.AtMost(at.Now, v) }); isRecent {
		return false
	}
	lag, _ := w.lagOf(at, &annot.Goal{Period: annot.Closed(v, v)})
	return lag >= 0
}

// about splits goals into those that concern only a point and the times before it, and the rest.
func (w *wiring) about(at place, goals []*annot.Goal, point *annot.Term) (moved, rest []*annot.Goal) {
	past, times := ir.SetOf(point), ir.PeriodVariables(goals)
	users := map[*annot.Term]int{}
	for _, g := range goals {
		for _, v := range ir.VarsOf(g) {
			users[v]++
		}
	}
	for v := range times {
		if !at.outside[v] && users[v] == 1 { // such as the end of the period whose start rises/1 asks for
			delete(times, v)
		} else if !at.outside[v] && at.AtMost(v, point) <= 0 {
			past[v] = true
		}
	}
	isPast := func(g *annot.Goal) bool {
		return past.Some(ir.VarsOf(g)...) && !times.Some(past.Missing(ir.VarsOf(g)...)...)
	}
	known := analysis.Grounded(w.Catalog, slices.DeleteFunc(slices.Clone(goals), func(g *annot.Goal) bool { return !isPast(g) }), ir.Set{}, 0)
	for _, g := range goals {
		moves := known.All(past.Missing(ir.VarsOf(g)...)...) && (isPast(g) || g.Op == annot.Compare && !times.Some(g.Args...))
		if moves {
			moved = append(moved, g)
		}
		if !moves || g.Op == annot.Domain && g.Args[0] == point {
			rest = append(rest, g)
		}
	}
	return moved, rest
}

// summariseAt returns goals with one in the place of those about a distant point, or nil if that would not help.
func (w *wiring) summariseAt(at place, goals []*annot.Goal, point *annot.Term) []*annot.Goal {
	moved, rest := w.about(at, goals, point)
	first := slices.IndexFunc(moved, func(g *annot.Goal) bool { return ir.Contains([]*annot.Goal{g}, w.isLive) })
	isValue := ir.SetOf(at.clause.Args...)[point] || slices.ContainsFunc(rest, func(g *annot.Goal) bool {
		computes := g.Op == annot.Is || g.Op == annot.Compare && g.Test == lattice.Equal && len(at.Bounds(g)) == 0
		return (computes || g.Op == annot.Unify || g.Pred != nil) && ir.SetOf(g.Args...)[point]
	})
	if first < 0 || at.outside[point] && (!isValue || len(at.Beside) > len(goals) || at.Now.Has(point)) {
		return nil
	}
	used, known := ir.SetOf(ir.VarsOf(rest...)...), analysis.Grounded(w.Catalog, moved, ir.Set{}, 0)
	args := slices.DeleteFunc(ir.VarsOf(moved...), func(v *annot.Term) bool { return !used[v] && !at.outside[v] || v == point })
	if !known.All(args...) {
		return nil
	}
	if isValue {
		args = append(args, point)
	}
	summary := ir.Define(at.owner.Predicate, "since", len(args), lattice.Temporal)
	c := &annot.Clause{Args: args, Period: annot.Closed(point, point), Body: moved, Pos: at.clause.Pos}
	summary.Unclipped = true
	live := newLive(w.Catalog, w.Image, summary)
	goal := &annot.Goal{Op: annot.Holds, Pred: summary, Args: args, Period: c.Period, Pos: moved[first].Pos}
	var stops []*annot.Predicate
	for i, g := range rest {
		if not, stop := w.tabulateStop(at, g, goal); stop != nil && !isValue {
			rest[i], stops = not, append(stops, stop)
		}
	}
	m, silenced, ok := w.lastRow(at, rest, point, args)
	if !ok || !w.isCausal(live, c) {
		return nil
	}
	if w.derived = append(w.derived, stops...); len(stops) > 0 { // they keep rows that have been ended
		m.Enders, silenced = nil, nil
	}
	live.Rules, w.derived, w.remembers[goal], m.Table = []*annot.Clause{c}, append(w.derived, summary), true, live.Table
	w.circuit.Memories = append(w.circuit.Memories, m)
	for _, g := range silenced {
		// What it had before the cut has already ended the rows that it could.
		start, _ := w.OffsetOf(g.Period.Start)
		w.remembers[g], w.circuit.Memories = true, append(w.circuit.Memories, runtime.Memory{
			Table: w.Of(g.Pred).Table, Back: w.Scale.AddHi(m.Back, max(0, -start.Ticks)), Delays: m.Delays, Until: -lattice.Inf,
		})
	}
	return append([]*annot.Goal{goal}, rest...)
}

// isCausal reports whether the goals of c can be planned anew as seen from its head.
func (w *wiring) isCausal(q *ir.Predicate, c *annot.Clause) bool {
	causal := true
	w.rewrite(q, c, func(at place, goals []*annot.Goal) []*annot.Goal {
		v := at.Among(goals)
		causal = causal && !slices.ContainsFunc(goals, func(g *annot.Goal) bool { return w.isLive(g) && (v.Lag(g) < 0 || w.remembers[g]) })
		return goals
	})
	return causal
}

// lastRow returns what goals need of a table of args at a point, if its last rows will do. It also
// returns the negated goals that end those rows. If the point is among args, each tuple has but one.
func (w *wiring) lastRow(at place, goals []*annot.Goal, point *annot.Term, args []*annot.Term) (m runtime.Memory, silenced []*annot.Goal, ok bool) {
	isValue := slices.Contains(args, point)
	var enders []runtime.Ender
	var limits []func(annot.PathCondition) lattice.Time // each gives a distance from Now beyond which the point is free to move
	for _, g := range goals {
		if g.Op == annot.Domain || g.Op == annot.Proper && g.Period.IsPoint() || !slices.Contains(ir.VarsOf(g), point) {
			continue
		}
		if since, after := w.startingAt(g, point); since != nil {
			link := w.link(args, since)
			if len(link.Columns) == len(since.Args) && at.AtMost(at.Now, since.Period.End).Finite() {
				enders = append(enders, runtime.Ender{Link: link, After: after, Negated: since != g})
				limits = append(limits, func(v annot.PathCondition) lattice.Time {
					return w.Scale.AddHi(v.AtMost(v.Now, since.Period.End), after)
				})
				if since != g {
					silenced = append(silenced, since)
				}
			}
		} else if lesser, greater := sidesOf(g); isValue || lesser != nil && isShiftOf(greater, point) && !lesser.Has(point) {
			continue
		} else if lesser != nil && isShiftOf(lesser, point) && !greater.Has(point) {
			limit := annot.NewCompound("-", greater, annot.NewCompound("-", lesser, point))
			limits = append(limits, func(v annot.PathCondition) lattice.Time { return v.AtMost(v.Now, limit) })
		} else {
			return m, nil, false
		}
	}
	m, ok = w.behind(at, nil, func(v annot.PathCondition) (back lattice.Time) {
		for _, limit := range limits {
			back = max(back, limit(v))
		}
		return back
	})
	m.Last, m.Enders = true, enders
	return m, silenced, ok && (!isValue || len(enders) > 0)
}

// sidesOf returns the two sides of g, if it says that one is below the other or at most that.
func sidesOf(g *annot.Goal) (lesser, greater *annot.Term) {
	switch {
	case g.Op == annot.Order, g.Op == annot.Proper:
		return g.Period.Start, g.Period.End
	case g.Op == annot.Compare && g.Test&^lattice.Equal == lattice.Less:
		return g.Args[0], g.Args[1]
	case g.Op == annot.Compare && g.Test&^lattice.Equal == lattice.Greater:
		return g.Args[1], g.Args[0]
	}
	return nil, nil
}

// isShiftOf reports whether t is v plus what does not depend on v.
func isShiftOf(t, v *annot.Term) bool {
	own := slices.DeleteFunc(ir.AddendsOf(t), func(a ir.Addend) bool { return !a.Term.Has(v) })
	return len(own) == 1 && own[0] == ir.Addend{Term: v}
}

// startingAt returns the goal on a live table by which g says that it holds throughout, or
// nowhere in, a period that starts so long after a point.
func (w *wiring) startingAt(g *annot.Goal, point *annot.Term) (since *annot.Goal, after lattice.Time) {
	relation := lattice.Covers
	if since = g; g.Op == annot.Not {
		since, relation = ir.SoleTimeline(g), lattice.Meets
	}
	if since == nil || !w.isLive(since) || since.Relation != relation || since.Period.StartLean.Kind != annot.Int ||
		since.Period.End.Has(point) || ir.SetOf(since.Args...)[point] {
		return nil, 0
	}
	if start, ok := w.OffsetOf(since.Period.Start); ok && start.Var == point {
		return since, start.Ticks + lattice.Time(since.Period.StartLean.Int)
	}
	return nil, 0
}
