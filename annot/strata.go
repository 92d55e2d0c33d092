package annot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/lattice"
)

// A Dependency is a goal on a predicate in a clause of another.
type Dependency struct {
	Clause *Clause
	Goal   *Goal
	// Through is the outermost goal that needs all the answers, if there is one: perhaps Goal itself.
	Through *Goal
}

// Dependencies returns the goals on predicates in p's clauses.
func (p *Predicate) Dependencies() (all []Dependency) {
	var visit func(c *Clause, goals []*Goal, through *Goal)
	visit = func(c *Clause, goals []*Goal, through *Goal) {
		for _, g := range goals {
			own := through
			if (own == nil || !own.forbidsRecursion()) && (g.Op == Not || g.Op == Aggregate || g.Op == Findall || g.AsksWorlds() || g.Op == Holds && g.Relation == lattice.Equals) {
				own = g
			}
			if g.Pred != nil {
				all = append(all, Dependency{c, g, own})
			}
			for i, body := range g.Bodies {
				if g.Op == If && i == 0 && own == nil {
					visit(c, body, g)
				} else {
					visit(c, body, own)
				}
			}
		}
	}
	for _, c := range p.Clauses {
		visit(c, c.Body, nil)
	}
	return all
}

// forbidsRecursion reports whether even a predicate that runs depth first may not recurse through g.
func (g *Goal) forbidsRecursion() bool { return g.Op != If && g.Op != Findall && g.Name != "forall" }

// stratify finds the recursions, says which run depth first, and refuses those that have no least model.
func (l *lowering) stratify(predicates []*Predicate) {
	all, dependencies := findRecursions(predicates)
	for _, component := range all {
		if _, isNew := dependencies[component[0]]; !isNew {
			continue
		}
		depthFirst := slices.ContainsFunc(component, func(p *Predicate) bool {
			return p.Shape == lattice.Timeless && !p.Tabled && slices.ContainsFunc(p.Clauses, func(c *Clause) bool { return c.Ordered || c.Computes(p) })
		})
		for _, p := range component {
			if depthFirst && p.Shape == lattice.Timeless && !p.Tabled {
				l.runDepthFirst(p)
			}
		}
		l.checkCycles(component, dependencies)
		findLeftRecursion(component, dependencies)
	}
}

// FindRecursions sets the Component of new predicates, on which no others depend.
func FindRecursions(predicates []*Predicate) { findRecursions(predicates) }

func findRecursions(predicates []*Predicate) ([][]*Predicate, map[*Predicate][]Dependency) {
	dependencies := map[*Predicate][]Dependency{}
	for _, p := range predicates {
		if dependencies[p] = nil; !p.Dynamic {
			dependencies[p] = p.Dependencies()
		}
	}
	all := components(predicates, dependencies)
	for _, component := range all {
		if len(component) > 1 || slices.ContainsFunc(dependencies[component[0]], func(d Dependency) bool { return d.Goal.Pred == component[0] }) {
			for _, p := range component {
				p.Component = component
			}
		}
	}
	return all, dependencies
}

// components returns the strongly connected components, each after those that it depends on (Tarjan).
func components(predicates []*Predicate, dependencies map[*Predicate][]Dependency) (all [][]*Predicate) {
	const finished = int(^uint(0) >> 1)
	var stack []*Predicate
	low, order := map[*Predicate]int{}, map[*Predicate]int{}
	for i, p := range predicates {
		order[p] = i
	}
	var visit func(p *Predicate)
	visit = func(p *Predicate) {
		stack = append(stack, p)
		depth := len(stack)
		low[p] = depth
		for _, d := range dependencies[p] {
			if low[d.Goal.Pred] == 0 {
				visit(d.Goal.Pred)
			}
			low[p] = min(low[p], low[d.Goal.Pred])
		}
		if low[p] == depth {
			component := slices.Clone(stack[depth-1:])
			slices.SortFunc(component, func(a, b *Predicate) int { return order[a] - order[b] })
			for _, q := range component {
				low[q] = finished
			}
			all, stack = append(all, component), stack[:depth-1]
		}
	}
	for _, p := range predicates {
		if low[p] == 0 {
			visit(p)
		}
	}
	return all
}

