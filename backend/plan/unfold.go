package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the goals on predicates that have no table.

// maxUnfolded is the greatest number of goals in a predicate that is unfolded.
const maxUnfolded = 100

// prepare returns a clause of q, or a query, ready to be scheduled. In it Holds is only used on tables.
func (p *planner) prepare(c *annot.Clause, q *predicate) *annot.Clause {
	if c.Ordered && q != nil && !q.DepthFirst {
		c = p.withoutConditionals(c)
	}
	if q != nil && p.worlds.worldly[q.Predicate] {
		c = p.expandInWorld(c)
	} else {
		c = withBody(c, p.expand(c.Body, c.Ordered))
	}
	c = p.simplify(c)
	if !c.Ordered {
		c = withBody(c, p.hoistAll(p.keepNear(c.Body, setOf(c.Period.Terms()...)), q))
	}
	return withBody(c, p.focusAll(c.Body, nil, q, c.Ordered))
}

func (p *planner) expand(goals []*annot.Goal, ordered bool) (expanded []*annot.Goal) {
	for _, g := range goals {
		if g.AsksWorlds() {
			g = p.worlds.quantify(g)
		}
		if g.Op == opWorlds {
			expanded = append(expanded, p.expandWorlds(g, ordered))
			continue
		}
		if g.Pred == nil || p.isTableGoal(g) {
			// Neither the order nor the number of solutions matters to these.
			inner := ordered && (g.Op != annot.Not && g.Op != annot.Aggregate || contains(g.Bodies[0], isOrdered))
			expanded = append(expanded, withBodies(g, func(body []*annot.Goal) []*annot.Goal { return p.expand(body, inner) }))
			continue
		}
		q := p.of(g.Pred)
		isSet := ordered && !q.DepthFirst && !q.general && !q.chooses && !p.worlds.worldly[q.Predicate] && q.clauses != nil && q.method == onDemand
		body := p.demand(g, q.unfolds && !p.worlds.guarded[q.Predicate] && (!ordered || isSet))
		if isSet {
			body = []*annot.Goal{{Op: opDistinct, Bodies: [][]*annot.Goal{body}, Pos: g.Pos}}
		}
		expanded = append(expanded, body...)
	}
	return expanded
}

func isOrdered(g *annot.Goal) bool {
	return g.Op == annot.Cut || g.Op == annot.If || g.Op == annot.TypeTest || g.Op == annot.Findall || g.Optimizes()
}

// demand returns the goals that solve g, which is on a predicate without a table.
func (p *planner) demand(g *annot.Goal, unfold bool) []*annot.Goal {
	q := p.of(g.Pred)
	call := func(annotation ...*annot.Term) []*annot.Goal {
		args := slices.Concat(g.Args[:q.Arity], annotation)
		if !unfold {
			return []*annot.Goal{{Op: annot.Call, Pred: g.Pred, Args: args, Pos: g.Pos}}
		}
		var branches [][]*annot.Goal
		for _, c := range q.clauses {
			branches = append(branches, p.enter(q, c, args))
		}
		return disjunction(g.Pos, branches...)
	}
	t := annot.NewVar("T")
	at := []*annot.Goal{domain(g.Pos, lattice.Free, t)}
	switch {
	case q.Shape == lattice.Timeless:
		return call()
	case isPointwise(g) && g.Period.IsPoint() && g.Period.Start.Kind == annot.Var:
		return call(g.Period.Start)
	case isPointwise(g):
		return slices.Concat(at, annot.Inside(g.Pos, t, g.Period), call(t))
	}
	// Only what is near the period matters. A period is longest by the points beside it.
	join := &annot.Goal{Op: opJoin, Pred: g.Pred, Relation: g.Relation, Period: g.Period, Shared: g.Args[:q.Arity], Pos: g.Pos}
	near := func(start, end *annot.Term) []*annot.Goal {
		if g.Relation == lattice.Equals {
			start, end = annot.NewCompound("-", start, annot.NewInt(1)), annot.NewCompound("+", end, annot.NewInt(1))
		}
		return []*annot.Goal{noLater(g.Pos, start, g.Period.End), noLater(g.Pos, g.Period.Start, end)}
	}
	var body []*annot.Goal
	switch q.Shape {
	case lattice.Temporal:
		join.Args, body = annot.Closed(t, t).Terms(), slices.Concat(at, near(t, t), call(t))
	case lattice.Windows:
		w := p.newPeriod()
		join.Args, body = w.Terms(), slices.Concat(call(w.Terms()...), near(w.Start, w.End))
	default:
		grade := annot.NewVar("Grade")
		join.Relation, join.Period = lattice.Equals, annot.Closed(g.Args[q.Arity], annot.NewInt(0))
		join.Args, body = annot.Closed(grade, annot.NewInt(0)).Terms(), call(grade)
	}
	join.Bodies = [][]*annot.Goal{body}
	return []*annot.Goal{join}
}

