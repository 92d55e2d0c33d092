package term

import (
	"slices"
	"sync/atomic"
)

// This file finds many atoms or names at once, so that their cache misses overlap.

// A Batch is names that wait for their atoms, each with its place in some rows. Most of
// the work, [Batch.Find], runs on any core. Only new names are left for [Symbols.Intern],
// which numbers them in order, so that the number of cores changes no word.
type Batch struct {
	short  []shortName
	names  [][]byte // the others
	places []int32

	seen         atoms // the table as it was
	trims        int
	missing      []int32 // of the long names
	missingShort []shortName
	hashes       []uint32 // of those
	touched      uint64   // keeps the compiler from dropping loads that only fill the cache
}

type shortName struct {
	key   uint64
	place int32
}

// Add adds a name, which must last until it is interned. Places come in the order of their rows.
func (b *Batch) Add(name []byte, place int) {
	if key, isShort := shortKey(name); isShort {
		b.short = append(b.short, shortName{key, int32(place)})
	} else {
		b.names, b.places = append(b.names, name), append(b.places, int32(place))
	}
}

// TakeBack forgets the names of the rows from a place on.
func (b *Batch) TakeBack(place int) {
	short, long := len(b.short), len(b.places)
	for short > 0 && int(b.short[short-1].place) >= place {
		short--
	}
	for long > 0 && int(b.places[long-1]) >= place {
		long--
	}
	b.short, b.names, b.places = b.short[:short], b.names[:long], b.places[:long]
}

// Release gives up the names and their room, and goes on watching.
func (b *Batch) Release() { *b = Batch{seen: b.seen, trims: b.trims} }

// stride is the number of names whose cache misses overlap.
const stride = 128

// touch reads bytes in a loop so short that many of their cache misses overlap.
func touch(bytes []*byte) (sum byte) {
	for _, b := range bytes {
		sum += *b
	}
	return sum
}

// appendEnds appends the first byte of a record, and the last if its name has a size.
func (n *names) appendEnds(bytes []*byte, at place, size int) []*byte {
	record := n.record(at)
	return append(bytes, &record[0], &record[min(8+size, len(record))-1])
}

// touchHomes is like touch for the slots where searches start.
func (a *atoms) touchHomes(hashes []uint32) (sum uint64) {
	slots := a.slots
	for _, hash := range hashes {
		sum += atomic.LoadUint64(&slots[uint64(hash)*uint64(len(slots))>>32])
	}
	return sum
}

// touchHomes is like touch for the slots where searches start.
func (s shortNames) touchHomes(names []shortName) (sum uint64) {
	for i := 0; i < len(names) && len(s.slots) > 1<<15; i++ {
		sum += atomic.LoadUint64(&s.slots[s.home(names[i].key)])
	}
	return sum
}

// Watch lets b find the atoms that s has now.
func (s *Symbols) Watch(b *Batch) { b.seen, b.trims = s.atoms, s.trims }

// Find puts in rows the atoms that the table had. That may grow meanwhile.
func (b *Batch) Find(rows []Term) {
	if len(b.seen.slots) > 0 { // a view of a shared table has none
		b.findShort(rows)
		b.findLong(rows)
	}
}

func (b *Batch) findShort(rows []Term) {
	s, missing := b.seen.short, b.missingShort[:0]
	for some := range slices.Chunk(b.short, stride) {
		b.touched += s.touchHomes(some)
		for _, name := range some {
			if i, isThere := s.find(name.key); isThere {
				rows[name.place] = Term(s.slots[i+1])
			} else {
				missing = append(missing, name)
			}
		}
	}
	b.missingShort = missing
}

func (b *Batch) findLong(rows []Term) {
	a, hashes, left := &b.seen, b.hashes[:0], b.missing[:0]
	for _, name := range b.names {
		hashes = append(hashes, hashName(name))
	}
	last := a.places[len(a.places)-1].place
	var found [stride]place
	var room [2 * stride]*byte
	for from := 0; from < len(hashes); from += stride {
		some := hashes[from:min(from+stride, len(hashes))]
		b.touched += a.touchHomes(some)
		ends := room[:0]
		for i, hash := range some {
			if _, found[i] = a.probe(a.home(hash), hash); found[i]-1 < last {
				ends = a.appendEnds(ends, found[i], len(b.names[from+i]))
			}
		}
		b.touched += uint64(touch(ends))
		for i, at := range found[:len(some)] {
			n := from + i
			if at-1 < last {
				if record := a.record(at); string(nameIn(record)) == string(b.names[n]) {
					rows[b.places[n]] = atomOf(record)
					continue
				}
			}
			hashes[len(left)], left = some[i], append(left, int32(n))
		}
	}
	b.hashes, b.missing = hashes[:len(left)], left
}

// Intern puts in rows the atoms that [Batch.Find] did not.
func (s *Symbols) Intern(b *Batch, rows []Term) {
	if b.seen = (atoms{}); b.trims != s.trims || s.shared != nil {
		for _, name := range b.short {
			rows[name.place] = s.Atom(spell(name.key, new([8]byte)))
		}
		for i, name := range b.names {
			rows[b.places[i]] = s.Atom(name)
		}
		return
	}
	for some := range slices.Chunk(b.missingShort, stride) {
		b.touched += s.short.touchHomes(some)
		for _, name := range some {
			rows[name.place] = s.internShort(name.key)
		}
	}
	for n, i := range b.missing {
		if n%stride == 0 {
			b.touched += s.touchHomes(b.hashes[n:min(n+stride, len(b.missing))])
		}
		rows[b.places[i]] = s.intern(b.names[i], b.hashes[n])
	}
}

// Fetch brings the names of the atoms among some words into the cache, with their misses overlapping.
// What it returns means nothing, but the caller must keep it, or the compiler would drop the loads.
func (n *names) Fetch(words []Term) (touched byte) {
	var places [stride]place
	var room [2 * stride]*byte
	for some := range slices.Chunk(words, stride) {
		count := 0
		for _, t := range some {
			if id := uint64(t) >> NameShift; t&(1<<NameShift-1) == TagAtom && id < uint64(len(n.places)) {
				places[count], count = n.places[id].place, count+1
			}
		}
		ends := room[:0]
		for _, at := range places[:count] {
			ends = n.appendEnds(ends, at, 32)
		}
		touched += touch(ends)
	}
	return touched
}
