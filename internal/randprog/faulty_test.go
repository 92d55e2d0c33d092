package randprog_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/randprog"
)

// A long run: go test ./internal/randprog -run ErrorsDoNotDependOnThePlan -v -seeds 10000
func TestErrorsDoNotDependOnThePlan(t *testing.T) {
	path := filepath.Join(t.TempDir(), "faulty.taclp")
	run := func(b backend, text, goal string) outcome {
		write(t, path, text+"?- "+goal+".\n")
		b.patience = time.Minute
		o := b.run(t.Context(), path)
		_, o.output, _ = strings.Cut(o.output, "\n")
		return o
	}
	vm, reference := backends[0], backend{Backends: command.Backends{Backend: "reference"}}
	count, errors, faulty := cmp.Or(*seeds, 150), 0, 0
	for seed := *from; seed < *from+count; seed++ {
		text, goals := randprog.Faulty(seed, 0)
		goal := goals[len(goals)-1]
		reordered, _ := randprog.Faulty(seed, 1)
		vm.planning = plannings(seed)[seed%2]
		first, second, want := run(vm, text, goal), run(vm, reordered, goal), run(reference, text, goal)
		// A back end may narrow a predicate, and so miss an error that the program has. But none may make one up.
		isFaulty := func(b backend) bool {
			return slices.ContainsFunc(goals, func(goal string) bool { return run(b, text, goal).failure != "" })
		}
		var fault string
		switch key := string(rune('a' + seed%3)); {
		case strings.HasPrefix(first.failure+second.failure, "panic"), first.output != second.output, (first.failure == "") != (second.failure == ""):
			fault = fmt.Sprintf("this order gives %v:\n%s", second, reordered)
		case want.failure == "" && want != first && (first.failure == "" || !isFaulty(reference)),
			want.failure != "" && !strings.Contains(want.failure, "does not run") && !isFaulty(vm):
			fault = fmt.Sprintf("the reference gives %v", want)
		case first.failure != "":
			errors++
		default:
			if got := run(vm, text, strings.Replace(goal, "(K,", "("+key+",", 1)); got != answersAbout(key, first.output) {
				fault = fmt.Sprintf("the key %s gives %v", key, got)
			}
		}
		if fault != "" {
			faulty++
			t.Errorf("seed %d, without %v, gives %v:\n%s?- %s.\n%s", seed, vm.planning.Without, first, text, goal, fault)
		}
	}
	t.Logf("%d of %d programs show a difference, and %d are errors in any order", faulty, count, errors)
	if errors == 0 || uint64(errors) > count*3/4 {
		t.Errorf("%d of %d programs are errors, so the run shows little", errors, count)
	}
}

// answersAbout returns what is left of some answers when K is a key.
func answersAbout(key, answers string) (o outcome) {
	for line := range strings.Lines(answers) {
		if rest, isAbout := strings.CutPrefix(line, "K = "+key+", "); isAbout {
			o.output += rest
		}
	}
	return outcome{output: cmp.Or(o.output, "false\n")}
}
