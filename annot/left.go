package annot

import (
	"maps"
	"slices"
)

// This file finds the left recursions among the predicates that run depth first (section 13).

// A LeftRecursion says that a predicate, once it has come to some clause, calls itself again before any other goal, for ever.
type LeftRecursion struct {
	// Unless holds the places of the arguments that it takes apart on the way. It ends if the call gives one of them.
	Unless []int
}

// findLeftRecursion marks the members of a component that runs depth first, if it has one and no cut.
func findLeftRecursion(component []*Predicate, dependencies map[*Predicate][]Dependency) {
	var clauses []*Clause
	for _, p := range component {
		if !p.DepthFirst || p.Origin == Library || p.Dynamic || len(p.Component) == 0 ||
			slices.ContainsFunc(dependencies[p], func(d Dependency) bool { return d.Through != nil && p.RecursesWith(d.Goal.Pred) }) {
			return
		}
		clauses = append(clauses, slices.DeleteFunc(slices.Clone(p.Clauses), func(c *Clause) bool { return len(c.Body) == 0 })...)
	}
	if slices.ContainsFunc(clauses, (*Clause).cuts) {
		return
	}
	var found *LeftRecursion
	next := map[*Clause][]*Clause{}
	for _, c := range clauses {
		for _, g := range firstGoals(c.Body) {
			if g.Op != Call || !g.Pred.RecursesWith(component[0]) {
				continue
			}
			for _, d := range g.Pred.Clauses {
				switch unless, enters := c.enters(g, d); {
				case enters && len(unless) == 0:
					next[c] = append(next[c], d)
				case enters && c == d && len(component) == 1 && found == nil:
					found = &LeftRecursion{unless}
				}
			}
		}
	}
	// What is left when the clauses that lead nowhere have been taken away is on a cycle, or leads to one.
	for before := -1; before != len(next); {
		before = len(next)
		maps.DeleteFunc(next, func(_ *Clause, called []*Clause) bool {
			return !slices.ContainsFunc(called, func(d *Clause) bool { return next[d] != nil })
		})
	}
	if len(next) > 0 {
		found = &LeftRecursion{}
	}
	for _, p := range component {
		p.Left = found
	}
}

func (c *Clause) cuts() (found bool) {
	Walk(c.Body, func(g *Goal) bool {
		found = found || g.Op == Cut
		return !found
	})
	return found
}

// firstGoals returns those with which a body may start.
func firstGoals(body []*Goal) (first []*Goal) {
	if len(body) == 0 || body[0].Op != Or {
		return body[:min(len(body), 1)]
	}
	for _, branch := range body[0].Bodies {
		first = append(first, firstGoals(branch)...)
	}
	return first
}

// enters reports whether g, the first goal of c, matches the head of d, unless the arguments in some places have values.
func (c *Clause) enters(g *Goal, d *Clause) (unless []int, ok bool) {
	given := VarsOf(c.Args...)
	for i, arg := range g.Args {
		switch head := d.Args[i]; {
		case head.Kind == Var, head.Equal(arg), arg.Kind == Var && !given.Has(arg):
		case arg.Kind == Var && head.Has(arg):
			unless = append(unless, i)
		default:
			return nil, false
		}
	}
	return unless, true
}

// NeededLeftRecursions returns the goals on a left recursion of which a query or an output needs all the answers.
func (p *Program) NeededLeftRecursions(listed ...*Predicate) (goals []*Goal) {
	type call struct {
		callee   *Predicate
		needsAll bool
	}
	seen := map[call]bool{}
	var enter func(call)
	var visit func(body []*Goal, needsAll bool)
	visit = func(body []*Goal, needsAll bool) {
		for i, g := range body {
			all := needsAll && !(&Clause{Body: body[i+1:]}).cuts()
			if g.Pred != nil && all && g.Pred.Left != nil && len(g.Pred.Left.Unless) == 0 {
				goals = append(goals, g)
			} else if g.Pred != nil {
				enter(call{g.Pred, all && len(VarsOf(g.Args...).List) > 0 || g.Pred.Timed()})
			}
			for k, inner := range g.Bodies {
				visit(inner, g.Op == Aggregate || g.Op == Findall || all && g.Op != Not && (g.Op != If || k > 0))
			}
		}
	}
	enter = func(c call) {
		if !seen[c] {
			seen[c] = true
			for _, clause := range c.callee.Clauses {
				visit(clause.Body, c.needsAll)
			}
		}
	}
	for _, q := range p.Queries {
		visit(q.Clause.Body, len(q.Columns) > 0)
	}
	for _, q := range listed {
		visit([]*Goal{{Op: Call, Pred: q, Args: []*Term{NewVar("_")}, Pos: q.Pos}}, true)
	}
	return goals
}
