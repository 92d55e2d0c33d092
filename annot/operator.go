package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the operators on time (section 8).

// A direction is the way that an operator looks: 1 to the future, or -1 to the past.
type direction int64

func directionOf(name string) direction {
	switch name {
	case "previous", "sometime_past", "always_past", "since", "episode_back":
		return -1
	}
	return 1
}

// between returns the period from near to far. brackets has the one at near first.
func (s *scope) between(d direction, near, far *Term, brackets string) Period {
	if d > 0 {
		return s.bracketed(near, far, brackets)
	}
	mirror := map[byte]byte{'[': ']', '(': ')', ']': '[', ')': '('}
	return s.bracketed(far, near, string([]byte{mirror[brackets[1]], mirror[brackets[0]]}))
}

func (d direction) horizon() *Term { return NewAtom(map[direction]string{1: "inf", -1: "-inf"}[d]) }

// onLine returns the goal that t is not beyond the bound of the line that lies in the direction d.
func (s *scope) onLine(pos frontend.Pos, d direction, t *Term) *Goal {
	return &Goal{Op: Order, Period: s.between(d, t, d.horizon(), "[]"), Pos: pos}
}

// empty returns the goal that p, whose leans are constants, has no point.
func (s *scope) empty(pos frontend.Pos, p Period) *Goal {
	if p.StartLean.IsInt(0) && p.EndLean.IsInt(0) {
		return &Goal{Op: Order, Pos: pos, Period: s.bracketed(p.End, p.Start, "(]")}
	}
	return noLater(pos, p.End, p.Start)
}

// unlessEmpty says that p is empty, or else that the goals that over makes hold.
func (s *scope) unlessEmpty(pos frontend.Pos, p Period, over func() []*Goal) []*Goal {
	return either(pos, []*Goal{s.empty(pos, p)}, append([]*Goal{{Op: Proper, Period: p, Pos: pos}}, over()...))
}

// operator rewrites an operator at the point now.
func (s *scope) operator(t, now *Term) []*Goal {
	t = s.withShallowOperands(t)
	f, d := t.Args[0], directionOf(t.Name)
	switch rest := s.between(d, now, d.horizon(), "(]"); t.Name {
	case "next", "previous":
		return s.formula(f, s.plus(now, NewInt(int64(d))))
	case "sometime_future", "sometime_past":
		return append([]*Goal{{Op: Proper, Period: rest, Pos: t.Pos}}, s.sometime(f, rest)...)
	case "always_future", "always_past":
		end := s.between(d, d.horizon(), now, "[]")
		return either(t.Pos, []*Goal{noLater(t.Pos, end.Start, end.End)},
			append([]*Goal{{Op: Proper, Period: rest, Pos: t.Pos}}, s.throughout(f, rest)...))
	case "since", "until":
		return s.until(t, d, now)
	case "latest":
		return s.latest(t, now)
	case "bridged":
		return s.bridged(t, now)
	case "rises", "falls":
		return s.edge(t, now)
	}
	return s.fromTo(t, now)
}

// until rewrites until(F, G, P) and, looking the other way, since(F, G, P).
func (s *scope) until(t *Term, d direction, now *Term) []*Goal {
	by := s.bracketed(NewInt(0), NewAtom("inf"), "(]")
	var goals []*Goal
	if len(t.Args) == 3 {
		by, goals = s.period(t.Args[2], true)
	}
	r, domain := s.newPoint("R", t.Pos)
	early, late := now, r
	if d < 0 {
		early, late = r, now
	}
	bounds := Inside(t.Pos, late, Period{s.plus(early, by.Start), by.StartLean, s.plus(early, by.End), by.EndLean})
	if by.Start.Infinite() < 0 {
		bounds[0] = s.onLine(t.Pos, -d, r)
	}
	if by.End.Infinite() > 0 {
		bounds[1] = s.onLine(t.Pos, d, r)
	}
	gaps := []Period{s.bracketed(early, late, Open)}
	if span, isConstant := s.span(by); !isConstant || span.Lo < 0 { // r may lie on the other side
		gaps = append(gaps, s.bracketed(late, early, Open))
	}
	goals = slices.Concat(goals, []*Goal{domain}, bounds, s.formula(t.Args[1], r))
	for _, gap := range gaps {
		goals = append(goals, s.unlessEmpty(t.Pos, gap, func() []*Goal { return s.throughout(t.Args[0], gap) })...)
	}
	return goals
}

