package datafile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

func TestWrittenText(t *testing.T) {
	for _, c := range []struct {
		layout   string
		line     lattice.Line
		format   Format
		in, want string
	}{
		{"(a, b:number)", discrete, CSV, "a,b\n-inf,-inf\n-x,inf\n", "a,b\n-inf,-inf\n'-x,inf\n"},
		{"(a) th [s, e)", discrete, CSV, "a,s,e\nx,1,4]\n-5,,-2\n,,inf\n", "a,s,e\nx,1,5\n-5,,-2\n\"\",,\n"},
		{"(a) th [s, e)", dense, CSV, "a,s,e\nx,(1,4]\nx,-0.5,2\n", "a,s,e\nx,(1,4]\nx,-0.5,2\n"},
		{"(a) th [s, e]", dates, TSV, "a,s,e\n\"x,y\",1 Mar 2024,\n", "a\ts\te\nx,y\t2024-03-01\t\n"},
		{"(a, b) in [s, e]", instants, JSONL, "a,b,s,e\n007,1.5,,2024-03-01\n", `{"a":"007","b":1.5,"s":null,"e":"2024-03-01T00:00:00Z"}` + "\n"},
		{"(a) at t", lattice.Line{Clock: true}, CSV, "a,t\n1,335\n", "a,t\n1,5:35\n"},
		{"(a)", discrete, CSV, "a\n=1+2\n+x\n-x\n@x\n\"\tx\"\n\" =x\"\nx;=y\n-1.5\n'12\n", "a\n'=1+2\n'+x\n'-x\n'@x\n\"'\tx\"\n\"' =x\"\n\"x;=y\"\n-1.5\n'12\n"},
		{"(a:atom)", discrete, CSV, "a\n12\n=x\n", "a\n12\n'=x\n"},
		{"(a)", discrete, CSV, "a\n", "a\n"},
	} {
		tb, _, err := newTable(c.layout, c.line).readText(c.in, Options{}, chunkSize)
		must(t, err)
		if got, err := tb.write(c.format, 1); got != c.want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", c.layout, got, err, c.want)
		}
	}
}

func TestWriteListsPointsAndPrintsCompounds(t *testing.T) {
	tb := newTable("(a) at t", discrete)
	pair := tb.symbols.Compound(tb.symbols.Atom([]byte("f")).Functor(2), term.Small(1), term.Nil)
	tb.rows = []term.Term{pair, 7, 8, term.Small(0), 1, 2 * runRows}
	got, err := tb.write(CSV, 2)
	must(t, err)
	if !strings.HasPrefix(got, "a,t\n\"f(1,[])\",7\n\"f(1,[])\",8\n0,1\n0,2\n") || strings.Count(got, "\n") != 3+2*runRows {
		t.Errorf("got %d lines, from %.60q", strings.Count(got, "\n"), got)
	}
}

func TestWriteRefusesWhatWouldNotReadBack(t *testing.T) {
	for _, c := range []struct {
		layout string
		line   lattice.Line
		row    []term.Term
		fails  string
	}{
		{"() at t", discrete, []term.Term{1, term.Term(lattice.Inf)}, "[1,inf] | too many points"},
		{"() at t", discrete, []term.Term{-4e18, 4e18}, "too many points"},
		{"() at t", dense, []term.Term{0, 2}, "too many points"},
		{"(a:number)", discrete, []term.Term{term.Nil}, "column a | not a number"},
		{"(a:time)", dates, []term.Term{term.Small(1)}, "column a | not a time"},
		{"(a) th [a, b]", discrete, nil, "two columns"},
		{"()", discrete, nil, "at least one column"},
	} {
		tb := newTable(c.layout, c.line)
		tb.rows = c.row
		_, err := tb.write(CSV, 1)
		checkParts(t, c.layout, fmt.Sprint(err), c.fails)
	}
}

func TestWriteStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	tb := newTable("() at t", discrete)
	if err := Write(ctx, io.Discard, CSV, tb.layout, tb.line, tb.symbols, []term.Term{1, 1e8}, 2); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAppendInt(t *testing.T) {
	for n := int64(-10); n < 2e8; n += 1 + max(n, 0)/5000 {
		if got := string(appendInt([]byte("x"), n)); got != "x"+strconv.FormatInt(n, 10) {
			t.Fatalf("%d is written %s", n, got)
		}
	}
}

