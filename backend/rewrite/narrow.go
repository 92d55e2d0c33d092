package rewrite

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// This file has what Seed, Factor and Magic share: each points a goal at a part of its recursion.

// narrow returns a clause of q with f(g, round) for each goal g on one of the user's recursions, which matters only if those round it hold.
func (x *Context) narrow(q *ir.Predicate, c *annot.Clause, f func(g *annot.Goal, round []*annot.Goal) *annot.Goal) *annot.Clause {
	var visit func(goals, round []*annot.Goal) []*annot.Goal
	visit = func(goals, round []*annot.Goal) []*annot.Goal {
		if goals = slices.Clone(goals); !c.Ordered {
			round = slices.Concat(goals, round)
		}
		for i, g := range goals {
			goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return visit(body, round) })
			if x.IsTable(g) && !ir.IsOwn(q, g) && len(g.Pred.Component) > 0 && g.Pred.Origin == annot.User && (!x.Streaming || !x.Varies(g.Pred)) {
				goals[i] = f(g, round)
			}
		}
		return goals
	}
	return ir.WithBody(c, visit(c.Body, nil))
}

// byConstants points g at the part that a pass makes for its constant arguments, if it has some and there is such a part.
func (x *Context) byConstants(g *annot.Goal, pass string, part func(q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate) *annot.Goal {
	places := placesOf(g, ir.Set{})
	if len(places) == 0 || x.Extending && x.Of(g.Pred).Table != ir.Unplanned { // all of it is at hand
		return g
	}
	keys := ir.Pick(g.Args, places)
	key := variant{g.Pred, fmt.Sprint(pass, places, (&ir.Printer{Line: x.Source.Line}).Terms(keys))}
	if _, isTried := x.made[key]; !isTried {
		x.made[key] = part(g.Pred, places, keys)
	}
	return x.redirected(g, x.made[key])
}

// redirected returns g as a goal on part, if that is a table.
func (x *Context) redirected(g *annot.Goal, part *annot.Predicate) *annot.Goal {
	if part == nil || x.Classify(part).Method != ir.BottomUp {
		return g
	}
	return ir.Edited(g, func(h *annot.Goal) { h.Pred = part })
}

// placesOf returns the places of the arguments of g that are known.
func placesOf(g *annot.Goal, known ir.Set) (places []int) {
	for i, arg := range g.Args[:g.Pred.Arity] {
		if known.All(arg) {
			places = append(places, i)
		}
	}
	return places
}

// flatClauses returns q's clauses without disjunctions round the goals of its recursion, if they can be.
func flatClauses(cat *ir.Catalog, q *ir.Predicate) (clauses []*annot.Clause, ok bool) {
	for _, c := range q.Written {
		for _, body := range ir.SplitBody(c.Body) {
			if c.Ordered || slices.ContainsFunc(body, func(g *annot.Goal) bool {
				return g.Pred == nil && ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return ir.IsOwn(q, g) })
			}) {
				return nil, false
			}
			clauses = append(clauses, cat.Simplify(ir.WithBody(c, body)))
		}
	}
	return clauses, true
}
