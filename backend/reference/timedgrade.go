package reference

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file has the atoms with both a grade and a time. A goal whose grade is known is a formula like
// any other. One whose grade is a variable gives it the greatest grade with which the goal is true.

// gradeGoals calls visit for each goal F : V in g that could give V a value.
func (g *goal) gradeGoals(visit func(*goal)) {
	if g.kind == graded {
		visit(g)
	}
	for i, sub := range g.subs {
		if !g.negates(i) && g.kind != aggregate {
			sub.gradeGoals(visit)
		}
	}
}

// timedGrade returns a variable without a value that grades a timed formula under the annotation g, or nil.
func timedGrade(g *goal, s state) (found *variable) {
	if g.kind != throughout && g.kind != somewhere && g.kind != maximal && g.kind != inHistory {
		return nil
	}
	g.gradeGoals(func(inner *goal) {
		if v, open := s.walk(inner.args[0]).(*variable); open && slices.Contains(g.shared, inner.args[0]) {
			inner.walk(func(atom *goal) {
				if atom.kind == call && atom.predicate.temporal {
					found = v
				}
			})
		}
	})
	return found
}

// gradedBy splits goals into those in which the variable v is a grade, and the others.
func gradedBy(v *variable, goals []*goal, s state) (own, others []*goal) {
	for _, g := range goals {
		grades := false
		g.gradeGoals(func(inner *goal) { grades = grades || s.walk(inner.args[0]) == term(v) })
		if grades {
			own = append(own, g)
		} else {
			others = append(others, g)
		}
	}
	return own, others
}

// greatestFor gives v the greatest grades with which all the goals are true, for each value of their other variables.
func (e *engine) greatestFor(v *variable, goals []*goal, s state, at setting) ([]state, error) {
	if at.liberty < mayGrade {
		return nil, unbound(v)
	}
	l, grades, err := e.possibleGrades(v, goals, s, at)
	if err != nil {
		return nil, err
	}
	var others []term
	for _, g := range goals {
		others = append(others, g.shared...)
	}
	others = slices.DeleteFunc(others, func(t term) bool { return s.walk(t) == term(v) })
	var found []state
	for _, grade := range grades {
		states, err := e.all(goals, s.unify(v, grade), at)
		if err != nil {
			return nil, err
		}
		for _, solution := range e.export(s, others, states) {
			var better []state
			for _, higher := range grades {
				if !same(higher, grade) && l.below(grade, higher) {
					more, err := e.all(goals, solution.unify(v, higher), at)
					if err != nil {
						return nil, err
					}
					better = append(better, forAny(solution.unknown(others...), more)...)
				}
			}
			for _, best := range without(solution, better) {
				found = append(found, best.unify(v, grade))
			}
		}
	}
	return found, nil
}

// possibleGrades returns those that the atoms which v grades have anywhere in any history, and all their bounds.
func (e *engine) possibleGrades(v *variable, goals []*goal, s state, at setting) (l *grading, grades []term, err error) {
	add := func(grade term) {
		if grade != nil && !same(grade, l.bottom) && !slices.ContainsFunc(grades, func(other term) bool { return same(grade, other) }) {
			grades = append(grades, grade)
		}
	}
	collect := func(atom *goal) formula {
		return func(s state, at setting) ([]state, error) {
			t, err := e.table(atom, s, lattice.Always(), at)
			if err == nil {
				for _, g := range slices.Concat(t.facts.groups, t.timeline.groups) {
					add(g.columns[len(g.columns)-1])
				}
			}
			return nil, err
		}
	}
	for _, g := range goals {
		g.gradeGoals(func(inner *goal) {
			inner.walk(func(atom *goal) {
				for _, h := range e.histories {
					if s.walk(inner.args[0]) == term(v) && atom.kind == call && atom.predicate.graded && err == nil {
						l = inner.grading
						_, err = e.in(h, collect(atom))(s, at)
					}
				}
			})
		})
	}
	for i := 0; i < len(grades) && (l.declared != nil || l.by != nil); i++ {
		if len(grades) > lattice.MaxElements {
			return nil, nil, unsupported("so many grades on atoms that have times")
		}
		for _, other := range grades[:i] {
			add(l.join(grades[i], other))
			add(l.meet(grades[i], other))
		}
	}
	return l, grades, err
}

// leastUpperBounds splits the times of a solution by the least upper bound of the supports that hold at them.
func leastUpperBounds(l *grading, solution state, supports []gradedState) []gradedState {
	parts := []gradedState{{solution, l.bottom}}
	for _, support := range supports {
		var split []gradedState
		for _, part := range parts {
			bound := l.join(part.grade, support.grade)
			if same(bound, part.grade) {
				split = append(split, part)
				continue
			}
			outside := without(part.state, []state{support.state})
			for _, s := range outside {
				split = append(split, gradedState{s, part.grade})
			}
			for _, s := range without(part.state, outside) {
				split = append(split, gradedState{s, bound})
			}
		}
		parts = split
	}
	return slices.DeleteFunc(parts, func(part gradedState) bool { return part.grade == nil })
}

// same reports whether two ground grades, either of which may be missing, are one.
func same(a, b term) bool { return a == b || isCompound(a) && isCompound(b) && keyOf(a) == keyOf(b) }
