package runtime

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// Term is short for the type that all of this package handles.
type Term = term.Term

// A Program is a compiled program. No engine changes it, so any number of
// them may share it.
type Program struct {
	Line       lattice.Line
	Lattices   []Grades
	Symbols    func() *term.Symbols // a new table that holds the program's constants
	Weekdays   []Term               // from Monday, if a table of the calendar has them
	Operators  []term.Operator
	Sites      []Site
	Tables     []Table
	Components []Component
	Accesses   []Access
	Memos      []Memo
	Blocks     []Block // block i has the label FirstLabel+i
	Registers  int     // the greatest arity of a block or a table
	Queries    []Query // those of the checks come first
	Checks     []Check
	Parameters []Parameter
	Circuit    *Circuit // that a stream runs, if the program was planned for one
}

// A Site is a place in the source at which something can go wrong.
type Site struct {
	Place   string   // FILE:LINE:COLUMN
	Excerpt string   // the line, with the place marked
	Names   []string // of the variables that the goal there needs values for
	Advice  string   // of a predicate: what to do if it reaches a limit
	Eager   bool     // the goal runs left to right, and cannot wait for values
	Labels  bool     // it is eager only in that it gives each open time its values at once
	Lattice int      // of the grades that are checked or joined there
	Free    bool     // the goal compares a length, which the bounds of the line do not hold
}

// WindowColumns is the number of words that hold the edges of a family of
// windows: the offset and the lean of its start, and those of its end.
const WindowColumns = 4

// A Table holds all the answers of a predicate, as rows of values. After its
// arguments a row has, by the table's shape: nothing; the two ends of a longest
// period, in ticks; the edges of a family of windows, and the two ends of its
// anchors; or the grade.
type Table struct {
	Name      string // as the user knows it: p/2
	Arity     int
	Shape     lattice.Shape
	Site      int
	Component int // whose rules derive it, or Stored
	// Graded marks a table whose last column is a grade. In a temporal one that counts in the arity.
	Graded bool
	// Narrow marks a table of windows that keeps only the narrowest.
	Narrow bool
	// Unclipped marks a timeline that may reach outside the bounds of the line.
	Unclipped bool
	// Calendar marks a stored table whose rows are the periods of a part of the calendar, which each lookup computes.
	Calendar lattice.Part
	Facts    func() []Term // of a stored table, as Engine.Add takes them; may be nil
}

// Stored is the component of a table that holds facts and has no rules.
const Stored = -1

// Columns returns the number of words in a row that are values.
func (t *Table) Columns() int {
	return t.Arity + [...]int{lattice.Windows: WindowColumns, lattice.Graded: 1}[t.Shape]
}

// Timed reports whether a row ends with a span.
func (t *Table) Timed() bool { return t.Shape == lattice.Temporal || t.Shape == lattice.Windows }

// Width returns the number of words in a row.
func (t *Table) Width() int {
	if t.Timed() {
		return t.Columns() + 2
	}
	return t.Columns()
}

// A Component is a strongly connected component of the tables, which are derived together.
type Component struct {
	Tables    []int
	Rules     []Rule
	Recursive bool
	// Proposition marks a table without arguments or time, for which one proof is enough. With Deepens that may come from a part of the model.
	Proposition, Deepens bool
	// The rules use the accesses from FirstAccess up to EndAccess.
	FirstAccess, EndAccess int
	// Endless marks a component that may have no finite model. It is derived only
	// for the stretch of time that is asked about.
	Endless bool
	Flow    Flow
	Steps   []Step
	// Invariance, if it is set, lets a recursion skip the stretches in which nothing changes.
	Invariance *Invariance
	// Circuit derives a recursion through negation, in the place of Rules.
	Circuit *Circuit
	// Upkeep, if it is set, lets a [Store] bring the tables up to date without deriving them again.
	Upkeep *Upkeep
}

// A Step is a column of another table by whose values a recursion moves through
// time, and the directions that it adds to the flow if some have each sign.
type Step struct {
	Table, Column      int
	Positive, Negative Flow
}

// A Flow is the set of directions in which a recursion moves through time.
type Flow uint8

// The directions.
const (
	Forwards Flow = 1 << iota
	Backwards
)

// A Rule adds rows to a table.
type Rule struct {
	Table int
	Run   func(*Run)
	// Driver is the access whose rows Run takes from Run.Part, a piece at a
	// time, or NoDriver. If it reads the delta of a recursion, the rule runs in
	// each round that has some.
	Driver int
	// Repeats marks a rule that runs in every round, since it reads its own
	// component in a way that deltas do not describe.
	Repeats bool
	// Alone marks a rule that cannot run on several cores.
	Alone bool
	// Careful, if it is set, takes over the rows for which Run meets a goal that cannot be computed.
	Careful *Careful
	// Others are further forms of the rule, with its goals in other orders. The run chooses among them.
	Others []Rule
	Site   int // of its clause
}

// NoDriver is the driver of a rule that runs in one piece.
const NoDriver = -1

// An Access is one goal's way into a table.
type Access struct {
	Table int
	Key   []int // the columns that it looks up; for a driver, those that it should be grouped by
	Reads Reading
	// Inside marks a goal that is part of the table's own recursion.
	Inside bool
	// Ordered marks a goal whose rows must come in the order that users see.
	Ordered bool
	// Any marks a goal on a live table to which it is all the same which tuple holds at a point.
	Any bool
	// First marks a goal that ends a search, and is likely to do so at its first row.
	First bool
}

// A Reading says which rows an access needs.
type Reading uint8

// The readings.
const (
	Longest      Reading = iota // each tuple's longest periods
	Pieces                      // the same points, in any pieces
	DeltaPieces                 // the points that the last round added
	DeltaLongest                // the longest periods that the last round added to
)

// isDelta reports whether r reads only what the last round changed.
func (r Reading) isDelta() bool { return r >= DeltaPieces }

// A Label names a block of the goal machine's code.
type Label int32

// A Block is a stretch of code between two calls. It returns the label to go on at.
type Block struct {
	Run   func(*Machine, Label) Label // it is given its own label, so blocks can share a function
	Arity int                         // the number of argument registers that it reads
	Site  int                         // of its predicate, which the site's first name names
	Kind  BlockKind
	Blame Blame
}

// A Blame says how likely the predicate of a block is to be the one for which a limit is reached.
type Blame uint8

// The blames. A block that has none is named if no recursion has been seen for a while.
const (
	Recurs    Blame = iota + 1 // it is one of the program's own recursions
	Blameless                  // it is the library's
)

// A BlockKind says what the machine does about a block that it comes to in doubt.
type BlockKind uint8

// The kinds of block. One that has none just runs.
const (
	Delicate BlockKind = iota + 1 // it starts a predicate that recurses or cuts, and gets a shield
	InOrder                       // it is part of a clause that runs left to right, which is given up
)

// Arrange sorts the facts of a timeline, whose order says nothing, so that no run of the program has to.
func (t *Table) Arrange(facts []Term) {
	if t.Shape == lattice.Temporal {
		(&storage.Sorter{Width: t.Width()}).Sort(facts, storage.FirstColumns(t.Arity+1))
	}
}
