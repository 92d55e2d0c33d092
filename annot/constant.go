package annot

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file gives literals their values on the program's time line.

// convert returns the term for t. variable gives the term for each of its variables.
func (l *lowering) convert(t *frontend.Term, variable func(*frontend.Term) *Term) *Term {
	switch t.Kind {
	case frontend.Var:
		return variable(t)
	case frontend.Atom:
		return NewAtom(t.Name).at(t.Pos)
	case frontend.Int, frontend.Clock:
		return &Term{Kind: Int, Int: t.Int, Pos: t.Pos, clock: t.Kind == frontend.Clock}
	case frontend.Float:
		return decimal(t.Name).at(t.Pos)
	case frontend.Date, frontend.DateTime:
		return &Term{Kind: Instant, Int: int64(l.instant(t)), Pos: t.Pos}
	case frontend.Duration:
		return l.duration(t).at(t.Pos)
	case frontend.Compound:
	}
	if t.Is("-", 1) && t.Args[0].Is("inf", 0) {
		return NewAtom("-inf").at(t.Pos)
	} else if t.Is("+", 1) && t.Args[0].Is("inf", 0) {
		return NewAtom("inf").at(t.Pos)
	}
	u := &Term{Kind: Compound, Name: t.Name, Args: make([]*Term, len(t.Args)), Pos: t.Pos, bracketed: t.Bracketed}
	for i, arg := range t.Args {
		u.Args[i] = l.convert(arg, variable)
	}
	if (u.Is(frontend.OpenEnd, 2) || u.Is(frontend.OpenStart, 2)) && !l.Line.Scale.IsDense() && l.isConstantTime(u.Args...) {
		p, _ := l.literalPeriod(u)
		return newList(p.Start, p.End).at(t.Pos)
	}
	return l.anchored(u)
}

// constant converts a term that should have no variable.
func (l *lowering) constant(t *frontend.Term) *Term {
	return l.convert(t, func(v *frontend.Term) *Term { return NewVar(v.Name).at(v.Pos) })
}

// Constant returns the value that a ground term would have in the program.
func (p *Program) Constant(t *frontend.Term) (*Term, frontend.Diagnostics) {
	l := &lowering{Program: p}
	constant := l.convert(t, func(v *frontend.Term) *Term {
		l.errorf(v.Pos, "%s is a variable, where a value is needed; an atom that starts so is written in quotes", v.Name)
		return NewInt(0)
	})
	l.checkSteps()
	return constant, l.errors
}

// decimal returns the number with the given digits.
func decimal(digits string) *Term {
	if f, _ := strconv.ParseFloat(digits, 64); f == math.Trunc(f) && math.Abs(f) <= 1<<63 {
		if r, ok := new(big.Rat).SetString(digits); ok && r.IsInt() && r.Num().IsInt64() {
			return NewInt(r.Num().Int64())
		}
	}
	return &Term{Kind: Decimal, Name: digits}
}

func (l *lowering) instant(t *frontend.Term) lattice.Time {
	if !l.Line.Scale.IsCalendar() {
		line := map[frontend.Kind]string{frontend.Date: "date", frontend.DateTime: "datetime"}[t.Kind]
		l.errorf(t.Pos, "%s is a date, but the program has no calendar line; add :- time(%s). For a subtraction, put in spaces", t.Name, line)
		return 0
	}
	at, err := l.Line.Scale.ParseISO(t.Name, l.Line.Location())
	if err != nil {
		l.errorf(t.Pos, "%s %v", t.Name, err)
	}
	return at
}

