package runtime

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

func TestSumsOfFloatsAreRoundedOnce(t *testing.T) {
	e := NewEngine(&Program{Symbols: func() *term.Symbols { return term.NewSymbols(lattice.Discrete) }}, Options{})
	rapid.Check(t, func(t *rapid.T) {
		a, want := accumulator{engine: e, site: noSite, op: Sum}, new(big.Rat)
		for _, cents := range rapid.SliceOf(rapid.Int64Range(-1e9, 1e9)).Draw(t, "cents") {
			f := math.Ldexp(float64(cents)/100, rapid.SampledFrom([]int{0, 0, 0, -70, 20}).Draw(t, "scale"))
			a.add(operand{value: e.Symbols.Float(1e300)}, 1)
			a.add(operand{value: e.Symbols.Float(f)}, 1)
			a.add(operand{value: e.Symbols.Float(1e300)}, -1)
			addend, printed := new(big.Rat).SetFloat64(f), strconv.FormatFloat(f, 'f', -1, 64)
			if _, places, _ := strings.Cut(printed, "."); len(places) <= 6 && math.Abs(f) <= 1e12 {
				addend.SetString(printed)
			}
			want.Add(want, addend)
		}
		if want.IsInt() {
			return
		}
		f, _ := want.Float64()
		for range 2 { // with the large numbers that came and went, and without
			if got := a.result(); got != e.Symbols.Float(f) {
				t.Fatalf("got %s, want %v", e.Format(got), f)
			}
			a.rest = nil
		}
	})
}
