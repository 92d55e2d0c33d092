package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/backend/rewrite"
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
	reads := func(keep func(reading) bool) func(*annot.Predicate) []*annot.Predicate {
		return func(q *annot.Predicate) (read []*annot.Predicate) {
			for _, g := range w.readings[q] {
				if keep(g) {
					read = append(read, g.goal.Pred)
				}
			}
			return read
		}
	}
	for _, cycle := range annot.Components(w.derived, reads(func(reading) bool { return true })) {
		lagged := reads(func(g reading) bool { return g.lag > 0 && slices.Contains(cycle, g.goal.Pred) })
		cyclic := slices.ContainsFunc(cycle, func(q *annot.Predicate) bool { return len(lagged(q)) > 0 })
		for _, members := range annot.Components(cycle, reads(func(g reading) bool { return g.lag == 0 })) {
			stages = append(stages, stage{members, cyclic})
		}
	}
	return stages
}

func (w *wiring) planStage(s stage) {
	planned := runtime.Stage{Keyed: runtime.None, Due: runtime.None, Cyclic: s.cyclic}
	var own, others []reading
	for _, q := range s.members {
		planned.Tables = append(planned.Tables, w.Of(q).Table)
		for _, g := range w.readings[q] {
			if g.lag == 0 && slices.Contains(s.members, g.goal.Pred) {
				own = append(own, g)
			} else {
				others = append(others, g)
			}
		}
	}
	if q := w.Of(s.members[0]); len(own) > 0 {
		w.planRecursion(&planned, s.members, own)
	} else {
		planned.Whole = w.addGroup(q, true, q.Rules)
		if planned.Key = w.chooseKey(q, others); len(planned.Key) > 0 {
			w.planKeyed(&planned, q)
		}
	}
	for _, g := range others {
		planned.Triggers = append(planned.Triggers, w.trigger(g, planned.Key))
	}
	w.circuit.Stages = append(w.circuit.Stages, planned)
}

// addGroup returns a new group that derives the live table q by some clauses.
func (w *wiring) addGroup(q *ir.Predicate, endless bool, clauses []*annot.Clause) int {
	member := *q
	member.Rules = clauses
	return w.NewComponent(runtime.Component{Tables: []int{q.Table}}, endless, &member)
}

// planKeyed plans q's rules once more, driven by the keys that are due.
func (w *wiring) planKeyed(planned *runtime.Stage, q *ir.Predicate) {
	due := newLive(w.Catalog, w.Image, ir.Define(q.Predicate, "due", len(planned.Key), lattice.Temporal))
	var keyed []*annot.Clause
	for _, c := range q.Rules {
		times := analysis.TimesIn(c)
		keyed = append(keyed, keyedClause(due, planned.Key, c, func(arg *annot.Term) bool {
			return arg.Kind == annot.Var && !times[arg] && slices.ContainsFunc(c.Body, func(h *annot.Goal) bool { return w.IsTable(h) && slices.Contains(h.Args, arg) })
		}))
	}
	planned.Due, planned.Keyed = due.Table, w.addGroup(q, false, keyed)
}

// keyedClause returns c for the heads whose columns key are due. The arguments there that guide say where to look, and the others are tested at the end.
func keyedClause(due *ir.Predicate, key []int, c *annot.Clause, guides func(*annot.Term) bool) *annot.Clause {
	delta := &annot.Goal{Op: annot.Call, Delta: true, Pred: due.Predicate, Args: ir.Pick(c.Args, key), Pos: c.Pos}
	if due.Lends = true; due.Timed() {
		delta.Op, delta.Period = annot.Holds, c.Period
	}
	body := append([]*annot.Goal{delta}, c.Body...)
	for i, arg := range delta.Args {
		if !arg.Ground() && !guides(arg) {
			delta.Args[i] = annot.NewVar("Key")
			body = append(body, &annot.Goal{Op: annot.Precedes, Test: lattice.Equal, Args: []*annot.Term{delta.Args[i], arg}, Pos: c.Pos})
		}
	}
	return ir.WithBody(c, body)
}

// planRecursion plans tables that depend on each other at one instant, as an
// ordinary recursion. Their goals on an earlier instant read the live tables.
func (w *wiring) planRecursion(planned *runtime.Stage, members []*annot.Predicate, own []reading) {
	component := make([]*annot.Predicate, len(members))
	for i, q := range members {
		component[i] = ir.Define(q, "now", q.Arity, q.Shape)
		component[i].Component = component
	}
	group := w.Add(component...)
	group[0].InCircuit = true
	for _, g := range own {
		if planned.Drifts = planned.Drifts || g.AtMost(g.Now, g.goal.Period.Start) > 0; g.needsAll {
			w.faults.Add(g.goal.Pos, "%s cannot be derived in order of time, since this goal needs all its answers at the same instant", g.goal.Pred.Known())
		}
	}
	inward := func(g *annot.Goal) *annot.Goal {
		if slices.ContainsFunc(own, func(o reading) bool { return o.goal == g }) {
			return ir.Edited(g, func(h *annot.Goal) { h.Pred = component[slices.Index(members, g.Pred)] })
		}
		return g
	}
	for i, q := range members {
		for _, c := range w.Of(q).Rules {
			group[i].Rules = append(group[i].Rules, ir.WithBody(c, ir.Map(c.Body, inward)))
		}
	}
	if planned.Drifts {
		// A state may be carried on only from where the stretch begins, since what lies before that may have been forgotten.
		group[0].Flow = runtime.Forwards
		for q, carries := range rewrite.Shortcuts(w.Catalog, group) {
			for _, c := range carries {
				begins := &annot.Goal{Op: annot.Need, Period: annot.Closed(c.Period.Start, c.Period.Start), Pos: c.Pos}
				q.Rules = append(q.Rules, ir.WithBody(c, append(slices.Clip(c.Body), begins)))
			}
		}
		group[0].Flow = 0
	}
	group[0].Endless = true
	table := w.TableOf(group[0])
	planned.Whole = w.Program.Tables[table].Component
}
