package explain_test

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/explain"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/randprog"
)

// A long run: go test ./internal/explain -run Random -v -timeout 0 -seeds 5000
var (
	seeds = flag.Uint64("seeds", 25, "check the explanations of this many programs")
	from  = flag.Uint64("from", 0, "start at this seed")
)

// explanations returns those of a program's queries, or of some others. A query that is an error has none.
func explanations(t *testing.T, text string, goals ...string) (queries []query) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "checked.taclp")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	c := command.Explain{Sources: command.Sources{Files: []string{path}}, Queries: goals, Format: "json", Limits: explain.Limits{Answers: 2, Steps: 100, Depth: 3}}
	var out bytes.Buffer
	failure := c.Execute(t.Context(), job.Streams{In: strings.NewReader(""), Out: &out, Err: io.Discard})
	if err := json.Unmarshal(out.Bytes(), &queries); err != nil {
		t.Fatal(err, failure)
	}
	return queries
}

func TestRandomPrograms(t *testing.T) {
	kinds := map[string]int{}
	for seed := *from; seed < *from+*seeds; seed++ {
		text := randprog.Generate(seed, randprog.BySeed)
		if seed%8 == 7 {
			text = randprog.Generate(seed, randprog.Analysis)
		}
		c := newChecker(text)
		for _, q := range explanations(t, text) {
			for _, a := range q.Explained {
				ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
				faults, err := c.faults(ctx, a)
				cancel()
				if len(faults) > 0 {
					t.Errorf("seed %d: ?- %s %s\n%s", seed, q.Query, a.Answer, strings.Join(faults, "\n"))
				} else if err != nil {
					kinds["unchecked answer"]++
					t.Logf("seed %d: ?- %s %v", seed, q.Query, err)
				}
				kinds["answer"]++
				for _, s := range a.Steps {
					if kinds[s.Kind]++; s.Kind == "trusted" || strings.Contains(s.Note, "engine's word") {
						kinds["on trust"]++
						t.Logf("seed %d: ?- %s is on trust at: %s %s", seed, q.Query, s.Kind, s.Goal)
					}
				}
			}
		}
	}
	t.Log(kinds)
	if kinds["on trust"]*10 > kinds["rule"]+kinds["tried"] || kinds["unchecked answer"]*20 > kinds["answer"] {
		t.Errorf("too much is left to the engine's word, or is beyond the checker: %v", kinds)
	}
}

// TestCheckerFindsFaults spoils a right proof in each of the ways that the checker must notice.
func TestCheckerFindsFaults(t *testing.T) {
	const text = "a th [1,5].\nb th [4,9].\np th I :- (a ; b) th I.\np th I :- q th I.\nq th I :- p th I.\n"
	proof := explanations(t, text, "p th [2,8]")[0].Explained[0]
	last := len(proof.Steps) - 1
	for name, spoil := range map[string]func(steps []step) []step{
		"nothing":           func(steps []step) []step { return steps },
		"a false claim":     func(steps []step) []step { steps[last].Goal = "b th [6,10]"; return steps },
		"a gap in a join":   func(steps []step) []step { steps[last].Goal = "b th [7,8]"; return steps },
		"another fact":      func(steps []step) []step { steps[last].Line = 1; return steps },
		"another rule":      func(steps []step) []step { steps[0].Line = 4; return steps },
		"a missing premise": func(steps []step) []step { steps[0].Premises = nil; return steps },
		"a circle": func([]step) []step {
			return []step{{Kind: "rule", Goal: "p at 2", Line: 4, Premises: []int{1}}, {Kind: "rule", Goal: "q at 2", Line: 5, Premises: []int{0}}}
		},
		"a wrong gap": func([]step) []step {
			return []step{{Kind: "false", Goal: "p th [8,12]", Formula: "p", Annotation: "th", Periods: []string{"[8,12]"}, Missing: []string{"[11,12]"}}}
		},
	} {
		faults, err := newChecker(text).faults(t.Context(), answer{Steps: spoil(slices.Clone(proof.Steps))})
		if err != nil || (len(faults) == 0) != (name == "nothing") {
			t.Errorf("with %s spoiled, the faults are %q, %v", name, faults, err)
		}
	}
}
