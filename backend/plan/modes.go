package plan

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file finds which variables get values.

// sources says what is taken to give a value, besides tables and equations.
type sources uint8

const (
	byEvents   sources = 1 << iota // the time of a goal on events
	byAnyPoint                     // the time of any goal at a point
	byCalls                        // a call that is known to, given what it gets
	byHope                         // any call, and any is/2
)

// grounded returns known and the variables that have values after goals, in the best order.
func (p *planner) grounded(goals []*annot.Goal, known set, by sources) set {
	known = maps.Clone(known)
	for before := -1; before != len(known); {
		before = len(known)
		for _, g := range goals {
			p.ground(g, known, by)
		}
		for _, g := range slices.Backward(goals) { // so that a chain written backwards takes one pass too
			if len(g.Bodies) == 0 {
				p.ground(g, known, by)
			}
		}
	}
	return known
}

// ground adds to known the variables to which g gives values.
func (p *planner) ground(g *annot.Goal, known set, by sources) {
	both := func(a, b []*annot.Term) {
		if known.all(a...) {
			known.add(b...)
		} else if known.all(b...) {
			known.add(a...)
		}
	}
	switch g.Op {
	case annot.Call, annot.Holds:
		p.groundByPredicate(g, known, by)
	case annot.Unify:
		both(g.Args[:1], g.Args[1:])
	case annot.Ends:
		both(g.Args, g.Period.Terms())
	case annot.Is:
		if known.all(g.Args[1]) || by&byHope != 0 {
			known.add(g.Args[0])
		}
	case annot.Compare:
		if v, _ := solveFor(g, known); v != nil {
			known.add(v)
		}
	case annot.Aggregate:
		known.add(g.Args[0])
	case annot.Findall:
		if by&byHope != 0 || p.grounded(g.Bodies[0], known, by|byAnyPoint).all(g.Args[0]) {
			known.add(g.Args[1])
		}
	case annot.Builtin:
		if by&byHope != 0 || by&byCalls != 0 && builtinIsReady(g, known) && g.Name != "functor" && (g.Name != "length" || known.all(g.Args[0])) {
			known.add(g.Args...)
		}
	case opWorlds:
		inner := p.grounded(g.Bodies[0], known, by&^(byEvents|byAnyPoint))
		known.add(slices.DeleteFunc(known.missing(g.Shared...), func(v *annot.Term) bool { return !inner[v] })...)
	case opJoin:
		inner := p.grounded(g.Bodies[0], known, by|byAnyPoint)
		known.add(slices.DeleteFunc(known.missing(g.Shared...), func(v *annot.Term) bool { return !inner[v] })...)
		if g.Relation == lattice.Equals {
			known.add(g.Period.Terms()...)
		}
	case annot.Or, annot.If, opDistinct:
		given := known.missing(varsOf(g)...)
		for _, body := range branchesOf(g) {
			inner := p.grounded(body, known, by)
			given = slices.DeleteFunc(given, func(v *annot.Term) bool { return !inner[v] })
		}
		known.add(given...)
	default:
	}
}

// branchesOf returns the ways in which a disjunction or a conditional may succeed.
func branchesOf(g *annot.Goal) [][]*annot.Goal {
	if g.Op == annot.If {
		return [][]*annot.Goal{slices.Concat(g.Bodies[0], g.Bodies[1]), g.Bodies[2]}
	}
	return g.Bodies
}

func (p *planner) groundByPredicate(g *annot.Goal, known set, by sources) {
	switch q := p.of(g.Pred); {
	case q.method == bottomUp:
		known.add(g.Args...)
		if g.Op == annot.Call {
			return
		}
		isPoint := g.Period.IsPoint() && q.Shape == lattice.Temporal && (q.events && by&byEvents != 0 || by&byAnyPoint != 0)
		if isPoint && len(known.missing(g.Period.Start)) == 1 || g.Relation == lattice.Equals {
			known.add(g.Period.Terms()...)
		}
	case by&byHope != 0:
		known.add(g.Args[:q.Arity]...)
	case by&byCalls != 0:
		if o := p.outcomeOf(g, known); o.safe {
			for i, arg := range g.Args {
				if o.ground>>i&1 != 0 {
					known.add(arg)
				}
			}
		}
	}
}

