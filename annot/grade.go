package annot

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the annotations of other lattices (section 7). As with
// time, a goal reads the greatest annotation of an atom, and the order of the
// lattice becomes a constraint.

// A gradeUse says how a clause uses a variable that grades a goal.
type gradeUse struct {
	of          *Grades
	goals       int  // that it grades
	given       bool // another goal gives it a value
	aboveBottom bool // that value is never the bottom
	timed       bool // one of its goals has an atom with a time
	isValue     bool // it is more than the grade of goals and of the head, so only the greatest will do
}

// A gradeBound says that a grade variable is at most the grade that a goal found.
type gradeBound struct {
	variable, limit *Term
	pos             frontend.Pos
}

func (s *scope) findGrades(head, body *Term, listed *VarSet) {
	asGrade := map[*Term]int{}
	s.rewrite(body, func(t *Term) *Term {
		if !t.Is(":", 2) || t.Args[1].Kind != Var {
			return t
		}
		v, own := t.Args[1], s.latticeOf(t.Args[0])
		if s.grades[v] == nil {
			s.grades[v] = &gradeUse{}
		}
		use := s.grades[v]
		if own != nil && use.of != nil && own != use.of {
			s.errorf(t.Pos, "%s grades goals of two lattices: give each a variable of its own", v.Name)
		}
		use.of, use.goals, asGrade[v] = cmp.Or(use.of, own), use.goals+len(t.Args[0].operands(",")), asGrade[v]+1
		return t
	})
	if len(s.grades) == 0 {
		return
	}
	for t := head; len(t.Args) > 0 && s.owner != nil && s.owner.Grades != nil; t = t.Args[0] {
		if t.Is(":", 2) {
			t.Args[1].Vars(func(v *Term) { asGrade[v]++ })
			break
		}
	}
	for v, use := range s.grades {
		use.of, use.isValue = cmp.Or(use.of, s.Lattices[0]), listed.Has(v) || count(head, v)+count(body, v) > asGrade[v]
	}
	// A goal that reads a greatest grade gives a value too, which the others test.
	stripped := s.rewriteOuter(body, s.isNegation, func(*Term) *Term { return NewInt(0) })
	s.rewrite(stripped, func(t *Term) *Term {
		var givers []*Term
		key := indicatorOf(t)
		switch {
		case s.defined[key] != nil, builtins[key].Has(Native) && !builtins[key].Has(Static), libraryClauses()[key] != nil:
			givers = t.Args
		case t.Is("is", 2):
			givers = t.Args[:1]
		case t.Is("=", 2) && (t.Args[0].Ground() || t.Args[1].Ground()):
			givers = t.Args
		}
		for i, arg := range givers {
			arg.Vars(func(v *Term) {
				switch use, p := s.grades[v], s.defined[key]; {
				case use == nil || use.given:
				case use.of.Kind != lattice.Own, t.Is("=", 2), t.Is("is", 2):
					use.given = true
				case p != nil:
					use.given = s.givesValue(p, i, nil)
				default:
					use.given = t.Is("member", 2) && i == 0
				}
			})
		}
		return t
	})
}

// isOpen reports whether a grade is a variable that is to get its value from the goals that it grades here.
func (s *scope) isOpen(grade *Term) bool {
	use := s.grades[grade]
	return use != nil && !use.given && grade.Int > s.floor
}

// graded rewrites F : V, at the point now if it stands under an annotation.
func (s *scope) graded(f, grade, now *Term) (goals []*Goal) {
	if f.Is(",", 2) {
		for _, conjunct := range f.operands(",") {
			goals = append(goals, s.graded(conjunct, grade, now)...)
		}
		return goals
	}
	g := s.gradesIn(f)
	if g == nil {
		return s.goal(f)
	}
	use := s.grades[grade]
	if s.isOpen(grade) && use.goals == 1 {
		return s.greatest(f, grade, now)
	}
	limit := s.newGrade()
	if s.isOpen(grade) {
		use.timed = use.timed || s.isTimed(f)
		s.bounds = append(s.bounds, gradeBound{grade, limit, f.Pos})
		return s.greatest(f, limit, now)
	}
	goals = s.gradeOf(g, f, limit, now, false)
	s.checkGrade(g, grade)
	goals = append(goals, s.below(g, f.Pos, grade, limit)...)
	// The bottom grade is true of every atom.
	switch {
	case g.Bottom == nil, use != nil && use.aboveBottom:
		return goals
	case grade.Equal(g.Bottom):
		return nil
	case grade.Kind == Compound:
		return either(f.Pos, goals, s.below(g, f.Pos, grade, g.Bottom))
	case grade.Kind == Var:
		return either(f.Pos, goals, []*Goal{standardOrder(f.Pos, lattice.Equal, grade, g.Bottom)})
	}
	return goals
}

