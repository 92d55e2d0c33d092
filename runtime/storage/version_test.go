package storage

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

// TestVersions edits a table at random, and compares each version with a grid of points.
func TestVersions(t *testing.T) {
	const firsts, seconds, points = 6, 30, 60
	random, l := rand.New(rand.NewPCG(1, 2)), Layout{Width: 4, Keys: 2, Timed: true}
	pool := &Pool{Jobs: 1, Reserve: func(int) {}, Wait: func(done <-chan struct{}) { <-done }}
	var grid [firsts][seconds][points]bool
	pieces := func(holds bool) (rows []Term) {
		for range random.IntN(4) {
			a, b, lo := random.IntN(firsts), random.IntN(seconds), random.IntN(points)
			hi := min(lo+random.IntN(6), points-1)
			for at := lo; at <= hi; at++ {
				grid[a][b][at] = holds
			}
			rows = append(rows, Term(a), Term(b), Term(lo), Term(hi))
		}
		return rows
	}
	gridRows := func() (rows []Term) {
		for n := range firsts * seconds * points {
			if a, b, at := n/points/seconds, n/points%seconds, n%points; grid[a][b][at] {
				rows = append(rows, Term(a), Term(b), Term(at), Term(at))
			}
		}
		return l.Coalesce(rows)
	}
	v := pool.NewVersion(&Relation{Layout: l})
	versions, contents, bases := []*Version{v}, [][]Term{nil}, map[*shared]bool{}
	for step := range 2000 {
		cut := pieces(false)
		v = pool.Edit(v, l, cut, pieces(true))
		want := gridRows()
		if got := pool.Merged(pool.Flat(v)); !slices.Equal(got, want) {
			t.Fatalf("step %d: the rows are %v, want %v", step, got, want)
		}
		old := max(0, len(versions)-1-random.IntN(1<<random.IntN(8)))
		if got, want := pool.Diff(versions[old], v), differ(l, contents[old], want, Delta{}); !slices.Equal(got.Lost, want.Lost) || !slices.Equal(got.Gained, want.Gained) {
			t.Fatalf("step %d: the delta is %v, want %v", step, got, want)
		}
		versions, contents, bases[v.base] = append(versions, v), append(contents, want), true

		tuple := []Term{Term(random.IntN(firsts)), Term(random.IntN(seconds))}
		latestStart, earliestEnd := lattice.Time(random.IntN(points)), lattice.Time(random.IntN(points))
		x := pool.Index(&Relation{Layout: l, Loose: [][]Term{want}}, FirstColumns(2))
		from, to := x.Group(tuple)
		if got, want := pool.AppendGaps(nil, v, tuple, latestStart, earliestEnd), x.AppendGaps(nil, from, to, latestStart, earliestEnd); !slices.Equal(got, want) {
			t.Fatalf("step %d: the gaps are %v, want %v", step, got, want)
		}
		for _, key := range [][]int{nil, {1}, {0, 1}} {
			var matching []Term
			for row := range slices.Chunk(want, l.Width) {
				if s := SpanOf(row); SameStart(row[2-len(key):], tuple[2-len(key):]) && s.Lo <= latestStart && s.Hi >= earliestEnd {
					matching = append(matching, row...)
				}
			}
			got := pool.AppendRows(nil, v, key, tuple[2-len(key):], latestStart, earliestEnd)
			if len(key) < 2 {
				got = pool.Sorted([][]Term{got}, l.Width, l.Order())
			}
			if !slices.Equal(got, matching) {
				t.Fatalf("step %d: by %v the rows are %v, want %v", step, key, got, matching)
			}
		}
	}
	if len(bases) < 3 {
		t.Errorf("the patches were merged into the base %d times", len(bases)-1)
	}
}
