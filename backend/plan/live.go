package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file decides which of the predicates that are derived in order of time are tables.

// varies reports whether q is temporal, or depends on a predicate that is.
func (p *planner) varies(q *annot.Predicate) bool {
	if p.varying == nil {
		p.varying = map[*annot.Predicate]bool{}
		users := map[*annot.Predicate][]*annot.Predicate{}
		var queue []*annot.Predicate
		for _, user := range p.Source.Predicates {
			for _, d := range user.Dependencies() {
				users[d.Goal.Pred] = append(users[d.Goal.Pred], user)
			}
			if user.Shape == lattice.Temporal {
				queue = append(queue, user)
			}
		}
		for ; len(queue) > 0; queue = queue[1:] {
			if !p.varying[queue[0]] {
				p.varying[queue[0]], queue = true, append(queue, users[queue[0]]...)
			}
		}
	}
	return q.Shape == lattice.Temporal || p.varying[q] || p.worlds.worldly[q] && p.varying[q.Known()]
}

// chooseTables is classify for the predicates of a circuit. Only timelines can
// be kept up to date, so it unfolds all else, one member of a recursion at a time.
func (p *planner) chooseTables(group []*predicate) {
	unfold := func(q *predicate) { q.method, q.unfolds = onDemand, true }
	for _, q := range group {
		if q.Shape != lattice.Temporal {
			unfold(q)
		}
	}
	for p.prepareAroundTables(group) {
		i := slices.IndexFunc(group, func(q *predicate) bool { return q.method == bottomUp && !p.suitsTable(q) })
		if i < 0 {
			break
		}
		unfold(group[i])
	}
	tables := slices.DeleteFunc(slices.Clone(group), func(q *predicate) bool { return q.method != bottomUp })
	growth := p.growthOf(group, false)
	for _, q := range group {
		q.group, q.flow, q.lazy, q.growth = tables, runtime.Forwards, !p.streaming, growth
		q.general = q.method != bottomUp && slices.ContainsFunc(q.clauses, p.needsCaller)
	}
}

// maxUnfoldedLive is maxUnfolded where the other way is to refuse.
const maxUnfoldedLive = 1000

func hasOrder(c *annot.Clause) bool { return c.Ordered }

// endsOpen reports whether a head has an open end. Only a table can be asked what holds just after a point.
func endsOpen(c *annot.Clause) bool { return c.Period.End != nil && c.Period.EndLean.IsInt(-1) }

func (p *planner) suitsTable(q *predicate) bool {
	if slices.ContainsFunc(q.clauses, hasOrder) { // it cannot be unfolded
		return !slices.ContainsFunc(q.clauses, p.needsCaller)
	}
	return p.canDerive([]*predicate{q}) ||
		(p.isReadWhole(q.Predicate) || slices.ContainsFunc(q.clauses, endsOpen)) && !slices.ContainsFunc(q.clauses, p.needsCaller)
}

// isReadWhole reports whether some goal asks for the longest periods of q, which only a table can tell in time.
func (p *planner) isReadWhole(q *annot.Predicate) bool {
	return slices.ContainsFunc(p.Source.Predicates, func(user *annot.Predicate) bool {
		return slices.ContainsFunc(user.Dependencies(), func(d annot.Dependency) bool { return d.Goal.Pred == q && d.Goal.Relation == lattice.Equals })
	})
}

// prepareAroundTables prepares the clauses of a group, each after those that
// are unfolded into it. It reports whether that order exists. If not, all the
// timelines are tables after all, and the rest are called.
func (p *planner) prepareAroundTables(group []*predicate) (ok bool) {
	var members []*annot.Predicate
	for _, q := range group {
		members = append(members, q.Predicate)
	}
	unfolded := func(q *annot.Predicate) (callees []*annot.Predicate) {
		for _, d := range q.Dependencies() {
			if q.RecursesWith(d.Goal.Pred) && p.of(d.Goal.Pred).unfolds {
				callees = append(callees, d.Goal.Pred)
			}
		}
		return callees
	}
	order := annot.Components(members, unfolded)
	ok = !slices.ContainsFunc(order, func(c []*annot.Predicate) bool { return len(c) > 1 || slices.Contains(unfolded(c[0]), c[0]) })
	for _, q := range group {
		if ok {
			break
		}
		if q.method, q.unfolds = remembered, false; q.Shape == lattice.Temporal && !slices.ContainsFunc(q.Clauses, func(c *annot.Clause) bool { return takesApart(q, c) }) {
			q.method = bottomUp
		}
	}
	for _, member := range slices.Concat(order...) {
		q := p.of(member)
		q.clauses = nil
		for _, c := range p.sourceClauses(q) {
			if q.Shape == lattice.Temporal && !endsOpen(c) {
				c = p.Source.Pointwise(c)
			}
			q.clauses = append(q.clauses, p.prepare(withBody(c, withMarks(c.Body)), q))
		}
		goals := 0
		for _, c := range q.clauses {
			goals += size(c.Body)
		}
		q.unfolds = q.unfolds && goals <= maxUnfoldedLive && !slices.ContainsFunc(q.clauses, hasOrder)
	}
	return ok
}

// withMarks adds, for each point that ago(N, S) finds, the goal that S holds there. Its
// Shared is the time by which that is the last such point. The other goals imply
// it, but might be deceived by a past that has been forgotten in part.
func withMarks(goals []*annot.Goal) (marked []*annot.Goal) {
	for _, g := range goals {
		if marked = append(marked, withBodies(g, withMarks)); g.Name != annot.Ago || g.Op != annot.Or && g.Op != annot.Not {
			continue
		}
		var signals []*annot.Goal
		annot.Walk([]*annot.Goal{g}, func(h *annot.Goal) bool {
			if h.Pred != nil {
				signals = append(signals, h)
			}
			return true
		})
		if len(signals) != 1 || signals[0].Relation != lattice.Meets || !setOf(varsOf(g)...).all(signals[0].Args...) {
			continue
		}
		if point := annot.VarsOf(signals[0].Period.Start).List; len(point) == 1 {
			marked = append(marked, edited(signals[0], func(h *annot.Goal) {
				h.Name, h.Relation, h.Shared, h.Period = annot.Ago, lattice.Covers, []*annot.Term{h.Period.End}, annot.Closed(point[0], point[0])
			}))
		}
	}
	return marked
}
