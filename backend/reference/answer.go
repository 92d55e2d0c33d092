package reference

import (
	"cmp"
	"slices"
	"strings"

	"github.com/taclp/taclpc/lattice"
)

// lines returns the answers of q as section 6 prints them.
func (e *engine) lines(q *query) ([]string, error) {
	rows, err := e.answers(q)
	switch {
	case err != nil:
		return nil, err
	case len(rows) == 0:
		return []string{"false"}, nil
	case len(q.listed) == 0:
		return []string{"true"}, nil
	}
	column := joinedColumn(q, e.essential(q, rows))
	if column >= 0 {
		rows = e.join(rows, column)
	}
	var answers []printed
	for _, r := range e.essential(q, rows) {
		answers = append(answers, printed{r, e.print(q, r)})
	}
	return e.sorted(answers), nil
}

// essential leaves out each answer that another one includes.
func (e *engine) essential(q *query, rows []row) []row {
	// Distinct answers without an open part include no other, and are often many.
	var wide []int
	for i, r := range rows {
		if len(q.grades) > 0 || r.zone.size > 1 || len(leaves[hole](r.columns...)) > 0 {
			wide = append(wide, i)
		}
	}
	var kept []row
	for i, r := range rows {
		if !slices.ContainsFunc(wide, func(j int) bool {
			return j != i && e.includes(q, rows[j], r) && (j < i || !e.includes(q, r, rows[j]))
		}) {
			kept = append(kept, r)
		}
	}
	return kept
}

// includes reports whether outer says all that inner does. A range that has no
// end prints as reaching inf, so it includes that value too.
func (e *engine) includes(q *query, outer, inner row) bool {
	// Each dimension of outer is a dimension of inner plus an offset.
	dims, offsets := make([]int, outer.zone.size), make([]lattice.Time, outer.zone.size)
	holes := map[hole]string{}
	var fits func(general, special term) bool
	fits = func(general, special term) bool {
		switch general := general.(type) {
		case hole:
			if _, seen := holes[general]; !seen {
				holes[general] = keyOf(special)
			}
			return holes[general] == keyOf(special)
		case slot:
			dim, open := special.(slot)
			ticks, isPoint := e.point(special)
			dims[general], offsets[general] = int(dim), cmp.Or(infiniteTicks(special), ticks)
			return open || isPoint || infiniteSign(special) != 0
		case *compound:
			args, ok := argsOf(special, general.name, len(general.args))
			return ok && slices.EqualFunc(general.args, args, fits)
		}
		return general == special
	}
	for i, general := range outer.columns {
		special := inner.columns[i]
		lowerGrade := q.grades[q.listed[i]] != nil && isGround(general) && isGround(special) && q.grades[q.listed[i]].below(special, general)
		if !lowerGrade && !e.lastsLonger(q, i, outer, inner) && !fits(general, special) {
			return false
		}
	}
	for i, a := range offsets {
		for j, b := range offsets {
			if a == b && !a.Finite() {
				continue
			}
			if e.scale.AddHi(e.scale.AddHi(a, -b), inner.zone.bound(dims[i], dims[j])) > outer.zone.bound(i, j) &&
				a != -lattice.Inf && b != lattice.Inf {
				return false
			}
		}
	}
	return true
}

func isGround(t term) bool { return len(leaves[hole](t))+len(leaves[slot](t)) == 0 }

// lastsLonger reports whether a column of outer has a longest period, or an end of one, that takes in that of inner.
// Of a grade and a period, a query gives "each pair that no other exceeds in both".
func (e *engine) lastsLonger(q *query, column int, outer, inner row) bool {
	a, isKnown := e.extent(outer, outer.columns[column])
	b, bothKnown := e.extent(inner, inner.columns[column])
	return len(q.grades) > 0 && isKnown && bothKnown && slices.ContainsFunc(q.periods, func(p reduced) bool {
		ends := leaves[*variable](p.written)
		isStart, isEnd := ends[0] == q.listed[column], ends[len(ends)-1] == q.listed[column]
		return p.longest && (isStart || isEnd) && (!isStart || a.Lo <= b.Lo) && (!isEnd || a.Hi >= b.Hi)
	})
}

// joinedColumn returns the variable whose values are joined into ranges, or -1:
// "the query's only variable that is open in some answer, or, when none is
// open, its only variable inside an annotation".
func joinedColumn(q *query, rows []row) int {
	var open []int
	for i := range q.listed {
		if slices.ContainsFunc(rows, func(r row) bool { return len(leaves[slot](r.columns[i])) > 0 }) {
			open = append(open, i)
		}
	}
	switch {
	case len(open) == 1:
		return open[0]
	case len(open) == 0 && len(q.annotating) == 1:
		return slices.Index(q.listed, q.annotating[0])
	}
	return -1
}

