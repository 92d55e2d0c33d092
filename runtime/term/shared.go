package term

import (
	"hash/maphash"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// Shared is a table of symbols that many goroutines use at once, each through a
// view of its own. To add a value takes a lock. To find one, or to read it, takes none.
type Shared struct {
	mu       sync.Mutex
	all      *Symbols
	contents atomic.Pointer[contents]
	// directory finds values without the lock. It is made when that is first wanted.
	directory atomic.Pointer[[]atomic.Uint64]
	entries   int
}

// contents is the values that a table had at some moment. Later ones are only appended.
type contents struct {
	names
	boxes []Term
}

// Share returns a table that starts as s, which it takes for its own.
func Share(s *Symbols) *Shared {
	shared := &Shared{all: s}
	shared.publish()
	return shared
}

func (s *Shared) publish() {
	s.contents.Store(&contents{s.all.names, slices.Clip(s.all.Boxes)})
}

// View returns a table for one goroutine. It can read the values that were there at its last [Symbols.Refresh], and those that it has been given since.
func (s *Shared) View() *Symbols {
	view := &Symbols{Scale: s.all.Scale, shared: s}
	view.Refresh()
	return view
}

// Refresh lets a view read the values that others have added.
func (s *Symbols) Refresh() {
	c := s.shared.contents.Load()
	s.names, s.Boxes = c.names, c.boxes
}

// Bytes returns how many bytes the values take, without what finds them.
func (s *Shared) Bytes() int64 {
	c := s.contents.Load()
	return int64(c.bytes()) + 8*int64(len(c.boxes))
}

// A Mark tells the values that a table had at some moment from those that came later.
type Mark struct{ atoms, boxes int }

// Mark returns the present one.
func (s *Shared) Mark() Mark {
	c := s.contents.Load()
	return Mark{c.AtomCount(), len(c.boxes)}
}

// Before returns a new table with the values before a mark, which keep their words.
func (s *Shared) Before(mark Mark) *Symbols {
	view, kept := s.View(), NewSymbols(s.all.Scale)
	for id := range Term(mark.atoms) {
		kept.Atom(view.Name(id << NameShift))
	}
	for at := 0; at < mark.boxes; at += 1 + view.Boxes[at].Arity() {
		functor, args := view.unbox(Term(at) << TagBits)
		kept.Compound(functor, args...)
	}
	return kept
}

func (s *Shared) clone() *Symbols {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.all.Clone()
}

// An entry of the directory has the top of a value's hash, its place plus one, and a bit that marks a box.
const placeBits = 36

var directorySeed = maphash.MakeSeed()

func hashOfBox(functor Term, args []Term) uint64 { return Mix(HashTerms(args) ^ uint64(functor)) }

func (s *Shared) enter(directory []atomic.Uint64, t Term) {
	var hash, entry uint64
	if t.Tag() == TagAtom {
		hash, entry = maphash.Bytes(directorySeed, s.all.Name(t)), uint64(t>>NameShift+1)<<1
	} else {
		hash, entry = hashOfBox(s.all.unbox(t)), uint64(t>>TagBits+1)<<1|1
	}
	at, mask := hash, uint64(len(directory)-1)
	for directory[at&mask].Load() != 0 {
		at++
	}
	directory[at&mask].Store(hash>>placeBits<<placeBits | entry)
}

// makeDirectory makes one that is at most a quarter full.
func (s *Shared) makeDirectory() {
	s.entries = s.all.AtomCount() + s.all.boxCount
	directory := make([]atomic.Uint64, 2<<bits.Len(uint(2*s.entries-1)))
	for id := range Term(s.all.AtomCount()) {
		s.enter(directory, id<<NameShift|TagAtom)
	}
	for at := 0; at < len(s.all.Boxes); at += 1 + s.all.Boxes[at].Arity() {
		s.enter(directory, Term(at)<<TagBits|TagBoxed)
	}
	s.directory.Store(&directory)
}

// find returns the value with a hash that matches, or Unset.
func (s *Shared) find(hash uint64, matches func(c *contents, place int, isBox bool) bool) Term {
	directory := s.directory.Load()
	for at := hash; directory != nil; at++ {
		entry := (*directory)[at&uint64(len(*directory)-1)].Load()
		if entry == 0 {
			break
		}
		place, isBox := int(entry&(1<<placeBits-1)>>1)-1, entry&1 != 0
		switch {
		case entry>>placeBits != hash>>placeBits || !matches(s.contents.Load(), place, isBox):
		case isBox:
			return Term(place)<<TagBits | TagBoxed
		default:
			return Term(place)<<NameShift | TagAtom
		}
	}
	return Unset
}

// add returns the value that intern gives.
func (s *Shared) add(intern func(*Symbols) Term) Term {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.all.AtomCount() + s.all.boxCount
	t := intern(s.all)
	if s.all.AtomCount()+s.all.boxCount == before {
		return t
	}
	s.publish()
	switch directory := s.directory.Load(); {
	case directory == nil:
	case 2*s.entries >= len(*directory):
		s.makeDirectory()
	default:
		s.enter(*directory, t)
		s.entries++
	}
	return t
}

// Peek says whether a view is to add no values. It then gives Unset, which no table holds, for one that is new.
func (s *Symbols) Peek(peeks bool) {
	if s.peeks = peeks; peeks && s.shared.directory.Load() == nil {
		s.shared.mu.Lock()
		defer s.shared.mu.Unlock()
		if s.shared.directory.Load() == nil {
			s.shared.makeDirectory()
		}
	}
}

// settle returns the word of a value, given what the directory has for it.
func (s *Symbols) settle(found Term, intern func(*Symbols) Term) Term {
	isRead := found.Tag() == TagAtom && int(found>>NameShift) < s.AtomCount() || found.Tag() == TagBoxed && int(found>>TagBits) < len(s.Boxes)
	switch {
	case found != Unset && isRead, found == Unset && s.peeks:
		return found
	case s.Frozen:
		panic(ErrFrozen{})
	case found == Unset:
		found = s.shared.add(intern)
	}
	s.Refresh()
	return found
}

func (s *Symbols) sharedAtom(name []byte) Term {
	return s.settle(s.shared.find(maphash.Bytes(directorySeed, name), func(c *contents, id int, isBox bool) bool {
		return !isBox && string(c.Name(Term(id)<<NameShift)) == string(name)
	}), func(all *Symbols) Term { return all.Atom(name) })
}

func (s *Symbols) sharedCompound(functor Term, args []Term) Term {
	return s.settle(s.shared.find(hashOfBox(functor, args), func(c *contents, at int, isBox bool) bool {
		return isBox && c.boxes[at] == functor && slices.Equal(c.boxes[at+1:][:len(args)], args)
	}), func(all *Symbols) Term { return all.Compound(functor, args...) })
}
