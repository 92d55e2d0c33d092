package solver

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

// A point gives each variable, Zero first, a value in quarters of a tick. Dense
// values are then fine enough to tell apart all zones of three variables.
type point []lattice.Time

func (p point) satisfies(scale lattice.Scale, cs ...Constraint) bool {
	for _, c := range cs {
		x, y := p[c.X], p[c.Y]
		var holds bool
		switch {
		case c.X == c.Y || !c.Max.Finite() && !c.isBound():
			holds = c.Max >= 0
		case !c.Max.Finite() && c.Y == Zero:
			holds = x <= c.Max
		case !c.Max.Finite():
			holds = -y <= c.Max
		case !x.Finite() || !y.Finite():
			holds = x <= y
		case scale.IsOpen(c.Max):
			holds = x-y < 4*(c.Max+1)
		default:
			holds = x-y <= 4*c.Max
		}
		if !holds {
			return false
		}
	}
	return true
}

// drawPoint draws a point in which no two variables have the same infinite value.
func drawPoint(t *rapid.T, scale lattice.Scale, vars int) point {
	p := make(point, vars+1)
	for v := 1; v <= vars; v++ {
		if p[v] = lattice.Time(rapid.IntRange(-9, 9).Draw(t, "value")) * 4; scale.IsDense() {
			p[v] += lattice.Time(rapid.IntRange(0, 3).Draw(t, "fraction"))
		}
	}
	for _, infinite := range []lattice.Time{lattice.Inf, -lattice.Inf} {
		if v := rapid.IntRange(-2*vars, vars).Draw(t, "infinite"); v > 0 {
			p[v] = infinite
		}
	}
	return p
}

func freeNetwork(scale lattice.Scale, size int) (*Network, []Var) {
	n, vars := New(scale), make([]Var, size)
	for i := range vars {
		vars[i] = n.NewVar(lattice.Always())
	}
	return n, vars
}

func sameZone(a, b Zone) bool { return bytes.Equal(a.AppendKey(nil), b.AppendKey(nil)) }

// drawZone builds a zone both by projection and by Constrain, and returns it with its constraints.
func drawZone(t *rapid.T, scale lattice.Scale, size int) (Zone, []Constraint) {
	n, vars := freeNetwork(scale, size)
	z := n.Project(vars...)
	var given []Constraint
	for range rapid.IntRange(0, 6).Draw(t, "constraints") {
		c := drawConstraint(t, scale, size, false)
		narrower, ok := z.Constrain(c)
		if !n.Add(c) {
			// A zone forgets the differences of a variable that is infinite.
			if ok && !n.Range(c.X).Empty() && !n.Range(c.Y).Empty() {
				t.Fatalf("Constrain(%v) after %v succeeds", c, given)
			}
			continue
		}
		if z, given = narrower, append(given, c); !ok || !sameZone(z, n.Project(vars...)) {
			t.Fatalf("%v: Constrain gives %v, Project %v", given, z, n.Project(vars...))
		}
	}
	return z, given
}

func TestZonesAgreeWithPoints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale, size := drawScale(t), rapid.IntRange(1, 3).Draw(t, "size")
		a, inA := drawZone(t, scale, size)
		b, inB := drawZone(t, scale, size)
		meet, overlap := a.Meet(b)
		pieces := a.Minus(b)
		if b.Covers(a) != (len(pieces) == 0) {
			t.Fatalf("Covers = %v, but Minus = %v", b.Covers(a), pieces)
		}
		c := drawConstraint(t, scale, size, false)
		for range 40 {
			p := drawPoint(t, scale, size)
			hasA, hasB := p.satisfies(scale, inA...), p.satisfies(scale, inB...)
			if p.satisfies(scale, a.Constraints()...) != hasA {
				t.Fatalf("%v and %v differ at %v", inA, a.Constraints(), p)
			}
			if (overlap && p.satisfies(scale, meet.Constraints()...)) != (hasA && hasB) {
				t.Fatalf("Meet is wrong at %v", p)
			}
			if got := countHolders(scale, pieces, p); got > 1 || (got == 1) != (hasA && !hasB) {
				t.Fatalf("%v is in %d pieces of %v", p, got, pieces)
			}
			if p.satisfies(scale, c) == p.satisfies(scale, c.Not(scale)) {
				t.Fatalf("%v and its complement agree at %v", c, p)
			}
		}
	})
}

func countHolders(scale lattice.Scale, zones []Zone, p point) (count int) {
	for _, z := range zones {
		if p.satisfies(scale, z.Constraints()...) {
			count++
		}
	}
	return count
}

func TestPostAndSelectAgreeWithProject(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale, size := drawScale(t), rapid.IntRange(1, 5).Draw(t, "size")
		z, _ := drawZone(t, scale, size)
		n, vars := freeNetwork(scale, size)
		if !n.Post(z, vars...) || !sameZone(z, n.Project(vars...)) {
			t.Fatalf("posting %v gives %v", z, n.Project(vars...))
		}
		indexes := rapid.SliceOfN(rapid.IntRange(0, size-1), 0, 4).Draw(t, "indexes")
		var chosen []Var
		for _, i := range indexes {
			chosen = append(chosen, vars[i])
		}
		if !sameZone(z.Select(indexes...), n.Project(chosen...)) {
			t.Fatalf("Select = %v, want %v", z.Select(indexes...), n.Project(chosen...))
		}
		if other, _ := drawZone(t, scale, size); !n.Post(other, vars...) && !sameZone(z, n.Project(vars...)) {
			t.Fatalf("a failed Post changed %v to %v", z, n.Project(vars...))
		}
	})
}
