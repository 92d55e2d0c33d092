package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// A linear is an expression as a sum of multiples of variables, dates and a number.
type linear struct {
	terms []multiple
	dates lattice.Time // the sum of the dates
	count int64        // how many more of them are added than subtracted
	rest  term.Number
}

type multiple struct {
	variable Term
	factor   int64
}

func unknown(v Term) Term { return v }

// addLinear adds factor*t to l. It fails if that is not linear.
func (m *Machine) addLinear(l *linear, site int, t Term, factor int64, depth int) bool {
	e := m.engine
	m.view().Descend(depth, 0)
	if t = m.Deref(t); t.IsVar() {
		i := slices.IndexFunc(l.terms, func(k multiple) bool { return k.variable == t })
		if i < 0 {
			l.terms = append(l.terms, multiple{t, factor})
		} else if l.terms[i].factor += factor; l.terms[i].factor == 0 {
			l.terms = slices.Delete(l.terms, i, i+1)
		}
		return true
	}
	if n, known := e.evaluate(site, m.view(), t, unknown, depth); known && n.Kind == term.KindInstant {
		l.dates, l.count = l.dates+lattice.Time(factor*n.I), l.count+factor
		return true
	} else if known {
		l.rest = e.compute(site, term.Add, l.rest, e.compute(site, term.Multiply, n, term.IntNumber(factor)))
		return true
	}
	switch functor, args, _ := m.view().Parts(t); functor {
	case term.AtomPlus.Functor(1):
		return m.addLinear(l, site, args[0], factor, depth+1)
	case term.AtomMinus.Functor(1):
		return m.addLinear(l, site, args[0], -factor, depth+1)
	case term.AtomPlus.Functor(2):
		return m.addLinear(l, site, args[0], factor, depth+1) && m.addLinear(l, site, args[1], factor, depth+1)
	case term.AtomMinus.Functor(2):
		return m.addLinear(l, site, args[0], factor, depth+1) && m.addLinear(l, site, args[1], -factor, depth+1)
	case term.AtomTimes.Functor(2):
		for i := range 2 {
			if n, known := e.evaluate(site, m.view(), args[i], unknown, depth); known && n.Kind == term.KindInteger {
				product, fits := term.MultiplyInts(factor, n.I)
				return fits && (product == 0 || m.addLinear(l, site, args[1-i], product, depth+1))
			}
		}
	}
	return false
}

// weight returns how many more times than not l counts the origin of a calendar.
func (l *linear) weight() int64 {
	weight := l.count
	for _, k := range l.terms {
		weight += k.factor
	}
	return weight
}

// difference returns a-b, if it is a multiple of a variable or of a difference
// of two, plus a constant.
func (m *Machine) difference(site int, a, b Term) (l linear, ok bool) {
	if !m.addLinear(&l, site, a, 1, 0) || !m.addLinear(&l, site, b, -1, 0) {
		return l, false
	}
	if m.engine.line.Scale.IsCalendar() && l.weight() != 0 && !l.rest.Infinite() {
		return l, false
	}
	return l, len(l.terms) < 2 || len(l.terms) == 2 && l.terms[0].factor == -l.terms[1].factor
}

// Compare tests a comparison of two expressions. If they are not known, it
// posts it as a constraint, or else lets it wait.
func (m *Machine) Compare(site int, test lattice.Comparison, a, b Term) (succeeded bool) {
	defer m.rescue(site, &succeeded, a, b)
	e := m.engine
	x, xKnown := e.evaluate(site, m.view(), a, unknown, 0)
	y, yKnown := e.evaluate(site, m.view(), b, unknown, 0)
	switch a, b = m.Deref(a), m.Deref(b); {
	case xKnown && yKnown:
		return test.Holds(e.compareNumbers(site, x, y))
	case test == lattice.Equal && xKnown && b.IsVar() && m.isPlain(b):
		return m.Bind(b, e.Symbols.Term(x))
	case test == lattice.Equal && yKnown && a.IsVar() && m.isPlain(a):
		return m.Bind(a, e.Symbols.Term(y))
	}
	goal := m.closure(labelCompare, term.Small(int64(site)), term.Small(int64(test)), a, b)
	l, isDifference := m.difference(site, a, b)
	switch {
	case len(m.woken) > 0, isDifference && m.splits(test, l):
		m.queue(goal)
	case !isDifference || !m.arePostable(l):
		m.suspend(goal, m.Pair(term.AtomComma.Functor(2), a, b))
	default:
		return m.postLinear(site, test, l)
	}
	return true
}

