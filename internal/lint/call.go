package lint

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// eachGoal visits the goals inside t that have no goal inside them. The goal of
// call/N comes with its extra arguments.
func (c *checker) eachGoal(t *term, visit func(*term)) {
	c.Walk(t, func(goal *term) bool {
		if called := c.Called(goal); called != nil {
			c.eachGoal(called, visit)
			return false
		}
		if c.Args(goal, annot.FormulaArg) == nil {
			visit(goal)
		}
		return true
	})
}

// collectCalls records what cl calls, and with what arguments.
func (c *checker) collectCalls(cl *clause) {
	if cl.body == nil {
		return
	}
	bindings, inHead := c.countBindings(cl.body), map[variable]*column{}
	if !cl.isQuery() {
		for i, arg := range cl.atom.Args {
			for v := range frontend.Variables(arg) {
				inHead[annot.VariableOf(v)] = &cl.predicate.columns[i]
			}
		}
	}
	c.eachGoal(cl.body, func(goal *term) {
		cl.callsUnknown = cl.callsUnknown || isVariable(goal)
		p := c.defined(goal)
		if p == nil {
			return
		}
		cl.calls = append(cl.calls, p)
		for i := range p.columns {
			if arg := goal.Args[i]; isVariable(arg) {
				p.columns[i].call(arg, bindings[annot.VariableOf(arg)] > 1, inHead[annot.VariableOf(arg)])
			} else {
				p.columns[i].call(arg, true, nil)
			}
		}
	})
}

// countBindings returns, for each variable, the number of places in body that may give it a value.
func (c *checker) countBindings(body *term) map[variable]int {
	bindings := map[variable]int{}
	count := func(t *term) {
		for v := range frontend.Variables(t) {
			bindings[annot.VariableOf(v)]++
		}
	}
	c.eachGoal(body, func(goal *term) {
		if goal.Is("is", 2) {
			count(goal.Args[0])
		} else if !isInequality(goal) {
			count(goal)
		}
	})
	for t := range frontend.Subterms(body) {
		if t.IsAnnotated() {
			count(t.Args[1])
		}
	}
	return bindings
}
