package reference

import (
	"cmp"
	"context"
	"slices"
)

// An engine holds a program and what has been found of its model.
type engine struct {
	*program
	done      func() error // says whether the caller has given up
	variables int          // how many have been made
	work      int          // steps taken, by a rough count
	guesses   int          // times that a variable was made a time for want of a value
	attempt   *attempt     // the innermost fixpoint being sought
	doubts    *[]doubt     // of the conjunction that is being solved, if it goes on after them
	attempts  map[string]*attempt
	history   *history // in which goals are being solved
	broken    error    // a law of the program's own lattice
}

// A liberty says how far a goal may go to get by without values. The order of
// goals has no meaning, so each is taken only when no goal can do with less.
type liberty uint8

const (
	mayNothing liberty = iota
	mayOpen            // an annotation may range over the line, though another goal might give its value
	mayGrade           // a variable may take the grade of the goals that it annotates
	mayGuess           // any variable of a comparison, and any time under not, may range over the line
	mayList            // a time with finitely many values may take each in turn
)

// A setting is where and how a goal is solved.
type setting struct {
	nested  bool // under an annotation
	now     moment
	liberty liberty
}

func (at setting) point(now moment) setting { return setting{true, now, at.liberty} }

// closed is the setting for a goal that no other goal has anything to give to.
func (at setting) closed() setting { return setting{at.nested, at.now, mayList} }

// each returns all that f makes of the states.
func each(states []state, f func(state) ([]state, error)) ([]state, error) {
	var all []state
	for _, s := range states {
		more, err := f(s)
		if err != nil {
			return nil, err
		}
		all = append(all, more...)
	}
	return all, nil
}

// maxWork is the number of steps after which a program is too large to go on with.
const maxWork = 500_000_000

// solve returns the parts of s in which g holds.
func (e *engine) solve(g *goal, s state, at setting) ([]state, error) {
	if s.failed() {
		return nil, nil
	}
	if e.work += 10; e.work > maxWork {
		return nil, locate(unsupported("a program that takes this much work"), g.pos)
	}
	if err := e.done(); err != nil {
		return nil, err
	}
	doubts := e.doubts
	e.doubts = nil
	defer func() { e.doubts = doubts }()
	states, err := e.dispatch(g, s, at)
	if e.broken != nil {
		err = e.broken
	}
	if err != nil && at.liberty == mayList && waits(err) && g.kind != conjunction && g.kind != disjunction {
		wanted := append(asTerms(leaves[*variable](g.args...)), g.shared...)
		if _, open := s.variables(wanted...); slices.ContainsFunc(open, s.countable) {
			if states, err = e.enumerate(s, wanted); err == nil {
				return each(states, func(s state) ([]state, error) { return e.solve(g, s, at) })
			}
		}
	}
	if err != nil {
		return nil, vaguely(g, locate(err, g.pos))
	}
	return states, nil
}

func (e *engine) dispatch(g *goal, s state, at setting) ([]state, error) {
	if v := timedGrade(g, s); v != nil {
		return e.greatestFor(v, []*goal{g}, s, at)
	}
	switch g.kind {
	case inHistory:
		return e.onBranch(g, s, at)
	case conjunction, disjunction:
		return e.all(g.parts, s, at)
	case negation:
		return e.negation(g, s, at)
	case call:
		return e.call(g, s, at)
	case unification:
		return live(s.unify(g.args[0], g.args[1])), nil
	case comparison:
		return e.compare(g, s, at)
	case entailment:
		return e.entailment(g, s, at)
	case library:
		return e.library(g, s)
	case throughout, somewhere:
		return e.annotated(g, s, at)
	case ago:
		return e.ago(g, s, at)
	case operator:
		return e.operator(g, s, at)
	case episode:
		return e.episode(g, s, at)
	case maximal:
		return e.maximal(g, s, at)
	case narrowest:
		return e.extremes(g.subs[0], g.args[0], false, s, at)
	case aggregate:
		return e.aggregate(g, s, at)
	case measure:
		return e.measure(g, s, at)
	case calendar:
		return e.calendar(g, s, at)
	case graded, greatest:
		return e.graded(g, s, at)
	case conclusion:
		return e.solve(g.subs[0], s, at)
	case headPoint, headWindow, headGrade:
		return e.conclude(g, s, at)
	}
	panic("reference: unknown kind of goal")
}

