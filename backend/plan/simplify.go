package plan

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// simplify takes out of c the unifications that only give a variable another
// name or a constant, and the constraints that it already has.
func (p *planner) simplify(c *annot.Clause) *annot.Clause {
	c = withBody(c, p.withoutRepeats(c.Body, nil))
	if c.Ordered || contains(c.Body, func(g *annot.Goal) bool { return g.Pred != nil && p.of(g.Pred).impure }) {
		return c
	}
	bindings := map[*annot.Term]*annot.Term{}
	resolve := func(t *annot.Term) *annot.Term {
		for bindings[t] != nil {
			t = bindings[t]
		}
		return t
	}
	body := slices.DeleteFunc(slices.Clone(c.Body), func(g *annot.Goal) bool {
		if g.Op != annot.Unify {
			return false
		}
		a, b := resolve(g.Args[0]), resolve(g.Args[1])
		if b.Kind == annot.Var {
			a, b = b, a
		}
		// As a time, inf would stand for the bound of the line.
		if a != b && a.Kind == annot.Var && b.Kind != annot.Compound && b.Infinite() == 0 {
			bindings[a] = b
		}
		return resolve(a) == b
	})
	if len(body) == len(c.Body) {
		return c
	}
	return withBody(c, body).Replace(resolve)
}

// withoutRepeats drops the constraints that are among those of the enclosing goals.
func (p *planner) withoutRepeats(goals, outer []*annot.Goal) (kept []*annot.Goal) {
	outer = slices.Clip(outer)
	for _, g := range goals {
		if !isConstraint(g) {
			kept = append(kept, g)
		} else if !slices.ContainsFunc(outer[max(0, len(outer)-64):], func(h *annot.Goal) bool { return sameConstraint(g, h) }) {
			kept, outer = append(kept, g), append(outer, g)
		}
	}
	for i, g := range kept {
		if g.Op != annot.If && g.Op != annot.Findall && g.Op != opDistinct {
			kept[i] = withBodies(g, func(body []*annot.Goal) []*annot.Goal {
				// A constraint that comes later may not have been posted in a clause that keeps its order.
				return p.withoutRepeats(body, slices.DeleteFunc(slices.Clone(outer), func(h *annot.Goal) bool { return slices.Contains(kept[i:], h) }))
			})
		}
	}
	return kept
}

func sameConstraint(g, h *annot.Goal) bool {
	return g.Op == h.Op && g.Role == h.Role && g.Period.Equal(h.Period) && slices.EqualFunc(g.Args, h.Args, (*annot.Term).Equal)
}

// A clause is split into at most so many, which have about so many goals in all.
const (
	maxBranches   = 64
	maxSplitGoals = 1000
)

// branches splits c at its disjunctions of goals on predicates, so that each branch can have its own order.
func (p *planner) branches(c *annot.Clause) (all []*annot.Clause) {
	if c.Ordered {
		return []*annot.Clause{c}
	}
	bodies := splitBody(c.Body)
	if len(bodies) == 1 && slices.Equal(bodies[0], c.Body) {
		return []*annot.Clause{c}
	}
	for _, body := range bodies {
		all = append(all, p.simplify(withBody(c, body)))
	}
	return all
}

func splitBody(goals []*annot.Goal) [][]*annot.Goal {
	bodies, most := [][]*annot.Goal{nil}, min(maxBranches, maxSplitGoals/(size(goals)+1))
	for _, g := range goals {
		var choices [][]*annot.Goal
		if g.Op == annot.Or && contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil }) {
			for _, branch := range g.Bodies {
				choices = append(choices, splitBody(branch)...)
			}
		}
		if len(choices) == 0 || len(bodies) > 1 && len(bodies)*len(choices) > most {
			for i := range bodies {
				bodies[i] = append(bodies[i], g)
			}
			continue
		}
		var longer [][]*annot.Goal
		for _, body := range bodies {
			for _, choice := range choices {
				longer = append(longer, slices.Concat(body, choice))
			}
		}
		bodies = longer
	}
	return bodies
}

// project replaces each goal of a join that has arguments which nothing uses by
// one on a table without them. Rows that differ only there then count as one.
func (p *planner) project(c *annot.Clause, q *predicate) *annot.Clause {
	counts, tables := map[*annot.Term]int{}, 0
	count := func(terms ...*annot.Term) { tuple(terms...).Vars(func(v *annot.Term) { counts[v]++ }) }
	count(headTerms(c)...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		count(slices.Concat(g.Args, g.Shared, g.Period.Terms())...)
		if g.Pred != nil {
			tables++
		}
		return true
	})
	if c.Ordered || tables < 2 && !contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Not }) {
		return c
	}
	var visit func(goals []*annot.Goal) []*annot.Goal
	visit = func(goals []*annot.Goal) []*annot.Goal {
		goals = slices.Clone(goals)
		for i, g := range goals {
			if goals[i] = withBodies(g, visit); p.isTableGoal(g) && !isOwn(q, g) && !p.of(g.Pred).live && (g.Pred.Shape == lattice.Timeless || isPointwise(g)) {
				goals[i] = p.projection(g, func(arg *annot.Term) bool { return counts[arg] != 1 })
			}
		}
		return goals
	}
	return withBody(c, visit(c.Body))
}

func (p *planner) projection(g *annot.Goal, isUsed func(arg *annot.Term) bool) *annot.Goal {
	var places []int
	for i, arg := range g.Args {
		if isUsed(arg) {
			places = append(places, i)
		}
	}
	if len(places) == len(g.Args) {
		return g
	}
	key := fmt.Sprintf("project %p %v", g.Pred, places)
	if p.made[key] == nil {
		c := p.generalClause(g.Pred, g.Pred.Pos)
		c.Args, p.made[key] = pick(c.Args, places), define(g.Pred, "some", len(places), g.Pred.Shape)
		p.forceTable(p.made[key], c)
	}
	return edited(g, func(h *annot.Goal) { h.Pred, h.Args = p.made[key], pick(g.Args, places) })
}

func pick(terms []*annot.Term, places []int) []*annot.Term {
	picked := make([]*annot.Term, len(places))
	for i, place := range places {
		picked[i] = terms[place]
	}
	return picked
}
