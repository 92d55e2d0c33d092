package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// This file solves goals in all worlds at once. The moment of a window is an open
// time, so one solution stands for all the worlds that meet its constraints. Where
// a goal reads all the solutions of another, it takes them as a formula over the
// moments, and leaves that, or its negation, as a condition on the present solution.

// A Quantifier says in how many worlds a goal must be true.
type Quantifier uint8

// The quantifiers.
const (
	Certainly Quantifier = iota
	Possibly
)

// worlds is the state of a machine's goals under certainly and possibly.
type worlds struct {
	*solver.Formulas
	moments map[window]solver.Var
	placed  map[Term]*placements // by atom

	// path holds the steps of the present solution, and beyond them some that
	// have been taken back. Their number is in pathCell, which is trailed.
	path      []step
	floor     int  // the steps below it are those of another question
	questions int  // how many are being answered, one inside the other
	remembers bool // a memo holds some of the formulas
}

// pathCell is the address of the number of steps.
const pathCell = 1

// A step gives an open time a name in formulas, or else is a condition.
type step struct {
	time, name solver.Var
	isMoment   bool
	condition  solver.Formula
}

func (m *Machine) steps() int { return int(m.heap[pathCell].Small()) }

func (m *Machine) take(s step) bool {
	w := m.worlds
	w.path = append(w.path[:m.steps()], s)
	m.set(pathCell, term.Small(int64(len(w.path))))
	return s.condition != solver.Never
}

// ownSteps returns the steps that the present question has taken.
func (m *Machine) ownSteps() []step { return m.worlds.path[m.worlds.floor:m.steps()] }

// ask calls answer for a question of its own, whose formulas owe nothing to the steps so far.
func (m *Machine) ask(answer func()) {
	if m.worlds == nil {
		m.worlds = &worlds{Formulas: solver.NewFormulas(m.engine.line.Scale)}
	}
	w, steps := m.worlds, m.steps()
	if w.questions == 0 && !w.remembers {
		w.Reset()
		w.moments, w.placed = map[window]solver.Var{}, nil
	}
	floor := w.floor
	w.floor, w.questions = steps, w.questions+1
	answer()
	w.floor, w.questions = floor, w.questions-1
	m.set(pathCell, term.Small(int64(steps)))
}

// names returns the names of open times in formulas.
func (m *Machine) names(times []solver.Var) []solver.Var {
	names := make([]solver.Var, len(times))
	for i, time := range times {
		own := m.ownSteps()
		if k := slices.IndexFunc(own, func(s step) bool { return s.time == time }); k >= 0 {
			names[i] = own[k].name
		} else {
			names[i] = m.worlds.NewVar(m.network.Range(time))
			m.take(step{time: time, name: names[i]})
		}
	}
	return names
}

// An outlook on a solution takes in what it says of some times, which have names, and of the moments.
type outlook struct {
	times, names []solver.Var
	steps        int // those before it are not the solution's own
	choices      int // nor are these of the network
}

func (m *Machine) outlookOn(times []solver.Var) outlook {
	names := m.names(times)
	return outlook{times, names, m.steps(), m.network.Choices()}
}

// formula returns the condition on the moments, and on the times of o, under which the present solution holds.
func (m *Machine) formula(o outlook) solver.Formula {
	w, own := m.worlds, m.worlds.path[o.steps:m.steps()]
	times, names := slices.Clip(o.times), slices.Clip(o.names)
	var conditions, cases []solver.Formula
	var locals []solver.Var
	// The moments come first, so that a zone ties the other times to them.
	for _, moments := range [...]bool{true, false} {
		for _, s := range own {
			switch {
			case s.isMoment != moments, slices.Contains(names, s.name):
			case s.time == solver.Zero:
				conditions = append(conditions, s.condition)
			default:
				if times, names = append(times, s.time), append(names, s.name); !moments {
					locals = append(locals, s.name)
				}
			}
		}
	}
	zones := []solver.Zone{m.network.Project(times...)}
	if m.network.Choices() > o.choices {
		zones = m.zones(times...)
	}
	for _, z := range zones {
		parts := slices.Clip(conditions)
		for _, c := range z.Constraints() {
			parts = append(parts, w.Atom(c.Renamed(names)))
		}
		f := w.And(parts...)
		for _, local := range slices.Backward(locals) {
			var err error
			f, err = w.Exists(m.engine.ctx, local, f)
			m.engine.poll()
			m.engine.check(err)
		}
		cases = append(cases, f)
	}
	return w.Or(cases...)
}

// allowed returns the values of names with which f is true in some world.
func (m *Machine) allowed(f solver.Formula, names ...solver.Var) []solver.Zone {
	zones, err := m.worlds.Zones(m.engine.ctx, f, names...)
	m.engine.check(err)
	return zones
}

