package command

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/clp"
	"github.com/taclp/taclpc/backend/prolog"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A prologSolver keeps the facts of a job, and runs swipl once, when the first answer is wanted.
type prologSolver struct {
	program *annot.Program
	options prolog.Options
	stored  map[int]*annot.Predicate // by table
	tables  []int                    // of listed
	listed  []*annot.Predicate

	results []prolog.Result
	err     error
}

// forProlog returns the program as a job that reads and writes as in process, but leaves the answers to Prolog.
func (p *program) forProlog(shown []*annot.Predicate) (*job.Job, *prologSolver) {
	planned, j := p.plan(shown)
	s := &prologSolver{program: p.Program, stored: map[int]*annot.Predicate{}}
	for _, q := range p.Predicates {
		if table, isStored := planned.Stored[q]; isStored {
			s.stored[table] = q
		}
		if table, isListed := planned.Listed[q]; isListed {
			s.tables, s.listed = append(s.tables, table), append(s.listed, q)
		}
	}
	j.Program = vm.Load(planned)
	j.NewSolver = func(symbols *term.Symbols, options runtime.Options) job.Solver {
		s.options = prolog.Options{
			Horizon: options.Horizon, MaxMemory: options.MaxMemory,
			Data: prolog.Data{Symbols: symbols, Facts: map[*annot.Predicate][]term.Term{}},
		}
		return s
	}
	return j, s
}

func (s *prologSolver) Add(_ context.Context, table int, facts []term.Term) error {
	s.options.Facts[s.stored[table]] = append(s.options.Facts[s.stored[table]], facts...)
	return nil
}

func (s *prologSolver) result(ctx context.Context, i int) prolog.Result {
	if s.results == nil && s.err == nil {
		s.results, s.err = prolog.Run(ctx, s.program, s.options, s.listed...)
	}
	if s.err != nil {
		return prolog.Result{Err: s.err}
	}
	return s.results[i]
}

func (s *prologSolver) Answers(ctx context.Context, query int) ([]runtime.Answer, error) {
	r := s.result(ctx, query)
	return r.Answers, r.Err
}

func (s *prologSolver) Rows(ctx context.Context, table int) ([]term.Term, error) {
	r := s.result(ctx, len(s.program.Queries)+slices.Index(s.tables, table))
	return r.Rows, r.Err
}

func (r *Run) onProlog(ctx context.Context, p *program, shown []*annot.Predicate, std job.Streams) error {
	if r.Stats {
		return job.Usagef("--stats: the Prolog back end keeps none")
	}
	j, _ := p.forProlog(shown)
	return j.Run(ctx, &r.Flags, r.Shows, std)
}

// toProlog writes either target in Prolog. The file holds the facts of the inputs too, since Prolog cannot read those.
func (c *Compile) toProlog(p *program, std job.Streams) error {
	var options prolog.Options
	if len(p.Inputs) > 0 {
		j, solver := p.forProlog(nil)
		s, err := j.Start(&job.Flags{DataFlags: job.DataFlags{Data: c.Data}}, std)
		if err != nil {
			return err
		}
		defer s.Close()
		if err := s.Load(context.Background()); err != nil {
			return err
		}
		options = solver.options
	}
	if c.Target == "clp" {
		return c.writeText(c.Output, std, func(w io.Writer) error { return clp.Write(w, p.Program, options.Data) })
	}
	if options.Name = c.Files[0]; c.Output != "-" {
		options.Name = cmp.Or(c.Output, options.Name)
	}
	return c.writeText(c.Output, std, func(w io.Writer) error { return prolog.Write(w, p.Program, options) })
}
