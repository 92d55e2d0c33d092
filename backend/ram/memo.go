package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// memo compiles a Memo. It gives its Args their values or, if result is set, gives that their aggregate.
func (s *state) memo(g *annot.Goal, result *annot.Term) {
	described := runtime.Memo{Site: s.site, Any: len(g.Args) == 0, Aggregates: result != nil, Spans: g.Period.Start != nil}
	if described.Aggregates {
		described.Aggregation = runtime.AggregationNamed(g.Name)
	}
	keys := s.values(annot.ReplaceAll(g.Shared, s.resolve))
	columns, probes := s.limits(g, &described)
	// The search may see nothing of the loops round it but the key.
	alone := &state{nesting: s.nesting, bindings: map[*annot.Term]binding{}, site: s.site, isLooping: true}
	for i, key := range g.Shared {
		keys[i] = s.let(key.Name, keys[i])
		alone.bindings[key] = binding{value: keys[i]}
	}
	loop := alone.gather(ForMemo, max(len(columns)+len(g.Args)+ir.Choose(described.Spans, 1, 0), 1), g.Bodies[0], func(inner *state) *Stmt {
		outputs := annot.ReplaceAll(g.Args, inner.resolve)
		if last := len(outputs) - 1; described.Spans {
			return inner.solution(AddSpan, inner.values(outputs[:last]), annot.Closed(outputs[last], outputs[last]))
		}
		var row []*Expr
		for _, c := range columns {
			row = append(row, inner.compared(c.Op, c.Args[0]))
		}
		row = append(row, inner.values(outputs)...)
		return &Stmt{Op: Add, Args: ir.Choose(len(row) > 0, row, []*Expr{constant(term.Nil)})}
	})
	loop.Access, loop.Keys, loop.Args = len(s.Program.Memos), len(keys), append(keys, probes...)
	s.Program.Memos = append(s.Program.Memos, described)
	outputs := []*annot.Term{result}
	if result == nil {
		outputs, loop.Registers = g.Args, make([]*Register, loop.Width-len(g.Args))
	}
	row := s.rowRegisters(outputs, lattice.Timeless)
	loop.Registers = append(loop.Registers, row...)
	s.enter(loop)
	for i, output := range outputs {
		s.match(output, read(row[i]))
	}
}

// limits describes those of a Memo. It returns what they compare of its rows, each as a goal with just that side, and their shifts and bounds.
func (s *state) limits(g *annot.Goal, described *runtime.Memo) (columns []*annot.Goal, probes []*Expr) {
	if described.Spans {
		period := g.Period.Replace(s.resolve)
		s.values(annot.VarsOf(period.Terms()...).List)
		start, end := s.points(period)
		return nil, []*Expr{s.earliest(start), s.latest(end)}
	}
	inside := ir.SetOf(ir.VarsOf(g.Bodies[0]...)...)
	// An equality narrows most, and then a column that has two limits.
	rank := func(limit *annot.Goal) int {
		if limit.Test == lattice.Equal && inside.All(limit.Args[0]) {
			return 0
		}
		return ir.Choose(slices.ContainsFunc(g.Bodies[1], func(h *annot.Goal) bool { return h != limit && h.Args[0].Equal(limit.Args[0]) }), 1, 2)
	}
	var values [][]*Expr
	for _, limit := range slices.SortedStableFunc(slices.Values(g.Bodies[1]), func(a, b *annot.Goal) int { return rank(a) - rank(b) }) {
		l, side, shift := runtime.Limit{Test: limit.Test, Standard: limit.Op == annot.Precedes}, limit.Args[0], annot.NewInt(0)
		switch {
		case inside.All(side):
		case inside.All(side.Args[0]):
			l.Shift, side, shift = ir.Choose(side.Name == "+", runtime.Plus, runtime.Less), side.Args[0], side.Args[1]
		default:
			l.Shift, shift, side = ir.Choose(side.Name == "+", runtime.Plus, runtime.From), side.Args[0], side.Args[1]
		}
		if l.Column = slices.IndexFunc(columns, func(c *annot.Goal) bool { return c.Op == limit.Op && c.Args[0].Equal(side) }); l.Column < 0 {
			l.Column, columns, values = len(columns), append(columns, &annot.Goal{Op: limit.Op, Args: []*annot.Term{side}}), append(values, nil)
		}
		described.Limits = append(described.Limits, l)
		values[l.Column] = append(values[l.Column], s.compared(annot.Compare, shift), s.compared(limit.Op, limit.Args[1]))
	}
	slices.SortStableFunc(described.Limits, func(a, b runtime.Limit) int { return a.Column - b.Column })
	return columns, slices.Concat(values...)
}

// compared returns the value of one side of a comparison: a term for Precedes, and else a number.
func (s *state) compared(op annot.Op, t *annot.Term) *Expr {
	if t = t.Replace(s.resolve); op == annot.Precedes {
		return s.value(t)
	}
	return s.number(t)
}

func isMemo(g *annot.Goal) bool { return g.Op == annot.Memo }
