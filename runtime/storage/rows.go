// Package storage keeps tables as flat slices of words, and sorts, coalesces and indexes their rows, on all the cores of a [Pool].
package storage

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// Term is a word of a row.
type Term = term.Term

// Rows collects rows of one width, in any order and with repeats. It grows by
// whole chunks, so that nothing is copied before the rows are sorted.
type Rows struct {
	Width int
	Full  [][]Term
	Last  []Term
	size  int // of the latest chunk, in rows
}

// ChunkRows is the size of a full chunk, and of the piece of work that a core takes at a time.
const ChunkRows = 1 << 13

// SharedRows is the number of rows from which it may pay to look them up on several cores.
const SharedRows = 1 << 10

// Add appends a row.
func (r *Rows) Add(row ...Term) {
	n := len(r.Last)
	if n+len(row) > cap(r.Last) {
		r.grow()
		n = 0
	}
	r.Last = r.Last[:n+len(row)]
	MoveRow(r.Last[n:], row)
}

// AddSpan appends a row that ends with a span.
func (r *Rows) AddSpan(lo, hi lattice.Time, tuple ...Term) {
	n := len(r.Last)
	if n+len(tuple)+2 > cap(r.Last) {
		r.grow()
		n = 0
	}
	r.Last = r.Last[:n+len(tuple)+2]
	row := r.Last[n:]
	MoveRow(row, tuple)
	row[len(tuple)], row[len(tuple)+1] = Term(lo), Term(hi)
}

func (r *Rows) grow() {
	if len(r.Last) > 0 {
		r.Full = append(r.Full, r.Last)
	}
	r.size = min(max(8, 4*r.size), ChunkRows)
	r.Last = make([]Term, 0, r.Width*r.size)
}

// Widen makes room for a row in the last chunk, unless that is large, so that a few rows stay in one piece.
func (r *Rows) Widen() {
	if len(r.Last)+r.Width > cap(r.Last) && len(r.Full) == 0 && len(r.Last) < 1<<20 {
		r.Last = Room(r.Last, 8*r.Width)
	}
}

// Reset empties r, and keeps its greatest chunk for the next rows.
func (r *Rows) Reset(width int) { r.Width, r.Full, r.Last = width, nil, r.Last[:0] }

// Chunks returns all the rows. r must be reset or dropped afterwards.
func (r *Rows) Chunks() [][]Term {
	if len(r.Last) == 0 {
		return r.Full
	}
	return append(r.Full, r.Last)
}

// Take removes and returns all the rows. The room after them stays with r.
func (r *Rows) Take() [][]Term {
	room := r.Last[len(r.Last):]
	r.Last = slices.Clip(r.Last)
	chunks := r.Chunks()
	r.Full, r.Last = nil, room
	return chunks
}

func CountWords(chunks [][]Term) int {
	n := 0
	for _, chunk := range chunks {
		n += len(chunk)
	}
	return n
}

// SpanOf returns the span that ends row.
func SpanOf(row []Term) lattice.Span {
	return lattice.Span{Lo: lattice.Time(row[len(row)-2]), Hi: lattice.Time(row[len(row)-1])}
}

func AppendRow(rows, columns []Term, s lattice.Span) []Term {
	return append(append(rows, columns...), Term(s.Lo), Term(s.Hi))
}

// SameStart reports whether a starts with b.
func SameStart(a, b []Term) bool {
	a = a[:len(b)]
	for i, t := range b {
		if a[i] != t {
			return false
		}
	}
	return true
}

// RunLength returns how many words of rows belong to those that agree with the first in n columns.
func RunLength(rows []Term, width, n int) int {
	end := width
	for end < len(rows) && SameStart(rows[end:], rows[:n]) {
		end += width
	}
	return end
}

// A Layout says how rows are told apart and merged.
type Layout struct {
	Width int
	Keys  int                  // rows that agree in this many columns belong to one tuple
	Timed bool                 // the last two words are a span
	Join  func(a, b Term) Term // of the grades in the last column, if there is one
}

// Order returns the columns by which rows are sorted for merging.
func (l Layout) Order() []int {
	n := l.Keys
	if l.Timed {
		n++
	}
	return FirstColumns(n)
}

var columnNumbers = [...]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// FirstColumns returns 0..n-1, which the caller must not change.
func FirstColumns(n int) []int {
	if n <= len(columnNumbers) {
		return columnNumbers[:n:n]
	}
	columns := slices.Clone(columnNumbers[:])
	for len(columns) < n {
		columns = append(columns, len(columns))
	}
	return columns
}

// Coalesce leaves, of sorted rows, one for each tuple, or for each of its longest periods.
func (l Layout) Coalesce(rows []Term) []Term {
	w := l.Width
	if len(rows) == 0 {
		return rows
	}
	kept := 0 // the start of the last row that is kept
	for at := w; at < len(rows); at += w {
		row, last := rows[at:at+w], rows[kept:kept+w]
		switch {
		case !SameStart(row, last[:l.Keys]), l.Timed && !SpanOf(last).Reaches(lattice.Time(row[w-2])):
			if kept += w; kept != at {
				MoveRow(rows[kept:], row)
			}
		case l.Timed:
			last[w-1] = max(last[w-1], row[w-1])
		case l.Join != nil:
			last[w-1] = l.Join(last[w-1], row[w-1])
		}
	}
	return rows[:kept+w]
}

// MoveRow copies row to the start of to. For a few words it beats a call of copy.
func MoveRow(to, row []Term) {
	to = to[:len(row)]
	switch len(row) {
	case 3:
		to[0], to[1], to[2] = row[0], row[1], row[2]
	case 4:
		to[0], to[1], to[2], to[3] = row[0], row[1], row[2], row[3]
	default:
		for i, t := range row { //nolint:staticcheck // for a few words, faster than a call of memmove
			to[i] = t
		}
	}
}

// Room returns s with room for n more. It doubles, where append would copy a large slice five times over.
func Room[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, len(s)+max(n, len(s))), s...) // unlike slices.Grow, it leaves fresh memory untouched
}

// areApart reports whether timed rows are in order of a key and then of time, with none to coalesce and no two of a key at once.
func (l Layout) areApart(rows []Term, key []int) bool {
	for w := l.Width; len(rows) > w; rows = rows[w:] {
		row, next := rows[:w], rows[w:2*w]
		if !precedes(row, next, key) &&
			(precedes(next, row, key) || next[w-2] <= row[w-1] || next[w-2]-1 == row[w-1] && SameStart(next, row[:l.Keys])) {
			return false
		}
	}
	return true
}
