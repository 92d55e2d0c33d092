package solver

import "github.com/taclp/taclpc/lattice"

// A side is one of the two mirror images of the network. On the upper side
// X - Y <= C carries an upper bound from Y to X. On the lower side it carries
// an upper bound on the negated variables from X to Y.
type side uint8

const (
	upper side = iota
	lower
)

const noEdge int32 = -1

// An edge is a constraint in the graph.
type edge struct {
	from   [2]Var   // by side; it leads to the other one
	next   [2]int32 // the previous edge from the same variable
	weight wide
}

func (e *edge) to(s side) Var { return e.from[s^1] }

// A node is the state of a variable.
type node struct {
	bound     [2]wide  // on the variable, and on its negation
	cause     [2]int32 // the edge that gave each bound; noEdge for the first range
	first     [2]int32 // the latest edge from here to another variable
	potential wide     // these satisfy every constraint between two variables
}

// height returns the potential as one side sees it.
func (v *node) height(s side) wide {
	if s == lower {
		return v.potential.negated()
	}
	return v.potential
}

// A change is what Undo needs to restore a bound or a potential.
type change struct {
	old       wide
	v         Var
	cause     int32
	side      side
	potential bool
}

// A Network is a consistent set of constraints. It is not safe for concurrent use.
type Network struct {
	scale    lattice.Scale
	nodes    []node
	edges    []edge
	trail    []change
	fixed    []Var
	conflict []Constraint
	frontier frontier
}

// New returns a network with no variable but [Zero].
func New(scale lattice.Scale) *Network {
	n := &Network{scale: scale, nodes: make([]node, 0, 4)}
	n.NewVar(lattice.Span{})
	return n
}

// NewVar adds a variable with the range r, which must have a value. It may be
// Inf or -Inf if r reaches that far, so a point has the range [-Far, Far].
func (n *Network) NewVar(r lattice.Span) Var {
	bound := [2]wide{widen(n.scale, r.Hi), widen(n.scale, -r.Lo)}
	if bound[upper].excludes(bound[lower]) {
		panic("solver: NewVar with an empty range")
	}
	none := [2]int32{noEdge, noEdge}
	n.nodes = append(n.nodes, node{bound: bound, cause: none, first: none})
	return Var(n.Len())
}

// Len returns the number of variables, not counting [Zero].
func (n *Network) Len() int { return len(n.nodes) - 1 }

// Range returns the least and the greatest value that v has in any solution. An
// end too great to hold is [lattice.Overflow] or its negative twin.
func (n *Network) Range(v Var) lattice.Span {
	bound := &n.nodes[v].bound
	return lattice.Span{Lo: -bound[lower].narrow(), Hi: bound[upper].narrow()}
}

// Fixed returns the variables whose range became a single value during the last
// successful Add or Post. The next of those calls overwrites the slice.
func (n *Network) Fixed() []Var { return n.fixed }

// Conflict returns the cycle that made the last failed Add fail: constraints
// that cannot hold together, the refused one first. The Y of each is the X of
// the next. A range given to NewVar appears as a bound.
func (n *Network) Conflict() []Constraint { return append([]Constraint(nil), n.conflict...) }

// Add adds c and reports true, or reports false and changes nothing if that
// would leave no solution.
func (n *Network) Add(c Constraint) bool {
	n.fixed = n.fixed[:0]
	return n.add(c)
}

// Post adds the constraints of z, with vars for its variables, as one Add.
func (n *Network) Post(z Zone, vars ...Var) bool {
	n.fixed = n.fixed[:0]
	mark := n.Mark()
	for c := range z.constraints {
		if !n.add(c.renamed(vars)) {
			n.Undo(mark)
			return false
		}
	}
	return true
}

// renamed returns c, a constraint of a zone, with vars for the zone's variables.
func (c Constraint) renamed(vars []Var) Constraint {
	if c.X != Zero {
		c.X = vars[c.X-1]
	}
	if c.Y != Zero {
		c.Y = vars[c.Y-1]
	}
	return c
}

// A Mark is a state of a network to which [Network.Undo] can return.
type Mark struct{ vars, edges, trail int32 }

// Mark returns the present state. The zero Mark is that of a new network.
func (n *Network) Mark() Mark {
	return Mark{int32(n.Len()), int32(len(n.edges)), int32(len(n.trail))}
}

// Undo removes the variables and constraints added since m. That makes later
// marks invalid; m itself can be used again.
func (n *Network) Undo(m Mark) {
	for i := len(n.trail) - 1; i >= int(m.trail); i-- {
		c := &n.trail[i]
		if v := &n.nodes[c.v]; c.potential {
			v.potential = c.old
		} else {
			v.bound[c.side], v.cause[c.side] = c.old, c.cause
		}
	}
	for i := int32(len(n.edges)) - 1; i >= m.edges; i-- {
		if e := &n.edges[i]; e.from[upper] != Zero && e.from[lower] != Zero {
			n.nodes[e.from[upper]].first[upper] = e.next[upper]
			n.nodes[e.from[lower]].first[lower] = e.next[lower]
		}
	}
	n.nodes, n.edges, n.trail, n.fixed = n.nodes[:m.vars+1], n.edges[:m.edges], n.trail[:m.trail], n.fixed[:0]
}
