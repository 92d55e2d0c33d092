package live

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// New returns a program that reads no file, and is given its facts.
func New(syntax *frontend.Program, planned *plan.Plan, options runtime.Options) *Program {
	j := &job.Job{Program: vm.Load(planned), IsMTL: syntax.Files[0].Dialect == frontend.MTL}
	j.Program.Symbols = func() *term.Symbols { return planned.Symbols }
	return &Program{
		Syntax: syntax, Source: planned.Source, Session: &job.Session{Job: j, Engine: runtime.NewEngine(j.Program, options)},
		plan: planned, rows: map[int]*rowSet{}, facts: map[*annot.Predicate]*rowSet{},
	}
}

// Give gives q facts that have no place. It must come before the first query.
func (p *Program) Give(ctx context.Context, q *annot.Predicate, rows []term.Term) error {
	table, width := p.plan.Stored[q], max(q.Columns(), 1)
	if q.Timed() {
		width = q.Arity + 2
	}
	p.rows[table] = &rowSet{}
	p.rows[table].add("", rows, make([]int64, len(rows)/width))
	return p.Engine.Add(ctx, table, slices.Clone(rows))
}

var (
	annotations = map[string]datafile.Annotation{"at": datafile.At, "th": datafile.Throughout, "in": datafile.Within}
	columnTypes = map[string]datafile.Type{"atom": datafile.Atom, "number": datafile.Number, "time": datafile.Time, "row": datafile.Row}
)

// Layout returns that of the file of an input or an output.
func Layout(f *annot.DataFile) datafile.Layout {
	layout := datafile.Layout{
		Annotation: annotations[f.Annotation], Start: f.Start, End: f.End, OpenStart: f.OpenStart, OpenEnd: f.OpenEnd,
		Options: datafile.FileOptions(f.Options),
	}
	layout.OneCell = layout.Annotation > datafile.At && !f.HasEnds
	for _, c := range f.Columns {
		layout.Columns = append(layout.Columns, datafile.Column{Name: c.Name, Type: columnTypes[c.Type], Optional: c.Optional})
	}
	return layout
}
