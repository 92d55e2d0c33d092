package runtime

import (
	"cmp"
	"context"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// A Query is a goal whose answers are printed.
type Query struct {
	Text    string
	Site    int
	Start   Label // it takes a tuple of the values that are given and the listed variables, with four places for a period
	Columns []Column
	// Deepens marks a query that is true if it is true of a part of the model.
	Deepens bool
}

// A Column is a variable that a query lists, or the two ends of a period.
type Column struct {
	Name    string
	EndName string // of the second of two end variables
	Use     lattice.Use
	Clock   bool // its numbers are times
	Lattice int  // of a grade
}

// An answer is what a solution says of a query's columns.
type answer struct {
	cells []cell
	times []int // the numbers of the place holders that are the zone's variables
	zone  solver.Zone
}

// A cell is a value with place holders, or else a range or a period.
type cell struct {
	value  Term // Unknown for the others
	span   lattice.Span
	window *lattice.Family // a window that slides, in place of span
}

// Answers returns the distinct answers of a query, sorted.
func (e *Engine) Answers(ctx context.Context, query int) ([]Answer, error) {
	all, _, err := e.FirstAnswers(ctx, query, 0)
	return all, err
}

// FirstAnswers is like Answers, but if limit is above 0 it stops at so many
// solutions, and reports whether it did. A query that was planned to take values must be given them.
func (e *Engine) FirstAnswers(ctx context.Context, query, limit int, given ...Term) (all []Answer, stopped bool, err error) {
	err = e.run(ctx, func() {
		q := &e.program.Queries[query]
		e.active, e.given = q.Site, given
		solve := e.solveQuery
		if q.Deepens {
			solve = e.solveDeepening
		}
		answers := solve(q, limit)
		stopped = limit > 0 && len(answers) >= limit && len(q.Columns) > 0
		e.checkAnswers(answers)
		for column := range q.Columns {
			answers = e.reduceColumn(q, answers, column)
		}
		answers = e.dropExceeded(q, e.reduceTimes(q, answers))
		slices.SortFunc(answers, e.compareAnswers)
		for _, a := range answers {
			all = append(all, e.describe(q, a))
		}
		all = slices.CompactFunc(all, func(a, b Answer) bool {
			return slices.EqualFunc(a, b, func(x, y Binding) bool { return x.Name == y.Name && x.IsRange == y.IsRange && x.Text == y.Text })
		})
	})
	return all, stopped, err
}

func (e *Engine) solveQuery(q *Query, limit int) (answers []answer) {
	m := e.newMachine(nil)
	goal, args := m.start(q)
	seen := map[string]bool{}
	var key []byte
	var fault *Error
	doubted := 0
	m.survey(q.Site, goal, term.Nil, func() bool {
		if m.doubt() != nil { // one proof makes up for that, if no variable is listed
			fault, doubted = cmp.Or(fault, m.doubt()), doubted+1
			return len(q.Columns) == 0 && doubted < maxDoubts
		}
		for _, a := range m.answers(q, args) {
			if key = a.appendKey(key[:0], -1); !seen[string(key)] {
				seen[string(key)], answers = true, append(answers, a)
			}
		}
		return len(q.Columns) > 0 && (limit == 0 || len(answers) < limit)
	})
	if fault != nil && (len(q.Columns) > 0 || len(answers) == 0) {
		panic(fault)
	}
	return answers
}

// answers describes the present solution. A window may take more than one answer.
func (m *Machine) answers(q *Query, args []Term) []answer {
	e, c := m.engine, camera{machine: m}
	answers := []answer{{cells: make([]cell, len(q.Columns))}}
	var ends []Term
	for i, column := range q.Columns {
		cells := []cell{{}}
		switch column.Use {
		case lattice.AsLongest:
			cells = m.longestPlaces(q.Site, period(args))
		case lattice.AsNarrowest:
			cells = cells[:0]
			for _, f := range e.line.Scale.AppendFamilies(nil, m.extremes(q.Site, period(args)), e.line.Bounds) {
				cells = append(cells, cell{window: &f})
			}
		default:
			cells[0].value = c.value(args[0], 0)
		}
		if column.Use >= lattice.AsLongest {
			ends = append(ends, args[0], args[2])
		}
		args = args[column.Use.Width():]
		answers = withCells(answers, i, cells)
	}
	s := c.finish(term.Nil)
	m.checkApart(q.Site, c.vars, ends)
	for i := range answers {
		answers[i].times, answers[i].zone = s.times, s.zone
	}
	return answers
}

// longestPlaces returns the longest periods that p may be. If its length has a bound, one slides from place to place.
func (m *Machine) longestPlaces(site int, p period) (cells []cell) {
	scale, hull := m.engine.line.Scale, m.span(site, p).Period()
	start, end := m.endpoints(site, p)
	if start.time == solver.Zero || end.time == solver.Zero {
		return []cell{{span: hull}}
	}
	zone := m.network.Project(end.time, start.time)
	length := zone.Difference(0, 1).Hi
	if !length.Finite() || length >= scale.AddHi(zone.Range(0).Hi, -zone.Range(1).Lo) {
		return []cell{{span: hull}}
	}
	if length += end.offset - start.offset; scale.IsDense() || !hull.Lo.Finite() || !hull.Hi.Finite() || hull.Hi-length-hull.Lo > maxListed {
		m.engine.fail(site, "the longest period here slides through %s, over too many places to list; ask with at, or with [T,T+D]",
			m.engine.line.AppendSpan(nil, hull))
	}
	m.engine.reserve(8 * int(hull.Hi-length-hull.Lo))
	for lo := hull.Lo; lo+length <= hull.Hi; lo++ {
		cells = append(cells, cell{span: lattice.Span{Lo: lo, Hi: lo + length}})
	}
	return cells
}

// withCells returns each answer with each of cells in a column.
func withCells(answers []answer, column int, cells []cell) (all []answer) {
	for _, a := range answers {
		for _, c := range cells {
			if len(cells) > 1 {
				a.cells = slices.Clone(a.cells)
			}
			a.cells[column] = c
			all = append(all, a)
		}
	}
	return all
}

// checkApart refuses an answer whose longest or narrowest period depends on an open time.
func (m *Machine) checkApart(site int, times []solver.Var, ends []Term) {
	for _, end := range ends {
		if end = m.Deref(end); !end.IsVar() {
			continue
		}
		for _, time := range times {
			if _, tighter := m.engine.tighterDifference(m.network.Project(time, m.timeOf(end)), 0, 1); tighter {
				m.engine.fail(site, "a period in this query depends on a time that is not fixed; give that time a value, or use maximal")
			}
		}
	}
}

// tighterDifference returns the range of variable i minus variable j of a zone,
// and whether that says more than their own ranges do.
func (e *Engine) tighterDifference(z solver.Zone, i, j int) (lattice.Span, bool) {
	scale, a, b := e.line.Scale, z.Range(i).Period(), z.Range(j).Period()
	d := z.Difference(i, j).Period()
	return d, !d.Covers(lattice.Span{Lo: scale.AddLo(a.Lo, -b.Hi), Hi: scale.AddHi(a.Hi, -b.Lo)})
}

func compareSpans(a, b lattice.Span) int {
	return cmp.Or(cmp.Compare(a.Lo, b.Lo), cmp.Compare(a.Hi, b.Hi))
}

// spanOfCell returns the times that a cell stands for, if it is a time, a range or a period.
func (e *Engine) spanOfCell(a answer, column int) (lattice.Span, bool) {
	switch c := a.cells[column]; {
	case c.window != nil:
		scale := e.line.Scale
		return lattice.Span{Lo: scale.Window(*c.window, c.window.Anchors.Lo).Lo, Hi: scale.Window(*c.window, c.window.Anchors.Hi).Hi}, true
	case c.value == term.Unknown:
		return c.span, true
	case e.timeIndex(a, c.value) >= 0:
		return a.zone.Range(e.timeIndex(a, c.value)).Period(), true
	default:
		n, isNumber := e.Symbols.Number(c.value)
		t, err := n.Ticks(e.line.Scale)
		return lattice.Span{Lo: t, Hi: t}, isNumber && err == nil && t.Finite() && n.Kind == term.KindInstant == e.line.Scale.IsCalendar()
	}
}

// spanOfPeriod returns the points that a value in an answer may have, if it is a period.
func (e *Engine) spanOfPeriod(a answer, t Term) (lattice.Span, bool) {
	p, isPeriod := periodOf(term.View{Symbols: e.Symbols}, t)
	if !isPeriod || !e.line.Scale.IsDense() && (len(a.times) == 0 && e.Symbols.Key(t) != term.Cons) {
		return lattice.Span{}, false
	}
	var ends [2]lattice.Span
	for i := range ends {
		if time := e.timeIndex(a, p[2*i]); time >= 0 {
			ends[i] = a.zone.Range(time)
		} else if at, err := e.Symbols.Ticks(p[2*i]); err == nil {
			ends[i] = lattice.Span{Lo: at, Hi: at}
		} else {
			return lattice.Span{}, false
		}
	}
	scale := e.line.Scale
	return lattice.Span{Lo: scale.LeanLo(ends[0].Lo, int(p[1].Small())), Hi: scale.LeanHi(ends[1].Hi, int(p[3].Small()))}, true
}

// placeHolder returns the number of the variable that t stands for, or -1.
func (e *Engine) placeHolder(t Term) int {
	if functor, args, ok := e.Symbols.Decompose(t); ok && functor.Name() == term.AtomVariable {
		return int(args[0].Small())
	}
	return -1
}

// timeIndex returns which variable of a's zone t stands for, or -1.
func (e *Engine) timeIndex(a answer, t Term) int { return slices.Index(a.times, e.placeHolder(t)) }

func (e *Engine) compareAnswers(a, b answer) int {
	for column := range a.cells {
		x, y := a.cells[column].value, b.cells[column].value
		if x.IsAtom() && y.IsAtom() || x.IsSmall() && y.IsSmall() { // most cells are such
			if x == y {
				continue
			}
			return e.Symbols.Compare(x, y)
		}
		s, aIsTime := e.spanOfCell(a, column)
		t, bIsTime := e.spanOfCell(b, column)
		if first, isPeriod := e.spanOfPeriod(a, x); isPeriod {
			if second, isPeriod := e.spanOfPeriod(b, y); isPeriod && first != second {
				return compareSpans(first, second)
			}
		}
		switch {
		case aIsTime && bIsTime && s != t:
			return compareSpans(s, t)
		case aIsTime && bIsTime:
			continue
		case aIsTime:
			x = e.Symbols.Time(e.line.Scale.Floor(s.Lo))
		case bIsTime:
			y = e.Symbols.Time(e.line.Scale.Floor(t.Lo))
		}
		if order := e.Symbols.Compare(x, y); order != 0 {
			return order
		}
	}
	for i := range min(len(a.times), len(b.times)) {
		for j := range i + 1 {
			if order := cmp.Or(compareSpans(a.zone.Range(i), b.zone.Range(i)), compareSpans(a.zone.Difference(i, j), b.zone.Difference(i, j))); order != 0 {
				return order
			}
		}
	}
	return 0
}
