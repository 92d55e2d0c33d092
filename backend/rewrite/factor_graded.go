package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// This file factors a graded recursion, by combining its grades from the left. That is exact for the meet of a lattice,
// and for a sum of whole costs. If the run finds a grade that is not fit for it, magic sets derive the answers instead.
//
//	p(X,Z) : C+D :- e(X,Y,C), p(Y,Z) : D.   p(X,Z) : C :- e(X,Z,C).   ?- p(a,Z) : D.
//	p_way(a) : 0 :- not p_unfit.   p_way(Y) : W+C :- p_way(X) : W, e(X,Y,C).   p_for_keys(a,Z) : W+C :- p_way(X) : W, e(X,Z,C).

// maxCost keeps the sums of a way far from overflow.
const maxCost = 1 << 40

func (x *Context) factorGraded(q *annot.Predicate, clauses []*annot.Clause, places []int, keys []*annot.Term) *annot.Predicate {
	reached, unfit := ir.Define(q, "reached", len(places), lattice.Timeless), ir.Define(q, "unfit", 0, lattice.Timeless)
	way, answers := ir.Define(q, "way", len(places), lattice.Graded), ir.Alike(q, "by_ways")
	call := func(p *annot.Predicate, args ...*annot.Term) []*annot.Goal {
		return []*annot.Goal{{Op: annot.Call, Pred: p, Args: args, Pos: q.Pos}}
	}
	function, weights := "", make([]*annot.Term, len(clauses))
	for i, c := range clauses {
		var own string
		if clauses[i], own, weights[i] = unweighed(q, c); weights[i] == nil || own != "" && function != "" && own != function {
			return nil
		}
		function = max(function, own)
	}
	isCost := q.Grades.Kind == lattice.Cost
	if !slices.Contains(map[lattice.GradeKind][]string{lattice.Cost: {"+", "max"}, lattice.Certainty: {"min"}}[q.Grades.Kind], function) {
		return nil
	}
	reached.Component, way.Component = []*annot.Predicate{reached}, []*annot.Predicate{way}
	reached.Clauses = []*annot.Clause{{Args: keys, Pos: q.Pos}}
	way.Clauses = []*annot.Clause{{Args: append(slices.Clip(keys), q.Grades.Top), Body: []*annot.Goal{negation(q, call(unfit))}, Pos: q.Pos}}
	for i, c := range clauses {
		g, rest, ok := x.rightLinear(q, c, places)
		from, weight := ir.Pick(c.Args, places), weights[i]
		if !ok || !analysis.Grounded(x.Catalog, rest, ir.SetOf(from...), 0).All(weight) {
			return nil
		}
		fits := []*annot.Goal{
			{Op: annot.TypeTest, Name: ir.Choose(function == "+", "integer", "number"), Args: []*annot.Term{weight}, Shared: annot.VarsOf(weight).List, Pos: c.Pos},
			{Op: annot.Precedes, Test: lattice.Less | lattice.Equal, Args: []*annot.Term{annot.NewInt(0), weight}, Pos: c.Pos},
			{Op: annot.Precedes, Test: lattice.Less | lattice.Equal, Args: []*annot.Term{weight, annot.NewInt(ir.Choose[int64](isCost, maxCost, 1))}, Pos: c.Pos},
		}
		unfit.Clauses = append(unfit.Clauses, &annot.Clause{Body: slices.Concat(call(reached, from...), rest, []*annot.Goal{negation(q, fits)}), Pos: c.Pos})
		before, after := annot.NewVar("Before"), annot.NewVar("After")
		combine := &annot.Goal{Op: annot.Is, Args: []*annot.Term{after, annot.NewCompound(function, before, weight)}, Pos: c.Pos}
		step := &annot.Clause{Body: slices.Concat(call(way, append(slices.Clip(from), before)...), rest, []*annot.Goal{combine}), Pos: c.Pos}
		if g == nil {
			step.Args, answers.Clauses = append(withKeys(c.Args[:q.Arity], places, keys), after), append(answers.Clauses, step)
			continue
		}
		step.Args, way.Clauses = append(ir.Pick(g.Args, places), after), append(way.Clauses, step)
		reached.Clauses = append(reached.Clauses, &annot.Clause{Args: ir.Pick(g.Args, places), Body: slices.Concat(call(reached, from...), rest), Pos: c.Pos})
	}
	exact := x.magicIf(call(unfit), q, places, keys)
	if exact == nil {
		return nil
	}
	args := withKeys(ir.NewVars(q.Arity+1), places, keys)
	answers.Clauses = append(answers.Clauses, &annot.Clause{Args: args, Body: call(exact, args...), Pos: q.Pos})
	return answers
}

// unweighed returns a clause that hands up the grade of its recursive goal, where c combines that with a weight by
// a function. The weight of an exit is its grade. It is nil if c does something else.
func unweighed(q *annot.Predicate, c *annot.Clause) (plain *annot.Clause, function string, weight *annot.Term) {
	grade, i := c.Args[q.Arity], slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return g.Pred == q })
	if i < 0 {
		return c, "", grade
	}
	inner := c.Body[i].Args[q.Arity]
	for j, g := range c.Body {
		if g.Op != annot.Is || g.Args[0] != grade || len(g.Args[1].Args) != 2 {
			continue
		}
		operands, rest := g.Args[1].Args, slices.Concat(c.Body[:j], c.Body[j+1:])
		if k := slices.Index(operands, inner); k >= 0 && operands[1-k] != inner && operands[1-k].Kind != annot.Compound &&
			!ir.SetOf(slices.Concat(ir.VarsOf(rest...), c.Args[:q.Arity])...)[grade] {
			plain = ir.WithBody(c, rest)
			plain.Args = append(slices.Clone(c.Args[:q.Arity]), inner)
			return plain, g.Args[1].Name, operands[1-k]
		}
	}
	return c, "", nil
}

func negation(q *annot.Predicate, goals []*annot.Goal) *annot.Goal {
	return &annot.Goal{Op: annot.Not, Bodies: [][]*annot.Goal{goals}, Shared: ir.VarsOf(goals...), Pos: q.Pos}
}
