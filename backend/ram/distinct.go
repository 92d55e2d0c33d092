package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// This file compiles a disjunction whose solutions are gathered, so that its branches need no copy of what follows.

// distinguishing returns the values that a Distinct finds and its open time, if a row can hold its solutions.
func (s *state) distinguishing(g *annot.Goal) (columns []*annot.Term, node int, ok bool) {
	nodes, _ := s.openNodes(g.Shared...)
	columns = slices.DeleteFunc(annot.VarsOf(g.Shared...).List, func(v *annot.Term) bool { return !s.isUnbound(v) })
	ok = len(nodes) == 0 || len(nodes) == 1 && s.zone.nodes[nodes[0]].finite
	return columns, append(nodes, noNode)[0], ok && !ir.PeriodVariables(g.Bodies[0]).Some(columns...)
}

func (s *state) distinct(g *annot.Goal) {
	columns, x, _ := s.distinguishing(g)
	loop := s.gather(ForLongest, len(columns)+2, g.Bodies[0], func(inner *state) *Stmt {
		values := inner.values(annot.ReplaceAll(columns, inner.resolve))
		return &Stmt{Op: AddSpan, Args: append(inner.rangeOf(x), values...)}
	})
	loop.Registers = s.rowRegisters(columns, lattice.Temporal)
	if s.enter(loop); x != noNode {
		s.narrow(x, read(loop.Registers[len(columns)]), read(loop.Registers[len(columns)+1]))
	}
	for i, v := range columns {
		s.match(v, read(loop.Registers[i]))
	}
}
