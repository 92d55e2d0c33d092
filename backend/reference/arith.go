package reference

import (
	"math"
	"math/big"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// evaluate returns the value of a resolved expression.
func (a arithmetic) evaluate(t term) (term, error) {
	switch t := t.(type) {
	case *variable:
		return nil, unbound(t)
	case atom:
		if f, ok := constants[t]; ok {
			return f, nil
		}
		return nil, mistake("%s is not a number", a.plain(t))
	case *compound:
		args, hasUnit := slices.Clone(t.args), slices.Contains(dateFunctions, indicator{t.name, len(t.args)})
		for i, arg := range args {
			var err error
			if hasUnit && i == len(args)-1 && !isVariable(arg) {
				return a.onCalendar(t.name, args[:i], arg)
			} else if args[i], err = a.evaluate(arg); err != nil {
				return nil, err
			}
		}
		return a.apply(t.name, args...)
	}
	return t, nil
}

var constants = map[atom]float{"pi": math.Pi, "e": math.E}

// apply computes a function of numbers and dates.
func (a arithmetic) apply(name string, args ...term) (term, error) {
	switch {
	case len(args) == 2 && (name == "min" || name == "max"):
		c, err := compareValues(args[0], args[1])
		if (c < 0) == (name == "min") {
			return args[0], err
		}
		return args[1], err
	case slices.ContainsFunc(args, isDate):
		return a.onDates(name, args)
	case len(args) == 2 && name == "round":
		return a.round(args[0], args[1])
	case len(args) == 1:
		return a.unary(name, args[0])
	case len(args) == 2:
		return a.binary(name, args[0], args[1])
	}
	return nil, unknownFunction(name)
}

func unknownFunction(name string) error { return unsupported("the arithmetic function " + name) }

// onDates follows the corner: a date minus a date is a number, and a date plus a number is a date.
func (a arithmetic) onDates(name string, args []term) (term, error) {
	if len(args) != 2 || name != "+" && name != "-" ||
		name == "+" && isDate(args[0]) == isDate(args[1]) || name == "-" && isNumber(args[0]) && infiniteSign(args[0]) == 0 {
		return nil, mistake("%s cannot be applied to a date in this way", name)
	}
	x, err := a.ticks(args[0])
	if err != nil {
		return nil, err
	}
	y, err := a.ticks(args[1])
	if err != nil {
		return nil, err
	}
	if name == "-" {
		y = -y
	}
	sum := a.scale.AddHi(x, y)
	if isDate(args[0]) && isDate(args[1]) {
		return a.distance(sum), a.inRange(sum)
	}
	return a.time(sum), a.inRange(sum)
}

var floatFunctions = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "sin": math.Sin, "cos": math.Cos, "tan": math.Tan,
	"asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
}