// splits reports whether a comparison of the difference l is a choice between two constraints.
func (m *Machine) splits(test lattice.Comparison, l linear) bool {
	return test == lattice.Less|lattice.Greater && len(l.terms) > 0 && m.arePostable(l)
}

// arePostable reports whether the variables of l are to be taken as times. One that a waiting goal
// is to compute may be any number. So may those on a calendar line, unless something says that they are dates.
func (m *Machine) arePostable(l linear) bool {
	return !m.isComputed(l, assignment) && !m.isComputed(l, lattice.Equal) &&
		(!m.engine.line.Scale.IsCalendar() || len(l.terms) == 0 || l.count != 0 ||
			slices.ContainsFunc(l.terms, func(k multiple) bool { return m.isOpen(k.variable) }))
}

// assignment is the comparison that stands for is/2 in a goal that waits.
const assignment lattice.Comparison = 0

// compareGoal runs a comparison that was queued, or has been woken.
func (m *Machine) compareGoal(site int, test lattice.Comparison, a, b Term) Label {
	if test == assignment {
		if v := m.firstVariable(b, m.isOpen); v != term.Unknown && m.eager(site) {
			m.Push(labelContinue, m.closure(labelCompare, m.A[:4]...))
			return m.label(site, b, v)
		}
		return m.proceed(m.Is(site, a, b))
	}
	if l, isDifference := m.difference(site, a, b); isDifference && m.splits(test, l) {
		return m.alternatives(2, func(i int) bool {
			return m.postLinear(site, [...]lattice.Comparison{lattice.Less, lattice.Greater}[i], l)
		})
	}
	return m.proceed(m.Compare(site, test, a, b))
}

// Is unifies result with the value of an expression, now or when that is known.
func (m *Machine) Is(site int, result, expression Term) (succeeded bool) {
	defer m.rescue(site, &succeeded, result, term.Nil)
	if n, known := m.engine.evaluate(site, m.view(), expression, unknown, 0); known {
		return m.Unify(result, m.engine.Symbols.Term(n))
	}
	goal := m.closure(labelCompare, term.Small(int64(site)), term.Small(int64(assignment)), result, expression)
	switch {
	case !m.eager(site):
		m.watch(m.suspend(goal, expression), result)
	case len(m.woken) > 0 || m.firstVariable(expression, m.isOpen) != term.Unknown:
		m.queue(goal)
	case m.firstVariable(expression, func(v Term) bool { return v&term.Constrained != 0 }) != term.Unknown:
		m.watch(m.suspend(goal, expression), result) // a goal that waits may yet give the value
	default:
		m.failUnbound(site, expression, term.Unknown)
	}
	return true
}

// Evaluate is Is for a result that is a new variable. It returns that.
func (m *Machine) Evaluate(site int, expression Term) Term {
	result := m.Var()
	m.Is(site, result, expression)
	return m.Deref(result)
}

// postLinear posts that the difference l compares with 0 as test says.
func (m *Machine) postLinear(site int, test lattice.Comparison, l linear) bool {
	e := m.engine
	m.site = site
	if len(l.terms) == 0 {
		dates, _ := e.Symbols.Number(e.Symbols.Distance(l.dates))
		return test.Holds(e.compute(site, term.Add, l.rest, dates).Sign())
	}
	c, possible := m.constraints(site, test, l)
	return possible && m.post(c[0].X, c[0].Y, c[0].Max) && m.post(c[1].X, c[1].Y, c[1].Max)
}

