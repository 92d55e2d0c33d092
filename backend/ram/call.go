package ram

import (
	"slices"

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

// firstStop compiles a negation of a formula over a period with one end still open, the node x. It looks
// outwards from the other end until the formula holds, and so costs by that distance, and not by the rest of the line.
func (s *state) firstStop(not *annot.Goal, x int) (ok bool) {
	times := ir.Set{}
	for _, v := range annot.VarsOf(not.Shared...).List {
		times[v] = s.isTime(v)
	}
	stretch, ok := analysis.StretchOf(s.Catalog, ir.Edited(not, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{annot.ReplaceIn(not.Bodies[0], s.resolve)} }), times)
	keys := slices.DeleteFunc(ir.VarsOf(stretch.Formula...), func(v *annot.Term) bool { return !ir.SetOf(not.Shared...)[v] })
	if !ok || !s.isClosed(keys...) || !s.isClosed(stretch.Period.StartLean, stretch.Period.EndLean) || s.isClosed(stretch.Period.Start) == s.isClosed(stretch.Period.End) ||
		slices.ContainsFunc(stretch.Others, func(g *annot.Goal) bool {
			return !s.isClosed(g.Args...) && s.zone.nodes[x].roles&(1<<g.Role|1<<lattice.Point) == 0
		}) ||
		ir.Contains(stretch.Formula, func(g *annot.Goal) bool {
			return g.Pred != nil && (s.Of(g.Pred).Lazy || s.Of(g.Pred).Live || ir.IsOwn(s.owner, g))
		}) {
		return false
	}
	start, end := s.points(stretch.Period)
	open, outwards := end, &Stmt{Op: ForOutwards, Args: []*Expr{s.earliest(start), s.latest(end), tick(1)}}
	if start.node != noNode {
		open, outwards.Args = start, []*Expr{s.latest(end), s.earliest(start), tick(-1)}
	}
	outwards.Args = append(outwards.Args, s.values(keys)...)
	loop := s.gatherIn(rounds{outwards, stretch.Point}, ForFree, 2, stretch.Formula, func(inner *state) *Stmt {
		return inner.solution(AddSpan, nil, annot.Closed(stretch.Point, stretch.Point))
	})
	loop.Registers = s.rowRegisters(nil, lattice.Temporal)
	s.enter(loop)
	s.between(read(loop.Registers[0]), open, open, read(loop.Registers[1]))
	return true
}
