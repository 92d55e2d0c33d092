package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/golang"
	"github.com/taclp/taclpc/internal/job"
)

// withExecutable builds jobs into a file that lasts as long as use runs.
func withExecutable(ctx context.Context, use func(executable string) error, jobs ...golang.Job) error {
	folder, err := os.MkdirTemp("", "taclpc-job-")
	if err != nil {
		return fmt.Errorf("cannot make a folder to build in: %w", err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	executable := filepath.Join(folder, "job.exe") // Windows runs no other, and the rest do not mind
	if err := golang.Build(ctx, executable, jobs...); err != nil {
		return err
	}
	return use(executable)
}

// Batch calls work, in which some programs, each of one file, are run with their own queries.
// The go back end first builds them all together, which is much quicker than one by one.
func (b *Backends) Batch(ctx context.Context, notation Notation, paths []string, work func() error) error {
	if b.Backend != "go" {
		return work()
	}
	var jobs []golang.Job
	numbers := map[string]int{}
	for _, path := range paths {
		if p, err := (&Sources{Files: []string{path}, Notation: notation}).load(nil, false); err == nil { // any error is for its run to report
			planned, files := p.plan(nil)
			numbers[path], jobs = len(jobs), append(jobs, jobToRun(planned, files, new(job.Flags)))
		}
	}
	if len(jobs) < 2 {
		return work()
	}
	defer func() { b.batched = nil }()
	return withExecutable(ctx, func(executable string) error {
		b.batched = map[string][]string{}
		for path, number := range numbers {
			b.batched[path] = []string{executable, strconv.Itoa(number)}
		}
		return work()
	}, jobs...)
}

func (r *Run) onGo(ctx context.Context, p *program, shown []*annot.Predicate, std job.Streams) error {
	if _, err := r.Options(p.Line); err != nil {
		return err
	}
	args := r.Args()
	if command := r.batched[r.Files[0]]; command != nil {
		return runJob(ctx, command[0], slices.Concat(command[1:], args), std)
	}
	for _, show := range r.Shows {
		args = append(args, "--show="+show)
	}
	planned, files := p.plan(shown)
	return withExecutable(ctx, func(executable string) error {
		return runJob(ctx, executable, args, std)
	}, jobToRun(planned, files, &r.Flags))
}

// runJob runs a built job as if it were this process. The end of ctx interrupts it.
func runJob(ctx context.Context, executable string, args []string, std job.Streams) error {
	child := exec.CommandContext(ctx, executable, args...)
	child.Stdin, child.Stdout, child.Stderr, child.WaitDelay = std.In, std.Out, std.Err, 2*time.Second
	child.Cancel = func() error { return child.Process.Signal(syscall.SIGTERM) }
	switch err := runChild(child); {
	case child.ProcessState == nil:
		return fmt.Errorf("cannot start the job: %w", err)
	case child.ProcessState.Success():
		return nil
	case child.ProcessState.Exited():
		return &job.Exit{Status: child.ProcessState.ExitCode()} // it has said why
	default:
		return errors.Join(&job.Exit{Status: job.Limited, Message: fmt.Sprintf("the job was stopped: %v", err)}, context.Cause(ctx))
	}
}
