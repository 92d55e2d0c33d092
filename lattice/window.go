package lattice

import (
	"cmp"
	"slices"
	"sort"
)

// An Edge is an end of a window, as a distance from the window's anchor. On a
// dense line it may lean by an infinitesimal: an open start leans by +1, and an
// open end by -1. An edge that leans outwards is a limit that no window reaches.
type Edge struct {
	Offset Time
	Lean   int
}

func (e Edge) compare(f Edge) int {
	return cmp.Or(cmp.Compare(e.Offset, f.Offset), cmp.Compare(e.Lean, f.Lean))
}

// A Family is a window that slides: for each point of Anchors, the one whose
// ends lie at Start and End from it. The anchor is the start, or the end if
// the start is infinite.
type Family struct {
	Anchors    Span
	Start, End Edge
}

// Extremes describe a convex set of windows [S,E]. Since a period that covers a
// window is a window too, they say all that there is to know about it. Each is
// a bound, which may be strict.
type Extremes struct {
	LatestStart, EarliestEnd, LeastWidth Time
	OpenStart, OpenEnd                   bool
}

// NewExtremes returns extremes whose ends lean as given.
func NewExtremes(latestStart, earliestEnd, leastWidth, startLean, endLean Time) Extremes {
	return Extremes{latestStart, earliestEnd, leastWidth, startLean > 0, endLean < 0}
}

// Extremes returns those of the single window w.
func (s Scale) Extremes(w Span) Extremes {
	return Extremes{LatestStart: s.Floor(w.Lo), EarliestEnd: s.Ceil(w.Hi), OpenStart: s.IsOpen(w.Lo), OpenEnd: s.IsOpen(w.Hi)}
}

// AppendFamilies appends the narrowest windows that x describes, clipped to bounds.
func (s Scale) AppendFamilies(families []Family, x Extremes, bounds Span) []Family {
	var start, end Edge
	if x.OpenStart {
		start.Lean = 1
	}
	if x.OpenEnd {
		end.Lean = -1
	}
	// An end that is only approached leans outwards, whatever its bracket.
	latest, earliest := Edge{s.Ceil(x.LatestStart), start.Lean}, Edge{s.Floor(x.EarliestEnd), end.Lean}
	if s.IsOpen(x.LatestStart) {
		latest.Lean = -1
	}
	if s.IsOpen(x.EarliestEnd) {
		earliest.Lean = 1
	}
	end.Offset = s.Floor(x.LeastWidth)
	if x.LatestStart == -Inf || x.EarliestEnd == Inf || s.AddLo(x.EarliestEnd, -x.LatestStart) >= x.LeastWidth {
		return s.appendSingle(families, latest, earliest, bounds)
	}
	// The ends of the slide stand apart where they are narrower than the rest.
	anchors := Span{s.AddLo(x.EarliestEnd, -end.Offset), x.LatestStart}.Period()
	if s.IsOpen(x.LeastWidth) {
		end.Lean = 1
		if !s.IsOpen(anchors.Lo) && anchors.Lo.Finite() {
			families = s.appendSingle(families, Edge{anchors.Lo, -1}, earliest, bounds)
		}
	}
	return s.appendSlide(families, Family{anchors, start, end}, bounds)
}

// appendSlide appends the windows of f that lie within bounds. Of those that
// a bound cuts, only the one cut shortest matters.
func (s Scale) appendSlide(families []Family, f Family, bounds Span) []Family {
	// These are the anchors whose windows end within bounds.
	ending := Span{s.AddLo(bounds.Lo, -f.End.Offset), s.AddHi(bounds.Hi, -f.End.Offset)}
	if f.End.Lean > 0 {
		ending = Span{s.Floor(ending.Lo), s.LeanHi(ending.Hi, -1)}
	} else {
		ending.Lo = s.LeanLo(ending.Lo, -f.End.Lean)
	}
	if early := f.Anchors.Meet(Span{ending.Lo, bounds.Lo - 1}); !early.Empty() {
		end := Edge{s.Floor(early.Lo) + f.End.Offset, f.End.Lean}
		if s.IsOpen(early.Lo) {
			end.Lean = 1
		}
		families = s.appendSingle(families, Edge{Offset: -Inf}, end, bounds)
	}
	if bounds.Hi.Finite() {
		if late := f.Anchors.Meet(Span{ending.Hi + 1, s.LeanHi(bounds.Hi, -f.Start.Lean)}); !late.Empty() {
			start := Edge{s.Ceil(late.Hi), f.Start.Lean}
			if s.IsOpen(late.Hi) {
				start.Lean = -1
			}
			families = s.appendSingle(families, start, Edge{Offset: Inf}, bounds)
		}
	}
	if f.Anchors = f.Anchors.Meet(Span{bounds.Lo, ending.Hi}); f.Anchors.Empty() {
		return families
	}
	return append(families, f)
}

