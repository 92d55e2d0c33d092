package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file compiles to loops the goals that work on all the solutions of others.

// gather returns a loop whose search runs body, and adds for each solution the row that row makes.
func (s *state) gather(op StmtOp, width int, body []*annot.Goal, row func(*state) *Stmt) *Stmt {
	return s.gatherIn(rounds{}, op, width, body, row)
}

// gatherIn is gather for a search that may run in rounds.
func (s *state) gatherIn(r rounds, op StmtOp, width int, body []*annot.Goal, row func(*state) *Stmt) *Stmt {
	loop := &Stmt{Op: op, Site: s.site, Gather: s.gathers, Width: width}
	s.gathers++
	search := s.into(&loop.Search)
	search.isSearch = false
	r.start(search, loop.Gather).run(body, func(inner *state) {
		inner.site = loop.Site
		add := row(inner)
		add.Gather = loop.Gather
		inner.add(add)
	})
	return loop
}

// oneNode labels the events among the open times of terms until at most one is left, and returns it.
func (s *state) oneNode(terms []*annot.Term) int {
	nodes, unbound := s.openNodes(terms...)
	for len(nodes) > 1 {
		i := slices.IndexFunc(nodes, func(x int) bool { return s.zone.nodes[x].event })
		if i < 0 {
			break
		}
		s.label(nodes[i])
		nodes = slices.Delete(nodes, i, i+1)
	}
	if unbound || len(nodes) > 1 || len(nodes) == 1 && !s.zone.nodes[nodes[0]].finite {
		s.refuse("a negation or an aggregate shares more than one open time, or a variable without a value")
	}
	return append(nodes, noNode)[0]
}

// rangeOf returns the bounds of a node as it is now, which other goals may have merged into another.
func (s *state) rangeOf(x int) []*Expr {
	if x == noNode {
		return []*Expr{tick(0), tick(0)}
	}
	return []*Expr{s.zone.nodes[x].lo, s.zone.nodes[x].hi}
}

// gapsGoal returns the goal of a negation, if the gaps of one timeline settle that.
func (s *state) gapsGoal(not *annot.Goal) *annot.Goal {
	only := ir.SoleTimeline(not)
	if only == nil {
		return nil
	}
	only = s.resolved(only)
	if nodes, unbound := s.openNodes(not.Shared...); unbound || len(nodes) == 0 || !s.isClosed(only.Args...) {
		return nil
	}
	return only
}

// emptyOrNot splits a negation over a period that may have no point, and is true if so.
func (s *state) emptyOrNot(not *annot.Goal) [][]*annot.Goal {
	only := s.gapsGoal(not)
	i := slices.IndexFunc(not.Bodies[0], func(g *annot.Goal) bool { return g.Op == annot.Proper })
	if only == nil {
		return s.emptyOrFree(not)
	} else if i < 0 {
		return nil
	}
	proper := not.Bodies[0][i]
	sure := ir.Edited(not, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{slices.Delete(slices.Clone(not.Bodies[0]), i, i+1)} })
	branches := [][]*annot.Goal{{proper, sure}}
	start, end := s.points(only.Period)
	isFinite := func(m point) bool { return m.node != noNode && s.zone.nodes[m.node].finite && m.offset.Op == Tick }
	if !isFinite(start) && only.Period.Start.Infinite() >= 0 && start.offset.Op != Tick ||
		!isFinite(end) && only.Period.End.Infinite() <= 0 && end.offset.Op != Tick || start.lean.Op != Tick || end.lean.Op != Tick {
		return nil
	}
	return append(branches, []*annot.Goal{s.isEmpty(not, only.Period, start, end)})
}

// isEmpty returns the goal that the period of a negation ends before it starts.
func (s *state) isEmpty(not *annot.Goal, p annot.Period, start, end point) *annot.Goal {
	reversed := annot.Closed(p.End, p.Start)
	switch {
	case !s.Scale.IsDense() && reversed.Start.Infinite() != 0: // only a bare inf is the bound of the line
		reversed.End = annot.NewCompound("-", reversed.End, annot.NewInt(1))
	case !s.Scale.IsDense():
		reversed.Start = annot.NewCompound("+", reversed.Start, annot.NewInt(1))
	case start.lean.is(0) && end.lean.is(0):
		reversed.StartLean = annot.NewInt(1)
	}
	return &annot.Goal{Op: annot.Order, Period: reversed, Pos: not.Pos}
}

