package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/taclp/taclpc/lattice"
)

const secondsInDay = 86400

var (
	errNotTime = errors.New("is not a time: expected a number or h:mm")
	errVague   = errors.New("lacks its day or month, which only a window (in) allows")
)

// isMissing reports whether text is one of the usual ways to leave a cell empty.
func isMissing(text []byte) bool {
	return len(text) == 0 || isOneOf(text, "NA", "N/A", "NULL", "None", "NaN", "NaT", `\N`, "-")
}

// timeText returns a cell without what may surround a time.
func timeText(text []byte) []byte { return bytes.TrimSpace(unguard(text)) }

// plainTime reads the spellings that fill large files, without the search that the others need.
func (p *parser) plainTime(text []byte) (lattice.Time, bool) {
	if p.scale.IsCalendar() {
		s, ok := scanISO(text)
		if !ok {
			return 0, false
		}
		t, err := p.instant(s)
		return t, err == nil && p.scale.InRange(t)
	}
	value, places, ok := shortDecimal(text)
	if !ok || !isPlainNumber(text) || places > 0 && p.localNumbers {
		return 0, false
	}
	return shortTicks(p.scale, value, places)
}

// point reads a cell that holds one time, which may be infinite.
func (p *parser) point(c cell) (lattice.Time, error) {
	if t, ok := p.plainTime(c.text); ok {
		return t, nil
	}
	if c.text = timeText(c.text); isMissing(c.text) {
		return 0, errNoPoint
	}
	t, vague, err := p.time(c, false)
	if err == nil && vague {
		err = errVague
	}
	return t, err
}

// end reads the start or the end of a period, and tells whether it is left out.
// A bracket in the cell, as in (3 or 5], overrides that of the layout.
func (p *parser) end(c cell, isEnd bool) (t lattice.Time, open bool, err error) {
	t, open = -lattice.Inf, p.layout.OpenStart
	if isEnd {
		t, open = lattice.Inf, p.layout.OpenEnd
	}
	if t, ok := p.plainTime(c.text); ok {
		return t, open, nil
	}
	if c.text = timeText(c.text); isMissing(c.text) {
		return t, false, nil
	}
	switch first, last := c.text[0], c.text[len(c.text)-1]; {
	case !isEnd && (first == '[' || first == '('):
		open, c.text = first == '(', c.text[1:]
	case isEnd && (last == ']' || last == ')'):
		open, c.text = last == ')', c.text[:len(c.text)-1]
	}
	t, vague, err := p.time(c, isEnd)
	if err == nil && vague && p.layout.Annotation != Within {
		err = errVague
	}
	return t, open, err
}

// time reads a time in the line's notation. Of a vague date it returns the
// first moment or, if latest, the last.
func (p *parser) time(c cell, latest bool) (t lattice.Time, vague bool, err error) {
	if p.scale.IsCalendar() {
		t, vague, err = p.calendarTime(c, latest)
	} else {
		t, err = p.numericTime(c)
	}
	switch {
	case err != nil && infinity(c.text) != 0:
		return infinity(c.text) * lattice.Inf, false, nil
	case err == nil && !p.scale.InRange(t):
		err = lattice.ErrRange
	}
	return t, vague, err
}

func (p *parser) numericTime(c cell) (lattice.Time, error) {
	digits, err := p.digitsOf(c)
	switch {
	case err == nil:
	case !errors.Is(err, errNotNumber):
		return 0, err
	default:
		return p.clockTime(c.text)
	}
	t, err := p.scale.ParseDecimal(string(digits))
	if _, ok := errors.AsType[*strconv.NumError](err); ok {
		err = lattice.ErrRange
	}
	return t, err
}

// clockTime reads h:mm as a number of minutes. The hours may pass 24, as in timetables.
func (p *parser) clockTime(text []byte) (lattice.Time, error) {
	unsigned, negative := bytes.CutPrefix(text, []byte("-"))
	s := scanner{unsigned}
	c, ok := s.clock()
	if !ok || len(s.rest) > 0 {
		if d, ok := scanDate(&scanner{text}); ok && d.count == 3 {
			return 0, fmt.Errorf("is a date, but time is %v; add :- time(date). or :- time(datetime). to the program", p.scale)
		}
		return 0, errNotTime
	}
	unit := p.scale.Unit()
	part := (lattice.Time(c.second)*lattice.Million + lattice.Time(c.micros)) * unit
	switch {
	case c.tooFine || part%(60*lattice.Million) != 0 || p.scale.IsOpen(part/(60*lattice.Million)):
		return 0, lattice.ErrTooFine
	case lattice.Time(c.hour) > p.scale.Limit()/unit/60:
		return 0, lattice.ErrRange
	}
	t := lattice.Time(c.hour*60+c.minute)*unit + part/(60*lattice.Million)
	if negative {
		t = -t
	}
	return t, nil
}

// calendarTime reads a date, and perhaps a time of day, in any of the usual spellings.
func (p *parser) calendarTime(c cell, latest bool) (t lattice.Time, vague bool, err error) {
	s := scanner{c.text}
	parts, ok := scanDate(&s)
	if !ok {
		return 0, false, errNotDate
	}
	d, swapped, err := parts.arrange()
	if err != nil {
		return 0, false, err
	}
	moment, err := s.timeOfDay()
	if err != nil {
		return 0, false, err
	}
	if swapped != d && (d.exists() || swapped.exists()) {
		order, err := p.ask(dateOrder, c, d.exists(), swapped.exists())
		if err != nil {
			return 0, false, err
		}
		if order == monthFirst {
			d = swapped
		}
	}
	if vague = d.month == unknown || d.day == unknown; vague && moment != (stamp{}) {
		return 0, false, errNotDate
	}
	moment.date = d.bound(latest)
	if vague && latest && p.scale == lattice.DateTime {
		// The last day counts in full: up to the next midnight, which is left out.
		moment.hour = 24
		t, err = p.instant(moment)
		return t - 1, true, err
	}
	t, err = p.instant(moment)
	return t, vague, err
}

// instant returns the time of a stamp on a calendar line.
func (p *parser) instant(s stamp) (lattice.Time, error) {
	if !s.exists() {
		return 0, errNoSuchDate
	}
	day, seconds := lattice.Day(s.year, s.month, s.day), s.hour*3600+s.minute*60+s.second
	switch {
	case s.tooFine:
		return 0, lattice.ErrTooFine
	case p.scale == lattice.Date && (seconds != 0 || s.micros != 0):
		return 0, fmt.Errorf("%w, which has whole days; use :- time(datetime)", lattice.ErrTooFine)
	case p.scale == lattice.Date:
		return lattice.Time(day), nil
	case max(day, -day) > int64(p.scale.Limit()/p.scale.Unit())/secondsInDay+2:
		return 0, lattice.ErrRange
	}
	t := lattice.Time(day*secondsInDay+seconds-s.offset)*p.scale.Unit() + lattice.Time(2*s.micros)
	if s.zoned {
		return t, nil
	}
	return lattice.Local(t, p.zone)
}
