package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Linearize is for a closure that recurses twice. That finds each pair once for every point between
// them, and needs all pairs to answer for one key. Its other clauses, the links, can stand for the second goal:
//
//	p(X,Z) :- p(X,Y), p(Y,Z).
//	p(X,Z) :- p(X,Y), p_links(Y,Z).

// Linearize returns the clauses of q, with that done.
func (x *Context) Linearize(q *ir.Predicate, clauses []*annot.Clause) []*annot.Clause {
	if len(q.Component) != 1 || q.Method != ir.BottomUp || q.Shape > lattice.Temporal || q.InCircuit {
		return clauses
	}
	exits := slices.DeleteFunc(slices.Clone(clauses), func(c *annot.Clause) bool {
		return ir.Contains(c.Body, func(g *annot.Goal) bool { return ir.IsOwn(q, g) })
	})
	if len(exits) != len(clauses)-1 {
		return clauses
	}
	chain := clauses[slices.IndexFunc(clauses, func(c *annot.Clause) bool { return !slices.Contains(exits, c) })]
	second := secondLink(chain, q.Predicate)
	if second < 0 {
		return clauses
	}
	key := variant{q.Predicate, "links"}
	if x.made[key] == nil {
		x.made[key] = ir.Define(q.Predicate, "links", q.Arity, q.Shape)
		x.made[key].Clauses = exits
	}
	links, body := x.made[key], slices.Clone(chain.Body)
	if x.Classify(links).Method != ir.BottomUp {
		return clauses
	}
	body[second] = ir.Edited(body[second], func(g *annot.Goal) { g.Pred = links })
	return []*annot.Clause{x.GeneralClause(links, q.Pos), ir.WithBody(chain, body)}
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
	variables := ir.Set{}
	if len(places) != 2 || c.Ordered || q.Timed() && (!c.Period.IsPoint() || c.Period.Start.Kind != annot.Var) {
		return -1
	}
	isNew := func(t *annot.Term) bool { return t.Kind == annot.Var && t != c.Period.Start && variables.Add(t) }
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
