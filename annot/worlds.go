package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file has certainly and possibly (section 9), and refuses what cannot be decided in a world.

// The built-ins that hold goals in Bodies[0].
const (
	Certainly = "certainly" // Args are what the goals share with the clause
	Possibly  = "possibly"
	// WorldOnly holds a goal on an indefinite predicate, whose indicator is Args[0], that stands
	// under a negation. In a world it is that goal, and elsewhere an error.
	WorldOnly = "not on an indefinite predicate"
)

// AsksWorlds reports whether g is certainly or possibly.
func (g *Goal) AsksWorlds() bool {
	return g.Op == Builtin && (g.Name == Certainly || g.Name == Possibly)
}

// IsWindows reports whether p holds the windows of an indefinite predicate.
func (p *Predicate) IsWindows() bool { return p.Owner != nil && p.Owner.Windows == p }

// AreUncertain reports whether the solutions of goals may differ from world to world.
func AreUncertain(goals ...*Goal) bool {
	return len(calledFrom(goals, func(p *Predicate) bool { return p.Uncertain || p.IsWindows() })) > 0
}

// calledFrom returns the goals on predicates that match, outside certainly and possibly.
func calledFrom(goals []*Goal, match func(*Predicate) bool) (calls []*Goal) {
	Walk(goals, func(g *Goal) bool {
		if g.Pred != nil && match(g.Pred) {
			calls = append(calls, g)
		}
		return !g.AsksWorlds()
	})
	return calls
}

// reachedFrom returns the predicates that goals depend on, outside certainly and possibly.
func reachedFrom(goals []*Goal) (reached []*Predicate) {
	seen := map[*Predicate]bool{}
	visit := func(goals []*Goal) {
		calledFrom(goals, func(p *Predicate) bool {
			if !seen[p] {
				seen[p], reached = true, append(reached, p)
			}
			return false
		})
	}
	visit(goals)
	for i := 0; i < len(reached); i++ {
		for _, c := range reached[i].Clauses {
			if !reached[i].Dynamic {
				visit(c.Body)
			}
		}
	}
	return reached
}

// inWorlds rewrites certainly(G) and possibly(G).
func (s *scope) inWorlds(t, now *Term) []*Goal {
	serial, negated, definite := s.serial, s.negated, s.definite
	s.negated, s.definite = false, true
	body := s.opaque(t.Pos, s.gradeScope(func() []*Goal { return s.formula(s.localize(t.Args[0], true), now) }))
	s.negated, s.definite = negated, definite
	g := &Goal{Op: Builtin, Name: t.Name, Bodies: [][]*Goal{body}, Pos: t.Pos}
	// A time is open before the question is asked, unless the goals may give it a value, which can lie off the line.
	var given VarSet
	Walk(body, func(inner *Goal) bool {
		if inner.Op != Domain && inner.Op != Lean && (inner.Op != Compare || inner.Test == lattice.Equal) {
			NewCompound("", inner.Args...).Vars(given.Add)
		}
		return true
	})
	goals := slices.DeleteFunc(enclose(g, serial), func(h *Goal) bool { return h.Op == Domain && given.Has(h.Args[0]) })
	g.Args, s.Worlds = g.Shared, append(s.Worlds, g)
	return goals
}

// A doubt is a goal on an indefinite predicate under a negation, in a clause of owner.
type doubt struct {
	goal  *Goal
	owner *Predicate // nil in a query
}

func (s *scope) isDoubtful(p *Predicate) bool { return p.Windows != nil && s.negated && !s.definite }

// doubted returns the goal g as it may stand under a negation.
func (s *scope) doubted(g *Goal) *Goal {
	if !s.isDoubtful(g.Pred) {
		return g
	}
	s.doubts = append(s.doubts, doubt{g, s.owner})
	return &Goal{
		Op: Builtin, Name: WorldOnly, Args: []*Term{NewAtom(g.Pred.String())},
		Bodies: [][]*Goal{{g}}, Shared: slices.Concat(g.Args, g.Period.Terms()), Pos: g.Pos,
	}
}

// checkDoubts reports each doubt, unless its rule is there for certainly and possibly alone.
// asks says whether the program has any of those.
func (l *lowering) checkDoubts(asks bool) {
	if len(l.doubts) == 0 {
		return
	}
	var roots []*Goal
	for _, q := range l.Queries {
		roots = append(roots, q.Clause.Body...)
	}
	for _, f := range l.Outputs {
		roots = append(roots, &Goal{Pred: f.Predicate})
	}
	outside := reachedFrom(roots)
	for _, d := range l.doubts {
		if !asks || d.owner == nil || slices.Contains(outside, d.owner) {
			l.errorf(d.goal.Pos, "%s is indefinite, so it cannot stand under not, outside certainly and possibly: what is unknown is not false", d.goal.Pred)
		}
	}
	l.doubts = nil
}

