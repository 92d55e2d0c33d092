package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Need keeps a rule of a table that may be endless to the stretch of time that is asked about:
//
//	p at T+30 :- p at T.
//	p at T+30 :- needed([T+30,T+30]), p at T.

// Need returns a clause of q with that goal.
func Need(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	need := []*annot.Goal{{Op: annot.Need, Period: c.Period, Pos: c.Pos}}
	switch {
	case !q.Endless || !q.Timed():
		return c
	case c.Ordered && !c.Period.IsPoint():
		return ir.WithBody(c, slices.Concat(c.Body, need))
	}
	return ir.WithBody(c, slices.Concat(need, c.Body))
}
