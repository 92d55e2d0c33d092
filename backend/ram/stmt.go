// Package ram compiles the rules of tables to nests of loops: the program of a relational algebra machine, as in Soufflé.
//
// The constraints on the open times of a rule are solved here, by path consistency on
// expressions, so that only sums, maxima and minima of ends are left for the run.
// A rule for which loops are not enough is refused, with the reason, and goes to the goal machine.
package ram

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

// A Rule is the code of a [runtime.Rule]. Each statement and each expression
// stands for the method of [runtime.Run], its cursors and its gathers, or of
// [lattice.Scale], that has its name.
type Rule struct {
	Name  string
	Pos   frontend.Pos
	Opens []Opening
	Body  []*Stmt
	Frame int // the number of registers

	Others  []*Rule     // the code of the rule's other forms
	Driver  *annot.Goal // whose rows are the part, if any
	Careful bool        // the loop over the part keeps [runtime.Run.Left]

	Indexes map[*annot.Goal]string // how each goal finds its rows, in words
}

// An Opening is a cursor that a rule uses.
type Opening struct {
	Access int
	Name   string
	Lazy   bool // each lookup says what it needs
}

// A Register holds a value or a time. It is set once.
type Register struct {
	Name   string
	Number int
	IsTime bool
}

// A StmtOp says what a statement does.
type StmtOp uint8

// The statements, each with the fields that it uses.
const (
	Let      StmtOp = iota // Registers[0] is Args[0]; if it is nil, only an error matters
	If                     // Args[0]: Body
	Unless                 // Search reaches Found, Body
	Provided               // Search reaches Found, Body
	Found
	Need  // Access, from Args[0] to Args[1]
	Solve // Site, Table, Label

	// A loop runs Body for each row, with its words in those Registers that are not nil.
	ForPart
	ForFind      // Access, with the key Args
	ForDuring    // Access, with the two times and the key in Args
	ForGaps      // likewise
	ForNearest   // likewise, with four times
	ForPoints    // Site: each time from Args[0] to Args[1], of the variable Name
	ForEnds      // Site: the one row of the period Args[0]
	ForBuiltin   // Site: the solutions of Builtin for Args, by the call whose number is Gather
	ForSolutions // Site: those of the block Label for Args, of Width outputs, by such a call
	// These stand first in a Search, and ask Gather for one more row of two times until it has none.
	ForAround   // the latest start and the earliest end in Args
	ForOnwards  // Site: the start and the duration in Args
	ForOutwards // from Args[0] to Args[1], in the direction Args[2], for the key in the rest

	// These loops first run Search, which adds rows of Width words to Gather.
	ForLongest
	ForUncovered // from Args[0] to Args[1]
	ForGreatest  // Site
	ForNarrowest // Site
	ForFree      // after ForOutwards
	ForMemo      // the memo Access, for the first Keys of Args, within the rest
	ForAggregate // Site, Aggregation, from Args[0] to Args[1]. Args are all that it depends on

	// These give a row to the rule's table. Args has the two ends, or the three
	// extremes and the two leans of a window, and then the values.
	Emit
	EmitSpan    // Site
	EmitWindows // Site
	EmitGrade   // Site

	// These give one to Gather.
	Add
	AddSpan
	AddWindows // Site
)

// A Stmt is a statement of a rule.
type Stmt struct {
	Op           StmtOp
	Registers    []*Register
	Args         []*Expr
	Search, Body []*Stmt

	Name                string
	Site, Table, Access int
	Gather, Width, Keys int
	Aggregation         runtime.Aggregation
	Builtin             runtime.Builtin
	Label               runtime.Label
}

// IsLoop reports whether s runs its body for each of some rows.
func (s *Stmt) IsLoop() bool { return ForPart <= s.Op && s.Op <= ForAggregate }

// InRounds reports whether s finds its rows again after each.
func (s *Stmt) InRounds() bool { return ForAround <= s.Op && s.Op <= ForOutwards }

// isLookup reports whether s is a loop over what a cursor finds.
func (s *Stmt) isLookup() bool { return ForFind <= s.Op && s.Op <= ForNearest }

// An ExprOp says what an expression computes.
type ExprOp uint8

// The expressions, by their types.
const (
	Read ExprOp = iota // Register, of either type

	Tick // Constant
	LineStart
	LineEnd
	NeedStart
	NeedEnd
	AddLo
	AddHi
	Minus // of two leans, or of an end and its value
	Negate
	Max
	Min
	Floor
	Ceil
	Lean
	AdmitLo
	AdmitHi
	Time     // Site
	Distance // Site
	Ticks    // Site: of a value that IsTime
	AtMost   // Site, Strict, Difference
	AtLeast  // Site, Strict, Difference
	LeanOf   // the integer in a value

	Constant  // Constant
	Value     // Site
	LeanValue // the value of a lean
	Number    // Site
	Apply     // Site, Function
	Compound  // Constant is the functor
	Argument  // Constant is its place
	Period    // of a start, an end and their leans, all values

	NoLater
	Same
	Different
	Compares   // Site, Test
	Precedes   // Test
	HasClass   // Constant
	HasFunctor // Constant
	IsTime
)
