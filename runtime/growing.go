package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// growing is the content of a table while its recursion runs.
type growing struct {
	table  *Table
	layout layout
	tuples *tuples
	lines  []growingLine // of each tuple, if the table is timed
	grades []Term        // of each tuple, if it is graded
	shapes map[uint64][]int32

	offered Rows    // in this round
	news    []Term  // what the last round added
	grown   []Term  // the longest periods that it added to, if a rule reads them
	tracks  bool    // some rule does
	readers []*Rule // of either

	// For lookups by a part of the tuple, all news so far are kept as finished
	// relations that shrink geometrically, and a short tail.
	searched bool
	runs     []*relation
	tail     []Term

	offer, fresh, union lattice.Timeline // scratch
}

// A growingLine is a timeline with room at both ends, since a recursion may run either way.
type growingLine struct {
	store []lattice.Span
	start int
}

func (l *growingLine) spans() lattice.Timeline { return l.store[l.start:] }

// replace puts spans in the place of the periods from..to.
func (l *growingLine) replace(from, to int, spans []lattice.Span) {
	extra, n := len(spans)-(to-from), len(l.spans())
	if n < 64 || from > n-to {
		l.store = slices.Replace(l.store, l.start+from, l.start+to, spans...)
		return
	}
	if extra > l.start {
		room := extra + n
		l.store, l.start = append(make([]lattice.Span, room, room+n), l.spans()...), room
	}
	copy(l.store[l.start-extra:], l.store[l.start:l.start+from])
	l.start -= extra
	copy(l.store[l.start+from:], spans)
}

func (e *Engine) newGrowing(table int) *growing {
	l := e.layoutOf(table)
	return &growing{table: &e.program.Tables[table], layout: l, tuples: newTuples(l.keys), offered: Rows{width: l.width}}
}

// absorb adds the rows that were offered, and makes what is new in them the news.
func (e *Engine) absorb(g *growing, s *sorter) {
	l, rows := g.layout, g.offered.last
	g.news, g.grown = g.news[:0], g.grown[:0]
	if s.width = l.width; len(g.offered.full) == 0 {
		s.sort(rows, l.order())
	} else {
		rows = e.sorted(g.offered.chunks(), l.width, l.order())
	}
	for rows = l.merge(rows); len(rows) > 0; {
		run := rows[:runLength(rows, l.width, l.keys)]
		rows = rows[len(run):]
		n, isNew := g.tuples.add(run[:l.keys])
		switch {
		case l.timed:
			g.absorbSpans(e.line.Scale, n, run, e.Symbols)
		case isNew && l.join != nil:
			g.grades, g.news = append(g.grades, run[l.keys]), append(g.news, run...)
		case isNew:
			g.news = append(g.news, run...)
		case l.join != nil:
			if grade := l.join(g.grades[n], run[l.keys]); grade != g.grades[n] {
				g.grades[n], g.news = grade, append(append(g.news, run[:l.keys]...), grade)
			}
		}
	}
	g.offered.reset(l.width)
	if g.searched {
		e.file(g, g.news)
	}
}

// absorbSpans adds the spans of run to the timeline of tuple n.
func (g *growing) absorbSpans(scale lattice.Scale, n int, run []Term, symbols *Symbols) {
	if n == len(g.lines) {
		g.lines = append(g.lines, growingLine{})
	}
	line, tuple := &g.lines[n], run[:g.layout.keys]
	g.fresh = g.fresh[:0]
	for w := g.layout.width; len(run) > 0; run = run[w:] {
		g.fresh = line.spans().AppendGaps(g.fresh, spanOf(run[:w]))
	}
	if g.table.Shape == lattice.Windows {
		g.dropCovering(scale, n, symbols)
	}
	if len(g.fresh) == 0 {
		return
	}
	for _, s := range g.fresh {
		g.news = appendRow(g.news, tuple, s)
	}
	known := line.spans()
	from := len(known) - len(known.From(scale.Below(g.fresh[0].Lo)-1))
	to := min(len(known), len(known)-len(known.From(g.fresh[len(g.fresh)-1].Hi))+1)
	if g.fresh[0].Lo == -lattice.Inf {
		from = 0
	}
	g.union = known[from:to].AppendUnion(g.union[:0], g.fresh)
	line.replace(from, to, g.union)
	if g.tracks {
		for _, s := range g.union {
			if fresh := g.fresh.From(s.Lo); len(fresh) > 0 && fresh[0].Lo <= s.Hi {
				g.grown = appendRow(g.grown, tuple, s)
			}
		}
	}
}

