package plan

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

func (p *planner) atom(name string) runtime.Term { return p.Symbols.Atom([]byte(name)) }

func (p *planner) functor(t *annot.Term) runtime.Term { return p.atom(t.Name).Functor(len(t.Args)) }

func (p *planner) value(t *annot.Term) runtime.Term { return ValueOf(p.Symbols, t) }

// ValueOf returns the value of a ground term.
func ValueOf(symbols *runtime.Symbols, t *annot.Term) runtime.Term {
	switch t.Kind {
	case annot.Int:
		return symbols.Int(t.Int)
	case annot.Decimal:
		n, _ := symbols.ParseNumber(t.Name)
		return n
	case annot.Instant:
		return symbols.Time(lattice.Time(t.Int))
	case annot.Compound:
		args := make([]runtime.Term, len(t.Args))
		for i, arg := range t.Args {
			args[i] = ValueOf(symbols, arg)
		}
		return symbols.Compound(symbols.Atom([]byte(t.Name)).Functor(len(args)), args...)
	default:
		return symbols.Atom([]byte(t.Name))
	}
}

// ticks returns the value of t in ticks, if it is a number or a date that the line can hold.
func (p *planner) ticks(t *annot.Term) (lattice.Time, bool) {
	if t.Kind == annot.Var || t.Kind == annot.Compound {
		return 0, false
	}
	ticks, err := p.Symbols.Ticks(p.value(t))
	return ticks, err == nil
}

// distance returns the number that is so many ticks.
func (p *planner) distance(t lattice.Time) *annot.Term {
	if p.scale.IsDense() {
		return annot.TimeTerm(lattice.Dense, t)
	}
	return annot.TimeTerm(lattice.Discrete, t)
}

func (p *planner) describeGrades() {
	grades := p.Source.Grades
	p.Program.Grades = runtime.Grades{Kind: grades.Kind, Bottom: p.value(grades.Bottom)}
	if grades.Finite != nil {
		p.Program.Grades.Join = grades.Finite.Join
		for _, name := range grades.Finite.Names {
			p.Program.Grades.Elements = append(p.Program.Grades.Elements, p.atom(name))
		}
	}
}

// storeFacts gives each predicate that has facts, or may be given some, a table for them.
func (p *planner) storeFacts() {
	for _, t := range p.Source.Constants[len(p.constants):] {
		p.constants = append(p.constants, p.value(t))
	}
	constants, bottom := p.constants, p.Program.Grades.Bottom
	for _, q := range p.Source.Predicates[p.checked:] {
		if q.Stored {
			p.Stored[q] = p.newTable(q, runtime.Stored)
			p.Facts[p.Stored[q]] = func() []runtime.Term { return factRows(q, constants, bottom) }
		}
	}
	p.checked = len(p.Source.Predicates)
}

func factRows(q *annot.Predicate, constants []runtime.Term, bottom runtime.Term) []runtime.Term {
	facts, columns := q.Facts, q.Columns()
	rows := make([]runtime.Term, 0, len(facts.Cells)+2*len(facts.Spans))
	for i := range facts.Len() {
		for _, cell := range facts.Cells[i*columns : (i+1)*columns] {
			if n, isInteger := cell.Value(); isInteger {
				rows = append(rows, runtime.Small(n))
			} else {
				rows = append(rows, constants[n])
			}
		}
		switch {
		case q.Timed():
			rows = append(rows, runtime.Term(facts.Spans[i].Lo), runtime.Term(facts.Spans[i].Hi))
		case columns == 0:
			rows = append(rows, runtime.Nil)
		case q.Shape == lattice.Graded && rows[len(rows)-1] == bottom:
			rows = rows[:len(rows)-columns]
		}
	}
	return rows
}
