// Package ir is the form on which the planner works, from the first pass to the last.
//
// Its clauses and goals are those of package annot, with the goals and the fields that only the
// planner sets. They never change: a pass returns new ones. A [Catalog] says what is known of each
// predicate, and an [Image] collects the tables, the sites and the constants that the code refers to.
// [Printer] writes a clause much as the user would, and [Verify] checks what every pass must preserve.
package ir

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// EachVar calls visit for each occurrence of a variable that goals have in common with their clause.
func EachVar(visit func(*annot.Term), goals ...*annot.Goal) {
	for _, g := range goals {
		switch g.Op {
		case annot.Join, annot.Worlds:
			for _, t := range slices.Concat(g.Shared, g.Annotation()) {
				t.Vars(visit)
			}
		case annot.Or, annot.If, annot.Distinct:
			for _, body := range g.Bodies {
				EachVar(visit, body...)
			}
		default:
			g.Vars(visit)
		}
	}
}

// VarsOf returns the variables that goals have in common with their clause.
func VarsOf(goals ...*annot.Goal) []*annot.Term {
	var all annot.VarSet
	EachVar(all.Add, goals...)
	return all.List
}

func HeadTerms(c *annot.Clause) []*annot.Term { return slices.Concat(c.Args, c.Period.Terms()) }

// PeriodVariables returns those that stand in a period of goals, or of the goals inside them.
func PeriodVariables(goals []*annot.Goal) Set {
	times := Set{}
	annot.Walk(goals, func(g *annot.Goal) bool {
		times.Add(g.Period.Terms()...)
		return true
	})
	return times
}

// ReadTimes returns the variables that stand in the period of one of goals on a predicate.
func ReadTimes(goals []*annot.Goal) Set {
	times := Set{}
	for _, g := range goals {
		if g.Op == annot.Holds {
			times.Add(g.Period.Terms()...)
		}
	}
	return times
}

// Contains reports whether some goal, at any depth, matches.
func Contains(goals []*annot.Goal, match func(*annot.Goal) bool) bool {
	found := false
	annot.Walk(goals, func(g *annot.Goal) bool {
		found = found || match(g)
		return !found
	})
	return found
}

func Size(goals []*annot.Goal) (n int) {
	annot.Walk(goals, func(*annot.Goal) bool {
		n++
		return true
	})
	return n
}

// Edited returns a copy of g, after edit has changed it.
func Edited(g *annot.Goal, edit func(*annot.Goal)) *annot.Goal {
	h := *g
	edit(&h)
	return &h
}

// WithBodies returns g with f applied to each of its bodies.
func WithBodies(g *annot.Goal, f func([]*annot.Goal) []*annot.Goal) *annot.Goal {
	if len(g.Bodies) == 0 {
		return g
	}
	return Edited(g, func(h *annot.Goal) {
		h.Bodies = make([][]*annot.Goal, len(g.Bodies))
		for i, body := range g.Bodies {
			h.Bodies[i] = f(body)
		}
	})
}

func WithBody(c *annot.Clause, body []*annot.Goal) *annot.Clause {
	d := *c
	d.Body = body
	return &d
}

// Map returns goals with f(g) for each goal g, at any depth, from the inside out.
func Map(goals []*annot.Goal, f func(*annot.Goal) *annot.Goal) []*annot.Goal {
	mapped := make([]*annot.Goal, len(goals))
	for i, g := range goals {
		mapped[i] = f(WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return Map(body, f) }))
	}
	return mapped
}

// Renamed returns c with new variables, except where bindings has a term for one. It adds them there.
func Renamed(c *annot.Clause, bindings map[*annot.Term]*annot.Term) *annot.Clause {
	return c.Replace(func(v *annot.Term) *annot.Term {
		if bindings[v] == nil {
			bindings[v] = v.Fresh()
		}
		return bindings[v]
	})
}

func Unification(pos frontend.Pos, a, b *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Unify, Args: []*annot.Term{a, b}, Pos: pos}
}

func Domain(pos frontend.Pos, role lattice.Role, v *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Domain, Role: role, Args: []*annot.Term{v}, Pos: pos}
}

// NoLater is the goal a =< b, between times.
func NoLater(pos frontend.Pos, a, b *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Order, Period: annot.Closed(a, b), Pos: pos}
}

