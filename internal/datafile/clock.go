package datafile

import (
	"errors"

	"github.com/taclp/taclpc/lattice"
)

var (
	errNotClock = errors.New("has a time of day that is not of the form 10:30 or 10:30:15.25")
	errNotZone  = errors.New("has a time zone that is not Z, UTC or an offset such as +01:00")
)

// A clock is a time of day, or a count of hours and minutes.
type clock struct {
	hour, minute, second, micros int64
	tooFine                      bool // there is a fraction of a microsecond
}

// A stamp is a date with its time of day.
type stamp struct {
	date
	clock
	hasClock bool
	zoned    bool
	offset   int64 // in seconds east of UTC
}

// pairs reads a word that has a shape such as 00:00:00, in which each 0 is a digit.
// In place of each digit it returns the number that this and the next one spell.
func pairs(word, shape uint64) (_ uint64, ok bool) {
	word ^= shape
	digits := ^(shape >> 3) & lowBits * 0xff // a dash and a colon have that bit
	return word*10 + word>>8, (word+(0x80-10)*lowBits|word)&highBits|word&^digits == 0
}

// isoTime reads the time that text starts with, if that is 2024-03-01, 2024-03-01T10:30:00 or
// 2024-03-01T10:30:00.25Z, and returns its length too. For any other spelling that is 0.
func (p *parser) isoTime(text []byte) (lattice.Time, int) {
	const dateSize, stampSize = len("2024-03-01"), len("2024-03-01T10:30:00")
	const yearAndMonth, timeOfDay = 0x2d30302d30303030, 0x30303a30303a3030 // 0000-00- and 00:00:00
	if len(text) < dateSize {
		return 0, 0
	}
	w, ok := pairs(wordAt(text, 0), yearAndMonth)
	d := date{int64(w&0xff*100 + w>>16&0xff), int64(w >> 40 & 0xff), int64(text[8]-'0')*10 + int64(text[9]-'0')}
	if !ok || !isDigit(text[9]) || !d.exists() {
		return 0, 0
	}
	t, n, zoned := lattice.Time(lattice.Day(d.year, d.month, d.day)), dateSize, false
	if p.scale == lattice.Date {
		return t, n
	}
	if t *= secondsInDay * 2 * lattice.Million; len(text) >= stampSize && (text[n] == 'T' || text[n] == ' ') {
		w, ok := pairs(wordAt(text, n+1), timeOfDay)
		hour, minute, second := w&0xff, w>>24&0xff, w>>48&0xff
		if !ok || hour > 23 || minute > 59 || second > 59 {
			return 0, 0
		}
		t, n = t+lattice.Time(hour*3600+minute*60+second)*2*lattice.Million, stampSize
		if n+1 < len(text) && text[n] == '.' && isDigit(text[n+1]) {
			for n++; n < len(text) && isDigit(text[n]) && n <= stampSize+6; n++ {
				t += lattice.Time(2 * int64(text[n]-'0') * powersOfTen[stampSize+6-n])
			}
		}
		if zoned = n < len(text) && text[n] == 'Z'; zoned {
			n++
		}
	}
	if zoned {
		return t, n
	} else if t, err := lattice.Local(t, p.zone); err == nil {
		return t, n
	}
	return 0, 0
}

// clock reads h:mm, with optional seconds, fraction, and AM or PM.
func (s *scanner) clock() (c clock, ok bool) {
	var digits int
	if c.hour, digits = s.number(17); digits == 0 || !s.skip(":") {
		return c, false
	}
	if c.minute, digits = s.number(2); digits != 2 {
		return c, false
	}
	if s.skip(":") {
		if c.second, digits = s.number(2); digits != 2 || !s.fraction(&c) {
			return c, false
		}
	}
	before := *s
	s.skipSpaces()
	switch am := s.skip("am", "a.m."); {
	case !am && !s.skip("pm", "p.m."):
		*s = before
	case c.hour < 1 || c.hour > 12:
		return c, false
	case am:
		c.hour %= 12
	default:
		c.hour = c.hour%12 + 12
	}
	return c, c.isOnDial()
}

// isOnDial reports whether the minute and the second exist. A leap second, which
// ends a quarter of an hour in every zone, counts as the first of the next minute.
func (c clock) isOnDial() bool {
	return c.minute < 60 && (c.second < 60 || c.second == 60 && c.minute%15 == 14)
}

// fraction reads the decimals of a second, if there are any.
func (s *scanner) fraction(c *clock) bool {
	if !s.skip(".", ",") {
		return true
	}
	micros, digits := s.number(6)
	for range 6 - digits {
		micros *= 10
	}
	for c.micros = micros; len(s.rest) > 0 && isDigit(s.rest[0]); s.rest = s.rest[1:] {
		c.tooFine = c.tooFine || s.rest[0] != '0'
	}
	return digits > 0
}

// timeOfDay reads all that follows a date: nothing, or a time and perhaps its zone.
func (s *scanner) timeOfDay() (moment stamp, err error) {
	if len(s.rest) == 0 {
		return moment, nil
	}
	s.skip("T", ",", ":", " at")
	s.skipSpaces()
	var ok bool
	if n := countDigits(s.rest); n == 4 || n == 6 { // 103015
		moment.hour, _ = s.number(2)
		moment.minute, _ = s.number(2)
		moment.second, _ = s.number(2)
		ok = moment.isOnDial() && (n == 4 || s.fraction(&moment.clock))
	} else {
		moment.clock, ok = s.clock()
	}
	if !ok || moment.hour > 23 && moment.clock != (clock{hour: 24}) {
		return moment, errNotClock
	}
	moment.hasClock = true
	return moment, s.zone(&moment)
}

// zoneAfterOffset matches what may follow an offset and adds nothing to it: the zone as Go,
// Java and JavaScript name it, and the reading of Go's monotonic clock.
var zoneAfterOffset = pattern(`^(?: ?\[[\w/+:=!-]+\])*(?: [A-Z][A-Za-z]{2,5}| [+-]\d{2,4}| \([\pL .+:\d-]+\))?(?: m=[+-][\d.]+)?$`)

// zone reads all that follows a time of day.
func (s *scanner) zone(moment *stamp) error {
	s.skipSpaces()
	moment.zoned = s.skip("Z", "UTC", "GMT")
	west := s.skip("-", "−")
	hasOffset := west || s.skip("+")
	if hasOffset {
		if countDigits(s.rest) == 0 {
			return errNotZone
		}
		hours, _ := s.number(2)
		moment.zoned, moment.offset = true, hours*3600
		for _, unit := range [...]int64{60, 1} { // local mean time has seconds
			colon := s.skip(":")
			n, digits := s.number(2)
			if hours > 23 || n > 59 || digits == 1 || colon && digits == 0 {
				return errNotZone
			}
			moment.offset += n * unit
		}
		if west {
			moment.offset = -moment.offset
		}
	}
	if len(s.rest) > 0 && (!moment.zoned || !hasOffset && s.rest[0] != '[' || !zoneAfterOffset().Match(s.rest)) {
		return errNotZone
	}
	return nil
}
