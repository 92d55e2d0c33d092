package annot

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file finds where goals look, as seen from the point that their clause derives (section 10).

// Pointwise returns a clause that derives the same timeline as c, and whose head is one point.
func (p *Program) Pointwise(c *Clause) *Clause {
	if sum, ok := p.Measure().SumOf(c.Period.Start); c.Period.IsPoint() && ok && sum.Plus != nil && sum.Minus == nil {
		return c
	}
	d, now := *c, c.Period.End
	var ok bool
	if d.Body, ok = p.endingEarlier(c); !ok {
		c, now = p.fromOnePoint(c), NewVar("Now")
		d.Body = slices.Concat(c.Body, Inside(c.Pos, now, c.Period))
	}
	d.Period, d.Body = Closed(now, now), append(d.Body, &Goal{Op: Domain, Role: lattice.Free, Args: VarsOf(now).List, Pos: c.Pos})
	return &d
}

// fromOnePoint returns c with [E+A,E+B] for the head [S+A,E+B], if E may be any point of [S,E].
func (p *Program) fromOnePoint(c *Clause) *Clause {
	m, d := p.Measure(), *c
	start, startOK := m.SumOf(c.Period.Start)
	end, endOK := m.SumOf(c.Period.End)
	if !startOK || !endOK || start.Plus == nil || end.Plus == nil || start.Minus != nil || end.Minus != nil || start.Constant > end.Constant ||
		!c.Period.StartLean.IsInt(0) || !c.Period.EndLean.IsInt(0) || m.AtMost(m.Bounds(c.Body...), start.Plus, end.Plus) > 0 {
		return c
	}
	d.Period = Closed(start.Plus, end.Plus)
	body, ok := p.endingEarlier(&d)
	if !ok {
		return c
	}
	d.Body = append(body, noLater(c.Pos, start.Plus, end.Plus), &Goal{Op: Domain, Role: lattice.Free, Args: []*Term{end.Plus}, Pos: c.Pos})
	d.Period = Closed(NewCompound("+", end.Plus, distanceTerm(p.Line.Scale, start.Constant)), c.Period.End)
	return &d
}

// endingEarlier returns the goals that derive the last point of c's head, if c's
// stay true when its end moves back. Each point of the head is then the last of another.
func (p *Program) endingEarlier(c *Clause) (body []*Goal, ok bool) {
	m, lean := p.Measure(), c.Period.EndLean
	head, ok := m.SumOf(c.Period.End)
	end := head.Plus
	if !ok || c.Ordered || end == nil || head.Minus != nil || head.Constant > 0 || VarsOf(append(slices.Clip(c.Args), c.Period.Start)...).Has(end) {
		return nil, false
	}
	// Where the end is open, the goals must last until just after the point.
	bounds, beyond := m.Bounds(c.Body...), NewInt(0)
	if lean.IsInt(-1) {
		beyond = NewInt(1)
	}
	var visit func(goals []*Goal, negated bool) []*Goal
	visit = func(goals []*Goal, negated bool) (kept []*Goal) {
		for _, g := range goals {
			h := *g
			switch {
			case !mentions(g, end) && !mentions(g, lean), g.Op == Domain, g.Op == Lean:
			case g.Op == Or, g.Op == Not && !negated:
				h.Bodies = nil
				for _, body := range g.Bodies {
					h.Bodies = append(h.Bodies, visit(body, negated || g.Op == Not))
				}
			case g.Period.Start != nil && !VarsOf(append(slices.Clip(g.Args), g.Period.Start)...).Has(end):
				sum, isSum := m.SumOf(g.Period.End)
				if ok = ok && isSum && sum.Plus == end && g.Period.EndLean.Equal(lean); g.Op == Holds {
					ok = ok && g.Pred.Shape == lattice.Temporal && g.Relation == map[bool]lattice.Relation{false: lattice.Covers, true: lattice.Meets}[negated]
					h.Period.EndLean = beyond
					break
				}
				isImplied := m.AtMost(bounds, g.Period.Start, c.Period.Start) <= sum.Constant-head.Constant && sum.Minus == nil &&
					(g.Period.StartLean.IsInt(0) || g.Period.StartLean.Equal(c.Period.StartLean))
				if ok, h.Period.EndLean = ok && g.Op != Ends && (isImplied || negated && beyond.IsInt(0)), NewInt(0); isImplied && negated {
					continue
				}
			default:
				own := m.Bounds(g)
				ok = ok && !negated && lean.IsInt(0) && len(own) == 1 && own[0].X == end
			}
			kept = append(kept, &h)
		}
		return kept
	}
	body = visit(c.Body, false)
	last := Period{c.Period.End, beyond, NewAtom("inf"), NewInt(0)}
	if beyond.IsInt(1) {
		body = append(body, &Goal{Op: Order, Period: last, Pos: c.Pos})
	}
	return body, ok
}