// unless is the negation of a goal that depends on the world.
func (m *Machine) unless(site int, goal, shared Term) Label {
	times, plain := m.openTimes(shared)
	if plain {
		return m.wait(LabelUnless, shared)
	}
	o := m.outlookOn(times)
	var cases []solver.Formula
	m.search(site, goal, term.Nil, func() bool {
		cases = append(cases, m.formula(o))
		return cases[len(cases)-1] != solver.Always
	})
	return m.proceed(m.take(step{condition: m.worlds.Or(cases...).Not()}))
}

// unbound returns the variables in t that are not times.
func (m *Machine) unbound(t Term) (plain []Term) {
	m.variables(t, 0, func(v Term) bool {
		if m.isPlain(v) && !slices.Contains(plain, v) {
			plain = append(plain, v)
		}
		return true
	})
	return plain
}

// A candidate is values for some variables. Of those that are open times it has only ranges.
type candidate struct {
	snapshot
	ranges []lattice.Span
}

// candidates gives the unbound variables in shared each value, in standard order, with which goal may be true in some world.
func (m *Machine) candidates(site int, goal, shared Term) Label {
	plain := m.unbound(shared)
	if len(plain) == 0 {
		return m.Return()
	}
	wanted, seen := m.New(Tuple(len(plain)), plain...), map[Term]int{}
	var found []candidate
	m.ask(func() {
		m.search(site, goal, term.Nil, func() bool {
			c := camera{machine: m}
			term := c.value(wanted, 0)
			if place := seen[term]; place == 0 || !slices.Equal(found[place-1].times, c.times) {
				found = append(found, candidate{snapshot: snapshot{term: term, variables: len(c.numbers), times: c.times}})
				seen[term] = len(found)
			}
			own := &found[seen[term]-1]
			for i, time := range c.vars {
				r := m.network.Range(time)
				if i == len(own.ranges) {
					own.ranges = append(own.ranges, r)
				}
				own.ranges[i] = lattice.Span{Lo: min(own.ranges[i].Lo, r.Lo), Hi: max(own.ranges[i].Hi, r.Hi)}
			}
			return true
		})
	})
	slices.SortStableFunc(found, func(a, b candidate) int { return m.engine.Symbols.Compare(a.term, b.term) })
	return m.alternatives(len(found), func(i int) bool {
		first := solver.Var(m.network.Len()) + 1
		values := m.develop(found[i].snapshot)
		for k, r := range found[i].ranges {
			m.within(first+solver.Var(k), r)
		}
		return m.Unify(wanted, values)
	})
}

// quantify goes on with the values of the open times in shared for which goal is true in all worlds, or in some.
func (m *Machine) quantify(site int, q Quantifier, goal, shared Term) Label {
	times, _ := m.openTimes(shared)
	plain, all := m.unbound(shared), m.network.Project(times...)
	var zones []solver.Zone
	m.ask(func() {
		o, lacking := m.outlookOn(times), term.Unknown
		var cases []solver.Formula
		m.search(site, goal, term.Nil, func() bool {
			if i := slices.IndexFunc(plain, func(v Term) bool { return m.Deref(v) != v }); i >= 0 {
				lacking = plain[i] // the solution is that of another candidate
				return true
			}
			f := m.formula(o)
			if q == Certainly {
				cases = append(cases, f)
				return f != solver.Always
			}
			found := m.allowed(f, o.names...)
			zones = append(zones, found...)
			return !slices.ContainsFunc(found, func(z solver.Zone) bool { return z.Covers(all) })
		})
		if q == Certainly {
			if zones = m.allowed(m.worlds.Or(cases...).Not(), o.names...); len(zones) > 0 && lacking != term.Unknown {
				m.failUnbound(site, shared, lacking)
			}
		}
	})
	switch {
	case q == Certainly:
		return m.outside(zones, all, times)
	case len(times) == 1:
		ranges := lattice.Join(rangesOf(zones))
		return m.alternatives(len(ranges), func(i int) bool { return m.within(times[0], ranges[i]) })
	}
	return m.eachZone(zones, times)
}

// fixTimes gives each open time in t its values in turn, if that is in a world. There a
// moment is definite, and must be so for a goal that looks at it, or commits to a test of it.
func (m *Machine) fixTimes(site int, t Term) Label {
	if m.worlds == nil || m.worlds.questions == 0 {
		return m.Return()
	}
	v := m.firstVariable(t, m.isOpen)
	if v == term.Unknown {
		return m.Return()
	}
	m.again(LabelFixTimes)
	return m.label(site, t, v)
}

// again makes the machine's own goal that is running run once more when it has succeeded.
func (m *Machine) again(label Label) {
	m.Push(labelContinue, m.closure(label, m.A[:m.nativeArity(label)]...))
}
