package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file adds what a round of a recursion offers to its table.

// A backlog holds the offers of a large round in shares, by their first values.
// Taking one share at a time keeps the work in the cache, and lets the later
// shares gain from the news of the earlier ones, which saves rounds.
type backlog struct {
	shares [16]Rows
	words  int
	next   int
}

// manyOffers is the number of rows from which a round is shared out.
const manyOffers = 4 * chunkRows

func (b *backlog) add(chunks [][]Term, width int) {
	for i := range b.shares {
		b.shares[i].width = width
	}
	for _, rows := range chunks {
		for b.words += len(rows); len(rows) > 0; rows = rows[width:] {
			// Neighbours stay together, whether they are numbers or atoms.
			b.shares[uint64(rows[0]>>(tagBits+9)^rows[0]>>(nameShift+9))%uint64(len(b.shares))].Add(rows[:width]...)
		}
	}
}

// take removes and returns the next shares, until they are worth a round.
func (b *backlog) take(width int) (chunks [][]Term) {
	for before := b.words; b.words > 0 && before-b.words < manyOffers*width; b.next = (b.next + 1) % len(b.shares) {
		share := b.shares[b.next].chunks()
		chunks, b.words, b.shares[b.next] = append(chunks, share...), b.words-countWords(share), Rows{}
	}
	return chunks
}

// isOffered reports whether g has rows to absorb.
func (g *growing) isOffered() bool { return len(g.offered.last) > 0 || g.backlog.words > 0 }

// takeOffers returns rows that were offered, sorted and merged.
func (e *Engine) takeOffers(g *growing, s *sorter) []Term {
	l := g.layout
	defer g.offered.reset(l.width)
	if s.width = l.width; len(g.offered.full) == 0 && g.backlog.words == 0 {
		s.sort(g.offered.last, l.order())
		return l.merge(g.offered.last)
	}
	chunks := g.offered.chunks()
	if l.keys > 0 && (g.backlog.words > 0 || countWords(chunks) > 2*manyOffers*l.width) {
		g.backlog.add(chunks, l.width)
		chunks = g.backlog.take(l.width)
	}
	return e.merge(chunks, l, l.order())
}

// absorb adds rows that were offered, and makes what is new in them the news.
func (e *Engine) absorb(g *growing, s *sorter) {
	g.news, g.grown = g.news[:0], g.grown[:0]
	if rows := e.takeOffers(g, s); g.layout.timed {
		e.absorbTimed(g, rows)
	} else {
		g.absorbTimeless(rows)
	}
	if g.searched {
		e.file(g, g.news)
	}
}

func (g *growing) absorbTimeless(rows []Term) {
	l := g.layout
	for row := range slices.Chunk(rows, l.width) {
		switch n, isNew := g.tuples.add(row[:l.keys]); {
		case isNew && l.join != nil:
			g.grades, g.news = append(g.grades, row[l.keys]), append(g.news, row...)
		case isNew:
			g.news = append(g.news, row...)
		case l.join != nil:
			if grade := l.join(g.grades[n], row[l.keys]); grade != g.grades[n] {
				g.grades[n], g.news = grade, append(append(g.news, row[:l.keys]...), grade)
			}
		}
	}
}

// An absorber adds spans to the timelines of some tuples. Several may work at once.
type absorber struct {
	offers              []offer
	news, grown         []Term
	spare, fresh, union lattice.Timeline
}

// An offer is the rows for one tuple.
type offer struct {
	tuple int
	rows  []Term
}

func (e *Engine) absorbTimed(g *growing, rows []Term) {
	l, absorbers := g.layout, g.absorbers
	if len(rows) < chunkRows || g.table.Shape == lattice.Windows {
		absorbers = absorbers[:1]
	}
	for at := 0; at < len(rows); {
		run := rows[at : at+runLength(rows[at:], l.width, l.keys)]
		n, isNew := g.tuples.add(run[:l.keys])
		if isNew {
			g.lines = append(g.lines, growingLine{})
		}
		a := &absorbers[at*len(absorbers)/len(rows)]
		a.offers, at = append(a.offers, offer{n, run}), at+len(run)
	}
	if len(absorbers) == 1 {
		absorbers[0].run(g, e.Symbols)
	} else {
		e.parallel(len(absorbers), func(_, i int) { absorbers[i].run(g, e.Symbols) })
	}
	g.news, g.grown, absorbers[0].news, absorbers[0].grown = absorbers[0].news, absorbers[0].grown, g.news, g.grown
	for _, a := range absorbers[1:] {
		g.news, g.grown = append(g.news, a.news...), append(g.grown, a.grown...)
	}
}

func (a *absorber) run(g *growing, symbols *Symbols) {
	own := *a // so that cores do not write to one cache line
	own.news, own.grown = own.news[:0], own.grown[:0]
	for _, o := range own.offers {
		own.addSpans(g, o, symbols)
	}
	own.offers = own.offers[:0]
	*a = own
}

func (a *absorber) addSpans(g *growing, o offer, symbols *Symbols) {
	line, tuple, w := &g.lines[o.tuple], o.rows[:g.layout.keys], g.layout.width
	known := line.spans()
	a.fresh = a.fresh[:0]
	for rows := o.rows; len(rows) > 0; rows = rows[w:] {
		a.fresh = known.AppendGaps(a.fresh, spanOf(rows[:w]))
	}
	if g.table.Shape == lattice.Windows {
		a.dropCovering(g, o.tuple, symbols)
	}
	if len(a.fresh) == 0 {
		return
	}
	for _, s := range a.fresh {
		a.news = appendRow(a.news, tuple, s)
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
			a.grown = appendRow(a.grown, tuple, s)
		}
	}
}

// dropCovering takes out of the fresh anchors of tuple n those whose window
// covers a known one. A recursion that only widens windows then ends.
func (a *absorber) dropCovering(g *growing, n int, symbols *Symbols) {
	arity, tuple := g.table.Arity, g.tuples.tuple(n)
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
		a.union = a.union[:0]
		for _, anchors := range g.lines[other].spans() {
			if r := symbols.scale.Redundant(f, symbols.family(columns[arity:], anchors)); !r.Empty() {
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
