package taclp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/taclp"
)

func expect(t *testing.T, p *taclp.Program, goal, want string) {
	t.Helper()
	if got := fmt.Sprint(must(must(p.Prepare(goal)).Eval(t.Context()))); got != want {
		t.Errorf("%s: got %s, want %s", goal, got, want)
	}
}

func refused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func TestValues(t *testing.T) {
	p := must(taclp.Compile("p", ":- time(datetime).\n:- dynamic(item/1).\non th [2024-03-01,2024-03-02)."))
	day := time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)
	for _, value := range []any{
		"a b", int64(math.MinInt64), 0.1, math.Inf(1), day, []any{}, []any{"x", []any{int64(1)}}, taclp.Compound{Name: "[|]", Args: []any{"a", "b"}},
	} {
		check(p.Add(t.Context(), taclp.NewFact("item", value)))
		if diff := cmp.Diff(value, must(must(p.Prepare("item(X)")).Eval(t.Context()))[0].Values["X"]); diff != "" {
			t.Error(diff)
		}
		check(p.Remove(t.Context(), taclp.NewFact("item", value)))
	}
	got := must(must(p.Prepare("on at A, B = A+D, X = f(A, _)", "D")).Eval(t.Context(), time.Hour))[0].Values
	if diff := cmp.Diff(map[string]any{
		"A": taclp.Range{Start: day, End: day.Add(24 * time.Hour), OpenEnd: true}, "B": taclp.Range{Start: day.Add(time.Hour), End: day.Add(25 * time.Hour), OpenEnd: true},
		"B-A": int64(3600), "X": taclp.Compound{Name: "f", Args: []any{taclp.Variable("A"), taclp.Variable("_")}},
	}, got); diff != "" {
		t.Error(diff)
	}
	throughout := must(p.Prepare("on th I", "I"))
	for period, want := range map[taclp.Period]bool{
		{Start: day, End: day.Add(24 * time.Hour), OpenEnd: true}: true, {Start: day, End: day.Add(24 * time.Hour)}: false, {Start: day}: false, {Start: day, End: day, OpenEnd: true}: false,
	} {
		if must(throughout.Holds(t.Context(), period)) != want {
			t.Errorf("on th %v is not %v", period, want)
		}
	}
}

func TestWindowsAndGrades(t *testing.T) {
	p, ctx := must(taclp.Compile("p", "lost(key) in [2,8].\nrain(rome) : 0.5.\nwet(C) : V*0.5 :- rain(C) : V.")), t.Context()
	lost, rain := taclp.NewFact("lost", "key"), taclp.NewFact("rain", "rome")
	check(p.Add(ctx, lost.Within(taclp.Period{Start: 3, End: 4}), rain.Graded(0.8)))
	expect(t, p, "lost(key) in I, wet(rome) : V", "[I = [3,4], V = 0.4]")
	check(p.Remove(ctx, lost.Within(taclp.Period{Start: 3, End: 4}), lost.Within(taclp.Period{}), rain.Graded(0.8), rain.Graded(0.6)))
	expect(t, p, "lost(key) in I, wet(rome) : V", "[I = [2,8], V = 0.25]")
	atLeast := must(p.Prepare("wet(rome) : V", "V"))
	if !must(atLeast.Holds(ctx, 0.2)) || must(atLeast.Holds(ctx, 0.3)) {
		t.Error("a grade that is given is not a lower bound")
	}
	check(p.Load(ctx, "more", "lost(hat) in [1,2]. rain(oslo) : 1."))
	expect(t, p, "lost(X) in [0,5], wet(oslo) : V", "[X = hat, V = 0.5]")
}

func TestFactsKeepTheirOrder(t *testing.T) {
	p := must(taclp.Compile("p", "item(m). item(c).\nfirst(X) :- item(X), !.\nlisted(X) :- first(X)."))
	for _, step := range []struct {
		change     func(context.Context, ...taclp.Fact) error
		item, want string
	}{{p.Add, "a", "m"}, {p.Remove, "m", "c"}, {p.Add, "m", "c"}, {p.Remove, "c", "a"}} {
		check(step.change(t.Context(), taclp.NewFact("item", step.item)))
		expect(t, p, "listed(X)", "[X = "+step.want+"]")
	}
}

