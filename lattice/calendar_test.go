package lattice_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/lattice/zoneinfo"
)

// The calendar is compared with package time, of which these tests ask only what the clocks show at an instant.

const second = 2 * lattice.Million

// Lord Howe moves by half an hour; Sao Paulo and Havana move at midnight; St John's went back
// over it, at 00:01; Apia left out a day; and Amsterdam's offset once had seconds.
var zones = []string{
	"UTC", "America/New_York", "Australia/Lord_Howe", "America/Sao_Paulo", "America/Havana",
	"America/St_Johns", "Pacific/Apia", "Europe/Amsterdam", "Asia/Kathmandu",
}

// eachInstant calls check with seeded instants near changes of the clocks, leap days and the turns of years.
func eachInstant(t *testing.T, check func(t *testing.T, c *lattice.Calendar, r *rand.Rand, at time.Time)) {
	t.Helper()
	for seed, name := range zones {
		rules, err := zoneinfo.Rules(name)
		if err != nil {
			t.Fatal(err)
		}
		zone := lattice.Line{Zone: name, ZoneRules: rules}.Location()
		c, r := lattice.NewCalendar(lattice.DateTime, zone), rand.New(rand.NewPCG(uint64(seed), 14))
		t.Run(name, func(t *testing.T) {
			check(t, &c, r, time.Date(2011, 12, 30, 10, 0, 0, 0, time.UTC).In(zone))
			for i := range 150 {
				year := 1890 + r.IntN(170)
				at := time.Date(year, time.Month(1+r.IntN(12)), 1, 0, 0, 0, 0, zone)
				switch _, change := at.ZoneBounds(); {
				case i%4 == 0:
					at = time.Date(year/4*4, 2, 29, 0, 0, 0, 0, zone)
				case i%4 == 1 || change.IsZero():
					at = time.Date(year, 1, 1, 0, 0, 0, 0, zone)
				default:
					at = change
				}
				reach := []int{2, 7200, 3 * 86400}[r.IntN(3)]
				check(t, &c, r, at.Add(time.Duration(r.IntN(2*reach)-reach)*time.Second))
			}
		})
	}
}

func ticks(t time.Time) lattice.Time { return lattice.Time(t.Unix() * second) }

// wall returns what the clocks show, as if it were UTC.
func wall(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.UTC)
}

// shown returns the numbers of a part at an instant. A day that has started does not give way to the one before.
func shown(p lattice.Pattern, t time.Time) [3]int64 {
	day := wall(t)
	if start, _ := t.ZoneBounds(); !start.IsZero() && wall(start.Add(-time.Second)).After(day) {
		day = wall(start.Add(-time.Second))
	}
	year, month, minute := int64(day.Year()), int64(day.Month()), int64(60*t.Hour()+t.Minute())
	isoYear, week := day.ISOWeek()
	from, to := p.Numbers[0], p.Numbers[1]
	if p.Part == lattice.Daily && (from <= minute && minute < to || from > to && (from <= minute || minute < to)) {
		return p.Numbers
	}
	return map[lattice.Part][3]int64{
		lattice.Years: {year, 1}, lattice.Quarters: {year, (month + 2) / 3}, lattice.Months: {year, month}, lattice.Days: {year, month, int64(day.Day())},
		lattice.Weeks: {int64(isoYear), int64(week)}, lattice.Weekdays: {int64(day.Weekday()+6) % 7}, lattice.Hours: {int64(t.Hour())}, lattice.Daily: {-1},
	}[p.Part]
}

func TestPeriodsAreWhatTheClocksShow(t *testing.T) {
	eachInstant(t, func(t *testing.T, c *lattice.Calendar, r *rand.Rand, at time.Time) {
		for part := lattice.Years; part <= lattice.Daily; part++ {
			p := lattice.Pattern{Part: part}
			if part == lattice.Daily {
				p.Numbers[0], p.Known = 30*r.Int64N(48), [3]bool{true, true}
				p.Numbers[1] = (p.Numbers[0] + 30 + 30*r.Int64N(47)) % 1440
			}
			found := false
			for numbers, s := range c.Periods(p, lattice.Span{Lo: ticks(at.Add(-3 * time.Hour)), Hi: ticks(at.Add(3 * time.Hour))}, r.IntN(2) == 0) {
				first, last := int64(s.Lo/second), int64((s.Hi+1)/second)-1
				for _, u := range []int64{first - 1, first, first + r.Int64N(last-first+1), last, last + 1} {
					if instant := time.Unix(u, 0).In(at.Location()); shown(p, instant) == numbers != (first <= u && u <= last) {
						t.Fatalf("%v %v is from %d to %d, but at %v the clocks show %v", part, numbers, first, last, instant, shown(p, instant))
					}
				}
				if known := (lattice.Pattern{Part: part, Numbers: numbers, Known: [3]bool{true, part != lattice.Years && r.IntN(3) > 0, part == lattice.Days}}); !c.Extent(known).Covers(s) {
					t.Fatalf("the extent of %v leaves out its period near %v", known, at)
				}
				if s.Lo <= ticks(at) && ticks(at) <= s.Hi {
					if found = true; part.IsUnit() && c.Trunc(ticks(at), part) != s.Lo {
						t.Fatalf("%v is cut down to another %v than its own", at, part)
					}
				}
			}
			if found != (shown(p, at)[0] >= 0) {
				t.Fatalf("%v: whether a period has %v is %v", p, at, found)
			}
		}
	})
}

