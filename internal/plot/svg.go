package plot

import (
	"bufio"
	_ "embed" // for the colours
	"fmt"
	"html"
	"io"
	"strconv"

	"github.com/taclp/taclpc/lattice"
)

// theme has the colours of the SVG and of the page, for light and for dark surroundings.
//
//go:embed theme.css
var theme string

// svgStyle overrides the plain attributes, which are for viewers that know no CSS variables.
const svgStyle = `@supports (color: var(--ink)) {
  .paper { fill: var(--paper) } .stripe { fill: var(--stripe) } .grid { stroke: var(--grid) }
  .ink { fill: var(--ink) } .faint { fill: var(--faint); color: var(--faint) }
  .c0 { color: var(--c0) } .c1 { color: var(--c1) } .c2 { color: var(--c2) }
  .c3 { color: var(--c3) } .c4 { color: var(--c4) } .c5 { color: var(--c5) }
}
text { white-space: pre }
`

var svgColours = [paletteSize]string{"#2f6fde", "#d9730d", "#1a8f5a", "#9256d9", "#0e8fa3", "#d6405c"}

// The measures of the SVG, in pixels.
const (
	svgWidth     = 880
	margin       = 20
	gutter       = 16 // on each side of the ruler, for the ends that are not in view
	laneHeight   = 24
	lineHeight   = 16
	charWidth    = 7.3 // of the 12 pixel monospace font
	notchSpacing = 56
	grain        = 2 // the least that the eye tells apart
)

// A px is a length, which prints with one decimal place at most.
type px float64

func (p px) String() string { return strconv.FormatFloat(float64(int(p*10+0.5))/10, 'f', -1, 64) }

// A drawing writes a figure as SVG.
type drawing struct {
	*figure
	out          *bufio.Writer
	ruler        ruler
	left         px // where the ruler starts
	labelColumns int
	used         map[string]bool // the entries of the legend that are needed
}

// WriteSVG draws the chart as an SVG document. It has its own background, which
// is light or dark as the viewer prefers.
func (c Chart) WriteSVG(w io.Writer) error {
	f, err := c.figure()
	if err != nil {
		return err
	}
	d := &drawing{figure: f, out: bufio.NewWriter(w), used: map[string]bool{}}
	d.labelColumns = max(f.labelColumns(44), 3*len(zoneNote(f.line))) // the first notch's label reaches into this column
	d.left = margin + px(d.labelColumns)*charWidth + 8 + gutter
	d.ruler = ruler{f.line.Scale, f.view, float64(svgWidth - margin - gutter - d.left)}
	notches := d.ruler.notches(f.line, charWidth, notchSpacing)

	top := px(margin + lineHeight)
	if f.title != "" {
		top += 2 * lineHeight
	}
	if notches[0].date != "" {
		top += lineHeight
	}
	bottom := top
	for _, b := range f.bands {
		bottom += b.height()
	}
	d.frame(bottom + 2*lineHeight + margin/2)
	if len(f.bands) == 0 {
		d.text(margin, top, faintText, "nothing to plot")
	} else {
		d.stripes(top)
		d.axis(notches, top, bottom)
		d.rows(top)
		d.legend(bottom + 1.5*lineHeight)
	}
	d.printf("</svg>\n")
	return d.out.Flush()
}

func (b band) height() px { return px(len(b.lanes) * laneHeight) }

// printf writes markup. Flush reports any error.
func (d *drawing) printf(format string, args ...any) { _, _ = fmt.Fprintf(d.out, format, args...) }

// The attributes of text.
const (
	inkText   = `class="ink" fill="#1f2328"`
	faintText = `class="faint" fill="#59636e"`
)

func (d *drawing) text(x, y px, attributes, text string) {
	d.printf(`<text x="%v" y="%v" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(text))
}

func (d *drawing) frame(height px) {
	d.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%v" viewBox="0 0 %[1]d %[2]v" role="img" font-size="12"`+
		` font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace">`+"\n", svgWidth, height)
	d.printf("<title>%s</title>\n<style>\n%s%s</style>\n", html.EscapeString(d.title), theme, svgStyle)
	d.printf(`<rect class="paper grid" x="0.5" y="0.5" width="%d" height="%v" rx="8" fill="#fff" stroke="#d8dee4"/>`+"\n", svgWidth-1, height-1)
	if d.title != "" {
		d.text(margin, margin+12, inkText+` font-size="15" font-weight="bold"`, shorten(d.title, 90))
	}
}

func (d *drawing) stripes(y px) {
	for i, b := range d.bands {
		if i%2 == 0 {
			d.printf(`<rect class="stripe" x="%d" y="%v" width="%d" height="%v" rx="4" fill="#f6f8fa"/>`+"\n", margin-8, y, svgWidth-2*margin+16, b.height())
		}
		y += b.height()
	}
}

func (d *drawing) axis(notches []notch, top, bottom px) {
	label := func(x, y px, text string) {
		if half := px(len(text)) * charWidth / 2; text != "" {
			d.text(min(max(x, half+4), svgWidth-4-half), y, faintText+` text-anchor="middle"`, text)
		}
	}
	if note := zoneNote(d.line); note != "" {
		d.text(margin, top-8, faintText, note)
	}
	for _, n := range notches {
		x := d.left + px(n.place)
		d.printf(`<path class="grid" d="M%v %vV%v" stroke="#d8dee4"/>`+"\n", x, top-4, bottom)
		label(x, top-8, n.label)
		label(x, top-8-lineHeight, n.date)
	}
}

func (d *drawing) rows(y px) {
	for _, b := range d.bands {
		d.printf(`<g class="c%d" color="%s" fill="currentColor"><title>%s</title>`+"\n", b.colour, svgColours[b.colour], html.EscapeString(b.label))
		d.text(margin, y+laneHeight/2+4, inkText, shorten(b.label, d.labelColumns))
		for _, l := range b.lanes {
			for _, m := range d.ruler.marks(l, grain) {
				d.printf("<g><title>%s</title>", describe(d.line, m, l.windows))
				d.shape(m, l.windows, d.left, y+laneHeight/2)
				d.printf("</g>\n")
			}
			y += laneHeight
		}
		d.printf("</g>\n")
	}
}

// describe returns the annotation that m stands for.
func describe(line lattice.Line, m mark, window bool) string {
	switch {
	case m.count > 1 && window:
		return fmt.Sprintf("%d windows in %s", m.count, line.AppendSpan(nil, m.span))
	case m.count > 1:
		return fmt.Sprintf("%d periods in %s", m.count, line.AppendSpan(nil, m.span))
	case m.isPoint():
		return "at " + string(line.AppendTime(nil, m.span.Lo))
	case window:
		return "in " + string(line.AppendSpan(nil, m.span))
	}
	return "th " + string(line.AppendSpan(nil, m.span))
}