func (a arithmetic) unary(name string, x term) (term, error) {
	sign := integer(compareNumbers(x, integer(0)))
	switch name {
	case "+", "float":
		return x, nil
	case "-":
		return a.binary("-", integer(0), x)
	case "abs":
		return a.binary("*", sign, x)
	case "sign":
		return sign, nil
	case `\`:
		return a.binary("xor", integer(-1), x)
	case "floor", "ceiling", "truncate", "round", "integer":
		if infiniteSign(x) != 0 {
			return nil, mistake("%s of an infinite number is undefined", name)
		}
		return a.fromExact(new(big.Rat).SetInt(rounded(name, exact(x))))
	}
	if f, ok := floatFunctions[name]; ok {
		return a.checked(f(rough(x)), x)
	}
	return nil, unknownFunction(name)
}

// round rounds the decimal that x prints as, "halves away from zero".
func (a arithmetic) round(x, places term) (term, error) {
	n, isWhole := places.(integer)
	if !isWhole {
		return nil, mistake("round needs a whole number of places")
	} else if infiniteSign(x) != 0 {
		return x, nil
	}
	r, _ := new(big.Rat).SetString(a.plain(x))
	scale, _ := new(big.Rat).SetString("1e" + a.plain(min(max(n, -400), 400)))
	if r.Quo(r.SetInt(rounded("round", r.Mul(r, scale))), scale); isFloat(x) {
		f, _ := r.Float64()
		return a.checked(f)
	}
	return a.fromExact(r)
}

func rounded(how string, r *big.Rat) *big.Int {
	switch how {
	case "floor":
		return new(big.Int).Div(r.Num(), r.Denom())
	case "ceiling":
		n := rounded("floor", new(big.Rat).Neg(r))
		return n.Neg(n)
	case "truncate":
		return new(big.Int).Quo(r.Num(), r.Denom())
	}
	return rounded("truncate", new(big.Rat).Add(r, big.NewRat(int64(r.Sign()), 2)))
}

// checked returns the float result f, which may be infinite only if an operand is.
func (a arithmetic) checked(f float64, operands ...term) (term, error) {
	if math.IsInf(f, 0) && !slices.ContainsFunc(operands, func(t term) bool { return infiniteSign(t) != 0 }) {
		return nil, mistake("float overflow: the result is out of range")
	}
	return a.fromFloat(f)
}

// A fieldOperation is one of + - * /, on exact numbers and on floats.
type fieldOperation struct {
	exact func(z, x, y *big.Rat) *big.Rat
	rough func(x, y float64) float64
}

var fieldOperations = map[string]fieldOperation{
	"+": {(*big.Rat).Add, func(x, y float64) float64 { return x + y }},
	"-": {(*big.Rat).Sub, func(x, y float64) float64 { return x - y }},
	"*": {(*big.Rat).Mul, func(x, y float64) float64 { return x * y }},
	"/": {(*big.Rat).Quo, func(x, y float64) float64 { return x / y }},
}

func (a arithmetic) binary(name string, x, y term) (term, error) {
	if y == integer(0) && slices.Contains([]string{"/", "//", "mod", "rem", "div"}, name) {
		return nil, mistake("division by zero")
	}
	if op, ok := fieldOperations[name]; ok {
		if isFloat(x) || isFloat(y) {
			return a.checked(op.rough(rough(x), rough(y)), x, y)
		}
		return a.fromExact(op.exact(new(big.Rat), exact(x), exact(y)))
	}
	m, xWhole := x.(integer)
	n, yWhole := y.(integer)
	if name == "**" || name == "^" {
		if !xWhole || !yWhole || n < 0 || n > 64 {
			return a.checked(math.Pow(rough(x), rough(y)), x, y)
		}
	}
	op, ok := integerOperations[name]
	switch {
	case !ok:
		return nil, unknownFunction(name)
	case !xWhole || !yWhole:
		return nil, mistake("%s needs integers", name)
	case (name == "<<" || name == ">>") && (n < 0 || n > lattice.Million):
		return nil, unsupported("a shift by a negative or huge number")
	}
	return a.fromExact(new(big.Rat).SetInt(op(new(big.Int), big.NewInt(int64(m)), big.NewInt(int64(n)))))
}

func floorDiv(z, x, y *big.Int) *big.Int { return z.Set(rounded("floor", new(big.Rat).SetFrac(x, y))) }

func power(z, x, y *big.Int) *big.Int { return z.Exp(x, y, nil) }

var integerOperations = map[string]func(z, x, y *big.Int) *big.Int{
	"//": (*big.Int).Quo, "rem": (*big.Int).Rem, "div": floorDiv, "**": power, "^": power,
	`/\`: (*big.Int).And, `\/`: (*big.Int).Or, "xor": (*big.Int).Xor,
	"mod": func(z, x, y *big.Int) *big.Int { return z.Sub(x, z.Mul(floorDiv(z, x, y), y)) },
	"gcd": func(z, x, y *big.Int) *big.Int { return z.GCD(nil, nil, x, y) },
	"<<":  func(z, x, y *big.Int) *big.Int { return z.Lsh(x, uint(y.Int64())) },
	">>":  func(z, x, y *big.Int) *big.Int { return z.Rsh(x, uint(y.Int64())) },
}
