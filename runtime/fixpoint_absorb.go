package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// This file adds what a round of a recursion offers to its table.

// manyOffers is the number of rows from which a table is split into shards, and that are worth a round.
const manyOffers = 2 * storage.ChunkRows

// isOffered reports whether g has rows to absorb, or to pass on.
func (g *growing) isOffered() bool { return len(g.offered.Last) > 0 || g.backlog > 0 || g.waiting > 0 }

// absorb adds rows that were offered, and makes what is new in them the delta.
func (e *Engine) absorb(g *growing) {
	l, offers := g.layout, g.offered.Chunks()
	if g.table.Graded && l.Timed {
		offers = [][]Term{e.raise(g, e.pool.Coalesce(offers, l, l.Order()))}
	}
	words := storage.CountWords(offers)
	if len(g.shards) == 1 && words >= manyOffers*l.Width && l.Keys > 0 && g.table.Shape != lattice.Windows {
		g.split()
	}
	if len(g.shards) > 1 && words+g.backlog >= storage.SharedRows*l.Width {
		g.offered = storage.Rows{Width: l.Width}
		e.deal(g, offers)
		e.absorbBacklog(g)
	} else {
		if g.backlog > 0 {
			for _, in := range g.shards {
				offers, in.offers = append(offers, in.offers...), nil
			}
		}
		a := &g.absorbers[0]
		a.delta, a.grown = g.delta[:0], g.grown[:0]
		a.absorb(e, g, nil, offers)
		g.delta, g.grown, g.backlog = a.delta, a.grown, 0
		g.offered.Reset(l.Width)
	}
	if l.Join != nil {
		e.release(g)
	}
	if g.searched != nil {
		e.file(g, g.delta)
	}
}

// deal gives each shard its offers. It arranges each piece by shards where it lies.
func (e *Engine) deal(g *growing, offers [][]Term) {
	l := g.layout
	pieces := storage.Split(offers, l.Width)
	ends := make([][shardCount]int, len(pieces))
	e.pool.Parallel(len(pieces), func(worker, i int) {
		a, next := &g.absorbers[worker], &ends[i]
		rows, numbers := append(a.rows[:0], pieces[i]...), a.numbers[:0]
		for at := 0; at < len(rows); at += l.Width {
			n := g.shardOf(rows[at : at+l.Keys])
			numbers, next[n] = append(numbers, int32(n)), next[n]+l.Width
		}
		total := 0
		for n, words := range next {
			next[n], total = total, total+words
		}
		for row, n := range numbers {
			storage.MoveRow(pieces[i][next[n]:], rows[row*l.Width:][:l.Width])
			next[n] += l.Width
		}
		a.rows, a.numbers = rows, numbers
	})
	for i, piece := range pieces {
		start := 0
		for n, end := range ends[i] {
			if end > start {
				g.shards[n].offers, start = append(g.shards[n].offers, piece[start:end]), end
			}
		}
		g.backlog += len(piece)
	}
}

// absorbBacklog takes the offers of the next shards, until they are worth a round. The
// later shards then gain from the delta of the earlier ones, which saves rounds.
func (e *Engine) absorbBacklog(g *growing) {
	var due []*shard
	for before := g.backlog; g.backlog > 0; g.next = (g.next + 1) % shardCount {
		if g.layout.Join == nil && len(due) >= shardCount/8 && before-g.backlog >= 2*manyOffers*g.layout.Width {
			break
		} else if in := g.shards[g.next]; len(in.offers) > 0 {
			due, g.backlog = append(due, in), g.backlog-storage.CountWords(in.offers)
		}
	}
	e.inShards(g, due, func(a *absorber, in *shard) {
		a.absorb(e, g, in, in.offers)
		in.offers = nil
	})
}

// inShards calls work for some shards on all cores, and gathers the delta in their order.
func (e *Engine) inShards(g *growing, shards []*shard, work func(*absorber, *shard)) {
	e.pool.Parallel(len(shards), func(worker, i int) {
		a, in := &g.absorbers[worker], shards[i]
		a.delta, a.grown = in.delta[:0], in.grown[:0]
		work(a, in)
		in.delta, in.grown = a.delta, a.grown
	})
	g.delta, g.grown = g.delta[:0], g.grown[:0]
	for _, in := range shards {
		g.delta, g.grown = append(storage.Room(g.delta, len(in.delta)), in.delta...), append(g.grown, in.grown...)
	}
}

// release makes a delta of the tuples that wait: of the quarter with the best grades, if they are many. The others
// may still improve, and what followed from them would be derived again. It is the order of Dijkstra's search, in batches.
func (e *Engine) release(g *growing) {
	join, pivot := g.layout.Join, term.Unknown
	if g.countWaiting(); g.waiting > storage.SharedRows {
		var sample []Term
		for _, in := range g.shards {
			for i := 0; i < len(in.waiters); i += g.waiting / 128 {
				sample = append(sample, in.grades[in.waiters[i]])
			}
		}
		slices.SortFunc(sample, func(a, b Term) int {
			if best := join(a, b); a == b || best != a && best != b {
				return 0
			} else if best == a {
				return -1
			}
			return 1
		})
		pivot = sample[len(sample)/4]
	}
	work := func(a *absorber, in *shard) {
		kept := in.waiters[:0]
		for _, n := range in.waiters {
			if grade := in.grades[n]; pivot != term.Unknown && join(grade, pivot) != grade {
				kept = append(kept, n)
			} else {
				a.delta, in.waits[n] = g.appendTuple(a.delta, in, int(n), 0, 0), false
			}
		}
		in.waiters = kept
	}
	if a := &g.absorbers[0]; pivot == term.Unknown {
		a.delta = g.delta[:0]
		for _, in := range g.shards {
			work(a, in)
		}
		g.delta = a.delta
	} else {
		e.inShards(g, g.shards, work)
	}
	g.countWaiting()
}

