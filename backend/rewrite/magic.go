package rewrite

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Magic derives just the part of a recursion that a goal with a constant needs, by magic sets (Bancilhon,
// Maier, Sagiv and Ullman, 1986). A new predicate holds the keys that are wanted, and guards each clause:
//
//	p(X,Z) :- p(X,Y), e(Y,Z).   ?- p(a,Z).
//	p_wanted(a).   p_for_keys(X,Z) :- p_wanted(X), p_for_keys(X,Y), e(Y,Z).

// Magic returns a clause of q with that done for the recursions that it reads.
func (x *Context) Magic(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	return x.narrow(q, c, func(g *annot.Goal, _ []*annot.Goal) *annot.Goal { return x.byConstants(g, "magic", x.magic) })
}

// magic returns a predicate that agrees with q where the arguments in places are keys, or nil.
func (x *Context) magic(q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate {
	return x.magicIf(nil, q, places, keys)
}

// magicIf is magic for a predicate that is empty unless a condition holds.
func (x *Context) magicIf(condition []*annot.Goal, q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate {
	f := &adorner{Catalog: x.Catalog, rules: map[*annot.Predicate][]*annot.Clause{}, parts: map[variant]*part{}}
	for _, member := range q.Component {
		clauses, ok := flatClauses(x.Catalog, x.Of(member))
		if f.rules[member] = clauses; !ok {
			return nil
		}
	}
	first := f.partOf(q, places)
	first.magic.Clauses = append(first.magic.Clauses, &annot.Clause{Args: keys, Body: condition, Pos: q.Pos})
	annot.FindRecursions(f.created)
	return ir.Choose(f.wantsAll, nil, first.answers)
}

// A part is a predicate under one adornment: the keys that are wanted in some places, and their answers.
type part struct{ magic, answers *annot.Predicate }

// maxParts is the greatest number of ways to call the members of one recursion.
const maxParts = 32

type adorner struct {
	*ir.Catalog
	rules    map[*annot.Predicate][]*annot.Clause
	parts    map[variant]*part
	created  []*annot.Predicate
	wantsAll bool // some goal has no key, so nothing is gained
}

func (f *adorner) partOf(q *annot.Predicate, places []int) *part {
	key := variant{q, fmt.Sprint(places)}
	if f.parts[key] != nil {
		return f.parts[key]
	}
	own := &part{ir.Define(q, "wanted", len(places), lattice.Timeless), ir.Alike(q, "for_keys")}
	f.parts[key], f.created = own, append(f.created, own.magic, own.answers)
	if f.wantsAll = f.wantsAll || len(places) == 0 || len(f.parts) > maxParts; !f.wantsAll {
		for _, c := range f.rules[q] {
			guard := &annot.Goal{Op: annot.Call, Pred: own.magic, Args: ir.Pick(c.Args, places), Pos: c.Pos}
			own.answers.Clauses = append(own.answers.Clauses, ir.WithBody(c, f.passKeys(f.Of(q), guard, c.Body)))
		}
	}
	return own
}

// passKeys returns a body under its guard, and adds the keys that its recursive goals want.
func (f *adorner) passKeys(q *ir.Predicate, guard *annot.Goal, body []*annot.Goal) []*annot.Goal {
	body = slices.Clone(body)
	known, givers, done := ir.SetOf(guard.Args...), []*annot.Goal{guard}, map[int]bool{}
	give := func(g *annot.Goal) {
		givers = append(givers, ir.AtAnyTime(g))
		known.Add(g.Args...)
	}
	next := func(match func(*annot.Goal) bool) int {
		for i, g := range body {
			if !done[i] && g.Pred != nil && match(g) {
				done[i] = true
				return i
			}
		}
		return -1
	}
	for {
		if i := next(func(g *annot.Goal) bool {
			return !ir.IsOwn(q, g) && f.IsTable(g) && !f.Of(g.Pred).Lazy && !g.Pred.Unclipped && known.Some(g.Args...) && !known.All(g.Args...)
		}); i >= 0 {
			give(body[i])
			continue
		}
		i := next(func(g *annot.Goal) bool { return ir.IsOwn(q, g) && known.Some(g.Args...) })
		if i < 0 {
			i = next(func(g *annot.Goal) bool { return ir.IsOwn(q, g) })
		}
		if i < 0 {
			return append([]*annot.Goal{guard}, body...)
		}
		g, places := body[i], placesOf(body[i], known)
		called := f.partOf(g.Pred, places)
		if keys := ir.Pick(g.Args, places); called.magic != guard.Pred || !slices.EqualFunc(keys, guard.Args, (*annot.Term).Equal) {
			called.magic.Clauses = append(called.magic.Clauses, &annot.Clause{Args: keys, Body: slices.Clone(givers), Pos: g.Pos})
		}
		if body[i] = ir.Edited(g, func(h *annot.Goal) { h.Pred = called.answers }); !q.Lazy && q.Flow == 0 && !g.Pred.Unclipped {
			give(body[i])
		}
	}
}
