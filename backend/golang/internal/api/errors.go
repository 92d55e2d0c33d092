package api

import (
	"context"
	"errors"
	"fmt"

	"github.com/taclp/taclpc/runtime"
)

// ErrLimit is what [errors.Is] finds in the error of a call that was stopped by
// its context or by a limit, and not by a fault of the program or of its facts.
// If it was the context, that also finds [context.Canceled] or [context.DeadlineExceeded].
var ErrLimit = errors.New("a limit was reached")

// ErrViolation is what [errors.Is] finds in the error of a change that would break a never directive.
var ErrViolation = errors.New("a never directive has answers")

// An Error is what [errors.As] finds in an error that has a place in the source.
type Error struct {
	File         string
	Line, Column int // from 1
	Message      string

	cause error
}

func (e *Error) Error() string {
	if e.cause == nil {
		return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
	}
	return e.cause.Error()
}

func (e *Error) Unwrap() error { return e.cause }

// verifyChecks returns an error for each never directive that has answers.
func verifyChecks(ctx context.Context, e *runtime.Engine) error {
	violations, err := program.Violations(ctx, e)
	if err != nil {
		return err
	}
	var all []error
	for _, v := range violations {
		file, line, column := runtime.Position(v.Site.Place)
		all = append(all, &Error{file, line, column, v.Text, joinedError{v, ErrViolation}})
	}
	return errors.Join(all...)
}

// A joinedError has the message of its first cause.
type joinedError []error

func (e joinedError) Error() string   { return e[0].Error() }
func (e joinedError) Unwrap() []error { return e }

func stopped(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return joinedError{err, ErrLimit, ctx.Err()}
	}
	return joinedError{err, ErrLimit}
}

// explainFault is deferred by a call. It gives the call's error the form that users see, and makes one of a panic.
func explainFault(ctx context.Context, err *error) {
	if thrown := recover(); thrown != nil {
		*err = fmt.Errorf("a fault of taclpc, and not of the program: %v", thrown)
	} else if *err != nil {
		*err = explained(ctx, *err)
	}
}

func explained(ctx context.Context, err error) error {
	var fault *runtime.Error
	if !errors.As(err, &fault) {
		return err
	}
	if file, line, column := runtime.Position(fault.Place); line > 0 {
		err = &Error{file, line, column, fault.Message, err}
	}
	if fault.Limit {
		return stopped(ctx, err)
	}
	return err
}
