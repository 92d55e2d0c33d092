package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// goal rewrites a goal that stands outside annotations.
func (s *scope) goal(t *Term) []*Goal { return s.formula(t, nil) }

// formula rewrites a goal, at the point now if it stands under an annotation.
func (s *scope) formula(t, now *Term) []*Goal {
	switch {
	case t.Kind == Var:
		return s.dynamicCall(t.Pos, t, nil)
	case t.Kind != Atom && t.Kind != Compound:
		s.errorf(t.Pos, "%s is not a goal", t.Pos.Text())
		return nil
	}
	if p := s.defined[indicatorOf(t)]; p != nil && !s.isLibrary {
		return s.atom(p, t, now)
	} else if p := s.named[t.Name]; p != nil {
		return s.atom(p, t, now)
	}
	s.ordered = s.ordered || s.signature(t).Has(LeftToRight)
	if goals, ok := s.control(t, now); ok {
		return goals
	}
	if goals, ok := s.builtinGoal(t); ok {
		return goals
	}
	switch key := indicatorOf(t); {
	case s.broken[key]:
	case builtins[key].Has(Calendar):
		return s.atom(s.calendarPredicate(t), t, now)
	case builtins[key].Has(Operator) && now == nil:
		s.errorf(t.Pos, "%s stands under an annotation: write %s at T, or th or in a period", key, t.Pos.Text())
	case builtins[key].Has(Operator) && t.Args[0].Kind == Var && key.arity == 1:
		s.errorf(t.Pos, "%s is an operator, and needs a formula; for a predicate of that name, write :- temporal(%[1]s).", key)
	case builtins[key].Has(Branching):
		return s.overBranches(t, now)
	case builtins[key].Has(Operator):
		return s.operator(t, now)
	case key.name == "ago" && key.arity == 2:
		s.errorf(t.Pos, "ago/2 is a time, not a goal: write (F at ago(N, S)) at T")
	default:
		s.failUndefined(key, t.Pos)
	}
	return nil
}

func (s *scope) atom(p *Predicate, t, now *Term) []*Goal {
	switch {
	case s.broken[indicatorOf(t)]:
	case p.Shape == lattice.Timeless:
		return []*Goal{{Op: Call, Pred: p, Args: t.Args, Pos: t.Pos}}
	case p.Grades != nil:
		s.errorf(t.Pos, "%s is graded, so it needs a grade: write %s : V", p, t.Pos.Text())
	case now == nil:
		s.errorf(t.Pos, "%s is temporal, so it needs an annotation: write %s at T, or th or in a period", p, t.Pos.Text())
	default:
		return s.holds(p, t, lattice.Covers, Closed(now, now))
	}
	return nil
}

// control rewrites the goals that are made of goals.
func (s *scope) control(t, now *Term) (goals []*Goal, ok bool) {
	switch args := t.Args; {
	case t.Is(",", 2):
		for _, conjunct := range s.applyAlibiRule(t.operands(",")) {
			goals = append(goals, s.formula(conjunct, now)...)
		}
		goals = append(s.sameEnds(goals), goals...)
	case t.Is(";", 2) && args[0].Is("->", 2):
		goals = s.condition(t.Pos, args[0], args[1], now)
	case t.Is("->", 2):
		goals = s.condition(t.Pos, t, NewAtom("false"), now)
	case t.Is(";", 2):
		goals = s.branches(t, func(branch *Term) []*Goal { return s.formula(branch, now) })
	case t.Is("not", 1), t.Is(`\+`, 1):
		goals = s.negation(t, now)
	case t.Is(rigidNot, 1):
		goals = s.notAt(args[0], now)
	case t.Is("^", 2):
		goals = s.formula(s.choose(t).Args[1], now)
	case t.Is("at", 2), t.Is("th", 2), t.Is("in", 2):
		goals = s.annotated(t, now)
	case t.Is(":", 2):
		goals = s.graded(args[0], args[1], now)
	case t.Is(exactGrade, 2):
		goals = s.greatest(args[0], args[1], now)
	case t.Is(onBranch, 2):
		goals = s.inHistory(t.Pos, args[0], s.opaque(t.Pos, s.formula(args[1], now)))
	case t.Is(Certainly, 1), t.Is(Possibly, 1):
		goals = s.inWorlds(t, now)
	case t.Is("forall", 2):
		goals = s.forall(t, now)
	case t.Is("aggregate_all", 3):
		goals = s.aggregate(t, now)
	case t.Is("duration", 3):
		goals = s.heldFor(t)
	case t.Is("deadline", 4):
		goals = s.deadline(t)
	case t.Is("once", 1):
		goals = s.condition(t.Pos, NewCompound("->", args[0], NewAtom("true")), NewAtom("false"), now)
	case t.Is("maplist", 2), t.Is("maplist", 3):
		goals = s.maplist(t)
	case t.Is("findall", 3):
		serial := s.serial
		own := s.localize(NewCompound("", args[:2]...), false).Args
		body := s.opaque(t.Pos, s.gradeScopeFrom(serial, func() []*Goal { return s.formula(own[1], now) }))
		goals = []*Goal{{Op: Findall, Args: []*Term{own[0], args[2]}, Bodies: [][]*Goal{body}, Pos: t.Pos}}
	case t.Name == "call" && len(args) > 0:
		goals = s.call(t, now)
	case now != nil && (t.Is("maximal", 1) || t.Is("episode", 4) || t.Is("episode_back", 4)):
		s.errorf(t.Pos, "%s stands outside annotations; make it a goal of its own", indicatorOf(t))
	case t.Is("maximal", 1):
		goals = s.maximal(args[0])
	case t.Is(narrowestGoal, 2):
		goals = s.alibi(args[0], args[1])
	case t.Is("episode", 4), t.Is("episode_back", 4):
		goals = s.episode(t)
	default:
		return nil, false
	}
	return goals, true
}

