package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// An invariance is the state of the proof that clauses read the same at all times: that
// they use times only by comparing them with each other and with constants.
type invariance struct {
	*ir.Catalog
	runtime.Invariance
	inputs []*ir.Predicate
	owner  *ir.Predicate
	times  ir.Set
	sum    lattice.Time // of the distances in the clause
	depth  int          // the greatest nesting of its goals that look at all times
}

// Invariance returns that proof for a recursion that moves through time, or nil, and the other timelines that it reads.
func Invariance(cat *ir.Catalog, group []*ir.Predicate) (proof *runtime.Invariance, inputs []*ir.Predicate) {
	if flow := group[0].Flow; flow == 0 || flow == ir.BothWays {
		return nil, nil
	}
	v := &invariance{Catalog: cat}
	for _, q := range group {
		for _, c := range q.Rules {
			v.owner, v.times, v.sum, v.depth = q, TimesIn(c), cat.Scale.Unit(), 0
			if q.Shape != lattice.Temporal || c.Ordered || v.times.Some(c.Args...) || !v.period(c.Period) || !v.goals(c.Body, 0) {
				return nil, nil
			}
			// Each negation may use the distances inside it twice.
			if v.sum > cat.Scale.Limit()>>(v.depth+3) {
				return nil, nil
			}
			v.Reach = max(v.Reach, v.sum<<v.depth)
		}
	}
	return &v.Invariance, v.inputs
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
		return !v.times.Some(g.Args...) || v.comparison(g.Args[0], g.Args[1])
	case annot.Holds:
		if g.Pred.Shape != lattice.Temporal || g.Pred.Calendar != lattice.NoPart || v.times.Some(g.Args...) {
			return false
		}
		if table := v.Of(g.Pred); !ir.IsOwn(v.owner, g) && !slices.Contains(v.inputs, table) {
			v.inputs = append(v.inputs, table)
		}
		return v.period(g.Period)
	case annot.Not, annot.Aggregate:
		return !v.times.Some(g.Args...) && v.goals(g.Bodies[0], depth+1)
	case annot.Or:
		return !slices.ContainsFunc(g.Bodies, func(body []*annot.Goal) bool { return !v.goals(body, depth) })
	}
	return len(g.Bodies) == 0 && !v.times.Some(ir.VarsOf(g)...)
}

func (v *invariance) period(p annot.Period) bool {
	for _, end := range [...]*annot.Term{p.Start, p.End} {
		switch o, isOffset := v.OffsetOf(end); {
		case end.Infinite() != 0:
		case !isOffset:
			return false
		case o.Var == nil:
			v.Marks = append(v.Marks, o.Ticks)
		default:
			v.addDistance(o.Ticks)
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
	v.sum = v.Scale.AddHi(v.Scale.AddHi(v.sum, max(d, -d)), v.Scale.Unit())
}
