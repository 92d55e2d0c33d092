package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file compiles unification and arithmetic to loops.

func (s *state) testSame(a, b *Expr) {
	switch {
	case a.same(b):
	case a.Op == Constant && b.Op == Constant:
		s.fail()
	default:
		s.test(expr(Same, a, b))
	}
}

// match unifies t with a value.
func (s *state) match(t *annot.Term, value *Expr) {
	switch t = t.Replace(s.resolve); {
	case s.isUnbound(t) && value.Op == LeanValue:
		s.bindings[t] = binding{value: value}
	case s.isUnbound(t):
		s.bindings[t] = binding{value: s.let(t.Name, value)}
	case s.nodeOf(t) != noNode:
		value = s.let(t.Name, value)
		s.test(expr(IsTime, value))
		s.equate(t, point{noNode, s.let(t.Name, exprAt(s.site, Ticks, value)), tick(0)})
	case t.Kind != annot.Compound || t.Ground():
		s.testSame(value, s.value(t))
	default:
		value = s.let("term", value)
		s.test(&Expr{Op: HasFunctor, Constant: int64(s.Functor(t)), Args: []*Expr{value}})
		for i, arg := range t.Args {
			s.match(arg, &Expr{Op: Argument, Constant: int64(i), Args: []*Expr{value}})
		}
	}
}

// equate makes the end of a period t the moment m, leaving leans aside.
func (s *state) equate(t *annot.Term, m point) {
	if m.lean = tick(0); s.isUnbound(t) {
		s.bindings[t] = binding{node: m.node, offset: s.let(t.Name, m.offset)}
		return
	}
	own := s.point(t, annot.NewInt(0))
	s.order(own, m)
	s.order(m, own)
	if own.node == noNode || m.node != noNode && m.node > own.node {
		own, m = m, own
	}
	s.merge(own.node, m.node, s.addHi(m.offset, s.negate(own.offset)))
}

// merge records that node x is y plus an offset, as the constraints already say.
func (s *state) merge(x, y int, offset *Expr) {
	switch {
	case x == y || x == noNode:
	case y == noNode:
		s.fix(x, s.zone.nodes[x].lo)
	case offset.Op == Tick: // an offset that may be infinite would lose the value of y
		for v, b := range s.bindings {
			if b.offset != nil && b.node == x {
				s.bindings[v] = binding{node: y, offset: s.addHi(b.offset, offset)}
			}
		}
		from, to := s.zone.nodes[x], &s.zone.nodes[y]
		to.finite, to.event = to.finite || from.finite, to.event || from.event
	}
}

func (s *state) unify(a, b *annot.Term) {
	a, b = a.Replace(s.resolve), b.Replace(s.resolve)
	if s.isUnbound(b) || s.isClosed(a) && !s.isClosed(b) {
		a, b = b, a
	}
	switch {
	case a == b:
	case s.isUnbound(a) && b.Has(a):
		s.refuse("%s would contain itself", a.Name)
	case s.isUnbound(a) && (b.Kind == annot.Var || !s.isClosed(b) || b.Kind == annot.Int):
		s.bindings[a] = binding{term: b}
	case a.Kind == annot.Compound && b.Kind == annot.Compound:
		if !a.Is(b.Name, len(b.Args)) {
			s.fail()
			return
		}
		for i, arg := range a.Args {
			s.unify(arg, b.Args[i])
		}
	case s.isClosed(b):
		s.match(a, s.value(b))
	case s.nodeOf(a) != noNode && s.nodeOf(b) != noNode:
		s.equate(a, s.point(b, annot.NewInt(0)))
	default: // a time is not a structure
		s.fail()
	}
}

func (s *state) differ(a, b *annot.Term) {
	if nodes, _ := s.openNodes(a, b); !s.areEvents(nodes) {
		s.refuse(`\= has to wait for an open time`)
	}
	s.test(expr(Different, s.value(a), s.value(b)))
}

// assign compiles result is t.
func (s *state) assign(result, t *annot.Term) { s.match(result, s.number(t)) }

// number returns the value of the expression t.
func (s *state) number(t *annot.Term) *Expr {
	value := s.operand(t)
	if value.Op != Apply && t.Kind != annot.Int {
		value = exprAt(s.site, Number, value)
	}
	return value
}

// ends relates a period as a term to its ends.
func (s *state) ends(t *annot.Term, p annot.Period) {
	if !s.isClosed(t) {
		if !s.isUnbound(t) || !s.isClosed(p.Terms()...) {
			s.refuse("a period is a value before its ends are known")
		}
		s.match(t, expr(Period, s.values(p.Terms())...))
		return
	}
	loop := &Stmt{Op: ForEnds, Site: s.site, Args: []*Expr{s.value(t)}}
	for _, name := range [...]string{"start", "startLean", "end", "endLean"} {
		loop.Registers = append(loop.Registers, s.register(name, false))
	}
	s.enter(loop)
	for i, end := range p.Terms() {
		if end.Kind == annot.Compound {
			s.refuse("an end of a period is a sum")
		}
		s.match(end, read(loop.Registers[i]))
	}
}

// isConstraint reports whether a comparison is to be posted, and not just tested.
func (s *state) isConstraint(g *annot.Goal) bool {
	closed := ir.Set{}
	for _, v := range ir.VarsOf(g) {
		closed[v] = s.isClosed(v)
	}
	return !s.isClosed(g.Args...) && analysis.IsDifference(annot.NewCompound("-", g.Args...), closed)
}

