package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// In p th [S+7,E+7] :- p th [S,E], the body may end long after the head starts.
// Yet the rule only runs forwards, since short periods derive all that long ones do.

// shortened returns a clause of q with the flow of c, whose periods are as short as they need be.
func (p *planner) shortened(q *predicate, c *annot.Clause) *annot.Clause {
	if !q.Timed() || c.Ordered || c.Period.IsPoint() {
		return c
	}
	short := p.withEndsWritten(c)
	start, isStart := p.offsetOf(short.Period.Start)
	end, isEnd := p.offsetOf(short.Period.End)
	if !isStart || !isEnd || start.variable == nil || end.variable == nil || start.variable == end.variable {
		return c
	}
	ends, width, readers := setOf(start.variable, end.variable), start.ticks-end.ticks, 0
	moves := func(period annot.Period) bool {
		from, isFrom := p.offsetOf(period.Start)
		to, isTo := p.offsetOf(period.End)
		width = max(width, from.ticks-to.ticks)
		return isFrom && isTo && from.variable == start.variable && to.variable == end.variable
	}
	var resists func(g *annot.Goal, negated bool) bool
	resists = func(g *annot.Goal, negated bool) bool {
		switch {
		case !ends.some(varsOf(g)...), g.Op == annot.Domain:
			return false
		case g.Op == annot.Order && q.Shape == lattice.Windows && (g.Period.Start.Infinite() != 0 || g.Period.End.Infinite() != 0):
			return false // it keeps the head on the line
		case g.Op == annot.Proper:
			return !moves(g.Period)
		case g.Op == annot.Not && !negated && q.Shape == lattice.Temporal:
			return slices.ContainsFunc(g.Bodies[0], func(g *annot.Goal) bool { return resists(g, true) })
		case g.Op != annot.Holds || g.Relation == lattice.Equals || ends.some(g.Args...) || !moves(g.Period):
			return true
		}
		isSomewhere := g.Relation == lattice.Meets || g.Pred.Shape == lattice.Windows
		if readers++; q.Shape == lattice.Windows { // the narrowest head comes from one window or point
			return !isSomewhere || readers > 1
		}
		return isSomewhere != negated
	}
	if ends.some(short.Args...) || slices.ContainsFunc(short.Body, func(g *annot.Goal) bool { return resists(g, false) }) {
		return c
	}
	if p.scale.IsDense() { // an end may be open
		width += p.scale.Unit()
	}
	return withBody(short, append(slices.Clip(short.Body), noLater(c.Pos, end.variable, p.shifted(start.variable, width))))
}

// withEndsWritten returns c with the definitions of the ends of its head, as in A = S+7, in their place.
func (p *planner) withEndsWritten(c *annot.Clause) *annot.Clause {
	for _, end := range annot.VarsOf(c.Period.Start, c.Period.End).List {
		i := slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return isEquation(g) && g.Args[0] == end && !g.Args[1].Has(end) })
		if i >= 0 {
			c = withBody(c, slices.Delete(slices.Clone(c.Body), i, i+1)).Replace(substitution(end, c.Body[i].Args[1]))
		}
	}
	return c
}

// isEquation reports whether g says that two numbers are equal.
func isEquation(g *annot.Goal) bool {
	return g.Op == annot.Is || g.Op == annot.Compare && g.Test == lattice.Equal
}
