package solver

import (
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
			"new": w.newVar, "mark": w.mark, "undo": w.undo, "ranges": w.ranges, "project": w.project,
		})
		w.ranges(t)
	})
}
