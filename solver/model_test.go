package solver

import (
	"flag"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

// A model is Floyd-Warshall over big integers. A tick is 1<<20, and a strict
// bound is one less. Infinite bounds are kept out of the matrix, and follow its paths.
type model struct {
	scale       lattice.Scale
	vars        int
	constraints []Constraint
}

type closed struct {
	dist  [][]*big.Int      // nil where there is no path
	bound [][2]lattice.Time // infinite bounds, by side
}

func (m model) weight(t lattice.Time) *big.Int {
	w := new(big.Int).Lsh(big.NewInt(int64(m.scale.Ceil(t))), 20)
	if m.scale.IsOpen(t) {
		w.Sub(w, big.NewInt(1))
	}
	return w
}

func ticks(w *big.Int) lattice.Time {
	if w == nil {
		return lattice.Inf
	}
	up := new(big.Int).Neg(w)
	up.Neg(up.Rsh(up, 20))
	if new(big.Int).Lsh(up, 20).Cmp(w) != 0 {
		up.Sub(up, big.NewInt(1))
	}
	if !up.IsInt64() {
		return lattice.Time(up.Sign()) * lattice.Overflow
	}
	return min(max(lattice.Time(up.Int64()), -lattice.Overflow), lattice.Overflow)
}

func (m model) with(cs ...Constraint) model {
	m.constraints = append(m.constraints[:len(m.constraints):len(m.constraints)], cs...)
	return m
}

func (m model) close() (closed, bool) {
	c := closed{make([][]*big.Int, m.vars+1), make([][2]lattice.Time, m.vars+1)}
	for i := range c.dist {
		c.dist[i] = make([]*big.Int, m.vars+1)
		c.dist[i][i], c.bound[i] = new(big.Int), [2]lattice.Time{lattice.Inf, lattice.Inf}
	}
	shorten := func(x, y int, w *big.Int) {
		if c.dist[x][y] == nil || w.Cmp(c.dist[x][y]) < 0 {
			c.dist[x][y] = w
		}
	}
	for _, k := range m.constraints {
		if k.Max.Finite() {
			shorten(int(k.X), int(k.Y), m.weight(k.Max))
		} else if k.Max < 0 && (k.X == k.Y || !k.isBound()) {
			return c, false
		}
	}
	for k := range c.dist {
		for i := range c.dist {
			for j := range c.dist {
				if c.dist[i][k] != nil && c.dist[k][j] != nil {
					shorten(i, j, new(big.Int).Add(c.dist[i][k], c.dist[k][j]))
				}
			}
		}
	}
	for v := range c.dist {
		for _, k := range m.constraints {
			if !k.Max.Finite() && k.X != k.Y {
				if k.Y == Zero && c.dist[v][k.X] != nil {
					c.bound[v][upper] = min(c.bound[v][upper], upperBound(k.Max))
				}
				if k.X == Zero && c.dist[k.Y][v] != nil {
					c.bound[v][lower] = min(c.bound[v][lower], upperBound(k.Max))
				}
			}
		}
		if r := c.span(Var(v)); c.dist[v][v].Sign() < 0 || r.Lo > r.Hi {
			return c, false
		}
	}
	return c, true
}

func (m model) consistent() bool {
	_, ok := m.close()
	return ok
}

func (c closed) span(v Var) lattice.Span {
	return lattice.Span{Lo: -min(ticks(c.dist[0][v]), c.bound[v][lower]), Hi: min(ticks(c.dist[v][0]), c.bound[v][upper])}
}

func drawScale(t *rapid.T) lattice.Scale {
	return rapid.SampledFrom([]lattice.Scale{lattice.Discrete, lattice.Dense}).Draw(t, "scale")
}

// drawTime draws mostly small times, some infinite ones, and if huge is set some near the limit.
func drawTime(t *rapid.T, scale lattice.Scale, huge bool) lattice.Time {
	small := lattice.Time(rapid.IntRange(-6, 6).Draw(t, "time"))
	switch kind := rapid.IntRange(0, 11).Draw(t, "kind"); {
	case kind == 11:
		return rapid.SampledFrom([]lattice.Time{lattice.Far, -lattice.Inf, lattice.Inf, -lattice.Far}).Draw(t, "infinite")
	case huge && kind >= 8:
		return scale.Limit() + small
	case huge && kind >= 5:
		return small - scale.Limit()
	}
	return small
}

func drawConstraint(t *rapid.T, scale lattice.Scale, vars int, huge bool) Constraint {
	v := rapid.Int32Range(0, int32(vars))
	return Constraint{Var(v.Draw(t, "x")), Var(v.Draw(t, "y")), drawTime(t, scale, huge)}
}

func drawRange(t *rapid.T) lattice.Span {
	return rapid.SampledFrom([]lattice.Span{
		lattice.Always(), {Lo: -lattice.Far, Hi: lattice.Far}, {Lo: -lattice.Inf, Hi: lattice.Far}, {Lo: -lattice.Far, Hi: lattice.Inf},
		{Lo: 0, Hi: lattice.Far}, {Lo: -lattice.Inf, Hi: 3}, {Lo: -5, Hi: 5}, {Lo: 0, Hi: 1000}, {Lo: -1000, Hi: 1000},
		{Lo: 2, Hi: 2}, {Lo: 1, Hi: 1}, {Lo: lattice.Inf, Hi: lattice.Inf},
	}).Draw(t, "range")
}

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "1000", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}
