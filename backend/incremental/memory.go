package incremental

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file works out how far a goal on a live table looks, to either side.

// lagOf returns the lag of g, and the delays that must not be negative for that to hold.
func (w *wiring) lagOf(at place, g *annot.Goal) (lag lattice.Time, delays []runtime.Delay) {
	if lag = at.Lag(g); lag >= 0 || !w.Streaming {
		return lag, nil
	}
	var assumed annot.VarSet
	lagWith := func(values []*annot.Term) lattice.Time {
		return at.Assuming(func(d *annot.Term) lattice.Span {
			if w.sourceOf(at, d, true) == nil || values != nil && !slices.Contains(values, d) {
				return lattice.Always()
			}
			assumed.Add(d)
			return lattice.Span{Hi: lattice.Inf}
		}).Lag(g)
	}
	if lag = lagWith(nil); lag < 0 {
		return lag, nil
	}
	needed := assumed.List
	for _, d := range assumed.List {
		if others := slices.DeleteFunc(slices.Clone(needed), func(v *annot.Term) bool { return v == d }); lagWith(others) == lag {
			needed = others
		} else {
			delays = append(delays, w.delayOf(w.sourceOf(at, d, true), d))
		}
	}
	return lag, delays
}

// checkedLag returns the lag of g, and refuses it if that is negative.
func (w *wiring) checkedLag(at place, g *annot.Goal) lattice.Time {
	lag, delays := w.lagOf(at, g)
	if w.circuit.Delays = append(w.circuit.Delays, delays...); lag < 0 {
		why := "nothing keeps the time that it reads at or before that of the head"
		if lag.Finite() {
			why = fmt.Sprintf("it reads up to %s after the time of the head", w.Scale.AppendNumber(nil, -lag))
		}
		w.faults.Add(g.Pos, "this goal looks at the future, so %s cannot be derived in order of time: %s", at.owner.Known(), why)
	}
	return lag
}

// sourceOf returns a goal beside a place that gives d its values from a timeless table, or else perhaps from a live one.
func (w *wiring) sourceOf(at place, d *annot.Term, orLive bool) (source *annot.Goal) {
	for _, g := range at.Beside {
		switch {
		case !slices.Contains(g.Args, d):
		case g.Op == annot.Call && w.IsTable(g) && !w.Varies(g.Pred):
			return g
		case orLive && w.isLive(g):
			source = g
		}
	}
	return source
}

// delayOf returns a column that has all the values that a goal gives d.
func (w *wiring) delayOf(source *annot.Goal, d *annot.Term) runtime.Delay {
	site := w.Site(source.Pos, false)
	if w.isLive(source) {
		return runtime.Delay{Table: w.Of(source.Pred).Table, Column: slices.Index(source.Args, d), Site: site}
	}
	values := w.Tabulate(ir.Define(source.Pred, "delays", 1, lattice.Timeless), &annot.Clause{Args: []*annot.Term{d}, Body: []*annot.Goal{source}, Pos: source.Pos})
	return runtime.Delay{Table: w.TableOf(values), Site: site}
}

// behind returns how far back a time lies that measure gives the distance of. That
// may take in one delay: from a timeless table, or from the tuple of own. It fails if there is no bound.
func (w *wiring) behind(at place, own *annot.Goal, measure func(annot.PathCondition) lattice.Time) (m runtime.Memory, ok bool) {
	m.Until = -lattice.Inf
	if m.Back = max(measure(at.PathCondition), 0); m.Back.Finite() {
		return m, true
	}
	// A delay is tried as one so long that it can be told from any constant.
	long := w.Scale.Floor(w.Scale.Limit() / 8)
	sources := map[*annot.Term]*annot.Goal{}
	var assumed annot.VarSet
	back := measure(at.Assuming(func(d *annot.Term) lattice.Span {
		if sources[d] = w.sourceOf(at, d, false); own != nil && slices.Contains(own.Args, d) {
			sources[d] = own
		}
		if sources[d] == nil {
			return lattice.Always()
		}
		assumed.Add(d)
		return lattice.Span{Lo: -lattice.Inf, Hi: long}
	}))
	if back > long+long/2 {
		return m, false
	}
	m.Back = max(back-long, 0)
	for _, d := range assumed.List {
		m.Delays = append(m.Delays, w.delayOf(sources[d], d))
	}
	return m, true
}

// remember plans what g needs of its table's past. A row is kept whole, so a
// goal on a period needs no more than one that reaches its end, or else the last before that.
func (w *wiring) remember(at place, g *annot.Goal) {
	if w.remembers[g] {
		return
	}
	ends := at.LastRead(g)
	to := func(times ...*annot.Term) func(annot.PathCondition) lattice.Time {
		return func(v annot.PathCondition) lattice.Time {
			back := lattice.Inf
			for _, t := range times {
				back = min(back, v.AtMost(v.Now, t))
			}
			return back
		}
	}
	first := ends
	if g.Relation == lattice.Meets {
		first = []*annot.Term{g.Period.Start}
	}
	m, ok := w.behind(at, g, to(first...))
	if !ok && g.Relation == lattice.Meets {
		m, ok = w.behind(at, nil, to(ends...))
		m.Last = true
	}
	if !ok {
		m = runtime.Memory{Until: at.AtMost(g.Period.End, annot.NewInt(0))}
		if m.Mark = w.markOf(at, g); m.Mark != nil {
			// The last row is for the points that are still to come.
			m.Back, m.Until, m.Last = max(0, w.Scale.AddHi(m.Mark.Back, -m.Mark.Offset)), -lattice.Inf, g.Relation == lattice.Meets
		} else if m.Until == -lattice.Inf || m.Until >= lattice.Far {
			m.Until = lattice.Inf
			w.notes.Add(g.Pos, "warning: nothing bounds how far back this goal looks, so the whole past of %s is kept", g.Pred.Known())
		}
	}
	m.Table = w.Of(g.Pred).Table
	w.circuit.Memories = append(w.circuit.Memories, m)
}

// markOf returns the points that the end of g may lie at, if ago(N, S) gives that.
func (w *wiring) markOf(at place, g *annot.Goal) *runtime.Mark {
	end, ok := w.OffsetOf(g.Period.End)
	signal := markAt(at.Beside, end.Var)
	if !ok || signal == nil || !w.isLive(signal) || g.Relation == lattice.Equals || g.Period.EndLean.Kind != annot.Int {
		return nil
	}
	mark := &runtime.Mark{Link: w.link(g.Args, signal), Offset: end.Ticks + lattice.Time(g.Period.EndLean.Int)}
	for point := signal; point != nil && point.Pred == signal.Pred && slices.EqualFunc(point.Args, signal.Args, (*annot.Term).Equal); {
		mark.Count++
		if mark.Back = at.AtMost(at.Now, point.Shared[0]); mark.Back.Finite() {
			mark.Back = max(mark.Back, 0)
			return mark
		}
		by, _ := w.OffsetOf(point.Shared[0])
		if point = markAt(at.Beside, by.Var); by.Ticks < -1 || mark.Count > len(at.Beside) {
			break
		}
	}
	return nil
}

// markAt returns the goal that withMarks added for a point, or nil.
func markAt(goals []*annot.Goal, point *annot.Term) *annot.Goal {
	for _, g := range goals {
		if g.Mark && g.Period.Start == point {
			return g
		}
	}
	return nil
}
