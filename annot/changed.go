package annot

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file finds which atoms may differ between a history and main, so that only those are derived again.
//
// An instance of a clause that holds in just one of the two has a goal on an atom that differs: its trigger. So each
// goal on a predicate that may differ gives a clause for the changed atoms of the head. Times play no part in it:
//
//	late(Order) at T :- ships(Order, Port) at T, closed(Port) at T.
//	late_changed(B, Order) :- closed_changed(B, Port), ships(Order, Port) at _.
//
// The keys of a predicate are the arguments that every trigger leads to. With none, any change derives all of it again.

// A trigger is a goal of a clause that may differ, with the goals that must hold beside it.
type trigger struct {
	clause *Clause
	goal   *Goal
	beside []*Goal
}

// triggers returns those of p. What stands in on_branch is the same, whichever history asks.
func (l *lowering) triggers(p *Predicate, differs func(*Predicate) bool) (all []trigger) {
	var visit func(c *Clause, goals, beside []*Goal)
	visit = func(c *Clause, goals, beside []*Goal) {
		beside = slices.Concat(goals, beside)
		for _, g := range goals {
			if g.readsHere() || g.Pred != nil && differs(g.Pred) {
				all = append(all, trigger{c, g, beside})
			}
			for i := 0; i < len(g.Bodies) && !g.isMarked(); i++ {
				visit(c, g.Bodies[i], beside)
			}
		}
	}
	for _, c := range l.histories.source[p] {
		visit(c, c.Body, nil)
	}
	return all
}

// variantOf returns what p has for other histories, or nil if it is the same in all.
func (l *lowering) variantOf(p *Predicate) *variant {
	variants := l.histories.variants
	if v, isKnown := variants[p]; isKnown {
		return v
	}
	members := p.Component
	if len(members) == 0 {
		members = []*Predicate{p}
	}
	differs := l.hasBranches() && slices.ContainsFunc(members, func(q *Predicate) bool {
		return q.Dynamic || len(l.triggers(q, func(r *Predicate) bool { return !q.RecursesWith(r) && l.variantOf(r) != nil })) > 0
	})
	for _, q := range members {
		if variants[q] = nil; differs {
			variants[q] = &variant{component: p.Component}
		}
	}
	if differs && !l.findKeys(members, false) {
		l.findKeys(members, true)
	}
	return variants[p]
}

func (l *lowering) differsBetweenHistories(p *Predicate) bool { return l.variantOf(p) != nil }

// findKeys gives some predicates that depend on each other the most keys that it can, and reports whether each has one that varies.
func (l *lowering) findKeys(members []*Predicate, indirect bool) bool {
	for _, p := range members {
		v := l.variantOf(p)
		v.keys, v.indirect = nil, indirect
		// A value for an argument would change what a cut chooses.
		for i := 0; i < p.Written() && !p.Dynamic && !slices.ContainsFunc(l.histories.source[p], func(c *Clause) bool { return c.Ordered }); i++ {
			v.keys = append(v.keys, i)
		}
	}
	varying := map[*Predicate]bool{}
	for lost := true; lost; {
		lost = false
		for _, p := range members {
			v := l.variantOf(p)
			before, triggers := len(v.keys), l.triggers(p, l.differsBetweenHistories)
			for _, t := range triggers {
				_, known := l.leadsTo(p, t)
				v.keys = slices.DeleteFunc(v.keys, func(i int) bool { return !known.hasAll(t.clause.Args[i]) })
			}
			lost = lost || len(v.keys) < before
			varying[p] = slices.ContainsFunc(triggers, func(t trigger) bool { return !NewCompound("", pick(t.clause.Args, v.keys)...).Ground() })
		}
	}
	return !slices.ContainsFunc(members, func(p *Predicate) bool { return !varying[p] })
}

func (s *VarSet) hasAll(terms ...*Term) bool {
	return !slices.ContainsFunc(VarsOf(terms...).List, func(v *Term) bool { return !s.Has(v) })
}

func pick(terms []*Term, places []int) []*Term {
	picked := make([]*Term, len(places))
	for i, place := range places {
		picked[i] = terms[place]
	}
	return picked
}

