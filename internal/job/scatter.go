package job

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// This file spreads facts over piles, in batches that mean the same in any part, and in any process.
//
// The record of a batch has the range of the hashes of its keys, its table and its number of rows.
// Then come the values that need a table of symbols, each atom once, and then the columns. A column
// is the distance of each word from the least, in as few bytes as the greatest needs.

// A scatterer gathers facts into a batch for each part of a division, and one for those that have no key.
type scatterer struct {
	*division
	shared          *pile
	forms           []rowForm
	symbols, origin *term.Symbols // of the facts, and as they were before any
	room            int           // for the words of a batch

	table   int
	batches []batch
	atoms   []atomNote // by their numbers
	packed  uint32     // batches so far

	record, values []byte
}

type batch struct {
	rows  []term.Term
	found hashRange
}

// An atomNote has the hash of an atom, unless that is 0, and its place among the values of the last batch that had it.
type atomNote struct{ hash, batch, place uint32 }

func (b *partedJob) newScatterer(d *division, symbols *term.Symbols) *scatterer {
	return &scatterer{
		division: d, shared: &b.shared, forms: b.forms, symbols: symbols, origin: symbols.Clone(), room: b.spill.blockSize / 16,
		batches: slices.Repeat([]batch{{found: noHashes}}, len(d.parts)+1),
	}
}

// add takes some facts of a table. Afterwards their values may be gone from the symbols.
func (s *scatterer) add(table int, rows []term.Term) error {
	if table != s.table {
		if err := s.flush(); err != nil {
			return err
		}
	}
	form, width := s.forms[table], s.forms[table].width()
	s.table, s.atoms = table, append(s.atoms, make([]atomNote, s.symbols.AtomCount()-len(s.atoms))...)
	for ; len(rows) > 0; rows = rows[width:] {
		i, hash := len(s.parts), uint32(0)
		if form.key >= 0 {
			hash = s.hash(rows[form.key])
			i = int((hash - s.least) >> s.shift)
		}
		b := &s.batches[i]
		n := len(b.rows)
		b.rows, b.found = storage.Room(b.rows, width)[:n+width], b.found.join(hashRange{hash, hash})
		if storage.MoveRow(b.rows[n:], rows[:width]); n+2*width > s.room {
			if err := s.pileUp(i); err != nil {
				return err
			}
		}
	}
	if !s.symbols.HasOutgrown(s.origin) {
		return nil
	}
	err := s.flush()
	s.symbols.Trim(s.origin)
	s.atoms = s.atoms[:0]
	return err
}

func (s *scatterer) hash(key term.Term) uint32 {
	note := &atomNote{}
	if key.Tag() == term.TagAtom {
		note = &s.atoms[key>>term.NameShift]
	}
	if note.hash == 0 {
		s.values = s.symbols.AppendValue(s.values[:0], key)
		note.hash = hashOf(s.values)
	}
	return note.hash
}

// flush piles up all the batches.
func (s *scatterer) flush() (err error) {
	for i := 0; i < len(s.batches) && err == nil; i++ {
		if len(s.batches[i].rows) > 0 {
			err = s.pileUp(i)
		}
	}
	return err
}

func (s *scatterer) pileUp(i int) error {
	b, to := &s.batches[i], s.shared
	if i < len(s.parts) {
		to, s.parts[i].found = s.parts[i].piles[0], s.parts[i].found.join(b.found)
	}
	s.pack(*b)
	*b = batch{b.rows[:0], noHashes}
	return to.add(s.record)
}

// pack makes the record of a batch. In its rows, the place of a value among those that are listed stands for it.
func (s *scatterer) pack(b batch) {
	form, rows, listed := s.forms[s.table], b.rows, uint32(0)
	width := form.width()
	s.values, s.packed = s.values[:0], s.packed+1
	for column := range form.values {
		for at := column; at < len(rows); at += width {
			t, note := rows[at], &atomNote{}
			if t.Tag() == term.TagAtom {
				note = &s.atoms[t>>term.NameShift]
			} else if t.Tag() != term.TagBoxed {
				continue
			}
			if note.batch != s.packed {
				note.batch, note.place = s.packed, listed
				s.values, listed = s.symbols.AppendValue(s.values, t), listed+1
			}
			rows[at] = term.Term(note.place)<<term.TagBits | term.TagAtom
		}
	}
	record := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(s.record[:0], b.found.lo), b.found.hi)
	for _, n := range [...]uint64{uint64(s.table), uint64(len(rows) / width), uint64(listed)} {
		record = binary.AppendUvarint(record, n)
	}
	record = append(record, s.values...)
	for column := range width {
		record = appendColumn(record, rows[column:], width)
	}
	s.record = append(record, make([]byte, 8)...) // so that the last distance can be read as a word
}

// appendColumn appends the first word of each row.
func appendColumn(record []byte, rows []term.Term, width int) []byte {
	least, greatest, varying := rows[0], rows[0], term.Term(0)
	for at := 0; at < len(rows); at += width {
		least, greatest, varying = min(least, rows[at]), max(greatest, rows[at]), varying|(rows[at]^rows[0])
	}
	shift := bits.TrailingZeros64(uint64(varying)) & 63
	size := max((bits.Len64(uint64(greatest-least)>>shift)+7)/8, 1)
	record = append(binary.AppendVarint(record, int64(least)), byte(shift), byte(size))
	end := len(record)
	record = slices.Grow(record, size*(len(rows)/width+1)+8)
	for at := 0; at < len(rows); at, end = at+width, end+size {
		binary.LittleEndian.PutUint64(record[end:end+8], uint64(rows[at]-least)>>shift)
	}
	return record[:end]
}

func hashesOfBatch(record []byte) hashRange {
	return hashRange{binary.LittleEndian.Uint32(record), binary.LittleEndian.Uint32(record[4:])}
}

// unpack appends the rows of a batch to those of its table, which it returns.
func (b *partedJob) unpack(tables [][]term.Term, symbols *term.Symbols, record []byte) (table int) {
	record = record[8:]
	number := func() int {
		n, size := binary.Uvarint(record)
		record = record[size:]
		return int(n)
	}
	table = number()
	form, width := b.forms[table], b.forms[table].width()
	words := number() * width
	listed := make([]term.Term, number())
	for i := range listed {
		listed[i], record = symbols.CutValue(record)
	}
	before := len(tables[table])
	tables[table] = storage.Room(tables[table], words)[:before+words]
	rows := tables[table][before:]
	for column := range width {
		least, n := binary.Varint(record)
		shift, size, from := record[n]&63, int(record[n+1]), n+2
		mask := ^uint64(0) >> (64 - 8*size)
		for at := column; at < len(rows); at, from = at+width, from+size {
			t := term.Term(least) + term.Term(binary.LittleEndian.Uint64(record[from:])&mask<<shift)
			if column < form.values && t.Tag() == term.TagAtom {
				t = listed[t>>term.TagBits]
			}
			rows[at] = t
		}
		record = record[from:]
	}
	return table
}
