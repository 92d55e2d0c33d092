package solver

import "slices"

// A verdict is how an attempt to add an edge ended.
type verdict uint8

const (
	accepted verdict = iota
	refuted          // by the bounds of its ends
	cyclic           // it closes a negative cycle, which the frontier still holds
	undecided
)

// add is Add, but keeps the variables that were fixed before.
func (n *Network) add(c Constraint) bool {
	if holds, decided := c.trivial(); decided {
		if !holds {
			n.conflict = append(n.conflict[:0], c)
		}
		return holds
	}
	e := n.edgeOf(c)
	result := n.insertDeferring(&e)
	if result == accepted {
		return true
	}
	n.conflict = append(n.conflict[:0], c)
	if result == cyclic {
		n.explainCycle(&e)
	} else {
		n.explainBound(upper, c.Y)
		start := len(n.conflict)
		n.explainBound(lower, c.X)
		slices.Reverse(n.conflict[start:])
	}
	return false
}

// insert adds e, and brings the bounds up to date at once.
func (n *Network) insert(e *edge) verdict {
	switch {
	case n.impliedByBounds(e):
		return accepted
	case n.refutedByBounds(e):
		return refuted
	case !e.isBound() && !n.repair(e):
		return cyclic
	}
	id := n.link(e)
	n.tighten(upper, id)
	n.tighten(lower, id)
	return accepted
}

// link stores e. Zero has no lists of edges, as the bounds stand for them.
func (n *Network) link(e *edge) int32 {
	id := int32(len(n.edges))
	if !e.isBound() {
		for s, v := range e.from {
			e.next[s], n.nodes[v].first[s] = n.nodes[v].first[s], id
		}
	}
	n.edges = append(n.edges, *e)
	return id
}

// carried returns the bound that e gives the variable it leads to.
func (n *Network) carried(s side, e *edge) wide {
	if e.from[s] == Zero {
		return e.weight
	}
	return n.nodes[e.from[s]].bound[s].shifted(e.weight)
}

// binding returns the side on which e says all that it has to say.
func (e *edge) binding() side {
	if e.from[lower] == Zero {
		return lower
	}
	return upper
}

func (n *Network) impliedByBounds(e *edge) bool {
	s := e.binding()
	to := n.nodes[e.to(s)].bound[s]
	if e.from[s] == Zero {
		return !e.weight.less(to)
	}
	from := n.nodes[e.from[s]].bound[s^1]
	return to.finite() && from.finite() && !e.weight.less(to.plus(from))
}

func (n *Network) refutedByBounds(e *edge) bool {
	s := e.binding()
	return n.carried(s, e).excludes(n.nodes[e.to(s)].bound[s^1])
}

// tighten spreads the bounds that the edges from first on carry. The potentials
// order the work, so that each variable is visited once.
func (n *Network) tighten(s side, first int32) {
	f := &n.frontier
	f.start(len(n.nodes))
	for id := first; int(id) < len(n.edges); id++ {
		e := &n.edges[id]
		if to, bound := e.to(s), n.carried(s, e); to != Zero && bound.less(n.nodes[to].bound[s]) {
			n.setBound(s, to, bound, id)
		}
	}
	for v, _ := f.next(); v != Zero; v, _ = f.next() {
		from := n.nodes[v].bound[s]
		for id := n.nodes[v].first[s]; id != none; id = n.edges[id].next[s] {
			e := &n.edges[id]
			if to, bound := e.to(s), from.shifted(e.weight); bound.less(n.nodes[to].bound[s]) {
				n.setBound(s, to, bound, id)
			}
		}
	}
}

func (n *Network) setBound(s side, v Var, bound wide, cause int32) {
	x := &n.nodes[v]
	n.trail = append(n.trail, change{old: x.bound[s], v: v, cause: cause, previous: x.changed[s], side: s})
	x.bound[s], x.changed[s] = bound, int32(len(n.trail)-1)
	if x.isFixed() {
		n.fixed = append(n.fixed, v)
	}
	n.frontier.offer(v, bound.shifted(x.height(s^1)), cause)
}

func (n *Network) constraint(id int32) Constraint {
	e := &n.edges[id]
	return Constraint{e.from[lower], e.from[upper], e.weight.narrow()}
}

// explainBound adds to the conflict the path by which v got a bound, from v back to Zero.
func (n *Network) explainBound(s side, v Var) {
	for v != Zero {
		x := &n.nodes[v]
		if x.changed[s] == none {
			n.conflict = append(n.conflict, boundOn(s, v, x.bound[s].narrow()))
			return
		}
		id := n.trail[x.changed[s]].cause
		n.conflict, v = append(n.conflict, n.constraint(id)), n.edges[id].from[s]
	}
}

func (n *Network) explainCycle(e *edge) {
	for id := range n.cycle(e) {
		n.conflict = append(n.conflict, n.constraint(id))
	}
	if n.cycleSide == lower {
		slices.Reverse(n.conflict[1:])
	}
}
