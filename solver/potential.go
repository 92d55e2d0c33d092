package solver

import "iter"

// This file keeps the potentials a solution of the constraints between
// variables, which exists just if they have no negative cycle. The method is
// Cotton and Maler's, run from either end of the new edge.

// slack returns by how much the potentials satisfy e.
func (n *Network) slack(e *edge) wide {
	return n.nodes[e.from[upper]].potential.plus(e.weight).minus(n.nodes[e.from[lower]].potential)
}

// repair moves potentials until they satisfy e, or reports that it closes a
// negative cycle. Either X and what it bounds can go down, or Y and what it
// bounds can go up. Trying both on a growing budget costs by the cheaper one.
func (n *Network) repair(e *edge) bool {
	if !n.slack(e).negative() {
		return true
	}
	for s, budget := upper, 32; ; s, budget = s^1, budget+budget/2 {
		if result := n.push(s, e, budget); result != undecided {
			n.cycleSide = s
			return result == accepted
		}
	}
}

// push lowers heights on one side by as little as satisfies e, if that takes
// no more steps than budget.
func (n *Network) push(s side, e *edge, budget int) verdict {
	f := &n.frontier
	f.start(len(n.nodes))
	f.offer(e.to(s), n.slack(e), none)
	for v, drop := f.next(); v != Zero; v, drop = f.next() {
		for id := n.nodes[v].first[s]; id != none; id = n.edges[id].next[s] {
			if budget--; budget < 0 {
				return undecided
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
		move := f.visits[v].key
		if s == lower {
			move = move.negated()
		}
		n.setPotential(v, n.nodes[v].potential.plus(move))
	}
	return accepted
}

func (n *Network) setPotential(v Var, p wide) {
	n.trail = append(n.trail, change{old: n.nodes[v].potential, v: v, potential: true})
	n.nodes[v].potential = p
}

// cycle yields the other edges of the negative cycle that repair has just found for e.
func (n *Network) cycle(e *edge) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		s := n.cycleSide
		for v := e.from[s]; v != e.to(s); {
			id := n.frontier.visits[v].via
			if !yield(id) {
				return
			}
			v = n.edges[id].from[s]
		}
	}
}
