package solver

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

// A twin is a network and its model, changed in step.
type twin struct {
	network *Network
	model   model
	huge    bool
	marks   []Mark
	models  []model
}

func (w *twin) newVar(t *rapid.T) {
	if w.model.vars >= 7 {
		t.Skip("enough variables")
	}
	r := drawRange(t)
	v := w.network.NewVar(r)
	w.model = w.model.with(Constraint{v, Zero, r.Hi}, Constraint{Zero, v, -r.Lo})
	if w.model.vars++; int(v) != w.model.vars {
		t.Fatalf("NewVar = %d, want %d", v, w.model.vars)
	}
}

func (w *twin) add(t *rapid.T) {
	c := drawConstraint(t, w.model.scale, w.model.vars, w.huge)
	before, _ := w.model.close()
	after, want := w.model.with(c).close()
	if got := w.network.Add(c); got != want {
		t.Fatalf("Add(%v) = %v", c, got)
	}
	if !want {
		w.checkConflict(t, c)
		return
	}
	w.model = w.model.with(c)
	var fixed []Var
	for v := Var(1); int(v) <= w.model.vars; v++ {
		r := after.span(v)
		if r.Lo == r.Hi && (r.Lo == lattice.Overflow || r.Lo == -lattice.Overflow) {
			return
		}
		if isSingle(w.model.scale, r) && !isSingle(w.model.scale, before.span(v)) {
			fixed = append(fixed, v)
		}
	}
	if got := slices.Sorted(slices.Values(w.network.Fixed())); !slices.Equal(got, fixed) {
		t.Fatalf("Fixed after %v = %v, want %v", c, got, fixed)
	}
}

func (w *twin) checkConflict(t *rapid.T, refused Constraint) {
	cycle := w.network.Conflict()
	if cycle[0] != refused || (model{w.model.scale, w.model.vars, cycle}).consistent() {
		t.Fatalf("Conflict after %v = %v", refused, cycle)
	}
	if len(cycle) == 1 {
		return
	}
	for i, c := range cycle {
		given := func(k Constraint) bool { return k.X == c.X && k.Y == c.Y && upperBound(k.Max) == c.Max }
		if c.Y != cycle[(i+1)%len(cycle)].X || i > 0 && !slices.ContainsFunc(w.model.constraints, given) {
			t.Fatalf("Conflict = %v, which is no cycle of given constraints", cycle)
		}
	}
}

// deferBounds starts at once what only a large network would.
func (w *twin) deferBounds(*rapid.T) {
	w.network.settle()
	w.network.centre()
}

func (w *twin) mark(*rapid.T) {
	w.marks, w.models = append(w.marks, w.network.Mark()), append(w.models, w.model)
}

func (w *twin) undo(t *rapid.T) {
	i := rapid.IntRange(0, len(w.marks)-1).Draw(t, "mark")
	w.network.Undo(w.marks[i])
	w.model, w.marks, w.models = w.models[i], w.marks[:i+1], w.models[:i+1]
}

func (w *twin) ranges(t *rapid.T) {
	want, _ := w.model.close()
	if w.network.Len() != w.model.vars {
		t.Fatalf("Len = %d, want %d", w.network.Len(), w.model.vars)
	}
	for v := range Var(w.model.vars + 1) {
		if diff := cmp.Diff(want.span(v), w.network.Range(v)); diff != "" {
			t.Fatalf("Range(%d) (-want +got):\n%s", v, diff)
		}
	}
}

func (w *twin) project(t *rapid.T) {
	vars := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Var { return Var(rapid.IntRange(0, w.model.vars).Draw(t, "v")) }), 0, 4).Draw(t, "vars")
	z := w.network.Project(vars...)
	want, _ := w.model.close()
	for i, x := range vars {
		if z.Range(i) != want.span(x) {
			t.Fatalf("range of %d = %v, want %v", x, z.Range(i), want.span(x))
		}
		for j, y := range vars {
			if !isExact(want.span(x).Hi) && want.span(x).Hi < lattice.Far || !isExact(-want.span(y).Lo) && want.span(y).Lo > -lattice.Far ||
				want.span(x).Hi == -lattice.Overflow || want.span(y).Lo == lattice.Overflow {
				continue // an infinite or unrepresentable value has no exact difference
			}
			if got := z.Difference(i, j).Hi; got != ticks(want.dist[x][y]) {
				t.Fatalf("%d - %d <= %d, want %d", x, y, got, ticks(want.dist[x][y]))
			}
		}
	}
}

func TestNetworkAgreesWithFloydWarshall(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale := drawScale(t)
		w := &twin{network: New(scale), model: model{scale: scale}, huge: rapid.Bool().Draw(t, "huge")}
		w.mark(t)
		for range rapid.IntRange(0, 6).Draw(t, "vars") {
			w.newVar(t)
		}
		w.mark(t)
		t.Repeat(map[string]func(*rapid.T){
			"add": w.add, "add again": w.add, "add more": w.add, "add yet more": w.add,
			"defer": w.deferBounds, "new": w.newVar, "mark": w.mark, "undo": w.undo, "ranges": w.ranges, "project": w.project,
		})
		w.ranges(t)
	})
}

// The trail has an entry for each change, so its length measures the work.
func TestChainsAreNotQuadratic(t *testing.T) {
	const size = 10_000
	orders := map[string]func([]int){
		"forwards":  func([]int) {},
		"backwards": slices.Reverse[[]int],
		"shuffled": func(links []int) {
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
		},
	}
	for name, arrange := range orders {
		for _, r := range []lattice.Span{lattice.Always(), {Lo: 0, Hi: lattice.Far}, {Lo: 0, Hi: 1e9}, {Lo: 0, Hi: size}} {
			n, vars := freeNetwork(lattice.Discrete, size+1)
			links := make([]int, size)
			for i := range links {
				links[i] = i
			}
			arrange(links)
			for _, i := range links {
				for _, v := range vars[i : i+2] {
					n.Add(Constraint{v, Zero, r.Hi})
					n.Add(Constraint{Zero, v, -r.Lo})
				}
				if !n.Add(Constraint{vars[i], vars[i+1], -1}) {
					t.Fatalf("%s in %v: link %d fails", name, r, i)
				}
			}
			if fixed := len(n.Fixed()); (fixed == size+1) != (r.Hi == size) {
				t.Errorf("%s in %v: the last link fixes %d variables", name, r, fixed)
			}
			if got, want := n.Range(vars[size]).Lo, lattice.Discrete.AddLo(r.Lo, size); got != want {
				t.Errorf("%s in %v: the end is at least %d, want %d", name, r, got, want)
			}
			if len(n.trail) > 300*size {
				t.Errorf("%s in %v: %d changes", name, r, len(n.trail))
			}
			if n.Add(Constraint{vars[size], vars[0], size - 1}) || len(n.Conflict()) <= size {
				t.Errorf("%s in %v: closing the chain gives a conflict of %d", name, r, len(n.Conflict()))
			}
		}
	}
}

func TestMarkAndUndoDoNotAllocate(t *testing.T) {
	n, vars := freeNetwork(lattice.Dense, 2)
	allocations := testing.AllocsPerRun(10, func() {
		mark := n.Mark()
		n.Add(Constraint{vars[0], vars[1], -3})
		n.Add(Constraint{vars[1], Zero, 8})
		n.Undo(mark)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
