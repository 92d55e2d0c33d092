package plan

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// An offset is a variable plus a constant. The variable of a constant is nil.
type offset struct {
	variable *annot.Term
	ticks    lattice.Time
}

func (p *planner) offsetOf(t *annot.Term) (offset, bool) {
	sum, ok := p.Source.Measure().SumOf(t)
	return offset{sum.Plus, sum.Constant}, ok && sum.Minus == nil
}

// shifted returns the expression t plus so many ticks.
func (p *planner) shifted(t *annot.Term, by lattice.Time) *annot.Term {
	if by == 0 {
		return t
	}
	return annot.NewCompound("+", t, p.distance(by))
}

// boundsOf returns the constraints of goals that have constant distances.
func (p *planner) boundsOf(goals []*annot.Goal) []annot.Bound {
	return p.Source.Measure().Bounds(goals...)
}

// atMost returns the least upper bound that bounds set to a - b, or lattice.Inf.
func (p *planner) atMost(bounds []annot.Bound, a, b *annot.Term) lattice.Time {
	return p.Source.Measure().AtMost(bounds, a, b)
}
