package pl

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A Repertoire lists what a library can run, as name/arity apart by spaces. Whatever
// else the language has, or will have, is beyond it.
type Repertoire struct{ Builtins, Functions, Aggregates string }

// Lacks names the built-in, the aggregate or a function of g that r does not list, or else returns "".
// It does not look at the goals inside g.
func (r Repertoire) Lacks(g *annot.Goal) string {
	lacks := func(known, name string, arity int) bool {
		return !slices.Contains(strings.Fields(known), fmt.Sprintf("%s/%d", strings.ReplaceAll(name, " ", "_"), arity))
	}
	expressions := g.Period.Terms()
	if g.Pred != nil && g.Pred.Calendar != lattice.NoPart {
		return "the calendar's " + g.Pred.String()
	}
	switch g.Op {
	case annot.Call, annot.Holds:
		if g.Pred.Calendar != lattice.NoPart {
			return "the calendar's " + g.Pred.String()
		}
	case annot.Builtin, annot.TypeTest:
		if lacks(r.Builtins, g.Name, len(g.Args)) {
			return g.Name
		}
	case annot.Aggregate:
		if s := g.Signature(); s == nil || lacks(r.Aggregates, g.Name, len(s.Params)) {
			return "the aggregate " + g.Name
		}
	case annot.Is:
		expressions = g.Args[1:]
	case annot.Compare:
		expressions = g.Args
	default:
	}
	for queue := slices.Clone(expressions); len(queue) > 0; queue = append(queue[1:], queue[0].Args...) {
		if t := queue[0]; annot.LookupFunction(t) != nil && lacks(r.Functions, t.Name, len(t.Args)) {
			return fmt.Sprintf("the function %s/%d", t.Name, len(t.Args))
		}
	}
	return ""
}

// SomeGoal reports whether a test passes for one of goals, or for a goal inside one.
func SomeGoal(goals []*annot.Goal, test func(*annot.Goal) bool) (found bool) {
	annot.Walk(goals, func(g *annot.Goal) bool {
		found = found || test(g)
		return !found
	})
	return found
}

// RecursiveGoals returns the most goals on p's own component that one solution of goals runs.
func RecursiveGoals(p *annot.Predicate, goals []*annot.Goal) (n int) {
	for _, g := range goals {
		if g.Pred != nil && p.RecursesWith(g.Pred) {
			n++
		}
		most := 0
		for _, body := range g.Bodies {
			most = max(most, RecursiveGoals(p, body))
		}
		n += most
	}
	return n
}

// Shifts reports whether the recursion that p is part of moves through time.
func Shifts(p *annot.Predicate) bool {
	return slices.ContainsFunc(p.Component, func(q *annot.Predicate) bool {
		return q.Timed() && slices.ContainsFunc(q.Dependencies(), func(d annot.Dependency) bool {
			return q.RecursesWith(d.Goal.Pred) && !d.Goal.Period.Equal(d.Clause.Period)
		})
	})
}

// IsRepeat reports whether g says again what one of the goals before it has said about a time.
func IsRepeat(g *annot.Goal, before []*annot.Goal) bool {
	return (g.Op == annot.Domain || g.Op == annot.Lean || g.Op == annot.Proper) && slices.ContainsFunc(before, func(h *annot.Goal) bool {
		return g.Op == h.Op && g.Role == h.Role && slices.EqualFunc(g.Args, h.Args, (*annot.Term).Equal) && g.Period.Equal(h.Period)
	})
}

// Roles has the names of the roles of times.
var Roles = [...]string{lattice.Point: "point", lattice.Start: "start", lattice.End: "end", lattice.Free: "free"}

// Shapes has the names of the shapes of predicates.
var Shapes = [...]string{lattice.Timeless: "timeless", lattice.Temporal: "temporal", lattice.Windows: "windows", lattice.Graded: "graded"}

// Pairs yields the numbers of each two elements of a lattice, which may be nil.
func Pairs(l *lattice.Finite) iter.Seq2[int, int] {
	return func(yield func(a, b int) bool) {
		for i := 0; l != nil && i < len(l.Names)*len(l.Names) && yield(i/len(l.Names), i%len(l.Names)); {
			i++
		}
	}
}
