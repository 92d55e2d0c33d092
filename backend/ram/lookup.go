package ram

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file compiles the goals on tables to loops.

// rowRegisters returns registers for a row with the given values, and what a shape has after them.
func (s *state) rowRegisters(columns []*annot.Term, shape lattice.Shape) (row []*Register) {
	for _, column := range columns {
		name := "value"
		if column.Kind == annot.Var && column.Name != "_" {
			name = column.Name
		}
		row = append(row, s.register(name, false))
	}
	if shape == lattice.Windows {
		for _, name := range [runtime.WindowColumns]string{"start", "startLean", "end", "endLean"} {
			row = append(row, s.register(name, false))
		}
	}
	if shape == lattice.Temporal || shape == lattice.Windows {
		row = append(row, s.register("from", true), s.register("to", true))
	}
	return row
}

func (s *state) lookUp(g *annot.Goal) {
	q := s.Of(g.Pred)
	if q.Method != ir.BottomUp {
		s.call(g, "it calls "+q.Known().String()+", which runs on demand")
		return
	}
	columns := ir.ColumnsOf(g.Pred, g.Args)
	var key []int
	for i, column := range columns {
		if s.isClosed(column) && (q.Shape != lattice.Graded || i < q.Arity) {
			key = append(key, i)
		}
	}
	if nodes, _ := s.openNodes(g.Period.Terms()...); g.Relation == lattice.Meets && len(key) == len(columns) && s.areEvents(nodes) {
		for _, x := range nodes { // for a known period, the first row is enough
			s.label(x)
		}
	}
	loop := &Stmt{Op: ForPart}
	switch isDelta := g.Delta; {
	case isDelta && !s.isTop:
		s.refuse("its recursive goal cannot come first")
	case isDelta, s.isTop && !q.Lazy && !q.Live && !ir.IsOwn(s.owner, g) && len(key) == 0:
		key = nil
		a := runtime.Access{Table: s.TableOf(q), Inside: isDelta}
		if isDelta {
			a.Reads = DeltaFor(g)
		}
		s.planned.Driver, s.driver, s.rule.Driver = s.Access(a), g, s.goal
		s.noteIndex(ir.Choose(isDelta, "the delta", "scan"), nil, false)
	default:
		if loop = s.search(g, key, s.values(ir.Pick(columns, key))); q.Live && ir.IsPointwise(g) && len(key) < q.Arity {
			s.searches = append(s.searches, loop)
		}
	}
	if loop.Registers = s.rowRegisters(columns, q.Shape); loop.Op == ForPart {
		s.driverRow = loop.Registers[:len(columns)]
	}
	s.enter(loop)
	for i, column := range columns {
		if !slices.Contains(key, i) {
			s.match(column, read(loop.Registers[i]))
		}
	}
	s.relateRow(s.resolved(g), loop.Registers[len(columns):])
	if q.Events && g.Period.IsPoint() {
		if nodes, _ := s.openNodes(s.resolved(g).Period.Start); len(nodes) == 1 {
			s.zone.nodes[nodes[0]].event = true
		}
	}
}

// cursor returns the access by which g looks up the columns key.
func (s *state) cursor(g *annot.Goal, key []int, values []*Expr) int {
	q, inside := s.Of(g.Pred), ir.IsOwn(s.owner, g)
	lazy := q.Lazy && !inside && !q.Calendric
	access := s.Access(runtime.Access{Table: s.TableOf(q), Key: key, Inside: inside, First: s.isSearch && s.isLast && len(key) == len(g.Args)})
	s.rule.Opens = append(s.rule.Opens, Opening{Access: access, Name: g.Pred.Name, Lazy: lazy})
	s.planned.Alone = s.planned.Alone || lazy || inside && q.Shape == lattice.Windows
	if s.driver != nil && !s.joins {
		s.groupDriver(values)
	}
	s.joins = true
	return access
}

// groupDriver asks for the driver's rows by the key of the first lookup, and then by time.
// That lookup then sweeps through one group of its own table after another.
func (s *state) groupDriver(values []*Expr) {
	a := &s.Program.Accesses[s.planned.Driver]
	for column, r := range s.driverRow[:s.Program.Tables[a.Table].Arity] {
		if slices.ContainsFunc(values, func(e *Expr) bool { return e.Register == r }) {
			a.Key = append(a.Key, column)
		}
	}
}

// search returns a loop over the rows that g may match.
func (s *state) search(g *annot.Goal, key []int, values []*Expr) *Stmt {
	s.noteIndex("scan", ir.Pick(ir.ColumnsOf(g.Pred, g.Args), key), g.Pred.Timed())
	if !g.Pred.Timed() {
		return &Stmt{Op: ForFind, Access: s.cursor(g, key, values), Args: values}
	}
	var latestStart, earliestEnd *Expr
	var need [2]*Expr
	op := ForDuring
	if g.Relation == lattice.Equals || g.Pred.Shape == lattice.Windows {
		starts, ends := s.outerRange(g.Period.Start), s.outerRange(g.Period.End)
		latestStart, earliestEnd, need = ends[1], starts[0], [2]*Expr{starts[0], ends[1]}
		if g.Pred.Shape == lattice.Temporal { // a period is longest by the points beside it
			unit := s.Scale.Unit()
			latestStart, earliestEnd = s.min(starts[1], ends[1]), s.max(starts[0], ends[0])
			need = [2]*Expr{s.addLo(need[0], tick(-unit)), s.addHi(need[1], tick(unit))}
		} else if g.Relation != lattice.Equals && len(key) == len(g.Args) && s.haveOwnNodes(g.Period) {
			op, values = ForNearest, append([]*Expr{starts[1], ends[0]}, values...)
		}
	} else {
		start, end := s.points(g.Period)
		if need = [2]*Expr{s.earliest(start), s.latest(end)}; g.Relation == lattice.Meets {
			if len(key) == len(g.Args) && (start.node != end.node || start.node == noNode && g.Period.Start.Infinite() != g.Period.End.Infinite()) { // the period may stretch to any row
				op, values = ForNearest, append([]*Expr{s.latest(start), s.earliest(end)}, values...)
			}
			start, end = end, start
		}
		latestStart, earliestEnd = s.latest(start), s.earliest(end)
	}
	access := s.cursor(g, key, values)
	if s.Of(g.Pred).Lazy && !s.Of(g.Pred).Calendric && !ir.IsOwn(s.owner, g) {
		s.add(&Stmt{Op: Need, Access: access, Args: need[:]})
	}
	return &Stmt{Op: op, Access: access, Args: append([]*Expr{latestStart, earliestEnd}, values...)}
}