// solveFor returns the one unknown variable of an equation, and an expression for it.
func solveFor(g *annot.Goal, known set) (v, value *annot.Term) {
	side, value := g.Args[0], g.Args[1]
	if known.all(side) {
		side, value = value, side
	}
	if g.Test != lattice.Equal || !known.all(value) || known.all(side) {
		return nil, nil
	}
	for side.Kind != annot.Var {
		switch {
		case side.Is("+", 2) && known.all(side.Args[1]):
			side, value = side.Args[0], annot.NewCompound("-", value, side.Args[1])
		case side.Is("+", 2) && known.all(side.Args[0]):
			side, value = side.Args[1], annot.NewCompound("-", value, side.Args[0])
		case side.Is("-", 2) && known.all(side.Args[1]):
			side, value = side.Args[0], annot.NewCompound("+", value, side.Args[1])
		case side.Is("-", 2) && known.all(side.Args[0]):
			side, value = side.Args[1], annot.NewCompound("-", side.Args[0], value)
		default:
			return nil, nil
		}
	}
	return side, value
}

// builtinIsReady reports whether a built-in has the arguments with which it ends.
func builtinIsReady(g *annot.Goal, known set) bool {
	switch a := g.Args; g.Name {
	case "between":
		return known.all(a[0], a[1])
	case "arg":
		return known.all(a[1])
	case "functor":
		return known.all(a[0]) || known.all(a[1], a[2])
	case "allen":
		return known.all(a...)
	case "length", "=..":
		return known.all(a[0]) || known.all(a[1])
	}
	return known.all(g.Args[0])
}

// A mode is a predicate, and the set of its arguments that have values when it is called.
type mode struct {
	predicate *predicate
	ground    uint64
}

// An outcome is what a call in some mode is known to do.
type outcome struct {
	ground uint64 // the arguments that have values afterwards
	safe   bool   // nothing in it lacks a value, and no term that it walks is unknown
}

func groundArgs(args []*annot.Term, known set) (mask uint64) {
	for i, arg := range args {
		if known.all(arg) {
			mask |= 1 << i
		}
	}
	return mask
}

// outcomeOf returns the outcome of the call g. A recursion starts from the best, and lowers that until it holds.
func (p *planner) outcomeOf(g *annot.Goal, known set) outcome {
	q := p.of(g.Pred)
	m := mode{q, groundArgs(g.Args[:q.Columns()], known)}
	if o, ok := p.outcomes[m]; ok {
		return o
	}
	if q.Dynamic || q.clauses == nil {
		return outcome{}
	}
	for assumed := (outcome{1<<q.Columns() - 1, true}); ; {
		p.outcomes[m] = assumed
		found := assumed
		for _, c := range q.clauses {
			o := p.clauseOutcome(m, c)
			found = outcome{found.ground & o.ground, found.safe && o.safe}
		}
		if found == assumed {
			return found
		}
		assumed = found
	}
}

func (p *planner) clauseOutcome(m mode, c *annot.Clause) outcome {
	known, walked, given := set{}, false, false
	for i, arg := range c.Args {
		isKnown := m.ground>>i&1 != 0
		if isKnown {
			known.add(arg)
		}
		if arg.Kind == annot.Compound && !arg.Ground() {
			walked, given = true, given || isKnown
		}
	}
	recurses := contains(c.Body, func(g *annot.Goal) bool { return isOwn(m.predicate, g) })
	known = p.grounded(c.Body, known, byCalls)
	isSafe := (given || !walked || !recurses) && p.isSafe(c.Body, known, timesIn(c))
	return outcome{groundArgs(c.Args, known), isSafe}
}

func (p *planner) isSafe(goals []*annot.Goal, known, times set) bool {
	has := func(terms ...*annot.Term) bool { return times.all(known.missing(terms...)...) }
	return !slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Is:
			return !known.all(g.Args[1])
		case annot.Compare, annot.Precedes, annot.Differ, annot.TypeTest:
			return !has(g.Args...)
		case annot.Not, annot.Aggregate:
			return !has(g.Shared...)
		case annot.Builtin:
			return !builtinIsReady(g, known)
		case annot.Call:
			return !p.isTableGoal(g) && !p.outcomeOf(g, known).safe
		default:
			return slices.ContainsFunc(branchesOf(g), func(body []*annot.Goal) bool {
				return !p.isSafe(body, p.grounded(body, known, byCalls), times)
			})
		}
	})
}
