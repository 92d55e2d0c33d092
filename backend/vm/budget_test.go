package vm_test

import (
	"errors"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

func TestBudgetStopsAtOnePlace(t *testing.T) {
	for _, text := range []string{
		"n(0). n(Y) :- n(X), Y is X+1. :- table n/1. ?- n(X), X < 0.",
		"loop(N) :- M is N+1, !, loop(M). ?- loop(0).",
	} {
		syntax, faults := frontend.Parse(&frontend.File{Text: text})
		lowered, more := annot.Lower(syntax, annot.Queries(syntax))
		if err := append(faults, more...).Err(); err != nil {
			t.Fatal(err)
		}
		program, steps := vm.Load(plan.Build(lowered, nil, plan.Options{})), map[int64]bool{}
		for _, jobs := range []int{1, 4} {
			e := runtime.NewEngine(program, runtime.Options{Jobs: jobs})
			_, err := e.Answers(e.Budgeted(t.Context(), 100_000), 0)
			if fault, _ := errors.AsType[*runtime.Error](err); fault == nil || !fault.Limit || e.Steps() < 100_000 || e.Steps() > 200_000 {
				t.Errorf("%s: %v after %d steps", text, err, e.Steps())
			}
			steps[e.Steps()] = true
		}
		if len(steps) != 1 {
			t.Errorf("%s stopped after %v steps", text, steps)
		}
	}
}
