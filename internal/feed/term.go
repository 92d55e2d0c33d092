package feed

import (
	"errors"

	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// constant returns the value of a ground term. An error is a [frontend.Diagnostic] in text.
func (f *Feed) constant(text string) (term.Term, error) {
	syntax, faults := f.Syntax.ParseTerm(text)
	if len(faults) > 0 {
		return term.Nil, faults[0]
	}
	t, faults := f.Source.Constant(syntax)
	if len(faults) > 0 {
		return term.Nil, faults[0]
	}
	return ir.ValueOf(f.Engine.Symbols, t), nil
}

// Distance reads a length of time in the program's notation.
func (f *Feed) Distance(text string) (lattice.Time, error) {
	t, err := f.constant(text)
	if d, ok := errors.AsType[frontend.Diagnostic](err); ok {
		return 0, errors.New(d.Message)
	}
	ticks, err := f.Engine.Symbols.Ticks(t)
	if err != nil || ticks < 0 || !ticks.Finite() || t.IsInstant() {
		return 0, errors.New("expected a length on the program's time line, such as 10, or 30s on a calendar")
	}
	return ticks, nil
}
