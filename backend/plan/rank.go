package plan

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A rank says how soon a goal should run. Goals on tables use the room between two ranks.
type rank int

const (
	ready      rank = iota * 8 // it has all that it needs, and cannot branch
	constraint                 // it narrows times that no goal will give a value
	lookup                     // of a known tuple, at a time that is narrowed
	filter                     // a negation or an aggregate that has all that it needs
	keyed                      // a lookup by some arguments, at such a time
	gap                        // a negation that bounds a time for the goals after it
	keyedSweep                 // a lookup by some arguments, over all time
	guidedCall                 // a call that has values to work from
	concurrent                 // a scan of what holds at a time that is narrowed
	labelling                  // is/2 on open times, whose result a lookup can use
	selection                  // a lookup by constants
	scan                       // of a whole table
	call                       // that ends without being given values
	premature                  // a lookup that would rather wait for another goal
	forced                     // a constraint that would rather wait
	guessed                    // a lean that nothing gives
	endless                    // a lookup in a table that is derived for the time asked about
	riskyCall                  // a call that may lack a value
	negation                   // that still has open times
	last                       // it needs values that only labelling can give
	never                      // before the leans of its period are known
)

func (s *scheduler) rank(place int, g *annot.Goal) rank {
	if g.Period.Start != nil && g.Op != annot.Ends && (g.Relation != lattice.Equals || g.Pred == nil) && !s.known.all(g.Period.StartLean, g.Period.EndLean) {
		return never
	}
	if len(s.lent) > 0 && !s.isTableGoal(g) && s.lent.some(varsOf(g)...) {
		return last + 2 // a value of another clause's might be an error here
	}
	r := s.ownRank(g)
	if r < premature && s.overtakes(place, g) {
		return premature + r/8%8
	}
	return r
}

// overtakes reports whether g would change what an earlier goal is called with,
// or be called before an earlier one has had its say, where a cut makes that matter.
func (s *scheduler) overtakes(place int, g *annot.Goal) bool {
	isImpure := func(g *annot.Goal) bool {
		return contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil && s.of(g.Pred).impure })
	}
	own := isImpure(g)
	return slices.ContainsFunc(s.pending[:place], func(earlier *annot.Goal) bool {
		if !isImpure(earlier) && (!own || earlier.Pred == nil) {
			return false
		}
		return setOf(s.known.missing(varsOf(g)...)...).some(varsOf(earlier)...)
	})
}

// awaits reports whether another goal will give a value to a variable of terms.
func (s *scheduler) awaits(terms ...*annot.Term) bool {
	return s.expected.some(s.known.missing(terms...)...)
}

// isSettled reports whether each variable of terms has a value or is a time that is narrowed.
func (s *scheduler) isSettled(terms ...*annot.Term) bool {
	open := s.known.missing(terms...)
	return s.anchored.all(open...) && !s.expected.some(open...)
}

func (s *scheduler) ownRank(g *annot.Goal) rank {
	variables := varsOf(g)
	isReady := s.known.all(variables...)
	switch g.Op {
	case annot.Unify:
		return ready
	case annot.Lean:
		return choose(isReady, ready, choose(s.awaits(variables...), guessed, constraint))
	case annot.Ends:
		return choose(s.known.all(g.Args...) || s.known.all(g.Period.Terms()...) || !s.awaits(variables...), ready, negation+2)
	case annot.Domain, annot.Order, annot.Proper, opNeed:
		return choose(isReady, ready, choose(s.awaits(variables...), forced, constraint))
	case annot.Compare, annot.Differ, annot.Precedes, annot.Is:
		return choose(isReady, ready, s.rankTest(g))
	case annot.Not, annot.Aggregate:
		return s.rankNegation(g)
	case annot.Or:
		return s.rankDisjunction(g, variables)
	case annot.Builtin:
		if g.Name == annot.AddArgs && g.Args[0].Kind == annot.Var && !s.known[g.Args[0]] {
			return riskyCall + 2 // any other goal may give it one
		}
		return choose(builtinIsReady(g, s.known), choose(s.known.some(variables...), guidedCall, call), riskyCall)
	case opWorlds:
		return s.rankWorlds(g)
	case opMoment:
		return choose(s.known.all(g.Args...), ready, last)
	case opJoin:
		// Its goals cannot wait for a value from outside, so hope is not enough where another goal may give one.
		sure := maps.Clone(s.known)
		maps.DeleteFunc(sure, func(v *annot.Term, _ bool) bool { return s.hoped[v] && s.isGiven(v) })
		if !s.isSafe(g.Bodies[0], s.grounded(g.Bodies[0], sure, byCalls), timesIn(&annot.Clause{Body: g.Bodies[0]})) {
			return choose(slices.ContainsFunc(s.pending, func(h *annot.Goal) bool {
				return h.Op == annot.Aggregate && setOf(h.Args[0]).some(g.Shared...)
			}), negation+1, riskyCall+1)
		} else if s.of(g.Pred).lazy {
			return endless
		}
		return choose(s.known.all(g.Shared...) && s.isSettled(g.Period.Terms()...), guidedCall, premature)
	default:
	}
	switch q := s.of(g.Pred); {
	case q.method == bottomUp:
		return s.rankLookup(g)
	case q.Dynamic && !s.known.all(g.Args...) && slices.ContainsFunc(s.pending, func(h *annot.Goal) bool { return h.Name == annot.AddArgs && h.Args[2] == g.Args[0] }):
		return never // before its goal has been put together
	case !s.outcomeOf(g, s.known).safe:
		return riskyCall
	case q.lazy:
		return endless
	case q.Timed():
		return premature
	}
	return choose(s.known.some(variables...), guidedCall, call)
}