// constraints makes the variables of l times, and returns the bounds, from above
// and from below, that say that it compares with 0 as test says.
func (m *Machine) constraints(site int, test lattice.Comparison, l linear) (c [2]solver.Constraint, possible bool) {
	e := m.engine
	m.site = site
	var x, y solver.Var
	for _, k := range l.terms {
		v := m.Deref(k.variable)
		isNew := m.isPlain(v)
		time := m.open(v)
		if isNew && !m.within(time, m.roleAt(site).Range(e.line.Bounds)) {
			return c, false
		}
		if k.factor > 0 {
			x = time
		} else {
			y = time
		}
	}
	// Now factor*(x-y) + constant compares with 0.
	constant := l.rest
	if l.count != 0 {
		dates, _ := e.Symbols.Number(e.Symbols.Distance(l.dates))
		constant = e.compute(site, term.Add, constant, dates)
	}
	if factor := max(l.terms[0].factor, -l.terms[0].factor); factor != 1 {
		constant, _ = term.Divide(constant, term.IntNumber(factor))
	}
	strict := test&lattice.Equal == 0
	if test&lattice.Greater == 0 {
		c[0] = solver.Constraint{X: x, Y: y, Max: e.upperBound(site, e.compute(site, term.Subtract, term.IntNumber(0), constant), strict)}
	}
	if test&lattice.Less == 0 {
		c[1] = solver.Constraint{X: y, Y: x, Max: e.upperBound(site, constant, strict)}
	}
	return c, true
}

// A comparison makes a time of an unbound variable. That would be wrong for one whose value is
// about to be computed, and may be a fraction or lie off the line, so there the comparison waits.

// A comparison is a goal at labelCompare.
type comparison struct {
	site int
	test lattice.Comparison
	a, b Term
}

// comparison returns the goal that waits, if it is one.
func (s suspension) comparison() (c comparison, ok bool) {
	m := s.machine
	_, cells, _ := m.view().Parts(m.Deref(s.goal))
	if label := Label(cells[0].Small()); label != labelCompare && label != labelWithheld {
		return c, false
	}
	return comparison{int(cells[1].Small()), lattice.Comparison(cells[2].Small()), m.Deref(cells[3]), m.Deref(cells[4])}, true
}

// isComputed reports whether a variable of l is no time, and is the result of a comparison that waits: of an is/2, or an equation.
func (m *Machine) isComputed(l linear, by lattice.Comparison) bool {
	for _, k := range l.terms {
		v := k.variable
		if v&term.Constrained == 0 || m.isOpen(v) {
			continue
		}
		for _, s := range m.allPending(m.heap[v.Address()+waitersCell]) {
			if c, ok := s.comparison(); ok && c.test == by && (c.a == v || c.b == v && by != assignment) {
				return true
			}
		}
	}
	return false
}

// resume runs one of the comparisons that wait and can be posted, if there is one. With
// asTimes, nothing else can give values to its variables, so they range over the line.
func (m *Machine) resume(stuck []suspension, asTimes bool) (Label, bool) {
	for _, s := range slices.Backward(stuck) {
		c, ok := s.comparison()
		if !ok || c.test == assignment {
			continue
		}
		l, isDifference := m.difference(c.site, c.a, c.b)
		if !isDifference || m.isComputed(l, assignment) || !asTimes && !m.arePostable(l) {
			continue
		}
		goal := s.take()
		if asTimes && slices.ContainsFunc(l.terms, func(k multiple) bool {
			v := m.Deref(k.variable)
			return v.IsVar() && m.isPlain(v) && !m.domain(m.roleAt(c.site), v)
		}) {
			return Fail, true
		}
		return m.enter(goal), true
	}
	return Fail, false
}

// roleAt returns the role of a variable that the comparison at a site makes a time.
func (m *Machine) roleAt(site int) lattice.Role {
	if site != noSite && m.engine.program.Sites[site].Free {
		return lattice.Free
	}
	return lattice.Point
}
