package reference

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A state is a set of solutions: values for some variables, and a zone for the
// open times. It never changes. One whose zone is empty has failed, and every
// method leaves it so.
type state struct {
	bindings *binding
	times    []*variable // times[i] is dimension i+1
	zone     zone
}

type binding struct {
	variable *variable
	value    term
	next     *binding
}

func (s state) failed() bool { return s.zone.empty() }

// live returns those of the states that have not failed.
func live(states ...state) []state { return slices.DeleteFunc(states, state.failed) }

// onlyIf returns s, or a failed state.
func (s state) onlyIf(ok bool) state {
	if !ok {
		return state{}
	}
	return s
}

// within returns the states that have the bindings of s and the zones of r.
func (s state) within(r region) []state {
	states := make([]state, len(r))
	for i, z := range r {
		states[i] = state{s.bindings, s.times, z}
	}
	return states
}

// dim returns the dimension of v, which is 0 if v is not an open time.
func (s state) dim(v *variable) int { return slices.Index(s.times, v) + 1 }

// open makes the unbound variable v a time that ranges over all points.
func (s state) open(v *variable) state {
	return state{s.bindings, append(slices.Clip(s.times), v), s.zone.resize(s.zone.size + 1)}
}

func (s state) bind(v *variable, value term) state {
	s.bindings = &binding{v, value, s.bindings}
	return s
}

// walk follows the bindings of t until it is not a bound variable.
func (s state) walk(t term) term {
	if v, ok := t.(*variable); ok {
		for b := s.bindings; b != nil; b = b.next {
			if b.variable == v {
				return s.walk(b.value)
			}
		}
	}
	return t
}

// expand replaces all the bound variables in t.
func (s state) expand(t term) term {
	t = s.walk(t)
	if _, ok := t.(*compound); ok {
		return rewrite(t, s.expand)
	}
	return t
}

// resolve is expand, and also replaces each open time that has one value left.
func (s state) resolve(t term) term {
	switch t := s.walk(t).(type) {
	case *compound:
		return rewrite(t, s.resolve)
	case *variable:
		if dim := s.dim(t); dim > 0 {
			if r := s.zone.span(dim, 0); r.Lo == r.Hi && !s.zone.scale.IsOpen(r.Lo) {
				return arithmetic{scale: s.zone.scale}.time(r.Lo)
			}
		}
		return t
	default:
		return t
	}
}

func (s state) resolveAll(terms []term) []term { return rewriteAll(terms, s.resolve) }

// variables returns the distinct variables that are left in terms, apart by
// whether they are unbound or open times with several values.
func (s state) variables(terms ...term) (free, open []*variable) {
	for _, v := range leaves[*variable](s.resolveAll(terms)...) {
		switch {
		case slices.Contains(free, v) || slices.Contains(open, v):
		case s.dim(v) == 0:
			free = append(free, v)
		default:
			open = append(open, v)
		}
	}
	return free, open
}

// unknown returns the unbound variables that are left in terms.
func (s state) unknown(terms ...term) []*variable {
	free, _ := s.variables(terms...)
	return free
}

// leavesAlone reports whether the variables are all still unbound in s.
func (s state) leavesAlone(variables []*variable) bool {
	return !slices.ContainsFunc(variables, func(v *variable) bool { return s.walk(v) != v || s.dim(v) > 0 })
}

// unify makes a and b equal. On an open time that is a constraint.
func (s state) unify(a, b term) state {
	if a, b = s.walk(a), s.walk(b); s.failed() || a == b {
		return s
	}
	x, aVaries := a.(*variable)
	y, bVaries := b.(*variable)
	aFree, bFree := aVaries && s.dim(x) == 0, bVaries && s.dim(y) == 0
	switch {
	case aFree && (!bFree || x.age > y.age):
		// Terms are finite: X = f(X) has no solution.
		_, nested := b.(*compound)
		return s.bind(x, b).onlyIf(!nested || !slices.Contains(s.unknown(b), x))
	case bFree || bVaries && !aVaries:
		return s.unify(b, a)
	case aVaries && bVaries:
		return s.same(moment{base: x}, moment{base: y})
	case aVaries:
		ticks, ok := arithmetic{scale: s.zone.scale}.point(b)
		return s.onlyIf(ok).same(moment{base: x}, moment{offset: ticks})
	}
	if c, ok := a.(*compound); ok {
		if args, ok := argsOf(b, c.name, len(c.args)); ok {
			return s.unifyAll(c.args, args)
		}
	}
	return state{}
}

func (s state) unifyAll(as, bs []term) state {
	for i, a := range as {
		s = s.unify(a, bs[i])
	}
	return s
}

// A moment is a point or an end of a period: an open time, if any, plus a
// constant. Only a constant may be infinite.
type moment struct {
	base   *variable
	offset lattice.Time // never an odd tick of a dense line
	lean   int          // of an open end on a dense line: 1 just after, -1 just before
}

func (m moment) infinite() bool { return !m.offset.Finite() }

// leaning returns the moment just after m (1) or just before it (-1). On a
// discrete line that is the next point, and an infinite end is the same open or closed.
func (m moment) leaning(lean int, scale lattice.Scale) moment {
	switch {
	case m.infinite():
	case scale.IsDense():
		m.lean = lean
	default:
		m.offset = scale.AddHi(m.offset, lattice.Time(lean))
	}
	return m
}

// ordered requires a before b, or if not strict, a no later than b.
func (s state) ordered(a, b moment, strict bool) state {
	switch {
	case s.failed():
		return s
	case a.infinite() || b.infinite():
		return s.onlyIf(a.offset < b.offset || a.offset == b.offset && !strict)
	}
	bound := s.zone.scale.AddHi(b.offset, -a.offset)
	if a.lean > b.lean || a.lean == b.lean && strict {
		bound--
	}
	s.zone = s.zone.limit(s.dim(a.base), s.dim(b.base), bound)
	return s
}

func (s state) atMost(a, b moment) state { return s.ordered(a, b, false) }
func (s state) before(a, b moment) state { return s.ordered(a, b, true) }
func (s state) same(a, b moment) state   { return s.atMost(a, b).atMost(b, a) }

// rangeOf returns the ticks that the point m may be.
func (s state) rangeOf(m moment) lattice.Span {
	r := s.zone.span(s.dim(m.base), 0)
	return lattice.Span{Lo: s.zone.scale.AddLo(r.Lo, m.offset), Hi: s.zone.scale.AddHi(r.Hi, m.offset)}
}