func choose[T any](condition bool, a, b T) T {
	if condition {
		return a
	}
	return b
}

// rankTest ranks a comparison or an evaluation that lacks some value.
func (s *scheduler) rankTest(g *annot.Goal) rank {
	open := s.known.missing(g.Args...)
	if g.Op == annot.Is && s.known.all(g.Args[1]) {
		return ready
	}
	if g.Op == annot.Compare {
		// Solving for a variable may round, so a value from a table is only looked up as it is written.
		if v, _ := solveFor(g, s.known); v != nil && (slices.Contains(g.Args, v) || !s.isGiven(v)) {
			return ready
		}
		if s.plainValues(g).some(open...) { // posting it would make a time of what is none
			return last + 2
		}
		if isDifference(annot.NewCompound("-", g.Args...), s.known) && !s.awaits(open...) && g.Test != lattice.Less|lattice.Greater {
			return choose(s.times.some(open...), constraint, forced)
		}
	}
	for i, result := range g.Args {
		computes := g.Op == annot.Is && i == 0 || g.Op == annot.Compare && g.Test == lattice.Equal && result.Kind == annot.Var && !s.times[result]
		if computes && !s.known.all(result) && s.isSettled(g.Args[1-i]) && s.isWanted(result) {
			return labelling
		}
	}
	if g.Op == annot.Compare && isDifference(annot.NewCompound("-", g.Args...), s.known) {
		return forced
	}
	return last
}

// plainValues returns the variables that are no times, and get values from the pending goals other than except.
func (s *scheduler) plainValues(except *annot.Goal) set {
	values := set{}
	add := func(terms ...*annot.Term) bool { return values.add(s.times.missing(s.known.missing(terms...)...)...) }
	for changed := true; changed; {
		changed = false
		annot.Walk(s.pending, func(g *annot.Goal) bool {
			isEquation := g != except && (g.Op == annot.Unify || g.Op == annot.Compare && g.Test == lattice.Equal)
			switch {
			case s.isTableGoal(g), isEquation && values.some(g.Args...):
				changed = add(g.Args...) || changed
			case g.Op == opJoin:
				changed = add(g.Shared...) || changed
				if g.Pred.Shape == lattice.Graded { // its grade stands where a period would
					changed = values.add(s.known.missing(g.Period.Start)...) || changed
				}
			case g.Op == annot.Aggregate, g.Op == annot.Is,
				isEquation && g.Op == annot.Compare && !isDifference(annot.NewCompound("-", g.Args...), s.known):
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
	return slices.ContainsFunc(s.pending, func(g *annot.Goal) bool { return g.Pred != nil && setOf(g.Args...)[v] })
}

// isWanted reports whether a pending goal on a predicate could use the value of t.
func (s *scheduler) isWanted(t *annot.Term) bool {
	return slices.ContainsFunc(s.pending, func(g *annot.Goal) bool {
		return contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil }) && setOf(t).some(varsOf(g)...)
	})
}

func (s *scheduler) readsEndless(g *annot.Goal) bool {
	return contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil && s.of(g.Pred).lazy })
}