func TestRefusals(t *testing.T) {
	p, ctx := must(taclp.Compile("p", rules+"size(4).\ninverse(I) :- size(N), I is 1/N.")), t.Context()
	member, cyclic := taclp.NewFact("member", "ada", "admin"), []any{nil}
	cyclic[0] = cyclic
	for words, fact := range map[string]taclp.Fact{
		"it takes facts at points": member, "it takes none": taclp.NewFact("may", "a", "b").At(1), "runs backwards": member.Throughout(taclp.Period{Start: 2, End: 1}),
		"1.5 is no point": member.At(1.5), "is no point": member.At(nil), "needs a line of dates": member.At(time.Unix(0, 0)),
		"NaN is no value": taclp.NewFact("size", math.NaN()), "cyclic": taclp.NewFact("size", cyclic), "UTF-8": taclp.NewFact("size", "\xff"),
	} {
		refused(t, p.Add(ctx, taclp.NewFact("size", 8), fact), words)
	}
	for text, words := range map[string]string{
		"size(X).": "f:1:10: expected a fact without variables", "a :- b.": "expected a fact", "other(1).": "f:1:10: cannot add a fact of other/1", "size(": "f:1:",
	} {
		refused(t, p.Load(ctx, "f", "size(8). "+text), words)
	}
	var kept *taclp.Tx
	refused(t, p.Update(ctx, func(tx *taclp.Tx) error {
		kept, _ = tx, tx.Add(taclp.NewFact("size", 8), member)
		return nil
	}), "it takes facts")
	refused(t, kept.Add(member.At(1)), "has ended")
	func() {
		defer func() { refused(t, fmt.Errorf("%v", recover()), "mine") }()
		_ = p.Update(ctx, func(tx *taclp.Tx) error {
			check(tx.Add(taclp.NewFact("size", 8)))
			panic("mine")
		})
	}()
	expect(t, p, "inverse(I)", "[I = 0.25]")

	_, err := p.Prepare("size(N)", "M")
	refused(t, err, "M is not a variable")
	inverse := must(p.Prepare("inverse(I)"))
	_, err = inverse.Eval(ctx, 1)
	refused(t, err, "takes 0 values")
	check(p.Add(ctx, taclp.NewFact("size", 0)))
	_, err = inverse.Eval(ctx)
	if fault, ok := errors.AsType[*taclp.Diagnostic](err); !ok || fault.File != "p" || fault.Line != 7 || errors.Is(err, taclp.ErrLimit) {
		t.Errorf("got the error %v, want one on line 7", err)
	}
	check(p.Remove(ctx, taclp.NewFact("size", 0)))
	expect(t, p, "inverse(I)", "[I = 0.25]")
}

func TestFilesNeedTheHostsLeave(t *testing.T) {
	files := fstest.MapFS{"rules/more.taclp": {Data: []byte(":- parameter(limit, 3).")}, "n.csv": {Data: []byte("n\n1\n2,3\n")}}
	const text = ":- include('more.taclp').\n:- input(n(n), 'n.csv')."
	_, err := taclp.Compile("rules/main.taclp", text)
	refused(t, err, "may not include")
	_, err = taclp.Compile("main.taclp", ":- include('../more.taclp').", taclp.WithIncludes(files))
	refused(t, err, "outside")
	p := must(taclp.Compile("rules/main.taclp", text, taclp.WithIncludes(files), taclp.WithParameter("limit", 7)))
	expect(t, p, "limit(L)", "[L = 7]")
	refused(t, p.ReadInputs(t.Context(), files), "n.csv:3")
	expect(t, p, "n(N)", "[]")
}

func TestLimits(t *testing.T) {
	const endless = "bus at 0.\nbus at T+30 :- bus at T.\nloop :- loop, !.\nspin(N) :- M is N+1, spin(M).\nsmall(1)."
	ballast := make([]byte, 64<<20) // the host's, which does not count
	p := must(taclp.Compile("p", endless, taclp.WithMaxMemory(8<<20), taclp.WithTimeout(time.Hour)))
	for _, goal := range []string{"aggregate_all(count, bus at _, N)", "loop", "between(1, 1000000000, N)"} {
		if _, err := must(p.Prepare(goal)).Eval(t.Context()); !errors.Is(err, taclp.ErrLimit) || !strings.Contains(err.Error(), "memory") {
			t.Errorf("%s: got the error %v, want that of the memory limit", goal, err)
		}
	}
	expect(t, p, "bus at 900000, small(X)", "[X = 1]")
	runtime.KeepAlive(ballast)
	p = must(taclp.Compile("p", endless, taclp.WithTimeout(20*time.Millisecond)))
	if _, err := must(p.Prepare("spin(0)")).Eval(t.Context()); !errors.Is(err, taclp.ErrLimit) || !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got the error %v, want that of the time limit", err)
	}
}

const chain = `
:- temporal(link/2).
reach(Y) th I :- link(0, Y) th I.
reach(Y) th I :- (reach(X), link(X, Y)) th I.
`

func link(from, to int) taclp.Fact {
	return taclp.NewFact("link", from, to).Throughout(taclp.Period{Start: 0, End: 9})
}

func newChain(t *testing.T, length int) *taclp.Program {
	p := must(taclp.Compile("chain", chain, taclp.WithTimeout(0)))
	check(p.Update(t.Context(), func(tx *taclp.Tx) (err error) {
		for i := range length {
			err = errors.Join(err, tx.Add(link(i, i+1)))
		}
		return err
	}))
	return p
}