func (g *growing) countWaiting() {
	g.waiting = 0
	for _, in := range g.shards {
		g.waiting += len(in.waiters)
	}
}

// An absorber adds rows to a table, on one core.
type absorber struct {
	delta, grown        []Term
	order               storage.Sorter
	rows                []Term
	numbers             []int32
	slab                []lattice.Span // room for the first periods of tuples
	spare, fresh, union lattice.Timeline
	_                   [64]byte // so that cores do not write to one cache line
}

// absorb adds offers, which are all for one shard if that is given.
func (a *absorber) absorb(e *Engine, g *growing, in *shard, offers [][]Term) {
	l := g.layout
	a.rows = a.rows[:0]
	for _, rows := range offers {
		a.rows = append(storage.Room(a.rows, len(rows)), rows...)
	}
	rows := a.rows
	if a.order.Width = l.Width; l.Timed || in == nil {
		a.order.Sort(rows, l.Order())
		rows = l.Coalesce(rows)
	}
	if in != nil {
		a.numbers = in.tuples.AddRows(a.numbers[:0], rows, l.Width)
	}
	var end int
	for at, owner := 0, in; at < len(rows); at = end {
		var n int
		if end = at + l.Width; in != nil {
			n = int(a.numbers[at/l.Width])
		} else {
			owner = g.shards[g.shardOf(rows[at:at+l.Keys])]
			n, _ = owner.tuples.Add(rows[at : at+l.Keys])
		}
		isNew := n == owner.absorbed
		if isNew {
			owner.absorbed++
		}
		switch grade := rows[end-1]; {
		case l.Timed:
			if isNew {
				owner.lines = append(storage.Room(owner.lines, 1), a.newLine())
			}
			end = at + storage.RunLength(rows[at:], l.Width, l.Keys)
			a.addSpans(e, g, &owner.lines[n], n, rows[at:end])
		case l.Join == nil && isNew:
			a.delta = append(a.delta, rows[at:end]...)
		case l.Join == nil:
		case isNew:
			owner.grades, owner.waits = append(storage.Room(owner.grades, 1), grade), append(owner.waits, true)
			owner.waiters = append(owner.waiters, int32(n))
		case l.Join(owner.grades[n], grade) != owner.grades[n]:
			if owner.grades[n] = l.Join(owner.grades[n], grade); !owner.waits[n] {
				owner.waits[n], owner.waiters = true, append(owner.waiters, int32(n))
			}
		}
	}
}

func (a *absorber) newLine() (line growingLine) {
	if len(a.slab) == 0 {
		a.slab = make([]lattice.Span, min(len(a.rows)/2+1, 1024))
	}
	line.store, a.slab = a.slab[:0:1], a.slab[1:]
	return line
}

// addSpans adds the rows of tuple n to its timeline.
func (a *absorber) addSpans(e *Engine, g *growing, line *growingLine, n int, offer []Term) {
	tuple, w := offer[:g.layout.Keys], g.layout.Width
	known := line.spans()
	a.fresh = a.fresh[:0]
	for rows := offer; len(rows) > 0; rows = rows[w:] {
		a.fresh = known.AppendGaps(a.fresh, storage.SpanOf(rows[:w]))
	}
	if g.table.Shape == lattice.Windows {
		e.work.Add(int64(len(known))) // the new ones are compared with each
		a.dropCovering(g, n, e.Symbols)
	}
	if len(a.fresh) == 0 {
		return
	}
	for _, s := range a.fresh {
		a.delta = storage.AppendRow(storage.Room(a.delta, w), tuple, s)
	}
	from := len(known) - len(known.From(max(a.fresh[0].Lo, -lattice.Far)-1))
	to := min(len(known), len(known)-len(known.From(a.fresh[len(a.fresh)-1].Hi))+1)
	a.union = known[from:to].AppendUnion(a.union[:0], a.fresh)
	line.replace(from, to, a.union)
	if !g.tracks {
		return
	}
	for _, s := range a.union {
		if fresh := a.fresh.From(s.Lo); len(fresh) > 0 && fresh[0].Lo <= s.Hi {
			a.grown = storage.AppendRow(a.grown, tuple, s)
		}
	}
}

// dropCovering takes out of the fresh anchors of tuple n those whose window
// covers a known one. A recursion that only widens windows then ends.
func (a *absorber) dropCovering(g *growing, n int, symbols *term.Symbols) {
	arity, tuple := g.table.Arity, g.tuples.Tuple(n)
	if g.shapes == nil {
		g.shapes = map[uint64][]int32{}
	}
	atom := term.HashTerms(tuple[:arity])
	f := symbols.Family(tuple[arity:], lattice.Span{})
	for _, other := range g.shapes[atom] {
		columns := g.tuples.Tuple(int(other))
		if !storage.SameStart(columns, tuple[:arity]) {
			continue
		}
		a.union = a.union[:0]
		for _, anchors := range g.lines[other].spans() {
			if r := symbols.Scale.Redundant(f, symbols.Family(columns[arity:], anchors)); !r.Empty() {
				a.union = a.union.Extend(r)
			}
		}
		a.spare, a.fresh = a.fresh, a.spare[:0]
		for _, s := range a.spare {
			a.fresh = a.union.AppendGaps(a.fresh, s)
		}
	}
	if len(a.fresh) > 0 && len(g.lines[n].spans()) == 0 {
		g.shapes[atom] = append(g.shapes[atom], int32(n))
	}
}
