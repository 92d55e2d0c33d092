package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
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
		if t := cells[len(cells)-1]; m.firstVariable(t, m.isPlain) == Unknown {
			s = s.Meet(m.reach(m.moment(m.site, t, Small(0))))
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
	return m.alternatives(1<<62, func(i int) bool {
		if i >= len(entry.answers) {
			m.dropChoices(depth)
			return false
		}
		return m.adopt(goal, entry.answers[i])
	})
}

func (s snapshot) covers(t snapshot) bool {
	return s.term == t.term && slices.Equal(s.times, t.times) && s.zone.Covers(t.zone)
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
				m.recall(entry, goal)
			} else {
				m.solve(noSite, goal, Nil, func() bool {
					if entry.flows && m.engine.deepening.isSpent(len(entry.answers)) {
						return false
					}
					ms.add(entry, m.snapshot(goal))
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
