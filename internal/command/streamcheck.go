package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

// A watch is a never directive in a stream: a predicate that starts to hold when it is broken.
type watch struct {
	*annot.Check
	predicate *annot.Predicate
	names     []string // of its arguments
}

// watches returns those of the checks that events can break.
func (p *program) watches() (all []watch, err error) {
	for i, c := range p.Checks {
		if c.IsTimeless() {
			continue
		}
		ways, names := p.Watches(i)
		way := slices.IndexFunc(ways, func(q *annot.Predicate) bool {
			planned, _ := p.plan(nil)
			_, faults := planned.AddStream([]*annot.Predicate{q})
			return len(faults) == 0
		})
		if way < 0 {
			return nil, frontend.Diagnostic{Pos: c.Goal.Pos, Message: "a stream cannot tell when this check is broken; " +
				"write it about a time T and what came before, as in never((stop(X) at T, not (start(X) in [-inf,T])), ...)"}
		}
		all = append(all, watch{c, ways[way], names})
	}
	return all, nil
}

// violation returns the error for the first change of the predicate.
func (w watch) violation(e *runtime.Engine, c runtime.Change) error {
	var values []string
	for i, name := range w.names {
		values = append(values, name+" = "+e.Format(c.Tuple[i]))
	}
	line := e.Line()
	message := fmt.Sprintf("%s, at %s", w.Text, line.AppendTime(nil, line.Scale.Floor(c.At)))
	if len(values) > 0 {
		message += ": " + strings.Join(values, ", ")
	}
	return frontend.Diagnostic{Pos: w.Broken.Pos, Message: message}
}

// verifyTimeless returns an error for each check that is broken whatever the events.
func (p *program) verifyTimeless(ctx context.Context, program *runtime.Program, e *runtime.Engine) error {
	var faults []error
	for i, c := range p.Checks {
		if c.IsTimeless() {
			if v, err := program.Violation(ctx, e, i); err != nil {
				return err
			} else if v != nil {
				faults = append(faults, v)
			}
		}
	}
	return errors.Join(faults...)
}
