package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the atoms that have both a grade and a time (section 18). Such a predicate is temporal, with its
// grade as one more argument. Its heads add to its Levels: the grades that an atom has at least, each with its timeline.
// The predicate itself has the greatest of those at each point. A goal that only tests a grade reads the levels, and so
// does one in a recursion, where more may yet come.

// exactGrade names the formula which says that its second argument is the grade of its first, at the present point.
const exactGrade = "\xffgrade"

// addLevels makes the temporal predicate p, whose last argument is a grade, take its heads through its levels.
func (l *lowering) addLevels(p *Predicate, g *Grades) {
	p.Grades = g
	p.Levels = l.add(&Predicate{Name: p.Name + "_level", Arity: p.Arity, Shape: p.Shape, Grades: g, Origin: Auxiliary, Owner: p.Known(), Pos: p.Pos})
	p.Levels.Clock, p.Levels.Unclipped = p.Clock, p.Unclipped
}

// completeLevels adds the clauses that lead from the levels of p to its greatest grades.
func (l *lowering) completeLevels(p *Predicate) {
	s, g, pos := l.newScope(p), p.Grades, p.Pos
	args := s.generalAtom(p).Args[:p.Arity-1]
	now, domain := s.newPoint("T", pos)
	point := Closed(now, now)
	level := func(grade *Term) *Goal {
		return &Goal{Op: Holds, Pred: p.Levels, Args: append(slices.Clip(args), grade), Period: point, Pos: pos}
	}
	clause := func(grade *Term, goals ...*Goal) *Clause {
		return &Clause{Args: append(slices.Clip(args), grade), Period: point, Body: append([]*Goal{domain}, goals...), Pos: pos}
	}
	greatest, some := s.newVar("Grade"), s.newVar("Level")
	var goals []*Goal
	if g.isChain() {
		serial := s.serial
		each := s.newVar("Level")
		extreme := &Goal{Op: Aggregate, Name: g.function(true), Args: []*Term{greatest, each}, Bodies: [][]*Goal{{level(each)}}, Pos: pos}
		goals = append([]*Goal{level(some)}, enclose(extreme, serial)...)
	} else {
		// The paper's rule: what holds with two grades holds with their least upper bound.
		other := s.newVar("Level")
		p.Levels.Clauses = append(p.Levels.Clauses, clause(greatest, level(some), level(other), s.join(g, pos, greatest, some, other)))
		goals = append([]*Goal{level(greatest)}, s.negate(pos, func() []*Goal {
			higher := s.newVar("Level")
			return append([]*Goal{level(higher)}, s.strictlyBelow(g, pos, greatest, higher)...)
		})...)
	}
	p.Clauses = append(p.Clauses, clause(greatest, append(goals, g.aboveBottom(pos, greatest)...)...))
}

// isTimed reports whether a formula has an atom with a grade and a time.
func (s *scope) isTimed(f *Term) (found bool) {
	s.eachGraded(f, func(p *Predicate, _ *Term) { found = found || p.Levels != nil })
	return found
}

// recursesThrough reports whether a graded atom of a formula depends on the predicate of this clause.
// The plain clauses would show that, but they differ by it.
func (s *scope) recursesThrough(f *Term) bool {
	if s.calls == nil {
		s.calls = map[*Predicate][]*Predicate{}
		for _, r := range s.rules {
			if caller := r.predicate.Known(); r.item.Body != nil {
				s.Walk(r.item.Body, func(goal *frontend.Term) bool {
					s.calls[caller] = append(s.calls[caller], s.Callee(goal))
					return true
				})
			}
		}
	}
	var reached []*Predicate
	s.eachGraded(f, func(p *Predicate, _ *Term) { reached = append(reached, p) })
	for i := 0; i < len(reached); i++ {
		for _, callee := range s.calls[reached[i]] {
			if callee != nil && !slices.Contains(reached, callee) {
				reached = append(reached, callee)
			}
		}
	}
	return s.owner != nil && slices.Contains(reached, s.owner.Known())
}

