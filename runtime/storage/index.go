package storage

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An Index holds rows grouped by the values of some columns. Within a group,
// rows with a span are in order of their starts.
type Index struct {
	key   []int
	Width int
	Rows  []Term

	// Group g is rows starts[g] to starts[g+1]. Where the values of a single key column
	// are not too sparse, g is the number of values in present that are less; else slots gives it.
	starts  []int32
	direct  digit
	present []uint64 // a bit for each of 32 values, above the number of those before them
	slots   []uint32 // open addressing; a group plus one, below bits of its hash
	mask    uint32   // of the group in a slot

	// Reach[k][b] is the latest end among the 8<<3k rows of block b. It lets a
	// search step over whole blocks that end too early, however the lengths of
	// periods are mixed. It is nil if the spans of a group are disjoint.
	Reach [][]lattice.Time
}

// newIndex indexes rows, which are already in order.
func (p *Pool) newIndex(rows []Term, width int, key []int, overlapping bool) *Index {
	x := &Index{key: key, Width: width, Rows: rows}
	n := len(rows) / width
	starts, varying := make([][]int32, n/ChunkRows+2), make([]Term, n/ChunkRows+1)
	var ends []lattice.Time
	if overlapping {
		ends = make([]lattice.Time, (n+7)/8)
	}
	p.inRuns(n, func(from, to int) {
		starts[from/ChunkRows], varying[from/ChunkRows] = x.findStarts(from, to)
		for i := from; overlapping && i < to; i += 8 {
			ends[i/8] = lattice.Time(spreadOf(rows[i*width:min(i+8, to)*width], width, width-1).greatest)
		}
	})
	starts[len(starts)-1] = []int32{int32(n)}
	if x.starts = slices.Concat(starts...); len(key) == 1 && n > 0 {
		s := spread{least: rows[key[0]], greatest: x.Row(n - 1)[key[0]]}
		for _, v := range varying {
			s.varying |= v
		}
		x.direct = s.digit(key[0], min(bits.Len(uint(len(x.starts)))+6, 30))
	}
	if x.direct.last {
		x.markGroups()
	} else {
		x.hashGroups(p)
	}
	if overlapping {
		x.findReach(ends)
	}
	return x
}

// findStarts returns those of the rows from..to that start a group, and the bits that vary in the key.
func (x *Index) findStarts(from, to int) (starts []int32, varying Term) {
	starts = make([]int32, to-from)
	n := 0
	for i := from; i < to; i++ {
		var differs Term
		for _, c := range x.key {
			differs |= x.Rows[i*x.Width+c] ^ x.Rows[max(i-1, 0)*x.Width+c]
		}
		if starts[n], varying = int32(i), varying|differs; differs != 0 || i == 0 {
			n++
		}
	}
	return starts[:n], varying
}

func (x *Index) markGroups() {
	x.present = make([]uint64, x.direct.buckets/32+1)
	for g := len(x.starts) - 2; g >= 0; g-- {
		value := x.direct.of(x.Rows[int(x.starts[g])*x.Width+x.direct.column])
		x.present[value/32] = x.present[value/32]>>32<<32 | 1<<(32+value%32) | uint64(g)
	}
}

func (x *Index) Row(i int) []Term { return x.Rows[i*x.Width : (i+1)*x.Width] }

func (x *Index) hashGroups(p *Pool) {
	groups := len(x.starts) - 1
	x.slots, x.mask = make([]uint32, 1<<bits.Len(uint(groups+groups/2+1))), 1<<bits.Len(uint(groups))-1
	last := uint64(len(x.slots) - 1)
	p.inRuns(groups, func(from, to int) {
		var hashes [64]uint64
		for ; from < to; from += len(hashes) {
			some := hashes[:min(len(hashes), to-from)]
			for i := range some {
				some[i] = 0
				for _, c := range x.key {
					some[i] = term.Mix(some[i] ^ uint64(x.Rows[int(x.starts[from+i])*x.Width+c]))
				}
			}
			for _, h := range some { // so that the cache misses overlap
				atomic.LoadUint32(&x.slots[h&last])
			}
			for i, h := range some {
				for slot := uint32(h>>32)&^x.mask | uint32(from+i+1); !atomic.CompareAndSwapUint32(&x.slots[h&last], 0, slot); {
					h++
				}
			}
		}
	})
}

func (x *Index) findReach(level []lattice.Time) {
	for x.Reach = append(x.Reach, level); len(level) > 1; x.Reach = append(x.Reach, level) {
		below := level
		level = make([]lattice.Time, (len(below)+7)/8)
		for i, end := range below {
			if i%8 == 0 || end > level[i/8] {
				level[i/8] = end
			}
		}
	}
}

