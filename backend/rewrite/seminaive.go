package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// SemiNaive makes a rule for each goal on the recursion, in which that goal takes only what the last round added:
//
//	p(X,Z) :- p(X,Y), e(Y,Z).
//	p(X,Z) :- delta p(X,Y), e(Y,Z).

// SemiNaive returns the rules for the clauses of q. One that has such a goal inside another, or runs left to right, stays as it is.
func SemiNaive(q *ir.Predicate, clauses []*annot.Clause) (rules []*annot.Clause) {
	own := func(g *annot.Goal) bool { return ir.IsOwn(q, g) }
	for _, c := range clauses {
		if c.Ordered || !ir.Contains(c.Body, own) || slices.ContainsFunc(c.Body, func(g *annot.Goal) bool { return !own(g) && ir.Contains([]*annot.Goal{g}, own) }) {
			rules = append(rules, c)
			continue
		}
		for i, g := range c.Body {
			if own(g) {
				rule := ir.WithBody(c, slices.Clone(c.Body))
				rule.Body[i], rules = ir.Edited(g, func(h *annot.Goal) { h.Delta = true }), append(rules, rule)
			}
		}
	}
	return rules
}