// A gradedGoal is a goal F : V inside an annotation, with the goals on the way to it.
type gradedGoal struct {
	*Term
	within []*Term
}

// openGrades returns the goals in a formula that are to give a variable its grade.
func (s *scope) openGrades(f *Term, within ...*Term) (goals []gradedGoal) {
	if f.Is(":", 2) {
		if s.isOpen(f.Args[1]) {
			return []gradedGoal{{f, within}}
		}
	} else if row := s.signature(f); !row.Has(Testing) {
		for _, i := range row.Places(FormulaArg) {
			goals = append(goals, s.openGrades(f.Args[i], append(slices.Clip(within), f)...)...)
		}
	}
	return goals
}

// needsWholePeriod reports whether the annotation t gives a value to a grade that depends on all of its period.
func (s *scope) needsWholePeriod(t *Term) bool {
	return slices.ContainsFunc(s.openGrades(t), func(g gradedGoal) bool { return s.isTimed(g.Term) && s.grades[g.Args[1]].isValue })
}

// gradeOverTime rewrites t, an annotation or maximal, if it has a grade that is not simply the one at a point.
// lower rewrites it once that grade is known.
func (s *scope) gradeOverTime(t, now *Term, lower func(*Term) []*Goal) (goals []*Goal, ok bool) {
	open := s.openGrades(t)
	i := slices.IndexFunc(open, func(g gradedGoal) bool { return s.isTimed(g.Term) && !s.readsOnePoint(g) })
	if i < 0 {
		return nil, false
	}
	v, f := open[i].Args[1], open[i].Args[0]
	open = slices.DeleteFunc(open, func(g gradedGoal) bool { return g.Args[1] != v })
	g := s.grades[v].of
	_, isSet := elements(t.Args[len(t.Args)-1])
	isAlone := open[0].Term == t.Args[0] && !isSet
	if g.Kind == lattice.Own && (!isAlone || t.Name != "in") {
		s.failMeet(g, t.Pos)
		return nil, true
	}
	// attempt returns a grade that may be the one, and the goals that try it.
	attempt := func() (*Term, []*Goal) {
		grade := s.newGrade()
		s.grades[grade] = &gradeUse{of: g, given: true, aboveBottom: true}
		known := t.Replace(func(w *Term) *Term { return map[bool]*Term{true: grade, false: w}[w == v] })
		switch {
		case isAlone && t.Name == "in":
			return grade, lower(known.withArgs(NewCompound(exactGrade, f, grade).at(f.Pos), t.Args[1]))
		case isAlone && g.isChain():
			return grade, s.formula(s.leastGrade(known, g), now)
		}
		return grade, append(s.candidates(t, open, grade), lower(known)...)
	}
	grade, goals := attempt()
	if s.grades[v].isValue && (!isAlone || t.Name != "th" || !g.isChain()) && !s.recursesThrough(t) {
		goals = append(goals, s.negate(t.Pos, func() []*Goal {
			higher, goals := attempt()
			return append(goals, s.strictlyBelow(g, t.Pos, grade, higher)...)
		})...)
	}
	s.bounds, s.grades[v].timed = append(s.bounds, gradeBound{v, grade, t.Pos}), true
	return goals, true
}

