package annot

import (
	"errors"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// expanded names the term that stands for a period variable once it has been
// given ends: the four terms of a Period, and the variable or [].
const expanded = "\xffperiod"

func (p Period) term(whole *Term) *Term { return NewCompound(expanded, append(p.Terms(), whole)...) }

// periodParts takes a period apart as it is written. start is nil if t is none.
func periodParts(t *Term) (start, end *Term, brackets string) {
	switch {
	case t.Is(frontend.OpenEnd, 2), t.Is(frontend.OpenStart, 2):
		return t.Args[0], t.Args[1], t.Name
	case t.Is(",", 2):
		return t.Args[0], t.Args[1], Open
	case t.Is(frontend.Cons, 2) && t.Args[1].Is(frontend.Cons, 2) && t.Args[1].Args[1].Is(frontend.Nil, 0):
		return t.Args[0], t.Args[1].Args[0], "[]"
	}
	return nil, nil, ""
}

// literalPeriod returns the period that t writes out.
func (l *lowering) literalPeriod(t *Term) (Period, bool) {
	if t.Is(expanded, 5) {
		return Period{t.Args[0], t.Args[1], t.Args[2], t.Args[3]}, true
	}
	start, end, brackets := periodParts(t)
	if start == nil {
		return Period{}, false
	}
	return l.bracketed(start, end, brackets), true
}

// bracketed returns the period from start to end, which is open where brackets has round ones.
func (l *lowering) bracketed(start, end *Term, brackets string) Period {
	p := Closed(start, end)
	if brackets[0] == '(' && start.Infinite() == 0 {
		p.StartLean = NewInt(1)
	}
	if brackets[1] == ')' && end.Infinite() == 0 {
		p.EndLean = NewInt(-1)
	}
	if l.Line.Scale.IsDense() {
		return p
	}
	return Closed(l.plus(start, p.StartLean), l.plus(end, p.EndLean))
}

// checkPeriod reports what is wrong with a period as it is written. A relative one is made of distances.
func (l *lowering) checkPeriod(pos frontend.Pos, t *Term, relative bool) {
	start, end, _ := periodParts(t)
	if start == nil {
		return
	}
	if l.checkTime(start, relative); start != end {
		l.checkTime(end, relative)
	}
	lo, _, loErr := l.ticks(start)
	if hi, _, hiErr := l.ticks(end); loErr == nil && hiErr == nil && lo > hi {
		l.errorf(pos, "the period %s runs backwards: its start is after its end", pos.Text())
	}
}

func (l *lowering) checkTime(t *Term, relative bool) {
	value, dates, err := l.ticks(t)
	switch {
	case errors.Is(err, errNotConstant) && (t.Is("+", 2) || t.Is("-", 2)):
		for _, arg := range t.Args {
			if _, dates, _ := l.ticks(arg); dates == 0 {
				l.checkTime(arg, true)
			}
		}
	case t.Is("ago", 2):
		l.errorf(t.Pos, "ago/2 stands only in a goal's nested annotation, as in (F in [ago(2, S), ago(1, S)]) at T")
	case errors.Is(err, errNotConstant):
		if start, _, _ := periodParts(t); start != nil {
			l.errorf(t.Pos, "%s is a period, where a time is expected; use th or in with a period", t.Pos.Text())
		} else if t.Kind == Atom || t.Is(frontend.Cons, 2) || t.Is(frontend.Curly, 1) {
			l.errorf(t.Pos, "%s is not a time", t.Pos.Text())
		}
	case errors.Is(err, lattice.ErrTooFine):
		l.errorf(t.Pos, "%s %v, which is %s", t.Pos.Text(), lattice.ErrTooFine, l.Line.Scale)
	case err != nil:
		l.errorf(t.Pos, "%s %v", t.Pos.Text(), lattice.ErrRange)
	case !value.Finite() || !l.Line.Scale.IsCalendar():
	case relative && dates != 0:
		l.errorf(t.Pos, "%s is a date, where a duration is expected: an annotation inside another is relative to its point", t.Pos.Text())
	case !relative && dates != 1:
		l.errorf(t.Pos, "%s is not a date, but the time line is a calendar; write a time as 2024-03-01", t.Pos.Text())
	}
}

// newPeriod returns a period of new variables. With leans, it may be open on a dense line.
func (s *scope) newPeriod(leans bool) Period {
	p := Closed(s.newVar("S").Called("the start of the period"), s.newVar("E").Called("the end of the period"))
	s.times[p.Start], s.times[p.End] = true, true
	if leans && s.Line.Scale.IsDense() {
		p.StartLean, p.EndLean = s.newVar("SLean"), s.newVar("ELean")
	}
	return p
}

// callAfter makes messages speak of the new variables of p as the ends of the variable whole.
func (p Period) callAfter(whole *Term) {
	for i, v := range p.Terms() {
		if v.Kind == Var {
			v.said = [...]string{"the start of ", "the end of "}[i/2] + whole.Name
		}
	}
}

// period reads the term in the place of a period. The goal that it may return
// takes a variable apart when the program runs.
func (s *scope) period(t *Term, relative bool) (Period, []*Goal) {
	if p, ok := s.literalPeriod(t); ok {
		s.checkPeriod(t.Pos, t, relative)
		return p, nil
	}
	p := s.newPeriod(true)
	if t.Kind != Var {
		s.errorf(t.Pos, "%s is not a period: expected [S,E], [S,E), (S,E], (S,E) or a variable; for one point, use at", t.Pos.Text())
	}
	for _, v := range p.Terms() {
		v.hidden = true
	}
	p.callAfter(t)
	return p, []*Goal{{Op: Ends, Args: []*Term{t}, Period: p, Pos: t.Pos}}
}

// domains returns the goals that say what the variables of p range over.
func (s *scope) domains(pos frontend.Pos, p Period) (goals []*Goal) {
	roles := [...]lattice.Role{lattice.Start, lattice.End}
	if p.Start.Equal(p.End) {
		roles = [...]lattice.Role{lattice.Point, lattice.Point}
	}
	for i, end := range [...]*Term{p.Start, p.End} {
		for _, v := range addends(end) {
			if v.Kind == Instant {
				break
			}
			if v.Kind == Var && !v.internal && (i == 0 || roles[0] != roles[1]) {
				goals = append(goals, &Goal{Op: Domain, Role: roles[i], Args: []*Term{v}, Pos: pos})
			}
		}
	}
	for i, lean := range [...]*Term{p.StartLean, p.EndLean} {
		if lean.Kind == Var {
			goals = append(goals, &Goal{Op: Lean, Args: []*Term{lean, NewInt(int64(1 - 2*i))}, Pos: pos})
		}
	}
	return goals
}

// addends returns what is added, and not subtracted, in a sum. A date comes first.
func addends(t *Term) []*Term {
	switch {
	case t.Is("+", 2):
		a, b := addends(t.Args[0]), addends(t.Args[1])
		if b[0].Kind == Instant {
			a, b = b, a
		}
		return slices.Concat(a, b)
	case t.Is("-", 2):
		return addends(t.Args[0])
	}
	return []*Term{t}
}

// proper returns the goals that must hold for p to be used.
func (s *scope) proper(pos frontend.Pos, p Period) []*Goal {
	if span, isConstant := s.span(p); isConstant && !span.Empty() && span.Lo.Finite() && span.Hi.Finite() {
		return nil
	}
	return append(s.domains(pos, p), &Goal{Op: Proper, Period: p, Pos: pos})
}

// shift returns the points of p moved by each distance in by, and the goals that say that there are some.
func (s *scope) shift(pos frontend.Pos, p, by Period) (Period, []*Goal) {
	var goals []*Goal
	lean := func(function string, a, b *Term) *Term {
		switch {
		case a.IsInt(0):
			return b
		case b.IsInt(0), a.Kind == Int && b.Kind == Int:
			return a
		}
		v := s.newVar("Lean")
		goals = append(goals, binary(Is, pos, v, NewCompound(function, a, b)))
		return v
	}
	move := func(end, endLean, by, byLean *Term, outer string) (*Term, *Term) {
		if by.Infinite() != 0 {
			return by, byLean
		}
		if end.Infinite() != 0 && (!by.IsInt(0) || !byLean.IsInt(0)) { // it stands for a bound of the line, which moves like any time
			bound := s.newVar("Bound")
			bound.hidden, bound.internal, s.times[bound] = true, true, true
			goals, end = append(goals, noLater(pos, bound, end), noLater(pos, end, bound)), bound
		}
		return s.plus(end, by), lean(outer, endLean, byLean)
	}
	if (by.Start.isStep() || by.End.isStep()) && !p.IsPoint() {
		s.errorf(pos, "a step in months or years moves one point, and not a period; write the ends out, as in p th [S+3mo,E+3mo]")
	}
	var shifted Period
	shifted.Start, shifted.StartLean = move(p.Start, p.StartLean, by.Start, by.StartLean, "max")
	shifted.End, shifted.EndLean = move(p.End, p.EndLean, by.End, by.EndLean, "min")
	goals = append(s.relativeProper(pos, by), goals...)
	if _, isConstant := s.span(by); !isConstant || by.Start.Infinite() != 0 || by.End.Infinite() != 0 {
		goals = append(goals, &Goal{Op: Proper, Period: shifted, Pos: pos})
	}
	return shifted, goals
}

// relativeProper is proper for a period of distances, in which inf is not a bound of the line.
func (s *scope) relativeProper(pos frontend.Pos, by Period) []*Goal {
	span, isConstant := s.span(by)
	switch {
	case isConstant && span.Empty():
		return failure(pos)
	case isConstant, by.IsPoint(), by.Start.Infinite() < 0, by.End.Infinite() > 0, by.Start.isStep(), by.End.isStep():
		return nil
	case by.StartLean.Kind == Var, by.StartLean.IsInt(0) && by.EndLean.IsInt(0):
		return []*Goal{comparison(pos, lattice.Less|lattice.Equal, by.Start, by.End)}
	}
	return []*Goal{comparison(pos, lattice.Less, by.Start, by.End)}
}

// Within returns the goals that say that p lies inside outer.
func Within(pos frontend.Pos, p, outer Period) []*Goal {
	return []*Goal{
		{Op: Order, Pos: pos, Period: Period{outer.Start, outer.StartLean, p.Start, p.StartLean}},
		{Op: Order, Pos: pos, Period: Period{p.End, p.EndLean, outer.End, outer.EndLean}},
	}
}

// Inside returns the goals that say that the point t lies in p.
func Inside(pos frontend.Pos, t *Term, p Period) []*Goal { return Within(pos, Closed(t, t), p) }

// elements returns the points and periods of a set, each as a period, or t alone.
func elements(t *Term) (periods []*Term, isSet bool) {
	if t.Is(frontend.Curly, 0) {
		return nil, true
	} else if !t.Is(frontend.Curly, 1) {
		return []*Term{t}, false
	}
	for t = t.Args[0]; ; t = t.Args[1] {
		element, more := t, t.Is(",", 2) && !t.bracketed
		if more {
			element = t.Args[0]
		}
		if start, _, _ := periodParts(element); start == nil {
			element = newList(element, element).at(element.Pos)
		}
		if periods = append(periods, element); !more {
			return periods, true
		}
	}
}
