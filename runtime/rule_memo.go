package runtime

import (
	"cmp"
	"slices"
	"sort"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A Memo describes goals of a rule whose solutions depend only on a key. They are found once for each key and sorted,
// so that the comparisons which follow are binary searches. A value that cannot be compared is an error at once.
type Memo struct {
	Site int
	// Limits are in the order of their columns, with which a row starts. Those that ask for equality come first.
	Limits []Limit
	// Any says that one row is enough.
	Any bool
	// Aggregates says that in place of the rows it gives one, with their Aggregation.
	Aggregates  bool
	Aggregation Aggregation
	// Spans says that rows end with a span, and that in place of limits it gets a period, of which it measures how much they cover.
	Spans bool
}

// A Limit compares a column, perhaps after a Shift by a value, with a bound.
type Limit struct {
	Column   int
	Test     lattice.Comparison
	Shift    Shift
	Standard bool // it compares terms in the standard order, and not numbers
}

// A Shift is done to each value that is compared, and not undone on the bound, which would round differently.
type Shift uint8

// The shifts.
const (
	Unshifted Shift = iota
	Plus            // the column plus the value
	Less            // the column less the value
	From            // the value less the column
)

// solutionsByKey holds the solutions for the last key, and for those that took long and came again.
type solutionsByKey struct {
	*Memo
	run   *Run
	key   []Term
	group *group // of that key; nil while its solutions are added
	begun int64  // the steps of the run by then
	spare group
	held  [2]int // the rows of the group that the gather's total has

	costly *storage.Tuples
	groups []*group // for each of those keys; nil until its second time
}

// worthKeeping is the steps from which it pays to keep the solutions for a key.
const worthKeeping = 128

// A group is the distinct solutions for one key, in order.
type group struct {
	symbols *term.Symbols
	rows    []Term
	width   int
	columns []column
	edges   [2]edges      // the starts of its spans, and their ends
	totals  []accumulator // the exact sums up to each multiple of stride
}

type column struct {
	finite Term // one of its numbers, which all can be compared with
	// direction is 1 if it never falls among rows that are equal in the limits before it, -1 if it never rises, and else 0.
	direction int
	trees     [2][]int32 // of the least and of the greatest
}

// Recall reports whether the solutions for a key are known. If not, the caller is to add them.
func (r *Run) Recall(g *Gather, number int, key ...Term) bool {
	if g.memo == nil {
		g.memo = &solutionsByKey{Memo: &r.engine.program.Memos[number], run: r, costly: storage.NewTuples(len(key))}
	}
	m := g.memo
	if m.group != nil && r.keeps && slices.Equal(key, m.key) {
		return true
	}
	m.key, m.group, m.begun, m.held = append(m.key[:0], key...), nil, r.steps(), [2]int{}
	if len(m.groups) > 0 {
		if i := m.costly.Find(key); i >= 0 {
			m.group = m.groups[i]
		}
	}
	return m.group != nil
}

// settle makes a group of the solutions that have been added.
func (m *solutionsByKey) settle(g *Gather) {
	width := g.rows.Width
	rows := g.merged(storage.Layout{Width: width, Keys: choose(m.Spans, width-2, width), Timed: m.Spans})
	m.run.spend(len(rows))
	if m.group = &m.spare; m.run.keeps && m.run.steps()-m.begun >= worthKeeping {
		if i, isNew := m.costly.Add(m.key); isNew {
			m.groups = append(m.groups, nil)
		} else {
			m.group = &group{}
			m.groups[i] = m.group
		}
	}
	s := m.group
	*s = group{symbols: m.run.Symbols, rows: append(s.rows[:0], rows...), width: width, columns: s.columns[:0]}
	for range width {
		s.columns = append(s.columns, column{})
	}
	if len(m.Limits) > 0 {
		m.arrange(s, rows)
	}
}

// arrange sorts a group by value, with the help of a copy of its rows, and finds which way each column goes.
func (m *solutionsByKey) arrange(s *group, rows []Term) {
	n, compared := s.len(), m.Limits[len(m.Limits)-1].Column+1
	order := func(a, b []Term) int { return slices.CompareFunc(a[:compared], b[:compared], s.compare) }
	for i := 1; i < n; i++ {
		if order(s.row(i-1), s.row(i)) > 0 { // their words are not in the order of their values
			sorted := slices.SortedFunc(slices.Chunk(rows, s.width), order)
			s.rows = s.rows[:0]
			for _, row := range sorted {
				s.rows = append(s.rows, row...)
			}
			break
		}
	}
	equal := 0
	for _, l := range m.Limits {
		c, rises, falls := &s.columns[l.Column], false, false
		for i := range n {
			t := s.at(i, l.Column)
			if !l.Standard && t != term.Inf && t != term.NegInf {
				if c.finite = cmp.Or(c.finite, t); t.Tag() != c.finite.Tag() {
					m.run.Compare(m.Site, t, c.finite)
				}
			}
			if l.Column > equal && i > 0 && storage.SameStart(s.row(i-1), s.row(i)[:equal]) {
				o := s.compare(s.at(i-1, l.Column), t)
				rises, falls = rises || o < 0, falls || o > 0
			}
		}
		if c.direction = 1; falls {
			c.direction = choose(rises, 0, -1)
		}
		if l.Column == equal && l.Test == lattice.Equal && l.Shift == Unshifted {
			equal++
		}
	}
}

func choose[T any](condition bool, a, b T) T {
	if condition {
		return a
	}
	return b
}

func (s *group) len() int              { return len(s.rows) / s.width }
func (s *group) row(i int) []Term      { return s.rows[i*s.width:][:s.width] }
func (s *group) at(i, column int) Term { return s.rows[i*s.width+column] }

func (s *group) compare(a, b Term) int {
	if term.BothSmall(a, b) || a.IsInstant() && b.IsInstant() {
		return cmp.Compare(a, b)
	}
	return s.symbols.Compare(a, b)
}

// A probe is a limit with its values.
type probe struct {
	Limit
	shift, bound Term
}

// side returns -1 if a value is too small for p, 1 if it is too great, and 0 if it passes.
func (m *solutionsByKey) side(p *probe, t Term) int {
	switch p.Shift {
	case Plus:
		t = m.run.Apply(m.Site, term.Add, t, p.shift)
	case Less:
		t = m.run.Apply(m.Site, term.Subtract, t, p.shift)
	case From:
		t = m.run.Apply(m.Site, term.Subtract, p.shift, t)
	case Unshifted:
	}
	order := m.group.compare(t, p.bound)
	if !p.Standard && t.Tag() != p.bound.Tag() {
		order = m.run.Compare(m.Site, t, p.bound)
	}
	if p.Test.Holds(order) {
		return 0
	} else if order == 0 {
		order = choose(p.Test == lattice.Less, 1, -1)
	}
	return choose(p.Shift == From, -order, order)
}

// Within returns the solutions that pass the limits of a memo, given the shift and the bound of each.
func (g *Gather) Within(values ...Term) []Term {
	m := g.memo
	if m.group == nil {
		m.settle(g)
	}
	if m.Spans {
		g.reduced = append(g.reduced[:0], m.measure(storage.SpanOf(values)))
		return g.reduced
	}
	var few [4]probe
	s, rest := m.group, few[:0]
	from, to := 0, s.len()
	for i, l := range m.Limits {
		p, c := probe{l, values[2*i], values[2*i+1]}, &s.columns[l.Column]
		if c.finite != term.Unknown && c.finite.Tag() != p.bound.Tag() {
			m.side(&p, c.finite) // the searches may meet only infinite values
		}
		if c.direction == 0 {
			rest = append(rest, p)
			continue
		}
		from += sort.Search(to-from, func(k int) bool { return m.side(&p, s.at(from+k, l.Column))*c.direction >= 0 })
		to = from + sort.Search(to-from, func(k int) bool { return m.side(&p, s.at(from+k, l.Column))*c.direction > 0 })
	}
	rows := s.rows[from*s.width : to*s.width]
	switch {
	case len(rest) > 0:
		g.reduced = m.appendPassing(g.reduced[:0], rest, from, to)
		if rows = g.reduced; m.Aggregates {
			g.total.reset(g.engine, m.Site, m.Aggregation)
			for row := range slices.Chunk(rows, s.width) {
				g.total.keep(m.operand(row))
			}
		}
	case m.Aggregates:
		m.run.spend(m.aggregate(&g.total, from, to))
		rows = nil
	case m.Any:
		rows = rows[:min(len(rows), s.width)]
	}
	if m.run.spend(len(rows)); !m.Aggregates {
		return rows
	}
	if g.reduced = append(g.reduced[:0], g.total.result()); g.reduced[0] == term.Unknown {
		return nil
	}
	return g.reduced
}

// appendPassing appends those of the rows from..to that pass some probes. The row that is likeliest to pass
// the first divides them, and if it fails so do all (a Cartesian tree, as in McCreight's priority search).
func (m *solutionsByKey) appendPassing(found []Term, probes []probe, from, to int) []Term {
	s, first := m.group, &probes[0]
	isGreatest := first.Test&lattice.Greater != 0 != (first.Shift == From)
	for from < to && (!m.Any || len(found) == 0) {
		i := from
		if to-from > 8 {
			if i = s.extreme(first.Column, isGreatest, from, to); m.side(first, s.at(i, first.Column)) == choose(isGreatest, -1, 1) {
				break
			}
		}
		before, after := [2]int{from, i}, [2]int{i + 1, to}
		if i-from > to-i { // so that the recursion stays shallow
			before, after = after, before
		}
		found, from, to = m.appendPassing(found, probes, before[0], before[1]), after[0], after[1]
		if m.run.spend(0); !slices.ContainsFunc(probes, func(p probe) bool { return m.side(&p, s.at(i, p.Column)) != 0 }) {
			found = append(found, s.row(i)...)
		}
	}
	return found
}
