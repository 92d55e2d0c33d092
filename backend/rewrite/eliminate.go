package rewrite

import (
	"cmp"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Eliminate projects a time away as soon as it is done with, by moving the goals that have it into a table
// of their own (bucket elimination; Dechter, 1999). A sequence of events is then a sweep for each, and not a product:
//
//	p(K) at U :- a(K) at S, b(K) at T, S < T, c(K) at U, T < U.
//	p(K) at U :- b_then(K) at U, c(K) at U.   b_then(K) at U :- a_then(K) at T, b(K) at T, T < U.   a_then(K) at T :- a(K) at S, S < T.

// Eliminate returns a rule of the table q, or a query, with that done.
func (x *Context) Eliminate(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if c.Ordered {
		return c
	}
	return ir.WithBody(c, eliminator{x, q}.conjunction(c.Body, ir.SetOf(ir.HeadTerms(c)...), ir.Set{}))
}

type eliminator struct {
	*Context
	owner *ir.Predicate
}

// conjunction eliminates the times of goals that are not used outside them. read has the times that goals round them are read at.
func (e eliminator) conjunction(goals []*annot.Goal, outside, read ir.Set) []*annot.Goal {
	for before := 0; before != len(goals) && len(goals) <= maxEliminated; {
		before = len(goals)
		for _, v := range ir.VarsOf(goals...) {
			if !outside[v] && e.isRead(goals, v) {
				goals = e.eliminate(goals, v, outside, read)
			}
		}
	}
	if i := slices.IndexFunc(goals, func(g *annot.Goal) bool { return g.Op == annot.Builtin && g.Name == "between" }); i >= 0 && e.owner != nil {
		goals = e.generate(goals, goals[i], outside, read)
	}
	goals = slices.Clone(goals)
	for i, g := range goals {
		if g.Op == annot.Not || g.Op == annot.Aggregate || g.Op == annot.Or {
			others := slices.Concat(goals[:i], goals[i+1:])
			around := union(outside, slices.Concat(ir.VarsOf(others...), g.Args, g.Shared))
			goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
				return e.conjunction(body, around, union(read, slices.Collect(maps.Keys(ir.ReadTimes(others)))))
			})
		}
	}
	return goals
}

// maxEliminated is the size of a conjunction past which the search for buckets would cost too much.
const maxEliminated = 200

// isRead reports whether goals hold only where a timeline does at the point t.
func (e eliminator) isRead(goals []*annot.Goal, t *annot.Term) bool {
	return ir.IsReadAt(goals, t) || slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		return g.Op == annot.Or && len(g.Bodies) > 0 && !slices.ContainsFunc(g.Bodies, func(branch []*annot.Goal) bool { return !e.isRead(branch, t) })
	})
}

// eliminate returns goals with one in the place of those that have the time v, if that is possible and gains.
func (e eliminator) eliminate(goals []*annot.Goal, v *annot.Term, outside, read ir.Set) []*annot.Goal {
	bucket, rest := partition(goals, func(g *annot.Goal) bool { return slices.Contains(ir.VarsOf(g), v) })
	values, joined := analysis.Grounded(e.Catalog, bucket, ir.Set{}, 0), maps.Clone(outside)
	for _, g := range rest {
		joined.Add(ir.Choose(g.Pred != nil || g.Op == annot.Or, ir.VarsOf(g), nil)...)
	}
	tests, rest := partition(rest, func(g *annot.Goal) bool {
		return g.Pred == nil && values.All(ir.VarsOf(g)...) && !joined.All(ir.VarsOf(g)...) && e.canMove(e.owner, g)
	})
	if bucket = append(bucket, tests...); values[v] {
		return goals
	}
	return e.tabulate(goals, bucket, rest, outside, read, func(t *annot.Term, args []*annot.Term) bool { return e.gains(bucket, rest, v, t, args) })
}

