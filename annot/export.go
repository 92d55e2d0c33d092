package annot

import (
	"slices"
	"strconv"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file reads what a program says to the Go code that calls it: the names and the types of arguments.

// An Argument is an argument as a declaration or an export names it.
type Argument struct {
	Name, Type string // its type is atom, integer, number, time, or empty
	Given      bool   // by the caller of an export
}

// An Export is a way to call a predicate with some of its arguments.
type Export struct {
	Predicate *Predicate
	Arguments []Argument
	Pos       frontend.Pos
}

// declareStored obeys temporal or dynamic.
func (l *lowering) declareStored(items *Term, shape lattice.Shape) {
	for _, item := range membersOf(items) {
		define := func(key indicator, pos frontend.Pos) {
			own := shape
			if shape == lattice.Timeless && l.gradings[key].of != nil {
				own = lattice.Graded
			}
			p := l.define(key, own, pos)
			if p == nil {
				return
			} else if p.Stored = true; item.Is("/", 2) {
				return
			}
			var arguments []Argument
			for _, arg := range item.Args {
				arguments = append(arguments, l.argument(arg))
			}
			if p.Grades != nil && p.Timed() {
				arguments = append(arguments, Argument{Name: "grade"})
			}
			if p = p.Known(); p.Arguments != nil && !slices.Equal(p.Arguments, arguments) {
				l.errorf(pos, "%s is declared twice, with different arguments", key)
			}
			p.Arguments = arguments
		}
		if item.Kind == Compound && !item.Is("/", 2) && !isControl(indicatorOf(item)) {
			define(indicatorOf(item), item.Pos)
		} else {
			l.eachIndicator(item, define)
		}
	}
}

func (l *lowering) argument(t *Term) (p Argument) {
	if types := []string{"atom", "integer", "number", "time"}; t.Is(":", 2) {
		if p.Type = t.Args[1].Name; t.Args[1].Kind != Atom || !slices.Contains(types, p.Type) {
			l.errorf(t.Args[1].Pos, "%s is not a type of argument: expected %s", t.Args[1].Pos.Text(), oneOf(types))
		}
		t = t.Args[0]
	}
	if p.Name = t.Name; t.Kind != Atom {
		l.errorf(t.Pos, "expected the name of an argument, perhaps with a type, such as door:atom")
	}
	return p
}

func (l *lowering) export(atom *Term) {
	if atom.Kind != Compound || atom.Is("/", 2) || isControl(indicatorOf(atom)) {
		l.errorf(atom.Pos, "expected an atom with + before each argument that is given and - before each other, such as holder(+role:atom, -user:atom)")
		return
	}
	e := &Export{Predicate: l.defined[indicatorOf(atom)], Pos: atom.Pos}
	for _, arg := range atom.Args {
		mode, typed := arg, func(name *Term) *Term { return name }
		if arg.Is(":", 2) {
			mode, typed = arg.Args[0], func(name *Term) *Term { return NewCompound(":", name, arg.Args[1]) }
		}
		if !mode.Is("+", 1) && !mode.Is("-", 1) {
			l.errorf(arg.Pos, "expected + before an argument that the caller gives, or - before one that it gets")
			return
		}
		p := l.argument(typed(mode.Args[0]))
		p.Given = mode.Name == "+"
		e.Arguments = append(e.Arguments, p)
	}
	if e.Predicate == nil {
		l.failUndefined(indicatorOf(atom), atom.Pos)
	} else if e.Predicate.Levels != nil {
		l.errorf(atom.Pos, "%s has both a grade and a time: export a rule that tests the grade, or has it as an argument", e.Predicate)
	} else {
		l.Exports = append(l.Exports, e)
	}
}

// checkArguments refuses the facts that do not have the types that are declared.
func (l *lowering) checkArguments(p *Predicate) {
	if p.Arguments == nil {
		return
	}
	for _, q := range [...]*Predicate{p.Headed(), p.Windows} {
		for i := 0; q != nil && i < len(q.Facts.Cells); i++ {
			if i%q.Columns() == q.Arity { // a grade
				continue
			}
			t, argument := l.Term(q.Facts.Cells[i]), p.Arguments[i%q.Columns()]
			isNumber := t.Kind == Int || t.Kind == Decimal || t.Infinite() != 0
			fits := map[string]bool{
				"": true, "atom": t.Kind == Atom && !isNumber, "integer": t.Kind == Int, "number": isNumber,
				"time": t.Kind == Instant || !l.Line.Scale.IsCalendar() && (t.Kind == Int || t.Kind == Decimal && l.Line.Scale.IsDense()),
			}
			if !fits[argument.Type] {
				l.errorf(q.Facts.Pos(i/q.Columns()), "the argument %s of %s is declared as %s, which this fact does not give it", argument.Name, p, argument.Type)
			}
		}
	}
}

// Question returns a query on q that is given the arguments for which isGiven is true, and lists the others.
// Unless annotation is empty, it is an operator whose period or grade is one more such argument.
func (p *Program) Question(q *Predicate, annotation string, pos frontend.Pos, isGiven func(place int) bool) *Query {
	var given []string
	variable := func(i int) *frontend.Term {
		name := "Argument" + strconv.Itoa(i+1)
		if isGiven(i) {
			given = append(given, name)
		}
		return &frontend.Term{Kind: frontend.Var, Name: name, Pos: pos}
	}
	goal := &frontend.Term{Kind: frontend.Atom, Name: q.Name, Pos: pos}
	for i := range q.Written() {
		goal.Kind, goal.Args = frontend.Compound, append(goal.Args, variable(i))
	}
	if q.Levels != nil {
		goal = &frontend.Term{Kind: frontend.Compound, Name: ":", Args: []*frontend.Term{goal, variable(q.Written())}, Pos: pos}
	}
	if annotation != "" {
		goal = &frontend.Term{Kind: frontend.Compound, Name: annotation, Args: []*frontend.Term{goal, variable(q.Arity)}, Pos: pos}
	}
	query, _ := p.LowerQuery(frontend.Item{Kind: frontend.Query, Body: goal, Pos: pos}, given...) // a goal on a predicate that is defined has no fault
	query.Text = q.String()
	return query
}
