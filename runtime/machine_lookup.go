package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// This file lets goals on the machine read tables, and rules run on the machine.

// find returns the rows of an access that may match args and have a span that
// starts by latestStart and lasts until earliestEnd. need is the stretch that matters.
func (m *Machine) find(access int, args []Term, latestStart, earliestEnd lattice.Time, need lattice.Span) []Term {
	e := m.engine
	a := &e.program.Accesses[access]
	if m.isGiven(a) {
		return m.run.Part
	}
	table := &e.program.Tables[a.Table]
	var columns [8]int
	var values [8]Term
	key, wanted := m.appendKey(columns[:0], values[:0], args[:table.Arity])
	if almanac := e.almanacOf(a.Table); almanac != nil {
		return almanac.appendRows(nil, key, wanted, latestStart, earliestEnd)
	}
	if g := e.unfinished(a); g != nil {
		rows := e.appendMatches(nil, g, slices.Clone(key), wanted, latestStart, earliestEnd)
		if g.live != nil && a.Ordered && len(rows) > g.layout.Width {
			return e.pool.Ordered(e.Symbols, &storage.Relation{Layout: g.layout, Loose: [][]Term{rows}})
		}
		return rows
	}
	if version := e.shared(a.Table, need); version != nil && version.IsPatched() && (!a.Ordered || table.Timed() || table.Component != Stored) {
		rows := e.pool.AppendRows(nil, version, key, wanted, latestStart, earliestEnd)
		if a.Ordered {
			return e.inOrder(rows, version.Layout)
		}
		return rows
	}
	r := e.relation(a.Table, need)
	if !table.Timed() && a.Ordered {
		x := e.pool.OrderedIndex(e.Symbols, r, key)
		from, to := x.Group(wanted)
		return x.Rows[from*x.Width : to*x.Width]
	}
	x := e.pool.Index(r, key)
	from, to := x.Group(wanted)
	switch {
	case !table.Timed():
		return x.Rows[from*x.Width : to*x.Width]
	case x.Reach == nil:
		return x.StartingBy(x.Seek(from, to, earliestEnd), to, latestStart)
	}
	rows, _ := x.AppendOverlapping(nil, from, to, latestStart, earliestEnd)
	if a.Ordered && len(rows) > x.Width {
		return e.pool.Ordered(e.Symbols, &storage.Relation{Layout: r.Layout, Loose: [][]Term{rows}})
	}
	return rows
}

// row solves a goal on a table without time. A grade is the last argument.
func (m *Machine) row(access int, args []Term) Label {
	width := m.engine.program.Tables[m.engine.program.Accesses[access].Table].Width()
	args = slices.Clone(args[:width])
	rows := m.find(access, args, lattice.Inf, -lattice.Inf, lattice.Always())
	return m.alternatives(len(rows)/width, func(i int) bool { return m.unifyAll(args, rows[i*width:]) })
}

// holds solves a goal on a table of timelines or of windows.
func (m *Machine) holds(site, access int, relation lattice.Relation, p period, args []Term) Label {
	e := m.engine
	a := &e.program.Accesses[access]
	table := &e.program.Tables[a.Table]
	args = slices.Clone(args[:table.Arity])
	starts, ends := m.outerRange(site, p[0]), m.outerRange(site, p[2])
	latestStart, earliestEnd, need := starts.Hi, ends.Lo, lattice.Span{Lo: starts.Lo, Hi: ends.Hi}
	if relation == lattice.Meets || table.Shape == lattice.Windows {
		latestStart, earliestEnd = need.Hi, need.Lo
	}
	if scale := e.line.Scale; relation == lattice.Equals && table.Shape == lattice.Temporal { // a period is longest by the points beside it
		need = lattice.Span{Lo: scale.AddLo(need.Lo, -scale.Unit()), Hi: scale.AddHi(need.Hi, scale.Unit())}
	}
	if s := m.sieve(a, args, latestStart, earliestEnd, need); s != nil {
		return m.eachThrough(s, func(row []Term) bool {
			return m.unifyAll(args, row) && m.relateRow(site, table.Shape, relation, p, row[len(args):])
		})
	}
	rows := m.find(access, args, latestStart, earliestEnd, need)
	if relation == lattice.Meets && table.Shape == lattice.Temporal && !a.Ordered && !m.isGiven(a) &&
		!slices.ContainsFunc(args, func(arg Term) bool { return m.firstVariable(arg, Term.IsVar) != term.Unknown }) {
		rows = nearest(rows, table.Width(), starts.Hi, ends.Lo)
	}
	return m.eachRow(site, table.Shape, relation, p, args, rows, table.Width())
}

