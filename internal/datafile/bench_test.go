package datafile

import (
	"fmt"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// benchmarkForms runs f on a million rows of a number, a short name and a period, in each common form.
func benchmarkForms(b *testing.B, f func(b *testing.B, tb table, format Format)) {
	for _, form := range []struct {
		name   string
		line   lattice.Line
		format Format
	}{{"integers", discrete, CSV}, {"dates", dates, CSV}, {"datetimes", instants, CSV}, {"json", discrete, JSONL}} {
		b.Run(form.name, func(b *testing.B) {
			tb, random := newTable("(person, place) th [start, end]", form.line), rand.New(rand.NewPCG(1, 0))
			unit := term.Term(form.line.Scale.Unit())
			for range 1_000_000 {
				place, start := tb.symbols.Atom(fmt.Append(nil, "p", random.IntN(1000))), term.Term(random.IntN(100_000))
				tb.rows = append(tb.rows, term.Small(random.Int64N(100_000)), place, start*unit, (start+term.Term(random.IntN(300)))*unit)
			}
			f(b, tb, form.format)
		})
	}
}

func BenchmarkRead(b *testing.B) {
	benchmarkForms(b, func(b *testing.B, tb table, format Format) {
		text, err := tb.write(format, 0)
		must(b, err)
		path := tempFile(b, "visits", text)
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			_, err := Read(b.Context(), path, tb.layout, tb.line, term.NewSymbols(tb.line.Scale), Options{}, func([]term.Term) {})
			must(b, err)
		}
	})
}

func BenchmarkWrite(b *testing.B) {
	benchmarkForms(b, func(b *testing.B, tb table, format Format) {
		for b.Loop() {
			must(b, Write(b.Context(), io.Discard, format, tb.layout, tb.line, tb.symbols, tb.rows, 0))
		}
	})
}
