package command

import (
	"context"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/internal/job"
)

// Run answers a program's queries and writes its outputs.
type Run struct {
	Sources
	Queries []string `name:"query" short:"q" sep:"none" placeholder:"GOAL" help:"Answer GOAL, in place of the program's queries."`
	Shows   []string `name:"show" sep:"none" placeholder:"NAME/N" help:"${showHelp}"`
	Backends
	job.Flags
}

// Backends chooses what runs a program.
type Backends struct {
	Backend string `name:"backend" enum:"vm,go,prolog,reference" default:"vm" placeholder:"NAME" help:"Run on vm (in process), go, prolog or reference."`

	batched map[string][]string // the command that runs each program that has been built
}

// Help gives examples.
func (*Run) Help() string {
	return `Examples:
  taclpc run murder.taclp
  taclpc run shifts.taclp --query 'on_duty(Who) at 2024-03-01'
  taclpc run alarms.taclp --data exports --out results --timeout 5min
  taclpc run rules.mtl facts.mtl --show all`
}

// Run runs the command as a process.
func (r *Run) Run(std job.Streams) error {
	return r.ownLimits().Supervise(func(ctx context.Context) error { return r.Execute(ctx, std) })
}

// ownLimits returns the flags that bound this process.
func (r *Run) ownLimits() *job.Flags {
	limits := r.Flags
	if err := limits.Check(); err == nil && r.Backend == "go" {
		limits.Timeout = "" // the job keeps its own time, which does not include building it
	}
	return &limits
}

// Execute runs it under ctx.
func (r *Run) Execute(ctx context.Context, std job.Streams) error {
	if r.LocalTime && (r.Backend == "reference" || r.Backend == "prolog") {
		return job.Usagef("--local-time: the %s back end prints only UTC", r.Backend)
	}
	r.PrepareMemory(r.Files)
	p, err := compiling(ctx, func() (*program, error) { return r.load(r.Queries, len(r.Queries)+len(r.Shows) > 0) })
	if err != nil {
		return err
	}
	p.mayHaveHorizon = r.Horizon != ""
	if r.Backend == "prolog" || r.Backend == "reference" {
		if err := p.set(ctx, &r.Flags); err != nil {
			return err
		}
	}
	shown, err := p.shown(r.Shows)
	if err != nil {
		return err
	}
	switch r.Backend {
	case "go":
		return r.onGo(ctx, p, shown, std)
	case "prolog":
		return r.onProlog(ctx, p, shown, std)
	case "reference":
		return r.onReference(ctx, p, shown, std)
	}
	j, err := compiling(ctx, func() (*job.Job, error) { return p.inProcess(shown), nil })
	if err != nil {
		return err
	}
	return j.Run(ctx, &r.Flags, r.Shows, std)
}

// inProcess returns the program as a job that runs at once.
func (p *program) inProcess(shown []*annot.Predicate) *job.Job {
	planned, j := p.plan(shown)
	j.Program = vm.Load(planned)
	return j
}
