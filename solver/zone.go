package solver

import (
	"encoding/binary"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A Zone is the set of solutions of some constraints over a few variables,
// numbered from 0. It is never empty, and never changes. The zero Zone has no
// variables and is true.
//
// In a [Constraint] on a zone, variable i is Var(i+1). Methods that take two
// zones need them to have the same scale and number of variables.
type Zone struct {
	// cells holds, row by row, the tightest bound on X - Y for Zero and the
	// variables. Between two variables, Inf is no bound, and -Inf says that
	// every bound holds, since X is -Inf or Y is Inf.
	cells []lattice.Time
	vars  int32
	scale lattice.Scale
}

// newZone returns the zone that leaves its variables free.
func newZone(scale lattice.Scale, vars int) Zone {
	z := Zone{make([]lattice.Time, (vars+1)*(vars+1)), int32(vars), scale}
	for i := range z.cells {
		if i%(vars+2) != 0 {
			z.cells[i] = lattice.Inf
		}
	}
	return z
}

func (z Zone) size() Var { return Var(z.vars) + 1 }

func (z Zone) at(x, y Var) lattice.Time { return z.cells[int(x)*int(z.size())+int(y)] }

func (z Zone) set(x, y Var, t lattice.Time) { z.cells[int(x)*int(z.size())+int(y)] = t }

func (z Zone) clone() Zone {
	z.cells = slices.Clone(z.cells)
	return z
}

// Len returns the number of variables.
func (z Zone) Len() int { return int(z.vars) }

// Range returns the range of variable i.
func (z Zone) Range(i int) lattice.Span {
	return lattice.Span{Lo: -z.at(Zero, Var(i+1)), Hi: z.at(Var(i+1), Zero)}
}

// Difference returns the range of variable i minus variable j. It has an
// infinite end where there is no bound.
func (z Zone) Difference(i, j int) lattice.Span {
	most := func(x, y Var) lattice.Time {
		if z.at(x, y) == -lattice.Inf && max(z.at(x, Zero), z.at(Zero, y)) == lattice.Inf {
			return lattice.Inf // both may be the same infinity
		}
		return z.at(x, y)
	}
	return lattice.Span{Lo: -most(Var(j+1), Var(i+1)), Hi: most(Var(i+1), Var(j+1))}
}

// Covers reports whether z has every solution of other.
func (z Zone) Covers(other Zone) bool {
	for i, t := range z.cells {
		if other.cells[i] > t {
			return false
		}
	}
	return true
}

// Select returns the projection of z on the variables with the given indexes,
// which may be repeated.
func (z Zone) Select(indexes ...int) Zone {
	if len(indexes) == 0 {
		return Zone{}
	}
	selected := newZone(z.scale, len(indexes))
	for x := range selected.size() {
		for y := range selected.size() {
			selected.set(x, y, z.at(x.among(indexes), y.among(indexes)))
		}
	}
	selected.closeThroughZero()
	return selected
}

func (v Var) among(indexes []int) Var {
	if v == Zero {
		return Zero
	}
	return Var(indexes[v-1] + 1)
}

// Constrain returns the part of z where c holds, if there is one.
func (z Zone) Constrain(c Constraint) (Zone, bool) {
	if z.implies(c) {
		return z, true
	}
	if z = z.clone(); !z.restrict(c) {
		return Zone{}, false
	}
	return z, true
}

// Meet returns the solutions that z and other share, if there are any.
func (z Zone) Meet(other Zone) (Zone, bool) {
	if other.Covers(z) {
		return z, true
	}
	z = z.clone()
	for c := range other.constraints {
		if !z.restrict(c) {
			return Zone{}, false
		}
	}
	return z, true
}

// Minus returns the solutions of z that other lacks, as disjoint zones.
func (z Zone) Minus(other Zone) []Zone {
	if _, overlap := z.Meet(other); !overlap {
		return []Zone{z}
	}
	var pieces []Zone
	rest := z.clone()
	for c := range other.constraints {
		if rest.implies(c) {
			continue
		}
		if piece := rest.clone(); piece.restrict(c.not()) && !piece.implies(c) {
			pieces = append(pieces, piece)
		}
		if !rest.restrict(c) {
			break
		}
	}
	return pieces
}

// Constraints returns a small set of constraints whose solutions are z.
func (z Zone) Constraints() []Constraint { return slices.Collect(z.constraints) }

// AppendKey appends bytes that are the same for two zones just if they are equal.
func (z Zone) AppendKey(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(z.vars))
	for _, t := range z.cells {
		key = binary.AppendVarint(key, int64(t))
	}
	return key
}
