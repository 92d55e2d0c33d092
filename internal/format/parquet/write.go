package parquet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"sync"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/taclp/taclpc/internal/datafile"
)

// A row group is kept in memory until it is whole, so it ends at this many rows or bytes.
const (
	groupRows  = 1 << 20
	groupBytes = 16 << 20
)

// A sink writes one table, with a goroutine for each column.
type sink struct {
	out     io.Writer
	writer  *parquet.GenericWriter[any]
	columns []column
	rows    int   // in the present row group
	flushed int64 // the size of those before it
}

type column struct {
	datafile.Field
	values  []value
	encoded []parquet.Value
	err     error
}

func newSink(out io.Writer, _ *time.Location) datafile.Sink { return &sink{out: out} }

// An orderedGroup keeps its fields in the order of the directive, where the library's would sort them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (s *sink) Begin(_ context.Context, table datafile.Table) error {
	fields := table.Fields
	if err := datafile.CheckUniform(fields); err != nil {
		return err
	}
	root := orderedGroup{Group: parquet.Group{}}
	for _, f := range fields {
		root.Group[f.Name] = parquet.Optional(nodeFor(f.Kind))
		root.fields = append(root.fields, parquet.Group{f.Name: root.Group[f.Name]}.Fields()[0])
		s.columns = append(s.columns, column{Field: f, values: make([]value, 512), encoded: make([]parquet.Value, 512)})
	}
	s.writer = parquet.NewGenericWriter[any](s.out, parquet.NewSchema(table.Name, root), parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1))
	return nil
}

// Decimals that no float holds have this many places, which are all that a dense line has, in so many bytes.
const decimalPlaces, decimalSize = 6, 16

func nodeFor(kind datafile.Kind) parquet.Node {
	switch kind {
	case datafile.Integer:
		return parquet.Int(64)
	case datafile.Float:
		return parquet.Leaf(parquet.DoubleType)
	case datafile.Digits:
		return parquet.Decimal(decimalPlaces, 38, parquet.FixedLenByteArrayType(decimalSize))
	case datafile.Day:
		return parquet.Date()
	case datafile.Instant:
		return parquet.Timestamp(parquet.Microsecond)
	default:
		return parquet.Encoded(parquet.String(), &parquet.Plain)
	}
}

func (s *sink) Write(_ context.Context, batch datafile.Batch) error {
	var crew sync.WaitGroup
	for i, w := range s.writer.ColumnWriters() {
		crew.Go(func() { s.columns[i].err = s.columns[i].write(w, batch, i) })
	}
	crew.Wait()
	for _, c := range s.columns {
		if c.err != nil {
			return fmt.Errorf("column %s: %w", c.Name, c.err)
		}
	}
	if s.rows += batch.Rows; s.rows < groupRows && s.writer.Size()-s.flushed < groupBytes {
		return nil
	}
	err := s.writer.Flush()
	s.rows, s.flushed = 0, s.writer.Size()
	return err
}

func (c *column) write(w *parquet.ColumnWriter, batch datafile.Batch, place int) (err error) {
	for from := 0; from < batch.Rows && err == nil; from += len(c.values) {
		values := c.values[:min(len(c.values), batch.Rows-from)]
		batch.Fill(place, from, values)
		for i := range values {
			if values[i].Kind == datafile.Null {
				c.encoded[i] = parquet.NullValue().Level(0, 0, place)
			} else if c.encoded[i] = c.encode(&values[i]).Level(0, 1, place); c.err != nil {
				return c.err
			}
		}
		_, err = w.WriteRowValues(c.encoded[:len(values)])
	}
	return err
}

// encode returns a value in the type of the column, or sets c.err.
func (c *column) encode(v *value) parquet.Value {
	switch c.Kind {
	case datafile.Integer:
		return parquet.Int64Value(v.Int)
	case datafile.Float:
		return parquet.DoubleValue(v.Float())
	case datafile.Day:
		if v.Kind == datafile.Stamp {
			return parquet.Int32Value(int32(infinity(v, math.MaxInt32)))
		} else if max(v.Int, -v.Int) >= math.MaxInt32 {
			c.err = errors.New("a date is too far from 1970 for Parquet")
		}
		return parquet.Int32Value(int32(v.Int))
	case datafile.Instant:
		if v.Kind == datafile.Stamp {
			return parquet.Int64Value(infinity(v, math.MaxInt64))
		}
		return parquet.Int64Value(v.Int*1e6 + int64(v.Nanos)/1e3)
	case datafile.Digits:
		return c.encodeDecimal(v.AppendText(nil))
	case datafile.Spelled:
		return parquet.ByteArrayValue(v.AppendText(nil))
	default:
		return parquet.ByteArrayValue(v.Text)
	}
}

// infinity returns the number by which DuckDB stands for an infinite time, since Parquet has none.
func infinity(v *value, greatest int64) int64 {
	if v.Text[0] == '-' {
		return -greatest
	}
	return greatest
}

func (c *column) encodeDecimal(digits []byte) parquet.Value {
	room := make([]byte, decimalSize)
	n, ok := new(big.Rat).SetString(string(digits))
	if !ok || !n.Mul(n, big.NewRat(1e6, 1)).IsInt() || n.Num().BitLen() > 126 {
		c.err = fmt.Errorf("no type of Parquet holds both %s and its other numbers exactly; give it the type :atom", digits)
		return parquet.FixedLenByteArrayValue(room)
	}
	modulus := new(big.Int).Lsh(big.NewInt(1), 8*decimalSize)
	return parquet.FixedLenByteArrayValue(new(big.Int).Mod(n.Num(), modulus).FillBytes(room))
}

func (s *sink) Finish(context.Context) error { return s.writer.Close() }

func (s *sink) Close() {}
