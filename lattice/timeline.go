package lattice

import (
	"cmp"
	"slices"
)

// A Span is a period: the ticks from Lo to Hi, both included.
type Span struct{ Lo, Hi Time }

// Always returns the period of all points.
func Always() Span { return Span{-Inf, Inf} }

// Empty reports whether s has no point.
func (s Span) Empty() bool { return s.Lo > s.Hi || s.Lo >= Far || s.Hi <= -Far }

// Covers reports whether s reaches at least as far as t on both sides.
func (s Span) Covers(t Span) bool { return s.Lo <= t.Lo && t.Hi <= s.Hi }

// Meet returns the points that s and t share.
func (s Span) Meet(t Span) Span { return Span{max(s.Lo, t.Lo), min(s.Hi, t.Hi)} }

// Hull returns the shortest period that covers s and t.
func (s Span) Hull(t Span) Span { return Span{min(s.Lo, t.Lo), max(s.Hi, t.Hi)} }

// Period turns the range of a variable into the period of the same points:
// where the range has no finite bound, the period is infinite.
func (s Span) Period() Span {
	if s.Lo == -Far {
		s.Lo = -Inf
	}
	if s.Hi == Far {
		s.Hi = Inf
	}
	return s
}

// Reaches reports whether no point lies between the end of s and start.
func (s Span) Reaches(start Time) bool { return start <= s.Hi || start-1 == s.Hi }

// A Timeline is a set of points, held as its longest periods in order of time.
type Timeline []Span

// Join returns the timeline of the points in spans, which it overwrites.
func Join(spans []Span) Timeline {
	if len(spans) > 16 {
		slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Lo, b.Lo) })
	} else {
		for i := 1; i < len(spans); i++ {
			s, j := spans[i], i
			for ; j > 0 && spans[j-1].Lo > s.Lo; j-- {
				spans[j] = spans[j-1]
			}
			spans[j] = s
		}
	}
	joined := Timeline(spans[:0])
	for _, s := range spans {
		if !s.Empty() {
			joined = joined.Extend(s)
		}
	}
	return joined
}

// Extend adds s, which starts no earlier than any period of t.
func (t Timeline) Extend(s Span) Timeline {
	if n := len(t); n > 0 && t[n-1].Reaches(s.Lo) {
		t[n-1].Hi = max(t[n-1].Hi, s.Hi)
		return t
	}
	return append(t, s)
}

// From returns the periods of t that end at or after at.
func (t Timeline) From(at Time) Timeline {
	lo, hi := 0, len(t)
	for lo < hi {
		if mid := int(uint(lo+hi) >> 1); t[mid].Hi < at {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return t[lo:]
}

// Covers reports whether t has every point of s.
func (t Timeline) Covers(s Span) bool {
	rest := t.From(s.Hi)
	return len(rest) > 0 && rest[0].Lo <= s.Lo
}

// AppendGaps appends to gaps the longest periods inside s that t has no point of.
func (t Timeline) AppendGaps(gaps Timeline, s Span) Timeline {
	for _, held := range t.From(s.Lo) {
		if held.Lo > s.Hi {
			break
		}
		if held.Lo > s.Lo {
			gaps = append(gaps, Span{s.Lo, held.Lo - 1})
		}
		if held.Hi >= s.Hi {
			return gaps
		}
		s.Lo = held.Hi + 1
	}
	return append(gaps, s)
}

// AppendUnion appends to union the longest periods of the points in t or u.
func (t Timeline) AppendUnion(union, u Timeline) Timeline {
	for len(t) > 0 || len(u) > 0 {
		if len(u) == 0 || len(t) > 0 && t[0].Lo <= u[0].Lo {
			union, t = union.Extend(t[0]), t[1:]
		} else {
			union, u = union.Extend(u[0]), u[1:]
		}
	}
	return union
}
