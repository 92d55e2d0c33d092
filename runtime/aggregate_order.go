package runtime

import (
	"math"
	"math/big"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file has the aggregates that need their values in order, and the standard deviation.

// A sortedBag holds values in the standard order, in blocks that are short enough to insert into.
type sortedBag struct {
	blocks [][]Term
	loose  []Term // what came before the order was first needed
}

const blockSize = 512

func (b *sortedBag) settle(symbols *term.Symbols) {
	if len(b.loose) > 0 {
		slices.SortFunc(b.loose, symbols.Compare)
		b.blocks, b.loose = slices.Collect(slices.Chunk(b.loose, blockSize)), b.loose[:0] // which stays empty while there are blocks
	}
}

// add puts a value in if count is 1, and takes it out if count is -1.
func (b *sortedBag) add(symbols *term.Symbols, value Term, count int) {
	if count > 0 && len(b.blocks) == 0 {
		b.loose = append(b.loose, value)
		return
	}
	b.settle(symbols)
	i, _ := slices.BinarySearchFunc(b.blocks[:len(b.blocks)-1], value, func(block []Term, value Term) int {
		return symbols.Compare(block[len(block)-1], value)
	})
	block := b.blocks[i]
	switch at, _ := slices.BinarySearchFunc(block, value, symbols.Compare); {
	case count < 0 && len(block) == 1:
		b.blocks = slices.Delete(b.blocks, i, i+1)
	case count < 0:
		b.blocks[i] = slices.Delete(block, at, at+1)
	case len(block) < 2*blockSize:
		b.blocks[i] = slices.Insert(block, at, value)
	default:
		block = slices.Insert(block, at, value)
		b.blocks = slices.Replace(b.blocks, i, i+1, slices.Clip(block[:blockSize]), block[blockSize:])
	}
}

// at returns the value that has so many before it, in a bag that is settled.
func (b *sortedBag) at(rank int) Term {
	i := 0
	for ; rank >= len(b.blocks[i]); i++ {
		rank -= len(b.blocks[i])
	}
	return b.blocks[i][rank]
}

// quantile interpolates between the two values that are nearest to the fraction a.beside of the way through.
func (a *accumulator) quantile() Term {
	e := a.engine
	q := e.number(a.site, term.View{Symbols: e.Symbols}, a.beside)
	if q.Kind == term.KindInstant || q.Sign() < 0 || q.Compare(term.IntNumber(1)) > 0 {
		e.fail(a.site, "a quantile is a number from 0 to 1, and not %s", e.Format(a.beside))
	}
	a.sorted.settle(e.Symbols)
	last := int64(a.count - 1)
	millionths, isShort := q.Printed()
	rank, fraction := last*millionths/lattice.Million, last*millionths%lattice.Million
	var exact *big.Rat // the fraction, where millionths are not enough
	if !isShort {
		exact = new(big.Rat).Mul(q.Rat(), big.NewRat(last, 1))
		rank = new(big.Int).Quo(exact.Num(), exact.Denom()).Int64()
		fraction = int64(exact.Sub(exact, big.NewRat(rank, 1)).Sign())
	}
	below, above := a.sorted.at(int(rank)), a.sorted.at(int(rank+min(fraction, 1)))
	lo, _ := e.Symbols.Number(below)
	hi, _ := e.Symbols.Number(above)
	switch {
	case below == above, lo.Infinite() && !hi.Infinite():
		return below
	case lo.Infinite() || !lo.Comparable(hi):
		e.fail(a.site, "nothing lies a part of the way from %s to %s", e.Format(below), e.Format(above))
	case hi.Infinite():
		return above
	}
	x, xShort := lo.Printed()
	y, yShort := hi.Printed()
	if step, fits := term.MultiplyInts(y-x, fraction); isShort && xShort && yShort && fits && step%lattice.Million == 0 {
		return e.Symbols.Term(term.DecimalNumber(x + step/lattice.Million))
	} else if isShort {
		exact = big.NewRat(fraction, lattice.Million)
	}
	if lo.Kind == term.KindInstant { // the answer is the last date that is no later
		exact.Mul(exact, big.NewRat(hi.I-lo.I, 1))
		return e.Symbols.Time(e.line.Scale.Floor(lattice.Time(lo.I + new(big.Int).Quo(exact.Num(), exact.Denom()).Int64())))
	}
	exact.Mul(exact, new(big.Rat).Sub(hi.Rat(), lo.Rat()))
	return e.Symbols.Term(term.RatNumber(exact.Add(exact, lo.Rat())))
}

// listed returns the values as a sorted list.
func (a *accumulator) listed() Term {
	a.sorted.settle(a.engine.Symbols)
	a.engine.reserve(4 * a.count)
	return listOf(a.engine.Symbols, slices.Concat(a.sorted.blocks...))
}

func listOf(symbols *term.Symbols, items []Term) Term {
	list := term.Nil
	for _, item := range slices.Backward(items) {
		list = symbols.Compound(term.Cons, item, list)
	}
	return list
}

// moments are the exact sums of some numbers, in millionths, and of their squares.
type moments struct{ sum, squares, x, signed big.Float }

// exactBits is enough for any sum of squares of float64 values.
const exactBits = 4500

func exactly() *big.Float { return new(big.Float).SetPrec(exactBits) }

func (a *accumulator) addMoments(n term.Number, count int) {
	if a.moments == nil {
		a.moments = &moments{*exactly(), *exactly(), *exactly(), *exactly()}
	}
	m := a.moments
	if m.x.SetInt64(n.I); n.Kind == term.KindFloat {
		m.x.SetFloat64(n.F)
	}
	if n.Kind != term.KindDecimal {
		m.x.Mul(&m.x, big.NewFloat(lattice.Million))
	}
	if m.signed.Set(&m.x); count < 0 {
		m.signed.Neg(&m.x)
	}
	m.sum.Add(&m.sum, &m.signed)
	m.squares.Add(&m.squares, m.x.Mul(&m.x, &m.signed))
}

// deviation returns the standard deviation of a sample of two or more, which is rounded only at its last two steps.
func (a *accumulator) deviation() Term {
	if a.infinite != [2]int{} {
		a.engine.fail(a.site, "the standard deviation of an infinite number is undefined")
	}
	n := exactly().SetInt64(int64(a.count))
	spread := exactly().Sub(exactly().Mul(n, &a.moments.squares), exactly().Mul(&a.moments.sum, &a.moments.sum))
	divisor := exactly().Mul(exactly().Mul(n, exactly().SetInt64(int64(a.count-1))), big.NewFloat(lattice.Million*lattice.Million))
	variance, _ := new(big.Float).SetPrec(53).Quo(spread, divisor).Float64()
	if math.IsInf(variance, 0) {
		a.engine.fail(a.site, "the variance is out of range")
	}
	return a.engine.Symbols.Float(math.Sqrt(variance))
}
