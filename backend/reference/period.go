package reference

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A period is the points from lo to hi.
type period struct{ lo, hi moment }

// A bracketed is a period as it is written.
type bracketed struct {
	lo, hi         term
	openLo, openHi bool
}

// pointName wraps the T of "at T", so that an annotation holds only periods.
const pointName = "$point"

// brackets takes apart t, which has no bound variable left, if it is written as a period.
func brackets(t term) (bracketed, bool) {
	c, ok := t.(*compound)
	if !ok || len(c.args) != 2 {
		return bracketed{}, false
	}
	switch c.name {
	case frontend.OpenEnd:
		return bracketed{c.args[0], c.args[1], false, true}, true
	case frontend.OpenStart:
		return bracketed{c.args[0], c.args[1], true, false}, true
	case openBoth, ",":
		return bracketed{c.args[0], c.args[1], true, true}, true
	}
	if items, tail := unlist(t); len(items) == 2 && tail == emptyList {
		return bracketed{lo: items[0], hi: items[1]}, true
	}
	return bracketed{}, false
}

// term returns the one form of b as a value: infinite ends are closed.
func (b bracketed) term() term {
	switch openLo, openHi := b.openLo && infiniteSign(b.lo) == 0, b.openHi && infiniteSign(b.hi) == 0; {
	case openLo && openHi:
		return build(openBoth, b.lo, b.hi)
	case openLo:
		return build(frontend.OpenStart, b.lo, b.hi)
	case openHi:
		return build(frontend.OpenEnd, b.lo, b.hi)
	}
	return list([]term{b.lo, b.hi}, emptyList)
}

// periodOf returns the period of the ticks in span.
func periodOf(span lattice.Span, scale lattice.Scale) period {
	lo, hi := scale.Floor(span.Lo), scale.Ceil(span.Hi)
	return period{moment{offset: lo, lean: int(span.Lo - lo)}, moment{offset: hi, lean: int(span.Hi - hi)}}
}

// inhabited requires that p has a point.
func (s state) inhabited(p period) state {
	return s.onlyIf(p.lo.offset != lattice.Inf && p.hi.offset != -lattice.Inf).atMost(p.lo, p.hi)
}

// contains requires that outer reaches at least as far as inner on both sides.
func (s state) contains(outer, inner period) state {
	return s.atMost(outer.lo, inner.lo).atMost(inner.hi, outer.hi)
}

func single(m moment) period { return period{m, m} }

// finite replaces the infinite ends of p by the line's bounds, for which they stand.
func (e *engine) finite(p period) period {
	for _, end := range []*moment{&p.lo, &p.hi} {
		switch end.offset {
		case -lattice.Inf:
			*end = e.bounds.lo
		case lattice.Inf:
			*end = e.bounds.hi
		}
	}
	return p
}

// ranging returns the states in which the unbound v takes every value of its
// role. Infinite ends are cases of their own, since a zone holds only points.
func (e *engine) ranging(s state, v *variable, r role) []state {
	if r == periodRole {
		return e.periods(s, v)
	}
	point := s.open(v)
	if !v.hidden && !v.length && !v.computed {
		point = point.contains(e.bounds, single(moment{base: v}))
	}
	switch {
	case r == startRole && e.bounds.lo.infinite():
		return live(point, s.bind(v, -infinity))
	case r == endRole && e.bounds.hi.infinite():
		return live(point, s.bind(v, infinity))
	}
	return live(point)
}

// periods returns the states in which the unbound v is each period of the line.
func (e *engine) periods(s state, v *variable) []state {
	ends := func(lean int, bound moment) []moment {
		choices := []moment{{base: e.fresh()}}
		switch {
		case !e.scale.IsDense():
		case v.opens == nil:
			choices = append(choices, moment{base: e.fresh(), lean: lean})
		case v.opens[(1-lean)/2]:
			choices[0].lean = lean
		}
		if bound.infinite() {
			choices = append(choices, bound)
		}
		return choices
	}
	var states []state
	for _, lo := range ends(1, e.bounds.lo) {
		for _, hi := range ends(-1, e.bounds.hi) {
			p := period{lo, hi}
			opened := s
			for _, end := range []moment{lo, hi} {
				if end.base != nil {
					opened = opened.open(end.base)
				}
			}
			opened, value := e.periodValue(opened.inhabited(p).contains(e.bounds, p), p)
			states = append(states, opened.bind(v, value))
		}
	}
	return live(states...)
}

