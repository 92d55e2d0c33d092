package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/console"
	"github.com/taclp/taclpc/internal/explain"
	"github.com/taclp/taclpc/internal/job"
)

// Repl answers one goal after another, from a terminal or from a pipe.
type Repl struct {
	Files []string `arg:"" optional:"" name:"file" help:"The files of the program."`
	Notation
	explain.Limits
	job.DataFlags
	job.LimitFlags
}

// Help gives examples.
func (*Repl) Help() string {
	return `Type a goal, or :help for the commands. Ctrl-C stops a query, and Ctrl-D leaves.
--timeout is for each line.

Examples:
  taclpc repl murder.taclp
  taclpc repl shifts.taclp --data exports
  echo 'suspect(X, keeper)' | taclpc repl murder.taclp`
}

// Run runs the command. From a pipe, its exit status is that of the last line that failed.
func (r *Repl) Run(std job.Streams) (err error) {
	if slices.ContainsFunc(r.Facts, func(facts string) bool { return strings.HasSuffix(facts, "=-") }) {
		return job.Usagef("--facts: standard input is where the goals come from")
	}
	d := &dialogue{Repl: r, std: std, flags: job.Flags{DataFlags: r.DataFlags, LimitFlags: r.LimitFlags}}
	if err := d.flags.Supervise(func(ctx context.Context) error { return d.load(ctx, r.Files, "") }); err != nil {
		return err
	}
	lines := console.Open(std, func(text string) (int, []string) { return d.complete(text) })
	defer func() { err = errors.Join(err, lines.Close()) }()
	if d.isTyped = lines.IsTerminal(); d.isTyped {
		d.say("Type a goal, or :help. Ctrl-C stops a query, and Ctrl-D leaves.")
	}
	var failure error
	for !d.isOver {
		entry, err := d.read(lines)
		if errors.Is(err, io.EOF) {
			if d.isTyped {
				d.say("")
			}
			break
		} else if err != nil {
			return err
		}
		lines.Remember(entry)
		if d, err = d.supervise(entry); job.Report(std.Err, err) != job.Done && (!d.isTyped || d.isOver) {
			failure = &job.Exit{Status: job.Status(err)}
		}
	}
	return failure
}

// read returns the next goal or command. One that is plainly unfinished goes on at the next line.
func (d *dialogue) read(lines *console.Console) (entry string, err error) {
	for {
		line, err := lines.Read(map[bool]string{true: "?- ", false: "|  "}[entry == ""])
		switch trimmed := strings.TrimSpace(line); {
		case errors.Is(err, console.ErrAborted):
			entry = ""
		case entry != "" && (errors.Is(err, io.EOF) || err == nil && trimmed == ""):
			return strings.TrimSpace(entry), nil
		case err != nil:
			return "", err
		case trimmed == "", trimmed[0] == '%', trimmed[0] == '#':
		case d.isUnfinished(entry + line):
			entry += line + "\n"
		default:
			return strings.TrimSpace(entry + line), nil
		}
	}
}

func (d *dialogue) isUnfinished(entry string) bool {
	verb, text := d.split(strings.TrimSpace(entry))
	if text == "" || strings.HasSuffix(text, ".") || verb != nil && !verb.takesTerm {
		return false
	}
	_, faults := d.syntax.ParseQuery("", text)
	return slices.ContainsFunc(faults, func(f frontend.Diagnostic) bool { return strings.Contains(f.Message, "found the end of the text") })
}

// supervise obeys an entry within the limits, and returns the dialogue to go on with.
func (d *dialogue) supervise(entry string) (*dialogue, error) {
	ending := make(chan os.Signal, 1)
	if signal.Notify(ending, syscall.SIGTERM); !d.isTyped {
		signal.Notify(ending, os.Interrupt)
	}
	defer signal.Stop(ending)
	// Work that does not stop when it is told to is left behind, with the engine that it has.
	next, spare := *d, *d
	var isDone atomic.Bool
	err := d.flags.Supervise(func(ctx context.Context) error {
		defer isDone.Store(true)
		return next.obey(ctx, entry)
	})
	if spare.running = nil; isDone.Load() {
		spare = next
	}
	spare.isOver = spare.isOver || len(ending) > 0
	return &spare, err
}

// say tells the user something that is no answer.
func (d *dialogue) say(format string, args ...any) {
	_, _ = fmt.Fprintf(d.std.Err, format+"\n", args...)
}
