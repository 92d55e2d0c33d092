package lint

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// All numbers are read on the dense scale, whatever the line, since a variable
// that is not a time may be any number. One that does not fit is left alone.
const numbers = lattice.Dense

// A timeLine gives the program's literals their values.
type timeLine struct {
	lattice.Line
	program *annot.Program
}

func (l timeLine) isBounded() bool { return l.Bounds.Lo.Finite() || l.Bounds.Hi.Finite() }

// advice ends a sentence about what is outside the line.
func (l timeLine) advice() string {
	return "the time line, " + string(l.AppendSpan(nil, l.Bounds)) + "; correct the time, or widen the bounds in :- time"
}

// number returns a time of the line as a number.
func (l timeLine) number(t lattice.Time) (lattice.Time, bool) {
	if l.Scale.IsDense() {
		return t, t.Finite()
	}
	return whole(int64(t))
}

func whole(n int64) (lattice.Time, bool) {
	limit := int64(numbers.Limit() / numbers.Unit())
	return lattice.Time(n) * numbers.Unit(), -limit <= n && n <= limit
}

// literal returns the value of a number, a date or a duration.
func (l timeLine) literal(t *term) (lattice.Time, bool) {
	if t.IsCallable() {
		return 0, false
	}
	switch value := l.program.Literal(t); value.Kind {
	case annot.Int:
		return whole(value.Int)
	case annot.Instant:
		return l.number(lattice.Time(value.Int))
	default:
		ticks, err := numbers.ParseDecimal(value.Name)
		return ticks, err == nil
	}
}

// A sum is a constant, plus some variables, minus others.
type sum struct {
	plus, minus []variable
	constant    lattice.Time
}

// maxSummands is more variables than a sum that tells anything has.
const maxSummands = 6

// difference returns a-b, if both are sums and differences of literals and variables.
func (l timeLine) difference(a, b *term) (s sum, ok bool) {
	ok = l.add(&s, a, 1) && l.add(&s, b, -1)
	return s, ok
}

func (l timeLine) add(s *sum, t *term, sign lattice.Time) bool {
	switch {
	case isVariable(t):
		same, opposite := &s.plus, &s.minus
		if sign < 0 {
			same, opposite = opposite, same
		}
		if i := slices.Index(*opposite, annot.VariableOf(t)); i >= 0 {
			*opposite = slices.Delete(*opposite, i, i+1)
		} else {
			*same = append(*same, annot.VariableOf(t))
		}
		return len(*same) <= maxSummands
	case t.Is("+", 2):
		return l.add(s, t.Args[0], sign) && l.add(s, t.Args[1], sign)
	case t.Is("-", 2):
		return l.add(s, t.Args[0], sign) && l.add(s, t.Args[1], -sign)
	case t.Is("-", 1):
		return l.add(s, t.Args[0], -sign)
	}
	value, ok := l.literal(t)
	s.constant = numbers.AddHi(s.constant, sign*value)
	return ok && s.constant.Finite() && numbers.InRange(s.constant)
}

// A limit says that a sum is at most 0, or less if it is strict.
type limit struct {
	sum
	strict bool
}

func (m limit) isFalse() bool {
	return len(m.plus)+len(m.minus) == 0 && (m.constant > 0 || m.constant == 0 && m.strict)
}

// meeting returns the limits that say that p has a point within the bounds of the line.
func (l timeLine) meeting(p period) (limits []limit) {
	add := func(end *term, sign, bound lattice.Time, open bool) {
		value, ok := l.number(bound)
		if s := (sum{constant: -sign * value}); ok && l.add(&s, end, sign) {
			limits = append(limits, limit{s, open})
		}
	}
	add(p.start, 1, l.Scale.Ceil(l.Bounds.Hi), p.openStart)
	add(p.end, -1, l.Scale.Floor(l.Bounds.Lo), p.openEnd)
	return limits
}

// excludes reports whether the period of an atom's head is constant, and has no point within the bounds.
func (l timeLine) excludes(head, atom *term) bool {
	if !l.isBounded() || !head.IsAnnotated() || atom != head.Args[0] {
		return false
	}
	p, ok := periodOf(head)
	return ok && slices.ContainsFunc(l.meeting(p), limit.isFalse)
}
