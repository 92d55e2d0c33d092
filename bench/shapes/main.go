// Shapes measures how jobs grow on inputs that would make a naive engine quadratic.
//
// Each runs on n rows and on ten times as many. Growth as n log n would be
// about twelve times, and quadratic growth a hundred.
package main

import (
	"bufio"
	"flag"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/bench/internal/measure"
	"github.com/taclp/taclpc/internal/shapes"
)

var rows = flag.Int("rows", 100_000, "the rows of the smaller inputs")

func main() {
	measure.Main(func(b measure.Bench) error {
		few, many := *rows, 10**rows
		measure.Table("Awkward shapes, as built jobs", "Shape", fmt.Sprint(few, " rows"), fmt.Sprint(many, " rows"), "Growth")
		for _, s := range shapes.All() {
			r, err := time(b, s, few, many)
			if err != nil {
				return fmt.Errorf("%s: %w", s.Name, err)
			}
			measure.Row(s.Name, measure.Seconds(r[0].Time), measure.Seconds(r[1].Time), measure.Ratio(r[1].Time, r[0].Time))
		}
		return nil
	})
}

func time(b measure.Bench, s shapes.Shape, sizes ...int) ([]measure.Result, error) {
	source, err := b.Write("shape.taclp", func(w *bufio.Writer) { fmt.Fprint(w, s.Program) })
	if err != nil {
		return nil, err
	}
	if err := measure.Do(b.Taclpc, "build", source, "-o", b.Path("job")); err != nil {
		return nil, err
	}
	var commands []measure.Command
	for _, n := range sizes {
		folder := fmt.Sprint(n)
		for _, table := range s.Tables {
			if !strings.Contains(s.Program, "'"+table.File) {
				continue
			} else if _, err := b.Write(filepath.Join(folder, table.File), func(w *bufio.Writer) { writeRows(w, table, n) }); err != nil {
				return nil, err
			}
		}
		commands = append(commands, measure.Command{Args: []string{b.Path("job"), "--data", b.Path(folder), "--out", b.Path(folder)}})
	}
	results, err := measure.Each(b.Runs, commands...)
	for i, r := range results {
		if s.Count == nil {
			break
		} else if want := fmt.Sprintf("\nN = %d\n", s.Count(sizes[i])); !strings.HasSuffix(r.Text, want) {
			return nil, fmt.Errorf("on %d rows it printed\n%sand not%s", sizes[i], r.Text, want)
		}
	}
	return results, err
}

func writeRows(w *bufio.Writer, table shapes.Table, n int) {
	w.WriteString(table.Header)
	table.Rows(n, func(row ...int) {
		separator := byte('\n')
		for _, cell := range row {
			w.Write(strconv.AppendInt(append(w.AvailableBuffer(), separator), int64(cell), 10))
			separator = ','
		}
	})
	w.WriteByte('\n')
}
