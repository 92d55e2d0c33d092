package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file moves goals, mostly aggregates, into tables of their own, where
// the work is done once and not for each row of the clause round them.

// withTotals returns a query whose aggregates that share nothing with it are tables, which loops derive.
func (p *planner) withTotals(c *annot.Clause) *annot.Clause {
	body, isRead := slices.Clone(c.Body), func(g *annot.Goal) bool { return g.Pred != nil && !g.Pred.DepthFirst }
	for i, g := range body {
		if g.Op != annot.Aggregate || len(g.Shared) > 0 || contains(g.Bodies[0], isOrdered) || !slices.ContainsFunc(g.Bodies[0], isRead) {
			continue
		}
		source := g.Bodies[0][slices.IndexFunc(g.Bodies[0], isRead)].Pred
		total, result := define(source, g.Name, 1, lattice.Timeless), annot.NewVar("Result")
		p.forceTable(total, &annot.Clause{Args: []*annot.Term{result}, Body: []*annot.Goal{withResult(g, result)}, Pos: g.Pos})
		body[i] = &annot.Goal{Op: annot.Call, Pred: total, Args: g.Args[:1], Pos: g.Pos}
	}
	return withBody(c, body)
}

func withResult(aggregate *annot.Goal, result *annot.Term) *annot.Goal {
	return edited(aggregate, func(h *annot.Goal) { h.Args = append([]*annot.Term{result}, aggregate.Args[1:]...) })
}

// hoistAll rewrites those goals of a clause of q that gain by a table.
func (p *planner) hoistAll(goals []*annot.Goal, q *predicate) []*annot.Goal {
	if p.streaming || q != nil && q.Stepwise {
		return goals
	}
	goals = slices.Clone(goals)
	for i, g := range goals {
		switch {
		case isPointwise(g) && !isOwn(q, g) && p.isPlainSource(g) && len(g.Pred.Component) == 0:
			goals[i] = p.widened(g, goals)
		case g.Op == annot.Not:
			goals[i] = p.unbeaten(g, goals, q)
		case g.Op == annot.Aggregate && len(g.Shared) > 0:
			if read := p.soleSource(g.Bodies[0]); read != nil {
				goals[i] = p.swept(p.grouped(g, read, goals), read, goals, q)
			}
		}
	}
	return goals
}

// isPlainSource reports whether g reads a finite table of tuples or of timelines.
func (p *planner) isPlainSource(g *annot.Goal) bool {
	return p.isTableGoal(g) && (g.Op == annot.Call && g.Pred.Shape == lattice.Timeless || isPointwise(g)) && p.of(g.Pred).growth == settled && !p.of(g.Pred).lazy
}

// soleSource returns the goal that drives goals, if the others only look up and compute from what it gives.
func (p *planner) soleSource(goals []*annot.Goal) *annot.Goal {
	i := slices.IndexFunc(goals, isPointwise)
	if i < 0 {
		i = slices.IndexFunc(goals, p.isTableGoal)
	}
	if i < 0 || slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Call, annot.Holds:
			return !p.isPlainSource(g) || g != goals[i] && (g.Op == annot.Holds || !setOf(goals[i].Args...).some(g.Args...))
		case annot.Compare, annot.Is, annot.Unify, annot.Differ, annot.Precedes:
			return false
		}
		return !isConstraint(g)
	}) {
		return nil
	}
	return goals[i]
}

// grouped is for an aggregate whose groups are computed, as by Day is T // 24, so
// that no lookup finds one. It points the aggregate at a table of all the solutions.
func (p *planner) grouped(g, read *annot.Goal, outer []*annot.Goal) *annot.Goal {
	body, own := g.Bodies[0], g.Args[1:]
	var value []*annot.Goal // it may be an error in a group that is not asked about
	if last := len(body) - 1; body[last].Op == annot.Is && body[last].Args[0] == own[len(own)-1] {
		body, value, own = body[:last], body[last:], own[:len(own)-1]
	}
	columns := annot.VarsOf(slices.Concat(g.Shared, own)...).List
	isComputed := func(h *annot.Goal) bool {
		return isEquation(h) && !isDifference(annot.NewCompound("-", h.Args...), setOf(g.Shared...)) &&
			slices.ContainsFunc(h.Args, func(t *annot.Term) bool { return t.Kind == annot.Var && setOf(g.Shared...)[t] })
	}
	if !slices.ContainsFunc(body, isComputed) || readTimes(outer).some(g.Shared...) || setOf(g.Shared...).some(read.Period.Terms()...) ||
		!p.grounded(body, set{}, byEvents).all(columns...) {
		return g
	}
	solutions := define(read.Pred, "grouped", len(columns), lattice.Timeless)
	p.forceTable(solutions, &annot.Clause{Args: columns, Body: body, Pos: g.Pos})
	return edited(g, func(h *annot.Goal) {
		h.Bodies = [][]*annot.Goal{append([]*annot.Goal{{Op: annot.Call, Pred: solutions, Args: columns, Pos: g.Pos}}, value...)}
	})
}

