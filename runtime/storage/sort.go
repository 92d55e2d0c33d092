package storage

import (
	"math"
	"math/bits"
	"slices"
)

// A Sorter sorts rows by the words in some of their columns, stably. It is a
// radix sort from the most significant end, which fits its digits to the values
// that it finds: a column of numbered symbols takes a single pass.
type Sorter struct {
	Width  int
	spare  []Term
	counts []int32 // a stack of histograms
}

// Up to this many rows, comparing wins.
const (
	fewRowsBits = 5
	fewRows     = 1 << fewRowsBits
)

// A digit is the part of a column's words by which one pass distributes rows.
type digit struct {
	column  int
	least   Term
	shift   uint
	buckets int
	last    bool // rows in one bucket agree in the whole column
}

func (d *digit) of(t Term) int { return int(uint64(t-d.least) >> (d.shift & 63)) }

// findDigit chooses the digit of a column, with at most 1<<maxBits buckets.
func findDigit(chunks [][]Term, width, column, maxBits int) digit {
	least, greatest, varying := Term(math.MaxInt64), Term(math.MinInt64), Term(0)
	first := chunks[0][column]
	for _, rows := range chunks {
		for at := column; at < len(rows); at += width {
			t := rows[at]
			least, greatest, varying = min(least, t), max(greatest, t), varying|(t^first)
		}
	}
	if varying == 0 {
		return digit{column: column, least: least, buckets: 1, last: true}
	}
	exact := bits.TrailingZeros64(uint64(varying))
	d := digit{column: column, least: least, shift: uint(max(exact, bits.Len64(uint64(greatest-least))-maxBits))}
	d.buckets, d.last = d.of(greatest)+1, d.shift == uint(exact)
	return d
}

// count adds to counts the rows in each bucket.
func (d *digit) count(counts []int32, chunks [][]Term, width int) {
	for _, rows := range chunks {
		for at := d.column; at < len(rows); at += width {
			counts[d.of(rows[at])]++
		}
	}
}

// scatter copies each row into to, at the next place of its bucket.
func (d *digit) scatter(to []Term, next []int32, chunks [][]Term, width int) {
	for _, rows := range chunks {
		for ; len(rows) >= width; rows = rows[width:] {
			place := &next[d.of(rows[d.column])]
			MoveRow(to[int(*place)*width:], rows[:width])
			*place++
		}
	}
}

// Sort sorts rows in place.
func (s *Sorter) Sort(rows []Term, columns []int) {
	n := len(rows) / s.Width
	if n <= fewRows {
		if n < 4 || !s.rankSort(rows, columns) {
			s.insertionSort(rows, columns)
		}
		return
	}
	for len(columns) > 0 {
		d := findDigit([][]Term{rows}, s.Width, columns[0], min(bits.Len(uint(n)), 16))
		if d.last {
			columns = columns[1:]
		}
		if d.buckets == 1 {
			continue
		}
		base := len(s.counts)
		s.counts = slices.Grow(s.counts, d.buckets)[:base+d.buckets]
		ends := s.counts[base:]
		clear(ends)
		d.count(ends, [][]Term{rows}, s.Width)
		total := int32(0)
		for i, count := range ends {
			ends[i], total = total, total+count
		}
		s.spare = append(s.spare[:0], rows...)
		d.scatter(rows, ends, [][]Term{s.spare}, s.Width)
		s.sortBuckets(rows, 0, ends, columns)
		s.counts = s.counts[:base]
		return
	}
}

// sortBuckets sorts each bucket of rows. The first starts at row start, and each ends where ends says.
func (s *Sorter) sortBuckets(rows []Term, start int32, ends []int32, columns []int) {
	if len(columns) == 0 {
		return
	}
	for _, end := range ends {
		if end-start > 1 {
			s.Sort(rows[int(start)*s.Width:int(end)*s.Width], columns)
		}
		start = end
	}
}

