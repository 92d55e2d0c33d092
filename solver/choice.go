package solver

import "context"

// A choice is a disjunction that the network has not decided.
type choice struct {
	alternatives stretch
	hint         int32 // the alternative that held in the last solution found, or none
}

// choices holds disjunctions of conjunctions, each level in one slice.
type choices struct {
	open         []choice
	alternatives []stretch
	constraints  []Constraint
}

func (c *choices) undo(m Mark) {
	if int(m.choices) < len(c.open) {
		first := c.open[m.choices].alternatives.start
		c.truncate(first, c.alternatives[first].start)
		c.open = c.open[:m.choices]
	}
}

func (c *choices) truncate(alternatives, constraints int32) {
	c.alternatives, c.constraints = c.alternatives[:alternatives], c.constraints[:constraints]
}

func (c *choices) conjunction(alternative int32) []Constraint {
	part := c.alternatives[alternative]
	return c.constraints[part.start:part.end]
}

// judge tells whether the ranges of its variables settle c.
func (n *Network) judge(c Constraint) truth {
	holds, decided := c.trivial()
	switch e := n.edgeOf(c); {
	case holds || !decided && n.impliedByBounds(&e):
		return yes
	case decided || n.refutedByBounds(&e):
		return no
	}
	return unknown
}

// Either requires that all the constraints of at least one alternative hold. It
// reports false, and changes nothing, if that is plainly impossible; only
// [Network.Satisfiable] can tell for sure. If just one alternative is left, its
// constraints are added, and may fix variables.
func (n *Network) Either(alternatives ...[]Constraint) bool {
	n.fixed = n.fixed[:0]
	mark, c := n.Mark(), &n.choices
	first, firstConstraint := int32(len(c.alternatives)), int32(len(c.constraints))
	for _, conjunction := range alternatives {
		if n.offerAlternative(conjunction) == yes {
			c.truncate(first, firstConstraint)
			return true
		}
	}
	count := int32(len(c.alternatives)) - first
	if count > 1 {
		c.open = append(c.open, choice{stretch{first, first + count}, none})
		return true
	}
	only := c.constraints[firstConstraint:]
	c.truncate(first, firstConstraint)
	for _, k := range only {
		if !n.add(k) {
			n.Undo(mark)
			return false
		}
	}
	return count == 1
}

// offerAlternative stores the undecided part of a conjunction, unless the ranges settle the whole.
func (n *Network) offerAlternative(conjunction []Constraint) truth {
	c := &n.choices
	start := len(c.constraints)
	for _, k := range conjunction {
		switch n.judge(k) {
		case no:
			c.constraints = c.constraints[:start]
			return no
		case unknown:
			c.constraints = append(c.constraints, k)
		case yes:
		}
	}
	if len(c.constraints) == start {
		return yes
	}
	c.alternatives = append(c.alternatives, stretch{int32(start), int32(len(c.constraints))})
	return unknown
}

// HasChoices reports whether Either has left a disjunction open. If not, Add,
// Range and Project tell the whole truth.
func (n *Network) HasChoices() bool { return len(n.choices.open) > 0 }

// Choices returns the number of disjunctions that Either has left open.
func (n *Network) Choices() int { return len(n.choices.open) }

// Satisfiable reports whether the constraints and the choices can all hold
// together. The only error is that of ctx.
func (n *Network) Satisfiable(ctx context.Context) (bool, error) {
	if !n.HasChoices() {
		return true, nil
	}
	defer n.Undo(n.Mark())
	s := n.chooser()
	found, err := s.search.Solve(ctx)
	if found {
		s.remember()
	}
	return found, err
}

// Zones is [Network.Project] with the choices taken into account. It returns a
// union of zones, as [Search.Zones] does.
func (n *Network) Zones(ctx context.Context, vars ...Var) ([]Zone, error) {
	if !n.HasChoices() {
		return []Zone{n.Project(vars...)}, nil
	}
	defer n.Undo(n.Mark())
	return n.chooser().search.Zones(ctx, vars)
}

// A chooser is a search among a network's choices. It works on the network
// itself, which the caller must restore.
type chooser struct {
	search *Search
	lits   []Lit // by alternative
}

func (n *Network) chooser() chooser {
	c, s := &n.choices, searchOn(n)
	lits := make([]Lit, len(c.alternatives))
	apart := make(exclusions, len(n.nodes))
	for _, open := range c.open {
		first, end := open.alternatives.start, open.alternatives.end
		for i := first; i < end; i++ {
			// Two alternatives share a variable, so ruling out one picks the other.
			if end-first == 2 && i > first {
				lits[i] = lits[first].Not()
			} else {
				lits[i] = s.NewLit()
			}
			for _, k := range c.conjunction(i) {
				s.theory.attach(lits[i], k)
			}
		}
		s.Require(lits[first:end]...)
		if open.hint != none {
			s.sat.prefer(lits[open.hint])
		}
		if a, b := c.conjunction(first), c.conjunction(first+1); end-first == 2 && len(a) == 1 && len(b) == 1 {
			apart.note(n.edgeOf(a[0]), n.edgeOf(b[0]))
		}
	}
	s.theory.resources = apart.group()
	return chooser{s, lits}
}

// remember makes the solution just found the one near which this search, and
// later ones on the same network, look first.
func (c chooser) remember() {
	open := c.search.network.choices.open
	for i := range open {
		for a := open[i].alternatives.start; a < open[i].alternatives.end; a++ {
			if l := c.lits[a]; c.search.Holds(l) {
				open[i].hint = a
				c.search.sat.prefer(l)
			} else {
				c.search.sat.prefer(l.Not())
			}
		}
	}
}
