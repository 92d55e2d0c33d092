package lattice

import (
	"iter"
	"math"
	"sync"
	"time"
)

// A Part is a way to divide a calendar line into periods, each of which has up to three numbers.
type Part uint8

// The parts, with their numbers. The first five are also the units of the date functions.
const (
	NoPart   Part = iota
	Years         // the year
	Quarters      // the year, and 1 to 4
	Months        // the year, and 1 to 12
	Days          // the year, the month, and 1 to 31
	Weeks         // the ISO year, and 1 to 53
	Weekdays      // 0 for Monday to 6 for Sunday
	Hours         // 0 to 23, on the local clock
	Daily         // from and up to which minute of the local clock; these are always given
)

var partNames = [...]string{"", "year", "quarter", "month", "day", "week", "weekday", "hour", "daily"}

// WeekdayNames are those of the days from Monday.
var WeekdayNames = [...]string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

// PartNamed returns the part that has a name, or NoPart.
func PartNamed(name string) Part {
	for p, own := range partNames {
		if own == name {
			return Part(p)
		}
	}
	return NoPart
}

// String returns the name of p's predicate.
func (p Part) String() string { return partNames[p] }

// Goal returns p's predicate as a program would write it.
func (p Part) Goal() string {
	return partNames[p] + [...]string{"", "(Y)", "(Y,Q)", "(Y,M)", "(Y,M,D)", "(Y,W)", "(D)", "(H)", "(From,To)"}[p]
}

// IsUnit reports whether p is a unit of the date functions. Its first number is then a year.
func (p Part) IsUnit() bool { return Years <= p && p <= Weeks }

// size returns the length of a unit in months, or else in days.
func (p Part) size() (months, days int64) {
	return [...]int64{Years: 12, Quarters: 3, Months: 1, Daily: 0}[p], [...]int64{Days: 1, Weeks: 7, Daily: 0}[p]
}

var locations sync.Map // by the name of the zone

// Location returns the zone of the line.
func (l Line) Location() *time.Location {
	if l.ZoneRules == "" {
		return time.UTC
	}
	zone, ok := locations.Load(l.Zone)
	if !ok {
		loaded, err := time.LoadLocationFromTZData(l.Zone, []byte(l.ZoneRules))
		if err != nil {
			panic(err) // the compiler put them there
		}
		zone, _ = locations.LoadOrStore(l.Zone, loaded)
	}
	return zone.(*time.Location)
}

// A Calendar does the arithmetic of the Gregorian calendar, in a zone. It keeps
// the zone's last offset at hand, so each goroutine needs a copy of its own.
type Calendar struct {
	scale               Scale
	zone                *time.Location
	offset, from, until int64 // in seconds: the offset holds from one instant until another
}

// NewCalendar returns the calendar of a zone.
func NewCalendar(scale Scale, zone *time.Location) Calendar {
	return Calendar{scale: scale, zone: zone}
}

const second = 2 * Million // in ticks of DateTime

func (c *Calendar) offsetAt(seconds int64) int64 {
	if seconds < c.from || seconds >= c.until {
		t := time.Unix(seconds, 0).In(c.zone)
		_, offset := t.Zone()
		start, end := t.ZoneBounds()
		c.offset, c.from, c.until = int64(offset), math.MinInt64, math.MaxInt64
		if !start.IsZero() {
			c.from = start.Unix()
		}
		if !end.IsZero() {
			// Where a rule goes on for ever, package time ends a leap year a day early.
			if c.until = end.Unix(); c.until <= seconds {
				c.until += secondsInDay
			}
		}
	}
	return c.offset
}

// instant returns the earliest at which the clocks show wall. If they skip
// that, it is later by the length of the gap, which ends at c.from.
func (c *Calendar) instant(wall int64) (seconds int64, skipped bool) {
	before := c.offsetAt(wall - secondsInDay)
	if c.offsetAt(wall-before) == before {
		return wall - before, false
	}
	if after := c.offsetAt(wall + secondsInDay); c.offsetAt(wall-after) == after {
		return wall - after, false
	}
	c.offsetAt(wall - before)
	return wall - before, true
}

// StartOfDay returns the first instant of the day that is so many after 1970-01-01.
func (c *Calendar) StartOfDay(day int64) Time {
	if c.scale == Date {
		return Time(day)
	}
	seconds, skipped := c.instant(day * secondsInDay)
	if skipped {
		seconds = c.from
	}
	return Time(seconds * second)
}

// wall returns the day that the clocks show at t, and the ticks from its midnight.
func (c *Calendar) wall(t Time) (day, ticks int64) {
	if c.scale == Date {
		return int64(t), 0
	}
	shown := int64(t) + c.offsetAt(floorDiv(int64(t), second))*second
	day = floorDiv(shown, secondsInDay*second)
	return day, shown - day*secondsInDay*second
}

