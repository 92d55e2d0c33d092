package runtime

import (
	"math"

	"github.com/taclp/taclpc/runtime/term"
)

// This file tables the left recursions of predicates that run depth first, by dynamic reordering of alternatives
// (Guo and Gupta, 2001). A call hands each new answer on at once, in the order in which Prolog would find it,
// so a caller that stops early needs no end to them. A call that meets itself takes the answers so far.

// leftCell is the address of the number, from 1, of the innermost such call that is looking for an answer.
const leftCell = 3

// A leftCall is the state of one.
type leftCall struct {
	memo
	caller  Term // what leftCell held
	starved bool // a goal inside it has taken all its answers, in this round
	missed  bool // and then there was another
	depends bool // on the answers so far of an outer call
}

// callLeft solves the closure goal, which is on a left recursion.
func (m *Machine) callLeft(site int, goal Term) Label {
	call, depth := m.snapshot(goal), len(m.choices)
	for _, entry := range m.memos.calls[call.term] {
		if entry.call.covers(call) {
			return m.alternatives(len(entry.answers), func(i int) bool { return m.adopt(goal, entry.answers[i]) })
		}
	}
	for n := m.heap[leftCell]; n != term.Small(0); n = m.leftCall(n).caller {
		if outer := m.leftCall(n); outer.call.covers(call) {
			for inner := m.heap[leftCell]; inner != n; inner = m.leftCall(inner).caller {
				m.leftCall(inner).depends = true
			}
			return m.alternatives(math.MaxInt, func(i int) bool {
				if i >= len(outer.answers) {
					outer.starved = true
					m.dropChoices(depth)
					return false
				}
				return m.adopt(goal, outer.answers[i])
			})
		}
	}
	c := &leftCall{memo: memo{call: call, byTerm: map[Term][]int{}}, caller: m.heap[leftCell]}
	m.leftCalls = append(m.leftCalls, c)
	number := term.Small(int64(len(m.leftCalls)))
	return m.alternatives(math.MaxInt, func(round int) bool {
		if round > 0 && !c.missed {
			m.dropChoices(depth)
			if m.leftCalls = m.leftCalls[:number.Small()-1]; !c.depends {
				m.memos.remember(&c.memo)
			}
			return false
		}
		// It works on a copy, since what the caller has asked of its variables must not thin out the answers.
		own := m.develop(call)
		c.starved, c.missed = false, false
		m.set(leftCell, number)
		m.Push(labelAnswer, term.Small(int64(site)), number, own, goal)
		m.Push(labelContinue, own)
		return true
	})
}

func (m *Machine) leftCall(number Term) *leftCall { return m.leftCalls[number.Small()-1] }

// answerLeft is where the clauses of such a call return to.
func (m *Machine) answerLeft() Label {
	frame := m.Resume()
	site, c, own, goal := int(frame[0].Small()), m.leftCall(frame[1]), frame[2], frame[3]
	answer, before := m.snapshot(own), len(c.answers)
	if answer.doubt = m.doubt(); answer.doubt == nil && answer.variables > len(answer.times) && m.firstVariable(own, m.isAwaited) != term.Unknown {
		m.giveUp(m.engine.errorAt(site, "this left recursion leaves a goal waiting for a value; declare it with :- table"))
		return Fail
	}
	changes := m.memos.changes
	m.memos.add(&c.memo, answer)
	if m.memos.changes = changes; len(c.answers) == before {
		return Fail
	}
	c.missed = c.missed || c.starved
	m.set(leftCell, c.caller)
	return m.proceed(m.Unify(goal, own))
}

// remember keeps the answers of a call that are complete.
func (ms *memos) remember(entry *memo) {
	if ms.calls == nil {
		ms.calls = map[Term][]*memo{}
	}
	ms.calls[entry.call.term] = append(ms.calls[entry.call.term], entry)
}
