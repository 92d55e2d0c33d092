package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the operators that fill the gaps of a formula: latest and bridged.

// latest rewrites latest(V, F) at a point. That holds where F does, and from
// there on for as long as F holds for no values of V. It is a timeline of its own, so one pass finds it.
func (s *scope) latest(t, now *Term) []*Goal {
	values := VarsOf(t.Args[0])
	if len(values.List) == 0 || slices.ContainsFunc(values.List, func(v *Term) bool { return !t.Args[1].Has(v) }) {
		s.errorf(t.Pos, "latest(V, F) carries on the variables of V, which must stand in F, as in latest(P, price(Item, P))")
	}
	isAnonymous := func(v *Term) bool { return v.Name == "_" }
	these := func() *Term { return s.rename(t.Args[1], true, isAnonymous) }
	others := func() *Term {
		return s.rename(t.Args[1], true, func(v *Term) bool { return isAnonymous(v) || values.Has(v) })
	}
	negated := s.negated
	s.negated = negated && s.definite
	defer func() { s.negated = negated }()
	carried := s.joinedBy(t.Pos, "latest", true, func(now *Term) []*Goal {
		since := func(brackets string, held func(r *Term) []*Goal) []*Goal {
			r, domain := s.newPoint("R", t.Pos)
			gap := s.bracketed(r, now, brackets)
			return slices.Concat([]*Goal{domain, s.onLine(t.Pos, -1, r), {Op: Proper, Period: gap, Pos: t.Pos}}, held(r), s.never(t.Pos, gap, others))
		}
		branches := [][]*Goal{append(s.formula(these(), now), s.onLine(t.Pos, -1, now)), since("(]", func(r *Term) []*Goal { return s.formula(these(), r) })}
		if s.Line.Scale.IsDense() { // F may have no last point
			branches = append(branches, since("[]", func(r *Term) []*Goal {
				before := s.bracketed(s.plus(r, decimal("-0.000001")), r, Open)
				return append([]*Goal{{Op: Proper, Period: before, Pos: t.Pos}}, s.throughout(these(), before)...)
			}))
		}
		return either(t.Pos, branches...)
	})
	return []*Goal{carried.over(lattice.Covers, Closed(now, now))}
}

// bridged rewrites bridged(F, G) at a point. That holds where F does, and from the
// end of a longest period of F to the start of any other that is near enough.
func (s *scope) bridged(t, now *Term) []*Goal {
	s.checkTime(t.Args[1], true)
	filled := s.joinedBy(t.Pos, "bridged", true, func(now *Term) []*Goal {
		negated := s.negated
		s.negated = true // its gaps matter
		longest := s.joined(t.Args[0], "longest", false)
		s.negated, longest.Name = negated, t.Name
		var periods [2]Period
		var lookups [2]*Goal
		for i := range periods {
			if periods[i] = s.newPeriod(false); s.Line.Scale.IsDense() {
				periods[i].StartLean, periods[i].EndLean = NewAtom(frontend.Nil), NewAtom(frontend.Nil)
			}
			lookup := *longest
			periods[i].Start.hidden, periods[i].End.hidden, lookups[i] = true, true, lookup.over(lattice.Equals, periods[i])
		}
		before, after, reach := periods[0].End, periods[1].Start, t.Args[1]
		if !s.Line.Scale.IsDense() {
			reach = s.plus(reach, NewInt(1))
		}
		near := []*Goal{{Op: Domain, Role: lattice.End, Args: []*Term{before}, Pos: t.Pos}, {Op: Domain, Role: lattice.Start, Args: []*Term{after}, Pos: t.Pos},
			noLater(t.Pos, before, now), noLater(t.Pos, now, after), noLater(t.Pos, after, s.plus(before, reach))}
		return either(t.Pos, s.formula(t.Args[0], now), slices.Concat(lookups[:1], near, lookups[1:]))
	})
	return []*Goal{filled.over(lattice.Covers, Closed(now, now))}
}
