package sips

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A hazard is what could go wrong if a goal ran now. Where each goal has one, the least is risked.
type hazard uint8

const (
	safe            hazard = iota
	overtakes              // it would change what a goal with a cut is called with
	postsEarly             // a constraint on a variable that another goal will give a value
	branchesEarly          // a disjunction with such a variable
	guessesLean            // a lean that another goal will give
	endless                // it reads a table that is derived for the time asked about, which is still open
	lacksValue             // a call that may lack a value
	joinLacksValue         // the same, inside a Join
	lacksGoal              // call/N without its goal
	openNegation           // a negation or an aggregate that still has open times
	awaitsAggregate        // a Join that needs the result of one
	openEnds               // a period that is a value, before it or its ends are known
	needsLabels            // it needs values that only labelling can give
	unboundNegation        // a negation or an aggregate whose variables have yet to get values
	mistypes               // it would make a time of what is none, or use a value of another clause
	never                  // before the leans of its period are known, its goal has been put together, or it has the values that it must wait for
)

// hazardAt returns the hazard of the pending goal in a place.
func (s *scheduler) hazardAt(place int, g *annot.Goal) hazard {
	if g.Period.Start != nil && g.Op != annot.Ends && (g.Relation != lattice.Equals || g.Pred == nil) && !s.known.All(g.Period.StartLean, g.Period.EndLean) {
		return never
	}
	if s.mustWait(g, s.known) {
		return never
	}
	if len(s.lent) > 0 && !s.IsTable(g) && s.lent.Some(ir.VarsOf(g)...) {
		return mistypes
	}
	if g.Period.Start != nil && g.Op != annot.Ends && s.stepsFromNowhere(g.Period.Start, g.Period.End) {
		return max(needsLabels, s.hazard(g))
	}
	if h := s.hazard(g); h != safe || !s.wouldOvertake(place, g) {
		return h
	}
	return overtakes
}

// stepsFromNowhere reports whether terms take a step in the calendar, as T-1y does, from a time that no goal has narrowed yet.
func (s *scheduler) stepsFromNowhere(terms ...*annot.Term) bool {
	return slices.ContainsFunc(terms, func(t *annot.Term) bool {
		if t.Unit() != lattice.NoPart {
			return !s.anchored.All(s.known.Missing(t)...)
		}
		return s.stepsFromNowhere(t.Args...)
	})
}

// mustWait reports whether g, which was written to run left to right, lacks a value that it had there.
func (s *scheduler) mustWait(g *annot.Goal, known ir.Set) bool {
	return len(g.Bodies) == 0 && g.Op != annot.Holds && !known.All(g.Shared...)
}

// wouldOvertake reports whether g would change what an earlier goal is called with,
// or be called before an earlier one has had its say, where a cut makes that matter.
func (s *scheduler) wouldOvertake(place int, g *annot.Goal) bool {
	isImpure := func(g *annot.Goal) bool {
		return ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil && s.Of(g.Pred).Impure })
	}
	own := isImpure(g)
	return slices.ContainsFunc(s.pending[:place], func(earlier *annot.Goal) bool {
		if !isImpure(earlier) && (!own || earlier.Pred == nil) {
			return false
		}
		return ir.SetOf(s.known.Missing(ir.VarsOf(g)...)...).Some(ir.VarsOf(earlier)...)
	})
}

func (s *scheduler) hazard(g *annot.Goal) hazard {
	switch g.Op {
	case annot.Unify, annot.TypeTest:
		return safe
	case annot.Lean:
		return ir.Choose(s.awaits(g.Args...), guessesLean, safe)
	case annot.Ends:
		return ir.Choose(s.known.All(g.Args...) || s.known.All(g.Period.Terms()...) || !s.awaits(ir.VarsOf(g)...), safe, openEnds)
	case annot.Domain, annot.Order, annot.Proper, annot.Need:
		return ir.Choose(s.awaits(ir.VarsOf(g)...), postsEarly, safe)
	case annot.Compare, annot.Differ, annot.Precedes, annot.Is:
		return s.rankTest(g).hazard
	case annot.Not, annot.Aggregate:
		return s.negationHazard(g)
	case annot.Or:
		return s.disjunctionHazard(g)
	case annot.Builtin:
		if g.Name == annot.AddArgs && g.Args[0].Kind == annot.Var && !s.known[g.Args[0]] {
			return lacksGoal // any other goal may give it one
		}
		return ir.Choose(analysis.BuiltinIsReady(g, s.known), safe, lacksValue)
	case annot.Worlds: // the goals that give or narrow its variables go first
		if s.known.All(g.Shared...) {
			return safe
		}
		return ir.Choose(s.hasValues(g.Bodies[0], s.known), lacksValue, openNegation)
	case annot.Moment:
		return ir.Choose(s.known.All(g.Args...), safe, needsLabels)
	case annot.Join:
		// Its goals cannot wait for a value from outside, so hope is not enough where another goal may give one.
		sure := maps.Clone(s.known)
		maps.DeleteFunc(sure, func(v *annot.Term, _ bool) bool { return s.hoped[v] && s.isGiven(v) })
		if !s.hasValues(g.Bodies[0], sure) {
			return ir.Choose(slices.ContainsFunc(s.pending, func(h *annot.Goal) bool {
				return h.Op == annot.Aggregate && ir.SetOf(h.Args[0]).Some(g.Shared...)
			}), awaitsAggregate, joinLacksValue)
		}
		return ir.Choose(s.Of(g.Pred).Lazy, endless, safe)
	default:
	}
	switch q := s.Of(g.Pred); {
	case q.Calendar == lattice.Daily && !s.known.All(g.Args...):
		return unboundNegation
	case q.Calendar.IsUnit() && s.known.All(g.Args[0]): // its year bounds it
		return safe
	case q.Method == ir.BottomUp:
		return ir.Choose(q.Lazy && !s.known.All(g.Period.Terms()...), endless, safe)
	case q.Dynamic && !s.known.All(g.Args...) && slices.ContainsFunc(s.pending, func(h *annot.Goal) bool { return h.Name == annot.AddArgs && h.Args[2] == g.Args[0] }):
		return never
	case !analysis.OutcomeOf(s.Catalog, g, s.known).Safe:
		return lacksValue
	default:
		return ir.Choose(q.Lazy, endless, safe)
	}
}

