package runtime

import "github.com/taclp/taclpc/runtime/term"

func (m *Machine) view() term.View { return term.View{Symbols: m.engine.Symbols, Heap: m.heap} }

// Deref follows bound variables.
func (m *Machine) Deref(t Term) Term { return term.Deref(m.heap, t) }

// Var returns a new variable.
func (m *Machine) Var() Term {
	v := term.VariableAt(len(m.heap))
	m.heap = append(m.heap, v)
	return v
}

// New returns a new compound.
func (m *Machine) New(functor Term, args ...Term) Term {
	t := Term(len(m.heap))<<term.TagBits | term.TagStruct
	m.heap = append(append(m.heap, functor), args...)
	return t
}

// Pair is New for two arguments, as list cells have.
func (m *Machine) Pair(functor, a, b Term) Term {
	t := Term(len(m.heap))<<term.TagBits | term.TagStruct
	m.heap = append(m.heap, functor, a, b)
	return t
}

// Key returns what clauses are told apart by: the functor of a compound, Unknown
// for a variable, and else t itself. t has been dereferenced.
func (m *Machine) Key(t Term) Term {
	switch t & term.TagMask {
	case term.TagStruct:
		return m.heap[t>>term.TagBits]
	case term.TagVar:
		return term.Unknown
	case term.TagBoxed:
		return m.engine.Symbols.Key(t)
	}
	return t
}

// Args returns a slice that starts with the arguments of t, if it is a compound
// with the given functor, and else nil. t has been dereferenced.
func (m *Machine) Args(t, functor Term) []Term {
	cells := m.heap
	if t&term.TagMask != term.TagStruct {
		if t&term.TagMask != term.TagBoxed {
			return nil
		}
		cells = m.engine.Symbols.Boxes
	}
	if cells[t>>term.TagBits] != functor {
		return nil
	}
	return cells[t>>term.TagBits+1:]
}

// set changes a cell until the machine backtracks.
func (m *Machine) set(address int, t Term) {
	if address < m.fence {
		m.trail = append(m.trail, binding{address, m.heap[address]})
	}
	m.heap[address] = t
}

// Bind gives the unbound variable v the value t, which is not a variable.
func (m *Machine) Bind(v, t Term) bool { return m.BindPlain(v, t) || m.bindConstrained(v, t) }

// BindPlain is Bind if v is a variable with no constraints, and else does nothing
// and returns false. It is short enough to be inlined.
func (m *Machine) BindPlain(v, t Term) bool {
	if v&(term.Constrained|term.TagMask) != term.TagVar {
		return false
	}
	m.set(v.Address(), t)
	return true
}

// Unify makes a and b the same term, if it can.
func (m *Machine) Unify(a, b Term) bool { return a == b || m.unify(a, b, 0) }

func (m *Machine) unify(a, b Term, depth int) bool {
	for length := 0; ; length++ {
		switch a, b = m.Deref(a), m.Deref(b); {
		case a == b:
			return true
		case a.IsVar() && b.IsVar():
			return m.alias(a, b)
		case a.IsVar():
			return m.BindPlain(a, b) || m.bindConstrained(a, b)
		case b.IsVar():
			return m.BindPlain(b, a) || m.bindConstrained(b, a)
		case b.Tag() == term.TagStruct:
			a, b = b, a
		case a.Tag() != term.TagStruct:
			return false // two values
		}
		functor := m.heap[a>>term.TagBits]
		as, bs := m.heap[a>>term.TagBits+1:], m.Args(b, functor)
		if bs == nil {
			return false
		}
		if depth|length > 1<<10 {
			m.view().Descend(depth, length)
		}
		last := functor.Arity() - 1
		for i, x := range as[:last] {
			// Most arguments are settled here, without a call.
			switch x, y := m.Deref(x), m.Deref(bs[i]); {
			case x == y:
			case x&(term.Constrained|term.TagMask) == term.TagVar && (!y.IsVar() || y < x):
				m.set(x.Address(), y)
			case y&(term.Constrained|term.TagMask) == term.TagVar:
				m.set(y.Address(), x)
			case x.Tag() == term.TagAtom && y.Tag() == term.TagAtom, !m.unify(x, y, depth+1):
				return false
			}
		}
		a, b = as[last], bs[last]
	}
}

// alias unifies two variables. The one that carries less, or else the younger, gives way.
func (m *Machine) alias(a, b Term) bool {
	if a&term.Constrained > b&term.Constrained || a&term.Constrained == b&term.Constrained && a < b {
		a, b = b, a
	}
	if a&term.Constrained != 0 {
		return m.aliasConstrained(a, b)
	}
	m.set(a.Address(), b)
	return true
}

func (m *Machine) unifyAll(as, bs []Term) bool {
	for i, a := range as {
		if !m.Unify(a, bs[i]) {
			return false
		}
	}
	return true
}

// variables calls visit for each occurrence of an unbound variable in t, until it returns false.
func (m *Machine) variables(t Term, depth int, visit func(Term) bool) bool {
	if depth == 0 {
		m.walked = 0
	}
	for length := 0; ; length++ {
		if t = m.Deref(t); t.Tag() != term.TagStruct {
			return !t.IsVar() || visit(t)
		}
		m.view().Descend(depth, length)
		m.walked++
		m.walk(m.walked)
		_, args, _ := m.view().Parts(t)
		for _, arg := range args[:len(args)-1] {
			if !m.variables(arg, depth+1, visit) {
				return false
			}
		}
		t = args[len(args)-1]
	}
}

// firstVariable returns the first variable in t that is wanted, or Unknown.
func (m *Machine) firstVariable(t Term, wanted func(Term) bool) Term {
	found := term.Unknown
	m.variables(t, 0, func(v Term) bool {
		if wanted(v) {
			found = v
		}
		return found == term.Unknown
	})
	return found
}

// list returns the list of items.
func (m *Machine) list(items []Term) Term {
	tail := term.Nil
	for i := len(items) - 1; i >= 0; i-- {
		tail = m.Pair(term.Cons, items[i], tail)
	}
	return tail
}

// items returns the items of a list, and what it ends with.
func (m *Machine) items(list Term) (items []Term, tail Term) {
	for {
		list = m.Deref(list)
		cell := m.Args(list, term.Cons)
		if cell == nil {
			return items, list
		}
		m.view().Descend(0, len(items))
		items, list = append(items, cell[0]), cell[1]
	}
}
