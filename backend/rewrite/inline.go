package rewrite

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Inline puts the clauses of a small predicate that runs on demand in the place of a call:
//
//	big(X) :- X > 10.   p(X) :- q(X), big(X).
//	p(X) :- q(X), X > 10.

// Inline returns c with that done to the calls whose order does not show.
func Inline(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	return ir.WithBody(c, expand(cat, c.Body, c.Ordered, func(g *annot.Goal, ordered bool) []*annot.Goal {
		q := cat.Of(g.Pred)
		if ordered || !q.Unfolds || cat.Guarded[g.Pred] {
			return []*annot.Goal{g}
		}
		var branches [][]*annot.Goal
		for _, c := range q.Rules {
			branches = append(branches, enter(q, c, g.Args))
		}
		return ir.Disjunction(g.Pos, branches...)
	}))
}

// Heads returns a clause of q, which runs on demand, with the arguments of a call for its head.
func Heads(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if !q.Timed() {
		return c
	}
	args := ir.NewVars(q.Arity + ir.Choose(q.Shape == lattice.Windows, runtime.WindowColumns, 1))
	return &annot.Clause{Args: args, Body: enter(q, c, args), Pos: c.Pos, Ordered: c.Ordered}
}

// enter returns the goals that solve a call of q by its clause c. After its
// arguments a call has a point, the four terms of a window, or a grade.
func enter(q *ir.Predicate, c *annot.Clause, args []*annot.Term) (goals []*annot.Goal) {
	bindings := map[*annot.Term]*annot.Term{}
	for i, parameter := range ir.HeadTerms(c) {
		arg := args[min(i, len(args)-1)]
		switch {
		case q.Shape == lattice.Temporal && i >= q.Arity && (i > q.Arity || !c.Period.IsPoint()):
		case q.Shape == lattice.Windows && i >= q.Arity && arg.Kind != annot.Var:
		case parameter.Kind == annot.Var && bindings[parameter] == nil && arg.Kind != annot.Compound:
			bindings[parameter] = arg
		}
	}
	c = ir.Renamed(c, bindings)
	for i, parameter := range c.Args {
		if parameter != args[i] {
			goals = append(goals, ir.Unification(c.Pos, args[i], parameter))
		}
	}
	switch q.Shape {
	case lattice.Temporal:
		t := args[q.Arity]
		if !q.Unclipped {
			goals = append(append(goals, ir.Domain(c.Pos, lattice.Point, t)), annot.Inside(c.Pos, t, annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf")))...)
		}
		if !c.Period.Equal(annot.Closed(t, t)) {
			goals = append(goals, annot.Inside(c.Pos, t, c.Period)...)
		}
	case lattice.Windows:
		for i, own := range c.Period.Terms() {
			switch given := args[q.Arity+i]; {
			case own.Equal(given):
			case i%2 == 1:
				goals = append(goals, ir.Unification(c.Pos, given, own))
			default:
				goals = append(goals, ir.NoLater(c.Pos, given, own), ir.NoLater(c.Pos, own, given))
			}
		}
	default:
	}
	return append(goals, c.Body...)
}
