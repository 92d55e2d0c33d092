package annot

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file frees the numbers that a clause computes from the bounds of the line (section 13).
// An annotation or a comparison keeps a variable that it finds unbound inside them, but not such a one.

// freeComputed does so in some new predicates and queries. Each predicate also learns which of its arguments it computes.
func (l *lowering) freeComputed(predicates []*Predicate, queries ...*Query) {
	for changed := true; changed; {
		changed = false
		for _, p := range predicates {
			for _, c := range p.Clauses {
				computed := computedBy(c.Body, nil, nil)
				for i, arg := range c.Args {
					if computed[arg] && !slices.Contains(p.computed, i) {
						p.computed, changed = append(p.computed, i), true
					}
				}
			}
		}
	}
	for _, p := range predicates {
		for _, c := range p.Clauses {
			c.Body = l.FreeComputed(c.Body)
		}
	}
	for _, q := range queries {
		q.Clause.Body = l.FreeComputed(q.Clause.Body)
	}
}

// FreeComputed returns a body with the role that knows no bounds for the numbers that it computes.
// A line without bounds may yet get a horizon. That still holds for what is an end of a period, which may be infinite there.
func (p *Program) FreeComputed(body []*Goal) []*Goal {
	ends := map[*Term]bool{}
	Walk(body, func(g *Goal) bool {
		ends[g.Period.Start], ends[g.Period.End] = true, true
		return true
	})
	return freed(body, nil, nil, func(g *Goal) bool {
		return p.Line.Bounds != lattice.Always() || g.Role == lattice.Point && (g.Op == Compare || !ends[g.Args[0]])
	})
}

// freed is FreeComputed for goals inside others, which compute some variables and supply some.
func freed(goals []*Goal, outer, supplied map[*Term]bool, may func(*Goal) bool) []*Goal {
	if len(outer) == 0 && !mayCompute(goals) {
		return goals
	}
	computed, supplied := computedBy(goals, outer, supplied), suppliedBy(goals, supplied)
	goals = slices.Clone(goals)
	for i, g := range goals {
		h := *g
		switch variables := VarsOf(g.Args...).List; {
		case len(g.Bodies) > 0:
			h.Bodies = nil
			for _, body := range g.Bodies {
				h.Bodies = append(h.Bodies, freed(body, computed, supplied, may))
			}
		case (g.Op == Domain || g.Op == Compare) && may(g) && slices.ContainsFunc(variables, func(v *Term) bool { return computed[v] }) &&
			!slices.ContainsFunc(variables, func(v *Term) bool { return !computed[v] && !supplied[v] }):
			h.Role = lattice.Free
		default:
			continue
		}
		goals[i] = &h
	}
	return goals
}

func mayCompute(goals []*Goal) (found bool) {
	Walk(goals, func(g *Goal) bool {
		found = found || g.Op == Is || g.Op == Aggregate || g.Op == Unify || g.Op == Compare && g.Test == lattice.Equal || g.Pred != nil && len(g.Pred.computed) > 0
		return !found
	})
	return found
}

// among returns those of some variables that stand in goals.
func among(goals []*Goal, variables map[*Term]bool) map[*Term]bool {
	found := map[*Term]bool{}
	bodyVars(goals, func(v *Term) {
		if variables[v] {
			found[v] = true
		}
	})
	return found
}

// suppliedBy adds the variables that get their values, or their bounds, from some other goal than a comparison.
func suppliedBy(goals []*Goal, outer map[*Term]bool) map[*Term]bool {
	supplied := among(goals, outer)
	Walk(goals, func(g *Goal) bool {
		if g.Op != Compare && g.Op != Not {
			g.Vars(func(v *Term) { supplied[v] = true })
		}
		return false
	})
	return supplied
}

// computedBy adds the results of is/2, of aggregates, of calls that compute them, and of the equations that have one alone on a side.
func computedBy(goals []*Goal, outer, supplied map[*Term]bool) map[*Term]bool {
	computed, supplied := among(goals, outer), suppliedBy(goals, supplied)
	mark := func(t *Term) {
		if t.Kind == Var {
			computed[t] = true
		}
	}
	follows := func(t *Term) bool {
		return !slices.ContainsFunc(VarsOf(t).List, func(v *Term) bool { return !computed[v] && (!supplied[v] || v == t) })
	}
	for before := -1; before != len(computed); {
		before = len(computed)
		for _, g := range goals {
			switch {
			case g.Op == Is, g.Op == Aggregate:
				mark(g.Args[0])
			case g.Op == Compare && g.Test == lattice.Equal, g.Op == Unify:
				for i, side := range g.Args {
					if other := g.Args[1-i]; follows(other) && !other.Has(side) && (g.Op == Compare || other.Kind != Compound) {
						mark(side)
					}
				}
			case g.Op == Call, g.Op == Holds:
				for _, place := range g.Pred.computed {
					mark(g.Args[place])
				}
			case !mayCompute([]*Goal{g}):
			case g.Op == Or:
				maps.Copy(computed, computedByAll(g.Bodies, computed, supplied))
			case g.Op == If:
				maps.Copy(computed, computedByAll([][]*Goal{slices.Concat(g.Bodies[:2]...), g.Bodies[2]}, computed, supplied))
			}
		}
	}
	return computed
}

func computedByAll(branches [][]*Goal, outer, supplied map[*Term]bool) map[*Term]bool {
	all := computedBy(branches[0], outer, supplied)
	for _, branch := range branches[1:] {
		own := computedBy(branch, outer, supplied)
		maps.DeleteFunc(all, func(v *Term, _ bool) bool { return !own[v] })
	}
	return all
}
