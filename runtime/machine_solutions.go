package runtime

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// This file has the machine's goals that work on all the solutions of another.

// tupleArgs returns the terms in a tuple.
func (m *Machine) tupleArgs(tuple Term) []Term {
	_, args, _ := m.view().Parts(m.Deref(tuple))
	return slices.Clone(args)
}

func (m *Machine) newGather(width int) *Gather {
	return &Gather{engine: m.engine, rows: storage.Rows{Width: width}}
}

// coalesce merges what the solutions of goal say in inner for each value of tuple:
// their periods, windows or grades. It goes on with each that stands in a relation to p.
func (m *Machine) coalesce(site int, shape lattice.Shape, relation lattice.Relation, p period, goal, tuple Term, inner period, inRounds bool) Label {
	width := 1 + [...]int{lattice.Temporal: 2, lattice.Windows: WindowColumns + 2, lattice.Graded: 1}[shape]
	g, general := m.newGather(width), generalities{}
	var unsure doubts
	each := func() bool {
		t := general.note(m.snapshot(tuple))
		switch fault := m.doubt(); {
		case fault != nil && shape != lattice.Temporal:
			unsure = doubts{{fault: fault}}
			return false
		case fault != nil:
			unsure = append(unsure, doubt{t, m.span(site, inner).Period(), fault})
		case shape == lattice.Temporal:
			span := m.span(site, inner)
			g.AddSpan(span.Lo, span.Hi, t)
		case shape == lattice.Windows:
			g.AddWindows(site, m.extremes(site, inner), t)
		default:
			grade, known := m.groundValue(inner[0])
			if !known {
				m.failUnbound(site, term.Nil, term.Unknown)
			}
			g.Add(t, grade)
		}
		return true
	}
	if inRounds {
		starts, ends := m.outerRange(site, p[0]), m.outerRange(site, p[2])
		m.solveInRounds(site, goal, tuple, inner[0], each, func() []Term { return g.Around(min(starts.Hi, ends.Hi), max(starts.Lo, ends.Lo)) })
	} else {
		m.survey(site, goal, tuple, each)
	}
	if len(unsure) > 0 && shape != lattice.Temporal {
		m.leaveOut(site, unsure[0].fault, tuple, p[0], p[2])
		return m.Return()
	}
	m.inherit(g, general)
	var rows []Term
	switch shape {
	case lattice.Temporal:
		rows = g.Longest()
	case lattice.Windows:
		rows = g.Narrowest(NarrowingSite(site, relation))
	default:
		rows = g.Greatest(site)
	}
	var others []doubtfulPeriod
	if len(unsure) > 0 {
		rows, others = m.doubtfulPeriods(rows, unsure, general, relation)
	}
	return m.alternatives(len(rows)/width+len(others), func(i int) bool {
		if i >= len(rows)/width {
			return others[i-len(rows)/width].adopt(m, site, relation, p, tuple, general)
		}
		row := rows[i*width : (i+1)*width]
		if _, isGeneral := general[row[0]]; isGeneral && relation == lattice.Equals && shape != lattice.Graded {
			// What is longest for any other value need not be so for one that has more.
			for other := range slices.Chunk(rows, width) {
				if _, isGeneral := general[other[0]]; !isGeneral && !m.Differ(noSite, tuple, other[0]) {
					return false
				}
			}
		}
		return m.Unify(tuple, general.develop(m, row[0])) && m.relateRow(site, shape, relation, p, row[1:])
	})
}

// generalities holds the solutions that leave variables unbound, by their terms.
type generalities map[Term]snapshot

func (all generalities) note(s snapshot) Term {
	if s.variables > 0 {
		all[s.term] = s
	}
	return s.term
}

func (all generalities) develop(m *Machine, t Term) Term {
	if s, isGeneral := all[t]; isGeneral {
		return m.develop(s)
	}
	return t
}

// inherit gives what holds for any value to each solution that has a particular
// one, and to each that two solutions have in common.
func (m *Machine) inherit(g *Gather, general generalities) {
	if len(general) == 0 {
		return
	}
	rowsOf := map[Term][][]Term{}
	for row := range slices.Chunk(slices.Concat(g.rows.Chunks()...), g.rows.Width) {
		rowsOf[row[0]] = append(rowsOf[row[0]], row)
	}
	givers, takers := slices.Sorted(maps.Keys(general)), slices.Sorted(maps.Keys(rowsOf))
	for i := 0; i < len(takers); i++ {
		m.engine.poll()
		for _, giver := range givers {
			common := term.Unknown
			m.tentatively(func() bool {
				if t := general.develop(m, takers[i]); giver != takers[i] && m.Unify(t, general.develop(m, giver)) {
					common = general.note(m.snapshot(t))
				}
				return true
			})
			if _, known := rowsOf[common]; common == takers[i] {
				for _, row := range rowsOf[giver] {
					g.Add(append([]Term{common}, row[1:]...)...)
				}
			} else if !known && common != term.Unknown {
				rowsOf[common], takers = nil, append(takers, common)
			}
		}
	}
}

func (m *Machine) unifiable(a, b Term) bool {
	return m.tentatively(func() bool { return m.Unify(a, b) })
}

// tentatively calls try, and undoes all that it did.
func (m *Machine) tentatively(try func() bool) bool {
	depth := len(m.choices)
	woken := m.woken
	m.choose()
	m.level++
	ok := try()
	m.level--
	m.restore(&m.choices[depth])
	m.dropChoices(depth)
	m.woken = woken
	return ok
}

