package runtime

import (
	"math"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// memos holds the answers of the recursive goals that must end although they
// are not ground. A goal that meets itself takes the answers so far, and the
// oldest goal of the cycle runs again until a round finds nothing new.
type memos struct {
	calls   map[Term][]*memo
	running []*memo
	open    []*memo // those that have run, but depend on one that is running
	round   int
	changes int
}

type memo struct {
	call     snapshot
	answers  []snapshot
	byTerm   map[Term][]int
	complete bool
	flows    bool // it moves through time, and so may have no end
	depth    int  // in running, or -1
	leader   int  // the least depth of the running goals that it depends on
	round    int
}

// memo solves the closure goal by its remembered answers. If flow is not 0, the
// last argument is a time, on which earlier or later ones depend.
func (m *Machine) memo(goal Term, flow Flow, inWorld bool) Label {
	general := goal
	if flow != 0 {
		cells := m.tupleArgs(goal)
		s := lattice.Free.Range(lattice.Span{})
		if t := cells[len(cells)-1]; m.firstVariable(t, m.isPlain) == term.Unknown {
			s = s.Meet(m.reach(m.endpoint(m.site, t, term.Small(0))))
		}
		if flow&Forwards != 0 {
			s.Lo = -lattice.Far
		}
		if flow&Backwards != 0 {
			s.Hi = lattice.Far
		}
		cells[len(cells)-1] = m.newTime()
		general = m.New(Tuple(len(cells)), cells...)
		m.within(m.timeOf(cells[len(cells)-1]), s)
	}
	entry := m.memos.find(m.snapshot(general))
	if !entry.complete && !m.satisfiable() { // or it would be remembered to have no answer
		return Fail
	}
	entry.flows = flow != 0
	m.evaluateMemo(entry, inWorld)
	if entry.complete {
		return m.alternatives(len(entry.answers), func(i int) bool { return m.adopt(goal, entry.answers[i]) })
	}
	// Answers that are found while these are tried are taken too, so a left recursion needs few rounds.
	depth := len(m.choices)
	return m.alternatives(math.MaxInt, func(i int) bool {
		if i >= len(entry.answers) {
			m.dropChoices(depth)
			return false
		}
		return m.adopt(goal, entry.answers[i])
	})
}

func (s snapshot) covers(t snapshot) bool {
	return s.term == t.term && slices.Equal(s.times, t.times) && s.zone.Covers(t.zone) && (s.doubt == nil || t.doubt != nil)
}

func (ms *memos) find(call snapshot) *memo {
	for _, entry := range ms.calls[call.term] {
		if entry.call.covers(call) {
			return entry
		}
	}
	if ms.calls == nil {
		ms.calls = map[Term][]*memo{}
	}
	entry := &memo{call: call, byTerm: map[Term][]int{}, depth: -1, round: -1}
	ms.calls[call.term] = append(ms.calls[call.term], entry)
	return entry
}

func (m *Machine) evaluateMemo(entry *memo, inWorld bool) {
	ms := &m.memos
	if entry.complete {
		return
	}
	if entry.depth < 0 && entry.round != ms.round {
		depth, opened := len(ms.running), len(ms.open)
		entry.depth, ms.running = depth, append(ms.running, entry)
		for {
			changes := ms.changes
			entry.leader, entry.round = depth+1, ms.round
			if goal := m.develop(entry.call); inWorld {
				m.tableInWorlds(entry, goal)
			} else {
				m.survey(noSite, goal, term.Nil, func() bool {
					if entry.flows && m.engine.deepening.isSpent(len(entry.answers)) {
						return false
					}
					answer := m.snapshot(goal)
					answer.doubt = m.doubt()
					ms.add(entry, answer)
					return true
				})
			}
			if entry.leader != depth || ms.changes == changes {
				break
			}
			ms.round, ms.open = ms.round+1, ms.open[:opened]
		}
		entry.depth, ms.running, ms.open = -1, ms.running[:depth], append(ms.open, entry)
		if entry.leader >= depth {
			for _, member := range ms.open[opened:] {
				member.complete = true
			}
			ms.open = ms.open[:opened]
			return
		}
	}
	caller := ms.running[len(ms.running)-1]
	if entry.depth >= 0 {
		caller.leader = min(caller.leader, entry.depth)
	} else {
		caller.leader = min(caller.leader, entry.leader)
	}
}

func (ms *memos) add(entry *memo, answer snapshot) {
	for _, i := range entry.byTerm[answer.term] {
		if entry.answers[i].covers(answer) {
			return
		}
	}
	ms.keep(entry, answer)
}

func (ms *memos) keep(entry *memo, answer snapshot) {
	entry.byTerm[answer.term] = append(entry.byTerm[answer.term], len(entry.answers))
	entry.answers = append(entry.answers, answer)
	ms.changes++
}

// This file lets a memo hold answers that depend on the world.

// A proviso is the condition under which an answer holds, and the names that its open times have there.
type proviso struct {
	when  solver.Formula
	names []solver.Var
}

// tableInWorlds finds the answers of a goal for its memo, and keeps those that add some world or some time.
func (m *Machine) tableInWorlds(entry *memo, goal Term) {
	m.ask(func() {
		w := m.worlds
		w.remembers = true
		before := outlook{steps: m.steps(), choices: m.network.Choices()}
		m.search(noSite, goal, term.Nil, func() bool {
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
			if m.isNewAnswer(entry, answer) {
				m.memos.keep(entry, answer)
			}
			return true
		})
	})
}

// isNewAnswer reports whether an answer holds somewhere that the earlier ones of an entry do not.
func (m *Machine) isNewAnswer(entry *memo, answer snapshot) bool {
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
	if !m.Unify(goal, t) {
		return false
	} else if answer.doubt != nil {
		m.leaveOut(noSite, answer.doubt, goal)
	}
	return true
}
