package vm_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// These recursions are large enough to be split into shards, and to hold grades back.

const nodes, cluster = 12_000, 12

// A link stays within its cluster, and holds from lo to hi, which are below 64.
type link struct{ from, to, lo, hi int }

func randomLinks(count, size int) (links []link) {
	r := rand.New(rand.NewPCG(1, 2))
	for range count {
		from, lo := r.IntN(nodes), r.IntN(40)
		links = append(links, link{from, from - from%size + r.IntN(size), lo, lo + r.IntN(24)})
	}
	return links
}

// derived returns the rows of p, given the facts of e, and checks that more cores give the same.
func derived(t *testing.T, text string, facts []term.Term) (rows []term.Term) {
	t.Helper()
	syntax, faults := frontend.Parse(&frontend.File{Text: text})
	lowered, more := annot.Lower(syntax, nil)
	if err := append(faults, more...).Err(); err != nil {
		t.Fatal(err)
	}
	named := func(name string) *annot.Predicate {
		return lowered.Predicates[slices.IndexFunc(lowered.Predicates, func(q *annot.Predicate) bool { return q.Name == name })]
	}
	planned := plan.Build(lowered, []*annot.Predicate{named("p")}, plan.Options{})
	for _, jobs := range []int{1, 3} {
		e := runtime.NewEngine(vm.Load(planned), runtime.Options{Jobs: jobs})
		if err := e.Add(t.Context(), planned.Stored[named("e")], slices.Clone(facts)); err != nil {
			t.Fatal(err)
		}
		got, err := e.Rows(t.Context(), planned.Listed[named("p")])
		if err != nil || rows != nil && !slices.Equal(got, rows) {
			t.Fatalf("%d cores give other rows, or %v", jobs, err)
		}
		rows = got
	}
	return rows
}

func small(n int) term.Term { return term.Small(int64(n)) }

func TestLargeClosures(t *testing.T) {
	links := randomLinks(16_000, cluster)
	var timed, timeless []term.Term
	for _, l := range links {
		timed, timeless = append(timed, small(l.from), small(l.to), term.Term(l.lo), term.Term(l.hi)), append(timeless, small(l.from), small(l.to))
	}
	// closure gives, for each pair, the times as bits.
	closure := func(times func(link) uint64) [][cluster]uint64 {
		paths := make([][cluster]uint64, nodes)
		for _, l := range links {
			paths[l.from][l.to%cluster] |= times(l)
		}
		for via := range nodes {
			for from := via - via%cluster; from < via-via%cluster+cluster; from++ {
				for to := range cluster {
					paths[from][to] |= paths[from][via%cluster] & paths[via][to]
				}
			}
		}
		return paths
	}
	var periods, pairs []term.Term
	ever := closure(func(link) uint64 { return 1 })
	for from, paths := range closure(func(l link) uint64 { return 2<<l.hi - 1<<l.lo }) {
		for i, times := range paths {
			to := small(from - from%cluster + i)
			if ever[from][i] != 0 {
				pairs = append(pairs, small(from), to)
			}
			for times != 0 {
				lo := bits.TrailingZeros64(times)
				end := lo + bits.TrailingZeros64(^(times >> lo))
				periods, times = append(periods, small(from), to, term.Term(lo), term.Term(end-1)), times>>end<<end
			}
		}
	}
	// The test on the middle node keeps the second step a join of the table with itself.
	for _, step := range []string{"e(B,C)", "p(B,C)"} {
		if !slices.Equal(derived(t, ":- input(e(a,b), 'e.csv'). p(A,B) :- e(A,B). p(A,C) :- p(A,B), B >= 0, "+step+".", timeless), pairs) {
			t.Errorf("the closure by %s is wrong", step)
		}
		text := ":- input(e(a,b) th [s,e], 'e.csv'). p(A,B) th I :- e(A,B) th I. p(A,C) th I :- p(A,B) th I, B >= 0, " + step + " th I."
		if !slices.Equal(derived(t, text, timed), periods) {
			t.Errorf("the closure over periods by %s is wrong", step)
		}
	}
}

func TestLargeSearchFindsTheLeastCosts(t *testing.T) {
	const sources = 8
	links := randomLinks(6*nodes, nodes)
	var facts, want []term.Term
	for _, l := range links {
		facts = append(facts, small(l.from), small(l.to), small(l.hi))
	}
	for source := range sources {
		costs := slices.Repeat([]int{1 << 30}, nodes)
		if slices.ContainsFunc(links, func(l link) bool { return l.from == source }) {
			costs[source] = 0
		}
		for changed := true; changed; {
			changed = false
			for _, l := range links {
				if costs[l.from]+l.hi < costs[l.to] {
					costs[l.to], changed = costs[l.from]+l.hi, true
				}
			}
		}
		for node, cost := range costs {
			if cost < 1<<30 {
				want = append(want, small(source), small(node), small(cost))
			}
		}
	}
	got := derived(t, `:- lattice(cost). :- input(e(a,b,c), 'e.csv').
		r(S,S) : 0 :- e(S,_,_), S < 8. r(S,Y) : C+D :- r(S,X) : C, e(X,Y,D). p(S,X,C) :- r(S,X) : C.`, facts)
	if !slices.Equal(got, want) || len(want) < nodes*sources {
		t.Errorf("got %d words, want %d", len(got), len(want))
	}
}
