package ram

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// call compiles a goal that only the goal machine can solve, if it gets values and gives values. The loops round it then stay loops.
func (s *state) call(g *annot.Goal, refusal string) {
	known := ir.Set{}
	var inputs, outputs []*annot.Term
	for _, v := range annot.VarsOf(g.Args...).List {
		if x := s.nodeOf(v); s.isUnbound(v) {
			outputs = append(outputs, v)
		} else if x == noNode || s.zone.nodes[x].event {
			known[v], inputs = true, append(inputs, v)
		}
	}
	q := s.Of(g.Pred)
	isPlain := q == nil && len(g.Bodies) == 0 && !g.Optimizes() && analysis.BuiltinIsReady(g, known) ||
		q != nil && !q.Lazy && !q.Calendric && !q.Chooses && q.Growth == ir.Settled && !ir.IsOwn(s.owner, g) && analysis.OutcomeOf(s.Catalog, g, known).Safe
	analysis.Ground(s.Catalog, g, known, analysis.ByCalls)
	// It finds all the solutions, where a search would stop at its first. Outside any loop there is nothing to gain.
	if !isPlain || !known.All(g.Args...) || s.isSearch && len(outputs) > 0 && (q != nil || g.Name == "between") || !s.isLooping || s.owner.Live || len(s.Source.Worlds) > 0 {
		s.refuse("%s", refusal)
		return
	}
	loop := &Stmt{Op: ForSolutions, Site: s.site, Gather: s.calls, Args: s.values(inputs), Width: len(outputs)}
	loop.Label, loop.Registers = s.Solver(g, inputs, outputs), s.rowRegisters(ir.Choose(outputs == nil, []*annot.Term{ir.Tuple()}, outputs), lattice.Timeless)
	s.calls, s.planned.Alone, s.joins = s.calls+1, true, true
	s.noteIndex("on the goal machine", nil, false)
	s.enter(loop)
	for i, v := range outputs {
		s.match(v, read(loop.Registers[i]))
	}
}