// Group returns the numbers of the rows that have the given key.
func (x *Index) Group(key []Term) (from, to int) {
	if d := &x.direct; d.last {
		offset := uint64(key[0] - d.least)
		if value := offset >> (d.shift & 63); value < uint64(d.buckets) && value<<(d.shift&63) == offset {
			word := x.present[value/32]
			if upTo := uint32(word>>32) << (31 - value%32); upTo>>31 != 0 {
				g := int(uint32(word)) + bits.OnesCount32(upTo)
				return int(x.starts[g-1]), int(x.starts[g])
			}
		}
		return 0, 0
	}
	hash := term.HashTerms(key)
probe:
	for h := hash; ; h++ {
		slot := x.slots[h&uint64(len(x.slots)-1)]
		if slot == 0 {
			return 0, 0
		} else if (slot^uint32(hash>>32))&^x.mask != 0 {
			continue
		}
		g := slot & x.mask
		row := x.Row(int(x.starts[g-1]))
		for i, c := range x.key {
			if row[c] != key[i] {
				continue probe
			}
		}
		return int(x.starts[g-1]), int(x.starts[g])
	}
}

// search returns the first of the rows from..to whose word at offset, counted
// back from the end of the row, is at least t. Those words must be in order.
func (x *Index) search(from, to, offset int, t lattice.Time) int {
	for from < to {
		if mid := int(uint(from+to) >> 1); lattice.Time(x.Rows[(mid+1)*x.Width-offset]) < t {
			from = mid + 1
		} else {
			to = mid
		}
	}
	return from
}

// Seek returns the first of the rows from..to, whose spans are disjoint, that lasts
// until t. It starts where that would be if the rows were evenly spread, and takes
// doubling steps from there: in a large table, each row that it touches is a cache miss.
func (x *Index) Seek(from, to int, t lattice.Time) int {
	end := func(i int) lattice.Time { return lattice.Time(x.Rows[(i+1)*x.Width-1]) }
	const few = 16
	if to-from <= few {
		return x.search(from, to, 1, t)
	}
	if end(from+1) >= t { // as in a sweep
		return x.search(from, from+1, 1, t)
	}
	first, last := float64(end(from+1)), float64(end(to-2)) // the very last may be infinite
	guess := from + 1 + int(min(1, (float64(t)-first)/(last-first+1))*float64(to-from-3))
	step := 2
	if end(guess) < t {
		for from = guess + 1; from+step < to && end(from+step) < t; step *= 2 {
			from += step + 1
		}
		return x.search(from, min(to, from+step), 1, t)
	}
	for to = guess; to-step > from && end(to-step) >= t; step *= 2 {
		to -= step
	}
	return x.search(max(from, to-step), to, 1, t)
}

// StartingBy returns those of the rows from..to, which are in order of their starts, that start by a time.
func (x *Index) StartingBy(from, to int, latestStart lattice.Time) []Term {
	end := from
	for end < to && lattice.Time(x.Rows[(end+1)*x.Width-2]) <= latestStart {
		if end++; end-from == 4 && latestStart < lattice.Inf {
			end = x.search(end, to, 2, latestStart+1)
			break
		} else if end-from == 4 {
			end = to
		}
	}
	return x.Rows[from*x.Width : end*x.Width]
}

// AppendOverlapping appends those of the rows from..to that start by latestStart and last
// until earliestEnd. It also returns a row before which none lasts so long.
func (x *Index) AppendOverlapping(found []Term, from, to int, latestStart, earliestEnd lattice.Time) ([]Term, int) {
	w, first := x.Width, -1
	for from < to {
		if from%8 == 0 && x.Reach[0][from/8] < earliestEnd {
			k := 1
			for k < len(x.Reach) && from&(8<<(3*k)-1) == 0 && x.Reach[k][from>>(3*k+3)] < earliestEnd {
				k++
			}
			from += 1 << (3 * k)
			continue
		}
		row := x.Rows[from*w : from*w+w]
		if lattice.Time(row[w-2]) > latestStart {
			break
		}
		if lattice.Time(row[w-1]) >= earliestEnd {
			if first < 0 {
				first = from
			}
			for _, t := range row { //nolint:staticcheck // for a few words, faster than a call of memmove
				found = append(found, t)
			}
		}
		from++
	}
	if first < 0 {
		first = from
	}
	return found, first
}

// AppendGaps appends, as rows of two words, the gaps between the disjoint spans
// of the rows from..to that start by latestStart and last until earliestEnd.
func (x *Index) AppendGaps(gaps []Term, from, to int, latestStart, earliestEnd lattice.Time) []Term {
	for next := x.search(from, to, 2, earliestEnd); next <= to; next++ {
		gap := lattice.Always()
		if next > from {
			if gap.Lo = SpanOf(x.Row(next - 1)).Hi; gap.Lo >= latestStart {
				break
			}
			gap.Lo++
		}
		if next < to {
			if gap.Hi = SpanOf(x.Row(next)).Lo; gap.Hi <= earliestEnd {
				continue
			}
			gap.Hi--
		}
		gaps = append(gaps, Term(gap.Lo), Term(gap.Hi))
	}
	return gaps
}
