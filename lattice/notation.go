package lattice

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A Line is a program's time line, with the notation of its times.
type Line struct {
	Scale  Scale
	Bounds Span
	Clock  bool   // times are written h:mm
	Zone   string // of a datetime without an offset; UTC if empty
	// ZoneRules are the zone's, as a TZif file has them. A program carries them, so that no machine's own matter.
	ZoneRules string
	LocalTime bool // datetimes are written with the zone's offset, and not in UTC
}

// The reasons why a number is not a time.
var (
	ErrRange   = errors.New("is out of range for the time line")
	ErrTooFine = errors.New("is finer than the time line")
)

const secondsInDay = 86400

// ParseDecimal reads a decimal such as -12.5 or 1e3 exactly, as a time or a distance.
func (s Scale) ParseDecimal(text string) (Time, error) {
	digits, exponent, err := splitDecimal(text)
	if err != nil {
		return 0, err
	}
	tick := Time(1)
	if s.IsDense() {
		exponent, tick = exponent+6, 2
	}
	significant := strings.TrimRight(digits, "0")
	exponent += len(digits) - len(significant)
	switch {
	case significant == "":
		return 0, nil
	case exponent < 0:
		return 0, ErrTooFine
	}
	const tooManyZeros = 19
	n, err := strconv.ParseInt(significant+strings.Repeat("0", min(exponent, tooManyZeros)), 10, 64)
	if err != nil || Time(n) > s.Limit()/tick {
		return 0, ErrRange
	}
	if text[0] == '-' {
		n = -n
	}
	return Time(n) * tick, nil
}

// splitDecimal returns the digits of a decimal, without sign or point, and the power of ten that scales them.
func splitDecimal(text string) (digits string, exponent int, err error) {
	digits = text
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		// An exponent that is out of range comes back as the nearest one, which is as good.
		n, err := strconv.ParseInt(text[i+1:], 10, 31)
		if errors.Is(err, strconv.ErrSyntax) {
			return "", 0, err
		}
		digits, exponent = text[:i], int(n)
	}
	if strings.HasPrefix(digits, "-") || strings.HasPrefix(digits, "+") {
		digits = digits[1:]
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	if digits = whole + fraction; digits == "" || !allDigits(digits) {
		return "", 0, strconv.ErrSyntax
	}
	return digits, exponent - len(fraction), nil
}

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// DaysIn returns the number of days in a month, from 1 to 12, of the Gregorian calendar.
func DaysIn(year, month int64) int64 {
	switch {
	case month != 2:
		return 30 + (month+month/8)%2
	case year%4 == 0 && (year%100 != 0 || year%400 == 0):
		return 29
	}
	return 28
}

// Day returns the number of days from 1970-01-01 to a date, several times as fast as package time.
func Day(year, month, day int64) int64 {
	// Years start in March, so that a leap day comes last, and far enough back to be positive.
	const eras, daysInEra, epoch = 1 << 22, 146097, 719468
	if year, month = year+400*eras, month-3; month < 0 {
		year, month = year-1, month+12
	}
	return 365*year + year/4 - year/100 + year/400 + (153*month+2)/5 + day - 1 - eras*daysInEra - epoch
}

// fields reads text of a shape such as 99:99, in which each 9 is a digit, as up to three numbers.
func fields(text, shape string) (numbers [3]int64, ok bool) {
	if len(text) != len(shape) {
		return numbers, false
	}
	n := 0
	for i := range len(shape) {
		switch digit := text[i] - '0'; {
		case shape[i] == '9' && digit < 10:
			numbers[n] = 10*numbers[n] + int64(digit)
		case shape[i] == text[i]:
			n++
		default:
			return numbers, false
		}
	}
	return numbers, true
}

// Local returns the instant at which the clocks of zone show wall, a DateTime
// read as if it were UTC. It is an error if they never do, or do twice.
func Local(wall Time, zone *time.Location) (Time, error) {
	if zone == time.UTC {
		return wall, nil
	}
	unit := DateTime.Unit()
	seconds := floorDiv(int64(wall), int64(unit))
	offsetAt := func(seconds int64) int64 {
		_, offset := time.Unix(seconds, 0).In(zone).Zone()
		return int64(offset)
	}
	before, after := offsetAt(seconds-secondsInDay), offsetAt(seconds+secondsInDay)
	fitsBefore, fitsAfter := offsetAt(seconds-before) == before, offsetAt(seconds-after) == after
	switch {
	case fitsBefore && fitsAfter && before != after:
		return 0, fmt.Errorf("occurs twice in %s, where the clocks went back; add an offset, %s or %s",
			zone, formatOffset(before), formatOffset(after))
	case fitsBefore:
		return wall - Time(before)*unit, nil
	case fitsAfter:
		return wall - Time(after)*unit, nil
	}
	return 0, fmt.Errorf("does not exist in %s, where the clocks went forward; add an offset, such as %s",
		zone, formatOffset(before))
}

func formatOffset(seconds int64) string {
	return time.Unix(0, 0).In(time.FixedZone("", int(seconds))).Format("-07:00")
}

