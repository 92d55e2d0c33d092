// Package annot checks a parsed program and rewrites it into plain clauses:
// clauses whose goals are calls, and constraints on the ends of periods.
//
// A period becomes its two ends. A temporal predicate stands for its longest
// periods, so `p th P` asks for one that covers P, and `p in P` for one that
// meets it. The windows of an indefinite predicate are a predicate of their own.
// Whatever must be joined before it is read, such as a disjunction under `th` or
// the goal of `maximal`, gets an auxiliary predicate, since joining is what
// predicates do. The operators on time are constraints between new points.
//
// [Lower] reports every error that it finds, each at its place in the source.
package annot

import (
	"cmp"
	"fmt"
	"sort"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A Program is a checked program, as plain clauses.
type Program struct {
	Resolver
	Line       lattice.Line
	Lattices   []*Grades // the program's is the first
	Operators  []frontend.Operator
	Predicates []*Predicate // in order of first appearance
	Queries    []*Query     // those of the checks come first
	Checks     []*Check
	Parameters []*Parameter
	Inputs     []*DataFile
	Outputs    []*DataFile
	Exports    []*Export
	Partition  *Partition // nil without the directive
	Worlds     []*Goal    // each certainly and possibly
	Constants  []*Term    // that the cells of facts refer to

	lowering *lowering // for the queries that come later
}

// An Origin says where a predicate comes from.
type Origin uint8

// The origins.
const (
	User      Origin = iota
	Library          // it is written in Prolog, and comes with the compiler
	Auxiliary        // the rewriting made it
)

// A Predicate is a set of clauses and facts.
type Predicate struct {
	Name   string
	Arity  int // without the annotation, except for the grade of a timed atom
	Shape  lattice.Shape
	Origin Origin
	Pos    frontend.Pos

	Clauses []*Clause
	Facts   Facts
	Stored  bool // it has facts, or may be given some

	Calendar  lattice.Part // whose periods it has, in the place of clauses and facts
	Arguments []Argument   // if its declaration names its arguments

	// Windows holds the windows of an indefinite predicate, and Vague those of
	// them that are narrowest and have no point of the timeline.
	Windows, Vague *Predicate
	// Grades is the lattice of a predicate whose last column is a grade.
	Grades *Grades
	// Levels has the heads of one with grades and times: each grade that an atom has at least.
	Levels *Predicate
	given  *Predicate // that has the facts, if these must be kept apart for the sake of other histories
	// Owner is the user's predicate that this one is a part of, if any.
	Owner *Predicate

	Narrow     bool // only its narrowest windows count
	Unclipped  bool // it is a formula, which may hold outside the bounds of the line
	Tabled     bool // by a directive
	DepthFirst bool // it runs as in Prolog
	Stepwise   bool // it recurses through negation, and its model is built point after point
	Uncertain  bool // it depends on the world, in a program that asks about worlds
	Dynamic    bool // it calls goals that are only known when it runs

	Left *LeftRecursion // if it runs depth first, and has one

	// Component lists the predicates that depend on each other, this one too. It
	// is empty if this one does not depend on itself.
	Component []*Predicate
	Clock     []bool // which arguments are times, in a program with clock literals

	computed []int // the places of the arguments that some clause computes, on a bounded line
}

// String returns name/arity.
func (p *Predicate) String() string { return fmt.Sprintf("%s/%d", quoted(p.Name), p.Written()) }

// Written returns the number of arguments that the atoms of p are written with.
func (p *Predicate) Written() int {
	if p.Grades != nil {
		return p.Columns() - 1
	}
	return p.Arity
}

// Headed returns the predicate that the heads of p add to.
func (p *Predicate) Headed() *Predicate { return cmp.Or(p.Levels, p) }

// Taker returns the predicate that has the facts of p, and takes more if it is Stored.
func (p *Predicate) Taker() *Predicate { return cmp.Or(p.Headed().given, p.Headed()) }

// Known returns the predicate by which the user knows p.
func (p *Predicate) Known() *Predicate {
	if p.Owner != nil {
		return p.Owner
	}
	return p
}

// Columns returns the number of arguments of a goal on p, which ends with its grade if it has one.
func (p *Predicate) Columns() int {
	if p.Shape == lattice.Graded {
		return p.Arity + 1
	}
	return p.Arity
}

// Timed reports whether p's clauses and goals have a period.
func (p *Predicate) Timed() bool { return p.Shape == lattice.Temporal || p.Shape == lattice.Windows }

// RecursesWith reports whether p and q depend on each other.
func (p *Predicate) RecursesWith(q *Predicate) bool {
	return len(p.Component) > 0 && len(q.Component) > 0 && p.Component[0] == q.Component[0]
}

// Facts are ground clauses without a body, held compactly.
type Facts struct {
	Cells []Cell         // Columns for each fact
	Spans []lattice.Span // for each fact, if the predicate is timed

	places [][2]int32 // of each fact in its file; with no pointer, so that the collector passes them by
	files  []factFile
}

// A factFile is the file of the facts from some number on.
type factFile struct {
	first int
	file  *frontend.File
}

// Len returns the number of facts.
func (f *Facts) Len() int { return len(f.places) }

// Pos returns the place of the i-th fact.
func (f *Facts) Pos(i int) frontend.Pos {
	after := sort.Search(len(f.files), func(k int) bool { return f.files[k].first > i })
	return frontend.Pos{File: f.files[after-1].file, Start: f.places[i][0], End: f.places[i][1]}
}

// add counts a fact whose cells and span have been appended.
func (f *Facts) add(pos frontend.Pos) {
	if n := len(f.files); n == 0 || f.files[n-1].file != pos.File {
		f.files = append(f.files, factFile{f.Len(), pos.File})
	}
	f.places = append(f.places, [2]int32{pos.Start, pos.End})
}

// A Cell is an argument of a fact: a small integer, or one of the program's constants.
type Cell int64

// Value returns the integer that c is, or else its place in Program.Constants.
func (c Cell) Value() (n int64, isInteger bool) { return int64(c >> 1), c&1 != 0 }

// A Clause says that its head holds if its body does.
type Clause struct {
	Args   []*Term
	Period Period // if the predicate is timed
	Body   []*Goal
	Pos    frontend.Pos
	// Ordered marks a clause that runs left to right.
	Ordered bool
	// Given is the number of a query's first arguments that have values when it is run. They are not listed.
	Given int

	factsBefore int
}

// A Query is a clause whose arguments are the variables that it lists.
type Query struct {
	Clause  *Clause
	Text    string
	Columns []Column
}

// A Column is a listed variable, which takes one argument of the query's clause.
// A period that is used only after th, or only after in, takes four: its ends and their leans.
type Column struct {
	Name    string
	EndName string // of the second of two end variables
	Use     lattice.Use
	Clock   bool
	Lattice int // of a grade
}
