package runtime

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// This file gets a state the tables of a component: from another state if it can, and else by a task.

// A derivation is the tables of a component, and those that they were derived from.
type derivation struct {
	tables []*storage.Version
	inputs []reading
	serial uint64 // of the state that it was made for
	// isFragile marks one that has done without a table that could not be derived. No other state can tell if that still holds.
	isFragile bool

	fault *Error // in place of the above: why there is none for the stretch need
	need  lattice.Span
}

type reading struct {
	table   int
	version *storage.Version
}

func (d *derivation) covers(need lattice.Span) bool {
	return d != nil && d.fault == nil && (need.Empty() || d.tables[0].Exact.Covers(need.Period()))
}

// A keeper is what the states of an edition share of one component.
type keeper struct {
	latest atomic.Pointer[derivation]
	isSlow atomic.Bool // a caller has given up on its upkeep

	mu    sync.Mutex
	tasks []*task
}

// derivation returns that of a component in the state that e visits.
func (e *Engine) derivation(number int, need lattice.Span) *derivation {
	s := e.visit.state
	if !e.program.Components[number].Endless {
		need = lattice.Always()
	}
	for k := s.keepers[number]; ; {
		d := s.slot(number).Load()
		if d.covers(need) {
			return d
		} else if d != nil && d.fault != nil && d.need == need {
			panic(d.fault)
		}
		e.active = e.program.Tables[e.program.Components[number].Tables[0]].Site
		isSlow := k.isSlow.Load()
		if !isSlow && s.catchUp(e.ctx, e, number, need) {
			continue
		}
		t := k.taskFor(e, number, need, isSlow)
		if e.wait(t.done, t); t.thrown != nil && t.state == s && t.need == need && !t.isDropped() {
			panic(t.thrown)
		}
	}
}

// keep gives s a derivation, unless it has one that reaches as far.
func (s *State) keep(number int, d *derivation) {
	slot, latest := s.slot(number), &s.keepers[number].latest
	for old := slot.Load(); d.fault == nil && !old.covers(d.tables[0].Exact) || old == nil || old.fault != nil; old = slot.Load() {
		if slot.CompareAndSwap(old, d) {
			break
		}
	}
	d = slot.Load()
	for old := latest.Load(); d.fault == nil && (old == nil || old.serial <= s.serial) && !latest.CompareAndSwap(old, d); {
		old = latest.Load()
	}
}

// catchUp gives s the latest derivation of a component, brought up to date, and reports whether it could.
func (s *State) catchUp(ctx context.Context, outer *Engine, number int, need lattice.Span) bool {
	k, upkeep := s.keepers[number], s.program.Components[number].Upkeep
	prior := k.latest.Load()
	if !prior.covers(need) || prior.isFragile {
		return false
	}
	e := s.enter(ctx, outer)
	var d *derivation
	isStarted := false
	err := e.guard(func() {
		isChanged := false
		for _, input := range prior.inputs {
			if e.Version(input.table, input.version.Exact) != input.version {
				if isChanged = true; upkeep == nil || slices.Contains(upkeep.Inputs, Input{Table: input.table, Whole: true}) {
					return
				}
			}
		}
		if d, isStarted = prior, true; isChanged {
			d = e.upkeep(number, prior)
		}
	})
	e.leave()
	// Any other fault may be one that the rules never meet, or that lies beyond what is needed.
	if fault := new(Error); errors.As(err, &fault) && fault.Limit && fault != errUnkept {
		k.isSlow.Store(isStarted)
		panic(fault)
	} else if err != nil || d == nil {
		return false
	}
	s.keep(number, d)
	return true
}

// readings returns what e has read of other components than one.
func (e *Engine) readings(number int) (inputs []reading) {
	for _, table := range e.visit.read {
		if e.program.Tables[table].Component != number {
			inputs = append(inputs, reading{table, e.visit.versions[table]})
		}
	}
	return inputs
}

// deriveWhole derives a component from its rules, for the state that e visits.
func (e *Engine) deriveWhole(number int, need lattice.Span) {
	s, c := e.visit.state, &e.program.Components[number]
	if old := s.keepers[number].latest.Load(); old != nil && !old.covers(need) { // so that it reaches farther this time
		e.relations[c.Tables[0]] = &storage.Relation{Exact: old.tables[0].Exact, Asked: old.tables[0].Asked}
	}
	e.visit.own = number
	if err := e.verdictOn(e.guard(func() {
		e.relation(c.Tables[0], need)
		for i := 0; c.Upkeep != nil && i < len(c.Upkeep.Inputs); i++ {
			// One that the rules have not come to, and that fails, is of no use for an upkeep.
			if err, fault := e.guard(func() { e.Version(c.Upkeep.Inputs[i].Table, lattice.Span{Lo: 1}) }), new(Error); errors.As(err, &fault) && fault.Limit {
				panic(fault)
			}
		}
	})); err != nil {
		fault := new(Error)
		if errors.As(err, &fault); !fault.Limit {
			s.keep(number, &derivation{fault: fault, need: need})
		}
		panic(fault)
	}
	d := &derivation{inputs: e.readings(number), serial: s.serial, isFragile: e.visit.missed > 0}
	for _, table := range c.Tables {
		d.tables = append(d.tables, e.pool.NewVersion(e.relations[table]))
	}
	s.keep(number, d)
}

