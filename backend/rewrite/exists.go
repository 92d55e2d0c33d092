package rewrite

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Exists is for goals that give the head nothing, and are tied to the rest by a comparison. They become a test that one
// solution is enough for, which runs once the rest have their values (a semijoin; Yannakakis, 1981):
//
//	p(K,T) :- a(K,S), b(K,T), S < T.
//	p(K,T) :- b(K,T), not not (a(K,S), S < T).

// Exists returns a rule of the table q with that done.
func (x *Context) Exists(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if c.Ordered {
		return c
	}
	return ir.WithBody(c, x.semijoins(q, c.Body, ir.Set{}, ir.SetOf(ir.HeadTerms(c)...)))
}

// semijoins does so for a conjunction that gets values for known, and must give them to needed.
func (x *Context) semijoins(q *ir.Predicate, goals []*annot.Goal, known, needed ir.Set) []*annot.Goal {
	if len(goals) > maxEliminated/4 || !ir.Contains(goals, func(g *annot.Goal) bool { return g.Op == annot.Compare || g.Op == annot.Precedes }) {
		return goals
	}
	core, needed := x.core(q, goals, known, needed)
	fixed := analysis.Grounded(x.Catalog, core, known, valued)
	var rewritten []*annot.Goal
	for rest := goals; len(rest) > 0; {
		g, own := rest[0], ir.SetOf(fixed.Missing(ir.VarsOf(rest[0])...)...)
		part, others := rest[:1], rest[1:]
		for size := 0; size < len(own); {
			size = len(own)
			part, others = partition(rest, func(h *annot.Goal) bool { return own.Some(ir.VarsOf(h)...) })
			own.Add(fixed.Missing(ir.VarsOf(part...)...)...)
		}
		shared, keys := own.Missing(ir.VarsOf(part...)...), ir.Set{}
		for _, h := range part {
			keys.Add(ir.Choose(h.Pred != nil, ir.VarsOf(h), nil)...)
		}
		if rest = others; len(own) > 0 && len(keys) > 0 && !keys.All(shared...) && !slices.ContainsFunc(ir.VarsOf(part...), func(v *annot.Term) bool { return own[v] && needed[v] }) &&
			!slices.ContainsFunc(part, func(h *annot.Goal) bool { return slices.Contains(core, h) }) && x.canMove(q, part...) &&
			analysis.Grounded(x.Catalog, part, fixed, valued).All(ir.VarsOf(part...)...) {
			none := &annot.Goal{Op: annot.Not, Shared: shared, Bodies: [][]*annot.Goal{part}, Pos: g.Pos}
			part = []*annot.Goal{{Op: annot.Not, Shared: shared, Bodies: [][]*annot.Goal{{none}}, Pos: g.Pos}}
		}
		rewritten = append(rewritten, part...)
	}
	if len(rewritten) == len(goals) { // the order of the text breaks ties
		rewritten = slices.Clone(goals)
	}
	for i, g := range rewritten {
		if g.Op == annot.Not && fixed.All(g.Shared...) {
			rewritten[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return x.semijoins(q, body, ir.SetOf(g.Shared...), ir.Set{}) })
		}
	}
	return rewritten
}

// core returns few of goals that give values to all that is needed, and all that those need in turn. If nothing
// is needed, it has the first goal on a table that is compared with what is known.
func (x *Context) core(q *ir.Predicate, goals []*annot.Goal, known, needed ir.Set) (core []*annot.Goal, _ ir.Set) {
	needed = maps.Clone(needed)
	tables, others := partition(goals, func(g *annot.Goal) bool { return x.IsTable(g) && x.canMove(q, g) })
	given := ir.SetOf(ir.VarsOf(tables...)...)
	for size := -1; size < len(core); {
		size = len(core)
		for _, g := range others {
			defines := !ir.IsConstraint(g) && g.Op != annot.Not && (g.Op != annot.Compare || g.Test == lattice.Equal) && needed.Some(given.Missing(ir.VarsOf(g)...)...)
			if !slices.Contains(core, g) && (defines || g.Pred != nil || g.Op == annot.Or) {
				core = append(core, g)
				needed.Add(ir.VarsOf(g)...)
			}
		}
	}
	// A goal gains by reading what is needed, and more by giving it a value.
	gain := func(g *annot.Goal) (gain int) {
		tabled, _ := partition(core, func(h *annot.Goal) bool { return h.Pred != nil })
		read, before := ir.SetOf(ir.VarsOf(tabled...)...), analysis.Grounded(x.Catalog, tabled, known, valued)
		after := analysis.Grounded(x.Catalog, []*annot.Goal{g}, before, valued)
		for _, v := range before.Missing(ir.VarsOf(g)...) {
			gain += ir.Choose(needed[v], ir.Choose(read[v], 0, 1)+ir.Choose(after[v], 1, 0), 0)
		}
		return gain
	}
	for len(tables) > 0 {
		best := slices.MaxFunc(tables, func(a, b *annot.Goal) int { return gain(a) - gain(b) })
		if gain(best) == 0 {
			break
		}
		core = append(core, best)
	}
	if len(core) == 0 && len(tables) > 0 {
		core = tables[max(0, slices.IndexFunc(tables, func(g *annot.Goal) bool {
			own := ir.SetOf(known.Missing(ir.VarsOf(g)...)...)
			return slices.ContainsFunc(others, func(h *annot.Goal) bool { return own.Some(h.Args...) && known.Some(h.Args...) })
		})):][:1]
	}
	return core, needed
}
