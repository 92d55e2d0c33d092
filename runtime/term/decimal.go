package term

import (
	"errors"
	"math"
	"math/big"
	"strconv"

	"github.com/taclp/taclpc/lattice"
)

// This file takes numbers as the decimals that they print as.

// Printed returns n in millionths, if it prints with at most six places and is in the range of decimals.
func (n Number) Printed() (millionths int64, ok bool) {
	switch size := math.Abs(n.F); {
	case n.Kind != KindFloat:
		return n.millionths()
	case size < 1<<30: // floats are closer together here than a millionth, so only one decimal can read as this
		scaled := math.Round(n.F * lattice.Million)
		return int64(scaled), scaled/lattice.Million == n.F
	}
	ticks, err := n.Ticks(lattice.Dense)
	return int64(ticks / 2), err == nil && ticks.Finite()
}

// Rat returns the finite number n exactly, or as it prints if that has at most six places.
func (n Number) Rat() *big.Rat {
	if millionths, ok := n.Printed(); ok {
		return big.NewRat(millionths, lattice.Million)
	} else if n.Kind == KindFloat {
		return new(big.Rat).SetFloat64(n.F)
	}
	return big.NewRat(n.I, 1)
}

// RatNumber returns r if it is an integer or a decimal in their ranges, and else the nearest float.
func RatNumber(r *big.Rat) Number {
	if r.IsInt() && r.Num().IsInt64() {
		return IntNumber(r.Num().Int64())
	}
	if scaled := new(big.Rat).Mul(r, big.NewRat(lattice.Million, 1)); scaled.IsInt() && scaled.Num().IsInt64() {
		return DecimalNumber(scaled.Num().Int64())
	}
	f, _ := r.Float64()
	return FloatNumber(f)
}

// nearestFloat returns that to a number of millionths.
func nearestFloat(millionths int64) float64 {
	if -1<<53 <= millionths && millionths <= 1<<53 {
		return float64(millionths) / lattice.Million
	}
	f, _ := big.NewRat(millionths, lattice.Million).Float64()
	return f
}

// roundTo rounds the decimal that a prints as to some places, with halves away from zero.
func roundTo(a, places Number) (Number, error) {
	const beyondFloats = 400
	millionths, isShort := a.Printed()
	switch {
	case places.Kind != KindInteger:
		return Number{}, errors.New("the number of places must be whole")
	case a.Infinite(), places.I > beyondFloats, a.Kind == KindInteger && places.I >= 0, isShort && places.I >= 6:
		return a, nil
	case isShort && places.I >= 0:
		step := int64(math.Pow10(6 - int(places.I)))
		if millionths = (millionths + int64(a.Sign())*step/2) / step * step; a.Kind == KindDecimal {
			return DecimalNumber(millionths), nil
		}
		return realResult(nearestFloat(millionths), a, a)
	}
	r := a.Rat()
	if a.Kind == KindFloat {
		r.SetString(strconv.FormatFloat(a.F, 'e', -1, 64))
	}
	step, _ := new(big.Rat).SetString("1e" + strconv.FormatInt(-max(places.I, -beyondFloats), 10))
	r.Add(r.Quo(r, step), big.NewRat(int64(a.Sign()), 2))
	if r.Mul(r.SetInt(new(big.Int).Quo(r.Num(), r.Denom())), step); a.Kind != KindFloat {
		if n := RatNumber(r); n.Kind == KindInteger {
			return n, nil
		}
		return Number{}, errOverflow
	}
	f, _ := r.Float64()
	return realResult(f, a, a)
}