// gradesIn is latticeOf, and reports the atoms that cannot take a grade there.
func (s *scope) gradesIn(f *Term) *Grades {
	g := s.latticeOf(f)
	s.rewrite(f, func(t *Term) *Term {
		switch p := s.defined[indicatorOf(t)]; {
		case t.Kind == Var || p == nil || s.broken[indicatorOf(t)]:
		case p.Shape == lattice.Temporal && p.Grades == nil:
			s.errorf(t.Pos, "%s is temporal, and cannot take a grade: none of its heads has one", p)
			s.broken[indicatorOf(t)] = true
		case p.Grades != nil && p.Grades != g:
			s.errorf(t.Pos, "%s has another lattice than the atoms beside it: give it a grade of its own", p)
			s.broken[indicatorOf(t)] = true
		}
		return t
	})
	return g
}

// greatest makes grade the greatest grade of a formula, for each value of its variables.
func (s *scope) greatest(f, grade, now *Term) []*Goal {
	g, use := s.gradesIn(f), s.grades[grade]
	if g == nil && use != nil {
		g = use.of
	} else if use != nil && !use.isValue && s.isTimed(f) && g.isChain() && s.owner != nil && s.owner.Grades == g {
		// The head rises with the grade, so the lower ones do no harm, and the greatest need not be found.
		return append(s.gradeOf(g, f, grade, now, false), g.aboveBottom(f.Pos, grade)...)
	}
	return s.gradeOf(cmp.Or(g, s.Lattices[0]), f, grade, now, !s.isTimed(f) || !s.recursesThrough(f))
}

// gradeOf is greatest. Unless it must be exact, it may give lower grades of the atoms with times too.
func (s *scope) gradeOf(g *Grades, f, grade, now *Term, exact bool) []*Goal {
	supports := func(now, own *Term) []*Goal {
		if f.Is("^", 2) {
			return s.gradeOf(g, s.choose(f).Args[1], own, now, false)
		}
		return s.branches(f, func(branch *Term) []*Goal { return s.gradeOf(g, branch, own, now, false) })
	}
	switch p := s.defined[indicatorOf(f)]; {
	case s.latticeOf(f) == nil:
		return append(s.goal(f), binary(Unify, f.Pos, grade, s.top(g, f.Pos)))
	case p != nil && p.Levels == nil:
		return []*Goal{{Op: Call, Pred: p, Args: append(slices.Clip(f.Args), grade), Pos: f.Pos}}
	case p != nil && now == nil:
		s.errorf(f.Pos, "%s is temporal, so it needs an annotation: write (%s : V) at T, or th or in a period", p, f.Pos.Text())
		return nil
	case p != nil:
		if !exact {
			p = p.Levels
		}
		return []*Goal{{Op: Holds, Pred: p, Args: append(slices.Clip(f.Args), grade), Period: Closed(now, now), Pos: f.Pos}}
	case f.Is(",", 2):
		a, b := s.newGrade(), s.newGrade()
		return slices.Concat(s.gradeOf(g, f.Args[0], a, now, exact), s.gradeOf(g, f.Args[1], b, now, exact), []*Goal{s.meet(g, f.Pos, grade, a, b)})
	case f.Is("at", 2), f.Is("th", 2), f.Is("in", 2):
		s.errorf(f.Pos, "a grade stands inside the annotation of time: write (F : V) %s ...", f.Name)
		return nil
	case !f.Is(";", 2) && !f.Is("^", 2):
		s.errorf(f.Pos, "a grade applies to atoms, and to their conjunctions and disjunctions; to negate, write not (F : V)")
		return nil
	case now != nil && s.isTimed(f):
		return []*Goal{s.timedBound(g, f.Pos, now, grade, exact, supports)}
	}
	goal := s.defineAs("greatest", lattice.Graded, f.Pos, func() (*Clause, []*Term) {
		own := s.newVar("Grade")
		return &Clause{Args: []*Term{own}, Body: supports(nil, own)}, nil
	})
	goal.Op, goal.Args, goal.Pred.Grades = Call, append(goal.Args, grade), g
	return []*Goal{goal}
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
	var limit *Term
	g := s.grades[v].of
	for _, b := range bounds {
		if b.variable != v {
			continue
		}
		if pos = b.pos; limit == nil {
			limit = b.limit
			continue
		}
		lower := s.newGrade()
		goals, limit = append(goals, s.meet(g, pos, lower, limit, b.limit)), lower
	}
	if limit == nil {
		limit = s.top(g, v.Pos)
	} else if s.grades[v].timed && g.Finite != nil { // the bottom holds at all times, so it is no answer
		goals = append(goals, g.aboveBottom(pos, limit)...)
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
			limit = s.newGrade()
			s.bounds = append(s.bounds, gradeBound{v, limit, pos})
		}
		for i := range bodies {
			bodies[i] = append(bodies[i], s.meetAll(limit, v, bounds[i])...)
		}
	}
	return bodies
}
