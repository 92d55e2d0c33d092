package datafile

import (
	"math"
	"strconv"
	"time"
)

// A Kind is the type of a cell in a format that has types.
type Kind uint8

// The kinds, each with the fields that hold its value.
const (
	Null    Kind = iota
	Text         // Text, which is an atom whatever it looks like
	Spelled      // Text, which is read as a cell of CSV is
	Integer      // Int
	Float        // the bits in Int
	Digits       // Text, a decimal that a float may not hold
	Day          // Int days from 1970
	Instant      // Int seconds from 1970, and Nanos
	Local        // the same, on the clocks of the program's zone
	Stamp        // Text, a date, a timestamp or an infinity
	Period       // Text, as PostgreSQL writes a range
	Faulty       // Text says what is wrong, as in "is a blob"
)

// A Value is a cell that has a type.
type Value struct {
	Kind  Kind
	Nanos int32
	Int   int64
	Text  []byte
}

// FloatValue returns the value for f.
func FloatValue(f float64) Value { return Value{Kind: Float, Int: int64(math.Float64bits(f))} }

// Float returns the number that a value of the kind Float or Integer is.
func (v Value) Float() float64 {
	if v.Kind == Integer {
		return float64(v.Int)
	}
	return math.Float64frombits(uint64(v.Int))
}

// SinceEpoch returns the Instant or the Local time that is n units from 1970, of which a second has so many.
func SinceEpoch(kind Kind, n, perSecond int64) Value {
	seconds, rest := floorDivide(n, perSecond)
	return Value{Kind: kind, Int: seconds, Nanos: int32(rest * (1e9 / perSecond))}
}

// Time returns a Day, an Instant or a Local time as the clocks of UTC show it.
func (v Value) Time() time.Time {
	if v.Kind == Day {
		return time.Unix(v.Int*secondsInDay, 0).UTC()
	}
	return time.Unix(v.Int, int64(v.Nanos)).UTC()
}

// AppendText appends v as a cell of CSV would have it, but for quotes and guards.
func (v Value) AppendText(text []byte) []byte {
	switch v.Kind {
	case Integer:
		return strconv.AppendInt(text, v.Int, 10)
	case Float:
		switch f := v.Float(); {
		case math.IsInf(f, 1):
			return append(text, "inf"...)
		case math.IsInf(f, -1):
			return append(text, "-inf"...)
		case f == 0 || 1e-10 <= math.Abs(f) && math.Abs(f) < 1<<53:
			return strconv.AppendFloat(text, f, 'f', -1, 64)
		default:
			return strconv.AppendFloat(text, f, 'e', -1, 64)
		}
	case Day:
		return v.Time().AppendFormat(text, time.DateOnly)
	case Instant:
		return v.Time().AppendFormat(text, time.RFC3339Nano)
	case Local:
		return v.Time().AppendFormat(text, "2006-01-02T15:04:05.999999999")
	}
	return append(text, v.Text...)
}

// BatchRows is the most rows that a batch should have, so that its values stay in a core's cache.
const BatchRows = 2048

// A Batch is a run of rows, which gives its values a column at a time.
type Batch struct {
	First int64 // the number of its first row, as the user counts them
	Rows  int
	// Fill puts the values of a column, from some row on, in all of values.
	// It may be called more than once, and for several columns at once.
	Fill func(column, from int, values []Value)
	// Release, if it is set, may be told that the values are no longer needed.
	Release func()
}

// A Gatherer makes batches for a source that has a row at a time.
type Gatherer struct {
	Width int
	Yield func(Batch, error) bool

	first  int64
	values []Value
	text   []byte
}

// Add takes a copy of the row with some number. It reports whether more are wanted.
func (g *Gatherer) Add(number int64, row []Value) bool {
	rows := len(g.values) / g.Width
	if (rows == BatchRows || len(g.text) > chunkSize || number != g.first+int64(rows)) && !g.flush() {
		return false
	}
	if len(g.values) == 0 {
		g.first = number
	}
	for _, v := range row {
		start := len(g.text)
		g.text = append(g.text, v.Text...)
		v.Text = g.text[start:]
		g.values = append(g.values, v)
	}
	return true
}

// End passes on the last rows, and then the error that ended them, if there is one.
func (g *Gatherer) End(err error) {
	if g.flush() && err != nil {
		g.Yield(Batch{}, err)
	}
}

func (g *Gatherer) flush() bool {
	all, width := g.values, g.Width
	g.values, g.text = make([]Value, 0, len(all)), make([]byte, 0, len(g.text))
	return len(all) == 0 || g.Yield(Batch{First: g.first, Rows: len(all) / width, Fill: func(column, from int, values []Value) {
		for i := range values {
			values[i] = all[(from+i)*width+column]
		}
	}}, nil)
}

// EachRow calls visit with each row of a batch that has some width, until it fails.
func (b Batch) EachRow(width int, visit func(row []Value) error) error {
	row, room := make([]Value, width), make([]Value, width*min(b.Rows, BatchRows))
	for from := 0; from < b.Rows; from += BatchRows {
		n := min(b.Rows-from, BatchRows)
		for column := range width {
			b.Fill(column, from, room[column*n:][:n])
		}
		for i := range n {
			for column := range row {
				row[column] = room[column*n+i]
			}
			if err := visit(row); err != nil {
				return err
			}
		}
	}
	return nil
}
