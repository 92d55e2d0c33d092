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
	"strings"

	"github.com/taclp/taclpc/bench/internal/measure"
)

var rows = flag.Int("rows", 100_000, "the rows of the smaller inputs")

// A shape is a program, and a way to make its two inputs, a(x, y) and b(x, y), in any size.
type shape struct {
	name  string
	rules string
	a, b  func(i, n int) row
	count func(n int) int // the answer of the program's query
}

// A row is x, y, a start and an end.
type row [4]int

const inputs = `:- input(a(x, y) th [start, end], 'a.csv').
:- input(b(x, y) th [start, end], 'b.csv').
`

func main() {
	measure.Main(func(b measure.Bench) error {
		few, many := *rows, 10**rows
		measure.Table("Awkward shapes, as built jobs", "Shape", fmt.Sprint(few, " rows"), fmt.Sprint(many, " rows"), "Growth")
		for _, s := range shapes {
			r, err := s.measure(b, few, many)
			if err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			measure.Row(s.name, measure.Seconds(r[0].Time), measure.Seconds(r[1].Time), measure.Ratio(r[1].Time, r[0].Time))
		}
		return nil
	})
}

func (s shape) measure(b measure.Bench, sizes ...int) ([]measure.Result, error) {
	source, err := b.Write("shape.taclp", func(w *bufio.Writer) { fmt.Fprint(w, inputs, s.rules) })
	if err != nil {
		return nil, err
	}
	if err := measure.Do(b.Taclpc, "build", source, "-o", b.Path("job")); err != nil {
		return nil, err
	}
	var commands []measure.Command
	for _, n := range sizes {
		folder := fmt.Sprint(n)
		for name, table := range map[string]func(i, n int) row{"a.csv": s.a, "b.csv": s.b} {
			if _, err := b.Write(filepath.Join(folder, name), func(w *bufio.Writer) { writeRows(w, table, n) }); err != nil {
				return nil, err
			}
		}
		commands = append(commands, measure.Command{Args: []string{b.Path("job"), "--data", b.Path(folder)}})
	}
	results, err := measure.Each(b.Runs, commands...)
	for i, r := range results {
		if want := fmt.Sprintf("\nN = %d\n", s.count(sizes[i])); !strings.HasSuffix(r.Text, want) {
			return nil, fmt.Errorf("on %d rows it printed\n%sand not%s", sizes[i], r.Text, want)
		}
	}
	return results, err
}

func writeRows(w *bufio.Writer, table func(i, n int) row, n int) {
	fmt.Fprintln(w, "x,y,start,end")
	for i := 0; i < n && table != nil; i++ {
		r := table(i, n)
		fmt.Fprintf(w, "%d,%d,%d,%d\n", r[0], r[1], r[2], r[3])
	}
}
