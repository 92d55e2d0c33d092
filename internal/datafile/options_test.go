package datafile

import (
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

func TestRowNumbers(t *testing.T) {
	checkAll(t, []readCase{
		{name: "equal rows", layout: "(n:row, a) at t", text: "a,t\nx,1\n\nx,1\n", facts: "1 x [1,1] | 2 x [1,1]"},
		{name: "a column of its name is ignored", layout: "(a, n:row)", text: "n,a\n7,x\n", facts: "x 1"},
		{name: "after other files", layout: "(n:row) at t", options: Options{RowsBefore: 4}, text: `{"t":3}`, facts: "5 [3,3]"},
		{
			name: "rows that give no fact count", layout: "(n:row) th [s, e)", file: FileOptions{SkipBadRows: true},
			text: "s,e\n1,1\n1,2\nx,2\n2\n3,4\n", facts: "2 [1,1] | 5 [3,3]", warns: "empty period | 2 bad rows",
		},
	})
}

func TestMissingValues(t *testing.T) {
	checkAll(t, []readCase{
		{name: "marks", layout: "(k, a:?)", text: "k,a\nk,x\nk,NA\nk,\nk,None\nk,5\nk,'NA\n", facts: "k x | k null | k null | k null | k 5 | k 'NA'", warns: "among numbers"},
		{name: "types", layout: "(a:atom?, b:number?, c:time?)", line: dates, text: "a,b,c\n1,2,2024-03-01\n-,.,NULL\n", facts: "'1' 2 2024-03-01 | null null null"},
		{name: "JSON has its own null", layout: "(a:?, b:number?)", text: `{"a":"NA","b":"NA"}` + "\n" + `{"a":null}`, facts: "'NA' null | null null"},
		{name: "more marks", layout: "(a:number?) th [s, e]", file: FileOptions{Missing: []string{"999"}}, text: "a,s,e\n1,1,2\n999,1,999\n", facts: "1 [1,2] | null [1,inf]"},
		{name: "NA among numbers", layout: "(a, Dose:number)", text: "a,Dose\nx,NA\n", fails: `"NA" is not a number; if a value may be missing, write 'Dose':optional(number)`},
		{name: "a mark that is a number", layout: "(a:number)", file: FileOptions{Missing: []string{"999"}}, text: "a\n1\n999\n", fails: "a:optional(number)"},
		{name: "a blank date", layout: "(a, d:time)", line: dates, text: "a,d\nx,\n", fails: "the empty cell is not a time | d:optional(time)"},
	})
}

func TestOptionsOfOneFile(t *testing.T) {
	down, noHeader := FileOptions{RoundDown: true}, FileOptions{NoHeader: true}
	checkAll(t, []readCase{
		{name: "a flag wins", layout: "() at t", line: dates, file: FileOptions{DateOrder: "dmy"}, options: Options{DateOrder: "mdy"}, text: "t\n3/4/2024\n", facts: "[2024-03-04,2024-03-04]"},
		{name: "no header", layout: "(a, b) at t", file: noHeader, text: "x\t1,5\t3\tmore\ny\tz\t4\t\n", facts: "x '1,5' [3,3] | y z [4,4]", warns: "1,5"},
		{name: "no header and no rows", layout: "(a, b)", file: noHeader},
		{name: "no header, and a short row", layout: "(a, b)", file: noHeader, text: "1,2\n3\n", fails: "the file has 2 columns"},
		{name: "no header, and two separators", layout: "(a, b)", file: noHeader, text: "1,5;2\n", fails: "option separator"},
		{name: "nanoseconds", layout: "(t:time)", line: instants, text: "t\n2024-03-01 10:00:00.1234567\n", fails: "round(down)"},
		{name: "cut nanoseconds", layout: "(t:time)", line: instants, file: down, text: "t\n1969-12-31T23:59:59.999999999Z\n", facts: "1969-12-31T23:59:59.999999Z"},
		{name: "the local day", layout: "(t:time)", line: dates, file: down, text: "t\n2024-03-01T23:30-05:00\n1969-12-31 12:00\n", facts: "2024-03-01 | 1969-12-31"},
		{name: "cut numbers", layout: "(t:time)", file: down, text: "t\n2.7\n-2.1\n1:00:30\n-1:00:30\n", facts: "2 | -3 | 60 | -61"},
		{name: "cut dense numbers", layout: "(t:time)", line: dense, file: down, text: "t\n0.1234567\n-1e-9\n", facts: "0.123456 | -0.000001"},
		{name: "seconds", layout: "(t:time)", line: rome, file: FileOptions{Epoch: "s"}, text: "t\n1709287200\n-0.5\n", facts: "2024-03-01T10:00:00Z | 1969-12-31T23:59:59.5Z"},
		{name: "too many seconds", layout: "(t:time)", line: instants, file: FileOptions{Epoch: "s"}, text: "t\n1709287200000000000\n", fails: "out of range"},
		{name: "epoch on days", layout: "(t:time)", line: dates, file: FileOptions{Epoch: "ns", RoundDown: true}, text: "t\n1709287200000000001\n", facts: "2024-03-01"},
		{name: "no epoch", layout: "(t:time)", line: instants, text: "t\n1709287200\n", fails: "epoch(s)"},
	})
}

func TestPeriodsInOneCell(t *testing.T) {
	checkAll(t, []readCase{
		{name: "ranges", layout: "() th p", text: "p\n\"[1,5)\"\n\"(,3]\"\nempty\n\"(2,infinity)\"\n\"[2,2)\"\n", facts: "[1,4] | [-inf,3] | [3,inf]", warns: "2 rows have an empty"},
		{name: "backwards", layout: "() th p", text: `{"p":"[5,1]"}`, fails: "runs backwards"},
		{name: "several", layout: "() th p", text: `{"p":"{[1,2),[4,5)}"}`, fails: "is not a period"},
		{name: "a bad end", layout: "() th p", text: `{"p":"[1,x)"}`, fails: "has an end that is not a time"},
	})
}

func TestFormsOfOtherSystems(t *testing.T) {
	for text, want := range map[string]string{
		"1890-01-01 00:19:32+00:19:32":                     "1890-01-01T00:00:00Z",
		"2024-03-01 11:00:00 +0100 CET m=+0.000012":        "2024-03-01T10:00:00Z",
		"2024-03-01 07:00:00 -0300 -03":                    "2024-03-01T10:00:00Z",
		"2024-03-01T11:00+01:00[Europe/Paris]":             "2024-03-01T10:00:00Z",
		"2024-03-01T10:00Z[UTC]":                           "2024-03-01T10:00:00Z",
		"2024-03-01 15:30 +5:30":                           "2024-03-01T10:00:00Z",
		"Fri Mar 01 2024 11:00:00 GMT+0100 (Central Time)": "2024-03-01T10:00:00Z",
		"Fri Mar  1 10:00:00 UTC 2024":                     "2024-03-01T10:00:00Z",
		"/Date(1709287200000+0100)/":                       "2024-03-01T10:00:00Z",
		"2016-12-31T23:59:60Z":                             "2017-01-01T00:00:00Z",
		"2024-W09-5T10:00Z":                                "2024-03-01T10:00:00Z",
		"2020W537":                                         "2021-01-03T00:00:00Z",
		"1970-W01-1":                                       "1969-12-29T00:00:00Z",
		"2024-061":                                         "2024-03-01T00:00:00Z",
		"0001-03-15 00:00:00+00 BC":                        "0000-03-15T00:00:00Z",
	} {
		readCase{name: text, layout: "(t:time)", line: instants, text: "t\n" + text, facts: want}.check(t)
	}
	for _, text := range []string{"2021-W53-1", "2023-366", "2024-W00-1", "2024-03-01 10:00:60", "2024-03-01 10:00 CET", "2024-03-01 10:00 +01 PM", "2024-03-01 10:00[Europe/Paris]"} {
		readCase{name: text, layout: "(t:time)", line: instants, text: "t\n" + text, fails: "column t"}.check(t)
	}
	santiago := lineIn("America/Santiago")
	checkAll(t, []readCase{
		{name: "no midnight", layout: "(t:time)", line: santiago, text: "t\n2024-09-08\n8 Sep 2024\n", facts: "2024-09-08T04:00:00Z | 2024-09-08T04:00:00Z"},
		{name: "BED", layout: "(chrom) th [start, end)", text: "## made by hand\n#chrom\tstart\tend\nchr1\t0\t5\n", facts: "chr1 [0,4]"},
		{name: "thousands", layout: "(v:number)", text: "v\n\"3,400\"\n\"1,250.5\"\n", facts: "3400 | 1250.5"},
		{name: "stray quotes", layout: "(a, b)", text: "a\tb\tc\nx\t\"y\t1\r\n\r\nz\tz\t2\r\nz\t5\"\t3\n", facts: `x 'y\t1\r\n\r\nz\tz\t2\r\nz\t5'`, warns: ":2: a quoted cell"},
		{name: "many titles", layout: "(a, b)", text: strings.Repeat("title\n", 100) + "a,b\n", fails: "first 100 rows"},
		{name: "long titles", layout: "(a, b)", text: strings.Repeat(strings.Repeat("x", 1<<16)+"\n", 5) + "a,b\n", fails: "256 KiB"},
		{name: "many cells", layout: "(a, b)", text: "a,b" + strings.Repeat(",", maxCells) + "\n", fails: "limit of 65536 cells"},
	})
}

func TestOutputsWithOptionsReadBack(t *testing.T) {
	for _, c := range []struct {
		layout   string
		line     lattice.Line
		file     FileOptions
		in, want string
	}{
		{"(n:row, a) at t", discrete, FileOptions{}, "a,t\nx,1\nx,1\n", "a,t\nx,1\nx,1\n"},
		{"(a:?, b:number?)", discrete, FileOptions{}, "a,b\nNA,NA\n'NA,1\n',2\n''NA,3\nx,4\n", "a,b\n\"\",\n'NA,1\n',2\n''NA,3\nx,4\n"},
		{"(a, b)", dense, FileOptions{Separator: ";", Decimal: "comma", NoHeader: true}, "a,b\n1.234,x;y\n", "1,234;\"x;y\"\n"},
		{"(a) at t", lattice.Line{Clock: true}, FileOptions{Separator: ":"}, "a,t\nx:y,335\n", "a:t\n\"x:y\":\"5:35\"\n"},
		{"(a)", discrete, FileOptions{Encoding: "windows1252"}, "a\né€\n", "a\n\xe9\x80\n"},
		{"(a)", discrete, FileOptions{Encoding: "utf16"}, "a\né\n", "\xff\xfea\x00\n\x00\xe9\x00\n\x00"},
		{"() th [s, e)", instants, FileOptions{Epoch: "ms"}, "s,e\n1969-12-31T23:59:59.9995Z,1970-01-02\n", "s,e\n-0.5,86400000\n"},
		{"() at t", instants, FileOptions{DateOrder: "mdy"}, "t\n2024-03-04T10:00:00Z\n", "t\n03/04/2024 10:00:00Z\n"},
		{"() th p", dense, FileOptions{}, "p\n\"(1,2]\"\n\"[,-3)\"\n", "p\n\"(1,2]\"\n\"(,-3)\"\n"},
	} {
		tb, _, err := newTable(c.layout, c.line).readText(c.in, Options{}, chunkSize)
		must(t, err)
		got, err := tb.with(c.file).write(CSV, 1)
		if got != c.want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", c.layout, got, err, c.want)
		}
		readCase{name: c.layout, layout: c.layout, line: c.line, file: c.file, text: got, facts: strings.Join(tb.facts(), " | ")}.check(t)
	}
}

func TestNumberedRowsMayBeKept(t *testing.T) {
	const rows = chunkSize // and so two chunks
	var runs [][]term.Term
	tb, options := newTable("(n:row, a)", discrete), Options{Stdin: strings.NewReader("a\n" + strings.Repeat("1\n", rows))}
	_, err := Read(t.Context(), "-", tb.layout, tb.line, tb.symbols, options, func(run []term.Term) { runs = append(runs, run) })
	must(t, err)
	for i, all := 0, slices.Concat(runs...); i < rows; i++ {
		if all[2*i] != term.Small(int64(i+1)) {
			t.Fatalf("row %d has the number %d", i+1, all[2*i].Small())
		}
	}
}