func (s *scheduler) rankNegation(g *annot.Goal) rank {
	open := s.known.missing(g.Shared...)
	switch only := s.soleTimeline(g); {
	case len(open) == 0:
		return filter
	case !s.times.all(open...) || s.awaits(open...):
		return last + 1
	case s.readsEndless(g):
		return negation
	case g.Op == annot.Aggregate: // it costs by the length of the stretch, so let the others narrow that
		return choose(s.isSettled(open...) && s.isWanted(g.Args[0]), labelling, negation)
	case only != nil && s.known.all(only.Args...) && (s.anchored.some(g.Shared...) || s.known.some(only.Period.Terms()...)):
		return gap
	}
	return negation
}

// soleTimeline returns the goal of a negation, if it only says that one timeline has no point in a period.
func (p *planner) soleTimeline(not *annot.Goal) (only *annot.Goal) {
	if not.Op != annot.Not {
		return nil
	}
	for _, g := range not.Bodies[0] {
		switch {
		case only == nil && isPointwise(g) && setOf(not.Shared...).all(varsOf(g)...):
			only = g
		case g.Op != annot.Domain && g.Op != annot.Proper:
			return nil
		}
	}
	if only == nil || slices.ContainsFunc(not.Bodies[0], func(g *annot.Goal) bool {
		return g.Op == annot.Proper && !g.Period.Equal(only.Period) || g.Op == annot.Domain && !setOf(not.Shared...).all(g.Args...)
	}) {
		return nil
	}
	return only
}

// rankDisjunction gives a disjunction the rank of the first real goal of its worst branch.
func (s *scheduler) rankDisjunction(g *annot.Goal, variables []*annot.Term) rank {
	worst := lookup
	for _, body := range g.Bodies {
		given, best := s.grounded(body, s.known, byHope), never
		for _, inner := range body {
			if inner.Pred != nil || len(inner.Bodies) > 0 || inner.Op == annot.Builtin {
				best = min(best, s.ownRank(inner))
			}
		}
		if best == never {
			best = choose(s.anchored.some(variables...) || s.known.some(variables...), gap, selection)
		}
		if s.awaits(given.missing(varsOf(body...)...)...) {
			best = max(best, forced+1)
		}
		if s.readsEndless(g) {
			best = max(best, endless)
		}
		if s.comparesValues(body, given) {
			best = last + 2
		}
		worst = max(worst, best)
	}
	return worst
}

// comparesValues reports whether a branch, which gives values to some variables, would make times of others that are none.
func (s *scheduler) comparesValues(branch []*annot.Goal, given set) bool {
	return contains(branch, func(g *annot.Goal) bool {
		return g.Op == annot.Compare && len(s.times.missing(given.missing(g.Args...)...)) > 0 && s.plainValues(g).some(given.missing(g.Args...)...)
	})
}

func (s *scheduler) rankLookup(g *annot.Goal) rank {
	args := g.Args[:g.Pred.Arity]
	var keys, constants, computed rank
	for _, arg := range args {
		switch {
		case arg.Ground():
			constants++
		case s.known.all(arg):
			keys++
		case slices.ContainsFunc(s.pending, func(h *annot.Goal) bool { return h.Op == annot.Is && h.Args[0] == arg }):
			computed = 1
		}
	}
	ends := g.Period.Terms()
	isNarrow := s.anchored.all(s.known.missing(ends...)...)
	isTied := s.anchored.some(ends...) || s.linked.some(ends...) || s.known.some(ends...)
	better := 4 - min(keys+constants, 3) + computed
	switch {
	case s.of(g.Pred).lazy && !s.known.all(ends...):
		return endless + better
	case g.Relation != lattice.Equals && s.expected.some(setOf(args...).missing(s.known.missing(ends...)...)...), s.spansPending(g):
		return premature + better
	case isNarrow && s.known.all(args...):
		return lookup
	case keys > 0:
		return choose(isNarrow, keyed, keyedSweep) + better
	case isTied:
		return concurrent + better
	case constants > 0:
		return selection + better
	}
	return scan + better + choose[rank](s.isLimitedByValues(ends), 1, 0)
}

// isLimitedByValues reports whether some times are compared with values that a goal has
// yet to give. A table can be searched by time but not by value, so that goal had better come first.
func (s *scheduler) isLimitedByValues(times []*annot.Term) bool {
	return len(times) > 0 && slices.ContainsFunc(s.pending, func(g *annot.Goal) bool {
		return g.Op == annot.Compare && setOf(times...).some(g.Args...) && s.plainValues(g).some(g.Args...)
	})
}
