package solver

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

// A formula is a literal, with its value for each set of true atoms.
type formula struct {
	lit   Lit
	holds func(atoms uint) bool
}

func drawFormula(t *rapid.T, s *Search, atoms []Constraint, depth int) formula {
	var f formula
	if depth == 0 || rapid.IntRange(0, 3).Draw(t, "leaf") == 3 {
		i := rapid.IntRange(0, len(atoms)-1).Draw(t, "atom")
		f = formula{s.Atom(atoms[i]), func(set uint) bool { return set>>i&1 != 0 }}
	} else {
		var parts []formula
		var lits []Lit
		for range rapid.IntRange(0, 3).Draw(t, "parts") {
			part := drawFormula(t, s, atoms, depth-1)
			parts, lits = append(parts, part), append(lits, part.lit)
		}
		gate, decisive := s.And, rapid.Bool().Draw(t, "or")
		if decisive {
			gate = s.Or
		}
		f = formula{gate(lits...), func(set uint) bool {
			return decisive == slices.ContainsFunc(parts, func(part formula) bool { return part.holds(set) == decisive })
		}}
	}
	if rapid.Bool().Draw(t, "not") {
		return formula{f.lit.Not(), func(set uint) bool { return !f.holds(set) }}
	}
	return f
}

// truthTable returns the projection of n for each set of true atoms under which the formulas hold.
func truthTable(n *Network, atoms []Constraint, formulas []formula, vars []Var) (zones []Zone) {
	for set := range uint(1) << len(atoms) {
		row := slices.Clone(atoms)
		for i := range row {
			if set>>i&1 == 0 {
				row[i] = row[i].not()
			}
		}
		if !slices.ContainsFunc(formulas, func(f formula) bool { return !f.holds(set) }) {
			zones = append(zones, worlds(n, [][][]Constraint{{row}}, vars...)...)
		}
	}
	return zones
}

func TestSearchAgreesWithTruthTables(t *testing.T) {
	searches := [...]*Search{NewSearch(lattice.Discrete), NewSearch(lattice.Dense)}
	rapid.Check(t, func(t *rapid.T) {
		scale, size := drawScale(t), rapid.IntRange(1, 4).Draw(t, "size")
		s, plain := searches[scale], New(scale)
		s.Reset()
		for range size {
			r := drawRange(t)
			s.NewVar(r)
			plain.NewVar(r)
		}
		atoms := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Constraint { return drawConstraint(t, scale, size, false) }), 1, 7).Draw(t, "atoms")
		vars := []Var{1, 2, 3}[:rapid.IntRange(1, min(size, 3)).Draw(t, "shown")]
		var required []formula
		for range 4 {
			assumed := drawFormula(t, s, atoms, 3)
			want := truthTable(plain, atoms, append(required, assumed), vars)
			got, _ := s.Solve(context.Background(), assumed.lit)
			if got != (len(want) > 0) || got && !s.Holds(assumed.lit) {
				t.Fatalf("Solve = %v", got)
			}
			zones, _ := s.Zones(context.Background(), vars, assumed.lit)
			checkUnion(t, scale, len(vars), zones, want)
			if rapid.Bool().Draw(t, "require") {
				s.Require(assumed.lit)
				required = append(required, assumed)
			}
		}
	})
}

// Putting n+1 pigeons in n holes takes enough conflicts for restarts and deletion.
func TestPigeonholes(t *testing.T) {
	const holes = 7
	s := NewSearch(lattice.Discrete)
	var seats [holes + 1][holes]Lit
	var present []Lit
	for p := range seats {
		for h := range holes {
			seats[p][h] = s.NewLit()
			for other := range p {
				s.Require(seats[p][h].Not(), seats[other][h].Not())
			}
		}
		present = append(present, s.Or(seats[p][:]...))
	}
	for _, pigeons := range []int{holes + 1, holes, holes + 1} {
		if got, err := s.Solve(t.Context(), present[:pigeons]...); err != nil || got != (pigeons == holes) {
			t.Errorf("%d pigeons: %v, %v", pigeons, got, err)
		}
	}
	if s.sat.(*cdcl).clauses.reductions == 0 {
		t.Error("no clause was ever deleted")
	}
}

func TestValuesBetweenTicks(t *testing.T) {
	for top, want := range map[lattice.Time]bool{1: false, 3: true} {
		s := NewSearch(lattice.Dense)
		x := s.NewVar(lattice.Span{Lo: 1, Hi: top})
		found, _ := s.Solve(t.Context())
		if values, ok := s.Values(); !found || ok != want || ok && values[x] != 2 {
			t.Errorf("up to tick %d: Values = %v, %v", top, values, ok)
		}
	}
}

func BenchmarkTinySearch(b *testing.B) {
	b.ReportAllocs()
	s := NewSearch(lattice.Discrete)
	for b.Loop() {
		s.Reset()
		x, y := s.NewVar(lattice.Span{Lo: 0, Hi: 1e9}), s.NewVar(lattice.Span{Lo: 5, Hi: 2e9})
		near := s.And(s.Atom(Constraint{x, y, 10}), s.Atom(Constraint{y, x, 10}))
		if found, _ := s.Solve(b.Context(), s.Or(near, s.Atom(Constraint{x, Zero, 3})).Not()); !found {
			b.Fatal("no solution")
		}
	}
}