// branches rewrites a disjunction, with lower for each branch.
func (s *scope) branches(t *Term, lower func(*Term) []*Goal) []*Goal {
	var bodies []func() []*Goal
	add := func(branch *Term) {
		bodies = append(bodies, func() []*Goal { return lower(s.localize(branch, s.pointwise)) })
	}
	rest := t
	for ; rest.Is(";", 2) && !rest.Args[0].Is("->", 2); rest = rest.Args[1] {
		add(rest.Args[0])
	}
	add(rest)
	return either(t.Pos, s.gradeBranches(t.Pos, bodies)...)
}

func (s *scope) condition(pos frontend.Pos, ifThen, otherwise, now *Term) []*Goal {
	s.ordered = true
	ifThen = s.localize(ifThen, s.pointwise)
	var test []*Goal
	bodies := s.gradeBranches(pos, []func() []*Goal{
		func() []*Goal {
			test = s.opaque(pos, s.formula(ifThen.Args[0], now))
			return s.formula(ifThen.Args[1], now)
		},
		func() []*Goal { return s.formula(s.localize(otherwise, s.pointwise), now) },
	})
	return []*Goal{{Op: If, Pos: pos, Bodies: [][]*Goal{test, bodies[0], bodies[1]}}}
}

func (s *scope) negation(t, now *Term) []*Goal {
	return s.negate(t.Pos, func() []*Goal { return s.opaque(t.Pos, s.formula(s.localize(t.Args[0], true), now)) })
}

// forall is a negation of a negation, under which what is known of an indefinite atom may be asked.
func (s *scope) forall(t, now *Term) []*Goal {
	negated := s.negated
	goals := s.negate(t.Pos, func() []*Goal {
		t = s.localize(t, true)
		return slices.Concat(s.opaque(t.Pos, s.formula(t.Args[0], now)), s.negate(t.Args[1].Pos, func() []*Goal {
			s.negated = negated
			return s.opaque(t.Pos, s.formula(s.localize(t.Args[1], true), now))
		}))
	})
	Walk(goals, func(g *Goal) bool {
		if g.Op == Not && (g.Pos == t.Pos || g.Pos == t.Args[1].Pos) {
			g.Name = "forall"
		}
		return true
	})
	return goals
}

// opaque keeps the cuts in goals from reaching their clause.
func (s *scope) opaque(pos frontend.Pos, goals []*Goal) []*Goal {
	cuts := false
	Walk(goals, func(g *Goal) bool {
		cuts = cuts || g.Op == Cut
		return g.Op == Or || g.Op == If
	})
	if !cuts {
		return goals
	}
	args := older(s.serial, goals)
	p := s.newAuxiliary(s.owner, "cut", len(args), lattice.Timeless, pos)
	p.Clauses = []*Clause{{Args: args, Body: goals, Pos: pos, Ordered: true}}
	return []*Goal{{Op: Call, Pred: p, Args: args, Pos: pos}}
}

func (s *scope) call(t, now *Term) []*Goal {
	goal, extra := t.Args[0], t.Args[1:]
	if goal.Kind != Atom && goal.Kind != Compound {
		return s.dynamicCall(t.Pos, goal, extra)
	}
	return s.opaque(t.Pos, s.formula(NewCompound(goal.Name, slices.Concat(goal.Args, extra)...).at(t.Pos), now))
}
