package runtime

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Store is a program whose facts change while it is asked. It is safe for concurrent use.
//
// Its facts at one moment are a [State], which never changes. A reader takes the
// present one and no lock. Writers take turns to put the next in its place.
//
// A state derives a table when that is first read. If another state has derived
// it, only what follows from their difference is done again: see [Upkeep]. A writer
// does that beforehand for the tables that are being read, so that readers find them ready.
type Store struct {
	options     Options
	parameters  map[int]func(*term.Symbols) Term
	verify      func(context.Context, *Engine) error
	memoryLimit func() int64
	present     atomic.Pointer[State]
	turn        chan struct{} // of a writer: a lock for which a call can stop waiting
	cost        atomic.Int64  // the longest time that a derivation has taken

	editing sync.Mutex // held while the next edition is made
	newest  atomic.Pointer[edition]
	pinned  term.Mark // the values before it may be constants of the program
	litter  litter
}

// An edition is a program and a table of symbols, and what the states that have them share.
type edition struct {
	program *Program // its tables have no facts
	symbols *term.Shared
	own     []*ledger // of each stored table: the program's own facts
	demands []*demand // of each table
	keepers []*keeper // of each component
	engines sync.Pool
}

// NewStore returns a store that holds the program's own facts. Unless verify is nil, it may refuse the state that a change leads to.
func NewStore(ctx context.Context, program *Program, options Options, verify func(context.Context, *Engine) error) (*Store, error) {
	s := &Store{options: options, parameters: options.Parameters, verify: verify, memoryLimit: defaultMemory, turn: make(chan struct{}, 1)}
	if s.options.Parameters = nil; options.MaxMemory > 0 {
		s.memoryLimit = func() int64 { return options.MaxMemory }
	}
	s.newest.Store(&edition{symbols: term.Share(program.Symbols())})
	err := s.Extend(ctx, func(*term.Symbols) *Program { return program })
	s.present.Store(&State{store: s, edition: s.newest.Load()})
	return s, err
}

var defaultMemory = sync.OnceValue(DefaultMemory)

// Extend gives the store a program that has all of the last one in the same
// places, and whose new constants grow takes from symbols. See [State.WithQuery].
func (s *Store) Extend(ctx context.Context, grow func(symbols *term.Symbols) *Program) error {
	s.editing.Lock()
	defer s.editing.Unlock()
	old := s.newest.Load()
	defer func() { s.pinned = old.symbols.Mark() }()
	program := grow(old.symbols.View())
	next := old.with(program, old.symbols)
	err := (&State{store: s, edition: next}).Visit(context.WithoutCancel(ctx), func(e *Engine) error {
		for table := len(old.own); table < len(program.Tables); table++ {
			switch t, value := &program.Tables[table], s.parameters[table]; {
			case value != nil:
				next.own[table] = &ledger{rows: []Term{value(e.Symbols)}}
			case t.Facts != nil:
				next.own[table] = &ledger{rows: e.storedRows(table, t.Facts())}
			case t.Component == Stored:
				next.own[table] = new(ledger)
			}
		}
		return nil
	})
	if err == nil {
		s.newest.Store(next)
	}
	return err
}

// with returns the edition that follows d. It keeps what has been derived, if the symbols are the same.
func (d *edition) with(program *Program, symbols *term.Shared) *edition {
	bare := *program
	bare.Symbols, bare.Tables, bare.Sites = symbols.View, slices.Clone(program.Tables), slices.Clone(program.Sites) // planning may go on
	for i := range bare.Tables {
		bare.Tables[i].Facts = nil
	}
	next := &edition{program: &bare, symbols: symbols, own: make([]*ledger, len(bare.Tables)), demands: slices.Clone(d.demands)}
	if copy(next.own, d.own); symbols == d.symbols {
		next.keepers = slices.Clone(d.keepers)
	}
	for len(next.demands) < len(bare.Tables) {
		next.demands = append(next.demands, new(demand))
	}
	for len(next.keepers) < len(bare.Components) {
		next.keepers = append(next.keepers, new(keeper))
	}
	return next
}

// State returns the present one.
func (s *Store) State() *State { return s.present.Load() }

// A Transaction is the changes of one [Store.Update]. It is not safe for concurrent use.
type Transaction struct {
	Symbols *term.Symbols

	engine *Engine
	from   *State
	facts  []*ledger // nil until there is a change
	size   int64     // of the symbols, after the last change
	given  int64     // how much of that has come with additions
	words  int       // that have been added
}

