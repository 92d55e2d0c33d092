package lint

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// maxCandidates limits the names among which a misspelt one is looked for, which keeps the work linear.
const maxCandidates = 32

// A constant is an atom or an integer. Other values have several spellings, and are not compared.
type constant struct {
	atom      string
	integer   int64
	isInteger bool
}

func constantOf(t *term) (constant, bool) {
	if t.Kind == frontend.Int || t.Kind == frontend.Clock {
		return constant{integer: t.Int, isInteger: true}, true
	}
	return constant{atom: t.Name}, t.Kind == frontend.Atom && t.Name != "inf" && t.Name != "-inf"
}

// A column is an argument of a predicate, as its calls and its heads have it.
type column struct {
	given      bool              // some call may give it a value
	passesTo   []*column         // in the calls of its rules
	asked      map[constant]bool // the constants of the calls, and whether a head has each
	anyValue   bool              // a head has a variable here
	anyInteger bool              // a head has a float or a duration, which may be whole
	atoms      []string          // the first few of the heads
}

// give notes that a call may give col a value, and so too the columns to which it passes that on.
func (col *column) give() {
	for pending := []*column{col}; len(pending) > 0; pending = pending[1:] {
		if next := pending[0]; !next.given {
			next.given, pending = true, append(pending, next.passesTo...)
		}
	}
}

// call notes the argument of a call, which may be bound by other goals, or come from a column of the caller's head.
func (col *column) call(arg *term, isBound bool, from *column) {
	if isBound || from != nil && from.given {
		col.give()
	} else if from != nil {
		from.passesTo = append(from.passesTo, col)
	}
	if k, ok := constantOf(arg); ok {
		if col.asked == nil {
			col.asked = map[constant]bool{}
		}
		col.asked[k] = false
	}
}

// head notes the argument of a head. It comes after all calls.
func (col *column) head(arg *term) {
	if col.asked == nil {
		return
	}
	col.anyValue = col.anyValue || isVariable(arg)
	col.anyInteger = col.anyInteger || arg.Kind == frontend.Float || arg.Kind == frontend.Duration
	k, ok := constantOf(arg)
	if !ok {
		return
	}
	if _, isAsked := col.asked[k]; isAsked {
		col.asked[k] = true
	}
	if !k.isInteger && len(col.atoms) < maxCandidates && !slices.Contains(col.atoms, k.atom) {
		col.atoms = append(col.atoms, k.atom)
	}
}

// matches reports whether some head may match the argument of a call.
func (col *column) matches(arg *term) bool {
	k, ok := constantOf(arg)
	return !ok || col.anyValue || k.isInteger && col.anyInteger || col.asked[k]
}

// readHeads compares all heads with the constants of the calls, and the facts with the bounds of the line.
func (c *checker) readHeads(program *frontend.Program) {
	read := func(head *term, isFact bool) {
		atom := c.HeadAtom(head)
		p := c.defined(atom)
		p.hasFacts = p.hasFacts || isFact
		for i, arg := range atom.Args {
			p.columns[i].head(arg)
		}
		if isFact && c.line.excludes(head, atom) {
			if p.outside++; p.outside == 1 {
				p.firstOutside = head.Pos
			}
		}
	}
	for _, item := range program.Items {
		switch item.Kind {
		case frontend.Clause:
			read(item.Head, item.Body == nil)
		case frontend.Facts:
			for head := range item.Facts.Heads() {
				read(head, true)
			}
		case frontend.Directive, frontend.Query, frontend.Broken:
		}
	}
}
