package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file makes errors independent of the order of goals.
//
// A goal that cannot be computed is neither true nor false. The machine leaves it out, and goes on
// in doubt: if another goal fails, backtracking takes the doubt away with all else. Only a solution that is
// still in doubt is an error. Where goals run left to right no later one may help, so the whole call
// that they are part of is given up, back to its shield, and it is that call which cannot be computed.

// doubtCell is the address of twice the number of faults on this branch, plus 1 if the present goals are in doubt.
// Those of a search, or behind a shield, start without it.
const doubtCell = 2

const (
	// maxFaults is the number on one branch after which no recursion is entered, since what was to end it may have been left out.
	maxFaults = 8
	// maxDoubts is the number of solutions in doubt after which nobody waits for one that would make up for them.
	maxDoubts = 1 << 18
)

func (m *Machine) doubtState() int { return int(m.heap[doubtCell].Small()) }

// doubt returns the fault for which the present goals are in doubt, or nil.
func (m *Machine) doubt() *Error {
	if state := m.doubtState(); state&1 != 0 {
		return m.faults[state/2-1]
	}
	return nil
}

// suspect goes on in doubt.
func (m *Machine) suspect(fault *Error) {
	if state := m.doubtState(); state&1 == 0 {
		m.faults = append(m.faults[:state/2], fault)
		m.set(doubtCell, term.Small(int64(state+3)))
	}
	m.interruptSoon()
}

// trust starts goals that owe nothing to the doubt so far.
func (m *Machine) trust() {
	if state := m.doubtState(); state&1 != 0 {
		m.set(doubtCell, term.Small(int64(state-1)))
	}
}

// leaveOut takes the place of the goal at a site, which cannot be computed, and would have given values to terms. It succeeds.
func (m *Machine) leaveOut(site int, fault *Error, terms ...Term) bool { //nolint:unparam // so that it can end a chain of goals
	if site != noSite && m.eager(site) && !m.engine.program.Sites[site].Labels {
		m.giveUp(fault)
		return true
	}
	m.suspect(fault)
	for _, t := range terms {
		for _, v := range m.unbound(t) {
			m.withhold(v)
		}
	}
	return true
}

// withhold marks v, if it is unbound, as a value that was to be computed. No comparison takes it for a time, and no recursion starts from it.
func (m *Machine) withhold(v Term) {
	if v = m.Deref(v); v.IsVar() {
		waiting := m.waiting // nothing need ever run it
		m.suspend(m.closure(labelWithheld, term.Small(noSite), term.Small(int64(assignment)), v, v), v)
		m.waiting = waiting
	}
}

func (m *Machine) isAwaited(v Term) bool {
	return v&term.Constrained != 0 && m.pending(m.heap[v.Address()+waitersCell]) != term.Nil
}

// giveUp ends the call that runs left to right, before the next block.
func (m *Machine) giveUp(fault *Error) {
	if m.givenUp == nil {
		m.givenUp = fault
	}
	m.interruptSoon()
}

// rescue is deferred by a step that searches nothing. If that cannot be computed, it succeeds in doubt.
func (m *Machine) rescue(site int, succeeded *bool, a, b Term) {
	if fault := faultIn(recover()); fault != nil {
		*succeeded = m.leaveOut(site, fault, a, b)
	}
}

// attempt runs one of the machine's own goals. If that cannot be computed, it goes on in doubt.
func (m *Machine) attempt(label Label) (next Label) {
	level, searches, depth, cont, first, active := m.level, m.searches, len(m.choices), m.cont, m.A[0], m.engine.active
	defer func() {
		if next != labelPending || m.level != level { // a search that is broken off leaves no state to go on from
			return
		}
		fault := faultIn(recover())
		if len(m.choices) > depth {
			m.dropChoices(depth)
		}
		if m.cont, m.engine.active = cont, active; label == labelFinish {
			m.suspect(fault)
			next = labelSolved
			return
		}
		var args []Term
		if searches == m.searches { // else they are gone
			args = m.A[:m.nativeArity(label)]
		}
		m.leaveOut(int(first.Small()), fault, args...)
		next = m.Return()
	}()
	next = labelPending
	return m.native(label)
}

// retry is attempt for another alternative of such a goal.
func (m *Machine) retry(try func(int) bool, alternative int) (succeeded bool) {
	level := m.level
	defer func() {
		if !succeeded && m.level == level {
			if fault := faultIn(recover()); fault != nil {
				m.suspect(fault)
				succeeded = true
			}
		}
	}()
	return try(alternative)
}

