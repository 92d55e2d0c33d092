package randprog_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

var upkeptFacts = flag.Int("facts", 2000, "give each table so many facts, in the test of what updates cost")

// upkept are rules over a/2 and b/2, which have timelines, the events e/2, and the timeless n/2.
var upkept = map[string]string{
	"a join and a negation": "p(X,Z) th I :- (a(X,Y), b(Y,Z), not a(Z,_)) th I.",
	"a chain of joins":      "p(X,W) :- n(X,Y), n(Y,Z), n(Z,W), not n(W,X).",
	"a recursion":           "p(X,Y) th I :- a(X,Y) th I.\np(X,Z) th I :- (p(X,Y), b(Y,Z)) th I.",
	"inertia":               "p(X) at T :- e(X,_) at T.\np(X) at T+1 :- p(X) at T, not (b(X,_) at T).",
	"operators":             "p(X) th I :- (since(a(X,_), e(X,_)), from_to(e(X,_), b(X,_)), rises(a(X,_))) th I.",
	"windows of time":       "p(X) at T :- e(X,_) at T, a(X,_) th [T-5,T], not (e(X,_) in [T+1,T+9]).",
	"longest periods":       "p(X,D) th [S,E] :- maximal(a(X,_) th [S,E]), D is E-S, D > 3.",
	"a count":               "p(X,N) th I :- (n(X,_), aggregate_all(count, a(X,_), N)) th I.",
	"a sliding sum":         "p(X,S) at T :- e(X,_) at T, aggregate_all(sum(V), (e(X,V) at U, T-9 =< U, U =< T), S).",
	"a count at each time":  "p(N) at T :- e(0,_) at T, aggregate_all(count, e(_,_) at T, N).",
	"pairs of events":       "p(X,S,E) :- e(X,_) at S, e(X,_) at E, S < E, E-S < 9.",
	"cheapest paths":        ":- lattice(cost).\np(X,Y) : 1 :- n(X,Y), X < Y.\np(X,Z) : C+1 :- p(X,Y) : C, n(Y,Z), Y < Z.",
	"an indefinite head":    "p(X) in [T,T+5] :- e(X,_) at T.\nq(X) :- n(X,_), p(X) in [0,50].",
	"the latest value":      "p(X,V) th I :- latest(V, e(X,V)) th I.",
}

// TestUpdatesDeriveNothingAgain changes one fact at a time. With -v it also gives the times.
func TestUpdatesDeriveNothingAgain(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(upkept)) {
		u := newUpdateTrial(t, 0, ":- temporal(a/2).\n:- temporal(b/2).\ne(0,0) at 0.\n:- dynamic(n/2).\n"+upkept[name])
		var derived []string
		store, err := runtime.NewStore(t.Context(), u.program, runtime.Options{Jobs: 1, Progress: func(name string) { derived = append(derived, name) }}, nil)
		random, tables := rand.New(rand.NewPCG(1, 1)), slices.Sorted(maps.Values(u.plan.Stored))
		fact := func(table int) []term.Term {
			x, at := random.Int64N(int64(*upkeptFacts)), term.Term(random.IntN(*upkeptFacts))
			row := []term.Term{term.Small(x), term.Small(x/8*8 + random.Int64N(8)), at, at + term.Term(random.IntN(*upkeptFacts))}
			if strings.HasPrefix(u.program.Tables[table].Name, "e") {
				row[3] = at
			}
			return row[:u.program.Tables[table].Width()]
		}
		step := func(change func(*runtime.Transaction) error) time.Duration {
			start := time.Now()
			err = cmp.Or(err, store.Update(context.Background(), change), store.State().Visit(t.Context(), func(e *runtime.Engine) error {
				for _, table := range u.plan.Listed {
					e.Version(table, lattice.Always())
				}
				return nil
			}))
			return time.Since(start)
		}
		whole := step(func(tx *runtime.Transaction) (err error) {
			for i := range *upkeptFacts * len(tables) {
				err = cmp.Or(err, tx.Add(tables[i%len(tables)], fact(tables[i%len(tables)])))
			}
			return err
		})
		var times []time.Duration
		var last []term.Term
		for derived = nil; len(times) < 100; {
			table := tables[len(times)/2%len(tables)]
			times = append(times, step(func(tx *runtime.Transaction) error {
				if len(times)%2 == 1 {
					return tx.Remove(table, last)
				}
				last = fact(table)
				return tx.Add(table, slices.Clone(last))
			}))
		}
		if slices.Sort(times); err != nil || len(derived) > 0 {
			t.Errorf("%s: %v; derived again: %.200s", name, err, fmt.Sprint(derived))
		}
		t.Logf("%s: all in %v; a change in %v, or at the 90th percentile %v", name, whole, times[50], times[90])
	}
}
