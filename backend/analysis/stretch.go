package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A Stretch is what a negation is if it says that a formula holds at no point of a period.
type Stretch struct {
	Period  annot.Period // an end that nothing sets is infinite
	Point   *annot.Term
	Formula []*annot.Goal // about that point, and nothing of the period
	Others  []*annot.Goal // which only say that the times of the period are such
}

// StretchOf returns the one that a negation is, if it is one. times are those of its shared variables that are known to be times.
func StretchOf(cat *ir.Catalog, not *annot.Goal, times ir.Set) (s Stretch, ok bool) {
	body, shared := not.Bodies[0], ir.SetOf(not.Shared...)
	i := slices.IndexFunc(body, func(g *annot.Goal) bool {
		return ir.IsPointwise(g) && g.Period.IsPoint() && g.Period.Start.Kind == annot.Var && !shared[g.Period.Start] && !g.Pred.Unclipped
	})
	if i < 0 {
		return s, false
	}
	whole := annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf"))
	s.Point, s.Period = body[i].Period.Start, whole
	for _, g := range body {
		end, lean, isEnd := boundOn(cat, g, s.Point, times)
		switch {
		case end != nil && shared.All(end, lean) && !isEnd && s.Period.Start == whole.Start:
			s.Period.Start, s.Period.StartLean = end, lean
		case end != nil && shared.All(end, lean) && isEnd && s.Period.End == whole.End:
			s.Period.End, s.Period.EndLean = end, lean
		case g.Op == annot.Domain && shared[g.Args[0]]:
			s.Others = append(s.Others, g)
		default:
			s.Formula = append(s.Formula, g)
		}
	}
	ends := ir.SetOf(s.Period.Terms()...)
	return s, len(ends) > 0 && !ends.Some(ir.VarsOf(s.Formula...)...) && !ir.Contains(s.Formula, func(g *annot.Goal) bool {
		return g.Pred != nil && ir.SetOf(g.Args...)[s.Point]
	})
}

// boundOn returns the end of a period that g sets for a point, if that is all that it does.
func boundOn(cat *ir.Catalog, g *annot.Goal, point *annot.Term, times ir.Set) (end, lean *annot.Term, isEnd bool) {
	switch p := g.Period; {
	case g.Op == annot.Order && p.End == point && p.EndLean.IsInt(0) && !p.Start.Ground():
		return p.Start, p.StartLean, false
	case g.Op == annot.Order && p.Start == point && p.StartLean.IsInt(0) && !p.End.Ground():
		return p.End, p.EndLean, true
	case g.Op != annot.Compare || g.Test == lattice.Less|lattice.Greater || g.Test == lattice.Equal:
		return nil, nil, false
	}
	sum, isSum := cat.Source.Measure().SumOf(annot.NewCompound("-", g.Args...))
	test := g.Test
	if sum.Minus == point {
		sum, test = annot.Sum{Plus: point, Minus: sum.Plus, Constant: -sum.Constant}, test.Flip()
	}
	if isEnd = test&lattice.Less != 0; !isSum || sum.Plus != point || !times[sum.Minus] {
		return nil, nil, false
	}
	inwards := ir.Choose[lattice.Time](test&lattice.Equal != 0, 0, ir.Choose[lattice.Time](isEnd, -1, 1))
	if cat.Scale.IsDense() {
		return cat.Shifted(sum.Minus, -sum.Constant), annot.NewInt(int64(inwards)), isEnd
	}
	return cat.Shifted(sum.Minus, inwards-sum.Constant), annot.NewInt(0), isEnd
}