// leadsTo returns the goals that lead from a trigger of p to its keys, and the variables that then have values.
func (l *lowering) leadsTo(p *Predicate, t trigger) (path []*Goal, known *VarSet) {
	v := l.variantOf(p)
	switch {
	case !t.goal.readsHere():
		known = VarsOf(pick(t.goal.Args, l.variantOf(t.goal.Pred).keys)...)
	case t.goal.Pred == l.histories.tables["inherits"]: // the facts themselves say which they are
		return nil, VarsOf(t.clause.Args...)
	default:
		known = &VarSet{}
	}
	giver := map[*Term]*Goal{}
	for grown := v.indirect; grown; {
		grown = false
		for _, g := range t.beside {
			if slices.Contains(path, g) || !slices.ContainsFunc(VarsOf(g.Args...).List, known.Has) || !l.canLead(p, t, g) {
				continue
			}
			for _, w := range VarsOf(g.Args[:g.Pred.Written()]...).List {
				if !known.Has(w) {
					known.Add(w)
					giver[w], grown = g, true
				}
			}
			path = append(path, g)
		}
	}
	// Only the goals on the way to a key are kept.
	wanted := VarsOf(pick(t.clause.Args, v.keys)...)
	for i, g := range slices.Backward(path) {
		if slices.ContainsFunc(wanted.List, func(w *Term) bool { return giver[w] == g }) {
			NewCompound("", g.Args...).Vars(wanted.Add)
		} else {
			path[i] = nil
		}
	}
	return slices.DeleteFunc(path, func(g *Goal) bool { return g == nil }), known
}

// canLead reports whether the atoms of a goal beside a trigger of p can be listed, in main and in the other history.
// Those of p's own recursion are known only for main. That is enough if the clause has just one: an atom that main
// lacks is a changed one, and so a trigger itself.
func (l *lowering) canLead(p *Predicate, t trigger, g *Goal) bool {
	if g.Pred == nil || g.readsHere() || g.Pred.Shape == lattice.Windows || !l.isFinite(g.Pred) {
		return false
	}
	component, recursive := l.variantOf(p).component, 0
	Walk(t.clause.Body, func(h *Goal) bool {
		if slices.Contains(component, h.Pred) {
			recursive++
		}
		return true
	})
	return !slices.Contains(component, g.Pred) || recursive == 1 && g != t.goal && !p.Stepwise && !l.crossesHistories(component)
}

// crossesHistories reports whether a recursion passes through on_branch.
func (l *lowering) crossesHistories(component []*Predicate) (crosses bool) {
	for _, p := range component {
		for _, c := range l.histories.source[p] {
			Walk(c.Body, func(g *Goal) bool {
				crosses = crosses || g.isMarked() && len(calledFrom(g.Bodies[0], func(q *Predicate) bool { return slices.Contains(component, q) })) > 0
				return true
			})
		}
	}
	return crosses
}

// isFinite reports whether p surely has finitely many atoms and periods, which need nothing from a caller.
func (l *lowering) isFinite(p *Predicate) bool {
	finite := l.histories.finite
	if is, isKnown := finite[p]; isKnown {
		return is
	}
	members := l.componentOf(p)
	for _, q := range members {
		finite[q] = true
	}
	is := !slices.ContainsFunc(members, func(q *Predicate) bool {
		return q.DepthFirst || q.Dynamic || q.Calendar != lattice.NoPart || slices.ContainsFunc(l.histories.source[q], func(c *Clause) bool {
			endless := false
			Walk(c.Body, func(g *Goal) bool {
				endless = endless || g.Pred != nil && (!l.isFinite(g.Pred) || slices.Contains(members, g.Pred) && !g.Period.sameAs(c.Period))
				return true
			})
			return endless || !givenBy(c.Body, &VarSet{}).hasAll(c.Args[:q.Written()]...) || l.builds(c, members)
		})
	})
	for _, q := range members {
		finite[q] = is
	}
	return is
}

// componentOf returns p and those that it recursed with, before histories were separated.
func (l *lowering) componentOf(p *Predicate) []*Predicate {
	component := p.Component
	if v := l.variantOf(p); v != nil {
		component = v.component
	}
	if len(component) == 0 {
		return []*Predicate{p}
	}
	return component
}

func (p Period) sameAs(q Period) bool {
	return p.Start == nil && q.Start == nil || p.Start != nil && q.Start != nil && p.Equal(q)
}

