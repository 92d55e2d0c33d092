package solver

import "github.com/taclp/taclpc/lattice"

// A Var is a time variable. Variables are numbered from 1 in order of creation.
type Var int32

// Zero is the variable whose value is always 0.
const Zero Var = 0

// A Constraint says that X - Y <= Max, in ticks. On a dense scale an odd Max is
// a strict bound.
//
// Between two variables, a Max of [lattice.Far] or more always holds, and one
// of -Far or less never does. Against [Zero] a constraint is a bound, and there
// the infinite values differ: {X, Zero, Far} says that X is not Inf,
// {X, Zero, -Inf} that X is -Inf, and {Zero, X, -Inf} that X is Inf.
type Constraint struct {
	X, Y Var
	Max  lattice.Time
}

// Not returns the constraint that holds just where c does not.
//
// The result is the same on every scale: the tick before -Max is the next
// integer on a discrete line, and has the opposite strictness on a dense one.
func (c Constraint) Not(lattice.Scale) Constraint { return c.not() }

func (c Constraint) not() Constraint {
	if holds, decided := c.trivial(); decided && holds {
		return Constraint{Max: -1}
	} else if decided {
		return Constraint{}
	}
	return Constraint{c.Y, c.X, -upperBound(c.Max) - 1}
}

func (c Constraint) isBound() bool { return c.X == Zero || c.Y == Zero }

// trivial reports whether c holds, if that does not depend on any value.
func (c Constraint) trivial() (holds, decided bool) {
	if c.X == c.Y || c.Max == lattice.Inf || !c.isBound() && !c.Max.Finite() {
		return c.Max >= 0, true
	}
	return false, false
}

// upperBound gives "before all points" its one spelling.
func upperBound(t lattice.Time) lattice.Time {
	if t <= -lattice.Far {
		return -lattice.Inf
	}
	return t
}

// isSingle reports whether the range r has just one value.
func isSingle(scale lattice.Scale, r lattice.Span) bool { return r.Lo == r.Hi && !scale.IsOpen(r.Lo) }

// boundOn returns the constraint that v, or on the lower side its negation, is at most limit.
func boundOn(s side, v Var, limit lattice.Time) Constraint {
	if s == lower {
		return Constraint{Zero, v, limit}
	}
	return Constraint{v, Zero, limit}
}
