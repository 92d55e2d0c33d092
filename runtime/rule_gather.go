package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A Gather collects all the solutions of a goal as rows, and reduces them to
// other rows: what no single solution says. Both engines use it. The rows that
// a method returns are valid until the next solution is added.
type Gather struct {
	engine  *Engine
	rows    storage.Rows
	order   storage.Sorter
	spans   lattice.Timeline
	reduced []Term
	changes []Term
	total   accumulator
	inputs  []Term // of the last aggregate

	isReduced bool // its solutions are no longer needed

	// Of a search in rounds: how many it has had, and the stretch of the last. Of a deadline: what it measures from, and how much.
	round         int
	stretch       [2]Term
	start, wanted lattice.Time

	keeps   bool // as its run does
	lookout lookout
	memo    *solutionsByKey
}

// Gather returns an empty collection of rows of the given width. Each that the rules
// of a component use has its own number.
func (r *Run) Gather(number, width int) *Gather {
	for len(r.gathers) <= number {
		r.gathers = append(r.gathers, &Gather{engine: r.engine, keeps: r.keeps})
	}
	g := r.gathers[number]
	// Several aggregates of one large group pass its room on.
	if before := r.gathers[max(number, 1)-1]; before.isReduced && cap(before.rows.Last) > max(cap(g.rows.Last), storage.ChunkRows) {
		g.rows.Last, before.rows.Last = before.rows.Last, g.rows.Last
	}
	g.isReduced = false
	g.rows.Reset(width)
	g.round = 0
	return g
}

// Gathered returns a collection as it stands.
func (r *Run) Gathered(number int) *Gather { return r.gathers[number] }

// Cached returns the rows of the last aggregate, if it had the same inputs.
// If not, the caller is to add the solutions and take the aggregate.
func (g *Gather) Cached(lo, hi lattice.Time, inputs ...Term) (rows []Term, ok bool) {
	if n := len(inputs); len(g.inputs) == n+2 && storage.SameStart(g.inputs, inputs) && storage.SpanOf(g.inputs) == (lattice.Span{Lo: lo, Hi: hi}) {
		return g.reduced, true
	}
	g.inputs = storage.AppendRow(g.inputs[:0], inputs, lattice.Span{Lo: lo, Hi: hi})
	return nil, false
}

// Add adds a solution without a time.
func (g *Gather) Add(row ...Term) { g.rows.Add(row...) }

// AddSpan adds a solution that holds from lo to hi.
func (g *Gather) AddSpan(lo, hi lattice.Time, tuple ...Term) {
	if s := (lattice.Span{Lo: lo, Hi: hi}).Period(); !s.Empty() {
		g.rows.Widen()
		g.rows.AddSpan(s.Lo, s.Hi, tuple...)
	}
}

// AddWindows adds a solution that holds somewhere in each of some windows.
func (g *Gather) AddWindows(site int, windows lattice.Extremes, tuple ...Term) {
	g.engine.addWindows(&g.rows, site, windows, tuple)
}

func (g *Gather) merged(l storage.Layout) []Term {
	if len(g.rows.Full) > 0 {
		// The room stays for the next solutions.
		g.rows.Last, g.rows.Full = g.engine.pool.Sorted(g.rows.Chunks(), l.Width, l.Order()), nil
		return l.Coalesce(g.rows.Last)
	}
	g.order.Width = l.Width
	g.order.Sort(g.rows.Last, l.Order())
	return l.Coalesce(g.rows.Last)
}

// Longest returns each tuple with each of its longest periods.
func (g *Gather) Longest() []Term {
	return g.merged(storage.Layout{Width: g.rows.Width, Keys: g.rows.Width - 2, Timed: true})
}

// Gaps returns the longest periods from lo to hi that no solution touches.
func (g *Gather) Gaps(lo, hi lattice.Time) []Term {
	g.spans = g.spans[:0]
	for rows := g.Longest(); len(rows) > 0; rows = rows[2:] {
		g.spans = append(g.spans, storage.SpanOf(rows[:2]))
	}
	held := len(g.spans)
	g.spans = g.spans.AppendGaps(g.spans, lattice.Span{Lo: lo, Hi: hi}.Period())
	g.reduced = g.reduced[:0]
	for _, gap := range g.spans[held:] {
		g.reduced = storage.AppendRow(g.reduced, nil, gap)
	}
	return g.reduced
}

