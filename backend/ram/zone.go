package ram

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file is path consistency, run on expressions in place of numbers.

// A zone holds the constraints on the open times of a rule, closed under sums.
type zone struct {
	nodes []node
	// apart[i][j] is the upper bound on node i minus node j by the paths that do
	// not pass through 0. It is nil if there is none, and mostly a constant.
	apart [][]*Expr
}

// A node is an open time.
type node struct {
	name, said string // for its registers, and for messages
	lo, hi     *Expr
	finite     bool // it is neither inf nor -inf
	event      bool // it has no more values than some table has facts
	fixed      bool // lo is its value
	roles      uint8
}

// maxNodes is the greatest number of open times in a nest of loops.
const maxNodes = 24

func (z zone) clone() zone {
	c := zone{nodes: slices.Clone(z.nodes), apart: slices.Clone(z.apart)}
	for i := range c.apart {
		c.apart[i] = slices.Clone(c.apart[i])
	}
	return c
}

// A moment is a node, or else 0, plus an offset and a lean.
type point struct {
	node         int
	offset, lean *Expr
}

const noNode = -1

func (s *state) newNode(name string, lo, hi *Expr) int {
	z := &s.zone
	if z.nodes = append(z.nodes, node{name: name, lo: lo, hi: hi}); len(z.nodes) > maxNodes {
		s.refuse("it has too many open times")
	}
	for i := range z.apart {
		z.apart[i] = append(z.apart[i], nil)
	}
	n := len(z.apart)
	z.apart = append(z.apart, make([]*Expr, n+1))
	z.apart[n][n] = tick(0)
	return n
}

// narrow keeps node x from lo to hi. Either may be nil.
func (s *state) narrow(x int, lo, hi *Expr) {
	z, old := &s.zone, s.zone.nodes[x]
	own := &z.nodes[x]
	if lo != nil {
		own.lo = s.let(own.name+"Lo", s.max(own.lo, lo))
	}
	if hi != nil {
		own.hi = s.let(own.name+"Hi", s.min(own.hi, hi))
	}
	if own.lo == old.lo && own.hi == old.hi {
		return
	}
	if s.testNoLater(own.lo, own.hi); old.fixed {
		*own = old
		return
	}
	for i := range z.nodes {
		other := &z.nodes[i]
		if d := z.apart[x][i]; d != nil && i != x && own.lo != old.lo && !other.fixed {
			other.lo = s.let(other.name+"Lo", s.max(other.lo, s.addLo(own.lo, s.negate(d))))
		}
		if d := z.apart[i][x]; d != nil && i != x && own.hi != old.hi && !other.fixed {
			other.hi = s.let(other.name+"Hi", s.min(other.hi, s.addHi(own.hi, d)))
		}
	}
}

// post adds the constraint x - y <= most.
func (s *state) post(x, y int, most *Expr) {
	z := &s.zone
	switch {
	case most.is(lattice.Inf):
	case x == y:
		s.testNoLater(tick(0), most)
	case y == noNode:
		s.narrow(x, nil, most)
	case x == noNode:
		s.narrow(y, s.negate(most), nil)
	default:
		most = s.let("slack", most)
		if back := z.apart[y][x]; back != nil {
			s.testNoLater(tick(0), s.addHi(most, back))
		}
		before := z.clone().apart
		for i := range before {
			for j := range before {
				if i == j || before[i][x] == nil || before[y][j] == nil {
					continue
				}
				d := s.addHi(s.addHi(before[i][x], most), before[y][j])
				if before[i][j] != nil {
					d = s.min(before[i][j], d)
				}
				z.apart[i][j] = s.let("slack", d)
			}
		}
		s.narrow(x, nil, s.addHi(z.nodes[y].hi, most))
		s.narrow(y, s.addLo(z.nodes[x].lo, s.negate(most)), nil)
	}
}

