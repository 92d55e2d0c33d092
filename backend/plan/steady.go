package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// An argument that a recursion hands on unchanged, as X in p(X,Z) :- p(X,Y), e(Y,Z),
// is steady. The answers for one value of it owe nothing to those for another, so it
// is enough to start the recursion from the values that are wanted.

// steadyPlaces returns the places of the steady arguments of q, and its clauses.
func (p *planner) steadyPlaces(q *annot.Predicate) (places []int, clauses []*annot.Clause) {
	clauses, ok := p.flatClauses(p.of(q))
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

// startedFrom returns the part of q whose steady arguments in places are what the clause seed derives.
func (p *planner) startedFrom(q *annot.Predicate, clauses []*annot.Clause, places []int, seed *annot.Clause) *annot.Predicate {
	wanted, answers := define(q, "wanted", len(places), lattice.Timeless), define(q, "for_keys", q.Arity, q.Shape)
	wanted.Clauses, answers.Component = []*annot.Clause{seed}, []*annot.Predicate{answers}
	for _, c := range clauses {
		body := slices.Clone(c.Body)
		for i, g := range body {
			if g.Pred == q {
				body[i] = edited(g, func(h *annot.Goal) { h.Pred = answers })
			}
		}
		if slices.Equal(body, c.Body) {
			body = slices.Insert(body, 0, &annot.Goal{Op: annot.Call, Pred: wanted, Args: pick(c.Args, places), Pos: c.Pos})
		}
		answers.Clauses = append(answers.Clauses, withBody(c, body))
	}
	if p.of(answers).method != bottomUp {
		return q
	}
	return answers
}

// fedBy returns g, pointed at the part of its recursion that one of the goals round it asks for.
func (p *planner) fedBy(g *annot.Goal, round []*annot.Goal, q *predicate) *annot.Goal {
	steady, clauses := p.steadyPlaces(g.Pred)
	if slices.ContainsFunc(pick(g.Args, steady), (*annot.Term).Ground) { // a constant is the better start
		return g
	}
	for _, giver := range round {
		if giver.Pred == nil || giver.Pred == g.Pred || isOwn(q, giver) || !p.isPlainSource(giver) || giver.Pred.Unclipped {
			continue
		}
		given := setOf(giver.Args...)
		places := slices.DeleteFunc(slices.Clone(steady), func(place int) bool { return !given[g.Args[place]] })
		if len(places) > 0 && p.of(g.Pred).table == unplanned && p.isReadOnce(g.Pred) {
			seed := &annot.Clause{Args: pick(g.Args, places), Body: []*annot.Goal{atAnyTime(giver)}, Pos: giver.Pos}
			return edited(g, func(h *annot.Goal) { h.Pred = p.startedFrom(g.Pred, clauses, places, seed) })
		}
	}
	return g
}

// isReadOnce reports whether just one goal outside its recursion reads q. No other part of it is then derived.
func (p *planner) isReadOnce(q *annot.Predicate) bool {
	if p.readers == nil {
		p.readers = map[*annot.Predicate]int{}
		count := func(owner *annot.Predicate, c *annot.Clause) {
			annot.Walk(c.Body, func(g *annot.Goal) bool {
				if g.Pred != owner {
					p.readers[g.Pred]++
				}
				return true
			})
		}
		for _, owner := range p.Source.Predicates {
			for _, c := range owner.Clauses {
				count(owner, c)
			}
		}
		for _, query := range p.Source.Queries {
			count(nil, query.Clause)
		}
	}
	return p.readers[q] == 1
}