// added tries each offset that the zone has nearby.
func added(t time.Time, n int, unit lattice.Part) time.Time {
	want := wall(t).AddDate(0, 0, n*map[lattice.Part]int{lattice.Days: 1, lattice.Weeks: 7}[unit])
	if want = want.AddDate(0, n*map[lattice.Part]int{lattice.Years: 12, lattice.Quarters: 3, lattice.Months: 1}[unit], 0); unit < lattice.Days && want.Day() != t.Day() {
		want = want.AddDate(0, 0, -want.Day())
	}
	var tries []time.Time
	for _, hours := range []time.Duration{-36, 36} {
		_, offset := want.Add(hours * time.Hour).In(t.Location()).Zone()
		if tries = append(tries, want.Add(-time.Duration(offset)*time.Second).In(t.Location())); wall(tries[len(tries)-1]).Equal(want) {
			return tries[len(tries)-1]
		}
	}
	return tries[0]
}

func TestSteps(t *testing.T) {
	eachInstant(t, func(t *testing.T, c *lattice.Calendar, r *rand.Rand, at time.Time) {
		for unit := lattice.Years; unit <= lattice.Weeks; unit++ {
			n := r.IntN(27) - 13
			// The step starts at the instant, or lands near it, where the clocks may skip or repeat.
			for _, from := range []time.Time{at, added(at, -n, unit).Add(time.Duration(r.IntN(5)-2) * 20 * time.Minute)} {
				got, want := c.Add(ticks(from), int64(n), unit), added(from, n, unit)
				if reach := lattice.DateTime.Reach(int64(n), unit); got != ticks(want) || got-ticks(from) < reach.Lo || got-ticks(from) > reach.Hi {
					t.Fatalf("%v + %d %v is %v, within %v; want %v", from, n, unit, time.Unix(int64(got/second), 0), reach, want)
				}
				end := want.Add(time.Duration(r.IntN(3)-1) * time.Second)
				if k := int(c.Diff(ticks(from), ticks(end), unit)); added(from, k, unit).After(end) || !added(from, k+1, unit).After(end) {
					t.Fatalf("from %v to %v is not %d of %v", from, end, k, unit)
				}
			}
		}
	})
}

func TestEachDayOfFourCenturies(t *testing.T) {
	c, long := lattice.NewCalendar(lattice.Date, time.UTC), 0
	days := lattice.Span{Lo: lattice.Time(lattice.Day(1700, 1, 1)), Hi: lattice.Time(lattice.Day(2099, 12, 31))}
	for _, part := range []lattice.Part{lattice.Days, lattice.Weeks} {
		p, next := lattice.Pattern{Part: part}, days.Lo
		for numbers, s := range c.Periods(p, days, false) {
			if day := time.Unix(int64(s.Hi)*86400, 0).UTC(); numbers != shown(p, day) || s.Lo > next {
				t.Fatalf("%v has the %v %v, from %d", day, part, numbers, s.Lo)
			}
			if next = s.Hi + 1; numbers[1] == 53 && numbers[0] >= 1700 {
				long++
			}
		}
	}
	if long != 71 {
		t.Errorf("%d years have 53 weeks, and not 71", long)
	}
}

func TestZonesIgnoreTheMachine(t *testing.T) {
	t.Setenv("ZONEINFO", t.TempDir())
	for _, name := range []string{"posix/Europe/Rome", "localtime", "Local", "", "Europe", "../Europe/Rome"} {
		if _, err := zoneinfo.Rules(name); err == nil {
			t.Errorf("%q is a zone", name)
		}
	}
}

func ExampleLine_AppendTime() {
	rules, _ := zoneinfo.Rules("America/Sao_Paulo")
	line := lattice.Line{Scale: lattice.DateTime, Zone: "America/Sao_Paulo", ZoneRules: rules, LocalTime: true}
	midnight, _ := line.Scale.ParseISO("2018-11-04", line.Location())
	fmt.Println(string(line.AppendTime(nil, midnight-1_000_000)), string(line.AppendTime(nil, midnight)))
	// Output: 2018-11-03T23:59:59.5-03:00 2018-11-04T01:00:00-02:00
}
