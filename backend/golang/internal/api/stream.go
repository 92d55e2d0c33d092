package api

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/taclp/taclpc/runtime"
)

// A Stream runs the program while time passes. It takes events in order of time,
// by its Push, Start and Stop methods, and [Stream.Changes] gives what follows from them.
//
// It is safe for concurrent use; calls take turns. An event that is refused
// leaves it as it was. After an error of Changes it is of no more use.
type Stream struct {
	turn     chan struct{} // a lock for which a call can stop waiting
	settings *settings
	engine   *runtime.Engine
	stream   *runtime.Stream
	settled  []Change // that have not been received
}

// A Change says that an atom starts or stops to hold. Each predicate has its own type of change.
type Change interface {
	// String returns the change as taclpc stream prints it.
	String() string
	// When returns the part that all changes have.
	When() Edge
}

// An Edge is the start or the end of a period.
type Edge struct {
	Starts bool // from here on the atom holds; or else it does not
	At     Time
	After  bool // on a dense line: the change comes just after that point
	NoTime bool // the atom has always held, and At is to be ignored

	text string
}

// When returns e.
func (e Edge) When() Edge { return e }

func (e Edge) String() string { return e.text }

// ErrOutOfOrder is what [errors.Is] finds in the error for a time that comes too late.
var ErrOutOfOrder = runtime.ErrOutOfOrder

// NewStream starts a stream on the facts that p has now. It accepts events up to
// lateness behind its clock, and holds its changes back for as long. It fails if a rule looks at the future.
func (p *Program) NewStream(ctx context.Context, lateness Duration) (*Stream, error) {
	ticks, err := ticksIn(lateness)
	if err != nil {
		return nil, fmt.Errorf("the lateness: %w", err)
	} else if ticks < 0 {
		return nil, fmt.Errorf("the lateness %v is negative", lateness)
	}
	if err := p.open(ctx); err != nil {
		return nil, err
	}
	s := &Stream{turn: make(chan struct{}, 1), settings: &p.settings}
	if err := s.inTurn(ctx, func() (err error) {
		if s.engine, err = p.store.State().Fork(ctx); err == nil {
			s.stream, err = s.engine.Stream(ctx, ticks)
		}
		return err
	}); err != nil {
		return nil, err
	}
	return s, nil
}

// inTurn calls work when no other call is at work.
func (s *Stream) inTurn(ctx context.Context, work func() error) (err error) {
	if s == nil || s.turn == nil {
		return errors.New("the stream is not one that NewStream returned")
	} else if ctx == nil {
		return errors.New("the context is nil")
	}
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return stopped(ctx, context.Cause(ctx))
	}
	defer explainFault(ctx, &err)
	return work()
}

// push gives an input the event whose arguments write gives.
func (s *Stream) push(ctx context.Context, input int, signal runtime.Signal, at Time, write func(*rowWriter)) error {
	return s.inTurn(ctx, func() error {
		w := s.settings.writeRow(s.engine.Symbols, write)
		defer rowWriters.Put(w)
		ticks, err := ticksAt(at, w.truncates)
		if err == nil && w.err == nil {
			err = s.stream.Push(input, signal, ticks, w.row...)
		}
		if err = errors.Join(err, w.err); err != nil {
			return fmt.Errorf("cannot take an event of %s: %w", program.Tables[program.Circuit.Inputs[input].Table].Name, err)
		}
		return nil
	})
}

// Advance moves the clock to a time, as an event there would.
func (s *Stream) Advance(ctx context.Context, now Time) error {
	return s.inTurn(ctx, func() error {
		ticks, err := ticksAt(now, s.settings.truncates)
		if err != nil {
			return err
		}
		return s.stream.Advance(ticks)
	})
}

// Close says that no more events will come, which settles all up to the clock and the point that it is at.
func (s *Stream) Close() error {
	return s.inTurn(context.Background(), func() error {
		s.stream.Close()
		return nil
	})
}

// Changes yields the changes that no event can alter any more, each once and in
// order of time, and then ends. The work is done here, and events are kept
// until then. A loop may stop early and lose nothing, and its body may call any method.
func (s *Stream) Changes(ctx context.Context) iter.Seq2[Change, error] {
	return func(yield func(Change, error) bool) {
		for {
			var change Change
			err := s.inTurn(ctx, func() (err error) {
				if len(s.settled) == 0 {
					err = s.settle(ctx)
				}
				if len(s.settled) > 0 {
					change, s.settled, err = s.settled[0], s.settled[1:], nil // the stream gives its fault again
				}
				return err
			})
			if change == nil && err == nil || !yield(change, err) || err != nil {
				return
			}
		}
	}
}

// settle finds the next changes.
func (s *Stream) settle(ctx context.Context) error {
	e := s.engine
	return s.stream.Settle(ctx, func(c runtime.Change) (more bool, err error) {
		r := rowReader{symbols: e.Symbols, table: &program.Tables[program.Circuit.Outputs[c.Output].Live], row: c.Tuple}
		edge := Edge{Starts: c.Starts, After: scale.IsOpen(c.At), NoTime: !c.At.Finite(), text: string(e.AppendChange(nil, c))}
		if !edge.NoTime {
			edge.At, err = timeAt(scale.Floor(c.At))
		}
		change := changeOf(c.Output, &r, edge)
		if r.fail(err); r.err == nil {
			s.settled = append(s.settled, change)
		}
		return len(s.settled) < batchSize, r.err
	})
}