// outerRange returns the first and the last tick that an end of a period may lie in, open or closed.
func (s *state) outerRange(t *annot.Term) [2]*Expr {
	if _, unbound := s.openNodes(t); unbound {
		return [2]*Expr{tick(-lattice.Inf), tick(lattice.Inf)}
	}
	m := s.point(t, annot.NewInt(0))
	if !s.Scale.IsDense() {
		return [2]*Expr{s.least(m), s.greatest(m)}
	}
	return [2]*Expr{s.lean(s.least(m), tick(-1)), s.lean(s.greatest(m), tick(1))}
}

// relateRow posts that what follows the values in a row stands in g's relation to its period.
func (s *state) relateRow(g *annot.Goal, rest []*Register) {
	switch g.Pred.Shape {
	case lattice.Temporal:
		s.relate(g.Relation, g.Period, read(rest[0]), read(rest[1]))
	case lattice.Windows:
		s.relateWindow(g.Relation, g.Period, rest)
	default:
	}
}

// relate posts that the longest period from lo to hi stands in a relation to p.
func (s *state) relate(relation lattice.Relation, p annot.Period, lo, hi *Expr) {
	if relation == lattice.Equals {
		first, last := s.let("start", s.floor(lo)), s.let("end", s.ceil(hi))
		s.equatePeriod(p, point{noNode, first, s.minus(lo, first)}, point{noNode, last, s.minus(hi, last)})
		return
	}
	start, end := s.points(p)
	if relation == lattice.Meets {
		start, end = end, start
	}
	s.between(lo, start, end, hi)
}

// relateWindow is like relate for a family of windows.
func (s *state) relateWindow(relation lattice.Relation, p annot.Period, row []*Register) {
	anchor := s.newNode("the start of a window", s.let("first", s.max(read(row[4]), tick(-lattice.Far))), s.let("last", s.min(read(row[5]), tick(lattice.Far))))
	s.zone.nodes[anchor].finite, s.zone.nodes[anchor].name = true, "anchor"
	edge := func(offset, lean *Register) point {
		m := point{anchor, s.let(offset.Name, exprAt(s.site, Distance, read(offset))), tick(0)}
		if s.Scale.IsDense() {
			m.lean = expr(LeanOf, read(lean))
		}
		return m
	}
	lo, hi := edge(row[0], row[1]), edge(row[2], row[3])
	if relation == lattice.Equals {
		s.equatePeriod(p, lo, hi)
		return
	}
	start, end := s.points(p)
	s.order(start, lo)
	s.order(hi, end)
}

// equatePeriod makes the ends of p two moments. A lean that is [] matches any.
func (s *state) equatePeriod(p annot.Period, start, end point) {
	terms := p.Terms()
	for i, m := range [...]point{start, end} {
		if lean := terms[2*i+1]; !lean.Is(frontend.Nil, 0) && (!lean.IsInt(0) || !m.lean.is(0)) {
			s.match(lean, expr(LeanValue, m.lean))
		}
		s.equate(terms[2*i].Replace(s.resolve), m)
	}
}

// noteIndex records how the goal that is being compiled finds its rows.
func (s *state) noteIndex(otherwise string, key []*annot.Term, byTime bool) {
	if s.rule.Indexes[s.goal] == "" {
		s.rule.Indexes[s.goal] = DescribeIndex(s.Source.Line, otherwise, key, byTime)
	}
}

// DescribeIndex says in words that rows are found by a key, and perhaps by time.
func DescribeIndex(line lattice.Line, otherwise string, key []*annot.Term, byTime bool) string {
	by := (&ir.Printer{Line: line}).Terms(key)
	if byTime {
		by = strings.TrimPrefix(by+" and time", " and ")
	}
	return ir.Choose(by == "", otherwise, "index on "+by)
}

// DeltaFor returns the kind of delta that g needs.
func DeltaFor(g *annot.Goal) runtime.Reading {
	if ir.ReadsPieces(g) {
		return runtime.DeltaPieces
	}
	return runtime.DeltaLongest
}

// markAny marks the searches of a pruned rule that use only the times of their rows.
func (n *nesting) markAny() {
	for _, loop := range n.searches {
		values := loop.Registers[:len(loop.Registers)-2]
		n.Program.Accesses[loop.Access].Any = !slices.ContainsFunc(values, func(r *Register) bool { return r != nil })
	}
}
