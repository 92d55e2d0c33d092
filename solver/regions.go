package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// Zones returns the values that vars have in the solutions in which the
// assumptions hold, as a union of zones, none of which covers another. For one
// variable they are its longest ranges, in order; otherwise they may overlap.
// There are none if there is no solution. The only error is that of ctx.
//
// Each solution found gives a whole zone, which the next must avoid. So the cost
// goes by the number of zones, and not by the number of solutions.
func (s *Search) Zones(ctx context.Context, vars []Var, assumptions ...Lit) ([]Zone, error) {
	avoid := s.NewLit()
	defer s.sat.addClause(avoid.Not())
	assumptions = append([]Lit{avoid}, assumptions...)
	var zones []Zone
	for {
		found, err := s.Solve(ctx, assumptions...)
		if err != nil {
			return nil, err
		}
		if !found {
			return joinRanges(zones), nil
		}
		z := s.widest(vars, assumptions)
		zones = append(slices.DeleteFunc(zones, z.Covers), z)
		outside := []Lit{avoid.Not()}
		for c := range z.constraints {
			outside = append(outside, s.Atom(c.Renamed(vars)).Not())
		}
		s.sat.addClause(outside...)
	}
}

// widest projects the solution on vars, keeping only the constraints without
// which the formula could be false. It retracts the solution.
func (s *Search) widest(vars []Var, assumptions []Lit) Zone {
	j := justification{search: s, needed: make([]bool, 2*len(s.inputs))}
	j.needAll(assumptions)
	for _, clause := range s.required {
		j.needOne(s.kept(clause), 0)
	}
	for i := 0; i < len(j.lits); i++ {
		l := j.lits[i]
		if inputs := s.kept(s.inputs[l.index()]); l&1 == 0 {
			j.needAll(inputs)
		} else {
			j.needOne(inputs, 1)
		}
	}
	s.sat.retract()
	n, t := s.network, &s.theory
	defer n.Undo(n.Mark())
	for _, l := range j.lits {
		for id := t.firstConsequence(l); id != none; id = t.consequences[id].next {
			n.insert(&t.consequences[id].edge)
		}
	}
	return n.Project(vars...)
}

// A justification is a set of true literals that make the formula true.
type justification struct {
	search *Search
	needed []bool // by literal
	lits   []Lit
}

func (j *justification) needAll(lits []Lit) {
	for _, l := range lits {
		if !j.needed[l] {
			j.needed[l], j.lits = true, append(j.lits, l)
		}
	}
}

// needOne needs a true one of lits, each negated if sign is 1, unless it does already.
func (j *justification) needOne(lits []Lit, sign Lit) {
	if slices.ContainsFunc(lits, func(l Lit) bool { return j.needed[l^sign] }) {
		return
	}
	if i := slices.IndexFunc(lits, func(l Lit) bool { return j.search.Holds(l ^ sign) }); i >= 0 {
		j.needAll([]Lit{lits[i] ^ sign})
	}
}

// joinRanges joins and sorts zones of one variable, and leaves others as they are.
func joinRanges(zones []Zone) []Zone {
	if len(zones) < 2 || zones[0].Len() != 1 {
		return zones
	}
	slices.SortFunc(zones, func(a, b Zone) int { return cmp.Compare(a.Range(0).Lo, b.Range(0).Lo) })
	var ranges lattice.Timeline
	for _, z := range zones {
		ranges = ranges.Extend(z.Range(0))
	}
	for i, r := range ranges {
		zones[i].set(1, Zero, r.Hi)
		zones[i].set(Zero, 1, -r.Lo)
	}
	return zones[:len(ranges)]
}
