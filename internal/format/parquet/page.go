package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/taclp/taclpc/internal/datafile"
)

type value = datafile.Value

// A vector is the values of a page that are not null. It puts those from some place on in all of into.
type vector func(from int, into []value)

// A page is some rows of a column.
type page struct {
	rows     int
	values   vector
	levels   []byte       // of each row, if some are null
	present  byte         // the level of one that is not
	raw      parquet.Page // whose memory it uses
	released int          // rows
	taken    int          // values that have been cut off
}

// A piece is the rows of a page that are in one batch.
type piece struct {
	*page
	row, value int
}

// cut returns the next n rows, which start at some row.
func (p *page) cut(row, n int) piece {
	next := piece{p, row, p.taken}
	p.taken += p.countPresent(row, n)
	return next
}

// release notes that n rows are done with. After the last, the library may use the memory again.
func (p *page) release(n int) {
	if p.released += n; p.released == p.rows && p.raw != nil {
		parquet.Release(p.raw)
	}
}

func (p *page) countPresent(row, n int) int {
	if p.levels == nil {
		return n
	}
	return bytes.Count(p.levels[row:][:n], []byte{p.present})
}

func (p piece) fill(from int, into []value) {
	n := p.countPresent(p.row+from, len(into))
	p.values(p.value+p.countPresent(p.row, from), into[:n])
	for i := len(into) - 1; i >= n; i-- { // spread them out, from the last
		if p.levels[p.row+from+i] == p.present {
			n--
			into[i] = into[n]
		} else {
			into[i] = value{}
		}
	}
}

func faulty(cause string) value { return value{Kind: datafile.Faulty, Text: []byte(cause)} }

func text(s []byte) value { return value{Kind: datafile.Text, Text: s} }

func constantPage(rows int, v value) *page {
	return &page{rows: rows, values: each(func(int) value { return v })}
}

func each(at func(i int) value) vector {
	return func(from int, into []value) {
		for i := range into {
			into[i] = at(from + i)
		}
	}
}

// A decoder makes pages of those that the library has unpacked, in one row group.
type decoder struct {
	column     *parquet.Column
	dictionary []value
}

func (d *decoder) page(raw parquet.Page) (*page, error) {
	p := &page{raw: raw, rows: int(raw.NumRows()), present: byte(d.column.MaxDefinitionLevel())}
	if raw.NumNulls() > 0 {
		p.levels = raw.DefinitionLevels()[:p.rows]
	}
	n, data := p.countPresent(0, p.rows), raw.Data()
	if n == 0 {
		p.values = func(int, []value) {}
		return p, nil
	}
	if raw.Dictionary() == nil {
		// A fault must show here, where a panic is caught, and not when a batch is filled.
		p.values = d.vector(data)
		p.values(n-1, make([]value, 1))
		return p, nil
	}
	if d.dictionary == nil {
		d.dictionary = make([]value, raw.Dictionary().Len())
		d.vector(raw.Dictionary().Page().Data())(0, d.dictionary)
	}
	indexes, dictionary := data.Int32()[:n], d.dictionary
	if slices.Min(indexes) < 0 || int(slices.Max(indexes)) >= len(dictionary) {
		return nil, errors.New("a value is not in its dictionary")
	}
	p.values = func(from int, into []value) {
		for i, index := range indexes[from:][:len(into)] {
			into[i] = dictionary[index]
		}
	}
	return p, nil
}

// vector gives data the meaning that the column's type says.
func (d *decoder) vector(data encoding.Values) vector {
	var logical format.LogicalTypeValue
	if t := d.column.Type().LogicalType(); t != nil {
		logical = t.Value
	}
	if t, ok := logical.(*format.DecimalType); ok && (t.Scale < 0 || t.Scale > 1000) {
		return constantPage(0, faulty("is a decimal whose scale is out of range")).values
	}
	switch data.Kind() {
	case encoding.Boolean:
		bits, names := data.Boolean(), [...]value{text([]byte("false")), text([]byte("true"))}
		return each(func(i int) value { return names[bits[i/8]>>(i%8)&1] })
	case encoding.Int32:
		return integers(data.Int32(), logical, math.MaxInt32)
	case encoding.Int64:
		return integers(data.Int64(), logical, math.MaxInt64)
	case encoding.Int96: // the timestamps of Spark and Impala: nanoseconds, and a Julian day
		const epoch = 2440588
		stamps := data.Int96()
		return each(func(i int) value {
			v := datafile.SinceEpoch(datafile.Instant, int64(stamps[i][1])<<32|int64(stamps[i][0]), 1e9)
			v.Int += (int64(int32(stamps[i][2])) - epoch) * 86400
			return v
		})
	case encoding.Float:
		floats := data.Float()
		return each(func(i int) value { // 0.1 is meant, and not 0.100000001490116
			f, _ := strconv.ParseFloat(strconv.FormatFloat(float64(floats[i]), 'g', -1, 32), 64)
			return datafile.FloatValue(f)
		})
	case encoding.Double:
		floats := data.Double()
		return func(from int, into []value) {
			for i, f := range floats[from:][:len(into)] {
				into[i] = datafile.FloatValue(f)
			}
		}
	case encoding.FixedLenByteArray:
		all, size := data.FixedLenByteArray()
		meaning := meaningOfBytes(logical, true)
		return each(func(i int) value { return meaning(all[i*size:][:size]) })
	default:
		all, offsets := data.ByteArray()
		if _, isString := logical.(*format.StringType); !isString {
			meaning := meaningOfBytes(logical, false)
			return each(func(i int) value { return meaning(all[offsets[i]:offsets[i+1]]) })
		}
		return func(from int, into []value) {
			for i := range into {
				v := &into[i]
				v.Kind, v.Text = datafile.Text, all[offsets[from+i]:offsets[from+i+1]]
			}
		}
	}
}

