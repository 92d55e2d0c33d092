package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/incremental"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file chooses how each predicate is evaluated. It makes the planner an [ir.Definer].

// Classify implements [ir.Definer].
func (p *planner) Classify(q *annot.Predicate) *ir.Predicate {
	switch {
	case p.Of(q) != nil:
	case q.Calendar != lattice.NoPart:
		calendar := p.Store(q, p.plan.NewTable(q, runtime.Stored), false)
		calendar.Lazy, calendar.Calendric = true, true
	case q.Stored && len(q.Clauses) == 0:
		p.Store(q, p.plan.Stored[q], p.plan.HasEventFacts(q))
	default:
		p.chooseMethod(p.Add(ir.Choose(len(q.Component) > 0, q.Component, []*annot.Predicate{q})...))
	}
	return p.Of(q)
}

// Tabulate implements [ir.Definer].
func (p *planner) Tabulate(q *annot.Predicate, c *annot.Clause) *ir.Predicate {
	table := p.Add(q)[0]
	table.Rules = p.run(preparing, table, p.classified(c)...)
	p.findTraits(table.Members)
	return table
}

// classified returns clauses, after classifying all that they call. A pass has then only to look that up.
func (p *planner) classified(clauses ...*annot.Clause) []*annot.Clause {
	for _, c := range clauses {
		annot.Walk(c.Body, func(g *annot.Goal) bool {
			if g.Pred != nil {
				p.Classify(g.Pred)
			}
			return true
		})
	}
	return clauses
}

func (p *planner) prepare(members ...*ir.Predicate) {
	for _, q := range members {
		q.Rules = nil
		q.Written = p.run(reading, q, p.classified(p.Clauses(q.Predicate)...)...)
		q.Rules = p.run(preparing, q, q.Written...)
	}
}

// chooseMethod does so for predicates that depend on each other.
func (p *planner) chooseMethod(members []*ir.Predicate) {
	first := members[0]
	if slices.ContainsFunc(members, func(q *ir.Predicate) bool { return q.DepthFirst || p.Worldly[q.Predicate] }) {
		runOnDemand(members, ir.Choose(p.Worldly[first.Predicate], "it depends on the world", "it runs depth first, as in Prolog"))
	}
	switch {
	case first.Dynamic: // it may call anything, even what calls it
		first.General, first.Impure = true, true
	case first.Stepwise || p.Streaming && first.Method == ir.BottomUp && p.Varies(first.Predicate):
		incremental.ChooseTables(p.Catalog, members, func(q *ir.Predicate) { p.prepare(q) })
	default:
		if p.prepare(members...); first.Method == ir.BottomUp {
			if why := analysis.WhyNotTable(p.Catalog, members); why != "" {
				if runOnDemand(members, why); len(first.Component) > 0 {
					p.prepare(members...) // goals on the component itself are now calls
				}
			}
		}
		p.findTraits(members)
	}
}

func runOnDemand(members []*ir.Predicate, why string) {
	for _, q := range members {
		q.Method, q.Why = ir.Choose(!q.DepthFirst && (len(q.Component) > 0 || q.Tabled), ir.Tabled, ir.OnDemand), why
	}
}

// findTraits works out what callers need to know of a members.
func (p *planner) findTraits(members []*ir.Predicate) {
	var lazy, calendric, impure, chooses, fallible bool
	goals := 0
	for _, q := range members {
		for _, c := range q.Rules {
			goals, fallible = goals+ir.Size(c.Body)+1, fallible || analysis.CanFail(p.Catalog, c)
			annot.Walk(c.Body, func(g *annot.Goal) bool {
				impure = impure || g.Op == annot.Cut || g.Op == annot.If || g.Op == annot.TypeTest || g.Optimizes()
				chooses = chooses || g.PostsChoice() || g.Pred != nil && p.Of(g.Pred).Chooses
				if g.Pred != nil {
					callee := p.Of(g.Pred)
					lazy, calendric, impure = lazy || callee.Lazy && !callee.Calendric, calendric || callee.Calendric, impure || callee.Impure
				}
				return true
			})
		}
	}
	flow, steps := analysis.Flow(p.Catalog, members)
	growth := analysis.GrowthOf(p.Catalog, members, flow != 0 || len(steps) > 0)
	for _, q := range members {
		q.Growth, q.Fallible = growth, fallible
		q.Flow, q.Steps, q.Impure = flow, steps, impure && q.Method != ir.BottomUp
		q.Lazy = (lazy || calendric && len(q.Component) > 0 || flow != 0 || len(steps) > 0) && flow != runtime.Forwards|runtime.Backwards && (q.Timed() || q.Method != ir.BottomUp)
		q.Calendric = calendric && !q.Lazy && q.Method != ir.BottomUp
		q.Lazy = q.Lazy || q.Calendric
		q.Chooses = chooses && q.Method != ir.BottomUp
		q.General = q.Method != ir.BottomUp && analysis.NeedsCaller(p.Catalog, q)
		q.Searches = analysis.Searches(p.Catalog, q)
		q.Unfolds = q.Method == ir.OnDemand && !q.DepthFirst && !analysis.SearchesAlone(p.Catalog, q) && goals <= ir.MaxInlined &&
			!slices.ContainsFunc(q.Rules, func(c *annot.Clause) bool { return c.Ordered })
	}
	if q := members[0]; q.Shape == lattice.Temporal && len(q.Component) == 0 && q.Method == ir.BottomUp {
		q.Events = !slices.ContainsFunc(q.Rules, func(c *annot.Clause) bool {
			return !c.Period.IsPoint() || !analysis.Grounded(p.Catalog, c.Body, ir.Set{}, analysis.ByEvents).All(c.Period.Start)
		})
	}
}

// listing returns a table with all the answers of q.
func (p *planner) listing(q *annot.Predicate) *ir.Predicate {
	if p.Classify(q).Method == ir.BottomUp {
		return p.Of(q)
	}
	all := ir.Alike(q, "answers")
	c := p.GeneralClause(q, q.Pos)
	if len(q.Clauses) > 0 { // for messages
		for i, arg := range q.Clauses[0].Args {
			if arg.Kind == annot.Var {
				c.Args[i].Name = arg.Name
			}
		}
	}
	return p.Tabulate(all, c)
}
