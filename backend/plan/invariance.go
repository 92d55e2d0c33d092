package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// An invariance is the state of the proof that clauses read the same at all times: that
// they use times only by comparing them with each other and with constants.
type invariance struct {
	*planner
	runtime.Invariance
	owner *predicate
	times set
	sum   lattice.Time // of the distances in the clause
	depth int          // the greatest nesting of its goals that look at all times
}

// invarianceOf returns that proof for a recursion that moves through time, or nil.
func (p *planner) invarianceOf(group []*predicate) *runtime.Invariance {
	if flow := group[0].flow; flow == 0 || flow == bothWays {
		return nil
	}
	v := &invariance{planner: p}
	for _, q := range group {
		for _, c := range q.clauses {
			v.owner, v.times, v.sum, v.depth = q, timesIn(c), p.scale.Unit(), 0
			if q.Shape != lattice.Temporal || c.Ordered || v.times.some(c.Args...) || !v.period(c.Period) || !v.goals(c.Body, 0) {
				return nil
			}
			// Each negation may use the distances inside it twice.
			if v.sum > p.scale.Limit()>>(v.depth+3) {
				return nil
			}
			v.Reach = max(v.Reach, v.sum<<v.depth)
		}
	}
	return &v.Invariance
}

func (v *invariance) goals(goals []*annot.Goal, depth int) bool {
	v.depth = max(v.depth, depth)
	return !slices.ContainsFunc(goals, func(g *annot.Goal) bool { return !v.goal(g, depth) })
}

func (v *invariance) goal(g *annot.Goal, depth int) bool {
	switch g.Op {
	case annot.Domain, annot.Lean:
		return true
	case annot.Order, annot.Proper:
		return v.period(g.Period)
	case annot.Compare, annot.Is, annot.Unify:
		return !v.times.some(g.Args...) || v.comparison(g.Args[0], g.Args[1])
	case annot.Holds:
		if g.Pred.Shape != lattice.Temporal || v.times.some(g.Args...) {
			return false
		}
		if table := v.tableOf(v.of(g.Pred)); !isOwn(v.owner, g) && !slices.Contains(v.Inputs, table) {
			v.Inputs = append(v.Inputs, table)
		}
		return v.period(g.Period)
	case annot.Not, annot.Aggregate:
		return !v.times.some(g.Args...) && v.goals(g.Bodies[0], depth+1)
	case annot.Or:
		return !slices.ContainsFunc(g.Bodies, func(body []*annot.Goal) bool { return !v.goals(body, depth) })
	}
	return len(g.Bodies) == 0 && !v.times.some(varsOf(g)...)
}

func (v *invariance) period(p annot.Period) bool {
	for _, end := range [...]*annot.Term{p.Start, p.End} {
		switch o, isOffset := v.offsetOf(end); {
		case end.Infinite() != 0:
		case !isOffset:
			return false
		case o.variable == nil:
			v.Marks = append(v.Marks, o.ticks)
		default:
			v.addDistance(o.ticks)
		}
	}
	return true
}

func (v *invariance) comparison(a, b *annot.Term) bool {
	sum, ok := v.Source.Measure().SumOf(annot.NewCompound("-", a, b))
	constant := sum.Constant
	switch {
	case sum.Plus == nil:
		v.Marks, constant = append(v.Marks, constant), 0
	case sum.Minus == nil:
		v.Marks, constant = append(v.Marks, -constant), 0
	}
	v.addDistance(constant)
	return ok
}

// addDistance counts a unit more, since a comparison may be strict.
func (v *invariance) addDistance(d lattice.Time) {
	v.sum = v.scale.AddHi(v.scale.AddHi(v.sum, max(d, -d)), v.scale.Unit())
}
