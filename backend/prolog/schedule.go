package prolog

import (
	"maps"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A scheduler orders the goals of a conjunction whose order has no meaning. It
// keeps them as written, except that a goal which gives a value moves before one
// that wants it, a filter moves up, and a goal on an endless predicate moves to the end.
type scheduler struct {
	*compiler
	goals   []*annot.Goal
	started []bool
	placed  []bool
	given   variables
	read    variables // the times at which some predicate has been read
	order   []*annot.Goal
}

func (c *compiler) schedule(goals []*annot.Goal, given variables) []*annot.Goal {
	s := scheduler{
		compiler: c, goals: goals, started: make([]bool, len(goals)), placed: make([]bool, len(goals)),
		given: maps.Clone(given), read: maps.Clone(given),
	}
	for i, g := range goals {
		if g.Op == annot.Unify && (g.Args[0].Ground() || g.Args[1].Ground()) {
			s.place(i, false)
		}
	}
	fickleWaits := false // fickle goals keep their order
	for i, g := range goals {
		s.placeFilters()
		if fickle := c.isFickle(g); c.isLate(g) || fickle && fickleWaits {
			fickleWaits = fickleWaits || fickle
		} else {
			s.place(i, fickle)
		}
	}
	for i, g := range goals {
		s.place(i, c.isFickle(g))
	}
	return s.order
}

// placeFilters puts next the goals that can only leave out solutions.
func (s *scheduler) placeFilters() {
	for i, g := range s.goals {
		isFilter := g.Op == annot.Differ || g.Op == annot.Precedes || g.Pred != nil && s.read.has(g.Period.Terms()...)
		if !s.started[i] && isFilter && s.given.has(g.Args...) && !s.isLate(g) && !s.isFickle(g) {
			s.place(i, false)
		}
	}
}

func goalVariables(g *annot.Goal) *annot.VarSet {
	set := &annot.VarSet{}
	g.Vars(set.Add)
	return set
}

// place puts a goal next, after those that should come before it. A goal that
// is urgent cannot wait for values, or is on the way to one that cannot.
func (s *scheduler) place(i int, urgent bool) {
	if s.started[i] {
		return
	}
	s.started[i] = true
	g := s.goals[i]
	for _, v := range s.wants(g) {
		for j, giver := range s.goals {
			if !s.given[v] && !s.started[j] && s.mayGive(giver, v, urgent) {
				s.place(j, urgent)
			}
		}
	}
	times := annot.VarsOf(g.Period.Terms()...)
	if len(g.Bodies) > 0 {
		times = goalVariables(g)
	}
	for j, other := range s.goals {
		switch {
		case (other.Op == annot.Domain || other.Op == annot.Lean) && times.Has(other.Args[0]) && !readsEnds(g):
			if s.place(j, false); other.Op == annot.Lean {
				s.put(j)
			}
		case j < i && isTest(other) && !s.isLate(other) && s.given.has(goalVariables(other).List...):
			s.place(j, false) // it may guard g against an error
		}
	}
	s.put(i)
}

func (s *scheduler) put(i int) {
	if g := s.goals[i]; !s.placed[i] {
		s.placed[i], s.order = true, append(s.order, g)
		if s.give(g, s.given); g.Pred != nil {
			s.given.add(g.Args...)
			s.read.add(g.Period.Terms()...)
		}
	}
}

func readsEnds(g *annot.Goal) bool {
	return g.Op == annot.Ends || g.Op == annot.Holds && g.Relation == lattice.Equals
}

func isTest(g *annot.Goal) bool {
	return g.Op == annot.Compare || g.Op == annot.Differ || g.Op == annot.Precedes || g.Op == annot.Not
}

// wants returns the variables that should have their values before g runs.
func (s *scheduler) wants(g *annot.Goal) []*annot.Term {
	switch {
	case s.isFickle(g):
		return goalVariables(g).List
	case g.Op == annot.Call, g.Op == annot.Holds && readsEnds(g), g.Op == annot.Unify && (g.Args[0].Ground() || g.Args[1].Ground()):
		return nil
	case g.Op == annot.Holds:
		return annot.VarsOf(g.Period.Terms()...).List
	case g.Op == annot.Is:
		return annot.VarsOf(g.Args[1]).List
	case g.Op == annot.Aggregate:
		return g.Shared
	default:
		return goalVariables(g).List
	}
}

func (s *scheduler) mayGive(g *annot.Goal, v *annot.Term, urgent bool) bool {
	if !goalVariables(g).Has(v) || s.isFickle(g) || s.isLate(g) && !urgent {
		return false
	}
	switch g.Op {
	case annot.Call, annot.Unify, annot.Ends, annot.Builtin:
		return true
	case annot.Holds:
		return annot.VarsOf(g.Args...).Has(v) || readsEnds(g) || urgent && !s.isLate(g)
	case annot.Compare:
		return g.Test == lattice.Equal
	case annot.Is, annot.Aggregate:
		return g.Args[0].Has(v)
	case annot.Or:
		return urgent || s.givenBy([]*annot.Goal{g}, s.given)[v]
	default:
		return false
	}
}
