package term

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
	apply func(a, b Number) (Number, error)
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
	{name: "/", arity: 2, apply: Divide},
	{name: "**", arity: 2, apply: power},
	{name: "^", arity: 2, apply: power},
	{name: "min", arity: 2, apply: extreme(-1), dates: true},
	{name: "max", arity: 2, apply: extreme(1), dates: true},
	{name: "+", arity: 1, apply: func(a, _ Number) (Number, error) { return a, nil }},
	{name: "-", arity: 1, apply: func(a, _ Number) (Number, error) { return subtract(IntNumber(0), a) }},
	{name: "abs", arity: 1, apply: func(a, _ Number) (Number, error) { return multiply(a, IntNumber(int64(a.Sign()))) }},
	{name: "sign", arity: 1, apply: func(a, _ Number) (Number, error) { return IntNumber(int64(a.Sign())), nil }},
	{name: "float", arity: 1, apply: func(a, _ Number) (Number, error) { return a, nil }},
	{name: "float_fractional_part", arity: 1, apply: fractionalPart},
	rounding("floor", math.Floor), rounding("ceiling", math.Ceil), rounding("truncate", math.Trunc),
	rounding("round", math.Round), rounding("integer", math.Round), rounding("float_integer_part", math.Trunc),
	{name: "round", arity: 2, apply: roundTo},
	{name: "<<", arity: 2, apply: shiftLeft},
	{name: ">>", arity: 2, apply: func(a, b Number) (Number, error) { b.I = -b.I; return shiftLeft(a, b) }},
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
	{name: "pi", apply: func(_, _ Number) (Number, error) { return FloatNumber(math.Pi), nil }},
	{name: "e", apply: func(_, _ Number) (Number, error) { return FloatNumber(math.E), nil }},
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
func (f Function) String() string {
	if f.Unit() != lattice.NoPart {
		return f.onDates().name
	}
	return functionTable[f].name
}

// Arity returns the number of its arguments, without any unit.
func (f Function) Arity() int {
	if f.Unit() != lattice.NoPart {
		return f.onDates().arity
	}
	return functionTable[f].arity
}

// Apply computes f on a line of the given scale. A function of one argument ignores b.
func (f Function) Apply(scale lattice.Scale, a, b Number) (Number, error) {
	switch {
	case a.Kind != KindInstant && b.Kind != KindInstant || functionTable[f].dates:
		return functionTable[f].apply(a, b)
	case f == Add && a.Kind != KindInstant:
		a, b = b, a
	case f != Add && f != Subtract:
		return Number{}, errDate
	}
	switch {
	case a.Infinite() || b.Infinite():
		return functionTable[f].apply(FloatNumber(a.F), FloatNumber(b.F))
	case a.Kind != KindInstant || f == Add && b.Kind == KindInstant:
		return Number{}, errDate
	case b.Kind == KindInstant && !scale.IsDense():
		return IntNumber(a.I - b.I), nil
	case b.Kind == KindInstant:
		return DecimalNumber((a.I - b.I) / 2), nil
	}
	distance, err := b.Ticks(scale)
	if err != nil {
		return Number{}, fmt.Errorf("the duration %w", err)
	}
	if f == Subtract {
		distance = -distance
	}
	if a.I += int64(distance); !scale.InRange(lattice.Time(a.I)) {
		return Number{}, fmt.Errorf("the result %w", lattice.ErrRange)
	}
	return a, nil
}

// DecimalNumber returns millionths/1e6, which is exact if it is in the range of decimals.
func DecimalNumber(millionths int64) Number {
	n := Number{Kind: KindDecimal, I: millionths}
	switch {
	case millionths%lattice.Million == 0:
		return IntNumber(millionths / lattice.Million)
	case millionths > 1e18 || millionths < -1e18:
		return FloatNumber(n.float())
	}
	return n
}

// realResult checks a result of floating point. Only infinite operands may give an infinite one.
func realResult(f float64, a, b Number) (Number, error) {
	switch {
	case math.IsNaN(f):
		return Number{}, errUndefined
	case math.IsInf(f, 0) && !a.Infinite() && !b.Infinite():
		return Number{}, errors.New("the result is out of the range of floats")
	case f == math.Trunc(f) && math.Abs(f) < 1<<63:
		return IntNumber(int64(f)), nil
	}
	return FloatNumber(f), nil
}

func bothIntegers(a, b Number) bool { return a.Kind == KindInteger && b.Kind == KindInteger }

func add(a, b Number) (Number, error) {
	if sum := a.I + b.I; bothIntegers(a, b) {
		if sum > a.I != (b.I > 0) {
			return Number{}, errOverflow
		}
		return IntNumber(sum), nil
	}
	x, xExact := a.millionths()
	if y, yExact := b.millionths(); xExact && yExact {
		return DecimalNumber(x + y), nil
	}
	return realResult(a.float()+b.float(), a, b)
}

func subtract(a, b Number) (Number, error) {
	if b.Kind == KindInteger && b.I == math.MinInt64 {
		a, err := add(a, IntNumber(1))
		if err != nil {
			return a, err
		}
		return add(a, IntNumber(math.MaxInt64))
	}
	b.I, b.F = -b.I, -b.F
	return add(a, b)
}

func MultiplyInts(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	return int64(lo), int64(hi)-a>>63&b-b>>63&a == int64(lo)>>63
}

func multiply(a, b Number) (Number, error) {
	if a.Kind != KindFloat && b.Kind != KindFloat {
		switch product, fits := MultiplyInts(a.I, b.I); {
		case bothIntegers(a, b) && !fits:
			return Number{}, errOverflow
		case bothIntegers(a, b):
			return IntNumber(product), nil
		case fits && a.Kind != b.Kind:
			return DecimalNumber(product), nil
		case fits && product%lattice.Million == 0:
			return DecimalNumber(product / lattice.Million), nil
		}
	}
	return realResult(a.float()*b.float(), a, b)
}

