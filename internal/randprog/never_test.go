package randprog_test

import (
	"flag"
	"regexp"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/randprog"
	"github.com/taclp/taclpc/runtime"
)

var neverSeeds = flag.Uint64("never", 25, "make checks of the queries of this many programs")

// A check is planned twice, as a table and as a query. It must be broken just when its query has answers.
func TestChecksAgreeWithQueries(t *testing.T) {
	query, outcomes := regexp.MustCompile(`(?m)^\?- (.*)\.$`), map[bool]int{}
	for seed := range *neverSeeds {
		text := query.ReplaceAllString(randprog.Generate(seed, randprog.BySeed), ":- never(($1), broken).")
		syntax, faults := frontend.Parse(&frontend.File{Text: text})
		lowered, more := annot.Lower(syntax, nil)
		if err := append(faults, more...).Err(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		program := vm.Load(plan.Build(lowered, nil, plan.Options{}))
		e := runtime.NewEngine(program, runtime.Options{})
		for i := range program.Checks {
			answers, err := e.Answers(t.Context(), i)
			if err != nil {
				continue // its windows narrow without end
			}
			v, err := program.Violation(t.Context(), e, i)
			if outcomes[v != nil]++; err != nil || (v != nil) != (len(answers) > 0) {
				t.Errorf("seed %d: %s has %d answers, and the check gives %v, %v", seed, program.Queries[i].Text, len(answers), v, err)
			}
		}
	}
	if len(outcomes) != 2 {
		t.Errorf("the checks came out as %v", outcomes)
	}
}
