package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
)

// Conditionals frees a clause from running left to right, where only a simple -> makes it do so:
//
//	p(X,Y) :- q(X), (X > 0 -> Y = a ; Y = b).
//	p(X,Y) :- q(X), (X > 0, Y = a ; not X > 0, Y = b).

// Conditionals returns c as a clause whose order does not matter, if it
// only has conditions that test values which the goals before them have given.
func Conditionals(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if !c.Ordered || q == nil || q.DepthFirst {
		return c
	}
	var convert func(goals []*annot.Goal, known ir.Set) []*annot.Goal
	convert = func(goals []*annot.Goal, known ir.Set) []*annot.Goal {
		goals = slices.Clone(goals)
		for i, g := range goals {
			if g.Op != annot.If && g.Op != annot.Or {
				continue
			}
			before := analysis.Grounded(cat, goals[:i], known, 0)
			g = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return convert(body, before) })
			if goals[i] = g; g.Op == annot.If && before.All(ir.VarsOf(g.Bodies[0]...)...) {
				shared := ir.VarsOf(g.Bodies[0]...)
				otherwise := &annot.Goal{Op: annot.Not, Bodies: g.Bodies[:1], Shared: shared, Pos: g.Pos}
				goals[i] = ir.Disjunction(g.Pos, slices.Concat(g.Bodies[0], g.Bodies[1]), append([]*annot.Goal{otherwise}, g.Bodies[2]...))[0]
			}
		}
		return goals
	}
	isGuard := func(g *annot.Goal) bool { // it may keep a later goal from an error
		return ir.IsOrdered(g) || g.Pred != nil && !cat.IsTable(g)
	}
	if ir.Contains(c.Body, func(g *annot.Goal) bool { return g.Op != annot.If && isGuard(g) }) {
		return c
	}
	body := convert(c.Body, ir.Set{})
	if ir.Contains(body, ir.IsOrdered) {
		return c
	}
	c = ir.WithBody(c, body)
	c.Ordered = false
	return c
}
