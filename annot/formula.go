package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites at, th, in and maximal (sections 3 and 5).

// annotated rewrites F at T, F th P or F in P. Under another annotation, the
// period is relative to its point now.
func (s *scope) annotated(t, now *Term) []*Goal {
	if goals, ok := s.gradeOverTime(t, now, func(t *Term) []*Goal { return s.annotated(t, now) }); ok {
		return goals
	}
	pointwise := s.pointwise
	s.pointwise = true
	defer func() { s.pointwise = pointwise }()
	if now != nil {
		t = s.tickByTick(t)
	}
	written := t.Args[1]
	if t.Name == "at" {
		written = newList(written, written).at(written.Pos)
	}
	periods, _ := elements(written)
	var parts [][]*Goal
	for _, element := range periods {
		over := func(p Period) []*Goal {
			if t.Name == "in" {
				return s.sometime(t.Args[0], p)
			}
			return s.throughout(t.Args[0], p)
		}
		switch {
		case s.hasAgo(element):
			parts = append(parts, s.overTicks(t, element, now, over))
		case now == nil:
			p, goals := s.period(element, false)
			parts = append(parts, slices.Concat(goals, s.proper(t.Pos, p), over(p)))
		default:
			parts = append(parts, s.relative(t.Pos, Closed(now, now), element, over))
		}
	}
	if len(periods) == 0 { // the formula may still have errors
		s.throughout(t.Args[0], Closed(NewInt(0), NewInt(0)))
	}
	if t.Name == "in" {
		return either(t.Pos, parts...)
	}
	return slices.Concat(parts...)
}

// relative calls over with the points of p moved by the distances in the period written.
func (s *scope) relative(pos frontend.Pos, p Period, written *Term, over func(Period) []*Goal) []*Goal {
	by, goals := s.period(written, true)
	shifted, more := s.shift(pos, p, by)
	return slices.Concat(goals, more, over(shifted))
}

// temporalAtom returns the predicate of t, if t is a temporal atom.
func (s *scope) temporalAtom(t *Term) *Predicate {
	if p := s.defined[indicatorOf(t)]; p != nil && (t.Kind == Atom || t.Kind == Compound) && p.Shape == lattice.Temporal {
		return p
	} else if s.signature(t).Has(Calendar) {
		return s.calendarPredicate(t)
	}
	return s.named[t.Name]
}

// varies reports whether the truth of a formula depends on the point.
func (s *scope) varies(t *Term) bool {
	found := false
	s.rewrite(t, func(t *Term) *Term {
		found = found || s.temporalAtom(t) != nil || t.Is("at", 2) || t.Is("th", 2) || t.Is("in", 2) ||
			s.signature(t).Has(Operator) || t.Name == "call" && len(t.Args) > 1
		return t
	})
	return found
}

func (s *scope) holds(p *Predicate, t *Term, relation lattice.Relation, period Period) []*Goal {
	if p.Grades != nil {
		s.atom(p, t, nil) // which says that it needs a grade
	}
	if relation == lattice.Meets && period.IsPoint() {
		relation = lattice.Covers
	}
	return []*Goal{s.doubted(&Goal{Op: Holds, Relation: relation, Pred: p, Args: t.Args, Period: period, Pos: t.Pos})}
}

// throughout rewrites F th P, for a proper period.
func (s *scope) throughout(f *Term, p Period) (goals []*Goal) {
	switch atom := s.temporalAtom(f); {
	case p.IsPoint() || !s.varies(f):
		return s.formula(f, p.Start)
	case atom != nil:
		return s.holds(atom, f, lattice.Covers, p)
	case f.Is(",", 2):
		for _, conjunct := range f.operands(",") {
			goals = append(goals, s.throughout(conjunct, p)...)
		}
		return goals
	case f.Is("not", 1), f.Is(`\+`, 1):
		return s.never(f.Pos, p, func() *Term { return s.localize(f.Args[0], true) })
	}
	if inner, by := s.shifting(f); inner != nil {
		return s.relative(f.Pos, p, by, func(p Period) []*Goal { return s.throughout(inner, p) })
	}
	return []*Goal{s.joined(f, "join", true).over(lattice.Covers, p)}
}

// shifting takes apart a formula that says that another holds throughout a finite relative period.
func (s *scope) shifting(f *Term) (inner, by *Term) {
	switch {
	case s.builtin(f, "next", 1):
		return f.Args[0], newList(NewInt(1), NewInt(1))
	case s.builtin(f, "previous", 1):
		return f.Args[0], newList(NewInt(-1), NewInt(-1))
	case f.Is("at", 2) && !s.hasAgo(f.Args[1]) && f.Args[1].Infinite() == 0 && !f.Args[1].isStep():
		return f.Args[0], newList(f.Args[1], f.Args[1])
	case f.Is("th", 2) && !s.hasAgo(f.Args[1]):
		if start, end, _ := periodParts(f.Args[1]); start != nil && start.Infinite() == 0 && end.Infinite() == 0 && !start.isStep() && !end.isStep() {
			return f.Args[0], f.Args[1]
		}
	}
	return nil, nil
}

func (g *Goal) over(relation lattice.Relation, p Period) *Goal {
	g.Relation, g.Period = relation, p
	return g
}

// joined returns a goal on the longest periods of a formula, for each value of its rigid variables.
func (s *scope) joined(f *Term, purpose string, unclipped bool) *Goal {
	if atom := s.temporalAtom(f); atom != nil && !s.isDoubtful(atom) {
		return s.holds(atom, f, lattice.Covers, Period{})[0]
	}
	return s.joinedBy(f.Pos, purpose, unclipped, func(now *Term) []*Goal { return s.formula(f, now) })
}

