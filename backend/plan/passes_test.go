package plan_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
)

var update = flag.Bool("update", false, "rewrite the golden plans")

func lower(t *testing.T, text string) *annot.Program {
	t.Helper()
	file, err := frontend.NewFile("p.taclp", text)
	if err != nil {
		t.Fatal(err)
	}
	syntax, diagnostics := frontend.Parse(file)
	program, more := annot.Lower(syntax, annot.Queries(syntax))
	if err := append(diagnostics, more...).Err(); err != nil {
		t.Fatal(err)
	}
	return program
}

func report(p *plan.Plan, code bool) (text string) {
	for _, section := range p.Report(code) {
		text += section.Title + "\n" + section.Rules
	}
	return text
}

// code returns the whole plan of a program, or else why there is none.
func code(t *testing.T, program string, options plan.Options) (text string) {
	defer func() {
		if fault := recover(); fault != nil {
			text = fmt.Sprint("no plan: ", fault)
		}
	}()
	return report(plan.Build(lower(t, program), nil, options), true)
}

// Each pass has an archive that starts with a program. Its files say what the pass changes, and what the plan is.
func TestPasses(t *testing.T) {
	for _, pass := range plan.Passes() {
		t.Run(pass.Name, func(t *testing.T) {
			path := filepath.Join("testdata", "passes", pass.Name+".txtar")
			golden, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			program := string(golden.Comment)
			var before, after []byte
			planned := plan.Build(lower(t, program), nil, plan.Options{Verify: true, Trace: func(name, old, changed string) {
				if name == pass.Name {
					before, after = append(before, old...), append(after, changed...)
				}
			}})
			got := txtar.Format(&txtar.Archive{Comment: golden.Comment, Files: []txtar.File{
				{Name: "before", Data: before}, {Name: "after", Data: after}, {Name: "plan", Data: []byte(report(planned, false))},
			}})
			if *update {
				if err := os.WriteFile(path, got, 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(string(txtar.Format(golden)), string(got)); diff != "" {
				t.Errorf("(-want +got); -update takes the new plan:\n%s", diff)
			}
			if code(t, program, plan.Options{Verify: true, Without: []string{pass.Name}}) == report(planned, true) {
				t.Error("the plan is the same without the pass")
			}
		})
	}
}

// TestOrderOfPasses holds the table to the orders that passes rely on.
func TestOrderOfPasses(t *testing.T) {
	place := func(name string) int {
		return slices.IndexFunc(plan.Passes(), func(pass plan.Pass) bool { return pass.Name == name })
	}
	for _, chain := range []string{
		"worlds differences demand inline inlined-differences", // a twin is called, and then inlined
		"inline simplify bounds gaps extremes",                 // inlining leaves unifications, which hide comparisons
		"seed factor magic",                                    // from the cheapest part of a recursion to the most general
		"accelerate split need seminaive order",                // the added clauses are rules like the others
		"unorder values demand",                                // member is a call until then
		"leads limits order guide lengths rivals memoize",
	} {
		names := strings.Fields(chain)
		if slices.ContainsFunc(names, func(name string) bool { return place(name) < 0 }) ||
			!slices.IsSortedFunc(names, func(a, b string) int { return place(a) - place(b) }) {
			t.Errorf("the passes are not in the order %s", chain)
		}
	}
}

func TestReasons(t *testing.T) {
	for program, want := range map[string]string{
		"a(1). p(X) :- q(X), a(X). q(1) :- a(_), !. ?- p(X).":    "the goal machine, since it calls q/1, which runs on demand",
		"p(X) at 1 :- a(X), !. a(1). ?- p(X) at T.":              "the goal machine, since it runs left to right",
		"p(z) at 1. p(s(X)) at T :- p(X) at T. ?- p(s(z)) at 1.": "p/1: on demand and tabled, since it takes a term apart as it recurses",
	} {
		if got := code(t, program, plan.Options{Verify: true}); !strings.Contains(got, want) {
			t.Errorf("the plan of %s lacks %q:\n%s", program, want, got)
		}
	}
}

func TestTablesHaveDifferentNames(t *testing.T) {
	planned := plan.Build(lower(t, `a(1,2,3). a_some(1). b(2). b(X) :- a_some(X).
		p(X) :- a(X,_,_), b(X). p(X) :- a(_,X,_), b(X). ?- p(X).`), nil, plan.Options{})
	seen := map[string]bool{}
	for _, section := range planned.Report(false)[:len(planned.Contents)] {
		name, _, _ := strings.Cut(section.Title, ",")
		if seen[name] {
			t.Errorf("two tables are called %s", name)
		}
		seen[name] = true
	}
	if !seen["a_some/1"] || !seen["a_some2/1"] || !seen["a_some3/1"] || !seen["b_facts/1"] {
		t.Errorf("the tables are %v", seen)
	}
}
