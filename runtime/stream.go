package runtime

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Stream runs a program's circuit while time passes. It takes events in order
// of time, and gives each change of its outputs once the clock has passed it.
// It is not safe for concurrent use, and after an error of Settle it is of no more use.
type Stream struct {
	circuit  *circuit
	lateness lattice.Time
	clock    lattice.Time // the latest time that it has been told of
	settled  lattice.Time // the last tick whose changes have been given
	started  bool         // some have
	closed   bool
	fault    error

	events     []event // that have not been taken in yet
	room       []event // the start of the memory that they lie in
	arguments  []Term
	pushed     int // the events that those have room for
	disordered bool

	outputs []*agenda
	due     []appointment
	changes []Change
	base    *term.Symbols // as they were at the start
	symbols int           // their size when they were last collected
}

// A Signal is what an event says of its atom.
type Signal uint8

// The signals.
const (
	Occurs Signal = iota // it holds at this point
	Starts               // it holds from this point on
	Stops                // it no longer does
)

type event struct {
	at        lattice.Time
	arguments int // their place
	input     int32
	signal    Signal
}

// A Change says that an atom of an output starts or stops to hold. On a dense
// line, an odd tick says that it does so just after a point.
type Change struct {
	At     lattice.Time
	Output int
	Tuple  []Term
	Starts bool
}

// AppendChange appends a change as a line that a stream can read, without its line break.
func (e *Engine) AppendChange(text []byte, c Change) []byte {
	port, sign, when := &e.program.Circuit.Outputs[c.Output], byte('-'), " at "
	if c.Starts {
		sign = '+'
	}
	if e.line.Scale.IsOpen(c.At) {
		when = " after "
	}
	text = e.AppendFact(append(text, sign), port.Name, port.Arity, lattice.Timeless, port.Clock, c.Tuple)
	return append(e.line.AppendTime(append(text[:len(text)-1], when...), e.line.Scale.Floor(c.At)), '.')
}

// ErrOutOfOrder is the cause of the error for an event that comes too late.
var ErrOutOfOrder = errors.New("out of order")

// Stream starts the program's circuit on the facts that the engine has now. An
// event may be late by so many ticks. From here on, the engine is the stream's alone.
func (e *Engine) Stream(ctx context.Context, lateness lattice.Time) (*Stream, error) {
	s := &Stream{lateness: lateness, clock: -lattice.Inf, settled: -lattice.Inf}
	err := e.run(ctx, func() {
		s.circuit = e.newCircuit(e.program.Circuit, e.line.Bounds.Hi)
		for _, output := range e.program.Circuit.Outputs {
			// An atom without arguments has a key all the same, since no key would mean all.
			trigger := &Trigger{Key: []Pick{{None, term.Nil}}}
			for column := range output.Arity {
				trigger.Key = append(trigger.Key[:column], Pick{Column: column})
			}
			l, a := s.circuit.tables[output.Live], newAgenda(len(trigger.Key))
			l.readers, s.outputs = append(l.readers, reader{Trigger: trigger, agenda: a}), append(s.outputs, a)
		}
	})
	s.base, s.symbols = e.Symbols.Clone(), e.Symbols.Size()
	return s, err
}

// firstOpen returns the earliest time at which an event may still come.
func (s *Stream) firstOpen() lattice.Time { return s.circuit.line.Scale.AddLo(s.clock, -s.lateness) }

// Advance says that the time is now t. Like an event, that may be late.
func (s *Stream) Advance(t lattice.Time) error {
	line := &s.circuit.line
	switch t = line.Scale.Floor(t); {
	case s.closed:
		return errors.New("the stream is closed")
	case !t.Finite() || !line.Scale.InRange(t):
		return fmt.Errorf("the time %w", lattice.ErrRange)
	case t >= s.clock:
		s.clock = t
	case t < s.firstOpen():
		return fmt.Errorf("the time %s is %w: the clock is at %s", line.AppendTime(nil, t), ErrOutOfOrder, line.AppendTime(nil, s.clock))
	}
	return nil
}

// Push gives an input an event, and moves the clock to its time. It copies the arguments.
func (s *Stream) Push(input int, signal Signal, at lattice.Time, arguments ...Term) error {
	if err := s.Advance(at); err != nil || s.circuit.plan.Inputs[input].Live == None || at > s.circuit.line.Bounds.Hi {
		return err
	}
	s.disordered = s.disordered || len(s.events) > 0 && at < s.events[len(s.events)-1].at
	s.pushed++
	s.events, s.arguments = append(s.events, event{at, len(s.arguments), int32(input), signal}), append(s.arguments, arguments...)
	return nil
}

// Close says that no more events will come, so that Settle may give the changes at the last time too.
func (s *Stream) Close() { s.closed = true }

// Settle passes to receive the changes that no event can alter any more: in order of
// time, then of the outputs, then of their values. It may renumber the symbols,
// so no term that was made before it, or given to receive, is valid afterwards.
// If receive wants no more, it gets a few, and the next call goes on from there.
func (s *Stream) Settle(ctx context.Context, receive func(Change) (more bool, err error)) error {
	c, last := s.circuit, s.firstOpen()-1
	if s.closed {
		last = s.clock
	}
	if last = min(last, c.line.Bounds.Hi); s.fault != nil || s.clock == -lattice.Inf || s.started && last <= s.settled {
		return s.fault
	}
	if s.disordered {
		slices.SortStableFunc(s.events, func(a, b event) int { return cmp.Compare(a.at, b.at) })
	}
	if c.goal, s.disordered = c.instantEnd(last), false; cap(s.events) > cap(s.room) {
		s.room = s.events[:0]
	}
	var refusal error
	s.fault = c.Engine.run(ctx, func() {
		for until, more := -lattice.Inf, true; until < c.goal && more && refusal == nil; {
			until = s.nextStep()
			s.takeEvents(until)
			c.settle(until)
			s.settled, s.started = min(until, last), true
			for _, change := range s.changesBy(s.settled) {
				if refusal == nil {
					more, refusal = receive(change)
				}
			}
			s.tidy(until)
		}
	})
	s.fault = cmp.Or(s.fault, refusal)
	if 2*len(s.events) <= s.pushed {
		s.packEvents(func([]Term) {})
	}
	return s.fault
}

