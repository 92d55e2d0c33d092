package plan

import (
	"math"
	"slices"

	"github.com/taclp/taclpc/annot"
)

// A join is cheapest from its smallest table. Sizes are known beforehand where
// the facts stand in the program; elsewhere goals of one rank keep their order.

// unknownSize is greater than any other, and stays so when added to.
var unknownSize = math.Inf(1)

// isMuchSmaller reports whether g scans a table that is known to be much smaller than that of h.
func (p *planner) isMuchSmaller(g, h *annot.Goal) bool {
	const factor = 4
	return !p.streaming && p.isTableGoal(g) && p.isTableGoal(h) && p.sizeOf(h.Pred) < unknownSize && factor*p.sizeOf(g.Pred) < p.sizeOf(h.Pred)
}

// sizeOf estimates the rows of a table.
func (p *planner) sizeOf(q *annot.Predicate) float64 {
	size, isKnown := p.sizes[q]
	if isKnown {
		return size
	}
	isInput := slices.ContainsFunc(p.Source.Inputs, func(f *annot.DataFile) bool { return f.Predicate == q })
	if size = float64(q.Facts.Len()); isInput || q.Stored && size == 0 || len(q.Component) > 0 || q.Dynamic {
		return unknownSize
	}
	for _, c := range q.Clauses {
		size += p.solutions(c.Body)
	}
	p.sizes[q] = size
	return size
}

// solutions takes a join to have as many as its largest table has rows.
func (p *planner) solutions(goals []*annot.Goal) float64 {
	most := 1.0
	for _, g := range goals {
		if g.Pred != nil {
			most = max(most, p.sizeOf(g.Pred))
		} else if g.Op == annot.Or || g.Op == annot.If {
			most = max(most, p.solutions(slices.Concat(g.Bodies...)))
		}
	}
	return most
}
