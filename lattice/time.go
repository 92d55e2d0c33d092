// Package lattice is the algebra of annotations: periods, timelines, windows
// and grades.
//
// Every time line is counted in ticks of one integer type, [Time]. On a
// discrete line a tick is a point. On a dense line the even ticks are the
// multiples of a millionth, and each odd tick stands for the open stretch
// between its neighbours. So an open end is the odd tick just inside it, every
// period is a closed [Span] of ticks, and order, join, meet and complement are
// the same on all lines. Only addition has to know the [Scale].
package lattice

import "math"

// A Time is a point, an end of a period, or a distance, in ticks.
type Time int64

// The times beyond all finite ones. Each has a negative twin, and adding a
// finite time leaves it as it is.
const (
	// Inf is the end of a period that never ends. It is not a point.
	Inf Time = math.MaxInt64
	// Far is the upper bound "before Inf": all points, but not Inf itself.
	Far = Inf - 1
	// Overflow is a sum too great to hold. No line has it in range.
	Overflow = Far - 1
)

// Finite reports whether t is neither infinite nor the bound next to infinity.
func (t Time) Finite() bool { return -Far < t && t < Far }

// A Scale is a model of time.
type Scale uint8

// The scales.
const (
	Discrete Scale = iota // integers
	Dense                 // a continuum, with constants of six decimal places
	Date                  // days from 1970-01-01
	DateTime              // dense seconds from 1970-01-01T00:00:00Z
)

// Million is the number of steps into which dense constants divide a unit.
const Million = 1_000_000

// IsDense reports whether there is a point between any two.
func (s Scale) IsDense() bool { return s&1 != 0 }

// IsCalendar reports whether times are dates rather than numbers.
func (s Scale) IsCalendar() bool { return s >= Date }

// String returns the name that the time directive gives the scale.
func (s Scale) String() string { return [...]string{"discrete", "dense", "date", "datetime"}[s] }

// Unit returns the number of ticks in a distance of 1.
func (s Scale) Unit() Time {
	if s.IsDense() {
		return 2 * Million
	}
	return 1
}

// Limit returns the greatest finite time or distance.
func (s Scale) Limit() Time {
	return [...]Time{Discrete: 4e18, Dense: 1e12 * 2 * Million, Date: 1e10, DateTime: 1e12 * 2 * Million}[s]
}

// InRange reports whether t is infinite or within the scale's limits.
func (s Scale) InRange(t Time) bool { return -s.Limit() <= t && t <= s.Limit() || !t.Finite() }

// IsOpen reports whether t, as an end or a bound, leaves its value out.
func (s Scale) IsOpen(t Time) bool { return t&Time(s&1) != 0 && t.Finite() }

// AddHi adds two upper bounds. The sum is strict if either is.
func (s Scale) AddHi(a, b Time) Time {
	if uint64(a+1<<61)|uint64(b+1<<61) < 1<<62 {
		return a + b + a&b&Time(s&1)
	}
	return s.addWide(a, b)
}

// AddLo adds two lower bounds. The sum is strict if either is.
func (s Scale) AddLo(a, b Time) Time { return -s.AddHi(-a, -b) }

// addWide is AddHi where the sum may not fit. Of two opposite infinities the
// positive one wins, since an upper bound that is too high loses nothing.
func (s Scale) addWide(a, b Time) Time {
	lo, hi := min(a, b), max(a, b)
	switch {
	case hi >= Overflow && hi >= -lo:
		return hi
	case lo <= -Overflow:
		return lo
	case lo > 0 && hi >= Overflow-lo:
		return Overflow
	case hi < 0 && lo <= -Overflow-hi:
		return -Overflow
	}
	return a + b + a&b&Time(s&1)
}

// Below returns the upper bound "less than t", where t is a value or an upper bound.
func (s Scale) Below(t Time) Time {
	switch {
	case t >= Far:
		return Far
	case t <= -Overflow || t == Overflow || s.IsOpen(t):
		return t
	}
	return t - 1
}

// Above returns the lower bound "greater than t", where t is a value or a lower bound.
func (s Scale) Above(t Time) Time { return -s.Below(-t) }

// Floor returns the value of the start t, whether it is open or closed.
func (s Scale) Floor(t Time) Time {
	if s.IsOpen(t) {
		return t - 1
	}
	return t
}

// Ceil returns the value of the end t, whether it is open or closed.
func (s Scale) Ceil(t Time) Time { return -s.Floor(-t) }

// Slack returns the upper bound on x-y that says x+a <= y+b, or x+a < y+b if
// strict. An infinite end is the same open or closed, and is no later than itself.
func (s Scale) Slack(a, b Time, strict bool) Time {
	slack := s.AddHi(b, -a)
	if strict && slack.Finite() {
		return s.Below(slack)
	}
	return slack
}

// Lean returns the tick in which an end lies that has the bound t and leans to one side.
func (s Scale) Lean(t, lean Time) Time {
	if s.IsOpen(t) || t >= Overflow || t <= -Overflow {
		return t
	}
	return t + min(max(lean, -1), 1)
}

// AdmitLo returns the lower bound on an end that leans as given and lies at or after the tick lo.
func (s Scale) AdmitLo(lo, lean Time) Time {
	if lean > 0 {
		return s.Floor(lo)
	}
	return s.Lean(lo, -lean)
}

// AdmitHi returns the upper bound on an end that leans as given and lies at or before the tick hi.
func (s Scale) AdmitHi(hi, lean Time) Time { return -s.AdmitLo(-hi, -lean) }

// LeanLo returns the first tick of the periods whose start has the lower bound t and leans as given.
func (s Scale) LeanLo(t Time, lean int) Time {
	if lean > 0 && t.Finite() {
		return s.Above(t)
	}
	return t
}

// LeanHi returns the last tick of the periods whose end has the upper bound t and leans as given.
func (s Scale) LeanHi(t Time, lean int) Time { return -s.LeanLo(-t, -lean) }
