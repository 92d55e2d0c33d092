package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/taclp/taclpc/runtime"
)

// The exit statuses.
const (
	Done       = 0
	Faulty     = 1 // the program or its data
	WrongUsage = 2
	Limited    = 3
)

// An Exit is an error with its exit status. If it has no message, all has been said.
type Exit struct {
	Status  int
	Message string
}

func (e *Exit) Error() string { return e.Message }

// Usagef returns an error in how a command was called.
func Usagef(format string, args ...any) error { return &Exit{WrongUsage, fmt.Sprintf(format, args...)} }

// Status returns the exit status for an error.
func Status(err error) int {
	var exit *Exit
	var fault *runtime.Error
	switch {
	case err == nil:
		return Done
	case errors.As(err, &exit):
		return exit.Status
	case errors.As(err, &fault) && fault.Limit, errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return Limited
	}
	return Faulty
}

// Report prints an error, if there is one, and returns its exit status.
func Report(w io.Writer, err error) int {
	if err != nil && err.Error() != "" {
		_, _ = fmt.Fprintln(w, err)
	}
	return Status(err)
}

// WithTimeout returns a context that ends when the time that the flags allow is up.
func (f *Flags) WithTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if d, _ := f.timeout(); d > 0 {
		return context.WithTimeoutCause(ctx, d, &Exit{Limited, "the time limit of " + f.Timeout + " was reached (--timeout)"})
	}
	return context.WithCancel(ctx)
}

// grace is how long work may take to notice that it is to stop.
const grace = 3 * time.Second

// Supervise runs the work of a whole process within the limits of the flags. Ctrl-C stops it.
func (f *Flags) Supervise(work func(context.Context) error) error {
	if err := f.Check(); err != nil {
		return err
	}
	// Tables hold no pointers, so a collection costs little, and keeps the peak down.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	if limit, _ := f.memory(); limit > 0 {
		debug.SetMemoryLimit(limit)
	}
	ctx, interrupt := context.WithCancelCause(context.Background())
	defer interrupt(nil)
	ctx, cancel := f.WithTimeout(ctx)
	defer cancel()
	signals, done := make(chan os.Signal, 1), make(chan error, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	signal.Ignore(syscall.SIGPIPE)
	defer signal.Stop(signals)
	go func() { done <- work(ctx) }()
	select {
	case err := <-done:
		return err
	case <-signals:
		interrupt(&Exit{Limited, "it was interrupted"})
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-signals:
	case <-time.After(grace):
	}
	return fmt.Errorf("stopped: %w", context.Cause(ctx))
}
