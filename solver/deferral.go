package solver

// A deferral lets bounds fall behind. Each link added to a long chain of bounded
// variables moves all their bounds, which is quadratic. But while the potentials
// lie strictly inside the ranges, they prove that a new edge neither fails nor
// fixes a variable, and the bounds can wait until somebody reads them.
//
// Moving the potentials there takes a pass over the network, so it is done only
// after the bounds have cost several such passes.
type deferral struct {
	active  bool
	pending int32 // how many of the last edges have not spread their bounds
	since   int32 // the length of the trail when the potentials were centred
	work    int   // the changes made since that was last tried
}

func (d *deferral) undo(m Mark) {
	d.pending = 0
	d.active = d.active && m.trail >= d.since
}

// settle brings the bounds up to date.
func (n *Network) settle() {
	if n.deferral.pending != 0 {
		n.spreadPending()
	}
}

func (n *Network) spreadPending() {
	first := int32(len(n.edges)) - n.deferral.pending
	n.deferral.pending = 0
	n.tighten(upper, first)
	n.tighten(lower, first)
}

// insertDeferring is insert, but may leave the bounds behind.
func (n *Network) insertDeferring(e *edge) verdict {
	d := &n.deferral
	if d.active {
		if result := n.postpone(e); result != undecided {
			return result
		}
		n.settle()
	}
	start := len(n.trail)
	result := n.insert(e)
	d.active = d.active && n.staysInside(start)
	if d.work += len(n.trail) - start; result == accepted && !d.active && d.work > 1024+4*(len(n.nodes)+len(n.edges)) {
		n.centre()
	}
	return result
}

// postpone adds e without spreading its bounds, if that is safe.
func (n *Network) postpone(e *edge) verdict {
	s, start := e.binding(), len(n.trail)
	to := &n.nodes[e.to(s)]
	switch {
	case n.impliedByBounds(e):
		return accepted
	case n.refutedByBounds(e):
		return refuted
	case e.isBound() && to.first == [2]int32{none, none}:
		n.frontier.start(len(n.nodes))
		n.setBound(s, e.to(s), e.weight, int32(len(n.edges)))
		n.setPotential(e.to(s), to.centre())
	case to.isFixed() || n.nodes[e.from[s]].isFixed():
		return undecided
	case !n.repair(e):
		return cyclic
	case !n.staysInside(start):
		n.unwind(start)
		return undecided
	}
	n.link(e)
	n.deferral.pending++
	return accepted
}

// staysInside reports whether the variables changed from a place on the trail
// on have their potentials inside their ranges.
func (n *Network) staysInside(start int) bool {
	for _, c := range n.trail[start:] {
		if !n.nodes[c.v].isInside() {
			return false
		}
	}
	return true
}

func (v *node) isInside() bool {
	return v.potential.less(v.bound[upper]) && v.potential.negated().less(v.bound[lower])
}

// centre puts every potential halfway between the earliest solution and the
// latest, which is a solution too, and starts deferring if that allows it.
func (n *Network) centre() {
	n.deferral.work = 0
	for i := range n.nodes {
		if bound := &n.nodes[i].bound; bound[upper].hi == wideMinusInf || bound[lower].hi == wideMinusInf {
			return
		}
	}
	inside := true
	for v := Var(1); int(v) < len(n.nodes); v++ {
		x := &n.nodes[v]
		n.setPotential(v, x.centre())
		inside = inside && (x.isInside() || x.isFixed() && x.potential == x.bound[upper])
	}
	n.deferral.active, n.deferral.since = inside, int32(len(n.trail))
}

// centre returns the middle of v's range, with a missing bound put far from its potential.
func (v *node) centre() wide {
	var ends [2]wide
	for s, bound := range v.bound {
		if ends[s] = v.height(side(s)).plus(wide{hi: 1 << 56}); bound.finite() && bound.less(ends[s]) {
			ends[s] = bound
		}
	}
	return ends[upper].minus(ends[lower]).halved()
}
