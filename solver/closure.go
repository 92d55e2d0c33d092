package solver

import "github.com/taclp/taclpc/lattice"

// This file keeps a zone's matrix closed, and reduces it to few constraints.

// isExact reports whether t is a number, and not infinite or too great to hold.
func isExact(t lattice.Time) bool { return -lattice.Far < t && t < lattice.Overflow }

// sum adds upper bounds, of which b and c are finite. If it overflows, the
// result errs upwards, so that it stays a bound.
func (z Zone) sum(a, b, c lattice.Time) lattice.Time {
	const small = 1 << 60
	switch {
	case uint64(a+small)|uint64(b+small)|uint64(c+small) < 2*small:
		return z.scale.AddHi(z.scale.AddHi(a, b), c)
	case !a.Finite():
		return a
	case max(a, b, c) == lattice.Overflow:
		return lattice.Overflow
	}
	return widen(z.scale, a).plus(widen(z.scale, b)).plus(widen(z.scale, c)).narrow()
}

func (z Zone) implies(c Constraint) bool {
	if holds, decided := c.trivial(); decided {
		return holds
	}
	return z.at(c.X, c.Y) <= c.Max
}

// restrict adds c to z in place. If it reports false, z is spoilt.
func (z Zone) restrict(c Constraint) bool {
	if holds, decided := c.trivial(); decided || z.implies(c) {
		return holds || !decided
	}
	c.Max = upperBound(c.Max)
	if back := z.at(c.Y, c.X); back.Finite() && z.sum(c.Max, back, 0) < 0 {
		return false
	}
	for v := Var(1); v < z.size(); v++ {
		if toX := z.at(v, c.X); c.X != Zero && toX.Finite() {
			z.set(v, Zero, min(z.at(v, Zero), z.carry(z.at(c.Y, Zero), c.Max, toX)))
			z.shortenRow(v, c)
		}
		if fromY := z.at(c.Y, v); c.Y != Zero && fromY.Finite() {
			z.set(Zero, v, min(z.at(Zero, v), z.carry(z.at(Zero, c.X), c.Max, fromY)))
		}
	}
	for v := Var(1); v < z.size(); v++ {
		if z.at(v, Zero) < -z.at(Zero, v) {
			return false
		}
	}
	z.closeThroughZero()
	return true
}

// carry takes a bound over a new constraint, which is infinite only if it is
// itself the bound, and then along a finite path.
func (z Zone) carry(bound, limit, path lattice.Time) lattice.Time {
	if !limit.Finite() {
		return limit
	}
	return z.sum(bound, limit, path)
}

// shortenRow tightens the bounds on x minus other variables by the paths through c.
func (z Zone) shortenRow(x Var, c Constraint) {
	if c.isBound() {
		return
	}
	toX := z.at(x, c.X)
	for y := Var(1); y < z.size(); y++ {
		if fromY := z.at(c.Y, y); fromY.Finite() {
			z.set(x, y, min(z.at(x, y), z.sum(toX, c.Max, fromY)))
		}
	}
}

// closeThroughZero tightens the differences by what the ranges imply.
func (z Zone) closeThroughZero() {
	for x := Var(1); x < z.size(); x++ {
		for y := Var(1); y < z.size(); y++ {
			switch top, floor := z.at(x, Zero), z.at(Zero, y); {
			case x == y:
			case top == -lattice.Inf || floor == -lattice.Inf:
				z.set(x, y, -lattice.Inf)
			case top.Finite() && floor.Finite():
				z.set(x, y, min(z.at(x, y), z.sum(top, floor, 0)))
			}
		}
	}
}

// constraints yields the cells from which all others follow. Variables at a
// fixed distance would each make the other's cells look redundant, so each is
// tied to the first of its kind, and only those firsts are compared.
func (z Zone) constraints(yield func(Constraint) bool) {
	var buffer [8]Var
	firsts := append(buffer[:0], Zero)
	for v := Var(1); v < z.size(); v++ {
		for _, c := range [...]Constraint{{v, Zero, z.at(v, Zero)}, {Zero, v, z.at(Zero, v)}} {
			if c.Max == lattice.Overflow {
				c.Max = lattice.Far
			}
			if !c.Max.Finite() && c.Max != lattice.Inf && !yield(c) {
				return
			}
		}
		first, tied := z.tie(v, firsts)
		if !tied {
			firsts = append(firsts, v)
		} else if !yield(Constraint{v, first, z.at(v, first)}) || !yield(Constraint{first, v, z.at(first, v)}) {
			return
		}
	}
	for _, x := range firsts {
		for _, y := range firsts {
			if x != y && z.needs(x, y, firsts) && !yield(Constraint{x, y, z.at(x, y)}) {
				return
			}
		}
	}
}

// tie returns the one of firsts from which v has a fixed distance.
func (z Zone) tie(v Var, firsts []Var) (Var, bool) {
	for _, first := range firsts {
		if d := z.at(v, first); isExact(d) && isExact(-d) && isSingle(z.scale, lattice.Span{Lo: -z.at(first, v), Hi: d}) {
			return first, true
		}
	}
	return Zero, false
}

// needs reports whether the bound on x - y is tighter than any path by way of others.
func (z Zone) needs(x, y Var, others []Var) bool {
	direct := z.at(x, y)
	if !isExact(direct) || direct == -lattice.Overflow {
		return isExact(direct)
	}
	for _, v := range others {
		if a, b := z.at(x, v), z.at(v, y); v != x && v != y && isExact(a) && isExact(b) && z.sum(a, b, 0) <= direct {
			return false
		}
	}
	return true
}
