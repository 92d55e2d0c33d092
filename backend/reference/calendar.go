package reference

import (
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/taclp/taclpc/lattice"
)

// This file has the calendar. It asks package time only what the clocks show at an instant, and finds all else by search.

var calendarPredicates = []indicator{{"year", 1}, {"quarter", 2}, {"month", 2}, {"day", 3}, {"week", 2}, {"weekday", 1}, {"hour", 1}, {"daily", 2}}

const daySeconds = 86400

// clocks returns what they show so many seconds after 1970, as if that were UTC.
func (a arithmetic) clocks(seconds int64) time.Time {
	_, offset := time.Unix(seconds, 0).In(a.location).Zone()
	return time.Unix(seconds+int64(offset), 0).UTC()
}

// today returns the last day that has started by an instant, even if the clocks have since gone back.
func (a arithmetic) today(seconds int64) time.Time {
	shown := a.clocks(seconds)
	if change, _ := time.Unix(seconds, 0).In(a.location).ZoneBounds(); !change.IsZero() && a.clocks(change.Unix()-1).After(shown) {
		return a.clocks(change.Unix() - 1)
	}
	return shown
}

// seconds returns the second that the tick t lies in.
func (a arithmetic) seconds(t lattice.Time) int64 {
	if a.scale == lattice.Date {
		return int64(t) * daySeconds
	}
	return time.UnixMicro(int64(t) >> 1).Unix()
}

func (a arithmetic) tickAt(seconds int64) lattice.Time {
	if a.scale == lattice.Date {
		return lattice.Time(seconds / daySeconds)
	}
	return lattice.Time(seconds * denseUnit)
}

// partAt returns the arguments with which a predicate of the calendar holds at an instant, or nil.
func (a arithmetic) partAt(name string, given []term, seconds int64) []term {
	day, clock := a.today(seconds), a.clocks(seconds)
	year, month := integer(day.Year()), integer(day.Month())
	switch name {
	case "year":
		return []term{year}
	case "quarter":
		return []term{year, (month + 2) / 3}
	case "month":
		return []term{year, month}
	case "day":
		return []term{year, month, integer(day.Day())}
	case "week":
		year, week := day.ISOWeek()
		return []term{integer(year), integer(week)}
	case "weekday":
		return []term{atom(strings.ToLower(day.Format("Mon")))}
	case "hour":
		return []term{integer(clock.Hour())}
	}
	from, to, minute := given[0].(integer), given[1].(integer), integer(60*clock.Hour()+clock.Minute())
	if from <= minute && minute < to || from > to && (from <= minute || minute < to) {
		return given
	}
	return nil
}

// unbounded is the fault of a goal that would go through the whole calendar.
func unbounded(name string) error {
	return &fault{message: "nothing bounds the times at which " + name + " is asked for", waits: true, endless: true, calendar: true}
}

// calendar solves one of calendarPredicates at the current point.
func (e *engine) calendar(g *goal, s state, at setting) ([]state, error) {
	if !at.nested || !e.scale.IsCalendar() {
		return nil, mistake("%s needs an annotation, on a calendar line", g.name)
	}
	args, step := s.resolveAll(g.args), int64(daySeconds)
	switch year, isKnown := args[0].(integer); {
	case g.name == "daily":
		if err := s.needValues(args...); err != nil {
			return nil, err
		} else if slices.ContainsFunc(args, func(t term) bool { n, ok := t.(integer); return !ok || n < 0 || n > 24*60 }) {
			return nil, mistake("daily needs two times of day")
		}
		step = 60
	case g.name == "hour":
		step = 600
	case e.scale == lattice.DateTime:
		step = daySeconds / 2
		fallthrough
	default:
		if isKnown && g.name != "weekday" {
			newYear := func(year integer, days int) moment {
				return moment{offset: e.tickAt(time.Date(int(min(max(year, -30000), 30000)), 1, days, 0, 0, 0, 0, time.UTC).Unix())}
			}
			s = s.contains(period{newYear(year, -7), newYear(year+1, 7)}, single(at.now))
		}
	}
	if s = s.contains(e.bounds, single(at.now)); s.failed() {
		return nil, nil
	}
	points := s.rangeOf(at.now)
	if !points.Lo.Finite() || !points.Hi.Finite() {
		return nil, unbounded(g.name)
	}
	var states []state
	for start, last := e.seconds(points.Lo), e.seconds(points.Hi); start <= last; {
		part, next := e.partAt(g.name, args, start), start
		differs := func(seconds int64) bool { return !slices.Equal(part, e.partAt(g.name, args, seconds)) }
		for ; next <= last && !differs(next); next += step {
			if e.work++; e.work > maxWork {
				return nil, unsupported("a program that takes this much work")
			}
		}
		if e.scale == lattice.DateTime && differs(next) {
			next += int64(sort.Search(int(step), func(i int) bool { return differs(next - step + int64(i)) })) - step
		}
		if part != nil {
			piece := period{moment{offset: e.tickAt(start)}, moment{offset: e.tickAt(next)}.leaning(-1, e.scale)}
			states = append(states, live(s.contains(piece, single(at.now)).unifyAll(g.args, part))...)
		}
		start = next
	}
	return states, nil
}

// monthsName wraps a duration in months that stands alone in a nested annotation.
const monthsName = "$months"

var dateFunctions = []indicator{{"date_add", 3}, {"date_diff", 3}, {"date_trunc", 2}}

