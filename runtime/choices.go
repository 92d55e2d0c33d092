package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// A disjunction that is posted stays in the network as an open choice, of which
// ranges and projections take no account. This file has what the machine does
// about that wherever it reads a solution, lists values, or commits.

// satisfiable reports whether the open choices can all hold together.
func (m *Machine) satisfiable() bool {
	found, err := m.network.Satisfiable(m.engine.ctx)
	m.engine.check(err)
	return found
}

// zones returns the values that times may have, with the open choices taken into account.
func (m *Machine) zones(times ...solver.Var) []solver.Zone {
	zones, err := m.network.Zones(m.engine.ctx, times...)
	m.engine.check(err)
	return zones
}

// check stops the run if the solver has given up, which it does only when the context ends.
func (e *Engine) check(err error) {
	if err != nil {
		e.poll()
	}
}

// ranges returns the exact values of the open time v.
func (m *Machine) ranges(v Term) []lattice.Span {
	if !m.network.HasChoices() {
		return []lattice.Span{m.rangeOf(v)}
	}
	return rangesOf(m.zones(m.timeOf(v)))
}

// isListable reports whether v is an open time with finitely many values.
func (m *Machine) isListable(v Term) bool {
	scale := m.engine.line.Scale
	return m.isOpen(v) && !slices.ContainsFunc(m.ranges(v), func(s lattice.Span) bool {
		return (s.Lo != s.Hi || scale.IsOpen(s.Lo)) && (scale.IsDense() || !s.Lo.Finite() || !s.Hi.Finite())
	})
}

// eachRegion calls each, until it returns false, in regions that together make up
// the present solution of goal. Throughout a region the choices can hold, so
// there the network is exact about the times in goal.
func (m *Machine) eachRegion(goal Term, each func() bool) bool {
	times, _ := m.openTimes(goal)
	if len(times) == 0 {
		return !m.satisfiable() || each()
	}
	for _, z := range m.zones(times...) {
		if !m.tentatively(func() bool { return !m.network.Post(z, times...) || !m.bindFixed() || each() }) {
			return false
		}
	}
	return true
}

// holdsSince reports whether the open choices can hold, or could not even at an earlier state.
func (m *Machine) holdsSince(mark solver.Mark) bool {
	return !m.network.HasChoices() || m.network.Mark() == mark || m.satisfiable()
}
