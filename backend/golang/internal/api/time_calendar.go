//go:build calendar

package api

import (
	"strconv"
	"time"

	"github.com/taclp/taclpc/lattice"
)

// A Time is a point of the time line. On a line of dates it is the midnight
// that starts the day, in any location; on one of datetimes, a whole microsecond.
// Nothing is rounded, so any other is an error. The times of answers are in UTC.
type Time = time.Time

const secondsInDay = 24 * 60 * 60

func ticksOf(t Time) (lattice.Time, error) {
	units, ticks, rest := t.Unix(), lattice.Time(2*(t.Nanosecond()/1000)), int64(t.Nanosecond()%1000)
	if scale == lattice.Date {
		_, offset := t.Zone()
		wall := t.Unix() + int64(offset)
		units, ticks, rest = wall/secondsInDay, 0, wall%secondsInDay|int64(t.Nanosecond())
	}
	switch limit := int64(scale.Limit() / scale.Unit()); {
	case units < -limit || units > limit || units == limit && ticks > 0:
		return 0, timeFault(t, lattice.ErrRange)
	case rest != 0:
		return 0, timeFault(t, lattice.ErrTooFine)
	}
	return lattice.Time(units)*scale.Unit() + ticks, nil
}

func truncated(t Time) Time {
	if year, month, day := t.Date(); scale == lattice.Date {
		return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	}
	return t.Truncate(time.Microsecond)
}

func compareTimes(a, b Time) int {
	if scale == lattice.Date {
		a, b = truncated(a), truncated(b)
	}
	return a.Compare(b)
}

func timeAt(ticks lattice.Time) (Time, error) {
	if scale == lattice.Date {
		return time.Unix(int64(ticks)*secondsInDay, 0).UTC(), nil
	}
	return time.UnixMicro(int64(ticks / 2)).UTC(), nil
}

// Instant returns the value of a date or a datetime.
func Instant(t Time) Value {
	ticks, err := ticksOf(t)
	if err != nil {
		return leaf(faultNode, err.Error())
	}
	return leaf(instantNode, strconv.FormatInt(int64(ticks), 10))
}

// Instant returns the date or the datetime that v is, if it is one.
func (v Value) Instant() (Time, bool) {
	n, _ := v.top()
	if n.kind != instantNode {
		return Time{}, false
	}
	t, _ := timeAt(n.ticks())
	return t, true
}

// A Duration is a distance between times: a whole number of days on a line of dates, and else of microseconds.
type Duration = time.Duration

func ticksIn(d Duration) (lattice.Time, error) { return ticksOf(time.Unix(0, 0).UTC().Add(d)) }