// Computes reports whether c, a clause of p, builds or takes apart terms or computes numbers as it recurses.
func (c *Clause) Computes(p *Predicate) bool {
	passed := slices.Clone(c.Args[:p.Written()])
	recurses := false
	Walk(c.Body, func(g *Goal) bool {
		if g.Pred != nil && g.Pred.RecursesWith(p) {
			recurses, passed = true, append(passed, g.Args[:g.Pred.Written()]...)
		}
		return true
	})
	isBuilt := func(t *Term) bool { return t.Kind == Compound && !t.Ground() }
	if !recurses || slices.ContainsFunc(passed, isBuilt) {
		return recurses
	}
	variables, computes := VarsOf(passed...), false
	Walk(c.Body, func(g *Goal) bool {
		touches := slices.ContainsFunc(VarsOf(g.Args...).List, variables.Has)
		switch g.Op {
		case Is:
			computes = computes || variables.Has(g.Args[0])
		case Unify:
			computes = computes || touches && slices.ContainsFunc(g.Args, isBuilt)
		case Compare:
			computes = computes || g.Test == lattice.Equal && slices.ContainsFunc(g.Args, isBuilt) && slices.ContainsFunc(g.Args, variables.Has)
		case Builtin:
			computes = computes || touches && g.Signature().Has(Constructs)
		default:
		}
		return g.Op != Not
	})
	return computes
}

// runDepthFirst puts p's facts back among its clauses, in the order written.
func (l *lowering) runDepthFirst(p *Predicate) {
	var clauses []*Clause
	next := 0
	addFacts := func(end int) {
		for ; next < end; next++ {
			clauses = append(clauses, l.Fact(p, next))
		}
	}
	for _, c := range p.Clauses {
		addFacts(c.factsBefore)
		clauses = append(clauses, c)
	}
	addFacts(p.Facts.Len())
	for _, c := range clauses {
		c.Ordered = true
	}
	p.DepthFirst, p.Clauses, p.Facts = true, clauses, Facts{}
	p.Stored = slices.ContainsFunc(l.Inputs, func(f *DataFile) bool { return f.Predicate == p })
}

func (l *lowering) checkCycles(component []*Predicate, dependencies map[*Predicate][]Dependency) {
	for _, p := range component {
		for _, d := range dependencies[p] {
			if d.Through == nil || !p.RecursesWith(d.Goal.Pred) || p.DepthFirst && !d.Through.forbidsRecursion() {
				continue
			}
			message := fmt.Sprintf("recursion through %s: %s. What stands there must be complete before it is used",
				describeThrough(d.Through), cycleText(append([]*Predicate{p}, path(d.Goal.Pred, p, dependencies)...)))
			if d.Through.Op == Not && p.Timed() {
				reason := l.allowStepwise(component)
				if reason == "" {
					return
				}
				message += ". Such a cycle is allowed only if " + reason
			}
			l.errorf(d.Through.Pos, "%s", message)
			return
		}
	}
}

// describeThrough names a goal that needs all the answers of those in it.
func describeThrough(g *Goal) string {
	if g.Name != "" && (g.Op != Aggregate || g.Measures()) {
		return g.Name
	}
	return map[Op]string{Not: "not", Aggregate: "an aggregate", Findall: "findall", If: "the condition of ->", Holds: "maximal"}[g.Op]
}

// path returns a shortest chain of dependencies from one predicate to another.
func path(from, to *Predicate, dependencies map[*Predicate][]Dependency) []*Predicate {
	before := map[*Predicate]*Predicate{from: nil}
	for queue := []*Predicate{from}; queue[0] != to; queue = queue[1:] {
		for _, d := range dependencies[queue[0]] {
			if _, seen := before[d.Goal.Pred]; !seen {
				before[d.Goal.Pred], queue = queue[0], append(queue, d.Goal.Pred)
			}
		}
	}
	var chain []*Predicate
	for p := to; p != nil; p = before[p] {
		chain = append(chain, p)
	}
	slices.Reverse(chain)
	return chain
}

func cycleText(cycle []*Predicate) string {
	var names []string
	for _, p := range cycle {
		names = append(names, p.Known().String())
	}
	if names = slices.Compact(names); len(names) == 1 {
		return names[0] + " depends on itself"
	}
	return names[0] + " depends on " + strings.Join(names[1:], ", which depends on ")
}
