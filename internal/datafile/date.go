package datafile

import (
	"bytes"
	"errors"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/taclp/taclpc/lattice"
)

var (
	errNotDate    = errors.New("is not a date in a known spelling, such as 2024-03-01 or 1 Mar 2024")
	errNoSuchDate = errors.New("is not a date of the calendar")
	errShortYear  = errors.New("has a year of two digits, which does not tell the century; save the dates as 2024-03-01")
	errSerial     = errors.New("is a number, not a date; the option epoch(s) or epoch(ms) reads Unix times, and a spreadsheet's serial numbers must be saved as dates")
)

// unknown stands for the month or the day that a vague date lacks.
const unknown = -1

// A date is a day of the Gregorian calendar, or a try at one.
type date struct{ year, month, day int64 }

func (d date) exists() bool {
	return 1 <= d.month && d.month <= 12 && 1 <= d.day && d.day <= lattice.DaysIn(d.year, d.month)
}

// bound returns the first or the last day that a vague date may be.
func (d date) bound(latest bool) date {
	if d.month == unknown {
		if d.month = 1; latest {
			d.month = 12
		}
	}
	if d.day == unknown {
		if d.day = 1; latest {
			d.day = lattice.DaysIn(d.year, d.month)
		}
	}
	return d
}

// A scanner reads a date or a time from left to right.
type scanner struct{ rest []byte }

// skip passes over the first of the words that the text goes on with, in any letter case.
func (s *scanner) skip(words ...string) bool {
	for _, word := range words {
		if n := len(word); n <= len(s.rest) && s.rest[0]|0x20 == word[0]|0x20 && isOneOf(s.rest[:n], word) {
			s.rest = s.rest[n:]
			return true
		}
	}
	return false
}

func (s *scanner) skipSpaces() {
	for s.skip(" ", "\u00a0", "\u202f") {
	}
}

// number reads up to most digits, and returns how many there were.
func (s *scanner) number(most int) (value int64, digits int) {
	digits = min(countDigits(s.rest), most)
	for _, b := range s.rest[:digits] {
		value = value*10 + int64(b-'0')
	}
	s.rest = s.rest[digits:]
	return value, digits
}

// name reads one of the names, or three or more of its first letters, and returns its number from 1.
func (s *scanner) name(names []string) int64 {
	n := 0
	for n < len(s.rest) && s.rest[n]|0x20-'a' < 26 {
		n++
	}
	for i, name := range names {
		if 3 <= n && n <= len(name) && isOneOf(s.rest[:n], name[:n]) {
			s.rest = s.rest[n:]
			return int64(i + 1)
		}
	}
	return 0
}

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

// A part is a year, a month or a day, before it is known which.
type part struct {
	value  int64
	digits int // 0 for the name of a month
}

func (p part) isYear() bool { return p.digits >= 3 }

// dateParts are the parts of a date in the order written.
type dateParts struct {
	parts    [3]part
	count    int
	negative bool // the year is
	dotted   bool
}

func (s *scanner) part() (part, bool) {
	if value, digits := s.number(18); digits > 0 {
		s.skip("st", "nd", "rd", "th")
		if value == 0 && digits == 2 {
			value = unknown
		}
		return part{value, digits}, true
	}
	if s.skip("##", "??", "XX") {
		return part{unknown, 2}, true
	}
	month := s.name(months)
	return part{value: month}, month != 0
}

// scanDate reads up to three parts, and leaves what follows them.
func scanDate(s *scanner) (d dateParts, ok bool) {
	if s.name(weekdays) != 0 {
		s.rest = bytes.TrimLeft(s.rest, ".,")
		s.skipSpaces()
	}
	if day, ok := s.countedDate(); ok {
		return dateParts{parts: [3]part{{day.year, 4}, {day.month, 2}, {day.day, 2}}, count: 3}, true
	}
	d.negative = s.skip("-")
	if n := countDigits(s.rest); !d.negative && (n == 8 && !bytes.HasPrefix(s.rest[n:], []byte("-")) || n == 14) {
		for i, digits := range [...]int{4, 2, 2} { // 20240301
			d.parts[i].value, d.parts[i].digits = s.number(digits)
		}
		d.count = 3
		return d, true
	}
	for d.count < len(d.parts) && len(s.rest) > 0 {
		if d.count > 0 {
			d.dotted = s.skip(".") || d.dotted
			s.skip("-", "/", ",")
			s.skipSpaces()
		}
		if d.parts[d.count], ok = s.part(); !ok {
			return d, false
		}
		d.count++
		s.skip("年", "月", "日")
	}
	return d, d.count > 0
}

