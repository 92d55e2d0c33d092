package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file drops the rows of a circuit that no goal can need again, and the symbols that only they had.

// isCluttered reports whether the tables have grown, or been searched, enough to pay for clearing them out.
func (c *circuit) isCluttered() bool {
	// The longer a run is, the more it gains from some slack.
	slack := (c.kept + 128) * min(c.sweeps, 64) / 32
	return c.load.rows > slack || c.load.visits > 16*slack
}

// forget keeps the rows that are needed after the time now, and passes their values through translate.
func (c *circuit) forget(now lattice.Time, translate func([]Term)) {
	if !now.Finite() {
		return
	}
	// What one table needs depends on the old rows of others, so none changes until all have been read.
	c.wanted = c.wanted[:0]
	for _, l := range c.lives {
		if slices.ContainsFunc(l.memories, func(m Memory) bool { return m.Last || m.Mark != nil }) {
			for n := range l.lines {
				c.summarise(l, n, now)
			}
		}
	}
	c.kept, c.sweeps = 0, c.sweeps+1
	wanted := c.wanted
	for _, l := range c.lives {
		wanted = c.sift(l, now, wanted)
		translate(l.tuples.Words)
		l.tuples.Rehash()
		for _, x := range l.indexes {
			x.keys.Empty()
			x.newest, x.previous = x.newest[:0], x.previous[:0]
		}
	}
	for _, s := range c.stages {
		s.compact(translate)
		c.kept += s.keys.Count
	}
	c.load = load{}
}

// cut returns the first time that a goal needs, which looks so far back from the points after now.
func (c *circuit) cut(now, back lattice.Time) lattice.Time {
	const margin = 2 // a longest period is known by the points beside it
	return c.line.Scale.AddLo(c.line.Scale.Floor(now), -c.line.Scale.AddHi(c.line.Scale.Ceil(back), margin))
}

// A wantedRow is one that stands for the distant past of a tuple.
type wantedRow struct {
	table        *live
	tuple, place int
}

// sift leaves in l the rows that are recent or wanted, and the tuples that have
// some. The room of the others goes to new tuples. It returns the wanted rows of the later tables.
func (c *circuit) sift(l *live, now lattice.Time, wanted []wantedRow) []wantedRow {
	recent, ancient := c.cut(now, 0), -lattice.Inf
	var delayed []Memory
	for _, m := range l.memories {
		if recent, ancient = min(recent, c.cut(now, m.Back)), max(ancient, m.Until); len(m.Delays) > 0 {
			delayed = append(delayed, m)
		}
	}
	count := 0
	for n := range l.lines {
		line, tuple, first, own := l.lines[n].store, l.tuples.Tuple(n), recent, 0
		for _, m := range delayed {
			for _, d := range m.Delays {
				first = min(first, c.cut(now, c.line.Scale.AddHi(m.Back, c.delayOf(d, tuple))))
			}
		}
		for own < len(wanted) && wanted[own].table == l && wanted[own].tuple == n {
			own++
		}
		kept := line[:0]
		for i, s := range line {
			if s.Hi >= first || s.Lo <= ancient && ancient > -lattice.Inf || own > 0 && slices.Contains(wanted[:own], wantedRow{l, n, i}) {
				kept = append(kept, s)
			} else if l.archive != nil {
				l.archive.AddSpan(s.Lo, s.Hi, tuple...)
			}
		}
		if wanted = wanted[own:]; cap(kept) > 16*(len(line)+4) { // a burst is over
			kept = slices.Clone(kept)
		}
		if l.lines[n].store = kept; len(kept) > 0 {
			copy(l.tuples.Tuple(count), tuple)
			l.lines[count], l.lines[n], l.states[count] = l.lines[n], l.lines[count], l.states[n]
			c.kept, count = c.kept+len(kept), count+1
		}
	}
	l.lines, l.states, l.tuples.Words, l.tuples.Count = l.lines[:count], l.states[:count], l.tuples.Words[:count*l.tuples.Width], count
	return wanted
}

// lastBy returns the place of the last period that starts by a time, or -1.
func lastBy(line lattice.Timeline, t lattice.Time) int {
	later := line.From(t)
	if len(later) > 0 && later[0].Lo <= t {
		later = later[1:]
	}
	return len(line) - len(later) - 1
}

// summarise adds to c.wanted the rows of tuple n that stand for all its distant past.
func (c *circuit) summarise(l *live, n int, now lattice.Time) {
	line, tuple := l.lines[n].spans(), l.tuples.Tuple(n)
	for _, m := range l.memories {
		cut := c.cut(now, m.Back)
		if i := lastBy(line, cut); m.Last && i >= 0 &&
			!slices.ContainsFunc(m.Enders, func(e Ender) bool { return c.hasEnded(&e, tuple, lattice.Span{Lo: line[i].Hi, Hi: cut}) }) {
			c.wanted = append(c.wanted, wantedRow{l, n, i})
		}
		if m.Mark == nil {
			continue
		}
		signal, cut := c.tables[m.Mark.Table], c.cut(now, m.Mark.Back)
		signal.each(m.Mark.Columns, appendPicks(nil, m.Mark.Values, tuple), func(other int) {
			points, left := signal.lines[other].spans(), m.Mark.Count
			for i := lastBy(points, cut); i >= 0 && left > 0; i-- {
				for t := min(points[i].Hi, cut); t >= points[i].Lo && left > 0; t, left = t-1, left-1 {
					c.wanted = append(c.wanted, wantedRow{l, n, lastBy(line, c.line.Scale.AddHi(t, m.Mark.Offset))})
				}
			}
		})
	}
}

// hasEnded reports whether an ender breaks in the stretch since a row of a tuple.
func (c *circuit) hasEnded(e *Ender, tuple []Term, since lattice.Span) bool {
	if since.Lo >= since.Hi {
		return false
	}
	since = lattice.Span{Lo: c.line.Scale.AddLo(since.Lo, e.After), Hi: c.line.Scale.AddLo(since.Hi, e.After)}
	var few [8]Term
	l, found := c.tables[e.Table], false
	l.each(e.Columns, appendPicks(few[:0], e.Values, tuple), func(n int) {
		if line := l.lines[n].spans(); e.Negated {
			line = line.From(since.Lo)
			found = found || len(line) > 0 && line[0].Lo <= since.Hi
		} else {
			found = line.Covers(since)
		}
	})
	return found == e.Negated
}

// Remembered returns how many rows a stream holds for each predicate.
func (s *Stream) Remembered() map[string]int {
	rows := map[string]int{}
	for _, l := range s.circuit.lives {
		count := 0
		for _, line := range l.lines {
			count += len(line.store)
		}
		rows[l.table.Name] += count
	}
	return rows
}
