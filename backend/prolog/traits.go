package prolog

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/lattice"
)

// traits says how some predicates that depend on each other are evaluated.
type traits struct {
	// fickle marks answers that depend on which arguments have values, or that have no end without them.
	fickle bool
	// endless marks a model that may have no end in time, and is derived for the stretch that is asked about.
	endless bool
	// whole marks a model that is derived for all arguments at once, if it can be.
	whole bool
	// leaps marks a recursion that may carry a period on, step by step.
	leaps bool

	component int // its number, if it recurses
	reads     int // the most recursive goals in one derivation, or 0 if there is no telling
}

func (c *compiler) traitsOf(p *annot.Predicate) *traits {
	if t := c.traits[p]; t != nil {
		return t
	}
	t, members := &traits{fickle: p.Dynamic}, p.Component
	if len(members) == 0 {
		members = []*annot.Predicate{p}
	}
	for _, q := range members {
		c.traits[q] = t
	}
	if p.Dynamic {
		return t
	}
	var computes, ordered bool
	restricted, shifts := true, pl.Shifts(p)
	for _, q := range members {
		for _, d := range q.Dependencies() {
			inner := c.traitsOf(d.Goal.Pred)
			t.fickle, t.endless = t.fickle || inner.fickle, t.endless || inner.endless
			if q.RecursesWith(d.Goal.Pred) {
				c.checkMonotone(d, members)
			}
		}
		for _, clause := range q.Clauses {
			computes, ordered = computes || clause.Computes(q), ordered || clause.Ordered
			t.fickle = t.fickle || c.isFickle(clause.Body...)
			t.reads = max(t.reads, pl.RecursiveGoals(q, clause.Body))
			restricted = restricted && c.givenBy(clause.Body, variables{}).has(clause.Args[:q.Arity]...)
		}
	}
	t.fickle = t.fickle || computes || ordered
	recursive := len(p.Component) > 0
	t.whole = !computes && (recursive && !t.fickle || restricted && (recursive || ordered && p.Origin == annot.User))
	t.endless = t.endless || shifts && (!c.line.Bounds.Lo.Finite() || !c.line.Bounds.Hi.Finite())
	t.leaps = shifts && !ordered
	if slices.ContainsFunc(members, func(q *annot.Predicate) bool { return q.DepthFirst }) {
		t.reads = 0
	}
	if recursive {
		c.components++
		t.component = c.components
	}
	return t
}

// checkMonotone refuses a recursive goal that needs all the answers of a table that is still growing.
func (c *compiler) checkMonotone(d annot.Dependency, component []*annot.Predicate) {
	if d.Through != nil && slices.ContainsFunc(component, func(q *annot.Predicate) bool { return !q.DepthFirst }) {
		c.refuse(d.Through.Pos, "recursion through not, or another goal that needs all the answers,")
	}
}

func (c *compiler) isFickle(goals ...*annot.Goal) bool {
	return pl.SomeGoal(goals, func(g *annot.Goal) bool {
		return g.Pred != nil && c.traitsOf(g.Pred).fickle || g.Op == annot.Builtin && g.Name == "length"
	})
}

// isLate reports whether a goal should have all the constraints on its times before it runs.
func (c *compiler) isLate(g *annot.Goal) bool {
	return pl.SomeGoal([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil && c.traitsOf(g.Pred).endless })
}

// variables is a set of variables.
type variables map[*annot.Term]bool

func (vs variables) add(terms ...*annot.Term) {
	for _, t := range terms {
		t.Vars(func(v *annot.Term) { vs[v] = true })
	}
}

// has reports whether all the variables of terms are in vs.
func (vs variables) has(terms ...*annot.Term) bool {
	return !slices.ContainsFunc(annot.VarsOf(terms...).List, func(v *annot.Term) bool { return !vs[v] })
}

// givenBy returns the variables that have values after goals, in any order, if those in before do.
func (c *compiler) givenBy(goals []*annot.Goal, before variables) variables {
	given := maps.Clone(before)
	for count := -1; count != len(given); {
		count = len(given)
		for _, g := range goals {
			c.give(g, given)
		}
	}
	return given
}

// give adds the variables to which g surely gives values.
func (c *compiler) give(g *annot.Goal, given variables) {
	equate := func(a, b []*annot.Term) {
		if given.has(a...) || given.has(b...) {
			given.add(slices.Concat(a, b)...)
		}
	}
	switch {
	case g.Pred != nil && !c.traitsOf(g.Pred).fickle:
		if given.add(g.Args...); g.Op == annot.Holds && g.Relation == lattice.Equals {
			given.add(g.Period.Terms()...)
		}
	case g.Op == annot.Unify, g.Op == annot.Compare && g.Test == lattice.Equal:
		equate(g.Args[:1], g.Args[1:])
	case g.Op == annot.Ends:
		equate(g.Args, g.Period.Terms())
	case g.Op == annot.Is && given.has(g.Args[1]), g.Op == annot.Aggregate && given.has(g.Shared...):
		given.add(g.Args[0])
	case g.Op == annot.Findall:
		given.add(g.Args[1])
	case g.Op == annot.If:
		c.giveAll([][]*annot.Goal{slices.Concat(g.Bodies[0], g.Bodies[1]), g.Bodies[2]}, given)
	case g.Op == annot.Or && len(g.Bodies) > 0:
		c.giveAll(g.Bodies, given)
	}
}

// giveAll adds the variables to which all the branches give values.
func (c *compiler) giveAll(branches [][]*annot.Goal, given variables) {
	var common variables
	for _, branch := range branches {
		own := maps.Clone(given)
		for _, g := range branch {
			c.give(g, own)
		}
		maps.DeleteFunc(own, func(v *annot.Term, _ bool) bool { return common != nil && !common[v] })
		common = own
	}
	maps.Copy(given, common)
}

// holdsOfParts reports whether a clause that holds of the period in its head holds
// of each part of it too, since its body only asks what holds throughout.
func holdsOfParts(clause *annot.Clause) bool {
	p := clause.Period
	if p.Start.Kind != annot.Var || p.End.Kind != annot.Var || !p.Equal(annot.Closed(p.Start, p.End)) || clause.Ordered {
		return false
	}
	mentions := func(terms []*annot.Term) bool {
		return annot.VarsOf(terms...).Has(p.Start) || annot.VarsOf(terms...).Has(p.End)
	}
	return !mentions(clause.Args) && !pl.SomeGoal(clause.Body, func(g *annot.Goal) bool {
		throughout := g.Op == annot.Proper || g.Op == annot.Holds && g.Relation == lattice.Covers && g.Pred.Shape == lattice.Temporal
		return g.Op != annot.Domain && mentions(slices.Concat(g.Args, g.Shared)) || mentions(g.Period.Terms()) && (!throughout || !g.Period.Equal(p))
	})
}
