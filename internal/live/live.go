// Package live keeps a program running, so that it can be asked one query after
// another. Its files are read once, and what one query derives is there for the
// next. It also knows the file and the line of each fact.
package live

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/runtime/term"
)

// A Program is one that has read its inputs. It is not safe for concurrent use.
type Program struct {
	Syntax *frontend.Program
	Source *annot.Program
	*job.Session

	plan  *plan.Plan
	rows  map[int]*rowSet // by stored table, the rows of the inputs
	facts map[*annot.Predicate]*rowSet
}

// Start reads the inputs of a planned job, which needs no program yet.
func Start(ctx context.Context, syntax *frontend.Program, planned *plan.Plan, j *job.Job, flags *job.Flags, std job.Streams) (*Program, error) {
	j.Program = vm.Load(planned)
	// Later queries bring constants of their own, so the planner and the engine share one table.
	j.Program.Symbols = func() *term.Symbols { return planned.Symbols }
	s, err := j.Start(flags, std)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	p := &Program{
		Syntax: syntax, Source: planned.Source, Session: s,
		plan: planned, rows: map[int]*rowSet{}, facts: map[*annot.Predicate]*rowSet{},
	}
	var lines []int64
	s.Lines = func(of []int64) { lines = of }
	err = s.Read(ctx, func(f job.File, rows []term.Term) error {
		if p.rows[f.Table] == nil {
			p.rows[f.Table] = &rowSet{}
		}
		p.rows[f.Table].add(f.String(), rows, lines)
		return s.Engine.Add(ctx, f.Table, slices.Clone(rows))
	})
	if err == nil {
		err = s.Review(ctx)
	}
	return p, err
}

// Add compiles a query, and returns the number by which the engine knows it.
func (p *Program) Add(query frontend.Item) (int, error) {
	q, diagnostics := p.Source.LowerQuery(query)
	if len(diagnostics) > 0 {
		return 0, diagnostics
	}
	number := p.plan.AddQuery(q)
	p.grow()
	return number, nil
}

// Stored returns the table for the facts of each predicate that may have some.
func (p *Program) Stored() map[*annot.Predicate]int { return p.plan.Stored }

// Table returns the engine's table of all the answers of q.
func (p *Program) Table(q *annot.Predicate) int {
	table := p.plan.List(q)
	p.grow()
	return table
}

func (p *Program) grow() {
	vm.Extend(p.Program, p.plan)
	p.Engine.Grow()
}

// Value returns the value of a ground term.
func (p *Program) Value(t *frontend.Term) term.Term { return p.plan.Value(p.Source.Literal(t)) }
