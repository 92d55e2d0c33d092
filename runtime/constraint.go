package runtime

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// This file keeps the machine's variables and the solver's in step.

// timeOf returns the solver's variable for the unbound variable v, or solver.Zero.
func (m *Machine) timeOf(v Term) solver.Var {
	if v&constrained == 0 {
		return solver.Zero
	}
	return solver.Var(m.heap[v.address()+timeCell].Small())
}

// isOpen reports whether the unbound variable v is an open time.
func (m *Machine) isOpen(v Term) bool { return m.timeOf(v) != solver.Zero }

func (m *Machine) isPlain(v Term) bool { return !m.isOpen(v) }

func (m *Machine) rangeOf(v Term) lattice.Span { return m.network.Range(m.timeOf(v)) }

// newTime returns a new open time that may have any value, infinite ones too.
func (m *Machine) newTime() Term {
	v := variableAt(len(m.heap)) | constrained
	m.heap = append(m.heap, v, Small(int64(m.network.NewVar(lattice.Always()))), Nil)
	m.times = append(m.times, v)
	return v
}

// open makes the unbound variable v an open time, if it is not one.
func (m *Machine) open(v Term) solver.Var {
	if m.isOpen(v) {
		return m.timeOf(v)
	}
	time := m.newTime()
	if v&constrained != 0 {
		m.heap[time.address()+waitersCell] = m.heap[v.address()+waitersCell]
		m.wake(v)
	}
	m.set(v.address(), time)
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
		if v := m.times[time]; m.heap[v.address()] == v {
			m.set(v.address(), m.engine.value(m.site, m.network.Range(time).Lo))
			m.wake(v)
		}
	}
	return true
}

func (m *Machine) bindConstrained(v, t Term) bool {
	time := m.timeOf(v)
	m.set(v.address(), t)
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
	m.set(a.address(), b)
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
	n, isNumber := e.Symbols.number(t)
	switch {
	case !isNumber:
		return 0, false
	case n.infinite():
		return e.ticks(site, n), true
	}
	return e.time(site, n), true
}
