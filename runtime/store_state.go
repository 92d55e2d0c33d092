package runtime

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A State is the facts of a [Store] at one moment, and what has been derived from them so far.
type State struct {
	*edition
	store  *Store
	serial uint64    // greater in a later one
	facts  []*ledger // of the first tables; the others have the program's own
	words  int       // that have been added, ever

	derived atomic.Pointer[[]atomic.Pointer[derivation]] // of each component
	moved   atomic.Pointer[State]                        // the same facts in a later edition
}

func (s *State) ledger(table int) *ledger {
	if table < len(s.facts) {
		return s.facts[table]
	}
	return s.own[table]
}

// IsChanged reports whether the facts of a stored table may be other than those that the program has written.
func (s *State) IsChanged(table int) bool {
	return s.ledger(table) != s.own[table] || s.store.parameters[table] != nil
}

// slot returns the place for the derivation of a component.
func (s *State) slot(number int) *atomic.Pointer[derivation] {
	if s.derived.Load() == nil {
		slots := make([]atomic.Pointer[derivation], len(s.keepers))
		s.derived.CompareAndSwap(nil, &slots)
	}
	return &(*s.derived.Load())[number]
}

// WithQuery returns the facts of s under a program that has a query, which may have come with [Store.Extend].
func (s *State) WithQuery(number int) *State {
	if number < len(s.program.Queries) {
		return s
	}
	return s.in(s.store.newest.Load())
}

// A visit is an engine's reading of a state.
type visit struct {
	state    *State
	versions []*storage.Version // of each table that has been read
	read     []int              // those tables, in the order in which they were
	missed   int                // how often one could not be derived
	isReader bool               // it works for a caller, and not for a writer or another visit

	own    int          // the component that the engine derives itself, or None
	upkept int          // the one that it brings up to date, or None
	isPast bool         // it reads an earlier state, of which it has all that it will get
	runs   map[int]*Run // for an upkeep, by component
	found  []Term
	meter  meter
}

// enter returns an engine that reads s, for a caller or on behalf of another engine.
func (s *State) enter(ctx context.Context, outer *Engine) *Engine {
	e, _ := s.engines.Get().(*Engine)
	if e == nil {
		e = NewEngine(s.program, s.store.options)
		e.memoryLimit, e.pool.Wait = s.store.memoryLimit, func(done <-chan struct{}) { e.wait(done, nil) }
		e.visit = &visit{versions: make([]*storage.Version, len(s.own)), runs: map[int]*Run{}}
		clear(e.relations)
	}
	e.Symbols.Refresh()
	e.ctx, e.steps, e.active, e.factRows = ctx, 0, noSite, s.words
	v := e.visit
	if v.state, v.own, v.upkept, v.isReader = s, None, None, outer == nil; outer != nil {
		copy(e.deriving, outer.deriving)
	}
	return e
}

// leave ends a visit, and leaves the engine to the next.
func (e *Engine) leave() {
	v := e.visit
	engines := &v.state.engines
	for _, table := range v.read {
		v.versions[table] = nil
	}
	if clear(e.deriving); e.derived {
		return // it may be in any condition, and is cheap beside what it did
	}
	if cap(v.found) > storage.ChunkRows {
		v.found = nil
	}
	e.Symbols.Peek(false)
	e.ctx, v.state, v.read, v.missed, v.isPast, v.meter = nil, nil, v.read[:0], 0, false, meter{}
	engines.Put(e)
}

// Visit calls read with an engine that has the facts of s, which it must not add to or keep.
// It returns the error that read returns or throws.
func (s *State) Visit(ctx context.Context, read func(*Engine) error) (err error) {
	e := s.enter(ctx, nil)
	if fault := e.guard(func() { err = read(e) }); fault != nil {
		err = fault
	}
	e.leave()
	return err
}

// Symbols returns a table for one goroutine, in which all that has been read of s can be.
func (s *State) Symbols() *term.Symbols { return s.symbols.View() }

// shared returns a table as the state has it, or nil if the engine is to derive that by itself.
func (e *Engine) shared(table int, need lattice.Span) *storage.Version {
	if e.visit == nil {
		return nil
	}
	number := e.program.Tables[table].Component
	if number != Stored && (number == e.visit.own || e.deepening.effort > 0 && e.visit.state.mayBeCut(number, need)) {
		return nil
	}
	return e.Version(table, need)
}

// mayBeCut reports whether a query that deepens may have to do with a part of a component, which is then of no use to others.
func (s *State) mayBeCut(number int, need lattice.Span) bool {
	switch c := &s.program.Components[number]; {
	case s.slot(number).Load().covers(need):
		return false
	case c.Endless:
		return !isBounded(need)
	case c.Upkeep == nil:
		return true
	default:
		return slices.ContainsFunc(c.Upkeep.Inputs, func(input Input) bool {
			from := s.program.Tables[input.Table].Component
			return from != Stored && s.mayBeCut(from, lattice.Always())
		})
	}
}