func (s *scheduler) hasValues(goals []*annot.Goal, known ir.Set) bool {
	return analysis.IsSafe(s.Catalog, goals, analysis.Grounded(s.Catalog, goals, known, analysis.ByCalls), analysis.TimesIn(&annot.Clause{Body: goals}))
}

// rankTest says how a comparison or an evaluation could run now: as it stands, as a constraint, or by labelling.
func (s *scheduler) rankTest(g *annot.Goal) rank {
	open := s.known.Missing(g.Args...)
	if len(open) == 0 || g.Op == annot.Is && s.known.All(g.Args[1]) {
		return rank{safe, ready}
	}
	isConstraint := g.Op == annot.Compare && analysis.IsDifference(annot.NewCompound("-", g.Args...), s.known)
	if g.Op == annot.Compare {
		// Solving for a variable may round, so a value from a table is only looked up as it is written.
		if v, _ := analysis.SolveFor(g, s.known); v != nil && (slices.Contains(g.Args, v) || !s.isGiven(v)) {
			return rank{safe, ready}
		} else if s.plainValues(g).Some(open...) {
			return rank{hazard: mistypes}
		} else if isConstraint && !s.awaits(open...) && g.Test != lattice.Less|lattice.Greater {
			return ir.Choose(s.times.Some(open...), rank{safe, constraint}, rank{hazard: postsEarly})
		}
	}
	for i, result := range g.Args {
		computes := g.Op == annot.Is && i == 0 || g.Op == annot.Compare && g.Test == lattice.Equal && result.Kind == annot.Var && !s.times[result]
		if computes && !s.known.All(result) && s.isSettled(g.Args[1-i]) && s.isWanted(result) {
			return rank{safe, labelling}
		}
	}
	return rank{hazard: ir.Choose(isConstraint, postsEarly, needsLabels)}
}

func (s *scheduler) negationHazard(g *annot.Goal) hazard {
	open := s.known.Missing(g.Shared...)
	switch only := ir.SoleTimeline(g); {
	case len(open) == 0:
		return safe
	case !s.times.All(open...) || s.awaits(open...):
		return unboundNegation
	case s.readsEndless(g):
		return openNegation
	case g.Op == annot.Aggregate: // it is taken all along the stretch, so let the others narrow that
		return ir.Choose(s.isSettled(open...) && s.isWanted(g.Args[0]), safe, openNegation)
	default:
		return ir.Choose(only != nil && s.known.All(only.Args...) && (s.anchored.Some(g.Shared...) || s.known.Some(only.Period.Terms()...)), safe, openNegation)
	}
}

// leaders returns the goals with which a branch might start, other than tests.
func leaders(branch []*annot.Goal) []*annot.Goal {
	return slices.DeleteFunc(slices.Clone(branch), func(g *annot.Goal) bool { return g.Pred == nil && len(g.Bodies) == 0 && g.Op != annot.Builtin })
}

// disjunctionHazard returns that of the worst branch, each started in the safest way.
func (s *scheduler) disjunctionHazard(g *annot.Goal) (worst hazard) {
	for _, body := range g.Bodies {
		given, least := analysis.Grounded(s.Catalog, body, s.known, analysis.ByHope), never
		if ir.Contains(body, func(h *annot.Goal) bool { return s.mustWait(h, given) && s.awaits(given.Missing(h.Shared...)...) }) {
			return never
		}
		for _, inner := range leaders(body) {
			least = min(least, s.hazard(inner))
		}
		worst = max(worst, ir.Choose(least == never, safe, least), ir.Choose(s.awaits(given.Missing(ir.VarsOf(body...)...)...), branchesEarly, safe),
			ir.Choose(s.readsEndless(g), endless, safe), ir.Choose(s.comparesValues(body, given), mistypes, safe))
	}
	return worst
}

// comparesValues reports whether a branch, which gives values to some variables, would make times of others that are none.
func (s *scheduler) comparesValues(branch []*annot.Goal, given ir.Set) bool {
	return ir.Contains(branch, func(g *annot.Goal) bool {
		return g.Op == annot.Compare && len(s.times.Missing(given.Missing(g.Args...)...)) > 0 && s.plainValues(g).Some(given.Missing(g.Args...)...)
	})
}
