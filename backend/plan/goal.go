package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// The goals that the planner adds to those of plain clauses.
const (
	// opJoin is Holds, or Call with a grade, on a predicate that has no table. It
	// joins what the solutions of Bodies[0] say in Args, which are a period or a
	// grade, for each value of the arguments in Shared. A grade goes to Period.Start.
	opJoin = annot.NumOps + iota
	// opNeed says that Period meets the stretch of time that is being derived.
	opNeed
	// opDistinct gives the solutions of Bodies[0] once each, in standard order.
	opDistinct
	// opWorlds gives the unbound variables in Shared the values that Bodies[0] may give them in some
	// world. Unless its Name is candidates, it then asks whether Bodies[1] certainly or possibly holds.
	opWorlds
	// opMoment says that the point Period is the moment that the world picks for the atom Args[0] in the window Args[1:].
	opMoment
)

// Marks in the Name of a goal.
const (
	readsNews = "news" // on a table: it takes the rows that the last round added
	labels    = "now"  // on Is: an open time takes each of its values at once
)

// A set is a set of variables.
type set map[*annot.Term]bool

func setOf(terms ...*annot.Term) set {
	s := set{}
	s.add(terms...)
	return s
}

// add adds the variables of terms, and reports whether any was new.
func (s set) add(terms ...*annot.Term) bool {
	size := len(s)
	for _, t := range terms {
		t.Vars(func(v *annot.Term) { s[v] = true })
	}
	return len(s) > size
}

// all reports whether s has each variable of terms.
func (s set) all(terms ...*annot.Term) bool { return len(s.missing(terms...)) == 0 }

// some reports whether s has a variable of terms.
func (s set) some(terms ...*annot.Term) bool {
	found := false
	for _, t := range terms {
		t.Vars(func(v *annot.Term) { found = found || s[v] })
	}
	return found
}

// missing returns the variables of terms that s lacks.
func (s set) missing(terms ...*annot.Term) (missing []*annot.Term) {
	for _, t := range terms {
		t.Vars(func(v *annot.Term) {
			if !s[v] && !slices.Contains(missing, v) {
				missing = append(missing, v)
			}
		})
	}
	return missing
}

// eachVar calls visit for each occurrence of a variable that goals have in common with their clause.
func eachVar(visit func(*annot.Term), goals ...*annot.Goal) {
	for _, g := range goals {
		switch g.Op {
		case opJoin, opWorlds:
			for _, t := range slices.Concat(g.Shared, g.Period.Terms()) {
				t.Vars(visit)
			}
		case annot.Or, annot.If, opDistinct:
			for _, body := range g.Bodies {
				eachVar(visit, body...)
			}
		default:
			g.Vars(visit)
		}
	}
}

// varsOf returns the variables that goals have in common with their clause.
func varsOf(goals ...*annot.Goal) []*annot.Term {
	var all annot.VarSet
	eachVar(all.Add, goals...)
	return all.List
}

func headTerms(c *annot.Clause) []*annot.Term { return slices.Concat(c.Args, c.Period.Terms()) }

// contains reports whether some goal, at any depth, matches.
func contains(goals []*annot.Goal, match func(*annot.Goal) bool) bool {
	found := false
	annot.Walk(goals, func(g *annot.Goal) bool {
		found = found || match(g)
		return !found
	})
	return found
}

func size(goals []*annot.Goal) (n int) {
	annot.Walk(goals, func(*annot.Goal) bool {
		n++
		return true
	})
	return n
}

// edited returns a copy of g, after edit has changed it.
func edited(g *annot.Goal, edit func(*annot.Goal)) *annot.Goal {
	h := *g
	edit(&h)
	return &h
}

// withBodies returns g with f applied to each of its bodies.
func withBodies(g *annot.Goal, f func([]*annot.Goal) []*annot.Goal) *annot.Goal {
	if len(g.Bodies) == 0 {
		return g
	}
	return edited(g, func(h *annot.Goal) {
		h.Bodies = make([][]*annot.Goal, len(g.Bodies))
		for i, body := range g.Bodies {
			h.Bodies[i] = f(body)
		}
	})
}

func withBody(c *annot.Clause, body []*annot.Goal) *annot.Clause {
	d := *c
	d.Body = body
	return &d
}

// renamed returns c with new variables, except where bindings has a term for one. It adds them there.
func renamed(c *annot.Clause, bindings map[*annot.Term]*annot.Term) *annot.Clause {
	return c.Replace(func(v *annot.Term) *annot.Term {
		if bindings[v] == nil {
			bindings[v] = annot.NewVar(v.Name)
		}
		return bindings[v]
	})
}

func substitution(v, t *annot.Term) func(*annot.Term) *annot.Term {
	return func(w *annot.Term) *annot.Term {
		if w == v {
			return t
		}
		return w
	}
}

func newVars(n int) []*annot.Term {
	variables := make([]*annot.Term, n)
	for i := range variables {
		variables[i] = annot.NewVar(string(rune('A' + i%26)))
	}
	return variables
}

func unification(pos frontend.Pos, a, b *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Unify, Args: []*annot.Term{a, b}, Pos: pos}
}

func domain(pos frontend.Pos, role lattice.Role, v *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Domain, Role: role, Args: []*annot.Term{v}, Pos: pos}
}

// noLater is the goal a =< b, between times.
func noLater(pos frontend.Pos, a, b *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Order, Period: annot.Closed(a, b), Pos: pos}
}

func disjunction(pos frontend.Pos, branches ...[]*annot.Goal) []*annot.Goal {
	if len(branches) == 1 {
		return branches[0]
	}
	return []*annot.Goal{{Op: annot.Or, Bodies: branches, Pos: pos}}
}

// isPointwise reports whether g asks about single points of a timeline, so that it need not be joined first.
func isPointwise(g *annot.Goal) bool {
	return g.Op == annot.Holds && g.Pred.Shape == lattice.Temporal &&
		(g.Relation == lattice.Meets || g.Relation == lattice.Covers && g.Period.IsPoint())
}

// isConstraint reports whether g only relates times.
func isConstraint(g *annot.Goal) bool {
	return g.Op == annot.Domain || g.Op == annot.Order || g.Op == annot.Proper || g.Op == opNeed
}

// generalClause returns a clause that says of all arguments what a goal on source does.
func (p *planner) generalClause(source *annot.Predicate, pos frontend.Pos) *annot.Clause {
	c := &annot.Clause{Args: newVars(source.Columns()), Pos: pos}
	g := &annot.Goal{Op: annot.Holds, Pred: source, Args: c.Args, Pos: pos}
	switch source.Shape {
	case lattice.Temporal:
		t := annot.NewVar("T")
		c.Period, c.Body = annot.Closed(t, t), []*annot.Goal{domain(pos, lattice.Free, t)}
	case lattice.Windows:
		c.Period, g.Relation = p.newPeriod(), lattice.Equals
	default:
		g.Op = annot.Call
	}
	g.Period, c.Body = c.Period, append(c.Body, g)
	return c
}

// newPeriod returns a period whose ends and leans are new variables.
func (p *planner) newPeriod() annot.Period {
	period := annot.Closed(annot.NewVar("S"), annot.NewVar("E"))
	if p.scale.IsDense() {
		period.StartLean, period.EndLean = annot.NewVar("SLean"), annot.NewVar("ELean")
	}
	return period
}
