package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file decides which of the predicates that are derived in order of time are tables.

// ChooseTables classifies the predicates of a circuit. Only timelines can
// be kept up to date, so it unfolds all else, one member of a recursion at a time.
func ChooseTables(cat *ir.Catalog, group []*ir.Predicate, prepare func(*ir.Predicate)) {
	unfold := func(q *ir.Predicate) {
		q.Method, q.Unfolds, q.Why = ir.OnDemand, true, "a circuit keeps only timelines that can be listed"
	}
	for _, q := range group {
		if q.InCircuit = true; q.Shape != lattice.Temporal {
			unfold(q)
		}
	}
	for prepareAroundTables(cat, group, prepare) {
		i := slices.IndexFunc(group, func(q *ir.Predicate) bool { return q.Method == ir.BottomUp && !suitsTable(cat, q) })
		if i < 0 {
			break
		}
		unfold(group[i])
	}
	tables := slices.DeleteFunc(slices.Clone(group), func(q *ir.Predicate) bool { return q.Method != ir.BottomUp })
	growth := analysis.GrowthOf(cat, group, false)
	for _, q := range group {
		q.Members, q.Flow, q.Lazy, q.Growth = tables, runtime.Forwards, !cat.Streaming, growth
		q.General = q.Method != ir.BottomUp && analysis.NeedsCaller(cat, q)
	}
}

// maxUnfoldedLive is [ir.MaxInlined] where the other way is to refuse.
const maxUnfoldedLive = 1000

func suitsTable(cat *ir.Catalog, q *ir.Predicate) bool {
	if slices.ContainsFunc(q.Rules, ir.HasOrder) { // it cannot be unfolded
		return !analysis.NeedsCaller(cat, q)
	}
	return analysis.WhyNotTable(cat, []*ir.Predicate{q}) == "" ||
		(isReadWhole(cat, q.Predicate) || slices.ContainsFunc(q.Rules, endsOpen)) && !analysis.NeedsCaller(cat, q)
}

// isReadWhole reports whether some goal asks for the longest periods of q, which only a table can tell in time.
func isReadWhole(cat *ir.Catalog, q *annot.Predicate) bool {
	return slices.ContainsFunc(cat.Source.Predicates, func(user *annot.Predicate) bool {
		return slices.ContainsFunc(user.Dependencies(), func(d annot.Dependency) bool { return d.Goal.Pred == q && d.Goal.Relation == lattice.Equals })
	})
}

// prepareAroundTables prepares the clauses of a group, each after those that
// are unfolded into it. It reports whether that order exists. If not, all the
// timelines are tables after all, and the rest are called.
func prepareAroundTables(cat *ir.Catalog, group []*ir.Predicate, prepare func(*ir.Predicate)) (ok bool) {
	var members []*annot.Predicate
	for _, q := range group {
		members = append(members, q.Predicate)
	}
	unfolded := func(q *annot.Predicate) (callees []*annot.Predicate) {
		for _, d := range q.Dependencies() {
			if q.RecursesWith(d.Goal.Pred) && cat.Of(d.Goal.Pred).Unfolds {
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
		if q.Method, q.Unfolds = ir.Tabled, false; q.Shape == lattice.Temporal && !slices.ContainsFunc(q.Clauses, func(c *annot.Clause) bool { return analysis.TakesApart(q, c) }) {
			q.Method = ir.BottomUp
		}
	}
	for _, member := range slices.Concat(order...) {
		q := cat.Of(member)
		prepare(q)
		goals := 0
		for _, c := range q.Rules {
			goals += ir.Size(c.Body)
		}
		q.Unfolds = q.Unfolds && goals <= maxUnfoldedLive && !slices.ContainsFunc(q.Rules, ir.HasOrder)
	}
	return ok
}
