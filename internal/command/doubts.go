package command

import (
	"fmt"
	"io"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/lint"
)

func warningText(w frontend.Diagnostic) string {
	return frontend.Diagnostic{Pos: w.Pos, Message: "warning: " + w.Message}.Error()
}

// doubts returns those of a program with some queries, or of the one file of a later query. stored gives the tables of facts.
func (p *program) doubts(stored map[*annot.Predicate]int, queries []frontend.Item, only *frontend.File) (d job.Doubts) {
	warnings, tallies := lint.Doubts(p.syntax, p.Program, queries)
	for _, w := range warnings {
		if only == nil || w.Pos.File == only {
			d.Warnings = append(d.Warnings, warningText(w))
		}
	}
	for _, t := range tallies {
		if only == nil || t.Pos.File == only {
			d.Tallies = append(d.Tallies, job.Tally{Place: t.Pos.String(), Excerpt: t.Pos.Excerpt(), Spec: t.Spec, Table: stored[t.Input], Loss: t.Loss})
		}
	}
	if only != nil || !p.mayHaveHorizon {
		return d
	}
	for _, c := range lint.Cuts(p.Program) {
		d.Cuts = append(d.Cuts, job.Cut{
			Place: c.Pos.String(), Excerpt: c.Pos.Excerpt(), After: c.After, Reach: c.Reach, Table: stored[c.Stored], Margin: c.Margin,
		})
	}
	return d
}

// warnNow prints the warnings of a program whose code will have nowhere to print them.
func (p *program) warnNow(w io.Writer) {
	for _, warning := range p.doubts(nil, p.queries, nil).Warnings {
		_, _ = fmt.Fprintln(w, warning) // there is nowhere else to say so
	}
}
