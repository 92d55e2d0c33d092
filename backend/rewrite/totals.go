package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Totals gives a table, which loops derive, to each aggregate that shares nothing with its query:
//
//	?- aggregate_all(count, p(_), N).
//	?- p_count(N).

// Totals returns a query whose aggregates that share nothing with it are tables, which loops derive.
func (x *Context) Totals(c *annot.Clause) *annot.Clause {
	body, isRead := slices.Clone(c.Body), func(g *annot.Goal) bool { return g.Pred != nil && !g.Pred.DepthFirst }
	for i, g := range body {
		if g.Op != annot.Aggregate || len(g.Shared) > 0 || c.Ordered && ir.Contains(g.Bodies[0], ir.IsOrdered) || !slices.ContainsFunc(g.Bodies[0], isRead) {
			continue
		}
		source := g.Bodies[0][slices.IndexFunc(g.Bodies[0], isRead)].Pred
		total, result := ir.Define(source, g.Name, 1, lattice.Timeless), annot.NewVar("Result")
		x.Tabulate(total, &annot.Clause{Args: []*annot.Term{result}, Body: []*annot.Goal{withResult(g, result)}, Pos: g.Pos})
		body[i] = &annot.Goal{Op: annot.Call, Pred: total, Args: g.Args[:1], Pos: g.Pos}
	}
	return ir.WithBody(c, body)
}