// appendSingle appends the window between two edges that are measured from 0.
func (s Scale) appendSingle(families []Family, start, end Edge, bounds Span) []Family {
	if first := (Edge{s.Floor(bounds.Lo), int(bounds.Lo - s.Floor(bounds.Lo))}); start.compare(first) < 0 {
		start = first
	}
	if last := (Edge{s.Ceil(bounds.Hi), int(bounds.Hi - s.Ceil(bounds.Hi))}); end.compare(last) > 0 {
		end = last
	}
	if start.compare(end) > 0 {
		return families
	}
	var anchor Time
	switch {
	case start.Offset != -Inf:
		anchor = start.Offset
	case end.Offset != Inf:
		anchor = end.Offset
	}
	if !anchor.Finite() { // a window that ends at inf may start arbitrarily late
		anchor = min(max(anchor, -s.Limit()), s.Limit())
	}
	from := func(e Edge, infinite Time) Edge {
		switch {
		case e.Offset == infinite:
			return Edge{Offset: infinite}
		case !e.Offset.Finite():
			return Edge{}
		}
		return Edge{s.AddHi(e.Offset, -anchor), e.Lean}
	}
	return append(families, Family{Span{anchor, anchor}, from(start, -Inf), from(end, Inf)})
}

// Redundant returns the anchors at which a window of f's shape covers some window of g.
func (s Scale) Redundant(f, g Family) Span {
	slack := s.slack(f, g)
	if slack.Empty() && !f.outreaches(g, slack) {
		return slack
	}
	redundant := Span{s.AddLo(g.Anchors.Lo, slack.Lo), s.AddHi(g.Anchors.Hi, slack.Hi)}
	if f.End.Lean > max(g.End.Lean, 0) {
		redundant.Lo = s.Floor(redundant.Lo)
	}
	if f.Start.Lean < min(g.Start.Lean, 0) {
		redundant.Hi = s.Ceil(redundant.Hi)
	}
	return redundant
}

// outreaches reports whether f makes up for a slack that is only just empty:
// an end that is a limit lies a little farther out, wherever it is taken.
func (f Family) outreaches(g Family, slack Span) bool {
	return (f.End.Lean > max(g.End.Lean, 0) || f.Start.Lean < min(g.Start.Lean, 0)) && slack.Lo-1 == slack.Hi
}

// slack returns how far f's anchor may lie after g's while f's window covers g's.
func (s Scale) slack(f, g Family) Span {
	slack := Span{s.AddLo(g.End.Offset, -f.End.Offset), s.AddHi(g.Start.Offset, -f.Start.Offset)}
	if g.End.Lean > f.End.Lean && slack.Lo.Finite() {
		slack.Lo = s.Above(slack.Lo)
	}
	if g.Start.Lean < f.Start.Lean && slack.Hi.Finite() {
		slack.Hi = s.Below(slack.Hi)
	}
	return slack
}

// Attained reports whether the windows of f exist, and are not just limits.
func (f Family) Attained() bool { return f.Start.Lean >= 0 && f.End.Lean <= 0 }

// Window returns the window of f at an anchor.
func (s Scale) Window(f Family, anchor Time) Span {
	return Span{s.AddLo(anchor, f.Start.Offset) + Time(f.Start.Lean), s.AddHi(anchor, f.End.Offset) + Time(f.End.Lean)}
}

