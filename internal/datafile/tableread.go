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
	"time"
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
		if p.batch.Release != nil { // p's last one has been committed
			p.batch.Release()
		}
		p.batch, p.line = batch, batch.First
		r.launch(p)
	}
}

// typedRows is what a parser has of a batch.
type typedRows struct {
	batch    Batch
	values   []Value // room for some of one column
	unpacked int     // the size of the batch in bytes, as far as it has been seen
}

// parseBatch turns a batch into rows: a column at a time if that gives a fact for each, and else a row at a time.
func (p *parser) parseBatch() {
	p.unpacked = 0
	if !p.numbered && p.observe == nil && p.typedColumns() {
		return
	}
	p.table.budget.Add(int64(p.unpacked))
	p.takeBack(0, 0)
	p.evidence, p.unpacked = [questions]evidence{}, 0
	start := 0
	err := p.batch.EachRow(len(p.names), func(row []Value) error {
		if !p.afford(row) {
			return ErrTooPacked
		}
		p.typedRow(start, row)
		start += len(row)
		return nil
	})
	if err != nil {
		p.reject(&fault{at: start, cause: "the file " + err.Error(), fatal: true})
	}
}

// afford counts the size of some values, and reports whether the file may unpack to that much.
func (p *parser) afford(values []Value) bool {
	size := 8 * len(values)
	for i := range values {
		size += len(values[i].Text)
	}
	p.unpacked += size
	return p.table.budget.Add(-int64(size)) >= 0
}

func (p *parser) typedRow(start int, row []Value) {
	for slot := range row {
		p.cells[slot] = p.cellOf(&row[slot], slot, start+slot)
	}
	if slot := slices.IndexFunc(p.cells, func(c cell) bool { return c.form == faultyCell }); slot >= 0 && p.observe == nil {
		p.reject(faultAt(start+slot, "column %s: the cell %s", p.names[slot], string(legible(p.cells[slot].text))))
		return
	}
	p.addRow(start)
}

// cellOf returns the cell for a value in some slot.
func (p *parser) cellOf(v *Value, slot, at int) cell {
	switch v.Kind {
	case Faulty:
		return cell{v.Text, at, faultyCell}
	case Null:
		if !p.table.isSheet && !p.layout.mayBeMissing(slot) && p.seen[slot].null.form == absent {
			p.seen[slot].null = cell{nil, at, jsonOther}
		}
		return cell{nil, at, jsonOther}
	case Text, Period, Spelled, Stamp:
		if !utf8.Valid(v.Text) {
			return cell{[]byte("is not text in UTF-8"), at, faultyCell}
		}
		return cell{v.Text, at, [...]form{Text: jsonString, Period: jsonString, Spelled: bareCell, Stamp: timeCell}[v.Kind]}
	}
	before := len(p.arena)
	p.arena = v.AppendText(p.arena)
	text := p.arena[before:]
	switch isAtom := slot < len(p.layout.Columns) && p.layout.Columns[slot].Type == Atom; {
	case v.Kind >= Day:
		return cell{text, at, timeCell}
	case v.Kind == Digits && !isAtom && slices.Contains(text, '.'):
		// With its zeros, a great whole number would be rounded as a float.
		text = bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte("."))
	case !isDigit(text[len(text)-1]): // NaN, or an infinity
		return cell{text, at, jsonOther}
	}
	return cell{text, at, jsonNumber}
}

// typedColumns is a short cut for typedRow. It gives up at the first row that would give no fact.
func (p *parser) typedColumns() bool {
	const some = 256 // values, which stay in the nearest cache
	n, slots, width := p.batch.Rows, len(p.names), p.layout.width()
	p.rows, p.values = slices.Grow(p.rows, n*width)[:n*width], slices.Grow(p.values[:0], some)
	isPlain := p.layout.Options.Missing == nil && p.layout.Options.Epoch == ""
	for slot := range slots {
		for from := 0; from < n; from += some {
			values := p.values[:min(some, n-from)]
			if p.batch.Fill(slot, from, values); !p.afford(values) {
				return false
			}
			for i := 0; i < len(values); i++ {
				if isPlain {
					if i += p.plainValues(values[i:], from+i, slot); i == len(values) {
						break
					}
				}
				c := p.cellOf(&values[i], slot, (from+i)*slots+slot)
				if c.form == faultyCell || p.store((from+i)*width, slot, c) != nil {
					return false
				}
			}
		}
	}
	for rows := p.rows; len(rows) > 0 && p.layout.Annotation != Timeless; rows = rows[width:] {
		if spanOf(rows[:width]).Empty() {
			return false
		}
	}
	return true
}

// plainValues stores values in a slot of the rows from one on, while they need no text to be read, and returns how many did.
func (p *parser) plainValues(values []Value, row, slot int) (n int) {
	width, arity := p.layout.width(), len(p.layout.Columns)
	place := row*width + slot
	if slot >= arity {
		isPoint, isEnd := p.layout.Annotation == At, slot > arity
		open := isEnd && p.layout.OpenEnd || !isEnd && p.layout.OpenStart
		for ; n < len(values) && !p.layout.OneCell; n, place = n+1, place+width {
			t, ok := p.quickTime(&values[n])
			if !ok {
				break
			}
			if p.rows[place] = term.Term(p.inside(t, open, isEnd)); isPoint {
				p.rows[place+1] = term.Term(t)
			}
		}
		return n
	}
	kind, seen := p.layout.Columns[slot].Type, &p.seen[slot]
	isNumeric := kind == Auto || kind == Number
	for p.slot = slot; n < len(values); n, place = n+1, place+width {
		switch v := &values[n]; {
		case v.Kind == Text && kind <= Atom && len(v.Text) <= maxCell:
			bits := unionOf(v.Text)
			if bits&highBits != 0 && !utf8.Valid(v.Text) {
				return n
			}
			// Digits and the marks among them are all below 0x40, so most text is plainly no number.
			if kind == Auto && (seen.text.form == absent || bits&highBits != 0 || bits&(0x40*lowBits) == 0) {
				p.sight(cell{v.Text, (row+n)*len(p.names) + slot, jsonString})
			}
			p.storeAtom(place, v.Text)
		case v.Kind == Integer && isNumeric && term.FitsSmall(v.Int):
			p.rows[place], seen.number = term.Small(v.Int), kind == Auto
		case v.Kind == Float && isNumeric && 1e-30 < math.Abs(v.Float()) && math.Abs(v.Float()) < 1e9:
			p.rows[place], seen.number = p.floatTerm(v.Float()), kind == Auto
		case kind == Time || kind == Auto && v.Kind >= Day:
			t, ok := p.quickTime(v)
			if !ok {
				return n
			}
			p.rows[place] = p.narrow.Time(t)
		default:
			return n
		}
	}
	return n
}

// unionOf returns a word that has, in some byte, each bit that any byte of text has.
func unionOf(text []byte) (bits uint64) {
	if len(text) < 8 {
		for _, b := range text {
			bits |= uint64(b)
		}
		return bits
	}
	for i := 0; i < len(text)-8; i += 8 {
		bits |= wordAt(text, i)
	}
	return bits | wordAt(text, len(text)-8)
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
	case v.Kind == Day && p.scale == lattice.Date:
		t = lattice.Time(v.Int)
	case (v.Kind == Instant || v.Kind == Local && p.zone == time.UTC) && p.scale == lattice.DateTime && v.Nanos%1000 == 0:
		return lattice.Time(v.Int*lattice.Million+int64(v.Nanos/1000)) * 2, true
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
