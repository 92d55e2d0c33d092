package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Which way a recursion moves through time, and what follows for those who read it.

// Flow returns the directions in which a recursion may move through time, and
// the columns of other tables that may add to those, if it moves by their values.
func Flow(cat *ir.Catalog, group []*ir.Predicate) (flow runtime.Flow, steps []ir.Step) {
	for _, q := range group {
		if len(q.Component) == 0 {
			break
		}
		for _, c := range q.Clauses {
			for _, body := range ir.SplitBody(c.Body) {
				own, step := clauseFlow(cat, q, ir.WithBody(c, body))
				if flow |= own; step != nil {
					steps = append(steps, *step)
				}
			}
		}
	}
	return flow, steps
}

// constantFlow returns the directions in which c moves, as far as its constant distances tell.
func constantFlow(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) (flow runtime.Flow) {
	var bounds []annot.Bound
	c = shortened(cat, q, c)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		switch {
		case !ir.IsOwn(q, g), !q.Timed() && !g.Pred.Timed():
		case !q.Timed() || !g.Pred.Timed():
			flow = ir.BothWays
		default:
			if bounds == nil {
				bounds = cat.BoundsOf(c.Body)
			}
			if cat.AtMost(bounds, c.Period.End, g.Period.Start) > 0 {
				flow |= runtime.Forwards
			}
			if cat.AtMost(bounds, g.Period.End, c.Period.Start) > 0 {
				flow |= runtime.Backwards
			}
		}
		return true
	})
	return flow
}

// clauseFlow is constantFlow for a clause that may move by a variable, as in p at T+D.
func clauseFlow(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) (runtime.Flow, *ir.Step) {
	flow := constantFlow(cat, q, c)
	if flow != ir.BothWays {
		return flow, nil
	}
	for _, g := range c.Body {
		for column, d := range g.Args {
			if g.Pred == nil || d.Kind != annot.Var || !movesOnce(c, d) {
				continue
			}
			with := func(value lattice.Time) runtime.Flow {
				return constantFlow(cat, q, c.Replace(ir.Substitution(d, cat.Distance(value))))
			}
			far, zero := cat.Scale.Limit()/4, annot.NewInt(0)
			step := &ir.Step{Source: cat.Of(g.Pred), Step: runtime.Step{Column: column, Positive: with(far), Negative: with(-far)}}
			switch bounds := cat.BoundsOf(c.Body); {
			case with(0) == ir.BothWays:
			case cat.AtMost(bounds, zero, d) <= 0:
				return with(0) | step.Positive, nil
			case cat.AtMost(bounds, d, zero) <= 0:
				return with(0) | step.Negative, nil
			case q.Method == ir.BottomUp && !ir.IsOwn(q, g) && cat.IsTable(g) && !cat.Of(g.Pred).Lazy:
				return with(0), step
			}
		}
	}
	return flow, nil
}

// movesOnce reports whether the distance d ties two times together in just one
// place of c. The flow then changes with it in one direction.
func movesOnce(c *annot.Clause, d *annot.Term) bool {
	places := 0
	if ir.SetOf(c.Period.Terms()...)[d] {
		places++
	}
	for _, g := range c.Body {
		terms := g.Period.Terms()
		if g.Op == annot.Compare || g.Op == annot.Is {
			terms = g.Args
		}
		isImplied := g.Op == annot.Proper && g.Period.IsPoint() || g.Op == annot.Proper && g.Period.Equal(c.Period)
		if variables := annot.VarsOf(terms...).List; slices.Contains(variables, d) && len(variables) > 1 && !isImplied {
			places++
		}
	}
	return places == 1
}

func GrowthOf(cat *ir.Catalog, group []*ir.Predicate, moves bool) (g ir.Growth) {
	if moves {
		g = ir.Grows
	}
	for range 2 { // the second time, goals on the group itself count too
		for _, q := range group {
			q.Growth = g
		}
		for _, q := range group {
			for _, c := range q.Rules {
				g = max(g, GrowthIn(cat, c))
			}
		}
	}
	if g == ir.Grows && slices.ContainsFunc(group, func(q *ir.Predicate) bool { return q.Narrow || q.Shape == lattice.Graded }) {
		return ir.Wavers
	}
	return g
}

func GrowthIn(cat *ir.Catalog, c *annot.Clause) (all ir.Growth) {
	var visit func(goals []*annot.Goal, isMonotone bool)
	visit = func(goals []*annot.Goal, isMonotone bool) {
		for _, g := range goals {
			gains := isMonotone && g.Relation != lattice.Equals && (len(g.Bodies) == 0 || g.Op == annot.Or || g.Op == annot.Join)
			if g.Pred != nil {
				if all = max(all, cat.Of(g.Pred).Growth); g.Pred.Dynamic || !gains && cat.Of(g.Pred).Growth == ir.Grows {
					all = ir.Wavers
				}
			}
			for _, body := range g.Bodies {
				visit(body, gains)
			}
		}
	}
	visit(c.Body, !c.Ordered)
	return all
}
