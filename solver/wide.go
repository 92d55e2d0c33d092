package solver

import (
	"math"
	"math/bits"

	"github.com/taclp/taclpc/lattice"
)

// A wide is a signed 128-bit weight: ticks in the upper 96 bits, less one in the
// lowest place for each strict bound that it sums. Unlike ticks, wides form a
// group, and no path has enough edges to overflow either part.
type wide struct {
	hi int64
	lo uint64
}

// The upper halves of the wides that stand for infinite bounds.
const (
	wideInf      = math.MaxInt64
	wideFar      = wideInf - 1
	wideMinusInf = -wideInf
)

// widen returns the weight of the upper bound t.
func widen(scale lattice.Scale, t lattice.Time) wide {
	switch {
	case !t.Finite():
		return wide{hi: int64(upperBound(t))}
	case scale.IsOpen(t):
		return widen(scale, t+1).minus(wide{lo: 1})
	}
	return wide{int64(t) >> 32, uint64(t) << 32}
}

// narrow returns the upper bound that w stands for, or Overflow or its negative twin.
func (w wide) narrow() lattice.Time {
	if !w.finite() {
		return lattice.Time(w.hi)
	}
	up := w.plus(wide{lo: math.MaxUint32})
	switch {
	case up.hi > math.MaxInt32:
		return lattice.Overflow
	case up.hi < math.MinInt32:
		return -lattice.Overflow
	}
	t := max(lattice.Time(up.hi<<32|int64(up.lo>>32)), -lattice.Overflow+1)
	if uint32(w.lo) != 0 || w.less(wide{int64(t) >> 32, uint64(t) << 32}) {
		t--
	}
	return min(t, lattice.Overflow)
}

func (w wide) finite() bool { return wideMinusInf < w.hi && w.hi < wideFar }

func (w wide) negative() bool { return w.hi < 0 }

func (w wide) less(v wide) bool { return w.hi < v.hi || w.hi == v.hi && w.lo < v.lo }

func (w wide) plus(v wide) wide {
	lo, carry := bits.Add64(w.lo, v.lo, 0)
	return wide{w.hi + v.hi + int64(carry), lo}
}

func (w wide) minus(v wide) wide {
	lo, borrow := bits.Sub64(w.lo, v.lo, 0)
	return wide{w.hi - v.hi - int64(borrow), lo}
}

func (w wide) negated() wide { return wide{}.minus(w) }

// shifted adds the finite v to the bound w, which stays as it is if infinite.
func (w wide) shifted(v wide) wide {
	if !w.finite() {
		return w
	}
	return w.plus(v)
}

// excludes reports whether no value is at most w while its negation is at most v.
func (w wide) excludes(v wide) bool {
	if w.finite() && v.finite() {
		return w.plus(v).negative()
	}
	return w.hi == wideMinusInf && v.hi != wideInf || v.hi == wideMinusInf && w.hi != wideInf
}

// halved rounds down.
func (w wide) halved() wide { return wide{w.hi >> 1, w.lo>>1 | uint64(w.hi)<<63} }