// onCalendar computes one of dateFunctions.
func (a arithmetic) onCalendar(name string, args []term, unit term) (term, error) {
	size, isUnit := map[term][2]int{atom("day"): {0, 1}, atom("week"): {0, 7}, atom("month"): {1, 0}, atom("quarter"): {3, 0}, atom("year"): {12, 0}}[unit]
	start, isDate := args[0].(date)
	n, isCount := args[len(args)-1].(integer)
	end, endsAtDate := args[len(args)-1].(date)
	switch {
	case !isUnit:
		return nil, mistake("%s is not a unit", a.plain(unit))
	case name == "date_diff" && infiniteSign(args[0]) != infiniteSign(args[1]):
		return infinity * float(infiniteSign(args[1])-infiniteSign(args[0])), nil
	case name != "date_diff" && infiniteSign(args[0]) != 0:
		return args[0], nil
	case !isDate, name == "date_add" && !isCount, name == "date_diff" && !endsAtDate:
		return nil, mistake("%s cannot be applied to these", name)
	case name == "date_add" && max(n, -n) > farthestStep:
		return nil, unsupported("a step of this many units")
	case name == "date_add":
		later := a.step(lattice.Time(start), int(n)*size[0], int(n)*size[1])
		return date(later), a.inRange(later)
	case name == "date_diff":
		most := int(max(a.seconds(lattice.Time(end-start)), a.seconds(lattice.Time(start-end)))/daySeconds)/(28*size[0]+size[1]) + 3
		return integer(sort.Search(2*most, func(i int) bool {
			return a.step(lattice.Time(start), (i-most)*size[0], (i-most)*size[1]) > lattice.Time(end)
		}) - most - 1), nil
	}
	const longestUnit = 368 * daySeconds
	now := a.seconds(lattice.Time(start))
	same := func(i int) bool {
		return slices.Equal(a.partAt(string(unit.(atom)), nil, now-longestUnit+int64(i)), a.partAt(string(unit.(atom)), nil, now))
	}
	return date(a.tickAt(now - longestUnit + int64(sort.Search(longestUnit, same)))), nil
}

const farthestStep = 20_000

// step returns the time some months or days after t, at which the clocks show the same.
func (a arithmetic) step(t lattice.Time, months, days int) lattice.Time {
	shown := a.clocks(a.seconds(t))
	want := shown.AddDate(0, months, days)
	if months != 0 && want.Day() != shown.Day() { // "A day past the month's end becomes its last."
		want = want.AddDate(0, 0, -want.Day())
	}
	withOffsetOf := func(near int64) int64 { return want.Unix() - (a.clocks(near).Unix() - near) }
	earlier, later := withOffsetOf(want.Unix()-daySeconds), withOffsetOf(want.Unix()+daySeconds)
	if !a.clocks(earlier).Equal(want) && a.clocks(later).Equal(want) {
		earlier = later
	}
	return a.tickAt(earlier) + t - a.tickAt(a.seconds(t))
}

// windows are how far, in days, a search looks in turn where the calendar has no end.
var windows = []int64{10, 40, 400, 1600}

// longestNear is extremes for maximal(F th P), where F would list the whole calendar.
// It takes the longest periods in a window round P, once none that may be P reaches an edge of that.
func (e *engine) longestNear(g *goal, s state, at setting, unbounded error) ([]state, error) {
	b, isPeriod := brackets(s.expand(g.args[0]))
	if !isPeriod {
		return nil, unbounded
	}
	ranges := [2]lattice.Span{lattice.Always(), lattice.Always()}
	for i, end := range []term{b.lo, b.hi} {
		if m, err := e.moment(s, end); len(s.unknown(end)) == 0 && err == nil {
			ranges[i] = s.rangeOf(m)
		}
	}
	latestStart, earliestEnd := min(ranges[0].Hi, ranges[1].Hi), max(ranges[0].Lo, ranges[1].Lo)
	core := lattice.Span{Lo: min(latestStart, earliestEnd), Hi: latestStart}
	if latestStart == -lattice.Inf { // it covers all before its end, so any of that will do
		core.Lo = min(earliestEnd, 0)
		if core.Hi = core.Lo; earliestEnd < lattice.Inf {
			core = lattice.Span{Lo: earliestEnd, Hi: earliestEnd}
		}
	}
	if !core.Lo.Finite() || !core.Hi.Finite() {
		return nil, unbounded
	}
	found := g.chosen[0]
	for _, days := range windows {
		edge := [2]term{date(e.scale.Floor(core.Lo) - e.tickAt(days*daySeconds)), date(e.scale.Ceil(core.Hi) + e.tickAt(days*daySeconds))}
		inside := &goal{kind: entailment, name: "tt", args: []term{found, list(edge[:], emptyList)}}
		states, err := e.extremes(&goal{kind: conjunction, parts: []*goal{inside, g.subs[0]}, shared: g.subs[0].shared}, found, true, s, at)
		states = slices.DeleteFunc(states, func(s state) bool {
			b, _ := brackets(s.resolve(found))
			return order(b.lo, date(e.scale.Ceil(core.Hi))) > 0 || order(b.hi, date(e.scale.Floor(core.Lo))) < 0
		})
		if err != nil || !slices.ContainsFunc(states, func(s state) bool {
			b, _ := brackets(s.resolve(found))
			return b.lo == edge[0] || b.hi == edge[1]
		}) {
			return states, err
		}
	}
	return nil, unsupported("a period of the calendar that is this long")
}
