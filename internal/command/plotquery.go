package command

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/plot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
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
		var ends []string
		for _, b := range a {
			if b.Name == column.Name || b.Name == column.EndName {
				ends = append(ends, b.Text)
			} else {
				label = append(label, b)
			}
		}
		span, ok := spanOfEnds(ends, s.Engine.Line())
		if !ok {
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

// spanOfEnds reads a period, a time, or two times.
func spanOfEnds(ends []string, line lattice.Line) (lattice.Span, bool) {
	if len(ends) == 0 {
		return lattice.Span{}, false
	}
	span, err := job.ParsePeriod(ends[0], line)
	if err != nil {
		span, err = job.ParsePeriod("["+ends[0]+","+ends[len(ends)-1]+"]", line)
	}
	return span, err == nil
}
