// Package solver decides difference constraints over time, X - Y <= C, and
// Boolean combinations of them.
//
// A [Network] is a conjunction that is always consistent: it refuses a
// constraint that would leave no solution, knows the exact range of every
// variable, and goes back to any earlier state. A [Zone] is its projection on a
// few variables, as a value. [Network.Either] adds disjunctions, over which the
// network can optimise and project. A [Search] takes any formula of and, or and not.
// [Formulas] holds such formulas as values, and takes quantified variables out of them.
//
// All numbers are the ticks of package lattice, so one solver serves discrete
// and dense time, and nothing is rounded. Sums are formed in 128 bits, and never wrap.
//
// # Infinite values
//
// A variable stands for a point or for an end of a period, so it may be Inf or
// -Inf if its range reaches that far. Between two variables a constraint reads
// X <= Y + C, and adding to an infinity leaves it as it is: if X is Inf, so is Y.
// A cycle of negative weight is a conflict all the same, as if each infinity
// were a distant copy of the line. So a constraint and its complement exclude
// each other, and the operations on zones are those on sets, except at points
// where two variables have the same infinite value.
//
// # The network
//
// Each constraint is an edge of a sparse graph. Path consistency would fill in
// the shortest path between all pairs; the network keeps just enough to find any
// of them quickly.
//
// Potentials are one solution of the constraints between variables. A new edge
// moves as few of them as it must, from whichever end is cheaper, and if the
// move comes back round, that is a negative cycle. It is found in one pass,
// however wide the ranges are. Measured against the potentials no edge is
// negative, so every other walk is Dijkstra's.
//
// Bounds are the shortest paths to and from [Zero]. A new edge spreads them as
// far as they change. Where that grows costly, as along a chain of bounded
// variables, the network puts it off for as long as the potentials prove that
// nothing fails and nothing is fixed. Range, Project, Mark and the methods that
// use them catch up first, so their cost is constant only when amortised, and
// even reading a network is not safe for concurrent use.
//
// Every change goes on a trail, which Undo unwinds. [Network.Project] walks from
// each chosen variable, and fills the one full matrix there is, the zone's.
//
// # The search
//
// The search is conflict-driven clause learning, with watched literals, activity
// order, restarts, clause deletion and assumptions. It knows nothing of time.
// Its theory is a network: a literal that becomes true adds its constraints, and
// one whose constraints the bounds refute becomes false. A conflict is explained
// by its cycle, and a deduction, only if it is ever needed, by the paths on the
// trail that led to the bounds.
//
// Among a network's choices the theory also recognises tasks of which no two may
// overlap, and fails as soon as some of them need more time than they have.
//
// To optimise, the search asks for a better solution than the last, and looks
// near that one first. To project, it widens each solution to a zone, and asks
// for one outside the zones so far.
package solver
