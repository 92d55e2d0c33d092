package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Demand turns the goals on predicates that have no table into calls. A temporal one is called with a
// point after its arguments, and what asks about a period coalesces the points:
//
//	p(X) th [S,E]
//	coalesce p(X) th [S,E] from T (S =< T, T =< E, p(X,T))

// Demand returns c with Holds only on tables.
func Demand(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	return ir.WithBody(c, expand(cat, ir.Map(c.Body, inStandardOrder), c.Ordered, func(g *annot.Goal, ordered bool) []*annot.Goal {
		q, body := cat.Of(g.Pred), calls(cat, g)
		if ordered && !q.DepthFirst && !q.General && !q.Chooses && !cat.Worldly[q.Predicate] && q.Rules != nil && q.Method == ir.OnDemand {
			return []*annot.Goal{{Op: annot.Distinct, Bodies: [][]*annot.Goal{body}, Pos: g.Pos}}
		}
		return body
	}))
}

// inStandardOrder lets a findall take the answers of a left recursion as it would those of any table.
func inStandardOrder(g *annot.Goal) *annot.Goal {
	if g.Op != annot.Findall {
		return g
	}
	return ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
		body = slices.Clone(body)
		for i, h := range body {
			if h.Op == annot.Call && h.Pred.Left != nil && len(h.Pred.Left.Unless) == 0 {
				body[i] = &annot.Goal{Op: annot.Distinct, Bodies: [][]*annot.Goal{{h}}, Pos: h.Pos}
			}
		}
		return body
	})
}

// expand returns goals with f(g) for each g on a predicate without a table. f learns whether the order of g's solutions shows.
func expand(cat *ir.Catalog, goals []*annot.Goal, ordered bool, f func(g *annot.Goal, ordered bool) []*annot.Goal) (expanded []*annot.Goal) {
	for _, g := range goals {
		if (g.Op == annot.Call || g.Op == annot.Holds) && !cat.IsTable(g) {
			expanded = append(expanded, f(g, ordered)...)
			continue
		}
		isSet := g.Op == annot.Not || g.Op == annot.Aggregate || g.Op == annot.Worlds // neither the order nor the number of solutions matters
		expanded = append(expanded, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
			return expand(cat, body, ordered && g.Op != annot.Distinct && (!isSet || ir.Contains(body, ir.IsOrdered)), f)
		}))
	}
	return expanded
}

// calls returns the goals that solve g by calling its predicate.
func calls(cat *ir.Catalog, g *annot.Goal) []*annot.Goal {
	q := cat.Of(g.Pred)
	call := func(annotation ...*annot.Term) []*annot.Goal {
		return []*annot.Goal{{Op: annot.Call, Pred: g.Pred, Args: slices.Concat(g.Args[:q.Arity], annotation), Pos: g.Pos}}
	}

	t := annot.NewVar("T").Called(annot.SomeTime)
	at := []*annot.Goal{ir.Domain(g.Pos, lattice.Free, t)}
	switch {
	case q.Shape == lattice.Timeless:
		return call()
	case ir.IsPointwise(g) && g.Period.IsPoint() && g.Period.Start.Kind == annot.Var:
		return call(g.Period.Start)
	case ir.IsPointwise(g):
		return slices.Concat(at, annot.Inside(g.Pos, t, g.Period), call(t))
	}
	// Only what is near the period matters. A period is longest by the points beside it.
	join := &annot.Goal{Op: annot.Join, Pred: g.Pred, Relation: g.Relation, Period: g.Period, Shared: g.Args[:q.Arity], Pos: g.Pos}
	near := func(start, end *annot.Term) []*annot.Goal {
		if g.Relation == lattice.Equals {
			start, end = annot.NewCompound("-", start, annot.NewInt(1)), annot.NewCompound("+", end, annot.NewInt(1))
		}
		return []*annot.Goal{ir.NoLater(g.Pos, start, g.Period.End), ir.NoLater(g.Pos, g.Period.Start, end)}
	}
	var body []*annot.Goal
	switch q.Shape {
	case lattice.Temporal:
		join.Args, body = annot.Closed(t, t).Terms(), slices.Concat(at, near(t, t), call(t))
	case lattice.Windows:
		w := cat.NewPeriod()
		join.Args, body = w.Terms(), slices.Concat(call(w.Terms()...), near(w.Start, w.End))
	default:
		grade := annot.NewVar("Grade")
		join.Relation, join.Grade, join.Args, body = lattice.Equals, g.Args[q.Arity], []*annot.Term{grade}, call(grade)
	}
	join.Bodies = [][]*annot.Goal{body}
	return []*annot.Goal{join}
}
