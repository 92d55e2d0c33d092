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
	if !ok || len(q.Component) > 1 || q.Shape > lattice.Temporal {
		return nil
	}
	reached, answers := ir.Define(q, "reached", len(places), q.Shape), ir.Alike(q, "for_keys")
	reached.Component = []*annot.Predicate{reached}
	seed := &annot.Clause{Args: keys, Pos: q.Pos}
	if q.Timed() {
		seed.Period = annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf"))
	}
	reached.Clauses = []*annot.Clause{seed}
	for _, c := range clauses {
		at := &annot.Goal{Op: annot.Call, Pred: reached, Args: ir.Pick(c.Args, places), Period: c.Period, Pos: c.Pos}
		if q.Timed() {
			at.Op = annot.Holds
		}
		i := slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return g.Pred == q })
		if q.Timed() && !c.Period.IsPoint() {
			return nil
		} else if i < 0 {
			exit := ir.WithBody(c, append([]*annot.Goal{at}, c.Body...))
			exit.Args = slices.Clone(c.Args)
			for k, place := range places {
				exit.Args[place] = keys[k]
			}
			answers.Clauses = append(answers.Clauses, exit)
			continue
		}
		g, rest := c.Body[i], slices.Concat([]*annot.Goal{at}, c.Body[:i], c.Body[i+1:])
		used := ir.SetOf(slices.Concat(ir.VarsOf(rest...), ir.Pick(g.Args, places))...)
		for place, arg := range c.Args {
			if !slices.Contains(places, place) && (arg.Kind != annot.Var || arg != g.Args[place] || !used.Add(arg)) {
				return nil
			}
		}
		// The recursive goal may guard the rest.
		if !g.Period.Equal(c.Period) || analysis.CanFail(x.Catalog, ir.WithBody(c, rest[1:])) || slices.ContainsFunc(rest, func(g *annot.Goal) bool { return g.Pred == q }) ||
			!analysis.Grounded(x.Catalog, rest[1:], ir.SetOf(at.Args...), 0).All(ir.Pick(g.Args, places)...) {
			return nil
		}
		reached.Clauses = append(reached.Clauses, &annot.Clause{Args: ir.Pick(g.Args, places), Period: c.Period, Body: rest, Pos: c.Pos})
	}
	return answers
}
