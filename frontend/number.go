package frontend

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

func isDigit(c byte) bool { return c-'0' < 10 }

// digitValue returns the value of c as a digit, or 36 if it is none.
func digitValue(c byte) int {
	switch {
	case isDigit(c):
		return int(c - '0')
	case (c|0x20)-'a' < 26:
		return int((c|0x20)-'a') + 10
	}
	return 36
}

func skipDigits(text string, i, base int) int {
	for i < len(text) && digitValue(text[i]) < base {
		i++
	}
	return i
}

// radix returns the base that the letter of 0x, 0o or 0b stands for, or 0.
func radix(letter byte) int {
	switch letter {
	case 'x':
		return 16
	case 'o':
		return 8
	case 'b':
		return 2
	}
	return 0
}

// fits reports whether the text at i has the given shape, in which 9 is any
// digit, and has no further digit after it.
func fits(text string, i int, shape string) bool {
	for j := range len(shape) {
		if c := byteAt(text, i+j); c != shape[j] && (shape[j] != '9' || !isDigit(c)) {
			return false
		}
	}
	return !isDigit(byteAt(text, i+len(shape)))
}

// skipFraction skips a point and the digits after it, if there are any.
func skipFraction(text string, i int) int {
	if byteAt(text, i) == '.' && isDigit(byteAt(text, i+1)) {
		return skipDigits(text, i+1, 10)
	}
	return i
}

// skipDecimal skips what may follow the whole part of a decimal: its fraction and its exponent.
func skipDecimal(text string, i int) int {
	i = skipFraction(text, i)
	if byteAt(text, i)|0x20 != 'e' {
		return i
	}
	digits := i + 1
	if c := byteAt(text, digits); c == '+' || c == '-' {
		digits++
	}
	if end := skipDigits(text, digits, 10); end > digits {
		return end
	}
	return i
}

// measureNumber returns the kind and the end of the literal that starts with the digit at i.
//
//	number  = "0'" character | "0x" hex+ | "0o" octal+ | "0b" binary+
//	        | date [ "T" time ] | digit+ ":" digit digit | decimal [ unit ]
//	decimal = digit+ [ "." digit+ ] [ ( "e" | "E" ) [ "+" | "-" ] digit+ ]
//	unit    = "s" | "min" | "h" | "d" | "w" | "mo" | "y"
func measureNumber(text string, i int) (Kind, int) {
	whole := skipDigits(text, i, 10)
	next := byteAt(text, whole)
	switch zero := text[i:whole] == "0"; {
	case zero && next == '\'':
		return Int, skipCharacter(text, whole+1)
	case zero && digitValue(byteAt(text, whole+1)) < radix(next):
		return Int, skipDigits(text, whole+1, radix(next))
	case next == '-' && fits(text, i, "9999-99-99"):
		return measureTimeOfDay(text, i+len("9999-99-99"))
	case next == ':' && fits(text, whole, ":99") && skipFraction(text, whole+3) == whole+3:
		return Clock, whole + 3
	}
	end := skipDecimal(text, whole)
	switch unit := skipWord(text, end); text[end:unit] {
	case "s", "min", "h", "d", "w", "mo", "y":
		return Duration, unit
	}
	if end > whole {
		return Float, end
	}
	return Int, end
}

// skipCharacter skips the character of a 0'c literal.
func skipCharacter(text string, i int) int {
	switch {
	case byteAt(text, i) == '\\':
		return skipEscape(text, i)
	case strings.HasPrefix(text[i:], "''"):
		return i + 2
	case byteAt(text, i) == '\n', byteAt(text, i) == '\r':
		return i
	}
	_, size := utf8.DecodeRuneInString(text[i:])
	return i + size
}

// measureTimeOfDay goes on from the end of a date, at i.
//
//	time = hh ":" mm [ ":" ss [ "." digit+ ] ] [ "Z" | ( "+" | "-" ) hh [ [ ":" ] mm ] ]
func measureTimeOfDay(text string, i int) (Kind, int) {
	if !fits(text, i, "T99:99") {
		return Date, i
	}
	if i += len("T99:99"); fits(text, i, ":99") {
		i = skipFraction(text, i+len(":99"))
	}
	switch byteAt(text, i) {
	case 'Z':
		return DateTime, i + 1
	case '+', '-':
		// The 12 of +12h is no offset, nor is the year of a date that is subtracted.
		kind, end := Kind(0), i
		if fits(text, i+1, "99:99") || fits(text, i+1, "99") || fits(text, i+1, "9999") && !fits(text, i+1, "9999-99-99") {
			kind, end = measureNumber(text, i+1)
		}
		if kind == Int || kind == Clock {
			return DateTime, end
		}
	}
	return DateTime, i
}

// setNumber gives t, whose Kind and Pos are set, the value of its text, which
// may start with a minus sign. A duration keeps the argument that t already has.
func setNumber(t *Term, text string) (err error) {
	switch t.Kind {
	case Int:
		t.Int, err = integerValue(text)
	case Float:
		t.Name = text
		if t.Float, err = strconv.ParseFloat(text, 64); err != nil {
			return fmt.Errorf("the number %s is out of range for a float", cite(text))
		}
	case Clock:
		t.Int, err = clockValue(text)
	case Duration:
		digits := strings.TrimRight(text, "sminhdwoy")
		t.Name = text[len(digits):]
		if len(t.Args) == 0 {
			t.Args = []*Term{{}}
		}
		amount := t.Args[0]
		*amount = Term{Kind: Int, Pos: t.Pos}
		amount.Pos.End -= int32(len(t.Name))
		if strings.ContainsAny(digits, ".eE") {
			amount.Kind = Float
		}
		return setNumber(amount, digits)
	default:
		t.Name = text
	}
	return err
}

func integerValue(text string) (int64, error) {
	digits, negative := strings.CutPrefix(text, "-")
	base, sign, limit := 10, int64(1), uint64(math.MaxInt64)
	if negative {
		sign, limit = -1, limit+1
	}
	if character, ok := strings.CutPrefix(digits, "0'"); ok {
		r, err := characterValue(character)
		return sign * int64(r), err
	}
	if b := radix(byteAt(digits, 1)); b != 0 {
		base, digits = b, digits[2:]
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if err != nil || n > limit {
		return 0, fmt.Errorf("the integer %s is out of range: it overflows 64 bits", cite(text))
	}
	return sign * int64(n), nil
}

func characterValue(text string) (rune, error) {
	switch {
	case text == "" || strings.HasSuffix(text, "\n"):
		return 0, errors.New("expected a character after `0'`")
	case text[0] == '\\':
		return unescape(text)
	}
	r, _ := utf8.DecodeRuneInString(text)
	return r, nil
}

func clockValue(text string) (int64, error) {
	digits, negative := strings.CutPrefix(text, "-")
	colon := len(digits) - len(":99")
	minutes := int64(digitValue(digits[colon+1])*10 + digitValue(digits[colon+2]))
	hours, err := strconv.ParseInt(digits[:colon], 10, 64)
	if err != nil || hours > (math.MaxInt64-minutes)/60 {
		return 0, fmt.Errorf("the time %s is out of range: it overflows 64 bits", cite(text))
	}
	if negative {
		return -(hours*60 + minutes), nil
	}
	return hours*60 + minutes, nil
}
