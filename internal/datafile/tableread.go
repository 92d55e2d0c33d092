package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"slices"
	"sync/atomic"
	"unicode/utf8"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file reads a [Source]. A batch takes the place of a chunk, and its values become the cells
// that JSON would have, so that all formats share the rules and the messages. The offset of a cell is
// its place among those of the batch.

// An openTable is a source as it is being read.
type openTable struct {
	*Source
	next   func() (Batch, error, bool)
	budget atomic.Int64 // of bytes that may still be unpacked
}

// readTable reads the file that in starts, or a database. The file is nil unless it holds just those bytes.
func (r *reader) readTable(l *library, place string, file *os.File, in io.Reader) error {
	if err := l.linked(); err != nil {
		return r.failure(err)
	}
	request := Request{Place: place, File: file, Predicate: r.options.Predicate, Options: r.schema.layout.Options, Scale: r.schema.scale, reader: r}
	t := new(openTable)
	t.budget.Store(math.MaxInt64)
	if l != postgres {
		release, err := request.seekable(in)
		if err != nil {
			return r.failure(err)
		}
		defer release()
	}
	if l == parquet || l == workbook {
		t.budget.Store(MostUnpacked(request.Size))
	}
	if !l.tables {
		r.noteUnusedOptions()
	}
	var err error
	if t.Source, err = l.driver.Open(r.ctx, request); err != nil {
		return r.failure(err)
	} else if t.Close != nil {
		defer t.Close()
	}
	s := &r.schema
	if s.isProbe {
		r.found.Table = t.Table
		return r.probed(t.Columns, t.isSheet)
	}
	if s.places, err = Places(t.Name, t.Columns, s.names, s.layout.Options.NoHeader); err != nil {
		return r.failure(err)
	}
	var stop func()
	t.next, stop = iter.Pull2(t.Batches(s.places))
	defer stop()
	s.table, s.encoding, s.localNumbers = t, utf8Text, r.conventions[decimalMark].answer != unsettled
	return r.run()
}

func (r *reader) noteUnusedOptions() {
	if o := r.schema.layout.Options; o.Sheet+o.Table+o.Query != "" {
		r.report.notes = append(r.report.notes, r.file+": all of it was read, as it has no sheets or tables and takes no query")
	}
}

// seekable gives the request a file, to which it copies what comes from a pipe or is compressed.
func (q *Request) seekable(in io.Reader) (release func(), err error) {
	if q.File != nil {
		info, err := q.File.Stat()
		if err == nil {
			q.Size = info.Size()
		}
		return func() {}, err
	}
	if q.File, err = os.CreateTemp("", "taclpc-input-"); err != nil {
		return nil, fmt.Errorf("cannot be copied to a temporary file: %w", bare(err))
	}
	q.Place = q.File.Name()
	release = func() { _, _ = q.File.Close(), os.Remove(q.Place) }
	if q.Size, err = io.Copy(q.File, in); err != nil {
		release()
	}
	return release, err
}

// Places returns where the wanted columns are among those of a table, or else the first so many.
func Places(table string, columns, wanted []string, inOrder bool) (places []int, err error) {
	var missing []string
	folded := foldAll(columns)
	for i, name := range wanted {
		switch found := matches(columns, folded, name); {
		case inOrder && i >= len(columns):
			return nil, fmt.Errorf("%s has %s, and the directive %d", table, plural(len(columns), "column", "columns"), len(wanted))
		case inOrder:
			places = append(places, i)
		case len(found) > 1:
			return nil, fmt.Errorf("columns %d and %d of %s are both named %s; rename one", found[0]+1, found[1]+1, table, name)
		case len(found) == 1:
			places = append(places, found[0])
		case !slices.Contains(missing, name):
			missing = append(missing, name)
		}
	}
	if missing != nil {
		return nil, errors.New(missingColumnsOf(table, missing, columns))
	}
	return places, nil
}

// enqueueBatch is enqueue for a table.
func (r *reader) enqueueBatch(p *parser) {
	switch batch, err, more := r.schema.table.next(); {
	case !more:
		r.end = io.EOF
	case err != nil:
		r.end = r.failure(err)
	default:
		p.batch, p.line = batch, batch.First
		r.launch(p)
	}
}

// typedRows is what a parser has of a batch.
type typedRows struct {
	batch    Batch
	values   []Value // a column after another
	unpacked int     // their size in bytes
}

// parseBatch turns a batch into rows.
func (p *parser) parseBatch() {
	n, slots, width := p.batch.Rows, len(p.names), p.layout.width()
	p.values = slices.Grow(p.values[:0], n*slots)[:n*slots]
	for slot := range slots {
		p.batch.Fill(slot, 0, p.values[slot*n:][:n])
	}
	p.unpacked = 8 * len(p.values)
	for i := range p.values {
		p.unpacked += len(p.values[i].Text)
	}
	if p.table.budget.Add(-int64(p.unpacked)) < 0 {
		p.reject(&fault{cause: "the file " + ErrTooPacked.Error(), fatal: true})
		return
	}
	p.rows = slices.Grow(p.rows, n*width)
	isQuick := !p.numbered && p.layout.Options.Missing == nil && p.layout.Options.Epoch == "" && !p.layout.OneCell && p.observe == nil
	for i := range n {
		base := len(p.rows)
		if p.rows = p.rows[:base+width]; !isQuick || !p.quickValues(base, i) {
			p.takeBack(base, i*slots)
			p.typedRow(i)
		}
	}
}