// edge rewrites rises(F) and falls(F).
func (s *scope) edge(t, now *Term) []*Goal {
	f, rises := t.Args[0], t.Name == "rises"
	if s.Line.Scale.IsDense() {
		own, other, either := s.newVar("Edge"), s.newVar("End"), NewAtom(frontend.Nil)
		own.hidden, other.hidden = true, true
		p := Period{other, either, own, either}
		if rises {
			p.Start, p.End = own, other
		}
		negated := s.negated
		s.negated = true
		g := s.joined(f, "longest", false).over(lattice.Equals, p)
		g.Name, s.negated = t.Name, negated
		return []*Goal{noLater(t.Pos, own, now), noLater(t.Pos, now, own), g, {Op: Proper, Period: Closed(now, now), Pos: t.Pos}}
	}
	holding, failing := s.plus(now, NewInt(-1)), now
	if rises {
		holding, failing = failing, holding
	}
	return append(s.formula(f, holding), s.notAt(f, failing)...)
}

// notAt negates a formula whose variables are rigid all the same.
func (s *scope) notAt(f, now *Term) []*Goal {
	return s.negate(f.Pos, func() []*Goal { return s.formula(f, now) })
}

// notIn says that no point of p, which may be empty, satisfies a formula.
func (s *scope) notIn(pos frontend.Pos, p Period, get func() *Term) []*Goal {
	return s.unlessEmpty(pos, p, func() []*Goal { return s.never(pos, p, get) })
}

func (s *scope) fromTo(t, now *Term) []*Goal {
	start, stop := t.Args[0], func() *Term { return s.localize(t.Args[1], true) }
	r, domain := s.newPoint("R", t.Pos)
	return slices.Concat(
		[]*Goal{domain, s.onLine(t.Pos, -1, r), noLater(t.Pos, r, now)}, s.formula(start, r),
		s.negate(t.Pos, func() []*Goal { return s.formula(stop(), r) }),
		s.notIn(t.Pos, s.bracketed(r, now, "(]"), func() *Term {
			return NewCompound(",", stop(), NewCompound(rigidNot, start).at(t.Pos)).at(t.Pos)
		}))
}

// rigidNot names a negation that chooses no variables.
const rigidNot = "\xffnot"

func (s *scope) hasAgo(t *Term) bool {
	return s.builtin(t, "ago", 2) || slices.ContainsFunc(t.Args, s.hasAgo)
}

// maxTicks is the greatest N in ago(N, S).
const maxTicks = 1000

// overTicks rewrites the annotation t over a period whose ends look back by ticks.
func (s *scope) overTicks(t, written, now *Term, over func(Period) []*Goal) []*Goal {
	start, end, brackets := periodParts(written)
	if now == nil || start == nil {
		s.errorf(written.Pos, "ago/2 is an end of a period in a nested annotation: write (F in [ago(2, S), ago(1, S)]) at T")
		return nil
	}
	find := func() (p Period, goals []*Goal) {
		var resolve func(t *Term) *Term
		resolve = func(t *Term) *Term {
			if !s.hasAgo(t) {
				return t
			} else if t.Name != "ago" {
				return t.withArgs(mapTerms(t.Args, resolve)...)
			}
			tick, more := s.ago(t, now)
			goals = append(goals, more...)
			return tick
		}
		absolute := func(t *Term) *Term {
			if s.hasAgo(t) {
				return resolve(t)
			}
			s.checkTime(t, true)
			return s.plus(now, t)
		}
		first := absolute(start)
		last := first
		if start != end {
			last = absolute(end)
		}
		p = s.bracketed(first, last, brackets)
		return p, append(goals, &Goal{Op: Proper, Period: p, Pos: written.Pos})
	}
	p, goals := find()
	if goals = append(goals, over(p)...); t.Name != "th" {
		return goals
	}
	return either(t.Pos, goals, s.negate(t.Pos, func() []*Goal {
		_, goals := find()
		return goals
	}))
}

