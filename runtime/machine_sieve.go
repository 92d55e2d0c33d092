package runtime

import (
	"math"
	"math/bits"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A sieve gives the rows of many tuples that lie anywhere to one side of a time, in standard order and one at a time.
// A goal before a cut needs only the first, and to gather and sort them all would cost by the rest of the line.
type sieve struct {
	index    *storage.Index
	from, to int
	reach    []lattice.Time // a segment tree of how far the rows reach to that side
	least    lattice.Time   // that a row must reach
}

type reachKey struct {
	index     *storage.Index
	backwards bool
}

// sieve returns the one for a goal, or nil if it has no need of one.
func (m *Machine) sieve(a *Access, args []Term, latestStart, earliestEnd lattice.Time, need lattice.Span) *sieve {
	const few = 64
	e, backwards := m.engine, earliestEnd <= max(-lattice.Far, m.engine.line.Bounds.Lo)
	if !a.Ordered || !backwards && latestStart < min(lattice.Far, e.line.Bounds.Hi) || m.isGiven(a) || e.visit != nil || e.almanacOf(a.Table) != nil || e.unfinished(a) != nil {
		return nil
	}
	key, wanted := m.appendKey(nil, nil, args)
	r := e.relation(a.Table, need)
	if from, to := e.pool.Index(r, key).Group(wanted); len(key) == len(args) || to-from <= few {
		return nil
	}
	s := &sieve{index: e.pool.OrderedIndex(e.Symbols, r, key), least: choose(backwards, -latestStart, earliestEnd)}
	s.from, s.to = s.index.Group(wanted)
	if s.reach = m.reaches[reachKey{s.index, backwards}]; s.reach == nil {
		n := len(s.index.Rows) / s.index.Width
		leaves := 1 << bits.Len(uint(n))
		s.reach = make([]lattice.Time, 2*leaves)
		for i := range leaves {
			if s.reach[leaves+i] = lattice.Inf; i < n { // those past the end stop a search
				span := storage.SpanOf(s.index.Row(i))
				s.reach[leaves+i] = choose(backwards, -span.Lo, span.Hi)
			}
		}
		for i := leaves - 1; i > 0; i-- {
			s.reach[i] = max(s.reach[2*i], s.reach[2*i+1])
		}
		if m.reaches == nil {
			m.reaches = map[reachKey][]lattice.Time{}
		}
		m.reaches[reachKey{s.index, backwards}] = s.reach
	}
	return s
}

// next returns the first row from one on that passes.
func (s *sieve) next(row int) int {
	leaves := len(s.reach) / 2
	node := leaves + row
	for ; s.reach[node] < s.least; node++ {
		for node%2 == 1 {
			node /= 2
		}
	}
	for node < leaves {
		if node *= 2; s.reach[node] < s.least {
			node++
		}
	}
	return node - leaves
}

// eachThrough goes on with each row of a sieve for which try succeeds.
func (m *Machine) eachThrough(s *sieve, try func(row []Term) bool) Label {
	depth, row := len(m.choices), s.next(s.from)
	if row >= s.to {
		return Fail
	}
	return m.alternatives(math.MaxInt, func(int) bool {
		own := s.index.Row(row)
		if row = s.next(row + 1); row >= s.to {
			m.dropChoices(depth)
		}
		return try(own)
	})
}
