// Package caller uses generated packages from another module. TestPackages generates them, and runs these tests.
package caller

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/caller/dates"
	"example.com/caller/instants"
	"example.com/caller/names"
	"example.com/caller/plain"
)

var ctx = context.Background()

// expect compares the answers, and any error after them, as %+v prints them.
func expect[A any](t *testing.T, answers iter.Seq2[A, error], want ...string) {
	t.Helper()
	var got []string
	for answer, err := range answers {
		if err != nil {
			got = append(got, "error: "+err.Error())
		} else {
			got = append(got, fmt.Sprintf("%+v", answer))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func failure[A any](answers iter.Seq2[A, error]) (last error) {
	for _, last = range answers {
	}
	return last
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func refused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func TestAddedFactsCount(t *testing.T) {
	p, other := plain.New(), new(plain.Program)
	expect(t, p.Reach(ctx), "{From:a To:b Period:[1,5]}")
	must(t, p.AddEdge(ctx, "b", "c", plain.From(4)))
	must(t, p.AddEdge(ctx, "a", "b", plain.Period{Start: 6, End: 9, OpenEnd: true}))
	must(t, p.AddEdge(ctx, "x", "y", plain.Period{Start: 6, End: 6, OpenEnd: true}))
	expect(t, p.Reach(ctx), "{From:a To:b Period:[1,8]}", "{From:a To:c Period:[4,8]}", "{From:b To:c Period:[4,inf]}")
	expect(t, other.Reach(ctx), "{From:a To:b Period:[1,5]}")

	must(t, p.AddLostIn(ctx, "key", plain.Between(3, 6)))
	must(t, p.AddLostIn(ctx, "hat", plain.At(7)))
	expect(t, p.Lost(ctx), "{Arg1:hat Period:[7,7] IsWindow:false}", "{Arg1:key Period:[3,6] IsWindow:true}")
	must(t, p.AddRain(ctx, "rome", 0.8))
	expect(t, p.Wet(ctx), "{City:rome Grade:0.4}")
	must(t, p.AddRaining(ctx))
	expect(t, p.Raining(ctx), "{}")
}

func TestBadFactsAreRefused(t *testing.T) {
	p := plain.New()
	refused(t, p.AddEdge(ctx, "a", "b", plain.Between(5, 1)), "edge/2: the period [5,1] runs backwards")
	refused(t, p.AddEdge(ctx, "a", "b", plain.At(math.MaxInt64)), "out of range")
	refused(t, p.AddEdge(ctx, "a", "\xffvar", plain.At(1)), "not UTF-8")
	refused(t, p.AddRain(ctx, "rome", 2), "a certainty is a number from 0 to 1")
	refused(t, p.AddRain(ctx, "rome", math.NaN()), "NaN")
	refused(t, p.AddItem(ctx, plain.List(plain.Value{})), "the zero Value")
	refused(t, p.AddSize(nil, 1), "nil")
	refused(t, (*plain.Program)(nil).AddSize(ctx, 1), "nil")
	refused(t, plain.New(plain.WithJobs(-1), plain.Option{}).AddSize(ctx, 1), "negative")
	expect(t, p.Edge(ctx), "{Arg1:a Arg2:b Period:[1,5]}")

	expect(t, p.Inverse(ctx), "{N:4 Inverse:0.25}")
	must(t, p.AddSize(ctx, 0))
	refused(t, failure(p.Inverse(ctx)), "plain.taclp:12:")
	expect(t, p.Size(ctx), "{Arg1:0}", "{Arg1:4}")
}

func TestLimits(t *testing.T) {
	p := plain.New()
	for range 2 {
		brief, cancel := context.WithTimeout(ctx, 20*time.Millisecond)
		if err := failure(p.Bus(brief)); !errors.Is(err, plain.ErrLimit) || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got the error %v, want that of the context", err)
		}
		cancel()
	}
	expect(t, p.Reach(ctx), "{From:a To:b Period:[1,5]}")
	if err := failure(plain.New(plain.WithMaxMemory(8 << 20)).Bus(ctx)); !errors.Is(err, plain.ErrLimit) {
		t.Errorf("got the error %v, want a limit", err)
	}
	expect(t, plain.New(plain.WithHorizon(plain.Until(59))).Bus(ctx), "{Period:[0,0]}", "{Period:[30,30]}")
}

func TestLoopsSeeTheFactsAsTheyWere(t *testing.T) {
	p := plain.New()
	var adding sync.WaitGroup
	for n := range int64(600) {
		adding.Add(1)
		go func() {
			defer adding.Done()
			must(t, p.AddSize(ctx, n))
			must(t, failure(p.Size(ctx)))
		}()
	}
	adding.Wait()
	var next int64
	for size, err := range p.Size(ctx) {
		if must(t, errors.Join(err, p.AddSize(ctx, -1-next))); size.Arg1 != next {
			t.Fatalf("got %d, want %d", size.Arg1, next)
		}
		next++
	}
	if next != 600 {
		t.Errorf("got %d answers, want 600", next)
	}
	for range p.Size(ctx) {
		break
	}
}

func TestValues(t *testing.T) {
	long := slices.Repeat([]plain.Value{plain.Int(1)}, 100_000)
	values := []plain.Value{
		plain.Float(math.Inf(-1)), plain.Float(1e-300), plain.Float(0.1), plain.Int(math.MaxInt64), plain.Float(1e300),
		plain.Atom("12"), plain.List(), plain.Compound("-", plain.List(plain.Atom("A b")), plain.Int(-1)), plain.List(long...),
	}
	p := plain.New()
	for _, v := range values {
		must(t, p.AddItem(ctx, v))
	}
	var got []plain.Value
	for item, err := range p.Item(ctx) {
		must(t, err)
		got = append(got, item.Arg1)
	}
	if !slices.Equal(got, values) {
		t.Errorf("got %.200s", fmt.Sprint(got))
	}
	name, args, _ := values[7].Compound()
	atom, isAtom := values[5].Atom()
	_, isInt := values[5].Int()
	f, _ := values[0].Float()
	items, _ := values[8].List()
	text := fmt.Sprintln(values[7], name, args, atom, isAtom, isInt, f, slices.Equal(items, long), plain.Float(2) == plain.Int(2))
	if want := "['A b']- -1 - [['A b'] -1] 12 true false -Inf true true\n"; text != want {
		t.Errorf("got %q, want %q", text, want)
	}
}

func TestNames(t *testing.T) {
	p := names.New()
	expect(t, p.Type(ctx), "{Arg1:func}", "{Arg1:go}")
	expect(t, p.Type_2(ctx), "{Arg1:range}")
	expect(t, p.Type_3(ctx), "{Arg1:select}")
	expect(t, p.X(ctx), "{Arg1:*/ /* // \"\\`}")
	expect(t, p.TwoLines(ctx), "{Arg1:a\nb\r\x00\u2028\ufeff}")
	expect(t, p.X名前(ctx), "{Arg1:値}")
	expect(t, p.Éa(ctx), "{Arg1:ß}")
	expect(t, p.Path2(ctx), "{Arg1:a Arg2:b}")
	expect(t, p.Path2_2(ctx), "{Arg1:c}")
	expect(t, p.AddType_4(ctx), "{Arg1:len}")
	expect(t, p.Total(ctx), "{Lattice:6}")
	must(t, p.AddType(ctx, "var"))
	must(t, p.AddLevel(ctx, names.Float(0.1), names.Period{Start: 0.1, End: 2, OpenStart: true, OpenEnd: true}))
	expect(t, p.Fields(ctx),
		"{Period_2:0.1 PERIOD:func Ctx:1 W:2 P:3 Runtime:4 Nil:5 Int64:6 Ünï:7 Func:8 Period:(0.1,2)}",
		"{Period_2:0.1 PERIOD:var Ctx:1 W:2 P:3 Runtime:4 Nil:5 Int64:6 Ünï:7 Func:8 Period:(0.1,2)}")
	must(t, p.AddRow(ctx, "t", 1.5, 2.5, names.Int(1), names.Atom("p"), names.Always()))
	expect(t, p.Row(ctx), "{Type:t AB:1.5 Ctx:2.5 W:1 Period_2:p Period:[-inf,inf]}")
	must(t, failure(p.Query1_2(ctx)))
}

func TestNothingIsRounded(t *testing.T) {
	refused(t, names.New().AddLate(ctx, 1e-7), "finer than the time line")
	refused(t, failure(names.New().Late(ctx)), "no float64 is exactly the time 999999999999.999999")
	refused(t, dates.New().AddOpened(ctx, "bar", time.Unix(1, 0)), "finer than the time line")
	refused(t, instants.New().AddOn(ctx, instants.At(time.Unix(0, 1))), "finer than the time line")
}

func TestCalendars(t *testing.T) {
	p, day := dates.New(), time.Date(1960, 1, 1, 0, 0, 0, 0, time.FixedZone("", 3600))
	must(t, errors.Join(p.AddOpened(ctx, "bar", day), p.AddItem(ctx, dates.Instant(day)), p.AddSays(ctx, "ann", "no")))
	expect(t, p.Due(ctx), "{Place:bar Day:1960-01-03 00:00:00 +0000 UTC}", "{Place:shop Day:2024-03-01 00:00:00 +0000 UTC}")
	expect(t, p.Item(ctx), "{Arg1:1960-01-01}")
	expect(t, p.Says(ctx), "{Arg1:ann Grade:both}")
	refused(t, p.AddSays(ctx, "ann", "maybe"), "not an element of the lattice")

	q := instants.New()
	expect(t, q.On(ctx), "{Period:[1969-12-31T23:59:59.5Z,2024-03-01T00:00:00Z)}")
	must(t, q.AddOn(ctx, instants.From(time.Date(2024, 3, 1, 1, 0, 0, 0, time.FixedZone("", 3600)))))
	expect(t, q.On(ctx), "{Period:[1969-12-31T23:59:59.5Z,inf]}")
}
