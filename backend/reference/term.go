package reference

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A term is a value, or a pattern of values. Equal constants are ==, since each
// number has one form: integer if it can, else decimal if it can, else float.
type term interface {
	// appendKey appends text that tells the term apart from all others.
	appendKey(key []byte) []byte
}

type (
	atom    string
	integer int64
	decimal lattice.Time // a fraction on a dense line, in ticks
	float   float64
	date    lattice.Time // a point of a calendar line, in ticks
	hole    int          // in a row, the n-th variable without a value
	slot    int          // in a row, the open time that is dimension n of its zone
)

type compound struct {
	name string
	args []term
}

// A variable is known by its address. Of two that are unified, the older stays,
// so that what the text says about it is not lost.
type variable struct {
	name     string
	age      int
	role     role
	computed bool     // the bounds of the line do not hold it
	timed    bool     // the clause uses it as a time
	supplied bool     // a goal other than an annotation may give it a value
	hidden   bool     // not named by the program, so free to leave a bounded line
	length   bool     // it is computed, and so free to leave it too
	opens    *[2]bool // if it stands for two end variables after in: which of those ends are open
	absolute bool     // it stands for ago(N, S), which is not a distance from now
}

// A role says which values an unbound variable ranges over.
type role uint8

const (
	noRole       role = iota
	comparedRole      // a point, unless it has another role
	periodRole
	startRole // a point or -inf
	endRole   // a point or inf
	pointRole
)

// openBoth names the period (S,E), which the syntax tree cannot tell from a pair.
const openBoth = "()"

func appendTagged(key []byte, tag byte, n int64) []byte {
	return strconv.AppendInt(append(key, tag), n, 10)
}

func (t integer) appendKey(key []byte) []byte   { return appendTagged(key, 'i', int64(t)) }
func (t decimal) appendKey(key []byte) []byte   { return appendTagged(key, 'd', int64(t)) }
func (t date) appendKey(key []byte) []byte      { return appendTagged(key, 't', int64(t)) }
func (t hole) appendKey(key []byte) []byte      { return appendTagged(key, 'h', int64(t)) }
func (t slot) appendKey(key []byte) []byte      { return appendTagged(key, 's', int64(t)) }
func (t *variable) appendKey(key []byte) []byte { return appendTagged(key, 'v', int64(t.age)) }

func (t float) appendKey(key []byte) []byte {
	return strconv.AppendFloat(append(key, 'f'), float64(t), 'b', -1, 64)
}

func (t atom) appendKey(key []byte) []byte {
	return append(append(appendTagged(key, 'a', int64(len(t))), ':'), t...)
}

func (t *compound) appendKey(key []byte) []byte {
	key = atom(t.name).appendKey(appendTagged(key, 'c', int64(len(t.args))))
	for _, arg := range t.args {
		key = arg.appendKey(key)
	}
	return key
}

func keyOf(terms ...term) string {
	key := make([]byte, 0, 64)
	for _, t := range terms {
		key = t.appendKey(key)
	}
	return string(key)
}

func build(name string, args ...term) term { return &compound{name, args} }

// argsOf returns the arguments of t, if it is a compound name/arity.
func argsOf(t term, name string, arity int) ([]term, bool) {
	if c, ok := t.(*compound); ok && c.name == name && len(c.args) == arity {
		return c.args, true
	}
	return nil, false
}

func list(items []term, tail term) term {
	for _, item := range slices.Backward(items) {
		tail = build(frontend.Cons, item, tail)
	}
	return tail
}

var emptyList term = atom(frontend.Nil)

// unlist returns the items at the front of t, and what follows them.
func unlist(t term) (items []term, tail term) {
	for {
		cell, ok := argsOf(t, frontend.Cons, 2)
		if !ok {
			return items, t
		}
		items, t = append(items, cell[0]), cell[1]
	}
}

// rewrite returns t with f applied to all that is not a compound.
func rewrite(t term, f func(term) term) term {
	if c, ok := t.(*compound); ok {
		return &compound{c.name, rewriteAll(c.args, f)}
	}
	return f(t)
}

func rewriteAll(terms []term, f func(term) term) []term {
	out := make([]term, len(terms))
	for i, t := range terms {
		out[i] = rewrite(t, f)
	}
	return out
}

// leaves returns each occurrence in terms of a leaf of one type, in order.
func leaves[T term](terms ...term) []T {
	var found []T
	for _, t := range terms {
		switch t := t.(type) {
		case *compound:
			found = append(found, leaves[T](t.args...)...)
		case T:
			found = append(found, t)
		}
	}
	return found
}

func asTerms(variables []*variable) []term {
	terms := make([]term, len(variables))
	for i, v := range variables {
		terms[i] = v
	}
	return terms
}

func isConstant(t term) bool {
	switch t.(type) {
	case atom, integer, decimal, float, date:
		return true
	}
	return false
}

// rank is the place of a term's type in the standard order.
func rank(t term) int {
	switch t.(type) {
	case integer, decimal, float:
		return 1
	case date:
		return 2
	case atom:
		return 3
	case *compound:
		return 4
	}
	return 0
}

// order is the standard order: variables, numbers by value, dates, atoms by
// bytes, and compounds by arity, name and arguments.
func order(a, b term) int {
	if c := cmp.Compare(rank(a), rank(b)); c != 0 {
		return c
	}
	switch a := a.(type) {
	case integer, decimal, float:
		return compareNumbers(a, b)
	case date:
		return cmp.Compare(a, b.(date))
	case atom:
		return cmp.Compare(a, b.(atom))
	case *compound:
		b := b.(*compound)
		if c := cmp.Or(cmp.Compare(len(a.args), len(b.args)), cmp.Compare(a.name, b.name)); c != 0 {
			return c
		}
		return slices.CompareFunc(a.args, b.args, order)
	}
	return 0
}

func isCompound(t term) bool {
	_, ok := t.(*compound)
	return ok
}
