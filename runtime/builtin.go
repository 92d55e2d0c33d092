package runtime

import (
	"regexp"
	"slices"

	"github.com/taclp/taclpc/runtime/term"
)

// A Builtin is a predicate on values that has finitely many solutions. It gets
// Unknown for each argument that has no value, and gives a row of all the
// arguments for each solution. The loops and the machine both call it so.
type Builtin int

var builtinTable = [...]struct {
	name  string
	arity int
	solve func(c *call, a []Term) (isReady bool)
}{
	{"atom_length", 2, atomLength},
	{"atom_concat", 3, atomConcat},
	{"sub_atom", 5, subAtom},
	{"atom_chars", 2, spelling((*call).atom, false)},
	{"atom_codes", 2, spelling((*call).atom, true)},
	{"number_codes", 2, spelling((*call).number, true)},
	{"char_code", 2, charCode},
	{"atom_number", 2, atomNumber},
	{"upcase_atom", 2, upcaseAtom},
	{"downcase_atom", 2, downcaseAtom},
	{"atomic_list_concat", 2, concatenate},
	{"atomic_list_concat", 3, concatenate},
	{"matches", 2, matches},
	{"sum_list", 2, folding("+")},
	{"max_list", 2, folding("max")},
	{"min_list", 2, folding("min")},
	{"numlist", 3, numlist},
	{"item of", 2, itemOf},
	{"between", 3, between},
}

// LookupBuiltin returns the Builtin name/arity, if there is one.
func LookupBuiltin(name string, arity int) (Builtin, bool) {
	for i := range builtinTable {
		if b := &builtinTable[i]; b.name == name && b.arity == arity {
			return Builtin(i), true
		}
	}
	return 0, false
}

// String returns the name of b.
func (b Builtin) String() string { return builtinTable[b].name }

// A call is the state of a goal on a Builtin.
type call struct {
	*Engine
	site     int
	args     []Term
	rows     []Term
	scratch  []byte
	patterns map[Term]*regexp.Regexp
}

// none stands in a solution for a value that differs from the one given.
const none = term.Unset

// yield adds a solution, unless that has none in it.
func (c *call) yield(row ...Term) (isReady bool) {
	if !slices.Contains(row, none) {
		if len(c.rows) > fullTank && len(c.rows)+len(row) > cap(c.rows) {
			c.poll()
			c.reserve(len(c.rows))
		}
		c.rows = append(c.rows, row...)
	}
	return true
}

// items returns those of a list.
func (c *call) items(list Term) (items []Term) {
	for rest := list; rest != term.Nil; rest = c.Symbols.Argument(rest, 1) {
		if c.Symbols.Key(rest) != term.Cons {
			c.fail(c.site, "%s is not a list", c.Format(list))
		}
		items = append(items, c.Symbols.Argument(rest, 0))
	}
	return items
}

func (c *call) integer(t Term) int64 {
	if !t.IsSmall() {
		c.fail(c.site, "%s is not an integer", c.Format(t))
	}
	return t.Small()
}

// Builtin returns the solutions of a goal whose arguments are in one of its modes. They are valid until the next call with that number.
func (r *Run) Builtin(site, number int, b Builtin, args ...Term) []Term {
	c := r.callNumbered(number)
	c.site, c.args, c.rows = site, append(c.args[:0], args...), c.rows[:0]
	builtinTable[b].solve(c, c.args)
	r.spend(len(c.rows))
	return c.rows
}

func (r *Run) callNumbered(number int) *call {
	for len(r.calls) <= number {
		r.calls = append(r.calls, &call{Engine: r.engine})
	}
	return r.calls[number]
}

// builtin goes on with each solution of a goal on a Builtin, once enough of its arguments are known.
func (m *Machine) builtin(site int, b Builtin, tuple Term) Label {
	args, c := m.tupleArgs(tuple), &m.call
	c.Engine, c.site, c.args, c.rows = m.engine, site, c.args[:0], nil
	for _, arg := range args {
		value, known := m.groundValue(arg)
		if !known {
			value = term.Unknown
		}
		c.args = append(c.args, value)
	}
	if !builtinTable[b].solve(c, c.args) {
		return m.need(LabelBuiltin, site, tuple)
	}
	rows := c.rows
	return m.alternatives(len(rows)/len(args), func(i int) bool { return m.unifyAll(args, rows[i*len(args):]) })
}

// folding returns the Builtin that applies a function along a list. Only a sum has a value for none.
func folding(name string) func(*call, []Term) bool {
	f, _ := term.LookupFunction(name, 2)
	return func(c *call, a []Term) bool {
		if a[0] == term.Unknown || a[0] == term.Nil && f != term.Add {
			return a[0] == term.Nil
		}
		var result term.Number
		for i, item := range c.items(a[0]) {
			n := c.Engine.number(c.site, term.View{Symbols: c.Symbols}, item)
			if i > 0 || f == term.Add {
				n = c.compute(c.site, f, result, n)
			}
			result = n
		}
		return c.yield(a[0], c.Symbols.Term(result))
	}
}

func numlist(c *call, a []Term) bool {
	if a[0] == term.Unknown || a[1] == term.Unknown {
		return false
	}
	first, last, list := c.integer(a[0]), c.integer(a[1]), term.Nil
	if last < first {
		return true
	}
	c.reserve(4 * int(min(last-first, 1<<28)))
	for n := last; n >= first; n-- {
		if list = c.Symbols.Compound(term.Cons, term.Small(n), list); n%fullTank == 0 {
			c.poll()
			c.checkMemory(0)
		}
	}
	return c.yield(a[0], a[1], list)
}

// between lists all its solutions at once, so the machine has its own, which takes them in turn.
func between(c *call, a []Term) bool {
	first, last := c.between(c.site, term.View{Symbols: c.Symbols}, a[0], a[1])
	if a[2] != term.Unknown {
		n, isNumber := c.Symbols.Number(a[2])
		return !isNumber || n.Kind != first.Kind || n.I < first.I || n.I > last.I || c.yield(a...)
	}
	for n := first; n.I <= last.I && n.I >= first.I; n.I++ {
		c.yield(a[0], a[1], c.Symbols.Term(n))
	}
	return true
}

// itemOf is member/2 with the list first. As there, whatever ends the list has no items.
func itemOf(c *call, a []Term) bool {
	for rest := a[0]; rest != term.Unknown && c.Symbols.Key(rest) == term.Cons; rest = c.Symbols.Argument(rest, 1) {
		if item := c.Symbols.Argument(rest, 0); item == a[1] {
			return c.yield(a...)
		} else if a[1] == term.Unknown {
			c.yield(a[0], item)
		}
	}
	return a[0] != term.Unknown
}
