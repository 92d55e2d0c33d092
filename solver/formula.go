package solver

import (
	"context"

	"github.com/taclp/taclpc/lattice"
)

// A Formula is a Boolean combination of constraints, held in a [Formulas].
type Formula int32

// The constant formulas, which belong to every store.
const (
	Always Formula = iota
	Never
)

// Not returns the negation of f.
func (f Formula) Not() Formula { return f ^ 1 }

// A connective is a constraint, or else the conjunction of its operands.
type connective struct {
	atom     Constraint
	operands stretch
	newest   Var // no later variable occurs in it
}

func (c *connective) isAtom() bool { return c.operands.start == c.operands.end }

// Formulas is a store of formulas that share their parts. Unlike the formula of
// a [Search], these are values: they can be kept, renamed and quantified.
type Formulas struct {
	ranges   *Network // it has the variables, and no constraint
	axioms   []Formula
	nodes    []connective
	operands []Formula

	search *Search
	lits   map[Formula]Lit
	vars   map[Var]Var
}

// NewFormulas returns an empty store.
func NewFormulas(scale lattice.Scale) *Formulas {
	return &Formulas{ranges: New(scale), axioms: []Formula{Always}, nodes: make([]connective, 1), search: NewSearch(scale)}
}

// Reset forgets all variables and formulas, but keeps their memory.
func (s *Formulas) Reset() {
	s.ranges.Undo(Mark{})
	s.axioms, s.nodes, s.operands = s.axioms[:1], s.nodes[:1], s.operands[:0]
}

// NewVar adds a variable, which never leaves the range r.
func (s *Formulas) NewVar(r lattice.Span) Var {
	s.axioms = append(s.axioms, Always)
	return s.ranges.NewVar(r)
}

// Range returns the range that v was given.
func (s *Formulas) Range(v Var) lattice.Span { return s.ranges.Range(v) }

// Define says that v, which is never quantified, satisfies an axiom. Whatever values
// the older variables have, it must leave v one. So only a formula with v needs it.
func (s *Formulas) Define(v Var, axiom Formula) { s.axioms[v] = axiom }

// Atom returns the formula that says c.
func (s *Formulas) Atom(c Constraint) Formula {
	switch s.ranges.judge(c) {
	case yes:
		return Always
	case no:
		return Never
	default:
		return s.add(connective{atom: c, newest: max(c.X, c.Y)})
	}
}

func (s *Formulas) add(c connective) Formula {
	s.nodes = append(s.nodes, c)
	return Formula(len(s.nodes)-1) << 1
}

func (s *Formulas) operandsOf(f Formula) []Formula {
	part := s.nodes[f>>1].operands
	return s.operands[part.start:part.end]
}

// And returns the conjunction of formulas.
func (s *Formulas) And(formulas ...Formula) Formula { return s.conjoin(formulas, 0) }

// Or returns the disjunction of formulas.
func (s *Formulas) Or(formulas ...Formula) Formula { return s.conjoin(formulas, 1).Not() }

func (s *Formulas) conjoin(formulas []Formula, sign Formula) Formula {
	start, only, newest := len(s.operands), Always, Zero
	for _, f := range formulas {
		if f ^= sign; f == Never {
			s.operands = s.operands[:start]
			return Never
		} else if f != Always {
			s.operands, only, newest = append(s.operands, f), f, max(newest, s.nodes[f>>1].newest)
		}
	}
	if len(s.operands) <= start+1 {
		s.operands = s.operands[:start]
		return only
	}
	return s.add(connective{operands: stretch{int32(start), int32(len(s.operands))}, newest: newest})
}

// Zones returns the values of vars for which some values of the other variables
// satisfy f, as [Search.Zones] does. With no vars there is one zone, or none.
func (s *Formulas) Zones(ctx context.Context, f Formula, vars ...Var) ([]Zone, error) {
	if f == Never {
		return nil, nil
	}
	s.search.Reset()
	s.lits, s.vars = emptied(s.lits), emptied(s.vars)
	s.search.Require(s.lit(f))
	if len(vars) == 0 {
		found, err := s.search.Solve(ctx)
		if !found {
			return nil, err
		}
		return []Zone{{}}, nil
	}
	own := make([]Var, len(vars))
	for i, v := range vars {
		own[i] = s.variable(v)
	}
	return s.search.Zones(ctx, own)
}

// emptied returns an empty map. To clear one that has been large would cost each small use as much.
func emptied[K comparable, V any](m map[K]V) map[K]V {
	if m == nil || len(m) > 256 {
		return map[K]V{}
	}
	clear(m)
	return m
}

// lit returns the search's literal for f.
func (s *Formulas) lit(f Formula) Lit {
	if f <= Never {
		return Lit(f)
	}
	l, known := s.lits[f>>1]
	if node := &s.nodes[f>>1]; !known && node.isAtom() {
		l = s.search.Atom(Constraint{s.variable(node.atom.X), s.variable(node.atom.Y), node.atom.Max})
	} else if !known {
		lits := make([]Lit, 0, 8)
		for _, operand := range s.operandsOf(f) {
			lits = append(lits, s.lit(operand))
		}
		l = s.search.And(lits...)
	}
	s.lits[f>>1] = l
	return l ^ Lit(f&1)
}

// variable returns the search's variable for v.
func (s *Formulas) variable(v Var) Var {
	own, known := s.vars[v]
	if !known && v != Zero {
		own = s.search.NewVar(s.Range(v))
		if s.vars[v] = own; s.axioms[v] != Always {
			s.search.Require(s.lit(s.axioms[v]))
		}
	}
	return own
}
