package datafile

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A step says what quickRows does with one cell of each row.
type step struct {
	// A short integer n is stored as n*factor+offset, unless factor is 0.
	factor, offset term.Term
	slot           int  // -1 for a column that is not read
	text           bool // a word is an atom
	auto           bool
	fractions      bool // a decimal is a number
	dates          bool // a date of ISO 8601 is stored as its tick plus offset

	// These are set for each chunk.
	after         byte // the byte that is expected to end the cell
	digits, words bool // may be taken at once: they have nothing more to tell the survey
}

// planSteps prepares quickRows, unless a column is read twice, a cell holds a period, or the lines are wanted.
func (s *schema) planSteps() {
	if s.padded > s.named || s.numbered || s.layout.OneCell {
		return
	}
	steps := slices.Repeat([]step{{slot: -1}}, s.named)
	for slot, place := range s.places {
		if steps[place].slot >= 0 {
			return
		}
		if steps[place] = s.stepFor(slot); s.layout.Options.Missing != nil {
			steps[place].factor, steps[place].dates = 0, false // a mark may be a number
		}
	}
	s.plan = steps
}

func (s *schema) stepFor(slot int) step {
	st, arity := step{slot: slot}, len(s.layout.Columns)
	if slot < arity {
		kind := s.layout.Columns[slot].Type
		st.text, st.auto = kind <= Atom && !s.layout.Columns[slot].Optional, kind == Auto
		st.fractions = kind != Time && !s.localNumbers
		if kind == Auto || kind == Number || kind == Time && !s.scale.IsCalendar() {
			st.factor, st.offset = term.Small(1)-term.Small(0), term.Small(0)
		}
		return st
	}
	if st.dates = s.scale.IsCalendar() && s.delimiter != ':'; !s.scale.IsCalendar() {
		st.factor = term.Term(s.scale.Unit())
	}
	switch {
	case s.layout.Annotation == At:
	case slot == arity && s.layout.OpenStart:
		st.offset = 1
	case slot > arity && s.layout.OpenEnd:
		st.offset = -1
	}
	return st
}

// prepareSteps makes room for all the rows that the chunk may have, and one that is taken back.
func (p *parser) prepareSteps() {
	rows := min(int(p.lines), len(p.data)/p.fewest) + 1
	p.steps = append(p.steps[:0], p.plan...)
	for k := range p.steps {
		p.steps[k].after = p.separator
	}
	p.steps[len(p.steps)-1].after = p.data[len(p.data)-1]
	if bytes.HasSuffix(p.data, []byte("\r\n")) {
		p.steps[len(p.steps)-1].after = '\r'
	}
	p.rows = slices.Grow(p.rows, rows*p.layout.width())
}

// arm lets a step take the kinds of cell that its column has already shown.
func (p *parser) arm(st *step) {
	st.digits = st.factor != 0 && (!st.auto || p.seen[st.slot].number)
	st.words = st.slot < 0 || st.text && (!st.auto || p.seen[st.slot].text.form != absent)
}

// quickRows parses rows from start on while they are plainly good, and returns
// the offset of the first that is not. It is only a short cut: each row gives
// what separatedRow would.
func (p *parser) quickRows(start int) int {
	for k := range p.steps {
		p.arm(&p.steps[k])
	}
	width := p.layout.width()
	p.rows, p.rowStart = p.rows[:len(p.rows)+width], start
	for i, k := start, 0; ; k++ {
		if i, k = p.plainCells(i, k); i == len(p.data) && k == 0 || k == len(p.steps) {
			break
		}
		st := &p.steps[k]
		c, end, f := p.cell(i)
		// A row that starts with an empty cell may be blank.
		if f != nil || k == 0 && len(c.text) == 0 || (p.data[end] == p.separator) == (k == len(p.steps)-1) ||
			st.slot >= 0 && p.store(len(p.rows)-width, st.slot, c) != nil {
			break
		}
		p.arm(st)
		i = end + 1
	}
	p.takeBack(len(p.rows)-width, p.rowStart)
	p.forgetEvidence(p.rowStart) // the row's cells may not be under their headers
	return p.rowStart
}

