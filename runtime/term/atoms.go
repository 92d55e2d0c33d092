package term

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
)

// names holds the names of atoms in pages that never move, so that a large table
// grows without copying, and may be read while it grows. A record is the number of
// the atom and the length of its name, in four bytes each, and the name in whole words.
type names struct {
	pages  [][]byte
	places []entry // of each atom
}

// An entry has the first bytes of a name beside its place, which settle most comparisons.
type entry struct {
	place
	head uint32
}

// A place is a page, above an offset in words. None is 0.
type place uint32

const (
	offsetBits = 17
	pageSize   = 8 << offsetBits
)

func (n *names) record(at place) []byte { return n.pages[at>>offsetBits][at&(1<<offsetBits-1)*8:] }

func nameIn(record []byte) []byte {
	size := int(binary.LittleEndian.Uint32(record[4:]))
	return record[8 : 8+size : 8+(size+7)&^7]
}

func atomOf(record []byte) Term { return Term(binary.LittleEndian.Uint32(record))<<NameShift | TagAtom }

// AtomCount returns how many atoms there are. Their numbers start from 0.
func (n *names) AtomCount() int { return len(n.places) }

// Name returns the name of an atom or a functor. The caller must not change it.
func (n *names) Name(t Term) []byte { return nameIn(n.record(n.places[t>>NameShift].place)) }

// bytes returns about how much memory the names take.
func (n *names) bytes() int {
	last := n.places[len(n.places)-1].place
	size := 8*len(n.places) + int(last&(1<<offsetBits-1)*8) + len(nameIn(n.record(last)))
	for _, page := range n.pages[:last>>offsetBits] {
		size += len(page)
	}
	return size
}

// atoms finds the atom of a name. One goroutine may add to it while others look in copies of it.
type atoms struct {
	names
	// slots has the names that are not short. It is open addressing by the top of a hash.
	// A slot keeps the hash above
	// the place, so that a search reads only the right name, and growth reads none.
	slots []uint64
	used  int // bytes of the last page
	long  int // names in slots
	short shortNames
}

func newAtoms() atoms {
	return atoms{names: names{pages: [][]byte{make([]byte, 512)}}, slots: make([]uint64, 8), used: 8, short: shortNames{slots: make([]uint64, 2*64)}}
}

func (a *atoms) clone() atoms {
	pages := slices.Clone(a.pages)
	pages[len(pages)-1] = slices.Clone(pages[len(pages)-1])
	return atoms{names{pages, slices.Clone(a.places)}, slices.Clone(a.slots), a.used, a.long, shortNames{slices.Clone(a.short.slots), a.short.count}}
}

// isCrowded reports whether a table should grow. One of middling size can afford short searches.
func isCrowded(count, slots int) bool {
	return count > slots/8*5 || count > slots/4 && 64 < count && count < 1<<15
}

// atom returns the atom of a name.
func (a *atoms) atom(name []byte) Term {
	if key, isShort := shortKey(name); isShort {
		return a.internShort(key)
	}
	return a.intern(name, hashName(name))
}

func (a *atoms) home(hash uint32) int { return int(uint64(hash) * uint64(len(a.slots)) >> 32) }

// probe returns the first slot from i on that is free or has a hash, and the place in it.
func (a *atoms) probe(i int, hash uint32) (int, place) {
	for slots := a.slots; ; i++ {
		i &= len(slots) - 1
		if slot := atomic.LoadUint64(&slots[i]); uint32(slot>>32) == hash || slot == 0 {
			return i, place(slot)
		}
	}
}

// intern returns the atom of a long name that has a hash.
func (a *atoms) intern(name []byte, hash uint32) Term {
	i, at := a.probe(a.home(hash), hash)
	for ; at != 0; i, at = a.probe(i+1, hash) {
		if record := a.record(at); string(nameIn(record)) == string(name) {
			return atomOf(record)
		}
	}
	id := len(a.places)
	atomic.StoreUint64(&a.slots[i], uint64(hash)<<32|uint64(a.store(name)))
	if a.long++; isCrowded(a.long, len(a.slots)) {
		a.grow()
	}
	return Term(id)<<NameShift | TagAtom
}

