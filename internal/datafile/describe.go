package datafile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Description says what a file holds, for someone who has yet to write its directive.
type Description struct {
	Sheet, Table string // that was chosen
	NoHeader     bool   // its first row looks like the others
	Columns      []Profile
	Rows         int64 // that were looked at
	IsWhole      bool
	// These say that no cell settles how the dates are read, or the numbers; and that some number has a decimal comma.
	OpenOrder, OpenDecimal, DecimalComma bool
}

// A Profile says what all the cells of a column are, but for those that are missing.
type Profile struct {
	Name             string
	Present, Missing int64
	Empty            int64 // of those that are missing, the ones with no mark
	Unreadable       bool  // as a list or a blob is
	Numbers          bool
	Least, Greatest  float64
	Lines            []lattice.Scale // on which they are times, or periods
	Periods          bool
	TooFine          bool // for any line, unless they are rounded
}

// DescribedRows bounds the rows that [Describe] looks at.
const DescribedRows = 500_000

var errProbed = errors.New("enough of the file has been seen")

// Describe looks at the first rows of a file, which it reads twice.
func Describe(outer context.Context, place string, file FileOptions, options Options) (Description, error) {
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	options.Jobs, options.SkipBadRows = 1, true
	read := func(names []string, s schema) (*reader, error) {
		layout := Layout{Options: file}
		for _, name := range names {
			layout.Columns = append(layout.Columns, Column{Name: name, Type: Atom, Optional: true})
		}
		r := &reader{ctx: ctx, options: options, symbols: term.NewSymbols(lattice.DateTime), schema: s, chunks: chunker{size: chunkSize}}
		_, err := r.read(place, layout, lattice.Line{Scale: lattice.DateTime})
		return r, err
	}
	r, err := read([]string{"\x00"}, schema{isProbe: true})
	d := r.found
	if !errors.Is(err, errProbed) {
		return d, err
	}
	var names []string
	for _, c := range d.Columns {
		names = append(names, c.Name)
	}
	file.Sheet, file.NoHeader = cmp.Or(d.Sheet, file.Sheet), d.NoHeader
	p := newProfiler(&d, names, r.conventions)
	_, err = read(names, schema{observe: func(from *parser) {
		if d.Rows < DescribedRows {
			p.add(from)
		} else {
			stop(errProbed)
		}
	}})
	if d.IsWhole = ctx.Err() == nil; errors.Is(context.Cause(ctx), errProbed) {
		err = nil
	}
	p.conclude()
	return d, err
}

// probed notes the columns that a directive can name, and ends the reading.
func (r *reader) probed(names []string, mayBeData bool) error {
	figures := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isFigure([]byte(name)) })
	r.found.NoHeader = r.schema.layout.Options.NoHeader || mayBeData && len(figures) > 0 && 3*len(figures) >= len(names)
	for i, name := range names {
		if r.found.NoHeader {
			name = "c" + strconv.Itoa(i+1)
		} else if name == "" || len(matches(names, nil, name)) > 1 {
			continue
		}
		r.found.Columns = append(r.found.Columns, Profile{Name: name})
	}
	if r.found.Columns == nil {
		return &Error{File: r.file, Cause: "no column has a name of its own"}
	}
	return errProbed
}

// isFigure reports whether text is a number or an ISO date, as the name of a column seldom is.
func isFigure(text []byte) bool {
	_, err := time.Parse(time.DateOnly, string(text[:min(len(text), len(time.DateOnly))]))
	return err == nil || isPlainNumber(text)
}

func (c candidate) isData() bool {
	return filled(c.cells) > 1 && slices.ContainsFunc(c.cells, func(c cell) bool { return isFigure(c.text) })
}

// isLikelier is beats, where no names are known: a title is narrower than the header.
func (c candidate) isLikelier(earlier candidate) bool {
	return earlier.cells == nil || filled(c.cells) > filled(earlier.cells) && (filled(earlier.cells) == 1 || !c.isData() && len(c.cells) > len(earlier.cells))
}

// probeText finds the names of the columns in the first lines of a file.
func (r *reader) probeText(head []byte, given byte) error {
	s := &r.schema
	if s.format == JSONL || looksLikeJSON(head) {
		if f := refuseDocument(head); f != nil {
			return (&chunk{head, 1}).locate(r.file, f)
		}
		p := newParser(s)
		var keys []string
		for p.data = head; len(p.data) > 0 && len(keys) < maxKeys; p.data = p.data[lineEnd(p.data, 0)+1:] {
			for _, key := range p.keysAt(p.skipSpace(0)) {
				if !slices.Contains(keys, key) {
					keys = append(keys, key)
				}
			}
		}
		return r.probed(keys, false)
	}
	separators, from := s.separators(head, given)
	var best candidate
	for _, separator := range separators {
		if c := s.likelyHeader(head, from, separator); best.cells == nil || cmp.Or(c.found-best.found, len(c.cells)-len(best.cells)) > 0 {
			best = c
		}
	}
	return r.probed(best.names, true)
}

