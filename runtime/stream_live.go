package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A live is the content of a table of a circuit. Rules read it as they read a
// recursion that is running, but its timelines may also shrink.
type live struct {
	*growing
	states  []tupleState
	dirty   []int32 // the tuples whose changes the readers have not heard of
	indexes []*liveIndex
	slab    []lattice.Span // room for the timelines of new tuples

	readers  []reader
	memories []Memory // with no Delays but the table's own
	delays   []Delay
	archive  *storage.Rows // takes the rows that are forgotten, if they are a result
	load     *load
}

// A tupleState is what is known of a tuple besides its timeline.
type tupleState struct {
	changed lattice.Time // the first point at which it has changed, or Inf
	given   lattice.Time // of an input: the latest end of its facts and events
	open    bool         // of an input: it has started, and not stopped
	derived bool         // the present run of its rules has given it rows
}

// load measures the live tables of a circuit since they were last cleared out.
type load struct{ rows, visits int }

// A reader is a stage, or an output, that a table's changes make due.
type reader struct {
	*Trigger
	agenda *agenda
	whole  *Component // derives all the keys of a stage; nil for an output
}

// A liveIndex chains the tuples that agree in some columns, the newest first.
type liveIndex struct {
	columns  []int
	keys     *storage.Tuples
	newest   []int32 // of each key
	previous []int32 // of each tuple; None ends a chain
}

// number returns the number of a tuple, which it adds if need be.
func (l *live) number(tuple []Term) int {
	n, isNew := l.tuples.Add(tuple)
	if isNew {
		// A tuple that has been forgotten may have left its room here.
		const room = 2
		if l.lines = slices.Grow(l.lines, 1)[:n+1]; l.lines[n].store == nil {
			if len(l.slab) < room {
				l.slab = make([]lattice.Span, room*min(n+8, 1024))
			}
			l.lines[n].store, l.slab = l.slab[:0:room], l.slab[room:]
		}
		l.states = append(l.states, tupleState{changed: lattice.Inf, given: -lattice.Inf})
	}
	return n
}

// chain returns the first tuple that has values in some columns, and for each
// tuple the next one. If there is at most one, it may return no such list.
func (l *live) chain(columns []int, values []Term) (first int32, next []int32) {
	if len(columns) == l.layout.Keys {
		return int32(l.tuples.Find(values)), nil
	}
	i := slices.IndexFunc(l.indexes, func(x *liveIndex) bool { return slices.Equal(x.columns, columns) })
	if i < 0 {
		i, l.indexes = len(l.indexes), append(l.indexes, &liveIndex{columns: slices.Clone(columns), keys: storage.NewTuples(len(columns))})
	}
	x := l.indexes[i]
	for n := len(x.previous); n < l.tuples.Count; n++ {
		var few [8]Term
		key, isNew := x.keys.Add(appendColumns(few[:0], columns, l.tuples.Tuple(n)))
		if isNew {
			x.newest = append(x.newest, None)
		}
		x.previous, x.newest[key] = append(x.previous, x.newest[key]), int32(n)
	}
	if key := x.keys.Find(values); key >= 0 {
		return x.newest[key], x.previous
	}
	return None, nil
}

// each calls visit for the tuples that have values in some columns.
func (l *live) each(columns []int, values []Term, visit func(n int)) {
	for n, next := l.chain(columns, values); n != None; n = next[n] {
		l.load.visits++
		if visit(int(n)); next == nil {
			break
		}
	}
}

// appendMatches is [Engine.appendMatches] for a live table.
func (l *live) appendMatches(found []Term, columns []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	before := len(found)
	l.each(columns, values, func(n int) { found = l.appendTuple(found, &l.shard, n, latestStart, earliestEnd) })
	l.load.visits += (len(found) - before) / l.layout.Width
	return found
}

// appendAny is appendMatches that stops at a row which leaves the others no point to add.
func (l *live) appendAny(found []Term, columns []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	before, width := len(found), l.layout.Width
	for n, next := l.chain(columns, values); n != None; n = next[n] {
		l.load.visits++
		found = l.appendTuple(found, &l.shard, int(n), latestStart, earliestEnd)
		if last := len(found) - width; last >= before && storage.SpanOf(found[last:]).Covers(lattice.Span{Lo: earliestEnd, Hi: latestStart}) {
			return append(found[:before], found[last:]...)
		} else if next == nil {
			break
		}
	}
	return found
}

// appendGaps is [index.appendGaps] for one tuple of a live table.
func (l *live) appendGaps(gaps, tuple []Term, latestStart, earliestEnd lattice.Time) []Term {
	var line lattice.Timeline
	if n := l.tuples.Find(tuple); n >= 0 {
		line = l.lines[n].spans()
	}
	for next := len(line) - len(line.From(earliestEnd)); next <= len(line); next++ {
		gap := lattice.Always()
		if next > 0 {
			if line[next-1].Hi >= latestStart {
				break
			}
			gap.Lo = line[next-1].Hi + 1
		}
		if next < len(line) {
			if line[next].Lo <= earliestEnd {
				continue
			}
			gap.Hi = line[next].Lo - 1
		}
		gaps = storage.AppendRow(gaps, nil, gap)
	}
	return gaps
}

// touch records that tuple n has changed at a time.
func (l *live) touch(n int, at lattice.Time) {
	if state := &l.states[n]; at < state.changed {
		if state.changed == lattice.Inf {
			l.dirty = append(l.dirty, int32(n))
		}
		state.changed = at
	}
}

// extend adds a period that starts no earlier than any other of tuple n.
func (l *live) extend(n int, s lattice.Span) {
	line := &l.lines[n]
	if last := len(line.store) - 1; last < 0 || line.store[last].Hi < s.Hi {
		line.store = lattice.Timeline(line.store).Extend(s)
		l.load.rows += len(line.store) - last - 1
		l.touch(n, s.Lo)
	}
}

// replace gives tuple n another timeline from a time on, before which fresh has no point.
func (l *live) replace(n int, from lattice.Time, fresh lattice.Timeline) {
	line := lattice.Timeline(l.lines[n].store)
	old := line.From(from)
	at := firstDifference(old, fresh, from)
	if at == lattice.Inf {
		return
	}
	kept := line[:len(line)-len(old)]
	if len(old) > 0 && old[0].Lo < from {
		kept = append(kept, lattice.Span{Lo: old[0].Lo, Hi: from - 1})
	}
	for _, s := range fresh {
		kept = kept.Extend(s)
	}
	l.load.rows += max(0, len(kept)-len(line))
	l.lines[n].store = kept
	l.touch(n, at)
}

// firstDifference returns the first point from a time on that only one of two
// timelines has, or Inf. Neither has a period that ends before that time.
func firstDifference(a, b lattice.Timeline, from lattice.Time) lattice.Time {
	if len(a) > len(b) {
		a, b = b, a
	}
	for i, s := range b {
		switch {
		case i == len(a):
			return max(s.Lo, from)
		case max(s.Lo, from) != max(a[i].Lo, from):
			return max(min(s.Lo, a[i].Lo), from)
		case s.Hi != a[i].Hi:
			return min(s.Hi, a[i].Hi) + 1
		}
	}
	return lattice.Inf
}
