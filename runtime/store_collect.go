package runtime

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/runtime/term"
)

// This file frees the symbols that no fact has any more. The others get new
// words, in a new edition, and all that is read is derived again. A state of the old edition keeps its own.

// litter tells how much of the symbols may be garbage.
type litter struct {
	given   atomic.Int64 // the bytes that came with facts, or were left the last time
	added   atomic.Int64 // the words of those facts
	removed atomic.Int64 // and of those that have been taken back since
}

// isHeavy reports whether there may be enough garbage to pay for copying all the facts of a state.
func (l *litter) isHeavy(s *State) bool {
	const slack = 4 << 20
	size, gone := s.symbols.Bytes(), min(1, float64(l.removed.Load())/float64(l.added.Load()+1))
	garbage := size - int64((1-gone)*float64(l.given.Load()))
	return garbage > size/2+slack && garbage > s.bytes()/8
}

// Tidy frees the symbols that queries have left behind, if they are many and no writer is at work. It does not wait for that.
func (s *Store) Tidy() {
	if !s.litter.isHeavy(s.State()) {
		return
	}
	select {
	case s.turn <- struct{}{}:
		go func() {
			defer func() {
				_ = recover() // a reader will meet the same, and has a caller to tell
				<-s.turn
			}()
			s.publish(context.Background(), s.State())
		}()
	default:
	}
}

// collect returns the facts of a state with only the symbols that they have, unless that gains little.
func (s *Store) collect(state *State) *State {
	s.editing.Lock()
	defer s.editing.Unlock()
	old := s.newest.Load()
	next := old.with(old.program, term.Share(old.symbols.Before(s.pinned)))
	if moved := state.translated(next); next.symbols.Bytes() < old.symbols.Bytes()*3/4 {
		s.newest.Store(next)
		state = moved
	}
	s.litter.given.Store(state.symbols.Bytes())
	s.litter.added.Store(max(0, s.litter.added.Load()-s.litter.removed.Swap(0)))
	return state
}

// in returns the facts of s in an edition that is no older than its own.
func (s *State) in(d *edition) *State {
	if s.edition == d {
		return s
	} else if moved := s.moved.Load(); moved != nil && moved.edition == d {
		return moved
	}
	moved := &State{store: s.store, edition: d, serial: s.serial, facts: s.facts, words: s.words}
	if d.symbols != s.symbols {
		moved = s.translated(d)
	}
	for number := 0; d.symbols == s.symbols && number < len(s.keepers); number++ {
		moved.slot(number).Store(s.slot(number).Load())
	}
	s.moved.Store(moved)
	return moved
}

// translated returns the facts of s in an edition that has other symbols.
func (s *State) translated(d *edition) *State {
	moved := &State{store: s.store, edition: d, serial: s.serial, facts: slices.Clone(s.facts), words: s.words}
	e, symbols := s.enter(context.Background(), nil), d.symbols.View()
	defer e.leave()
	e.pool.Reserve = func(int) {} // this frees memory, and must not stop half way
	defer func() { e.pool.Reserve = e.reserve }()
	for table, l := range s.facts {
		if l == s.own[table] {
			continue
		}
		b, t := e.resolve(table, l), &s.program.Tables[table]
		given := b.table
		if b.grades != nil {
			given = b.grades
		}
		rows := slices.Concat(e.pool.Flat(given).Loose...)
		for row := range slices.Chunk(rows, t.Width()) {
			for column, value := range row[:t.Columns()] {
				row[column] = symbols.Adopt(e.Symbols, value)
			}
		}
		moved.facts[table] = &ledger{rows: rows}
	}
	return moved
}

// bytes returns about how much memory s takes.
func (s *State) bytes() int64 {
	const withSlots = 3
	bytes := withSlots * s.symbols.Bytes()
	for table := range s.own {
		bytes += s.ledger(table).bytes()
	}
	for _, k := range s.keepers {
		if d := k.latest.Load(); d != nil {
			for _, version := range d.tables {
				bytes += version.Bytes()
			}
		}
	}
	return bytes
}
