package caller

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/caller/instants"
	"example.com/caller/names"
	"example.com/caller/plain"
	"example.com/caller/shop"
)

// answer returns a function that compares the answer to a question.
func answer(t *testing.T, want bool) func(bool, error) {
	return func(got bool, err error) {
		if t.Helper(); got != want || err != nil {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func ptr[T any](value T) *T { return &value }

func TestAskingAndRemoving(t *testing.T) {
	p, yes, no := plain.New(), answer(t, true), answer(t, false)
	must(t, p.AddEdge(ctx, "b", "c", plain.From(4)))
	yes(p.ReachAt(ctx, "a", "c", 5))
	no(p.ReachAt(ctx, "a", "nobody", 5))
	yes(p.ReachThroughout(ctx, "b", "c", plain.From(4)))
	no(p.ReachThroughout(ctx, "a", "c", plain.Between(3, 5)))
	yes(p.ReachDuring(ctx, "a", "c", plain.Between(0, 4)))
	no(p.ReachDuring(ctx, "a", "c", plain.HalfOpen(0, 4)))
	no(p.ReachThroughout(ctx, "a", "c", plain.HalfOpen(4, 4)))
	_, err := p.ReachDuring(ctx, "a", "c", plain.Between(4, 0))
	refused(t, err, "runs backwards")
	yes(p.BusAt(ctx, 3000))
	no(p.BusDuring(ctx, plain.Between(3001, 3029)))
	expect(t, p.BusWhere(ctx, plain.BusFilter{During: ptr(plain.Between(50, 70))}), "{Period:[60,60]}")
	yes(plain.New(plain.WithHorizon(plain.Between(2, 3))).EdgeThroughout(ctx, "a", "b", plain.Always()))

	before, _ := p.Snapshot(ctx)
	must(t, p.RemoveEdge(ctx, "a", "b", plain.Between(2, 4)))
	expect(t, p.ReachWhere(ctx, plain.ReachFilter{From: ptr("a")}), "{From:a To:b Period:[1,1]}", "{From:a To:b Period:[5,5]}", "{From:a To:c Period:[5,5]}")
	expect(t, before.ReachWhere(ctx, plain.ReachFilter{To: ptr("c"), During: ptr(plain.At(4))}), "{From:a To:c Period:[4,5]}", "{From:b To:c Period:[4,inf]}")

	yes(p.LostDuring(ctx, "key", plain.Between(1, 9)))
	no(p.LostDuring(ctx, "key", plain.Between(3, 9)))
	expect(t, p.LostWhere(ctx, plain.LostFilter{During: ptr(plain.At(8))}), "{Arg1:key Period:[2,8] IsWindow:true}")
	must(t, p.RemoveLostIn(ctx, "key", plain.Between(2, 8)))
	no(p.LostDuring(ctx, "key", plain.Always()))

	yes(p.HasWet(ctx, "rome", 0.25))
	no(p.HasWet(ctx, "rome", 0.3))
	must(t, errors.Join(p.RemoveRain(ctx, "rome", 0.5), p.RemoveRaining(ctx)))
	no(p.HasWet(ctx, "rome", 0.1))
	no(p.HasRaining(ctx))
	must(t, p.AddItem(ctx, plain.List(plain.Int(1))))
	yes(p.HasItem(ctx, plain.List(plain.Int(1))))
	no(p.HasItem(ctx, plain.Compound("new", plain.Atom("newer"))))
}

func TestExportsChecksAndNamesThatGiveWay(t *testing.T) {
	p := shop.New(shop.WithShelves(3), shop.WithTruncatedTimes())
	day := func(n int) time.Time { return time.Date(2024, 3, n, 23, 30, 0, 0, time.FixedZone("", -3600)) }
	must(t, p.AddStocked(ctx, "tea", 2, shop.HalfOpen_2(day(1), day(3))))
	expect(t, p.FindSold(ctx, "tea"), "{Shelf:2 Period:[2024-03-01,2024-03-02]}")
	expect(t, p.FindOpened(ctx, day(2), day(9)), "{Day:2024-03-02 00:00:00 +0000 UTC}")
	expect(t, p.FindDouble(ctx, 21), "{Twice:42}")
	answer(t, true)(p.HasDouble_2(ctx, shop.Int(2), shop.Int(4)))
	answer(t, true)(p.SoldAt_2(ctx, "tea", 2, day(2)))
	expect(t, p.SoldAt(ctx), "{Arg1:counter}")

	err := p.Update_2(ctx, func(tx *shop.Tx_2) error {
		err := errors.Join(tx.AddUpdate(ctx, "now"), tx.AddStocked(ctx, "jam", 4, shop.Always()))
		inside, _ := tx.Snapshot(ctx)
		answer(t, true)(inside.HasUpdate(ctx, "now"))
		refused(t, inside.Check(ctx), "no such shelf")
		return err
	})
	var fault *shop.Error
	if !errors.Is(err, shop.ErrViolation) || !errors.As(err, &fault) || fmt.Sprint(fault.File, fault.Line, fault.Message) != "shop.taclp6there is no such shelf" {
		t.Errorf("got the error %v, want a violation", err)
	}
	must(t, p.Check(ctx))
	expect(t, p.UpdateWhere(ctx, shop.UpdateFilter{During: ptr("now")}))
	expect(t, p.SoldWhere(ctx, shop.SoldFilter_2{Shelf: ptr(int64(4))}))
}

func TestErrorsHaveTheirPlace(t *testing.T) {
	p := plain.New()
	must(t, p.AddSize(ctx, 0))
	var fault *plain.Error
	if _, err := p.HasInverse(ctx, 4, 0.25); !errors.As(err, &fault) || fault.File != "plain.taclp" || fault.Line != 12 || !strings.Contains(fault.Message, "zero") {
		t.Errorf("got the error %v", err)
	}
	var kept *plain.Tx
	must(t, p.Update(ctx, func(tx *plain.Tx) error {
		kept = tx
		return tx.RemoveSize(ctx, 0)
	}))
	refused(t, kept.AddSize(ctx, 0), "has ended")
	answer(t, true)(p.HasInverse(ctx, 4, 0.25))
}

func TestTimes(t *testing.T) {
	now := time.Date(2030, 1, 1, 0, 0, 0, 999, time.UTC)
	p := instants.New(instants.WithTruncatedTimes())
	must(t, p.AddOn(ctx, instants.At(now)))
	answer(t, true)(p.OnAt(ctx, now.Add(-500)))
	dense := names.New(names.WithTruncatedTimes())
	must(t, dense.AddLevel(ctx, names.Int(1), names.Between(-0.0000001, 1.9999999)))
	expect(t, dense.Level(ctx), "{Arg1:1 Period:[-0.000001,1.999999]}")
	if half := plain.HalfOpen(1, 3); half.Contains(0) || !half.Contains(1) || half.Contains(3) || !plain.Until(0).Contains(math.MinInt64) {
		t.Error("Contains is wrong")
	}
}

func TestJSON(t *testing.T) {
	type row struct {
		Values  []shop.Value
		Periods []plain.Period
	}
	given := row{
		[]shop.Value{
			shop.Atom("1"), shop.Int(math.MaxInt64), shop.Float(1e-300), shop.Float(math.Inf(-1)), shop.List(), {},
			shop.Compound("f", shop.List(shop.Instant(time.Unix(0, 0).UTC()))),
		},
		[]plain.Period{plain.HalfOpen(0, 5), plain.From(1), plain.Always()},
	}
	text, err := json.Marshal(given)
	var back row
	must(t, errors.Join(err, json.Unmarshal(text, &back)))
	if want := `{"Values":["1",9223372036854775807,1.0e-300,"-inf",[],null,{"name":"f","args":[[{"time":"1970-01-01"}]]}],` +
		`"Periods":[{"start":0,"end":5,"openEnd":true},{"start":1,"noEnd":true},{"noStart":true,"noEnd":true}]}`; string(text) != want || fmt.Sprint(back) != fmt.Sprint(given) {
		t.Errorf("got %s, and back %v", text, back)
	}
	var p plain.Period
	must(t, json.Unmarshal([]byte(`{"Start":1,"End":0,"OpenStart":false,"OpenEnd":false,"NoStart":false,"NoEnd":true}`), &p)) // as the first release wrote it
	if p != plain.From(1) {
		t.Errorf("got %v", p)
	}
	refused(t, json.Unmarshal([]byte(`{"start":1}`), &p), "a period needs")
	refused(t, json.Unmarshal([]byte(`[{"f":1}]`), new(plain.Value)), "expected")
	refused(t, json.Unmarshal([]byte(`99999999999999999999`), new(plain.Value)), "out of range")
}

// TestReadersBesideWriters keeps one of two ways from a to z open.
func TestReadersBesideWriters(t *testing.T) {
	p, ways := plain.New(), [...]string{"left", "right"}
	must(t, errors.Join(p.AddEdge(ctx, "a", "left", plain.Always()), p.AddEdge(ctx, "left", "z", plain.Always()), p.AddEdge(ctx, "right", "z", plain.Always())))
	var all sync.WaitGroup
	for n := range 6 {
		all.Add(1)
		go func() {
			defer all.Done()
			for i := range 200 {
				brief, cancel := context.WithTimeout(ctx, time.Duration(i)*time.Microsecond)
				var err error
				if n < 2 {
					err = p.Update(brief, func(tx *plain.Tx) error {
						return errors.Join(tx.RemoveEdge(brief, "a", ways[i%2], plain.Always()), tx.AddEdge(brief, "a", ways[1-i%2], plain.Always()), tx.AddItem(brief, plain.Atom(fmt.Sprint(n, i))))
					})
				} else {
					err = errors.Join(failure(p.Reach(brief)), failure(p.Item(brief)), failure(p.BusWhere(brief, plain.BusFilter{During: ptr(plain.At(int64(i * i)))})))
				}
				if cancel(); err != nil && !errors.Is(err, plain.ErrLimit) {
					t.Error(err)
				}
				s, _ := p.Snapshot(ctx)
				left, _ := s.ReachAt(ctx, "a", "left", 0)
				runtime.Gosched()
				answer(t, !left)(s.ReachAt(ctx, "a", "right", 0))
				answer(t, true)(p.ReachAt(ctx, "a", "z", 0))
			}
		}()
	}
	all.Wait()
}
