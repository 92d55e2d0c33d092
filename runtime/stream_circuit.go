package runtime

import "github.com/taclp/taclpc/lattice"

// A Circuit describes tables that are derived in order of time: those of a
// [Stream], or those of a recursion through negation.
//
// Its tables are live. Each holds what is true up to the clock, and after that
// what would be true if no more input came. A change to one makes the keys that
// depend on it due, from the time that it can reach them, and only what is due
// is derived again. So the work follows the changes, and not the ticks or the keys.
type Circuit struct {
	Inputs, Outputs []Port
	Stages          []Stage // each after those that it reads at the same instant
	Memories        []Memory
	Delays          []Delay // that are taken not to be negative
	// Refusal, if it is not empty, is why the rules at Site cannot be run in order of time.
	Refusal string
	Site    int
}

// A Port ties a live table to the world outside its circuit.
type Port struct {
	Name  string
	Arity int
	Clock []bool // which arguments print as h:mm
	Live  int    // or None, for an input that nothing reads
	// Table is the one whose rows an input gets as their times come, or that an
	// output of a recursion fills. It is None for an output of a stream.
	Table int
}

// None stands for the number of a table or a component where there is none.
const None = -1

// A Stage is a live table, or several that depend on each other at one instant.
type Stage struct {
	Tables []int
	// Whole is the component that derives all their tuples for the stretch Need. If
	// it is recursive, it has a table of its own for each of Tables.
	Whole int
	// Keyed, unless it is None, is the component that derives only the tuples whose
	// columns Key are in the delta of the table Due, for the periods given there.
	Keyed, Due int
	Key        []int
	Triggers   []Trigger
	// Cyclic marks a stage that depends on its own past. It moves from one change to the next.
	Cyclic bool
	// Drifts marks a recursion at one instant that also moves forwards, and so may have no end.
	Drifts bool
}

// A Trigger says what becomes due in a stage when a tuple of a live table changes.
type Trigger struct {
	Table int
	Lag   lattice.Time // the least time that a change takes to have an effect
	// Key is picked from the tuple, followed by each that Via finds. If it is empty, all keys are due.
	Key []Pick
	Via *Link
}

// A Pick is the value in a column of some tuple, or a constant if the column is None.
type Pick struct {
	Column   int
	Constant Term
}

// A Link leads from a tuple to those of a table that have some of its values in their Columns.
type Link struct {
	Table   int
	Columns []int
	Values  []Pick
}

// A Memory says which past rows of a live table one goal needs. A row that no goal needs is forgotten.
type Memory struct {
	Table int
	Back  lattice.Time // it needs those that reach the cut, which lies this far behind the clock
	// Delays, if there are any, add the greatest of their values to Back. One
	// that is in Table itself adds that of each tuple.
	Delays []Delay
	Until  lattice.Time // it also needs those that start by this time
	// Last says that it needs each tuple's last row before the cut, unless one of Enders has ended that.
	Last   bool
	Enders []Ender
	Mark   *Mark
}

// A Delay is a column whose values are distances in time, for the goal at Site.
type Delay struct{ Table, Column, Site int }

// An Ender is what must go on, or if it is Negated must not happen, from so long after the end of a row.
type Ender struct {
	Link
	After   lattice.Time
	Negated bool
}

// A Mark stands for the last Count points of the linked tuples, before the cut
// that lies Back behind the clock. For each, moved by Offset, a goal needs the last row that starts by then.
type Mark struct {
	Link
	Count        int
	Back, Offset lattice.Time
}

func appendPicks(values []Term, picks []Pick, tuple []Term) []Term {
	for _, p := range picks {
		if p.Column == None {
			values = append(values, p.Constant)
		} else {
			values = append(values, tuple[p.Column])
		}
	}
	return values
}

func appendColumns(values []Term, columns []int, tuple []Term) []Term {
	for _, c := range columns {
		values = append(values, tuple[c])
	}
	return values
}
