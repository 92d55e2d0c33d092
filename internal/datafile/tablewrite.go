package datafile

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Table is one that is written.
type Table struct {
	Name     string
	Fields   []Field
	NoHeader bool // in a sheet
}

// A Field is a column of a table that is written.
type Field struct {
	Name string
	// Kind is Text, Integer, Float, Digits, Day, Instant or Period, or else Spelled for ends
	// that need brackets of their own. A value may also be Null, an Integer among other numbers, a Float
	// among Digits, an infinite Stamp among times, or any time among Spelled ones.
	Kind    Kind
	Ends    Kind // of a Period
	Untyped bool // the directive leaves the kind to the values
	Mixed   bool // it has both atoms and other values, so that Kind says nothing
}

// CheckUniform returns an error if some column has values of several kinds.
func CheckUniform(fields []Field) error {
	for _, f := range fields {
		if f.Mixed {
			return fmt.Errorf("column %s has both atoms and other values, and here a column has one type; "+
				"write %s:atom to make them all text, or %[2]s:optional if null stands for a missing value", f.Name, term.QuoteAtom(f.Name))
		}
	}
	return nil
}

// Rows calls visit with the rows of a table, in one batch or more. It may be called again.
// Between batches the symbols may change.
type Rows func(visit func([]term.Term) error) error