// outerRange returns a span that covers all that an end of a period may be, open or closed.
func (m *Machine) outerRange(site int, t Term) lattice.Span {
	if m.firstVariable(t, m.isPlain) != term.Unknown {
		return lattice.Always()
	}
	scale, s := m.engine.line.Scale, m.reach(m.endpoint(site, t, term.Small(0)))
	if scale.IsDense() {
		s = lattice.Span{Lo: scale.AddLo(scale.Floor(s.Lo), -2), Hi: scale.AddHi(scale.Ceil(s.Hi), 2)}
	}
	return s.Period()
}

// eachRow goes on with each row that matches args and stands in a relation to p.
func (m *Machine) eachRow(site int, shape lattice.Shape, relation lattice.Relation, p period, args, rows []Term, width int) Label {
	return m.alternatives(len(rows)/width, func(i int) bool {
		row := rows[i*width : (i+1)*width]
		return m.unifyAll(args, row) && m.relateRow(site, shape, relation, p, row[len(args):])
	})
}

func (m *Machine) relateRow(site int, shape lattice.Shape, relation lattice.Relation, p period, rest []Term) bool {
	switch shape {
	case lattice.Windows:
		return m.relateWindow(site, relation, p, m.engine.Symbols.Family(rest, storage.SpanOf(rest)))
	case lattice.Graded:
		return m.Unify(p[0], rest[0])
	}
	return m.relate(site, relation, p, storage.SpanOf(rest))
}

// Solve runs a rule on the machine. The block at label takes a compound of the
// head's arguments, and then its period or its grade.
func (r *Run) Solve(site, table int, label Label) {
	if r.machine == nil {
		r.machine = r.engine.newMachine(r)
	}
	m, t := r.machine, &r.engine.program.Tables[table]
	mark := len(m.heap)
	args, tuple := m.variablesTuple(t.Arity + [...]int{lattice.Graded: 1}[t.Shape])
	var p period
	for i := range p {
		p[i] = m.Var()
	}
	row := make([]Term, len(args))
	m.survey(site, m.closure(label, tuple, p[0], p[1], p[2], p[3]), tuple, func() bool {
		if fault := m.doubt(); fault != nil {
			r.suspect(site, table, tuple, p, fault)
			return true
		}
		for i, arg := range args {
			var known bool
			if row[i], known = m.groundValue(arg); !known {
				m.failUnbound(site, tuple, m.firstVariable(arg, Term.IsVar))
			}
		}
		switch t.Shape {
		case lattice.Timeless:
			r.Emit(row...)
		case lattice.Temporal:
			s := m.span(site, p)
			r.EmitSpan(site, s.Lo, s.Hi, row...)
		case lattice.Windows:
			r.EmitWindows(site, m.extremes(site, p), row...)
		case lattice.Graded:
			r.EmitGrade(site, row...)
		}
		return true
	})
	m.heap = m.heap[:mark]
}

// variablesTuple returns n new variables, and a tuple of them.
func (m *Machine) variablesTuple(n int) ([]Term, Term) {
	variables := make([]Term, n)
	for i := range variables {
		variables[i] = m.Var()
	}
	if n == 0 {
		return nil, term.Nil
	}
	return variables, m.New(Tuple(n), variables...)
}

// Tuple returns the functor of the compounds that hold n variables for the machine's own goals.
func Tuple(n int) Term { return term.AtomFrame.Functor(n) }

// appendKey appends the places and the values of those of args that have values.
func (m *Machine) appendKey(key []int, values, args []Term) ([]int, []Term) {
	for column, arg := range args {
		if value, known := m.groundValue(arg); known {
			key, values = append(key, column), append(values, value)
		}
	}
	return key, values
}