func Divide(a, b Number) (Number, error) {
	x, xExact := a.millionths()
	y, yExact := b.millionths()
	switch {
	case b.Sign() == 0:
		return Number{}, errByZero
	case b.Kind == KindInteger && b.I == -1:
		return subtract(IntNumber(0), a)
	case bothIntegers(a, b) && a.I%b.I == 0:
		return IntNumber(a.I / b.I), nil
	case xExact && yExact && !bothIntegers(a, b):
		return realResult(float64(x)/float64(y), a, b)
	}
	return realResult(a.float()/b.float(), a, b)
}

func power(a, b Number) (Number, error) {
	if a.Sign() == 0 && b.Sign() < 0 {
		return Number{}, errByZero
	}
	if !bothIntegers(a, b) || b.I < 0 {
		return realResult(math.Pow(a.float(), b.float()), a, b)
	}
	result, fits := int64(1), true
	for base, exponent := a.I, b.I; exponent > 0 && fits; exponent >>= 1 {
		if exponent&1 != 0 {
			result, fits = MultiplyInts(result, base)
		}
		if exponent > 1 && fits {
			base, fits = MultiplyInts(base, base)
		}
	}
	if !fits {
		return Number{}, errOverflow
	}
	return IntNumber(result), nil
}

func shiftLeft(a, b Number) (Number, error) {
	switch {
	case !bothIntegers(a, b):
		return Number{}, errNotInteger
	case b.I < 0:
		return IntNumber(a.I >> uint64(-b.I)), nil
	case a.I<<b.I>>b.I != a.I:
		return Number{}, errOverflow
	}
	return IntNumber(a.I << b.I), nil
}

func fractionalPart(a, _ Number) (Number, error) {
	if a.Kind == KindDecimal {
		return DecimalNumber(a.I % lattice.Million), nil
	}
	return realResult(a.F-math.Trunc(a.F), a, a)
}

func extreme(sign int) func(a, b Number) (Number, error) {
	return func(a, b Number) (Number, error) {
		if !a.Comparable(b) {
			return Number{}, errors.New("it compares a date with a number")
		}
		if b.Compare(a) == sign {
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
	return function{name: name, arity: arity, apply: func(a, b Number) (Number, error) {
		if !bothIntegers(a, b) {
			return Number{}, errNotInteger
		}
		return IntNumber(f(a.I, b.I)), nil
	}}
}

func dividing(name string, f func(a, b int64) int64) function {
	onIntegers := bitwise(name, 2, f).apply
	return function{name: name, arity: 2, apply: func(a, b Number) (Number, error) {
		switch {
		case b.Sign() == 0:
			return Number{}, errByZero
		case a.I == math.MinInt64 && b.I == -1 && f(a.I, b.I) != 0:
			return Number{}, errOverflow
		}
		return onIntegers(a, b)
	}}
}

func rounding(name string, f func(float64) float64) function {
	return function{name: name, arity: 1, apply: func(a, b Number) (Number, error) {
		switch a.Kind {
		case KindInteger:
			return a, nil
		case KindDecimal: // a float has too few digits for the whole part and the fraction together
			return IntNumber(a.I/lattice.Million + int64(f(float64(a.I%lattice.Million)/lattice.Million))), nil
		}
		return realResult(f(a.F), a, b)
	}}
}

func real1(name string, f func(float64) float64) function {
	return function{name: name, arity: 1, apply: func(a, b Number) (Number, error) { return realResult(f(a.float()), a, b) }}
}

func real2(name string, f func(x, y float64) float64) function {
	return function{name: name, arity: 2, apply: func(a, b Number) (Number, error) {
		return realResult(f(a.float(), b.float()), a, b)
	}}
}

// The fast path of arithmetic is for small integers alone, and short enough to be inlined.
// For any other operand or result it gives Unknown, which then spreads to the
// whole expression; compiled code checks once, and takes the general way.

// Unknown is no term.
const Unknown Term = 0

// SmallAdd returns a+b, or Unknown.
func SmallAdd(a, b Term) Term {
	if sum := a + (b - tagInt); BothSmall(a, b) && (a^sum)&(b^sum) >= 0 {
		return sum
	}
	return Unknown
}

// SmallSubtract returns a-b, or Unknown.
func SmallSubtract(a, b Term) Term {
	if difference := a - (b - tagInt); BothSmall(a, b) && (a^b)&(a^difference) >= 0 {
		return difference
	}
	return Unknown
}

// SmallMultiply returns a*b, or Unknown.
func SmallMultiply(a, b Term) Term {
	if product, fits := MultiplyInts(a.Small(), int64(b-tagInt)); fits && BothSmall(a, b) {
		return Term(product + tagInt)
	}
	return Unknown
}

// SmallQuotient returns a//b, or Unknown.
func SmallQuotient(a, b Term) Term {
	if BothSmall(a, b) && b > tagInt {
		return Small(a.Small() / b.Small())
	}
	return Unknown
}

// SmallModulo returns a mod b, or Unknown.
func SmallModulo(a, b Term) Term {
	if BothSmall(a, b) && a > 0 && b > tagInt {
		return Small(a.Small() % b.Small())
	}
	return Unknown
}

// ApplySmall returns f(a, b), or Unknown.
func (f Function) ApplySmall(a, b Term) Term {
	switch f {
	case Add:
		return SmallAdd(a, b)
	case Subtract:
		return SmallSubtract(a, b)
	case Multiply:
		return SmallMultiply(a, b)
	case Quotient:
		return SmallQuotient(a, b)
	case Modulo:
		return SmallModulo(a, b)
	}
	return Unknown
}
