package runtime

import (
	"errors"
	"math"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file converts between values and ticks.

// Time returns the time that the value t stands for in an annotation.
func (r *Run) Time(site int, t Term) lattice.Time {
	if t.IsSmall() && r.Symbols.Scale == lattice.Discrete {
		return lattice.Time(t.Small())
	}
	return r.engine.time(site, r.engine.number(site, term.View{Symbols: r.Symbols}, t))
}

func (e *Engine) time(site int, n term.Number) lattice.Time {
	switch {
	case n.Infinite() && n.F > 0:
		return e.line.Scale.Ceil(e.line.Bounds.Hi)
	case n.Infinite():
		return e.line.Scale.Floor(e.line.Bounds.Lo)
	case n.Kind != term.KindInstant && e.line.Scale.IsCalendar():
		e.fail(site, "%s is a number, where a date is needed", e.Format(e.Symbols.Term(n)))
	}
	return e.ticks(site, n)
}

func (e *Engine) ticks(site int, n term.Number) lattice.Time {
	t, err := n.Ticks(e.line.Scale)
	if err != nil {
		e.fail(site, "%s %v", e.Format(e.Symbols.Term(n)), err)
	}
	return t
}

// IsTime reports whether the value t may be that of a variable that ranges over the line.
func (r *Run) IsTime(t Term) bool {
	_, isNumber := r.Symbols.Number(t)
	return isNumber
}

// Ticks returns the time that such a value is.
func (r *Run) Ticks(site int, t Term) lattice.Time {
	at, _ := r.engine.timeValue(site, t)
	return at
}

// Ends returns, as one row, the start of the period t, its lean, its end and the lean of that.
func (r *Run) Ends(site int, t Term) []Term {
	p, isPeriod := periodOf(term.View{Symbols: r.Symbols}, t)
	if !isPeriod {
		r.engine.fail(site, "%s is not a period", r.engine.Format(t))
	}
	for i := 0; i < len(p); i += 2 {
		if p[i] = r.Number(site, p[i]); !r.Symbols.Scale.IsDense() {
			p[i], p[i+1] = r.Apply(site, term.Add, p[i], p[i+1]), term.Small(0)
		}
	}
	return p[:]
}

// Period returns the period that has such ends.
func (r *Run) Period(start, startLean, end, endLean Term) Term {
	s := r.Symbols
	if functor := periodFunctor(startLean, endLean); functor != term.Cons {
		return s.Compound(functor, start, end)
	}
	return s.Compound(term.Cons, start, s.Compound(term.Cons, end, term.Nil))
}

// Distance returns the distance that the value t stands for in an annotation.
func (r *Run) Distance(site int, t Term) lattice.Time {
	if t.IsSmall() && !r.Symbols.Scale.IsDense() {
		return lattice.Time(t.Small())
	}
	n := r.engine.number(site, term.View{Symbols: r.Symbols}, t)
	if n.Kind == term.KindInstant {
		r.engine.fail(site, "%s is a date, where a duration is needed", r.engine.Format(t))
	}
	return r.engine.ticks(site, n)
}

// AtMost returns the upper bound that the comparison x =< t, or x < t if strict,
// sets to a time x, or to a difference of times.
func (r *Run) AtMost(site int, t Term, strict, difference bool) lattice.Time {
	n := r.engine.operand(site, t, difference)
	return r.engine.upperBound(site, n, strict)
}

// AtLeast is like AtMost for x >= t and x > t.
func (r *Run) AtLeast(site int, t Term, strict, difference bool) lattice.Time {
	n := r.engine.operand(site, t, difference)
	n.I, n.F = -n.I, -n.F
	return -r.engine.upperBound(site, n, strict)
}

func (e *Engine) operand(site int, t Term, difference bool) term.Number {
	n := e.number(site, term.View{Symbols: e.Symbols}, t)
	if e.line.Scale.IsCalendar() && !n.Infinite() && n.Kind == term.KindInstant == difference {
		e.fail(site, "this compares a date with a number")
	}
	return n
}

// upperBound returns the greatest tick that is at most n, or below n if strict.
func (e *Engine) upperBound(site int, n term.Number, strict bool) lattice.Time {
	scale := e.line.Scale
	t, err := n.Ticks(scale)
	switch {
	case errors.Is(err, lattice.ErrTooFine) && !scale.IsDense():
		return e.ticks(site, term.IntNumber(int64(math.Floor(n.F))))
	case err != nil:
		return e.ticks(site, n)
	case strict:
		return scale.Below(t)
	}
	return t
}

// Value returns the value of a time.
func (r *Run) Value(site int, t lattice.Time) Term { return r.engine.value(site, t) }

func (e *Engine) value(site int, t lattice.Time) Term {
	if !e.line.Scale.InRange(t) {
		e.failRange(site)
	}
	return e.Symbols.Time(t)
}

// Points returns how many values a time has from lo to hi. It is an error if there is no end to them.
func (r *Run) Points(site int, name string, lo, hi lattice.Time) lattice.Time {
	n := r.engine.points(site, name, lattice.Span{Lo: lo, Hi: hi})
	r.spend(int(min(n, 1<<20)))
	return n
}

// Step is called for each of the points, so that a long loop can be stopped.
func (r *Run) Step() { r.spend(0) }

func (e *Engine) points(site int, name string, s lattice.Span) lattice.Time {
	scale := e.line.Scale
	switch e.checkForesight(s); {
	case s.Lo == s.Hi && !scale.IsOpen(s.Lo):
		return 1
	case scale.IsDense() || !s.Lo.Finite() || !s.Hi.Finite():
		e.fail(site, "%s has infinitely many values here, %s, and this goal needs one at a time; "+
			"to get the ends of a longest period, use maximal(... th [S,E])", name, e.line.AppendSpan(nil, s.Period()))
	case !scale.InRange(s.Lo) || !scale.InRange(s.Hi):
		e.failRange(site)
	}
	return s.Hi - s.Lo + 1
}
