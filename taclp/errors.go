package taclp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

// ErrLimit is what [errors.Is] finds in the error of a call that its context or a limit stopped.
// If it was time, that also finds [context.Canceled] or [context.DeadlineExceeded].
var ErrLimit = errors.New("a limit was reached")

// ErrViolation is what [errors.Is] finds in the error of a change that would break a never directive.
var ErrViolation = errors.New("a never directive has answers")

// A Diagnostic is an error or a warning at a place in some text. [errors.As] finds one in each error that has a place.
type Diagnostic struct {
	File         string
	Line, Column int // from 1
	Message      string

	text   string // with the line that it is about
	causes []error
}

func (d *Diagnostic) Error() string {
	return cmp.Or(d.text, fmt.Sprintf("%s:%d:%d: %s", d.File, d.Line, d.Column, d.Message))
}

func (d *Diagnostic) Unwrap() []error { return d.causes }

// Diagnostics is all the errors of some text, in the order of their places.
type Diagnostics []*Diagnostic

func (ds Diagnostics) Error() string {
	texts := make([]string, len(ds))
	for i, d := range ds {
		texts[i] = d.Error()
	}
	return strings.Join(texts, "\n")
}

func (ds Diagnostics) Unwrap() []error {
	all := make([]error, len(ds))
	for i, d := range ds {
		all[i] = d
	}
	return all
}

func diagnosticAt(place, message string, err error, causes ...error) *Diagnostic {
	file, line, column := runtime.Position(place)
	return &Diagnostic{file, line, column, message, err.Error(), causes}
}

func diagnosticsOf(faults frontend.Diagnostics) (ds Diagnostics) {
	for _, d := range faults {
		ds = append(ds, diagnosticAt(d.Pos.String(), d.Message, d))
	}
	slices.SortFunc(ds, func(a, b *Diagnostic) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Message, b.Message))
	})
	return slices.CompactFunc(ds, func(a, b *Diagnostic) bool { return a.text == b.text })
}

// verifier returns what refuses a state in which a never directive has answers.
func verifier(program runtime.Program) func(context.Context, *runtime.Engine) error {
	return func(ctx context.Context, e *runtime.Engine) error {
		violations, err := program.Violations(ctx, e)
		if err != nil || len(violations) == 0 {
			return err
		}
		var all Diagnostics
		for _, v := range violations {
			all = append(all, diagnosticAt(v.Site.Place, v.Text, v, ErrViolation))
		}
		return all
	}
}

// explainFault is deferred by a call. It gives the call's error the form that users see, and makes one of a panic.
func explainFault(ctx context.Context, err *error) {
	if thrown := recover(); thrown != nil {
		*err = fmt.Errorf("a fault of taclp, and not of the rules: %v", thrown)
	} else if *err != nil {
		*err = explained(ctx, *err)
	}
}

func explained(ctx context.Context, err error) error {
	if faults, ok := errors.AsType[frontend.Diagnostics](err); ok {
		return diagnosticsOf(faults)
	} else if fault, ok := errors.AsType[frontend.Diagnostic](err); ok {
		return diagnosticsOf(frontend.Diagnostics{fault})
	}
	fault, isFault := errors.AsType[*runtime.Error](err)
	var causes []error
	if ctx.Err() != nil && (isFault && fault.Limit || errors.Is(err, context.Cause(ctx))) {
		causes = []error{ErrLimit, ctx.Err()}
	} else if isFault && fault.Limit {
		causes = []error{ErrLimit}
	}
	switch {
	case isFault && fault.Place != "":
		return diagnosticAt(fault.Place, fault.Message, err, causes...)
	case causes != nil:
		return fmt.Errorf("%w: %w", ErrLimit, errors.Join(append(causes[1:], err)...))
	}
	return err
}