// swept is for an aggregate that is taken at the times of another goal, as a
// running total is. It returns a goal on its timeline, which one sweep finds for each key.
func (p *planner) swept(g, read *annot.Goal, outer []*annot.Goal, q *predicate) *annot.Goal {
	body, shared := g.Bodies[0], annot.VarsOf(g.Shared...).List
	keys := slices.DeleteFunc(slices.Clone(shared), func(v *annot.Term) bool { return !setOf(read.Args...)[v] })
	others := setOf(keys...).missing(shared...)
	if len(others) != 1 || read.Op != annot.Holds || !slices.Contains(body, read) {
		return g
	}
	t, known := others[0], p.grounded(body, setOf(keys...), 0)
	if p.of(read.Pred).events && read.Period.IsPoint() && !read.Period.Start.Has(t) {
		known = p.grounded(slices.DeleteFunc(slices.Clone(body), func(h *annot.Goal) bool { return setOf(h.Args...)[t] }), known, byEvents)
	}
	if !known.all(g.Args[1:]...) || known[t] || p.needsTimeValue(body, known, setOf(t)) ||
		slices.ContainsFunc(body, func(h *annot.Goal) bool { return h.Op != annot.Compare && !isConstraint(h) && setOf(h.Args...)[t] }) ||
		!isReadAt(outer, t) {
		return g
	}
	return p.tabled(g, read, keys, t, outer, q)
}

// tabled returns a goal on a table of the aggregate g for each value of keys, at each time t if that is not nil.
func (p *planner) tabled(g, read *annot.Goal, keys []*annot.Term, t *annot.Term, outer []*annot.Goal, q *predicate) *annot.Goal {
	result := annot.NewVar("Result")
	c := &annot.Clause{Args: append(slices.Clip(keys), result), Body: []*annot.Goal{withResult(g, result)}, Pos: g.Pos}
	if len(keys) > 0 {
		givers := p.limitsOn(keys, outer, q)
		if !slices.ContainsFunc(givers, func(h *annot.Goal) bool { return h.Pred != nil && setOf(h.Args...).all(keys...) }) {
			return g
		}
		wanted := define(read.Pred, "keys", len(keys), lattice.Timeless)
		p.forceTable(wanted, &annot.Clause{Args: keys, Body: givers, Pos: g.Pos})
		c.Body = append(c.Body, &annot.Goal{Op: annot.Call, Pred: wanted, Args: keys, Pos: g.Pos})
	}
	table := &annot.Goal{Op: annot.Call, Pred: define(read.Pred, g.Name, len(c.Args), lattice.Timeless), Args: append(keys, g.Args[0]), Pos: g.Pos}
	if t != nil {
		c.Period, c.Body = annot.Closed(t, t), slices.Insert(c.Body, 0, domain(g.Pos, lattice.Free, t))
		table.Op, table.Period, table.Pred.Shape, table.Pred.Unclipped = annot.Holds, c.Period, lattice.Temporal, true
	}
	p.forceTable(table.Pred, c)
	return table
}

// limitsOn returns what goals say of keys alone. The values of another key need not even be numbers.
func (p *planner) limitsOn(keys []*annot.Term, goals []*annot.Goal, q *predicate) (limits []*annot.Goal) {
	for _, g := range goals {
		switch isKey := setOf(keys...); {
		case !isKey.some(varsOf(g)...), contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return isOwn(q, g) }):
		case p.isPlainSource(g) && !g.Pred.Unclipped:
			kept := map[*annot.Term]*annot.Term{}
			for _, key := range keys {
				kept[key] = key
			}
			limits = append(limits, renamed(&annot.Clause{Body: []*annot.Goal{atAnyTime(g)}}, kept).Body...)
		case isKey.all(varsOf(g)...) && (g.Op == annot.Not || g.Op == annot.Differ || g.Op == annot.Precedes || g.Op == annot.Call) &&
			!contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Op >= annot.NumOps }):
			limits = append(limits, g)
		}
	}
	return limits
}

// widened is for a goal that looks over a stretch of time from the point of another, and
// may meet many periods there. It returns a goal on the points from which that succeeds.
func (p *planner) widened(g *annot.Goal, outer []*annot.Goal) *annot.Goal {
	times := annot.VarsOf(g.Period.Terms()...).List
	if g.Relation != lattice.Meets || len(times) != 1 || !isReadAt(outer, times[0]) || !isShift(times[0], g) {
		return g
	}
	// From an event, the search stops at its first row.
	if g.Period.Start.Infinite() == 0 && g.Period.End.Infinite() == 0 && (g.Period.Start.Ground() || g.Period.End.Ground() ||
		slices.ContainsFunc(outer, func(h *annot.Goal) bool { return isReadAt([]*annot.Goal{h}, times[0]) && p.of(h.Pred).events })) {
		return g
	}
	args, at := annot.VarsOf(g.Args...).List, annot.Closed(times[0], times[0])
	timeline := define(g.Pred, "within", len(args), lattice.Temporal)
	timeline.Unclipped = true
	p.forceTable(timeline, &annot.Clause{Args: args, Period: at, Pos: g.Pos, Body: []*annot.Goal{
		domain(g.Pos, lattice.Free, times[0]), {Op: annot.Proper, Period: g.Period, Pos: g.Pos}, g,
	}})
	return &annot.Goal{Op: annot.Holds, Pred: timeline, Args: args, Period: at, Pos: g.Pos}
}

// isReadAt reports whether one of goals reads a timeline at the point t.
func isReadAt(goals []*annot.Goal, t *annot.Term) bool {
	return slices.ContainsFunc(goals, func(g *annot.Goal) bool { return isPointwise(g) && g.Period.IsPoint() && g.Period.Start == t })
}

// atAnyTime returns a goal on a table that asks only for its arguments.
func atAnyTime(g *annot.Goal) *annot.Goal {
	if g.Op != annot.Holds {
		return g
	}
	return edited(g, func(h *annot.Goal) {
		h.Period = annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf"))
		if h.Relation = lattice.Meets; g.Pred.Shape == lattice.Windows {
			h.Relation = lattice.Covers
		}
	})
}
