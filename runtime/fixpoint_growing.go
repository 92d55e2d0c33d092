package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// growing is the content of a table while its recursion runs.
type growing struct {
	table     *Table
	layout    storage.Layout
	shard              // all its tuples, until a round is large
	shards    []*shard // that one, or those that cores take in turn
	shapes    map[uint64][]int32
	envelopes *envelopes // if it has both

	offered storage.Rows // in this round
	backlog int          // the words that the shards hold from earlier ones
	next    int          // the shard whose backlog is taken next
	waiting int          // the tuples with better grades than any delta has had
	delta   []Term       // what the last round added
	grown   []Term       // the longest periods that it added to, if a rule reads them
	tracks  bool         // some rule does
	readers []*Rule      // of either

	// For lookups by a part of the tuple, all deltas so far are kept as finished
	// relations that shrink geometrically, and a short tail.
	searched [][]int // the keys
	runs     []*storage.Relation
	tail     []Term

	absorbers []absorber // one for each core
	live      *live      // if it is a table of a circuit
}

// A shard is some of the tuples of a growing table.
type shard struct {
	tuples *storage.Tuples
	lines  []growingLine // of each tuple, if the table is timed
	grades []Term        // of each tuple, if it is graded

	absorbed     int      // the tuples that have had rows
	offers       [][]Term // that it has yet to absorb
	delta, grown []Term   // its part of those of a large round
	waits        []bool   // of each tuple, if the table is graded
	waiters      []int32
}

const shardCount = 64

// shardOf returns the number of a tuple's shard. Neighbours stay together, whether they are numbers or atoms.
func (g *growing) shardOf(tuple []Term) int {
	if len(g.shards) == 1 {
		return 0
	}
	var h uint64
	for _, t := range tuple {
		h = (h + uint64(t>>(term.TagBits+4)&^(15<<(term.NameShift-term.TagBits-4)))) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	return int(h * 0x9e3779b97f4a7c15 >> 32 % shardCount)
}

// split spreads the tuples over shards.
func (g *growing) split() {
	whole := g.shard
	g.shard, g.shards = shard{}, make([]*shard, shardCount)
	for i := range g.shards {
		g.shards[i] = &shard{tuples: storage.NewTuples(g.layout.Keys)}
	}
	for n := range whole.tuples.Count {
		s := g.shards[g.shardOf(whole.tuples.Tuple(n))]
		s.absorbed++
		if own, _ := s.tuples.Add(whole.tuples.Tuple(n)); g.layout.Timed {
			s.lines = append(s.lines, whole.lines[n])
		} else if g.layout.Join != nil {
			if s.grades, s.waits = append(s.grades, whole.grades[n]), append(s.waits, whole.waits[n]); whole.waits[n] {
				s.waiters = append(s.waiters, int32(own))
			}
		}
	}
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
	g := &growing{table: &e.program.Tables[table], layout: l, offered: storage.Rows{Width: l.Width}, absorbers: make([]absorber, e.pool.Jobs)}
	g.tuples, g.shards = storage.NewTuples(l.Keys), []*shard{&g.shard}
	return g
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
func (g *growing) appendTuple(rows []Term, in *shard, n int, latestStart, earliestEnd lattice.Time) []Term {
	tuple := in.tuples.Tuple(n)
	switch {
	case g.layout.Join != nil:
		return append(append(rows, tuple...), in.grades[n])
	case !g.layout.Timed:
		return append(rows, tuple...)
	}
	for _, s := range in.lines[n].spans().From(earliestEnd) {
		if s.Lo > latestStart {
			break
		}
		rows = storage.AppendRow(rows, tuple, s)
	}
	return rows
}

// appendFound is appendTuple for a tuple that g may have.
func (g *growing) appendFound(rows, tuple []Term, latestStart, earliestEnd lattice.Time) []Term {
	in := g.shards[g.shardOf(tuple)]
	if n := in.tuples.Find(tuple); n >= 0 {
		return g.appendTuple(rows, in, n, latestStart, earliestEnd)
	}
	return rows
}

// rowsOf returns all of g's rows.
func (e *Engine) rowsOf(g *growing) [][]Term {
	chunks := make([][]Term, len(g.shards))
	e.pool.Parallel(len(chunks), func(_, i int) {
		in := g.shards[i]
		if chunks[i] = slices.Clip(in.tuples.Words); g.layout.Width == g.layout.Keys {
			return
		}
		n := in.tuples.Count
		for i := range in.lines {
			n += len(in.lines[i].spans()) - 1
		}
		rows := make([]Term, 0, n*g.layout.Width)
		for n := range in.tuples.Count {
			rows = g.appendTuple(rows, in, n, lattice.Inf, -lattice.Inf)
		}
		chunks[i] = rows
	})
	return storage.Split(chunks, g.layout.Width)
}

// index makes the indexes that lookups by a part of the tuple have needed, so that they may run on several cores.
func (e *Engine) index(g *growing) {
	for _, run := range g.runs {
		for _, key := range g.searched {
			e.pool.Index(run, key)
		}
	}
}

// appendMatches appends the rows with the given values in the columns key that
// start by latestStart and last until earliestEnd. It may repeat a row.
func (e *Engine) appendMatches(found []Term, g *growing, key []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	l := g.layout
	if g.live != nil {
		return g.live.appendMatches(found, key, values, latestStart, earliestEnd)
	}
	if len(key) == l.Keys {
		return g.appendFound(found, values, latestStart, earliestEnd)
	}
	if !slices.ContainsFunc(g.searched, func(known []int) bool { return slices.Equal(known, key) }) {
		if e.Symbols.Frozen {
			panic(term.ErrFrozen{})
		} else if g.searched = append(g.searched, slices.Clone(key)); len(g.searched) == 1 {
			e.file(g, slices.Concat(e.rowsOf(g)...))
		}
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
			found = g.appendFound(found, piece[:l.Keys], s.Hi, max(s.Lo, earliestEnd))
		}
	}
	return found
}
