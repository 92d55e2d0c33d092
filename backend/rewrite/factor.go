package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Factor is right-linear factoring (Naughton, Ramakrishnan, Sagiv and Ullman, 1989). Where a recursion moves its keys
// and hands its other arguments up untouched, the answers for a key are those of the exits for all that it leads to:
//
//	p(X,Z) :- e(X,Y), p(Y,Z).   p(X,Z) :- e(X,Z).   ?- p(a,Z).
//	p_reached(a).   p_reached(Y) :- p_reached(X), e(X,Y).   p_for_keys(a,Z) :- p_reached(X), e(X,Z).

// Factor returns a clause of q with that done for the recursions that it reads.
func (x *Context) Factor(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	return x.narrow(q, c, func(g *annot.Goal, _ []*annot.Goal) *annot.Goal { return x.byConstants(g, "factor", x.factor) })
}

func (x *Context) factor(q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate {
	clauses, ok := flatClauses(x.Catalog, x.Of(q))
	if !ok || len(q.Component) > 1 || q.Shape == lattice.Windows {
		return nil
	} else if q.Shape == lattice.Graded {
		return x.factorGraded(q, clauses, places, keys)
	}
	reached, answers := ir.Define(q, "reached", len(places), q.Shape), ir.Alike(q, "for_keys")
	reached.Component = []*annot.Predicate{reached}
	seed := &annot.Clause{Args: keys, Pos: q.Pos}
	if q.Timed() {
		seed.Period = annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf"))
	}
	reached.Clauses = []*annot.Clause{seed}
	for _, c := range clauses {
		at := &annot.Goal{Op: ir.Choose(q.Timed(), annot.Holds, annot.Call), Pred: reached, Args: ir.Pick(c.Args, places), Period: c.Period, Pos: c.Pos}
		g, rest, ok := x.rightLinear(q, c, places)
		switch body := append([]*annot.Goal{at}, rest...); {
		case !ok || q.Timed() && !c.Period.IsPoint():
			return nil
		case g == nil:
			exit := ir.WithBody(c, body)
			exit.Args, answers.Clauses = withKeys(c.Args, places, keys), append(answers.Clauses, exit)
		default:
			reached.Clauses = append(reached.Clauses, &annot.Clause{Args: ir.Pick(g.Args, places), Period: c.Period, Body: body, Pos: c.Pos})
		}
	}
	return answers
}

// rightLinear returns the recursive goal of a clause, which is nil for an exit, and the other goals, if those only move the keys.
func (x *Context) rightLinear(q *annot.Predicate, c *annot.Clause, places []int) (g *annot.Goal, rest []*annot.Goal, ok bool) {
	recurses := func(g *annot.Goal) bool { return g.Pred == q }
	i := slices.IndexFunc(c.Body, recurses)
	if i < 0 {
		return nil, c.Body, true
	}
	g, rest, keys := c.Body[i], slices.Concat(c.Body[:i], c.Body[i+1:]), ir.Pick(c.Args, places)
	used := ir.SetOf(slices.Concat(ir.VarsOf(rest...), keys, c.Period.Terms(), ir.Pick(g.Args, places))...)
	for place, arg := range c.Args {
		if !slices.Contains(places, place) && (arg.Kind != annot.Var || arg != g.Args[place] || !used.Add(arg)) {
			return nil, nil, false
		}
	}
	// The recursive goal may guard the rest.
	return g, rest, g.Period.Equal(c.Period) && !analysis.CanFail(x.Catalog, ir.WithBody(c, rest)) && !slices.ContainsFunc(rest, recurses) &&
		analysis.Grounded(x.Catalog, rest, ir.SetOf(keys...), 0).All(ir.Pick(g.Args, places)...)
}

func withKeys(args []*annot.Term, places []int, keys []*annot.Term) []*annot.Term {
	args = slices.Clone(args)
	for k, place := range places {
		args[place] = keys[k]
	}
	return args
}
