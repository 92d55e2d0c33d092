package plan

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// An offset is a variable plus a constant. The variable of a constant is nil.
type offset struct {
	variable *annot.Term
	ticks    lattice.Time
}

// sumOf returns t as one variable minus another plus a constant, if it is one. Either may be nil.
func (p *planner) sumOf(t *annot.Term) (plus, minus *annot.Term, constant lattice.Time, ok bool) {
	var variables annot.VarSet
	factors := map[*annot.Term]int{}
	for _, a := range addendsOf(t) {
		sign := 1
		if a.negative {
			sign = -1
		}
		if ticks, isConstant := p.ticks(a.term); isConstant && ticks.Finite() {
			constant = p.scale.AddHi(constant, ticks*lattice.Time(sign))
		} else if a.term.Kind != annot.Var {
			return nil, nil, 0, false
		} else {
			variables.Add(a.term)
			factors[a.term] += sign
		}
	}
	for _, v := range variables.List {
		switch factor := factors[v]; {
		case factor == 1 && plus == nil:
			plus = v
		case factor == -1 && minus == nil:
			minus = v
		case factor != 0:
			return nil, nil, 0, false
		}
	}
	return plus, minus, constant, p.scale.InRange(constant)
}

func (p *planner) offsetOf(t *annot.Term) (offset, bool) {
	plus, minus, constant, ok := p.sumOf(t)
	return offset{plus, constant}, ok && minus == nil
}

// shifted returns the expression t plus so many ticks.
func (p *planner) shifted(t *annot.Term, by lattice.Time) *annot.Term {
	if by == 0 {
		return t
	}
	return annot.NewCompound("+", t, p.distance(by))
}

// A bound says that x - y <= most.
type bound struct {
	x, y *annot.Term
	most lattice.Time
}

// boundsOf returns the constraints of goals that have constant distances.
func (p *planner) boundsOf(goals []*annot.Goal) (bounds []bound) {
	add := func(a, b *annot.Term, strict bool) {
		if x, y, constant, ok := p.sumOf(annot.NewCompound("-", a, b)); ok {
			bounds = append(bounds, bound{x, y, p.scale.Slack(constant, 0, strict)})
		}
	}
	for _, g := range goals {
		test := g.Test
		switch g.Op {
		case annot.Order, annot.Proper:
			add(g.Period.Start, g.Period.End, g.Period.StartLean.Kind == annot.Int && g.Period.EndLean.Kind == annot.Int &&
				g.Period.StartLean.Int > g.Period.EndLean.Int)
			continue
		case annot.Is, annot.Unify:
			test = lattice.Equal
		case annot.Compare:
		default:
			continue
		}
		if test&lattice.Greater == 0 {
			add(g.Args[0], g.Args[1], test&lattice.Equal == 0)
		}
		if test&lattice.Less == 0 {
			add(g.Args[1], g.Args[0], test&lattice.Equal == 0)
		}
	}
	return bounds
}

// atMost returns the least upper bound that bounds set to a - b, or lattice.Inf (Bellman-Ford).
func (p *planner) atMost(bounds []bound, a, b *annot.Term) lattice.Time {
	if a.Infinite() < 0 || b.Infinite() > 0 {
		return -lattice.Inf
	}
	x, y, constant, ok := p.sumOf(annot.NewCompound("-", a, b))
	if !ok {
		return lattice.Inf
	}
	most := map[*annot.Term]lattice.Time{y: 0}
	for round, changed := 0, true; changed && round <= len(bounds); round++ {
		changed = false
		for _, c := range bounds {
			from, reached := most[c.y]
			if old, seen := most[c.x]; reached && (!seen || p.scale.AddHi(from, c.most) < old) {
				most[c.x], changed = p.scale.AddHi(from, c.most), true
			}
		}
	}
	if distance, reached := most[x]; reached {
		return p.scale.AddHi(distance, constant)
	}
	return lattice.Inf
}
