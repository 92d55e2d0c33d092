package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A method is a way to evaluate a predicate.
type method uint8

const (
	bottomUp   method = iota // into a table
	onDemand                 // by a call, depth first
	remembered               // by a call whose answers are kept, so that a recursion ends
)

const unplanned = -1

// A predicate is what the planner has found out about one.
type predicate struct {
	*annot.Predicate
	clauses []*annot.Clause // prepared; one of them reads the facts, if there are rules too
	method  method
	group   []*predicate // those that are derived with it, and itself
	flow    runtime.Flow
	steps   []runtime.Step

	lazy    bool // it may be endless, and is derived for the times that are asked about
	growth  growth
	events  bool // it holds only at as many points as there are facts
	general bool // some argument must come from the caller
	impure  bool // what it answers depends on which arguments have values
	chooses bool // it may leave a disjunction open, which must reach its caller whole
	unfolds bool // a goal on it is replaced by its clauses
	live    bool // it is a table of a circuit
	lends   bool // its arguments say where to look, and are not yet known to suit the clause

	table int
	label runtime.Label
}

// of returns what is known of q, finding it out if need be.
func (p *planner) of(q *annot.Predicate) *predicate {
	if p.predicates[q] == nil {
		members := q.Component
		if len(members) == 0 {
			members = []*annot.Predicate{q}
		}
		p.classify(members)
	}
	return p.predicates[q]
}

// define returns a new predicate of the planner's own, which serves owner.
func define(owner *annot.Predicate, purpose string, arity int, shape lattice.Shape) *annot.Predicate {
	return &annot.Predicate{
		Name: owner.Name + "_" + purpose, Arity: arity, Shape: shape, Origin: annot.Auxiliary, Owner: owner.Known(), Pos: owner.Pos,
		Narrow: owner.Narrow && shape == owner.Shape, Unclipped: owner.Unclipped && shape == owner.Shape,
	}
}

// storedIn registers q as the facts in a table.
func (p *planner) storedIn(q *annot.Predicate, table int, events bool) *predicate {
	stored := &predicate{Predicate: q, table: table, events: events}
	stored.group, p.predicates[q] = []*predicate{stored}, stored
	return stored
}

// HasEventFacts reports whether q has facts or inputs, and all of them are points.
func (p *Plan) HasEventFacts(q *annot.Predicate) bool {
	found := len(q.Facts.Spans) > 0
	for _, f := range p.Source.Inputs {
		if f.Predicate == q && f.Annotation != "at" {
			return false
		}
		found = found || f.Predicate == q
	}
	return found && q.Shape == lattice.Temporal && !slices.ContainsFunc(q.Facts.Spans, func(s lattice.Span) bool { return s.Lo != s.Hi })
}

// classify chooses the method for predicates that depend on each other.
func (p *planner) classify(members []*annot.Predicate) {
	if q := members[0]; q.Stored && len(q.Clauses) == 0 {
		p.storedIn(q, p.Stored[q], p.HasEventFacts(q))
		return
	}
	group := make([]*predicate, len(members))
	for i, q := range members {
		group[i] = &predicate{Predicate: q, group: group, table: unplanned}
		p.predicates[q] = group[i]
	}
	if slices.ContainsFunc(members, func(q *annot.Predicate) bool { return q.DepthFirst || p.worlds.worldly[q] }) {
		p.runOnDemand(group)
	}
	if group[0].Dynamic { // it may call anything, even what calls it
		group[0].general, group[0].impure = true, true
		return
	}
	if members[0].Stepwise || p.streaming && group[0].method == bottomUp && p.varies(members[0]) {
		p.chooseTables(group)
		return
	}
	p.prepareGroup(group)
	if group[0].method == bottomUp && !p.canDerive(group) {
		p.runOnDemand(group)
		if len(members[0].Component) > 0 {
			p.prepareGroup(group) // goals on the group itself are now calls
		}
	}
	p.findTraits(group)
}

func (p *planner) runOnDemand(group []*predicate) {
	for _, q := range group {
		if q.method = onDemand; !q.DepthFirst && (len(q.Component) > 0 || q.Tabled) {
			q.method = remembered
		}
	}
}

func (p *planner) prepareGroup(group []*predicate) {
	for _, q := range group {
		q.clauses = nil
		for _, c := range p.tableClauses(q) {
			q.clauses = append(q.clauses, p.prepare(c, q))
		}
	}
}

// sourceClauses returns q's clauses, with others that read its facts from tables.
func (p *planner) sourceClauses(q *predicate) []*annot.Clause {
	clauses := q.Clauses
	if q.DepthFirst {
		clauses = p.tabulateFacts(q)
	}
	if !q.Stored {
		return clauses
	}
	facts := define(q.Predicate, "facts", q.Arity, q.Shape)
	p.storedIn(facts, p.Stored[q.Predicate], p.HasEventFacts(q.Predicate))
	reader := p.generalClause(facts, q.Pos)
	reader.Ordered = q.DepthFirst
	return append([]*annot.Clause{reader}, clauses...)
}