// shield calls the closure goal so that, if it is given up, the caller goes on in doubt. With once, a solution
// that leaves all as it was is the last, since another could add nothing: a call without variables needs one proof.
func (m *Machine) shield(goal Term, once bool) Label {
	if m.doubt() != nil && m.isReckless(goal) {
		m.leaveOut(noSite, m.doubt(), goal)
		return m.Return()
	}
	depth := m.Depth()
	m.choose().label = Fail
	m.Push(labelUnshield, depth, m.heap[doubtCell], goal, term.Small(0))
	if once && !m.counting {
		m.heap[len(m.heap)-1] = term.Small(1)
	}
	m.trust()
	return m.enter(goal)
}

// isReckless reports whether a call that is made in doubt may not end, or may cut for want of a value.
func (m *Machine) isReckless(goal Term) bool {
	return m.doubtState()/2 > maxFaults || m.firstVariable(goal, m.isAwaited) != term.Unknown
}

// unshield is where the goal behind a shield returns to.
func (m *Machine) unshield() Label {
	frame := m.Resume()
	if depth := int(frame[0].Small()); depth == len(m.choices)-1 || frame[3] == term.Small(1) && m.isAsAt(&m.choices[depth]) {
		m.dropChoices(depth)
	}
	if outer := frame[1]; outer.Small()&1 != 0 && m.doubt() == nil {
		m.set(doubtCell, outer)
	}
	return m.Return()
}

// isAsAt reports whether nothing is known or asked of any variable that was not when a choice was left.
func (m *Machine) isAsAt(c *choice) bool {
	if m.doubt() != nil || m.pending(m.waiting) != m.pending(c.waiting) || len(m.times) > 1 && m.network.Mark() != c.mark && m.hasTimeBefore(c) {
		return false
	}
	return !slices.ContainsFunc(m.trail[c.trail:], func(b binding) bool { return b.address < c.heap && b.address != leftCell && b.address != doubtCell })
}

// hasTimeBefore reports whether constraints that are newer than a choice may matter to what is older.
func (m *Machine) hasTimeBefore(c *choice) bool {
	return m.network.HasChoices() || slices.ContainsFunc(m.times[1:], func(v Term) bool { return v.Address() < c.heap && m.heap[v.Address()] == v })
}

// oversee comes before each block on a branch that has had a fault, and returns the one to run in its place.
func (m *Machine) oversee(label Label, arity int) Label {
	var kind BlockKind
	if label >= FirstLabel {
		kind = m.engine.program.Blocks[label-FirstLabel].Kind
	}
	switch fault := m.doubt(); {
	case m.givenUp != nil:
		return m.unwind()
	case fault == nil:
	case kind == InOrder:
		m.giveUp(fault)
		return m.unwind()
	case kind == Delicate, label == LabelTabled, label == LabelLeft:
		return m.shield(m.closure(label, m.A[:arity]...), false)
	}
	return label
}

// unwind undoes the call that has been given up, and goes on after it in doubt. Without a shield, that is a whole search.
func (m *Machine) unwind() Label {
	fault, base := m.givenUp, len(m.choices)-1
	for m.choices[base].label != labelExhausted {
		base--
	}
	depth, goal := base, term.Nil
	for frame := m.cont; frame != term.Nil; frame = m.heap[frame>>term.TagBits+2] {
		cells := m.heap[frame>>term.TagBits+1:]
		if label := Label(cells[0].Small()); label == labelFinish {
			break
		} else if label == labelUnshield && int(cells[2].Small()) > base {
			depth, goal = int(cells[2].Small()), cells[4]
			break
		}
	}
	m.givenUp = nil
	m.restore(&m.choices[depth])
	if depth == base {
		if len(m.choices) > base+1 {
			m.dropChoices(base + 1)
		}
		m.suspect(fault)
		return labelSolved
	}
	m.dropChoices(depth)
	m.leaveOut(noSite, fault, goal)
	return m.Return()
}

// surely returns each as it is to be given to a search whose caller cannot go on after a solution in doubt.
func (m *Machine) surely(each func() bool) func() bool {
	return func() bool {
		more := m.doubt() == nil && each()
		if fault := m.doubt(); fault != nil {
			panic(fault)
		}
		return more
	}
}

// until returns each as it is to be given to a search that ends at its first solution in doubt. That leaves its fault.
func (m *Machine) until(fault **Error, each func() bool) func() bool {
	return func() bool {
		more := m.doubt() == nil && each()
		*fault = m.doubt()
		return more && *fault == nil
	}
}

// derives reports whether a table can be derived without a fault.
func (m *Machine) derives(table int) bool {
	return m.engine.catch(func() { m.engine.relation(table, lattice.Always()) }) == nil
}