// generate does the same for the goals that make periods out of the numbers of a between/3, which a rule would count through for each row.
func (e eliminator) generate(goals []*annot.Goal, between *annot.Goal, outside, read ir.Set) []*annot.Goal {
	times, own := union(read, slices.Collect(maps.Keys(ir.ReadTimes(goals)))), ir.SetOf(between.Args...)
	var bucket, rest []*annot.Goal
	for size := 0; size < len(own); {
		size = len(own)
		bucket, rest = partition(goals, func(g *annot.Goal) bool { return g.Op != annot.Holds && own.Some(ir.VarsOf(g)...) })
		own.Add(times.Missing(ir.VarsOf(bucket...)...)...)
	}
	return e.tabulate(goals, bucket, rest, outside, read, func(*annot.Term, []*annot.Term) bool { return true })
}

// tabulate returns the rest of goals, and one on a table of their bucket, if that leaves just one time open, at which the rest read.
func (e eliminator) tabulate(goals, bucket, rest []*annot.Goal, outside, read ir.Set, gains func(t *annot.Term, args []*annot.Term) bool) []*annot.Goal {
	values, used := analysis.Grounded(e.Catalog, bucket, ir.Set{}, analysis.ByCalls), union(outside, ir.VarsOf(rest...))
	args := slices.DeleteFunc(ir.VarsOf(bucket...), func(v *annot.Term) bool { return !used[v] })
	open, times := values.Missing(args...), ir.PeriodVariables(goals)
	if len(open) != 1 || !e.isRead(rest, open[0]) && !read[open[0]] || !times.All(values.Missing(ir.VarsOf(bucket...)...)...) {
		return goals
	}
	t := open[0]
	if args = ir.SetOf(t).Missing(args...); !gains(t, args) || !e.canMove(e.owner, bucket...) ||
		analysis.NeedsTimeValue(e.Catalog, bucket, analysis.Grounded(e.Catalog, bucket, values, analysis.ByEvents), times) {
		return goals
	}
	var source *annot.Predicate
	annot.Walk(slices.Concat(bucket, rest), func(g *annot.Goal) bool {
		source = cmp.Or(source, g.Pred)
		return true
	})
	if source == nil {
		return goals
	}
	table, at, pos := ir.Define(source, "then", len(args), lattice.Temporal), annot.Closed(t, t), bucket[0].Pos
	table.Unclipped = true
	e.Tabulate(table, &annot.Clause{Args: args, Period: at, Body: append([]*annot.Goal{ir.Domain(pos, lattice.Free, t)}, bucket...), Pos: pos})
	return append(rest, &annot.Goal{Op: annot.Holds, Pred: table, Args: args, Period: at, Pos: pos})
}

// gains reports whether a table of args at t, for the bucket of v, is likely to be smaller than the join that it spares.
func (e eliminator) gains(bucket, rest []*annot.Goal, v, t *annot.Term, args []*annot.Term) bool {
	reads, _ := partition(bucket, ir.IsPointwise)
	for _, g := range bucket {
		only := ir.SoleTimeline(g)
		switch {
		case g.Pred != nil && ir.SetOf(g.Args...).Some(v, t):
			return false
		case only != nil && ir.SetOf(only.Period.Terms()...).All(v, t) && slices.ContainsFunc(reads, func(h *annot.Goal) bool { return h.Pred.Known() == only.Pred.Known() }):
			return false // v is the last such point before t, which one lookup finds
		}
	}
	bounds, joined := e.BoundsOf(bucket), ir.Set{}
	for _, g := range rest {
		joined.Add(ir.Choose(g.Pred != nil, g.Args, nil)...)
	}
	// Within a window, a lookup finds the rows as well. It only repeats itself if they give it nothing new.
	width := e.Scale.AddHi(e.AtMost(bounds, v, t), e.AtMost(bounds, t, v))
	return !isProduct(bucket) && (!width.Finite() || width > 0 && joined.All(args...))
}