func asksWorlds(query frontend.Item) bool { return mentionsWorlds(query.Body) }

func mentionsWorlds(t *frontend.Term) bool {
	return t.Is(Certainly, 1) || t.Is(Possibly, 1) || slices.ContainsFunc(t.Args, mentionsWorlds)
}

// checkWorlds finds the predicates that depend on the world, and checks those that some questions ask about.
func (l *lowering) checkWorlds(questions []*Goal) {
	if len(questions) == 0 {
		return
	}
	for changed := true; changed; {
		changed = false
		for _, p := range l.Predicates {
			if !p.Uncertain && (p.Windows != nil || slices.ContainsFunc(p.Clauses, func(c *Clause) bool { return AreUncertain(c.Body...) })) {
				p.Uncertain, changed = true, true
			}
		}
	}
	var asked []*Goal
	for _, g := range questions {
		l.checkInWorld(g.Args, g.Bodies[0])
		asked = append(asked, g.Bodies[0]...)
	}
	for _, p := range reachedFrom(asked) {
		if !p.Uncertain || p.Dynamic {
			continue
		}
		l.checkWorldRecursion(p)
		for _, c := range p.Clauses {
			l.checkInWorld(slices.Concat(c.Args, c.Period.Terms()), c.Body)
		}
	}
}

func (l *lowering) checkWorldRecursion(p *Predicate) {
	for _, d := range p.Dependencies() {
		switch {
		case !p.RecursesWith(d.Goal.Pred):
		case p.Windows != nil:
			l.errorf(p.Windows.Pos, "%s is indefinite and depends on itself, so certainly and possibly cannot be asked of it: "+
				"its windows must be complete before a world picks their moments", p)
			return
		case d.Through != nil && !p.DepthFirst:
			l.errorf(d.Through.Pos, "certainly and possibly cannot be asked of %s, which depends on an indefinite predicate, and on itself through a negation", p.Known())
			return
		}
	}
}

// checkInWorld reports the goals that would need a first solution, a list of all, or a
// best one, where those differ from world to world. head has what a caller may give.
func (l *lowering) checkInWorld(head []*Term, body []*Goal) {
	refuse := func(g *Goal, what, advice string) {
		l.errorf(g.Pos, "certainly and possibly cannot decide %s that depends on an indefinite predicate; %s", what, advice)
	}
	earlier, counts, uncertain := VarsOf(head...), map[*Term]int{}, false
	bodyVars(body, func(v *Term) { counts[v]++ })
	Walk(body, func(g *Goal) bool {
		switch {
		case g.Op == Cut && uncertain:
			refuse(g, "a cut after a goal", "use not")
		case g.Optimizes() && uncertain:
			refuse(g, g.Name+" after a goal", "move it outside them")
		case g.Op == Aggregate && !g.isPlainAggregate() && AreUncertain(g):
			refuse(g, "this aggregate over a goal", "use count, sum, min, max or avg")
		case g.Op == Findall && AreUncertain(g):
			refuse(g, "findall over a goal", "use forall or aggregate_all")
		case g.Op == If && AreUncertain(g.Bodies[0]...):
			if !g.shareCondition(earlier, counts) {
				refuse(g, "which solution comes first of a condition", "give its variables values before it, or use not")
			}
		case g.Pred != nil && g.Pred.Uncertain && g.Pred.Dynamic:
			refuse(g, "a goal that is not written out, and so may be one", "write the goal in place of the variable")
		case g.Pred != nil && g.Pred.Uncertain && g.Pred.Shape == lattice.Graded:
			refuse(g, "a grade", "move them inside its rule")
		}
		if len(g.Bodies) == 0 || g.AsksWorlds() {
			g.Vars(earlier.Add)
			uncertain = uncertain || AreUncertain(g)
		}
		return !g.AsksWorlds()
	})
}

// shareCondition sets the Shared of a conditional to the variables of its condition that are not
// its own, of which counts has the occurrences. It reports whether all of those have come earlier.
func (g *Goal) shareCondition(earlier *VarSet, counts map[*Term]int) bool {
	var all VarSet
	inside := map[*Term]int{}
	bodyVars(g.Bodies[0], func(v *Term) {
		all.Add(v)
		inside[v]++
	})
	g.Shared = slices.DeleteFunc(all.List, func(v *Term) bool { return !earlier.Has(v) && inside[v] >= counts[v] })
	return !slices.ContainsFunc(g.Shared, func(v *Term) bool { return !earlier.Has(v) })
}
