package plan

import (
	"slices"
	"sync"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

func (p *planner) atom(name string) term.Term { return p.Symbols.Atom([]byte(name)) }

func (p *planner) functor(t *annot.Term) term.Term { return p.atom(t.Name).Functor(len(t.Args)) }

func (p *planner) value(t *annot.Term) term.Term { return ValueOf(p.Symbols, t) }

// ValueOf returns the value of a ground term.
func ValueOf(symbols *term.Symbols, t *annot.Term) term.Term {
	switch t.Kind {
	case annot.Int:
		return symbols.Int(t.Int)
	case annot.Decimal:
		n, _ := symbols.ParseNumber(t.Name)
		return n
	case annot.Instant:
		return symbols.Time(lattice.Time(t.Int))
	case annot.Compound:
		args := make([]term.Term, len(t.Args))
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
			p.Facts[p.Stored[q]] = func() []term.Term { return factRows(q, constants, bottom) }
		}
	}
	p.checked = len(p.Source.Predicates)
}

// factRows returns the facts of q as rows, but for those whose grade is the bottom.
func factRows(q *annot.Predicate, constants []term.Term, bottom term.Term) []term.Term {
	const share = 1 << 16 // the facts that a core takes at a time
	facts, columns := q.Facts, q.Columns()
	width := choose(q.Timed(), columns+2, max(columns, 1))
	rows := make([]term.Term, facts.Len()*width)
	var cores sync.WaitGroup
	for first := 0; first < facts.Len(); first += share {
		cores.Go(func() {
			for i := first; i < min(first+share, facts.Len()); i++ {
				row := rows[i*width:][:width]
				for k, cell := range facts.Cells[i*columns:][:columns] {
					if n, isInteger := cell.Value(); isInteger {
						row[k] = term.Small(n)
					} else {
						row[k] = constants[n]
					}
				}
				if q.Timed() {
					row[columns], row[columns+1] = term.Term(facts.Spans[i].Lo), term.Term(facts.Spans[i].Hi)
				} else if columns == 0 {
					row[0] = term.Nil
				}
			}
		})
	}
	if cores.Wait(); q.Shape != lattice.Graded {
		return rows
	}
	kept := rows[:0]
	for row := range slices.Chunk(rows, width) {
		if row[width-1] != bottom {
			kept = append(kept, row...)
		}
	}
	return kept
}