// integers returns numbers of which the greatest is, for DuckDB, an infinite date or timestamp.
func integers[T int32 | int64](numbers []T, logical format.LogicalTypeValue, greatest T) vector {
	kind, perSecond := datafile.Integer, int64(0)
	switch t := logical.(type) {
	case *format.DateType:
		kind = datafile.Day
	case *format.TimestampType:
		if kind, perSecond = datafile.Local, unitsInSecond(t.Unit); t.IsAdjustedToUTC {
			kind = datafile.Instant
		}
	case *format.TimeType:
		return each(func(i int) value {
			v := datafile.SinceEpoch(datafile.Local, int64(numbers[i]), unitsInSecond(t.Unit))
			if v.Int == 86400 {
				return text([]byte("24:00:00"))
			}
			return text(v.Time().AppendFormat(nil, time.TimeOnly+".999999999"))
		})
	case *format.DecimalType:
		return each(func(i int) value {
			return decimal(strconv.AppendInt(make([]byte, 0, 24), int64(numbers[i]), 10), int(t.Scale))
		})
	case *format.IntType:
		if !t.IsSigned {
			return each(func(i int) value {
				n := uint64(numbers[i]) & (uint64(greatest)<<1 | 1)
				if n > math.MaxInt64 {
					return value{Kind: datafile.Digits, Text: strconv.AppendUint(nil, n, 10)}
				}
				return value{Kind: datafile.Integer, Int: int64(n)}
			})
		}
	}
	return func(from int, into []value) {
		for i, n := range numbers[from:][:len(into)] {
			switch v := &into[i]; {
			case perSecond == 0 && -greatest < n && n < greatest:
				v.Kind, v.Int, v.Text = kind, int64(n), nil
			case kind != datafile.Integer && n == greatest:
				into[i] = value{Kind: datafile.Stamp, Text: []byte("infinity")}
			case kind != datafile.Integer && n <= -greatest:
				into[i] = value{Kind: datafile.Stamp, Text: []byte("-infinity")}
			case perSecond == 1e6: // a division by a constant is much quicker
				into[i] = datafile.SinceEpoch(kind, int64(n), 1e6)
			case perSecond != 0:
				into[i] = datafile.SinceEpoch(kind, int64(n), perSecond)
			default:
				into[i] = value{Kind: kind, Int: int64(n)}
			}
		}
	}
}

func unitsInSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

// decimal puts a point before the last so many digits of an integer.
func decimal(digits []byte, scale int) value {
	sign := len(digits) - len(bytes.TrimPrefix(digits, []byte("-")))
	for len(digits)-sign <= scale {
		digits = slices.Insert(digits, sign, '0')
	}
	if scale > 0 {
		digits = slices.Insert(digits, len(digits)-scale, '.')
	}
	return value{Kind: datafile.Digits, Text: digits}
}

func meaningOfBytes(logical format.LogicalTypeValue, isFixed bool) func([]byte) value {
	switch t := logical.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return text
	case *format.UUIDType:
		return func(b []byte) value {
			return text(fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]))
		}
	case *format.DecimalType:
		return func(b []byte) value { return decimal(appendSigned(make([]byte, 0, 24), b), int(t.Scale)) }
	case nil:
		if !isFixed { // as old writers have text
			return text
		}
	}
	refusal := faulty("has a type that cannot be read, such as an interval or a half float; cast it first")
	return func([]byte) value { return refusal }
}

// appendSigned appends the digits of an integer in two's complement, with its highest byte first.
func appendSigned(digits, b []byte) []byte {
	for len(b) > 8 && b[0] == byte(int8(b[1])>>7) {
		b = b[1:]
	}
	if len(b) == 8 {
		return strconv.AppendInt(digits, int64(binary.BigEndian.Uint64(b)), 10)
	}
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return n.Append(digits, 10)
}
