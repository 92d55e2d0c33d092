package rewrite

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Project drops the arguments of a goal that nothing uses, so that rows which differ only there count as one:
//
//	p(X) :- a(X,_), b(X).
//	p(X) :- a_some(X), b(X).

// Project replaces each goal of a join that has arguments which nothing uses by
// one on a table without them. Rows that differ only there then count as one.
func (x *Context) Project(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	counts, tables := map[*annot.Term]int{}, 0
	count := func(terms ...*annot.Term) { ir.Tuple(terms...).Vars(func(v *annot.Term) { counts[v]++ }) }
	count(ir.HeadTerms(c)...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		count(slices.Concat(g.Args, g.Shared, g.Annotation())...)
		if g.Pred != nil {
			tables++
		}
		return true
	})
	if c.Ordered || (tables < 2 || q == nil) && !ir.Contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Not }) {
		return c
	}
	return ir.WithBody(c, ir.Map(c.Body, func(g *annot.Goal) *annot.Goal {
		if !x.IsTable(g) || ir.IsOwn(q, g) || x.Of(g.Pred).Live || x.Of(g.Pred).Calendric || g.Pred.Shape != lattice.Timeless && !ir.IsPointwise(g) {
			return g
		}
		return x.projection(g, func(arg *annot.Term) bool { return counts[arg] != 1 })
	}))
}

func (x *Context) projection(g *annot.Goal, isUsed func(arg *annot.Term) bool) *annot.Goal {
	var places []int
	for i, arg := range g.Args {
		if isUsed(arg) {
			places = append(places, i)
		}
	}
	if len(places) == len(g.Args) {
		return g
	}
	key := variant{g.Pred, fmt.Sprint("project", places)}
	if x.made[key] == nil {
		c := x.GeneralClause(g.Pred, g.Pred.Pos)
		c.Args, x.made[key] = ir.Pick(c.Args, places), ir.Define(g.Pred, "some", len(places), g.Pred.Shape)
		x.Tabulate(x.made[key], c)
	}
	return ir.Edited(g, func(h *annot.Goal) { h.Pred, h.Args = x.made[key], ir.Pick(g.Args, places) })
}