func (s *state) compare(g *annot.Goal) {
	closed := ir.Set{}
	for _, v := range ir.VarsOf(g) {
		closed[v] = !s.isUnbound(v)
	}
	nodes, _ := s.openNodes(g.Args...)
	switch v, value := analysis.SolveFor(g, closed); {
	case v != nil && (len(nodes) == 0 || !s.isConstraint(g)):
		s.assign(v, value)
	case s.isConstraint(g):
		s.constrain(g.Test, g.Role, ir.AddendsOf(annot.NewCompound("-", g.Args...)))
	case len(nodes) > 1:
		// Labelling one may leave a constraint on the rest.
		s.label(nodes[max(0, slices.IndexFunc(nodes, func(x int) bool { return s.zone.nodes[x].event }))])
		if g.Test == lattice.Less|lattice.Greater {
			s.values(g.Args)
		}
		s.compare(g)
	default:
		s.test(&Expr{Op: Compares, Site: s.site, Test: g.Test, Args: []*Expr{s.operand(g.Args[0]), s.operand(g.Args[1])}})
	}
}

// constrain posts that a sum, with at most one open time added and one subtracted, compares with 0.
// An unbound variable becomes a time in the given role.
func (s *state) constrain(test lattice.Comparison, role lattice.Role, addends []ir.Addend) {
	isOpen := func(a ir.Addend) bool { return !s.isClosed(a.Term) }
	if !slices.ContainsFunc(addends, func(a ir.Addend) bool { return isOpen(a) && !a.Negative }) {
		test = test.Flip()
		for i := range addends {
			addends[i].Negative = !addends[i].Negative
		}
	}
	x, y := point{noNode, tick(0), tick(0)}, point{noNode, tick(0), tick(0)}
	var rest []ir.Addend
	nodes, _ := s.openNodes(ir.Tuple(termsOf(addends)...))
	for _, a := range addends {
		if !isOpen(a) {
			rest = append(rest, ir.Addend{Term: a.Term, Negative: !a.Negative})
			continue
		}
		if s.isUnbound(a.Term) {
			if s.Scale.IsCalendar() && (len(nodes) == 0 || !slices.ContainsFunc(addends, func(a ir.Addend) bool { return isOpen(a) && a.Negative })) {
				s.refuse("%s may be a date or a plain number", a.Term.Name)
			}
			s.domain(role, a.Term)
		}
		if a.Negative {
			y = s.point(a.Term, annot.NewInt(0))
		} else {
			x = s.point(a.Term, annot.NewInt(0))
		}
	}
	limit, moved := s.total(rest), s.addHi(y.offset, s.negate(x.offset))
	var most *Expr
	if test&lattice.Greater == 0 {
		most = s.addHi(s.limit(AtMost, limit, test&lattice.Equal == 0, y.node != noNode), moved)
		s.post(x.node, y.node, most)
	}
	if test&lattice.Less == 0 {
		s.post(y.node, x.node, s.negate(s.addLo(s.limit(AtLeast, limit, test&lattice.Equal == 0, y.node != noNode), moved)))
	}
	if test == lattice.Equal && y.node > x.node {
		s.merge(y.node, x.node, s.negate(most))
	} else if test == lattice.Equal {
		s.merge(x.node, y.node, most)
	}
}

func termsOf(addends []ir.Addend) (terms []*annot.Term) {
	for _, a := range addends {
		terms = append(terms, a.Term)
	}
	return terms
}

// total returns the value of a sum. What may be a date is added first, so that no number has a date taken from it.
func (s *state) total(addends []ir.Addend) *Expr {
	mayBeDate := func(a ir.Addend) bool { return a.Term.Kind != annot.Int && a.Term.Kind != annot.Decimal }
	place := func(a ir.Addend) int {
		return slices.Index([]bool{mayBeDate(a) && !a.Negative, mayBeDate(a), true}, true)
	}
	slices.SortStableFunc(addends, func(a, b ir.Addend) int { return place(a) - place(b) })
	if s.Scale.IsCalendar() && len(addends) > 2 && mayBeDate(addends[2]) {
		s.refuse("a sum may have more than two dates")
	}
	sum := constant(term.Small(0))
	for i, a := range addends {
		f, operand := term.Add, s.operand(a.Term)
		if a.Negative {
			f = term.Subtract
		}
		switch quick := f.ApplySmall(term.Term(sum.Constant), term.Term(operand.Constant)); {
		case i == 0 && !a.Negative:
			sum = operand
		case sum.Op == Constant && operand.Op == Constant && quick != term.Unknown:
			sum = constant(quick)
		default:
			sum = s.apply(f, sum, operand)
		}
	}
	return s.let("limit", sum)
}

// limit returns the bound that a comparison with a value sets to a time, or to a difference of two.
func (s *state) limit(op ExprOp, value *Expr, strict, difference bool) *Expr {
	t := term.Term(value.Constant)
	ticks, err := s.Symbols.Ticks(t)
	if value.Op != Constant || err != nil || !ticks.Finite() || s.Scale.IsCalendar() && t.IsInstant() == difference {
		return s.let("limit", &Expr{Op: op, Site: s.site, Strict: strict, Difference: difference, Args: []*Expr{value}})
	}
	switch {
	case strict && op == AtMost:
		ticks = s.Scale.Below(ticks)
	case strict:
		ticks = s.Scale.Above(ticks)
	}
	return tick(ticks)
}
