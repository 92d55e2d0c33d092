package solver

import (
	"context"

	"github.com/taclp/taclpc/lattice"
)

// An Optimum is the result of [Network.Minimize] or [Network.Maximize].
type Optimum struct {
	// Value is the best end of the variable's range in the solutions found. It
	// is infinite if there is no bound.
	Value lattice.Time
	// Found reports whether a solution was found. If not, Value means nothing.
	Found bool
	// Attained reports whether the variable can be Value: the end is neither
	// strict nor unbounded.
	Attained bool
	// Proved reports whether the search ran to its end, so that no solution is
	// better, or there is none at all.
	Proved bool
}

// Minimize finds the least value of v that the constraints and the choices
// allow. It leaves the network as it was, so fixing v there is up to the caller.
// If ctx ends the search, it returns the best so far along with ctx's error.
func (n *Network) Minimize(ctx context.Context, v Var) (Optimum, error) {
	best, err := n.optimize(ctx, lower, v)
	best.Value = -best.Value
	return best, err
}

// Maximize is the mirror image of [Network.Minimize].
func (n *Network) Maximize(ctx context.Context, v Var) (Optimum, error) {
	return n.optimize(ctx, upper, v)
}

// optimize finds the greatest bound that v has on one side in any solution.
func (n *Network) optimize(ctx context.Context, s side, v Var) (Optimum, error) {
	defer n.Undo(n.Mark())
	a := ascent{network: n, side: s, goal: v, probing: true}
	if !n.HasChoices() {
		a.record()
		a.best.Proved = true
		return a.best, nil
	}
	a.chooser = n.chooser()
	for {
		switch a.step(ctx, unlimited) {
		case unknown:
			return a.best, ctx.Err()
		case no:
			a.best.Proved = true
			return a.best, nil
		case yes:
			a.probe(ctx)
		}
	}
}

// An ascent asks for a better solution than the last until there is none.
type ascent struct {
	network *Network
	chooser chooser
	side    side
	goal    Var
	best    Optimum
	probing bool
	probes  int
}

func (a *ascent) bound() lattice.Time { return a.network.nodes[a.goal].bound[a.side].narrow() }

func (a *ascent) record() {
	value := lattice.Span{Hi: a.bound()}.Period().Hi
	a.best = Optimum{Value: value, Found: true, Attained: value < lattice.Far && !a.network.scale.IsOpen(value)}
}

// atMost returns the literal that says that the goal's bound is no better than limit.
func (a *ascent) atMost(limit lattice.Time) Lit {
	return a.chooser.search.Atom(boundOn(a.side, a.goal, limit))
}

// step looks for a solution, and requires later ones to be better.
func (a *ascent) step(ctx context.Context, budget int, assumptions ...Lit) truth {
	s := a.chooser.search
	answer := s.sat.solve(ctx, budget, assumptions...)
	if answer == yes {
		a.record()
		a.chooser.remember()
		if a.best.Value >= lattice.Overflow {
			s.Require()
		} else {
			s.Require(a.atMost(a.best.Value).Not())
		}
	}
	return answer
}

// probe asks for a long stride, since single steps may be many: first for all
// that the ranges allow, and later for half of that. It gives up for good when
// the answer is hard to find.
func (a *ascent) probe(ctx context.Context) {
	const budget = 100
	if !a.probing || !a.best.Value.Finite() || a.best.Value == lattice.Overflow {
		return
	}
	target := a.bound()
	switch {
	case target >= lattice.Overflow:
		target = a.network.scale.AddHi(a.best.Value, 1<<min(a.probes, 62))
	case a.probes > 0:
		target = target>>1 + a.best.Value>>1
	}
	if a.probes++; target <= a.best.Value || target >= lattice.Overflow {
		return
	}
	short := a.atMost(target - 1)
	switch a.step(ctx, budget, short.Not()) {
	case no:
		a.chooser.search.Require(short)
	case unknown:
		a.probing = false
	case yes:
	}
}
