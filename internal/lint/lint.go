// Package lint finds what is legal in a program but surely not meant.
//
// [Check] warns of a variable that is used once, a predicate that nothing asks
// for, and a rule that can never fire. It adds the [Doubts], which a run gives too:
// `th` where `maximal` was meant, a misplaced `not`, a rigid `_`, and an
// aggregate of values where readings were meant. Each warning says what to write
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
	tallies    []Tally
	line       timeLine
	predicates map[*annot.Predicate]*predicate
	clauses    []*clause // all but the facts without variables
}

func newChecker(program *frontend.Program, lowered *annot.Program, queries []frontend.Item) *checker {
	c := &checker{Program: lowered, line: timeLine{lowered.Line, lowered}, predicates: map[*annot.Predicate]*predicate{}}
	c.declare(program, queries)
	for _, cl := range c.clauses {
		c.collectCalls(cl)
	}
	return c
}

// Check returns the warnings for a program that compiles, in the order of its text.
func Check(program *frontend.Program, lowered *annot.Program) frontend.Diagnostics {
	c := newChecker(program, lowered, annot.Queries(program))
	c.readHeads(program)
	c.deadRules()
	for _, cl := range c.clauses {
		c.singletons(cl)
	}
	c.doubt()
	c.unused()
	return c.sorted(program)
}

// Doubts returns those of the warnings that a run gives, which are of answers that are probably
// not the ones meant, and the aggregates for which only the data can tell. It reads no facts.
func Doubts(program *frontend.Program, lowered *annot.Program, queries []frontend.Item) (frontend.Diagnostics, []Tally) {
	c := newChecker(program, lowered, queries)
	c.doubt()
	return c.sorted(program), c.tallies
}

func (c *checker) doubt() {
	for _, cl := range c.clauses {
		if cl.body != nil && !cl.isDead {
			c.subperiods(cl)
			c.checkAggregates(cl)
			c.rigidBlanks(cl)
			c.calendarSlips(cl)
		}
	}
}

func (c *checker) sorted(program *frontend.Program) frontend.Diagnostics {
	order := map[*frontend.File]int{}
	for i, file := range program.Files {
		order[file] = i
	}
	slices.SortStableFunc(c.warnings, func(a, b frontend.Diagnostic) int {
		return cmp.Or(cmp.Compare(order[a.Pos.File], order[b.Pos.File]), cmp.Compare(a.Pos.Start, b.Pos.Start))
	})
	return c.warnings
}
