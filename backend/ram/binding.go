package ram

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// This file keeps track of what each variable of a rule is, and converts between values and times.

// A binding is one of: another term; a value; a time, which is a node or 0 plus an offset.
type binding struct {
	term   *annot.Term
	value  *Expr
	node   int
	offset *Expr
}

// resolve returns the term that the variable v has been unified with, or v.
func (s *state) resolve(v *annot.Term) *annot.Term {
	if t := s.bindings[v].term; t != nil {
		return t.Replace(s.resolve)
	}
	return v
}

// resolved returns g with what its variables have been unified with. Its bodies stay as they are.
func (s *state) resolved(g *annot.Goal) *annot.Goal {
	return ir.Edited(g, func(h *annot.Goal) {
		h.Args, h.Shared, h.Period = annot.ReplaceAll(g.Args, s.resolve), annot.ReplaceAll(g.Shared, s.resolve), g.Period.Replace(s.resolve)
	})
}

func (s *state) isUnbound(t *annot.Term) bool {
	_, bound := s.bindings[t]
	return t.Kind == annot.Var && !bound
}

// nodeOf returns the node of t, if t is an open time, and else noNode.
func (s *state) nodeOf(t *annot.Term) int {
	if b := s.bindings[t]; b.offset != nil && b.node != noNode && !s.zone.nodes[b.node].fixed {
		return b.node
	}
	return noNode
}

// openNodes returns the distinct nodes in terms, and whether they also have unbound variables.
func (s *state) openNodes(terms ...*annot.Term) (nodes []int, unbound bool) {
	ir.Tuple(terms...).Vars(func(v *annot.Term) {
		if x := s.nodeOf(v); x != noNode && !slices.Contains(nodes, x) {
			nodes = append(nodes, x)
		}
		unbound = unbound || s.isUnbound(v)
	})
	return nodes, unbound
}

// isClosed reports whether terms have values.
func (s *state) isClosed(terms ...*annot.Term) bool {
	nodes, unbound := s.openNodes(terms...)
	return len(nodes) == 0 && !unbound
}

// isTime reports whether t is known to be a time.
func (s *state) isTime(t *annot.Term) bool {
	return s.bindings[t].offset != nil || t.Kind == annot.Instant || t.Kind == annot.Int && !s.Scale.IsCalendar()
}

// value returns the value of t. Each open time in it takes its values in turn.
func (s *state) value(t *annot.Term) *Expr {
	b, bound := s.bindings[t]
	switch {
	case t.Ground():
		return constant(s.Value(t))
	case t.Kind == annot.Compound:
		return &Expr{Op: Compound, Constant: int64(s.Functor(t)), Args: s.values(t.Args)}
	case !bound:
		s.refuse("%s may have no value", t.Name)
		return constant(term.Nil)
	case b.value == nil:
		if b.node != noNode {
			s.zone.nodes[b.node].name, s.zone.nodes[b.node].said = t.Name, t.Said()
			s.label(b.node)
		}
		b.value = s.let(t.Name, exprAt(s.site, Value, s.least(point{node: b.node, offset: b.offset})))
		s.bindings[t] = b
	}
	return b.value
}

func (s *state) values(terms []*annot.Term) []*Expr {
	values := make([]*Expr, len(terms))
	for i, t := range terms {
		values[i] = s.value(t)
	}
	return values
}

// operand returns a value that stands for the same number as the expression t.
func (s *state) operand(t *annot.Term) *Expr {
	if f, isFunction := term.LookupFunction(t.Name, len(t.Args)); isFunction && t.Kind == annot.Compound {
		return s.apply(f, s.operand(t.Args[0]), s.operand(t.Args[len(t.Args)-1]))
	} else if unit := t.Unit(); unit != lattice.NoPart {
		f, _ = term.LookupDateFunction(t.Name, len(t.Args), unit)
		return s.apply(f, s.operand(t.Args[0]), s.operand(t.Args[len(t.Args)-2]))
	}
	return s.value(t)
}

func (s *state) apply(f term.Function, a, b *Expr) *Expr {
	return &Expr{Op: Apply, Site: s.site, Function: f, Args: []*Expr{a, b}}
}

// distance returns the closed expression t in ticks, as a distance.
func (s *state) distance(t *annot.Term) *Expr {
	if ticks, ok := s.Ticks(t); ok && t.Kind != annot.Instant {
		return tick(ticks)
	}
	return s.let("distance", exprAt(s.site, Distance, s.operand(t)))
}

