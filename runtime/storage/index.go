package storage

import (
	"math/bits"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An Index holds rows grouped by the values of some columns. Within a group,
// rows with a span are in order of their starts.
type Index struct {
	key   []int
	Width int
	Rows  []Term

	// Component g is rows starts[g] to starts[g+1]. Where the values of a single
	// key column are dense, the digit gives the group; else slots does.
	starts []int32
	direct digit
	slots  []int32 // open addressing; a group plus one

	// Reach[k][b] is the latest end among the 8<<3k rows of block b. It lets a
	// search step over whole blocks that end too early, however the lengths of
	// periods are mixed. It is nil if the spans of a group are disjoint.
	Reach [][]lattice.Time
}

// newIndex indexes rows, which are already in order.
func newIndex(rows []Term, width int, key []int, overlapping bool) *Index {
	x := &Index{key: key, Width: width, Rows: rows}
	n := len(rows) / width
	if len(key) == 1 && n > 0 {
		x.direct = findDigit([][]Term{rows}, width, key[0], bits.Len(uint(n))+2)
	}
	if x.direct.last {
		x.starts = make([]int32, x.direct.buckets+1)
		x.direct.count(x.starts[1:], [][]Term{rows}, width)
		for g := range x.direct.buckets {
			x.starts[g+1] += x.starts[g]
		}
	} else {
		x.hashGroups(n)
	}
	if overlapping {
		x.findReach(n)
	}
	return x
}

func (x *Index) Row(i int) []Term { return x.Rows[i*x.Width : (i+1)*x.Width] }

func (x *Index) hashGroups(n int) {
	for i := range n {
		if i == 0 || !x.sameKey(x.Row(i-1), x.Row(i)) {
			x.starts = append(x.starts, int32(i))
		}
	}
	x.slots = make([]int32, 2<<bits.Len(uint(len(x.starts))))
	mask := uint64(len(x.slots) - 1)
	for g, start := range x.starts {
		var h uint64
		for _, c := range x.key {
			h = term.Mix(h ^ uint64(x.Row(int(start))[c]))
		}
		for x.slots[h&mask] != 0 {
			h++
		}
		x.slots[h&mask] = int32(g + 1)
	}
	x.starts = append(x.starts, int32(n))
}

func (x *Index) sameKey(a, b []Term) bool {
	for _, c := range x.key {
		if a[c] != b[c] {
			return false
		}
	}
	return true
}

func (x *Index) findReach(n int) {
	level := make([]lattice.Time, (n+7)/8)
	for i := range n {
		if end := lattice.Time(x.Rows[(i+1)*x.Width-1]); i%8 == 0 || end > level[i/8] {
			level[i/8] = end
		}
	}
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
		if g := offset >> (d.shift & 63); g < uint64(d.buckets) && g<<(d.shift&63) == offset {
			return int(x.starts[g]), int(x.starts[g+1])
		}
		return 0, 0
	}
probe:
	for h := term.HashTerms(key); ; h++ {
		g := x.slots[h&uint64(len(x.slots)-1)]
		if g == 0 {
			return 0, 0
		}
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