// dropCovering takes out of the fresh anchors of tuple n those whose window
// covers a known one. A recursion that only widens windows then ends.
func (g *growing) dropCovering(scale lattice.Scale, n int, symbols *Symbols) {
	arity := g.table.Arity
	tuple := g.tuples.tuple(n)
	if g.shapes == nil {
		g.shapes = map[uint64][]int32{}
	}
	atom := hashTerms(tuple[:arity])
	f := symbols.family(tuple[arity:], lattice.Span{})
	for _, other := range g.shapes[atom] {
		columns := g.tuples.tuple(int(other))
		if !sameStart(columns, tuple[:arity]) {
			continue
		}
		g.union = g.union[:0]
		for _, anchors := range g.lines[other].spans() {
			if r := scale.Redundant(f, symbols.family(columns[arity:], anchors)); !r.Empty() {
				g.union = g.union.Extend(r)
			}
		}
		g.offer, g.fresh = g.fresh, g.offer[:0]
		for _, s := range g.offer {
			g.fresh = g.union.AppendGaps(g.fresh, s)
		}
	}
	if len(g.fresh) > 0 && len(g.lines[n].spans()) == 0 {
		g.shapes[atom] = append(g.shapes[atom], int32(n))
	}
}

// file adds rows to those that are searched by a part of the tuple.
func (e *Engine) file(g *growing, rows []Term) {
	if g.tail = append(g.tail, rows...); len(g.tail) < 32*g.layout.width {
		return
	}
	run := &relation{layout: g.layout, loose: [][]Term{g.tail}}
	for n := len(g.runs); n > 0 && countWords(g.runs[n-1].loose) < 4*countWords(run.loose); n-- {
		run.loose, g.runs = append(run.loose, g.runs[n-1].loose...), g.runs[:n-1]
	}
	g.runs, g.tail = append(g.runs, run), nil
}

// appendTuple appends the rows of tuple n that start by latestStart and last until earliestEnd.
func (g *growing) appendTuple(rows []Term, n int, latestStart, earliestEnd lattice.Time) []Term {
	tuple := g.tuples.tuple(n)
	switch {
	case g.layout.join != nil:
		return append(append(rows, tuple...), g.grades[n])
	case !g.layout.timed:
		return append(rows, tuple...)
	}
	for _, s := range g.lines[n].spans().From(earliestEnd) {
		if s.Lo > latestStart {
			break
		}
		rows = appendRow(rows, tuple, s)
	}
	return rows
}

// rows returns all of g's rows.
func (g *growing) rows() []Term {
	n := g.tuples.count
	for i := range g.lines {
		n += len(g.lines[i].spans()) - 1
	}
	rows := make([]Term, 0, n*g.layout.width)
	for n := range g.tuples.count {
		rows = g.appendTuple(rows, n, lattice.Inf, -lattice.Inf)
	}
	return rows
}

// appendMatches appends the rows with the given values in the columns key that
// start by latestStart and last until earliestEnd. It may repeat a row.
func (e *Engine) appendMatches(found []Term, g *growing, key []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	l := g.layout
	if len(key) == l.keys {
		if n := g.tuples.find(values); n >= 0 {
			return g.appendTuple(found, n, latestStart, earliestEnd)
		}
		return found
	}
	if !g.searched {
		g.searched = true
		e.file(g, g.rows())
	}
	// A longest period that matches has a piece in this stretch.
	stretch := lattice.Span{Lo: min(latestStart, earliestEnd), Hi: latestStart}
	var pieces []Term
	for _, run := range g.runs {
		x := e.index(run, key)
		if from, to := x.group(values); l.timed {
			pieces, _ = x.appendOverlapping(pieces, from, to, stretch.Hi, stretch.Lo)
		} else {
			found = append(found, x.rows[from*l.width:to*l.width]...)
		}
	}
tail:
	for row := range slices.Chunk(g.tail, l.width) {
		for i, c := range key {
			if row[c] != values[i] {
				continue tail
			}
		}
		if l.timed {
			pieces = append(pieces, row...)
		} else {
			found = append(found, row...)
		}
	}
	for piece := range slices.Chunk(pieces, l.width) {
		if s := spanOf(piece).Meet(stretch); s.Lo <= s.Hi {
			found = g.appendTuple(found, g.tuples.find(piece[:l.keys]), s.Hi, max(s.Lo, earliestEnd))
		}
	}
	return found
}
