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
			steps[place].factor = 0 // a mark may be a number
		}
	}
	s.plan = steps
}

func (s *schema) stepFor(slot int) step {
	st, arity := step{slot: slot}, len(s.layout.Columns)
	if slot < arity {
		kind := s.layout.Columns[slot].Type
		st.text, st.auto = kind <= Atom && !s.layout.Columns[slot].Optional, kind == Auto
		if kind == Auto || kind == Number || kind == Time && !s.scale.IsCalendar() {
			st.factor, st.offset = term.Small(1)-term.Small(0), term.Small(0)
		}
		return st
	}
	if !s.scale.IsCalendar() {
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
	rows, names := min(int(p.lines), len(p.data)/p.fewest)+1, 0
	p.steps = append(p.steps[:0], p.plan...)
	for k := range p.steps {
		if p.steps[k].after = p.separator; p.steps[k].text {
			names++
		}
	}
	p.steps[len(p.steps)-1].after = p.data[len(p.data)-1]
	if bytes.HasSuffix(p.data, []byte("\r\n")) {
		p.steps[len(p.steps)-1].after = '\r'
	}
	p.rows, p.packed = slices.Grow(p.rows, rows*p.layout.width()), slices.Grow(p.packed, rows*names)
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
// cells are short integers and words. It returns the offset and the step that
// it cannot take, which is past the last if the row's period is empty.
//
// Nearly all the time of reading a clean file is spent here. It calls nothing,
// so that its variables stay in registers.
func (p *parser) plainCells(i, k int) (int, int) {
	data, steps, width := p.data, p.steps, p.layout.width()
	for {
		row := p.rows[len(p.rows)-width:]
		for ; k < len(steps); k++ {
			st, word := &steps[k], wordAt(data, i)
			first := byte(word)
			if isDigit(first) && st.digits {
				n, value := leadingDigits(word)
				for ; 8 <= n && n < quickDigits && isDigit(data[i+n]); n++ {
					value = value*10 + uint64(data[i+n]-'0')
				}
				if data[i+n] != st.after || uint16(word)&0xf0ff == '0'<<8|'0' { // or a zero before a digit
					return i, k
				}
				row[st.slot] = term.Term(value)*st.factor + st.offset
				i += n + 1
				continue
			}
			if !st.words || first|0x20-'a' >= 26 && (st.slot >= 0 || first <= '"' || first == p.separator) {
				return i, k
			}
			n := 0
			for rest := word; ; rest = wordAt(data, i+n) {
				found := stops(rest, uint64(p.separator)*lowBits) | rest&highBits
				if n += bits.TrailingZeros64(found) / 8; found != 0 {
					break
				}
			}
			if data[i+n] != st.after || n > maxCell || data[i+n-1] == ' ' {
				return i, k
			}
			if st.slot >= 0 {
				row[st.slot] = packName(word, i, n)
				p.packed = p.packed[:len(p.packed)+1]
				p.packed[len(p.packed)-1] = int32(len(p.rows) - width + st.slot)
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
