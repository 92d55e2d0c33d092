package command

import (
	"context"
	"fmt"
)

// compiling returns the result of work, unless ctx ends first. The compiler never looks at the clock, so it is then left to itself.
func compiling[T any](ctx context.Context, work func() (T, error)) (result T, err error) {
	type outcome struct {
		result T
		err    error
		thrown any
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			o.thrown = recover()
			done <- o
		}()
		o.result, o.err = work()
	}()
	select {
	case o := <-done:
		if o.thrown != nil {
			panic(o.thrown)
		}
		return o.result, o.err
	case <-ctx.Done():
		return result, fmt.Errorf("stopped while the program was being compiled: %w", context.Cause(ctx))
	}
}
