package plan

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A closure written p(X,Z) :- p(X,Y), p(Y,Z) finds each pair once for every point
// between them, and needs all pairs to answer for one key. It means the same with
// its other clauses, the links, in the place of the second goal.

// tableClauses returns the clauses from which a table of q is derived.
func (p *planner) tableClauses(q *predicate) []*annot.Clause {
	clauses := p.sourceClauses(q)
	if len(q.Component) != 1 || q.method != bottomUp || q.Shape > lattice.Temporal || q.Stepwise {
		return clauses
	}
	exits := slices.DeleteFunc(slices.Clone(clauses), func(c *annot.Clause) bool {
		return contains(c.Body, func(g *annot.Goal) bool { return isOwn(q, g) })
	})
	if len(exits) != len(clauses)-1 {
		return clauses
	}
	chain := clauses[slices.IndexFunc(clauses, func(c *annot.Clause) bool { return !slices.Contains(exits, c) })]
	second := secondLink(chain, q.Predicate)
	if second < 0 {
		return clauses
	}
	key := fmt.Sprintf("links %p", q.Predicate)
	if p.made[key] == nil {
		p.made[key] = define(q.Predicate, "links", q.Arity, q.Shape)
		p.made[key].Clauses = exits
	}
	links, body := p.made[key], slices.Clone(chain.Body)
	if p.of(links).method != bottomUp {
		return clauses
	}
	body[second] = edited(body[second], func(g *annot.Goal) { g.Pred = links })
	return []*annot.Clause{p.generalClause(links, q.Pos), withBody(chain, body)}
}

// secondLink returns the place of the second goal in a clause that says no more than q(X,Z) :- q(X,Y), q(Y,Z)
// at one point, or else -1. Any other arguments are the same throughout.
func secondLink(c *annot.Clause, q *annot.Predicate) int {
	var places []int
	for i, g := range c.Body {
		switch {
		case g.Pred == q && g.Period.Equal(c.Period):
			places = append(places, i)
		case g.Op == annot.Domain && g.Args[0] == c.Period.Start, g.Op == annot.Proper && g.Period.Equal(c.Period):
		default:
			return -1
		}
	}
	variables := set{}
	if len(places) != 2 || c.Ordered || q.Timed() && (!c.Period.IsPoint() || c.Period.Start.Kind != annot.Var) {
		return -1
	}
	isNew := func(t *annot.Term) bool { return t.Kind == annot.Var && t != c.Period.Start && variables.add(t) }
	// Each goal differs from the head in one place, and has the same new variable there.
	var between [2]*annot.Term
	for i, arg := range c.Args {
		first, second := c.Body[places[0]].Args[i], c.Body[places[1]].Args[i]
		switch {
		case !isNew(arg):
			return -1
		case first != arg && second == arg && between[0] == nil:
			between[0] = first
		case first == arg && second != arg && between[1] == nil:
			between[1] = second
		case first != arg || second != arg:
			return -1
		}
	}
	if between[0] == nil || between[0] != between[1] || !isNew(between[0]) {
		return -1
	}
	return places[1]
}
