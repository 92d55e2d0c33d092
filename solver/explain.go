package solver

// This file turns paths in the network into clauses.

func (t *differenceTheory) explain(clause []Lit, l Lit) []Lit {
	m := &t.meanings[l.Not()]
	return t.blameBounds(clause, &t.consequences[m.refuted].edge, m.when)
}

// blame appends the negation of the literal that added an edge, if one did.
func (t *differenceTheory) blame(clause []Lit, id int32) []Lit {
	if id < t.root.edges {
		return clause
	}
	return append(clause, t.owners[id-t.root.edges].Not())
}

// blameBounds explains how the bounds refuted e when the trail had the length when.
func (t *differenceTheory) blameBounds(clause []Lit, e *edge, when int32) []Lit {
	n, s := t.network, e.binding()
	if e.isBound() {
		clause, _ = t.blameBound(clause, s^1, e.to(s), e.weight)
		return clause
	}
	x := &n.nodes[e.to(s)]
	opposite := x.bound[s^1]
	for at := x.changed[s^1]; at >= when; at = n.trail[at].previous {
		opposite = n.trail[at].old
	}
	clause, bound := t.blameBound(clause, s, e.from[s], opposite.shifted(e.weight))
	clause, _ = t.blameBound(clause, s^1, e.to(s), bound.shifted(e.weight))
	return clause
}

// blameBound explains why v has a bound that excludes the opposite one, and
// returns the bound that the explanation gives. At each step it takes the oldest
// bound that will do, since that makes for a shorter clause and a longer jump.
func (t *differenceTheory) blameBound(clause []Lit, s side, v Var, opposite wide) ([]Lit, wide) {
	n := t.network
	var path wide
	for {
		bound, at := n.nodes[v].bound[s], n.nodes[v].changed[s]
		for at >= t.root.trail && n.trail[at].old.excludes(opposite) {
			bound, at = n.trail[at].old, n.trail[at].previous
		}
		if at < t.root.trail {
			return clause, bound.shifted(path)
		}
		e := &n.edges[n.trail[at].cause]
		if clause = t.blame(clause, n.trail[at].cause); e.isBound() {
			return clause, bound.shifted(path)
		}
		v, path, opposite = e.from[s], path.plus(e.weight), opposite.shifted(e.weight)
	}
}