// Greatest returns each tuple with the least upper bound of its grades.
func (g *Gather) Greatest(site int) []Term {
	w, e := g.rows.Width, g.engine
	return e.dropBottoms(site, w, w-1, g.merged(storage.Layout{Width: w, Keys: w - 1, Join: func(a, b Term) Term {
		e.aboveBottom(site, a)
		e.aboveBottom(site, b)
		return e.JoinGrades(site, a, b)
	}}))
}

// Narrowest returns each tuple with each family of its narrowest windows. With
// a site, one that is only a limit is an error there.
func (g *Gather) Narrowest(site int) []Term {
	w, symbols := g.rows.Width, g.engine.Symbols
	arity := w - WindowColumns - 2
	g.reduced = g.reduced[:0]
	var few [4]lattice.Family
	families := few[:0]
	for rows := g.Longest(); len(rows) > 0; {
		run := rows[:storage.RunLength(rows, w, arity)]
		rows, families = rows[len(run):], families[:0]
		for row := range slices.Chunk(run, w) {
			families = append(families, symbols.Family(row[arity:], storage.SpanOf(row)))
		}
		for _, f := range symbols.Scale.Narrowest(families) {
			if !f.Attained() && site != noSite {
				g.engine.fail(site, "there is no narrowest window here: inside each lies another")
			}
			g.reduced = symbols.AppendFamily(append(g.reduced, run[:arity]...), f)
		}
	}
	return g.reduced
}

// NarrowingSite returns the site for Narrowest. A goal that only has to cover a window can do with a limit.
func NarrowingSite(site int, relation lattice.Relation) int {
	if relation == lattice.Equals {
		return site
	}
	return noSite
}

// Aggregate returns each result with each longest period, from lo to hi, in which
// it is the result. The last value of a solution is the one that is aggregated, and some aggregations read the one before it too.
func (g *Gather) Aggregate(site int, op Aggregation, lo, hi lattice.Time) []Term {
	if op.Measures() {
		return g.measure(site, op)
	}
	// Solutions need no order, and a repeat does not change an extreme.
	w, rows := g.rows.Width, g.rows.Last
	if g.order.Width = w; len(g.rows.Full) > 0 || op != Min && op != Max && g.order.MayRepeat(rows, w-2) {
		rows = g.Longest()
	}
	within := lattice.Span{Lo: lo, Hi: hi}.Period()
	// A change is a time, 1 for a solution that starts then or -1 for one that has just ended, and its one or two values.
	changes, total, values := g.changes[:0], &g.total, op.operands()
	total.reset(g.engine, site, op)
	for ; len(rows) > 0; rows = rows[w:] {
		s, own := storage.SpanOf(rows[:w]).Meet(within), rows[w-2-values:w-2]
		switch {
		case s.Empty():
			continue
		case s == within:
			total.keep(operandOf(own))
		case s.Lo == within.Lo:
			total.add(operandOf(own), 1)
		default:
			changes = append(append(changes, Term(s.Lo), 1), own...)
		}
		if s.Hi < within.Hi {
			changes = append(append(changes, Term(s.Hi+1), -1), own...)
		}
	}
	g.changes, g.order.Width, g.isReduced = changes, 2+values, true
	g.order.Sort(changes, storage.FirstColumns(1))
	g.reduced = g.reduced[:0]
	for s := within; ; s.Lo = s.Hi + 1 {
		for ; len(changes) > 0 && changes[0] == Term(s.Lo); changes = changes[2+values:] {
			total.add(operandOf(changes[2:2+values]), int(changes[1]))
		}
		if s.Hi = within.Hi; len(changes) > 0 {
			s.Hi = lattice.Time(changes[0]) - 1
		}
		if result, n := total.result(), len(g.reduced); n > 0 && g.reduced[n-3] == result && g.reduced[n-1] == Term(s.Lo-1) {
			g.reduced[n-1] = Term(s.Hi)
		} else if result != term.Unknown {
			g.reduced = append(g.reduced, result, Term(s.Lo), Term(s.Hi))
		}
		if len(changes) == 0 {
			return g.reduced
		}
	}
}

// forgetGathers is for when what they have cached is out of date, or one may have been broken off.
func (r *Run) forgetGathers() {
	for _, g := range r.gathers {
		g.inputs, g.lookout.direction = g.inputs[:0], 0
		if g.memo != nil {
			g.memo.group = nil
		}
	}
}