// likelyHeader returns the row that looks like the header, and in found how many rows after it are as wide.
func (s *schema) likelyHeader(head []byte, from int, separator byte) (best candidate) {
	split, isSettled, width := splitter{data: head, separator: separator}, false, 0
	for rows := 0; from < len(head) && rows < maxTitleRows; rows++ {
		var c candidate
		var f *fault
		if c.cells, from, f = split.row(nil, from); f != nil || isBlank(c.cells) {
			continue
		}
		n := len(c.cells)
		for len(c.cells) > 1 && len(c.cells[len(c.cells)-1].text) == 0 {
			c.cells = c.cells[:len(c.cells)-1]
		}
		if !isSettled && c.isLikelier(best) {
			best, width = c, n
		}
		if isSettled = isSettled || c.isData(); n == width && n > 1 {
			best.found++
		}
	}
	for _, c := range best.cells {
		best.names = append(best.names, decodeName(unguard(c.text), s.encoding))
	}
	if len(best.names) > 1 && len(best.names[0]) > 1 {
		best.names[0] = string(bytes.TrimLeft([]byte(best.names[0]), "# "))
	}
	return best
}

// A profiler tries the cells of a file as numbers, and as times of each line.
type profiler struct {
	*Description
	parsers [lattice.DateTime + 1]*parser
	rounder *parser
	// evidence is by column, as only those that turn out to be times or numbers count.
	evidence [][questions]evidence
}

func newProfiler(d *Description, names []string, given conventions) *profiler {
	p := &profiler{Description: d, evidence: make([][questions]evidence, len(names))}
	parserFor := func(scale lattice.Scale, options FileOptions) *parser {
		each := newParser(&schema{layout: Layout{Options: options}, names: names, scale: scale, zone: time.UTC})
		each.conventions = given
		return each
	}
	for scale := range p.parsers {
		p.parsers[scale] = parserFor(lattice.Scale(scale), FileOptions{})
	}
	p.rounder = parserFor(lattice.DateTime, FileOptions{RoundDown: true})
	for i := range d.Columns {
		c := &d.Columns[i]
		c.Numbers, c.Least, c.Greatest = true, math.Inf(1), math.Inf(-1)
		c.Lines = []lattice.Scale{lattice.Discrete, lattice.Dense, lattice.Date, lattice.DateTime}
	}
	return p
}

func (p *profiler) add(from *parser) {
	p.Rows++
	for slot, c := range from.cells {
		column := &p.Columns[slot]
		switch {
		case c.form == faultyCell:
			column.Unreadable = true
			continue
		case from.isNull(c, Time):
			if column.Missing++; len(c.text) == 0 {
				column.Empty++
			}
			continue
		case column.Present == 0:
			column.Periods = c.text[0] == '[' || c.text[0] == '(' || isOneOf(c.text, "empty")
		}
		column.Present++
		if column.Numbers {
			column.Numbers = p.isNumber(slot, c, from.localNumbers)
		}
		column.Lines = slices.DeleteFunc(column.Lines, func(scale lattice.Scale) bool {
			err := p.tryTime(p.parsers[scale], slot, c)
			if scale == lattice.DateTime && errors.Is(err, lattice.ErrTooFine) {
				column.TooFine, err = true, p.tryTime(p.rounder, slot, c)
			}
			return err != nil
		})
	}
}

func (p *profiler) tryTime(on *parser, slot int, c cell) (err error) {
	on.evidence[dateOrder] = p.evidence[slot][dateOrder]
	if p.Columns[slot].Periods {
		_, err = on.period(c)
	} else {
		_, err = on.point(c)
	}
	p.evidence[slot][dateOrder] = on.evidence[dateOrder]
	return err
}

// isNumber reports whether a cell is a number, and not a code such as 007 or a string of a format that has types.
func (p *profiler) isNumber(slot int, c cell, localNumbers bool) bool {
	on, column := p.parsers[lattice.Discrete], &p.Columns[slot]
	on.localNumbers, on.evidence[decimalMark] = localNumbers || bytes.ContainsRune(c.text, ','), p.evidence[slot][decimalMark]
	defer func() { on.localNumbers = false }()
	isGrouped := bytes.ContainsRune(c.text, ',') && on.looksLikeNumber(c.text)
	if c.form == jsonString || c.form != jsonNumber && !isPlainNumber(c.text) && !isGrouped && (!localNumbers || !on.isLocalNumber(c.text)) {
		return false
	}
	digits, err := on.digitsOf(c)
	f, rangeErr := strconv.ParseFloat(string(digits), 64)
	p.evidence[slot][decimalMark] = on.evidence[decimalMark]
	column.Least, column.Greatest = min(column.Least, f), max(column.Greatest, f)
	return err == nil && rangeErr == nil && (math.Abs(f) < 1<<63 || bytes.ContainsAny(digits, ".eE"))
}

// conclude finds which conventions the file leaves open.
func (p *profiler) conclude() {
	var doubted, settled [questions]bool
	for slot, c := range p.Columns {
		for q, counts := range map[question]bool{dateOrder: slices.Contains(c.Lines, lattice.DateTime), decimalMark: c.Numbers} {
			if e := p.evidence[slot][q]; counts {
				doubted[q], settled[q] = doubted[q] || e.doubt != nil, settled[q] || e.answer != unsettled
				p.DecimalComma = p.DecimalComma || q == decimalMark && e.answer == decimalComma
			}
		}
	}
	p.OpenOrder, p.OpenDecimal = doubted[dateOrder] && !settled[dateOrder], doubted[decimalMark] && !settled[decimalMark]
}
