package plan

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file plans the tables that are derived in order of time. Each gets a live
// twin, whose clauses have one point for their head and read only other twins
// and finished tables. What each goal may look at then says when its clause is
// due, and what may be forgotten.

// A wiring is the state of the planning of a circuit.
type wiring struct {
	*planner
	circuit  runtime.Circuit
	isMember func(*predicate) bool // it is derived in this circuit
	twins    map[*predicate]*predicate
	inputs   map[int]*predicate // by the table that feeds them
	derived  []*annot.Predicate
	glances  map[*annot.Predicate][]glance
	recalled map[*annot.Goal]bool // their memories have been planned

	faults, notes frontend.Diagnostics
}

// A place is where a goal stands in a live clause.
type place struct {
	annot.Vantage
	owner    *predicate
	clause   *annot.Clause
	outside  set  // the variables that are used outside its conjunction
	needsAll bool // it is under a goal that needs all its answers
}

// A glance is a goal on a live table.
type glance struct {
	place
	goal *annot.Goal
	lag  lattice.Time
}

func (p *planner) newWiring(isMember func(*predicate) bool) *wiring {
	return &wiring{
		planner: p, isMember: isMember, twins: map[*predicate]*predicate{}, inputs: map[int]*predicate{},
		glances: map[*annot.Predicate][]glance{}, recalled: map[*annot.Goal]bool{},
	}
}

// stepwise plans a recursion through negation.
func (p *planner) stepwise(members []*predicate) *runtime.Circuit {
	w := p.newWiring(func(q *predicate) bool { return isOwn(members[0], &annot.Goal{Pred: q.Predicate}) })
	for _, q := range members {
		w.circuit.Outputs = append(w.circuit.Outputs, runtime.Port{Arity: q.Arity, Live: w.twin(q).table, Table: q.table})
	}
	if w.wire(); len(w.faults) > 0 {
		return &runtime.Circuit{Refusal: w.faults[0].Message, Site: p.site(w.faults[0].Pos, false)}
	}
	return &w.circuit
}

// newLive adds a live table. It has no group: the stages of its circuit fill it.
func (w *wiring) newLive(q *annot.Predicate) *predicate {
	live := w.storedIn(q, w.newTable(q, runtime.Stored), false)
	live.live = true
	return live
}

// twin returns the live table for q.
func (w *wiring) twin(q *predicate) *predicate {
	if !w.isMember(q) {
		table := w.tableOf(q)
		if w.inputs[table] == nil {
			w.inputs[table] = w.newLive(define(q.Predicate, "given", q.Arity, q.Shape))
			w.circuit.Inputs = append(w.circuit.Inputs, runtime.Port{Arity: q.Arity, Live: w.inputs[table].table, Table: table})
		}
		return w.inputs[table]
	}
	if w.twins[q] == nil {
		live := w.newLive(define(q.Predicate, "live", q.Arity, q.Shape))
		live.clauses, w.twins[q], w.derived = q.clauses, live, append(w.derived, live.Predicate)
	}
	return w.twins[q]
}

// wire plans all the twins that have been asked for, and those that they need.
func (w *wiring) wire() {
	for i := 0; i < len(w.derived); i++ {
		q := w.of(w.derived[i])
		clauses := q.clauses
		q.clauses = nil
		for _, c := range clauses {
			for _, branch := range w.branches(c) {
				q.clauses = append(q.clauses, w.wireClause(q, w.Source.Pointwise(branch)))
			}
		}
	}
	for _, stage := range w.stages() {
		if len(w.faults) == 0 {
			w.planStage(stage)
		}
	}
}

func (w *wiring) wireClause(q *predicate, c *annot.Clause) *annot.Clause {
	c = w.rewrite(q, c, w.goLive)
	if !c.Ordered {
		c = w.rewrite(q, c, w.summarise)
	}
	w.rewrite(q, c, func(at place, goals []*annot.Goal) []*annot.Goal {
		at.Vantage = at.Among(goals)
		for _, g := range goals {
			if w.isLive(g) {
				w.glances[q.Predicate] = append(w.glances[q.Predicate], glance{at, g, w.checkedLag(at, g)})
				w.remember(at, g)
			}
		}
		return goals
	})
	if c.Ordered {
		w.checkOrdered(c.Body, set{})
	}
	return c
}

func (w *wiring) isLive(g *annot.Goal) bool { return g.Op == annot.Holds && w.of(g.Pred).live }

