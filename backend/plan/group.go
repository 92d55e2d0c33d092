package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// newTable adds a table for q. An atom without arguments or time has one column, which holds [].
func (p *planner) newTable(q *annot.Predicate, group int) int {
	t := runtime.Table{
		Name: q.Known().String(), Arity: q.Arity, Shape: q.Shape, Site: p.siteOf(q), Component: group, Narrow: q.Narrow, Unclipped: q.Unclipped,
	}
	if t.Width() == 0 {
		t.Arity = 1
	}
	p.Program.Tables, p.Facts = append(p.Program.Tables, t), append(p.Facts, nil)
	p.Program.Registers = max(p.Program.Registers, t.Width())
	return len(p.Facts) - 1
}

// columnsOf returns the values of a row of q with the given arguments.
func columnsOf(q *annot.Predicate, args []*annot.Term) []*annot.Term {
	if len(args) == 0 && !q.Timed() {
		return []*annot.Term{tuple()}
	}
	return args
}

// tableOf returns the table of q, and sees to it that its rules are planned.
func (p *planner) tableOf(q *predicate) int {
	if q.table != unplanned {
		return q.table
	}
	number := len(p.Program.Components)
	group := runtime.Component{Recursive: len(q.Component) > 0, Flow: q.flow, Steps: q.steps}
	for _, member := range q.group {
		member.table = p.newTable(member.Predicate, number)
		group.Tables, group.Endless = append(group.Tables, member.table), group.Endless || member.lazy || member.flow != 0
	}
	p.Program.Components, p.Rules = append(p.Program.Components, group), append(p.Rules, nil)
	p.later(func() { p.planGroup(number, q.group) })
	return q.table
}

// A grouping is the state of the planning of a group's rules.
type grouping struct {
	*planner
	number  int
	endless bool
	gathers int
}

func (p *planner) planGroup(number int, members []*predicate) {
	if members[0].Stepwise {
		circuit := p.stepwise(members)
		p.Program.Components[number].Circuit = circuit
		return
	}
	g := &grouping{planner: p, number: number, endless: p.Program.Components[number].Endless}
	first, carries := len(p.Program.Accesses), p.carries(members)
	for _, q := range members {
		for _, c := range slices.Concat(q.clauses, carries[q]) {
			for _, branch := range p.branches(p.simplify(c)) {
				g.planClause(q, p.project(branch, q))
			}
		}
	}
	invariance := p.invarianceOf(members)
	group := &p.Program.Components[number]
	group.FirstAccess, group.EndAccess, group.Invariance = first, len(p.Program.Accesses), invariance
}

// planClause adds the rules for a clause: in a recursion, one for the news of each goal on it.
func (g *grouping) planClause(q *predicate, c *annot.Clause) {
	if g.endless && q.Timed() {
		need := &annot.Goal{Op: opNeed, Period: c.Period, Pos: c.Pos}
		if c = withBody(c, append([]*annot.Goal{need}, c.Body...)); c.Ordered && !c.Period.IsPoint() {
			c.Body = append(c.Body[1:], need)
		}
	}
	var own []int
	repeats := false
	for i, goal := range c.Body {
		if isOwn(q, goal) && !c.Ordered {
			own = append(own, i)
		} else {
			repeats = repeats || contains(c.Body[i:i+1], func(g *annot.Goal) bool { return isOwn(q, g) })
		}
	}
	if len(own) == 0 || repeats {
		g.planRule(q, c, nil, repeats)
		return
	}
	for _, i := range own {
		variant := withBody(c, slices.Clone(c.Body))
		variant.Body[i] = edited(c.Body[i], func(h *annot.Goal) { h.Name = readsNews })
		g.planRule(q, variant, variant.Body[i], false)
	}
}

func (g *grouping) planRule(q *predicate, c *annot.Clause, news *annot.Goal, repeats bool) {
	rule := &Rule{Name: q.Name, Pos: c.Pos}
	accesses, ok := len(g.Program.Accesses), false
	var planned runtime.Rule
	if !c.Ordered && !repeats {
		planned, ok = g.nest(rule, q, withBody(c, g.schedule(c, newKnowledge(), news)))
	}
	if !ok {
		g.Program.Accesses = g.Program.Accesses[:accesses]
		planned = g.solveOnMachine(rule, q, c, news)
	}
	planned.Table, planned.Repeats = q.table, repeats
	group := &g.Program.Components[g.number]
	group.Rules, g.Rules[g.number] = append(group.Rules, planned), append(g.Rules[g.number], rule)
}

// solveOnMachine plans a rule for which loops are not enough.
func (g *grouping) solveOnMachine(rule *Rule, q *predicate, c *annot.Clause, news *annot.Goal) runtime.Rule {
	planned := runtime.Rule{Driver: runtime.NoDriver, Alone: true}
	if news != nil {
		planned.Driver = g.access(runtime.Access{Table: g.of(news.Pred).table, Reads: newsFor(news), Inside: true})
	}
	// The machine reads an end as a time plus a constant. Any other gets a variable.
	ends := c.Period.Terms()
	for i := 0; i < len(ends); i += 2 {
		if _, isSimple := g.offsetOf(ends[i]); !isSimple && !ends[i].Ground() {
			v := annot.NewVar("End")
			c, ends[i] = withBody(c, append(slices.Clip(c.Body), noLater(c.Pos, v, ends[i]), noLater(c.Pos, ends[i], v))), v
		}
	}
	if !q.Timed() {
		ends = newVars(4)
	}
	columns := columnsOf(q.Predicate, c.Args)
	names := make([]string, len(columns))
	for i, column := range columns {
		if names[i] = "an argument of " + q.Known().String(); column.Kind == annot.Var {
			names[i] = column.Name
		}
	}
	e := newEntry(append([]*annot.Term{tuple(columns...)}, ends...), g.schedule(c, newKnowledge(), news), c)
	e.owner, e.news = q, planned.Driver
	label := g.procedure(q.Name+"_rule", g.siteOf(q.Predicate), 5, func() []entry { return []entry{e} })
	rule.Opens, rule.Frame = nil, 0
	rule.Body = []*Stmt{{Op: Solve, Site: g.site(c.Pos, false, names...), Table: q.table, Label: label}}
	return planned
}

func (p *planner) access(a runtime.Access) int {
	p.Program.Accesses = append(p.Program.Accesses, a)
	return len(p.Program.Accesses) - 1
}

// readsPieces reports whether g has the same solutions however a table's periods are cut.
func readsPieces(g *annot.Goal) bool { return g.Pred.Shape != lattice.Temporal || isPointwise(g) }

func newsFor(g *annot.Goal) runtime.Reading {
	if readsPieces(g) {
		return runtime.DeltaPieces
	}
	return runtime.DeltaLongest
}
