package storage

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/taclp/taclpc/runtime/term"
)

// A shared is a relation that many goroutines read. None of them changes it:
// a new arrangement is made on a copy, which then takes its place.
type shared struct {
	latest atomic.Pointer[Relation]

	mu     sync.Mutex
	making map[string]*making
}

// A making is an arrangement that is under way.
type making struct {
	done    chan struct{}
	rethrow func() // if it failed
}

// share takes r for its own.
func share(r *Relation) *shared {
	s := &shared{}
	r.shared = s
	s.latest.Store(r)
	return s
}

// An arrangement is the rows in the order of their words or in that which users see, perhaps with an index.
type arrangement struct {
	ordered, indexed bool
	key              []int
}

func (a arrangement) isIn(r *Relation) bool {
	switch {
	case a.indexed && a.ordered:
		return findIndex(r.byOrder, a.key) != nil
	case a.indexed:
		return findIndex(r.indexes, a.key) != nil
	case a.ordered:
		return r.ordered != nil || r.isEmpty()
	}
	return r.merged != nil || r.isEmpty()
}

func (r *Relation) isEmpty() bool {
	return !slices.ContainsFunc(r.Loose, func(rows []Term) bool { return len(rows) > 0 })
}

// arranged returns s with an arrangement. A large one is made once, by a
// goroutine that goes on if the caller stops waiting.
func (p *Pool) arranged(s *shared, symbols *term.Symbols, a arrangement) *Relation {
	r := s.latest.Load()
	if a.isIn(r) {
		return r
	}
	own, words := arrangement{a.ordered, a.indexed, slices.Clone(a.key)}, CountWords(r.Loose)
	if words < ChunkRows {
		p.arrange(s, symbols, own)
		return s.latest.Load()
	}
	p.Reserve(words)
	m := p.startMaking(s, symbols, own)
	if p.Wait(m.done); m.rethrow != nil {
		m.rethrow()
	}
	return s.latest.Load()
}

func (p *Pool) startMaking(s *shared, symbols *term.Symbols, a arrangement) *making {
	s.mu.Lock()
	defer s.mu.Unlock()
	name := fmt.Sprint(a)
	if m := s.making[name]; m != nil {
		return m
	} else if s.making == nil {
		s.making = map[string]*making{}
	}
	var view term.Symbols
	if symbols != nil {
		view = *symbols
	}
	m := &making{done: make(chan struct{})}
	own := &Pool{Jobs: p.Jobs, Reserve: func(int) {}, Stop: func(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }}
	s.making[name] = m
	go func() {
		defer func() {
			if thrown := recover(); thrown != nil {
				m.rethrow = func() { panic(thrown) }
			}
			close(m.done)
		}()
		own.arrange(s, &view, a)
	}()
	return m
}

// arrange makes an arrangement, and adds it to those that others have made in the meantime.
func (p *Pool) arrange(s *shared, symbols *term.Symbols, a arrangement) {
	own := *s.latest.Load()
	own.shared, own.indexes, own.byOrder = nil, nil, nil
	switch {
	case a.indexed && a.ordered:
		p.OrderedIndex(symbols, &own, a.key)
	case a.indexed:
		p.Index(&own, a.key)
	case a.ordered:
		p.Ordered(symbols, &own)
	default:
		p.Merged(&own)
	}
	for old := s.latest.Load(); !a.isIn(old); old = s.latest.Load() {
		r := *old
		r.indexes, r.byOrder = slices.Concat(old.indexes, own.indexes), slices.Concat(old.byOrder, own.byOrder)
		if !r.coalesced {
			r.Loose, r.coalesced = own.Loose, own.coalesced
		}
		if r.merged == nil {
			r.merged = own.merged
		}
		if r.ordered == nil {
			r.ordered = own.ordered
		}
		if s.latest.CompareAndSwap(old, &r) {
			return
		}
	}
}

// bytes returns about how much memory s takes.
func (s *shared) bytes() (bytes int64) {
	r := s.latest.Load()
	var counted []*Term // arrangements may have the same rows
	count := func(rows []Term) {
		if len(rows) > 0 && !slices.Contains(counted, &rows[0]) {
			counted, bytes = append(counted, &rows[0]), bytes+8*int64(len(rows))
		}
	}
	if r.coalesced && len(r.Loose) == 1 {
		count(r.Loose[0])
	} else {
		bytes = 8 * int64(CountWords(r.Loose))
	}
	count(r.merged)
	count(r.ordered)
	for _, x := range slices.Concat(r.indexes, r.byOrder) {
		count(x.Rows)
		bytes += 4 * int64(len(x.starts)+len(x.slots)+2*len(x.present))
	}
	return bytes
}