// open makes the unbound variable v an open time that may have any value.
func (s *state) open(v *annot.Term) {
	s.bindings[v] = binding{node: s.newNode(v.Name, tick(-lattice.Inf), tick(lattice.Inf)), offset: tick(0)}
	s.zone.nodes[s.bindings[v].node].said = v.Said()
}

// moment reads an expression in an annotation.
func (s *state) point(t, lean *annot.Term) point {
	m := point{node: noNode, lean: s.leanOf(lean)}
	if s.isUnbound(t) {
		s.open(t)
	}
	isSum := t.Is("+", 2) || t.Is("-", 2)
	switch b := s.bindings[t]; {
	case b.offset != nil && s.nodeOf(t) == noNode:
		m.offset = s.least(point{node: b.node, offset: b.offset})
	case b.offset != nil:
		m.node, m.offset = b.node, b.offset
	case t.Infinite() > 0:
		m.offset = s.ceil(expr(LineEnd))
	case t.Infinite() < 0:
		m.offset = s.floor(expr(LineStart))
	case isSum && s.isClosed(t.Args[1]) && s.holdsTime(t.Args[0]) && !s.holdsTime(t.Args[1]):
		by := s.distance(t.Args[1])
		if m = s.point(t.Args[0], lean); t.Name == "-" {
			by = s.negate(by)
		}
		m.offset = s.addHi(m.offset, by)
	case t.Is("+", 2) && s.isClosed(t.Args[0]) && !s.isClosed(t.Args[1]) && !s.Scale.IsCalendar():
		return s.point(annot.NewCompound("+", t.Args[1], t.Args[0]), lean)
	default:
		if ticks, ok := s.Ticks(t); ok && t.Kind == annot.Instant == s.Scale.IsCalendar() {
			m.offset = tick(ticks)
		} else if nodes, _ := s.openNodes(t); !s.areEvents(nodes) {
			s.refuse("a period is computed from a time that is still open") // the machine waits, and another goal may narrow them
			m.offset = tick(0)
		} else {
			m.offset = s.let("time", exprAt(s.site, Time, s.operand(t)))
		}
	}
	return m
}

// holdsTime reports whether t has a variable that is a time or may become one.
func (s *state) holdsTime(t *annot.Term) bool {
	return slices.ContainsFunc(annot.VarsOf(t).List, func(v *annot.Term) bool { return s.isUnbound(v) || s.bindings[v].offset != nil })
}

func (s *state) areEvents(nodes []int) bool {
	return !slices.ContainsFunc(nodes, func(x int) bool { return !s.zone.nodes[x].event })
}

func (s *state) points(p annot.Period) (start, end point) {
	if start = s.point(p.Start, p.StartLean); p.IsPoint() {
		return start, start
	}
	return start, s.point(p.End, p.EndLean)
}

func (s *state) leanOf(t *annot.Term) *Expr {
	if t.Kind == annot.Int {
		return tick(lattice.Time(t.Int))
	} else if value := s.value(t); value.Op != LeanValue {
		return expr(LeanOf, value)
	}
	return s.value(t).Args[0]
}

// domain keeps t, unless it has a value, to the values of a role.
func (s *state) domain(role lattice.Role, t *annot.Term) {
	if s.isUnbound(t) {
		s.open(t)
	}
	x := s.nodeOf(t)
	if x == noNode {
		return
	}
	m, n := s.point(t, annot.NewInt(0)), s.zone.nodes[x]
	if m.offset.is(0) && n.roles&(1<<role|1<<lattice.Point) != 0 {
		return
	}
	widest := role.Range(lattice.Always())
	lo, hi := tick(widest.Lo), tick(widest.Hi)
	if role != lattice.Free {
		lo, hi = s.max(lo, expr(LineStart)), s.min(hi, expr(LineEnd))
	}
	if m.offset.is(0) && n.lo.is(-lattice.Inf) && n.hi.is(lattice.Inf) && len(s.zone.nodes) == 1 {
		s.zone.nodes[x].lo, s.zone.nodes[x].hi = s.let("first", lo), s.let("last", hi)
	} else {
		s.between(lo, m, m, hi)
	}
	if own := &s.zone.nodes[x]; m.offset.is(0) {
		own.roles |= 1 << role
		own.finite = own.finite || role == lattice.Point || role == lattice.Free || own.roles == 1<<lattice.Start|1<<lattice.End
	}
}