func Proper(pos frontend.Pos, period annot.Period) *annot.Goal {
	return &annot.Goal{Op: annot.Proper, Period: period, Pos: pos}
}

// WithinBounds returns the goals that say that the time t is on the line.
func WithinBounds(pos frontend.Pos, t *annot.Term) []*annot.Goal {
	return annot.Inside(pos, t, annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf")))
}

func Disjunction(pos frontend.Pos, branches ...[]*annot.Goal) []*annot.Goal {
	if len(branches) == 1 {
		return branches[0]
	}
	return []*annot.Goal{{Op: annot.Or, Bodies: branches, Pos: pos}}
}

// AtAnyTime returns a goal on a table that asks only for its arguments.
func AtAnyTime(g *annot.Goal) *annot.Goal {
	if g.Op != annot.Holds {
		return g
	}
	return Edited(g, func(h *annot.Goal) {
		h.Period = annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf"))
		if h.Relation = lattice.Meets; g.Pred.Shape == lattice.Windows {
			h.Relation = lattice.Covers
		}
	})
}

// BranchesOf returns the ways in which a disjunction or a conditional may succeed.
func BranchesOf(g *annot.Goal) [][]*annot.Goal {
	if g.Op == annot.If {
		return [][]*annot.Goal{slices.Concat(g.Bodies[0], g.Bodies[1]), g.Bodies[2]}
	}
	return g.Bodies
}

// IsPointwise reports whether g asks about single points of a timeline, so that it need not be joined first.
func IsPointwise(g *annot.Goal) bool {
	return g.Op == annot.Holds && g.Pred.Shape == lattice.Temporal &&
		(g.Relation == lattice.Meets || g.Relation == lattice.Covers && g.Period.IsPoint())
}

// IsConstraint reports whether g only relates times.
func IsConstraint(g *annot.Goal) bool {
	return g.Op == annot.Domain || g.Op == annot.Order || g.Op == annot.Proper || g.Op == annot.Need
}

// IsEquation reports whether g says that two numbers are equal.
func IsEquation(g *annot.Goal) bool {
	return g.Op == annot.Is || g.Op == annot.Compare && g.Test == lattice.Equal
}

func IsOrdered(g *annot.Goal) bool {
	return g.Op == annot.Cut || g.Op == annot.If || g.Op == annot.Findall || g.Signature().Has(annot.LeftToRight)
}

func HasOrder(c *annot.Clause) bool { return c.Ordered }

// IsReadAt reports whether one of goals reads a timeline at the point t.
func IsReadAt(goals []*annot.Goal, t *annot.Term) bool {
	return slices.ContainsFunc(goals, func(g *annot.Goal) bool { return IsPointwise(g) && g.Period.IsPoint() && g.Period.Start == t })
}

// ReadsPieces reports whether g has the same solutions however a table's periods are cut.
func ReadsPieces(g *annot.Goal) bool { return g.Pred.Shape != lattice.Temporal || IsPointwise(g) }

// SoleTimeline returns the goal of a negation, if it only says that one timeline has no point in a period.
func SoleTimeline(not *annot.Goal) (only *annot.Goal) {
	if not.Op != annot.Not {
		return nil
	}
	for _, g := range not.Bodies[0] {
		switch {
		case only == nil && IsPointwise(g) && SetOf(not.Shared...).All(VarsOf(g)...):
			only = g
		case g.Op != annot.Domain && g.Op != annot.Proper:
			return nil
		}
	}
	if only == nil || slices.ContainsFunc(not.Bodies[0], func(g *annot.Goal) bool {
		return g.Op == annot.Proper && !g.Period.Equal(only.Period) || g.Op == annot.Domain && !SetOf(not.Shared...).All(g.Args...)
	}) {
		return nil
	}
	return only
}

// ReadsCalendar reports whether goals ask for periods of the calendar, or call what does.
func (cat *Catalog) ReadsCalendar(goals ...*annot.Goal) bool {
	return Contains(goals, func(g *annot.Goal) bool { return g.Pred != nil && cat.Of(g.Pred).Calendric })
}

// InRounds reports whether a Join must look ever further, until it has found where its longest periods end.
func (cat *Catalog) InRounds(g *annot.Goal) bool {
	return g.Relation == lattice.Equals && g.Pred.Shape == lattice.Temporal && cat.ReadsCalendar(g.Bodies[0]...)
}