// builds reports whether a clause that recurses may make values that its goals on predicates do not have.
func (l *lowering) builds(c *Clause, members []*Predicate) bool {
	if len(calledFrom(c.Body, func(q *Predicate) bool { return slices.Contains(members, q) })) == 0 {
		return false
	}
	var found VarSet
	for _, g := range c.Body {
		if g.Pred != nil {
			NewCompound("", g.Args...).Vars(found.Add)
		}
	}
	return slices.ContainsFunc(c.Args[:min(len(c.Args), members[0].Written())], func(t *Term) bool { return !t.Ground() && !found.Has(t) })
}

// givenBy adds to known the variables to which goals surely give values.
func givenBy(goals []*Goal, known *VarSet) *VarSet {
	for before := -1; before != len(known.List); {
		before = len(known.List)
		for _, g := range goals {
			switch {
			case g.Pred != nil, g.Op == Unify && (known.hasAll(g.Args[0]) || known.hasAll(g.Args[1])):
				NewCompound("", g.Args...).Vars(known.Add)
			case g.Op == Is && known.hasAll(g.Args[1]):
				g.Args[0].Vars(known.Add)
			case g.Op == Or && len(g.Bodies) > 0:
				common := givenBy(g.Bodies[0], VarsOf(known.List...)).List
				for _, body := range g.Bodies[1:] {
					own := givenBy(body, VarsOf(known.List...))
					common = slices.DeleteFunc(common, func(v *Term) bool { return !own.Has(v) })
				}
				NewCompound("", common...).Vars(known.Add)
			}
		}
	}
	return known
}

// changedGoal returns the goal that the atom of g may be otherwise in a history than in main.
func (l *lowering) changedGoal(history *Term, g *Goal) *Goal {
	p, v := g.Pred, l.variantOf(g.Pred)
	if v.changed == nil {
		v.changed = l.twin(p, "changed", len(v.keys)+1, lattice.Timeless)
		v.changed.Grades, v.changed.Narrow, v.changed.Unclipped = nil, false, false
		for _, t := range l.triggers(p, l.differsBetweenHistories) {
			if !p.Dynamic {
				c := l.changedBy(p, t)
				v.changed.Clauses = append(v.changed.Clauses, c)
			}
		}
		if p.Dynamic {
			l.branchOf(p)
		}
	}
	return &Goal{Op: Call, Pred: v.changed, Args: append([]*Term{history}, pick(g.Args, v.keys)...), Pos: g.Pos}
}

// changedBy returns the clause for the atoms of p that a trigger may change.
func (l *lowering) changedBy(p *Predicate, t trigger) *Clause {
	s, pos, v := l.newScope(p), t.goal.Pos, l.variantOf(p)
	history := s.newVar("Branch")
	c := &Clause{Args: append([]*Term{history}, pick(t.clause.Args, v.keys)...), Pos: t.clause.Pos}
	switch {
	case !t.goal.readsHere():
		c.Body = []*Goal{l.changedGoal(history, t.goal)}
	case t.goal.Pred == l.histories.tables["inherits"]:
		row := s.branchRow(l.histories.facts[p])
		meets := func(table *Predicate, args ...*Term) *Goal {
			return &Goal{Op: Holds, Relation: map[bool]lattice.Relation{false: lattice.Meets}[row.Period.IsPoint()], Pred: table, Args: args, Period: row.Period, Pos: pos}
		}
		c.Args = append([]*Term{history}, pick(row.Args[1:], v.keys)...)
		c.Body = append(row.Body, meets(l.contested(pos), row.Args[0]), meets(l.differs(pos), history, row.Args[0]))
	default:
		c.Body = []*Goal{{Op: Call, Pred: l.branchNames(pos), Args: []*Term{history}, Pos: pos}, binary(Differ, pos, history, l.histories.all[0].name)}
	}
	path, _ := l.leadsTo(p, t)
	for _, g := range path {
		atom := s.reading(g.Pred, g.Pos)
		inMain := atom.Body[len(atom.Body)-1]
		inMain.Args = slices.Concat(g.Args[:g.Pred.Written()], atom.Args[g.Pred.Written():])
		ways := [][]*Goal{{inMain}}
		if l.variantOf(g.Pred) != nil && !slices.Contains(v.component, g.Pred) {
			inBranch := *inMain
			inBranch.Pred, inBranch.Args = l.branchOf(g.Pred), append([]*Term{history}, inMain.Args...)
			ways = append(ways, []*Goal{&inBranch})
		}
		c.Body = slices.Concat(c.Body, atom.Body[:len(atom.Body)-1], either(g.Pos, ways...))
	}
	return c
}
