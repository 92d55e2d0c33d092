package runtime

import (
	"container/heap"
	"math"
	"math/big"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An Aggregation is a specification of aggregate_all.
type Aggregation uint8

// The aggregations.
const (
	Count Aggregation = iota
	Sum
	Min
	Max
	Avg
)

// An accumulator holds a bag of numbers that come and go, and their aggregate.
// Sums are exact until the result is asked for, so their order cannot matter.
type accumulator struct {
	engine *Engine
	site   int
	op     Aggregation
	count  int

	whole    int64
	rest     *big.Float // floats, and integers past the range of whole
	decimals *big.Int   // in millionths
	infinite [2]int     // how many of -inf and of inf
	floats   bool       // rest has had a float

	present, gone valueHeap // the extreme is the top of present that is not also the top of gone
}

// exactBits is enough for any sum of float64 values.
const exactBits = 2200

// add puts a value in if count is 1, and takes it out if count is -1.
func (a *accumulator) add(value Term, count int) {
	a.count += count
	switch a.op {
	case Count:
	case Min, Max:
		h := &a.present
		if count < 0 {
			h = &a.gone
		}
		h.of = a
		heap.Push(h, value)
	default:
		n, _ := a.engine.Symbols.Number(value)
		a.addNumber(n, count)
	}
}

func (a *accumulator) addNumber(n term.Number, count int) {
	switch sum := a.whole + n.I*int64(count); {
	case n.Kind == term.KindInstant:
		a.engine.fail(a.site, "dates cannot be added up; subtract another date from each first")
	case n.Infinite():
		a.infinite[max(n.Sign(), 0)] += count
	case n.Kind == term.KindInteger && term.FitsSmall(n.I) && term.FitsSmall(sum):
		a.whole = sum
	case n.Kind == term.KindDecimal:
		if a.decimals == nil {
			a.decimals = new(big.Int)
		}
		a.decimals.Add(a.decimals, big.NewInt(n.I*int64(count)))
	default:
		if a.rest == nil {
			a.rest = new(big.Float).SetPrec(exactBits)
		}
		a.floats = a.floats || n.Kind == term.KindFloat
		addend := big.NewFloat(n.F)
		if n.Kind == term.KindInteger {
			addend.SetPrec(64).SetInt64(n.I)
		}
		if count < 0 {
			addend.Neg(addend)
		}
		a.rest.Add(a.rest, addend)
	}
}

// result returns the aggregate, or Unknown if there is none.
func (a *accumulator) result() Term {
	e := a.engine
	switch {
	case a.op == Count:
		return term.Small(int64(a.count))
	case a.op == Sum:
		return e.Symbols.Term(a.sum())
	case a.count == 0:
		return term.Unknown
	case a.op == Avg:
		mean, _ := term.Divide(a.sum(), term.IntNumber(int64(a.count)))
		return e.Symbols.Term(mean)
	}
	for len(a.gone.values) > 0 && a.gone.values[0] == a.present.values[0] {
		heap.Pop(&a.gone)
		heap.Pop(&a.present)
	}
	return a.present.values[0]
}

func (a *accumulator) sum() term.Number {
	switch {
	case a.infinite[0] > 0 && a.infinite[1] > 0:
		a.engine.fail(a.site, "the sum of inf and -inf is undefined")
	case a.infinite[0] > 0 || a.infinite[1] > 0:
		return term.FloatNumber(math.Inf(a.infinite[1] - a.infinite[0]))
	case a.rest == nil && a.decimals == nil:
		return term.IntNumber(a.whole)
	}
	total := big.NewRat(a.whole, 1)
	if a.rest != nil {
		rest, _ := a.rest.Rat(nil)
		total.Add(total, rest)
	}
	if a.decimals != nil {
		total.Add(total, new(big.Rat).SetFrac(a.decimals, big.NewInt(lattice.Million)))
		if scaled := new(big.Rat).Mul(total, big.NewRat(lattice.Million, 1)); scaled.IsInt() && scaled.Num().IsInt64() {
			return term.DecimalNumber(scaled.Num().Int64())
		}
	}
	if total.IsInt() && total.Num().IsInt64() {
		return term.IntNumber(total.Num().Int64())
	}
	f, _ := total.Float64()
	if total.IsInt() && !a.floats || math.IsInf(f, 0) {
		a.engine.fail(a.site, "the sum is out of range")
	}
	return term.FloatNumber(f)
}

// A valueHeap has the best value for its accumulator on top.
type valueHeap struct {
	of     *accumulator
	values []Term
}

func (h *valueHeap) Len() int      { return len(h.values) }
func (h *valueHeap) Swap(i, j int) { h.values[i], h.values[j] = h.values[j], h.values[i] }
func (h *valueHeap) Push(x any)    { h.values = append(h.values, x.(Term)) }

func (h *valueHeap) Less(i, j int) bool {
	if h.of.op == Max {
		i, j = j, i
	}
	return h.of.engine.Symbols.Compare(h.values[i], h.values[j]) < 0
}

func (h *valueHeap) Pop() any {
	h.values = h.values[:len(h.values)-1]
	return nil
}
