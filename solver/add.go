package solver

import "slices"

// add is Add, but keeps the variables that were fixed before.
func (n *Network) add(c Constraint) bool {
	if holds, decided := c.trivial(); decided {
		if !holds {
			n.conflict = append(n.conflict[:0], c)
		}
		return holds
	}
	e := edge{from: [2]Var{c.Y, c.X}, weight: widen(n.scale, c.Max)}
	if n.impliedByBounds(&e) {
		return true
	}
	if n.refutedByBounds(&e) {
		n.conflict = append(n.conflict[:0], c)
		n.explainBounds(c)
		return false
	}
	id := int32(len(n.edges))
	if !c.isBound() {
		if !n.repair(c, &e) {
			return false
		}
		for s, v := range e.from {
			e.next[s], n.nodes[v].first[s] = n.nodes[v].first[s], id
		}
	}
	n.edges = append(n.edges, e)
	n.tighten(upper, id)
	n.tighten(lower, id)
	return true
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

func (n *Network) constraint(id int32) Constraint {
	e := &n.edges[id]
	return Constraint{e.from[lower], e.from[upper], e.weight.narrow()}
}

// explainBounds completes the cycle through Zero that c would close.
func (n *Network) explainBounds(c Constraint) {
	n.explainBound(upper, c.Y)
	start := len(n.conflict)
	n.explainBound(lower, c.X)
	slices.Reverse(n.conflict[start:])
}

func (n *Network) explainBound(s side, v Var) {
	for v != Zero {
		id := n.nodes[v].cause[s]
		if id == noEdge {
			c := Constraint{v, Zero, n.nodes[v].bound[s].narrow()}
			if s == lower {
				c.X, c.Y = Zero, v
			}
			n.conflict = append(n.conflict, c)
			return
		}
		n.conflict, v = append(n.conflict, n.constraint(id)), n.edges[id].from[s]
	}
}

// tighten spreads the bound that a new edge carries. The potentials order the
// work, so that each variable is visited once.
func (n *Network) tighten(s side, id int32) {
	e := &n.edges[id]
	v, bound := e.to(s), n.carried(s, e)
	if v == Zero || !bound.less(n.nodes[v].bound[s]) {
		return
	}
	f := &n.frontier
	f.start(len(n.nodes))
	n.setBound(s, v, bound, id)
	for ; v != Zero; v, _ = f.next() {
		from := n.nodes[v].bound[s]
		for id := n.nodes[v].first[s]; id != noEdge; id = n.edges[id].next[s] {
			e := &n.edges[id]
			to, bound := e.to(s), from.shifted(e.weight)
			if bound.less(n.nodes[to].bound[s]) {
				n.setBound(s, to, bound, id)
				f.offer(to, bound.shifted(n.nodes[to].height(s^1)), id)
			}
		}
	}
}

func (n *Network) setBound(s side, v Var, bound wide, cause int32) {
	x := &n.nodes[v]
	n.trail = append(n.trail, change{old: x.bound[s], v: v, cause: x.cause[s], side: s})
	x.bound[s], x.cause[s] = bound, cause
	if bound.hi == wideMinusInf || bound.finite() && bound.negated() == x.bound[s^1] {
		n.fixed = append(n.fixed, v)
	}
}

// An outcome is how an attempt to move potentials ended.
type outcome uint8

const (
	moved outcome = iota
	cyclic
	tooCostly
)

// repair moves potentials until they satisfy e, or finds the negative cycle
// that c, its constraint, closes. Either X and what it bounds can go down, or Y
// and what it bounds can go up. Trying both on a doubling budget costs by the
// cheaper one.
func (n *Network) repair(c Constraint, e *edge) bool {
	if !n.slack(e).negative() {
		return true
	}
	for s, budget := upper, 8; ; s, budget = s^1, budget+budget/2 {
		switch n.push(s, e, budget) {
		case moved:
			return true
		case cyclic:
			n.explainCycle(s, c, e)
			return false
		case tooCostly:
		}
	}
}

// slack returns by how much the potentials satisfy e.
func (n *Network) slack(e *edge) wide {
	return n.nodes[e.from[upper]].potential.plus(e.weight).minus(n.nodes[e.from[lower]].potential)
}

// push lowers heights on one side by as little as satisfies e, if that takes
// no more steps than budget.
func (n *Network) push(s side, e *edge, budget int) outcome {
	f := &n.frontier
	f.start(len(n.nodes))
	f.offer(e.to(s), n.slack(e), noEdge)
	for v, drop := f.next(); v != Zero; v, drop = f.next() {
		for id := n.nodes[v].first[s]; id != noEdge; id = n.edges[id].next[s] {
			if budget--; budget < 0 {
				return tooCostly
			}
			out := &n.edges[id]
			if key := drop.plus(n.slack(out)); key.negative() {
				if f.offer(out.to(s), key, id); out.to(s) == e.from[s] {
					return cyclic
				}
			}
		}
	}
	for _, v := range f.done {
		x, drop := &n.nodes[v], f.visits[v].key
		if s == lower {
			drop = drop.negated()
		}
		n.trail = append(n.trail, change{old: x.potential, v: v, potential: true})
		x.potential = x.potential.plus(drop)
	}
	return moved
}

func (n *Network) explainCycle(s side, c Constraint, e *edge) {
	n.conflict = append(n.conflict[:0], c)
	for v := e.from[s]; v != e.to(s); {
		id := n.frontier.visits[v].via
		n.conflict, v = append(n.conflict, n.constraint(id)), n.edges[id].from[s]
	}
	if s == lower {
		slices.Reverse(n.conflict[1:])
	}
}