func (l *lowering) duration(t *frontend.Term) *Term {
	if !l.Line.Scale.IsCalendar() {
		l.errorf(t.Pos, "%s is a duration, but the program has no calendar line; add :- time(date). or :- time(datetime).", t.Pos.Text())
		return NewInt(0)
	} else if t.Name == "mo" || t.Name == "y" {
		return l.step(t)
	}
	amount := big.NewRat(t.Args[0].Int, 1)
	if t.Args[0].Kind == frontend.Float {
		amount.SetString(t.Args[0].Name)
	}
	unit := int64(1)
	if l.Line.Scale == lattice.Date {
		unit = 86400
	}
	amount.Mul(amount, big.NewRat(map[string]int64{"s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400}[t.Name], unit))
	digits := strings.TrimRight(amount.FloatString(40), "0") + "0"
	if _, err := l.Line.Scale.ParseDecimal(digits); err != nil {
		l.errorf(t.Pos, "%s %v", t.Pos.Text(), err)
	}
	return decimal(digits)
}

var errNotConstant = errors.New("is not a constant time")

// ticks returns the value of a sum of constants, and how many more dates it adds than subtracts.
func (p *Program) ticks(t *Term) (value lattice.Time, dates int, err error) {
	scale := p.Line.Scale
	switch {
	case t.Kind == Int:
		var fits bool
		if value, fits = wholeTicks(scale, t.Int); !fits {
			err = lattice.ErrRange
		}
	case t.Kind == Decimal:
		value, err = scale.ParseDecimal(t.Name)
	case t.Kind == Instant:
		return lattice.Time(t.Int), 1, nil
	case t.Infinite() != 0:
		return lattice.Inf * lattice.Time(t.Infinite()), 0, nil
	case t.Is("-", 1):
		value, dates, err = p.ticks(t.Args[0])
		return -value, -dates, err
	case t.Is("+", 2), t.Is("-", 2):
		a, aDates, aErr := p.ticks(t.Args[0])
		b, bDates, bErr := p.ticks(t.Args[1])
		if t.Name == "-" {
			b, bDates = -b, -bDates
		}
		value, dates, err = scale.AddHi(a, b), aDates+bDates, errors.Join(aErr, bErr)
	case t.isConstantStep():
		calendar := lattice.NewCalendar(scale, p.Line.Location())
		if value, dates, err = p.ticks(t.Args[0]); err == nil && dates == 1 {
			value = calendar.Add(value, t.Args[1].Int, t.Unit())
		} else if err == nil {
			err = errNotConstant
		}
	default:
		err = errNotConstant
	}
	if err == nil && !scale.InRange(value) {
		err = lattice.ErrRange
	}
	return value, dates, err
}

// wholeTicks returns n units in ticks, if the line reaches so far.
func wholeTicks(scale lattice.Scale, n int64) (lattice.Time, bool) {
	const surelyFits = 1e12
	if n < -surelyFits || n > surelyFits {
		if limit := int64(scale.Limit() / scale.Unit()); n < -limit || n > limit {
			return 0, false
		}
	}
	return lattice.Time(n) * scale.Unit(), true
}

func (l *lowering) isConstantTime(terms ...*Term) bool {
	for _, t := range terms {
		if _, dates, err := l.ticks(t); err != nil || dates < 0 || dates > 1 {
			return false
		}
	}
	return true
}

// TimeTerm returns the constant for a time of a line, which is not an open end.
func TimeTerm(scale lattice.Scale, t lattice.Time) *Term {
	if scale.IsCalendar() && t.Finite() {
		return &Term{Kind: Instant, Int: int64(t)}
	}
	return distanceTerm(scale, t)
}

func distanceTerm(scale lattice.Scale, t lattice.Time) *Term {
	text := string(scale.AppendNumber(nil, t))
	if !t.Finite() {
		return NewAtom(text)
	}
	return decimal(text)
}

// plus returns the expression a+b, as simple as it can be.
func (l *lowering) plus(a, b *Term) *Term {
	sum := NewCompound("+", a, b)
	switch value, dates, err := l.ticks(sum); {
	case b.isStep():
		return l.from(a, b)
	case b.IsInt(0), a.Infinite() != 0:
		return a
	case a.IsInt(0), b.Infinite() != 0:
		return b
	case err == nil && dates == 0:
		sum = distanceTerm(l.Line.Scale, value)
		sum.clock = a.clock || b.clock
	case err == nil && dates == 1:
		sum = TimeTerm(l.Line.Scale, value)
	case a.Is("+", 2) && l.isConstantTime(a.Args[1], b):
		return l.plus(a.Args[0], l.plus(a.Args[1], b))
	case a.Is("-", 2) && a.Args[1].Kind == Int && b.Kind == Int && l.isConstantTime(a.Args[1], b):
		return l.plus(a.Args[0], l.plus(negative(a.Args[1]), b))
	case b.Kind == Int && b.Int < 0 && b.Int > math.MinInt64:
		sum = NewCompound("-", a, negative(b))
	}
	return sum.at(a.Pos)
}

func negative(t *Term) *Term {
	switch {
	case t.Kind == Int && t.Int > math.MinInt64:
		return NewInt(-t.Int)
	case t.Infinite() > 0:
		return NewAtom("-inf")
	case t.Infinite() < 0:
		return NewAtom("inf")
	}
	return NewCompound("-", t)
}

// span returns the ends of a period without variables, with the line's bounds for inf and -inf.
func (l *lowering) span(p Period) (lattice.Span, bool) {
	scale := l.Line.Scale
	lo, _, loErr := l.ticks(p.Start)
	hi, _, hiErr := l.ticks(p.End)
	if loErr != nil || hiErr != nil || p.StartLean.Kind != Int || p.EndLean.Kind != Int {
		return lattice.Span{}, false
	}
	return lattice.Span{Lo: scale.LeanLo(lo, int(p.StartLean.Int)), Hi: scale.LeanHi(hi, int(p.EndLean.Int))}, true
}
