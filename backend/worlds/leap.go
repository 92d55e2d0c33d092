package worlds

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A state that is carried on from point to point would, in a world, have an
// answer for each distance from where it began. This file takes all the steps at once:
//
//	on at T+1 :- on at T, not (off at T).
//	on at U :- on at S, S < U, not (T in [S,U), not not (off at T)).

// withLeaps returns the clauses for a twin of q, with those that carry it on by one point rewritten so.
func (w *Rewriter) withLeaps(q, twin *annot.Predicate) []*annot.Clause {
	isRecursive := func(g *annot.Goal) bool { return g.Pred != nil && g.Pred.RecursesWith(q) }
	var carried, others []*annot.Clause
	for _, c := range w.rulesOf(q) {
		if _, step := w.carriedBy(q, c); step != 0 {
			carried = append(carried, c)
		} else {
			others = append(others, c)
		}
	}
	clauses, from := w.clauses(others), twin
	if len(carried) == 1 && !slices.ContainsFunc(others, func(c *annot.Clause) bool { return ir.Contains(c.Body, isRecursive) }) {
		// One leap is enough, so nothing need be remembered.
		from = w.twin(q, "begun", q.Arity, q.Shape, func(made *annot.Predicate) { made.Clauses = slices.Clone(clauses) })
	}
	for _, c := range carried {
		clauses = append(clauses, w.leap(q, from, c))
	}
	return clauses
}

// carriedBy returns the place of the one goal by which c recurses, if that is its own
// head one point away, and the direction of the step. If not, the step is 0.
func (w *Rewriter) carriedBy(q *annot.Predicate, c *annot.Clause) (place int, step lattice.Time) {
	place = slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return g.Pred == q })
	if place < 0 || c.Ordered || w.Scale.IsDense() || q.Shape != lattice.Temporal {
		return 0, 0
	}
	own, rest := c.Body[place], slices.Concat(c.Body[:place], c.Body[place+1:])
	head, headOK := w.OffsetOf(c.Period.Start)
	body, bodyOK := w.OffsetOf(own.Period.Start)
	step = head.Ticks - body.Ticks
	if !headOK || !bodyOK || head.Var == nil || head.Var != body.Var || step*step != 1 || !c.Period.IsPoint() || !own.Period.IsPoint() ||
		!slices.EqualFunc(c.Args, own.Args, (*annot.Term).Equal) || ir.SetOf(c.Args...)[head.Var] ||
		ir.Contains(rest, func(g *annot.Goal) bool { return g.Pred != nil && g.Pred.RecursesWith(q) }) {
		return 0, 0
	}
	return place, step
}

// leap returns the clause that carries a state from a point of another predicate for as long as c would.
func (w *Rewriter) leap(q, from *annot.Predicate, c *annot.Clause) *annot.Clause {
	place, step := w.carriedBy(q, c)
	begin, end := annot.NewVar("S"), annot.NewVar("U")
	own, _ := w.OffsetOf(c.Body[place].Period.Start)
	first, last := w.Shifted(begin, -own.Ticks), w.Shifted(end, -own.Ticks-step)
	if step < 0 {
		first, last = last, first
	}
	t, rest := own.Var, w.goals(slices.Concat(c.Body[:place], c.Body[place+1:]))
	stops := slices.Concat([]*annot.Goal{ir.Domain(c.Pos, lattice.Free, t)}, annot.Inside(c.Pos, t, annot.Closed(first, last)),
		[]*annot.Goal{unless(c.Pos, append(slices.Clip(c.Args), t), rest)})
	return &annot.Clause{Args: c.Args, Period: annot.Closed(end, end), Pos: c.Pos, Body: []*annot.Goal{
		ir.Domain(c.Pos, lattice.Free, begin), ir.Domain(c.Pos, lattice.Free, end), ir.NoLater(c.Pos, first, last),
		holdsAt(c.Pos, from, c.Args, annot.Closed(begin, begin)),
		unless(c.Pos, append(slices.Clip(c.Args), begin, end), stops),
	}}
}
