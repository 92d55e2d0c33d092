package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// An alternatives value is a disjunction of conjunctions.
type alternatives [][]solver.Constraint

// maxAlternatives bounds what the disjunctions inside one either may multiply out to.
const maxAlternatives = 1 << 16

var constraintTests = map[string]lattice.Comparison{
	"<": lattice.Less, "=<": lattice.Less | lattice.Equal, ">": lattice.Greater, ">=": lattice.Greater | lattice.Equal,
	"=:=": lattice.Equal, "=": lattice.Equal, `=\=`: lattice.Less | lattice.Greater, `\=`: lattice.Less | lattice.Greater,
}

// knownItems returns the items of a list, unless its end is not known yet.
func (m *Machine) knownItems(site int, list Term) (items []Term, known bool) {
	items, tail := m.items(list)
	if tail != Nil && !tail.IsVar() {
		m.engine.fail(site, "%s is not a list", m.format(list))
	}
	return items, tail == Nil
}

// either posts a disjunction as one constraint, once each part of it is a difference.
func (m *Machine) either(site int, list Term) Label {
	r := constraintReader{m, site, false}
	if _, known := r.anyOf(list, 0); !known {
		return m.wait(LabelEither, list)
	}
	r.opens = true
	choice, _ := r.anyOf(list, 0)
	return m.proceed(m.postEither(choice...))
}

func (m *Machine) postEither(choice ...[]solver.Constraint) bool {
	return m.network.Either(choice...) && m.bindFixed()
}

// A constraintReader reads the terms in an either.
type constraintReader struct {
	machine *Machine
	site    int
	opens   bool // it makes variables times; if not, it only tells whether enough is known
}

func (r constraintReader) anyOf(list Term, depth int) (choice alternatives, known bool) {
	items, known := r.machine.knownItems(r.site, list)
	for i := 0; known && i < len(items); i++ {
		var more alternatives
		more, known = r.read(items[i], depth+1)
		choice = append(choice, more...)
	}
	return choice, known
}

func (r constraintReader) read(t Term, depth int) (choice alternatives, known bool) {
	m := r.machine
	if m.view().descend(depth, 0); m.Deref(t).IsVar() {
		return nil, false
	}
	functor, args := m.nameAndArgs(m.Deref(t))
	name := ""
	if functor.IsAtom() {
		name = string(m.engine.Symbols.Name(functor))
	}
	switch arity := len(args); {
	case arity == 0 && name == "true":
		return alternatives{nil}, true
	case arity == 0 && (name == "false" || name == "fail"):
		return nil, true
	case arity == 1 && name == "either":
		return r.anyOf(args[0], depth)
	case arity == 2 && constraintTests[name] != 0:
		return r.comparison(constraintTests[name], args[0], args[1])
	case arity == 2 && (name == "," || name == ";"):
		first, firstKnown := r.read(args[0], depth+1)
		second, secondKnown := r.read(args[1], depth+1)
		if name == ";" {
			return append(first, second...), firstKnown && secondKnown
		}
		return r.both(first, second), firstKnown && secondKnown
	}
	m.engine.fail(r.site, "%s is not a constraint: either takes comparisons, and conjunctions of them", m.format(t))
	return nil, false
}

func (r constraintReader) both(first, second alternatives) (choice alternatives) {
	if len(first)*len(second) > maxAlternatives {
		r.machine.engine.fail(r.site, "this either has more than %d alternatives when it is multiplied out", maxAlternatives)
	}
	for _, a := range first {
		for _, b := range second {
			choice = append(choice, slices.Concat(a, b))
		}
	}
	return choice
}

func (r constraintReader) comparison(test lattice.Comparison, a, b Term) (choice alternatives, known bool) {
	m, e := r.machine, r.machine.engine
	settled := func(holds bool) (alternatives, bool) {
		if holds {
			return alternatives{nil}, true
		}
		return nil, true
	}
	if x, known := e.evaluate(r.site, m.view(), a, unknown, 0); known {
		if y, known := e.evaluate(r.site, m.view(), b, unknown, 0); known {
			return settled(test.Holds(e.compareNumbers(r.site, x, y)))
		}
	}
	l, isDifference := m.difference(r.site, a, b)
	switch {
	case !isDifference || !r.opens:
		return nil, isDifference
	case len(l.terms) == 0:
		return settled(m.postLinear(r.site, test, l))
	}
	tests := []lattice.Comparison{test}
	if test == lattice.Less|lattice.Greater {
		tests = []lattice.Comparison{lattice.Less, lattice.Greater}
	}
	for _, test := range tests {
		if both, possible := m.constraints(r.site, test, l); possible {
			choice = append(choice, both[:])
		}
	}
	return choice, true
}
