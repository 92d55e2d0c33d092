package lattice

import (
	"flag"
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // rapid defines these flags
	_ = flag.Set("rapid.checks", "1000")
	_ = flag.Set("rapid.nofailfile", "true")
	m.Run()
}

func drawScale(t *rapid.T) Scale {
	return rapid.SampledFrom([]Scale{Discrete, Dense}).Draw(t, "scale")
}

func drawTicks(t *rapid.T, lo, hi Time) Time {
	return Time(rapid.Int64Range(int64(lo), int64(hi)).Draw(t, "ticks"))
}

// drawFinite draws a time near 0, or near a place where sums change their method or overflow.
func drawFinite(t *rapid.T) Time {
	near := rapid.SampledFrom([]Time{0, 1 << 61, 4e18, 1 << 62, 8e18, Overflow - 5}).Draw(t, "near")
	if rapid.Bool().Draw(t, "negative") {
		near = -near
	}
	return near + drawTicks(t, -4, 4)
}

func TestAdditionIsExactOrOverflows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, a, b := drawScale(t), drawFinite(t), drawFinite(t)
		sum := new(big.Int).Add(big.NewInt(int64(s.Ceil(a))), big.NewInt(int64(s.Ceil(b))))
		if s.IsOpen(a) || s.IsOpen(b) {
			sum.Sub(sum, big.NewInt(1))
		}
		want := Time(sum.Sign()) * Overflow
		if sum.CmpAbs(big.NewInt(int64(Overflow))) < 0 {
			want = Time(sum.Int64())
		}
		if got := s.AddHi(a, b); got != want && (s.InRange(got) || s.InRange(want) || !got.Finite()) {
			t.Fatalf("AddHi(%d, %d) = %d, want %d", a, b, got, want)
		}
		if s.AddHi(a, b) != s.AddHi(b, a) || s.AddLo(-a, -b) != -s.AddHi(a, b) {
			t.Fatalf("adding %d and %d is not symmetric", a, b)
		}
	})
}

func TestAdditionKeepsInfinities(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, finite := drawScale(t), drawFinite(t)
		for _, beyond := range []Time{Inf, Far, Overflow, -Overflow, -Far, -Inf} {
			if s.AddHi(beyond, finite) != beyond || s.AddLo(finite, beyond) != beyond {
				t.Fatalf("adding %d changes %d", finite, beyond)
			}
		}
		if s.AddHi(Inf, -Inf) != Inf || s.AddLo(Inf, -Inf) != -Inf || s.AddHi(Far, -Inf) != -Inf || s.InRange(Overflow) {
			t.Fatal("the infinities are out of order")
		}
	})
}

// A fine time is in quarters of a tick, which stand in for the points between dense ticks.
type fine int

// fineStep returns the distance between the points that the tests try.
func fineStep(s Scale) fine {
	if s.IsDense() {
		return 1
	}
	return 4
}

// atMost reports whether the point p meets the upper bound limit.
func atMost(s Scale, p fine, limit Time) bool {
	switch {
	case !limit.Finite():
		return limit > 0
	case s.IsOpen(limit):
		return p < 4*fine(limit+1)
	}
	return p <= 4*fine(limit)
}

func has(s Scale, period Span, p fine) bool {
	return atMost(s, p, period.Hi) && atMost(s, -p, -period.Lo)
}

func TestBoundsAgreeWithPoints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, a, b := drawScale(t), drawTicks(t, -5, 5), drawTicks(t, -5, 5)
		for p := fine(-60); p <= 60; p += 2 * fineStep(s) {
			var isSum, isBelow bool
			for q := fine(-100); q <= 100; q += fineStep(s) {
				isSum = isSum || atMost(s, q, a) && atMost(s, p-q, b)
				isBelow = isBelow || atMost(s, q, a) && p < q
			}
			if isSum != atMost(s, p, s.AddHi(a, b)) {
				t.Fatalf("AddHi(%d, %d) is wrong at %d/4", a, b, p)
			}
			if isBelow != atMost(s, p, s.Below(a)) || isBelow != has(s, Span{s.Above(-a), Inf}, -p) {
				t.Fatalf("Below(%d) or its mirror image is wrong at %d/4", a, p)
			}
			x, y := s.Floor(a), s.Floor(b)
			if atMost(s, p, s.Slack(x, y, true)) != (p < 4*fine(y-x)) || atMost(s, p, s.Slack(x, y, false)) != (p <= 4*fine(y-x)) {
				t.Fatalf("Slack(%d, %d) is wrong at %d/4", x, y, p)
			}
		}
	})
}