func (s *state) not(g *annot.Goal) {
	if only := s.gapsGoal(g); only != nil && !slices.ContainsFunc(g.Bodies[0], func(g *annot.Goal) bool { return g.Op == annot.Proper }) {
		s.gaps(only)
		return
	} else if g.Period.Start != nil && s.firstStop(g) {
		return
	}
	x := s.oneNode(g.Shared)
	if body := g.Bodies[0]; x != noNode && s.zone.nodes[x].event && (len(body) == 1 && body[0].Op == annot.Not || slices.ContainsFunc(body, isMemo)) {
		s.label(x) // the search then stops at its first solution
		x = noNode
	}
	if x == noNode {
		unless := &Stmt{Op: Unless}
		search := s.into(&unless.Search)
		search.isSearch = true
		search.run(g.Bodies[0], func(inner *state) { inner.add(&Stmt{Op: Found}) })
		s.enter(unless)
		return
	} else if s.firstStop(g) {
		return
	}
	loop := s.gather(ForUncovered, 2, g.Bodies[0], func(inner *state) *Stmt { return &Stmt{Op: AddSpan, Args: inner.rangeOf(x)} })
	loop.Args, loop.Registers = s.rangeOf(x), s.rowRegisters(nil, lattice.Temporal)
	s.enter(loop)
	s.narrow(x, read(loop.Registers[0]), read(loop.Registers[1]))
}

// gaps says that the period of g lies in a gap of its timeline.
func (s *state) gaps(g *annot.Goal) {
	g = ir.Edited(g, func(h *annot.Goal) { h.Relation = lattice.Covers })
	key := make([]int, len(g.Args))
	for i := range key {
		key[i] = i
	}
	loop := s.search(g, key, s.values(g.Args))
	loop.Op, loop.Registers = ForGaps, s.rowRegisters(nil, lattice.Temporal)
	s.enter(loop)
	s.relateRow(g, loop.Registers)
}

func (s *state) aggregate(g *annot.Goal) {
	if body := g.Bodies[0]; len(body) == 1 && body[0].Op == annot.Memo && body[0].Name != "" {
		s.memo(body[0], g.Args[0])
		return
	} else if g.Measures() {
		s.measure(g)
		return
	}
	x, own := s.oneNode(g.Shared), g.Args[1:]
	inputs := s.rangeOf(x)
	for _, v := range annot.VarsOf(g.Shared...).List {
		if b := s.bindings[v]; b.value != nil {
			inputs = append(inputs, b.value)
		} else if b.offset != nil {
			inputs = append(inputs, s.point(v, annot.NewInt(0)).offset)
		}
	}
	loop := s.gather(ForAggregate, len(own)+2, g.Bodies[0], func(inner *state) *Stmt {
		var values []*Expr
		for _, t := range annot.ReplaceAll(own, inner.resolve) {
			if inner.isUnbound(t) {
				values = append(values, constant(term.Unset))
			} else {
				values = append(values, inner.value(t))
			}
		}
		return &Stmt{Op: AddSpan, Args: append(inner.rangeOf(x), values...)}
	})
	loop.Aggregation, loop.Args, loop.Registers = runtime.AggregationNamed(g.Name), inputs, s.rowRegisters(g.Args[:1], lattice.Temporal)
	if s.enter(loop); x != noNode {
		s.narrow(x, read(loop.Registers[1]), read(loop.Registers[2]))
	}
	s.match(g.Args[0], read(loop.Registers[0]))
}

func (s *state) join(g *annot.Goal) {
	var open []*annot.Term
	for _, v := range annot.VarsOf(g.Shared...).List {
		if !s.isClosed(v) {
			open = append(open, v)
		}
	}
	op, add, shape := ForLongest, AddSpan, g.Pred.Shape
	columns := open
	switch shape {
	case lattice.Windows:
		op, add = ForNarrowest, AddWindows
	case lattice.Graded:
		s.site = s.GradedSite(g.Pred.Grades, g.Pos, false)
		op, add, columns = ForGreatest, Add, append(slices.Clip(open), g.Args[0])
	default:
	}
	row := s.rowRegisters(columns, shape)
	loop := s.gatherIn(s.around(g), op, len(row), g.Bodies[0], func(inner *state) *Stmt {
		var period annot.Period
		if ends := annot.ReplaceAll(g.Args, inner.resolve); g.Grade == nil {
			period = annot.Period{Start: ends[0], StartLean: ends[1], End: ends[2], EndLean: ends[3]}
		}
		return inner.solution(add, inner.values(annot.ReplaceAll(columns, inner.resolve)), period)
	})
	if loop.Registers = row; shape == lattice.Windows {
		loop.Site = runtime.NarrowingSite(loop.Site, g.Relation)
	}
	s.enter(loop)
	for i, v := range open {
		s.match(v, read(row[i]))
	}
	if shape == lattice.Graded {
		s.match(g.Grade, read(row[len(open)]))
	}
	s.relateRow(s.resolved(g), row[len(columns):])
}
