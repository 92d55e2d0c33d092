package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// This file compiles the negation of a formula over a period that is still open, as from_to has.

// A stretch is such a negation that loops can search.
type stretch struct {
	analysis.Stretch
	keys       []*annot.Term // on which the formula depends
	start, end point
}

func (s *state) stretchOf(not *annot.Goal) (t stretch, ok bool) {
	times := ir.Set{}
	for _, v := range annot.VarsOf(not.Shared...).List {
		times[v] = s.isTime(v)
	}
	t.Stretch, ok = analysis.StretchOf(s.Catalog, ir.Edited(not, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{annot.ReplaceIn(not.Bodies[0], s.resolve)} }), times)
	t.keys = slices.DeleteFunc(ir.VarsOf(t.Formula...), func(v *annot.Term) bool { return !ir.SetOf(not.Shared...)[v] })
	nodes, unbound := s.openNodes(not.Shared...)
	if !ok || unbound || !s.haveOwnNodes(t.Period) || slices.ContainsFunc(nodes, func(x int) bool { return !s.zone.nodes[x].finite }) ||
		!s.isClosed(t.keys...) || !s.isClosed(t.Period.StartLean, t.Period.EndLean) ||
		slices.ContainsFunc(t.Others, func(g *annot.Goal) bool {
			x := s.nodeOf(g.Args[0])
			return x != noNode && s.zone.nodes[x].roles&(1<<g.Role|1<<lattice.Point) == 0
		}) ||
		ir.Contains(t.Formula, func(g *annot.Goal) bool {
			return g.Pred != nil && (s.Of(g.Pred).Lazy || s.Of(g.Pred).Live || ir.IsOwn(s.owner, g))
		}) {
		return t, false
	}
	t.start, t.end = s.points(t.Period)
	return t, true
}

// haveOwnNodes reports whether p has an open end, and each has one open time, which the other has not.
func (s *state) haveOwnNodes(p annot.Period) bool {
	starts, _ := s.openNodes(p.Start)
	ends, _ := s.openNodes(p.End)
	return len(starts) <= 1 && len(ends) <= 1 && !slices.Equal(starts, ends)
}

// emptyOrFree splits a stretch with two open ends in the same way as emptyOrNot. The negation that is left has its period.
func (s *state) emptyOrFree(not *annot.Goal) [][]*annot.Goal {
	nodes, _ := s.openNodes(not.Shared...)
	if len(nodes) != 2 || not.Period.Start != nil || s.areEvents(nodes[:1]) || s.areEvents(nodes[1:]) {
		return nil
	}
	t, ok := s.into(new([]*Stmt)).stretchOf(not)
	if !ok || t.start.node == noNode || t.end.node == noNode || t.start.lean.Op != Tick || t.end.lean.Op != Tick {
		return nil
	}
	sure := ir.Edited(not, func(h *annot.Goal) { h.Period = t.Period })
	return [][]*annot.Goal{{{Op: annot.Proper, Period: t.Period, Pos: not.Pos}, sure}, {s.isEmpty(not, t.Period, t.start, t.end)}}
}

// firstStop compiles a stretch. It looks outwards from one end until the formula holds, and so costs by
// that distance, and not by the rest of the line. If both ends are open, it does so from each gap that the start may lie in.
func (s *state) firstStop(not *annot.Goal) (ok bool) {
	t, ok := s.stretchOf(not)
	if !ok {
		return false
	}
	found := func(inner *state) *Stmt { return inner.solution(AddSpan, nil, annot.Closed(t.Point, t.Point)) }
	within := func(loop *Stmt, m point) {
		loop.Registers = s.rowRegisters(nil, lattice.Temporal)
		s.enter(loop)
		s.between(read(loop.Registers[0]), m, m, read(loop.Registers[1]))
	}
	open, args := t.end, []*Expr{s.earliest(t.start), s.latest(t.end), tick(1)}
	if t.end.node == noNode {
		open, args = t.start, []*Expr{s.latest(t.end), s.earliest(t.start), tick(-1)}
	} else if t.start.node != noNode {
		span := []*Expr{s.let("first", s.earliest(t.start)), s.let("last", s.latest(t.start))}
		gaps := s.gatherIn(rounds{point: t.Point, span: span}, ForUncovered, 2, t.Formula, found)
		gaps.Args = span
		within(gaps, t.start)
		args[0] = read(gaps.Registers[1])
	}
	within(s.gatherIn(rounds{loop: &Stmt{Op: ForOutwards, Args: append(args, s.values(t.keys)...)}, point: t.Point}, ForFree, 2, t.Formula, found), open)
	return true
}
