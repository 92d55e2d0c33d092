package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// This file adds what a round of a recursion offers to its table.

// A backlog holds the offers of a large round in shares, by their first values.
// Taking one share at a time keeps the work in the cache, and lets the later
// shares gain from the delta of the earlier ones, which saves rounds.
type backlog struct {
	shares [16]storage.Rows
	words  int
	next   int
}

// manyOffers is the number of rows from which a round is shared out.
const manyOffers = 4 * storage.ChunkRows

func (b *backlog) add(chunks [][]Term, width int) {
	for i := range b.shares {
		b.shares[i].Width = width
	}
	for _, rows := range chunks {
		for b.words += len(rows); len(rows) > 0; rows = rows[width:] {
			// Neighbours stay together, whether they are numbers or atoms.
			b.shares[uint64(rows[0]>>(term.TagBits+9)^rows[0]>>(term.NameShift+9))%uint64(len(b.shares))].Add(rows[:width]...)
		}
	}
}

// take removes and returns the next shares, until they are worth a round.
func (b *backlog) take(width int) (chunks [][]Term) {
	for before := b.words; b.words > 0 && before-b.words < manyOffers*width; b.next = (b.next + 1) % len(b.shares) {
		share := b.shares[b.next].Chunks()
		chunks, b.words, b.shares[b.next] = append(chunks, share...), b.words-storage.CountWords(share), storage.Rows{}
	}
	return chunks
}

// isOffered reports whether g has rows to absorb.
func (g *growing) isOffered() bool { return len(g.offered.Last) > 0 || g.backlog.words > 0 }

// takeOffers returns rows that were offered, sorted and merged.
func (e *Engine) takeOffers(g *growing, s *storage.Sorter) []Term {
	l := g.layout
	defer g.offered.Reset(l.Width)
	if s.Width = l.Width; len(g.offered.Full) == 0 && g.backlog.words == 0 {
		s.Sort(g.offered.Last, l.Order())
		return l.Coalesce(g.offered.Last)
	}
	chunks := g.offered.Chunks()
	if l.Keys > 0 && (g.backlog.words > 0 || storage.CountWords(chunks) > 2*manyOffers*l.Width) {
		g.backlog.add(chunks, l.Width)
		chunks = g.backlog.take(l.Width)
	}
	return e.pool.Coalesce(chunks, l, l.Order())
}

// absorb adds rows that were offered, and makes what is new in them the delta.
func (e *Engine) absorb(g *growing, s *storage.Sorter) {
	g.delta, g.grown = g.delta[:0], g.grown[:0]
	if rows := e.takeOffers(g, s); g.layout.Timed {
		e.absorbTimed(g, rows)
	} else {
		g.absorbTimeless(rows)
	}
	if g.searched {
		e.file(g, g.delta)
	}
}

func (g *growing) absorbTimeless(rows []Term) {
	l := g.layout
	for row := range slices.Chunk(rows, l.Width) {
		switch n, isNew := g.tuples.Add(row[:l.Keys]); {
		case isNew && l.Join != nil:
			g.grades, g.delta = append(g.grades, row[l.Keys]), append(g.delta, row...)
		case isNew:
			g.delta = append(g.delta, row...)
		case l.Join != nil:
			if grade := l.Join(g.grades[n], row[l.Keys]); grade != g.grades[n] {
				g.grades[n], g.delta = grade, append(append(g.delta, row[:l.Keys]...), grade)
			}
		}
	}
}

// An absorber adds spans to the timelines of some tuples. Several may work at once.
type absorber struct {
	offers              []offer
	delta, grown        []Term
	spare, fresh, union lattice.Timeline
}

// An offer is the rows for one tuple.
type offer struct {
	tuple int
	rows  []Term
}

func (e *Engine) absorbTimed(g *growing, rows []Term) {
	l, absorbers := g.layout, g.absorbers
	if len(rows) < storage.ChunkRows || g.table.Shape == lattice.Windows {
		absorbers = absorbers[:1]
	}
	for at := 0; at < len(rows); {
		run := rows[at : at+storage.RunLength(rows[at:], l.Width, l.Keys)]
		n, isNew := g.tuples.Add(run[:l.Keys])
		if isNew {
			g.lines = append(g.lines, growingLine{})
		}
		if g.table.Shape == lattice.Windows { // the new ones are compared with each
			e.work.Add(int64(len(g.lines[n].spans())))
		}
		a := &absorbers[at*len(absorbers)/len(rows)]
		a.offers, at = append(a.offers, offer{n, run}), at+len(run)
	}
	if len(absorbers) == 1 {
		absorbers[0].run(g, e.Symbols)
	} else {
		e.pool.Parallel(len(absorbers), func(_, i int) { absorbers[i].run(g, e.Symbols) })
	}
	g.delta, g.grown, absorbers[0].delta, absorbers[0].grown = absorbers[0].delta, absorbers[0].grown, g.delta, g.grown
	for _, a := range absorbers[1:] {
		g.delta, g.grown = append(g.delta, a.delta...), append(g.grown, a.grown...)
	}
}

func (a *absorber) run(g *growing, symbols *term.Symbols) {
	own := *a // so that cores do not write to one cache line
	own.delta, own.grown = own.delta[:0], own.grown[:0]
	for _, o := range own.offers {
		own.addSpans(g, o, symbols)
	}
	own.offers = own.offers[:0]
	*a = own
}

func (a *absorber) addSpans(g *growing, o offer, symbols *term.Symbols) {
	line, tuple, w := &g.lines[o.tuple], o.rows[:g.layout.Keys], g.layout.Width
	known := line.spans()
	a.fresh = a.fresh[:0]
	for rows := o.rows; len(rows) > 0; rows = rows[w:] {
		a.fresh = known.AppendGaps(a.fresh, storage.SpanOf(rows[:w]))
	}
	if g.table.Shape == lattice.Windows {
		a.dropCovering(g, o.tuple, symbols)
	}
	if len(a.fresh) == 0 {
		return
	}
	for _, s := range a.fresh {
		a.delta = storage.AppendRow(a.delta, tuple, s)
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
