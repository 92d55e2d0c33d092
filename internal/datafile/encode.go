package datafile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"strconv"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

var errLongRow = errors.New("a row of the output is longer than the limit of 64 MiB")

// encode sets e.text to the text of rows, or sets e.err.
func (e *encoder) encode(rows []term.Term) {
	text, width, arity := e.text[:0], e.layout.width(), len(e.layout.Columns)
	isJSON, separator := e.format == JSONL, e.separator
	// On the commonest line, an end is its number but for the layout's bracket.
	plainEnds := e.line.Scale == lattice.Discrete && !e.line.Clock && !e.layout.OneCell && e.isPlain
	plainWords := !isJSON
	var shifts [2]term.Term
	if e.layout.Annotation != At && e.layout.OpenStart {
		shifts[0] = -1
	}
	if e.layout.OpenEnd {
		shifts[1] = 1
	}
	for n := 0; len(rows) > 0; n, rows = n+1, rows[width:] {
		const ahead = 64
		if n%ahead == 0 {
			e.touched += e.symbols.Fetch(rows[:min(len(rows), ahead*width)])
		}
		start := len(text)
		if isJSON {
			text = append(text, '{')
		}
		for slot, t := range rows[:len(e.names)] {
			if isJSON {
				text = append(text, e.keys[slot]...)
			}
			switch {
			case slot >= arity && plainEnds && -1e18 < t && t < 1e18:
				text = appendInt(text, int64(t+shifts[slot-arity]))
			case slot >= arity && e.layout.OneCell:
				text = e.appendPeriod(text, spanOf(rows[:width]))
			case slot >= arity:
				text = e.appendEnd(text, lattice.Time(t), slot > arity)
			case t.IsSmall() && e.layout.Columns[slot].Type != Time && e.isPlain:
				text = appendInt(text, t.Small())
			case t.IsAtom() && plainWords && e.layout.Columns[slot].Type <= Atom && !e.layout.Columns[slot].Optional:
				if name := e.symbols.Name(t); isPlainWord(name, separator) {
					text = append(text, name...)
				} else {
					text = e.appendText(text, name, &e.layout.Columns[slot])
				}
			default:
				text = e.appendValue(text, t, &e.layout.Columns[slot])
			}
			text = append(text, separator)
		}
		switch size := len(text) - start; {
		case size > maxLine:
			e.err = errLongRow
		case isJSON:
			text = append(text[:len(text)-1], '}', 0)
		case size == len(e.names):
			// Quotes tell a fact with nothing to show from an empty row.
			text = append(text, separator, separator)
			text[start], text[start+1] = '"', '"'
		}
		text[len(text)-1] = '\n'
	}
	e.text = text
}

// isPlainWord reports whether name is nothing like a number, and needs no quotes or guard.
func isPlainWord(name []byte, separator byte) bool {
	n := len(name)
	if n == 0 || n >= maxCell || cap(name) < (n+7)&^7 || name[n-1] == ' ' {
		return false
	}
	var odd, letters uint64
	for i := 0; i < n; i += 8 {
		word := wordAt(name, i)
		quotes, semicolons, separators := word^'"'*lowBits, word^';'*lowBits, word^uint64(separator)*lowBits
		marks := (word-' '*lowBits)&^word | (quotes-lowBits)&^quotes | (semicolons-lowBits)&^semicolons | (separators-lowBits)&^separators
		odd, letters = odd|marks&below(n-i), letters|letterMarks(word)&^word&below(n-i)
	}
	return odd&highBits == 0 && (name[0] >= 'A' || isDigit(name[0]) && letters != 0)
}

// appendInt is strconv.AppendInt, with eight digits worked out at once.
func appendInt(text []byte, n int64) []byte {
	if uint64(n) >= 1e8 {
		return strconv.AppendInt(text, n, 10)
	}
	word := uint64(n)/1e4 | uint64(n)%1e4<<32
	high := word * 10486 >> 20 & 0x0000007f0000007f // each half over 100
	word = high | (word-100*high)<<16
	high = word * 103 >> 10 & 0x000f000f000f000f // each quarter over 10
	word = high | (word-10*high)<<8
	zeros := bits.TrailingZeros64(word|1<<56) / 8
	text = binary.LittleEndian.AppendUint64(text, (word|'0'*lowBits)>>(8*zeros&63))
	return text[:len(text)-zeros]
}

func (e *encoder) appendValue(text []byte, t term.Term, column *Column) []byte {
	isText := column.Type == Auto || column.Type == Atom
	switch {
	case column.Optional && e.isNull(t) && e.format == JSONL:
		return append(text, "null"...)
	case column.Optional && e.isNull(t):
		return text
	case t.IsAtom() && isText:
		return e.appendText(text, e.symbols.Name(t), column)
	case (t == term.Inf || t == term.NegInf) && e.format == JSONL:
		return e.appendJSONString(text, e.symbols.Name(t))
	case t == term.Inf || t == term.NegInf: // like any negative number, -inf has no guard
		return append(text, e.symbols.Name(t)...)
	case column.Type == Time:
		if ticks, err := e.symbols.Ticks(t); err == nil && t.IsInstant() == e.line.Scale.IsCalendar() {
			return e.appendTime(text, ticks, "", "")
		}
	case e.symbols.IsNumber(t):
		e.scratch = e.symbols.AppendNumber(e.scratch[:0], t)
		if e.isPlain || column.Type == Atom && !column.Optional {
			return append(text, e.scratch...)
		}
		return e.appendSpelled(text, column.Optional || column.Type == Number)
	case isText:
		return e.appendText(text, e.print(t), column)
	}
	if e.err == nil {
		e.err = e.misfit(t, column)
	}
	return text
}

