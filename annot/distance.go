package annot

import "github.com/taclp/taclpc/lattice"

// This file finds how far apart the constraints of a clause keep its times.

// A Sum is one variable minus another plus a constant. Either variable may be nil.
type Sum struct {
	Plus, Minus *Term
	Constant    lattice.Time
}

// A Bound says that X - Y <= Most. A nil variable stands for 0.
type Bound struct {
	X, Y *Term
	Most lattice.Time
}

// A Measure reads the sums of one program.
type Measure struct {
	program *Program
	// Range, if it is set, gives the values that a variable is known to keep
	// to. They stand in for it in a sum that has too many variables.
	Range func(*Term) lattice.Span
}

// Measure returns a measure that knows nothing of any variable.
func (p *Program) Measure() Measure { return Measure{program: p} }

// factorsOf returns the variables of a sum, how many times it adds each, and its constant.
// Unless side is 0, a step in the calendar counts at its greatest or its least, as in sumOf.
func (m Measure) factorsOf(t *Term, side int) (variables VarSet, factors map[*Term]int, constant lattice.Time, ok bool) {
	factors, ok = map[*Term]int{}, true
	var visit func(t *Term, sign int)
	visit = func(t *Term, sign int) {
		switch {
		case t.Kind == Var:
			variables.Add(t)
			factors[t] += sign
		case t.Is("+", 2):
			visit(t.Args[0], sign)
			visit(t.Args[1], sign)
		case t.Is("-", 2):
			visit(t.Args[0], sign)
			visit(t.Args[1], -sign)
		case t.Is("-", 1):
			visit(t.Args[0], -sign)
		case side != 0 && t.isConstantStep() && !t.Ground():
			reach := m.program.Line.Scale.Reach(t.Args[1].Int, t.Unit())
			extreme := map[int]lattice.Time{1: reach.Hi, -1: reach.Lo}[sign*side]
			constant, ok = m.program.Line.Scale.AddHi(constant, extreme*lattice.Time(sign)), ok && extreme.Finite()
			visit(t.Args[0], sign)
		default:
			ticks, _, err := m.program.ticks(t)
			constant, ok = m.program.Line.Scale.AddHi(constant, ticks*lattice.Time(sign)), ok && err == nil && ticks.Finite()
		}
	}
	visit(t, 1)
	return variables, factors, constant, ok
}

// SumOf returns t as a sum, if it is one.
func (m Measure) SumOf(t *Term) (Sum, bool) { return m.sumOf(t, 0) }

// sumOf is SumOf if side is 0. Otherwise the ends of ranges stand in for
// variables, to give a sum that is at least t if side is 1, or at most t if it is -1.
func (m Measure) sumOf(t *Term, side int) (sum Sum, ok bool) {
	variables, factors, constant, ok := m.factorsOf(t, side)
	scale := m.program.Line.Scale
	sum.Constant = constant
	for _, v := range variables.List {
		factor, extreme := factors[v], lattice.Inf
		if m.Range != nil && factor*side == 1 {
			extreme = scale.Ceil(m.Range(v).Hi)
		} else if m.Range != nil && factor*side == -1 {
			extreme = scale.Floor(m.Range(v).Lo)
		}
		switch {
		case extreme.Finite():
			sum.Constant = scale.AddHi(sum.Constant, lattice.Time(factor)*extreme)
		case factor == 1 && sum.Plus == nil:
			sum.Plus = v
		case factor == -1 && sum.Minus == nil:
			sum.Minus = v
		case factor != 0:
			return Sum{}, false
		}
	}
	return sum, ok && scale.InRange(sum.Constant)
}

// Bounds returns the constraints of goals that have constant distances.
func (m Measure) Bounds(goals ...*Goal) (bounds []Bound) {
	add := func(a, b *Term, strict bool) {
		difference := NewCompound("-", a, b)
		sum, ok := m.SumOf(difference)
		if !ok {
			sum, ok = m.sumOf(difference, -1)
		}
		if ok {
			bounds = append(bounds, Bound{sum.Plus, sum.Minus, m.program.Line.Scale.Slack(sum.Constant, 0, strict)})
		}
	}
	for _, g := range goals {
		test := g.Test
		switch g.Op {
		case Order, Proper:
			add(g.Period.Start, g.Period.End, g.Period.StartLean.Kind == Int && g.Period.EndLean.Kind == Int &&
				g.Period.StartLean.Int > g.Period.EndLean.Int)
			continue
		case Is, Unify:
			test = lattice.Equal
		case Compare:
		default:
			continue
		}
		if test&lattice.Greater == 0 {
			add(g.Args[0], g.Args[1], test&lattice.Equal == 0)
		}
		if test&lattice.Less == 0 {
			add(g.Args[1], g.Args[0], test&lattice.Equal == 0)
		}
	}
	return bounds
}

// AtMost returns the least upper bound that bounds set to a - b, or lattice.Inf.
func (m Measure) AtMost(bounds []Bound, a, b *Term) lattice.Time {
	if a.Infinite() < 0 || b.Infinite() > 0 {
		return -lattice.Inf
	}
	most, difference := lattice.Inf, NewCompound("-", a, b)
	if sum, ok := m.SumOf(difference); ok {
		most = m.greatest(bounds, sum)
	}
	if most == lattice.Inf {
		if sum, ok := m.sumOf(difference, 1); ok {
			most = m.greatest(bounds, sum)
		}
	}
	return most
}

// greatest returns the least upper bound that bounds set to a sum (Bellman-Ford).
func (m Measure) greatest(bounds []Bound, sum Sum) lattice.Time {
	scale := m.program.Line.Scale
	most := map[*Term]lattice.Time{sum.Minus: 0}
	for round, changed := 0, true; changed && round <= len(bounds); round++ {
		changed = false
		for _, c := range bounds {
			from, reached := most[c.Y]
			if old, seen := most[c.X]; reached && (!seen || scale.AddHi(from, c.Most) < old) {
				most[c.X], changed = scale.AddHi(from, c.Most), true
			}
		}
	}
	if distance, reached := most[sum.Plus]; reached {
		return scale.AddHi(distance, sum.Constant)
	}
	return lattice.Inf
}
