// Package wam compiles clauses whose goals are in order to blocks for the goal machine, which is a variant of Warren's abstract machine.
//
// It takes queries, the predicates that run on demand, and the rules for which loops are not enough.
package wam

import (
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Block is the code of a [runtime.Block]. It chooses one of its cases, leaves
// a choice of the others that may apply, and runs its steps up to the next call.
type Block struct {
	Name string
	// Args get the machine's arguments or, in a block that a call returns to, the variables of its frame.
	Args    []*Local
	Resumes bool
	Depth   *Local // gets the depth that a cut goes back to; may be nil
	Keys    []Key
	Guards  []Guard
	Cases   []*Case // at most maxCases
	Locals  int
}

// maxCases is the greatest number of cases in a block: a set of them is one word.
const maxCases = 64

// A Local is a variable of a block.
type Local struct {
	Name   string
	Number int
	Used   bool
}

// A Key rules out cases by [runtime.Machine.Key] of an argument, unless that is unbound.
type Key struct {
	Arg    *Local
	Values []term.Term
	Cases  []uint64 // for each of the values
	Others uint64   // for any other
}

// A Guard rules out a case if A and B are small integers that fail a test.
type Guard struct {
	Case int
	Test lattice.Comparison
	A, B *Pattern
	// Commits marks a test after which the case cuts. If they pass it, it rules out the later cases.
	Commits bool
}

// A Case is a clause, or the part of one after a call.
type Case struct {
	Pos   frontend.Pos
	Steps []*Step
	// At the end it calls Label on Args, or returns if Label is Returns. The
	// call returns to the block Next with the variables Live, unless Next is Returns.
	Label, Next runtime.Label
	Args, Live  []*Pattern
}

// Returns stands for the label at which the caller goes on.
const Returns runtime.Label = -1

// A StepOp says what a step does. Most stand for the method of [runtime.Machine] that has their name.
type StepOp uint8

// The steps, each with the fields that it uses. Any but the first three may fail.
const (
	NewVar   StepOp = iota // Local
	Set                    // Local is A
	Evaluate               // Site: Local is the value of A
	Unify                  // A, B
	Match                  // A is the compound B, whose arguments are not compounds
	Is                     // Site, A, B
	Compare                // Site, Test, A, B
	Order                  // Site, Test, A, B: Precedes
	Differ                 // Site, A, B
	Classify               // A is of some Class
	Cut                    // to the depth A
)

// A Step is one of a case.
type Step struct {
	Op    StepOp
	Local *Local
	A, B  *Pattern
	Site  int
	Test  lattice.Comparison
	Class runtime.Class
}

// A Pattern is a local, a compound of patterns, or else a value.
type Pattern struct {
	Local *Local
	Fresh bool // in a Match: the local gets its value here

	Value term.Term // the functor, of a compound
	Args  []*Pattern
	// Function is the quick arithmetic of a compound, if it IsSmall.
	Function term.Function
	// IsSmall marks an expression that can be computed by [term.Function.ApplySmall].
	IsSmall bool
	IsLabel bool // the value is a label
}
