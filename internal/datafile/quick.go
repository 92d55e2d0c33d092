package datafile

import (
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A step says what quickRows does with one cell of each row.
type step struct {
	slot int  // -1 for a column that is not read
	text bool // a word is an atom
	// A short integer n is stored as n*factor+offset, unless factor is 0.
	factor, offset runtime.Term
	auto           bool
}

// planSteps prepares quickRows, unless a column is read twice.
func (s *schema) planSteps() {
	steps := slices.Repeat([]step{{slot: -1}}, max(s.named, s.padded))
	if s.padded > s.named {
		return
	}
	for slot, place := range s.places {
		if steps[place].slot >= 0 {
			return
		}
		steps[place] = s.stepFor(slot)
	}
	s.steps = steps
}

func (s *schema) stepFor(slot int) step {
	st, arity := step{slot: slot}, len(s.layout.Columns)
	if slot < arity {
		kind := s.layout.Columns[slot].Type
		st.text, st.auto = kind == Auto || kind == Atom, kind == Auto
		if kind == Auto || kind == Number || kind == Time && !s.scale.IsCalendar() {
			st.factor, st.offset = runtime.Small(1)-runtime.Small(0), runtime.Small(0)
		}
		return st
	}
	if !s.scale.IsCalendar() {
		st.factor = runtime.Term(s.scale.Unit())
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

// leadingDigits returns the number of digits that word starts with, and their value.
func leadingDigits(word uint64) (n int, value uint64) {
	word ^= '0' * lowBits
	n = bits.TrailingZeros64((word+(0x80-10)*lowBits|word)&highBits) / 8
	word <<= uint(64-8*n) & 63
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return n, word * (10000<<32 + 1) >> 32
}

// quickDigits is the most digits that quickRows takes: so many are in range on every line.
const quickDigits = 12

// quickRows parses rows from i on while they are plainly good, and returns the
// offset of the first that is not. It is only a short cut: each row gives what
// separatedRow would.
func (p *parser) quickRows(i int) int {
	width := p.layout.width()
	for i < len(p.data) {
		base := len(p.rows)
		p.rows = slices.Grow(p.rows, width)[:base+width]
		next := p.quickRow(i, base)
		if next >= 0 && p.layout.Annotation != Timeless {
			if p.layout.Annotation == At {
				p.rows[base+width-1] = p.rows[base+width-2]
			}
			if (lattice.Span{Lo: lattice.Time(p.rows[base+width-2]), Hi: lattice.Time(p.rows[base+width-1])}).Empty() {
				next = -1
			}
		}
		if next < 0 {
			p.takeBack(base, i)
			break
		}
		p.lastRow, i = i, next
	}
	return i
}

// quickRow reads the row at i into the one at base, and returns the offset of the next or -1.
func (p *parser) quickRow(i, base int) int {
	data, separator, steps := p.data, p.separator, p.steps
	row := p.rows[base:]
	for k := range steps {
		st := &steps[k]
		word := wordAt(data, i)
		first, end := byte(word), -1
		switch {
		case first-'0' <= 9 && st.factor != 0:
			n, value := leadingDigits(word)
			for end = i + n; data[end]-'0' <= 9 && end-i < quickDigits; end++ {
				value = value*10 + uint64(data[end]-'0')
			}
			if after := data[end]; after != separator && !isLineEnd(after) || first == '0' && n > 1 {
				end = -1
				break
			}
			row[st.slot] = runtime.Term(value)*st.factor + st.offset
			if st.auto {
				p.seen[st.slot].number = true
			}
		case first|0x20-'a' < 26 && st.text && (!st.auto || p.seen[st.slot].text.form != absent):
			end = cellEnd(data, i, separator)
			name := data[i:end]
			if data[end-1] <= ' ' || len(name) > maxCell || !p.ascii && !isASCII(name) {
				end = -1
				break
			}
			p.atoms, p.atomPlaces = append(p.atoms, name), append(p.atomPlaces, int32(base+st.slot))
		case first > '"' && first != separator && st.slot < 0:
			end = cellEnd(data, i, separator)
		}
		if end < 0 {
			c, after, f := p.cell(i)
			// A row that starts with an empty cell may be blank.
			if f != nil || k == 0 && len(c.text) == 0 || st.slot >= 0 && p.store(base, st.slot, c) != nil {
				return -1
			}
			end = after
		}
		if (data[end] == separator) == (k == len(steps)-1) {
			return -1
		}
		i = end + 1
	}
	return nextLine(data, i-1)
}
