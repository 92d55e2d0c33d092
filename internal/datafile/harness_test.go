package datafile

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/lattice/zoneinfo"
	"github.com/taclp/taclpc/runtime/term"
)

var (
	discrete = lattice.Line{Scale: lattice.Discrete}
	dense    = lattice.Line{Scale: lattice.Dense}
	dates    = lattice.Line{Scale: lattice.Date}
	instants = lattice.Line{Scale: lattice.DateTime}
	rome     = lineIn("Europe/Rome")
)

var layoutSyntax = regexp.MustCompile(`^\((.*?)\)(?: at (\w+)| (th|in) ([\[(])(\w+), ?(\w+)([\])])| th (\w+))?$`)

// layoutOf reads a layout as a directive has it, without the predicate's name: (a, b:atom) th [s, e).
// A question mark after a type makes it optional.
func layoutOf(text string) Layout {
	m := layoutSyntax.FindStringSubmatch(text)
	layout := Layout{Start: m[2] + m[5], End: m[6], OpenStart: m[4] == "(", OpenEnd: m[7] == ")"}
	layout.Annotation = map[string]Annotation{"th": Throughout, "in": Within}[m[3]]
	if m[2] != "" {
		layout.Annotation = At
	}
	if m[8] != "" {
		layout.Annotation, layout.Start, layout.OneCell = Throughout, m[8], true
	}
	types := map[string]Type{"atom": Atom, "number": Number, "time": Time, "row": Row}
	for column := range strings.SplitSeq(m[1], ",") {
		if name, kind, _ := strings.Cut(strings.TrimSpace(column), ":"); name != "" {
			layout.Columns = append(layout.Columns, Column{name, types[strings.TrimSuffix(kind, "?")], strings.HasSuffix(kind, "?")})
		}
	}
	return layout
}

// A table is rows, with all that gives them their meaning.
type table struct {
	layout  Layout
	line    lattice.Line
	symbols *term.Symbols
	rows    []term.Term
}

func newTable(layout string, line lattice.Line) table {
	return table{layout: layoutOf(layout), line: line, symbols: term.NewSymbols(line.Scale)}
}

func (tb table) with(options FileOptions) table {
	tb.layout.Options = options
	return tb
}

// facts returns each row as its values, in Prolog's notation, and then its period.
func (tb table) facts() []string {
	printer := newStyle(CSV, &tb.layout, tb.line, tb.symbols).printer()
	var facts []string
	for row := range slices.Chunk(tb.rows, tb.layout.width()) {
		var words []string
		for _, value := range row[:len(tb.layout.Columns)] {
			words = append(words, printer.Format(value))
		}
		if tb.layout.Annotation != Timeless {
			words = append(words, string(tb.line.AppendSpan(nil, spanOf(row))))
		}
		facts = append(facts, strings.Join(words, " "))
	}
	return facts
}

func (tb table) write(format Format, jobs int) (string, error) {
	var text strings.Builder
	err := Write(context.Background(), &text, format, tb.layout, tb.line, tb.symbols, tb.rows, jobs)
	return text.String(), err
}

// read returns tb with the rows of the file at path, read in chunks of the given size.
func (tb table) read(path string, options Options, size int) (table, Report, error) {
	tb.rows = nil
	r := &reader{ctx: context.Background(), options: options, symbols: tb.symbols, chunks: chunker{size: size}}
	r.emit = func(rows []term.Term) { tb.rows = append(tb.rows, rows...) }
	report, err := r.read(path, tb.layout, tb.line)
	return tb, report, err
}

func (tb table) readText(text string, options Options, size int) (table, Report, error) {
	options.Stdin = strings.NewReader(text)
	return tb.read("-", options, size)
}

// An outcome is all that a user sees of a file.
type outcome struct {
	Facts    []string
	Warnings string
	Error    string
}

func outcomeOf(tb table, report Report, err error) outcome {
	if err != nil {
		return outcome{Error: err.Error()}
	}
	return outcome{Facts: tb.facts(), Warnings: strings.Join(report.Warnings(), "\n")}
}

// A readCase is a file, and what must come of it.
type readCase struct {
	name    string
	layout  string
	line    lattice.Line
	options Options
	file    FileOptions
	text    string

	facts string // separated by " | "
	warns string // parts of the warnings, separated likewise; if empty, there must be none
	fails string // parts of the error
}

// check reads the file, and again in the smallest chunks on several cores, which must change nothing.
func (c readCase) check(t *testing.T) {
	t.Helper()
	c.options.Jobs = 1
	got := outcomeOf(newTable(c.layout, c.line).with(c.file).readText(c.text, c.options, chunkSize))
	c.options.Jobs = 3
	if diff := cmp.Diff(got, outcomeOf(newTable(c.layout, c.line).with(c.file).readText(c.text, c.options, 1))); diff != "" {
		t.Errorf("%s: small chunks on several cores differ:\n%s", c.name, diff)
	}
	if facts := strings.Join(got.Facts, " | "); facts != c.facts {
		t.Errorf("%s: got the facts\n%s\nwant\n%s", c.name, facts, c.facts)
	}
	checkParts(t, c.name+": warnings", got.Warnings, c.warns)
	checkParts(t, c.name+": error", got.Error, c.fails)
}

func checkParts(t *testing.T, what, got, parts string) {
	t.Helper()
	for part := range strings.SplitSeq(parts, " | ") {
		if !strings.Contains(got, part) || parts == "" && got != "" {
			t.Errorf("%s: got %q, want %q", what, got, parts)
			return
		}
	}
}

func checkAll(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		c.check(t)
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func tempFile(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	must(tb, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func gzipped(text string) string {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	_, _ = w.Write([]byte(text)) // a buffer takes everything
	_ = w.Close()
	return data.String()
}

func lineIn(zone string) lattice.Line {
	rules, err := zoneinfo.Rules(zone)
	if err != nil {
		panic(err)
	}
	return lattice.Line{Scale: lattice.DateTime, Zone: zone, ZoneRules: rules}
}
