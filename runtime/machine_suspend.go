package runtime

import (
	"math"
	"strings"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A constrained variable has two more cells after its own.
const (
	timeCell    = 1 // its number in the network, or 0
	waitersCell = 2 // the list of suspensions that wait for it
)

// A suspension is a goal that waits: a compound of the fields below.
type suspension struct {
	machine *Machine
	done    Term // a variable, which is bound when the goal is woken
	level   Term
	goal    Term
	needs   Term // the terms that it wants values in
}

func (m *Machine) suspension(t Term) suspension {
	cells := m.heap[t>>term.TagBits+1:]
	return suspension{m, cells[0], cells[1], cells[2], cells[3]}
}

func (s suspension) pending() bool { return s.machine.Deref(s.done).IsVar() }

func (s suspension) take() Term {
	s.machine.set(s.done.Address(), term.Nil)
	return s.goal
}

// constrain returns the unbound variable v as a constrained one.
func (m *Machine) constrain(v Term) Term {
	if v&term.Constrained != 0 {
		return v
	}
	c := term.VariableAt(len(m.heap)) | term.Constrained
	m.heap = append(m.heap, c, term.Small(0), term.Nil)
	m.set(v.Address(), c)
	return c
}

// suspend makes a goal wait until some variable in needs changes, and returns its suspension.
func (m *Machine) suspend(goal, needs Term) Term {
	s := m.New(term.AtomFrame.Functor(4), m.Var(), term.Small(int64(m.level)), goal, needs)
	m.waiting = m.Pair(term.Cons, s, m.waiting)
	m.watch(s, needs)
	return s
}

// watch adds the suspension s to those of each variable in t.
func (m *Machine) watch(s, t Term) {
	var variables []Term
	m.variables(t, 0, func(v Term) bool {
		variables = append(variables, v)
		return true
	})
	for _, v := range variables {
		cell := m.constrain(m.Deref(v)).Address() + waitersCell
		m.set(cell, m.Pair(term.Cons, s, m.heap[cell]))
	}
}

// wait suspends the machine's own goal that is running, whose arguments are still in place.
func (m *Machine) wait(label Label, needs Term) Label {
	m.suspend(m.closure(label, m.A[:m.nativeArity(label)]...), needs)
	return m.Return()
}

// wake queues the goals that wait for v. Those of an outer search stay, since
// what the inner one binds is undone before that goes on.
func (m *Machine) wake(v Term) {
	for list := m.heap[v.Address()+waitersCell]; list != term.Nil; {
		cell := m.Args(list, term.Cons)
		if s := m.suspension(cell[0]); s.pending() && s.level == term.Small(int64(m.level)) {
			m.queue(s.take())
		}
		list = cell[1]
	}
}

// queue makes a goal run before the next block.
func (m *Machine) queue(goal Term) {
	m.woken = append(m.woken, goal)
	m.interruptSoon()
}

// startWoken puts the woken goals before the block that was to be entered.
func (m *Machine) startWoken(label Label, arity int) Label {
	m.Push(labelContinue, m.closure(label, m.A[:arity]...))
	for i := len(m.woken) - 1; i >= 0; i-- {
		m.Push(labelContinue, m.woken[i])
	}
	m.woken = m.woken[:0]
	return labelContinue
}

// runWoken finds the first solution of the woken goals, in the middle of a block.
func (m *Machine) runWoken() bool {
	cont, depth := m.cont, len(m.choices)
	m.choose().label = labelExhausted
	if !m.loop(m.startWoken(labelSolved, 0)) {
		return false
	}
	m.dropChoices(depth)
	m.cont = cont
	return true
}

// maxLevel bounds the nesting of searches, each of which takes room on Go's stack.
const maxLevel = 250_000

// solve is survey for a caller to which a solution in doubt is an error.
func (m *Machine) solve(site int, goal, valued Term, each func() bool) {
	m.survey(site, goal, valued, m.surely(each))
}

// survey is explore, but settles the choices that goal leaves open. Those from
// before it stay in the network, and hold for whatever is made of its solutions.
func (m *Machine) survey(site int, goal, valued Term, each func() bool) {
	before := m.network.Choices()
	m.explore(site, goal, valued, func() bool {
		if m.network.Choices() == before {
			return each()
		}
		return m.eachRegion(goal, each)
	})
}

// search is explore for a caller to which a solution in doubt is an error.
func (m *Machine) search(site int, goal, valued Term, each func() bool) {
	m.explore(site, goal, valued, m.surely(each))
}

// explore calls each at every solution of goal, those in doubt too, until it returns false, and then
// undoes all that the goal did. In a solution no goal waits, and no time in
// valued is open: it has taken each of its values in turn, for the goal at site.
func (m *Machine) explore(site int, goal, valued Term, each func() bool) {
	if m.level++; m.level > maxLevel {
		m.engine.stop("negations, aggregates and tabled calls are nested more than %d deep", maxLevel)
	}
	depth, solutions := len(m.choices), m.solutions
	m.choose().label = labelExhausted
	m.waiting = term.Nil
	m.searches++
	defer func(counting bool) { m.counting = counting }(m.counting)
	m.counting, m.willCount = m.willCount, false
	m.trust()
	m.Push(labelFinish, term.Small(int64(site)), valued)
	for solved := m.loop(m.enter(goal)); solved; solved = m.loop(Fail) {
		if m.solutions++; !each() {
			m.restore(&m.choices[depth])
			m.dropChoices(depth)
			break
		}
	}
	m.level, m.solutions = m.level-1, solutions
}

// allPending returns those of a list of suspensions that have not been woken.
func (m *Machine) allPending(list Term) (all []suspension) {
	for list = m.pending(list); list != term.Nil; list = m.pending(m.Args(list, term.Cons)[1]) {
		all = append(all, m.suspension(m.Args(list, term.Cons)[0]))
	}
	return all
}

// finish is where the goal of a search returns to, until its solution is complete.
func (m *Machine) finish() Label {
	// Labelling a time may wake goals that give values, so those that can go on come first.
	stuck := m.allPending(m.waiting)
	frame := m.heap[m.cont>>term.TagBits+3:]
	if len(stuck) > 0 {
		return m.force(stuck)
	}
	if v := m.firstVariable(frame[1], m.isOpen); v != term.Unknown {
		return m.label(int(frame[0].Small()), frame[1], v)
	}
	return labelSolved
}

// force gets one of the goals that wait going, or reports why none can.
func (m *Machine) force(stuck []suspension) Label {
	for pass, wanted := range [...]func(Term) bool{m.isListable, m.isOpen} {
		if label, ok := m.resume(stuck, pass > 0); ok {
			return label
		}
		for i := len(stuck) - 1; i >= 0; i-- {
			if v := m.firstVariable(stuck[i].needs, wanted); v != term.Unknown {
				m.enter(stuck[i].goal)
				return m.label(int(m.A[0].Small()), stuck[i].needs, v)
			}
		}
	}
	oldest := stuck[len(stuck)-1]
	label := m.enter(oldest.take())
	site := int(m.A[0].Small())
	switch {
	case label == LabelNot && m.tryNot(m.A[1], m.A[2]) != undecided:
		m.enter(oldest.goal)
		return m.not(site, m.A[1], m.A[2], true)
	case label == labelDiffer && site == noSite: // the program did not ask for it, and some value will do
		return m.Return()
	case label == labelPrecedes: // the variables will never have values, so they are compared as they are
		return m.proceed(lattice.Comparison(m.A[1].Small()).Holds(m.view().Compare(m.A[2], m.A[3], 0)))
	}
	m.failUnbound(site, oldest.needs, m.firstVariable(oldest.needs, Term.IsVar))
	return Fail
}

func (m *Machine) failUnbound(site int, needs, v Term) {
	m.engine.fail(site, "%s has no value here: it must get one from a positive goal, or from the caller", m.nameOf(site, needs, v))
}

// nameOf returns what the source calls the variable v in needs.
func (m *Machine) nameOf(site int, needs, v Term) string {
	names := m.engine.program.Sites[site].Names
	if functor, args, _ := m.view().Parts(m.Deref(needs)); functor.Name() == term.AtomFrame && len(args) <= len(names) {
		for i, arg := range args {
			if m.firstVariable(arg, func(w Term) bool { return v == w }) != term.Unknown {
				return names[len(names)-len(args)+i]
			}
		}
	}
	switch len(names) {
	case 0:
		return "a variable"
	case 1:
		return names[0]
	}
	return "one of " + strings.Join(names, ", ")
}

// label gives the open time v each of its values in turn.
func (m *Machine) label(site int, needs, v Term) Label {
	spans, e, count := m.ranges(v), m.engine, lattice.Time(0)
	for _, s := range spans {
		name := ""
		if e.line.Scale.IsDense() || !s.Lo.Finite() || !s.Hi.Finite() {
			name = m.nameOf(site, needs, v)
		}
		count += e.points(site, name, s)
	}
	return m.alternatives(int(min(count, math.MaxInt)), func(i int) bool {
		skip, rest := lattice.Time(i), spans
		for ; skip > rest[0].Hi-rest[0].Lo; rest = rest[1:] {
			skip -= rest[0].Hi - rest[0].Lo + 1
		}
		return m.Bind(v, e.value(site, rest[0].Lo+skip))
	})
}

// spread labels t, if it is an open time with few enough values to list.
func (m *Machine) spread(site int, t Term) Label {
	if t.IsVar() && m.isOpen(t) && !m.engine.line.Scale.IsDense() {
		if s := m.rangeOf(t); s.Lo.Finite() && s.Hi.Finite() && s.Hi-s.Lo < maxListed {
			return m.label(site, t, t)
		}
	}
	return m.Return()
}
