package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// growing is the content of a table while its recursion runs.
type growing struct {
	table  *Table
	layout storage.Layout
	tuples *storage.Tuples
	lines  []growingLine // of each tuple, if the table is timed
	grades []Term        // of each tuple, if it is graded
	shapes map[uint64][]int32

	offered storage.Rows // in this round
	backlog backlog      // in earlier ones
	delta   []Term       // what the last round added
	grown   []Term       // the longest periods that it added to, if a rule reads them
	tracks  bool         // some rule does
	readers []*Rule      // of either

	// For lookups by a part of the tuple, all deltas so far are kept as finished
	// relations that shrink geometrically, and a short tail.
	searched bool
	runs     []*storage.Relation
	tail     []Term

	absorbers []absorber // one for each core
	live      *live      // if it is a table of a circuit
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
	return &growing{table: &e.program.Tables[table], layout: l, tuples: storage.NewTuples(l.Keys), offered: storage.Rows{Width: l.Width}, absorbers: make([]absorber, e.pool.Jobs)}
}

// file adds rows to those that are searched by a part of the tuple.
func (e *Engine) file(g *growing, rows []Term) {
	if g.tail = append(g.tail, rows...); len(g.tail) < 32*g.layout.Width {
		return
	}
	run := &storage.Relation{Layout: g.layout, Loose: [][]Term{g.tail}}
	for n := len(g.runs); n > 0 && storage.CountWords(g.runs[n-1].Loose) < 4*storage.CountWords(run.Loose); n-- {
		run.Loose, g.runs = append(run.Loose, g.runs[n-1].Loose...), g.runs[:n-1]
	}
	g.runs, g.tail = append(g.runs, run), nil
}

// appendTuple appends the rows of tuple n that start by latestStart and last until earliestEnd.
func (g *growing) appendTuple(rows []Term, n int, latestStart, earliestEnd lattice.Time) []Term {
	tuple := g.tuples.Tuple(n)
	switch {
	case g.layout.Join != nil:
		return append(append(rows, tuple...), g.grades[n])
	case !g.layout.Timed:
		return append(rows, tuple...)
	}
	for _, s := range g.lines[n].spans().From(earliestEnd) {
		if s.Lo > latestStart {
			break
		}
		rows = storage.AppendRow(rows, tuple, s)
	}
	return rows
}

// rows returns all of g's rows.
func (g *growing) rows() []Term {
	n := g.tuples.Count
	for i := range g.lines {
		n += len(g.lines[i].spans()) - 1
	}
	rows := make([]Term, 0, n*g.layout.Width)
	for n := range g.tuples.Count {
		rows = g.appendTuple(rows, n, lattice.Inf, -lattice.Inf)
	}
	return rows
}

// appendMatches appends the rows with the given values in the columns key that
// start by latestStart and last until earliestEnd. It may repeat a row.
func (e *Engine) appendMatches(found []Term, g *growing, key []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	l := g.layout
	if g.live != nil {
		return g.live.appendMatches(found, key, values, latestStart, earliestEnd)
	}
	if len(key) == l.Keys {
		if n := g.tuples.Find(values); n >= 0 {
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
		x := e.pool.Index(run, key)
		if from, to := x.Group(values); l.Timed {
			pieces, _ = x.AppendOverlapping(pieces, from, to, stretch.Hi, stretch.Lo)
		} else {
			found = append(found, x.Rows[from*l.Width:to*l.Width]...)
		}
	}
tail:
	for row := range slices.Chunk(g.tail, l.Width) {
		for i, c := range key {
			if row[c] != values[i] {
				continue tail
			}
		}
		if l.Timed {
			pieces = append(pieces, row...)
		} else {
			found = append(found, row...)
		}
	}
	for piece := range slices.Chunk(pieces, l.Width) {
		if s := storage.SpanOf(piece).Meet(stretch); s.Lo <= s.Hi {
			found = g.appendTuple(found, g.tuples.Find(piece[:l.Keys]), s.Hi, max(s.Lo, earliestEnd))
		}
	}
	return found
}
