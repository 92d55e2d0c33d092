package datafile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/taclp/taclpc/lattice"
)

const secondsInDay = 86400

var (
	errNotTime     = errors.New("is not a time: expected a number or h:mm")
	errNotWholeDay = fmt.Errorf("%w, which has whole days; use :- time(datetime)", lattice.ErrTooFine)
	errVague       = errors.New("lacks its day or month, which only a window (in) allows")
)

// timeText returns a cell without what may surround a time.
func timeText(text []byte) []byte { return bytes.TrimSpace(unguard(text)) }

// plainTime reads the spellings that fill large files, without the search that the others need.
func (p *parser) plainTime(text []byte) (lattice.Time, bool) {
	if p.layout.Options.names(text) {
		return 0, false
	}
	if p.scale.IsCalendar() {
		t, n := p.isoTime(text)
		return t, n > 0 && n == len(text)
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
	if c.text = timeText(c.text); p.isNull(c, Time) {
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
	if c.text = timeText(c.text); p.isNull(c, Time) {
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
	switch {
	case !p.scale.IsCalendar():
		t, err = p.numericTime(c)
	case p.layout.Options.Epoch != "" && isPlainNumber(c.text):
		t, err = p.fromEpoch(c.text, p.layout.Options.Epoch)
	default:
		t, vague, err = p.calendarTime(c, latest)
	}
	switch {
	case errors.Is(err, lattice.ErrTooFine):
		err = fmt.Errorf("%w; the option round(down) cuts it", err)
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
	} else if errors.Is(err, lattice.ErrTooFine) && p.layout.Options.RoundDown {
		steps, tick := int64(1), lattice.Time(1)
		if p.scale.IsDense() {
			steps, tick = lattice.Million, 2
		}
		n, _, err := floorTimes(digits, steps, 1)
		return lattice.Time(n) * tick, err
	}
	return t, err
}

// floorTimes returns a decimal times a fraction, rounded down, and whether that lost nothing.
func floorTimes(digits []byte, numerator, denominator int64) (n int64, isExact bool, err error) {
	const farthest = 4e18 // lest n overflow as ticks
	rough, err := strconv.ParseFloat(string(digits), 64)
	if err != nil || math.Abs(rough)/float64(denominator)*float64(numerator) > farthest {
		return 0, false, lattice.ErrRange
	}
	exact, ok := new(big.Rat).SetString(string(digits))
	if !ok {
		return 0, false, lattice.ErrRange
	}
	exact.Mul(exact, big.NewRat(numerator, denominator))
	return new(big.Int).Div(exact.Num(), exact.Denom()).Int64(), exact.IsInt(), nil
}

// fromEpoch reads a number of units from 1970.
func (p *parser) fromEpoch(digits []byte, unit string) (lattice.Time, error) {
	each := perSecond[unit]
	if n, err := strconv.ParseInt(string(digits), 10, 64); err == nil {
		seconds, rest := floorDivide(n, each)
		return p.instantAt(seconds, rest*(1e9/each), true)
	}
	micros, isExact, err := floorTimes(digits, lattice.Million, each)
	if err != nil {
		return 0, err
	} else if !isExact && !p.layout.Options.RoundDown {
		return 0, lattice.ErrTooFine
	}
	seconds, rest := floorDivide(micros, lattice.Million)
	return p.instantAt(seconds, rest*1000, true)
}

func floorDivide(a, b int64) (quotient, rest int64) {
	if a%b < 0 {
		return a/b - 1, a%b + b
	}
	return a / b, a % b
}

// clockTime reads h:mm as a number of minutes. The hours may pass 24, as in timetables.
func (p *parser) clockTime(text []byte) (lattice.Time, error) {
	unsigned, negative := bytes.CutPrefix(text, []byte("-"))
	s := scanner{unsigned}
	c, ok := s.clock()
	if !ok || len(s.rest) > 0 || c.second == 60 {
		if d, ok := scanDate(&scanner{text}); ok && d.count == 3 {
			return 0, fmt.Errorf("is a date, but time is %v; add :- time(date). or :- time(datetime). to the program", p.scale)
		}
		return 0, errNotTime
	}
	unit := p.scale.Unit()
	part := (lattice.Time(c.second)*lattice.Million + lattice.Time(c.micros)) * unit
	ticks := p.scale.Floor(part / (60 * lattice.Million))
	isCut := c.tooFine || ticks*60*lattice.Million != part
	switch {
	case isCut && !p.layout.Options.RoundDown:
		return 0, lattice.ErrTooFine
	case lattice.Time(c.hour) > p.scale.Limit()/unit/60:
		return 0, lattice.ErrRange
	}
	t := lattice.Time(c.hour*60+c.minute)*unit + ticks
	if negative {
		if t = -t; isCut {
			t = p.scale.Floor(t - 1)
		}
	}
	return t, nil
}

// calendarTime reads a date, and perhaps a time of day, in any of the usual spellings.
func (p *parser) calendarTime(c cell, latest bool) (t lattice.Time, vague bool, err error) {
	if digits, ok := dotNetDate(c.text); ok {
		t, err = p.fromEpoch(digits, "ms")
		return t, false, err
	}
	text, isBC := bytes.CutSuffix(yearFirst(c.text), []byte(" BC"))
	s := scanner{text}
	parts, ok := scanDate(&s)
	if !ok {
		return 0, false, errNotDate
	}
	d, swapped, err := parts.arrange()
	if err != nil {
		return 0, false, err
	}
	if isBC {
		d.year, swapped.year = 1-d.year, 1-swapped.year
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
	if vague = d.month == unknown || d.day == unknown; vague && (moment.clock != clock{} || moment.zoned) {
		return 0, false, errNotDate
	}
	moment.date = d.bound(latest)
	if vague && latest && p.scale == lattice.DateTime {
		// The last day counts in full: up to the next midnight, which is left out.
		if !moment.exists() {
			return 0, true, errNoSuchDate
		}
		t, err = p.startOfDay(lattice.Day(moment.year, moment.month, moment.day) + 1)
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
	day, seconds, nanos := lattice.Day(s.year, s.month, s.day), s.hour*3600+s.minute*60+s.second, s.micros*1000
	if s.tooFine {
		nanos++ // any part of a microsecond will do
	}
	switch {
	case !s.hasClock:
		return p.startOfDay(day)
	case p.scale == lattice.Date: // whose day is the one that is written
		return p.instantAt(day*secondsInDay+seconds, nanos, false)
	}
	return p.instantAt(day*secondsInDay+seconds-s.offset, nanos, s.zoned)
}

// instantAt returns the time that is some seconds from 1970, on a calendar line.
// Unless they are zoned, they are counted on the clocks of the program's zone.
func (p *parser) instantAt(seconds, nanos int64, zoned bool) (lattice.Time, error) {
	if p.scale == lattice.Date {
		day, rest := floorDivide(seconds, secondsInDay)
		if (rest != 0 || nanos != 0) && !p.layout.Options.RoundDown {
			return 0, errNotWholeDay
		}
		return lattice.Time(day), nil
	}
	const farthest = 1e12 + 2*secondsInDay
	switch {
	case nanos%1000 != 0 && !p.layout.Options.RoundDown:
		return 0, lattice.ErrTooFine
	case seconds < -farthest || seconds > farthest:
		return 0, lattice.ErrRange
	}
	t := lattice.Time(seconds)*p.scale.Unit() + lattice.Time(nanos/1000*2)
	if zoned {
		return t, nil
	}
	return lattice.Local(t, p.zone)
}

// startOfDay returns the first instant of a day, even if the zone skips or repeats its midnight.
func (p *parser) startOfDay(day int64) (lattice.Time, error) {
	if p.scale == lattice.Date {
		return lattice.Time(day), nil
	}
	if _, err := p.instantAt(day*secondsInDay, 0, true); err != nil {
		return 0, err
	}
	calendar := lattice.NewCalendar(p.scale, p.zone)
	return calendar.StartOfDay(day), nil
}

var (
	errNotPeriod = errors.New("is not a period: expected two ends in brackets, such as [1,5), or empty")
	errBackwards = errors.New("runs backwards")
)

// period reads a cell that holds a whole period, as PostgreSQL writes ranges.
func (p *parser) period(c cell) (lattice.Span, error) {
	text := bytes.TrimSpace(c.text)
	if isOneOf(text, "empty") {
		return lattice.Span{Lo: 1}, nil
	}
	last := len(text) - 1
	if last < 1 || text[0] != '[' && text[0] != '(' || text[last] != ']' && text[last] != ')' {
		return lattice.Span{}, errNotPeriod
	}
	comma := -1
	for i, inQuotes := 0, false; i < last; i++ {
		if inQuotes = inQuotes != (text[i] == '"'); text[i] == ',' && !inQuotes {
			if comma >= 0 {
				return lattice.Span{}, errNotPeriod
			}
			comma = i
		}
	}
	if comma < 0 {
		return lattice.Span{}, errNotPeriod
	}
	from, _, startErr := p.end(cell{bytes.Trim(text[1:comma], `" `), c.at, bareCell}, false)
	to, _, endErr := p.end(cell{bytes.Trim(text[comma+1:last], `" `), c.at, bareCell}, true)
	if err := cmp.Or(startErr, endErr); err != nil {
		return lattice.Span{}, fmt.Errorf("has an end that %w", err)
	} else if from > to {
		return lattice.Span{}, errBackwards
	}
	return lattice.Span{Lo: p.inside(from, text[0] == '(', false), Hi: p.inside(to, text[last] == ')', true)}, nil
}