// dayAt returns the last day that has started by t. That is not the one shown, if the clocks went back over midnight.
func (c *Calendar) dayAt(t Time) int64 {
	day, _ := c.wall(t)
	if c.scale != Date && floorDiv(int64(t), second)-secondsInDay < c.from && c.StartOfDay(day+1) <= t {
		return day + 1
	}
	return day
}

// civil is the inverse of Day.
func civil(days int64) (year, month, day int64) {
	const daysInEra, epoch = 146097, 719468
	era := floorDiv(days+epoch, daysInEra)
	inEra := days + epoch - era*daysInEra
	year = (inEra - inEra/1460 + inEra/36524 - inEra/(daysInEra-1)) / 365
	fromMarch := inEra - (365*year + year/4 - year/100)
	month = (5*fromMarch + 2) / 153
	return 400*era + year + month/10, (month+2)%12 + 1, fromMarch - (153*month+2)/5 + 1
}

func weekday(day int64) int64 { return day + 3 - 7*floorDiv(day+3, 7) }

// unitAt returns the numbers of the unit or the weekday that a day is in, its first day, and the first of the next.
func unitAt(p Part, day int64) (numbers [3]int64, first, next int64) {
	switch p {
	case Weekdays:
		return [3]int64{weekday(day)}, day, day + 1
	case Weeks: // which belongs to the year of its Thursday
		first = day - weekday(day)
		year, _, _ := civil(first + 3)
		return [3]int64{year, (first+3-Day(year, 1, 1))/7 + 1}, first, first + 7
	default:
	}
	year, month, inMonth := civil(day)
	size, _ := p.size()
	if size == 0 {
		return [3]int64{year, month, inMonth}, day, day + 1
	}
	before := (month - 1) / size
	return [3]int64{year, before + 1}, Day(year, before*size+1, 1), Day(year, before*size+size+1, 1)
}

// Trunc returns the start of the unit that t is in.
func (c *Calendar) Trunc(t Time, unit Part) Time {
	_, first, _ := unitAt(unit, c.dayAt(t))
	return c.StartOfDay(first)
}

// Add returns the time n units after t, at which the clocks show the same. It is ±Overflow if that is far off the line.
func (c *Calendar) Add(t Time, n int64, unit Part) Time {
	months, days := unit.size()
	if most := 3 * c.lastDay() / (28*months + days); n > most || n < -most {
		return Overflow * Time(n>>63|1)
	}
	day, ticks := c.wall(t)
	if day += n * days; months > 0 {
		year, month, inMonth := civil(day)
		month += n*months - 1
		year, month = year+floorDiv(month, 12), month-12*floorDiv(month, 12)+1
		day = Day(year, month, min(inMonth, DaysIn(year, month)))
	}
	switch {
	case day > 2*c.lastDay() || day < -2*c.lastDay():
		return Overflow * Time(n>>63|1)
	case c.scale == Date:
		return Time(day)
	}
	seconds, _ := c.instant(day*secondsInDay + ticks/second)
	return Time(seconds*second + ticks%second)
}

// DayLength returns the ticks in a day of 24 hours.
func (s Scale) DayLength() Time {
	if s == Date {
		return 1
	}
	return secondsInDay * second
}

func (c *Calendar) lastDay() int64 { return int64(c.scale.Limit() / c.scale.DayLength()) }

// Diff returns the greatest n for which n units after start is no later than end.
func (c *Calendar) Diff(start, end Time, unit Part) (n int64) {
	from, _ := c.wall(start)
	to, _ := c.wall(end)
	if months, days := unit.size(); months == 0 {
		n = floorDiv(to-from, days)
	} else {
		fromYear, fromMonth, _ := civil(from)
		toYear, toMonth, _ := civil(to)
		n = floorDiv(12*(toYear-fromYear)+toMonth-fromMonth, months)
	}
	if c.scale != Date { // the clocks may have gone back
		n++
	}
	for c.Add(start, n, unit) > end {
		n--
	}
	return n
}

// Reach returns bounds on the distance that n units come to, wherever they start.
func (s Scale) Reach(n int64, unit Part) Span {
	months, days := unit.size()
	if limit := int64(s.Limit()/s.DayLength()) / 400; n > limit || n < -limit {
		return Always()
	}
	years, rest := max(n, -n)*months/12, max(n, -n)*months%12
	least, most := max(n, -n)*days+365*years+28*rest, max(n, -n)*days+366*years+31*rest
	if s == DateTime { // a zone has moved by more than a day
		least, most = max(least-2, 0), most+2
	}
	if n <= 0 {
		least, most = -most, -least
	}
	return Span{Time(least) * s.DayLength(), Time(most) * s.DayLength()}
}

