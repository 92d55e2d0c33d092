package reference

import (
	"context"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// Answer returns the answer lines of each query, in order and without the "?- "
// line. A horizon that is not nil narrows the bounds of the time line.
//
// On an error it also returns the lines of the queries before the one at fault.
// The error is a [frontend.Diagnostic] by [errors.As], or else the cause of the end of ctx.
func Answer(ctx context.Context, program *frontend.Program, queries []frontend.Item, horizon *lattice.Span) ([][]string, error) {
	e, err := load(ctx, program, horizon)
	if err != nil {
		return nil, report(err)
	}
	var answers [][]string
	for _, item := range queries {
		var lines []string
		q, err := e.readQuery(item.Body)
		if err == nil {
			lines, err = e.lines(q)
		}
		if err != nil {
			return answers, report(locate(err, item.Pos))
		}
		answers = append(answers, lines)
	}
	return answers, nil
}

// Show returns the model of name/arity as sorted facts that can be read back.
// If the program's first file is DatalogMTL, they are in that notation.
func Show(ctx context.Context, program *frontend.Program, name string, arity int, horizon *lattice.Span) ([]string, error) {
	e, err := load(ctx, program, horizon)
	if err != nil {
		return nil, report(err)
	}
	shown := indicator{name, arity}
	if e.predicates[shown] == nil {
		return nil, report(mistake("%v is not defined", shown))
	}
	lines, err := e.show(e.predicates[shown])
	return lines, report(err)
}