func mapTerms(terms []*Term, f func(*Term) *Term) []*Term {
	mapped := make([]*Term, len(terms))
	for i, t := range terms {
		mapped[i] = f(t)
	}
	return mapped
}

// ago returns the point that ago(N, S) is, and the goals that find it.
func (s *scope) ago(t, now *Term) (tick *Term, goals []*Goal) {
	n, signal := t.Args[0], t.Args[1]
	if n.Kind != Int || n.Int < 1 || n.Int > maxTicks {
		s.errorf(t.Pos, "ago(N, S) needs a whole number from 1 to %d for N", maxTicks)
		return now, nil
	}
	signal = s.shallow(signal, false, true)
	for range n.Int {
		r, domain := s.newPoint("R", t.Pos)
		earlier := &Goal{Op: Order, Period: s.bracketed(r, now, "[)"), Pos: t.Pos}
		goals = slices.Concat(goals, []*Goal{domain, s.onLine(t.Pos, -1, r), s.onLine(t.Pos, 1, r), earlier}, s.formula(signal, r))
		gap := s.bracketed(r, now, Open)
		if s.Line.Scale.IsDense() {
			goals = append(append(goals, &Goal{Op: Proper, Period: gap, Pos: t.Pos}), s.never(t.Pos, gap, func() *Term { return signal })...)
		} else {
			goals = append(goals, s.notIn(t.Pos, gap, func() *Term { return signal })...)
		}
		goals[len(goals)-1].Name, now = Ago, r
	}
	return now, goals
}

// episode rewrites episode(A, B, W, J) and, looking the other way, episode_back(A, B, W, J).
func (s *scope) episode(t *Term) []*Goal {
	if s.Line.Scale.IsDense() {
		instead := map[direction]string{1: "from_to(rises(A), B)", -1: "(not B, (falls(A) ; until(not B, (falls(A), not B))))"}
		s.errorf(t.Pos, "%s needs discrete time; on a dense line, write maximal(%s th J)", indicatorOf(t), instead[directionOf(t.Name)])
		return nil
	}
	pointwise := s.pointwise
	s.pointwise = true
	defer func() { s.pointwise = pointwise }()
	a, b, d := t.Args[0], t.Args[1], directionOf(t.Name)
	w, goals := s.period(t.Args[2], false)
	j, unpack := s.period(t.Args[3], false)
	first, last, origin, limit := j.Start, j.End, w.Start, w.End
	if d < 0 {
		first, last, origin, limit = last, first, limit, origin
	}
	atMost := func(near, far *Term, brackets string) []*Goal {
		return []*Goal{{Op: Order, Period: s.between(d, near, far, brackets), Pos: t.Pos}}
	}
	stop := func() *Term { return s.localize(b, true) }
	return slices.Concat(goals, s.proper(t.Pos, w), s.proper(t.Pos, j), Within(t.Pos, j, w),
		[]*Goal{{Op: Proper, Period: Closed(first, first), Pos: t.Pos}}, s.formula(a, first),
		either(t.Pos, atMost(first, origin, "[]"), append(atMost(origin, first, "(]"), s.notAt(a, s.plus(first, NewInt(-int64(d))))...)),
		s.never(t.Pos, j, stop),
		either(t.Pos, atMost(limit, last, "[]"), slices.Concat(
			[]*Goal{{Op: Proper, Period: Closed(last, last), Pos: t.Pos}}, atMost(last, limit, "(]"), s.formula(stop(), s.plus(last, NewInt(int64(d)))))),
		unpack)
}