// plainCells goes on from step k at offset i, in the last of p.rows, while the
// cells are short numbers, dates and words. It returns the offset and the step that
// it cannot take, which is past the last if the row's period is empty.
//
// Nearly all the time of reading a clean file is spent here.
func (p *parser) plainCells(i, k int) (int, int) {
	data, steps, width, separators := p.data, p.steps, p.layout.width(), uint64(p.separator)*lowBits
	for {
		row := p.rows[len(p.rows)-width:]
		for ; k < len(steps); k++ {
			st, word := &steps[k], wordAt(data, i)
			first := byte(word)
			n := 0
			switch {
			case st.digits && isDigit(first):
				var value uint64
				for n, value = leadingDigits(word); 8 <= n && n < quickDigits && isDigit(data[i+n]); n++ {
					value = value*10 + uint64(data[i+n]-'0')
				}
				if uint16(word)&0xf0ff == '0'<<8|'0' { // a zero before a digit
					return i, k
				}
				if row[st.slot] = term.Term(value)*st.factor + st.offset; data[i+n] == '.' && st.fractions && n <= 8 && isDigit(data[i+n+1]) {
					places, part := leadingDigits(wordAt(data, i+n+1))
					if n += 1 + places; places > 6 {
						return i, k
					}
					row[st.slot] = p.decimal(int64(value)*powersOfTen[places]+int64(part), places)
					if st.auto {
						p.fractions = append(p.fractions, fraction{int32(len(p.rows) - width + st.slot), uint8(places), data[i+n-1]})
					}
				}
			case st.dates:
				var t lattice.Time
				if t, n = p.isoTime(data[i:]); n == 0 {
					return i, k
				}
				row[st.slot] = term.Term(t) + st.offset
			case st.slot < 0 && first == st.after && k > 0: // an empty cell
			case st.words && first > guard && first != p.separator:
				found := stops(word, separators) | word&highBits
				for found == 0 {
					n += 8
					rest := wordAt(data, i+n)
					found = stops(rest, separators) | rest&highBits
				}
				n += bits.TrailingZeros64(found) / 8
				if data[i+n] != st.after || n == 0 || n > maxCell || data[i+n-1] == ' ' {
					return i, k
				}
				if st.slot < 0 {
					break
				}
				letters := letterMarks(word)&below(n) | letterMarks(wordAt(data, i+min(n, 8)))&below(max(n-8, 0))
				if letters == 0 && st.auto && first|0x20 != 'e' {
					return i, k
				}
				p.storeAtom(len(p.rows)-width+st.slot, data[i:i+n])
			default:
				return i, k
			}
			if data[i+n] != st.after {
				return i, k
			}
			i += n + 1
		}
		if p.layout.Annotation != Timeless {
			row[width-1] = row[len(p.names)-1]
			if (lattice.Span{Lo: lattice.Time(row[width-2]), Hi: lattice.Time(row[width-1])}).Empty() {
				return i, k
			}
		}
		i, k = nextLine(data, i-1), 0
		p.rows, p.lastRow, p.rowStart = p.rows[:len(p.rows)+width], p.rowStart, i
		if i == len(data) {
			return i, k
		}
	}
}

// quickDigits is the most digits that plainCells takes: so many are in range on every line.
const quickDigits = 12

// leadingDigits returns the number of digits that word starts with, and their value.
func leadingDigits(word uint64) (n int, value uint64) {
	word ^= '0' * lowBits
	n = bits.TrailingZeros64((word+(0x80-10)*lowBits|word)&highBits) >> 3
	word <<= uint(-8*n) & 63
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return n, word * (10000<<32 + 1) >> 32
}

// letterMarks marks the bytes of ASCII from @ on, but for e and E. Text that has one is nothing like a number.
func letterMarks(word uint64) uint64 {
	return word << 1 & (((word|0x20*lowBits)&^highBits ^ 'e'*lowBits) + 0x7f*lowBits) & highBits
}

// below returns a mask of the first n bytes of a word.
func below(n int) uint64 { return 1<<(8*uint(n)) - 1 }
