package runtime

import (
	"context"
	"math"
	goruntime "runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// Options adjust an engine. The zero value gives the defaults.
type Options struct {
	Horizon   *lattice.Span // bounds the time line further
	MaxMemory int64         // in bytes: of the whole process, or of a store's own data
	Jobs      int           // the number of cores to use
	LocalTime bool          // datetimes are written with the offset of the zone
	// Parameters gives, by table, the values that replace those of parameters.
	Parameters map[int]func(*term.Symbols) Term
	// Progress, if set, is told when work on a predicate starts.
	Progress func(predicate string)
	// Warn, if it is set, is told of each rule that takes far longer than its tables are large. Any core may call it.
	Warn func(*Error)
}

// An Engine holds the facts given to a program, and what has been derived from
// them. It is not safe for concurrent use.
type Engine struct {
	Symbols *term.Symbols

	program   *Program
	options   Options
	line      lattice.Line
	calendar  lattice.Calendar // of which each user takes a copy
	pool      storage.Pool
	operators func() *term.Operators

	relations []*storage.Relation // of each table; nil until it is needed
	growing   []*growing          // of each table whose recursion is running
	deriving  []bool              // of each component
	derived   bool                // some relation follows from the present facts
	factRows  int
	spent     []time.Duration // on each table
	clocked   time.Duration   // on all of them

	failures     []failure // since the engine was called
	visit        *visit    // if its tables are those of a store
	given        []Term    // to the query at work
	warned       sync.Map  // the sites of the rules that Warn has been told of
	joins        joins
	deepening    deepening
	foreseenFrom lattice.Time // after which the rules of a circuit are looking ahead, or Inf

	ctx         context.Context
	active      int   // the site of the predicate at work
	steps       int64 // of the goal machine, since the engine was called
	work        atomic.Int64
	polls       atomic.Uint32
	memoryLimit func() int64
	unproved    *Error // of an optimisation that the run has gone on from
	endGrace    context.CancelFunc
}

// NewEngine returns an engine that holds the program's own facts.
func NewEngine(program *Program, options Options) *Engine {
	e := &Engine{
		Symbols: program.Symbols(), program: program, options: options, line: program.Line,
		ctx: context.Background(), active: noSite, foreseenFrom: lattice.Inf, memoryLimit: sync.OnceValue(DefaultMemory),
	}
	e.pool = storage.Pool{Jobs: options.Jobs, Reserve: e.reserve, Stop: e.stop}
	e.operators = sync.OnceValue(func() *term.Operators { return term.NewOperators(program.Operators) })
	e.line.LocalTime, e.calendar = options.LocalTime, lattice.NewCalendar(e.line.Scale, e.line.Location())
	if options.Horizon != nil {
		e.line.Bounds = e.line.Bounds.Meet(*options.Horizon)
	}
	if options.MaxMemory > 0 {
		e.memoryLimit = func() int64 { return options.MaxMemory }
	}
	if program.hasOwnLattice() {
		e.pool.Jobs = 1
	} else if e.pool.Jobs <= 0 {
		e.pool.Jobs = goruntime.GOMAXPROCS(0)
	}
	e.Grow()
	return e
}

// Grow takes in the tables that have been appended to the program.
func (e *Engine) Grow() {
	first, added := len(e.relations), len(e.program.Tables)-len(e.relations)
	e.relations, e.growing = append(e.relations, make([]*storage.Relation, added)...), append(e.growing, make([]*growing, added)...)
	e.spent = append(e.spent, make([]time.Duration, added)...)
	e.deriving = append(e.deriving, make([]bool, len(e.program.Components)-len(e.deriving))...)
	for i := first; i < first+added; i++ {
		if t := &e.program.Tables[i]; t.Component == Stored {
			e.relations[i] = &storage.Relation{Layout: e.layoutOf(i), Exact: lattice.Always(), Written: t.Shape == lattice.Timeless}
			if value := e.options.Parameters[i]; value != nil {
				e.store(i, []Term{value(e.Symbols)})
			} else if t.Facts != nil {
				e.store(i, t.Facts())
			}
		}
	}
}

// Line returns the program's time line, cut to the horizon.
func (e *Engine) Line() lattice.Line { return e.line }

// run calls f under ctx, and returns the error that it throws.
func (e *Engine) run(ctx context.Context, f func()) error {
	outer, jobs := e.ctx, e.pool.Jobs
	if _, isBudgeted := ctx.(*budget); isBudgeted {
		e.pool.Jobs = 1
	}
	e.ctx, e.steps = ctx, 0
	defer func() { e.ctx, e.pool.Jobs = outer, jobs }()
	return e.verdictOn(e.guard(func() {
		e.poll()
		f()
	}))
}

// Add adds facts to a stored table, and takes the slice for its own. A fact is
// its arguments, and then its period or window as two ticks, or its grade.
func (e *Engine) Add(ctx context.Context, table int, facts []Term) error {
	return e.run(ctx, func() {
		t := &e.program.Tables[table]
		e.active = t.Site
		facts = e.checkedFacts(t, facts)
		e.reserve(len(facts))
		e.store(table, facts)
	})
}

// storedRows returns the rows for some facts of a stored table, which it may overwrite.
func (e *Engine) storedRows(table int, facts []Term) []Term {
	t := &e.program.Tables[table]
	switch {
	case t.Shape == lattice.Windows:
		rows := storage.Rows{Width: t.Width()}
		for fact := range slices.Chunk(facts, t.Arity+2) {
			e.addWindows(&rows, t.Site, e.line.Scale.Extremes(storage.SpanOf(fact)), fact[:t.Arity])
		}
		facts = slices.Concat(rows.Chunks()...)
	case t.Shape == lattice.Temporal && e.line.Bounds != lattice.Always():
		kept := facts[:0]
		for fact := range slices.Chunk(facts, t.Width()) {
			if s := storage.SpanOf(fact).Meet(e.line.Bounds); !s.Empty() {
				kept = storage.AppendRow(kept, fact[:t.Arity], s)
			}
		}
		facts = kept
	}
	return facts
}

func (e *Engine) store(table int, facts []Term) {
	if facts = e.storedRows(table, facts); len(facts) == 0 {
		return
	}
	// A caller may still be reading the old relation, so it stays as it is.
	old := e.relations[table]
	e.relations[table] = &storage.Relation{Layout: old.Layout, Exact: old.Exact, Written: old.Written, Loose: appendChunk(old.Loose, facts)}
	e.factRows += len(facts) / old.Layout.Width
	e.forgetDerived()
}

func (e *Engine) forgetDerived() {
	if e.derived {
		e.derived = false
		for i := range e.relations {
			if e.program.Tables[i].Component != Stored {
				e.relations[i] = nil
			}
		}
	}
}

// appendChunk adds rows to chunks. Facts that come one at a time share a chunk.
func appendChunk(chunks [][]Term, rows []Term) [][]Term {
	if n := len(chunks); n > 0 && len(rows) < 64 && len(chunks[n-1]) < storage.ChunkRows {
		chunks[n-1] = append(chunks[n-1], rows...)
		return chunks
	}
	return append(chunks, rows)
}

// Rows returns the rows of a table, sorted by their values in standard order
// and then by time. A table of windows gives a row for each window, with its
// two ends as a timeline's row has them. The caller must not change the rows.
func (e *Engine) Rows(ctx context.Context, table int) ([]Term, error) {
	return e.RowsDuring(ctx, table, lattice.Always())
}

// RowsDuring is like Rows, but of a table that may be endless it gives only what a stretch of time needs.
func (e *Engine) RowsDuring(ctx context.Context, table int, need lattice.Span) (rows []Term, err error) {
	err = e.run(ctx, func() {
		r := e.relation(table, need)
		e.active = e.program.Tables[table].Site
		defer e.clock(table)()
		t := &e.program.Tables[table]
		if e.checkRows(r.Loose, t.Width(), t.Arity); t.Shape == lattice.Windows {
			rows = e.listWindows(t, e.pool.Merged(r))
		} else {
			rows = e.pool.Ordered(e.Symbols, r)
		}
	})
	return rows, err
}

func (e *Engine) listWindows(t *Table, families []Term) []Term {
	scale, windows := e.line.Scale, storage.Rows{Width: t.Arity + 2}
	for row := range slices.Chunk(families, t.Width()) {
		f := e.Symbols.Family(row[t.Arity:], storage.SpanOf(row))
		n := e.points(t.Site, "the start of a window of "+t.Name, f.Anchors)
		e.reserve(int(min(n, math.MaxInt/8/lattice.Time(windows.Width))) * windows.Width)
		for i := range n {
			w := scale.Window(f, f.Anchors.Lo+i)
			windows.AddSpan(w.Lo, w.Hi, row[:t.Arity]...)
		}
	}
	// Windows are not coalesced, so their ends are sorted as if they were values.
	l := storage.Layout{Width: windows.Width, Keys: windows.Width}
	return e.pool.OrderedBy(e.Symbols, &storage.Relation{Layout: l, Loose: windows.Chunks()}, t.Arity)
}

// A Stat is the size of a table, and the time that its rules took.
type Stat struct {
	Table, Rows int
	Time        time.Duration
}

// Stats describes each table that has been loaded or derived.
func (e *Engine) Stats(ctx context.Context) (stats []Stat, err error) {
	err = e.run(ctx, func() {
		for i, r := range e.relations {
			if r != nil {
				stats = append(stats, Stat{i, len(e.pool.Merged(r)) / r.Layout.Width, e.spent[i]})
			}
		}
	})
	return stats, err
}

func (e *Engine) layoutOf(table int) storage.Layout { return e.layout(&e.program.Tables[table]) }

func (e *Engine) layout(t *Table) storage.Layout {
	l := storage.Layout{Width: t.Width(), Keys: t.Columns(), Timed: t.Timed()}
	if t.Shape == lattice.Graded {
		l.Keys, l.Join = t.Arity, func(a, b Term) Term { return e.JoinGrades(t.Site, a, b) }
	}
	return l
}