// typedRow reads any one row of a batch.
func (p *parser) typedRow(i int) {
	start := i * len(p.names)
	for slot := range p.cells {
		v, at := &p.values[slot*p.batch.Rows+i], start+slot
		c := cell{v.Text, at, jsonString}
		switch v.Kind {
		case Faulty:
			c.form = faultyCell
		case Null:
			if c.form = jsonOther; !p.table.isSheet && !p.layout.mayBeMissing(slot) && p.seen[slot].null.form == absent {
				p.seen[slot].null = c
			}
		case Text, Period, Spelled:
			if !utf8.Valid(v.Text) {
				c = cell{[]byte("is not text in UTF-8"), at, faultyCell}
			} else if v.Kind == Spelled {
				c.form = bareCell
			}
		default:
			before := len(p.arena)
			p.arena = v.AppendText(p.arena)
			if isAtom := slot < len(p.layout.Columns) && p.layout.Columns[slot].Type == Atom; v.Kind == Digits && !isAtom && slices.Contains(v.Text, '.') {
				// With its zeros, a great whole number would be rounded as a float.
				p.arena = bytes.TrimSuffix(bytes.TrimRight(p.arena, "0"), []byte("."))
			}
			switch c.text = p.arena[before:]; {
			case v.Kind >= Day:
				c.form = timeCell
			case len(c.text) > 0 && isDigit(c.text[len(c.text)-1]):
				c.form = jsonNumber
			default: // NaN, or an infinity
				c.form = jsonOther
			}
		}
		p.cells[slot] = c
	}
	if slot := slices.IndexFunc(p.cells, func(c cell) bool { return c.form == faultyCell }); slot >= 0 && p.observe == nil {
		p.reject(faultAt(start+slot, "column %s: the cell %s", p.names[slot], string(legible(p.cells[slot].text))))
		return
	}
	p.addRow(start)
}

// quickValues stores row i of a batch at base, if it is plainly good. It is only a short cut for typedRow.
func (p *parser) quickValues(base, i int) bool {
	columns, row := p.layout.Columns, p.rows[base:]
	for slot := range columns {
		v, column, seen := &p.values[slot*p.batch.Rows+i], &columns[slot], &p.seen[slot]
		isNumeric := column.Type == Auto || column.Type == Number
		switch {
		case v.Kind == Text && column.Type <= Atom && len(v.Text) <= maxCell && utf8.Valid(v.Text):
			if p.slot = slot; column.Type == Auto {
				p.sight(cell{v.Text, i*len(p.names) + slot, jsonString})
			}
			p.storeAtom(base+slot, v.Text)
		case v.Kind == Integer && isNumeric && term.FitsSmall(v.Int):
			row[slot], seen.number = term.Small(v.Int), column.Type == Auto
		case v.Kind == Float && isNumeric && 1e-30 < math.Abs(v.Float()) && math.Abs(v.Float()) < 1e9:
			row[slot], seen.number = p.floatTerm(v.Float()), column.Type == Auto
		case v.Kind == Null && column.Optional:
			p.storeAtom(base+slot, null)
		case column.Type == Time || column.Type == Auto && v.Kind >= Day:
			t, ok := p.quickTime(v)
			if !ok {
				return false
			}
			row[slot] = p.narrow.Time(t)
		default:
			return false
		}
	}
	for slot := len(columns); slot < len(p.names); slot++ {
		v, isEnd := &p.values[slot*p.batch.Rows+i], slot > len(columns)
		t, ok := p.quickTime(v)
		switch {
		case ok:
			t = p.inside(t, isEnd && p.layout.OpenEnd || !isEnd && p.layout.OpenStart, isEnd)
		case v.Kind == Null && isEnd:
			t = lattice.Inf
		default:
			return false
		}
		row[slot], row[len(row)-1] = term.Term(t), term.Term(t)
	}
	return p.layout.Annotation == Timeless || !spanOf(row).Empty()
}

// floatTerm returns the term for a float that is neither tiny nor great.
func (p *parser) floatTerm(f float64) term.Term {
	if millionths := math.Round(f * lattice.Million); p.scale.IsDense() && millionths/lattice.Million == f {
		return p.narrow.Distance(2 * lattice.Time(millionths))
	}
	return p.narrow.Float(f)
}

// quickTime returns the time that a value plainly is.
func (p *parser) quickTime(v *Value) (t lattice.Time, ok bool) {
	var err error
	switch isCalendar := p.scale.IsCalendar(); {
	case v.Int <= -1e11 || v.Int >= 1e11:
		return 0, false
	case v.Kind == Integer && !isCalendar:
		t = lattice.Time(v.Int) * p.scale.Unit()
	case v.Kind == Day && isCalendar:
		t, err = p.startOfDay(v.Int)
	case (v.Kind == Instant || v.Kind == Local) && isCalendar:
		t, err = p.instantAt(v.Int, int64(v.Nanos), v.Kind == Instant)
	default:
		return 0, false
	}
	return t, err == nil && p.scale.InRange(t)
}

// locateInBatch is locate for a table: the line is the row, and the column is that of the table.
func (p *parser) locateInBatch(file string, f *fault) *Error {
	row := p.lineOf(f.at)
	return &Error{
		File: file, Line: row, Column: p.places[f.at%len(p.names)] + 1, Cause: f.cause,
		Excerpt: fmt.Sprintf("    in row %d of %s", row, string(legible([]byte(p.table.Name)))),
	}
}