// arrange returns the date that the parts spell with the day first, and the one
// with the month first. They are the same unless the spelling leaves the order open.
func (d dateParts) arrange() (dayFirst, monthFirst date, err error) {
	a, b, c := d.parts[0], d.parts[1], d.parts[2]
	none := part{unknown, 2}
	var year, month, day part
	switch {
	case d.count == 1 && a.digits > 4, d.count == 2 && d.dotted && a.isYear():
		return date{}, date{}, errSerial
	case d.count == 1:
		year, month, day = a, none, none
	case d.count == 2 && a.isYear():
		year, month, day = a, b, none
	case d.count == 2:
		year, month, day = b, a, none
	case a.isYear():
		year, month, day = a, b, c
	case !c.isYear():
		return date{}, date{}, errShortYear
	case a.digits == 0:
		year, month, day = c, a, b
	default:
		year, month, day = c, b, a
	}
	if !year.isYear() || month.isYear() || day.isYear() || day.digits == 0 || !a.isYear() && (d.negative || year.digits != 4) || year.digits > 8 {
		return date{}, date{}, errNotDate
	}
	if d.negative {
		year.value = -year.value
	}
	dayFirst = date{year.value, month.value, day.value}
	if d.count < 3 || a.isYear() || month.digits == 0 {
		return dayFirst, dayFirst, nil
	}
	if (month.value == unknown) != (day.value == unknown) {
		// Of ??/03/1815 and 03/??/1815 alike, the part that is known is the month.
		dayFirst = date{year.value, max(month.value, day.value), unknown}
		return dayFirst, dayFirst, nil
	}
	return dayFirst, date{year.value, day.value, month.value}, nil
}

// countedDate reads the dates of ISO 8601 that count weeks or days: 2024-W09-5, 2024W095 and 2024-061.
func (s *scanner) countedDate() (date, bool) {
	ahead := *s
	year, digits := ahead.number(4)
	hyphen, first := ahead.skip("-"), lattice.Day(year, 1, 1)
	var day, owner int64 // the day whose year it must be
	switch {
	case digits != 4:
		return date{}, false
	case ahead.skip("W"):
		week, weekDigits := ahead.number(2)
		ahead.skip("-")
		weekday, _ := ahead.number(1)
		if weekDigits != 2 || weekday < 1 || weekday > 7 {
			return date{}, false
		}
		_, sinceThursday := floorDivide(first-1, 7) // 1970 began on one
		owner = first - 1 - sinceThursday + 7*week
		day = owner + weekday - 4
	case hyphen && countDigits(ahead.rest) == 3:
		day, _ = ahead.number(3)
		day += first - 1
		owner = day
	default:
		return date{}, false
	}
	if *s = ahead; owner < first || owner >= lattice.Day(year+1, 1, 1) {
		return date{year, 13, 1}, true
	}
	y, m, d := time.Unix(day*secondsInDay, 0).UTC().Date()
	return date{int64(y), int64(m), int64(d)}, true
}

var yearLast = pattern(`^((?:[A-Za-z]{3} +){2}\d\d?)( \d\d:\d\d:\d\d.*)( \d{4})$`)

// yearFirst puts the year before the time in Fri Mar 1 10:30:00 UTC 2024, as C, Java and date print it.
func yearFirst(text []byte) []byte {
	if len(text) == 0 || isDigit(text[0]) {
		return text
	}
	return yearLast().ReplaceAll(text, []byte("$1$3$2"))
}

var dotNetSyntax = pattern(`^/Date\((-?\d+)(?:[+-]\d{4})?\)/$`)

// dotNetDate returns the milliseconds from 1970 in /Date(1709289000000)/.
func dotNetDate(text []byte) ([]byte, bool) {
	if !bytes.HasPrefix(text, []byte("/")) {
		return nil, false
	}
	if m := dotNetSyntax().FindSubmatch(text); m != nil {
		return m[1], true
	}
	return nil, false
}

// pattern compiles an expression when it is first needed, and not at the start of every job.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