// pointValue returns m, without its lean, as a term of the state that it returns.
func (e *engine) pointValue(s state, m moment) (state, term) {
	switch {
	case m.base == nil:
		return s, e.time(m.offset)
	case m.offset == 0:
		return s, m.base
	}
	v := e.fresh()
	return s.open(v).same(moment{base: v, lean: m.lean}, m), v
}

// periodValue returns p as a term of the state that it returns.
func (e *engine) periodValue(s state, p period) (state, term) {
	s, lo := e.pointValue(s, p.lo)
	s, hi := e.pointValue(s, p.hi)
	return s, bracketed{lo, hi, p.lo.lean != 0, p.hi.lean != 0}.term()
}

// openPeriod returns the states in which the annotation t has no unbound variable.
func (e *engine) openPeriod(s state, t term, at setting) ([]state, error) {
	free := s.unknown(t)
	if len(free) == 0 {
		return []state{s}, nil
	}
	v, r := free[0], pointRole
	if v.supplied && at.liberty < mayOpen || at.nested && at.liberty < mayGuess {
		return nil, unbound(v)
	}
	if t = s.expand(t); t == v {
		r = periodRole
	} else if b, ok := brackets(t); ok && v.role != pointRole {
		r = endRole
		if slices.Contains(s.unknown(b.lo), v) {
			r = startRole
		}
	}
	return each(e.ranging(s, v, r), func(s state) ([]state, error) { return e.openPeriod(s, t, at) })
}

// readPeriod evaluates an annotation that has no unbound variable. In a nested
// setting its ends are distances from now. It leaves infinite ends as they are.
func (e *engine) readPeriod(s state, t term, at setting) (period, error) {
	t = s.walk(t)
	b, ok := brackets(t)
	if point, isPoint := argsOf(t, pointName, 1); isPoint {
		b = bracketed{lo: point[0], hi: point[0]}
	} else if !ok {
		if b, ok = brackets(s.expand(t)); !ok {
			return period{}, mistake("%s is not a period", e.plain(s.resolve(t)))
		}
	}
	lo, err := e.readMoment(s, b.lo, at)
	if err != nil {
		return period{}, err
	}
	hi, err := e.readMoment(s, b.hi, at)
	if b.openLo {
		lo = lo.leaning(1, e.scale)
	}
	if b.openHi {
		hi = hi.leaning(-1, e.scale)
	}
	return period{lo, hi}, err
}

// readMoment evaluates one end of a period.
func (e *engine) readMoment(s state, t term, at setting) (moment, error) {
	if at.nested && !slices.ContainsFunc(leaves[*variable](t), func(v *variable) bool { return v.absolute }) {
		if months, isStep := argsOf(t, monthsName, 1); isStep {
			s, now := e.pointValue(s, at.now)
			if s.needValues(now) != nil {
				return moment{}, unsupported("a step in months from a time that has several values, in a nested annotation")
			}
			return e.moment(s, build("date_add", now, months[0], atom("month")))
		}
		base := e.time(0)
		if at.now.base != nil {
			base = at.now.base
		}
		m, err := e.moment(s, build("+", base, t))
		m.offset = e.scale.AddHi(m.offset, at.now.offset)
		return m, err
	}
	return e.moment(s, t)
}

// eachPeriod calls f with each state in which the annotation t is a period with
// a point in it: "a goal on an empty period fails".
func (e *engine) eachPeriod(s state, t term, at setting, f func(state, period) ([]state, error)) ([]state, error) {
	opened, err := e.openPeriod(s, t, at)
	if err != nil {
		return nil, err
	}
	return each(opened, func(s state) ([]state, error) {
		p, err := e.readPeriod(s, t, at)
		if err != nil {
			return nil, err
		}
		p = e.finite(p)
		if s = s.inhabited(p); s.failed() {
			return nil, nil
		}
		return f(s, p)
	})
}
