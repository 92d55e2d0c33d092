package runtime

import "github.com/taclp/taclpc/runtime/term"

// nurseryCells is how much the heap grows, at least, between two collections.
const nurseryCells = 1 << 15

// While garbage is collected, an unbound variable that has been copied stands
// as one of these until the scan reaches it.
const (
	copiedPlain       = term.AtomVariable | 1<<(term.TagBits+term.ArityBits-1)
	copiedConstrained = copiedPlain | 1<<term.TagBits
)

// A collector copies what is live in the part of the heap above the newest choice.
// Nothing older moves, so choices and the callers of a search need not know.
type collector struct {
	heap []Term
	base int
	to   []Term
}

func (m *Machine) collect(arity int) {
	c := collector{heap: m.heap, base: m.fence, to: m.spare[:0]}
	m.engine.reserve(len(m.heap) - m.fence - len(c.to) - nurseryCells)
	// These keep their order, by which backtracking finds the newest.
	for i := len(m.times) - 1; i >= 0; i-- {
		if i == 0 || m.times[i].Address() < c.base {
			for i++; i < len(m.times); i++ {
				m.times[i] = c.moveTime(m.times[i])
			}
			break
		}
	}
	for i, t := range m.A[:arity] {
		m.A[i] = c.move(t)
	}
	m.cont, m.waiting = c.move(m.cont), c.move(m.pending(m.waiting))

	// An old cell that points to a new one has been trailed, perhaps more than once.
	start := m.choices[len(m.choices)-1].trail
	kept := m.trail[:start]
	var moved []Term
	for _, b := range m.trail[start:] {
		if b.address < c.base {
			kept, moved = append(kept, b), append(moved, c.move(m.heap[b.address]))
		}
	}
	c.scan()
	for i, t := range moved {
		m.heap[kept[start+i].address] = t
	}
	m.heap, m.trail, m.spare = append(m.heap[:c.base], c.to...), kept, c.to
	m.collectAt = len(m.heap) + max(nurseryCells, len(c.to)+len(moved))
}

// pending drops from the front of a list of suspensions those that have been woken.
func (m *Machine) pending(list Term) Term {
	for list != term.Nil {
		cell := m.Args(list, term.Cons)
		if m.suspension(cell[0]).pending() {
			break
		}
		list = cell[1]
	}
	return list
}

// A cell that has been copied holds its new address, as an atom that cannot exist.
func forwarding(address int) Term { return Term(^address)<<term.TagBits | term.TagAtom }

func forwarded(cell Term) (address int, ok bool) {
	return int(^(cell >> term.TagBits)), cell < 0 && cell.Tag() == term.TagAtom
}

// moveTime moves the variable of a time. One that has a value is only a place holder.
func (c *collector) moveTime(v Term) Term {
	if c.heap[v.Address()] == v {
		return c.move(v)
	}
	c.to = append(c.to, term.Nil)
	return term.VariableAt(c.base+len(c.to)-1) | term.Constrained
}

// move copies the top of t, if it has not been, and returns t's new word.
func (c *collector) move(t Term) Term {
	for t.IsVar() && t.Address() >= c.base {
		cell, here := c.heap[t.Address()], c.base+len(c.to)
		if address, ok := forwarded(cell); ok {
			return term.VariableAt(address) | t&term.Constrained
		}
		if cell != t {
			t = cell
			continue
		}
		if t&term.Constrained == 0 {
			c.to = append(c.to, copiedPlain)
		} else {
			c.to = append(c.to, copiedConstrained, c.heap[t.Address()+timeCell], c.heap[t.Address()+waitersCell])
		}
		c.heap[t.Address()] = forwarding(here)
		return term.VariableAt(here) | t&term.Constrained
	}
	at := int(t >> term.TagBits)
	if t.Tag() != term.TagStruct || at < c.base {
		return t
	}
	address, ok := forwarded(c.heap[at])
	if !ok {
		address = c.base + len(c.to)
		c.to = append(c.to, c.heap[at:at+1+c.heap[at].Arity()]...)
		c.heap[at] = forwarding(address)
	}
	return Term(address)<<term.TagBits | term.TagStruct
}

func (c *collector) scan() {
	for i := 0; i < len(c.to); i++ {
		switch t := c.to[i]; t {
		case copiedPlain:
			c.to[i] = term.VariableAt(c.base + i)
		case copiedConstrained:
			c.to[i] = term.VariableAt(c.base+i) | term.Constrained
		default:
			t = c.move(t) // which may move c.to
			c.to[i] = t
		}
	}
}
