package runtime

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// A period is the start of one, its lean, its end, and the lean of that.
type period [4]Term

// An endpoint is an end of a period: an open time or solver.Zero, an offset, and a lean.
type endpoint struct {
	time   solver.Var
	offset lattice.Time
	lean   int
}

// endpoint reads an expression in an annotation. What is not a time plus a
// constant gets a new time, and an equation that waits.
func (m *Machine) endpoint(site int, t, lean Term) endpoint {
	e := m.engine
	m.site = site
	at := endpoint{lean: int(m.Deref(lean).Small())}
	if t = m.Deref(t); t.IsVar() {
		at.time = m.open(t)
		return at
	}
	if n, known := e.evaluate(site, m.view(), t, unknown, 0); known {
		at.offset = e.time(site, n)
		return at
	}
	var l linear
	switch isLinear := m.addLinear(&l, site, t, 1, 0); {
	case isLinear && l.rest.Infinite():
		at.offset = e.time(site, l.rest)
	case isLinear && len(l.terms) == 1 && l.terms[0].factor == 1 && l.count == 0:
		at.time, at.offset = m.open(l.terms[0].variable), e.line.Scale.AddHi(l.dates, e.ticks(site, l.rest))
	default:
		v := m.newTime()
		at.time = m.timeOf(v)
		m.queue(m.closure(labelCompare, term.Small(int64(site)), term.Small(int64(lattice.Equal)), v, t))
	}
	return at
}

func (m *Machine) endpoints(site int, p period) (start, end endpoint) {
	return m.endpoint(site, p[0], p[1]), m.endpoint(site, p[2], p[3])
}

// reach returns the range of an endpoint, leaving its lean aside.
func (m *Machine) reach(at endpoint) lattice.Span {
	scale, s := m.engine.line.Scale, m.network.Range(at.time)
	return lattice.Span{Lo: scale.AddLo(s.Lo, at.offset), Hi: scale.AddHi(s.Hi, at.offset)}
}

// order posts that a is no later than b.
func (m *Machine) order(a, b endpoint) bool {
	scale := m.engine.line.Scale
	if !a.offset.Finite() {
		a.time = solver.Zero
	}
	if !b.offset.Finite() {
		b.time = solver.Zero
	}
	return m.post(a.time, b.time, scale.Slack(a.offset, b.offset, a.lean > b.lean))
}

// proper posts that a period has a point.
func (m *Machine) proper(site int, p period) bool {
	return m.hasPoint(m.endpoints(site, p))
}

func (m *Machine) hasPoint(start, end endpoint) bool {
	return m.order(start, end) && start.offset < lattice.Far && end.offset > -lattice.Far &&
		(start.time == solver.Zero || m.post(start.time, solver.Zero, lattice.Far)) &&
		(end.time == solver.Zero || m.post(solver.Zero, end.time, lattice.Far))
}

// edges returns the ends of a span as endpoints.
func (m *Machine) edges(s lattice.Span) (start, end endpoint) {
	scale := m.engine.line.Scale
	start.offset, end.offset = scale.Floor(s.Lo), scale.Ceil(s.Hi)
	start.lean, end.lean = int(s.Lo-start.offset), int(s.Hi-end.offset)
	return start, end
}

// relate posts that the longest period s stands in a relation to p.
func (m *Machine) relate(site int, relation lattice.Relation, p period, s lattice.Span) bool {
	lo, hi := m.edges(s)
	if relation == lattice.Equals {
		return m.equate(site, p[0], p[1], lo) && m.equate(site, p[2], p[3], hi)
	}
	start, end := m.endpoints(site, p)
	if relation == lattice.Meets {
		start, end = end, start
	}
	return m.order(lo, start) && m.order(end, hi)
}

// relateWindow is like relate for a family of windows.
func (m *Machine) relateWindow(site int, relation lattice.Relation, p period, f lattice.Family) bool {
	scale := m.engine.line.Scale
	lo, hi := endpoint{offset: f.Start.Offset, lean: f.Start.Lean}, endpoint{offset: f.End.Offset, lean: f.End.Lean}
	if anchor := f.Anchors.Lo; anchor == f.Anchors.Hi && !scale.IsOpen(anchor) {
		lo.offset, hi.offset = scale.AddLo(anchor, lo.offset), scale.AddHi(anchor, hi.offset)
	} else {
		lo.time = m.timeOf(m.newTime())
		hi.time = lo.time
		m.within(lo.time, f.Anchors.Meet(lattice.Free.Range(f.Anchors)))
	}
	if relation == lattice.Equals {
		return m.equate(site, p[0], p[1], lo) && m.equate(site, p[2], p[3], hi)
	}
	start, end := m.endpoints(site, p)
	return m.order(start, lo) && m.order(hi, end)
}

