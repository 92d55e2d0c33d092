package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A recursion may carry a state on round a cycle in its data, a step in each
// round. Say that it moves one way through time, and that its rules read the
// same at all times. If then nothing has changed for longer than they can see,
// nothing will until an input does. This file takes it there at once.

// An Invariance says that the rules of a component read the same at all times, except near some.
type Invariance struct {
	Reach  lattice.Time   // no rule tells apart distances greater than this
	Marks  []lattice.Time // the times that they name
	Inputs []int          // the other timelines that they read
}

// A plateau looks for such stretches. It sees time in the direction of the flow.
type plateau struct {
	*Invariance
	engine    *Engine
	component *Component
	backwards bool
	nextRound int // in which to look
	inputs    map[int]changes
}

// changes are the sorted ticks at which a relation differs from the tick before.
type changes struct {
	of    *storage.Relation
	ticks []lattice.Time
}

// newPlateau returns nil unless the component allows one.
func (e *Engine) newPlateau(component *Component, flow Flow) *plateau {
	if component.Invariance == nil || flow != Forwards && flow != Backwards {
		return nil
	}
	return &plateau{
		Invariance: component.Invariance, engine: e, component: component, backwards: flow == Backwards,
		nextRound: 16 + e.factRows/256, inputs: map[int]changes{},
	}
}

func (p *plateau) turn(s lattice.Span) lattice.Span {
	if p.backwards {
		return lattice.Span{Lo: -s.Hi, Hi: -s.Lo}
	}
	return s
}

// cross comes after a round in which the tables in absorbed took all that they were
// offered. It returns those to which it has offered the rest of a plateau.
func (p *plateau) cross(round int, absorbed []*growing, need lattice.Span) (offered []*growing) {
	if p == nil || round < p.nextRound || slices.ContainsFunc(absorbed, (*growing).isOffered) {
		return nil
	}
	p.nextRound = round + 8
	for _, table := range p.component.Tables {
		for _, in := range p.engine.growing[table].shards {
			p.nextRound += in.tuples.Count / 8
		}
	}
	// All that is still to come follows from the delta, so the model is complete before it.
	front, scale := lattice.Inf, p.engine.line.Scale
	for _, g := range absorbed {
		for row := range slices.Chunk(g.delta, g.layout.Width) {
			front = min(front, p.turn(storage.SpanOf(row)).Lo)
		}
	}
	past := lattice.Span{Lo: scale.AddLo(front, -2*p.Reach), Hi: front - 1}
	if !front.Finite() || !past.Lo.Finite() || !p.eachHolding(past, func(*growing, []Term) {}) {
		return nil
	}
	end := p.nextChange(past.Lo, p.turn(need).Hi)
	if end = scale.AddHi(scale.Floor(end), -p.Reach); end <= front {
		return nil
	}
	rest := p.turn(lattice.Span{Lo: front, Hi: end}).Period()
	p.eachHolding(past, func(g *growing, tuple []Term) {
		if !g.isOffered() {
			offered = append(offered, g)
		}
		g.offered.AddSpan(rest.Lo, rest.Hi, tuple...)
	})
	return offered
}

// eachHolding visits the tuples that hold throughout a stretch. It fails if one holds in just a part.
func (p *plateau) eachHolding(stretch lattice.Span, visit func(g *growing, tuple []Term)) bool {
	stretch = p.turn(stretch)
	for _, table := range p.component.Tables {
		g := p.engine.growing[table]
		for _, in := range g.shards {
			for tuple := range in.lines {
				if later := in.lines[tuple].spans().From(stretch.Lo); len(later) > 0 && later[0].Covers(stretch) {
					visit(g, in.tuples.Tuple(tuple))
				} else if len(later) > 0 && later[0].Lo <= stretch.Hi {
					return false
				}
			}
		}
	}
	return true
}

// nextChange returns the first tick after from at which what the rules read may change. It need not look past last.
func (p *plateau) nextChange(from, last lattice.Time) lattice.Time {
	e := p.engine
	next := e.line.Scale.AddHi(e.line.Scale.Ceil(last), 2*p.Reach)
	for _, mark := range append([]lattice.Time{e.line.Bounds.Lo, e.line.Bounds.Hi}, p.Marks...) {
		if mark = p.turn(lattice.Span{Lo: mark, Hi: mark}).Lo; mark >= from {
			next = min(next, mark)
		}
	}
	// An endless input is derived only as far as the others leave room.
	for _, endless := range [...]bool{false, true} {
		for _, table := range p.Inputs {
			if component := e.program.Tables[table].Component; next > from && endless == (component != Stored && e.program.Components[component].Endless) {
				ticks := p.changesOf(table, lattice.Span{Lo: from, Hi: next})
				if i, _ := slices.BinarySearch(ticks, from+1); i < len(ticks) {
					next = min(next, ticks[i])
				}
			}
		}
	}
	return next
}

func (p *plateau) changesOf(table int, need lattice.Span) []lattice.Time {
	r := p.engine.relation(table, p.turn(need))
	if p.inputs[table].of != r {
		var ticks []lattice.Time
		for row := range slices.Chunk(p.engine.pool.Merged(r), r.Layout.Width) {
			s := p.turn(storage.SpanOf(row))
			if ticks = append(ticks, s.Lo); s.Hi.Finite() {
				ticks = append(ticks, s.Hi+1)
			}
		}
		slices.Sort(ticks)
		p.inputs[table] = changes{r, ticks}
	}
	return p.inputs[table].ticks
}
