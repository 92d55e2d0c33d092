package runtime

import (
	"github.com/taclp/taclpc/lattice"

	"slices"

	"github.com/taclp/taclpc/solver"
)

// This file has the machine's goals that work on all the solutions of another.

// tupleArgs returns the terms in a tuple.
func (m *Machine) tupleArgs(tuple Term) []Term {
	_, args, _ := m.view().parts(m.Deref(tuple))
	return slices.Clone(args)
}

func (m *Machine) newGather(width int) *Gather {
	return &Gather{engine: m.engine, rows: Rows{width: width}}
}

// join joins what the solutions of goal say in inner for each value of tuple:
// their periods, windows or grades. It goes on with each that stands in a relation to p.
func (m *Machine) join(site int, shape lattice.Shape, relation lattice.Relation, p period, goal, tuple Term, inner period) Label {
	width := 1 + [...]int{lattice.Temporal: 2, lattice.Windows: WindowColumns + 2, lattice.Graded: 1}[shape]
	g := m.newGather(width)
	general := map[Term]snapshot{} // the solutions that leave variables unbound
	m.solve(site, goal, tuple, func() bool {
		s := m.snapshot(tuple)
		if s.variables > 0 {
			general[s.term] = s
		}
		switch shape {
		case lattice.Temporal:
			span := m.span(site, inner)
			g.AddSpan(span.Lo, span.Hi, s.term)
		case lattice.Windows:
			g.AddWindows(site, m.extremes(site, inner), s.term)
		default:
			grade, known := m.groundValue(inner[0])
			if !known {
				m.failUnbound(site, Nil, Unknown)
			}
			if m.engine.aboveBottom(site, grade) {
				g.Add(s.term, grade)
			}
		}
		return true
	})
	var rows []Term
	switch shape {
	case lattice.Temporal:
		rows = g.Longest()
	case lattice.Windows:
		rows = g.Narrowest(site)
	default:
		rows = g.Greatest(site)
	}
	develop := func(t Term) Term {
		if s, ok := general[t]; ok {
			return m.develop(s)
		}
		return t
	}
	for t := range general {
		for row := range slices.Chunk(rows, width) {
			if row[0] != t && m.unifiable(develop(t), develop(row[0])) {
				m.engine.fail(site, "this goal must join answers that hold for any value with others; give its arguments values first")
			}
		}
	}
	return m.alternatives(len(rows)/width, func(i int) bool {
		row := rows[i*width : (i+1)*width]
		return m.Unify(tuple, develop(row[0])) && m.relateRow(site, shape, relation, p, row[1:])
	})
}

func (m *Machine) unifiable(a, b Term) bool {
	depth := len(m.choices)
	woken := m.woken
	m.choose()
	m.level++
	ok := m.Unify(a, b)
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
	if plain || len(times) > 1 {
		return m.wait(LabelAggregate, shared)
	}
	time := solver.Zero
	if len(times) == 1 {
		time = times[0]
	}
	args := m.tupleArgs(tuple)
	g, row := m.newGather(len(args)+2), make([]Term, len(args))
	m.solve(site, goal, tuple, func() bool {
		c := camera{machine: m}
		for i, arg := range args {
			row[i] = c.value(arg, 0)
		}
		s := m.network.Range(time)
		g.AddSpan(s.Lo, s.Hi, row...)
		return true
	})
	all := m.network.Range(time)
	rows := g.Aggregate(site, op, all.Lo, all.Hi)
	return m.alternatives(len(rows)/3, func(i int) bool {
		return m.within(time, spanOf(rows[3*i:3*i+3])) && m.Unify(result, rows[3*i])
	})
}

// distinct goes on with each solution of goal once, in standard order and then by time.
func (m *Machine) distinct(goal Term) Label {
	var found, kept []snapshot
	m.solve(noSite, goal, Nil, func() bool {
		found = append(found, m.snapshot(goal))
		return true
	})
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
	return m.alternatives(len(kept), func(i int) bool { return m.Unify(goal, m.develop(kept[i])) })
}

func (m *Machine) findall(site int, goal, template, list Term) Label {
	var found []snapshot
	m.solve(site, goal, template, func() bool {
		found = append(found, m.snapshot(template))
		return true
	})
	items := make([]Term, len(found))
	for i, s := range found {
		items[i] = m.develop(s)
	}
	return m.proceed(m.Unify(list, m.list(items, Nil)))
}
