package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A comparison makes a time of an unbound variable. That would be wrong for one whose value is
// about to be computed, and may be a fraction or lie off the line, so there the comparison waits.

// A comparison is a goal at labelCompare.
type comparison struct {
	site int
	test lattice.Comparison
	a, b Term
}

// comparison returns the goal that waits, if it is one.
func (s suspension) comparison() (c comparison, ok bool) {
	m := s.machine
	_, cells, _ := m.view().parts(m.Deref(s.goal))
	if Label(cells[0].Small()) != labelCompare {
		return c, false
	}
	return comparison{int(cells[1].Small()), lattice.Comparison(cells[2].Small()), m.Deref(cells[3]), m.Deref(cells[4])}, true
}

// isComputed reports whether a variable of l is no time, and is the result of a comparison that waits: of an is/2, or an equation.
func (m *Machine) isComputed(l linear, by lattice.Comparison) bool {
	for _, k := range l.terms {
		v := k.variable
		if v&constrained == 0 || m.isOpen(v) {
			continue
		}
		for _, s := range m.allPending(m.heap[v.address()+waitersCell]) {
			if c, ok := s.comparison(); ok && c.test == by && (c.a == v || c.b == v && by != assignment) {
				return true
			}
		}
	}
	return false
}

// resume runs one of the comparisons that wait and can be posted, if there is one. With
// asTimes, nothing else can give values to its variables, so they range over the line.
func (m *Machine) resume(stuck []suspension, asTimes bool) (Label, bool) {
	for _, s := range slices.Backward(stuck) {
		c, ok := s.comparison()
		if !ok || c.test == assignment {
			continue
		}
		l, isDifference := m.difference(c.site, c.a, c.b)
		if !isDifference || m.isComputed(l, assignment) || !asTimes && !m.arePostable(l) {
			continue
		}
		goal := s.take()
		if asTimes && slices.ContainsFunc(l.terms, func(k multiple) bool {
			v := m.Deref(k.variable)
			return v.IsVar() && m.isPlain(v) && !m.domain(m.roleAt(c.site), v)
		}) {
			return Fail, true
		}
		return m.enter(goal), true
	}
	return Fail, false
}

// roleAt returns the role of a variable that the comparison at a site makes a time.
func (m *Machine) roleAt(site int) lattice.Role {
	if site != noSite && m.engine.program.Sites[site].Free {
		return lattice.Free
	}
	return lattice.Point
}
