package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the annotations of other lattices (section 7). As with
// time, a goal reads the greatest annotation of an atom, and the order of the
// lattice becomes a constraint.

// A gradeUse says how a clause uses a variable that grades a goal.
type gradeUse struct {
	goals int  // that it grades
	given bool // another goal gives it a value
}

// A gradeBound says that a grade variable is at most the grade that a goal found.
type gradeBound struct {
	variable, limit *Term
	pos             frontend.Pos
}

func (s *scope) findGrades(body *Term) {
	s.rewrite(body, func(t *Term) *Term {
		if t.Is(":", 2) && t.Args[1].Kind == Var {
			if s.grades[t.Args[1]] == nil {
				s.grades[t.Args[1]] = &gradeUse{}
			}
			s.grades[t.Args[1]].goals += len(t.Args[0].operands(","))
		}
		return t
	})
	if len(s.grades) == 0 {
		return
	}
	// A goal that reads a greatest grade gives a value too, which the others test.
	stripped := s.rewriteOuter(body, s.isNegation, func(*Term) *Term { return NewInt(0) })
	s.rewrite(stripped, func(t *Term) *Term {
		var givers []*Term
		switch key := indicatorOf(t); {
		case s.defined[key] != nil, builtins[key].Has(Native) && !builtins[key].Has(Static), libraryClauses()[key] != nil:
			givers = t.Args
		case t.Is("is", 2):
			givers = t.Args[:1]
		case t.Is("=", 2) && (t.Args[0].Ground() || t.Args[1].Ground()):
			givers = t.Args
		}
		for _, v := range VarsOf(givers...).List {
			if use := s.grades[v]; use != nil {
				use.given = true
			}
		}
		return t
	})
}

// graded rewrites F : V.
func (s *scope) graded(f, grade *Term) (goals []*Goal) {
	if f.Is(",", 2) {
		for _, conjunct := range f.operands(",") {
			goals = append(goals, s.graded(conjunct, grade)...)
		}
		return goals
	}
	if !s.isGraded(f) {
		return s.goal(f)
	}
	use := s.grades[grade]
	if use != nil && !use.given && grade.Int > s.floor && use.goals == 1 {
		return s.greatest(f, grade)
	}
	limit := s.newVar("Grade")
	limit.hidden = true
	if goals = s.greatest(f, limit); use != nil && !use.given && grade.Int > s.floor {
		s.bounds = append(s.bounds, gradeBound{grade, limit, f.Pos})
		return goals
	}
	// The bottom grade is true of every atom.
	s.checkGrade(grade)
	goals = append(goals, s.below(f.Pos, grade, limit))
	isBottom := binary(Precedes, f.Pos, grade, s.Grades.Bottom)
	if isBottom.Test = lattice.Equal; grade.Kind == Compound {
		isBottom = s.below(f.Pos, grade, s.Grades.Bottom)
	}
	switch {
	case grade.Equal(s.Grades.Bottom):
		return nil
	case grade.Kind != Var && grade.Kind != Compound:
		return goals
	}
	return either(f.Pos, goals, []*Goal{isBottom})
}

func (s *scope) isGraded(f *Term) bool {
	found := false
	s.rewrite(f, func(t *Term) *Term {
		p := s.defined[indicatorOf(t)]
		if t.Kind != Var && p != nil && p.Shape == lattice.Temporal {
			s.errorf(t.Pos, "%s is temporal, and cannot take a grade", p)
			s.broken[indicatorOf(t)] = true
		}
		found = found || t.Kind != Var && p != nil && p.Shape == lattice.Graded
		return t
	})
	return found
}

// greatest makes grade the greatest grade of a formula, for each value of its variables.
func (s *scope) greatest(f, grade *Term) []*Goal {
	switch p := s.defined[indicatorOf(f)]; {
	case !s.isGraded(f):
		return append(s.goal(f), binary(Unify, f.Pos, grade, s.Grades.Top))
	case p != nil:
		return []*Goal{{Op: Call, Pred: p, Args: append(slices.Clip(f.Args), grade), Pos: f.Pos}}
	case f.Is(",", 2):
		a, b := s.newVar("Grade"), s.newVar("Grade")
		a.hidden, b.hidden = true, true
		return slices.Concat(s.greatest(f.Args[0], a), s.greatest(f.Args[1], b), []*Goal{s.meet(f.Pos, grade, a, b)})
	case !f.Is(";", 2) && !f.Is("^", 2):
		s.errorf(f.Pos, "a grade applies to atoms, and to their conjunctions and disjunctions; to negate, write not (F : V)")
		return nil
	}
	g := s.defineAs("greatest", lattice.Graded, f.Pos, func() (*Clause, []*Term) {
		own := s.newVar("Grade")
		if f.Is("^", 2) {
			return &Clause{Args: []*Term{own}, Body: s.greatest(s.choose(f).Args[1], own)}, nil
		}
		return &Clause{Args: []*Term{own}, Body: s.branches(f, func(branch *Term) []*Goal { return s.greatest(branch, own) })}, nil
	})
	g.Op, g.Args = Call, append(g.Args, grade)
	return []*Goal{g}
}

// gradeScope builds goals that test the grade variables of the clause, and give values only to their own.
func (s *scope) gradeScope(build func() []*Goal) []*Goal { return s.gradeScopeFrom(s.serial, build) }

func (s *scope) gradeScopeFrom(floor int64, build func() []*Goal) []*Goal {
	bounds, outer := s.bounds, s.floor
	s.bounds, s.floor = nil, floor
	goals := build()
	for _, v := range boundVariables(s.bounds) {
		goals = append(goals, s.meetAll(v, v, s.bounds)...)
	}
	s.bounds, s.floor = bounds, outer
	return goals
}

func boundVariables(bounds []gradeBound) []*Term {
	var variables VarSet
	for _, b := range bounds {
		variables.Add(b.variable)
	}
	return variables.List
}

// meetAll makes result the greatest grade that bounds allow the variable v.
func (s *scope) meetAll(result, v *Term, bounds []gradeBound) (goals []*Goal) {
	var pos frontend.Pos
	limit := s.Grades.Top
	for _, b := range bounds {
		if b.variable != v {
			continue
		}
		if pos = b.pos; limit == s.Grades.Top {
			limit = b.limit
			continue
		}
		lower := s.newVar("Grade")
		lower.hidden, goals, limit = true, append(goals, s.meet(pos, lower, limit, b.limit)), lower
	}
	return append(goals, binary(Unify, pos, result, limit))
}

// gradeBranches builds the branches of a disjunction, which together set one bound to each grade variable.
func (s *scope) gradeBranches(pos frontend.Pos, builds []func() []*Goal) [][]*Goal {
	outer, serial := s.bounds, s.serial
	bodies, bounds := make([][]*Goal, len(builds)), make([][]gradeBound, len(builds))
	for i, build := range builds {
		s.bounds = nil
		bodies[i] = build()
		bounds[i] = s.bounds
	}
	s.bounds = outer
	for _, v := range boundVariables(slices.Concat(bounds...)) {
		limit := v
		if v.Int <= serial {
			limit = s.newVar("Grade")
			limit.hidden, s.bounds = true, append(s.bounds, gradeBound{v, limit, pos})
		}
		for i := range bodies {
			bodies[i] = append(bodies[i], s.meetAll(limit, v, bounds[i])...)
		}
	}
	return bodies
}
