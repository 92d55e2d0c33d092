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

// none is the index of no edge, and of no change.
const none int32 = -1

// An edge is a constraint in the graph.
type edge struct {
	from   [2]Var   // by side; it leads to the other one
	next   [2]int32 // the previous edge from the same variable
	weight wide
}

func (n *Network) edgeOf(c Constraint) edge {
	return edge{from: [2]Var{c.Y, c.X}, weight: widen(n.scale, c.Max)}
}

func (e *edge) to(s side) Var { return e.from[s^1] }

func (e *edge) isBound() bool { return e.from[upper] == Zero || e.from[lower] == Zero }

// A node is the state of a variable.
type node struct {
	bound     [2]wide  // on the variable, and on its negation
	changed   [2]int32 // the place on the trail of each bound's latest change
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

func (v *node) isFixed() bool {
	top, floor := v.bound[upper], v.bound[lower]
	return top.hi == wideMinusInf || floor.hi == wideMinusInf || top.finite() && top.negated() == floor
}

// A change is what Undo needs to restore a bound or a potential. The changes of
// one bound are linked, so that its past can be explained too.
type change struct {
	old       wide
	v         Var
	cause     int32 // the edge that gave the new bound
	previous  int32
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
	deferral deferral
	choices  choices

	cycleSide side // on which the frontier holds the last negative cycle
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
	n.nodes = append(n.nodes, node{bound: bound, changed: [2]int32{none, none}, first: [2]int32{none, none}})
	if v := &n.nodes[n.Len()]; n.deferral.active {
		v.potential = v.centre()
	}
	return Var(n.Len())
}

// Len returns the number of variables, not counting [Zero].
func (n *Network) Len() int { return len(n.nodes) - 1 }

// Range returns the least and the greatest value that v has in any solution. An
// end too great to hold is [lattice.Overflow] or its negative twin.
//
// Like Add and Project, it takes no account of the choices left open by [Network.Either].
func (n *Network) Range(v Var) lattice.Span {
	n.settle()
	bound := &n.nodes[v].bound
	return lattice.Span{Lo: -bound[lower].narrow(), Hi: bound[upper].narrow()}
}

// Fixed returns the variables whose range became a single value during the last
// successful Add, Post or Either. The next of those calls overwrites the slice.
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
		if !n.add(c.Renamed(vars)) {
			n.Undo(mark)
			return false
		}
	}
	return true
}

// Renamed returns c, a constraint of a zone, with vars for the zone's variables.
func (c Constraint) Renamed(vars []Var) Constraint {
	if c.X != Zero {
		c.X = vars[c.X-1]
	}
	if c.Y != Zero {
		c.Y = vars[c.Y-1]
	}
	return c
}

// A Mark is a state of a network to which [Network.Undo] can return.
type Mark struct{ vars, edges, trail, choices int32 }

// Mark returns the present state. The zero Mark is that of a new network.
func (n *Network) Mark() Mark {
	n.settle()
	return Mark{int32(n.Len()), int32(len(n.edges)), int32(len(n.trail)), int32(len(n.choices.open))}
}

// Undo removes the variables and constraints added since m. That makes later
// marks invalid; m itself can be used again.
func (n *Network) Undo(m Mark) {
	n.unwind(int(m.trail))
	for i := int32(len(n.edges)) - 1; i >= m.edges; i-- {
		if e := &n.edges[i]; !e.isBound() {
			n.nodes[e.from[upper]].first[upper] = e.next[upper]
			n.nodes[e.from[lower]].first[lower] = e.next[lower]
		}
	}
	n.nodes, n.edges, n.fixed = n.nodes[:m.vars+1], n.edges[:m.edges], n.fixed[:0]
	n.deferral.undo(m)
	n.choices.undo(m)
}

// unwind takes back changes until the trail has the given length.
func (n *Network) unwind(length int) {
	for i := len(n.trail) - 1; i >= length; i-- {
		c := &n.trail[i]
		if v := &n.nodes[c.v]; c.potential {
			v.potential = c.old
		} else {
			v.bound[c.side], v.changed[c.side] = c.old, c.previous
		}
	}
	n.trail = n.trail[:length]
}