// A generator makes tables of the values that are the hardest to keep apart.
type generator struct {
	*rand.Rand
	table
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) atom() term.Term {
	var name string
	for range g.IntN(4) {
		name += pick(g, "x", "Z", "é", "語", "0", "12", "1.5", "e5", ".", ",", ";", "|", "\t", " ", "\u00a0", "\n", "\r", "\x00", "\x1a", `"`, "'", `\`,
			"=", "+", "-", "@", "NA", "null", "inf", "{", "[", "#", "\ufeff", "99999999999999999999", "2024-03-01")
	}
	return g.symbols.Atom([]byte(name))
}

func (g *generator) number() term.Term {
	if f := math.Float64frombits(g.Uint64()); g.IntN(4) == 0 && !math.IsNaN(f) {
		return g.symbols.Float(f)
	}
	n := int64(g.Uint64()) >> g.IntN(64)
	return pick(g, g.symbols.Int(n), g.symbols.Float(float64(n)/math.Pow10(g.IntN(9))), pick(g, term.Inf, term.NegInf, term.Small(0)))
}

// tick returns any finite end, open or closed.
func (g *generator) tick() lattice.Time {
	scale := g.line.Scale
	t := pick(g, scale.Limit(), lattice.Time(g.Int64N(int64(scale.Limit()))>>g.IntN(62)), lattice.Time(g.Int64N(100_000))*scale.Unit())
	return t * pick[lattice.Time](g, 1, 1, -1)
}

func (g *generator) point() lattice.Time { return g.line.Scale.Floor(g.tick()) }

func (g *generator) addRow() {
	for _, column := range g.layout.Columns {
		byType := [...]term.Term{Auto: pick(g, g.atom(), g.number()), Atom: g.atom(), Number: g.number(), Time: g.symbols.Time(g.point())}
		g.rows = append(g.rows, byType[column.Type])
	}
	switch a, b := g.tick(), g.tick(); g.layout.Annotation {
	case At:
		t := term.Term(g.point())
		g.rows = append(g.rows, t, t)
	case Throughout, Within:
		g.rows = append(g.rows, term.Term(pick(g, min(a, b), min(a, b), -lattice.Inf)), term.Term(pick(g, max(a, b), max(a, b), lattice.Inf)))
	}
}

func randomTable(seed uint64, rows int) table {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	times := pick(g, "", " at t", " th [s,e]", " th [s,e)", " th (s,e]", " in (s,e)", " in [s,e]")
	var columns []string
	for i := g.IntN(4); i > 0 || columns == nil && times == ""; i-- {
		columns = append(columns, "c"+strconv.Itoa(i)+pick(g, "", "", ":atom", ":number", ":time"))
	}
	line := pick(g, discrete, dense, dates, instants, rome, lattice.Line{Clock: true}, lattice.Line{Scale: lattice.Dense, Clock: true})
	g.table = newTable("("+strings.Join(columns, ",")+")"+times, line)
	for range rows {
		g.addRow()
	}
	return g.table
}

// checkRoundTrip writes tb, which has rows, in each format and reads it back.
func checkRoundTrip(t *testing.T, tb table) {
	t.Helper()
	for _, format := range []Format{CSV, TSV, JSONL} {
		text, err := tb.write(format, 1)
		must(t, err)
		back, _, err := tb.readText(text, Options{Jobs: 1, Separator: string(format.separator())}, 512)
		if err != nil || !slices.Equal(back.rows, tb.rows) {
			t.Fatalf("%+v on %+v, in format %d: %v\n%s", tb.layout, tb.line, format, err, cmp.Diff(tb.facts(), back.facts()))
		}
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	for seed := range uint64(600) {
		checkRoundTrip(t, randomTable(seed, 40))
	}
}

func TestOddColumnNamesReadBack(t *testing.T) {
	for _, name := range []string{"", " a", "a,b", "a;b", "a\tb", "a\nb", `{"a"`, "sep=;", "=a", "12", "\ufeffa", "PK\x03\x04", "'"} {
		tb := newTable("(a)", discrete)
		tb.layout.Columns[0].Name, tb.rows = name, []term.Term{term.Small(1)}
		checkRoundTrip(t, tb)
	}
}

func TestManyNamesKeepApart(t *testing.T) {
	tb := newTable("(a, b)", discrete)
	for i := range int64(100_000) {
		name := "n" + strconv.FormatInt(i/2%50_000*(i/2%7*1000+1), 10) // on both sides of eight bytes
		tb.rows = append(tb.rows, tb.symbols.Atom([]byte(name)))
	}
	checkRoundTrip(t, tb)
}

func TestCoresChangeNothing(t *testing.T) {
	for seed := range uint64(4) {
		tb := randomTable(seed, 4*runRows)
		text, err := tb.write(CSV, 1)
		must(t, err)
		fresh := table{layout: tb.layout, line: tb.line, symbols: term.NewSymbols(tb.line.Scale)}
		want, wantReport, err := fresh.readText(text, Options{Jobs: 1}, chunkSize)
		must(t, err)
		for _, jobs := range []int{2, 4} {
			if again, err := tb.write(CSV, jobs); again != text || err != nil {
				t.Errorf("seed %d: %d cores write another text: %v", seed, jobs, err)
			}
			// Even the numbers of the atoms are the same.
			fresh.symbols = term.NewSymbols(tb.line.Scale)
			got, report, err := fresh.readText(text, Options{Jobs: jobs}, chunkSize)
			if err != nil || !slices.Equal(got.rows, want.rows) || !slices.Equal(report.Warnings(), wantReport.Warnings()) {
				t.Errorf("seed %d: %d cores read other rows: %v", seed, jobs, err)
			}
		}
	}
}
