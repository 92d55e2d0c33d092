package lint

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// goalArguments lists the arguments that are goals, or lists of goals, for each construct of the language.
var goalArguments = map[indicator][]int{
	{",", 2}: {0, 1}, {";", 2}: {0, 1}, {"->", 2}: {0, 1}, {"not", 1}: {0}, {`\+`, 1}: {0}, {"^", 2}: {1},
	{"at", 2}: {0}, {"th", 2}: {0}, {"in", 2}: {0}, {":", 2}: {0},
	{"call", 1}: {0}, {"forall", 2}: {0, 1}, {"findall", 3}: {1}, {"aggregate_all", 3}: {1},
	{"maximal", 1}: {0}, {"certainly", 1}: {0}, {"possibly", 1}: {0},
	{"next", 1}: {0}, {"previous", 1}: {0}, {"rises", 1}: {0}, {"falls", 1}: {0},
	{"sometime_future", 1}: {0}, {"sometime_past", 1}: {0}, {"always_future", 1}: {0}, {"always_past", 1}: {0},
	{"since", 2}: {0, 1}, {"since", 3}: {0, 1}, {"until", 2}: {0, 1}, {"until", 3}: {0, 1}, {"from_to", 2}: {0, 1},
	{"episode", 4}: {0, 1}, {"episode_back", 4}: {0, 1},
}

// eachGoal visits the goals inside t that have no goal inside them. The goal of
// call/N comes with its extra arguments.
func (c *checker) eachGoal(t *term, visit func(*term)) {
	for c.defined(t) == nil {
		if t.Name == "call" && len(t.Args) > 1 {
			goal := *t.Args[0]
			goal.Args = slices.Concat(goal.Args, t.Args[1:])
			if goal.Kind == frontend.Atom {
				goal.Kind = frontend.Compound
			}
			t = &goal
			continue
		}
		inner := goalArguments[indicatorOf(t)]
		if inner == nil {
			break
		}
		if isTimed(t) {
			for u := range subterms(t.Args[1]) {
				if u.Is("ago", 2) {
					c.eachGoal(u.Args[1], visit)
				}
			}
		}
		for _, i := range inner[:len(inner)-1] {
			c.eachGoal(t.Args[i], visit)
		}
		t = t.Args[inner[len(inner)-1]]
	}
	visit(t)
}

// collectCalls records what cl calls, and with what arguments.
func (c *checker) collectCalls(cl *clause) {
	if cl.body == nil {
		return
	}
	bindings, inHead := c.countBindings(cl.body), map[variable]*column{}
	if !cl.isQuery() {
		for i, arg := range cl.atom.Args {
			for v := range variables(arg) {
				inHead[variableOf(v)] = &cl.predicate.columns[i]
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
				p.columns[i].call(arg, bindings[variableOf(arg)] > 1, inHead[variableOf(arg)])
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
		for v := range variables(t) {
			bindings[variableOf(v)]++
		}
	}
	c.eachGoal(body, func(goal *term) {
		if goal.Is("is", 2) {
			count(goal.Args[0])
		} else if !isInequality(goal) {
			count(goal)
		}
	})
	for t := range subterms(body) {
		if isTimed(t) {
			count(t.Args[1])
		}
	}
	return bindings
}
