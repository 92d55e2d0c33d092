//go:build !dense && !calendar

package api

import (
	"cmp"

	"github.com/taclp/taclpc/lattice"
)

// A Time is a point of the time line: an integer up to ±4e18. A clock literal such as 5:35 is its minutes.
type Time = int64

func ticksOf(t Time) (lattice.Time, error) {
	if limit := Time(scale.Limit()); t < -limit || t > limit {
		return 0, timeFault(t, lattice.ErrRange)
	}
	return lattice.Time(t), nil
}

func truncated(t Time) Time { return t }

func compareTimes(a, b Time) int { return cmp.Compare(a, b) }

func timeAt(ticks lattice.Time) (Time, error) { return Time(ticks), nil }

// A Duration is a number of points.
type Duration = int64

func ticksIn(d Duration) (lattice.Time, error) { return ticksOf(d) }
