package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An almanac answers lookups in a table of the calendar. That has no rows:
// each lookup computes those that it finds.
type almanac struct {
	engine   *Engine
	table    *Table
	calendar lattice.Calendar
	spans    lattice.Timeline
}

func (e *Engine) almanacOf(table int) *almanac {
	if t := &e.program.Tables[table]; t.Calendar != lattice.NoPart {
		return &almanac{engine: e, table: t, calendar: e.calendar}
	}
	return nil
}

// pattern returns the periods that have values in some columns, and a span that covers them.
func (a *almanac) pattern(columns []int, values []Term) (lattice.Pattern, lattice.Span) {
	e, p := a.engine, lattice.Pattern{Part: a.table.Calendar}
	if p.Part == lattice.Daily && len(columns) < 2 {
		e.fail(a.table.Site, "daily/2 needs both of its times, such as daily(9:00,17:00)")
	}
	for i, column := range columns {
		n, fits := values[i].Small(), values[i].IsSmall()
		switch {
		case p.Part == lattice.Weekdays:
			n = int64(slices.Index(e.program.Weekdays, values[i]))
			fits = n >= 0
		case p.Part == lattice.Daily && (!fits || n < 0 || n > 24*60):
			e.fail(a.table.Site, "%s is not a time of day: daily/2 needs two from 0:00 to 24:00", e.Format(values[i]))
		}
		if p.Numbers[column], p.Known[column] = n, true; !fits {
			return p, lattice.Span{Lo: lattice.Inf, Hi: -lattice.Inf}
		}
	}
	return p, a.calendar.Extent(p).Meet(e.line.Bounds)
}

// stretch returns the part of an extent to go through, for the periods that start by latestStart and last until earliestEnd.
func (a *almanac) stretch(extent lattice.Span, latestStart, earliestEnd lattice.Time) lattice.Span {
	e, day := a.engine, a.engine.line.Scale.DayLength()
	s := lattice.Span{Lo: min(earliestEnd, latestStart), Hi: latestStart}.Meet(extent)
	if s.Empty() {
		return s
	}
	// A stream looks ahead no further than is cheap, and comes back for more.
	if first := max(s.Lo, e.foreseenFrom); first < s.Hi && s.Hi > e.line.Scale.AddHi(first, 400*day) {
		panic(tooFar(e.line.Scale.AddHi(first, 7*day)))
	}
	if !s.Lo.Finite() || !s.Hi.Finite() {
		e.fail(a.table.Site, "nothing bounds the times at which %s is asked for, so it would list the calendar without end: they range over %s. "+
			"Add a goal that gives them, or a constant period; or bound the line, in :- time or with --horizon", a.table.Name, e.line.AppendSpan(nil, s.Period()))
	} else if !e.line.Scale.InRange(s.Lo) || !e.line.Scale.InRange(s.Hi) {
		e.failRange(a.table.Site)
	}
	return s
}

// appendRows is [Cursor.During].
func (a *almanac) appendRows(rows []Term, columns []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	e := a.engine
	p, extent := a.pattern(columns, values)
	add := func(numbers [3]int64, s lattice.Span) {
		if s = s.Meet(e.line.Bounds); s.Empty() || s.Lo > latestStart || s.Hi < earliestEnd {
			return
		}
		if n := len(rows); n > fullTank && n+a.table.Width() > cap(rows) {
			e.poll()
			e.reserve(n)
		}
		for _, n := range numbers[:a.table.Arity] {
			if rows = append(rows, term.Small(n)); p.Part == lattice.Weekdays {
				rows[len(rows)-1] = e.program.Weekdays[n]
			}
		}
		rows = append(rows, Term(s.Lo), Term(s.Hi))
	}
	if p.IsAlways() {
		add(p.Numbers, extent)
		return rows
	}
	for numbers, s := range a.calendar.Periods(p, a.stretch(extent, latestStart, earliestEnd), false) {
		add(numbers, s)
	}
	return rows
}

// appendGaps is [Cursor.Gaps].
func (a *almanac) appendGaps(gaps []Term, tuple []Term, latestStart, earliestEnd lattice.Time) []Term {
	p, extent := a.pattern([]int{0, 1, 2}[:len(tuple)], tuple)
	held := a.spans[:0]
	list := func(within lattice.Span, backwards, all bool) {
		for _, s := range a.calendar.Periods(p, within, backwards) {
			if held = held.Extend(s.Meet(a.engine.line.Bounds)); !all {
				return
			} else if len(held) > fullTank && len(held) == cap(held) {
				a.engine.poll()
				a.engine.reserve(4 * len(held))
			}
		}
	}
	switch s := (lattice.Span{Lo: min(earliestEnd, latestStart), Hi: latestStart}); {
	case extent.Empty():
	case p.IsAlways():
		held = append(held, extent)
	case p.Part.IsUnit(): // there is at most one
		list(extent, false, false)
	case s.Hi <= -lattice.Far && !extent.Lo.Finite(), s.Lo >= lattice.Far && !extent.Hi.Finite():
		return gaps
	default: // the first gap and the last end at periods beside the stretch, which come round within a fortnight
		scale := a.engine.line.Scale
		fortnight := 15 * scale.DayLength()
		s = a.stretch(extent, min(max(s.Hi, extent.Lo), extent.Hi), min(max(s.Lo, extent.Lo), extent.Hi))
		list(lattice.Span{Lo: s.Lo - fortnight, Hi: s.Lo - 1}.Meet(extent), true, false)
		list(s, false, true)
		if n := len(held); n == 0 || held[n-1].Hi < s.Hi {
			list(lattice.Span{Lo: s.Hi + 1, Hi: s.Hi + fortnight}.Meet(extent), false, false)
		}
	}
	a.spans = held.AppendGaps(held, lattice.Always())
	for _, gap := range a.spans[len(held):] {
		if gap.Lo <= latestStart && gap.Hi >= earliestEnd {
			gaps = append(gaps, Term(gap.Lo), Term(gap.Hi))
		}
	}
	return gaps
}
