package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// This file has the constraints between whole periods: disjoint and allen.

// An interval is a period whose ends have been read.
type interval struct{ start, end moment }

// interval reads a period as a term. An unbound variable becomes a period of new times.
func (m *Machine) interval(site int, t Term) (interval, bool) {
	if t = m.Deref(t); t.IsVar() && !m.Bind(t, m.list([]Term{m.Var(), m.Var()})) {
		return interval{}, false
	}
	p, isPeriod := m.view().period(m.Deref(t))
	if !isPeriod {
		m.engine.fail(site, "%s is not a period", m.format(t))
	}
	var ends [2]moment
	for i := range ends {
		isNew := m.firstVariable(p[2*i], m.isPlain) != Unknown
		at := m.moment(site, p[2*i], p[2*i+1])
		if isNew && at.time != solver.Zero && !m.within(at.time, lattice.Point.Range(m.engine.line.Bounds)) {
			return interval{}, false
		}
		if scale := m.engine.line.Scale; !scale.IsDense() {
			at.offset, at.lean = scale.AddHi(at.offset, lattice.Time(at.lean)), 0
		}
		if !at.offset.Finite() {
			at = moment{offset: at.offset}
		}
		ends[i] = at
	}
	return interval{ends[0], ends[1]}, m.hasPoint(ends[0], ends[1])
}

// precedence returns the constraint that a is no later than b, or earlier if strict. Leans are left aside.
func (m *Machine) precedence(a, b moment, strict bool) solver.Constraint {
	if !a.offset.Finite() && a.offset == b.offset && strict {
		return solver.Constraint{Max: -1}
	}
	c := solver.Constraint{X: a.time, Y: b.time, Max: m.engine.line.Scale.Slack(a.offset, b.offset, strict)}
	if c.Max == lattice.Inf && strict && a.time != b.time {
		c.Max = lattice.Far
	}
	return c
}

// disjoint posts that no two of a list of periods share a point.
func (m *Machine) disjoint(site int, list Term) Label {
	items, known := m.knownItems(site, list)
	if !known {
		return m.wait(LabelDisjoint, list)
	}
	type task struct {
		interval
		reach lattice.Span
	}
	tasks := make([]task, len(items))
	for i, item := range items {
		p, isProper := m.interval(site, item)
		if !isProper {
			return Fail
		}
		tasks[i] = task{p, lattice.Span{Lo: m.reach(p.start).Lo, Hi: m.reach(p.end).Hi}}
	}
	before := func(a, b interval) []solver.Constraint {
		return []solver.Constraint{m.precedence(a.end, b.start, a.end.lean >= b.start.lean)}
	}
	// In order of time, those that cannot reach each other need no constraint.
	slices.SortStableFunc(tasks, func(a, b task) int { return compareSpans(a.reach, b.reach) })
	for i, a := range tasks {
		m.engine.poll()
		for _, b := range tasks[i+1:] {
			if b.reach.Lo > a.reach.Hi {
				break
			}
			if !m.postEither(before(a.interval, b.interval), before(b.interval, a.interval)) {
				return Fail
			}
		}
	}
	return m.Return()
}

// allen posts that one of a list of relations holds between two periods.
func (m *Machine) allen(site int, first, relations, second Term) Label {
	names, known := m.knownItems(site, relations)
	if !known || m.firstVariable(relations, Term.IsVar) != Unknown {
		return m.wait(LabelAllen, relations)
	}
	var ends [4]moment
	for i, t := range [...]Term{first, second} {
		p, isProper := m.interval(site, t)
		if c := m.precedence(p.start, p.end, true); !isProper || !m.post(c.X, c.Y, c.Max) {
			return Fail
		}
		ends[2*i], ends[2*i+1] = p.start, p.end
	}
	choice := make(alternatives, len(names))
	for i, name := range names {
		orders, isRelation := lattice.Allen(m.format(name))
		if !isRelation {
			m.engine.fail(site, "%s is not one of Allen's relations: %s", m.format(name), lattice.AllenNames)
		}
		for _, o := range orders {
			choice[i] = append(choice[i], m.precedence(ends[o.Early], ends[o.Late], o.Strict))
		}
	}
	return m.proceed(m.postEither(choice...))
}
