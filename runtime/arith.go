package runtime

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/taclp/taclpc/lattice"
)

// A Function is one of Prolog's arithmetic functions.
type Function int

type function struct {
	name  string
	arity int
	apply func(a, b number) (number, error)
	dates bool // it may be given a date
}

// The functions that compiled code calls most, in the order of functionTable.
const (
	Add Function = iota
	Subtract
	Multiply
	Quotient
	Modulo
)

var (
	errOverflow   = errors.New("the result is out of the range of 64-bit integers")
	errByZero     = errors.New("division by zero")
	errUndefined  = errors.New("the result is undefined")
	errNotInteger = errors.New("it needs integers")
	errDate       = errors.New("a date can only be compared, moved by a duration, or subtracted from a date")
)

var functionTable = [...]function{
	{name: "+", arity: 2, apply: add},
	{name: "-", arity: 2, apply: subtract},
	{name: "*", arity: 2, apply: multiply},
	dividing("//", func(a, b int64) int64 { return a / b }),
	dividing("mod", func(a, b int64) int64 { return a - b*floorQuotient(a, b) }),
	dividing("rem", func(a, b int64) int64 { return a % b }),
	dividing("div", floorQuotient),
	{name: "/", arity: 2, apply: divide},
	{name: "**", arity: 2, apply: power},
	{name: "^", arity: 2, apply: power},
	{name: "min", arity: 2, apply: extreme(-1), dates: true},
	{name: "max", arity: 2, apply: extreme(1), dates: true},
	{name: "+", arity: 1, apply: func(a, _ number) (number, error) { return a, nil }},
	{name: "-", arity: 1, apply: func(a, _ number) (number, error) { return subtract(intNumber(0), a) }},
	{name: "abs", arity: 1, apply: func(a, _ number) (number, error) { return multiply(a, intNumber(int64(a.sign()))) }},
	{name: "sign", arity: 1, apply: func(a, _ number) (number, error) { return intNumber(int64(a.sign())), nil }},
	{name: "float", arity: 1, apply: func(a, _ number) (number, error) { return a, nil }},
	{name: "float_fractional_part", arity: 1, apply: fractionalPart},
	rounding("floor", math.Floor), rounding("ceiling", math.Ceil), rounding("truncate", math.Trunc),
	rounding("round", math.Round), rounding("integer", math.Round), rounding("float_integer_part", math.Trunc),
	{name: "<<", arity: 2, apply: shiftLeft},
	{name: ">>", arity: 2, apply: func(a, b number) (number, error) { b.i = -b.i; return shiftLeft(a, b) }},
	bitwise("/\\", 2, func(a, b int64) int64 { return a & b }),
	bitwise("\\/", 2, func(a, b int64) int64 { return a | b }),
	bitwise("xor", 2, func(a, b int64) int64 { return a ^ b }),
	bitwise("\\", 1, func(a, _ int64) int64 { return ^a }),
	bitwise("gcd", 2, gcd),
	real1("sqrt", math.Sqrt), real1("exp", math.Exp), real1("log", math.Log), real1("log2", math.Log2),
	real1("sin", math.Sin), real1("cos", math.Cos), real1("tan", math.Tan),
	real1("asin", math.Asin), real1("acos", math.Acos), real1("atan", math.Atan),
	real1("sinh", math.Sinh), real1("cosh", math.Cosh), real1("tanh", math.Tanh),
	real2("atan2", math.Atan2), real2("atan", math.Atan2), real2("copysign", math.Copysign),
	real2("log", func(base, x float64) float64 { return math.Log(x) / math.Log(base) }),
	{name: "pi", apply: func(_, _ number) (number, error) { return floatNumber(math.Pi), nil }},
	{name: "e", apply: func(_, _ number) (number, error) { return floatNumber(math.E), nil }},
}

// LookupFunction returns the arithmetic function name/arity, if there is one.
func LookupFunction(name string, arity int) (Function, bool) {
	for i := range functionTable {
		if f := &functionTable[i]; f.arity == arity && f.name == name {
			return Function(i), true
		}
	}
	return 0, false
}

// String returns the function's name.
func (f Function) String() string { return functionTable[f].name }

// apply computes f on a line of the given scale. A function of one argument ignores b.
func (f Function) apply(scale lattice.Scale, a, b number) (number, error) {
	switch {
	case a.kind != instant && b.kind != instant || functionTable[f].dates:
		return functionTable[f].apply(a, b)
	case f == Add && a.kind != instant:
		a, b = b, a
	case f != Add && f != Subtract:
		return number{}, errDate
	}
	switch {
	case a.infinite() || b.infinite():
		return functionTable[f].apply(floatNumber(a.f), floatNumber(b.f))
	case a.kind != instant || f == Add && b.kind == instant:
		return number{}, errDate
	case b.kind == instant && !scale.IsDense():
		return intNumber(a.i - b.i), nil
	case b.kind == instant:
		return decimalNumber((a.i - b.i) / 2), nil
	}
	distance, err := b.ticks(scale)
	if err != nil {
		return number{}, fmt.Errorf("the duration %w", err)
	}
	if f == Subtract {
		distance = -distance
	}
	if a.i += int64(distance); !scale.InRange(lattice.Time(a.i)) {
		return number{}, fmt.Errorf("the result %w", lattice.ErrRange)
	}
	return a, nil
}

// decimalNumber returns millionths/1e6, which is exact if it is in the range of decimals.
func decimalNumber(millionths int64) number {
	n := number{kind: decimal, i: millionths}
	switch {
	case millionths%lattice.Million == 0:
		return intNumber(millionths / lattice.Million)
	case millionths > 1e18 || millionths < -1e18:
		return floatNumber(n.float())
	}
	return n
}

