package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file tells an operator on time in a head from a predicate that has its name.
// The program's own definition wins, so rises(X) at T :- ... defines rises/1. But if
// the p of rises(p) is a predicate, the operator was meant, and that is an error.

func isStep(t *frontend.Term) bool { return t.Is("next", 1) || t.Is("previous", 1) }

// HeadAtom returns a head without its annotations.
func (p *Program) HeadAtom(head *frontend.Term) *frontend.Term {
	atom, _ := p.lowering.splitHead(head)
	return atom
}

// splitHead returns the atom of a head, and the shape that its annotation gives it.
func (l *lowering) splitHead(head *frontend.Term) (atom *frontend.Term, shape lattice.Shape) {
	if l.isOnBranch(head) {
		head = head.Args[1]
	}
	for {
		switch {
		case head.Is(":", 2) && shape == lattice.Timeless:
			return head.Args[0], lattice.Graded
		case head.Is(":", 2):
			return head.Args[0], shape
		case head.Is("in", 2):
			shape = lattice.Windows
		case head.Is("at", 2), head.Is("th", 2):
			shape = max(shape, lattice.Temporal)
		case shape != lattice.Timeless && isStep(head) && head.Args[0].IsCallable() && !l.claimed[indicator{head.Name, 1}]:
		default:
			return head, shape
		}
		head = head.Args[0]
	}
}

// claimOperators finds the operators whose names are beyond doubt the program's own: those
// that it declares or reads from a file, and next or previous round what is not an atom.
func (l *lowering) claimOperators(items []frontend.Item) {
	claimStep := func(head *frontend.Term) {
		if atom, shape := l.splitHead(head); shape != lattice.Timeless && isStep(atom) {
			l.claimed[indicator{atom.Name, 1}] = true
		}
	}
	isOperator := func(f frontend.Form) bool { return builtins[indicator{f.Name, f.Arity}].Has(Operator) }
	for _, item := range items {
		switch {
		case item.Kind == frontend.Clause:
			claimStep(item.Head)
		case item.Kind == frontend.Facts && slices.ContainsFunc(item.Facts.Forms, isOperator):
			for head := range item.Facts.Heads() {
				claimStep(head)
			}
		case item.Kind != frontend.Directive:
		case item.Body.Is("temporal", 1), item.Body.Is("dynamic", 1):
			for name, arity := range frontend.Declared(item.Body) {
				l.claimed[indicator{name, arity}] = true
			}
		case IsInput(item.Body) && len(item.Body.Args[0].Args) == 2:
			atom := item.Body.Args[0].Args[0]
			l.claimed[indicator{atom.Name, len(atom.Args)}] = true
		}
	}
}

// An operand is an argument of a head that would be a formula, if the head were the operator of its name.
type operand struct {
	operator  indicator
	pos       frontend.Pos // of the head
	text      string
	annotated bool
}

func (l *lowering) noteOperands(atom *frontend.Term, shape lattice.Shape) {
	key := indicator{atom.Name, len(atom.Args)}
	if inHeads[key.name] == "" || !builtins[key].Has(Operator) || l.claimed[key] {
		return
	}
	for _, arg := range atom.Args[:min(2, key.arity)] {
		name := indicator{arg.Name, len(arg.Args)}
		if _, seen := l.operands[name]; arg.IsCallable() && !seen {
			l.operands[name] = operand{key, atom.Pos, arg.Pos.Text(), shape != lattice.Timeless}
		}
	}
}

// checkOperands reports the annotated heads that have a temporal atom as an operand.
func (l *lowering) checkOperands() {
	for key, o := range l.operands {
		if p := l.defined[key]; p != nil && p.Shape == lattice.Temporal && o.annotated {
			l.failOperand(key)
		}
	}
}

// inHeads says what a head can have in the place of each operator. %[1]s is the operand.
var inHeads = map[string]string{
	"sometime_future": "%[1]s in (T,inf]", "always_future": "%[1]s th (T,inf]",
	"sometime_past": "%[1]s in [-inf,T)", "always_past": "%[1]s th [-inf,T)",
	"next": "next(%[1]s) at T", "previous": "previous(%[1]s) at T",
	"rises": "%[1]s th I :- from_to(Start, Stop) th I", "falls": "%[1]s th I :- from_to(Start, Stop) th I",
	"since": "%[1]s th [S,E]", "until": "%[1]s th [S,E]", "from_to": "%[1]s th [S,E]",
}

// failOperand reports the head, if there is one, that has a predicate as an operand.
func (l *lowering) failOperand(key indicator) bool {
	o, ok := l.operands[key]
	if !ok {
		return false
	}
	problem := "cannot stand in a head"
	if o.operator.name == "next" || o.operator.name == "previous" {
		problem += " without an annotation"
	}
	l.errorf(o.pos, "%[2]s %[3]s: write "+inHeads[o.operator.name]+". If it is a predicate of your own, declare it with :- temporal(%[2]s).",
		o.text, o.operator, problem)
	l.broken[o.operator] = true
	return true
}
