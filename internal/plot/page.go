package plot

import (
	"embed"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/lattice"
)

//go:embed page
var pageFiles embed.FS

// pageData is what the page's script draws. Times are strings, since a number of JavaScript has only 53 bits.
type pageData struct {
	Scale string       `json:"scale"`
	Clock bool         `json:"clock"`
	Unit  lattice.Time `json:"unit,string"`
	Limit lattice.Time `json:"limit,string"`
	Far   lattice.Time `json:"far,string"`
	Lo    lattice.Time `json:"lo,string"`
	Hi    lattice.Time `json:"hi,string"`
	Steps []step       `json:"steps"`
	Zone  string       `json:"zone"`
	// Columns is the width of the widest label, in characters.
	Columns int       `json:"columns"`
	Rows    []pageRow `json:"rows"`
}

type pageRow struct {
	Label     string     `json:"label"`
	Predicate string     `json:"predicate"`
	Colour    int        `json:"colour"`
	Lanes     []pageLane `json:"lanes"`
}

type pageLane struct {
	Windows bool `json:"windows,omitempty"`
	// Spans has, for each span, its start less that of the one before, and its end less its start,
	// modulo 2^64 and in base 16, with spaces between. The script reads a lane when it first comes into view.
	Spans string `json:"spans"`
}

// WriteHTML draws the chart as a page with zoom, pan, filter and hover, which
// needs no other file and makes no request. It opens on the chart's view, and has
// what lies outside that too.
func (c Chart) WriteHTML(w io.Writer) error {
	f, err := c.figure()
	if err != nil {
		return err
	}
	// Marshal escapes < > and &, so no label can end the script element.
	data, err := json.Marshal(f.pageData())
	if err != nil {
		return fmt.Errorf("encoding the plot: %w", err)
	}
	_, err = strings.NewReplacer(
		"{{title}}", html.EscapeString(f.title),
		"{{style}}", theme+pageFile("page.css"),
		"{{data}}", string(data),
		"{{script}}", pageFile("axis.js")+pageFile("lane.js")+pageFile("page.js"),
	).WriteString(w, pageFile("page.html"))
	return err
}

func pageFile(name string) string {
	text, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		panic(err) // the names are constants
	}
	return string(text)
}

func (f *figure) pageData() pageData {
	scale := f.line.Scale
	data := pageData{
		Scale: scale.String(), Clock: f.line.Clock, Unit: scale.Unit(), Limit: scale.Limit(), Far: lattice.Far,
		Lo: f.view.Lo, Hi: f.view.Hi, Steps: steps(f.line), Zone: zoneNote(f.line),
		Columns: f.labelColumns(80), Rows: make([]pageRow, len(f.bands)),
	}
	for i, b := range f.bands {
		data.Rows[i] = pageRow{Label: b.label, Predicate: b.predicate, Colour: b.colour}
		for _, l := range b.lanes {
			data.Rows[i].Lanes = append(data.Rows[i].Lanes, pageLane{l.windows, encodeSpans(l.spans)})
		}
	}
	return data
}

func encodeSpans(spans []lattice.Span) string {
	var text []byte
	var previous lattice.Time
	for _, s := range spans {
		text = append(strconv.AppendUint(text, uint64(s.Lo-previous), 16), ' ')
		text = append(strconv.AppendUint(text, uint64(s.Hi-s.Lo), 16), ' ')
		previous = s.Lo
	}
	return strings.TrimSuffix(string(text), " ")
}