// mentions reports whether g itself has the variable v.
func mentions(g *Goal, v *Term) bool {
	return VarsOf(slices.Concat(g.Args, g.Shared, g.Period.Terms())...).Has(v) ||
		g.Op == Or && slices.ContainsFunc(slices.Concat(g.Bodies...), func(h *Goal) bool { return mentions(h, v) })
}

// A PathCondition is what must hold for a place in a clause to matter. The head of the clause is one point.
type PathCondition struct {
	Now    *Term   // that point
	Beside []*Goal // the goals that must be true for this place to matter

	measure Measure
	clause  *Clause
	line    []Bound
	bounds  []Bound
}

// ConditionOf returns the place of the head of c, a pointwise clause of q.
func (p *Program) ConditionOf(q *Predicate, c *Clause) PathCondition {
	v := PathCondition{Now: c.Period.Start, measure: p.Measure(), clause: c}
	if first := p.Line.Scale.Floor(p.Line.Bounds.Lo); !q.Unclipped && first.Finite() {
		v.line = v.measure.Bounds(noLater(c.Pos, distanceTerm(p.Line.Scale, first), v.Now))
	}
	return v
}

// Among returns the place of one of goals, which stand at v.
func (v PathCondition) Among(goals []*Goal) PathCondition {
	v.Beside = slices.Concat(v.Beside, goals)
	return v.Assuming(func(*Term) lattice.Span { return lattice.Always() })
}

// Assuming returns v for the case that each value which a goal gives keeps to some range.
func (v PathCondition) Assuming(assumed func(*Term) lattice.Span) PathCondition {
	plain, zero := v.measure.program.Measure(), NewInt(0)
	exact := plain.Bounds(v.Beside...)
	v.measure.Range = func(d *Term) lattice.Span {
		if !slices.ContainsFunc(v.Beside, func(g *Goal) bool { return g.Pred != nil && slices.Contains(g.Args, d) || g.Op == Is && g.Args[0] == d }) {
			return lattice.Always()
		}
		return assumed(d).Meet(lattice.Span{Lo: -plain.AtMost(exact, zero, d), Hi: plain.AtMost(exact, d, zero)})
	}
	v.bounds = append(v.measure.Bounds(v.Beside...), v.line...)
	for _, g := range v.Beside {
		if g.Op == Aggregate && g.Name == Deadline { // it is no earlier than its start
			v.bounds = append(v.bounds, plain.Bounds(noLater(g.Pos, g.Args[1], g.Args[0]))...)
		}
	}
	return v
}

// AtMost returns the least upper bound that the goals beside v set to a - b, or lattice.Inf.
func (v PathCondition) AtMost(a, b *Term) lattice.Time { return v.measure.AtMost(v.bounds, a, b) }

// Bounds returns the constraints that g amounts to here.
func (v PathCondition) Bounds(g *Goal) []Bound { return v.measure.Bounds(g) }

// Lag returns the least distance from the last point that g reads up to Now. It is negative if g may look at the future.
func (v PathCondition) Lag(g *Goal) lattice.Time {
	scale, lag := v.measure.program.Line.Scale, lattice.Inf
	for _, t := range v.LastRead(g) {
		if t.Infinite() < 0 { // the start of the line
			return 0
		}
		lag = min(lag, scale.Floor(-v.AtMost(t, v.Now)))
	}
	return min(lag, scale.Limit())
}

// LastRead returns times, one of which is the last at which a goal on a timeline reads it.
func (v PathCondition) LastRead(g *Goal) []*Term {
	end, scale := g.Period.End, v.measure.program.Line.Scale
	if g.Relation != lattice.Equals {
		return []*Term{end}
	}
	// Of a longest period whose end need only be late enough, it is enough to know that it lasts.
	times, uses := []*Term{g.Period.Start}, 1
	Walk(v.clause.Body, func(h *Goal) bool {
		isCopy := h.Op == Holds && h.Pos == g.Pos && h.Period.Equal(g.Period) // in another branch, or g itself
		if h.Op != Or && h.Op != Domain && !isCopy && mentions(h, end) {
			uses++
		}
		return true
	})
	for _, h := range v.Beside {
		own := v.measure.program.Measure().Bounds(h)
		switch {
		case len(own) != 1 || own[0].Y != end:
		case own[0].X == nil:
			times = append(times, distanceTerm(scale, scale.Floor(-own[0].Most)))
		default:
			times = append(times, NewCompound("+", own[0].X, distanceTerm(scale, scale.Floor(-own[0].Most))))
		}
	}
	switch {
	case end.Kind == Var && uses == len(times) && !VarsOf(slices.Concat(v.clause.Args, g.Args, []*Term{v.Now, g.Period.Start})...).Has(end) &&
		!VarsOf(v.clause.Args...).Has(g.Period.EndLean):
		return times
	case scale.IsDense(): // what follows a point is known with it
		return []*Term{end}
	}
	return []*Term{NewCompound("+", end, NewInt(1))}
}
