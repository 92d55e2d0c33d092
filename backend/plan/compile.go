package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/incremental"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/backend/wam"
	"github.com/taclp/taclpc/runtime"
)

// This file takes what has been classified to loops and to blocks.

// finish compiles all that has been referred to.
func (p *planner) finish() {
	for plan := p.plan; ; {
		for len(plan.Rules) < len(plan.Components) {
			plan.Rules = append(plan.Rules, nil)
			p.component(len(plan.Rules) - 1)
		}
		if plan.Blocks = append(plan.Blocks, p.machine.Finish()...); len(plan.Rules) == len(plan.Components) {
			return
		}
	}
}

func (p *planner) query(q *annot.Query) {
	c := p.run(asking|preparing|answering, nil, p.classified(q.Clause)...)[0]
	planned := runtime.Query{Text: q.Text, Site: p.plan.Site(c.Pos, false, "the query"), Deepens: len(q.Columns) == 0 && analysis.GrowthIn(p.Catalog, c) == ir.Grows}
	for _, column := range q.Columns {
		planned.Columns = append(planned.Columns, runtime.Column(column))
	}
	c = p.run(ordering, nil, c)[0]
	planned.Start = p.machine.Query(planned.Site, p.run(solving, nil, c)[0])
	p.plan.Program.Queries, p.plan.ordered = append(p.plan.Program.Queries, planned), append(p.plan.ordered, orderedClause{catalog: p.Catalog, clause: c})
}

// procedure returns the clauses of q, which runs on demand, as the goal machine is to run them.
func (p *planner) procedure(q *ir.Predicate) []*annot.Clause {
	if q.Dynamic {
		p.prepare(q.Members...)
	}
	clauses := p.run(calling|ordering, q, q.Rules...)
	for _, c := range ir.Choose(q.Standby, nil, clauses) {
		p.plan.ordered = append(p.plan.ordered, orderedClause{catalog: p.Catalog, owner: q, clause: c})
	}
	return p.run(solving, q, clauses...)
}

func (p *planner) component(number int) {
	plan, members := p.plan, p.plan.Components[number]
	if members[0].Stepwise {
		circuit := incremental.Stepwise(p.Catalog, &plan.Image, p, members)
		plan.Program.Components[number].Circuit = circuit
		return
	}
	loops, component := &ram.Compiler{Catalog: p.Catalog, Image: &plan.Image, Solver: p.machine.Solver}, plan.Program.Components[number]
	component.FirstAccess = len(plan.Program.Accesses)
	for _, q := range members {
		for _, c := range p.run(ir.Choose(q.Live, iterating, deriving|iterating), q, q.Rules...) {
			code, rule := p.rule(loops, q, c)
			plan.Rules[number], component.Rules = append(plan.Rules[number], code), append(component.Rules, rule)
		}
	}
	if q := members[0]; len(q.Component) == 0 && q.Columns() == 0 && !q.Timed() {
		component.Proposition, component.Deepens = true, q.Growth == ir.Grows
	}
	invariance, inputs := analysis.Invariance(p.Catalog, members)
	for _, q := range inputs {
		invariance.Inputs = append(invariance.Inputs, plan.TableOf(q))
	}
	component.EndAccess, component.Invariance = len(plan.Program.Accesses), invariance
	plan.Program.Components[number] = component
}

// rule compiles a clause of the table q to loops or, if they are not enough, for the goal machine.
func (p *planner) rule(loops *ram.Compiler, q *ir.Predicate, c *annot.Clause) (code *ram.Rule, rule runtime.Rule) {
	delta := slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return g.Delta })
	repeats := delta < 0 && ir.Contains(c.Body, func(g *annot.Goal) bool { return ir.IsOwn(q, g) })
	o := orderedClause{catalog: p.Catalog, owner: q, refusal: ir.Choose(c.Ordered, "it runs left to right", "it reads its recursion inside another goal")}
	forms := ir.Choose(c.Ordered || repeats, nil, []*annot.Clause{c})
	if forms != nil && p.derivesWhole(q) {
		forms = p.run(varying, q, c)
	}
	for i, form := range forms {
		own, planned := p.nest(loops, q, form)
		if i == 0 {
			o, code, rule = own, own.loops, planned
		}
		if code == nil {
			break
		} else if i > 0 && own.loops != nil {
			o.others, code.Others, rule.Others = append(o.others, own), append(code.Others, own.loops), append(rule.Others, planned)
		}
	}
	if code == nil {
		if rule = (runtime.Rule{Driver: runtime.NoDriver, Alone: true}); delta >= 0 {
			rule.Driver = p.plan.Access(runtime.Access{Table: p.Of(c.Body[delta].Pred).Table, Reads: ram.DeltaFor(c.Body[delta]), Inside: true})
		}
		o.clause = p.run(ordering, q, wam.SimpleEnds(p.Catalog, c))[0]
		label, site := p.machine.Rule(q, p.run(solving, q, o.clause)[0], rule.Driver)
		code = &ram.Rule{Name: q.Name, Pos: c.Pos, Body: []*ram.Stmt{{Op: ram.Solve, Site: site, Table: q.Table, Label: label}}}
	}
	rule.Table, rule.Site, rule.Repeats, p.plan.ordered = q.Table, p.plan.Site(c.Pos, false), repeats, append(p.plan.ordered, o)
	return code, rule
}

// derivesWhole reports whether the rules of q run on all the rows of their tables, and not on a few that have changed.
func (p *planner) derivesWhole(q *ir.Predicate) bool { return !q.Live && !p.Streaming }

// nest compiles one form of a rule to loops, if they are enough.
func (p *planner) nest(loops *ram.Compiler, q *ir.Predicate, c *annot.Clause) (o orderedClause, rule runtime.Rule) {
	plain := p.run(ordering, q, c)[0]
	o = orderedClause{catalog: p.Catalog, owner: q, clause: plain}
	if analysis.Existential(p.Catalog, plain) < len(plain.Body) {
		o.refusal = "its last goals need one solution, and may have endlessly many"
		return o, rule
	} else if p.derivesWhole(q) {
		o.clause = p.run(nesting, q, plain)[0]
	}
	if o.loops, rule, o.refusal = loops.Compile(q, o.clause); o.loops == nil && o.clause != plain {
		o.clause = plain
		o.loops, rule, o.refusal = loops.Compile(q, plain)
	}
	if o.loops == nil {
		return o, rule
	}
	p.runOnLoops(o.loops)
	if o.loops.Careful = o.clause != plain || analysis.CanFail(p.Catalog, plain); o.loops.Careful {
		rule.Careful = p.careful(q, plain, o.loops, rule.Driver)
	}
	rule.Table = q.Table
	return o, rule
}

// careful compiles for the goal machine too a clause whose loops may meet a goal that cannot be computed.
func (p *planner) careful(q *ir.Predicate, c *annot.Clause, loops *ram.Rule, driver int) *runtime.Careful {
	c = ir.WithBody(c, slices.Clone(c.Body))
	if i := slices.Index(c.Body, loops.Driver); i >= 0 {
		c.Body[i] = ir.Edited(c.Body[i], func(g *annot.Goal) { g.Delta = true })
	}
	label, site := p.machine.Rule(q, p.run(solving, q, wam.SimpleEnds(p.Catalog, c))[0], driver)
	return &runtime.Careful{Site: site, Label: label}
}
