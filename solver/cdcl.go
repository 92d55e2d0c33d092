package solver

import (
	"context"
	"slices"
)

// The reasons for an assignment that are not places in the clause store.
const (
	byDecision  int32 = -1
	byTheory    int32 = -2
	byExplained int32 = -3 // by the theory, and the explanation is at hand
)

// An assignment is the state of a Boolean variable.
type assignment struct {
	level       int32
	reason      int32
	phase       Lit  // the value to try; True if there is no opinion yet
	preferred   bool // the phase was chosen, and does not follow the latest value
	mark        analysisMark
	explanation []Lit
}

// A cdcl is a booleanSolver by conflict-driven clause learning.
type cdcl struct {
	theory  theory
	values  []truth // by literal
	vars    []assignment
	clauses clauseStore
	order   activityOrder
	learner learner

	trail      []Lit
	levels     []int32 // where on the trail each decision stands
	propagated int     // how much of the trail the clauses have seen
	asserted   int     // and the theory
	impossible bool    // there is no solution under any assumptions
}

func newCDCL(t theory) *cdcl {
	const room = 8
	c := &cdcl{
		theory: t, values: make([]truth, 0, 2*room), vars: make([]assignment, 0, room), trail: make([]Lit, 0, room),
		clauses: clauseStore{words: make([]Lit, 0, 4*room), watchers: make([][]watcher, 0, 2*room)},
		order:   activityOrder{vars: make([]activity, 0, room), heap: make([]int32, 0, room)},
	}
	c.reset()
	return c
}

func (c *cdcl) reset() {
	*c = cdcl{
		theory: c.theory, values: c.values[:0], vars: c.vars[:0], trail: c.trail[:0], levels: c.levels[:0], learner: c.learner,
		clauses: clauseStore{words: c.clauses.words[:0], watchers: c.clauses.watchers[:0]},
		order:   activityOrder{c.order.vars[:0], c.order.heap[:0], 1},
	}
	c.assign(c.newLit(), byDecision)
}

// withLists lengthens lists to size. The new ones are empty, but keep any memory they had.
func withLists[T any](lists [][]T, size int) [][]T {
	for i := len(lists); i < size; i++ {
		lists = slices.Grow(lists, 1)[:i+1]
		lists[i] = lists[i][:0]
	}
	return lists
}

func (c *cdcl) newLit() Lit {
	c.values = append(c.values, unknown, unknown)
	c.vars = append(c.vars, assignment{})
	c.clauses.watchers = withLists(c.clauses.watchers, len(c.values))
	c.order.grow()
	return Lit(len(c.values) - 2)
}

func (c *cdcl) prefer(l Lit) {
	v := &c.vars[l.index()]
	v.phase, v.preferred = l, true
}

func (c *cdcl) holds(l Lit) bool { return c.values[l] == yes }

func (c *cdcl) retract() { c.backtrack(0) }

func (c *cdcl) addClause(lits ...Lit) {
	c.retract()
	open := c.learner.clause[:0]
	for _, l := range lits {
		switch c.values[l] {
		case yes:
			return
		case unknown:
			open = append(open, l)
		case no:
		}
	}
	open, always := distinct(open)
	switch c.learner.clause = open; {
	case always:
	case len(open) == 0:
		c.impossible = true
	case len(open) == 1:
		c.assign(open[0], byDecision)
	default:
		c.clauses.add(open, 0)
	}
}

func (c *cdcl) assign(l Lit, reason int32) {
	c.values[l], c.values[l.Not()] = yes, no
	v := &c.vars[l.index()]
	v.level, v.reason = int32(len(c.levels)), reason
	c.trail = append(c.trail, l)
}

func (c *cdcl) enter() {
	c.levels = append(c.levels, int32(len(c.trail)))
	c.theory.enter()
}

func (c *cdcl) backtrack(level int) {
	if level >= len(c.levels) {
		return
	}
	keep := int(c.levels[level])
	for _, l := range c.trail[keep:] {
		c.values[l], c.values[l.Not()] = unknown, unknown
		if v := &c.vars[l.index()]; !v.preferred {
			v.phase = l
		}
		c.order.insert(l.index())
	}
	c.trail, c.levels, c.propagated, c.asserted = c.trail[:keep], c.levels[:level], keep, keep
	c.theory.leave(level)
}

// propagate assigns all that follows from the trail, or returns a clause that is false.
func (c *cdcl) propagate() (conflict []Lit, ok bool) {
	for {
		if conflict, ok := c.propagateClauses(); !ok {
			return conflict, false
		}
		for ; c.asserted < len(c.trail); c.asserted++ {
			if conflict, ok := c.theory.assert(c.trail[c.asserted]); !ok {
				return conflict, false
			}
		}
		lits, ok := c.theory.deduce(c.values)
		if !ok || len(lits) == 0 {
			return lits, ok
		}
		for _, l := range lits {
			if c.values[l] == unknown {
				c.assign(l, byTheory)
			}
		}
	}
}

func (c *cdcl) solve(ctx context.Context, budget int, assumptions ...Lit) truth {
	const stepsPerPoll = 64
	c.retract()
	restarts := newRestarts()
	for step := 0; !c.impossible; step++ {
		if budget == 0 || step%stepsPerPoll == 0 && ctx.Err() != nil {
			return unknown
		}
		if conflict, ok := c.propagate(); !ok {
			budget = max(budget-1, unlimited)
			if c.learn(conflict); restarts.due() {
				c.restart()
			}
		} else if level := len(c.levels); level < len(assumptions) {
			if !c.assume(assumptions[level]) {
				return no
			}
		} else if !c.decide() {
			return yes
		}
	}
	return no
}

// assume gives l a level of its own, even if it holds already.
func (c *cdcl) assume(l Lit) bool {
	if c.values[l] == no {
		return false
	}
	if c.enter(); c.values[l] == unknown {
		c.assign(l, byDecision)
	}
	return true
}

// decide assigns the most active variable that is unknown, if there is one.
func (c *cdcl) decide() bool {
	for len(c.trail) < len(c.vars) {
		index := c.order.pop()
		if l := Lit(2 * index); c.values[l] == unknown {
			if l = c.vars[index].phase; l == True {
				l = c.theory.guess(Lit(2 * index))
			}
			c.enter()
			c.assign(l, byDecision)
			return true
		}
	}
	return false
}

func (c *cdcl) restart() {
	c.retract()
	if c.clauses.isCrowded() {
		c.clauses.reduce(c.values)
	}
}

// restarts follows Luby's sequence, by Knuth's reluctant doubling.
type restarts struct{ u, v, left int }

// restartUnit is the number of conflicts in the shortest run.
const restartUnit = 100

func newRestarts() restarts { return restarts{1, 1, restartUnit} }

// due counts a conflict, and reports whether it ends a run.
func (r *restarts) due() bool {
	if r.left--; r.left > 0 {
		return false
	}
	if r.u&-r.u == r.v {
		r.u, r.v = r.u+1, 1
	} else {
		r.v *= 2
	}
	r.left = r.v * restartUnit
	return true
}
