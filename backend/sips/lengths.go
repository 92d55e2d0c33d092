package sips

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Lengths frees what a clause computes from the bounds of the line. A comparison makes a time of an
// unbound variable, and keeps it inside them. But D in D = E-S is a length, even if S has a value and E has not:
//
//	D = E-S, D < 10
//	D = E-S (a length), D < 10 (a length)

// Lengths returns c with the role that knows no bounds for the comparisons of lengths.
func Lengths(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	if cat.Source.Line.Bounds == lattice.Always() {
		return c
	}
	lengths := lengthsIn(c.Body)
	return ir.WithBody(c, ir.Map(c.Body, func(g *annot.Goal) *annot.Goal {
		if g.Op == annot.Compare && lengths.Some(g.Args...) {
			return ir.Edited(g, func(h *annot.Goal) { h.Role = lattice.Free })
		}
		return g
	}))
}

// lengthsIn returns the results of is/2 and of aggregates, and what equations compute from two times or from another length.
func lengthsIn(goals []*annot.Goal) ir.Set {
	times, lengths := ir.PeriodVariables(goals), ir.Set{}
	for changed := true; changed; {
		changed = false
		annot.Walk(goals, func(g *annot.Goal) bool {
			if g.Op == annot.Is || g.Op == annot.Aggregate {
				changed = lengths.Add(times.Missing(g.Args[0])...) || changed
			}
			if !ir.IsEquation(g) {
				return true
			}
			for i, side := range g.Args {
				operands := annot.VarsOf(g.Args[1-i]).List
				if side.Kind == annot.Var && !times[side] && (lengths.Some(operands...) || len(operands)-len(times.Missing(operands...)) > 1) {
					changed = lengths.Add(side) || changed
				}
			}
			return true
		})
	}
	return lengths
}