// misfit returns the error for a value that is not of its column's type.
func (e *encoder) misfit(t term.Term, column *Column) error {
	if e.isNull(t) {
		return fmt.Errorf("column %s: null %w", column.Name, errMissing(column))
	}
	return fmt.Errorf("column %s: %s is not a %s", column.Name, quoted(e.print(t)), typeNames[column.Type])
}

// print returns t as writeq does.
func (e *encoder) print(t term.Term) []byte {
	defer func() {
		// The runtime throws at a term that is too deep, and nothing above this goroutine would catch it.
		if thrown := recover(); thrown != nil {
			e.err = fmt.Errorf("a value of the output is nested too deeply to write (%T)", thrown)
		}
	}()
	e.scratch = e.printer().AppendTerm(e.scratch[:0], t)
	return e.scratch
}

func (e *encoder) appendText(text, name []byte, column *Column) []byte {
	switch {
	case len(name) >= maxCell:
		e.err = fmt.Errorf("column %s: %s %w", column.Name, quoted(name), errLongForCell)
		return text
	case e.format == JSONL:
		return e.appendJSONString(text, name)
	case column.Optional && e.layout.Options.looksMissing(name):
		return e.appendCell(text, name, true, false)
	case column.Type == Auto && (e.separator == ';' || e.conventions[decimalMark].answer != unsettled) && !isPlainNumber(name) && e.isLocalNumber(name):
		e.err = fmt.Errorf("column %s: the atom %s would be read back as a number; give the column the type :atom", column.Name, quoted(name))
		return text
	case len(name) > 0 && name[0] >= 'A' && name[len(name)-1] != ' ' && !e.hasSpecial(name):
		return append(text, name...)
	}
	// A column of atoms needs no guard to keep 12345 from being a number.
	return e.appendCell(text, name, needsGuard(name) && (column.Type != Atom || !isPlainNumber(name)), false)
}

// appendEnd appends the start or the end of a period.
func (e *encoder) appendEnd(text []byte, t lattice.Time, isEnd bool) []byte {
	switch {
	case !t.Finite() && e.format == JSONL:
		return append(text, "null"...)
	case !t.Finite():
		return text
	}
	t, before, after := e.writtenEnd(t, isEnd)
	return e.appendTime(text, t, before, after)
}

// writtenEnd returns the time that stands for an end. Where the layout's bracket cannot express it, it has its own.
func (s *style) writtenEnd(t lattice.Time, isEnd bool) (_ lattice.Time, before, after string) {
	if s.layout.Annotation == At || !t.Finite() {
		return t, "", ""
	}
	scale, wanted, outside := s.line.Scale, s.layout.OpenStart, t-1
	if isEnd {
		wanted, outside = s.layout.OpenEnd, t+1
	}
	open := scale.IsOpen(t) || !scale.IsDense() && wanted && scale.InRange(outside)
	if open {
		t = outside
	}
	switch {
	case open == wanted:
		return t, "", ""
	case isEnd && open:
		return t, "", ")"
	case isEnd:
		return t, "", "]"
	case open:
		return t, "(", ""
	}
	return t, "[", ""
}

func (e *encoder) appendTime(text []byte, t lattice.Time, before, after string) []byte {
	e.scratch = append(e.spellTime(append(e.scratch[:0], before...), t), after...)
	return e.appendSpelled(text, true)
}

// appendSpelled appends the number or the time in e.scratch.
func (e *encoder) appendSpelled(text []byte, heedsMarks bool) []byte {
	isNumber := isPlainNumber(e.scratch)
	if e.format == JSONL && !isNumber {
		return e.appendJSONString(text, e.scratch)
	}
	guarded := !isNumber && e.scratch[0] == '-'
	if e.isPlain && !guarded {
		return append(text, e.scratch...)
	}
	if i := bytes.IndexByte(e.scratch, '.'); isNumber && i >= 0 && e.format != JSONL && e.conventions[decimalMark].answer == decimalComma {
		e.scratch[i] = ','
	}
	if heedsMarks && e.layout.Options.names(e.scratch) {
		e.err = errMarked(e.scratch)
	}
	return e.appendCell(text, e.scratch, guarded, false)
}

// appendPeriod appends a period as one cell, as PostgreSQL writes ranges.
func (e *encoder) appendPeriod(text []byte, s lattice.Span) []byte {
	e.scratch = e.spellPeriod(e.scratch[:0], s)
	if e.format == JSONL {
		return e.appendJSONString(text, e.scratch)
	}
	return e.appendCell(text, e.scratch, false, false)
}