// A task derives a component in a goroutine of its own, for all who need it.
// While none of them waits it pauses, so a call that gives up loses no work, and leaves none running.
// It is the context of that work, whose Err is where it pauses.
type task struct {
	context.Context // is cancelled when the task is dropped
	drop            context.CancelFunc
	deadline        time.Time // of its first caller, since that lifts a limit

	state  *State
	need   lattice.Span
	done   chan struct{}
	thrown any // what it panicked with

	mu      sync.Mutex
	waiters atomic.Int32
	turned  chan struct{} // closed when the first waiter comes, or the last one leaves
	paused  time.Duration
}

// longestPause is the time after which a task that nobody has come back to is dropped.
const longestPause = time.Minute

func (t *task) Deadline() (time.Time, bool) { return t.deadline, !t.deadline.IsZero() }

func (t *task) Err() error {
	for t.waiters.Load() == 0 && !t.isDropped() {
		turned, isIdle := t.turn()
		if !isIdle {
			break
		}
		start, timer := time.Now(), time.NewTimer(longestPause)
		select {
		case <-turned:
		case <-t.Done():
		case <-timer.C:
			t.drop()
		}
		timer.Stop()
		t.mu.Lock()
		t.paused += time.Since(start)
		t.mu.Unlock()
	}
	return t.Context.Err()
}

func (t *task) isDropped() bool { return t.Context.Err() != nil }

// turn reports whether t has no waiter, and returns a channel that is closed when that changes.
func (t *task) turn() (turned <-chan struct{}, isIdle bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.turned, t.waiters.Load() == 0
}

// attend counts a waiter that comes, or with -1 one that leaves. t may be nil.
func (t *task) attend(change int32) {
	if t == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if now := t.waiters.Add(change); now == 0 || now == change {
		close(t.turned)
		t.turned = make(chan struct{})
	}
}

// wait returns when some work is done, which may be that of a task. If e works for a task, it does not wait while that pauses.
func (e *Engine) wait(done <-chan struct{}, t *task) {
	for {
		var turned <-chan struct{}
		if own, isTask := e.ctx.(*task); isTask {
			var isIdle bool
			if turned, isIdle = own.turn(); isIdle {
				e.poll()
				continue
			}
		}
		t.attend(1)
		select {
		case <-done:
			t.attend(-1)
			return
		case <-turned:
		case <-e.ctx.Done():
		}
		t.attend(-1)
		e.poll()
	}
}

// taskFor returns a task that gives a component to the state that e visits, or brings that nearer.
func (k *keeper) taskFor(e *Engine, number int, need lattice.Span, catchesUp bool) *task {
	s, c := e.visit.state, &e.program.Components[number]
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, t := range k.tasks {
		// The result for another state is worth the wait if it is sure to come, and can be brought up to date.
		ends := !c.Endless || isBounded(t.need)
		if !t.isDropped() && (t.state == s && (t.need == need || ends) || t.state.serial <= s.serial && c.Upkeep != nil && ends) {
			return t
		} else if t.state.serial < s.serial && t.waiters.Load() == 0 {
			t.drop()
		}
	}
	t := &task{state: s, need: need, done: make(chan struct{}), turned: make(chan struct{})}
	t.Context, t.drop = context.WithCancel(context.Background())
	t.deadline, _ = e.ctx.Deadline()
	k.tasks = append(k.tasks, t)
	own := s.enter(t, e)
	go func() {
		start := time.Now()
		defer func() {
			t.thrown = recover()
			k.mu.Lock()
			k.tasks = slices.DeleteFunc(k.tasks, func(other *task) bool { return other == t })
			k.mu.Unlock()
			k.isSlow.Store(false)
			close(t.done)
		}()
		if !s.slot(number).Load().covers(need) && (!catchesUp || !s.catchUp(t, own, number, need)) {
			own.deriveWhole(number, need)
		}
		s.store.cost.Store(max(s.store.cost.Load(), int64(time.Since(start)-t.paused)))
	}()
	return t
}
