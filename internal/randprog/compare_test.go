package randprog_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/randprog"
)

// A long run: go test ./internal/randprog -run BackEndsAgree -v -timeout 0 -backend vm -seeds 20000
var (
	seeds   = flag.Uint64("seeds", 0, "compare on this many programs, and not on a short run")
	from    = flag.Uint64("from", 0, "start at this seed")
	only    = flag.String("backend", "", "compare only this back end with the reference")
	shrinks = flag.Int("shrink", 3, "cut down this many of the programs that show a difference")
)

// A backend is one that is compared with the reference.
type backend struct {
	command.Backends
	shortRun uint64
	patience time.Duration // after which a program that the reference has answered is taken to hang
	peer     string        // the program that it runs, if any
	planning plan.Options
	features randprog.Features // that each program has
}

var backends = []backend{
	{Backends: command.Backends{Backend: "vm"}, shortRun: 300, patience: time.Minute},
	{Backends: command.Backends{Backend: "go"}, shortRun: 20, patience: 2 * time.Minute},
	{Backends: command.Backends{Backend: "prolog"}, shortRun: 3, patience: 2 * time.Minute, peer: "swipl"},
}

// plannings returns the real plan, and one without some of the optional passes. Both are verified.
func plannings(seed uint64) []plan.Options {
	random, partial := rand.New(rand.NewPCG(seed, 0)), plan.Options{Verify: true}
	for _, pass := range plan.Passes() {
		if !pass.Required && random.IntN(2) == 0 {
			partial.Without = append(partial.Without, pass.Name)
		}
	}
	return []plan.Options{{Verify: true}, partial}
}

// An outcome is what a run printed, and the error that ended it, if any.
type outcome struct{ output, failure string }

func (b backend) run(ctx context.Context, path string, shows ...string) (o outcome) {
	ctx, cancel := context.WithTimeout(ctx, b.patience)
	defer cancel()
	var output, log strings.Builder
	defer func() {
		if r := recover(); r != nil {
			o.failure = fmt.Sprint("panic: ", r)
		}
		o.output = output.String()
	}()
	run := command.Run{Sources: command.Sources{Files: []string{path}, Planning: b.planning}, Shows: shows, Backends: b.Backends}
	if err := run.Execute(ctx, job.Streams{In: strings.NewReader(""), Out: &output, Err: &log}); err != nil {
		o.failure = cmp.Or(err.Error(), log.String()) // a built job prints its own error
	}
	return o
}

// A trial is one program, run on the reference and on another back end.
type trial struct{ want, got outcome }

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func (b backend) try(t *testing.T, path, text string) trial {
	write(t, path, text)
	reference := backend{Backends: command.Backends{Backend: "reference"}, patience: 3 * b.patience}
	r := trial{reference.run(t.Context(), path), b.run(t.Context(), path)}
	if strings.Contains(r.got.failure, noNarrowest) && strings.Contains(reference.run(t.Context(), path, "all").failure, noNarrowest) {
		r.want = r.got // the program has that error, in a part that the reference had no need of
	}
	return r
}

// particulars are the parts of a message that change as a program shrinks.
var particulars = regexp.MustCompile(`(?s)^\S+:\d+:\d+: |\n.*|\d+`)

// fault says what kind of thing went wrong, or is empty.
func (r trial) fault() string {
	switch {
	case strings.Contains(r.want.failure, noNarrowest):
		// A back end that has no need of those windows may go on.
		if !strings.HasPrefix(r.got.output, r.want.output) {
			return "the answers before an error differ"
		}
	case r.want.failure != "":
		return "the reference failed: " + particulars.ReplaceAllString(r.want.failure, "")
	case r.got.failure != "":
		return "it failed: " + particulars.ReplaceAllString(r.got.failure, "")
	case r.got.output != r.want.output:
		return "the answers differ"
	}
	return ""
}

func TestBackEndsAgree(t *testing.T) {
	for _, b := range backends {
		if *only == "" || *only == b.Backend {
			t.Run(b.Backend, b.compare)
		}
	}
}

func TestAnalysisAgrees(t *testing.T)   { compareWith(t, randprog.Analysis, 3) }
func TestTimedGradesAgree(t *testing.T) { compareWith(t, randprog.TimedGrades, 20) }
func TestBranchesAgree(t *testing.T)    { compareWith(t, randprog.Branches, 20) }

// compareWith gives features to each program, and divides the short run by share. It leaves out Prolog, which has no calendar.
func compareWith(t *testing.T, features randprog.Features, share uint64) {
	for _, b := range backends[:2] {
		if b.features, b.shortRun = features, b.shortRun/share; *only == "" || *only == b.Backend {
			t.Run(b.Backend, b.compare)
		}
	}
}

// withCalendar puts every other program that has Analysis on a calendar line.
func withCalendar(seed uint64, features randprog.Features) randprog.Features {
	if features == randprog.Analysis && seed%2 == 0 {
		return features | randprog.Calendar
	}
	return features
}

func (b backend) compare(t *testing.T) {
	if _, err := exec.LookPath(b.peer); b.peer != "" && err != nil {
		if os.Getenv("TACLPC_REQUIRE_PEERS") != "" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	folder, count, faulty := t.TempDir(), b.shortRun, 0
	if *seeds > 0 {
		count = *seeds
	}
	for first := *from; first < *from+count; first += batchSize {
		var texts, paths []string
		for i := range min(batchSize, *from+count-first) {
			texts, paths = append(texts, randprog.Generate(first+i, randprog.BySeed|withCalendar(first+i, b.features))), append(paths, filepath.Join(folder, fmt.Sprint(i, ".taclp")))
			write(t, paths[i], texts[i])
		}
		if err := b.Batch(t.Context(), command.Notation{}, paths, func() error {
			for i, path := range paths {
				var r trial
				for k, planning := range plannings(first + uint64(i)) {
					if b.planning = planning; k == 0 {
						r = b.try(t, path, texts[i])
					} else if b.Backend == "vm" && !strings.Contains(r.want.failure, noNarrowest) {
						r.got = b.run(t.Context(), path)
					}
					if strings.Contains(texts[i], "deadline(") && strings.Contains(r.got.failure, "list the calendar without end") {
						t.Logf("seed %d: the search for a deadline on the calendar gave up", first+uint64(i))
					} else if fault := r.fault(); fault != "" {
						faulty++
						t.Errorf("seed %d, without %v: %s%s", first+uint64(i), planning.Without, fault, b.example(t, texts[i], fault, faulty <= *shrinks))
						break
					}
				}
			}
			return nil
		}); err != nil {
			t.Fatalf("from seed %d: %v", first, err)
		}
	}
	t.Logf("%d of %d programs show a difference", faulty, count)
}

// batchSize is how many programs are built together.
const batchSize = 50

// example returns, if it is wanted, the least part of a program that has the same fault, and what that prints.
func (b backend) example(t *testing.T, text, fault string, wanted bool) string {
	if !wanted {
		return ""
	}
	path, hasty := filepath.Join(t.TempDir(), "random.taclp"), b
	hasty.patience /= 10
	text = shrink(text, func(text string) bool {
		// A cut that leaves a variable without a value makes another kind of program.
		r := hasty.try(t, path, text)
		return r.fault() == fault && !strings.Contains(r.want.output, "= _")
	})
	r := b.try(t, path, text)
	return fmt.Sprintf("\n%s-- reference\n%s%s-- %s\n%s%s", text, r.want.output, r.want.failure, b.Backend, r.got.output, r.got.failure)
}