func (f Family) compareShape(g Family) int {
	return cmp.Or(f.Start.compare(g.Start), f.End.compare(g.End))
}

// Narrowest returns the windows of families that cover no other. It reorders families.
func (s Scale) Narrowest(families []Family) []Family {
	if len(families) == 1 && families[0].Start.Offset.Finite() && families[0].End.Offset.Finite() {
		return families
	}
	singles, slides := s.separate(families)
	singles = s.staircase(singles)
	var narrowest []Family
	var redundant, kept Timeline
	keep := func(f Family, within []Family) {
		redundant = redundant[:0]
		for _, g := range within {
			redundant = append(redundant, s.Redundant(f, g))
		}
		for _, shape := range slides {
			if slack := s.slack(f, shape[0]); (!slack.Empty() || f.outreaches(shape[0], slack)) && f.compareShape(shape[0]) != 0 {
				first := sort.Search(len(shape), func(i int) bool { return s.Redundant(f, shape[i]).Hi >= f.Anchors.Lo })
				for _, g := range shape[first:] {
					r := s.Redundant(f, g)
					if redundant = append(redundant, r); r.Hi >= f.Anchors.Hi {
						break
					}
				}
			}
		}
		kept = Join(redundant).AppendGaps(kept[:0], f.Anchors)
		for _, f.Anchors = range kept {
			narrowest = append(narrowest, f)
		}
	}
	for _, f := range singles {
		keep(f, nil)
	}
	for _, shape := range slides {
		for _, f := range shape {
			first := sort.Search(len(singles), func(i int) bool { return s.start(singles[i]).Offset >= s.Floor(f.Anchors.Lo) })
			last := sort.Search(len(singles), func(i int) bool {
				return s.end(singles[i]).Offset > s.AddHi(s.Ceil(f.Anchors.Hi), f.End.Offset)
			})
			keep(f, singles[first:max(first, last)])
		}
	}
	return narrowest
}

// separate joins the anchors of each shape, and returns the windows that do
// not slide, and for each shape those that do, in order of time.
func (s Scale) separate(families []Family) (singles []Family, slides [][]Family) {
	slices.SortFunc(families, func(f, g Family) int {
		return cmp.Or(f.compareShape(g), cmp.Compare(f.Anchors.Lo, g.Anchors.Lo))
	})
	for i := 0; i < len(families); {
		f := families[i]
		for i++; i < len(families) && f.compareShape(families[i]) == 0 && f.Anchors.Reaches(families[i].Anchors.Lo); i++ {
			f.Anchors = f.Anchors.Hull(families[i].Anchors)
		}
		switch last := len(slides) - 1; {
		case f.End.Offset == Inf:
			f.Anchors.Lo = f.Anchors.Hi
			singles = append(singles, f)
		case f.Start.Offset == -Inf || f.Anchors.Lo == f.Anchors.Hi && !s.IsOpen(f.Anchors.Lo):
			f.Anchors.Hi = f.Anchors.Lo
			singles = append(singles, f)
		case last >= 0 && f.compareShape(slides[last][0]) == 0:
			slides[last] = append(slides[last], f)
		default:
			slides = append(slides, []Family{f})
		}
	}
	return singles, slides
}

// staircase drops each single window that covers another, and sorts the rest,
// which are then in order by both ends.
func (s Scale) staircase(singles []Family) []Family {
	slices.SortFunc(singles, func(f, g Family) int {
		return cmp.Or(s.end(f).compare(s.end(g)), s.start(g).compare(s.start(f)))
	})
	stairs := singles[:0]
	for _, f := range singles {
		if len(stairs) == 0 || s.start(f).compare(s.start(stairs[len(stairs)-1])) > 0 {
			stairs = append(stairs, f)
		}
	}
	return stairs
}

func (s Scale) start(single Family) Edge {
	return Edge{s.AddLo(single.Anchors.Lo, single.Start.Offset), single.Start.Lean}
}

func (s Scale) end(single Family) Edge {
	return Edge{s.AddHi(single.Anchors.Lo, single.End.Offset), single.End.Lean}
}
