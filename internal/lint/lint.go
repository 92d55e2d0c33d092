// Package lint finds what is legal in a program but surely not meant.
//
// [Check] warns of a variable that is used once, a predicate that nothing asks
// for, a rule that can never fire, `th` where `maximal` was meant, and
// `not (p th I)` where `(not p) th I` was. Each warning says what to write
// instead. A false alarm costs more than a miss, so where the text leaves a
// doubt there is no warning. In particular, a predicate that is declared or
// read from a file may have any facts.
//
// The work is linear in the size of the program. Facts are read once, and not kept.
package lint

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// A checker is the state of the checks on one program.
type checker struct {
	*annot.Program
	warnings   frontend.Diagnostics
	line       timeLine
	predicates map[*annot.Predicate]*predicate
	clauses    []*clause // all but the facts without variables
}

// Check returns the warnings for a program that compiles, in the order of its text.
func Check(program *frontend.Program, lowered *annot.Program) frontend.Diagnostics {
	c := &checker{Program: lowered, line: timeLine{lowered.Line, lowered}, predicates: map[*annot.Predicate]*predicate{}}
	c.declare(program)
	for _, cl := range c.clauses {
		c.collectCalls(cl)
	}
	c.readHeads(program)
	c.deadRules()
	for _, cl := range c.clauses {
		c.singletons(cl)
		c.subperiods(cl)
	}
	c.unused()

	order := map[*frontend.File]int{}
	for i, file := range program.Files {
		order[file] = i
	}
	slices.SortStableFunc(c.warnings, func(a, b frontend.Diagnostic) int {
		return cmp.Or(cmp.Compare(order[a.Pos.File], order[b.Pos.File]), cmp.Compare(a.Pos.Start, b.Pos.Start))
	})
	return c.warnings
}
