package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// unbeaten rewrites not (p(K,W), W > V) so that V is compared with the greatest W alone.
func (p *planner) unbeaten(not *annot.Goal, outer []*annot.Goal, q *predicate) *annot.Goal {
	read, shared := p.soleSource(not.Bodies[0]), setOf(not.Shared...)
	if read == nil {
		return not
	}
	for i, test := range not.Bodies[0] {
		if test.Op != annot.Compare || test.Test == lattice.Equal || test.Test == lattice.Less|lattice.Greater {
			continue
		}
		rest, wins := slices.Delete(slices.Clone(not.Bodies[0]), i, i+1), test.Test
		rival, mark := test.Args[0], test.Args[1]
		if shared.all(rival) {
			rival, mark, wins = mark, rival, wins.Flip()
		}
		if rival.Kind != annot.Var || shared[rival] || !slices.Contains(read.Args, rival) || mark.Ground() || !shared.all(mark) || setOf(mark).some(varsOf(rest...)...) {
			continue
		}
		best, value := annot.NewVar("Best"), annot.NewVar("Value")
		g := &annot.Goal{
			Op: annot.Aggregate, Name: "min", Args: []*annot.Term{best, value}, Pos: not.Pos,
			Shared: slices.DeleteFunc(varsOf(rest...), func(v *annot.Term) bool { return !shared[v] }),
			Bodies: [][]*annot.Goal{append(rest, &annot.Goal{Op: annot.Is, Args: []*annot.Term{value, rival}, Pos: test.Pos})},
		}
		if g.Names = namesOf(g.Shared); wins&lattice.Greater != 0 {
			g.Name = "max"
		}
		table := p.swept(g, read, outer, q)
		if setOf(read.Args...).all(g.Shared...) {
			table = p.tabled(g, read, slices.Clone(g.Shared), nil, outer, q)
		}
		if table != g {
			beaten := &annot.Goal{Op: annot.Compare, Test: wins, Args: []*annot.Term{best, mark}, Pos: test.Pos}
			return edited(not, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{{table, beaten}} })
		}
	}
	return not
}
