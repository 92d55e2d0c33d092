package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Seed starts a recursion from the values that are wanted of an invariant argument: one that it hands on
// unchanged, as X in p(X,Z) :- p(X,Y), e(Y,Z). The answers for one value owe nothing to those for another.
//
//	o(Z) :- start(X), p(X,Z).       p(X,Z) :- e(X,Z).
//	o(Z) :- start(X), p_for_keys(X,Z).   p_for_keys(X,Z) :- p_wanted(X), e(X,Z).   p_wanted(X) :- start(X).

// Seed returns a clause of q with that done for the recursions that it reads.
func (x *Context) Seed(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	return x.narrow(q, c, func(g *annot.Goal, round []*annot.Goal) *annot.Goal {
		if len(placesOf(g, ir.Set{})) == 0 || g.Pred.Shape == lattice.Graded {
			if fed := x.fedBy(g, round, q); fed != g {
				return fed
			}
		}
		return x.byConstants(g, "seed", func(q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate {
			// A question about one pair is cheapest from the end that stays.
			if stay, clauses := invariantPlaces(x.Catalog, q); len(places) == q.Arity && len(stay) == q.Arity-1 && len(stay) > 0 {
				return startedFrom(q, clauses, stay, &annot.Clause{Args: ir.Pick(keys, stay), Pos: q.Pos})
			}
			return nil
		})
	})
}

// invariantPlaces returns the places of the invariant arguments of q, and its clauses.
func invariantPlaces(cat *ir.Catalog, q *annot.Predicate) (places []int, clauses []*annot.Clause) {
	clauses, ok := flatClauses(cat, cat.Of(q))
	if !ok || len(q.Component) != 1 || q.Stepwise {
		return nil, nil
	}
	for place := range q.Arity {
		if !slices.ContainsFunc(clauses, func(c *annot.Clause) bool {
			return slices.ContainsFunc(c.Body, func(g *annot.Goal) bool { return g.Pred == q && !g.Args[place].Equal(c.Args[place]) })
		}) {
			places = append(places, place)
		}
	}
	return places, clauses
}

// startedFrom returns the part of q whose invariant arguments in places are what the clause seed derives.
func startedFrom(q *annot.Predicate, clauses []*annot.Clause, places []int, seed *annot.Clause) *annot.Predicate {
	wanted, answers := ir.Define(q, "wanted", len(places), lattice.Timeless), ir.Alike(q, "for_keys")
	wanted.Clauses, answers.Component = []*annot.Clause{seed}, []*annot.Predicate{answers}
	for _, c := range clauses {
		body := slices.Clone(c.Body)
		for i, g := range body {
			if g.Pred == q {
				body[i] = ir.Edited(g, func(h *annot.Goal) { h.Pred = answers })
			}
		}
		if slices.Equal(body, c.Body) {
			body = slices.Insert(body, 0, &annot.Goal{Op: annot.Call, Pred: wanted, Args: ir.Pick(c.Args, places), Pos: c.Pos})
		}
		answers.Clauses = append(answers.Clauses, ir.WithBody(c, body))
	}
	return answers
}

// fedBy returns g, pointed at the part of its recursion that one of the goals round it asks for.
func (x *Context) fedBy(g *annot.Goal, round []*annot.Goal, q *ir.Predicate) *annot.Goal {
	invariant, clauses := invariantPlaces(x.Catalog, g.Pred)
	if slices.ContainsFunc(ir.Pick(g.Args, invariant), (*annot.Term).Ground) { // a constant is the better start
		return g
	}
	for _, giver := range round {
		if giver.Pred == nil || giver.Pred == g.Pred || ir.IsOwn(q, giver) || !isPlainSource(x.Catalog, giver) || giver.Pred.Unclipped {
			continue
		}
		given := ir.SetOf(giver.Args...)
		places := slices.DeleteFunc(slices.Clone(invariant), func(place int) bool { return !given[g.Args[place]] })
		if len(places) > 0 && x.Of(g.Pred).Table == ir.Unplanned && x.readers()[g.Pred] == 1 {
			seed := &annot.Clause{Args: ir.Pick(g.Args, places), Body: []*annot.Goal{ir.AtAnyTime(giver)}, Pos: giver.Pos}
			if x.Of(g.Pred).Fallible { // which keys are left out may decide whether there is an error, so the order of goals must not
				seed.Body = limitsOn(x.Catalog, annot.VarsOf(seed.Args...).List, slices.DeleteFunc(slices.Clone(round), func(h *annot.Goal) bool {
					return h.Pred == nil || h.Pred == g.Pred || !isPlainSource(x.Catalog, h)
				}), q)
			}
			return x.redirected(g, startedFrom(g.Pred, clauses, places, seed))
		}
	}
	return g
}
