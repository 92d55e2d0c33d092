package runtime

import (
	"cmp"
	"container/heap"
	"math"
	"math/big"
	"slices"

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
	Stddev
	ArgMin // the term min(Value, Beside)
	ArgMax
	Quantile // which is beside each value
	Bag
	Duration
	Deadline
)

var aggregationNames = [...]string{"count", "sum", "min", "max", "avg", "stddev", "arg_min", "arg_max", "quantile", "bag", "duration", "deadline"}

// AggregationNamed returns the one that a goal names.
func AggregationNamed(name string) Aggregation {
	return Aggregation(slices.Index(aggregationNames[:], name))
}

// Measures reports whether op is taken over points, and not over values.
func (op Aggregation) Measures() bool { return op >= Duration }

// operands returns how many of the values of a solution op takes.
func (op Aggregation) operands() int { return choose(ArgMin <= op && op <= Quantile, 2, 1) }

// An operand is what an aggregation takes of one solution.
type operand struct{ value, beside Term }

// operandOf returns the last of one or two values, with the first beside it.
func operandOf(values []Term) operand { return operand{values[len(values)-1], values[0]} }

// An accumulator holds a bag of values that come and go, and their aggregate.
// Sums are exact until the result is asked for, so their order cannot matter.
type accumulator struct {
	engine *Engine
	site   int
	op     Aggregation
	count  int

	whole      int64
	millionths int64
	partials   []float64 // whose exact sum is that of the floats
	rest       *big.Rat  // what those three cannot hold; it is replaced, and never changed
	infinite   [2]int    // how many of -inf and of inf
	floats     bool      // the bag has had a float
	decimals   bool      // or a decimal

	present, gone valueHeap // the extreme is the top of present that is not also the top of gone
	lasting       Term      // the best of the values that never leave

	sorted  sortedBag
	beside  Term
	moments *moments
}

// reset empties a, and keeps its room.
func (a *accumulator) reset(e *Engine, site int, op Aggregation) {
	*a = accumulator{
		engine: e, site: site, op: op, partials: a.partials[:0],
		present: valueHeap{values: a.present.values[:0]}, gone: valueHeap{values: a.gone.values[:0]},
		sorted: sortedBag{loose: a.sorted.loose[:0]},
	}
}

// keep puts in a value that will not be taken out.
func (a *accumulator) keep(x operand) {
	if value := x.value; a.op == Min || a.op == Max {
		if a.lasting != term.Unknown && (value == a.lasting || a.engine.Symbols.Compare(value, a.lasting) > 0 == (a.op == Min)) {
			return
		}
		a.lasting = value
	}
	a.add(x, 1)
}

// add puts an operand in if count is 1, and takes it out if count is -1.
func (a *accumulator) add(x operand, count int) {
	a.count += count
	switch a.op {
	case Count:
	case Min, Max, ArgMin, ArgMax:
		h := &a.present
		if count < 0 {
			h = &a.gone
		}
		if h.of = a; a.op < ArgMin {
			x.beside = term.Nil
		}
		h.values = append(h.values, x)
		heap.Fix(h, len(h.values)-1)
	case Quantile, Bag:
		a.beside = x.beside
		a.sorted.add(a.engine.Symbols, x.value, count)
	default:
		n, _ := a.engine.Symbols.Number(x.value)
		a.addNumber(n, count)
	}
}

func (a *accumulator) addNumber(n term.Number, count int) {
	if n.Kind == term.KindFloat {
		if millionths, isShort := n.Printed(); isShort { // it counts as the decimal that it prints as
			n = term.Number{Kind: term.KindDecimal, I: millionths}
		}
	}
	a.floats, a.decimals = a.floats || n.Kind == term.KindFloat && !n.Infinite(), a.decimals || n.Kind == term.KindDecimal
	switch i := n.I * int64(count); {
	case n.Kind == term.KindInstant:
		a.engine.fail(a.site, "dates cannot be added up; subtract another date from each first")
	case n.Infinite():
		a.infinite[max(n.Sign(), 0)] += count
	case a.op == Stddev:
		a.addMoments(n, count)
	case n.Kind == term.KindInteger && term.FitsSmall(n.I) && term.FitsSmall(a.whole+i):
		a.whole += i
	case n.Kind == term.KindDecimal && term.FitsSmall(a.millionths+i):
		a.millionths += i
	case n.Kind == term.KindFloat && math.Abs(n.F) < 1e280:
		a.partials = addExactly(a.partials, n.F*float64(count))
	default:
		addend := big.NewRat(n.I, 1)
		switch n.Kind {
		case term.KindDecimal:
			addend.SetFrac64(n.I, lattice.Million)
		case term.KindFloat:
			addend.SetFloat64(n.F)
		default:
		}
		a.rest = addend.Add(addend.Mul(addend, big.NewRat(int64(count), 1)), cmp.Or(a.rest, new(big.Rat)))
	}
}

