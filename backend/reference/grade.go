package reference

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A grading is the lattice of section 7: a chain of numbers, a declared order on atoms, or the program's own.
type grading struct {
	bottom, top term
	elements    []term               // of a declared lattice
	declared    map[[2]term]bool     // the pairs of them whose first is at or below the second
	by          func(a, b term) term // the program's own join, which has no bottom, no top and no meet
}

var (
	certainty = &grading{bottom: integer(0), top: integer(1)}
	cost      = &grading{bottom: infinity, top: integer(0)}
)

// declare returns the lattice in which the first of each pair is below the second.
func declare(pairs [][2]term) (*grading, error) {
	l := &grading{declared: map[[2]term]bool{}}
	for _, pair := range pairs {
		l.elements = distinct(append(l.elements, pair[0], pair[1]), nil)
		l.declared[pair], l.declared[[2]term{pair[0], pair[0]}], l.declared[[2]term{pair[1], pair[1]}] = true, true, true
	}
	if len(l.elements) > lattice.MaxElements {
		return l, mistake("a lattice may have at most %d elements", lattice.MaxElements)
	}
	for _, via := range l.elements {
		for _, a := range l.elements {
			for _, b := range l.elements {
				if l.below(a, via) && l.below(via, b) {
					l.declared[[2]term{a, b}] = true
				}
			}
		}
	}
	for _, a := range l.elements {
		for _, b := range l.elements {
			if l.join(a, b) == nil {
				return l, mistake("%s and %s have no least upper bound", a, b)
			}
		}
	}
	l.bottom, l.top = least(l.elements, l.below), least(l.elements, l.above)
	if l.bottom == nil {
		return l, mistake("the lattice has no bottom")
	}
	return l, nil
}

// below reports whether a is at or below b.
func (l *grading) below(a, b term) bool {
	if l.by != nil {
		return same(l.by(a, b), b)
	} else if l.declared != nil {
		return l.declared[[2]term{a, b}]
	}
	return compareNumbers(a, b)*compareNumbers(l.bottom, l.top) >= 0
}

func (l *grading) above(a, b term) bool { return l.below(b, a) }

// least returns the one of the grades that is below them all, or nil.
func least(grades []term, below func(a, b term) bool) term {
	for _, a := range grades {
		if !slices.ContainsFunc(grades, func(b term) bool { return !below(a, b) }) {
			return a
		}
	}
	return nil
}

// bound returns the least grade that both a and b are below.
func (l *grading) bound(a, b term, below func(a, b term) bool) term {
	grades := append([]term{a, b}, l.elements...)
	return least(slices.DeleteFunc(grades, func(c term) bool { return !below(a, c) || !below(b, c) }), below)
}

func (l *grading) join(a, b term) term {
	switch {
	case l.by == nil:
		return l.bound(a, b, l.below)
	case a == nil:
		return b
	}
	return l.by(a, b)
}

func (l *grading) meet(a, b term) term {
	if l.by != nil {
		return nil
	}
	return l.bound(a, b, l.above)
}

// joinBy returns the join that the predicate name/3 computes. A law that it is seen to break stops the engine.
func (e *engine) joinBy(name string) func(a, b term) term {
	once := func(a, b term) term {
		bound := e.fresh()
		g := &goal{kind: call, predicate: e.predicates[indicator{name, 3}], args: []term{a, b, bound}}
		states, err := e.solve(g, e.start(), setting{liberty: mayList})
		if err == nil && (len(states) != 1 || len(leaves[*variable](states[0].resolve(bound))) > 0) {
			err = mistake("%s/3 gives no one least upper bound of %s and %s", name, e.plain(a), e.plain(b))
		}
		if err != nil {
			e.broken = err
			return a
		}
		return states[0].resolve(bound)
	}
	return func(a, b term) term {
		bound := once(a, b)
		if e.broken == nil && (!same(bound, once(b, a)) || !same(bound, once(bound, a)) || !same(bound, once(bound, b))) {
			e.broken = mistake("%s/3 breaks a law of least upper bounds, for %s and %s", name, e.plain(a), e.plain(b))
		}
		return bound
	}
}

// gradingOf returns the lattice of the graded atoms in a formula.
func (p *program) gradingOf(f *goal) *grading {
	l := p.grading
	f.walk(func(g *goal) {
		if g.kind == call && g.predicate.graded && g.predicate.grading != nil {
			l = g.predicate.grading
		}
	})
	return l
}

// grade evaluates a resolved expression to an element of the lattice.
func (e *engine) grade(l *grading, t term) (term, error) {
	if free := leaves[*variable](t); len(free) > 0 {
		return nil, unbound(free[0])
	}
	if l.by != nil {
		return t, nil
	} else if l.declared == nil {
		value, err := e.evaluate(t)
		if err != nil || isNumber(value) && l.below(l.bottom, value) && l.below(value, l.top) {
			return value, err
		}
		t = value
	} else if c, ok := t.(*compound); ok && len(c.args) == 2 && (c.name == "min" || c.name == "max") {
		a, err := e.grade(l, c.args[0])
		if err != nil {
			return nil, err
		}
		b, err := e.grade(l, c.args[1])
		if c.name == "min" {
			return l.meet(a, b), err
		}
		return l.join(a, b), err
	}
	if !slices.Contains(l.elements, t) {
		return nil, mistake("%s is not a grade of the lattice", e.plain(t))
	}
	return t, nil
}

