package plot

import "github.com/taclp/taclpc/lattice"

// A ruler maps the times of a view to the places from 0 to length.
type ruler struct {
	scale  lattice.Scale
	view   lattice.Span
	length float64
}

// pointWidth returns the width of a point, in ticks.
func (r ruler) pointWidth() float64 {
	if r.scale.IsDense() {
		return 0
	}
	return 1
}

// perTick returns the length of one tick.
func (r ruler) perTick() float64 { return r.length / (float64(r.view.Hi-r.view.Lo) + r.pointWidth()) }

// place returns the middle of the point t, which is in view.
func (r ruler) place(t lattice.Time) float64 {
	return (float64(t-r.view.Lo) + r.pointWidth()/2) * r.perTick()
}

// An ending says how a mark ends on one side.
type ending uint8

const (
	closed   ending = iota
	open            // the end itself is left out
	cut             // it lies beyond the view
	infinite        // there is none
)

// A mark is a span as it is drawn, or a crowd of spans that cannot be told apart.
type mark struct {
	span        lattice.Span // the hull, for a crowd
	count       int
	left, right float64
	start, end  ending
}

func (m mark) isPoint() bool {
	return m.span.Lo == m.span.Hi && m.start == closed
}

// marks returns what is in view of a lane. Spans that overlap make a crowd, and
// so do those that are narrower than grain and less than that apart.
func (r ruler) marks(l lane, grain float64) []mark {
	var marks []mark
	lastIsFine := false
	for _, s := range l.spans {
		if s.Meet(r.view).Empty() {
			continue
		}
		m := r.mark(s)
		isFine := m.right-m.left < grain
		if n := len(marks) - 1; n >= 0 && (s.Lo <= marks[n].span.Hi || isFine && lastIsFine && m.left-marks[n].right < grain) {
			count := marks[n].count
			marks[n] = r.mark(marks[n].span.Hull(s))
			marks[n].count += count
			continue
		}
		marks, lastIsFine = append(marks, m), isFine
	}
	return marks
}

func (r ruler) mark(s lattice.Span) mark {
	m := mark{span: s, count: 1, right: r.length}
	half := r.pointWidth() / 2 * r.perTick()
	if m.start = r.ending(s.Lo, s.Lo < r.view.Lo); m.start < cut {
		m.left = r.place(r.scale.Floor(s.Lo)) - half
	}
	if m.end = r.ending(s.Hi, s.Hi > r.view.Hi); m.end < cut {
		m.right = r.place(r.scale.Ceil(s.Hi)) + half
	}
	return m
}

func (r ruler) ending(t lattice.Time, beyond bool) ending {
	switch {
	case !t.Finite():
		return infinite
	case beyond:
		return cut
	case r.scale.IsOpen(t):
		return open
	}
	return closed
}
