package analysis

import (
	"math"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Sizes are known beforehand only where the facts stand in the program.

// unknownSize is greater than any other, and stays so when added to.
var unknownSize = math.Inf(1)

// IsMuchSmaller reports whether g scans a table that is known to be much smaller than that of h.
func IsMuchSmaller(cat *ir.Catalog, g, h *annot.Goal) bool {
	const factor = 4
	return !cat.Streaming && cat.IsTable(g) && cat.IsTable(h) && rowsOf(cat, h.Pred) < unknownSize && factor*rowsOf(cat, g.Pred) < rowsOf(cat, h.Pred)
}

// rowsOf estimates the rows of a table.
func rowsOf(cat *ir.Catalog, q *annot.Predicate) float64 {
	own := cat.Of(q)
	if own.Rows > 0 {
		return own.Rows
	}
	isInput := slices.ContainsFunc(cat.Source.Inputs, func(f *annot.DataFile) bool { return f.Predicate == q })
	rows := float64(q.Facts.Len())
	if isInput || q.Stored && rows == 0 || len(q.Component) > 0 || q.Dynamic || q.Calendar != lattice.NoPart {
		return unknownSize
	}
	for _, c := range q.Clauses {
		rows += solutions(cat, c.Body)
	}
	own.Rows = rows
	return rows
}

// solutions takes a join to have as many as its largest table has rows.
func solutions(cat *ir.Catalog, goals []*annot.Goal) float64 {
	most := 1.0
	for _, g := range goals {
		if g.Pred != nil {
			most = max(most, rowsOf(cat, g.Pred))
		} else if g.Op == annot.Or || g.Op == annot.If {
			most = max(most, solutions(cat, slices.Concat(g.Bodies...)))
		}
	}
	return most
}

// Readers returns how many goals read each predicate, other than in its own clauses.
func Readers(source *annot.Program) map[*annot.Predicate]int {
	readers := map[*annot.Predicate]int{}
	count := func(owner *annot.Predicate, c *annot.Clause) {
		annot.Walk(c.Body, func(g *annot.Goal) bool {
			if g.Pred != owner {
				readers[g.Pred]++
			}
			return true
		})
	}
	for _, owner := range source.Predicates {
		for _, c := range owner.Clauses {
			count(owner, c)
		}
	}
	for _, query := range source.Queries {
		count(nil, query.Clause)
	}
	return readers
}
