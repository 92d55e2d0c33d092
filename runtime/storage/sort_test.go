package storage

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

func testPool(jobs int) *Pool { return &Pool{Jobs: jobs, Reserve: func(int) {}} }

// spreads draw words that are dense, sparse, skewed, and all alike.
var spreads = []func(*rand.Rand) Term{
	func(r *rand.Rand) Term { return Term(r.IntN(3)) },
	func(r *rand.Rand) Term { return Term(r.IntN(5000))<<term.NameShift | term.TagAtom },
	func(r *rand.Rand) Term { return Term(r.Uint64()) },
	func(r *rand.Rand) Term { return Term(r.Int64() >> r.IntN(64)) },
	func(r *rand.Rand) Term { return Term(r.IntN(50)/49) * Term(r.Int64()) },
	func(*rand.Rand) Term { return -7 },
}

func sortedSlowly(rows []Term, width int, compare func(a, b []Term) int) []Term {
	return slices.Concat(slices.SortedStableFunc(slices.Chunk(rows, width), compare)...)
}

func TestSortsAreStable(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 240 {
		a, b := spreads[i%6], spreads[i/6%6]
		n := r.IntN(1 << r.IntN(11))
		if i < 36 {
			n = 5 * ChunkRows
		}
		var rows []Term
		for j := range n {
			rows = append(rows, b(r), Term(j), a(r))
		}
		want := sortedSlowly(rows, 3, func(a, b []Term) int { return cmp.Or(cmp.Compare(a[2], b[2]), cmp.Compare(a[0], b[0])) })
		got := testPool(1+i%3).Sorted(SplitInto([][]Term{rows}, 3000), 3, []int{2, 0})
		if (&Sorter{Width: 3}).Sort(rows, []int{2, 0}); !slices.Equal(got, want) || !slices.Equal(rows, want) {
			t.Fatalf("case %d, of %d rows, is out of order", i, n)
		}
	}
}

func TestIndexesFindEachGroup(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i := range 24 {
		key, l := [][]int{{1}, {1, 2}}[i/6%2], Layout{Width: 5, Keys: 3, Timed: true}
		var rows []Term
		for j := range []int{40, 2 * ChunkRows}[i/12] {
			start := Term(r.IntN(100))
			rows = append(rows, Term(j%(1+i*i*40)), spreads[i%6](r), Term(r.IntN(2)), start, start+Term(r.IntN(9)))
		}
		want := map[[2]Term]int{}
		for row := range slices.Chunk(l.Coalesce(sortedSlowly(rows, 5, slices.Compare)), 5) {
			want[[2]Term{row[1], row[key[len(key)-1]]}]++
			want[[2]Term{row[1] + 1, row[key[len(key)-1]] + Term(2-len(key))}] += 0
		}
		x := testPool(2).Index(&Relation{Layout: l, Loose: [][]Term{rows}}, key)
		for values, count := range want {
			from, to := x.Group(values[:len(key)])
			if to-from != count || count > 0 && x.Row(from)[1] != values[0] || !inOrder(x.Rows[5*from:5*to], 5, []int{3}) {
				t.Fatalf("case %d: the group of %v is rows %d to %d, want %d in order of their starts", i, values, from, to, count)
			}
		}
	}
}

func TestOrderedIsStandardOrder(t *testing.T) {
	r, s := rand.New(rand.NewPCG(3, 3)), term.NewSymbols(lattice.DateTime)
	name := func(format string) func() Term {
		return func() Term { return s.Atom(fmt.Appendf(nil, format, r.IntN(1<<r.IntN(20)))) }
	}
	kinds := []func() Term{
		name("ENC-%08d"), name("org.example.%d/x"), name("%x"), name(strings.Repeat("long", 300) + "%d"),
		func() Term { return s.Atom(make([]byte, r.IntN(20))) },
		func() Term { return s.Float(r.NormFloat64() * float64(int64(1)<<r.IntN(63))) },
		func() Term { return s.Distance(lattice.Time(r.IntN(1e7)-5e6) * 2) },
		func() Term { return s.Time(lattice.Time(r.IntN(100)-50) * 2) },
		func() Term { return []Term{term.Inf, term.NegInf, term.Nil}[r.IntN(3)] },
		func() Term { return s.Compound(term.Cons, term.Small(r.Int64N(99)), term.Nil) },
	}
	for i := range len(kinds) + 2 {
		var rows []Term
		for range 2 * []int{ChunkRows, 3}[i/(len(kinds)+1)] {
			rows = append(rows, kinds[(i+i/len(kinds)*r.IntN(len(kinds)))%len(kinds)](), kinds[i%2*6]())
		}
		l := Layout{Width: 2, Keys: 2}
		want := l.Coalesce(sortedSlowly(rows, 2, func(a, b []Term) int { return slices.CompareFunc(a, b, s.Compare) }))
		if !slices.Equal(testPool(2).Ordered(s, &Relation{Layout: l, Loose: [][]Term{rows}}), want) {
			t.Errorf("case %d is out of order", i)
		}
	}
}
