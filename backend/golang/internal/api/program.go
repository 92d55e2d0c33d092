package api

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A Program holds the facts of the source, those that have been added, and what
// has been derived from them. Two programs share nothing.
//
// It is safe for concurrent use; calls take turns. A loop over answers sees the
// facts as they were when it began, and its body may call any method. An error
// is the last thing that a loop gets, and the program can be used after it.
type Program struct {
	options []Option

	opened sync.Once
	turn   chan struct{} // a lock for which a call can stop waiting
	engine *runtime.Engine
}

// New returns a program that has the facts of the source. If an option is
// wrong, the program's methods return the error.
func New(options ...Option) *Program { return &Program{options: slices.Clone(options)} }

// An Option adjusts a new program.
type Option struct {
	apply func(*runtime.Options) error
}

// WithHorizon bounds the time line, so that a recursion that has no end stops.
func WithHorizon(horizon Period) Option {
	return Option{func(o *runtime.Options) error {
		span, err := horizon.span()
		if o.Horizon = &span; err != nil {
			return fmt.Errorf("the horizon: %w", err)
		} else if span.Meet(program.Line.Bounds).Empty() {
			return fmt.Errorf("the horizon %s has no point of the time line", horizon)
		}
		return nil
	}}
}

// WithMaxMemory ends a call with [ErrLimit] before the heap of the whole process
// outgrows so many bytes. The default, which 0 stands for, is half of the machine's memory.
func WithMaxMemory(bytes int64) Option {
	return Option{func(o *runtime.Options) error {
		if o.MaxMemory = bytes; bytes < 0 {
			return fmt.Errorf("the memory limit %d is negative", bytes)
		}
		return nil
	}}
}

// WithJobs lets a call use at most n cores. The default, which 0 stands for, is all of them.
func WithJobs(n int) Option {
	return Option{func(o *runtime.Options) error {
		if o.Jobs = min(n, 4096); n < 0 {
			return fmt.Errorf("the number of jobs %d is negative", n)
		}
		return nil
	}}
}

// ErrLimit is what [errors.Is] finds in the error of a call that was stopped by
// its context or by a limit, and not by a fault of the program or of its facts.
// If it was the context, that also finds [context.Canceled] or [context.DeadlineExceeded].
var ErrLimit = errors.New("a limit was reached")

// A limitError has the message of its first cause.
type limitError []error

func (e limitError) Error() string   { return e[0].Error() }
func (e limitError) Unwrap() []error { return e }

func stopped(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return limitError{err, ErrLimit, ctx.Err()}
	}
	return limitError{err, ErrLimit}
}

func (p *Program) settings() (settings runtime.Options, err error) {
	for _, option := range p.options {
		if option.apply != nil {
			err = errors.Join(err, option.apply(&settings))
		}
	}
	return settings, err
}

// inTurn calls work when no other call is at work. A panic in it becomes an error.
func (p *Program) inTurn(ctx context.Context, work func() error) (err error) {
	if p == nil || ctx == nil {
		return errors.New("the program or the context is nil")
	}
	p.opened.Do(func() { p.turn = make(chan struct{}, 1) })
	select {
	case p.turn <- struct{}{}:
	case <-ctx.Done():
		return stopped(ctx, context.Cause(ctx))
	}
	defer func() {
		if thrown := recover(); thrown != nil {
			err = fmt.Errorf("a fault of taclpc, and not of the program: %v", thrown)
		}
		<-p.turn
	}()
	if ctx.Err() != nil {
		return stopped(ctx, context.Cause(ctx))
	}
	if err = work(); err != nil {
		if fault := new(runtime.Error); errors.As(err, &fault) && fault.Limit {
			return stopped(ctx, err)
		}
	}
	return err
}

// use calls work in turn, with the engine.
func (p *Program) use(ctx context.Context, work func(*runtime.Engine) error) error {
	return p.inTurn(ctx, func() error {
		if p.engine == nil {
			settings, err := p.settings()
			if err != nil {
				return err
			}
			p.engine = runtime.NewEngine(&program, settings)
		}
		return work(p.engine)
	})
}

// add adds the fact that write gives to a table.
func (p *Program) add(ctx context.Context, table int, write func(*rowWriter)) error {
	return p.use(ctx, func(e *runtime.Engine) error {
		row, err := newRow(e.Symbols, table, write)
		if err != nil || row == nil {
			return err
		}
		return e.Add(ctx, table, row)
	})
}

// answersInTurn is how many answers are made in one turn.
const answersInTurn = 256

// answers yields what read makes of each row of some tables.
func answers[A any](ctx context.Context, p *Program, read func(*rowReader) A, tables ...int) iter.Seq2[A, error] {
	return func(yield func(A, error) bool) {
		var readers []*rowReader
		err := p.use(ctx, func(e *runtime.Engine) error {
			for _, table := range tables {
				rows, err := e.Rows(ctx, table)
				if err != nil {
					return err
				}
				t := &program.Tables[table]
				readers = append(readers, &rowReader{symbols: e.Symbols, table: t, rest: rows, isWindow: t.Shape == lattice.Windows})
			}
			return nil
		})
		var batch []A
		for _, r := range readers {
			for err == nil && len(r.rest) > 0 {
				batch = batch[:0]
				err = p.inTurn(ctx, func() error {
					for len(batch) < answersInTurn && r.next() {
						if answer := read(r); r.err == nil {
							batch = append(batch, answer)
						}
					}
					return r.err
				})
				for _, answer := range batch {
					if !yield(answer, nil) {
						return
					}
				}
			}
		}
		if err != nil {
			var none A
			yield(none, err)
		}
	}
}

// query yields the answers of one of the source's queries, as text.
func (p *Program) query(ctx context.Context, number int) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		var all []runtime.Answer
		if err := p.use(ctx, func(e *runtime.Engine) (err error) {
			all, err = e.Answers(ctx, number)
			return err
		}); err != nil {
			yield("", err)
			return
		}
		for _, answer := range all {
			if !yield(answer.String(), nil) {
				return
			}
		}
	}
}
