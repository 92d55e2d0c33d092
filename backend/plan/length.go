package plan

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A comparison makes a time of an unbound variable, and keeps it inside the bounds
// of the line. But D in D = E-S is a length, even if S has a value and E has not.

// lengthsIn returns the results of is/2 and of aggregates, and what equations compute from two times or from another length.
func lengthsIn(goals []*annot.Goal) set {
	times, lengths := periodVariables(goals), set{}
	for changed := true; changed; {
		changed = false
		annot.Walk(goals, func(g *annot.Goal) bool {
			if g.Op == annot.Is || g.Op == annot.Aggregate {
				changed = lengths.add(times.missing(g.Args[0])...) || changed
			}
			if !isEquation(g) {
				return true
			}
			for i, side := range g.Args {
				operands := annot.VarsOf(g.Args[1-i]).List
				if side.Kind == annot.Var && !times[side] && (lengths.some(operands...) || len(operands)-len(times.missing(operands...)) > 1) {
					changed = lengths.add(side) || changed
				}
			}
			return true
		})
	}
	return lengths
}

// withLengthsFree returns goals in which the comparisons of lengths have the role that knows no bounds.
func (p *planner) withLengthsFree(goals []*annot.Goal) []*annot.Goal {
	if p.Source.Line.Bounds == lattice.Always() {
		return goals
	}
	lengths := lengthsIn(goals)
	var visit func(goals []*annot.Goal) []*annot.Goal
	visit = func(goals []*annot.Goal) (freed []*annot.Goal) {
		for _, g := range goals {
			if g = withBodies(g, visit); g.Op == annot.Compare && lengths.some(g.Args...) {
				g = edited(g, func(h *annot.Goal) { h.Role = lattice.Free })
			}
			freed = append(freed, g)
		}
		return freed
	}
	return visit(goals)
}