// stepEvents is the number of events that are derived at a time, if there are so many.
const stepEvents = 1 << 15

// nextStep returns the time up to which the tables are to be derived next.
func (s *Stream) nextStep() lattice.Time {
	c, ahead := s.circuit, stepEvents
	until := c.goal
	if c.cyclic {
		until, ahead = min(until, c.nextDue()), 0
	}
	if len(s.events) > ahead {
		until = min(until, s.events[ahead].at)
	}
	return c.instantEnd(min(until, c.nextFact(ahead)))
}

// takeEvents gives the inputs their events up to a time.
func (s *Stream) takeEvents(until lattice.Time) {
	c, taken := s.circuit, 0
	for ; taken < len(s.events) && s.events[taken].at <= until; taken++ {
		e := &s.events[taken]
		port := &c.plan.Inputs[e.input]
		l, tuple := c.tables[port.Live], s.arguments[e.arguments:][:port.Arity]
		if len(c.facts[e.input]) > 0 {
			c.feed(int(e.input), max(e.at, c.line.Bounds.Lo))
		}
		switch span := (lattice.Span{Lo: e.at, Hi: lattice.Inf}).Meet(c.line.Bounds); {
		case e.signal == Stops:
			l.stop(tuple, span.Lo)
		case span.Empty():
		case e.signal == Starts:
			n := l.number(tuple)
			l.states[n].open = true
			l.extend(n, span)
		case span.Lo == e.at:
			l.give(tuple, lattice.Span{Lo: e.at, Hi: e.at})
		}
	}
	s.events = s.events[taken:]
}

// stop ends a tuple that has started. What facts and events say of it stays.
func (l *live) stop(tuple []Term, at lattice.Time) {
	if n := l.tuples.Find(tuple); n >= 0 && l.states[n].open {
		if l.states[n].open = false; l.states[n].given < lattice.Inf {
			l.replace(n, max(at, l.states[n].given+1), nil)
		}
	}
}

// changesBy returns the changes of the outputs up to a time that have not been given yet.
func (s *Stream) changesBy(until lattice.Time) []Change {
	c := s.circuit
	s.changes = s.changes[:0]
	for i, a := range s.outputs {
		l := c.tables[c.plan.Outputs[i].Live]
		s.due = a.take(s.due[:0], until)
		for _, d := range s.due {
			key := a.keys.Tuple(d.key)
			if n := l.tuples.Find(key[:l.layout.Keys]); n >= 0 {
				a.mark(key, s.addChanges(Change{Output: i, Tuple: l.tuples.Tuple(n)}, l.lines[n].spans(), d.at, until))
			}
		}
	}
	slices.SortFunc(s.changes, func(a, b Change) int {
		if a.At != b.At || a.Output != b.Output {
			return cmp.Or(cmp.Compare(a.At, b.At), a.Output-b.Output)
		}
		return slices.CompareFunc(a.Tuple, b.Tuple, c.Symbols.Compare)
	})
	return s.changes
}

// addChanges adds those of a timeline from one time until another, and returns the time of the next, or Inf.
func (s *Stream) addChanges(change Change, line lattice.Timeline, from, until lattice.Time) lattice.Time {
	for _, span := range line.From(from - 1) {
		for i, at := range [...]lattice.Time{span.Lo, min(span.Hi, lattice.Far) + 1} {
			if change.At, change.Starts = at, i == 0; at > until {
				return at
			} else if at >= from {
				s.changes = append(s.changes, change)
			}
		}
	}
	return lattice.Inf
}

// packEvents drops the arguments of the events that have been taken, and passes the others through translate.
func (s *Stream) packEvents(translate func([]Term)) {
	var packed []Term
	if slices.IsSortedFunc(s.events, func(a, b event) int { return a.arguments - b.arguments }) {
		packed = s.arguments[:0]
	}
	s.events, s.pushed = append(s.room, s.events...), len(s.events)
	for i := range s.events {
		e := &s.events[i]
		e.arguments, packed = len(packed), append(packed, s.arguments[e.arguments:][:s.circuit.plan.Inputs[e.input].Arity]...)
	}
	s.arguments = packed
	translate(packed)
}

// tidy forgets the past, and the symbols that only it had, whenever that has become worth its cost.
func (s *Stream) tidy(now lattice.Time) {
	const slack = 1 << 20
	c, translate := s.circuit, func([]Term) {}
	if c.Symbols.Size() > 2*s.symbols+16*c.kept+slack && now.Finite() {
		old := *c.Symbols
		*c.Symbols = *s.base.Clone()
		translate = func(values []Term) {
			for i, t := range values {
				values[i] = c.Symbols.Adopt(&old, t)
			}
		}
		s.packEvents(translate)
		c.forgetDerived()
		for _, stage := range c.stages {
			clear(stage.runs)
		}
		defer func() { s.symbols = c.Symbols.Size() }()
	} else if !c.isCluttered() {
		return
	}
	c.forget(now, translate)
	for _, a := range s.outputs {
		a.compact(translate)
	}
}
