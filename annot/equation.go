package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// isEquation reports whether t is the side of an equation (section 4).
func (s *scope) isEquation(t *Term) bool {
	var arithmetic func(t *Term) (pure, numeric bool)
	arithmetic = func(t *Term) (pure, numeric bool) {
		if t.stepped {
			pure, _ = arithmetic(t.Args[0])
			return pure, true
		} else if t.Kind != Compound {
			return t.Kind != Atom || t.Infinite() != 0, t.Kind != Var || s.times[t]
		}
		pure = t.Is("+", 2) || t.Is("-", 2) || t.Is("*", 2) || t.Is("-", 1)
		for i := 0; pure && i < len(t.Args); i++ {
			isPure, isNumeric := arithmetic(t.Args[i])
			pure, numeric = isPure, numeric || isNumeric
		}
		return pure, numeric
	}
	pure, numeric := arithmetic(t)
	return t.Kind == Compound && pure && numeric
}

// equate rewrites a = b.
func (s *scope) equate(pos frontend.Pos, a, b *Term) []*Goal {
	if b.Is(expanded, 5) || b.Kind == Var {
		a, b = b, a
	}
	start, end, brackets := periodParts(b)
	switch {
	case a.Is(expanded, 5), start != nil && s.times[a]:
		return s.equatePeriods(pos, a, b)
	case start != nil && brackets != Open && (s.isEquation(start) || s.isEquation(end) || brackets != "[]" || !s.isPlainList(a)):
		if other, _, otherBrackets := periodParts(a); a.Kind == Var || other != nil && otherBrackets != Open {
			return s.equatePeriods(pos, a, b)
		}
	case s.isEquation(a) && isOperand(b), s.isEquation(b) && isOperand(a):
		return []*Goal{comparison(pos, lattice.Equal, a, b)}
	}
	return []*Goal{binary(Unify, pos, a, b)}
}

// isOperand reports whether t may be the other side of an equation, and not a structure that cannot equal a number.
func isOperand(t *Term) bool {
	return t.Kind != Atom && !t.Is(frontend.Cons, 2) || t.Infinite() != 0
}

// isPlainList reports whether unifying t with a list of two needs no arithmetic.
func (s *scope) isPlainList(t *Term) bool {
	start, end, brackets := periodParts(t)
	return start == nil || brackets == Open || brackets == "[]" && !s.isEquation(start) && !s.isEquation(end)
}

// equatePeriods unifies a with the period that b writes out, end by end.
func (s *scope) equatePeriods(pos frontend.Pos, a, b *Term) (goals []*Goal) {
	q, _ := s.literalPeriod(b)
	p, isLiteral := s.literalPeriod(a)
	if !isLiteral {
		p = s.newPeriod(false)
		p.StartLean, p.EndLean, p.Start.hidden, p.End.hidden = q.StartLean, q.EndLean, true, true
	}
	for i, t := range p.Terms() {
		switch u := q.Terms()[i]; {
		case t.Equal(u):
		case s.isEquation(t) || s.isEquation(u) || (s.times[t] || s.times[u]) && (t.Kind == Compound || u.Kind == Compound):
			goals = append(goals, comparison(pos, lattice.Equal, t, u))
		default:
			goals = append(goals, binary(Unify, pos, t, u))
		}
	}
	if !isLiteral {
		goals = append(goals, binary(Unify, pos, a, p.asTerm()))
	}
	return goals
}

// asTerm returns p, whose leans are constants, as a term.
func (p Period) asTerm() *Term {
	name := [2][2]string{{frontend.Cons, frontend.OpenEnd}, {frontend.OpenStart, Open}}[p.StartLean.Int][-p.EndLean.Int]
	if name == frontend.Cons {
		return newList(p.Start, p.End)
	}
	return NewCompound(name, p.Start, p.End)
}

func (s *scope) differ(t *Term) []*Goal {
	// A variable that occurs nowhere else stands for any term, unless it is a whole side.
	hasOwn := slices.ContainsFunc(t.Args, func(side *Term) bool { return side.Kind != Var && s.localize(side, true) != side })
	if goals := s.equate(t.Pos, t.Args[0], t.Args[1]); !hasOwn && len(goals) == 1 && goals[0].Op == Unify {
		return []*Goal{binary(Differ, t.Pos, t.Args[0], t.Args[1])}
	}
	return s.negation(NewCompound("not", NewCompound("=", t.Args...).at(t.Pos)).at(t.Pos), nil)
}

// length rewrites duration(I, D).
func (s *scope) length(t *Term) []*Goal {
	p, goals := s.period(t.Args[0], false)
	length := NewCompound("-", p.End, p.Start)
	if !s.Line.Scale.IsDense() {
		length = NewCompound("+", length, NewInt(1))
	}
	return append(append(goals, s.proper(t.Pos, p)...), comparison(t.Pos, lattice.Equal, t.Args[1], length))
}

// latticeOrder rewrites A =< B between annotations: whatever holds with B holds with A.
func (s *scope) latticeOrder(t *Term) []*Goal {
	if i := slices.IndexFunc(t.Args, func(side *Term) bool { return side.Kind == Var }); i >= 0 {
		var branches [][]*Goal
		for _, name := range [...]string{"at", "th", "in"} {
			sides := slices.Clone(t.Args)
			sides[i] = NewCompound(name, s.newVar("When").at(t.Pos)).at(t.Pos)
			branches = append(branches, append([]*Goal{binary(Unify, t.Pos, t.Args[i], sides[i])}, s.latticeOrder(t.withArgs(sides...))...))
		}
		return either(t.Pos, branches...)
	}
	a, b := t.Args[0], t.Args[1]
	if t.Name == ">=" {
		a, b = b, a
	} else if t.Name != "=<" {
		s.errorf(t.Pos, "annotations are compared with =< or >=")
	}
	bottom, top := func(t *Term) bool { return t.Name == "th" && t.Args[0].Is(frontend.Curly, 0) },
		func(t *Term) bool { return t.Name == "in" && t.Args[0].Is(frontend.Curly, 0) }
	switch {
	case bottom(a) || top(b):
		return nil
	case bottom(b) || top(a):
		return failure(t.Pos)
	}
	var goals []*Goal
	read := func(annotation *Term) Period {
		written := annotation.Args[0]
		if annotation.Name == "at" {
			written = newList(written, written)
		}
		p, more := s.period(written, false)
		goals = slices.Concat(goals, more, s.proper(annotation.Pos, p))
		return p
	}
	switch p, q := read(a), read(b); {
	case a.Name != "in" && b.Name != "in":
		return append(goals, Within(t.Pos, p, q)...)
	case b.Name != "in": // they share a point
		return append(goals, Within(t.Pos, Period{p.End, p.EndLean, p.Start, p.StartLean}, q)...)
	case a.Name == "in":
		return append(goals, Within(t.Pos, q, p)...)
	default: // both are the same single point
		return slices.Concat(goals, Within(t.Pos, p, q), Within(t.Pos, Closed(q.End, q.Start), p), []*Goal{noLater(t.Pos, q.End, q.Start)})
	}
}
