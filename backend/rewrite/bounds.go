package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// Bounds turns comparisons of times into periods and constraints that a lookup can use, so that pairs which are far apart are never tried:
//
//	a at S, b at E, D = E-S, D < 10
//	a at S, b at E, D = E-S, D < 10, E-S < 10

// Bounds returns c with that done, unless it runs left to right.
func Bounds(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	if c.Ordered {
		return c
	}
	return ir.WithBody(c, keepNear(cat, c.Body, ir.SetOf(c.Period.Terms()...)))
}

// keepNear rewrites goals, and those inside them. times are the variables that are times round them.
func keepNear(cat *ir.Catalog, goals []*annot.Goal, outer ir.Set) []*annot.Goal {
	times := ir.ReadTimes(goals)
	for v := range outer {
		times[v] = true
	}
	goals = slices.Clone(goals)
	for i, g := range goals {
		if g.Op == annot.Not {
			g = overPeriod(cat, g, times)
		}
		if g.Op == annot.Not || g.Op == annot.Aggregate || g.Op == annot.Or {
			goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return keepNear(cat, body, times) })
		}
	}
	return slices.Concat(goals, impliedBounds(goals, times), impliedByAllen(goals))
}

// impliedByAllen says that two longest periods touch, if the relations between them leave no other way.
func impliedByAllen(goals []*annot.Goal) (implied []*annot.Goal) {
	longest := func(t *annot.Term) *annot.Goal {
		for _, ends := range goals {
			if ends.Op == annot.Ends && ends.Args[0] == t && slices.ContainsFunc(goals, func(g *annot.Goal) bool {
				return g.Op == annot.Holds && g.Relation == lattice.Equals && g.Period.Equal(ends.Period)
			}) {
				return ends
			}
		}
		return nil
	}
	for _, g := range goals {
		if g.Op != annot.Builtin || g.Name != "allen" || !g.Args[1].Ground() {
			continue
		}
		a, b := longest(g.Args[0]), longest(g.Args[2])
		for list := g.Args[1]; list.Is(frontend.Cons, 2); list = list.Args[1] {
			if list.Args[0].Is("before", 0) || list.Args[0].Is("after", 0) {
				a = nil
			}
		}
		if a != nil && b != nil {
			for _, ends := range [...][]*annot.Term{{a.Period.Start, b.Period.End}, {b.Period.Start, a.Period.End}} {
				implied = append(implied, &annot.Goal{Op: annot.Compare, Test: lattice.Less | lattice.Equal, Args: ends, Pos: g.Pos})
			}
		}
	}
	return implied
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

// overPeriod rewrites not (p at M, M > A, M =< B) as not (p in (A,B]), which the gaps of p settle.
func overPeriod(cat *ir.Catalog, not *annot.Goal, times ir.Set) *annot.Goal {
	body := not.Bodies[0]
	i := slices.IndexFunc(body, ir.IsPointwise)
	if i < 0 {
		return not
	}
	read, m := body[i], body[i].Period.Start
	if m.Kind != annot.Var || !read.Period.IsPoint() || read.Pred.Unclipped || ir.SetOf(slices.Concat(not.Shared, read.Args)...)[m] {
		return not
	}
	period, found := annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf")), false
	for _, g := range body {
		if g == read || g.Op == annot.Domain && g.Args[0] == m || g.Op == annot.Proper && g.Period.Equal(read.Period) {
			continue
		} else if g.Op != annot.Compare || g.Test&(lattice.Less|lattice.Greater) == lattice.Less|lattice.Greater || g.Test == lattice.Equal {
			return not
		}
		sum, isSum := cat.Source.Measure().SumOf(annot.NewCompound("-", g.Args...))
		test := g.Test
		if sum.Minus == m {
			sum, test = annot.Sum{Plus: m, Minus: sum.Plus, Constant: -sum.Constant}, test.Flip()
		}
		end, lean, inwards := &period.Start, &period.StartLean, lattice.Time(1)
		if test&lattice.Less != 0 {
			end, lean, inwards = &period.End, &period.EndLean, -1
		}
		if !isSum || sum.Plus != m || !times[sum.Minus] || !ir.SetOf(not.Shared...)[sum.Minus] || (*end).Infinite() == 0 {
			return not
		}
		if test&lattice.Equal == 0 && cat.Scale.IsDense() {
			*lean = annot.NewInt(int64(inwards))
		} else if test&lattice.Equal == 0 {
			sum.Constant -= inwards
		}
		*end, found = cat.Shifted(sum.Minus, -sum.Constant), true
	}
	if !found {
		return not
	}
	return ir.Edited(not, func(h *annot.Goal) {
		h.Bodies = [][]*annot.Goal{{
			{Op: annot.Proper, Period: period, Pos: read.Pos},
			ir.Edited(read, func(h *annot.Goal) { h.Relation, h.Period = lattice.Meets, period }),
		}}
	})
}