func TestShortDeadlinesGetAnAnswer(t *testing.T) {
	const length = 100_000
	p := newChain(t, length)
	reach := must(p.Prepare("reach(Y) at 5", "Y"))
	for calls := 1; ; calls++ {
		check(p.Add(t.Context(), link(-calls, -calls))) // nor does a writer starve them
		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Microsecond)
		found, err := reach.Holds(ctx, length)
		if cancel(); found && calls > 1 {
			return
		} else if !errors.Is(err, context.DeadlineExceeded) || calls > 50_000 {
			t.Fatalf("call %d: got %v, %v", calls, found, err)
		}
	}
}

// TestGoroutines moves a gap along a chain. In every state just the links before the gap are reached.
func TestGoroutines(t *testing.T) {
	const length, moves = 60, 150
	p, ctx := newChain(t, length), t.Context()
	check(p.Remove(ctx, link(0, 1)))
	gap := must(p.Prepare(fmt.Sprintf("between(0, %d, X), Y is X+1, not (link(X, Y) at 5)", length-1)))
	var all sync.WaitGroup
	for range 2 {
		all.Go(func() {
			for range moves {
				check(p.Update(ctx, func(tx *taclp.Tx) error {
					at := int(must(gap.Eval(ctx))[0].Values["X"].(int64))
					next := (at + 7) % length
					return errors.Join(tx.Add(link(at, at+1)), tx.Remove(link(next, next+1)))
				}))
			}
		})
	}
	for reader := range 3 {
		all.Go(func() {
			for i := range moves {
				count := must(p.Prepare(fmt.Sprintf("aggregate_all(count, reach(_) at %d, N), Tag = tag%d", i%10, i%20)))
				brief, cancel := context.WithTimeout(ctx, time.Duration(reader*i)*time.Microsecond)
				if _, err := count.Eval(brief); err != nil && !errors.Is(err, taclp.ErrLimit) {
					t.Error(err)
				}
				cancel()
				s := p.Snapshot()
				runtime.Gosched()
				if gaps, n := must(gap.On(s).Eval(ctx)), must(count.On(s).Eval(ctx))[0].Values["N"]; len(gaps) != 1 || gaps[0].Values["X"] != n {
					t.Errorf("%v are reached, with the gaps %v", n, gaps)
				}
			}
		})
	}
	all.Wait()
	expect(t, p, "aggregate_all(count, reach(_) at 5, N)", fmt.Sprintf("[N = %d]", 2*moves*7%length))
}

func TestReadersDoNotWaitForAWriter(t *testing.T) {
	p := newChain(t, 3)
	check(p.Update(t.Context(), func(tx *taclp.Tx) error {
		err := tx.Remove(link(1, 2))
		expect(t, p, "reach(3) at 5", "[true]")
		return err
	}))
	expect(t, p, "reach(3) at 5", "[]")
}

func heap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// TestSymbolsAreFreed adds and removes 60 MB of names, and asks about as many.
func TestSymbolsAreFreed(t *testing.T) {
	p, ctx := must(taclp.Compile("p", ":- dynamic(session/2).\nknown(S) :- session(S, f(_)).")), t.Context()
	known := must(p.Prepare("known(S)", "S"))
	name := func(i int) string { return fmt.Sprint(i, strings.Repeat("x", 20_000)) }
	session := func(i int) taclp.Fact {
		return taclp.NewFact("session", name(i), taclp.Compound{Name: "f", Args: []any{i}})
	}
	check(p.Add(ctx, session(0)))
	first, before := p.Snapshot(), heap()
	for i := range 3000 {
		check(errors.Join(p.Add(ctx, session(i+1)), p.Remove(ctx, session(i))))
		if !must(known.Holds(ctx, name(i+1))) || must(known.Holds(ctx, name(-i))) {
			t.Fatalf("session %d is wrong", i)
		}
	}
	if grown := int64(heap() - before); grown > 40<<20 {
		t.Errorf("the heap has grown by %d MiB", grown>>20)
	}
	later := must(p.Prepare("session(_, f(N)), Tag = new"))
	if got := fmt.Sprint(must(later.On(first).Eval(ctx)), must(later.Eval(ctx))); got != "[N = 0, Tag = new] [N = 3000, Tag = new]" {
		t.Errorf("got %s", got)
	}
}

func TestDependencies(t *testing.T) {
	output := must(exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", ".").Output())
	for _, module := range strings.Fields(string(output)) {
		if !strings.Contains(module, "taclpc") && !strings.Contains(module, "participle") && !strings.Contains(module, "runewidth") && !strings.Contains(module, "uax29") {
			t.Errorf("the library needs %s, which is not for reading rules", module)
		}
	}
}
