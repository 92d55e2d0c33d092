package frontend

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var (
	outlines = map[string][]string{
		"t.taclp": {
			"p(_, _).\n", "p(_) th [_,_).\r\n", "p(_,_) in (_, _]. ", "q at _.\n", "q th [_,_] . % c\n", "p(_):_.\n", "p(_) : _.\n",
			"p(_) at _.",
		},
		"t.mtl": {"P(_,_)@[_,_)\n", "P( _ )@_\r\n", "Q@[_]\n", "Q@(_, _].\n", "P(_)@+_ \n", "P(_)@_ # c\n"},
	}
	fillers = [][]string{
		{"0", "7", "12", "-7", "-0", "007", "2.5", "-0.25", "2.50", "3.0", "1e3", "0x1f", "0'a", "5:35", "12345678901234567", "1152921504606846976"},
		{"a", "abc_D9", "inf", "-inf", "Inf", "Id7", "_", "_x", "é", "aé", "a-b", "a b", "in", "x1"},
		{"'a b'", "''", "'it''s'", `'a\n'`, `"a'b"`, `'a"b'`, "'é'", "'a"},
		{"2024-03-01", "1999-13-41", "2024-03-1", "2024-03-011", "2024-03-01T10:30:00Z", "2024-03-01T10:30:00.5+01:00", "2024-03-01T10:30"},
	}
)

// TestPatternsReadAsTheScanner compares the rows of a run with what the scanner alone makes of each fact.
func TestPatternsReadAsTheScanner(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"t.taclp", "t.mtl"}).Draw(t, "name")
		outline := rapid.SampledFrom(outlines[name]).Draw(t, "outline")
		parts := make([]string, strings.Count(outline, "_"))
		for i := range parts {
			parts[i] = "1"
		}
		fact := func() string {
			text := outline
			for _, part := range parts {
				text = strings.Replace(text, "_", strings.ReplaceAll(part, "_", "\x01"), 1)
			}
			return strings.ReplaceAll(text, "\x01", "_")
		}
		text, group := strings.Repeat(strings.TrimSpace(fact())+"\n", minFacts), fillers[0]
		for range 12 {
			if rapid.Bool().Draw(t, "other class") {
				group = rapid.SampledFrom(fillers).Draw(t, "class")
			}
			parts[rapid.IntRange(0, len(parts)-1).Draw(t, "place")] = rapid.SampledFrom(group).Draw(t, "filler")
			text += fact()
		}
		file, _ := NewFile(name, text)
		program, _ := Parse(file)
		for _, item := range program.Items {
			if item.Kind == Facts {
				checkRows(t, item)
			}
		}
	})
}

func checkRows(t *rapid.T, item Item) {
	run, at := item.Facts, int(item.Pos.Start)
	spell := func(l Literal) string {
		if l.Kind() == Int || l.Kind() == Clock || l.Kind() == Compound {
			return fmt.Sprint(l.Kind(), l.Int())
		}
		return fmt.Sprint(l.Kind(), run.Name(l))
	}
	read := run.newReader()
	for row, literals := range run.Rows() {
		head, nodes, end := read(at)
		if head == nil || head.Pos != (Pos{run.File, row.Start, row.End}) || nodes.form(head) != run.Forms[row.Form] {
			t.Fatalf("%q is not a fact of the form %v", run.File.Text[row.Start:row.End], run.Forms[row.Form])
		}
		for i, term := range nodes.appendLiterals(nil, head) {
			if got, want := spell(literals[i]), spell(literalOf(term)); got != want {
				t.Fatalf("%s: literal %d is %s, want %s", head.Pos.Text(), i, got, want)
			}
		}
		at = end
	}
	if head, _, _ := read(at); head != nil || at != int(item.Pos.End) {
		t.Fatalf("the run ends at %d, but its facts at %d or later", item.Pos.End, at)
	}
}