// writeTable passes rows to a sink. A column's type must be known before its first value is written, so it goes over them twice.
func (s *style) writeTable(ctx context.Context, sink Sink, name string, numberer *numberer, rows Rows) (fields []Field, err error) {
	kinds, encoders := make([]uint, len(s.names)), make([]encoder, len(s.names))
	for slot := range encoders {
		encoders[slot].style = s
	}
	err = s.eachRun(ctx, numberer, rows, func(run []term.Term) error {
		for slot := range kinds {
			if kinds[slot] |= encoders[slot].kindsIn(run, slot); encoders[slot].err != nil {
				return encoders[slot].err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for slot, set := range kinds {
		f := s.field(slot, set)
		if fields = append(fields, f); f.Untyped && !f.Mixed && set&infinite != 0 { // so that inf takes the kind of the others
			s.layout.Columns[slot].Type = map[Kind]Type{Text: Atom, Day: Time, Instant: Time}[f.Kind]
		}
	}
	if err := sink.Begin(ctx, Table{name, fields, s.layout.Options.NoHeader}); err != nil {
		return nil, err
	}
	width := s.layout.width()
	return fields, s.eachRun(ctx, numberer, rows, func(run []term.Term) error {
		err := sink.Write(ctx, Batch{Rows: len(run) / width, Fill: func(slot, from int, values []Value) {
			encoders[slot].fill(run[from*width:], slot, values)
		}})
		for i := range encoders {
			err = cmp.Or(encoders[i].err, err)
		}
		return err
	})
}

// eachRun calls visit with runs of rows as the file has them.
func (s *style) eachRun(ctx context.Context, numberer *numberer, rows Rows, visit func(run []term.Term) error) error {
	const tableRows = 16 * runRows // enough to keep a core busy with each column
	return rows(func(batch []term.Term) error {
		batch = numberer.strip(batch)
		if err := checkOutput(s.layout, s.line, batch); err != nil {
			return err
		}
		all := slices.Chunk(batch, tableRows*s.layout.width())
		if s.layout.Annotation == At {
			all = runs(s.layout, batch)
		}
		for run := range all {
			if err := cmp.Or(ctx.Err(), visit(run)); err != nil {
				return err
			}
		}
		return nil
	})
}

// More members of a set of kinds.
const (
	wideInteger = 1 << (Faulty + 1 + iota) // some Integer is no exact float
	infinite                               // stands for the Float of inf or -inf, which suits text and times too
)

// kindsIn returns the set of the kinds of value in a slot.
func (e *encoder) kindsIn(rows []term.Term, slot int) (set uint) {
	width, isArgument := e.layout.width(), slot < len(e.layout.Columns)
	isText := isArgument && e.layout.Columns[slot].Type <= Atom && !e.layout.Columns[slot].Optional
	// An end that needs no bracket of its own has the kind of the line, unless that leaves a choice among numbers.
	isPlainEnd := !isArgument && !e.layout.OneCell && e.layout.Options.Epoch == "" && e.line.Scale != lattice.Dense
	var values [1]Value
	for v := &values[0]; len(rows) > 0; rows = rows[width:] {
		if isText && rows[slot].IsAtom() { // whose name would be a cache miss
			set |= 1 << Text
			continue
		} else if isPlainEnd {
			if _, before, after := e.writtenEnd(lattice.Time(rows[slot]), slot > len(e.layout.Columns)); before == after {
				continue
			}
		}
		switch e.fill(rows, slot, values[:]); {
		case v.Kind == Float && math.IsInf(v.Float(), 0):
			set |= infinite
		case v.Kind == Integer && (v.Int > 1<<53 || v.Int < -1<<53):
			set |= 1<<Integer | wideInteger
		default:
			set |= 1 << v.Kind
		}
	}
	return set
}

// field returns the column that can hold a set of kinds.
func (s *style) field(slot int, set uint) Field {
	const numbers, times = 1<<Integer | 1<<Float | 1<<Digits, 1<<Day | 1<<Instant
	f, declared := Field{Name: s.names[slot]}, Time
	if slot < len(s.layout.Columns) {
		declared = s.layout.Columns[slot].Type
	}
	lineKind := [...]Kind{lattice.Discrete: Integer, lattice.Dense: Float, lattice.Date: Day, lattice.DateTime: Instant}[s.line.Scale]
	if s.layout.Options.Epoch != "" {
		lineKind = Integer
	}
	if set&infinite != 0 && set&(1<<Text|times) == 0 {
		set |= 1 << Float
	}
	f.Untyped = declared == Auto
	f.Mixed = set&(1<<Text) != 0 && set&(numbers|times) != 0 || set&numbers != 0 && set&times != 0
	switch {
	case slot >= len(s.layout.Columns) && s.layout.OneCell:
		f.Kind, f.Ends = Period, lineKind
	case set&(1<<Spelled) != 0:
		f.Kind = Spelled
	case set&(1<<Digits) != 0, set&(1<<Float) != 0 && set&wideInteger != 0:
		f.Kind = Digits
	case set&(1<<Float) != 0, set&numbers == 0 && declared == Number:
		f.Kind = Float
	case declared == Time, set&times != 0:
		f.Kind = lineKind
	case set&numbers != 0:
		f.Kind = Integer
	default:
		f.Kind = Text
	}
	return f
}

// fill gives the values that the first rows have in a slot, or sets e.err.
func (e *encoder) fill(rows []term.Term, slot int, values []Value) {
	width, arity := e.layout.width(), len(e.layout.Columns)
	switch {
	case slot < arity:
		column := &e.layout.Columns[slot]
		var words [64]term.Term
		for i := range values {
			if i%len(words) == 0 && len(values) > 1 && column.Type <= Atom {
				n := min(len(words), len(values)-i)
				for k := range n {
					words[k] = rows[(i+k)*width+slot]
				}
				e.touched += e.symbols.Fetch(words[:n])
			}
			switch t := rows[i*width+slot]; {
			case t.IsSmall() && (column.Type == Auto || column.Type == Number):
				values[i] = Value{Kind: Integer, Int: t.Small()}
			case t.IsAtom() && column.Type <= Atom && !column.Optional:
				values[i] = Value{Kind: Text, Text: e.symbols.Name(t)}
			default:
				values[i] = e.value(t, column)
			}
			if v := &values[i]; len(v.Text) >= maxCell {
				e.err = fmt.Errorf("column %s: %s %w", column.Name, quoted(v.Text), errLongForCell)
			} else if e.layout.Options.Missing != nil && v.Kind != Null && (column.Optional || column.Type > Atom) && e.layout.Options.names(v.AppendText(nil)) {
				e.err = errMarked(v.AppendText(nil))
			}
		}
	case e.layout.OneCell:
		for i := range values {
			values[i] = Value{Kind: Period, Text: e.spellPeriod(nil, spanOf(rows[:(i+1)*width]))}
		}
	default:
		for i := range values {
			switch t, before, after := e.writtenEnd(lattice.Time(rows[i*width+slot]), slot > arity); {
			case !t.Finite():
				values[i] = Value{}
			case before == "" && after == "":
				values[i] = e.timeValue(t)
			default:
				values[i] = Value{Kind: Spelled, Text: append(e.spellTime([]byte(before), t), after...)}
			}
		}
	}
}

func (e *encoder) value(t term.Term, column *Column) Value {
	n, isNumeric := e.symbols.Number(t)
	switch {
	case column.Optional && e.isNull(t):
		return Value{}
	case column.Type == Time || column.Type == Auto && t.IsInstant():
		if ticks, err := e.symbols.Ticks(t); err == nil && (t.IsInstant() == e.line.Scale.IsCalendar() || n.Infinite()) {
			return e.timeValue(ticks)
		}
	case t.IsAtom() && column.Type <= Atom:
		return Value{Kind: Text, Text: e.symbols.Name(t)}
	case column.Type == Atom || column.Type == Auto && !isNumeric:
		return Value{Kind: Text, Text: slices.Clone(e.print(t))}
	case !isNumeric || t.IsInstant():
	case n.Kind == term.KindInteger:
		return Value{Kind: Integer, Int: n.I}
	case n.Kind == term.KindDecimal:
		return decimalValue(n.I)
	default:
		return FloatValue(n.F)
	}
	e.err = cmp.Or(e.err, e.misfit(t, column))
	return Value{}
}

// decimalValue returns a number of millionths as a float, if the shortest digits of that are its own.
func decimalValue(millionths int64) Value {
	if max(millionths, -millionths) < 1<<52 {
		return FloatValue(float64(millionths) / lattice.Million)
	}
	return Value{Kind: Digits, Text: lattice.Dense.AppendNumber(nil, lattice.Time(2*millionths))}
}

func (e *encoder) timeValue(t lattice.Time) Value {
	switch scale, epoch := e.line.Scale, e.layout.Options.Epoch; {
	case !t.Finite() && (!scale.IsCalendar() || epoch != ""):
		return FloatValue(math.Inf(cmp.Compare(t, 0)))
	case !t.Finite() && t > 0:
		return Value{Kind: Stamp, Text: []byte("infinity")}
	case !t.Finite():
		return Value{Kind: Stamp, Text: []byte("-infinity")}
	case epoch != "":
		digits := []byte(sinceEpoch(t, scale, epoch))
		if n, err := strconv.ParseInt(string(digits), 10, 64); err == nil {
			return Value{Kind: Integer, Int: n}
		}
		return Value{Kind: Digits, Text: digits}
	case scale == lattice.Date:
		return Value{Kind: Day, Int: int64(t)}
	case scale == lattice.DateTime:
		return SinceEpoch(Instant, int64(t/2), lattice.Million)
	case t%scale.Unit() == 0:
		return Value{Kind: Integer, Int: int64(t / scale.Unit())}
	}
	return decimalValue(int64(t / 2))
}