// manyFacts is the length from which a run of facts among clauses is data, and not code.
const manyFacts = 32

// tabulateFacts returns the clauses of q, with one in the place of each long run of distinct facts.
func (p *planner) tabulateFacts(q *predicate) (clauses []*annot.Clause) {
	for rest := q.Clauses; len(rest) > 0; {
		var rows []term.Term
		n, seen := 0, map[term.Term]bool{}
		for ; len(rest) >= manyFacts && n < len(rest) && q.Arity > 0 && len(rest[n].Body) == 0; n++ {
			head := annot.NewCompound(q.Name, rest[n].Args...)
			if !head.Ground() || seen[p.value(head)] {
				break
			}
			_, args, _ := p.Symbols.Decompose(p.value(head))
			seen[p.value(head)], rows = true, append(rows, args...)
		}
		if n < manyFacts {
			n = max(n, 1)
			clauses, rest = append(clauses, rest[:n]...), rest[n:]
			continue
		}
		facts := define(q.Predicate, "facts", q.Arity, q.Shape)
		table := p.newTable(facts, runtime.Stored)
		p.storedIn(facts, table, false)
		reader := p.generalClause(facts, rest[0].Pos)
		p.Facts[table] = func() []term.Term { return slices.Clone(rows) }
		reader.Ordered, clauses, rest = true, append(clauses, reader), rest[n:]
	}
	return clauses
}

// findTraits works out what callers need to know of a group.
func (p *planner) findTraits(group []*predicate) {
	var lazy, impure, chooses bool
	goals := 0
	for _, q := range group {
		for _, c := range q.clauses {
			goals += size(c.Body) + 1
			annot.Walk(c.Body, func(g *annot.Goal) bool {
				impure = impure || g.Op == annot.Cut || g.Op == annot.If || g.Op == annot.TypeTest || g.Optimizes()
				chooses = chooses || g.PostsChoice() || g.Pred != nil && p.of(g.Pred).chooses
				if g.Pred != nil {
					lazy, impure = lazy || p.of(g.Pred).lazy, impure || p.of(g.Pred).impure
				}
				return true
			})
		}
	}
	flow, steps := p.flowOf(group)
	growth := p.growthOf(group, flow != 0 || len(steps) > 0)
	for _, q := range group {
		q.growth = growth
		q.flow, q.steps, q.impure = flow, steps, impure && q.method != bottomUp
		q.lazy = (lazy || flow != 0 || len(steps) > 0) && flow != runtime.Forwards|runtime.Backwards && (q.Timed() || q.method != bottomUp)
		q.chooses = chooses && q.method != bottomUp
		q.general = q.method != bottomUp && slices.ContainsFunc(q.clauses, p.needsCaller)
		q.unfolds = q.method == onDemand && !q.DepthFirst && goals <= maxUnfolded &&
			!slices.ContainsFunc(q.clauses, func(c *annot.Clause) bool { return c.Ordered })
	}
	if q := group[0]; q.Shape == lattice.Temporal && len(q.Component) == 0 && q.method == bottomUp {
		q.events = !slices.ContainsFunc(q.clauses, func(c *annot.Clause) bool {
			return !c.Period.IsPoint() || !p.grounded(c.Body, set{}, byEvents).all(c.Period.Start)
		})
	}
}

// listing returns a table with all the answers of q.
func (p *planner) listing(q *annot.Predicate) *predicate {
	if p.of(q).method == bottomUp {
		return p.of(q)
	}
	all := define(q, "answers", q.Arity, q.Shape)
	c := p.generalClause(q, q.Pos)
	if len(q.Clauses) > 0 { // for messages
		for i, arg := range q.Clauses[0].Args {
			if arg.Kind == annot.Var {
				c.Args[i].Name = arg.Name
			}
		}
	}
	return p.forceTable(all, c)
}

// forceTable makes q a table with the given clause.
func (p *planner) forceTable(q *annot.Predicate, c *annot.Clause) *predicate {
	table := &predicate{Predicate: q, table: unplanned}
	table.group, p.predicates[q] = []*predicate{table}, table
	table.clauses = []*annot.Clause{p.prepare(c, table)}
	p.findTraits(table.group)
	return table
}

// isTableGoal reports whether g reads a table.
func (p *planner) isTableGoal(g *annot.Goal) bool {
	return (g.Op == annot.Call || g.Op == annot.Holds) && p.of(g.Pred).method == bottomUp
}

// isOwn reports whether g is a goal on the recursion that q is part of.
func isOwn(q *predicate, g *annot.Goal) bool {
	return q != nil && g.Pred != nil && g.Pred.RecursesWith(q.Predicate)
}