func (a *atoms) store(name []byte) place {
	size, page := 8+(len(name)+7)&^7, a.pages[len(a.pages)-1]
	if a.used+size > len(page) {
		if len(a.pages) == 1<<(32-offsetBits) {
			panic(ErrFull{})
		}
		page, a.used = make([]byte, max(min(2*len(page), pageSize), size)), 0
		a.pages = append(a.pages, page)
	}
	at := place(len(a.pages)-1)<<offsetBits | place(a.used/8)
	binary.LittleEndian.PutUint64(page[a.used:], uint64(len(name))<<32|uint64(len(a.places)))
	copy(page[a.used+8:], name)
	if len(a.places) == cap(a.places) {
		a.places = append(make([]entry, 0, max(2*len(a.places), 32)), a.places...)
	}
	a.places, a.used = append(a.places, entry{at, uint32(nameHead(name) >> 32)}), a.used+size
	return at
}

// ErrFull is thrown when the names of atoms take more than 32 GiB.
type ErrFull struct{}

func (ErrFull) Error() string { return "the names of the atoms take more than 32 GiB" }

// grow goes through both tables in order, since the top of a hash chooses its slot.
func (a *atoms) grow() {
	old := a.slots
	a.slots = make([]uint64, 2*len(old))
	for _, slot := range old {
		if slot != 0 {
			i := a.home(uint32(slot >> 32))
			for a.slots[i] != 0 {
				i = (i + 1) & (len(a.slots) - 1)
			}
			a.slots[i] = slot
		}
	}
}

// nameHead returns the first eight bytes of name, as a number that sorts as they do.
func nameHead(name []byte) uint64 {
	if cap(name) >= 8 {
		return binary.BigEndian.Uint64(name[:8]) &^ (math.MaxUint64 >> (8 * uint(len(name))))
	}
	var padded [8]byte
	copy(padded[:], name)
	return binary.BigEndian.Uint64(padded[:])
}

func hashName(name []byte) uint32 {
	fold := func(a, b uint64) uint64 {
		hi, lo := bits.Mul64(a^0xa0761d6478bd642f, b^0xe7037ed1a0b428db)
		return hi ^ lo
	}
	word := func(text []byte) uint64 { return binary.LittleEndian.Uint64(text) }
	n := len(name)
	h := uint64(n)
	if n < 8 {
		h = fold(nameHead(name), h)
	} else {
		for i := 0; i+16 < n; i += 16 {
			h = fold(word(name[i:]), word(name[i+8:])^h)
		}
		h = fold(word(name[max(n-16, 0):]), word(name[n-8:])^h*0xbf58476d1ce4e5b9)
	}
	return uint32(h * 0x9e3779b97f4a7c15 >> 32)
}

// shortNames has the names that fit in a word, beside their atoms, so that finding one touches one cache line.
type shortNames struct {
	slots []uint64 // open addressing; a key, and then its atom
	count int
}

// shortKey returns a word that only this name has, and that is not 0.
func shortKey(name []byte) (key uint64, isShort bool) {
	if len(name) == 0 || len(name) > 8 || name[len(name)-1] == 0 {
		return 0, false
	}
	return nameHead(name), true
}

// spell returns the name that has a key.
func spell(key uint64, room *[8]byte) []byte {
	binary.BigEndian.PutUint64(room[:], key)
	return room[:8-bits.TrailingZeros64(key)/8]
}

func (s shortNames) home(key uint64) int {
	home, _ := bits.Mul64((key^key>>32)*0x9e3779b97f4a7c15, uint64(len(s.slots)))
	return int(home) &^ 1
}

// find returns the slot of a key, or the free one where it belongs.
func (s shortNames) find(key uint64) (i int, isThere bool) {
	for i = s.home(key); ; i = (i + 2) & (len(s.slots) - 1) {
		if held := atomic.LoadUint64(&s.slots[i]); held == key || held == 0 {
			return i, held == key
		}
	}
}

func (a *atoms) internShort(key uint64) Term {
	s := &a.short
	i, isThere := s.find(key)
	if isThere {
		return Term(s.slots[i+1])
	}
	atom := Term(len(a.places))<<NameShift | TagAtom
	a.store(spell(key, new([8]byte)))
	s.slots[i+1] = uint64(atom)
	atomic.StoreUint64(&s.slots[i], key)
	if s.count++; isCrowded(s.count, len(s.slots)/2) {
		old := s.slots
		for s.slots = make([]uint64, 2*len(old)); len(old) > 0; old = old[2:] {
			if old[0] != 0 {
				i, _ := s.find(old[0])
				s.slots[i], s.slots[i+1] = old[0], old[1]
			}
		}
	}
	return atom
}
