package solver

import (
	"math/rand/v2"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

// TestExists compares the elimination of a variable with the search's own projection.
func TestExists(t *testing.T) {
	for seed := range 400 {
		random, scale := rand.New(rand.NewPCG(uint64(seed), 11)), lattice.Scale(seed%2)
		s := NewFormulas(scale)
		ranges := []lattice.Span{
			{Lo: 0, Hi: 6 * scale.Unit()}, {Lo: -lattice.Far, Hi: lattice.Far}, {Lo: -lattice.Inf, Hi: 4 * scale.Unit()}, lattice.Always(),
		}
		x, y, v := s.NewVar(ranges[random.IntN(2)]), s.NewVar(ranges[random.IntN(4)]), s.NewVar(ranges[random.IntN(4)])
		var draw func(depth int) Formula
		draw = func(depth int) Formula {
			if depth > 0 {
				return s.And(draw(depth-1), draw(random.IntN(depth))) ^ Formula(random.IntN(2))
			}
			c := Constraint{v, Var(random.IntN(3)), lattice.Time(random.IntN(9)-4)*scale.Unit() - lattice.Time(random.IntN(2))}
			if c.Y == Zero && random.IntN(3) == 0 {
				c.Max = []lattice.Time{lattice.Far, -lattice.Inf}[random.IntN(2)]
			}
			return s.Atom(c) ^ Formula(random.IntN(2))
		}
		f := draw(4)
		without, err := s.Exists(t.Context(), v, f)
		if err != nil {
			t.Fatal(err)
		}
		if lost, _ := s.Zones(t.Context(), s.And(f, without.Not())); len(lost) > 0 {
			t.Fatalf("seed %d: a solution is lost", seed)
		}
		for i := range 13 * 13 {
			a, b := lattice.Time(i/13-4)*scale.Unit(), lattice.Time(i%13-4)*scale.Unit()
			at := s.And(s.Atom(Constraint{x, Zero, a}), s.Atom(Constraint{Zero, x, -a}), s.Atom(Constraint{y, Zero, b}), s.Atom(Constraint{Zero, y, -b}))
			got, _ := s.Zones(t.Context(), s.And(at, without))
			if want, _ := s.Zones(t.Context(), s.And(at, f)); len(got) != len(want) {
				t.Fatalf("seed %d: at %d and %d there are %d solutions, want %d", seed, a, b, len(got), len(want))
			}
		}
	}
}
