package solver

import (
	"context"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

// worlds returns the projection of n under each consistent way to make the choices.
func worlds(n *Network, choices [][][]Constraint, vars ...Var) (zones []Zone) {
	if len(choices) == 0 {
		return []Zone{n.Project(vars...)}
	}
	mark := n.Mark()
	for _, conjunction := range choices[0] {
		if !slices.ContainsFunc(conjunction, func(c Constraint) bool { return !n.Add(c) }) {
			zones = append(zones, worlds(n, choices[1:], vars...)...)
		}
		n.Undo(mark)
	}
	return zones
}

// within reports whether the union of outer has all of inner.
func within(inner, outer []Zone) bool {
	for _, z := range outer {
		var rest []Zone
		for _, piece := range inner {
			rest = append(rest, piece.Minus(z)...)
		}
		inner = rest
	}
	return len(inner) == 0
}

func drawChoices(t *rapid.T, scale lattice.Scale, size int) [][][]Constraint {
	huge := rapid.Bool().Draw(t, "huge")
	constraint := rapid.Custom(func(t *rapid.T) Constraint { return drawConstraint(t, scale, size, huge && size < 2) })
	return rapid.SliceOfN(rapid.SliceOfN(rapid.SliceOfN(constraint, 1, 2), 1, 3), 0, 6).Draw(t, "choices")
}

// drawTasks keeps most pairs of variables apart, so that resources are found.
func drawTasks(t *rapid.T, size int) (choices [][][]Constraint) {
	length := func() lattice.Time { return lattice.Time(rapid.IntRange(2, 5).Draw(t, "length")) }
	for x := Var(1); int(x) <= size; x++ {
		choices = append(choices, [][]Constraint{{{x, Zero, 3 * length()}, {Zero, x, 3 - length()}}})
		for y := Var(1); y < x; y++ {
			if rapid.IntRange(0, 9).Draw(t, "apart") < 9 {
				choices = append(choices, [][]Constraint{{{x, y, -length()}}, {{y, x, -length()}}})
			}
		}
	}
	return choices
}

func TestChoicesAgreeWithListingThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale, size := drawScale(t), rapid.IntRange(1, 5).Draw(t, "size")
		n, plain := New(scale), New(scale)
		choices, ranges := drawTasks(t, size), rapid.Just(lattice.Always())
		if rapid.Bool().Draw(t, "general") {
			choices, ranges = drawChoices(t, scale, size), rapid.Custom(drawRange)
		}
		for range size {
			r := ranges.Draw(t, "range")
			plain.NewVar(r)
			n.NewVar(r)
		}
		start, all := n.Mark(), []Var{1, 2, 3, 4, 5}[:size]
		vars := all[:rapid.IntRange(1, min(size, 3)).Draw(t, "shown")]
		want := worlds(plain, choices, vars...)
		if slices.ContainsFunc(choices, func(c [][]Constraint) bool { return !n.Either(c...) }) {
			if len(want) > 0 {
				t.Fatal("Either fails")
			}
			return
		}
		before := n.Project(all...)
		if got, _ := n.Satisfiable(context.Background()); got != (len(want) > 0) {
			t.Fatalf("Satisfiable = %v", got)
		}
		checkOptima(t, n, want)
		got, _ := n.Zones(context.Background(), vars...)
		checkUnion(t, scale, len(vars), got, want)
		if !sameZone(before, n.Project(all...)) {
			t.Fatal("searching changed the network")
		}
		if n.Undo(start); n.HasChoices() || !sameZone(n.Project(all...), plain.Project(all...)) {
			t.Fatal("Undo left something")
		}
	})
}

