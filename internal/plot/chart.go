// Package plot draws timelines and windows: in a terminal, as SVG, or as one
// self-contained HTML page.
//
// A [Chart] has a row for each atom, over an axis in the notation of its time
// line. On a discrete line each point has a width, so periods that leave no gap
// touch. Nothing is left out for being small: what is too close together to
// tell apart is drawn as a crowd. Times are subtracted as integers before they
// are scaled, so a short period far from zero is drawn as exactly as any other.
//
// Titles and labels may be any bytes. They come out as text, with an escape
// for each character that is invisible or would act on its surroundings.
package plot

import (
	"cmp"
	"errors"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A Chart is what to draw. Drawing does not change it.
type Chart struct {
	Title string
	Line  lattice.Line
	Rows  []Row // from top to bottom
	// View is the period to show. If it is nil, or where it is infinite, the rows decide.
	View *lattice.Span
}

// A Row is what is known of one atom. Its spans may come in any order.
type Row struct {
	Label     string
	Predicate string // rows of one predicate have one colour
	Periods   []lattice.Span
	Windows   []lattice.Span
}

var errEmptyView = errors.New("the period to show has no point")

// paletteSize is the number of colours that each kind of picture has.
const paletteSize = 6

// A row has at most this many lanes of windows. Past that, windows overlap.
const maxWindowLanes = 4

// A figure is a chart made ready to draw.
type figure struct {
	title string
	line  lattice.Line
	bands []band
	view  lattice.Span // finite, with closed ends and more than one point
}

// A band is a row with its text made harmless and its spans sorted into lanes, of which it has one or more.
type band struct {
	label, predicate string
	colour           int
	lanes            []lane
}

// A lane is a line of periods, or of windows, in order of their starts.
type lane struct {
	windows bool
	spans   []lattice.Span
}

func (c Chart) figure() (*figure, error) {
	if c.View != nil && c.View.Empty() {
		return nil, errEmptyView
	}
	f := &figure{title: harmless(c.Title), line: c.Line, bands: make([]band, len(c.Rows))}
	colours := map[string]int{}
	for i, row := range c.Rows {
		if _, seen := colours[row.Predicate]; !seen {
			colours[row.Predicate] = len(colours) % paletteSize
		}
		f.bands[i] = band{harmless(row.Label), harmless(row.Predicate), colours[row.Predicate], lanesOf(row)}
	}
	f.view = f.chooseView(c.View)
	return f, nil
}

func lanesOf(row Row) []lane {
	var lanes []lane
	periods, windows := lattice.Join(withPoints(row.Periods)), withPoints(row.Windows)
	if len(periods) > 0 || len(windows) == 0 {
		lanes = append(lanes, lane{spans: periods})
	}
	slices.SortFunc(windows, func(a, b lattice.Span) int { return cmp.Or(cmp.Compare(a.Lo, b.Lo), cmp.Compare(a.Hi, b.Hi)) })
	first := len(lanes)
	var ends []lattice.Time // of each lane of windows
	for _, w := range slices.Compact(windows) {
		i := slices.IndexFunc(ends, func(end lattice.Time) bool { return end < w.Lo })
		switch {
		case i >= 0:
		case len(ends) < maxWindowLanes:
			i, ends, lanes = len(ends), append(ends, w.Hi), append(lanes, lane{windows: true})
		default:
			i = slices.Index(ends, slices.Min(ends))
		}
		ends[i] = max(ends[i], w.Hi)
		lanes[first+i].spans = append(lanes[first+i].spans, w)
	}
	return lanes
}

// withPoints returns a copy of the spans that are not empty.
func withPoints(spans []lattice.Span) []lattice.Span {
	return slices.DeleteFunc(slices.Clone(spans), lattice.Span.Empty)
}

// extent returns the hull of the finite ends, which is empty if there are none, and the hull of all ends.
func (f *figure) extent() (finite, all lattice.Span) {
	finite = lattice.Span{Lo: lattice.Inf, Hi: -lattice.Inf}
	all = finite
	for _, b := range f.bands {
		for _, l := range b.lanes {
			for _, s := range l.spans {
				all = all.Hull(s)
				for _, end := range [...]lattice.Time{f.line.Scale.Floor(s.Lo), f.line.Scale.Ceil(s.Hi)} {
					if end.Finite() {
						finite = finite.Hull(lattice.Span{Lo: end, Hi: end})
					}
				}
			}
		}
	}
	return finite, all
}

// chooseView keeps the finite ends of the wanted period, and takes the others from the rows.
func (f *figure) chooseView(wanted *lattice.Span) lattice.Span {
	scale, asked := f.line.Scale, lattice.Always()
	if wanted != nil {
		asked = lattice.Span{Lo: scale.Floor(wanted.Lo), Hi: scale.Ceil(wanted.Hi)}
	}
	view, all := f.extent()
	switch {
	case asked.Lo.Finite() && asked.Hi.Finite():
		view = asked
	case asked.Lo.Finite():
		view = lattice.Span{Lo: asked.Lo, Hi: max(asked.Lo, view.Hi)}
	case asked.Hi.Finite():
		view = lattice.Span{Lo: min(asked.Hi, view.Lo), Hi: asked.Hi}
	case view.Empty():
		view = lattice.Span{}
	}
	limited := func(t lattice.Time) lattice.Time { return min(max(t, -scale.Limit()), scale.Limit()) }
	view = lattice.Span{Lo: limited(view.Lo), Hi: limited(view.Hi)}

	// An infinite period needs room to be seen going on, and a lone point needs an axis round it.
	room, lone := scale.Ceil((view.Hi-view.Lo)/10+1), view.Lo == view.Hi
	if lone {
		room = 5 * scale.Unit()
	}
	if lone && asked.Lo == asked.Hi || !asked.Lo.Finite() && (lone || !all.Lo.Finite()) || view.Lo == scale.Limit() {
		view.Lo = limited(view.Lo - room)
	}
	if lone && asked.Lo == asked.Hi || !asked.Hi.Finite() && (lone || !all.Hi.Finite()) || view.Hi == view.Lo {
		view.Hi = limited(view.Hi + room)
	}
	return view
}