// rankSort sorts a few rows without a branch that depends on them, if their columns pack into a word.
func (s *Sorter) rankSort(rows []Term, columns []int) bool {
	var packed [fewRows]uint64
	w, room := s.Width, 64-fewRowsBits
	keys := packed[:len(rows)/w]
	for _, column := range columns {
		d := findDigit([][]Term{rows}, w, column, 62)
		size := bits.Len(uint(d.buckets - 1))
		if room -= size; room < 0 || !d.last {
			return false
		}
		for i := range keys {
			keys[i] = keys[i]<<(size&63) | uint64(d.of(rows[i*w+column]))
		}
	}
	for i := range keys {
		keys[i] = keys[i]<<fewRowsBits | uint64(i)
	}
	s.spare = append(s.spare[:0], rows...)
	for i, key := range keys {
		rank := uint64(0)
		for _, other := range keys {
			_, less := bits.Sub64(other, key, 0)
			rank += less
		}
		MoveRow(rows[int(rank)*w:], s.spare[i*w:(i+1)*w])
	}
	return true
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

// Sorted returns the rows of chunks in a new slice, sorted by columns. The
// first pass goes straight from the chunks, and the cores share every pass.
func (p *Pool) Sorted(chunks [][]Term, width int, columns []int) []Term {
	words := CountWords(chunks)
	if n := words / width; n < ChunkRows || len(columns) == 0 {
		rows := slices.Concat(chunks...)
		(&Sorter{Width: width}).Sort(rows, columns)
		return rows
	} else if n > math.MaxInt32 {
		p.Stop("a table has more than %d rows", math.MaxInt32)
	}
	p.Reserve(words)
	pieces := Split(chunks, width)
	if inOrder(pieces, width, columns) {
		return slices.Concat(pieces...)
	}
	d := findDigit(pieces, width, columns[0], 11)
	if d.last {
		columns = columns[1:]
	}
	// Each core scatters a run of pieces to places of its own, which keeps the sort stable.
	next := make([][]int32, min(p.Jobs, len(pieces)))
	share := func(job int) [][]Term { return pieces[len(pieces)*job/len(next) : len(pieces)*(job+1)/len(next)] }
	p.Parallel(len(next), func(_, job int) {
		next[job] = make([]int32, d.buckets)
		d.count(next[job], share(job), width)
	})
	total := int32(0)
	for bucket := range d.buckets {
		for _, counts := range next {
			counts[bucket], total = total, total+counts[bucket]
		}
	}
	rows := make([]Term, words)
	p.Parallel(len(next), func(_, job int) { d.scatter(rows, next[job], share(job), width) })

	ends, sorters := append([]int32{0}, next[len(next)-1]...), make([]Sorter, p.Jobs)
	p.Parallel(d.buckets, func(worker, bucket int) {
		sorters[worker].Width = width
		sorters[worker].sortBuckets(rows, ends[bucket], ends[bucket+1:bucket+2], columns)
	})
	return rows
}

// Coalesce sorts rows by columns, which bring those of a tuple together, and is then [layout.coalesce] on all cores.
func (p *Pool) Coalesce(chunks [][]Term, l Layout, columns []int) []Term {
	rows := p.Sorted(chunks, l.Width, columns)
	n := len(rows) / l.Width
	if n < 4*ChunkRows || l.Join != nil { // to join grades may make a new value
		return l.Coalesce(rows)
	}
	var parts [][]Term
	for rest := rows; len(rest) > 0; {
		last := min(n/p.Jobs*l.Width, len(rest)-l.Width)
		end := last + RunLength(rest[last:], l.Width, l.Keys)
		parts, rest = append(parts, rest[:end]), rest[end:]
	}
	p.Parallel(len(parts), func(_, i int) { parts[i] = l.Coalesce(parts[i]) })
	rows = parts[0]
	for _, part := range parts[1:] {
		rows = append(rows, part...)
	}
	return rows
}

func inOrder(pieces [][]Term, width int, columns []int) bool {
	last := pieces[0]
	for _, rows := range pieces {
		for ; len(rows) > 0; last, rows = rows, rows[width:] {
			if precedes(rows, last, columns) {
				return false
			}
		}
	}
	return true
}

// sortGroups sorts in place each run of rows that agree in the columns key.
func (p *Pool) sortGroups(rows []Term, width int, key, columns []int) {
	groupEnd := func(at int) int {
		end := at + width
		for end < len(rows) && !precedes(rows[at:], rows[end:], key) {
			end += width
		}
		return end
	}
	starts := []int{0}
	for at := 0; at < len(rows); starts = append(starts, at) {
		at = groupEnd(min(at+ChunkRows*width, len(rows)-width))
	}
	sorters := make([]Sorter, p.Jobs)
	p.Parallel(len(starts)-1, func(worker, task int) {
		sorters[worker].Width = width
		for at := starts[task]; at < starts[task+1]; {
			end := groupEnd(at)
			sorters[worker].Sort(rows[at:end], columns)
			at = end
		}
	})
}

// Split cuts chunks into pieces of at most chunkRows rows, none of them empty.
func Split(chunks [][]Term, width int) [][]Term { return SplitInto(chunks, ChunkRows*width) }

func SplitInto(chunks [][]Term, words int) [][]Term {
	var pieces [][]Term
	for _, rows := range chunks {
		pieces = slices.AppendSeq(pieces, slices.Chunk(rows, words))
	}
	return pieces
}
