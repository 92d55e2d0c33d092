package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file drops the rows of a circuit that no goal can need again, and the symbols that only they had.

// isCluttered reports whether the tables have grown, or been searched, enough to pay for clearing them out.
func (c *circuit) isCluttered() bool {
	slack := min(c.sweeps, 256) // a long run can afford more
	return c.load.rows > c.kept/2+slack || c.load.visits > 32*(c.kept+slack)
}

// forget keeps the rows that are needed after the time now, and passes their values through translate.
func (c *circuit) forget(now lattice.Time, translate func([]Term)) {
	if !now.Finite() {
		return
	}
	// What one table needs depends on the old rows of others, so none changes until all have been read.
	kept := make([]live, len(c.lives))
	for i, l := range c.lives {
		kept[i] = c.sift(l, now)
	}
	c.kept, c.sweeps = 0, c.sweeps+1
	for i, l := range c.lives {
		words, count := kept[i].tuples.words, len(kept[i].lines)
		translate(words)
		l.tuples.refill(words, count)
		l.lines, l.states, l.indexes = kept[i].lines, kept[i].states, nil
		for _, line := range l.lines {
			c.kept += len(line.store)
		}
	}
	for _, s := range c.stages {
		s.compact(translate)
		c.kept += s.keys.count
	}
	c.load = load{}
}

// refill puts count distinct tuples in the place of all that t has.
func (t *tuples) refill(words []Term, count int) {
	if t.words, t.count = words, count; len(t.slots) > 64*(count+1024) {
		t.slots = t.slots[:len(t.slots)/4]
	}
	clear(t.slots)
	for n := range count {
		*t.slot(t.tuple(n)) = int32(n + 1)
	}
}

// cut returns the first time that a goal needs, which looks so far back from the points after now.
func (c *circuit) cut(now, back lattice.Time) lattice.Time {
	const margin = 2 // a longest period is known by the points beside it
	return c.line.Scale.AddLo(c.line.Scale.Floor(now), -c.line.Scale.AddHi(c.line.Scale.Ceil(back), margin))
}

// sift returns the tuples of l that have rows which are still needed, with just those rows.
func (c *circuit) sift(l *live, now lattice.Time) live {
	kept := live{growing: &growing{tuples: &tuples{}}}
	recent, ancient, summarised := c.cut(now, 0), -lattice.Inf, false
	for _, m := range l.memories {
		recent, ancient = min(recent, c.cut(now, m.Back)), max(ancient, m.Until)
		summarised = summarised || m.Last || m.Mark != nil
	}
	var slab []lattice.Span
	var wanted []int
	for n := range l.lines {
		line, tuple := l.lines[n].spans(), l.tuples.tuple(n)
		first := recent
		for _, m := range l.memories {
			for _, d := range m.Delays {
				first = min(first, c.cut(now, c.line.Scale.AddHi(m.Back, c.delayOf(d, tuple))))
			}
		}
		old := len(line) - len(line.From(first))
		if wanted = wanted[:0]; summarised && old > 0 {
			wanted = c.appendSummary(wanted, l, n, now)
		}
		c.spans = c.spans[:0]
		for i, s := range line[:old] {
			if s.Lo <= ancient && ancient > -lattice.Inf || slices.Contains(wanted, i) {
				c.spans = append(c.spans, s)
			} else if l.archive != nil {
				l.archive.AddSpan(s.Lo, s.Hi, tuple...)
			}
		}
		size := len(c.spans) + len(line) - old
		if size == 0 {
			continue
		}
		if len(slab) <= size {
			slab = make([]lattice.Span, max(size+1, min(2*(len(l.lines)-n), 1024)))
		}
		store := append(append(slab[:0:size+1], c.spans...), line[old:]...)
		slab, kept.tuples.words = slab[size+1:], append(kept.tuples.words, tuple...)
		kept.lines, kept.states = append(kept.lines, growingLine{store: store}), append(kept.states, l.states[n])
	}
	return kept
}

// lastBy returns the place of the last period that starts by a time, or -1.
func lastBy(line lattice.Timeline, t lattice.Time) int {
	later := line.From(t)
	if len(later) > 0 && later[0].Lo <= t {
		later = later[1:]
	}
	return len(line) - len(later) - 1
}

// appendSummary appends the places of the rows of tuple n that stand for all its distant past.
func (c *circuit) appendSummary(wanted []int, l *live, n int, now lattice.Time) []int {
	line, tuple := l.lines[n].spans(), l.tuples.tuple(n)
	for _, m := range l.memories {
		cut := c.cut(now, m.Back)
		if i := lastBy(line, cut); m.Last && i >= 0 &&
			!slices.ContainsFunc(m.Enders, func(e Ender) bool { return c.hasEnded(&e, tuple, lattice.Span{Lo: line[i].Hi, Hi: cut}) }) {
			wanted = append(wanted, i)
		}
		if m.Mark == nil {
			continue
		}
		signal, cut := c.tables[m.Mark.Table], c.cut(now, m.Mark.Back)
		signal.each(m.Mark.Columns, appendPicks(nil, m.Mark.Values, tuple), func(other int) {
			points, left := signal.lines[other].spans(), m.Mark.Count
			for i := lastBy(points, cut); i >= 0 && left > 0; i-- {
				for t := min(points[i].Hi, cut); t >= points[i].Lo && left > 0; t, left = t-1, left-1 {
					if place := lastBy(line, c.line.Scale.AddHi(t, m.Mark.Offset)); !slices.Contains(wanted, place) {
						wanted = append(wanted, place)
					}
				}
			}
		})
	}
	return wanted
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

// adopt returns the value in s that t is in another table.
func (s *Symbols) adopt(from *Symbols, t Term) Term {
	switch t.tag() {
	case tagAtom:
		return s.Atom(from.Name(t))
	case tagBoxed:
		functor, args, isCompound := from.Decompose(t)
		if isCompound {
			functor, args = s.adopt(from, functor.name()).Functor(len(args)), slices.Clone(args)
			for i, arg := range args {
				args[i] = s.adopt(from, arg)
			}
		}
		return s.Compound(functor, args...)
	}
	return t
}
