package runtime

import (
	"encoding/binary"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// This file leaves out the answers that others imply, and coalesces ranges.

// appendKey appends bytes that are equal for answers that are alike outside a column.
func (a answer) appendKey(key []byte, except int) []byte {
	word := func(words ...lattice.Time) {
		for _, w := range words {
			key = binary.AppendVarint(key, int64(w))
		}
	}
	for column, c := range a.cells {
		if column == except {
			continue
		}
		if word(lattice.Time(c.value), c.span.Lo, c.span.Hi); c.window != nil {
			f := c.window
			word(f.Anchors.Lo, f.Anchors.Hi, f.Start.Offset, lattice.Time(f.Start.Lean), f.End.Offset, lattice.Time(f.End.Lean))
		}
	}
	for _, n := range a.times {
		word(lattice.Time(n))
	}
	return a.zone.AppendKey(key)
}

// groupBy returns the answers in groups with the same key, in order of first appearance.
func groupBy(answers []answer, key func([]byte, answer) []byte) (groups [][]answer) {
	numbers := map[string]int{}
	var text []byte
	for _, a := range answers {
		text = key(text[:0], a)
		n, seen := numbers[string(text)]
		if !seen {
			n, numbers[string(text)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[n] = append(groups[n], a)
	}
	return groups
}

func groupOutside(answers []answer, column int) [][]answer {
	return groupBy(answers, func(key []byte, a answer) []byte { return a.appendKey(key, column) })
}

// reduceColumn keeps the greatest grades, or the longest or the narrowest periods, of a column.
func (e *Engine) reduceColumn(q *Query, answers []answer, column int) (kept []answer) {
	if q.Columns[column].Use < lattice.AsGrade {
		return answers
	}
	for _, group := range groupOutside(answers, column) {
		var cells []cell
		switch q.Columns[column].Use {
		case lattice.AsGrade:
			cells = e.greatestCells(&e.program.Lattices[q.Columns[column].Lattice], group, column)
		case lattice.AsLongest:
			cells = longestCells(group, column)
		default:
			cells = e.narrowestCells(q.Site, group, column)
		}
		for i, c := range cells {
			if q.Columns[column].EndName != "" { // two ends print alike, open or closed
				cells[i].span = lattice.Span{Lo: e.line.Scale.Floor(c.span.Lo), Hi: e.line.Scale.Ceil(c.span.Hi)}
			}
		}
		kept = append(kept, withCells(group[:1], column, cells)...)
	}
	return kept
}

func (e *Engine) greatestCells(g *Grades, group []answer, column int) (cells []cell) {
	below := func(a, b cell) bool {
		return e.placeHolder(a.value) < 0 && e.placeHolder(b.value) < 0 && e.join(g, a.value, b.value) == b.value
	}
	for _, a := range group {
		if c := a.cells[column]; !slices.ContainsFunc(cells, func(kept cell) bool { return below(c, kept) }) {
			cells = append(slices.DeleteFunc(cells, func(kept cell) bool { return below(kept, c) }), c)
		}
	}
	return cells
}

// dropExceeded leaves out, of the answers of a query with grades and times, each that another exceeds in both.
func (e *Engine) dropExceeded(q *Query, answers []answer) (kept []answer) {
	isGrade := func(c Column) bool { return c.Use == lattice.AsGrade }
	isSpan := func(c cell) bool { return c.value == term.Unknown && c.window == nil }
	if !slices.ContainsFunc(q.Columns, isGrade) || !slices.ContainsFunc(answers, func(a answer) bool { return slices.ContainsFunc(a.cells, isSpan) }) {
		return answers
	}
	varies := func(a answer, column int) bool {
		c := a.cells[column]
		return isSpan(c) && q.Columns[column].Use != lattice.AsNarrowest || isGrade(q.Columns[column]) && e.placeHolder(c.value) < 0
	}
	exceeds := func(a, b answer) bool {
		for column, c := range a.cells {
			switch other := b.cells[column]; {
			case !varies(a, column):
			case isSpan(c) && !c.span.Covers(other.span), !isSpan(c) && e.join(&e.program.Lattices[q.Columns[column].Lattice], c.value, other.value) != c.value:
				return false
			}
		}
		return !slices.Equal(a.cells, b.cells)
	}
	for _, group := range groupBy(answers, func(key []byte, a answer) []byte {
		a.cells = slices.Clone(a.cells)
		for column := range a.cells {
			if varies(a, column) {
				a.cells[column] = cell{}
			}
		}
		return a.appendKey(key, -1)
	}) {
		for _, a := range group {
			if e.poll(); !slices.ContainsFunc(group, func(other answer) bool { return exceeds(other, a) }) {
				kept = append(kept, a)
			}
		}
	}
	return kept
}

func longestCells(group []answer, column int) (cells []cell) {
	slices.SortFunc(group, func(a, b answer) int { return compareSpans(a.cells[column].span, b.cells[column].span) })
	for _, a := range group {
		switch c, last := a.cells[column], len(cells)-1; {
		case last >= 0 && cells[last].span.Lo == c.span.Lo:
			cells[last] = c
		case last < 0 || cells[last].span.Hi < c.span.Hi:
			cells = append(cells, c)
		}
	}
	return cells
}

// maxListed is the greatest number of places of a sliding window that are listed one by one.
const maxListed = 1 << 24

func (e *Engine) narrowestCells(site int, group []answer, column int) (cells []cell) {
	scale := e.line.Scale
	families := make([]lattice.Family, len(group))
	for i, a := range group {
		families[i] = *a.cells[column].window
	}
	for _, f := range scale.Narrowest(families) {
		switch s := f.Anchors; {
		case !f.Attained():
			e.fail(site, "there is no narrowest window here: inside each lies another")
		case s.Lo == s.Hi && !scale.IsOpen(s.Lo), !scale.IsDense() && s.Lo.Finite() && s.Hi.Finite() && s.Hi-s.Lo < maxListed:
			e.reserve(8 * int(s.Hi-s.Lo))
			for anchor := s.Lo; anchor <= s.Hi; anchor++ {
				cells = append(cells, cell{span: scale.Window(f, anchor)})
			}
		default:
			cells = append(cells, cell{window: &f})
		}
	}
	return cells
}

// reduceTimes coalesces the values of the only open time, or leaves out the answers that others include.
func (e *Engine) reduceTimes(q *Query, answers []answer) []answer {
	var open, annotated []int
	for column, c := range q.Columns {
		if slices.ContainsFunc(answers, func(a answer) bool { return e.timeIndex(a, a.cells[column].value) >= 0 }) {
			open = append(open, column)
		}
		if c.Use == lattice.AsTime {
			annotated = append(annotated, column)
		}
	}
	switch {
	case len(open) == 1:
		return e.coalesceRanges(answers, open[0])
	case len(open) == 0 && len(annotated) == 1:
		answers = e.coalesceRanges(answers, annotated[0])
	}
	if !slices.ContainsFunc(answers, func(a answer) bool { return len(a.times) > 0 }) {
		return answers
	}
	return e.dropIncluded(answers, open)
}

// mentions reports whether the value t holds the place holder with number n.
func (e *Engine) mentions(t Term, n int) bool {
	for {
		_, args, isCompound := e.Symbols.Decompose(t)
		if held := e.placeHolder(t); held >= 0 || !isCompound {
			return held == n
		}
		if slices.ContainsFunc(args[:len(args)-1], func(arg Term) bool { return e.mentions(arg, n) }) {
			return true
		}
		t = args[len(args)-1]
	}
}

func (e *Engine) coalesceRanges(answers []answer, column int) (coalesced []answer) {
	var ranges, infinite []answer
	for _, a := range answers {
		s, isTime := e.spanOfCell(a, column)
		if n, _ := e.Symbols.Number(a.cells[column].value); !isTime && n.Infinite() && len(a.times) == 0 {
			infinite = append(infinite, a)
			continue
		}
		holders := 0
		for _, c := range a.cells {
			if len(a.times) > 0 && e.mentions(c.value, a.times[0]) {
				holders++
			}
		}
		if isOpen := e.timeIndex(a, a.cells[column].value) >= 0; !isTime || len(a.times) > 1 || holders > 1 || len(a.times) == 1 && !isOpen {
			coalesced = append(coalesced, a)
			continue
		}
		a.cells[column] = cell{span: s}
		ranges = append(ranges, answer{cells: a.cells})
	}
	reach := map[string]lattice.Span{}
	for _, group := range groupOutside(ranges, column) {
		spans := make([]lattice.Span, len(group))
		for i, a := range group {
			spans[i] = a.cells[column].span
		}
		var cells []cell
		for _, s := range lattice.Join(spans) {
			cells = append(cells, cell{span: s})
		}
		if len(infinite) > 0 {
			reach[string(group[0].appendKey(nil, column))] = cells[0].span.Hull(cells[len(cells)-1].span)
		}
		coalesced = append(coalesced, withCells(group[:1], column, cells)...)
	}
	// A range without an end prints as reaching the infinite value.
	return append(coalesced, slices.DeleteFunc(infinite, func(a answer) bool {
		n, _ := e.Symbols.Number(a.cells[column].value)
		s := reach[string(a.appendKey(nil, column))]
		return n.Sign() < 0 && !s.Lo.Finite() || n.Sign() > 0 && !s.Hi.Finite()
	})...)
}

// dropIncluded leaves out each answer whose times in the columns open lie inside those of another.
func (e *Engine) dropIncluded(answers []answer, open []int) (kept []answer) {
	var comparable []answer
	for _, a := range answers {
		if widened, ok := e.overColumns(a, open); ok && len(open) > 0 {
			comparable = append(comparable, widened)
		} else if len(a.times) > 0 {
			comparable = append(comparable, a)
		} else {
			kept = append(kept, a)
		}
	}
	alike := func(key []byte, a answer) []byte { return answer{cells: a.cells, times: a.times}.appendKey(key, -1) }
	for _, group := range groupBy(comparable, alike) {
		slices.SortStableFunc(group, func(a, b answer) int { return compareSpans(a.zone.Range(0), b.zone.Range(0)) })
		var active []answer
		for _, a := range group {
			e.poll()
			active = slices.DeleteFunc(active, func(b answer) bool {
				passed := b.zone.Range(0).Hi < a.zone.Range(0).Lo
				if passed {
					kept = append(kept, b)
				}
				return passed
			})
			if !slices.ContainsFunc(active, func(b answer) bool { return b.includes(a) }) {
				active = append(slices.DeleteFunc(active, a.includes), a)
			}
		}
		kept = append(kept, active...)
	}
	return kept
}

// includes reports whether a's ranges cover b's, as they print: one without an end reaches inf.
func (a answer) includes(b answer) bool {
	for i := range a.times {
		if !a.zone.Range(i).Period().Covers(b.zone.Range(i).Period()) {
			return false
		}
		for j := range i {
			if !a.zone.Difference(i, j).Period().Covers(b.zone.Difference(i, j).Period()) {
				return false
			}
		}
	}
	return true
}

// overColumns returns a with a zone that has one variable for each of the
// columns open, unless it has other variables, or a value there that is no time.
func (e *Engine) overColumns(a answer, open []int) (answer, bool) {
	network := solver.New(e.line.Scale)
	own := make([]solver.Var, len(a.times))
	for i := range own {
		own[i] = network.NewVar(lattice.Always())
	}
	network.Post(a.zone, own...)
	widened := answer{cells: slices.Clone(a.cells)}
	var variables []solver.Var
	for column, c := range a.cells {
		if !slices.Contains(open, column) {
			for n := range len(a.cells) + len(a.times) {
				if e.mentions(c.value, n) {
					return a, false
				}
			}
			continue
		}
		s, isTime := e.spanOfCell(a, column)
		if !isTime {
			return a, false
		}
		if i := e.timeIndex(a, c.value); i >= 0 {
			variables = append(variables, own[i])
		} else {
			variables = append(variables, network.NewVar(s))
		}
		widened.cells[column].value = e.Symbols.Compound(term.AtomVariable.Functor(1), term.Small(int64(len(widened.times))))
		widened.times = append(widened.times, len(widened.times))
	}
	widened.zone = network.Project(variables...)
	return widened, true
}
