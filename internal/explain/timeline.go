package explain

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

type timeline = lattice.Timeline

// once stands for the times of what has none, so that one mechanism covers both.
func once() timeline { return timeline{{}} }

func meet(a, b timeline) (both timeline) {
	for _, s := range a {
		for _, t := range b.From(s.Lo) {
			if t.Lo > s.Hi {
				break
			}
			both = append(both, s.Meet(t))
		}
	}
	return both
}

func minus(a, b timeline) (rest timeline) {
	for _, s := range a {
		rest = b.AppendGaps(rest, s)
	}
	return rest
}

func union(a, b timeline) timeline { return a.AppendUnion(nil, b) }

func hull(t timeline) lattice.Span { return lattice.Span{Lo: t[0].Lo, Hi: t[len(t)-1].Hi} }

func mirror(s lattice.Span) lattice.Span { return lattice.Span{Lo: -s.Hi, Hi: -s.Lo} }

func mirrored(t timeline) timeline {
	all := make(timeline, len(t))
	for i, s := range t {
		all[len(t)-1-i] = mirror(s)
	}
	return all
}

// size returns roughly the number of ticks in t.
func size(t timeline) (ticks float64) {
	for _, s := range t {
		ticks += float64(s.Hi) - float64(s.Lo) + 1
	}
	return ticks
}

func (x *explainer) sum(a, b lattice.Span) lattice.Span {
	return lattice.Span{Lo: x.line.Scale.AddLo(a.Lo, b.Lo), Hi: x.line.Scale.AddHi(a.Hi, b.Hi)}
}

// moved returns the points of t, moved by each distance in by.
func (x *explainer) moved(t timeline, by lattice.Span) timeline {
	spans := slices.Clone(t)
	for i, s := range spans {
		spans[i] = x.sum(s, by)
	}
	return lattice.Join(spans)
}

// onlyPoint returns the point of t, if it has just one.
func (x *explainer) onlyPoint(t timeline) (lattice.Time, bool) {
	if len(t) != 1 {
		return 0, false
	}
	return t[0].Lo, t[0].Lo == t[0].Hi && !x.line.Scale.IsOpen(t[0].Lo)
}

// pointIn returns a point of s that can be written, as late as it can be or else as early.
func (x *explainer) pointIn(s lattice.Span, late bool) (lattice.Time, bool) {
	if late {
		t, ok := x.pointIn(mirror(s), false)
		return -t, ok
	}
	scale := x.line.Scale
	switch {
	case !s.Lo.Finite() && !s.Hi.Finite():
		return 0, true
	case !s.Lo.Finite():
		return x.pointIn(lattice.Span{Lo: s.Hi - 1, Hi: s.Hi}, true)
	case !scale.IsOpen(s.Lo):
		return s.Lo, true
	}
	// Next to an open end, a round number is easier to read than the nearest.
	for step := scale.Unit(); step >= 2; step /= 10 {
		if t := s.Lo + step - (s.Lo%step+step)%step; t <= s.Hi {
			return t, true
		}
	}
	return 0, false
}