func (s *scope) joinedBy(pos frontend.Pos, purpose string, unclipped bool, at func(now *Term) []*Goal) *Goal {
	pointwise := s.pointwise
	s.pointwise = true
	g := s.defineAs(purpose, lattice.Temporal, pos, func() (*Clause, []*Term) {
		now, domain := s.newPoint("T", pos)
		return &Clause{Period: Closed(now, now), Body: append([]*Goal{domain}, s.gradeScope(func() []*Goal { return at(now) })...)}, nil
	})
	g.Pred.Unclipped, s.pointwise = unclipped, pointwise
	return g
}

// never says that the formula that get returns holds at no point of the proper period p.
func (s *scope) never(pos frontend.Pos, p Period, get func() *Term) []*Goal {
	return s.negate(pos, func() []*Goal { return s.atSomePoint(get, p) })
}

// atSomePoint says that a formula holds at a point of p. Under a negation, a
// formula over a period with two open ends is read from its timeline, whose gaps are known.
func (s *scope) atSomePoint(get func() *Term, p Period) []*Goal {
	serial := s.serial
	f := get()
	hasOwn := slices.ContainsFunc(VarsOf(f).List, func(v *Term) bool { return v.Int > serial })
	atom := s.temporalAtom(f)
	switch starts, ends := VarsOf(p.Start).List, VarsOf(p.End).List; {
	case p.IsPoint() || !s.varies(f):
		return s.formula(f, p.Start)
	case s.negated && len(starts) > 0 && len(ends) > 0 && !slices.Equal(starts, ends) && (atom == nil || hasOwn):
		return []*Goal{s.joinedBy(f.Pos, "when", true, func(now *Term) []*Goal { return s.formula(get(), now) }).over(lattice.Meets, p)}
	case atom != nil:
		return s.holds(atom, f, lattice.Meets, p)
	}
	now, domain := s.newPoint("T", f.Pos)
	return slices.Concat([]*Goal{domain}, Inside(f.Pos, now, p), s.formula(f, now))
}

// sometime rewrites F in P, for a proper period.
func (s *scope) sometime(f *Term, p Period) []*Goal {
	switch atom := s.temporalAtom(f); {
	case atom != nil && atom.Windows != nil:
		window := &Goal{Op: Holds, Pred: atom.Windows, Args: f.Args, Period: p, Pos: f.Pos}
		return either(f.Pos, s.holds(atom, f, lattice.Meets, p), []*Goal{window})
	case f.Is(";", 2) && !f.Args[0].Is("->", 2):
		return s.branches(f, func(branch *Term) []*Goal { return s.sometime(branch, p) })
	case f.Is("^", 2):
		return s.sometime(s.choose(f).Args[1], p)
	}
	return s.atSomePoint(func() *Term { return f }, p)
}

func (s *scope) maximal(t *Term) []*Goal {
	switch {
	case t.Is(":", 2):
		return s.greatest(t.Args[0], t.Args[1], nil)
	case !t.Is("th", 2) && !t.Is("in", 2):
		s.errorf(t.Pos, "maximal needs a formula with th, in or a grade, as in maximal(p th I)")
		return nil
	}
	if goals, ok := s.gradeOverTime(NewCompound("maximal", t).at(t.Pos), nil, func(t *Term) []*Goal { return s.maximal(t.Args[0]) }); ok {
		return goals
	}
	p, unpack := s.period(t.Args[1], false)
	if start, end, brackets := periodParts(t.Args[1]); start != nil && s.Line.Scale.IsDense() {
		// A variable in square brackets gets its end, open or closed.
		if brackets[0] == '[' && start.Kind == Var {
			p.StartLean = NewAtom(frontend.Nil)
		}
		if brackets[1] == ']' && end.Kind == Var {
			p.EndLean = NewAtom(frontend.Nil)
		}
	}
	pointwise := s.pointwise
	s.pointwise = true
	defer func() { s.pointwise = pointwise }()
	if t.Name == "th" {
		return append([]*Goal{s.joined(t.Args[0], "longest", false).over(lattice.Equals, p)}, unpack...)
	}
	return append([]*Goal{s.narrowestOf(t.Args[0], s.newPeriod(s.mentionsIndefinite(t.Args[0]))).over(lattice.Equals, p)}, unpack...)
}

// narrowestOf returns a goal on the narrowest windows w in which a formula is known to hold.
func (s *scope) narrowestOf(f *Term, w Period) *Goal {
	return s.narrowest(f.Pos, w, func() []*Goal { return append(s.proper(f.Pos, w), s.sometime(f, w)...) })
}

func (s *scope) narrowest(pos frontend.Pos, w Period, build func() []*Goal) *Goal {
	g := s.defineAs("narrowest", lattice.Windows, pos, func() (*Clause, []*Term) { return &Clause{Period: w, Body: build()}, w.Terms() })
	g.Pred.Narrow = true
	return g
}

// alibi makes a period range over the narrowest that some goals allow.
func (s *scope) alibi(givers, written *Term) []*Goal {
	w, _ := s.literalPeriod(written)
	goals := []*Goal{s.narrowest(givers.Pos, w, func() []*Goal { return s.goal(givers) }).over(lattice.Equals, w)}
	goals[0].Name = "the alibi rule"
	if written.Is(expanded, 5) && written.Args[4].Kind == Var {
		goals = append(goals, &Goal{Op: Ends, Args: written.Args[4:], Period: w, Pos: written.Pos})
	}
	return append(goals, s.proper(givers.Pos, w)...)
}
