//go:build dense

package api

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/lattice"
)

// A Time is a point of the time line. It stands for the decimal that it prints
// as, which may be up to ±1e12 and have six places. Nothing is rounded: a time
// with more places is an error, and so is an answer with too many digits for a float64.
type Time = float64

func ticksOf(t Time) (lattice.Time, error) {
	if math.IsInf(t, 0) || math.IsNaN(t) {
		return 0, timeFault(t, lattice.ErrRange)
	}
	ticks, err := scale.ParseDecimal(strconv.FormatFloat(t, 'e', -1, 64))
	if err != nil {
		return 0, timeFault(t, err)
	}
	return ticks, nil
}

func truncated(t Time) Time {
	whole, places, _ := strings.Cut(strconv.FormatFloat(t, 'f', -1, 64), ".")
	if len(places) <= 6 {
		return t
	}
	millionths, _ := strconv.ParseInt(whole+places[:6], 10, 64)
	if t < 0 {
		millionths--
	}
	return Time(millionths) / lattice.Million
}

func compareTimes(a, b Time) int { return cmp.Compare(a, b) }

func timeAt(ticks lattice.Time) (Time, error) {
	if millionths := ticks / 2; -1e15 < millionths && millionths < 1e15 { // a float64 keeps any 15 digits
		return Time(millionths) / lattice.Million, nil
	}
	text := string(scale.AppendNumber(nil, ticks))
	t, _ := strconv.ParseFloat(text, 64)
	if back, _ := ticksOf(t); back != ticks {
		return 0, fmt.Errorf("no float64 is exactly the time %s", text)
	}
	return t, nil
}

// A Duration is a distance between times, with as many places as they may have.
type Duration = float64

func ticksIn(d Duration) (lattice.Time, error) { return ticksOf(d) }