// merge puts in all that another sum has if count is 1, and takes it out if count is -1.
func (a *accumulator) merge(other *accumulator, count int) {
	if other.rest != nil {
		a.rest = new(big.Rat).Add(new(big.Rat).Mul(other.rest, big.NewRat(int64(count), 1)), cmp.Or(a.rest, new(big.Rat)))
	}
	decimals := a.decimals || other.decimals
	a.addNumber(term.IntNumber(other.whole), count)
	a.addNumber(term.Number{Kind: term.KindDecimal, I: other.millionths}, count)
	for _, f := range other.partials {
		a.partials = addExactly(a.partials, f*float64(count))
	}
	a.count, a.floats, a.decimals = a.count+count*other.count, a.floats || other.floats, decimals
	a.infinite = [2]int{a.infinite[0] + count*other.infinite[0], a.infinite[1] + count*other.infinite[1]}
}

// addExactly adds x to a sum of floats that share no bit, least first (Shewchuk's expansions).
func addExactly(partials []float64, x float64) []float64 {
	kept := partials[:0]
	for _, y := range partials {
		sum := x + y
		ofY := sum - x
		if lost := (x - (sum - ofY)) + (y - ofY); lost != 0 {
			kept = append(kept, lost)
		}
		x = sum
	}
	if x != 0 {
		kept = append(kept, x)
	}
	return kept
}

// result returns the aggregate, or Unknown if there is none.
func (a *accumulator) result() Term {
	e := a.engine
	switch {
	case a.op == Count:
		return term.Small(int64(a.count))
	case a.op == Sum:
		return e.Symbols.Term(a.sum())
	case a.op == Bag:
		return a.listed()
	case a.count == 0, a.op == Stddev && a.count == 1:
		return term.Unknown
	case a.op == Avg:
		mean, _ := term.Divide(a.sum(), term.IntNumber(int64(a.count)))
		return e.Symbols.Term(mean)
	case a.op == Stddev:
		return a.deviation()
	case a.op == Quantile:
		return a.quantile()
	}
	for len(a.gone.values) > 0 && a.gone.values[0] == a.present.values[0] {
		heap.Pop(&a.gone)
		heap.Pop(&a.present)
	}
	best := a.present.values[0]
	if a.op < ArgMin {
		return best.value
	}
	return e.Symbols.Compound(e.Symbols.Atom([]byte(aggregationNames[a.op-ArgMin+Min])).Functor(2), best.value, best.beside)
}

func (a *accumulator) sum() term.Number {
	switch {
	case a.infinite[0] > 0 && a.infinite[1] > 0:
		a.engine.fail(a.site, "the sum of inf and -inf is undefined")
	case a.infinite[0] > 0 || a.infinite[1] > 0:
		return term.FloatNumber(math.Inf(a.infinite[1] - a.infinite[0]))
	case a.rest != nil:
	case a.millionths == 0 && len(a.partials) == 0:
		return term.IntNumber(a.whole)
	case len(a.partials) == 0 && -1e12 < a.whole && a.whole < 1e12:
		return term.DecimalNumber(a.whole*lattice.Million + a.millionths)
	case a.millionths == 0 && -1<<52 < a.whole && a.whole < 1<<52:
		var few [8]float64
		if parts := append(addExactly(append(few[:0], a.partials...), float64(a.whole)), 0, 0); len(parts) <= 4 && !a.decimals {
			if f := parts[0] + parts[1]; f != math.Trunc(f) { // one addition rounds correctly
				return term.FloatNumber(f)
			}
		}
	}
	total := big.NewRat(a.whole, 1)
	total.Add(total, big.NewRat(a.millionths, lattice.Million)).Add(total, cmp.Or(a.rest, new(big.Rat)))
	for _, f := range a.partials {
		total.Add(total, new(big.Rat).SetFloat64(f))
	}
	if scaled := new(big.Rat).Mul(total, big.NewRat(lattice.Million, 1)); a.decimals && scaled.IsInt() && scaled.Num().IsInt64() {
		return term.DecimalNumber(scaled.Num().Int64())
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
	values []operand
}

func (h *valueHeap) Len() int      { return len(h.values) }
func (h *valueHeap) Swap(i, j int) { h.values[i], h.values[j] = h.values[j], h.values[i] }
func (h *valueHeap) Push(x any)    { h.values = append(h.values, x.(operand)) }

func (h *valueHeap) Less(i, j int) bool {
	a, b, symbols := h.values[i], h.values[j], h.of.engine.Symbols
	if a.value == b.value {
		return symbols.Compare(a.beside, b.beside) < 0
	}
	return symbols.Compare(a.value, b.value) < 0 == (h.of.op == Min || h.of.op == ArgMin)
}

func (h *valueHeap) Pop() any {
	h.values = h.values[:len(h.values)-1]
	return nil
}
