package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file orders the live tables of a circuit, and plans the rules that bring each up to date.

// A stage is the live tables that are derived together.
type stage struct {
	members []*annot.Predicate
	cyclic  bool // it is on a cycle that goes into the past
}

// stages returns the derived tables in stages, each after those that it must wait for.
func (w *wiring) stages() (stages []stage) {
	reads := func(keep func(glance) bool) func(*annot.Predicate) []*annot.Predicate {
		return func(q *annot.Predicate) (read []*annot.Predicate) {
			for _, g := range w.glances[q] {
				if keep(g) {
					read = append(read, g.goal.Pred)
				}
			}
			return read
		}
	}
	for _, cycle := range annot.Components(w.derived, reads(func(glance) bool { return true })) {
		lagged := reads(func(g glance) bool { return g.lag > 0 && slices.Contains(cycle, g.goal.Pred) })
		cyclic := slices.ContainsFunc(cycle, func(q *annot.Predicate) bool { return len(lagged(q)) > 0 })
		for _, members := range annot.Components(cycle, reads(func(g glance) bool { return g.lag == 0 })) {
			stages = append(stages, stage{members, cyclic})
		}
	}
	return stages
}

func (w *wiring) planStage(s stage) {
	planned := runtime.Stage{Keyed: runtime.None, Due: runtime.None, Cyclic: s.cyclic}
	var own, others []glance
	for _, q := range s.members {
		planned.Tables = append(planned.Tables, w.of(q).table)
		for _, g := range w.glances[q] {
			if g.lag == 0 && slices.Contains(s.members, g.goal.Pred) {
				own = append(own, g)
			} else {
				others = append(others, g)
			}
		}
	}
	if q := w.of(s.members[0]); len(own) > 0 {
		w.planRecursion(&planned, s.members, own)
	} else {
		planned.Whole = w.addGroup(q, true, (*grouping).planClause)
		if planned.Key = w.chooseKey(q, others); len(planned.Key) > 0 {
			w.planKeyed(&planned, q)
		}
	}
	for _, g := range others {
		planned.Triggers = append(planned.Triggers, w.trigger(g, planned.Key))
	}
	w.circuit.Stages = append(w.circuit.Stages, planned)
}

// addGroup returns a new group, to which plan adds the rules for each clause of the live table q.
func (w *wiring) addGroup(q *predicate, endless bool, plan func(*grouping, *predicate, *annot.Clause)) int {
	number := len(w.Program.Components)
	w.Program.Components, w.Rules = append(w.Program.Components, runtime.Component{Tables: []int{q.table}}), append(w.Rules, nil)
	w.later(func() {
		g, first := &grouping{planner: w.planner, number: number, endless: endless}, len(w.Program.Accesses)
		for _, c := range q.clauses {
			plan(g, q, c)
		}
		w.Program.Components[number].FirstAccess, w.Program.Components[number].EndAccess = first, len(w.Program.Accesses)
	})
	return number
}

// planKeyed plans q's rules once more, driven by the keys that are due.
func (w *wiring) planKeyed(planned *runtime.Stage, q *predicate) {
	due, key := w.newLive(define(q.Predicate, "due", len(planned.Key), lattice.Temporal)), planned.Key
	due.lends, planned.Due = true, due.table
	planned.Keyed = w.addGroup(q, false, func(g *grouping, q *predicate, c *annot.Clause) {
		news := &annot.Goal{Op: annot.Holds, Name: readsNews, Pred: due.Predicate, Args: pick(c.Args, key), Period: c.Period, Pos: c.Pos}
		body, times := append([]*annot.Goal{news}, c.Body...), timesIn(c)
		var tests []*annot.Goal
		for i, arg := range news.Args {
			isGiven := slices.ContainsFunc(c.Body, func(h *annot.Goal) bool { return w.isTableGoal(h) && slices.Contains(h.Args, arg) })
			if !arg.Ground() && (!isGiven || arg.Kind != annot.Var || times[arg]) {
				news.Args[i] = annot.NewVar("Key")
				tests = append(tests, &annot.Goal{Op: annot.Precedes, Test: lattice.Equal, Args: []*annot.Term{news.Args[i], arg}, Pos: c.Pos})
			}
		}
		g.planRule(q, withBody(c, append(body, tests...)), news, false)
	})
}

// planRecursion plans tables that depend on each other at one instant, as an
// ordinary recursion. Their goals on an earlier instant read the live tables.
func (w *wiring) planRecursion(planned *runtime.Stage, members []*annot.Predicate, own []glance) {
	group, component := make([]*predicate, len(members)), make([]*annot.Predicate, len(members))
	for i, q := range members {
		component[i] = define(q, "now", q.Arity, q.Shape)
		component[i].Component = component
		group[i] = &predicate{Predicate: component[i], group: group, table: unplanned}
		w.predicates[component[i]] = group[i]
	}
	for _, g := range own {
		if planned.Drifts = planned.Drifts || g.AtMost(g.Now, g.goal.Period.Start) > 0; g.needsAll {
			w.faults.Add(g.goal.Pos, "%s cannot be derived in order of time, since this goal needs all its answers at the same instant", g.goal.Pred.Known())
		}
	}
	var inward func(goals []*annot.Goal) []*annot.Goal
	inward = func(goals []*annot.Goal) []*annot.Goal {
		goals = slices.Clone(goals)
		for i, g := range goals {
			if goals[i] = withBodies(g, inward); slices.ContainsFunc(own, func(o glance) bool { return o.goal == g }) {
				goals[i] = edited(g, func(h *annot.Goal) { h.Pred = component[slices.Index(members, g.Pred)] })
			}
		}
		return goals
	}
	for i, q := range members {
		for _, c := range w.of(q).clauses {
			group[i].clauses = append(group[i].clauses, withBody(c, inward(c.Body)))
		}
	}
	if planned.Drifts {
		// A state may be carried on only from where the stretch begins, since what lies before that may have been forgotten.
		group[0].flow = runtime.Forwards
		for q, carries := range w.carries(group) {
			for _, c := range carries {
				begins := &annot.Goal{Op: opNeed, Period: annot.Closed(c.Period.Start, c.Period.Start), Pos: c.Pos}
				q.clauses = append(q.clauses, withBody(c, append(slices.Clip(c.Body), begins)))
			}
		}
		group[0].flow = 0
	}
	table := w.tableOf(group[0])
	planned.Whole = w.Program.Tables[table].Component
	w.Program.Components[planned.Whole].Endless = true
}

// markAny marks the searches of a pruned rule that use only the times of their rows.
func (n *nesting) markAny() {
	for _, loop := range n.searches {
		values := loop.Registers[:len(loop.Registers)-2]
		n.Program.Accesses[loop.Access].Any = !slices.ContainsFunc(values, func(r *Register) bool { return r != nil })
	}
}
