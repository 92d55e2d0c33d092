package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

const bothWays = runtime.Forwards | runtime.Backwards

// flowOf returns the directions in which a recursion may move through time, and
// the columns of other tables that may add to those, if it moves by their values.
func (p *planner) flowOf(group []*predicate) (flow runtime.Flow, steps []runtime.Step) {
	for _, q := range group {
		if len(q.Component) == 0 {
			break
		}
		for _, c := range q.Clauses {
			for _, body := range splitBody(c.Body) {
				own, step := p.clauseFlow(q, withBody(c, body))
				if flow |= own; step != nil {
					steps = append(steps, *step)
				}
			}
		}
	}
	return flow, steps
}

// constantFlow returns the directions in which c moves, as far as its constant distances tell.
func (p *planner) constantFlow(q *predicate, c *annot.Clause) (flow runtime.Flow) {
	var bounds []annot.Bound
	c = p.shortened(q, c)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		switch {
		case !isOwn(q, g), !q.Timed() && !g.Pred.Timed():
		case !q.Timed() || !g.Pred.Timed():
			flow = bothWays
		default:
			if bounds == nil {
				bounds = p.boundsOf(c.Body)
			}
			if p.atMost(bounds, c.Period.End, g.Period.Start) > 0 {
				flow |= runtime.Forwards
			}
			if p.atMost(bounds, g.Period.End, c.Period.Start) > 0 {
				flow |= runtime.Backwards
			}
		}
		return true
	})
	return flow
}

// clauseFlow is constantFlow for a clause that may move by a variable, as in p at T+D.
func (p *planner) clauseFlow(q *predicate, c *annot.Clause) (runtime.Flow, *runtime.Step) {
	flow := p.constantFlow(q, c)
	if flow != bothWays {
		return flow, nil
	}
	for _, g := range c.Body {
		for column, d := range g.Args {
			if g.Pred == nil || d.Kind != annot.Var || !movesOnce(c, d) {
				continue
			}
			with := func(value lattice.Time) runtime.Flow {
				return p.constantFlow(q, c.Replace(substitution(d, p.distance(value))))
			}
			far, zero := p.scale.Limit()/4, annot.NewInt(0)
			step := &runtime.Step{Column: column, Positive: with(far), Negative: with(-far)}
			switch bounds := p.boundsOf(c.Body); {
			case with(0) == bothWays:
			case p.atMost(bounds, zero, d) <= 0:
				return with(0) | step.Positive, nil
			case p.atMost(bounds, d, zero) <= 0:
				return with(0) | step.Negative, nil
			case q.method == bottomUp && !isOwn(q, g) && p.isTableGoal(g) && !p.of(g.Pred).lazy:
				step.Table = p.tableOf(p.of(g.Pred))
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
	if setOf(c.Period.Terms()...)[d] {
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

// A growth says how answers depend on the recursions that move through time, which may have no end.
type growth uint8

const (
	settled growth = iota // not at all
	grows                 // they only gain from what those derive
	wavers                // they may lose too
)

func (p *planner) growthOf(group []*predicate, moves bool) (g growth) {
	if moves {
		g = grows
	}
	for range 2 { // the second time, goals on the group itself count too
		for _, q := range group {
			q.growth = g
		}
		for _, q := range group {
			for _, c := range q.clauses {
				g = max(g, p.growthIn(c))
			}
		}
	}
	if g == grows && slices.ContainsFunc(group, func(q *predicate) bool { return q.Narrow || q.Shape == lattice.Graded }) {
		return wavers
	}
	return g
}

func (p *planner) growthIn(c *annot.Clause) (all growth) {
	var visit func(goals []*annot.Goal, isMonotone bool)
	visit = func(goals []*annot.Goal, isMonotone bool) {
		for _, g := range goals {
			gains := isMonotone && g.Relation != lattice.Equals && (len(g.Bodies) == 0 || g.Op == annot.Or || g.Op == opJoin)
			if g.Pred != nil {
				if all = max(all, p.of(g.Pred).growth); g.Pred.Dynamic || !gains && p.of(g.Pred).growth == grows {
					all = wavers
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
