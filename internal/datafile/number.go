package datafile

import (
	"bytes"
	"errors"
	"math"
	"strconv"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

var (
	errNotNumber   = errors.New("is not a number")
	errWideInteger = errors.New("is too great for a 64-bit integer; if it is a code, give the column the type :atom")
	errWideFloat   = errors.New("is out of range for a number")
	errComma       = errors.New("has a decimal comma; pass --decimal comma")
)

func isDigit(b byte) bool { return b-'0' <= 9 }

// countDigits returns the number of digits that text starts with.
func countDigits(text []byte) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// exponentSize returns the length of the exponent that text starts with, or 0.
func exponentSize(text []byte) int {
	if len(text) < 2 || text[0]|0x20 != 'e' {
		return 0
	}
	sign := 0
	if text[1] == '+' || text[1] == '-' {
		sign = 1
	}
	if n := countDigits(text[1+sign:]); n > 0 {
		return 1 + sign + n
	}
	return 0
}

// isPlainNumber reports whether text is an integer or a decimal, with no zero
// before another leading digit. An exponent needs a point or a sign to show that
// it is one: 1.5e3 and 1e-05 are numbers, and 12E3 is a code.
func isPlainNumber(text []byte) bool {
	if len(text) > 0 && text[0] == '-' {
		text = text[1:]
	}
	whole := countDigits(text)
	if whole == 0 || whole > 1 && text[0] == '0' {
		return false
	}
	rest := text[whole:]
	if len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]) {
		rest = rest[1+countDigits(rest[1:]):]
		return exponentSize(rest) == len(rest)
	}
	return len(rest) == 0 || exponentSize(rest) == len(rest) && !isDigit(rest[1])
}

// thousandsMarks may stand between groups of three digits, if they are not the decimal mark.
var thousandsMarks = [...]string{",", ".", " ", "'", "\u00a0", "\u202f", "\u2009", "’", "\xa0"}

// appendDigits appends text, a number as people write it with the given decimal
// mark, in the form that strconv reads. It fails if text is no such number.
func appendDigits(out, text []byte, mark byte) (_ []byte, ok bool) {
	if rest, ok := bytes.CutPrefix(text, []byte("−")); ok {
		out, text = append(out, '-'), rest
	} else if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		out, text = append(out, text[0]), text[1:]
	}
	whole := countDigits(text)
	out, text = append(out, text[:whole]...), text[whole:]
	if 0 < whole && whole <= 3 && out[len(out)-whole] != '0' && len(text) > 3 {
		for _, between := range thousandsMarks {
			before := len(text)
			for between[0] != mark && bytes.HasPrefix(text, []byte(between)) && countDigits(text[len(between):]) == 3 {
				out, text = append(out, text[len(between):][:3]...), text[len(between)+3:]
			}
			if len(text) < before {
				break
			}
		}
	}
	places := 0
	if len(text) > 0 && text[0] == mark {
		places = countDigits(text[1:])
		out, text = append(append(out, '.'), text[1:1+places]...), text[1+places:]
	}
	return append(out, text...), whole+places > 0 && exponentSize(text) == len(text)
}

// A numberReader has room for the two readings of a number.
type numberReader struct{ digits [2][]byte }

// readings returns the digits of text with a decimal point and with a decimal comma; nil where it has none.
func (p *numberReader) readings(text []byte) (point, comma []byte) {
	var fitsPoint, fitsComma bool
	if p.digits[0], fitsPoint = appendDigits(p.digits[0][:0], text, '.'); fitsPoint {
		point = p.digits[0]
	}
	if p.digits[1], fitsComma = appendDigits(p.digits[1][:0], text, ','); fitsComma {
		comma = p.digits[1]
	}
	return point, comma
}

// digitsOf returns a cell that must be a number in the form that strconv reads.
func (p *parser) digitsOf(c cell) ([]byte, error) {
	if c.form == jsonNumber || !p.localNumbers && isPlainNumber(c.text) {
		return c.text, nil
	}
	point, comma := p.readings(c.text)
	switch {
	case point == nil && comma == nil:
		return nil, errNotNumber
	case bytes.Equal(point, comma):
		return point, nil
	case p.localNumbers:
		mark, err := p.ask(decimalMark, c, point != nil, comma != nil)
		if mark == decimalComma {
			return comma, err
		}
		return point, err
	case point == nil:
		return nil, errComma
	case bytes.ContainsRune(c.text, ','):
		// Only 1,250.5 or 1,250,000 can show that 3,400 is not a decimal.
		_, err := p.ask(decimalMark, c, true, comma != nil)
		return point, err
	}
	return point, nil
}

