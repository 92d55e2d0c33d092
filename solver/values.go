package solver

import "github.com/taclp/taclpc/lattice"

// Values returns the value of each variable, indexed by [Var], in the solution
// that Solve has just found. It reports false if a dense solution lies between
// the ticks, or a value is too great to hold.
func (s *Search) Values() ([]lattice.Time, bool) { return s.network.values() }

// values returns the earliest solution in whole ticks. A variable that could be
// ever earlier is put no earlier than 0, or else as late as it can be.
func (n *Network) values() ([]lattice.Time, bool) {
	whole, ok := n.closedCopy()
	if !ok {
		return nil, false
	}
	for v := Var(1); int(v) <= n.Len(); v++ {
		if r := whole.Range(v); r.Lo <= -lattice.Far && !whole.Add(Constraint{Zero, v, -min(r.Hi, 0)}) {
			return nil, false
		}
	}
	values := make([]lattice.Time, len(n.nodes))
	for v := range values {
		if values[v] = whole.Range(Var(v)).Lo; max(values[v], -values[v]) == lattice.Overflow {
			return nil, false
		}
	}
	return values, true
}

// closedCopy returns n with each strict bound moved to the next whole tick, if that leaves a solution.
func (n *Network) closedCopy() (*Network, bool) {
	whole := New(n.scale)
	add := func(c Constraint) bool {
		c.Max = n.scale.Floor(c.Max)
		return whole.Add(c)
	}
	for v := Var(1); int(v) <= n.Len(); v++ {
		r := n.Range(whole.NewVar(lattice.Always()))
		if r.Hi != lattice.Overflow && !add(Constraint{v, Zero, r.Hi}) || r.Lo != -lattice.Overflow && !add(Constraint{Zero, v, -r.Lo}) {
			return nil, false
		}
	}
	for id := range n.edges {
		if !add(n.constraint(int32(id))) {
			return nil, false
		}
	}
	return whole, true
}
