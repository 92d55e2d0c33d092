package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/internal/feed"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Stream runs a program on events as they come.
type Stream struct {
	Sources
	Shows     []string `name:"show" sep:"none" placeholder:"NAME/N" help:"Print the changes of a predicate. The default is those of the output directives, or else all that have rules."`
	Lateness  string   `name:"lateness" placeholder:"D" help:"Accept events up to D late, and hold the changes back for as long."`
	Format    string   `name:"format" enum:"text,jsonl" default:"text" placeholder:"text|jsonl" help:"Print the changes in this format."`
	Stats     bool     `name:"stats" help:"Report at the end how many rows of each predicate are remembered."`
	LocalTime bool     `name:"local-time" help:"Print datetimes with the offset of the program's zone, and not in UTC."`
	job.DataFlags
	job.LimitFlags
}

// Help gives examples.
func (*Stream) Help() string {
	return `Standard input has one of these on each line, in order of time:
  badge(front) at 1.     {"event":"badge","args":["front"],"at":1}
  +open(front) at 2.     {"start":"open","args":["front"],"at":2}
  -open(front) at 11.    {"stop":"open","args":["front"],"at":11}
  now 20.                {"now":20}

Examples:
  taclpc stream door.taclp --show alarm/1 < events.txt
  tail -f sensors.jsonl | taclpc stream plant.taclp --lateness 30s --format jsonl`
}

func (s *Stream) flags() *job.Flags {
	return &job.Flags{DataFlags: s.DataFlags, OutputFlags: job.OutputFlags{LocalTime: s.LocalTime}, LimitFlags: s.LimitFlags}
}

// Run runs the command as a process.
func (s *Stream) Run(std job.Streams) error {
	return s.flags().Supervise(func(ctx context.Context) error { return s.Execute(ctx, std) })
}

// Execute runs it under ctx.
func (s *Stream) Execute(ctx context.Context, std job.Streams) error {
	if i := slices.IndexFunc(s.Facts, func(value string) bool { return strings.HasSuffix(value, "=-") }); i >= 0 {
		return job.Usagef("--facts %s: standard input has the events", s.Facts[i])
	}
	s.flags().PrepareHeap(job.LargeInput)
	p, err := s.load(nil, true)
	if err != nil {
		return err
	}
	shown, err := p.streamed(s.Shows)
	if err != nil {
		return err
	}
	p.Outputs = nil // a stream writes no files
	watches, err := p.watches()
	if err != nil {
		return err
	}
	printed := len(shown)
	for _, w := range watches {
		shown = append(shown, w.predicate)
	}
	if len(shown) == 0 {
		return job.Usagef("the program has no rules for a temporal predicate; say with --show whose changes to print")
	}
	p.mayHaveHorizon = s.Horizon != ""
	planned, j := p.plan(nil)
	notes, faults := planned.AddStream(shown)
	if len(faults) > 0 {
		return faults
	}
	j.Program = vm.Load(planned)
	session, err := j.Start(s.flags(), std)
	if err != nil {
		return err
	}
	defer session.Close()
	f := &feed.Feed{Syntax: p.syntax, Source: p.Program, Circuit: j.Program.Circuit, Engine: session.Engine, AsJSON: s.Format == "jsonl"}
	if s.Lateness != "" {
		if f.Lateness, err = f.Distance(s.Lateness); err != nil {
			return job.Usagef("--lateness %s: %v", s.Lateness, err)
		}
	}
	if err := session.Load(ctx); err != nil {
		return err
	}
	if err := errors.Join(session.Review(ctx), p.verifyTimeless(ctx, j.Program, session.Engine)); err != nil {
		return err
	}
	if len(watches) > 0 {
		f.Check = func(c runtime.Change) error {
			if c.Output < printed {
				return nil
			}
			return watches[c.Output-printed].violation(session.Engine, c)
		}
	}
	session.Close() // a line of progress would mix with the changes
	job.Report(std.Err, notes.Err())
	if s.Stats {
		f.Stats = std.Err
	}
	if s.SkipBadRows {
		f.Skipped = func(err error) { _, _ = fmt.Fprintln(std.Err, err) }
	}
	return f.Run(ctx, std.In, std.Out)
}

// streamed returns the predicates whose changes a stream gives, each once.
func (p *program) streamed(shows []string) (streamed []*annot.Predicate, err error) {
	if len(shows) == 0 {
		return plan.Streamed(p.Program), nil
	}
	for _, show := range shows {
		shown, err := p.shown([]string{show})
		if err != nil {
			return nil, err
		}
		shown = slices.DeleteFunc(shown, func(q *annot.Predicate) bool { return q.Shape != lattice.Temporal || show == "all" && q.Windows != nil })
		if len(shown) == 0 {
			return nil, job.Usagef("--show %s: a stream shows the changes of temporal predicates, and this names none", show)
		}
		streamed = append(streamed, slices.DeleteFunc(shown, func(q *annot.Predicate) bool { return slices.Contains(streamed, q) })...)
	}
	return streamed, nil
}