// gatherGraded joins to g the other goals that its variable grades, since it
// takes the greatest grade at or below all of theirs. It returns the remaining goals too.
func gatherGraded(g *goal, others []*goal, s state) (*goal, []*goal) {
	both := &goal{kind: conjunction, pos: g.pos, subs: []*goal{g.subs[0]}, shared: slices.Clone(g.subs[0].shared)}
	others = slices.DeleteFunc(others, func(other *goal) bool {
		same := other.kind == graded && isVariable(s.walk(g.args[0])) && s.walk(other.args[0]) == s.walk(g.args[0])
		if same {
			both.subs, both.shared = append(both.subs, other.subs[0]), append(both.shared, other.subs[0].shared...)
		}
		return same
	})
	return &goal{kind: graded, pos: g.pos, args: g.args, grading: g.grading, subs: []*goal{both}, shared: g.shared}, others
}

// graded solves F : V and maximal(F : V).
func (e *engine) graded(g *goal, s state, at setting) ([]state, error) {
	want := s.resolve(g.args[0])
	v, open := want.(*variable)
	if open && g.kind == graded && at.liberty < mayGrade {
		return nil, unbound(v)
	}
	if !open {
		var err error
		if want, err = e.grade(g.grading, want); err != nil {
			return nil, err
		}
		if want == g.grading.bottom && g.kind == graded {
			return []state{s}, nil
		}
	}
	found, err := e.grades(g.grading, g.subs[0], s, at)
	var states []state
	for _, f := range found {
		if open || g.kind == greatest {
			states = append(states, f.unify(want, f.grade))
		} else {
			states = append(states, f.onlyIf(g.grading.below(want, f.grade)))
		}
	}
	if want == g.grading.bottom && err == nil && len(found) == 0 && len(s.unknown(g.subs[0].shared...)) == 0 {
		return []state{s}, nil
	}
	return live(states...), err
}

// A gradedState is a solution of a formula, with a grade that the formula has there.
type gradedState struct {
	state
	grade term
}

// grades returns each solution of g with the least upper bound of all that supports it.
func (e *engine) grades(l *grading, g *goal, s state, at setting) ([]gradedState, error) {
	supports, err := e.supports(l, g, s, at)
	if err != nil {
		return nil, err
	}
	var states []state
	for _, support := range supports {
		states = append(states, support.state)
	}
	var found []gradedState
	for _, solution := range e.export(s, g.shared, states) {
		generic, open := solution.variables(g.shared...)
		if len(open) > 0 {
			return nil, &fault{message: "a graded atom with an open time in it", refusal: true, waits: true}
		}
		if supports, err = e.supports(l, g, solution, at); err != nil {
			return nil, err
		}
		supports = slices.DeleteFunc(supports, func(support gradedState) bool { return !support.leavesAlone(generic) })
		found = append(found, leastUpperBounds(l, solution, supports)...)
	}
	return found, nil
}

// supports returns grades that g has at least, enough of them to make up its grade.
func (e *engine) supports(l *grading, g *goal, s state, at setting) ([]gradedState, error) {
	var found []gradedState
	switch {
	case g.kind == conjunction:
		return e.meets(l, g.subs, gradedState{s, l.top}, at)
	case g.kind == disjunction:
		for _, branch := range g.subs {
			more, err := e.grades(l, branch, s, at)
			if err != nil {
				return nil, err
			}
			found = append(found, more...)
		}
		return found, nil
	case g.kind == call && g.predicate.graded:
		grade := e.fresh()
		states, err := e.lookUp(g, append(slices.Clip(g.args), grade), s, at)
		for _, s := range states {
			found = append(found, gradedState{s, s.resolve(grade)})
		}
		return found, err
	}
	return nil, locate(unsupported("a grade on a goal that is not made of graded atoms"), g.pos)
}

// meets solves a conjunction, whose grade is the greatest at or below those of all its goals.
func (e *engine) meets(l *grading, goals []*goal, sofar gradedState, at setting) ([]gradedState, error) {
	if len(goals) == 0 {
		return []gradedState{sofar}, nil
	}
	firsts, err := e.grades(l, goals[0], sofar.state, at)
	if err != nil {
		return nil, err
	}
	var found []gradedState
	for _, first := range firsts {
		if l.by == nil {
			first.grade = l.meet(sofar.grade, first.grade)
		} else if len(goals) > 1 {
			return nil, unsupported("a conjunction under a grade of the program's own lattice")
		}
		more, err := e.meets(l, goals[1:], first, at)
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
	}
	return found, nil
}