// all solves a conjunction. It takes the first goal that needs the least
// liberty. A disjunction's branches join the other goals, to wait and give as those do.
func (e *engine) all(goals []*goal, s state, at setting) ([]state, error) {
	if len(goals) == 0 {
		return []state{s}, nil
	}
	var stuck, failure error
	for now := (setting{at.nested, at.now, mayNothing}); now.liberty <= at.liberty; now.liberty++ {
		stuck = nil
		if now.liberty == mayGuess && at.liberty == mayList {
			if i := slices.IndexFunc(goals, s.lacksOnlyOperands); i >= 0 {
				listed, err := e.enumerate(s, goals[i].args)
				if err != nil {
					return nil, err
				}
				return each(listed, func(s state) ([]state, error) { return e.all(goals, s, at) })
			}
		}
		for i, g := range goals {
			if g.kind == disjunction || now.liberty >= mayGuess && s.guessesNumber(g) {
				continue
			}
			rest := slices.Concat(goals[:i], goals[i+1:])
			if g.kind == graded && now.liberty >= mayGrade {
				g, rest = gatherGraded(g, rest, s)
			}
			solve := e.formula(g)
			if v := timedGrade(g, s); v != nil {
				var own []*goal
				own, rest = gradedBy(v, goals, s)
				solve = func(s state, at setting) ([]state, error) { return e.greatestFor(v, own, s, at) }
			}
			states, err := solve(s, now)
			switch {
			case err == nil:
				return each(states, func(s state) ([]state, error) { return e.all(rest, s, at) })
			case cannotCompute(err):
				failure = cmp.Or(failure, err)
			case !waits(err):
				return nil, err
			case stuck == nil:
				stuck = err
			}
		}
		if i := slices.IndexFunc(goals, func(g *goal) bool { return g.kind == disjunction }); i >= 0 {
			return e.branches(goals, i, s, at)
		}
	}
	if i := s.lastGuess(goals); i >= 0 && at.liberty >= mayGuess {
		states, err := e.solve(goals[i], s, at)
		if err == nil {
			return each(states, func(s state) ([]state, error) { return e.all(slices.Concat(goals[:i], goals[i+1:]), s, at) })
		} else if !cannotCompute(err) && failure == nil {
			return nil, err
		}
		failure = cmp.Or(failure, err)
	}
	if failure != nil {
		return e.suspect(s, failure)
	}
	return nil, stuck
}

// branches solves goals with each branch of the i-th in its place.
func (e *engine) branches(goals []*goal, i int, s state, at setting) ([]state, error) {
	var states []state
	for _, branch := range goals[i].subs {
		more, err := e.all(slices.Concat(goals[:i], branch.parts, goals[i+1:]), s, at)
		if err != nil {
			return nil, err
		}
		states = append(states, more...)
	}
	return states, nil
}

// negation is constructive in time: it takes from s the times at which the subgoal holds.
func (e *engine) negation(g *goal, s state, at setting) ([]state, error) {
	return e.given(g.shared, s, at, func(s state) ([]state, error) {
		holds, doubts, err := e.doubting(g.subs[0].parts, s, at.closed())
		return without(s, holds), cmp.Or(err, unexcused(s, holds, doubts))
	})
}

// given calls f once terms have no unbound variable. Only times need no goal to give them values.
func (e *engine) given(terms []term, s state, at setting, f func(state) ([]state, error)) ([]state, error) {
	free := s.unknown(terms...)
	if len(free) == 0 {
		return f(s)
	}
	for _, v := range free {
		if v.role == noRole || at.liberty < mayGuess {
			return nil, unbound(v)
		}
	}
	e.guesses++
	return each(e.ranging(s, free[0], free[0].role), func(s state) ([]state, error) { return e.given(terms, s, at, f) })
}

// countable reports whether the open time v, which has several values, has finitely many.
func (s state) countable(v *variable) bool {
	r := s.rangeOf(moment{base: v})
	return !s.zone.scale.IsDense() && r.Lo.Finite() && r.Hi.Finite()
}

// maxValues is the most states that one enumeration may make.
const maxValues = 200_000

// enumerate gives each value in turn to those open times in terms that have finitely many.
func (e *engine) enumerate(s state, terms []term) ([]state, error) {
	var listed []state
	for pending := []state{s}; len(pending) > 0; {
		s, pending = pending[0], pending[1:]
		_, open := s.variables(terms...)
		i := slices.IndexFunc(open, s.countable)
		if i < 0 {
			listed = append(listed, s)
			continue
		}
		m := moment{base: open[i]}
		for r := s.rangeOf(m); r.Lo <= r.Hi; r.Lo++ {
			if e.work++; len(pending)+len(listed) > maxValues {
				return nil, &fault{message: "a goal that lists this many values of a time", refusal: true, waits: true}
			}
			pending = append(pending, s.same(m, moment{offset: r.Lo}))
		}
	}
	return listed, nil
}

// pollEvery is how many goals are solved between two looks at the context.
const pollEvery = 256

// poller returns a function that reports the end of ctx, at its first call and then now and again.
func poller(ctx context.Context) func() error {
	calls := 0
	return func() error {
		if calls++; calls%pollEvery != 1 {
			return nil
		}
		return context.Cause(ctx)
	}
}
