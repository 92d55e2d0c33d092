package reference

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/taclp/taclpc/lattice"
)

// An arithmetic computes with the numbers and times of one scale.
type arithmetic struct {
	scale    lattice.Scale
	location *time.Location
}

const denseUnit = 2 * lattice.Million

var infinity = float(math.Inf(1))

// infiniteSign returns 1 for inf, -1 for -inf, and otherwise 0.
func infiniteSign(t term) int {
	switch t {
	case infinity:
		return 1
	case -infinity:
		return -1
	}
	return 0
}

func isNumber(t term) bool { return rank(t) == 1 }

func isDate(t term) bool {
	_, ok := t.(date)
	return ok
}

func isFloat(t term) bool {
	_, ok := t.(float)
	return ok
}

// exact returns the value of a finite number.
func exact(t term) *big.Rat {
	switch t := t.(type) {
	case integer:
		return new(big.Rat).SetInt64(int64(t))
	case decimal:
		return big.NewRat(int64(t), denseUnit)
	}
	return new(big.Rat).SetFloat64(float64(t.(float)))
}

// rough returns the float that is nearest to a number.
func rough(t term) float64 {
	if f, ok := t.(float); ok {
		return float64(f)
	}
	f, _ := exact(t).Float64()
	return f
}

func compareNumbers(a, b term) int {
	if m, ok := a.(integer); ok {
		if n, ok := b.(integer); ok {
			return cmp.Compare(m, n)
		}
	}
	if infiniteSign(a) != 0 || infiniteSign(b) != 0 {
		return cmp.Compare(infiniteSign(a), infiniteSign(b))
	}
	return exact(a).Cmp(exact(b))
}

// compareValues compares two numbers or two dates. The infinities are both.
func compareValues(a, b term) (int, error) {
	switch {
	case infiniteSign(a) != 0 || infiniteSign(b) != 0:
		return cmp.Compare(infiniteSign(a), infiniteSign(b)), nil
	case isDate(a) != isDate(b):
		return 0, mistake("a date cannot be compared with a number")
	}
	return order(a, b), nil
}

// fromFloat gives f its one form: "a float with a whole value is that integer",
// and on a dense line one with at most six places is an exact decimal.
func (a arithmetic) fromFloat(f float64) (term, error) {
	switch {
	case math.IsNaN(f):
		return nil, mistake("the result is undefined")
	case f == math.Trunc(f) && -(1<<63) <= f && f < 1<<63:
		return integer(f), nil
	case a.scale.IsDense() && !math.IsInf(f, 0):
		if t, err := a.scale.ParseDecimal(strconv.FormatFloat(f, 'f', -1, 64)); err == nil {
			return decimal(t), nil
		}
	}
	return float(f), nil
}

// fromExact gives r its one form, and rounds it only if that is a float.
func (a arithmetic) fromExact(r *big.Rat) (term, error) {
	if r.IsInt() {
		if !r.Num().IsInt64() {
			return nil, mistake("integer overflow: %s is out of range", r.Num())
		}
		return integer(r.Num().Int64()), nil
	}
	if a.scale.IsDense() {
		steps := new(big.Rat).Mul(r, big.NewRat(lattice.Million, 1))
		if steps.IsInt() && steps.Num().CmpAbs(big.NewInt(int64(a.scale.Limit()/2))) <= 0 {
			return decimal(2 * steps.Num().Int64()), nil
		}
	}
	f, _ := r.Float64()
	return a.fromFloat(f)
}

// distance returns the number that t ticks are.
func (a arithmetic) distance(t lattice.Time) term {
	switch {
	case t == lattice.Inf:
		return infinity
	case t == -lattice.Inf:
		return -infinity
	case t%a.scale.Unit() == 0:
		return integer(t / a.scale.Unit())
	}
	return decimal(t)
}

// time returns the value of the time t: a date on a calendar line, else a number.
func (a arithmetic) time(t lattice.Time) term {
	if a.scale.IsCalendar() && t.Finite() {
		return date(t)
	}
	return a.distance(t)
}

// ticks is the inverse of both distance and time. Nothing wraps and nothing is rounded.
func (a arithmetic) ticks(t term) (lattice.Time, error) {
	limit := a.scale.Limit() / a.scale.Unit()
	problem := lattice.ErrRange
	switch t := t.(type) {
	case date:
		return lattice.Time(t), nil
	case decimal:
		return lattice.Time(t), nil
	case integer:
		if n := lattice.Time(t); -limit <= n && n <= limit {
			return n * a.scale.Unit(), nil
		}
	case float:
		if infiniteSign(t) != 0 {
			return infiniteTicks(t), nil
		}
		if math.Abs(float64(t)) <= float64(limit) {
			problem = lattice.ErrTooFine
		}
	}
	return 0, mistake("%s %v", a.plain(t), problem)
}

// point returns the ticks of t, if it is a point of the scale.
func (a arithmetic) point(t term) (lattice.Time, bool) {
	if isDate(t) != a.scale.IsCalendar() || !isDate(t) && !isNumber(t) {
		return 0, false
	}
	ticks, err := a.ticks(t)
	return ticks, err == nil && ticks.Finite()
}

// inRange is the error of a computed time that is past the scale's limits.
func (a arithmetic) inRange(t lattice.Time) error {
	if !a.scale.InRange(t) {
		return mistake("a time %v", lattice.ErrRange)
	}
	return nil
}

// plain writes t for a message.
func (a arithmetic) plain(t term) string {
	return (&writer{line: lattice.Line{Scale: a.scale}}).term(t, topPriority)
}

// infiniteTicks returns the ticks of inf or -inf.
func infiniteTicks(t term) lattice.Time { return lattice.Time(infiniteSign(t)) * lattice.Inf }
