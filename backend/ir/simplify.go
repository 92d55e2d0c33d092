package ir

import (
	"slices"

	"github.com/taclp/taclpc/annot"
)

// Simplify takes out of c the unifications that only give a variable another
// name or a constant, and the constraints that it already has.
func (cat *Catalog) Simplify(c *annot.Clause) *annot.Clause {
	c = WithBody(c, withoutRepeats(c.Body, nil))
	if c.Ordered || Contains(c.Body, func(g *annot.Goal) bool { return g.Pred != nil && cat.Of(g.Pred).Impure }) {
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
	return WithBody(c, body).Replace(resolve)
}

// withoutRepeats drops the constraints that are among those of the enclosing goals.
func withoutRepeats(goals, outer []*annot.Goal) (kept []*annot.Goal) {
	outer = slices.Clip(outer)
	for _, g := range goals {
		if !IsConstraint(g) {
			// It counts only on those before it: a later one may not have been posted in a clause that keeps its order.
			if g.Op != annot.If && g.Op != annot.Findall && g.Op != annot.Distinct {
				g = WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return withoutRepeats(body, outer[max(0, len(outer)-64):]) })
			}
			kept = append(kept, g)
		} else if !slices.ContainsFunc(outer[max(0, len(outer)-64):], func(h *annot.Goal) bool { return sameConstraint(g, h) }) {
			kept, outer = append(kept, g), append(outer, g)
		}
	}
	return kept
}

func sameConstraint(g, h *annot.Goal) bool {
	return g.Op == h.Op && g.Role == h.Role && g.Period.Equal(h.Period) && slices.EqualFunc(g.Args, h.Args, (*annot.Term).Equal)
}

// Branches splits c at its disjunctions of goals on predicates, so that each branch can have its own order.
func (cat *Catalog) Branches(c *annot.Clause) (all []*annot.Clause) {
	if c.Ordered {
		return []*annot.Clause{c}
	}
	bodies := SplitBody(c.Body)
	if len(bodies) == 1 && slices.Equal(bodies[0], c.Body) {
		return []*annot.Clause{c}
	}
	for _, body := range bodies {
		all = append(all, cat.Simplify(WithBody(c, body)))
	}
	return all
}
