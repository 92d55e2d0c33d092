package storage

import (
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/runtime/term"
)

// A Sorter sorts rows by the words in some of their columns, stably, on one core. It is a radix
// sort from the most significant end, which fits its digits to the values that it finds. Once rows
// fit in the cache, it packs the bits that vary into a word for each, and sorts those.
type Sorter struct {
	Width  int
	spare  []Term
	counts []int32  // a stack of histograms
	keys   []uint64 // and one of packed rows
	moved  []uint64
	seen   []uint64 // for repeats
}

const (
	cachedRows = 1 << 13 // up to which rows are packed
	fewKeys    = 24      // up to which comparing wins
)

// A digit is the part of a column's words by which one pass distributes rows.
type digit struct {
	column  int
	least   Term
	shift   uint
	buckets int
	last    bool // rows in one bucket agree in the whole column
}

func (d digit) of(t Term) int { return int(uint64(t-d.least) >> (d.shift & 63)) }

// A spread is what the words of a column have in common.
type spread struct{ least, greatest, varying Term }

func spreadOf(rows []Term, width, column int) spread {
	first := rows[column]
	least, greatest, varying := first, first, Term(0)
	for at := column; at < len(rows); at += width {
		t := rows[at]
		least, greatest, varying = min(least, t), max(greatest, t), varying|(t^first)
	}
	return spread{least, greatest, varying}
}

func (s spread) with(o spread) spread {
	return spread{min(s.least, o.least), max(s.greatest, o.greatest), s.varying | o.varying | (s.least ^ o.least)}
}

// digit returns the one with at most 1<<maxBits buckets.
func (s spread) digit(column, maxBits int) digit {
	exact := bits.TrailingZeros64(uint64(s.varying)) & 63
	d := digit{column: column, least: s.least, shift: uint(max(exact, bits.Len64(uint64(s.greatest-s.least))-maxBits))}
	d.buckets, d.last = d.of(s.greatest)+1, d.shift == uint(exact)
	return d
}

// count adds to counts the rows in each bucket.
func (d digit) count(counts []int32, rows []Term, width int) {
	for at := d.column; at < len(rows); at += width {
		counts[d.of(rows[at])]++
	}
}

// scatter copies each row into to, at the next place of its bucket.
func (d digit) scatter(to []Term, next []int32, rows []Term, width int) {
	for ; len(rows) >= width; rows = rows[width:] {
		place := &next[d.of(rows[d.column])]
		MoveRow(to[int(*place)*width:], rows[:width])
		*place++
	}
}

// histogram pushes one that is empty.
func (s *Sorter) histogram(buckets int) []int32 {
	base := len(s.counts)
	s.counts = slices.Grow(s.counts, buckets)[:base+buckets]
	clear(s.counts[base:])
	return s.counts[base:]
}

// toStarts turns the size of each bucket into its start, and returns the greatest size.
func toStarts(counts []int32) (greatest int32) {
	total := int32(0)
	for i, count := range counts {
		counts[i], total, greatest = total, total+count, max(greatest, count)
	}
	return greatest
}

// Sort sorts rows in place.
func (s *Sorter) Sort(rows []Term, columns []int) {
	w := s.Width
	switch {
	case len(columns) == 0 || inOrder(rows, w, columns):
	case len(rows) <= 4*w:
		s.insertionSort(rows, columns)
	case len(rows) <= cachedRows*w:
		s.sortPacked(rows, columns)
	default:
		d := spreadOf(rows, w, columns[0]).digit(columns[0], 8)
		if d.last {
			columns = columns[1:]
		}
		ends := s.histogram(d.buckets)
		if ends[0] = int32(len(rows) / w); d.buckets > 1 {
			ends[0] = 0
			d.count(ends, rows, w)
			toStarts(ends)
			s.spare = append(s.spare[:0], rows...)
			d.scatter(rows, ends, s.spare, w)
		}
		start := 0
		for _, end := range ends {
			s.Sort(rows[start*w:int(end)*w], columns)
			start = int(end)
		}
		s.counts = s.counts[:len(s.counts)-len(ends)]
	}
}

