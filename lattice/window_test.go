package lattice

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// A place is an end of a window in thirds of a fine time, so that a lean is one third.
type place int

const (
	infinitePlace place = 1 << 20
	// Anchors are tried this far out, well beyond the periods that are asked about.
	farthest fine = 120
)

// A window is one of a family's, or a period that may cover one.
type window struct{ start, end place }

func (w window) covers(v window) bool { return w.start <= v.start && v.end <= w.end }

func placeOf(anchor fine, e Edge) place {
	if !e.Offset.Finite() {
		return place(e.Offset/Inf) * infinitePlace
	}
	return 3*place(anchor+4*fine(e.Offset)) + place(e.Lean)
}

func windowOf(s Scale, period Span) window {
	lo, hi := s.Floor(period.Lo), s.Ceil(period.Hi)
	return window{placeOf(0, Edge{lo, int(period.Lo - lo)}), placeOf(0, Edge{hi, int(period.Hi - hi)})}
}

// listWindows returns the windows of families. One at the limit of the line is put at farthest.
func listWindows(s Scale, families []Family) (windows []window) {
	for _, f := range families {
		anchors := f.Anchors
		if anchors.Lo == anchors.Hi {
			at := min(max(anchors.Lo, Time(-farthest/4)), Time(farthest/4))
			anchors = Span{at, at}
		}
		for at := -farthest; at <= farthest; at += fineStep(s) {
			if has(s, anchors, at) {
				windows = append(windows, window{placeOf(at, f.Start), placeOf(at, f.End)})
			}
		}
	}
	return windows
}

// definedWindows lists, straight from the definition, the narrowest window of x for each start.
func definedWindows(s Scale, x Extremes) (windows []window) {
	var lean window
	if x.OpenStart {
		lean.start = 1
	}
	if x.OpenEnd {
		lean.end = -1
	}
	end := -farthest
	for end <= farthest && !atMost(s, -end, -x.EarliestEnd) {
		end += fineStep(s)
	}
	finish := func(start place) {
		if x.EarliestEnd == Inf {
			windows = append(windows, window{start, infinitePlace})
		} else {
			windows = append(windows, window{start, 3*place(end) + lean.end})
		}
	}
	finish(-infinitePlace)
	for start := -farthest; start <= farthest && atMost(s, start, x.LatestStart); start += fineStep(s) {
		for !atMost(s, start-end, -x.LeastWidth) {
			end += fineStep(s)
		}
		finish(3*place(start) + lean.start)
	}
	return windows
}

// compareCovers fails unless the same periods cover a window of got and one of want.
// Their ends lie on the ticks, so that finer windows fit between any two.
func compareCovers(t *rapid.T, s Scale, got, want []window) {
	starts, ends := []place{-infinitePlace}, []place{infinitePlace}
	for tick := place(-14); tick <= 14; tick++ {
		if starts, ends = append(starts, 12*tick), append(ends, 12*tick); s.IsDense() {
			starts, ends = append(starts, 12*tick+1), append(ends, 12*tick-1)
		}
	}
	earliestEnd := func(windows []window, start place) place {
		end := 2 * infinitePlace
		for _, w := range windows {
			if w.start >= start {
				end = min(end, w.end)
			}
		}
		return end
	}
	for _, start := range starts {
		a, b := earliestEnd(got, start), earliestEnd(want, start)
		for _, end := range ends {
			if (a <= end) != (b <= end) {
				t.Fatalf("does [%d,%d], in twelfths of a tick, cover a window? got %v", start, end, a <= end)
			}
		}
	}
}

func drawExtremes(t *rapid.T, s Scale) Extremes {
	x := Extremes{LatestStart: drawTicks(t, -6, 6), EarliestEnd: drawTicks(t, -6, 6), LeastWidth: drawTicks(t, 0, 6)}
	x.LatestStart = rapid.SampledFrom([]Time{x.LatestStart, x.LatestStart, x.LatestStart, Far, -Inf}).Draw(t, "start")
	x.EarliestEnd = rapid.SampledFrom([]Time{x.EarliestEnd, x.EarliestEnd, x.EarliestEnd, -Far, Inf}).Draw(t, "end")
	if s.IsDense() {
		x.OpenStart, x.OpenEnd = rapid.Bool().Draw(t, "open start"), rapid.Bool().Draw(t, "open end")
	}
	if x.OpenStart || x.OpenEnd {
		x.LeastWidth = max(x.LeastWidth, 1) // a window has a point
	}
	return x
}

func drawBounds(t *rapid.T) Span {
	lo := drawTicks(t, -8, 4)
	bounds := Span{lo, drawTicks(t, lo, 8)}
	return rapid.SampledFrom([]Span{bounds, {bounds.Lo, Inf}, {-Inf, bounds.Hi}, Always()}).Draw(t, "bounds")
}

func TestFamiliesAgreeWithTheirExtremes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScale(t)
		x := drawExtremes(t, s)
		families := s.AppendFamilies(nil, x, Always())
		t.Logf("%+v gives %v", x, families)
		compareCovers(t, s, listWindows(s, families), definedWindows(s, x))
	})
}

func TestFamiliesAreClipped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScale(t)
		x, bounds := drawExtremes(t, s), drawBounds(t)
		var want []window
		line := windowOf(s, bounds)
		for _, w := range listWindows(s, s.AppendFamilies(nil, x, Always())) {
			if w = (window{max(w.start, line.start), min(w.end, line.end)}); w.start <= w.end {
				want = append(want, w)
			}
		}
		families := s.AppendFamilies(nil, x, bounds)
		t.Logf("%+v in %v gives %v", x, bounds, families)
		got := listWindows(s, families)
		if slices.ContainsFunc(got, func(w window) bool { return !line.covers(w) }) {
			t.Fatal("a window sticks out")
		}
		compareCovers(t, s, got, want)
	})
}

func TestNarrowestCoverNoOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, bounds := drawScale(t), drawBounds(t)
		var families []Family
		for range rapid.IntRange(1, 5).Draw(t, "count") {
			families = s.AppendFamilies(families, drawExtremes(t, s), bounds)
		}
		narrowest := s.Narrowest(slices.Clone(families))
		t.Logf("%v gives %v", families, narrowest)
		all, got := listWindows(s, families), listWindows(s, narrowest)
		compareCovers(t, s, got, all)
		for i, w := range got {
			if slices.ContainsFunc(got[:i], w.covers) || slices.ContainsFunc(got[i+1:], w.covers) {
				t.Fatalf("%v, in twelfths of a tick, covers another", w)
			}
		}
	})
}

func TestSingleWindowsComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, w, bounds := drawScale(t), drawSpan(t), drawBounds(t)
		if w.Empty() {
			return
		}
		var got, want []Span
		for _, f := range s.Narrowest(s.AppendFamilies(nil, s.Extremes(w), bounds)) {
			if got = append(got, s.Window(f, f.Anchors.Lo)); !f.Attained() || f.Anchors.Lo != f.Anchors.Hi {
				t.Fatalf("%v gives the family %v", w, f)
			}
		}
		if clipped := w.Meet(bounds); !clipped.Empty() {
			want = append(want, clipped)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%v in %v gives %v", w, bounds, got)
		}
	})
}
