package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/golang"
	"github.com/taclp/taclpc/internal/job"
)

// withExecutable builds a job into a file that lasts as long as use runs.
func withExecutable(ctx context.Context, j golang.Job, use func(executable string) error) error {
	folder, err := os.MkdirTemp("", "taclpc-job-")
	if err != nil {
		return fmt.Errorf("cannot make a folder to build in: %w", err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	executable := filepath.Join(folder, "job.exe") // Windows runs no other, and the rest do not mind
	if err := golang.Build(ctx, executable, j); err != nil {
		return err
	}
	return use(executable)
}

func (r *Run) onGo(ctx context.Context, p *program, shown []*annot.Predicate, std job.Streams) error {
	planned, files := p.plan(shown)
	if _, err := r.Options(p.Line); err != nil {
		return err
	}
	args := r.Args()
	for _, show := range r.Shows {
		args = append(args, "--show="+show)
	}
	return withExecutable(ctx, golang.Job{Plan: planned, Files: files}, func(executable string) error {
		return runJob(ctx, executable, args, std)
	})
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
