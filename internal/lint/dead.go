package lint

import (
	"fmt"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// A condition is what a goal needs in order to succeed: all of its parts, or one of them.
// The conditions of a program form a graph, in which those that can be met are a least fixpoint.
type condition struct {
	parts   []*condition
	parents []*condition
	missing int // how many more parts must be met

	// The place and the reason to report if it is not met. Without them, a part has them.
	pos frontend.Pos
	why func() string
	// callee is the predicate of a call whose arguments some head may match.
	callee *predicate
}

func needing(count int, parts ...*condition) *condition {
	n := &condition{missing: count}
	for _, part := range parts {
		n.add(part)
	}
	return n
}

func allOf(parts ...*condition) *condition { return needing(len(parts), parts...) }
func anyOf(parts ...*condition) *condition { return needing(1, parts...) }

func never(pos frontend.Pos, format string, args ...any) *condition {
	return &condition{missing: 1, pos: pos, why: func() string { return fmt.Sprintf(format, args...) }}
}

func (n *condition) isMet() bool { return n.missing <= 0 }

// add gives n a part, and tells all that depend on n if that is enough to meet it.
func (n *condition) add(part *condition) {
	if !part.isMet() {
		n.parts, part.parents = append(n.parts, part), append(part.parents, n)
		return
	}
	for pending := []*condition{n}; len(pending) > 0; {
		last := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if last.missing--; last.missing == 0 {
			pending = append(pending, last.parents...)
		}
	}
}

// obstacle returns the first reason why n is not met.
func (n *condition) obstacle() *condition {
	for _, part := range n.parts {
		if n.why == nil && !part.isMet() {
			return part.obstacle()
		}
	}
	return n
}

// deadRules warns of the rules that can never fire, and of the facts that lie outside the line.
func (c *checker) deadRules() {
	hasFacts := false
	for _, p := range c.predicates {
		hasFacts = hasFacts || p.hasFacts
	}
	for _, p := range c.predicates {
		// DatalogMTL rules on their own are waiting for a file of facts about any predicate.
		if p.declared = p.declared || !hasFacts && inMTL(p.Pos); p.declared || p.hasFacts {
			p.derived.add(allOf())
		}
		c.factsOutside(p)
	}
	rules := map[*clause]*condition{}
	for _, cl := range c.clauses {
		if !cl.isQuery() && cl.body != nil {
			rules[cl] = c.ruleCondition(cl)
			cl.predicate.derived.add(rules[cl])
		}
	}
	c.reportDead(rules)
}

// reportDead warns of each rule with a fault of its own, and of those that call a
// predicate that it leaves empty. The rest of what follows from it is held back.
func (c *checker) reportDead(rules map[*clause]*condition) {
	obstacles, faulty := map[*clause]*condition{}, map[*predicate]bool{}
	for cl, n := range rules {
		if !n.isMet() {
			obstacles[cl], cl.isDead = n.obstacle(), true
			faulty[cl.predicate] = faulty[cl.predicate] || obstacles[cl].callee == nil
		}
	}
	for p, isFaulty := range faulty {
		if isFaulty {
			p.derived.add(allOf())
		}
	}
	for _, cl := range c.clauses {
		// A rule that fails after a cut is there for the cut.
		o := obstacles[cl]
		if o != nil && (!o.isMet() || faulty[o.callee] && o.callee != cl.predicate) && !contains(cl.body, "!", 0) {
			c.warnings.Add(o.pos, "this rule can never fire: %s", o.why())
		}
	}
}

func (c *checker) factsOutside(p *predicate) {
	switch {
	case p.outside == 1:
		c.warnings.Add(p.firstOutside, "this fact never holds: it is outside %s", c.line.advice())
	case p.outside > 1:
		c.warnings.Add(p.firstOutside, "this fact and %d more of %s never hold: they are outside %s", p.outside-1, p, c.line.advice())
	}
}

func (c *checker) ruleCondition(cl *clause) *condition {
	if n := c.contradiction(cl); n != nil {
		return n
	}
	return c.goalCondition(cl.body, false)
}

// goalCondition returns what a goal needs. It is nested if it stands under an annotation.
func (c *checker) goalCondition(goal *term, nested bool) *condition {
	conditions := func(goals []*term) (parts []*condition) {
		for _, g := range goals {
			parts = append(parts, c.goalCondition(g, nested))
		}
		return parts
	}
	switch p := c.defined(goal); {
	case p != nil:
		return callCondition(p, goal)
	case goal.Is(",", 2):
		return allOf(conditions(goal.Operands(","))...)
	case goal.Is(";", 2):
		return anyOf(conditions(goal.Operands(";"))...)
	case goal.Is("false", 0), goal.Is("fail", 0):
		return never(goal.Pos, "it needs `%s`; remove that, or the rule. To have a predicate without clauses, declare it temporal or dynamic", goal.Name)
	case c.mayBeVacuous(goal, nested):
		return allOf()
	}
	nested = nested || c.Args(goal, annot.TimeArg) != nil
	return allOf(conditions(c.Args(goal, annot.NeededArg))...)
}

// mayBeVacuous reports whether an annotated formula may be true for want of any point to look at.
func (c *checker) mayBeVacuous(goal *term, nested bool) bool {
	return goal.Is("th", 2) && (goal.Args[1].Is(frontend.Curly, 0) || nested && (c.line.isBounded() || contains(goal.Args[1], "ago", 2)))
}

func callCondition(p *predicate, goal *term) *condition {
	for i, arg := range goal.Args {
		if p.declared || p.columns[i].matches(arg) {
			continue
		}
		return &condition{missing: 1, pos: arg.Pos, why: func() string {
			advice := "correct it, or add a clause that has it"
			if nearest, ok := frontend.Nearest(arg.Name, p.columns[i].atoms); ok && arg.Kind == frontend.Atom {
				advice = "did you mean " + atomText(nearest) + "?"
			}
			return fmt.Sprintf("no head of %s has %s as argument %d; %s", p, source(arg), i+1, advice)
		}}
	}
	n := allOf(p.derived)
	n.callee, n.pos, n.why = p, goal.Pos, func() string {
		declaration := "dynamic"
		if p.Timed() {
			declaration = "temporal"
		}
		advice := fmt.Sprintf("or write :- %s(%s). if its facts come from elsewhere", declaration, p)
		if inMTL(goal.Pos) {
			advice = "or a rule that can"
		}
		return fmt.Sprintf("%s has no facts, and none of its rules can fire; give it a fact to start from, %s", p, advice)
	}
	return n
}
