package rewrite

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Query gives a table to a query that compares the rows of tables with each other, since loops do that far better than the goal machine:
//
//	?- a(K,T), b(K,S), S > T, S < T+9.
//	?- query(K,T,S).    query(K,T,S) :- a(K,T), b(K,S), S > T, S < T+9.

// Query returns c with that done, if its answers are values, at no more than one open time.
func (x *Context) Query(c *annot.Clause) *annot.Clause {
	tables, compares := 0, false
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		tables += ir.Choose(g.Pred != nil, 1, 0)
		compares = compares || (g.Op == annot.Compare || g.Op == annot.Precedes || g.Op == annot.Builtin) && len(ir.VarsOf(g)) > 1
		return true
	})
	listed, known := annot.VarsOf(c.Args...).List, analysis.Grounded(x.Catalog, c.Body, ir.Set{}, 0)
	open := known.Missing(listed...)
	if c.Ordered || c.Given > 0 || x.Extending || tables < 2 || !compares || len(listed) == 0 || !x.canMove(nil, c.Body...) {
		return c
	}
	table := &annot.Predicate{Name: "query", Origin: annot.Auxiliary, Pos: c.Pos, Unclipped: true}
	goal, domains := &annot.Goal{Op: annot.Call, Pred: table, Args: listed, Pos: c.Pos}, []*annot.Goal(nil)
	if len(open) == 1 && ir.IsReadAt(c.Body, open[0]) {
		domains, _ = partition(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Domain && g.Args[0] == open[0] })
		goal.Op, goal.Args, goal.Period, table.Shape = annot.Holds, ir.SetOf(open...).Missing(listed...), annot.Closed(open[0], open[0]), lattice.Temporal
	} else if len(open) > 0 {
		return c
	}
	table.Arity = len(goal.Args)
	x.Tabulate(table, &annot.Clause{Args: goal.Args, Period: goal.Period, Body: c.Body, Pos: c.Pos})
	return ir.WithBody(c, append(domains, goal))
}
