package solver

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file takes a quantified variable out of a formula, by virtual substitution.
// If some value satisfies the formula, so does the least of its stretch, and that
// lies at a lower bound in the formula or at the start of a copy of the line. So
// the result is a disjunction over these few probes, however wide the range is.

// A probe is a value to try: base plus a distance, which is a little more if it
// is open. A base of none starts the copy of the line that the distance has the sign of.
type probe struct {
	base     Var
	distance lattice.Time
}

// Exists returns the formula that holds just if f does for some value of v. The only error is that of ctx.
func (s *Formulas) Exists(ctx context.Context, v Var, f Formula) (Formula, error) {
	r := s.Range(v)
	var cases []Formula
	for _, p := range s.probesOf(v, f) {
		if err := ctx.Err(); err != nil {
			return Never, err
		}
		at := substitution{s, v, p, nil}
		if inRange := s.And(at.atom(Constraint{v, Zero, r.Hi}), at.atom(Constraint{Zero, v, -r.Lo})); inRange != Never {
			if cases = append(cases, s.And(inRange, at.apply(f))); cases[len(cases)-1] == Always {
				break
			}
		}
	}
	return s.Or(cases...), nil
}

// Rename returns f with the variable to in the place of from.
func (s *Formulas) Rename(f Formula, from, to Var) Formula {
	return (&substitution{s, from, probe{base: to}, nil}).apply(f)
}

// probesOf returns the values of v that are enough to try in f.
func (s *Formulas) probesOf(v Var, f Formula) []probe {
	if p, isTied := s.tie(v, f); isTied {
		return []probe{p}
	}
	probes := []probe{{Var(none), -1}, {Var(none), 0}, {Var(none), 1}}
	seen, tried := map[Formula]bool{}, map[probe]bool{}
	note := func(c Constraint) {
		if p := (probe{c.X, -c.Max}); c.Y == v && c.Max.Finite() && !tried[p] {
			probes, tried[p] = append(probes, p), true
		}
	}
	var visit func(Formula)
	visit = func(f Formula) {
		node := &s.nodes[f>>1]
		if node.newest < v || seen[f] {
			return
		}
		if seen[f] = true; node.isAtom() && f&1 == 0 {
			note(node.atom)
		} else if node.isAtom() {
			note(node.atom.not())
		}
		for _, operand := range s.operandsOf(f) {
			visit(operand ^ f&1)
		}
	}
	note(Constraint{Zero, v, -s.Range(v).Lo})
	visit(f)
	return probes
}

// tie returns the value of v, if f is a conjunction that has an equation for it.
func (s *Formulas) tie(v Var, f Formula) (probe, bool) {
	var atoms []Constraint
	for _, operand := range s.operandsOf(f) {
		if node := &s.nodes[operand>>1]; (f|operand)&1 == 0 && node.isAtom() && (node.atom.X == v || node.atom.Y == v) {
			atoms = append(atoms, node.atom)
		}
	}
	for _, c := range atoms {
		if c.X == v && c.Max.Finite() && slices.Contains(atoms, Constraint{c.Y, v, -c.Max}) && !s.ranges.scale.IsOpen(c.Max) {
			return probe{c.Y, c.Max}, true
		}
	}
	return probe{}, false
}

// A substitution puts a probe in the place of a variable.
type substitution struct {
	store    *Formulas
	variable Var
	probe    probe
	done     map[Formula]Formula
}

func (at *substitution) apply(f Formula) Formula {
	s, whole := at.store, f&^1
	switch node := s.nodes[f>>1]; {
	case node.newest < at.variable, node.isAtom() && node.atom.X != at.variable && node.atom.Y != at.variable:
		return f
	case node.isAtom():
		return at.atom(node.atom) ^ f&1
	}
	result, known := at.done[whole]
	if !known {
		operands := make([]Formula, 0, 8)
		for _, operand := range s.operandsOf(f) {
			if operands = append(operands, at.apply(operand)); operands[len(operands)-1] == Never {
				break
			}
		}
		if result = whole; !slices.Equal(operands, s.operandsOf(f)) {
			result = s.And(operands...)
		}
		if at.done == nil {
			at.done = map[Formula]Formula{}
		}
		at.done[whole] = result
	}
	return result ^ f&1
}

// atom returns what c, which is about the variable, says of the probe.
func (at *substitution) atom(c Constraint) Formula {
	s, p := at.store, at.probe
	if holds, decided := c.trivial(); decided {
		return truthOf(holds)
	}
	switch {
	case c.X != at.variable:
		return at.atom(c.not()).Not()
	case p.base != Var(none):
		return s.Atom(Constraint{p.base, c.Y, s.ranges.scale.AddHi(c.Max, -p.distance)})
	case p.distance < 0:
		return Always
	case c.Y == Zero:
		return truthOf(p.distance == 0 && c.Max > -lattice.Far)
	case p.distance == 0:
		return s.Atom(Constraint{Zero, c.Y, lattice.Far})
	}
	return s.Atom(Constraint{Zero, c.Y, -lattice.Inf})
}

func truthOf(holds bool) Formula {
	if holds {
		return Always
	}
	return Never
}