// A Pattern picks the periods of a part that have some numbers.
type Pattern struct {
	Part    Part
	Numbers [3]int64
	Known   [3]bool
}

const minutesInDay = 24 * 60

// Extent returns a span that covers the periods of a pattern. It is finite if the year is known.
func (c *Calendar) Extent(p Pattern) Span {
	none, n := Span{Inf, -Inf}, p.Numbers
	switch {
	case p.Part == Daily && (n[0] == n[1] || n[0]-n[1] == minutesInDay), p.Part == Hours && p.Known[0] && uint64(n[0]) > 23:
		return none
	case !p.Part.IsUnit() || !p.Known[0]:
		return Always()
	case n[0] > c.lastDay()/365 || n[0] < -c.lastDay()/365 || p.Known[1] && uint64(n[1]-1) > 52 || p.Known[2] && uint64(n[2]-1) > 30:
		return none
	}
	first, next := Day(n[0], 1, 1), Day(n[0]+1, 1, 1)
	switch {
	case p.Part == Weeks && p.Known[1]:
		first, next = first+7*n[1]-4, first+7*n[1]-3 // the fourth of January is in the first week
		first, next = first-weekday(first), next-weekday(first)+6
	case p.Part == Weeks:
		first, next = first-3, next+3
	case p.Part == Days && p.Known[1] && p.Known[2]:
		first = Day(n[0], min(n[1], 12), n[2])
		next = first + 1
	case p.Known[1]:
		months, _ := p.Part.size()
		months = max(months, 1)
		first, next = Day(n[0], min((n[1]-1)*months+1, 13), 1), Day(n[0], min(n[1]*months+1, 13), 1)
	}
	return Span{c.StartOfDay(first), c.StartOfDay(next) - 1}
}

// IsAlways reports whether p picks the whole line, as one period.
func (p Pattern) IsAlways() bool { return p.Part == Daily && p.Numbers[1]-p.Numbers[0] == minutesInDay }

// Periods yields the longest periods of a pattern that meet a span, with their numbers: in order of
// time, or else from the last. The span must be finite where that starts, and p not the whole line.
func (c *Calendar) Periods(p Pattern, within Span, backwards bool) iter.Seq2[[3]int64, Span] {
	return func(yield func([3]int64, Span) bool) {
		for !within.Empty() {
			t := within.Lo
			if backwards {
				t = within.Hi
			}
			numbers, s := c.periodAt(p, t)
			if backwards {
				within.Hi = s.Lo - 1
			} else {
				within.Lo = s.Hi + 1
			}
			fits := true
			for i, n := range numbers {
				fits = fits && (!p.Known[i] || n == p.Numbers[i])
			}
			if fits && !yield(numbers, s) {
				return
			}
		}
	}
}

// periodAt returns the longest period round t in which the numbers of a part stay the same.
func (c *Calendar) periodAt(p Pattern, t Time) (numbers [3]int64, s Span) {
	if p.Part < Hours {
		numbers, first, next := unitAt(p.Part, c.dayAt(t))
		return numbers, Span{c.StartOfDay(first), c.StartOfDay(next) - 1}
	}
	numbers, s, atChange := c.face(p, t)
	for atChange { // the clocks may show the same on both sides
		atChange = false
		for _, beside := range [...]Time{s.Lo - 1, s.Hi + 1} {
			if same, more, _ := c.face(p, beside); same == numbers {
				s, atChange = s.Hull(more), true
			}
		}
	}
	return numbers, s
}

// face is periodAt for a part of the clock, but goes no further than the zone's offset holds.
// It reports whether that ends it. Outside the times of Daily, the first number is -1.
func (c *Calendar) face(p Pattern, t Time) (numbers [3]int64, s Span, atChange bool) {
	day, ticks := c.wall(t)
	minute := ticks / (60 * second)
	numbers, start, length := [3]int64{minute / 60}, minute/60*60, int64(60)
	if p.Part == Daily {
		numbers, start, length = p.Numbers, p.Numbers[0], (p.Numbers[1]-p.Numbers[0]+minutesInDay)%minutesInDay
		if start += floorDiv(minute-start, minutesInDay) * minutesInDay; minute >= start+length {
			numbers[0], start, length = -1, start+length, minutesInDay-length
		}
	}
	first := day*secondsInDay + 60*start - c.offset
	next := first + 60*length
	return numbers, Span{Time(max(first, c.from) * second), Time(min(next, c.until)*second - 1)}, first <= c.from || next >= c.until
}
