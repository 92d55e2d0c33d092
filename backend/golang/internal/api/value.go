package api

import (
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Value is an atom, a number, a date or a compound of values. It is the type
// of an argument that may be more than one of these.
//
// Values can be compared with ==, be the keys of a map, and be given to any
// program of this package. The zero Value is none, and to add it is an error;
// so it is with one made of NaN, or of text that is not UTF-8.
type Value struct {
	nodes string // in prefix order
}

// Atom returns the atom with a name. As in a program, inf and -inf are numbers.
func Atom(name string) Value { return Compound(name) }

// Int returns an integer.
func Int(n int64) Value { return leaf(numberNode, strconv.FormatInt(n, 10)) }

// Float returns a number. If f is whole, it is the same as that integer.
func Float(f float64) Value {
	if math.IsNaN(f) {
		return leaf(faultNode, "NaN is not a number")
	}
	symbols := term.NewSymbols(scale)
	return valueOf(symbols, symbols.Float(f))
}

// Compound returns name(args...), or the atom if there are no arguments.
func Compound(name string, args ...Value) Value {
	if !utf8.ValidString(name) {
		return leaf(faultNode, fmt.Sprintf("the name %q is not UTF-8", name))
	} else if len(args) > term.MaxArity {
		return leaf(faultNode, fmt.Sprintf("a compound cannot have %d arguments", len(args)))
	}
	nodes := node{nameNode, name, len(args)}.appendTo(nil)
	for _, arg := range args {
		if err := arg.fault(); err != nil {
			return leaf(faultNode, err.Error())
		}
		nodes = append(nodes, arg.nodes...)
	}
	return Value{string(nodes)}
}

// List returns the list of some items.
func List(items ...Value) Value {
	var nodes []byte
	for _, item := range items {
		if err := item.fault(); err != nil {
			return leaf(faultNode, err.Error())
		}
		nodes = append(node{nameNode, consName, 2}.appendTo(nodes), item.nodes...)
	}
	return Value{string(node{nameNode, nilName, 0}.appendTo(nodes))}
}

const consName, nilName = "[|]", "[]"

// Atom returns the name of v, if it is an atom.
func (v Value) Atom() (string, bool) {
	if n, _ := v.top(); n.kind == nameNode && n.arity == 0 && !n.isInfinite() {
		return n.text, true
	}
	return "", false
}

// Int returns the integer that v is, if it is one.
func (v Value) Int() (int64, bool) {
	n, _ := v.top()
	if i, err := strconv.ParseInt(n.text, 10, 64); err == nil && n.kind == numberNode {
		return i, true
	}
	return 0, false
}

// Float returns the float64 nearest to v, if v is a number of any kind.
func (v Value) Float() (float64, bool) {
	if n, _ := v.top(); n.kind == numberNode || n.isInfinite() {
		f, _ := strconv.ParseFloat(n.text, 64)
		return f, true
	}
	return 0, false
}

// Compound returns the name and the arguments of v, if it has some.
func (v Value) Compound() (name string, args []Value, ok bool) {
	n, rest := v.top()
	if n.arity == 0 {
		return "", nil, false
	}
	args = make([]Value, n.arity)
	for i := range n.arity - 1 {
		args[i], rest = rest.split()
	}
	args[n.arity-1] = rest
	return n.text, args, true
}

// List returns the items of v, if it is a list.
func (v Value) List() (items []Value, ok bool) {
	for {
		switch n, rest := v.top(); n {
		case node{nameNode, nilName, 0}:
			return items, true
		case node{nameNode, consName, 2}:
			var item Value
			item, v = rest.split()
			items = append(items, item)
		default:
			return nil, false
		}
	}
}

// String returns v as a program would write it, such as 'Ada' or f(x,[1,2]).
func (v Value) String() (text string) {
	defer func() {
		if recover() != nil {
			text = "<a term too deep to write>"
		}
	}()
	symbols := term.NewSymbols(scale)
	t, err := v.term(symbols)
	if err != nil {
		return "<" + err.Error() + ">"
	}
	notation := runtime.Program{Line: program.Line, Operators: program.Operators, Symbols: func() *term.Symbols { return symbols }}
	return runtime.NewEngine(&notation, runtime.Options{}).Format(t)
}
