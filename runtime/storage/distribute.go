package storage

import (
	"math"
	"math/bits"
	"slices"
)

// This file sorts on all cores. One pass distributes the rows over buckets that fit in a
// core's cache, and all that is left to do for a bucket is done while it is there.

// A finish sorts a bucket in place, and returns those of its rows that are kept.
type finish func(s *Sorter, rows []Term) []Term

// Sorted returns the rows of chunks in a new slice, sorted by columns.
func (p *Pool) Sorted(chunks [][]Term, width int, columns []int) []Term {
	return p.distribute(chunks, width, columns, func(s *Sorter, rows []Term) []Term {
		s.Sort(rows, columns)
		return rows
	})
}

// Coalesce is Sorted and then [Layout.Coalesce]. The first columns must be those of a tuple, in any order.
func (p *Pool) Coalesce(chunks [][]Term, l Layout, columns []int) []Term {
	if l.Keys == 0 {
		return l.Coalesce(p.Sorted(chunks, l.Width, columns))
	}
	return p.distribute(chunks, l.Width, columns[:l.Keys], func(s *Sorter, rows []Term) []Term {
		s.Sort(rows, columns)
		return l.Coalesce(rows)
	})
}

// distribute returns the rows of chunks in a new slice, in buckets that are in order of some
// columns, and that have each been finished. Rows that agree in those columns are in one bucket.
func (p *Pool) distribute(chunks [][]Term, width int, columns []int, finish finish) []Term {
	words := CountWords(chunks)
	if words/width > math.MaxInt32 {
		p.Stop("a table has more than %d rows", math.MaxInt32)
	}
	p.Reserve(words)
	if words < ChunkRows*width || len(columns) == 0 {
		return finish(&Sorter{Width: width}, slices.Concat(chunks...))
	}
	rows := make([]Term, words)
	buckets := p.scatter(rows, Split(chunks, width), width, columns, words/(2*p.Jobs))
	sorters := make([]*Sorter, p.Jobs)
	p.Parallel(len(buckets), func(worker, i int) {
		if sorters[worker] == nil {
			sorters[worker] = &Sorter{Width: width}
		}
		buckets[i] = finish(sorters[worker], buckets[i])
	})
	rows = rows[:0]
	for _, bucket := range buckets {
		rows = append(rows, bucket...)
	}
	if len(rows) < words/4 {
		return slices.Clone(rows)
	}
	return rows
}

// spreadOf is that of a column of pieces.
func (p *Pool) spreadOf(pieces [][]Term, width, column int) spread {
	spreads := make([]spread, len(pieces))
	p.Parallel(len(pieces), func(_, i int) { spreads[i] = spreadOf(pieces[i], width, column) })
	for _, s := range spreads {
		spreads[0] = spreads[0].with(s)
	}
	return spreads[0]
}

// scatter copies pieces into rows, and returns the buckets. It divides those that have more than a share of the words again.
func (p *Pool) scatter(rows []Term, pieces [][]Term, width int, columns []int, share int) (buckets [][]Term) {
	var d digit
	for d.buckets <= 1 && len(columns) > 0 {
		if d = p.spreadOf(pieces, width, columns[0]).digit(columns[0], min(bits.Len(uint(len(rows)/width))-9, 11)); d.last {
			columns = columns[1:]
		}
	}
	// Each run of pieces goes to places of its own, which keeps the sort stable.
	next := make([][]int32, min(p.Jobs, len(pieces)))
	each := func(work func(next []int32, piece []Term)) {
		p.Parallel(len(next), func(_, run int) {
			for _, piece := range pieces[len(pieces)*run/len(next) : len(pieces)*(run+1)/len(next)] {
				work(next[run], piece)
			}
		})
	}
	for run := range next {
		next[run] = make([]int32, d.buckets)
	}
	each(func(counts []int32, piece []Term) { d.count(counts, piece, width) })
	total := int32(0)
	for bucket := range d.buckets {
		for _, counts := range next {
			counts[bucket], total = total, total+counts[bucket]
		}
	}
	each(func(next []int32, piece []Term) { d.scatter(rows, next, piece, width) })
	start := 0
	for _, end := range next[len(next)-1] {
		bucket := rows[start : int(end)*width]
		if start += len(bucket); len(bucket) > max(share, 4*ChunkRows*width) && len(columns) > 0 {
			buckets = append(buckets, p.scatter(bucket, Split([][]Term{slices.Clone(bucket)}, width), width, columns, share)...)
		} else if len(bucket) > 0 {
			buckets = append(buckets, bucket)
		}
	}
	return buckets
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