// sortPacked sorts words that have as much of each row's columns as fits, above its number.
func (s *Sorter) sortPacked(rows []Term, columns []int) {
	w, base := s.Width, len(s.keys)
	n := len(rows) / w
	s.keys = slices.Grow(s.keys, n)[:base+n]
	keys, low := s.keys[base:], bits.Len(uint(n-1))
	clear(keys)
	for room := 64 - low; len(columns) > 0 && room > 0; columns = columns[1:] {
		column := columns[0]
		spread := spreadOf(rows, w, column)
		if spread.varying == 0 {
			continue
		}
		exact, top := bits.TrailingZeros64(uint64(spread.varying)), bits.Len64(uint64(spread.greatest-spread.least))
		size := min(top-exact, room)
		for i := range keys {
			keys[i] = keys[i]<<(size&63) | uint64(rows[i*w+column]-spread.least)>>((top-size)&63)
		}
		if room -= size; size < top-exact {
			break
		}
	}
	for i := range keys {
		keys[i] = keys[i]<<(low&63) | uint64(i)
	}
	s.sortKeys(keys)
	s.spare = append(s.spare[:0], rows...)
	for i, key := range keys {
		MoveRow(rows[i*w:], s.spare[int(key&(1<<(low&63)-1))*w:][:w])
	}
	for from, to := 0, 1; len(columns) > 0 && to <= n; to++ {
		if to == n || (keys[to]^keys[from])>>(low&63) != 0 {
			if to-from > 1 {
				s.Sort(rows[from*w:to*w], columns)
			}
			from = to
		}
	}
	s.keys = s.keys[:base]
}

// sortKeys sorts words that differ.
func (s *Sorter) sortKeys(keys []uint64) {
	if len(keys) > fewKeys {
		least, greatest := keys[0], keys[0]
		for _, key := range keys {
			least, greatest = min(least, key), max(greatest, key)
		}
		shift := max(bits.Len64(greatest-least)-bits.Len(uint(len(keys)))-1, 0) & 63
		ends := s.histogram(int((greatest-least)>>shift) + 1)
		for _, key := range keys {
			ends[(key-least)>>shift]++
		}
		fullest := toStarts(ends)
		s.moved = append(s.moved[:0], keys...)
		for _, key := range s.moved {
			place := &ends[(key-least)>>shift]
			keys[*place] = key
			*place++
		}
		for i, start := 0, int32(0); fullest > fewKeys && i < len(ends); i, start = i+1, ends[i] {
			if ends[i]-start > fewKeys {
				s.sortKeys(keys[start:ends[i]])
			}
		}
		s.counts = s.counts[:len(s.counts)-len(ends)]
	}
	for i := 1; i < len(keys); i++ {
		key, to := keys[i], i
		for ; to > 0 && keys[to-1] > key; to-- {
			keys[to] = keys[to-1]
		}
		keys[to] = key
	}
}

func (s *Sorter) insertionSort(rows []Term, columns []int) {
	w := s.Width
	for at := w; at < len(rows); at += w {
		row, to := rows[at:at+w], at
		for to > 0 && precedes(row, rows[to-w:to], columns) {
			to -= w
		}
		if to != at {
			s.spare = append(s.spare[:0], row...)
			copy(rows[to+w:], rows[to:at])
			MoveRow(rows[to:], s.spare)
		}
	}
}

func precedes(a, b []Term, columns []int) bool {
	for _, c := range columns {
		if a[c] != b[c] {
			return a[c] < b[c]
		}
	}
	return false
}

func inOrder(rows []Term, width int, columns []int) bool {
	for ; len(rows) > width; rows = rows[width:] {
		if precedes(rows[width:], rows, columns) {
			return false
		}
	}
	return true
}

// MayRepeat reports whether two rows may agree in their first n columns. It is far cheaper than a sort.
func (s *Sorter) MayRepeat(rows []Term, n int) bool {
	at := s.Width
	for n > 0 && at < len(rows) && rows[at-s.Width] < rows[at] {
		at += s.Width
	}
	if at >= len(rows) || len(rows) > 32*cachedRows*s.Width {
		return at < len(rows)
	}
	size := 2 << bits.Len(uint(len(rows)/s.Width))
	s.seen = slices.Grow(s.seen[:0], size)[:size]
	clear(s.seen)
	for ; len(rows) > 0; rows = rows[s.Width:] {
		hash := term.HashTerms(rows[:n]) | 1<<63
		at := int(hash) & (size - 1)
		for ; s.seen[at] != 0; at = (at + 1) & (size - 1) {
			if s.seen[at] == hash {
				return true
			}
		}
		s.seen[at] = hash
	}
	return false
}
