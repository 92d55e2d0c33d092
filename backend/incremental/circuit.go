// Package incremental plans circuits: tables that are derived in order of time, for a stream or for a recursion through negation.
//
// Each gets a live table, whose clauses have one point for their head and read only other live
// tables and finished ones. What each goal may look at then says when its clause is
// due, and what may be forgotten.
//
// It also plans the [Upkeep] of a store's tables, whose facts may change at any time. The two share their keyed clauses.
package incremental

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A wiring is the state of the planning of a circuit.
type wiring struct {
	*ir.Catalog
	*ir.Image
	ir.Definer
	circuit   runtime.Circuit
	isMember  func(*ir.Predicate) bool // it is derived in this circuit
	lives     map[*ir.Predicate]*ir.Predicate
	inputs    map[int]*ir.Predicate // by the table that feeds them
	derived   []*annot.Predicate
	readings  map[*annot.Predicate][]reading
	remembers map[*annot.Goal]bool // their memories have been planned

	faults, notes frontend.Diagnostics
}

// A place is where a goal stands in a live clause.
type place struct {
	annot.PathCondition
	owner    *ir.Predicate
	clause   *annot.Clause
	outside  ir.Set // the variables that are used outside its conjunction
	needsAll bool   // it is under a goal that needs all its answers
}

// A reading is a goal on a live table.
type reading struct {
	place
	goal *annot.Goal
	lag  lattice.Time
}

func newWiring(cat *ir.Catalog, image *ir.Image, definer ir.Definer, isMember func(*ir.Predicate) bool) *wiring {
	return &wiring{
		Catalog: cat, Image: image, Definer: definer, isMember: isMember, lives: map[*ir.Predicate]*ir.Predicate{}, inputs: map[int]*ir.Predicate{},
		readings: map[*annot.Predicate][]reading{}, remembers: map[*annot.Goal]bool{},
	}
}

// Stepwise plans a recursion through negation.
func Stepwise(cat *ir.Catalog, image *ir.Image, definer ir.Definer, members []*ir.Predicate) *runtime.Circuit {
	w := newWiring(cat, image, definer, func(q *ir.Predicate) bool { return q.RecursesWith(members[0].Predicate) })
	for _, q := range members {
		w.circuit.Outputs = append(w.circuit.Outputs, runtime.Port{Arity: q.Arity, Live: w.liveTable(q).Table, Table: q.Table})
	}
	if w.wire(); len(w.faults) > 0 {
		return &runtime.Circuit{Refusal: w.faults[0].Message, Site: w.Site(w.faults[0].Pos, false)}
	}
	return &w.circuit
}

// newLive adds a live table. It has no group: the stages of its circuit fill it.
func newLive(cat *ir.Catalog, image *ir.Image, q *annot.Predicate) *ir.Predicate {
	live := cat.Store(q, image.NewTable(q, runtime.Stored), false)
	live.Live = true
	return live
}

// liveTable returns the live table for q.
func (w *wiring) liveTable(q *ir.Predicate) *ir.Predicate {
	if !w.isMember(q) {
		table := w.TableOf(q)
		if w.inputs[table] == nil {
			w.inputs[table] = newLive(w.Catalog, w.Image, ir.Define(q.Predicate, "given", q.Arity, q.Shape))
			w.circuit.Inputs = append(w.circuit.Inputs, runtime.Port{Arity: q.Arity, Live: w.inputs[table].Table, Table: table})
		}
		return w.inputs[table]
	}
	if w.lives[q] == nil {
		live := newLive(w.Catalog, w.Image, ir.Define(q.Predicate, "live", q.Arity, q.Shape))
		live.Rules, w.lives[q], w.derived = q.Rules, live, append(w.derived, live.Predicate)
	}
	return w.lives[q]
}

// wire plans all the live tables that have been asked for, and those that they need.
func (w *wiring) wire() {
	for i := 0; i < len(w.derived); i++ {
		q := w.Of(w.derived[i])
		clauses := q.Rules
		q.Rules = nil
		for _, c := range clauses {
			for _, branch := range w.Branches(c) {
				q.Rules = append(q.Rules, w.wireClause(q, w.Source.Pointwise(branch)))
			}
		}
	}
	for _, stage := range w.stages() {
		if len(w.faults) == 0 {
			w.planStage(stage)
		}
	}
}

func (w *wiring) wireClause(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	c = w.rewrite(q, c, w.goLive)
	if !c.Ordered {
		c = w.rewrite(q, c, w.summarise)
	}
	w.rewrite(q, c, func(at place, goals []*annot.Goal) []*annot.Goal {
		at.PathCondition = at.Among(goals)
		for _, g := range goals {
			if w.isLive(g) {
				w.readings[q.Predicate] = append(w.readings[q.Predicate], reading{at, g, w.checkedLag(at, g)})
				w.remember(at, g)
			}
		}
		return goals
	})
	if c.Ordered {
		w.checkOrdered(c.Body, ir.Set{})
	}
	return c
}

