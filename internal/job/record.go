package job

import (
	"encoding/binary"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file turns rows into records that mean the same in any part, and in any process.
//
// The record of a row is its span, if it has one, and then its values.

// A rowForm says what the rows of a table have.
type rowForm struct {
	values int
	timed  bool
	key    int // the value that says which part a row belongs to, if it is not negative
}

func (f rowForm) width() int {
	if f.timed {
		return f.values + 2
	}
	return f.values
}

// appendRecord appends the record of a row, and returns the hash of its key too.
func (f rowForm) appendRecord(record []byte, symbols *term.Symbols, row []term.Term) (_ []byte, hash uint32) {
	if f.timed {
		record = appendSpan(record, lattice.Span{Lo: lattice.Time(row[f.values]), Hi: lattice.Time(row[f.values+1])})
	}
	for i, value := range row[:f.values] {
		start := len(record)
		if record = symbols.AppendValue(record, value); i == f.key {
			hash = hashOf(record[start:])
		}
	}
	return record, hash
}

// cutRow appends the row of the first of some records, and returns the others.
func (f rowForm) cutRow(rows []term.Term, symbols *term.Symbols, records []byte) (_ []term.Term, rest []byte) {
	span, values := f.cutSpan(records)
	for range f.values {
		var value term.Term
		value, values = symbols.CutValue(values)
		rows = append(rows, value)
	}
	if f.timed {
		rows = append(rows, term.Term(span.Lo), term.Term(span.Hi))
	}
	return rows, values
}

func appendSpan(record []byte, s lattice.Span) []byte {
	return binary.AppendUvarint(binary.AppendVarint(record, int64(s.Lo)), uint64(s.Hi-s.Lo))
}

func (f rowForm) cutSpan(record []byte) (s lattice.Span, values []byte) {
	if !f.timed {
		return s, record
	}
	start, n := binary.Varint(record)
	length, m := binary.Uvarint(record[n:])
	return lattice.Span{Lo: lattice.Time(start), Hi: lattice.Time(start) + lattice.Time(length)}, record[n+m:]
}

// hashOf is FNV-1a, with a last step that spreads it over the high bits, which choose the part.
// It has no seed, since all the workers of a cluster must agree.
func hashOf(key []byte) uint32 {
	h := uint64(14695981039346656037)
	for _, b := range key {
		h = (h ^ uint64(b)) * 1099511628211
	}
	return uint32((h ^ h>>32) * 0x9e3779b97f4a7c15 >> 32)
}
