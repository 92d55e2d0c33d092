package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// This file keeps the machine's variables and the solver's in step.

// timeOf returns the solver's variable for the unbound variable v, or solver.Zero.
func (m *Machine) timeOf(v Term) solver.Var {
	if v&term.Constrained == 0 {
		return solver.Zero
	}
	return solver.Var(m.heap[v.Address()+timeCell].Small())
}

// isOpen reports whether the unbound variable v is an open time.
func (m *Machine) isOpen(v Term) bool { return m.timeOf(v) != solver.Zero }

func (m *Machine) isPlain(v Term) bool { return !m.isOpen(v) }

func (m *Machine) rangeOf(v Term) lattice.Span { return m.network.Range(m.timeOf(v)) }

// newTime returns a new open time that may have any value, infinite ones too.
func (m *Machine) newTime() Term {
	v := term.VariableAt(len(m.heap)) | term.Constrained
	m.heap = append(m.heap, v, term.Small(int64(m.network.NewVar(lattice.Always()))), term.Nil)
	m.times = append(m.times, v)
	return v
}

// open makes the unbound variable v an open time, if it is not one.
func (m *Machine) open(v Term) solver.Var {
	if m.isOpen(v) {
		return m.timeOf(v)
	}
	time := m.newTime()
	if v&term.Constrained != 0 {
		m.heap[time.Address()+waitersCell] = m.heap[v.Address()+waitersCell]
		m.wake(v)
	}
	m.set(v.Address(), time)
	return m.timeOf(time)
}

// domain keeps t, if it is unbound, to the values of a role.
func (m *Machine) domain(role lattice.Role, t Term) bool {
	return !t.IsVar() || m.within(m.open(t), role.Range(m.engine.line.Bounds))
}

func (m *Machine) within(v solver.Var, s lattice.Span) bool {
	return m.post(v, solver.Zero, s.Hi) && m.post(solver.Zero, v, -s.Lo)
}

// post adds the constraint x - y =< limit.
func (m *Machine) post(x, y solver.Var, limit lattice.Time) bool {
	if x == y {
		return limit >= 0
	}
	return m.network.Add(solver.Constraint{X: x, Y: y, Max: limit}) && m.bindFixed()
}

// bindFixed binds the times that the last constraint left with one value.
func (m *Machine) bindFixed() bool {
	for _, time := range m.network.Fixed() {
		if v := m.times[time]; m.heap[v.Address()] == v {
			m.set(v.Address(), m.engine.value(m.site, m.network.Range(time).Lo))
			m.wake(v)
		}
	}
	return true
}

func (m *Machine) bindConstrained(v, t Term) (succeeded bool) {
	defer m.rescue(noSite, &succeeded, term.Nil, term.Nil)
	time := m.timeOf(v)
	m.set(v.Address(), t)
	m.wake(v)
	if time == solver.Zero {
		return true
	}
	at, isTime := m.engine.timeValue(m.site, t)
	return isTime && m.within(time, lattice.Span{Lo: at, Hi: at})
}

// aliasConstrained unifies two constrained variables.
func (m *Machine) aliasConstrained(a, b Term) bool {
	if m.isPlain(b) {
		a, b = b, a
	}
	x, y := m.timeOf(a), m.timeOf(b)
	m.set(a.Address(), b)
	m.wake(a)
	m.wake(b)
	return x == solver.Zero || m.post(x, y, 0) && m.post(y, x, 0)
}

// openTimes returns the distinct open times in t, and whether it has other variables.
func (m *Machine) openTimes(t Term) (times []solver.Var, plain bool) {
	var seen map[solver.Var]bool
	m.variables(t, 0, func(v Term) bool {
		switch time := m.timeOf(v); {
		case time == solver.Zero:
			plain = true
		case !seen[time]:
			if seen == nil {
				seen = map[solver.Var]bool{}
			}
			seen[time], times = true, append(times, time)
		}
		return true
	})
	return times, plain
}

// timeValue returns the time that t is, for a variable that ranges over the line.
// What is no number is no time. A number that the line cannot hold is an error.
func (e *Engine) timeValue(site int, t Term) (lattice.Time, bool) {
	n, isNumber := e.Symbols.Number(t)
	switch {
	case !isNumber:
		return 0, false
	case n.Infinite():
		return e.ticks(site, n), true
	}
	return e.time(site, n), true
}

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
