//go:build calendar

package api

import (
	"strconv"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Time is a point of the time line. On a line of dates it is the midnight
// that starts the day, in any location; on one of datetimes, a whole microsecond.
// Nothing is rounded, so any other is an error. The times of answers are in UTC.
type Time = time.Time

func ticksOf(t Time) (lattice.Time, error) {
	ticks, err := term.TicksOfTime(scale, t)
	if err != nil {
		return 0, timeFault(t, err)
	}
	return ticks, nil
}

func truncated(t Time) Time { return term.TruncateTime(scale, t) }

func compareTimes(a, b Time) int {
	if scale == lattice.Date {
		a, b = truncated(a), truncated(b)
	}
	return a.Compare(b)
}

func timeAt(ticks lattice.Time) (Time, error) { return term.TimeOfTicks(scale, ticks), nil }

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
