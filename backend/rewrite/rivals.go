package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Rivals is for a negation that rules out each value beyond the nearest of some others. It finds that one
// first, so that the goal which gives the values need not try those beyond it:
//
//	a(T), b(S), S > T, not (b(R), R > T, R < S)
//	a(T), (Best is min(R) over (b(R), R > T) ; there is none, Best = inf), b(S), S =< Best, S > T, not (b(R), R > T, R < S)

// Rivals returns an ordered rule with that done. It compares values that the rule might not, as Memoize does.
func Rivals(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	var body []*annot.Goal
	for i, g := range c.Body {
		var limits []*annot.Goal
		if cat.IsTable(g) && slices.ContainsFunc(c.Body[:i], cat.IsTable) && slices.ContainsFunc(c.Body[i:], func(h *annot.Goal) bool { return h.Op == annot.Not }) {
			known := analysis.Grounded(cat, c.Body[:i], ir.Set{}, valued)
			given := analysis.Grounded(cat, c.Body[i:i+1], known, valued)
			for _, not := range c.Body[i+1:] {
				if open := known.Missing(not.Shared...); not.Op == annot.Not && len(open) == 1 && given[open[0]] && limits == nil {
					var search *annot.Goal
					if search, limits = nearestRival(cat, not, open[0], known); search != nil {
						body = append(body, search)
					}
				}
			}
		}
		if limits != nil && ir.IsReadAt(c.Body[i:i+1], limits[0].Args[0]) { // as a constraint it narrows the lookup
			body, limits = append(body, limits...), nil
		}
		body = append(append(body, g), limits...)
	}
	return ir.Choose(len(body) > len(c.Body), ir.WithBody(c, body), c)
}

// nearestRival returns the goal that finds the nearest, and the limit that it sets to v, if a negation only compares v with one of its own variables.
func nearestRival(cat *ir.Catalog, not *annot.Goal, v *annot.Term, known ir.Set) (search *annot.Goal, limits []*annot.Goal) {
	comparisons, rest := partition(slices.DeleteFunc(slices.Clone(not.Bodies[0]), func(g *annot.Goal) bool { return g.Implied }), func(g *annot.Goal) bool { return slices.Contains(ir.VarsOf(g), v) })
	if comparisons = slices.DeleteFunc(comparisons, func(g *annot.Goal) bool { return g.Op == annot.Domain }); len(comparisons) != 1 || comparisons[0].Op != annot.Compare {
		return nil, nil
	}
	rival, mark, test := comparisons[0].Args[0], comparisons[0].Args[1], comparisons[0].Test
	if rival == v {
		rival, mark, test = mark, rival, test.Flip()
	}
	test &^= lattice.Equal
	if mark != v || test != lattice.Less && test != lattice.Greater || known.All(rival) || !analysis.Grounded(cat, rest, known, valued).All(rival) ||
		ir.Contains(rest, func(g *annot.Goal) bool { return g.Pred != nil && (!cat.IsTable(g) || cat.Of(g.Pred).Lazy) }) {
		return nil, nil
	}
	best, value, shared, pos := annot.NewVar("Best"), annot.NewVar("Value"), ir.SetOf(v).Missing(not.Shared...), not.Pos
	nearest := &annot.Goal{Op: annot.Aggregate, Name: ir.Choose(test == lattice.Less, "min", "max"), Args: []*annot.Term{best, value}, Shared: shared, Pos: pos}
	nearest.Bodies = [][]*annot.Goal{append(slices.Clip(rest), &annot.Goal{Op: annot.Is, Args: []*annot.Term{value, rival}, Pos: pos})}
	none := []*annot.Goal{
		{Op: annot.Not, Bodies: [][]*annot.Goal{rest}, Shared: shared, Pos: pos},
		ir.Unification(pos, best, annot.NewAtom(ir.Choose(test == lattice.Less, "inf", "-inf"))),
	}
	return ir.Disjunction(pos, []*annot.Goal{nearest}, none)[0], []*annot.Goal{{Op: annot.Compare, Test: test | lattice.Equal, Args: []*annot.Term{v, best}, Pos: pos}}
}
