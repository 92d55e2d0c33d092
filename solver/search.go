package solver

import (
	"context"

	"github.com/taclp/taclpc/lattice"
)

// A Search decides a Boolean formula over constraints. The formula may grow
// between calls of [Search.Solve], and what was learnt is kept. A Search is not
// safe for concurrent use.
type Search struct {
	network *Network
	theory  differenceTheory
	sat     booleanSolver
	atoms   map[Constraint]Lit

	// The shape of the formula, which tells what a solution rests on.
	operands []Lit
	inputs   []stretch // by Boolean variable: of the gate that it is, if any
	required []stretch // the clauses
}

// A stretch is a part of a slice.
type stretch struct{ start, end int32 }

// NewSearch returns a search whose formula is true.
func NewSearch(scale lattice.Scale) *Search { return searchOn(New(scale)) }

func searchOn(n *Network) *Search {
	n.settle()
	n.deferral.active = false
	s := &Search{network: n, theory: differenceTheory{network: n, seen: len(n.trail)}, inputs: make([]stretch, 1, 16)}
	s.sat = newCDCL(&s.theory)
	return s
}

// Reset makes s as new, but keeps its memory. That is the cheapest way to
// decide many small formulas.
func (s *Search) Reset() {
	s.sat.reset()
	s.theory.reset()
	clear(s.atoms)
	s.operands, s.inputs, s.required = s.operands[:0], s.inputs[:1], s.required[:0]
}

// NewVar adds a time variable, as [Network.NewVar] does.
func (s *Search) NewVar(r lattice.Span) Var {
	s.sat.retract()
	return s.network.NewVar(r)
}

// NewLit returns a literal that is free to be true or false.
func (s *Search) NewLit() Lit {
	s.sat.retract()
	s.inputs = append(s.inputs, stretch{})
	return s.sat.newLit()
}

// Atom returns a literal that holds just if c does. It is [True] or [False] if
// the ranges of the variables settle that.
func (s *Search) Atom(c Constraint) Lit {
	s.sat.retract()
	switch s.network.judge(c) {
	case yes:
		return True
	case no:
		return False
	case unknown:
	}
	if c.X < c.Y {
		return s.Atom(c.not()).Not()
	}
	l, known := s.atoms[c]
	if !known {
		if s.atoms == nil {
			s.atoms = map[Constraint]Lit{}
		}
		l = s.NewLit()
		s.atoms[c] = l
		s.theory.attach(l, c)
		s.theory.attach(l.Not(), c.not())
	}
	return l
}

// And returns a literal that holds just if all of lits do.
func (s *Search) And(lits ...Lit) Lit { return s.gate(lits, 0) }

// Or returns a literal that holds just if one or more of lits do.
func (s *Search) Or(lits ...Lit) Lit { return s.gate(lits, 1).Not() }

// gate returns the conjunction of lits, each negated if sign is 1.
func (s *Search) gate(lits []Lit, sign Lit) Lit {
	start := len(s.operands)
	for _, l := range lits {
		s.operands = append(s.operands, l^sign)
	}
	inputs, opposite := distinct(append(s.operands[start:], True))
	inputs, s.operands = inputs[1:], s.operands[:start]
	switch {
	case opposite:
		return False
	case len(inputs) == 0:
		return True
	case len(inputs) == 1:
		return inputs[0]
	}
	gate := s.NewLit()
	s.inputs[gate.index()] = s.keep(inputs)
	end := len(s.operands)
	for _, l := range s.operands[start:end] {
		s.sat.addClause(gate.Not(), l)
		s.operands = append(s.operands, l.Not())
	}
	s.operands = append(s.operands, gate)
	s.sat.addClause(s.operands[end:]...)
	s.operands = s.operands[:end]
	return gate
}

func (s *Search) keep(lits []Lit) stretch {
	start := len(s.operands)
	s.operands = append(s.operands, lits...)
	return stretch{int32(start), int32(len(s.operands))}
}

func (s *Search) kept(part stretch) []Lit { return s.operands[part.start:part.end] }

// Require adds to the formula the clause that one or more of lits hold.
func (s *Search) Require(lits ...Lit) {
	clause := s.keep(lits)
	s.required = append(s.required, clause)
	s.sat.addClause(s.kept(clause)...)
}

// Solve reports whether the formula has a solution in which the assumptions
// hold. The only error is that of ctx.
func (s *Search) Solve(ctx context.Context, assumptions ...Lit) (bool, error) {
	answer := s.sat.solve(ctx, unlimited, assumptions...)
	if answer == unknown {
		return false, ctx.Err()
	}
	return answer == yes, nil
}

// Holds reports whether l is true in the solution that Solve has just found. The
// solution lasts until a method other than Holds and Values is called.
func (s *Search) Holds(l Lit) bool { return s.sat.holds(l) }
