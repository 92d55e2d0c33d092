package runtime

import (
	"context"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// start returns the goal of a query, and the variables of its columns.
func (m *Machine) start(q *Query) (goal Term, columns []Term) {
	width := 0
	for _, c := range q.Columns {
		width += c.Use.Width()
	}
	args, tuple := m.variablesTuple(len(m.engine.given) + width)
	for i, value := range m.engine.given {
		m.Unify(args[i], value)
	}
	return m.closure(q.Start, tuple), args[len(m.engine.given):]
}

// Solutions is [Engine.Rows] for a query whose columns are values, but for a longest period or a grade at the end. An open time
// takes each of its values. It also returns a description of the rows.
func (e *Engine) Solutions(ctx context.Context, query int, given ...Term) (t *Table, rows []Term, err error) {
	q := &e.program.Queries[query]
	t = &Table{Name: q.Text, Arity: len(q.Columns)}
	if shape, ok := map[lattice.Use]lattice.Shape{lattice.AsLongest: lattice.Temporal, lattice.AsGrade: lattice.Graded}[q.lastUse()]; ok {
		t.Arity, t.Shape = t.Arity-1, shape
	}
	values := t.Columns()
	if t.Width() == 0 {
		t.Arity = 1
	}
	err = e.run(ctx, func() {
		e.active, e.given = q.Site, given
		m, l := e.newMachine(nil), e.layout(t)
		goal, args := m.start(q)
		valued := term.Nil
		if values > 0 {
			valued = m.New(Tuple(values), args[:values]...)
		}
		m.solve(q.Site, goal, valued, func() bool {
			for i, arg := range args[:values] {
				value, isKnown := m.groundValue(arg)
				if rows = append(rows, value); !isKnown {
					e.fail(q.Site, "%s gives its %s no value; it must be given", q.Text, q.Columns[i].Name)
				}
			}
			if t.Timed() {
				rows = storage.AppendRow(rows, nil, m.span(q.Site, period(args[values:])).Period())
			} else if values == 0 {
				rows = append(rows, term.Nil)
			}
			return len(args) > 0
		})
		rows = e.inOrder(e.pool.Coalesce([][]Term{rows}, l, l.Order()), l)
	})
	return t, rows, err
}

func (q *Query) lastUse() lattice.Use {
	if len(q.Columns) == 0 {
		return lattice.AsValue
	}
	return q.Columns[len(q.Columns)-1].Use
}

// PeriodValue returns the term for a period that has a point.
func PeriodValue(s *term.Symbols, span lattice.Span) Term {
	start, end := s.Scale.Floor(span.Lo), s.Scale.Ceil(span.Hi)
	return (&Run{Symbols: s}).Period(s.Time(start), term.Small(int64(span.Lo-start)), s.Time(end), term.Small(int64(span.Hi-end)))
}
