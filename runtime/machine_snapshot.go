package runtime

import (
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// A snapshot is a solution that outlasts backtracking: a value in which
// variables are numbered, and the constraints on those that are open times.
type snapshot struct {
	term      Term
	variables int
	times     []int // the numbers of the zone's variables
	zone      solver.Zone
	proviso   *proviso // if it depends on the world
	doubt     *Error   // of an answer that is remembered
}

// A camera takes one snapshot.
type camera struct {
	machine *Machine
	numbers map[Term]int
	times   []int
	vars    []solver.Var
	stack   []Term
	walked  int // compounds
}

func (m *Machine) snapshot(t Term) snapshot {
	c := camera{machine: m}
	return c.finish(c.value(t, 0))
}

func (c *camera) finish(t Term) snapshot {
	s := snapshot{term: t, variables: len(c.numbers), times: c.times}
	if len(c.vars) > 0 {
		s.zone = c.machine.network.Project(c.vars...)
	}
	return s
}

// value interns t, with a numbered place holder for each variable.
func (c *camera) value(t Term, depth int) Term {
	m, base := c.machine, len(c.stack)
	symbols := m.engine.Symbols
	// The stack takes each compound along the last arguments, which are then interned from the end.
	var starts []int
	for t = m.Deref(t); t.Tag() == term.TagStruct; t = m.Deref(t) {
		m.view().Descend(depth, len(starts))
		c.walked++
		m.walk(c.walked)
		functor, args, _ := m.view().Parts(t)
		starts, c.stack = append(starts, len(c.stack)), append(c.stack, functor)
		for _, arg := range args[:len(args)-1] {
			value := c.value(arg, depth+1)
			c.stack = append(c.stack, value)
		}
		t = args[len(args)-1]
	}
	if t.IsVar() {
		t = symbols.Compound(term.AtomVariable.Functor(1), term.Small(int64(c.number(t))))
	}
	for i := len(starts) - 1; i >= 0; i-- {
		c.stack = append(c.stack, t)
		t = symbols.Compound(c.stack[starts[i]], c.stack[starts[i]+1:]...)
		c.stack = c.stack[:starts[i]]
	}
	c.stack = c.stack[:base]
	return t
}

func (c *camera) number(v Term) int {
	n, seen := c.numbers[v]
	if seen {
		return n
	}
	if c.numbers == nil {
		c.numbers = map[Term]int{}
	}
	n = len(c.numbers)
	c.numbers[v] = n
	if time := c.machine.timeOf(v); time != solver.Zero {
		c.times, c.vars = append(c.times, n), append(c.vars, time)
	}
	return n
}

// groundValue returns the value that t is, if it has no variable.
func (m *Machine) groundValue(t Term) (Term, bool) {
	if t = m.Deref(t); t.Tag() != term.TagStruct {
		return t, !t.IsVar()
	}
	if m.firstVariable(t, Term.IsVar) != term.Unknown {
		return t, false
	}
	return m.snapshot(t).term, true
}

// develop returns a copy of a snapshot, with new variables under the same constraints.
func (m *Machine) develop(s snapshot) Term {
	if s.variables == 0 {
		return s.term
	}
	variables, times := make([]Term, s.variables), make([]solver.Var, len(s.times))
	for i, n := range s.times {
		variables[n] = m.newTime()
		times[i] = m.timeOf(variables[n])
	}
	if len(times) > 0 && m.network.Post(s.zone, times...) {
		m.bindFixed()
	}
	return m.instantiate(s.term, variables)
}

// instantiate copies the value t to the heap, with variables for its place holders.
func (m *Machine) instantiate(t Term, variables []Term) Term {
	result := m.Var()
	for hole := result.Address(); ; {
		functor, args, isCompound := m.engine.Symbols.Decompose(t)
		if functor.Name() == term.AtomVariable && isCompound {
			n := args[0].Small()
			if variables[n] == term.Unknown {
				variables[n] = m.Var()
			}
			t, isCompound = variables[n], false
		}
		if !isCompound {
			m.heap[hole] = t
			return m.heap[result.Address()]
		}
		copied := m.New(functor, args...)
		m.heap[hole], hole = copied, int(copied>>term.TagBits)+1
		for _, arg := range args[:len(args)-1] {
			arg = m.instantiate(arg, variables)
			m.heap[hole] = arg
			hole++
		}
		t = args[len(args)-1]
	}
}