// readsOnePoint reports whether the variable of a goal may take the grade at one point, where the first goal round it is read.
// That will do for any point of several, if only the greatest of those grades has an effect.
func (s *scope) readsOnePoint(g gradedGoal) bool {
	outer, anyWillDo := g.within[0], !s.grades[g.Args[1]].isValue
	if outer.Is("maximal", 1) {
		return false
	}
	if p, isPeriod := s.literalPeriod(outer.Args[1]); outer.Name != "at" && (!isPeriod || !p.IsPoint()) && (outer.Name != "in" || !anyWillDo || s.negated) {
		return false
	}
	for _, t := range g.within[1:] {
		switch t.Name {
		case "at", "th", "in": // which asks for itself
			return outer.Name != "in" || anyWillDo
		case ",", "next", "previous", onBranch:
		case ";", "^", "some_branch":
			if !anyWillDo {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// leastGrade returns (F : V) th P, in a chain, as a formula that gives V the least grade of F in P.
func (s *scope) leastGrade(t *Term, g *Grades) *Term {
	f, grade, period := t.Args[0].Args[0], t.Args[0].Args[1], t.Args[1]
	term := func(name string, args ...*Term) *Term { return NewCompound(name, args...).at(t.Pos) }
	attained := term("in", term(exactGrade, f, grade), period)
	if p, isPeriod := s.literalPeriod(period); !isPeriod || len(VarsOf(p.Start, p.End).List) > 1 || s.recursesThrough(f) {
		return term(",", attained, t)
	}
	// This reads only the rows in P, where the other form joins all of an atom's periods for each of its grades.
	other := s.newGrade()
	some := term(exactGrade, f, other)
	lower := term(",", some, term(map[lattice.GradeKind]string{lattice.Certainty: "<", lattice.Cost: ">"}[g.Kind], other, grade))
	return term(",", attained, term(",", term("th", term("^", other, some), period), term(rigidNot, term("in", term("^", other, lower), period))))
}

// candidates returns the goals that give grade each value which may be the greatest for some goals inside t.
func (s *scope) candidates(t *Term, open []gradedGoal, grade *Term) []*Goal {
	g := s.grades[grade].of
	if !g.isChain() {
		return append([]*Goal{s.meet(g, t.Pos, grade, grade, g.Top)}, g.aboveBottom(t.Pos, grade)...)
	}
	goal := s.defineAs("grades", lattice.Timeless, t.Pos, func() (*Clause, []*Term) {
		own := s.newVar("Grade")
		var branches [][]*Goal
		for _, use := range open {
			if s.latticeOf(use.Args[0]) == nil {
				branches = append(branches, []*Goal{binary(Unify, t.Pos, own, g.Top)})
			}
			s.eachGraded(use.Args[0], func(p *Predicate, _ *Term) {
				args := append(s.generalAtom(p).Args[:p.Columns()-1], own)
				goals := []*Goal{{Op: Call, Pred: p, Args: args, Pos: t.Pos}}
				if p.Levels != nil {
					now, domain := s.newPoint("T", t.Pos)
					goals = []*Goal{domain, {Op: Holds, Pred: p.Levels, Args: args, Period: Closed(now, now), Pos: t.Pos}}
				}
				if slices.ContainsFunc(use.within, func(t *Term) bool { return s.signature(t).Has(Branching) }) {
					goals = s.inHistory(t.Pos, s.newVar("Branch"), goals)
				}
				branches = append(branches, goals)
			})
		}
		return &Clause{Args: []*Term{own}, Body: append(either(t.Pos, branches...), g.aboveBottom(t.Pos, own)...)}, nil
	})
	goal.Op, goal.Args, goal.Pred.Arity = Call, []*Term{grade}, 1
	goal.Pred.Clock = make([]bool, 1)
	return []*Goal{goal}
}

// timedBound returns a goal on the least upper bound, at the point now, of the grades that the goals which build makes give at a point.
func (s *scope) timedBound(g *Grades, pos frontend.Pos, now, grade *Term, exact bool, build func(now, grade *Term) []*Goal) *Goal {
	pointwise := s.pointwise
	s.pointwise = true
	goal := s.defineAs("greatest", lattice.Temporal, pos, func() (*Clause, []*Term) {
		own := s.newVar("Grade")
		t, domain := s.newPoint("T", pos)
		return &Clause{Args: []*Term{own}, Period: Closed(t, t), Body: append([]*Goal{domain}, build(t, own)...)}, nil
	})
	s.pointwise = pointwise
	p := goal.Pred
	p.Arity, p.Clock, p.Unclipped = p.Arity+1, append(p.Clock, false), true
	s.addLevels(p, g)
	p.Levels.Clauses, p.Clauses = p.Clauses, nil
	if s.completeLevels(p); !exact {
		goal.Pred = p.Levels
	}
	goal.Args, goal.Period = append(goal.Args, grade), Closed(now, now)
	return goal
}
