// Package rewrite has the passes that turn clauses into other clauses. Each file is one pass, and opens
// with what it does. Package plan lists them in their order.
//
// A pass takes a clause of a predicate, which is nil for a query. It reads the catalog, and one that makes predicates takes a [Context].
package rewrite

import (
	"maps"
	"slices"
	"sync"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A Context is what the passes that make predicates have in common.
type Context struct {
	*ir.Catalog
	ir.Definer
	Extending bool // the plan is running, and has derived some of its tables

	made      map[variant]*annot.Predicate // so that each is made once
	readers   func() map[*annot.Predicate]int
	shortcuts map[*ir.Predicate][]*annot.Clause // of the component that is being planned
}

// A variant names a predicate that is made from another.
type variant struct {
	of  *annot.Predicate
	how string
}

// NewContext returns one that has made nothing.
func NewContext(cat *ir.Catalog, definer ir.Definer) *Context {
	readers := sync.OnceValue(func() map[*annot.Predicate]int { return analysis.Readers(cat.Source) })
	return &Context{Catalog: cat, Definer: definer, made: map[variant]*annot.Predicate{}, readers: readers}
}

// hoist returns a clause of q with f(g, body) for each goal g of its body, unless it may not get tables of its own.
func (x *Context) hoist(q *ir.Predicate, c *annot.Clause, f func(g *annot.Goal, outer []*annot.Goal) *annot.Goal) *annot.Clause {
	if c.Ordered || x.Streaming || q != nil && q.Stepwise {
		return c
	}
	goals := slices.Clone(c.Body)
	for i, g := range goals {
		goals[i] = f(g, goals)
	}
	return ir.WithBody(c, goals)
}

// isPlainSource reports whether g reads a finite table of tuples or of timelines.
func isPlainSource(cat *ir.Catalog, g *annot.Goal) bool {
	return cat.IsTable(g) && (g.Op == annot.Call && g.Pred.Shape == lattice.Timeless || ir.IsPointwise(g)) && cat.Of(g.Pred).Growth == ir.Settled && !cat.Of(g.Pred).Lazy
}

// soleSource returns the goal that drives goals, if the others only look up and compute from what it gives.
func soleSource(cat *ir.Catalog, goals []*annot.Goal) *annot.Goal {
	i := slices.IndexFunc(goals, ir.IsPointwise)
	if i < 0 {
		i = slices.IndexFunc(goals, cat.IsTable)
	}
	if i < 0 || slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Call, annot.Holds:
			return !isPlainSource(cat, g) || g != goals[i] && (g.Op == annot.Holds || !ir.SetOf(goals[i].Args...).Some(g.Args...))
		case annot.Compare, annot.Is, annot.Unify, annot.Differ, annot.Precedes, annot.TypeTest:
			return false
		}
		return !ir.IsConstraint(g)
	}) {
		return nil
	}
	return goals[i]
}

// canMove reports whether some goals of a clause of q mean the same in a table that is derived whole, beforehand.
func (x *Context) canMove(q *ir.Predicate, goals ...*annot.Goal) bool {
	return !ir.Contains(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Call, annot.Holds:
			return !x.IsTable(g) || ir.IsOwn(q, g) || g.Pred.Shape > lattice.Temporal || x.Of(g.Pred).Lazy || x.Of(g.Pred).Growth != ir.Settled
		case annot.Builtin:
			return !analysis.RunsInLoops(g) && !isRange(g)
		}
		return g.Op > annot.Builtin && g.Op != annot.Or && g.Op != annot.Not && g.Op != annot.Aggregate || g.Op == annot.Ends
	})
}

// isRange reports whether g is a between/3 whose end comes from the data, and so is taken to be one that can be reached.
func isRange(g *annot.Goal) bool {
	return g.Op == annot.Builtin && g.Name == "between" && !g.Args[1].Ground()
}

// isProduct reports whether some of the timelines that goals read have arguments, and none in common with the first.
func isProduct(goals []*annot.Goal) bool {
	reads, _ := partition(goals, func(g *annot.Goal) bool { return ir.IsPointwise(g) && !ir.Tuple(g.Args...).Ground() })
	return slices.ContainsFunc(reads, func(g *annot.Goal) bool { return !ir.SetOf(reads[0].Args...).Some(g.Args...) })
}

func partition(goals []*annot.Goal, match func(*annot.Goal) bool) (matching, rest []*annot.Goal) {
	for _, g := range goals {
		if match(g) {
			matching = append(matching, g)
		} else {
			rest = append(rest, g)
		}
	}
	return matching, rest
}

func union(s ir.Set, terms []*annot.Term) ir.Set {
	s = maps.Clone(s)
	s.Add(terms...)
	return s
}
