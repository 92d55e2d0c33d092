package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file decides which predicates are tables.

// canDerive reports whether the answers of a group can be listed without knowing
// what will be asked, and whether that is wise.
func (p *planner) canDerive(group []*predicate) bool {
	for _, q := range group {
		recursive, sources := len(q.Component) > 0, byEvents
		if recursive { // the other way is much slower, so try harder
			sources |= byCalls
			if slices.ContainsFunc(group, func(q *predicate) bool { return q.Timed() }) {
				sources |= byAnyPoint
			}
		}
		for _, c := range q.clauses {
			for _, branch := range p.branches(c) {
				known := p.grounded(branch.Body, set{}, sources)
				switch {
				case !known.all(c.Args...) && !known.all(branch.Args...),
					p.needsTimeValue(branch.Body, known, timesIn(branch)),
					recursive && takesApart(q, branch),
					!recursive && (p.isProduct(branch) || p.passesTimeOut(branch)):
					return false
				}
			}
		}
	}
	return true
}

// passesTimeOut reports whether an argument of c is an open time. Its answers are ranges, and not rows.
func (p *planner) passesTimeOut(c *annot.Clause) bool {
	known := p.grounded(c.Body, set{}, 0)
	if known.all(c.Args...) {
		return false
	}
	times := set{}
	for changed := true; changed; {
		changed = false
		for _, g := range c.Body {
			open := known.missing(g.Args...)
			isShift := g.Op == annot.Compare && g.Test == lattice.Equal && len(open) == 2 && isDifference(annot.NewCompound("-", g.Args...), known)
			if (g.Op == annot.Unify || isShift) && times.some(open...) {
				changed = times.add(open...) || changed
			}
			changed = times.add(known.missing(g.Period.Terms()...)...) || changed
		}
	}
	return times.some(c.Args...)
}

// needsCaller reports whether c leaves an argument that is not a time without a value.
func (p *planner) needsCaller(c *annot.Clause) bool {
	known := p.grounded(c.Body, set{}, byCalls|byAnyPoint)
	return !known.all(c.Args...)
}

// timesIn returns the variables of c that stand in a period, or are tied to one that does.
func timesIn(c *annot.Clause) set {
	times := setOf(c.Period.Terms()...)
	for changed := true; changed; {
		changed = false
		annot.Walk(c.Body, func(g *annot.Goal) bool {
			changed = times.add(g.Period.Terms()...) || changed
			if (g.Op == annot.Compare || g.Op == annot.Unify || g.Op == annot.Ends) && (g.Op == annot.Ends || times.some(g.Args...)) {
				changed = times.add(g.Args...) || changed
			}
			return true
		})
	}
	return times
}

// needsTimeValue reports whether a goal needs the value of a time that may be
// open. That time may have infinitely many, until a caller chooses some.
func (p *planner) needsTimeValue(goals []*annot.Goal, known, times set) bool {
	open := func(terms ...*annot.Term) []*annot.Term {
		return slices.DeleteFunc(known.missing(terms...), func(v *annot.Term) bool { return !times[v] })
	}
	return slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Domain, annot.Lean, annot.Unify, annot.Differ, annot.Cut:
			return false
		case annot.Compare:
			return !isDifference(annot.NewCompound("-", g.Args...), known)
		case annot.Holds, annot.Order, annot.Proper:
			return !isDifference(g.Period.Start, known) || !isDifference(g.Period.End, known)
		case annot.Not, annot.Aggregate, opJoin, annot.Or, annot.If:
			shared := open(varsOf(g)...)
			if g.Op == annot.Aggregate && len(shared) > 1 || g.Op == opJoin && len(open(g.Shared...)) > 0 {
				return true
			}
			inner := times
			if g.Op == annot.Not || g.Op == annot.Aggregate { // no caller can help with their own times
				inner = setOf(shared...)
			}
			return len(shared) > 0 && slices.ContainsFunc(g.Bodies, func(body []*annot.Goal) bool {
				return p.needsTimeValue(body, p.grounded(body, known, byEvents), inner)
			})
		case annot.Call:
			return !p.isTableGoal(g) && len(open(g.Args...)) > 0
		default:
			return len(open(varsOf(g)...)) > 0
		}
	})
}

// isDifference reports whether t is a known number, plus at most one other variable, and minus at most one.
func isDifference(t *annot.Term, known set) bool {
	var count [2]int
	for _, a := range addendsOf(t) {
		switch {
		case known.all(a.term):
		case a.term.Kind != annot.Var:
			return false
		case a.negative:
			count[0]++
		default:
			count[1]++
		}
	}
	return count[0] <= 1 && count[1] <= 1
}

// An addend is a term of a sum.
type addend struct {
	term     *annot.Term
	negative bool
}

func addendsOf(t *annot.Term) (addends []addend) {
	var visit func(t *annot.Term, negative bool)
	visit = func(t *annot.Term, negative bool) {
		switch {
		case t.Is("+", 2), t.Is("-", 2):
			visit(t.Args[0], negative)
			visit(t.Args[1], negative != (t.Name == "-"))
		case t.Is("-", 1):
			visit(t.Args[0], !negative)
		default:
			addends = append(addends, addend{t, negative})
		}
	}
	visit(t, false)
	return addends
}

// takesApart reports whether the head of c holds more structure round a variable
// than the recursive goal that gets it. Bottom-up, such terms would grow for ever.
func takesApart(q *predicate, c *annot.Clause) bool {
	depths := map[*annot.Term]int{}
	var measure func(t *annot.Term, depth int, visit func(*annot.Term, int))
	measure = func(t *annot.Term, depth int, visit func(*annot.Term, int)) {
		if t.Kind == annot.Var {
			visit(t, depth)
		}
		for _, arg := range t.Args {
			measure(arg, depth+1, visit)
		}
	}
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if isOwn(q, g) {
			measure(tuple(g.Args...), 0, func(v *annot.Term, depth int) { depths[v] = max(depths[v], depth) })
		}
		return true
	})
	grows := false
	deeper := func(v *annot.Term, depth int) { grows = grows || depths[v] > 0 && depth > depths[v] }
	measure(tuple(c.Args...), 0, deeper)
	head := setOf(c.Args...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Op == annot.Unify && head.some(g.Args...) {
			measure(tuple(g.Args...), 0, deeper)
		}
		return true
	})
	return grows
}

// isProduct reports whether the head of c takes values from goals that have none
// in common. Its table could be the square of its inputs, where a caller needs a few rows.
func (p *planner) isProduct(c *annot.Clause) bool {
	head := annot.VarsOf(c.Args...).List
	if len(head) < 2 || c.Ordered {
		return false
	}
	var links [][]*annot.Term
	scanned := set{}
	for _, g := range c.Body {
		switch {
		case p.isTableGoal(g):
			link := g.Args
			if g.Relation == lattice.Equals || p.of(g.Pred).events {
				link = slices.Concat(link, g.Period.Terms())
			}
			links = append(links, link)
			scanned.add(g.Args...)
		case g.Op != annot.Compare && g.Op != annot.Differ && g.Op != annot.Precedes && g.Op != annot.Not && !isConstraint(g),
			g.Test == lattice.Equal:
			links = append(links, varsOf(g))
		}
	}
	head = slices.DeleteFunc(head, func(v *annot.Term) bool { return !scanned[v] })
	if len(head) < 2 {
		return false
	}
	reached := setOf(head[0])
	for changed := true; changed; {
		changed = false
		for _, link := range links {
			changed = reached.some(link...) && reached.add(link...) || changed
		}
	}
	return !reached.all(head...)
}
