package lint

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

func parse(t testing.TB, name, text string) *frontend.Program {
	t.Helper()
	file, err := frontend.NewFile(name, text)
	if err != nil {
		t.Fatal(err)
	}
	program, errs := frontend.Parse(file)
	if len(errs) > 0 {
		t.Fatal(errs)
	}
	return program
}

// check returns the warnings for a program, or none if it does not compile.
func check(program *frontend.Program) frontend.Diagnostics {
	lowered, errs := annot.Lower(program, annot.Queries(program))
	if len(errs) > 0 {
		return nil
	}
	return Check(program, lowered)
}

func readPrograms(t testing.TB) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", "*.*"))
	programs := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		programs[filepath.Base(path)] = string(text)
	}
	if len(programs) == 0 {
		t.Fatal("no programs in testdata")
	}
	return programs
}

// Each program compiles, and has one warning on each line that is marked with its words, and no other.
func TestPrograms(t *testing.T) {
	for name, text := range readPrograms(t) {
		t.Run(name, func(t *testing.T) {
			program := parse(t, name, text)
			if _, errs := annot.Lower(program, annot.Queries(program)); len(errs) > 0 {
				t.Error(errs)
			}
			marks := program.Files[0].Marks()
			for _, w := range check(program) {
				i := slices.IndexFunc(marks, func(m frontend.Mark) bool { return m.Line == w.Pos.Line() && strings.Contains(w.Message, m.Words) })
				if i < 0 {
					t.Errorf("unexpected: %v", w)
					continue
				}
				marks = slices.Delete(marks, i, i+1)
			}
			for _, m := range marks {
				t.Errorf("line %d: no warning with %q", m.Line, m.Words)
			}
		})
	}
}

func TestMessagesAreOneHarmlessLine(t *testing.T) {
	warnings := check(parse(t, "p.taclp", "p(a).\nq :- p('\x1b[2J\u202e').\n'r\\n\\e'(T) :- T >\n  5, T < 3.\n?- q."))
	if len(warnings) != 3 {
		t.Fatal(warnings)
	}
	for _, w := range warnings {
		if strings.ContainsAny(w.Message, "\x1b\u202e\n") {
			t.Errorf("%q", w.Message)
		}
	}
}

// large returns a program whose rules form one chain, each asking for a constant of its own. One is misspelt.
func large(rules, facts int) string {
	var text strings.Builder
	text.WriteString(":- time(discrete, [0,inf]).\n?- p0(X) th I.\n")
	for i := range rules {
		fmt.Fprintf(&text, "p%d(X) th [S,E] :- p%d(X) th [S,E], f(k%[1]d, X) th [S,E], E-S > 2.\n", i, i+1)
	}
	fmt.Fprintf(&text, "p%d(X) th I :- f(kk1, X) th I.\n", rules)
	for i := range facts {
		fmt.Fprintf(&text, "f(k%d, %d) th [%[2]d,%d].\n", i%rules, i, i+5)
	}
	return text.String()
}

func TestOneFaultInALongChain(t *testing.T) {
	warnings := check(parse(t, "large.taclp", large(10_000, 50_000)))
	if len(warnings) != 2 || !strings.Contains(warnings[0].Message, "p10000/1 has no facts") || !strings.Contains(warnings[1].Message, "did you mean k1?") {
		t.Errorf("got %v", warnings)
	}
}

func TestLongClause(t *testing.T) {
	const goals = 50_000
	var text strings.Builder
	text.WriteString("p at 1.\nq :- T0 >= 0")
	for i := range goals {
		fmt.Fprintf(&text, ", p at T%d, T%[1]d < T%d", i, i+1)
	}
	fmt.Fprintf(&text, ",\nT%d < 7.", goals)
	if warnings := check(parse(t, "long.taclp", text.String())); len(warnings) != 1 || warnings[0].Pos.Line() != 3 || len(warnings[0].Message) > 300 {
		t.Errorf("got %.1000v", warnings)
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, rules := range []int{1000, 10_000} {
		program := parse(b, "large.taclp", large(rules, 100*rules))
		b.Run(fmt.Sprintf("%d rules", rules), func(b *testing.B) {
			for b.Loop() {
				_ = check(program)
			}
		})
	}
}

// Each warning has a place.
func FuzzCheck(f *testing.F) {
	for name, text := range readPrograms(f) {
		f.Add(filepath.Ext(name), text)
	}
	f.Fuzz(func(t *testing.T, ending, text string) {
		file, err := frontend.NewFile("p"+ending, text)
		if err != nil {
			return
		}
		program, errs := frontend.Parse(file)
		if len(errs) > 0 {
			return
		}
		for _, w := range check(program) {
			if w.Pos.Line() == 0 {
				t.Errorf("no place: %v", w)
			}
		}
	})
}
