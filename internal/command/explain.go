package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/taclp/taclpc/internal/explain"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/live"
)

// Explain shows why queries have their answers, or why they have none.
type Explain struct {
	Sources
	Queries []string `name:"query" short:"q" sep:"none" placeholder:"GOAL" help:"Explain GOAL, in place of the program's queries."`
	Format  string   `name:"format" enum:"text,json" default:"text" placeholder:"text|json" help:"Print a tree, or JSON."`
	explain.Limits
	job.DataFlags
	job.LimitFlags
}

// Help gives examples.
func (*Explain) Help() string {
	return `A true goal gets its proof, down to the facts. A false one gets the rules that
came closest, the goal that failed in each, and the facts that fall short.

Examples:
  taclpc explain murder.taclp --query 'suspect(bruno, keeper)'
  taclpc explain murder.taclp --query 'alibi(bruno) th [21:40,22:30]'
  taclpc explain shifts.taclp --answers 0 --format json`
}

// Run runs the command as a process.
func (c *Explain) Run(std job.Streams) error {
	flags := job.Flags{DataFlags: c.DataFlags, LimitFlags: c.LimitFlags}
	return flags.Supervise(func(ctx context.Context) error { return c.Execute(ctx, std) })
}

// Execute runs it under ctx. After a fault it goes on with the next query, unless that was a limit.
func (c *Explain) Execute(ctx context.Context, std job.Streams) error {
	if min(c.Answers, c.Steps, c.Depth) < 0 {
		return job.Usagef("--answers, --steps and --depth cannot be negative")
	}
	p, err := c.load(c.Queries, len(c.Queries) > 0)
	if err != nil {
		return err
	} else if len(p.queries) == 0 {
		return job.Usagef("the program has no query; give one with --query GOAL")
	}
	running, err := p.start(ctx, &job.Flags{DataFlags: c.DataFlags, LimitFlags: c.LimitFlags}, std)
	if err != nil {
		return err
	}
	var all []*explain.Explanation
	var faults error
	for _, query := range p.queries {
		e, err := explain.Query(ctx, running, query, c.Limits)
		if faults = errors.Join(faults, err); job.Status(err) == job.Limited {
			break
		} else if err != nil {
			continue
		}
		if all = append(all, e); c.Format == "json" {
			continue
		} else if len(all) > 1 {
			_, _ = fmt.Fprintln(std.Out) // the next write reports a failure
		}
		if err := e.WriteText(std.Out, hasColour(std.Out)); err != nil {
			return unlessClosed(err)
		}
	}
	if c.Format == "json" {
		return errors.Join(faults, unlessClosed(explain.WriteJSON(std.Out, all)))
	}
	return faults
}

// start reads the inputs of a program, and leaves it ready for queries.
func (p *program) start(ctx context.Context, flags *job.Flags, std job.Streams) (*live.Program, error) {
	if err := p.set(ctx, flags); err != nil {
		return nil, err
	}
	p.mayHaveHorizon = flags.Horizon != ""
	planned, j := p.plan(nil)
	return live.Start(ctx, p.syntax, planned, j, flags, std)
}

func hasColour(w io.Writer) bool { return job.IsTerminal(w) && os.Getenv("NO_COLOR") == "" }

// unlessClosed drops the error of writing to a pipe whose reader has seen enough.
func unlessClosed(err error) error {
	if job.IsClosedPipe(err) {
		return nil
	}
	return err
}
