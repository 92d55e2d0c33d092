package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// In p th [S+7,E+7] :- p th [S,E], the body may end long after the head starts.
// Yet the rule only runs forwards, since short periods derive all that long ones do.

// shortened returns a clause of q with the flow of c, whose periods are as short as they need be.
func shortened(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if !q.Timed() || c.Ordered || c.Period.IsPoint() {
		return c
	}
	short := withEndsWritten(c)
	start, isStart := cat.OffsetOf(short.Period.Start)
	end, isEnd := cat.OffsetOf(short.Period.End)
	if !isStart || !isEnd || start.Var == nil || end.Var == nil || start.Var == end.Var {
		return c
	}
	ends, width, readers := ir.SetOf(start.Var, end.Var), start.Ticks-end.Ticks, 0
	moves := func(period annot.Period) bool {
		from, isFrom := cat.OffsetOf(period.Start)
		to, isTo := cat.OffsetOf(period.End)
		width = max(width, from.Ticks-to.Ticks)
		return isFrom && isTo && from.Var == start.Var && to.Var == end.Var
	}
	var resists func(g *annot.Goal, negated bool) bool
	resists = func(g *annot.Goal, negated bool) bool {
		switch {
		case !ends.Some(ir.VarsOf(g)...), g.Op == annot.Domain:
			return false
		case g.Op == annot.Order && q.Shape == lattice.Windows && (g.Period.Start.Infinite() != 0 || g.Period.End.Infinite() != 0):
			return false // it keeps the head on the line
		case g.Op == annot.Proper:
			return !moves(g.Period)
		case g.Op == annot.Not && !negated && q.Shape == lattice.Temporal:
			return slices.ContainsFunc(g.Bodies[0], func(g *annot.Goal) bool { return resists(g, true) })
		case g.Op != annot.Holds || g.Relation == lattice.Equals || ends.Some(g.Args...) || !moves(g.Period):
			return true
		}
		isSomewhere := g.Relation == lattice.Meets || g.Pred.Shape == lattice.Windows
		if readers++; q.Shape == lattice.Windows { // the narrowest head comes from one window or point
			return !isSomewhere || readers > 1
		}
		return isSomewhere != negated
	}
	if ends.Some(short.Args...) || slices.ContainsFunc(short.Body, func(g *annot.Goal) bool { return resists(g, false) }) {
		return c
	}
	if cat.Scale.IsDense() { // an end may be open
		width += cat.Scale.Unit()
	}
	return ir.WithBody(short, append(slices.Clip(short.Body), ir.NoLater(c.Pos, end.Var, cat.Shifted(start.Var, width))))
}

// withEndsWritten returns c with the definitions of the ends of its head, as in A = S+7, in their place.
func withEndsWritten(c *annot.Clause) *annot.Clause {
	for _, end := range annot.VarsOf(c.Period.Start, c.Period.End).List {
		i := slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return ir.IsEquation(g) && g.Args[0] == end && !g.Args[1].Has(end) })
		if i >= 0 {
			c = ir.WithBody(c, slices.Delete(slices.Clone(c.Body), i, i+1)).Replace(ir.Substitution(end, c.Body[i].Args[1]))
		}
	}
	return c
}
