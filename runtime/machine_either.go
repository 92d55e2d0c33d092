package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// An alternatives value is a disjunction of conjunctions.
type alternatives [][]solver.Constraint

// maxAlternatives bounds what the disjunctions inside one either may multiply out to.
const maxAlternatives = 1 << 16

var constraintTests = map[string]lattice.Comparison{
	"<": lattice.Less, "=<": lattice.Less | lattice.Equal, ">": lattice.Greater, ">=": lattice.Greater | lattice.Equal,
	"=:=": lattice.Equal, "=": lattice.Equal, `=\=`: lattice.Less | lattice.Greater, `\=`: lattice.Less | lattice.Greater,
}

// knownItems returns the items of a list, unless its end is not known yet.
func (m *Machine) knownItems(site int, list Term) (items []Term, known bool) {
	items, tail := m.items(list)
	if tail != term.Nil && !tail.IsVar() {
		m.engine.fail(site, "%s is not a list", m.format(list))
	}
	return items, tail == term.Nil
}

// either posts a disjunction as one constraint, once each part of it is a difference.
func (m *Machine) either(site int, list Term) Label {
	r := constraintReader{m, site, false}
	if _, known := r.anyOf(list, 0); !known {
		return m.wait(LabelEither, list)
	}
	r.opens = true
	choice, _ := r.anyOf(list, 0)
	return m.proceed(m.postEither(choice...))
}

func (m *Machine) postEither(choice ...[]solver.Constraint) bool {
	return m.network.Either(choice...) && m.bindFixed()
}

// A constraintReader reads the terms in an either.
type constraintReader struct {
	machine *Machine
	site    int
	opens   bool // it makes variables times; if not, it only tells whether enough is known
}

func (r constraintReader) anyOf(list Term, depth int) (choice alternatives, known bool) {
	items, known := r.machine.knownItems(r.site, list)
	for i := 0; known && i < len(items); i++ {
		var more alternatives
		more, known = r.read(items[i], depth+1)
		choice = append(choice, more...)
	}
	return choice, known
}

func (r constraintReader) read(t Term, depth int) (choice alternatives, known bool) {
	m := r.machine
	if m.view().Descend(depth, 0); m.Deref(t).IsVar() {
		return nil, false
	}
	functor, args := m.nameAndArgs(m.Deref(t))
	name := ""
	if functor.IsAtom() {
		name = string(m.engine.Symbols.Name(functor))
	}
	switch arity := len(args); {
	case arity == 0 && name == "true":
		return alternatives{nil}, true
	case arity == 0 && (name == "false" || name == "fail"):
		return nil, true
	case arity == 1 && name == "either":
		return r.anyOf(args[0], depth)
	case arity == 2 && constraintTests[name] != 0:
		return r.comparison(constraintTests[name], args[0], args[1])
	case arity == 2 && (name == "," || name == ";"):
		first, firstKnown := r.read(args[0], depth+1)
		second, secondKnown := r.read(args[1], depth+1)
		if name == ";" {
			return append(first, second...), firstKnown && secondKnown
		}
		return r.both(first, second), firstKnown && secondKnown
	}
	m.engine.fail(r.site, "%s is not a constraint: either takes comparisons, and conjunctions of them", m.format(t))
	return nil, false
}

func (r constraintReader) both(first, second alternatives) (choice alternatives) {
	if len(first)*len(second) > maxAlternatives {
		r.machine.engine.fail(r.site, "this either has more than %d alternatives when it is multiplied out", maxAlternatives)
	}
	for _, a := range first {
		for _, b := range second {
			choice = append(choice, slices.Concat(a, b))
		}
	}
	return choice
}

func (r constraintReader) comparison(test lattice.Comparison, a, b Term) (choice alternatives, known bool) {
	m, e := r.machine, r.machine.engine
	settled := func(holds bool) (alternatives, bool) {
		if holds {
			return alternatives{nil}, true
		}
		return nil, true
	}
	if x, known := e.evaluate(r.site, m.view(), a, unknown, 0); known {
		if y, known := e.evaluate(r.site, m.view(), b, unknown, 0); known {
			return settled(test.Holds(e.compareNumbers(r.site, x, y)))
		}
	}
	l, isDifference := m.difference(r.site, a, b)
	switch {
	case !isDifference || !r.opens:
		return nil, isDifference
	case len(l.terms) == 0:
		return settled(m.postLinear(r.site, test, l))
	}
	tests := []lattice.Comparison{test}
	if test == lattice.Less|lattice.Greater {
		tests = []lattice.Comparison{lattice.Less, lattice.Greater}
	}
	for _, test := range tests {
		if both, possible := m.constraints(r.site, test, l); possible {
			choice = append(choice, both[:])
		}
	}
	return choice, true
}

// This file has the constraints between whole periods: disjoint and allen.

// An interval is a period whose ends have been read.
type interval struct{ start, end endpoint }

// interval reads a period as a term. An unbound variable becomes a period of new times.
func (m *Machine) interval(site int, t Term) (interval, bool) {
	if t = m.Deref(t); t.IsVar() && !m.Bind(t, m.list([]Term{m.Var(), m.Var()})) {
		return interval{}, false
	}
	p, isPeriod := periodOf(m.view(), m.Deref(t))
	if !isPeriod {
		m.engine.fail(site, "%s is not a period", m.format(t))
	}
	var ends [2]endpoint
	for i := range ends {
		isNew := m.firstVariable(p[2*i], m.isPlain) != term.Unknown
		at := m.endpoint(site, p[2*i], p[2*i+1])
		if isNew && at.time != solver.Zero && !m.within(at.time, lattice.Point.Range(m.engine.line.Bounds)) {
			return interval{}, false
		}
		if scale := m.engine.line.Scale; !scale.IsDense() {
			at.offset, at.lean = scale.AddHi(at.offset, lattice.Time(at.lean)), 0
		}
		if !at.offset.Finite() {
			at = endpoint{offset: at.offset}
		}
		ends[i] = at
	}
	return interval{ends[0], ends[1]}, m.hasPoint(ends[0], ends[1])
}

// precedence returns the constraint that a is no later than b, or earlier if strict. Leans are left aside.
func (m *Machine) precedence(a, b endpoint, strict bool) solver.Constraint {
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
	if !known || m.firstVariable(relations, Term.IsVar) != term.Unknown {
		return m.wait(LabelAllen, relations)
	}
	var ends [4]endpoint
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
