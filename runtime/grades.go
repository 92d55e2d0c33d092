package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// Grades is the lattice of a program's graded predicates.
type Grades struct {
	Kind     lattice.GradeKind
	Elements []Term  // of a declared lattice
	Join     [][]int // of two elements, by their positions
	Bottom   Term
}

// JoinGrades returns the least upper bound of a and b.
func (e *Engine) JoinGrades(a, b Term) Term {
	g := &e.program.Grades
	if g.Kind == lattice.Declared {
		return g.Elements[g.Join[slices.Index(g.Elements, a)][slices.Index(g.Elements, b)]]
	}
	if e.Symbols.Compare(a, b) > 0 == (g.Kind == lattice.Certainty) {
		return a
	}
	return b
}

// aboveBottom reports whether grade says anything. It is an error if it is no grade.
func (e *Engine) aboveBottom(site int, grade Term) bool {
	g, s := &e.program.Grades, e.Symbols
	switch {
	case g.Kind == lattice.Declared:
		if !slices.Contains(g.Elements, grade) {
			e.fail(site, "%s is not an element of the lattice", e.Format(grade))
		}
	case g.Kind == lattice.Cost:
		if !s.IsNumber(grade) || s.Compare(grade, term.Small(0)) < 0 {
			e.fail(site, "the grade %s is out of range: a cost is a number from 0 to inf", e.Format(grade))
		}
	case !s.IsNumber(grade) || s.Compare(grade, term.Small(0)) < 0 || s.Compare(grade, term.Small(1)) > 0:
		e.fail(site, "the grade %s is out of range: a certainty is a number from 0 to 1", e.Format(grade))
	}
	return grade != g.Bottom
}
