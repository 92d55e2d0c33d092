package api

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"sync"
	"unicode/utf8"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A rowWriter makes the row of a fact, a column at a time. It keeps the first error.
type rowWriter struct {
	symbols   *term.Symbols
	truncates bool
	row       []term.Term
	key       []int // the columns of row, if it is that of a filter
	isEmpty   bool  // the fact's period has no point
	err       error
}

var rowWriters = sync.Pool{New: func() any { return new(rowWriter) }}

// writeRow returns a writer that has been given to write. The caller puts it back in rowWriters.
func (s *settings) writeRow(symbols *term.Symbols, write func(*rowWriter)) *rowWriter {
	w, _ := rowWriters.Get().(*rowWriter)
	*w = rowWriter{symbols: symbols, truncates: s.truncates, row: w.row[:0], key: w.key[:0]}
	write(w)
	return w
}

// tuple returns the row, which in a table has at least one word.
func (w *rowWriter) tuple(t *runtime.Table) []term.Term {
	if len(w.row) == 0 && !t.Timed() {
		w.put(term.Nil, nil)
	}
	return w.row
}

// filterBy writes a field of a filter, if it is set.
func filterBy[T any](w *rowWriter, column int, field *T, write func(*rowWriter, T)) {
	if field != nil {
		w.key = append(w.key, column)
		write(w, *field)
	}
}

func (w *rowWriter) put(t term.Term, err error) {
	w.row, w.err = append(w.row, t), cmp.Or(w.err, err)
}

func (w *rowWriter) integer(n int64) { w.put(w.symbols.Int(n), nil) }
func (w *rowWriter) value(v Value)   { w.put(v.term(w.symbols)) }

func (w *rowWriter) atom(name string) {
	if utf8.ValidString(name) {
		w.put(w.symbols.Atom([]byte(name)), nil)
	} else {
		w.value(Atom(name))
	}
}

func (w *rowWriter) number(f float64) {
	if math.IsNaN(f) {
		w.value(Float(f))
	} else {
		w.put(w.symbols.Float(f), nil)
	}
}

func (w *rowWriter) time(t Time) {
	ticks, err := ticksAt(t, w.truncates)
	w.put(w.symbols.Time(ticks), err)
}

func (w *rowWriter) point(t Time) { w.period(At(t)) }

func (w *rowWriter) period(p Period) {
	span, err := p.span(w.truncates)
	w.put(term.Term(span.Lo), err)
	w.put(term.Term(span.Hi), nil)
	w.isEmpty = span.Empty()
}

func (w *rowWriter) pointValue(t Time) { w.periodValue(At(t)) }

// periodValue writes a period as one value.
func (w *rowWriter) periodValue(p Period) {
	span, err := p.span(w.truncates)
	if w.isEmpty = span.Empty(); err == nil && !w.isEmpty {
		w.row = append(w.row, runtime.PeriodValue(w.symbols, span))
	}
	w.err = cmp.Or(w.err, err)
}

// A rowReader takes the rows of a table apart, a column at a time. It keeps the first error.
type rowReader struct {
	symbols   *term.Symbols
	table     *runtime.Table
	isWindow  bool
	row, rest []term.Term
	err       error
}

// next moves to the next row, if there is one and nothing has gone wrong.
func (r *rowReader) next() bool {
	if len(r.rest) == 0 || r.err != nil {
		return false
	}
	width := r.table.Width()
	if r.isWindow {
		width -= runtime.WindowColumns
	}
	r.row, r.rest = r.rest[:width], r.rest[width:]
	return true
}

func (r *rowReader) take() (t term.Term) {
	t, r.row = r.row[0], r.row[1:]
	return t
}

func (r *rowReader) fail(err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("cannot give an answer of %s: %w", r.table.Name, err)
	}
}

// require fails unless t fits a type exactly.
func (r *rowReader) require(fits bool, t term.Term, goType string) {
	if !fits {
		r.fail(fmt.Errorf("no %s is exactly %s", goType, valueOf(r.symbols, t)))
	}
}

func (r *rowReader) atom() string {
	t := r.take()
	if r.require(t.IsAtom() || t == term.Inf || t == term.NegInf, t, "string"); r.err != nil {
		return ""
	}
	return string(r.symbols.Name(t))
}

func (r *rowReader) integer() int64 {
	t := r.take()
	if t.IsSmall() {
		return t.Small()
	}
	n, isInt := valueOf(r.symbols, t).Int()
	r.require(isInt, t, "int64")
	return n
}

func (r *rowReader) number() float64 {
	t := r.take()
	f := float64(t.Small())
	if !t.IsSmall() {
		f, _ = strconv.ParseFloat(string(r.symbols.AppendNumber(nil, t)), 64)
	}
	r.require(r.symbols.Float(f) == t, t, "float64")
	return f
}

func (r *rowReader) time() Time {
	t := r.take()
	ticks, err := r.symbols.Ticks(t)
	r.require(err == nil && ticks.Finite(), t, "time")
	point, err := timeAt(ticks)
	r.fail(err)
	return point
}

func (r *rowReader) value() Value {
	v := valueOf(r.symbols, r.take())
	r.fail(v.fault())
	return v
}

func (r *rowReader) period() Period {
	p, err := periodOf(lattice.Span{Lo: lattice.Time(r.take()), Hi: lattice.Time(r.take())})
	r.fail(err)
	return p
}