// aggregate takes an aggregate over the distinct values of tuple, whose last is
// the one that is aggregated. With one open time in shared, it does so for each of its values.
func (m *Machine) aggregate(site int, goal, shared Term, op Aggregation, tuple, result Term) Label {
	times, plain := m.openTimes(shared)
	if plain || len(times) > 1 || len(times) > 0 && op.Measures() {
		// The site names the shared variables, and then the aggregate's own.
		named := append(m.tupleArgs(shared), slices.Repeat([]Term{term.Nil}, len(m.tupleArgs(tuple)))...)
		return m.wait(LabelAggregate, m.New(Tuple(len(named)), named...))
	}
	if op.Measures() {
		return m.measure(site, goal, op, m.tupleArgs(tuple), result)
	}
	time := solver.Zero
	if len(times) == 1 {
		time = times[0]
	}
	args := m.tupleArgs(tuple)
	g, row := m.newGather(len(args)+2), make([]Term, len(args))
	var unsure doubts
	m.survey(site, goal, tuple, func() bool {
		if fault := m.doubt(); fault != nil {
			return unsure.add(m.network.Range(time).Period(), fault) && time != solver.Zero
		}
		c := camera{machine: m}
		for i, arg := range args {
			row[i] = c.value(arg, 0)
		}
		s := m.network.Range(time)
		g.AddSpan(s.Lo, s.Hi, row...)
		return true
	})
	all := m.network.Range(time)
	var rows []Term
	if fault := m.engine.catch(func() { rows = g.Aggregate(site, op, all.Lo, all.Hi) }); fault != nil {
		unsure.add(all.Period(), fault)
	}
	rows = unsure.without(rows)
	return m.alternatives(len(rows)/3+len(unsure), func(i int) bool {
		if i >= len(rows)/3 {
			d := unsure[i-len(rows)/3]
			return m.within(time, d.span) && m.leaveOut(site, d.fault, result)
		}
		return m.within(time, storage.SpanOf(rows[3*i:3*i+3])) && m.Unify(result, rows[3*i])
	})
}

// measure takes a Duration or a Deadline over the points that the last of args ranges over.
func (m *Machine) measure(site int, goal Term, op Aggregation, args []Term, result Term) Label {
	g, t := m.newGather(2), args[len(args)-1]
	each := func() bool {
		s := m.span(site, period{t, term.Small(0), t, term.Small(0)})
		g.AddSpan(s.Lo, s.Hi)
		return true
	}
	if op == Deadline {
		m.solveInRounds(site, goal, term.Nil, t, each, func() []Term { return g.Onwards(site, m.Deref(args[0]), m.Deref(args[1])) })
	} else {
		m.solve(site, goal, term.Nil, each)
	}
	rows := g.measure(site, op)
	return m.proceed(len(rows) > 0 && m.Unify(result, rows[0]))
}

// solveInRounds solves a goal with its point t in each stretch that next gives.
func (m *Machine) solveInRounds(site int, goal, valued, t Term, each func() bool, next func() []Term) {
	for stretch := next(); stretch != nil; stretch = next() {
		m.tentatively(func() bool {
			if m.domain(lattice.Free, m.Deref(t)) && m.within(m.open(m.Deref(t)), storage.SpanOf(stretch)) {
				m.solve(site, goal, valued, each)
			}
			return true
		})
	}
}

// distinct goes on with each solution of goal once, in standard order and then by time. Those in doubt come last.
func (m *Machine) distinct(goal Term) Label {
	var found, doubtful []snapshot
	m.survey(noSite, goal, term.Nil, func() bool {
		if s := m.snapshot(goal); m.doubt() == nil {
			found = append(found, s)
		} else if s.doubt = m.doubt(); len(doubtful) < maxDoubts {
			doubtful = append(doubtful, s)
		} else {
			panic(s.doubt)
		}
		return true
	})
	kept := append(m.eachOnce(found), m.eachOnce(doubtful)...)
	return m.alternatives(len(kept), func(i int) bool { return m.adopt(goal, kept[i]) })
}

// eachOnce sorts solutions, and takes from each what those before it have.
func (m *Machine) eachOnce(found []snapshot) (kept []snapshot) {
	slices.SortStableFunc(found, func(a, b snapshot) int {
		if order := m.engine.Symbols.Compare(a.term, b.term); order != 0 || len(a.times) == 0 || len(b.times) == 0 {
			return order
		}
		return compareSpans(a.zone.Range(0), b.zone.Range(0))
	})
	var seen []solver.Zone
	for i, s := range found {
		if i == 0 || s.term != found[i-1].term || !slices.Equal(s.times, found[i-1].times) {
			seen, kept = append(seen[:0], s.zone), append(kept, s)
		} else if len(s.times) > 0 {
			seen = slices.DeleteFunc(seen, func(z solver.Zone) bool { return z.Range(0).Hi < s.zone.Range(0).Lo })
			for _, s.zone = range m.subtract([]solver.Zone{s.zone}, seen) {
				seen, kept = append(seen, s.zone), append(kept, s)
			}
		}
	}
	return kept
}

func (m *Machine) findall(site int, goal, template, list Term) Label {
	var found []snapshot
	before := m.network.Mark()
	var fault *Error
	m.willCount = true
	m.explore(site, goal, template, m.until(&fault, func() bool {
		if m.holdsSince(before) {
			found = append(found, m.snapshot(template))
		}
		return true
	}))
	if fault != nil {
		panic(fault)
	}
	items := make([]Term, len(found))
	for i, s := range found {
		items[i] = m.develop(s)
	}
	return m.proceed(m.Unify(list, m.list(items)))
}
