package datafile

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/lattice"
)

var (
	fuzzLayouts = []string{"(a, b) th [s, e)", "(a:atom, b:number) in (s, e]", "(a, b:time) at s", "(a, b)"}
	fuzzLines   = []lattice.Line{discrete, dense, dates, rome}
)

// fuzzSetting spells a layout, a line and options with the bits of choice.
func fuzzSetting(choice uint8) (table, Options) {
	options := Options{Jobs: 1, SkipBadRows: choice&16 != 0}
	if choice&32 != 0 {
		options.DateOrder, options.Decimal = "dmy", "comma"
	}
	return newTable(fuzzLayouts[choice&3], fuzzLines[choice>>2&3]), options
}

func addSeeds(f *testing.F, texts ...string) {
	for _, text := range texts {
		for choice := range uint8(16) {
			f.Add(text, choice|choice%3<<4|choice%4<<6)
		}
	}
}

// checkAnyText checks what holds of every input: an error is an Error, chunks
// and cores change nothing, and the facts can be written and read back.
func checkAnyText(t *testing.T, text string, choice uint8) (table, Report, error) {
	tb, options := fuzzSetting(choice)
	got, report, err := tb.readText(text, options, 1<<12)
	if _, ok := errors.AsType[*Error](err); err != nil && !ok {
		t.Fatalf("the error %v names no file", err)
	}
	options.Jobs = 2
	want, again := outcomeOf(got, report, err), outcomeOf(tb.readText(text, options, 1))
	// Of two faults, which is met first may depend on the chunks.
	if (want.Error == "" || again.Error == "") && !cmp.Equal(want, again) {
		t.Fatalf("small chunks differ:\n%s", cmp.Diff(want, again))
	}
	if !utf8.ValidString(want.Warnings + want.Error) {
		t.Fatalf("a message is not UTF-8: %+q", want)
	}
	if err == nil && len(got.rows) > 0 {
		checkRoundTrip(t, got)
	}
	return got, report, err
}

// FuzzSeparated also holds the short cut for plain rows to the general way.
func FuzzSeparated(f *testing.F) {
	addSeeds(f,
		"a,b,s,e\nx,1,2,3\ny,20,4,123456789012\nz,-1.5,,NA\n\"p,\"\"q\"\"\n\",007,5:35,(9\n",
		"a,b,s,e\nx,1,2024-02-29,2024-03-01\n3fa8,1.50,2024-02-29T23:59:59.25Z,2024-03-01 10:30:00\n1e5,0.1234567,2023-02-29,\n12-3,007.5,2024-03-31T02:30:00,2025-01-01\n",
		"Title\r\n\r\nE;x;A; b ;s\r\n13.02.2024;;n\xe9;1.234,5;1 Feb 2024 10:30 PM\r\n;;;;\r\n",
		"a\tb\ts\te\n'=x\t2024-03-01\t2024-03-01T10:30:00+01:00\t2025-##-##\nTotal\t1e-3\t\t\n",
	)
	f.Fuzz(checkShortCut)
}

func checkShortCut(t *testing.T, text string, choice uint8) {
	quick, report, err := checkAnyText(t, text, choice)
	// Reading a column twice turns the short cut off.
	twice := quick
	_, options := fuzzSetting(choice)
	twice.layout.Columns = append(quick.layout.Columns[:1:1], quick.layout.Columns...)
	twice, slowReport, slowErr := twice.readText(text, options, 1<<12)
	if (err == nil) != (slowErr == nil) {
		t.Fatalf("the short cut gives %v, and the general way %v", err, slowErr)
	}
	want := quick.rows[:0:0]
	for row := range slices.Chunk(twice.rows, twice.layout.width()) {
		want = append(want, row[1:]...)
	}
	if err == nil && (!slices.Equal(quick.rows, want) || report.Skipped != slowReport.Skipped || report.Empty != slowReport.Empty) {
		t.Fatalf("the short cut gives %v, and the general way %v", quick.facts(), twice.facts())
	}
}

