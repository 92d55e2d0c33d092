package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// This file takes an aggregate of any stretch of the rows of a memo, without going through them.

// extreme returns the one of the rows from..to whose column is least, or greatest, by a segment tree.
func (s *group) extreme(column int, isGreatest bool, from, to int) int {
	n, tree := s.len(), &s.columns[column].trees[choose(isGreatest, 1, 0)]
	better := func(i, j int32) int32 {
		return choose(s.compare(s.at(int(i), column), s.at(int(j), column)) > 0 == isGreatest, i, j)
	}
	if *tree == nil {
		*tree = make([]int32, 2*n)
		for i := 2*n - 1; i > 0; i-- {
			if (*tree)[i] = int32(i - n); i < n {
				(*tree)[i] = better((*tree)[2*i], (*tree)[2*i+1])
			}
		}
	}
	best := int32(from)
	for from, to = from+n, to+n; from < to; from, to = (from+1)/2, to/2 {
		if from%2 == 1 {
			best = better(best, (*tree)[from])
		}
		if to%2 == 1 {
			best = better(best, (*tree)[to-1])
		}
	}
	return int(best)
}

func (m *solutionsByKey) operand(row []Term) operand {
	return operandOf(row[len(row)-m.Aggregation.operands():])
}

// stride is the number of rows from one of the totals of a group to the next.
const stride = 16

// aggregate puts into total what the rows from..to give, and returns the steps that took.
func (m *solutionsByKey) aggregate(total *accumulator, from, to int) (steps int) {
	s, op, held := m.group, m.Aggregation, m.held
	add := func(from, to, count int) {
		for i := from; i < to; i++ {
			total.add(m.operand(s.row(i)), count)
			steps++
		}
	}
	// What has no shorter way slides from the last stretch, which is near if they come in order.
	if m.held = [2]int{from, to}; op > Avg && max(from-held[0], held[0]-from)+max(to-held[1], held[1]-to) < to-from {
		add(from, held[0], 1)
		add(held[1], to, 1)
		add(held[0], from, -1)
		add(to, held[1], -1)
		return steps
	}
	total.reset(m.run.engine, m.Site, op)
	switch {
	case op == Count:
		total.count, to = to-from, from
	case to-from <= 2*stride:
	case op == Min, op == Max:
		from = s.extreme(s.width-1, op == Max, from, to)
		to = from + 1
	case op == Sum, op == Avg:
		if s.totals == nil {
			s.totals = m.totals()
		}
		total.merge(&s.totals[to/stride], 1)
		total.merge(&s.totals[from/stride], -1)
		add(from/stride*stride, from, -1)
		from = to / stride * stride
	}
	add(from, to, 1)
	return steps
}

func (m *solutionsByKey) totals() (totals []accumulator) {
	var sum accumulator
	sum.reset(m.run.engine, m.Site, m.Aggregation)
	for i := range m.group.len() + 1 {
		if i%stride == 0 {
			totals, sum.partials = append(totals, sum), slices.Clone(sum.partials)
		}
		if i < m.group.len() {
			sum.add(m.operand(m.group.row(i)), 1)
		}
	}
	return totals
}

// edges are times in order, with the sums of those before each. The sums may wrap round, since only their differences count.
type edges struct{ times, sums []lattice.Time }

// behind returns the sum of the distances from the times before t up to t.
func (e edges) behind(t lattice.Time) lattice.Time {
	n, _ := slices.BinarySearch(e.times, t)
	return lattice.Time(n)*t - e.sums[n]
}

// measure returns the total length of the parts of a group's spans that lie in a period.
func (m *solutionsByKey) measure(within lattice.Span) Term {
	s, scale := m.group, m.run.Symbols.Scale
	ends := func(s lattice.Span) [2]lattice.Time { // whose difference is its length
		return [2]lattice.Time{max(scale.Floor(s.Lo), -scale.Limit()-2), min(scale.Ceil(s.Hi), scale.Limit()+2) + choose[lattice.Time](scale.IsDense(), 0, 1)}
	}
	for side := 0; side < 2 && s.edges[side].sums == nil; side++ {
		e := &s.edges[side]
		for row := range slices.Chunk(s.rows, s.width) {
			e.times = append(e.times, ends(storage.SpanOf(row))[side])
		}
		slices.Sort(e.times)
		e.sums = make([]lattice.Time, len(e.times)+1)
		for i, t := range e.times {
			e.sums[i+1] = e.sums[i] + t
		}
	}
	var total lattice.Time
	if n, own := s.len(), ends(within); n > 0 && !within.Empty() {
		first, last := max(own[0], s.edges[0].times[0]), min(own[1], s.edges[1].times[n-1])
		if !scale.InRange(first) || !scale.InRange(last) || float64(last-first)*float64(n) > float64(scale.Limit()) && s.width > 2 || last-first > scale.Limit() {
			m.run.engine.failRange(m.Site) // the goal machine knows what is to be said of so much
		}
		covered := func(t lattice.Time) lattice.Time { return s.edges[0].behind(t) - s.edges[1].behind(t) }
		total = covered(max(first, last)) - covered(first)
	}
	m.run.spend(0)
	return m.run.Symbols.Distance(total)
}
