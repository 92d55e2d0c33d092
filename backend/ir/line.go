package ir

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// An offset is a variable plus a constant. The variable of a constant is nil.
type Offset struct {
	Var   *annot.Term
	Ticks lattice.Time
}

func (cat *Catalog) OffsetOf(t *annot.Term) (Offset, bool) {
	sum, ok := cat.Source.Measure().SumOf(t)
	return Offset{sum.Plus, sum.Constant}, ok && sum.Minus == nil
}

// Distance returns the number that is so many ticks.
func (cat *Catalog) Distance(t lattice.Time) *annot.Term {
	if cat.Scale.IsDense() {
		return annot.TimeTerm(lattice.Dense, t)
	}
	return annot.TimeTerm(lattice.Discrete, t)
}

// Shifted returns the expression t plus so many ticks.
func (cat *Catalog) Shifted(t *annot.Term, by lattice.Time) *annot.Term {
	if by == 0 {
		return t
	}
	return annot.NewCompound("+", t, cat.Distance(by))
}

// BoundsOf returns the constraints of goals that have constant distances.
func (cat *Catalog) BoundsOf(goals []*annot.Goal) []annot.Bound {
	return cat.Source.Measure().Bounds(goals...)
}

// AtMost returns the least upper bound that bounds set to a - b, or lattice.Inf.
func (cat *Catalog) AtMost(bounds []annot.Bound, a, b *annot.Term) lattice.Time {
	return cat.Source.Measure().AtMost(bounds, a, b)
}

// NewPeriod returns a period whose ends and leans are new variables.
func (cat *Catalog) NewPeriod() annot.Period {
	period := annot.Closed(annot.NewVar("S"), annot.NewVar("E"))
	if cat.Scale.IsDense() {
		period.StartLean, period.EndLean = annot.NewVar("SLean"), annot.NewVar("ELean")
	}
	return period
}

// GeneralClause returns a clause that says of all arguments what a goal on source does.
func (cat *Catalog) GeneralClause(source *annot.Predicate, pos frontend.Pos) *annot.Clause {
	c := &annot.Clause{Args: NewVars(source.Columns()), Pos: pos}
	g := &annot.Goal{Op: annot.Holds, Pred: source, Args: c.Args, Pos: pos}
	switch source.Shape {
	case lattice.Temporal:
		t := annot.NewVar("T")
		c.Period, c.Body = annot.Closed(t, t), []*annot.Goal{Domain(pos, lattice.Free, t)}
	case lattice.Windows:
		c.Period, g.Relation = cat.NewPeriod(), lattice.Equals
	default:
		g.Op = annot.Call
	}
	g.Period, c.Body = c.Period, append(c.Body, g)
	return c
}
