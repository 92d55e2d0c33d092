package command

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/plot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// answerRows returns a row for each value of the variables of a query, other than its period or time.
func answerRows(ctx context.Context, s *job.Session, query int) ([]plot.Row, error) {
	q := s.Program.Queries[query]
	i := slices.IndexFunc(q.Columns, func(c runtime.Column) bool { return c.Use >= lattice.AsLongest })
	if i < 0 {
		i = slices.IndexFunc(q.Columns, func(c runtime.Column) bool { return c.Use == lattice.AsTime })
	}
	if i < 0 {
		return nil, job.Usagef("%s has no period to draw; give it a variable for one, as in p(X) th I", q.Text)
	}
	answers, err := s.Engine.Answers(ctx, query)
	all, column := chartRows{places: map[string]int{}}, q.Columns[i]
	for _, a := range answers {
		var label runtime.Answer
		span, isDrawn := lattice.Span{}, false
		for _, b := range a {
			if b.Value != term.Unknown && b.Name == column.Name {
				t, err := s.Engine.Symbols.Ticks(b.Value)
				span, isDrawn = lattice.Span{Lo: t, Hi: t}, err == nil
			} else if b.Name == column.Name {
				span, isDrawn = b.Span, !b.IsRange || column.EndName == ""
			} else if b.Name == column.EndName {
				span.Hi = b.Span.Hi
			} else {
				label = append(label, b)
			}
		}
		if !isDrawn {
			return nil, job.Usagef("%s has an answer that cannot be drawn: %s", q.Text, a)
		}
		text := label.String()
		if len(label) == 0 {
			text = q.Text
		}
		all.add(q.Text, text, span, column.Use == lattice.AsNarrowest)
	}
	return all.rows, err
}
