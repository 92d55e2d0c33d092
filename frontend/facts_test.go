package frontend

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// parseWithoutScanner reads f with the full parser alone.
func parseWithoutScanner(f *File) *reader {
	r := newReader(newOperatorTable())
	r.open(f)
	for i := skipLayout(f.Text, 0); i < len(f.Text); {
		i = skipLayout(f.Text, r.clause(i))
	}
	return r
}

// detail lists every field of every node of the items.
func detail(items []Item) []string {
	var lines []string
	add := func(t *Term) {
		lines = append(lines, fmt.Sprint(t.Kind, t.Bracketed, t.Name, t.Int, t.Float, len(t.Args), t.Pos.Start, t.Pos.End))
	}
	for _, item := range items {
		if item.Kind == Facts {
			for fact := range item.Facts.Heads() {
				walk(fact, add)
			}
		}
		walk(item.Head, add)
		walk(item.Body, add)
	}
	return lines
}

// drawFact writes a simple fact or, now and then, something close to one.
func drawFact(t *rapid.T) string {
	pick := func(usual, odd string) string {
		if odd != "" && rapid.IntRange(0, 30).Draw(t, "odd") == 17 {
			usual = odd
		}
		return rapid.SampledFrom(strings.Split(usual, "|")).Draw(t, "part")
	}
	gap := func() string { return pick("|| ", "\r\n| % c\n|/* c */|\u00a0") }
	const numbers, oddNumbers = "0|12|-7|010|1.5|-2e3|5:35|2024-03-01|2024-03-01T10:30:00Z|0xff|0'a|9223372036854775807",
		"9223372036854775808|30d|- 1|-2024-03-01|1+2|X|1e999|1 2|-|"
	time := func() string { return gap() + pick(numbers+"|inf|-inf", oddNumbers+"|infinite|inf(1)|- inf") + gap() }
	fact := pick(`p|q_1|停止|'A b'|"c"`, "table|not|in|mod|'-'|':-'|X|-|'")
	if n := rapid.IntRange(0, 3).Draw(t, "arity"); n > 0 {
		args := make([]string, n)
		for i := range args {
			args[i] = gap() + pick(numbers+`|a|é|in|table|'it''s'|'\n'|''`, oddNumbers+`|f(a)|[]|'\q'`) + gap()
		}
		fact += pick("(", " (") + strings.Join(args, ",") + ")"
	}
	switch annotation := pick("|at|th|in|:", "is|att"); annotation {
	case "":
	case ":":
		fact += gap() + ":" + gap() + pick(numbers+"|yes|'a b'", oddNumbers+"|in|table|dynamic|not|=a")
	case "at":
		fact += " at" + pick(" ", "|\n") + time()
	default:
		fact += " " + annotation + gap() + pick("[|(", "{") + time() + "," + time() + pick("]|)", ",1]")
	}
	return fact + gap() + pick(". |.\n", ".% c\n|.| :- q. |\n")
}

func TestScannerAgreesWithParser(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := ""
		if rapid.IntRange(0, 9).Draw(t, "operators") == 5 {
			text = rapid.SampledFrom([]string{":- op(0, xfx, at). ", ":- op(9, fy, [p, inf]). ", ":- op(0, fy, -). ", ":- op(9, xf, [a, p]). "}).Draw(t, "op")
		}
		for _, fact := range rapid.SliceOfN(rapid.Custom(drawFact), 1, 4).Draw(t, "facts") {
			text += strings.Repeat("z. ", minFacts) + fact
		}
		f := &File{Text: text}
		got, errs := Parse(f)
		want := parseWithoutScanner(f)
		if diff := cmp.Diff(detail(want.items), detail(got.Items)); diff != "" {
			t.Fatal(diff)
		}
		if errs.Error() != want.errs.Error() || got.HasClock != want.hasClock {
			t.Fatalf("got %v and HasClock %v, want %v", errs, got.HasClock, want.errs)
		}
	})
}

var bulk = map[string]string{
	"t.taclp": "visit(p%d, %d) th [%d,%d].\n",
	"t.mtl":   "Visit(ID%d,%d)@[%d,%d)\n",
}

func bulkFile(name string, n int) *File {
	var text []byte
	for i := range n {
		text = fmt.Appendf(text, bulk[name], i%50_000, i%1000, i, i+60)
	}
	f, _ := NewFile(name, string(text))
	return f
}

func countFacts(p *Program) (n int) {
	for _, item := range p.Items {
		if item.Kind == Facts {
			for range item.Facts.Heads() {
				n++
			}
		}
	}
	return n
}

func TestRunsOfFacts(t *testing.T) {
	for name := range bulk {
		for n, want := range map[int]int{minFacts - 1: 0, minFacts: minFacts, 5000: 5000} {
			p, errs := Parse(bulkFile(name, n))
			if got := countFacts(p); got != want || errs != nil {
				t.Errorf("%s: %d of %d facts are in runs, want %d; errors: %v", name, got, n, want, errs)
			}
			if allocations := testing.AllocsPerRun(1, func() { countFacts(p) }); allocations > 20 {
				t.Errorf("%s: %v allocations for %d facts", name, allocations, n)
			}
		}
	}
}

func BenchmarkMillionFacts(b *testing.B) {
	for name := range bulk {
		b.Run(name, func(b *testing.B) {
			f := bulkFile(name, 1_000_000)
			for b.Loop() {
				p, _ := Parse(f)
				countFacts(p)
			}
		})
	}
}
