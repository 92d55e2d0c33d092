package sips

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
)

// Distinct keeps a run of disjunctions from costing by their product. Each gives its solutions once,
// with its times coalesced, so what follows is not done again for each branch that agrees:
//
//	(a(X) at T ; b(X) at T), (c(X) at T ; d(X) at T), ...
//	distinct (a(X) at T ; b(X) at T), distinct (c(X) at T ; d(X) at T), ...

// maxProduct is the greatest number of ways through the last disjunctions of a conjunction, which stay as they are.
const maxProduct = 16

// Distinct returns an ordered clause of q with that done.
func Distinct(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if c.Ordered || ways(c.Body) <= maxProduct {
		return c
	}
	known := ir.Set{}
	if q != nil && q.Method != ir.BottomUp {
		known.Add(c.Args[:q.Arity]...)
	}
	counts := map[*annot.Term]int{}
	ir.Tuple(ir.HeadTerms(c)...).Vars(func(v *annot.Term) { counts[v]++ })
	countVars(counts, c.Body)
	return ir.WithBody(c, distinguisher{cat, counts, ir.PeriodVariables(c.Body)}.goals(c.Body, known))
}

type distinguisher struct {
	*ir.Catalog
	counts map[*annot.Term]int // of the occurrences in the clause
	times  ir.Set
}

func countVars(counts map[*annot.Term]int, goals []*annot.Goal) {
	annot.Walk(goals, func(g *annot.Goal) bool {
		ir.Tuple(slices.Concat(g.Args, g.Shared, g.Annotation())...).Vars(func(v *annot.Term) { counts[v]++ })
		return true
	})
}

// ways returns the number of ways through goals, or through those inside one, up to a little more than maxProduct.
func ways(goals []*annot.Goal) int {
	product, inner := 1, 1
	for _, g := range goals {
		sum := 0
		for _, body := range g.Bodies {
			sum += ways(body)
		}
		if g.Op == annot.Or {
			product = min(product*max(sum, 1), maxProduct+1)
		} else {
			inner = max(inner, sum)
		}
	}
	return min(max(product, inner), maxProduct+1)
}

func (d distinguisher) goals(goals []*annot.Goal, known ir.Set) []*annot.Goal {
	goals, known = slices.Clone(goals), maps.Clone(known)
	last, product := len(goals), 1
	for ; last > 0 && product <= maxProduct; last-- {
		if g := goals[last-1]; g.Op == annot.Or && product == 1 {
			product = min(ways(goals[last-1:last]), maxProduct) // nothing is gained at the very last
		} else if g.Op == annot.Or {
			product *= ways(goals[last-1 : last])
		}
	}
	for i, g := range goals {
		if g.Op != annot.Worlds {
			goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return d.goals(body, known) })
		}
		before := maps.Clone(ir.Choose(g.Op == annot.Or, known, nil))
		if analysis.Ground(d.Catalog, g, known, analysis.ByCalls); g.Op != annot.Or || product <= maxProduct || i > last {
			continue
		}
		inside := map[*annot.Term]int{}
		countVars(inside, []*annot.Goal{g})
		shared := slices.DeleteFunc(ir.VarsOf(g), func(v *annot.Term) bool { return inside[v] == d.counts[v] })
		if d.times.All(known.Missing(shared...)...) && d.standsAlone(g, before) {
			goals[i] = &annot.Goal{Op: annot.Distinct, Bodies: [][]*annot.Goal{{goals[i]}}, Shared: shared, Pos: g.Pos}
		}
	}
	return goals
}

// standsAlone reports whether all the solutions of a disjunction can be had before the goals after it have run.
func (d distinguisher) standsAlone(or *annot.Goal, known ir.Set) bool {
	goals := []*annot.Goal{or}
	return analysis.IsSafe(d.Catalog, goals, known, d.times) && !analysis.NeedsTimeValue(d.Catalog, goals, known, d.times) &&
		!ir.Contains(goals, func(g *annot.Goal) bool {
			return g.Pred != nil && (!d.IsTable(g) || d.Of(g.Pred).Lazy) || g.InWorld || g.PostsChoice() || g.Op == annot.Worlds || g.Op == annot.Moment
		})
}
