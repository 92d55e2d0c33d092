package annot

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/frontend"
)

// stored describes the facts of a program, or else its errors.
func stored(t rapid.TB, text string, asRun bool) (lines []string) {
	file, _ := frontend.NewFile("p.taclp", text)
	syntax, errs := frontend.Parse(file)
	if isRun := func(item frontend.Item) bool { return item.Kind == frontend.Facts }; slices.ContainsFunc(syntax.Items, isRun) != asRun {
		t.Fatalf("the facts should be a run: %v", asRun)
	}
	program, more := Lower(syntax, nil)
	for _, d := range append(errs, more...) {
		lines = append(lines, fmt.Sprint(d.Pos, d.Message))
	}
	if len(lines) > 0 {
		return lines
	}
	for _, p := range program.Predicates {
		lines = append(lines, fmt.Sprint(p, p.Clock, p.Facts.Spans, len(p.Clauses)))
		for i := range p.Facts.Len() {
			fact := program.Fact(p, i)
			lines = append(lines, fact.Pos.Text())
			for _, arg := range fact.Args {
				lines = append(lines, fmt.Sprint(arg.Kind, arg.Name, arg.Int))
			}
		}
	}
	return lines
}

func TestRunsAreStoredAsClauses(t *testing.T) {
	numbers := []string{"0", "1", "2", "-3", "2.0", "5:35", "4000000000000000000", "1000000000000", "1000000000001", "0.5", "0.0000001"}
	dates := []string{"2024-03-01", "2024-03-02", "2024-03-31T02:30", "2024-03-01T10:30:00.5+01:00", "2024-02-30"}
	rapid.Check(t, func(t *rapid.T) {
		pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "part") }
		line, usual := pick("discrete", "dense", "discrete, [0,100]", "date", "datetime"), numbers[:5]
		if strings.HasPrefix(line, "date") {
			usual = dates[:2]
		}
		literal := func(others ...string) string {
			if rapid.IntRange(0, 7).Draw(t, "odd") == 3 {
				return pick(slices.Concat(numbers, dates, others)...)
			}
			return pick(usual...)
		}
		atom, annotation := pick("p", "next", "rises", "at"), pick("", " at ", " th ", " in ", " : ")
		left, right := pick("[", "("), pick("]", ")")
		facts := slices.Repeat([]string{"z."}, 64)
		for range 4 {
			when := left + literal("inf", "-inf") + "," + literal("inf", "-inf") + right
			switch annotation {
			case "":
				when = ""
			case " at ", " : ":
				when = literal("inf")
			}
			facts = append(facts, fmt.Sprintf("%s(%s)%s%s.", atom, literal("a", "'b c'", `'\n'`, "inf", "9223372036854775807"), annotation, when))
		}
		head := fmt.Sprintf(":- time(%s).\n", line)
		if line == "datetime" {
			head += ":- time_zone('Europe/Rome').\n"
		}
		got, want := stored(t, head+strings.Join(facts, "\n"), true), stored(t, head+strings.Join(facts, " ?- true.\n"), false)
		if !slices.Equal(got, want) {
			t.Fatalf("%s\ngave %q\nwant %q", facts[64:], got, want)
		}
	})
}

// A long run is stored a stretch at a time, and a stretch with one odd fact in it fact by fact.
func TestLongRunsAreStoredAsClauses(t *testing.T) {
	for _, odd := range []string{"p(a,1) at 1.", `p('\n',1) at 1.`, "p(a,9223372036854775807) at 1.", "p(a,1) th (1,2).", "r(new).", "p(a,1) at 0.5."} {
		var facts []string
		for i := range 30_000 {
			facts = append(facts, fmt.Sprintf([...]string{"p(k%d,%d) th [%[2]d,inf].", "p('',%[2]d) at %[1]d.", "q(%d.5,n%d)."}[i%3], i%5000, i))
		}
		facts[12_000] = odd
		if got, want := stored(t, strings.Join(facts, "\n"), true), stored(t, strings.Join(facts, " ?- true.\n"), false); !slices.Equal(got, want) {
			t.Errorf("with %s the facts differ from those of clauses", odd)
		}
	}
}