// Update makes the changes of a transaction at once. It makes none if change
// returns an error or panics, or if the store's verify refuses them.
func (s *Store) Update(ctx context.Context, change func(*Transaction) error) error {
	select {
	case s.turn <- struct{}{}:
	case <-ctx.Done():
		return stoppedBy(ctx)
	}
	defer func() { <-s.turn }()
	from := s.State().in(s.newest.Load())
	e := from.enter(ctx, nil)
	tx := &Transaction{Symbols: e.Symbols, engine: e, from: from, size: from.symbols.Bytes()}
	var next *State
	defer func() {
		if e.leave(); next == nil {
			tx.abandon()
		}
	}()
	if err := change(tx); err != nil || tx.facts == nil {
		return err
	}
	if ctx.Err() != nil {
		return stoppedBy(ctx)
	}
	changed := tx.State()
	if s.verify != nil {
		if err := changed.Visit(ctx, func(e *Engine) error { return s.verify(ctx, e) }); err != nil {
			return err
		}
	}
	s.litter.given.Add(tx.given)
	next = changed
	s.publish(ctx, next)
	return nil
}

func stoppedBy(ctx context.Context) *Error {
	return &Error{Message: context.Cause(ctx).Error(), Limit: true, Cause: context.Cause(ctx)}
}

// publish makes a state the present one. The caller has the turn.
func (s *Store) publish(ctx context.Context, next *State) {
	if s.litter.isHeavy(next) {
		next = s.collect(next)
	}
	next.anticipate(ctx)
	s.present.Store(next)
}

// Add adds facts to a stored table, as [Engine.Add] does, and copies them.
func (tx *Transaction) Add(table int, facts []Term) error { return tx.record(table, facts, false) }

// Remove takes facts back: the points of their periods, or just those windows, grades or tuples.
func (tx *Transaction) Remove(table int, facts []Term) error { return tx.record(table, facts, true) }

func (tx *Transaction) record(table int, facts []Term, removes bool) error {
	e := tx.engine
	return e.guard(func() {
		t := &e.program.Tables[table]
		e.active = t.Site
		facts = e.checkedFacts(t, facts)
		rows := e.storedRows(table, facts)
		if len(rows) == 0 {
			return
		}
		if tx.facts == nil {
			tx.facts = slices.Clone(tx.from.facts)
		}
		for len(tx.facts) <= table {
			tx.facts = append(tx.facts, tx.from.own[len(tx.facts)])
		}
		l := tx.facts[table].with(rows, removes)
		before := tx.size
		if tx.words, tx.size = tx.words+len(rows), tx.from.symbols.Bytes(); removes {
			tx.from.store.litter.removed.Add(int64(len(rows)))
		} else {
			tx.given += tx.size - before
			tx.from.store.litter.added.Add(int64(len(rows)))
		}
		if !removes && l.pending>>12 != (l.pending-len(rows))>>12 {
			e.checkMemory(8 * int64(tx.words))
		}
		if l.isOverdue() {
			e.resolve(table, l)
		}
		tx.facts[table] = l
	})
}

// State returns the facts with the changes so far.
func (tx *Transaction) State() *State {
	from := tx.from
	if tx.facts == nil {
		return from
	}
	return &State{store: from.store, edition: from.edition, serial: from.serial + 1, facts: slices.Clone(tx.facts), words: from.words + tx.words}
}

// abandon keeps later writers off the room that tx has written in, since a state of it may still be read.
func (tx *Transaction) abandon() {
	for table, l := range tx.facts {
		if old := tx.from.ledger(table); old != l {
			old.isFull = true
		}
	}
}

// A demand says whether a table is being read.
type demand struct {
	asked  atomic.Bool   // since the last writer looked
	credit time.Duration // that writers may yet spend on it, unless it is asked for again
}

// anticipate derives the tables that are being read. Once that has cost as much as
// to derive everything, with no reader in between, it is left to the next reader.
// So many changes in a row cost at most about twice what they must.
func (s *State) anticipate(ctx context.Context) {
	const leastCredit = 20 * time.Millisecond
	for table, d := range s.demands {
		if d.asked.Load() {
			d.asked.Store(false)
			d.credit = leastCredit + time.Duration(s.store.cost.Load())
		}
		need := lattice.Always()
		if d.credit <= 0 {
			continue
		} else if number := s.program.Tables[table].Component; number != Stored && s.program.Components[number].Endless {
			latest := s.keepers[number].latest.Load()
			if latest == nil {
				continue
			}
			need = latest.tables[0].Asked
		}
		start := time.Now()
		brief, cancel := context.WithTimeout(ctx, leastCredit+2*d.credit)
		e := s.enter(brief, nil)
		e.visit.isReader = false
		_ = e.guard(func() { e.Version(table, need) }) // the reader will meet the error
		e.leave()
		cancel()
		d.credit -= time.Since(start)
	}
}