func (w *wiring) isLive(g *annot.Goal) bool { return g.Op == annot.Holds && w.Of(g.Pred).Live }

// rewrite returns c with f applied to each conjunction, from the outside in. f gets the place around the conjunction.
func (w *wiring) rewrite(q *ir.Predicate, c *annot.Clause, f func(place, []*annot.Goal) []*annot.Goal) *annot.Clause {
	var visit func(at place, goals []*annot.Goal) []*annot.Goal
	visit = func(at place, goals []*annot.Goal) []*annot.Goal {
		goals = slices.Clone(f(at, goals))
		at.PathCondition = at.Among(slices.Clone(goals))
		for i, g := range goals {
			if len(g.Bodies) == 0 {
				continue
			}
			inner := at
			inner.outside, inner.needsAll = maps.Clone(at.outside), at.needsAll || g.Op == annot.Not || g.Op == annot.Aggregate
			inner.outside.Add(slices.Concat(ir.VarsOf(slices.Concat(goals[:i], goals[i+1:])...), g.Args, g.Shared, g.Period.Terms())...)
			if g.Op == annot.Join && g.Pred.Shape == lattice.Windows && g.Relation == lattice.Covers { // only the windows inside count
				inner.PathCondition = inner.Among([]*annot.Goal{ir.NoLater(g.Pos, g.Period.Start, g.Args[0]), ir.NoLater(g.Pos, g.Args[2], g.Period.End)})
			}
			if g.Op == annot.Aggregate && g.Name == annot.Deadline { // only the points up to it count
				inner.PathCondition = inner.Among([]*annot.Goal{ir.NoLater(g.Pos, g.Args[len(g.Args)-1], g.Args[0])})
			}
			goals[i] = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return visit(inner, body) })
		}
		return goals
	}
	return ir.WithBody(c, visit(place{PathCondition: w.Source.ConditionOf(q.Predicate, c), owner: q, clause: c, outside: ir.SetOf(ir.HeadTerms(c)...)}, c.Body))
}

// goLive points goals at live tables, and lifts the disjunctions under a negation to its top.
func (w *wiring) goLive(at place, goals []*annot.Goal) []*annot.Goal {
	goals, at.PathCondition = slices.Clone(goals), at.Among(goals)
	for i, g := range goals {
		if g.Op == annot.Not && !at.clause.Ordered {
			goals[i] = ir.Edited(g, func(h *annot.Goal) { h.Bodies = ir.SplitBodies(h) })
		}
		if g.Pred == nil || g.Op == annot.Join || w.Of(g.Pred).Live || g.Pred.Calendar != lattice.NoPart {
			continue
		}
		switch q := w.Of(g.Pred); {
		case q.Method == ir.BottomUp && q.Shape == lattice.Temporal:
			// A batch run has the future of its inputs, and may read that where it lies.
			if w.Streaming || w.isMember(q) || at.Lag(g) >= 0 {
				goals[i] = ir.Edited(g, func(h *annot.Goal) { h.Pred = w.liveTable(q).Predicate })
			}
		case w.Streaming && w.Varies(g.Pred) || !w.Streaming && w.isMember(q):
			w.faults.Add(g.Pos, "%s cannot be derived in order of time, since it reads timelines and %s", g.Pred.Known(), whyCalled(q, at.clause))
		}
	}
	return goals
}

// whyCalled says why a goal on q in c has been neither unfolded nor given a timeline.
func whyCalled(q *ir.Predicate, c *annot.Clause) string {
	switch {
	case q.Uncertain:
		return "is asked of possible worlds"
	case q.Dynamic:
		return "is only known when it runs"
	case len(q.Component) > 0 && q.Shape != lattice.Temporal:
		return "recurses without heads that have at or th"
	case len(q.Component) > 0:
		return "takes terms apart as it recurses"
	case c.Ordered && q.Unfolds:
		return "is called from a clause that runs left to right"
	case !q.DepthFirst && !slices.ContainsFunc(q.Rules, ir.HasOrder):
		return "is too large to be written out where it is called"
	}
	return "runs left to right"
}

// checkOrdered refuses what, in a clause that runs left to right, would choose among all times at once.
func (w *wiring) checkOrdered(goals []*annot.Goal, before ir.Set) {
	before = maps.Clone(before)
	for i, g := range goals {
		isOpen := func(h *annot.Goal) bool { return w.isLive(h) && !before.All(h.Period.Terms()...) }
		switch {
		case g.Op == annot.Cut && (len(before) > 0 || ir.Contains(goals[:i], w.isLive)):
			w.faults.Add(g.Pos, "this cut looks at the future: it keeps one answer out of those at all times")
		case g.Op == annot.If && ir.Contains(g.Bodies[0], isOpen):
			w.faults.Add(g.Pos, "this condition looks at the future: it is decided once for all times, since no goal before it gives the time")
		}
		for _, body := range g.Bodies {
			w.checkOrdered(body, before)
		}
		if ir.Contains(goals[i:i+1], w.isLive) {
			before.Add(ir.VarsOf(g)...)
		}
	}
}
