package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Bounds turns comparisons of times into periods and constraints that a lookup can use, so that pairs which are far apart are never tried:
//
//	a at S, b at E, D = E-S, D < 10
//	a at S, b at E, D = E-S, D < 10, E-S < 10

// Bounds returns c with that done, unless it runs left to right.
func Bounds(_ *ir.Catalog, c *annot.Clause) *annot.Clause {
	if c.Ordered {
		return c
	}
	return ir.WithBody(c, keepNear(c.Body, ir.SetOf(c.Period.Terms()...)))
}

// keepNear rewrites goals, and those inside them. times are the variables that are times round them.
func keepNear(goals []*annot.Goal, outer ir.Set) []*annot.Goal {
	times := ir.ReadTimes(goals)
	for v := range outer {
		times[v] = true
	}
	goals = slices.Clone(goals)
	for i, g := range goals {
		if g.Op == annot.Not || g.Op == annot.Aggregate || g.Op == annot.Or {
			goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return keepNear(body, times) })
		}
	}
	return slices.Concat(goals, impliedBounds(goals, times))
}

// impliedBounds returns, for each test of a computed distance, the same test of
// the times themselves. In D = E-S, D < 10 and in abs(E-S) < 10 it keeps E near S.
func impliedBounds(goals []*annot.Goal, times ir.Set) (implied []*annot.Goal) {
	definitions, given := map[*annot.Term]*annot.Term{}, ir.Set{}
	for _, g := range goals {
		if ir.IsEquation(g) && g.Args[0].Kind == annot.Var && !times[g.Args[0]] {
			definitions[g.Args[0]] = g.Args[1]
		} else if g.Pred != nil {
			given.Add(g.Args...)
		}
	}
	for _, g := range goals {
		if g.Op != annot.Compare || g.Test == lattice.Less|lattice.Greater {
			continue
		}
		for i, test := range [...]lattice.Comparison{g.Test, g.Test.Flip()} {
			distance, limit := g.Args[i], g.Args[1-i]
			if definition := definitions[distance]; definition != nil {
				distance = definition
			} else if !distance.Is("abs", 1) {
				continue
			}
			sides := []*annot.Term{distance}
			if distance.Is("abs", 1) && test&lattice.Greater == 0 && distance.Args[0].Is("-", 2) {
				distance, test = distance.Args[0], lattice.Less|lattice.Equal
				sides = []*annot.Term{distance, annot.NewCompound("-", distance.Args[1], distance.Args[0])}
			}
			if len(annot.VarsOf(distance).List) != 2 || !times.All(distance) || !analysis.IsDifference(distance, ir.Set{}) || !given.All(limit) || times.Some(limit) {
				continue
			}
			for _, side := range sides {
				implied = append(implied, &annot.Goal{Op: annot.Compare, Test: test, Args: []*annot.Term{side, limit}, Pos: g.Pos})
			}
		}
	}
	return implied
}