// join merges the rows that differ only in the times of one column.
func (e *engine) join(rows []row, column int) []row {
	var merged relation
	for _, r := range rows {
		if ticks, ok := e.point(r.columns[column]); ok && r.zone.size == 1 {
			r.columns = slices.Clone(r.columns)
			r.columns[column], r.zone = slot(1), r.zone.resize(2).limit(1, 0, ticks).limit(0, 1, -ticks)
		}
		merged.add(r)
	}
	var joined []row
	for r := range merged.rows() {
		s, columns := e.restore(r)
		joined = append(joined, s.capture(s.resolveAll(columns)))
	}
	return joined
}

func (e *engine) writer() *writer {
	return &writer{line: lattice.Line{Scale: e.scale}, operators: e.source.Operators}
}

// print writes one answer: each variable's value or range, and then the differences that say more.
func (e *engine) print(q *query, r row) string {
	w, names := e.writer(), make([]string, r.zone.size)
	times := lattice.Line{Scale: e.scale, Clock: e.source.HasClock}
	var parts []string
	for i, v := range q.listed {
		if dim, ok := r.columns[i].(slot); ok {
			names[dim] = v.name
		} else {
			w.line.Clock = v.timed && e.source.HasClock
			parts = append(parts, v.name+" = "+w.term(r.columns[i], argumentPriority))
		}
		for _, dim := range leaves[slot](r.columns[i]) {
			if names[dim] == "" {
				names[dim] = w.term(dim, operandPriority)
			}
			parts = append(parts, names[dim]+describe(times, r.zone.span(int(dim), 0)))
		}
	}
	numbers := lattice.Line{Scale: lattice.Discrete}
	if e.scale.IsDense() {
		numbers.Scale = lattice.Dense
	}
	for later := 2; later < r.zone.size; later++ {
		for earlier := 1; earlier < later; earlier++ {
			a, b := r.zone.span(earlier, 0), r.zone.span(later, 0)
			implied := lattice.Span{Lo: e.scale.AddLo(b.Lo, -a.Hi), Hi: e.scale.AddHi(b.Hi, -a.Lo)}
			if difference := r.zone.span(later, earlier); difference != implied {
				parts = append(parts, names[later]+"-"+names[earlier]+describe(numbers, difference))
			}
		}
	}
	return strings.Join(parts, ", ")
}

func describe(line lattice.Line, span lattice.Span) string {
	if span.Lo == span.Hi && !line.Scale.IsOpen(span.Lo) {
		return " = " + string(line.AppendTime(nil, span.Lo))
	}
	return " in " + string(line.AppendSpan(nil, span))
}

// A printed is a line of output, with the row by which it is sorted.
type printed struct {
	row
	text string
}

// sorted returns the distinct lines in order of their columns, from left to right.
func (e *engine) sorted(lines []printed) []string {
	slices.SortFunc(lines, func(a, b printed) int {
		for i := range a.columns {
			if c := e.compareColumns(a.row, b.row, a.columns[i], b.columns[i]); c != 0 {
				return c
			}
		}
		return cmp.Compare(a.text, b.text)
	})
	var texts []string
	for _, line := range lines {
		texts = append(texts, line.text)
	}
	return slices.Compact(texts)
}

// compareColumns is the standard order, in which "a range or a period sorts by its start and then by its end".
func (e *engine) compareColumns(rowA, rowB row, a, b term) int {
	if x, ok := e.extent(rowA, a); ok {
		if y, ok := e.extent(rowB, b); ok && isCompound(a) == isCompound(b) {
			return cmp.Or(cmp.Compare(x.Lo, y.Lo), cmp.Compare(x.Hi, y.Hi))
		}
	}
	start := func(r row) func(term) term {
		return func(t term) term {
			if dim, ok := t.(slot); ok {
				return e.time(e.scale.Floor(r.zone.span(int(dim), 0).Lo))
			}
			return t
		}
	}
	return order(rewrite(a, start(rowA)), rewrite(b, start(rowB)))
}

// extent returns the ticks that a time, a range or a period in r reaches over.
func (e *engine) extent(r row, t term) (lattice.Span, bool) {
	if dim, ok := t.(slot); ok {
		return r.zone.span(int(dim), 0), true
	}
	if b, ok := brackets(t); ok {
		lo, loOK := e.extent(r, b.lo)
		hi, hiOK := e.extent(r, b.hi)
		if b.openLo {
			lo.Lo = e.scale.Above(lo.Lo)
		}
		if b.openHi {
			hi.Hi = e.scale.Below(hi.Hi)
		}
		return lattice.Span{Lo: lo.Lo, Hi: hi.Hi}, loOK && hiOK
	}
	ticks, ok := e.point(t)
	ticks = cmp.Or(infiniteTicks(t), ticks)
	return lattice.Span{Lo: ticks, Hi: ticks}, ok || !ticks.Finite()
}
