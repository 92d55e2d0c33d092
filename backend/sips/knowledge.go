package sips

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// This file keeps track of what is known of the variables, as goals are placed.

// expect finds the variables to which the pending goals will give values.
func (s *scheduler) expect() {
	s.expected = analysis.Grounded(s.Catalog, slices.Concat(s.ties, s.pending), s.known, analysis.ByHope)
	if len(s.hoped) == 0 {
		return
	}
	// A test of what the caller gave must come before the recursion that it guards.
	fromTables := analysis.Grounded(s.Catalog, s.pending, s.known, 0)
	for v := range s.hoped {
		if !fromTables[v] {
			delete(s.expected, v)
			s.known[v] = !s.times[v] || s.known[v]
		}
	}
	maps.DeleteFunc(s.known, func(_ *annot.Term, has bool) bool { return !has })
}

// learn records what is known after g.
func (s *scheduler) learn(g *annot.Goal) {
	analysis.Ground(s.Catalog, g, s.known, analysis.ByCalls)
	variables := ir.VarsOf(g)
	if g.Pred != nil && s.Of(g.Pred).Lends {
		s.lent.Add(g.Args...)
	} else if s.IsTable(g) {
		maps.DeleteFunc(s.lent, func(v *annot.Term, _ bool) bool { return slices.Contains(g.Args, v) })
	}
	switch g.Op {
	case annot.Lean:
		s.known.Add(g.Args[0])
	case annot.Ends:
		s.known.Add(g.Period.StartLean, g.Period.EndLean)
		s.ties = append(s.ties, g)
	case annot.Is:
		if g.Labels {
			s.known.Add(g.Args...)
		}
		s.ties = append(s.ties, g)
	case annot.Unify, annot.Compare, annot.Order, annot.Proper:
		s.ties = append(s.ties, g)
	case annot.Holds, annot.Join:
		s.anchored.Add(g.Period.Terms()...)
	case annot.Call, annot.Or:
		if !s.IsTable(g) && ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil }) {
			s.anchored.Add(slices.DeleteFunc(variables, func(v *annot.Term) bool { return !s.times[v] })...)
		}
	default:
	}
	s.spread()
	if !s.IsTable(g) && (g.Pred != nil || len(g.Bodies) > 0 || g.Op == annot.Builtin || g.Op == annot.Is && !s.known.All(g.Args[0])) {
		s.expect()
	}
}

// spread passes what is known along the equations and the constraints that are done.
func (s *scheduler) spread() {
	for before := -1; before != len(s.known)+len(s.anchored)+len(s.linked); {
		before = len(s.known) + len(s.anchored) + len(s.linked)
		s.ties = slices.DeleteFunc(s.ties, func(g *annot.Goal) bool {
			analysis.Ground(s.Catalog, g, s.known, 0)
			variables := ir.VarsOf(g)
			open := s.known.Missing(variables...)
			if s.anchored.Some(open...) && (g.Op == annot.Unify || g.Op == annot.Compare && g.Test == lattice.Equal) && len(open) == 2 {
				s.anchored.Add(open...)
			}
			if len(open) < len(variables) || s.anchored.Some(open...) || s.linked.Some(open...) {
				s.linked.Add(open...)
			}
			return len(open) == 0
		})
	}
}

// awaits reports whether another goal will give a value to a variable of terms.
func (s *scheduler) awaits(terms ...*annot.Term) bool {
	return s.expected.Some(s.known.Missing(terms...)...)
}

// isSettled reports whether each variable of terms has a value or is a time that is narrowed.
func (s *scheduler) isSettled(terms ...*annot.Term) bool {
	open := s.known.Missing(terms...)
	return s.anchored.All(open...) && !s.expected.Some(open...)
}

// plainValues returns the variables that are no times, and get values from the pending goals other than except.
// Among many goals it makes no exception, so that one answer serves for all.
func (s *scheduler) plainValues(except *annot.Goal) ir.Set {
	const many = 48
	if len(s.pending) > many && s.plain.pending == len(s.pending) {
		return s.plain.values
	} else if len(s.pending) > many {
		except = &annot.Goal{}
	}
	values := ir.Set{}
	s.plain.pending, s.plain.values = len(s.pending), values
	goals := slices.Clone(s.pending)
	add := func(terms ...*annot.Term) bool { return values.Add(s.times.Missing(s.known.Missing(terms...)...)...) }
	for changed := true; changed; {
		changed = false
		slices.Reverse(goals) // so that a chain takes few passes, whichever way it is written
		annot.Walk(goals, func(g *annot.Goal) bool {
			isEquation := g != except && (g.Op == annot.Unify || g.Op == annot.Compare && g.Test == lattice.Equal)
			switch {
			case s.IsTable(g), isEquation && values.Some(g.Args...):
				changed = add(g.Args...) || changed
			case g.Op == annot.Join && (except.Test != lattice.Equal || s.hasValues(g.Bodies[0], s.known)): // else it waits for the equation
				changed = add(slices.Concat(g.Shared, g.Annotation())...) || changed
			case g.Op == annot.Aggregate, g.Op == annot.Is,
				isEquation && g.Op == annot.Compare && !s.times.All(g.Args...) && !analysis.IsDifference(annot.NewCompound("-", g.Args...), s.known):
				changed = g.Args[0].Kind == annot.Var && add(g.Args[0]) || changed
				changed = g.Op == annot.Compare && g.Args[1].Kind == annot.Var && add(g.Args[1]) || changed
			}
			return g.Op == annot.Or
		})
	}
	return values
}

// isGiven reports whether a pending goal on a predicate has v among its arguments.
func (s *scheduler) isGiven(v *annot.Term) bool {
	return slices.ContainsFunc(s.pending, func(g *annot.Goal) bool { return g.Pred != nil && ir.SetOf(g.Args...)[v] })
}

// isWanted reports whether a pending goal on a predicate could use the value of t.
func (s *scheduler) isWanted(t *annot.Term) bool {
	return slices.ContainsFunc(s.pending, func(g *annot.Goal) bool {
		return ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil }) && ir.SetOf(t).Some(ir.VarsOf(g)...)
	})
}

func (s *scheduler) readsEndless(g *annot.Goal) bool {
	return ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil && s.Of(g.Pred).Lazy })
}
