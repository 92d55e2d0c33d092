package term

import (
	"time"

	"github.com/taclp/taclpc/lattice"
)

// This file goes between Go's times and the ticks of a calendar line.

const secondsInDay = 24 * 60 * 60

// TicksOfTime returns the point that t is. On a line of dates it must be a midnight, in any location.
func TicksOfTime(scale lattice.Scale, t time.Time) (lattice.Time, error) {
	units, ticks, rest := t.Unix(), lattice.Time(2*(t.Nanosecond()/1000)), int64(t.Nanosecond()%1000)
	if scale == lattice.Date {
		_, offset := t.Zone()
		wall := t.Unix() + int64(offset)
		units, ticks, rest = wall/secondsInDay, 0, wall%secondsInDay|int64(t.Nanosecond())
	}
	switch limit := int64(scale.Limit() / scale.Unit()); {
	case units < -limit || units > limit || units == limit && ticks > 0:
		return 0, lattice.ErrRange
	case rest != 0:
		return 0, lattice.ErrTooFine
	}
	return lattice.Time(units)*scale.Unit() + ticks, nil
}

// TimeOfTicks returns a point in UTC.
func TimeOfTicks(scale lattice.Scale, ticks lattice.Time) time.Time {
	if scale == lattice.Date {
		return time.Unix(int64(ticks)*secondsInDay, 0).UTC()
	}
	return time.UnixMicro(int64(ticks / 2)).UTC()
}

// TruncateTime returns the last point at or before t. A day is that of t's own location.
func TruncateTime(scale lattice.Scale, t time.Time) time.Time {
	if year, month, day := t.Date(); scale == lattice.Date {
		return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	}
	return t.Truncate(time.Microsecond)
}