// realResult checks a result of floating point. Only infinite operands may give an infinite one.
func realResult(f float64, a, b number) (number, error) {
	switch {
	case math.IsNaN(f):
		return number{}, errUndefined
	case math.IsInf(f, 0) && !a.infinite() && !b.infinite():
		return number{}, errors.New("the result is out of the range of floats")
	case f == math.Trunc(f) && math.Abs(f) < 1<<63:
		return intNumber(int64(f)), nil
	}
	return floatNumber(f), nil
}

func bothIntegers(a, b number) bool { return a.kind == integer && b.kind == integer }

func add(a, b number) (number, error) {
	if sum := a.i + b.i; bothIntegers(a, b) {
		if sum > a.i != (b.i > 0) {
			return number{}, errOverflow
		}
		return intNumber(sum), nil
	}
	x, xExact := a.millionths()
	if y, yExact := b.millionths(); xExact && yExact {
		return decimalNumber(x + y), nil
	}
	return realResult(a.float()+b.float(), a, b)
}

func subtract(a, b number) (number, error) {
	if b.kind == integer && b.i == math.MinInt64 {
		a, err := add(a, intNumber(1))
		if err != nil {
			return a, err
		}
		return add(a, intNumber(math.MaxInt64))
	}
	b.i, b.f = -b.i, -b.f
	return add(a, b)
}

func multiplyInts(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	return int64(lo), int64(hi)-a>>63&b-b>>63&a == int64(lo)>>63
}

func multiply(a, b number) (number, error) {
	if a.kind != float && b.kind != float {
		switch product, fits := multiplyInts(a.i, b.i); {
		case bothIntegers(a, b) && !fits:
			return number{}, errOverflow
		case bothIntegers(a, b):
			return intNumber(product), nil
		case fits && a.kind != b.kind:
			return decimalNumber(product), nil
		case fits && product%lattice.Million == 0:
			return decimalNumber(product / lattice.Million), nil
		}
	}
	return realResult(a.float()*b.float(), a, b)
}

func divide(a, b number) (number, error) {
	x, xExact := a.millionths()
	y, yExact := b.millionths()
	switch {
	case b.sign() == 0:
		return number{}, errByZero
	case b.kind == integer && b.i == -1:
		return subtract(intNumber(0), a)
	case bothIntegers(a, b) && a.i%b.i == 0:
		return intNumber(a.i / b.i), nil
	case xExact && yExact && !bothIntegers(a, b):
		return realResult(float64(x)/float64(y), a, b)
	}
	return realResult(a.float()/b.float(), a, b)
}

func power(a, b number) (number, error) {
	if a.sign() == 0 && b.sign() < 0 {
		return number{}, errByZero
	}
	if !bothIntegers(a, b) || b.i < 0 {
		return realResult(math.Pow(a.float(), b.float()), a, b)
	}
	result, fits := int64(1), true
	for base, exponent := a.i, b.i; exponent > 0 && fits; exponent >>= 1 {
		if exponent&1 != 0 {
			result, fits = multiplyInts(result, base)
		}
		if exponent > 1 && fits {
			base, fits = multiplyInts(base, base)
		}
	}
	if !fits {
		return number{}, errOverflow
	}
	return intNumber(result), nil
}

func shiftLeft(a, b number) (number, error) {
	switch {
	case !bothIntegers(a, b):
		return number{}, errNotInteger
	case b.i < 0:
		return intNumber(a.i >> uint64(-b.i)), nil
	case a.i<<b.i>>b.i != a.i:
		return number{}, errOverflow
	}
	return intNumber(a.i << b.i), nil
}

func fractionalPart(a, _ number) (number, error) {
	if a.kind == decimal {
		return decimalNumber(a.i % lattice.Million), nil
	}
	return realResult(a.f-math.Trunc(a.f), a, a)
}

func extreme(sign int) func(a, b number) (number, error) {
	return func(a, b number) (number, error) {
		if !a.comparable(b) {
			return number{}, errors.New("it compares a date with a number")
		}
		if b.compare(a) == sign {
			return b, nil
		}
		return a, nil
	}
}

func floorQuotient(a, b int64) int64 {
	if r := a % b; r != 0 && r < 0 != (b < 0) {
		return a/b - 1
	}
	return a / b
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func bitwise(name string, arity int, f func(a, b int64) int64) function {
	return function{name: name, arity: arity, apply: func(a, b number) (number, error) {
		if !bothIntegers(a, b) {
			return number{}, errNotInteger
		}
		return intNumber(f(a.i, b.i)), nil
	}}
}

func dividing(name string, f func(a, b int64) int64) function {
	onIntegers := bitwise(name, 2, f).apply
	return function{name: name, arity: 2, apply: func(a, b number) (number, error) {
		switch {
		case b.sign() == 0:
			return number{}, errByZero
		case a.i == math.MinInt64 && b.i == -1 && f(a.i, b.i) != 0:
			return number{}, errOverflow
		}
		return onIntegers(a, b)
	}}
}

func rounding(name string, f func(float64) float64) function {
	return function{name: name, arity: 1, apply: func(a, b number) (number, error) {
		switch a.kind {
		case integer:
			return a, nil
		case decimal: // a float has too few digits for the whole part and the fraction together
			return intNumber(a.i/lattice.Million + int64(f(float64(a.i%lattice.Million)/lattice.Million))), nil
		}
		return realResult(f(a.f), a, b)
	}}
}

func real1(name string, f func(float64) float64) function {
	return function{name: name, arity: 1, apply: func(a, b number) (number, error) { return realResult(f(a.float()), a, b) }}
}

func real2(name string, f func(x, y float64) float64) function {
	return function{name: name, arity: 2, apply: func(a, b number) (number, error) {
		return realResult(f(a.float(), b.float()), a, b)
	}}
}
