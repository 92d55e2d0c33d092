package api

import (
	"encoding/binary"
	"errors"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Value is its nodes written as one string, so that == compares whole terms,
// and no term is too deep to be walked.

type nodeKind byte

// The kinds of node, each with what its text is.
const (
	faultNode   nodeKind = iota // why there is no value; it is never inside another
	nameNode                    // the name of an atom or a compound
	numberNode                  // a finite number, as it prints
	instantNode                 // ticks
)

type node struct {
	kind  nodeKind
	text  string
	arity int
}

func leaf(kind nodeKind, text string) Value { return Value{string(node{kind, text, 0}.appendTo(nil))} }

func (n node) appendTo(nodes []byte) []byte {
	nodes = binary.AppendUvarint(append(nodes, byte(n.kind)), uint64(n.arity))
	return append(binary.AppendUvarint(nodes, uint64(len(n.text))), n.text...)
}

func (n node) isInfinite() bool {
	return n.kind == nameNode && n.arity == 0 && (n.text == "inf" || n.text == "-inf")
}

func (n node) ticks() lattice.Time {
	ticks, _ := strconv.ParseInt(n.text, 10, 64)
	return lattice.Time(ticks)
}

// top returns the first node of v, and those after it.
func (v Value) top() (node, Value) {
	if v.nodes == "" {
		return node{faultNode, "the zero Value is no value", 0}, v
	}
	head := []byte(v.nodes[1:min(len(v.nodes), 1+2*binary.MaxVarintLen64)])
	arity, i := binary.Uvarint(head)
	length, j := binary.Uvarint(head[i:])
	rest := v.nodes[1+i+j:]
	return node{nodeKind(v.nodes[0]), rest[:length], int(arity)}, Value{rest[length:]}
}

// split returns the first of some values that stand end to end, and the others.
func (v Value) split() (first, rest Value) {
	rest = v
	for wanted := 1; wanted > 0; {
		var n node
		n, rest = rest.top()
		wanted += n.arity - 1
	}
	return Value{v.nodes[:len(v.nodes)-len(rest.nodes)]}, rest
}

func (v Value) fault() error {
	if n, _ := v.top(); n.kind == faultNode {
		return errors.New(n.text)
	}
	return nil
}

// term returns the word that v has among some symbols.
func (v Value) term(symbols *term.Symbols) (term.Term, error) {
	if err := v.fault(); err != nil {
		return term.Nil, err
	}
	var nodes []node
	for v.nodes != "" {
		var n node
		n, v = v.top()
		nodes = append(nodes, n)
	}
	var stack []term.Term
	for _, n := range slices.Backward(nodes) {
		var t term.Term
		switch n.kind {
		case numberNode:
			t, _ = symbols.ParseNumber(n.text)
		case instantNode:
			t = symbols.Time(n.ticks())
		default:
			t = symbols.Atom([]byte(n.text))
		}
		if args := stack[len(stack)-n.arity:]; n.arity > 0 {
			slices.Reverse(args)
			t = symbols.Compound(t.Functor(n.arity), args...)
		}
		stack = append(stack[:len(stack)-n.arity], t)
	}
	return stack[0], nil
}

// longestValue bounds the bytes of a value. A term that shares its parts can be far larger than memory.
const longestValue = 1 << 28

func valueOf(symbols *term.Symbols, t term.Term) Value {
	var nodes []byte
	for stack := []term.Term{t}; len(stack) > 0; {
		t, stack = stack[len(stack)-1], stack[:len(stack)-1]
		n := node{kind: nameNode}
		switch functor, args, isCompound := symbols.Decompose(t); {
		case len(nodes) > longestValue:
			return leaf(faultNode, "a term is too large")
		case isCompound:
			n.text, n.arity, stack = string(symbols.Name(functor)), len(args), append(stack, args...)
			slices.Reverse(stack[len(stack)-len(args):])
		case t.IsAtom(), t == term.Inf, t == term.NegInf:
			n.text = string(symbols.Name(t))
		case t.IsInstant():
			ticks, _ := symbols.Ticks(t)
			n.kind, n.text = instantNode, strconv.FormatInt(int64(ticks), 10)
		default:
			n.kind, n.text = numberNode, string(symbols.AppendNumber(nil, t))
		}
		nodes = n.appendTo(nodes)
	}
	return Value{string(nodes)}
}
