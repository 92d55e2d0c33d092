package sips

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Limits is for a clause that runs left to right. The limits on the time of a goal, if they come right
// after it, say beforehand where to look. Of an endless table they say how much to derive.
//
//	p at S, S > T, !
//	(number(T) -> S > T ; true), p at S, S > T, !

// Limits returns c with that done.
func Limits(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	if !c.Ordered {
		return c
	}
	return ir.WithBody(c, withLimitsFirst(cat, c.Body))
}

func withLimitsFirst(cat *ir.Catalog, goals []*annot.Goal) (ordered []*annot.Goal) {
	for len(goals) > 0 {
		g, n := ir.WithBodies(goals[0], func(body []*annot.Goal) []*annot.Goal { return withLimitsFirst(cat, body) }), 1
		for ir.IsPointwise(g) && n < len(goals) && goals[n].Op == annot.Compare &&
			ir.SetOf(g.Period.Terms()...).Some(goals[n].Args...) && !ir.SetOf(g.Args...).Some(goals[n].Args...) {
			n++
		}
		if n > 1 && !cat.Of(g.Pred).Lazy {
			ordered, n = append(ordered, harmlessLimits(cat, g, goals[1:n])...), 1
		}
		ordered, goals = append(append(ordered, goals[1:n]...), g), goals[n:]
	}
	return ordered
}

// harmlessLimits returns goals that post those of some comparisons that can be no error, in case g has no solution.
func harmlessLimits(cat *ir.Catalog, g *annot.Goal, comparisons []*annot.Goal) (limits []*annot.Goal) {
	if len(cat.Source.Worlds) > 0 { // a type test would make a world choose its moments
		return nil
	}
	for _, test := range comparisons {
		sum, isSum := cat.Source.Measure().SumOf(annot.NewCompound("-", test.Args...))
		others := ir.SetOf(g.Period.Terms()...).Missing(test.Args...)
		if !isSum || sum.Plus == nil || sum.Minus == nil || len(others) != 1 || test.Test == lattice.Less|lattice.Greater {
			continue
		}
		isTime := &annot.Goal{Op: annot.TypeTest, Name: ir.Choose(cat.Scale.IsCalendar(), "date", "number"), Args: others, Pos: test.Pos}
		limits = append(limits, &annot.Goal{Op: annot.If, Bodies: [][]*annot.Goal{{isTime}, {test}, nil}, Pos: test.Pos})
	}
	return limits
}
