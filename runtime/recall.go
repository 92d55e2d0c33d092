package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// This file lets a memo hold answers that depend on the world.

// A proviso is the condition under which an answer holds, and the names that its open times have there.
type proviso struct {
	when  solver.Formula
	names []solver.Var
}

// recall finds the answers of a goal for its memo, and keeps those that add some world or some time.
func (m *Machine) recall(entry *memo, goal Term) {
	m.ask(func() {
		w := m.worlds
		w.remembers = true
		before := outlook{steps: m.steps(), choices: m.network.Choices()}
		m.search(noSite, goal, Nil, func() bool {
			c, o := camera{machine: m}, before
			answer := c.finish(c.value(goal, 0))
			o.times, o.names = c.vars, m.names(c.vars)
			answer.proviso = &proviso{m.formula(o), nil}
			// An answer is used under other constraints, so its names must not assume any.
			for i, name := range o.names {
				free := w.NewVar(lattice.Always())
				r := w.Range(o.names[i])
				answer.proviso.names = append(answer.proviso.names, free)
				answer.proviso.when = w.And(w.Rename(answer.proviso.when, name, free),
					w.Atom(solver.Constraint{X: free, Max: r.Hi}), w.Atom(solver.Constraint{Y: free, Max: -r.Lo}))
			}
			if m.isNews(entry, answer) {
				m.memos.keep(entry, answer)
			}
			return true
		})
	})
}

// isNews reports whether an answer holds somewhere that the earlier ones of an entry do not.
func (m *Machine) isNews(entry *memo, answer snapshot) bool {
	w, parts := m.worlds, []solver.Formula{answer.proviso.when}
	for _, i := range entry.byTerm[answer.term] {
		if old := entry.answers[i]; slices.Equal(old.times, answer.times) {
			if _, overlap := old.zone.Meet(answer.zone); overlap {
				parts = append(parts, old.proviso.of(w, answer.proviso.names).Not())
			}
		}
	}
	return len(m.allowed(w.And(parts...))) > 0
}

// of returns the condition with other names for the answer's times.
func (p *proviso) of(w *worlds, names []solver.Var) solver.Formula {
	when := p.when
	for i, name := range names {
		when = w.Rename(when, p.names[i], name)
	}
	return when
}

// adopt makes a remembered answer the solution of goal.
func (m *Machine) adopt(goal Term, answer snapshot) bool {
	first := solver.Var(m.network.Len()) + 1
	t := m.develop(answer)
	if answer.proviso != nil {
		times := make([]solver.Var, len(answer.times))
		for i := range times {
			times[i] = first + solver.Var(i)
		}
		if !m.take(step{condition: answer.proviso.of(m.worlds, m.names(times))}) {
			return false
		}
	}
	return m.Unify(goal, t)
}
