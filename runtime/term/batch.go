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
	Names  [][]byte
	Places []int32

	seen    atoms // the table as it was
	trims   int
	missing []int32  // of the names
	hashes  []uint32 // of those
	touched uint64   // keeps the compiler from dropping loads that only fill the cache
}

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

// shortNames has the first names of up to eight bytes that batches found, as most columns have few and repeat them.
type shortNames [1 << 14]struct{ key, atom atomic.Uint64 }

// shortKey returns a word that only this name has, and its place. That of a longer name is never kept.
func shortKey(name []byte) (key, place uint64) {
	if key = 1; len(name) <= 8 && len(name) > 0 && name[len(name)-1] > 1 {
		key = nameHead(name)
	}
	return key, key * 0x9e3779b97f4a7c15 >> 50
}

// Watch lets b find the atoms that s has now.
func (s *Symbols) Watch(b *Batch) {
	if s.short == nil && len(b.Names) > 0 { // so the input has more than a chunk
		s.short = new(shortNames)
	}
	b.seen, b.trims = s.atoms, s.trims
}

// Find puts in rows the atoms that the table had. That may grow meanwhile.
func (b *Batch) Find(rows []Term) {
	a, hashes, left := &b.seen, b.hashes[:0], b.missing[:0]
	if len(a.slots) == 0 { // a view of a shared table has none
		return
	}
	for i, name := range b.Names {
		if key, at := shortKey(name); key != 1 && a.short != nil && a.short[at].key.Load() == key {
			rows[b.Places[i]] = Term(a.short[at].atom.Load())
		} else {
			hashes, left = append(hashes, hashName(name)), append(left, int32(i))
		}
	}
	last, missing := a.places[len(a.places)-1].place, 0
	var found [stride]place
	var room [2 * stride]*byte
	for from := 0; from < len(hashes); from += stride {
		some := hashes[from:min(from+stride, len(hashes))]
		b.touched += a.touchHomes(some)
		ends := room[:0]
		for i, hash := range some {
			if _, found[i] = a.probe(a.home(hash), hash); found[i]-1 < last {
				ends = a.appendEnds(ends, found[i], len(b.Names[left[from+i]]))
			}
		}
		b.touched += uint64(touch(ends))
		for i, at := range found[:len(some)] {
			n := left[from+i]
			if at-1 < last {
				if record := a.record(at); string(nameIn(record)) == string(b.Names[n]) {
					rows[b.Places[n]] = atomOf(record)
					a.short.offer(b.Names[n], atomOf(record))
					continue
				}
			}
			hashes[missing], left[missing], missing = some[i], n, missing+1
		}
	}
	b.hashes, b.missing = hashes[:missing], left[:missing]
}

// offer keeps an atom if its place is free.
func (s *shortNames) offer(name []byte, atom Term) {
	if key, at := shortKey(name); key != 1 && s != nil && s[at].atom.Load() == 0 && s[at].atom.CompareAndSwap(0, uint64(atom)) {
		s[at].key.Store(key)
	}
}

// Intern puts in rows the atoms that [Batch.Find] did not.
func (s *Symbols) Intern(b *Batch, rows []Term) {
	if b.seen = (atoms{}); b.trims != s.trims || s.shared != nil {
		for i, name := range b.Names {
			rows[b.Places[i]] = s.Atom(name)
		}
		return
	}
	for n, i := range b.missing {
		if n%stride == 0 {
			b.touched += s.touchHomes(b.hashes[n:min(n+stride, len(b.missing))])
		}
		rows[b.Places[i]] = s.intern(b.Names[i], b.hashes[n])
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
