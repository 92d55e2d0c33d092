package runtime

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// Grades is a lattice of a program's graded predicates.
type Grades struct {
	Kind     lattice.GradeKind
	Elements []Term  // of a declared lattice
	Join     [][]int // of two elements, by their positions
	Bottom   Term    // Unknown if it has none

	// Of the program's own lattice: the name and the site of its join, and a block that takes a tuple of that predicate's arguments.
	Name  string
	Site  int
	Start Label
}

// gradesAt returns the lattice of the grades at a site.
func (e *Engine) gradesAt(site int) *Grades {
	return &e.program.Lattices[e.program.Sites[site].Lattice]
}

// hasOwnLattice reports whether merging rows may run the goal machine, which only one core may do.
func (p *Program) hasOwnLattice() bool {
	return slices.ContainsFunc(p.Lattices, func(g Grades) bool { return g.Kind == lattice.Own })
}

// JoinGrades returns the least upper bound of a and b, in the lattice of a site.
func (e *Engine) JoinGrades(site int, a, b Term) Term { return e.join(e.gradesAt(site), a, b) }

// Join is JoinGrades for a caller outside a run, which names a lattice by its number.
func (e *Engine) Join(ctx context.Context, number int, a, b Term) (bound Term, err error) {
	err = e.run(ctx, func() { bound = e.join(&e.program.Lattices[number], a, b) })
	return bound, err
}

func (e *Engine) join(g *Grades, a, b Term) Term {
	switch {
	case g.Kind == lattice.Declared:
		return g.Elements[g.Join[slices.Index(g.Elements, a)][slices.Index(g.Elements, b)]]
	case g.Kind == lattice.Own:
		return e.ownJoin(g, a, b)
	case e.Symbols.Compare(a, b) > 0 == (g.Kind == lattice.Certainty):
		return a
	}
	return b
}

// aboveBottom reports whether grade says anything. It is an error if it is no grade.
func (e *Engine) aboveBottom(site int, grade Term) bool {
	g, s := e.gradesAt(site), e.Symbols
	switch {
	case g.Kind == lattice.Own:
		return e.ownJoin(g, grade, grade) == grade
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

// dropBottoms returns those of some rows whose grade, in a column, says anything.
func (e *Engine) dropBottoms(site, width, column int, rows []Term) []Term {
	kept := rows[:0]
	for row := range slices.Chunk(rows, width) {
		if e.aboveBottom(site, row[column]) {
			kept = append(kept, row...)
		}
	}
	return kept
}

// checkedFacts is dropBottoms for facts of a table. The program's own join must wait until all facts are there.
func (e *Engine) checkedFacts(t *Table, facts []Term) []Term {
	if e.joins = (joins{}); !t.Graded || e.gradesAt(t.Site).Kind == lattice.Own {
		return facts
	}
	return e.dropBottoms(t.Site, t.Width(), t.Columns()-1, facts)
}

// checkGrades reports a row of a table with times whose grade is none.
func (e *Engine) checkGrades(t *Table, rows *storage.Rows) {
	if !t.Graded || !t.Timed() {
		return
	}
	for _, chunk := range rows.Chunks() {
		for row := range slices.Chunk(chunk, t.Width()) {
			e.aboveBottom(t.Site, row[t.Arity-1])
		}
	}
}

// joins holds what the program's own joins have said, which is kept until the facts change.
type joins struct {
	known   map[joinKey]Term
	machine *Machine // that is free
}

type joinKey struct {
	start Label
	a, b  Term
}

// ownJoin returns the least upper bound by the program's own predicate, and checks the laws that bear on these two.
func (e *Engine) ownJoin(g *Grades, a, b Term) Term {
	bound := e.callJoin(g, a, b)
	law := func(x, y Term, because string) {
		if got := e.callJoin(g, x, y); got != bound {
			e.fail(g.Site, "%s is no least upper bound: it gives %s for %s and %s, but %s for %s and %s. %s",
				g.Name, e.Format(bound), e.Format(a), e.Format(b), e.Format(got), e.Format(x), e.Format(y), because)
		}
	}
	if a == b && bound != a {
		e.fail(g.Site, "%s is no least upper bound, or %s is no grade: the bound of that and itself is %s", g.Name, e.Format(a), e.Format(bound))
	}
	law(b, a, "The order of the two must not matter")
	law(bound, a, "Each must be at or below the bound")
	law(bound, b, "Each must be at or below the bound")
	return bound
}

func (e *Engine) callJoin(g *Grades, a, b Term) Term {
	key := joinKey{g.Start, a, b}
	if bound, isKnown := e.joins.known[key]; isKnown {
		return bound
	}
	m, bound, active := e.joins.machine, term.Unknown, e.active
	if e.joins.machine = nil; m == nil {
		m = e.newMachine(nil)
	}
	mark, result := len(m.heap), m.Var()
	m.solve(g.Site, m.closure(g.Start, m.New(Tuple(3), a, b, result)), term.Nil, func() bool {
		value, known := m.groundValue(result)
		if !known {
			e.fail(g.Site, "%s leaves a variable in the bound of %s and %s", g.Name, e.Format(a), e.Format(b))
		} else if bound != term.Unknown && value != bound {
			e.fail(g.Site, "%s gives two bounds of %s and %s: %s and %s", g.Name, e.Format(a), e.Format(b), e.Format(bound), e.Format(value))
		}
		bound = value
		return true
	})
	if bound == term.Unknown {
		e.fail(g.Site, "%s gives no bound of %s and %s", g.Name, e.Format(a), e.Format(b))
	}
	const mostKnown = 1 << 20
	if e.joins.known == nil || len(e.joins.known) > mostKnown {
		e.joins.known = map[joinKey]Term{}
	}
	m.heap, e.joins.machine, e.joins.known[key], e.active = m.heap[:mark], m, bound, active
	return bound
}