// storeIfNumber stores a cell of a column with no declared type, if it is a number.
func (p *parser) storeIfNumber(place int, c cell) (bool, error) {
	switch {
	case c.form == jsonNumber:
	case c.form != bareCell && c.form != quotedCell:
		return false, nil
	case !isPlainNumber(c.text) && (!p.localNumbers || !p.isLocalNumber(c.text)):
		return false, nil
	}
	digits, err := p.digitsOf(c)
	if err != nil {
		if p.conventions[decimalMark].line == 0 {
			return false, nil // by the flag, the cell is text
		}
		return false, err
	}
	if _, places, ok := shortDecimal(digits); ok && places > 0 {
		p.fractions = append(p.fractions, fraction{int32(place), uint8(places), digits[len(digits)-1]})
	}
	return true, p.storeDigits(place, digits)
}

// isLocalNumber reports whether text would be a plain number but for its marks.
// Groups need decimals after them or a typographer's space between them, since
// 10.100.200.250 and 555 123 are codes.
func (p *numberReader) isLocalNumber(text []byte) bool {
	if len(text) == 0 || !isDigit(text[0]) && text[0] != '-' {
		return false
	}
	point, comma := p.readings(text)
	typeset := !isASCII(text)
	return isPlainNumber(point) && (typeset || bytes.ContainsRune(point, '.')) || isPlainNumber(comma) && bytes.ContainsRune(comma, '.')
}

// looksLikeNumber reports whether a person would take text, which is not a plain number, for a number.
func (p *parser) looksLikeNumber(text []byte) bool {
	if first := text[0]; first|0x20-'a' < 26 || first == '+' && countDigits(text[1:]) > 6 { // a word, or a telephone
		return false
	}
	point, comma := p.readings(bytes.Trim(text, " ()-%$€£"))
	return (point != nil || comma != nil) && !bytes.ContainsAny(text, "eE")
}

// infinity returns the sign of the infinity that text spells, or 0.
func infinity(text []byte) lattice.Time {
	sign := lattice.Time(1)
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		if text[0] == '-' {
			sign = -1
		}
		text = text[1:]
	}
	if isOneOf(text, "inf", "infinity", "∞") {
		return sign
	}
	return 0
}

func isOneOf(text []byte, words ...string) bool {
	for _, word := range words {
		if len(text) == len(word) && bytes.EqualFold(text, []byte(word)) {
			return true
		}
	}
	return false
}

// storeNumber stores a cell of a column that is declared to hold numbers.
func (p *parser) storeNumber(place int, c cell) error {
	c.text = bytes.TrimSpace(unguard(c.text))
	if sign := infinity(c.text); sign != 0 {
		p.rows[place] = p.narrow.Distance(sign * lattice.Inf)
		return nil
	}
	digits, err := p.digitsOf(c)
	if err != nil {
		return err
	}
	return p.storeDigits(place, digits)
}

// shortDecimal returns digits as value/10^places, if a float64 holds both exactly.
func shortDecimal(digits []byte) (value int64, places int, ok bool) {
	text, negative := bytes.CutPrefix(digits, []byte("-"))
	if len(text) > 15 {
		return 0, 0, false
	}
	for i, b := range text {
		switch {
		case isDigit(b):
			value = value*10 + int64(b-'0')
		case b == '.':
			places = len(text) - i - 1
		default:
			return 0, 0, false
		}
	}
	if negative {
		value = -value
	}
	return value, places, true
}

// storeDigits stores a number that is in the form that strconv reads.
func (p *parser) storeDigits(place int, digits []byte) error {
	if value, places, ok := shortDecimal(digits); ok {
		p.rows[place] = p.decimal(value, places)
		return nil
	}
	text := string(digits)
	f, err := strconv.ParseFloat(text, 64)
	mantissa, _, _ := bytes.Cut(bytes.ToLower(digits), []byte("e"))
	if !bytes.ContainsAny(digits, ".eE") {
		if _, err := strconv.ParseInt(text, 10, 64); err != nil {
			return errWideInteger
		}
	} else if err != nil || f == 0 && bytes.ContainsAny(mantissa, "123456789") {
		return errWideFloat
	}
	if size := math.Abs(f); 1e-30 < size && size < 1e18 {
		p.rows[place], _ = p.narrow.ParseNumber(text)
	} else {
		p.wide = append(p.wide, wideNumber{place, text})
	}
	return nil
}

var powersOfTen = [...]int64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14}

// decimal returns the number that shortDecimal has read.
func (p *parser) decimal(value int64, places int) term.Term {
	if places == 0 {
		return term.Small(value)
	} else if t, ok := shortTicks(p.scale, value, places); ok {
		return p.narrow.Distance(t)
	}
	return p.narrow.Float(float64(value) / float64(powersOfTen[places]))
}

// shortTicks returns value/10^places in ticks, where that is plainly exact and in range.
func shortTicks(scale lattice.Scale, value int64, places int) (lattice.Time, bool) {
	if !scale.IsDense() {
		return lattice.Time(value), places == 0
	}
	if places > 6 || value <= -1e12 || value >= 1e12 {
		return 0, false
	}
	return lattice.Time(2 * value * powersOfTen[6-places]), true
}
