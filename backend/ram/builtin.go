package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file compiles the built-ins on values, the aggregates that measure, and the searches that run in rounds.

func (s *state) builtin(g *annot.Goal) {
	hasValue := func(t *annot.Term) bool {
		_, unbound := s.openNodes(t)
		return !unbound
	}
	b, exists := runtime.LookupBuiltin(g.Name, len(g.Args))
	if _, isReady := g.Mode(hasValue); !exists || !isReady || !analysis.RunsInLoops(s.goal) {
		s.call(g, ir.Text(s.Catalog, g)+" needs it")
		return
	}
	_, needsNoLabels := g.Mode(func(t *annot.Term) bool { return s.isClosed(t) })
	loop := &Stmt{Op: ForBuiltin, Site: s.site, Builtin: b, Gather: s.calls, Registers: s.rowRegisters(g.Args, lattice.Timeless)}
	for i, arg := range g.Args {
		if loop.Args = append(loop.Args, constant(term.Unknown)); s.isClosed(arg) || hasValue(arg) && !needsNoLabels {
			loop.Args[i] = s.value(arg)
		}
	}
	s.calls++
	s.enter(loop)
	for i := range g.Args { // a solution may also differ from a value that was given
		s.match(g.Args[i].Replace(s.resolve), read(loop.Registers[i]))
	}
}

// rounds says how a search keeps its point to a stretch that grows. The zero value is for a search that does not.
type rounds struct {
	loop  *Stmt
	point *annot.Term
	span  []*Expr // in place of the loop, for a single round
}

// start enters the loop over the stretches.
func (r rounds) start(s *state, gather int) *state {
	if r.loop != nil {
		r.loop.Site, r.loop.Gather, r.loop.Registers = s.site, gather, s.rowRegisters(nil, lattice.Temporal)
		s.enter(r.loop)
		r.span = []*Expr{read(r.loop.Registers[0]), read(r.loop.Registers[1])}
	}
	if r.span != nil {
		s.domain(lattice.Free, r.point)
		s.narrow(s.nodeOf(r.point), r.span[0], r.span[1])
	}
	return s
}

// around returns the rounds of a Join.
func (s *state) around(g *annot.Goal) rounds {
	if !s.InRounds(g) {
		return rounds{}
	}
	starts, ends := s.outerRange(g.Period.Start), s.outerRange(g.Period.End)
	return rounds{loop: &Stmt{Op: ForAround, Args: []*Expr{s.min(starts[1], ends[1]), s.max(starts[0], ends[0])}}, point: g.Args[0]}
}

// measure compiles a duration or a deadline.
func (s *state) measure(g *annot.Goal) {
	inputs, point := slices.Concat(s.rangeOf(noNode), s.values(annot.VarsOf(g.Shared...).List)), g.Args[len(g.Args)-1]
	var r rounds
	if g.Name == annot.Deadline {
		r = rounds{loop: &Stmt{Op: ForOnwards, Args: s.values(g.Args[1:3])}, point: point}
	}
	loop := s.gatherIn(r, ForAggregate, 2, g.Bodies[0], func(inner *state) *Stmt {
		return inner.solution(AddSpan, nil, annot.Closed(point, point).Replace(inner.resolve))
	})
	loop.Aggregation, loop.Args, loop.Registers = runtime.AggregationNamed(g.Name), inputs, s.rowRegisters(g.Args[:1], lattice.Temporal)
	s.enter(loop)
	s.match(g.Args[0], read(loop.Registers[0]))
}
