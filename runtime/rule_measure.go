package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// This file measures the points at which a goal holds, and has the searches
// that do not know beforehand how far they must look.
//
// Such a search runs in rounds, each within a longer stretch. Before a round it
// asks for the stretch, as a row of its two ends, and gets none once the solutions of the last
// are enough. The final stretch has no end: a goal on data then has all its solutions, and
// one on the calendar alone is an error.

// growth is how much further each round looks, and lastRound the one that looks without end.
const (
	growth    = 8
	lastRound = 5
)

// nextRound forgets the solutions, and returns how far the next round looks if the first looked so far.
func (g *Gather) nextRound(first lattice.Time) (reach lattice.Time) {
	g.rows.Reset(g.rows.Width)
	reach, limit := first, g.engine.line.Scale.Limit()
	for range g.round {
		reach = min(reach, limit/growth) * growth
	}
	if g.round++; g.round > lastRound {
		return lattice.Inf
	}
	return min(reach, limit)
}

// lookIn returns the row for a stretch. Where that leaves the range of the line, it has no end.
func (g *Gather) lookIn(s lattice.Span) []Term {
	if scale := g.engine.line.Scale; !scale.InRange(s.Lo) {
		s.Lo = -lattice.Inf
	}
	if scale := g.engine.line.Scale; !scale.InRange(s.Hi) {
		s.Hi = lattice.Inf
	}
	g.stretch = [2]Term{Term(s.Period().Lo), Term(s.Period().Hi)}
	return g.stretch[:]
}

// Around returns the next stretch in which to look for the longest periods that start by latestStart and last until earliestEnd.
func (g *Gather) Around(latestStart, earliestEnd lattice.Time) []Term {
	scale, last := g.engine.line.Scale, storage.SpanOf(g.stretch[:])
	core := lattice.Span{Lo: min(latestStart, earliestEnd), Hi: latestStart}
	cutLo, cutHi := g.round == 0, g.round == 0
	if g.round > 0 {
		for row := range slices.Chunk(g.Longest(), g.rows.Width) {
			if s := storage.SpanOf(row); s.Lo <= latestStart && s.Hi >= core.Lo {
				cutLo, cutHi = cutLo || s.Lo <= last.Lo && s.Lo.Finite(), cutHi || s.Hi >= last.Hi && s.Hi.Finite()
			}
		}
	}
	if !cutLo && !cutHi {
		return nil
	} else if core.Empty() { // only a period without end will do
		core = lattice.Always()
	}
	reach := g.nextRound(8 * scale.DayLength())
	if cutLo {
		last.Lo = scale.AddLo(scale.Floor(core.Lo), -reach)
	}
	if cutHi {
		last.Hi = scale.AddHi(scale.Ceil(core.Hi), reach)
	}
	return g.lookIn(last)
}

// Onwards returns the next stretch in which to look for the time by which a goal has held for a duration after start.
func (g *Gather) Onwards(site int, start, duration Term) []Term {
	e, view := g.engine, term.View{Symbols: g.engine.Symbols}
	scale := e.line.Scale
	if g.round == 0 {
		d := e.number(site, view, duration)
		if d.Kind == term.KindInstant || d.Sign() < 0 {
			e.fail(site, "a deadline needs a duration that is not negative, and not %s", e.Format(duration))
		}
		g.start, g.wanted = e.time(site, e.number(site, view, start)), e.ticks(site, d)
		if !g.start.Finite() || !g.wanted.Finite() || g.wanted == 0 {
			return nil
		}
	} else if g.deadline() != lattice.Inf || lattice.Time(g.stretch[1]) == lattice.Inf {
		return nil
	}
	first := scale.AddHi(g.wanted, g.wanted)
	if scale.IsCalendar() { // enough for a weekend
		first = scale.AddHi(first, 4*scale.DayLength())
	}
	return g.lookIn(lattice.Span{Lo: g.start + 1, Hi: scale.AddHi(g.start, g.nextRound(first))})
}

// length returns the number of points of a period on a discrete line, and else the distance between its ends.
func length(scale lattice.Scale, s lattice.Span) lattice.Time {
	if scale.IsDense() {
		return scale.AddHi(scale.Ceil(s.Hi), -scale.Floor(s.Lo))
	}
	return scale.AddHi(s.Hi, 1-max(s.Lo, -lattice.Far))
}

// deadline returns the first time by which the solutions have held for as long as is wanted, or Inf.
func (g *Gather) deadline() lattice.Time {
	scale, left := g.engine.line.Scale, g.wanted
	if left == 0 {
		return g.start
	}
	for rows := g.Longest(); len(rows) > 0; rows = rows[2:] {
		s := storage.SpanOf(rows[:2])
		if own := length(scale, s); own < left {
			left -= own
		} else {
			return scale.AddHi(scale.Floor(s.Lo-1+lattice.Time(scale&1)), left)
		}
	}
	return lattice.Inf
}

// measure is [Gather.Aggregate] for a Duration or a Deadline, whose solutions are just periods.
func (g *Gather) measure(site int, op Aggregation) []Term {
	e, scale := g.engine, g.engine.line.Scale
	if op == Deadline {
		end := g.deadline()
		if g.reduced = g.reduced[:0]; end != lattice.Inf {
			g.reduced = append(g.reduced, e.value(site, end), 0, 0)
		}
		return g.reduced
	}
	var total lattice.Time
	for rows := g.Longest(); len(rows) > 0; rows = rows[2:] {
		if s := storage.SpanOf(rows[:2]); s.Lo.Finite() && s.Hi.Finite() {
			total = scale.AddHi(total, length(scale, s))
		} else {
			total = lattice.Inf
		}
	}
	if !scale.InRange(total) {
		e.failRange(site)
	}
	g.reduced = append(g.reduced[:0], e.Symbols.Distance(total), 0, 0)
	return g.reduced
}
