package runtime

import (
	"context"
	"fmt"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// An aim is what an optimisation looks for.
type aim struct {
	name   string
	better lattice.Comparison
	search func(*solver.Network, context.Context, solver.Var) (solver.Optimum, error)
}

var (
	least    = aim{"least", lattice.Less, (*solver.Network).Minimize}
	greatest = aim{"greatest", lattice.Greater, (*solver.Network).Maximize}
)

// schedule fixes each of a list of times in turn at its earliest.
func (m *Machine) schedule(site int, list Term) Label {
	if list = m.Deref(list); list == term.Nil {
		return m.Return()
	}
	cell := m.Args(list, term.Cons)
	if list.IsVar() {
		m.failUnbound(site, list, list)
	} else if cell == nil {
		m.engine.fail(site, "%s is not a list", m.format(list))
	}
	first := cell[0]
	m.Push(labelContinue, m.closure(LabelSchedule, term.Small(int64(site)), cell[1]))
	return m.optimize(site, least, first)
}

// optimize fixes the expression t at the best value that the constraints so far allow.
func (m *Machine) optimize(site int, aim aim, t Term) Label {
	e := m.engine
	if _, known := e.evaluate(site, m.view(), t, unknown, 0); known {
		return m.Return()
	}
	// The goals that wait for times constrain them too, so each way to meet those is tried.
	value, goals := m.Var(), m.waitingFor(t)
	goals = append(goals, m.closure(labelCompare, term.Small(int64(site)), term.Small(int64(lattice.Equal)), value, t))
	best := term.Unknown
	m.search(site, m.closure(labelAll, m.list(goals)), term.Nil, func() bool {
		found := m.optimum(site, aim, t, m.Deref(value))
		if found.value != term.Unknown && (best == term.Unknown || aim.better.Holds(e.Symbols.Compare(found.value, best))) {
			best = found.value
		}
		if !found.proved && best != term.Unknown {
			e.settleFor(site, fmt.Sprintf("the %s value so far is %s, which is not proved to be the best", aim.name, e.Format(best)))
			return false
		}
		e.poll()
		return true
	})
	return m.proceed(best != term.Unknown && m.Compare(site, lattice.Equal, t, best))
}

// waitingFor returns the goals that wait for a variable of t, or for any open time.
func (m *Machine) waitingFor(t Term) (goals []Term) {
	matters := func(v Term) bool {
		return m.isOpen(v) || m.firstVariable(t, func(w Term) bool { return v == w }) != term.Unknown
	}
	for list := m.pending(m.waiting); list != term.Nil; list = m.pending(m.Args(list, term.Cons)[1]) {
		if s := m.suspension(m.Args(list, term.Cons)[0]); m.firstVariable(s.needs, matters) != term.Unknown {
			goals = append(goals, s.goal)
		}
	}
	return goals
}

// An optimum is the best value that has been found, or Unknown.
type optimum struct {
	value  Term
	proved bool
}

// optimum returns the best value that v, which equals the expression t, has in the present solution.
func (m *Machine) optimum(site int, aim aim, t, v Term) optimum {
	e := m.engine
	if !v.IsVar() {
		if !m.satisfiable() {
			v = term.Unknown
		}
		return optimum{v, true}
	}
	// The only error is the end of the context, which the lack of a proof shows.
	best, _ := aim.search(m.network, e.ctx, m.open(v))
	switch {
	case !best.Found, !best.Attained && !best.Proved:
		return optimum{term.Unknown, best.Proved}
	case !best.Value.Finite():
		e.fail(site, "%s has no %s value: nothing bounds it", m.nameOf(site, t, v), aim.name)
	case !best.Attained:
		bound := e.line.Scale.Floor(best.Value)
		if aim.better == lattice.Greater {
			bound = e.line.Scale.Ceil(best.Value)
		}
		e.fail(site, "%s has no %s value: it comes as near as you like to %s; use =< or >= for its bound",
			m.nameOf(site, t, v), aim.name, e.line.AppendTime(nil, bound))
	}
	return optimum{e.value(site, best.Value), best.Proved}
}

// grace is how long a run may go on after its time is up, to make answers of the best value so far.
const grace = 2 * time.Second

// settleFor lets the run go on with a value that is not proved. It will end in an error that says so.
func (e *Engine) settleFor(site int, outcome string) {
	if e.unproved != nil {
		panic(e.unproved)
	}
	cause := context.Cause(e.ctx)
	e.unproved = e.errorAt(site, fmt.Sprintf("stopped: %v; %s", cause, outcome))
	e.unproved.Limit, e.unproved.Cause = true, cause
	e.ctx, e.endGrace = context.WithTimeout(context.WithoutCancel(e.ctx), grace)
}

// verdictOn returns the error of a run that has ended with err, and forgets what rests on a value that is not proved.
func (e *Engine) verdictOn(err error) error {
	unproved := e.unproved
	if unproved == nil {
		return err
	}
	e.endGrace()
	e.forgetDerived()
	e.unproved = nil
	return unproved
}