func isBounded(s lattice.Span) bool { return s.Empty() || s.Lo.Finite() && s.Hi.Finite() }

// Version returns a table of the state that e visits, complete at least for the stretch need. It may throw an error.
func (e *Engine) Version(table int, need lattice.Span) *storage.Version {
	v, t := e.visit, &e.program.Tables[table]
	version := v.versions[table]
	if version != nil && (need.Empty() || version.Exact.Covers(need.Period()) || t.Component == v.upkept) {
		return version
	} else if v.isPast {
		panic(errUnkept)
	}
	if d := v.state.demands[table]; v.isReader && !d.asked.Load() {
		d.asked.Store(true)
	}
	if t.Component == Stored {
		version = e.resolve(table, v.state.ledger(table)).table
	} else {
		v.missed++
		version = e.derivation(t.Component, need).tables[slices.Index(e.program.Components[t.Component].Tables, table)]
		v.missed--
	}
	e.Symbols.Refresh()
	v.set(table, version)
	return version
}

func (v *visit) set(table int, version *storage.Version) {
	if v.versions[table] == nil {
		v.read = append(v.read, table)
	}
	v.versions[table] = version
}

// Holds reports whether a version has a tuple, in a period that starts by latestStart and lasts until earliestEnd if it has periods.
func (e *Engine) Holds(version *storage.Version, tuple []Term, latestStart, earliestEnd lattice.Time) bool {
	v := e.visit
	v.found = e.pool.AppendRows(v.found[:0], version, storage.FirstColumns(len(tuple)), tuple, latestStart, earliestEnd)
	return len(v.found) > 0
}

// Where is like [Engine.Rows] for those with some values in the columns key that
// meet a period. It calls filter once the table is derived, since that may make them. It may throw an error.
func (e *Engine) Where(table int, during lattice.Span, filter func() (key []int, values []Term)) []Term {
	t, near := &e.program.Tables[table], during
	if t.Shape == lattice.Windows { // their rows say where they start
		near = lattice.Always()
	}
	var rows []Term
	for need, tries := near, 0; ; tries++ {
		version := e.Version(table, need)
		key, values := filter()
		rows = e.pool.AppendRows(rows[:0], version, key, values, near.Hi, near.Lo)
		// A period is longest by the points beside it.
		for at := t.Width(); t.Timed() && at <= len(rows); at += t.Width() {
			s, unit := storage.SpanOf(rows[:at]), e.line.Scale.Unit()
			need = need.Hull(lattice.Span{Lo: e.line.Scale.AddLo(s.Lo, -unit), Hi: e.line.Scale.AddHi(s.Hi, unit)})
		}
		if known := version.Exact; known.Covers(need) {
			break
		} else if tries > 2 && need.Hi > known.Hi { // the period may have no end
			need.Hi = lattice.Inf
		} else if tries > 2 {
			need.Lo = -lattice.Inf
		}
	}
	e.active = t.Site
	if t.Shape != lattice.Windows {
		return e.inOrder(rows, e.layoutOf(table))
	}
	var windows []Term
	for row := range slices.Chunk(e.listWindows(t, rows), t.Arity+2) {
		if !storage.SpanOf(row).Meet(during).Empty() {
			windows = append(windows, row...)
		}
	}
	return windows
}

// inOrder returns whole rows in the order in which users see them.
func (e *Engine) inOrder(rows []Term, l storage.Layout) []Term {
	if len(rows) > storage.ChunkRows {
		return e.pool.Ordered(e.Symbols, &storage.Relation{Layout: l, Loose: [][]Term{rows}})
	}
	return slices.Concat(slices.SortedFunc(slices.Chunk(rows, l.Width), func(a, b []Term) int {
		if order := slices.CompareFunc(a[:l.Keys], b[:l.Keys], e.Symbols.Compare); order != 0 {
			return order
		}
		return slices.Compare(a[l.Keys:], b[l.Keys:])
	})...)
}

// Fork returns an engine that has the facts of s, and shares nothing with it.
func (s *State) Fork(ctx context.Context) (fork *Engine, err error) {
	err = s.Visit(ctx, func(e *Engine) error {
		program := *s.program
		program.Symbols = e.Symbols.Clone
		fork = NewEngine(&program, s.store.options)
		fork.factRows, fork.memoryLimit = s.words, s.store.memoryLimit
		for table, r := range fork.relations {
			if r != nil {
				r.Loose = slices.Clone(e.pool.Flat(e.resolve(table, s.ledger(table)).table).Loose)
			}
		}
		return nil
	})
	return fork, err
}
