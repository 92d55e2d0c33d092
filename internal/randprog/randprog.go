// Package randprog writes random programs, on which the back ends are compared.
//
// Every program is valid and has a finite model, and every query has just one
// right text for its answers, unless it asks for the narrowest of windows that
// narrow without end. So any other error, and any difference between two back
// ends, is a fault. The same seed and features always give the same text.
//
// A program starts with facts about three things on a short stretch of time, so
// that joins meet and ends coincide. Then come groups of predicates, each defined
// from those before it, which keeps the program stratified. A body is built so
// that each variable gets a value before it is needed, and is then shuffled.
package randprog

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Features is a set of the parts of the language that a program may use. With
// none it has facts, joins, disjunctions and shifts, on the discrete line.
type Features uint32

// The features.
const (
	Dense       Features = 1 << iota // a dense line, with open ends and fractions
	Bounded                          // a line with one or two bounds
	Calendar                         // dates, or with Dense, datetimes
	Clock                            // times written as h:mm, unless the line is Dense or Calendar
	Infinite                         // infinite ends
	Negation                         // not and forall; with Windows, the alibi rule
	Windows                          // indefinite predicates
	Maximal                          // longest periods and narrowest windows
	Recursion                        // predicates that call themselves and each other
	Aggregates                       // aggregate_all, outside annotations and under them
	Constraints                      // comparisons of times, and times as arguments
	Operators                        // nested annotations and the operators on time
	Demand                           // predicates whose first argument must come from the caller
	Structures                       // things that are compound terms, or need quotes
	Grades                           // graded predicates, over one of the lattices

	// BySeed lets the seed choose among the features above that are not set.
	BySeed

	// Analysis, which no seed chooses, adds lengths, latest values, more aggregates and, with Calendar, its parts.
	Analysis

	TimedGrades // atoms with a grade and a time, over a lattice of their own
	Branches    // facts on branches, and goals about other histories
)

// Generate returns the text of a program, with one clause or query on each line.
func Generate(seed uint64, features Features) string { return generate(seed, features, 0) }

// GenerateWithout is Generate with the features that the seed chooses, apart from some.
func GenerateWithout(seed uint64, excluded Features) string { return generate(seed, BySeed, excluded) }

func generate(seed uint64, features, excluded Features) string {
	g := &generator{random: rand.New(rand.NewPCG(seed, 0)), features: features, stretch: lastPoint} //nolint:gosec // it must repeat
	if g.has(BySeed) {
		g.chooseFeatures()
	}
	g.features &^= excluded
	g.timeLine()
	if g.facts(); g.has(Branches) {
		g.branches()
	}
	g.calendarRules()
	given := len(g.predicates)
	for range g.between(2, 4) {
		g.group()
	}
	for _, p := range g.predicates[given:] {
		g.askAbout(p)
	}
	for range 3 {
		g.ask()
	}
	if g.has(Analysis) {
		g.askCollection()
	}
	if g.has(Grades) {
		g.graded()
	}
	if g.has(TimedGrades) {
		g.timedGrades()
	}
	return g.clauses.String() + g.queries.String()
}

type generator struct {
	random           *rand.Rand
	features         Features
	enclosed         bool // the line has both bounds
	stretch          int  // the last point at which facts lie
	predicates       []*predicate
	histories        []branch
	names            int // variables made for this line of text
	clauses, queries strings.Builder
}

func (g *generator) chooseFeatures() {
	rare := map[Features]int{Dense: 45, Bounded: 25, Calendar: 10, Clock: 8, Demand: 40, Structures: 20, Grades: 15}
	for f := Dense; f < BySeed; f <<= 1 {
		percent, ok := rare[f]
		if !ok {
			percent = 70
		}
		if g.chance(percent) {
			g.features |= f
		}
	}
}

func (g *generator) has(f Features) bool { return g.features&f == f }

func (g *generator) chance(percent int) bool { return g.random.IntN(100) < percent }

func (g *generator) between(lo, hi int) int { return lo + g.random.IntN(hi-lo+1) }

func pick[T any](g *generator, items ...T) T { return items[g.random.IntN(len(items))] }

// An option is one way to write something. One of weight 0 is never taken.
type option struct {
	weight int
	write  func() string
}

func (g *generator) oneOf(options ...option) string {
	total := 0
	for _, o := range options {
		total += o.weight
	}
	n := g.random.IntN(total)
	for ; n >= options[0].weight; options = options[1:] {
		n -= options[0].weight
	}
	return options[0].write()
}

// when returns weight if ok, and otherwise 0.
func when(ok bool, weight int) int {
	if ok {
		return weight
	}
	return 0
}

// shuffled returns the conjunction of goals, in any order.
func (g *generator) shuffled(goals ...string) string {
	g.random.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	return strings.Join(goals, ", ")
}

// both returns the conjunction of goals as one term.
func (g *generator) both(goals ...string) string { return "(" + g.shuffled(goals...) + ")" }

func (g *generator) clause(head string, goals ...string) {
	if len(goals) > 0 {
		head += " :- " + g.shuffled(goals...)
	}
	fmt.Fprintf(&g.clauses, "%s.\n", head)
	g.names = 0
}

func (g *generator) query(goals ...string) {
	fmt.Fprintf(&g.queries, "?- %s.\n", g.shuffled(goals...))
	g.names = 0
}
