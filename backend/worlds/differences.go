package worlds

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Differences turns the arithmetic in a world into difference constraints, where it can. Arithmetic on an
// open time takes each of its values in turn, and there that would list a window:
//
//	D is abs(E-S), D < 5
//	(E-S > 0, E-S < 5 ; E-S =< 0, -(E-S) < 5)

// Differences returns a clause of q with that done.
func Differences(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if q != nil && cat.Worldly[q.Predicate] {
		c = asDifferences(c)
	}
	return ir.WithBody(c, ir.Map(c.Body, func(g *annot.Goal) *annot.Goal {
		if g.Op != annot.Worlds {
			return g
		}
		return ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
			return asDifferences(&annot.Clause{Args: g.Shared, Body: body}).Body
		})
	}))
}

// asDifferences returns c with the sums of its times in place, and with cases for their abs, min and max.
func asDifferences(c *annot.Clause) *annot.Clause {
	times := ir.PeriodVariables(c.Body)
	c = inlineSums(c, times, ir.SetOf(c.Args...))
	c = ir.WithBody(c, slices.Clip(c.Body))
	for _, end := range [...]**annot.Term{&c.Period.Start, &c.Period.End} {
		if *end != nil && kinkIn(times, *end) != nil {
			v := annot.NewVar("End")
			c.Body, *end = append(c.Body, ir.NoLater(c.Pos, v, *end), ir.NoLater(c.Pos, *end, v)), v
		}
	}
	return ir.WithBody(c, splitKinks(c.Body, times))
}

// inlineSums puts a sum of times in the place of a variable that names it, if
// that is only compared or used in periods, and is not among those that are seen outside.
func inlineSums(c *annot.Clause, times, outside ir.Set) *annot.Clause {
	needed, ranged := ir.Set{}, ir.Set{}
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Domain:
			ranged.Add(g.Args...)
		case annot.Compare, annot.Is:
		default:
			needed.Add(g.Args...)
		}
		return true
	})
	for i, g := range c.Body {
		if !ir.IsEquation(g) {
			continue
		}
		v, sum, rest := g.Args[0], g.Args[1], slices.Concat(c.Body[:i], c.Body[i+1:])
		if v.Kind != annot.Var || needed[v] || outside[v] || g.Op == annot.Compare && ranged[v] || sum.Has(v) || !isPiecewise(sum) || !times.Some(sum) ||
			ir.Contains(rest, func(h *annot.Goal) bool { return h.Op == annot.Is && h.Args[0] == v }) {
			continue
		}
		if ir.SetOf(c.Period.Terms()...)[v] || slices.Contains(ir.VarsOf(rest...), v) {
			return inlineSums(ir.WithBody(c, rest).Replace(ir.Substitution(v, sum)), times, outside)
		}
	}
	body := slices.Clone(c.Body)
	for i, g := range body {
		if g.Op == annot.Not && g.InWorld {
			body[i] = ir.WithBodies(g, func(inner []*annot.Goal) []*annot.Goal {
				return inlineSums(&annot.Clause{Body: inner}, times, ir.SetOf(g.Shared...)).Body
			})
		}
	}
	return ir.WithBody(c, body)
}

func isKink(t *annot.Term) bool { return t.Is("abs", 1) || t.Is("min", 2) || t.Is("max", 2) }

// isPiecewise reports whether t is made of sums, differences, abs, min and max.
func isPiecewise(t *annot.Term) bool {
	return !slices.ContainsFunc(ir.AddendsOf(t), func(a ir.Addend) bool {
		return a.Term.Kind == annot.Compound && (!isKink(a.Term) || slices.ContainsFunc(a.Term.Args, func(arg *annot.Term) bool { return !isPiecewise(arg) }))
	})
}

// kinkIn returns an abs, a min or a max of times that is a term of one of some sums, or nil.
func kinkIn(times ir.Set, sums ...*annot.Term) *annot.Term {
	for _, sum := range sums {
		for _, a := range ir.AddendsOf(sum) {
			if isKink(a.Term) && isPiecewise(a.Term) && times.Some(a.Term) {
				return a.Term
			}
		}
	}
	return nil
}

// splitKinks gives a constraint that has such a term a branch for each side of it.
func splitKinks(goals []*annot.Goal, times ir.Set) (split []*annot.Goal) {
	for _, g := range goals {
		kink := kinkIn(times, g.Period.Terms()...)
		if g.Op == annot.Compare {
			kink = kinkIn(times, g.Args...)
		}
		if kink == nil || g.Op != annot.Compare && !ir.IsConstraint(g) {
			split = append(split, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return splitKinks(body, times) }))
			continue
		}
		first, second := kink.Args[0], annot.NewInt(0)
		values := [2]*annot.Term{first, annot.NewCompound("-", first)}
		if kink.Name != "abs" {
			second, values[1] = kink.Args[1], kink.Args[1]
		}
		test := ir.Choose(kink.Name == "min", lattice.Less, lattice.Greater)
		var branches [][]*annot.Goal
		for i, test := range [...]lattice.Comparison{test, test.Not()} {
			with := func(t *annot.Term) *annot.Term { return replaceTerm(t, kink, values[i]) }
			h := ir.Edited(g, func(h *annot.Goal) {
				if g.Op == annot.Compare {
					h.Args = []*annot.Term{with(g.Args[0]), with(g.Args[1])}
				} else {
					h.Period.Start, h.Period.End = with(g.Period.Start), with(g.Period.End)
				}
			})
			side := &annot.Goal{Op: annot.Compare, Test: test, Args: []*annot.Term{first, second}, Pos: g.Pos}
			branches = append(branches, splitKinks([]*annot.Goal{side, h}, times))
		}
		split = append(split, ir.Disjunction(g.Pos, branches...)...)
	}
	return split
}

// replaceTerm returns t with another term in the place of each that equals old.
func replaceTerm(t, old, other *annot.Term) *annot.Term {
	if t.Equal(old) {
		return other
	} else if t.Kind != annot.Compound {
		return t
	}
	u := *t
	u.Args = make([]*annot.Term, len(t.Args))
	for i, arg := range t.Args {
		u.Args[i] = replaceTerm(arg, old, other)
	}
	return &u
}
