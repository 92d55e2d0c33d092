package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// OnValues is for member and allen, where other goals give them values. They then need no search and no solver:
//
//	p(L), member(X, L), q(S,E), allen([S,E], [during], [0,9])
//	p(L), 'item of'(L, X), q(S,E), S < E, 0 < 9, 0 < S, E < 9

// OnValues returns c with that done, unless it runs left to right.
func OnValues(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	if c.Ordered || len(cat.Source.Worlds) > 0 {
		return c
	}
	return ir.WithBody(c, onValues(cat, c.Body, ir.Set{}))
}

func isMember(g *annot.Goal) bool {
	return g.Op == annot.Call && g.Pred.Origin == annot.Library && g.Pred.Name == "member"
}

func isAllen(g *annot.Goal) bool { return g.Op == annot.Builtin && g.Name == "allen" }

func onValues(cat *ir.Catalog, goals []*annot.Goal, outer ir.Set) (rewritten []*annot.Goal) {
	for i, g := range goals {
		if !ir.Contains(goals[i:i+1], func(h *annot.Goal) bool { return isMember(h) || isAllen(h) }) {
			rewritten = append(rewritten, g)
			continue
		}
		others := slices.Concat(goals[:i], goals[i+1:])
		switch known := analysis.Grounded(cat, others, outer, analysis.ByCalls); {
		case isMember(g) && known.All(g.Args[1]):
			list := g.Args[1]
			rewritten = append(rewritten, &annot.Goal{Op: annot.Builtin, Name: annot.ItemOf, Args: []*annot.Term{list, g.Args[0]}, Shared: annot.VarsOf(list).List, Pos: g.Pos})
		case isAllen(g):
			rewritten = append(rewritten, allen(cat, g, others, known)...)
		default:
			rewritten = append(rewritten, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return onValues(cat, body, known) }))
		}
	}
	return rewritten
}

// allen returns comparisons for g, or else g and what it implies.
func allen(cat *ir.Catalog, g *annot.Goal, others []*annot.Goal, known ir.Set) []*annot.Goal {
	first, isPlain := endsOf(cat, g.Args[0], others)
	second, alsoPlain := endsOf(cat, g.Args[2], others)
	ends := slices.Concat(first, second)
	if len(ends) < 4 || !known.All(ends...) {
		return []*annot.Goal{g}
	}
	compare := func(o lattice.EndOrder) *annot.Goal {
		return &annot.Goal{Op: annot.Compare, Test: ir.Choose(o.Strict, lattice.Less, lattice.Less|lattice.Equal), Args: []*annot.Term{ends[o.Early], ends[o.Late]}, Pos: g.Pos}
	}
	var branches [][]*annot.Goal
	list, touch := g.Args[1], []*annot.Goal{compare(lattice.EndOrder{Early: 0, Late: 3}), compare(lattice.EndOrder{Early: 2, Late: 1})}
	for ; list.Is(frontend.Cons, 2); list = list.Args[1] {
		orders, isRelation := lattice.Allen(list.Args[0].Name)
		if !isRelation || list.Args[0].Kind != annot.Atom {
			return []*annot.Goal{g}
		}
		var branch []*annot.Goal
		for _, o := range orders {
			branch = append(branch, compare(o))
		}
		if branches = append(branches, branch); len(orders) == 1 { // before or after
			touch = nil
		}
	}
	switch {
	case !list.Is(frontend.Nil, 0):
		return []*annot.Goal{g}
	case !isPlain || !alsoPlain:
		return append(touch, g)
	}
	proper := []*annot.Goal{compare(lattice.EndOrder{Early: 0, Late: 1, Strict: true}), compare(lattice.EndOrder{Early: 2, Late: 3, Strict: true})}
	return slices.Concat(proper, touch, ir.Disjunction(g.Pos, branches...))
}

// endsOf returns the two ends of a period, if they are at hand and neither may stand for a bound of the line. It is plain if neither may be open.
func endsOf(cat *ir.Catalog, t *annot.Term, goals []*annot.Goal) (ends []*annot.Term, isPlain bool) {
	if i := slices.IndexFunc(goals, func(g *annot.Goal) bool { return g.Op == annot.Ends && g.Args[0] == t }); i >= 0 {
		ends, isPlain = []*annot.Term{goals[i].Period.Start, goals[i].Period.End}, !cat.Scale.IsDense()
	} else if t.Is(frontend.Cons, 2) && t.Args[1].Is(frontend.Cons, 2) && t.Args[1].Args[1].Is(frontend.Nil, 0) {
		ends, isPlain = []*annot.Term{t.Args[0], t.Args[1].Args[0]}, true
	}
	if cat.Source.Line.Bounds != lattice.Always() && (!ir.ReadTimes(goals).All(ends...) || slices.ContainsFunc(ends, func(t *annot.Term) bool { return t.Infinite() != 0 })) {
		return nil, false
	}
	return ends, isPlain
}