// ParseISO reads 2024-03-01 or, on the DateTime scale, 2024-03-01T10:30 with
// optional seconds, fraction and offset. Without an offset the time is in zone.
func (s Scale) ParseISO(text string, zone *time.Location) (Time, error) {
	date, clock, hasClock := strings.Cut(text, "T")
	d, ok := fields(date, "9999-99-99")
	switch {
	case !ok || d[1] < 1 || d[1] > 12 || d[2] < 1 || d[2] > DaysIn(d[0], d[1]):
		return 0, errors.New("is not a date of the calendar")
	case s == Date && hasClock:
		return 0, ErrTooFine
	case s == Date:
		return Time(Day(d[0], d[1], d[2])), nil
	}
	if calendar := NewCalendar(s, zone); !hasClock {
		return calendar.StartOfDay(Day(d[0], d[1], d[2])), nil
	}
	wall := Time(Day(d[0], d[1], d[2])*secondsInDay) * s.Unit()
	end := 0
	for end < len(clock) && clock[end] != 'Z' && clock[end] != '+' && clock[end] != '-' {
		end++
	}
	clock, offset := clock[:end], clock[end:]
	elapsed, err := parseClock(clock)
	if err != nil {
		return 0, err
	}
	switch offset {
	case "":
		return Local(wall+elapsed, zone)
	case "Z":
		return wall + elapsed, nil
	}
	for _, layout := range []string{"Z07:00", "Z0700", "Z07"} {
		if t, err := time.Parse(layout, offset); err == nil {
			_, seconds := t.Zone()
			return wall + elapsed - Time(seconds)*s.Unit(), nil
		}
	}
	return 0, errors.New("has an offset that is not of the form +01:00")
}

// parseClock reads hh:mm or hh:mm:ss.fraction as DateTime ticks from midnight.
func parseClock(text string) (Time, error) {
	whole, fraction, _ := strings.Cut(text, ".")
	shape := "99:99:99"
	if len(whole) <= len("99:99") && fraction == "" {
		shape = "99:99"
	}
	if len(whole) == len(shape)-1 { // an hour of one digit
		shape = shape[1:]
	}
	t, ok := fields(whole, shape)
	if !ok || t[0] > 23 || t[1] > 59 || t[2] > 59 || !allDigits(fraction) {
		return 0, errors.New("is not a time of day")
	}
	elapsed := Time(t[0]*3600+t[1]*60+t[2]) * DateTime.Unit()
	if fraction == "" {
		return elapsed, nil
	}
	part, err := DateTime.ParseDecimal("0." + fraction)
	return elapsed + part, err
}

// AppendNumber appends t, a distance or a time without an open end, as a decimal.
func (s Scale) AppendNumber(text []byte, t Time) []byte {
	switch {
	case t >= Far:
		return append(text, "inf"...)
	case t <= -Far:
		return append(text, "-inf"...)
	case !s.IsDense():
		return strconv.AppendInt(text, int64(t), 10)
	case t < 0:
		text, t = append(text, '-'), -t
	}
	return appendFraction(strconv.AppendInt(text, int64(t/s.Unit()), 10), t%s.Unit())
}

func appendFraction(text []byte, ticks Time) []byte {
	if ticks == 0 {
		return text
	}
	dot := len(text)
	text = strconv.AppendInt(text, int64(Million+ticks/2), 10)
	text[dot] = '.'
	return bytes.TrimRight(text, "0")
}

// appendDate is AppendFormat with time.DateOnly, several times as fast.
func appendDate(text []byte, days int64) []byte {
	year, month, day := civil(days)
	if year < 0 || year > 9999 {
		return time.Unix(days*secondsInDay, 0).UTC().AppendFormat(text, time.DateOnly)
	}
	text = appendPair(append(text, byte('0'+year/1000)), byte('0'+year/100%10), year%100)
	return appendPair(appendPair(text, '-', month), '-', day)
}

func appendPair(text []byte, before byte, n int64) []byte {
	return append(text, before, byte('0'+n/10), byte('0'+n%10))
}

// AppendTime appends t, which is not an open end, in the line's notation.
func (l Line) AppendTime(text []byte, t Time) []byte {
	unit := l.Scale.Unit()
	switch {
	case !t.Finite():
	case l.Scale == Date:
		return appendDate(text, int64(t))
	case l.Scale == DateTime:
		seconds := floorDiv(int64(t), int64(unit))
		if l.LocalTime {
			local := time.Unix(seconds, 0).In(l.Location())
			if _, offset := local.Zone(); offset%60 == 0 { // the notation has no seconds in an offset
				return local.AppendFormat(appendFraction(local.AppendFormat(text, "2006-01-02T15:04:05"), t-Time(seconds)*unit), "Z07:00")
			}
		}
		day := floorDiv(seconds, secondsInDay)
		second := seconds - day*secondsInDay
		text = appendPair(appendPair(appendPair(appendDate(text, day), 'T', second/3600), ':', second/60%60), ':', second%60)
		return append(appendFraction(text, t-Time(seconds)*unit), 'Z')
	case l.Clock && t%unit == 0:
		if t < 0 {
			text, t = append(text, '-'), -t
		}
		return fmt.Appendf(text, "%d:%02d", t/unit/60, t/unit%60)
	}
	return l.Scale.AppendNumber(text, t)
}

// AppendSpan appends s as a period: [1,5], (2,inf].
func (l Line) AppendSpan(text []byte, s Span) []byte {
	left, right := byte('['), byte(']')
	if l.Scale.IsOpen(s.Lo) {
		left = '('
	}
	if l.Scale.IsOpen(s.Hi) {
		right = ')'
	}
	text = l.AppendTime(append(text, left), l.Scale.Floor(s.Lo))
	text = l.AppendTime(append(text, ','), l.Scale.Ceil(s.Hi))
	return append(text, right)
}

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
