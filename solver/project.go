package solver

import "slices"

// Project returns the zone of the values that vars have in the solutions of n.
// A variable may be repeated, or be [Zero].
func (n *Network) Project(vars ...Var) Zone {
	if len(vars) == 0 {
		return Zone{}
	}
	z := newZone(n.scale, len(vars))
	for i, v := range vars {
		r := n.Range(v)
		z.set(Var(i+1), Zero, r.Hi)
		z.set(Zero, Var(i+1), -r.Lo)
	}
	if len(vars) > 1 {
		var buffer [8]Var
		targets := append(buffer[:0], vars...)
		slices.Sort(targets)
		targets = slices.Compact(targets)
		for j, y := range vars {
			n.walkFrom(y, targets)
			for i, x := range vars {
				if n.frontier.reached(x) {
					z.set(Var(i+1), Var(j+1), n.distance(y, x).narrow())
				}
			}
		}
	}
	z.closeThroughZero()
	return z
}

// distance returns the weight of the path by which the last walk, from y, reached x.
func (n *Network) distance(y, x Var) wide {
	return n.frontier.visits[x].key.plus(n.nodes[x].potential).minus(n.nodes[y].potential)
}

// walkFrom finds the shortest paths from y to the sorted targets. It leaves out
// those that say no more than the bounds do.
func (n *Network) walkFrom(y Var, targets []Var) {
	f := &n.frontier
	f.start(len(n.nodes))
	f.offer(y, wide{}, none)
	floor, left := n.nodes[y].bound[lower], len(targets)
	for v, key := f.next(); v != Zero; v, key = f.next() {
		if _, wanted := slices.BinarySearch(targets, v); wanted {
			if left--; left == 0 {
				return
			}
		}
		if top := n.nodes[v].bound[upper]; top.finite() && floor.finite() && !n.distance(y, v).less(top.plus(floor)) {
			continue
		}
		for id := n.nodes[v].first[upper]; id != none; id = n.edges[id].next[upper] {
			e := &n.edges[id]
			f.offer(e.to(upper), key.plus(n.slack(e)), id)
		}
	}
}