// checkUnion compares two unions of zones: wholly where all values are finite, and elsewhere by samples.
func checkUnion(t *rapid.T, scale lattice.Scale, size int, got, want []Zone) {
	n, vars := New(scale), make([]Var, size)
	for i := range vars {
		vars[i] = n.NewVar(lattice.Span{Lo: -lattice.Far, Hi: lattice.Far})
	}
	finite := func(zones []Zone) (parts []Zone) {
		for _, z := range zones {
			if part, ok := z.Meet(n.Project(vars...)); ok {
				parts = append(parts, part)
			}
		}
		return parts
	}
	if !within(finite(got), want) || !within(finite(want), got) {
		t.Fatalf("Zones = %v, want %v", got, want)
	}
	for range 5 {
		if p := drawPoint(t, scale, size); slices.ContainsFunc(p, func(v lattice.Time) bool { return !v.Finite() }) && size == 1 &&
			(countHolders(scale, got, p) > 0) != (countHolders(scale, want, p) > 0) {
			t.Fatalf("Zones = %v and %v differ at %v", got, want, p)
		}
	}
	for i := 1; size == 1 && i < len(got); i++ {
		if got[i-1].Range(0).Reaches(got[i].Range(0).Lo) {
			t.Fatalf("the ranges of %v are not the longest, in order", got)
		}
	}
}

// checkOptima checks variable 1, which is the first of each of the zones.
func checkOptima(t *rapid.T, n *Network, zones []Zone) {
	least, most := Optimum{Proved: true}, Optimum{Proved: true}
	if len(zones) > 0 {
		hull := zones[0].Range(0)
		for _, z := range zones {
			hull = hull.Hull(z.Range(0))
		}
		hull = hull.Period()
		least = Optimum{hull.Lo, true, hull.Lo > -lattice.Far && !n.scale.IsOpen(hull.Lo), true}
		most = Optimum{hull.Hi, true, hull.Hi < lattice.Far && !n.scale.IsOpen(hull.Hi), true}
	}
	if got, _ := n.Minimize(context.Background(), 1); got != least {
		t.Fatalf("Minimize = %+v, want %+v", got, least)
	}
	if got, _ := n.Maximize(context.Background(), 1); got != most {
		t.Fatalf("Maximize = %+v, want %+v", got, most)
	}
}

// oneMachine returns the starts of tasks of lengths 1, 2, ... that may not overlap, and their end.
func oneMachine(size int) (n *Network, starts []Var, end Var) {
	n = New(lattice.Discrete)
	end = n.NewVar(lattice.Always())
	for i := range size {
		start := n.NewVar(lattice.Span{Lo: 0, Hi: lattice.Far})
		n.Add(Constraint{start, end, -lattice.Time(i + 1)})
		for j, other := range starts {
			n.Either([]Constraint{{start, other, -lattice.Time(i + 1)}}, []Constraint{{other, start, -lattice.Time(j + 1)}})
		}
		starts = append(starts, start)
	}
	return n, starts, end
}

func TestManyTasksOnOneMachine(t *testing.T) {
	const size = 60
	n, starts, end := oneMachine(size)
	for i, v := range append([]Var{end}, starts...) {
		want := lattice.Time(i * (i - 1) / 2)
		if v == end {
			want = size * (size + 1) / 2
		}
		if got, err := n.Minimize(t.Context(), v); err != nil || got != (Optimum{want, true, true, true}) {
			t.Fatalf("Minimize(%d) = %+v, %v; want %d", v, got, err, want)
		}
		n.Add(Constraint{v, Zero, want})
		n.Add(Constraint{Zero, v, -want})
	}
}

// A countdown is a context that ends after it has been asked some times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationKeepsTheBestSoFar(t *testing.T) {
	var unproved int
	for polls := 0; ; polls++ {
		n, _, end := oneMachine(6)
		before := n.Range(end)
		got, err := n.Minimize(&countdown{t.Context(), polls}, end)
		if got.Proved != (err == nil) || got.Found && got.Value < 21 || n.Range(end) != before {
			t.Fatalf("after %d polls: %+v, %v", polls, got, err)
		}
		if got.Proved {
			break
		}
		if got.Found {
			unproved++
		}
	}
	if unproved == 0 {
		t.Error("no run was stopped with a solution in hand")
	}
	n, _, end := oneMachine(6)
	_, first := n.Satisfiable(&countdown{t.Context(), 0})
	_, second := n.Zones(&countdown{t.Context(), 0}, end)
	if !errors.Is(first, context.Canceled) || !errors.Is(second, context.Canceled) {
		t.Errorf("Satisfiable and Zones give %v and %v", first, second)
	}
}