// nearMisses yields cells that are one byte off those that the short cut takes.
func nearMisses(yield func(string) bool) {
	r := rand.New(rand.NewPCG(1, 1))
	cells := []string{"2024-02-29", "2023-12-31T23:59:59", "2024-03-31 02:30:00.123456Z", "12345678.123456", "10.5", "3e5f1234-0a", "1e10", "x y"}
	for range 400 {
		cell, bytes := cells[r.IntN(len(cells))], []string{"0", "1", "3", "6", "9", ".", "-", ":", "e", "Z", " ", "/", "'", "%", ""}
		at := r.IntN(len(cell) + 1)
		if !yield(cell[:at] + bytes[r.IntN(len(bytes))] + cell[min(at+r.IntN(2), len(cell)):]) {
			return
		}
	}
}

func TestShortCutTakesNoNearMiss(t *testing.T) {
	for cell := range nearMisses {
		checkShortCut(t, "a,b\nx,1\n"+cell+","+cell+"\n", 3|uint8(len(cell)%2)<<2)
		for _, line := range []lattice.Line{dates, rome} {
			// A space in quotes sends a time the general way.
			tb := newTable("(a) at s", line)
			quick, _, err := tb.readText("a,s\nx,"+cell+"\n", Options{Jobs: 1}, 1<<12)
			general, _, generalErr := tb.readText("a,s\nx,\" "+cell+"\"\n", Options{Jobs: 1}, 1<<12)
			if (err == nil) != (generalErr == nil) || !slices.Equal(quick.rows, general.rows) {
				t.Fatalf("%q gives %v, %v, and the general way %v, %v", cell, quick.rows, err, general.rows, generalErr)
			}
		}
	}
}

// FuzzJSONLines also checks that each line is counted, and that strings are those of encoding/json.
func FuzzJSONLines(f *testing.F) {
	addSeeds(f,
		`{"a":"x\n\u00e9\ud83d\ude00","b":-1.5e3,"s":1,"e":null}`+"\r\n\n"+`{"b":2, "a":"","s":"5:35"}`,
		`{"x":{"y":["}",{}]},"A":true,"b":"2024-03-01","s":"1/2/2024","e":"13/2/2024 10:30Z"}`+"\n[]\n",
	)
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		tb, report, err := checkAnyText(t, text, choice)
		if err != nil || !looksLikeJSON([]byte(text)) || strings.Contains(text, "\x00") {
			return
		}
		lines := bytes.FieldsFunc([]byte(text), func(r rune) bool { return r == '\n' || r == '\r' })
		lines = slices.DeleteFunc(lines, func(line []byte) bool { return len(bytes.Trim(line, " \t")) == 0 })
		if report.Rows+report.Empty+report.Skipped != int64(len(lines)) {
			t.Fatalf("%+v does not account for %d lines", report, len(lines))
		}
		if report.Rows != int64(len(lines)) || !utf8.ValidString(text) {
			return
		}
		for i, line := range lines {
			var object map[string]json.RawMessage
			var want string
			if json.Unmarshal(line, &object) == nil && json.Unmarshal(object["a"], &want) == nil {
				if got := tb.symbols.Name(tb.rows[i*tb.layout.width()]); string(got) != want {
					t.Fatalf("%s gives %q, want %q", line, got, want)
				}
			}
		}
	})
}

// FuzzEncodings reads any bytes, and checks that wrapping a text changes nothing.
func FuzzEncodings(f *testing.F) {
	const text = "a,b,s,e\né😀,1,2,3\n"
	addSeeds(f, text, gzipped(text), inUTF16("\ufeff"+text, binary.BigEndian), inUTF16(text, binary.LittleEndian), "a,b\n\x80\xe9,\xc3\xa9\n")
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		if _, _, _ = checkAnyText(t, text, choice); !utf8.ValidString(text) || strings.HasPrefix(text, "\x00") {
			return
		}
		tb, options := fuzzSetting(choice)
		text = "\ufeff" + text
		want := outcomeOf(tb.readText(text, options, 1<<12))
		wrapped := [...]string{inUTF16(text, binary.LittleEndian), inUTF16(text, binary.BigEndian), text}[choice>>6%3]
		if choice>>6 >= 2 {
			wrapped = gzipped(wrapped)
		}
		if diff := cmp.Diff(want, outcomeOf(tb.readText(wrapped, options, 1<<12))); diff != "" {
			t.Fatal(diff)
		}
	})
}
