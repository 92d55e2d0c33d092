package ir

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A Method is a way to evaluate a predicate.
type Method uint8

// The methods.
const (
	BottomUp Method = iota // into a table
	OnDemand               // by a call, depth first
	Tabled                 // by a call whose answers are kept, so that a recursion ends
)

// Unplanned is the table of a predicate that nothing has needed yet.
const Unplanned = -1

// MaxInlined is the greatest number of goals in a predicate that is inlined.
const MaxInlined = 100

// BothWays is the flow of a recursion that may move to the past and to the future.
const BothWays = runtime.Forwards | runtime.Backwards

// A growth says how answers depend on the recursions that move through time, which may have no end.
type Growth uint8

// The growths.
const (
	Settled Growth = iota // not at all
	Grows                 // they only gain from what those derive
	Wavers                // they may lose too
)

// A Predicate is what the planner has found out about one.
type Predicate struct {
	*annot.Predicate
	Written []*annot.Clause // its Clauses, with one that reads its facts
	Rules   []*annot.Clause // the same, prepared
	Members []*Predicate    // of its strongly connected component: those that are derived with it, and itself
	Method  Method
	Why     string // it is not a table
	Table   int

	Flow   runtime.Flow
	Steps  []Step
	Growth Growth

	Lazy      bool // it may be endless, and is derived for the times that are asked about
	Calendric bool // it is Lazy only in that it is the calendar, or is called and reads that. A table that reads it need not be
	Endless   bool // its rules run for one stretch of time
	Events    bool // it holds only at as many points as there are facts
	General   bool // some argument must come from the caller
	Impure    bool // what it answers depends on which arguments have values
	Fallible  bool // it has a goal, at any depth, that cannot be computed for some data
	Searches  bool // after one proof of a call without variables, it may look for another without end
	Chooses   bool // it may leave a disjunction open, which must reach its caller whole
	Unfolds   bool // a goal on it is replaced by its clauses
	Standby   bool // it is called only if the table with the same clauses cannot be derived
	InCircuit bool // it is derived in order of time
	Live      bool // it is a table of a circuit
	Lends     bool // its arguments say where to look, and are not yet known to suit the clause

	// Analyses remember their results here.
	Modes map[uint64]Outcome // by the arguments that have values in a call
	Rows  float64
}

// A Step is a column of Source by whose values a recursion moves through time.
type Step struct {
	runtime.Step
	Source *Predicate
}

// An Outcome is what a call in some mode is known to do.
type Outcome struct {
	Ground uint64 // the arguments that have values afterwards
	Safe   bool   // nothing in it lacks a value, and no term that it walks is unknown
}

// A Catalog holds the predicates of a program that have been classified.
type Catalog struct {
	Source    *annot.Program
	Scale     lattice.Scale
	Streaming bool                      // the plan is for a stream
	Worldly   map[*annot.Predicate]bool // those that are made for certainly and possibly, and depend on the world
	Guarded   map[*annot.Predicate]bool // those of them that come after a table, and so are not unfolded

	predicates map[*annot.Predicate]*Predicate
	varying    map[*annot.Predicate]bool
}

// A Definer adds to a catalog. It is how a pass gets a predicate that it has made planned.
type Definer interface {
	// Classify chooses how q and all that it depends on are evaluated, unless that has been done.
	Classify(q *annot.Predicate) *Predicate
	// Tabulate makes the new predicate q a table with one clause.
	Tabulate(q *annot.Predicate, c *annot.Clause) *Predicate
	// Clauses returns those of q, with others that read its facts from tables.
	Clauses(q *annot.Predicate) []*annot.Clause
}

// NewCatalog returns an empty catalog.
func NewCatalog(source *annot.Program, streaming bool) *Catalog {
	return &Catalog{
		Source: source, Scale: source.Line.Scale, Streaming: streaming,
		Worldly: map[*annot.Predicate]bool{}, Guarded: map[*annot.Predicate]bool{}, predicates: map[*annot.Predicate]*Predicate{},
	}
}

// Of returns what is known of q, or nil if it has not been classified.
func (cat *Catalog) Of(q *annot.Predicate) *Predicate { return cat.predicates[q] }

// Add enters predicates that are derived together, as tables.
func (cat *Catalog) Add(component ...*annot.Predicate) []*Predicate {
	members := make([]*Predicate, len(component))
	for i, q := range component {
		members[i] = &Predicate{Predicate: q, Members: members, Table: Unplanned, Modes: map[uint64]Outcome{}}
		cat.predicates[q] = members[i]
	}
	return members
}

// Store enters q as the rows that are given to a table.
func (cat *Catalog) Store(q *annot.Predicate, table int, events bool) *Predicate {
	stored := cat.Add(q)[0]
	stored.Table, stored.Events = table, events
	return stored
}

// IsTable reports whether g reads a table.
func (cat *Catalog) IsTable(g *annot.Goal) bool {
	return (g.Op == annot.Call || g.Op == annot.Holds) && cat.Of(g.Pred).Method == BottomUp
}

// IsOwn reports whether g is a goal on the recursion that q is part of.
func IsOwn(q *Predicate, g *annot.Goal) bool {
	return q != nil && g.Pred != nil && g.Pred.RecursesWith(q.Predicate)
}

// Varies reports whether q is temporal, or depends on a predicate that is.
func (cat *Catalog) Varies(q *annot.Predicate) bool {
	if cat.varying == nil {
		cat.varying = map[*annot.Predicate]bool{}
		users := map[*annot.Predicate][]*annot.Predicate{}
		var queue []*annot.Predicate
		for _, user := range cat.Source.Predicates {
			for _, d := range user.Dependencies() {
				users[d.Goal.Pred] = append(users[d.Goal.Pred], user)
			}
			if user.Shape == lattice.Temporal {
				queue = append(queue, user)
			}
		}
		for ; len(queue) > 0; queue = queue[1:] {
			if !cat.varying[queue[0]] {
				cat.varying[queue[0]], queue = true, append(queue, users[queue[0]]...)
			}
		}
	}
	return q.Shape == lattice.Temporal || cat.varying[q] || cat.Worldly[q] && cat.varying[q.Known()]
}

// Define returns a new predicate of the planner's own, which serves owner.
func Define(owner *annot.Predicate, purpose string, arity int, shape lattice.Shape) *annot.Predicate {
	return &annot.Predicate{
		Grades: Choose(shape == lattice.Graded, owner.Grades, nil),
		Name:   owner.Name + "_" + purpose, Arity: arity, Shape: shape, Origin: annot.Auxiliary, Owner: owner.Known(), Pos: owner.Pos,
		Narrow: owner.Narrow && shape == owner.Shape, Unclipped: owner.Unclipped && shape == owner.Shape,
	}
}

// Alike is Define for a predicate whose columns mean what those of owner do.
func Alike(owner *annot.Predicate, purpose string) *annot.Predicate {
	q := Define(owner, purpose, owner.Arity, owner.Shape)
	q.Grades = owner.Grades
	return q
}
