package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Extremes compares a value with the best of its rivals, where a negation would compare it with each:
//
//	p(K,V), not (p(K,W), W > V)
//	p(K,V), not (p_max(K,Best), Best > V)

// Extremes returns a clause of q with that done.
func (x *Context) Extremes(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	return x.hoist(q, c, func(g *annot.Goal, outer []*annot.Goal) *annot.Goal {
		if g.Op == annot.Not {
			return x.unbeaten(g, outer, q)
		}
		return g
	})
}

func (x *Context) unbeaten(not *annot.Goal, outer []*annot.Goal, q *ir.Predicate) *annot.Goal {
	read, shared := soleSource(x.Catalog, not.Bodies[0]), ir.SetOf(not.Shared...)
	if read == nil {
		return not
	}
	for i, test := range not.Bodies[0] {
		if test.Op != annot.Compare || test.Test == lattice.Equal || test.Test == lattice.Less|lattice.Greater {
			continue
		}
		rest, wins := slices.Delete(slices.Clone(not.Bodies[0]), i, i+1), test.Test
		rival, mark := test.Args[0], test.Args[1]
		if shared.All(rival) {
			rival, mark, wins = mark, rival, wins.Flip()
		}
		if rival.Kind != annot.Var || shared[rival] || !slices.Contains(read.Args, rival) || mark.Ground() || !shared.All(mark) || ir.SetOf(mark).Some(ir.VarsOf(rest...)...) {
			continue
		}
		best, value := annot.NewVar("Best"), annot.NewVar("Value")
		g := &annot.Goal{
			Op: annot.Aggregate, Name: "min", Args: []*annot.Term{best, value}, Pos: not.Pos,
			Shared: slices.DeleteFunc(ir.VarsOf(rest...), func(v *annot.Term) bool { return !shared[v] }),
			Bodies: [][]*annot.Goal{append(rest, &annot.Goal{Op: annot.Is, Args: []*annot.Term{value, rival}, Pos: test.Pos})},
		}
		if g.Names = ir.NamesOf(g.Shared); wins&lattice.Greater != 0 {
			g.Name = "max"
		}
		table := x.swept(g, read, outer, q)
		if ir.SetOf(read.Args...).All(g.Shared...) {
			table = x.tabled(g, read, slices.Clone(g.Shared), nil, outer, q)
		}
		if table != g {
			beaten := &annot.Goal{Op: annot.Compare, Test: wins, Args: []*annot.Term{best, mark}, Pos: test.Pos}
			return ir.Edited(not, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{{table, beaten}} })
		}
	}
	return not
}