// rewrite returns c with f applied to each conjunction, from the outside in. f gets the place around the conjunction.
func (w *wiring) rewrite(q *predicate, c *annot.Clause, f func(place, []*annot.Goal) []*annot.Goal) *annot.Clause {
	var visit func(at place, goals []*annot.Goal) []*annot.Goal
	visit = func(at place, goals []*annot.Goal) []*annot.Goal {
		goals = slices.Clone(f(at, goals))
		at.Vantage = at.Among(slices.Clone(goals))
		for i, g := range goals {
			if len(g.Bodies) == 0 {
				continue
			}
			inner := at
			inner.outside, inner.needsAll = maps.Clone(at.outside), at.needsAll || g.Op == annot.Not || g.Op == annot.Aggregate
			inner.outside.add(slices.Concat(varsOf(slices.Concat(goals[:i], goals[i+1:])...), g.Args, g.Shared, g.Period.Terms())...)
			if g.Op == opJoin && g.Pred.Shape == lattice.Windows && g.Relation == lattice.Covers { // only the windows inside count
				inner.Vantage = inner.Among([]*annot.Goal{noLater(g.Pos, g.Period.Start, g.Args[0]), noLater(g.Pos, g.Args[2], g.Period.End)})
			}
			goals[i] = withBodies(g, func(body []*annot.Goal) []*annot.Goal { return visit(inner, body) })
		}
		return goals
	}
	return withBody(c, visit(place{Vantage: w.Source.VantageOf(q.Predicate, c), owner: q, clause: c, outside: setOf(headTerms(c)...)}, c.Body))
}

// goLive points goals at live tables, and lifts the disjunctions under a negation to its top.
func (w *wiring) goLive(at place, goals []*annot.Goal) []*annot.Goal {
	goals, at.Vantage = slices.Clone(goals), at.Among(goals)
	for i, g := range goals {
		if g.Op == annot.Not && !at.clause.Ordered {
			goals[i] = edited(g, func(h *annot.Goal) { h.Bodies = splitBodies(h) })
		}
		if g.Pred == nil || g.Op == opJoin || w.of(g.Pred).live {
			continue
		}
		switch q := w.of(g.Pred); {
		case q.method == bottomUp && q.Shape == lattice.Temporal:
			// A batch run has the future of its inputs, and may read that where it lies.
			if w.streaming || w.isMember(q) || at.Lag(g) >= 0 {
				goals[i] = edited(g, func(h *annot.Goal) { h.Pred = w.twin(q).Predicate })
			}
		case w.streaming && w.varies(g.Pred) || !w.streaming && w.isMember(q):
			w.faults.Add(g.Pos, "%s cannot be derived in order of time, since it reads timelines and %s", g.Pred.Known(), whyCalled(q, at.clause))
		}
	}
	return goals
}

// whyCalled says why a goal on q in c has been neither unfolded nor given a timeline.
func whyCalled(q *predicate, c *annot.Clause) string {
	switch {
	case q.Uncertain:
		return "is asked of possible worlds"
	case q.Dynamic:
		return "is only known when it runs"
	case len(q.Component) > 0 && q.Shape != lattice.Temporal:
		return "recurses without heads that have at or th"
	case len(q.Component) > 0:
		return "takes terms apart as it recurses"
	case c.Ordered && q.unfolds:
		return "is called from a clause that runs left to right"
	case !q.DepthFirst && !slices.ContainsFunc(q.clauses, hasOrder):
		return "is too large to be written out where it is called"
	}
	return "runs left to right"
}

// checkOrdered refuses what, in a clause that runs left to right, would choose among all times at once.
func (w *wiring) checkOrdered(goals []*annot.Goal, before set) {
	before = maps.Clone(before)
	for i, g := range goals {
		isOpen := func(h *annot.Goal) bool { return w.isLive(h) && !before.all(h.Period.Terms()...) }
		switch {
		case g.Op == annot.Cut && (len(before) > 0 || contains(goals[:i], w.isLive)):
			w.faults.Add(g.Pos, "this cut looks at the future: it keeps one answer out of those at all times")
		case g.Op == annot.If && contains(g.Bodies[0], isOpen):
			w.faults.Add(g.Pos, "this condition looks at the future: it is decided once for all times, since no goal before it gives the time")
		}
		for _, body := range g.Bodies {
			w.checkOrdered(body, before)
		}
		if contains(goals[i:i+1], w.isLive) {
			before.add(varsOf(g)...)
		}
	}
}