// enter returns the goals that solve a call of q by its clause c. After its
// arguments a call has a point, the four terms of a window, or a grade.
func (p *planner) enter(q *predicate, c *annot.Clause, args []*annot.Term) (goals []*annot.Goal) {
	bindings := map[*annot.Term]*annot.Term{}
	for i, parameter := range headTerms(c) {
		arg := args[min(i, len(args)-1)]
		switch {
		case q.Shape == lattice.Temporal && i >= q.Arity && (i > q.Arity || !c.Period.IsPoint()):
		case q.Shape == lattice.Windows && i >= q.Arity && arg.Kind != annot.Var:
		case parameter.Kind == annot.Var && bindings[parameter] == nil && arg.Kind != annot.Compound:
			bindings[parameter] = arg
		}
	}
	c = renamed(c, bindings)
	for i, parameter := range c.Args {
		if parameter != args[i] {
			goals = append(goals, unification(c.Pos, args[i], parameter))
		}
	}
	switch q.Shape {
	case lattice.Temporal:
		t := args[q.Arity]
		if !q.Unclipped {
			goals = append(append(goals, domain(c.Pos, lattice.Point, t)), annot.Inside(c.Pos, t, annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf")))...)
		}
		if !c.Period.Equal(annot.Closed(t, t)) {
			goals = append(goals, annot.Inside(c.Pos, t, c.Period)...)
		}
	case lattice.Windows:
		for i, own := range c.Period.Terms() {
			switch given := args[q.Arity+i]; {
			case own.Equal(given):
			case i%2 == 1:
				goals = append(goals, unification(c.Pos, given, own))
			default:
				goals = append(goals, noLater(c.Pos, given, own), noLater(c.Pos, own, given))
			}
		}
	default:
	}
	return append(goals, c.Body...)
}

// withoutConditionals returns c as a clause whose order does not matter, if it
// only has conditions that test values which the goals before them have given.
func (p *planner) withoutConditionals(c *annot.Clause) *annot.Clause {
	var convert func(goals []*annot.Goal, known set) []*annot.Goal
	convert = func(goals []*annot.Goal, known set) []*annot.Goal {
		goals = slices.Clone(goals)
		for i, g := range goals {
			if g.Op != annot.If && g.Op != annot.Or {
				continue
			}
			before := p.grounded(goals[:i], known, 0)
			g = withBodies(g, func(body []*annot.Goal) []*annot.Goal { return convert(body, before) })
			if goals[i] = g; g.Op == annot.If && before.all(varsOf(g.Bodies[0]...)...) {
				shared := varsOf(g.Bodies[0]...)
				otherwise := &annot.Goal{Op: annot.Not, Bodies: g.Bodies[:1], Shared: shared, Pos: g.Pos}
				goals[i] = disjunction(g.Pos, slices.Concat(g.Bodies[0], g.Bodies[1]), append([]*annot.Goal{otherwise}, g.Bodies[2]...))[0]
			}
		}
		return goals
	}
	isGuard := func(g *annot.Goal) bool { // it may keep a later goal from an error
		return isOrdered(g) || g.Pred != nil && !p.isTableGoal(g)
	}
	if contains(c.Body, func(g *annot.Goal) bool { return g.Op != annot.If && isGuard(g) }) {
		return c
	}
	body := convert(c.Body, set{})
	if contains(body, isOrdered) {
		return c
	}
	c = withBody(c, body)
	c.Ordered = false
	return c
}