// fix records that node x has the value t, which is in its range.
func (s *state) fix(x int, t *Expr) {
	z := &s.zone
	for i := range z.nodes {
		other := &z.nodes[i]
		if d := z.apart[x][i]; d != nil && i != x && !other.fixed {
			other.lo = s.let(other.name+"Lo", s.max(other.lo, s.addLo(t, s.negate(d))))
		}
		if d := z.apart[i][x]; d != nil && i != x && !other.fixed {
			other.hi = s.let(other.name+"Hi", s.min(other.hi, s.addHi(t, d)))
		}
	}
	z.nodes[x].lo, z.nodes[x].hi, z.nodes[x].fixed = t, t, true
}

// label goes on with each value of node x.
func (s *state) label(x int) {
	if n := s.zone.nodes[x]; !n.fixed {
		t := s.register(n.name, true)
		s.enter(&Stmt{Op: ForPoints, Site: s.site, Name: cmp.Or(n.said, n.name), Registers: []*Register{t}, Args: []*Expr{n.lo, n.hi}})
		s.fix(x, read(t))
	}
}

// least returns the lower bound of a moment, leaving its lean aside.
func (s *state) least(m point) *Expr {
	if m.node == noNode {
		return m.offset
	}
	return s.addLo(s.zone.nodes[m.node].lo, m.offset)
}

// greatest returns its upper bound.
func (s *state) greatest(m point) *Expr {
	if m.node == noNode {
		return m.offset
	}
	return s.addHi(s.zone.nodes[m.node].hi, m.offset)
}

// earliest returns the first tick that a moment may lie in.
func (s *state) earliest(m point) *Expr { return s.lean(s.least(m), m.lean) }

// latest returns the last.
func (s *state) latest(m point) *Expr { return s.lean(s.greatest(m), m.lean) }

// leastWidth returns the lower bound on end minus start, where more than their ranges sets one.
func (s *state) leastWidth(start, end point) *Expr {
	if start.node == noNode || end.node == noNode || s.zone.apart[start.node][end.node] == nil {
		return tick(0)
	}
	return s.max(tick(0), s.addLo(s.negate(s.zone.apart[start.node][end.node]), s.addLo(end.offset, s.negate(start.offset))))
}

// order posts that a is no later than b.
func (s *state) order(a, b point) {
	strictness := s.min(tick(0), s.minus(b.lean, a.lean))
	switch {
	case a.node == noNode && b.node == noNode:
		s.testNoLater(a.offset, s.lean(b.offset, strictness))
	case a.node == b.node && a.offset.same(b.offset):
		s.post(a.node, b.node, s.lean(tick(0), strictness))
	case a.node == noNode:
		s.narrow(b.node, s.lean(s.addLo(a.offset, s.negate(b.offset)), s.negate(strictness)), nil)
	default:
		s.post(a.node, b.node, s.lean(s.addHi(b.offset, s.negate(a.offset)), strictness))
	}
}

// proper posts that a period has a point.
func (s *state) proper(start, end point) {
	s.order(start, end)
	s.testNoLater(start.offset, tick(lattice.Far))
	s.testNoLater(tick(-lattice.Far), end.offset)
	if x := start.node; x != noNode && !s.zone.nodes[x].finite {
		s.narrow(x, nil, tick(lattice.Far))
	}
	if x := end.node; x != noNode && !s.zone.nodes[x].finite {
		s.narrow(x, tick(-lattice.Far), nil)
		s.zone.nodes[x].finite = x == start.node
	}
}

// between posts that lo is no later than first, and last no later than hi. Those two are ticks.
func (s *state) between(lo *Expr, first, last point, hi *Expr) {
	from := func() *Expr { return s.addLo(s.admitLo(lo, first.lean), s.negate(first.offset)) }
	to := func() *Expr { return s.addHi(s.admitHi(hi, last.lean), s.negate(last.offset)) }
	if first.node == last.node && first.node != noNode {
		s.narrow(first.node, from(), to())
		return
	}
	if first.node == noNode {
		s.testNoLater(lo, s.lean(first.offset, first.lean))
	} else {
		s.narrow(first.node, from(), nil)
	}
	if last.node == noNode {
		s.testNoLater(s.lean(last.offset, last.lean), hi)
	} else {
		s.narrow(last.node, nil, to())
	}
}
