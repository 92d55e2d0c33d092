package explain

import (
	"github.com/taclp/taclpc/lattice"
)

// sometime proves the goal t, which is F in P, where P has the reach r.
func (x *explainer) sometime(t *term, r reach, s sweep) ([]*step, timeline) {
	f := t.Args[0]
	switch in := func(f *term) *term { return withArgs(t, f, t.Args[1]) }; {
	case !x.varies(f):
		return x.goal(f, s)
	case f.Is(";", 2) && !f.Args[0].Is("->", 2):
		return x.choice(t, []*term{in(f.Args[0]), in(f.Args[1])}, s)
	case f.Is("^", 2) && s.name == "":
		return x.choice(t, []*term{in(f.Args[1])}, s)
	}
	steps, left, blocked := x.byPoints(f, r, s)
	if p := x.Callee(f); p != nil && p.Windows != nil {
		for n := 0; len(left) > 0 && n < maxPieces; n++ {
			first, ok := x.pointIn(left[0], false)
			window := x.points(r, timeline{{Lo: first, Hi: first}})
			if !ok || len(window) == 0 {
				break
			}
			more, stuck := x.window(p, f, window[0], x.lagOf(reach{}, s))
			if blocked = blocked || len(stuck) > 0; len(stuck) > 0 || more[0].kind == omitted {
				break
			}
			steps, left = append(steps, more...), minus(left, union(x.enclosing(r, more[0].periods[0]), timeline{{Lo: first, Hi: first}}))
		}
	}
	c := x.goalClaim(t, s)
	if s.over = left; len(left) > 0 && blocked {
		return nil, left
	} else if len(left) > 0 {
		steps = append(steps, x.omit(x.goalClaim(t, s)))
	}
	if len(steps) == 1 && (steps[0].kind == omitted || c.equal(steps[0].claim)) {
		return steps, nil
	}
	return []*step{{kind: follows, claim: c, premises: steps}}, nil
}

// enclosing returns times at which r has all of a window inside it.
func (x *explainer) enclosing(r reach, w lattice.Span) timeline {
	scale := x.line.Scale
	s := lattice.Always()
	if r.Hi.Finite() {
		s.Lo = scale.AddLo(scale.Ceil(w.Hi), -r.Hi)
	}
	if r.Lo.Finite() {
		s.Hi = scale.AddHi(scale.Floor(w.Lo), -r.Lo)
	}
	if !r.moves() || s.Empty() {
		return nil
	}
	return timeline{s}
}

// byPoints proves F in P by points at which F holds. It returns the times that are left without one.
func (x *explainer) byPoints(f *term, r reach, s sweep) (steps []*step, left timeline, blocked bool) {
	reached := x.points(r, s.over)
	if len(reached) == 0 {
		return nil, s.over, false
	}
	held := x.someTimes(f, hull(reached), s.name == "")
	for held = meet(held, reached); ; blocked = true {
		witnesses := x.witnesses(held, r, s.over)
		steps, stuck := x.throughout(f, witnesses, x.lagOf(r, s))
		if len(stuck) == 0 {
			return steps, minus(s.over, x.reaching(r, s.over, witnesses)), blocked
		}
		// Near a point that leads round in a circle, others are likely to. So the whole stretch is tried, for the part that does not.
		around := meet(held, timeline{held.From(stuck[0].Lo)[0]})
		if _, more := x.throughout(f, around, x.lagOf(r, s)); len(more) > 0 {
			stuck = union(stuck, more)
		}
		held = minus(held, stuck)
	}
}

// someTimes is like when. If one point will do and there may be no last, it looks no further than it must.
func (x *explainer) someTimes(f *term, s lattice.Span, oneWillDo bool) timeline {
	if oneWillDo && x.mayBeEndless() && s.Lo.Finite() != s.Hi.Finite() {
		for width := 64 * x.line.Scale.Unit(); width < x.line.Scale.Limit()/64; width *= 64 {
			near := s
			if near.Lo.Finite() {
				near.Hi = near.Lo + width
			} else {
				near.Lo = near.Hi - width
			}
			if held, ok := x.when(f, near); len(held) > 0 || !ok {
				return held
			}
		}
	}
	held, _ := x.when(f, s)
	return held
}

// witnesses returns few of the points held, so that r has one of them at each of the times at which it has any.
func (x *explainer) witnesses(held timeline, r reach, times timeline) (chosen timeline) {
	if times = x.reaching(r, times, held); len(times) == 0 {
		return nil
	}
	// One point may serve all the times.
	serving := held
	for _, end := range [...]lattice.Time{times[0].Lo, hull(times).Hi} {
		if end.Finite() {
			serving = meet(serving, x.points(r, timeline{{Lo: end, Hi: end}}))
		}
	}
	for _, s := range serving[:min(len(serving), 1)] {
		if t, ok := x.pointIn(s, false); ok && len(minus(times, x.reaching(r, times, timeline{{Lo: t, Hi: t}}))) == 0 {
			return timeline{{Lo: t, Hi: t}}
		}
	}
	// Or else the latest stretch that serves the first of them goes furthest.
	for len(times) > 0 && len(held) > 0 {
		first := times[0].Lo
		for len(held) > 1 && x.sum(held[1], mirror(r.Span)).Lo <= first {
			held = held[1:]
		}
		stretch := meet(held[:1], x.points(r, times[:1]))
		chosen, times = union(chosen, stretch), minus(times, x.reaching(r, times, stretch))
		if len(stretch) == 0 || len(times) > 0 && times[0].Lo == first {
			held = held[1:]
		}
	}
	return chosen
}
