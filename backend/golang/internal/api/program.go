package api

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Program holds the facts of the source, those that have been added, and what
// has been derived from them. Two programs share nothing.
//
// It is safe for concurrent use. Changes take turns. A call that reads waits for
// none of them, and sees the facts as they were when it, or its loop, began. The body
// of a loop may call any method. An error is the last thing that a loop gets, and the program can be used after it.
type Program struct {
	options []Option

	opened   sync.Once
	settings settings
	store    *runtime.Store
	fault    error // for which there is no store
}

// New returns a program that has the facts of the source. If an option is
// wrong, the program's methods return the error.
func New(options ...Option) *Program { return &Program{options: slices.Clone(options)} }

// An Option adjusts a new program.
type Option struct {
	apply func(*settings) error
}

type settings struct {
	engine     runtime.Options
	horizon    *Period
	truncates  bool
	parameters map[int]func(*rowWriter) // by table
}

// WithHorizon bounds the time line, so that a recursion that has no end stops.
func WithHorizon(horizon Period) Option {
	return Option{func(s *settings) error {
		s.horizon = &horizon
		return nil
	}}
}

// WithMaxMemory ends a call with [ErrLimit] before the program's facts, what it has derived and
// the call's own work outgrow about so many bytes. The default, which 0 stands for, is half of the machine's memory.
func WithMaxMemory(bytes int64) Option {
	return Option{func(s *settings) error {
		if s.engine.MaxMemory = bytes; bytes < 0 {
			return fmt.Errorf("the memory limit %d is negative", bytes)
		}
		return nil
	}}
}

// WithJobs lets a call use at most n cores. The default, which 0 stands for, is all of them.
func WithJobs(n int) Option {
	return Option{func(s *settings) error {
		if s.engine.Jobs = min(n, 4096); n < 0 {
			return fmt.Errorf("the number of jobs %d is negative", n)
		}
		return nil
	}}
}

// WithTruncatedTimes takes a time that is finer than the line for the last point
// of the line at or before it, so that time.Now() can be passed. Without it, such a time is an error.
func WithTruncatedTimes() Option {
	return Option{func(s *settings) error {
		s.truncates = true
		return nil
	}}
}

func withParameter(table int, write func(*rowWriter)) Option {
	return Option{func(s *settings) error {
		s.parameters[table] = write
		return nil
	}}
}

// open returns why a call cannot start, if it cannot.
func (p *Program) open(ctx context.Context) error {
	if p == nil || ctx == nil {
		return errors.New("the program or the context is nil")
	}
	p.opened.Do(func() {
		defer explainFault(ctx, &p.fault)
		if p.fault = p.settings.take(p.options); p.fault == nil {
			p.store, p.fault = runtime.NewStore(ctx, &program, p.settings.engine, verify)
		}
	})
	if p.fault == nil && ctx.Err() != nil {
		return stopped(ctx, context.Cause(ctx))
	}
	return p.fault
}

func (s *settings) take(options []Option) (err error) {
	s.parameters, s.engine.Parameters = map[int]func(*rowWriter){}, map[int]func(*term.Symbols) term.Term{}
	for _, option := range options {
		if option.apply != nil {
			err = errors.Join(err, option.apply(s))
		}
	}
	for table, write := range s.parameters {
		if fault := s.writeRow(term.NewSymbols(scale), write).err; fault != nil {
			err = errors.Join(err, fmt.Errorf("the parameter %s: %w", program.Tables[table].Name, fault))
		}
		s.engine.Parameters[table] = func(symbols *term.Symbols) term.Term { return s.writeRow(symbols, write).row[0] }
	}
	if s.horizon == nil {
		return err
	}
	span, fault := s.horizon.span(s.truncates)
	if s.engine.Horizon = &span; fault != nil {
		return errors.Join(err, fmt.Errorf("the horizon: %w", fault))
	} else if span.Meet(program.Line.Bounds).Empty() {
		return errors.Join(err, fmt.Errorf("the horizon %s has no point of the time line", s.horizon))
	}
	return err
}