// equate makes an end of a period the endpoint at. A lean that is Nil matches any.
func (m *Machine) equate(site int, t, lean Term, at endpoint) bool {
	if lean != term.Nil && !m.Unify(lean, term.Small(int64(at.lean))) {
		return false
	}
	if t = m.Deref(t); t.IsVar() && (at.time == solver.Zero || !at.offset.Finite()) {
		return m.Bind(t, m.engine.value(site, at.offset))
	}
	own := m.endpoint(site, t, term.Small(int64(at.lean)))
	return m.order(own, at) && m.order(at, own)
}

// ends relates a period as a term to its ends.
func (m *Machine) ends(site int, t Term, p period) bool {
	e := m.engine
	if t.IsVar() {
		for _, lean := range [...]Term{p[1], p[3]} {
			if lean = m.Deref(lean); lean.IsVar() {
				m.Bind(lean, term.Small(0))
			}
		}
		if functor := periodFunctor(m.Deref(p[1]), m.Deref(p[3])); functor != term.Cons {
			return m.Bind(t, m.Pair(functor, p[0], p[2]))
		}
		return m.Bind(t, m.list([]Term{p[0], p[2]}))
	}
	written, isPeriod := periodOf(m.view(), t)
	if !isPeriod {
		e.fail(site, "%s is not a period", e.Format(m.snapshot(t).term))
	}
	for i := 0; i < len(p); i += 2 {
		end, lean := written[i], written[i+1]
		if !e.line.Scale.IsDense() && lean != term.Small(0) {
			end, lean = m.Pair(term.AtomPlus.Functor(2), end, lean), term.Small(0)
		}
		if m.Deref(end).IsVar() && !m.Unify(p[i], end) || !m.Compare(site, lattice.Equal, p[i], end) || !m.Unify(p[i+1], lean) {
			return false
		}
	}
	return true
}

// periodFunctor returns the functor of the periods whose ends lean as given.
func periodFunctor(startLean, endLean Term) Term {
	switch openStart, openEnd := startLean != term.Small(0), endLean != term.Small(0); {
	case openStart && openEnd:
		return term.AtomOpen.Functor(2)
	case openStart:
		return term.AtomOpenStart.Functor(2)
	case openEnd:
		return term.AtomOpenEnd.Functor(2)
	}
	return term.Cons
}

// periodOf takes a period as a term apart.
func periodOf(v term.View, t Term) (period, bool) {
	closed, openStart, openEnd := term.Small(0), term.Small(1), term.Small(-1)
	switch functor, args, _ := v.Parts(t); functor {
	case term.AtomOpen.Functor(2), term.AtomComma.Functor(2):
		return period{args[0], openStart, args[1], openEnd}, true
	case term.AtomOpenStart.Functor(2):
		return period{args[0], openStart, args[1], closed}, true
	case term.AtomOpenEnd.Functor(2):
		return period{args[0], closed, args[1], openEnd}, true
	case term.Cons:
		if functor, rest, _ := v.Parts(term.Deref(v.Heap, args[1])); functor == term.Cons && term.Deref(v.Heap, rest[1]) == term.Nil {
			return period{args[0], closed, rest[0], closed}, true
		}
	}
	return period{}, false
}

// span returns the points of all the periods that p may be.
func (m *Machine) span(site int, p period) lattice.Span {
	scale := m.engine.line.Scale
	start, end := m.endpoints(site, p)
	return lattice.Span{Lo: scale.LeanLo(m.reach(start).Lo, start.lean), Hi: scale.LeanHi(m.reach(end).Hi, end.lean)}
}

// extremes describes all the windows that p may be.
func (m *Machine) extremes(site int, p period) lattice.Extremes {
	scale := m.engine.line.Scale
	start, end := m.endpoints(site, p)
	x := lattice.Extremes{
		LatestStart: m.reach(start).Hi, EarliestEnd: m.reach(end).Lo, OpenStart: start.lean > 0, OpenEnd: end.lean < 0,
	}
	if start.time != solver.Zero && end.time != solver.Zero {
		apart := m.network.Project(end.time, start.time).Difference(0, 1).Lo
		x.LeastWidth = max(0, scale.AddLo(apart, scale.AddLo(end.offset, -start.offset)))
	}
	return x
}
