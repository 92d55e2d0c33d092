package runtime

import (
	"slices"

	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// This file takes counts, sums and averages of solutions that depend on the world.

// An item is a solution of an aggregate's goal, with the conditions under which it is one.
type item struct {
	cells []Term   // Unknown where it has a time that moves with a moment
	times []anchor // by column, for those
	when  []solver.Formula
}

// tally goes on with each result that an aggregate has in some worlds, on the condition that it is one of those.
func (m *Machine) tally(site int, goal, shared Term, op Aggregation, tuple, result Term) Label {
	times, plain := m.openTimes(shared)
	if plain {
		return m.wait(LabelTally, shared)
	}
	w := m.worlds
	items := m.itemsOf(site, m.outlookOn(times), goal, tuple)
	totals := []total{{&accumulator{engine: m.engine, site: site, op: op}, solver.Always}}
	for i, counts := range m.firsts(site, items) {
		m.engine.poll()
		totals = w.with(totals, items[i].cells[len(items[i].cells)-1], counts)
	}
	return m.alternatives(len(totals), func(i int) bool {
		value := totals[i].result()
		return value != term.Unknown && m.take(step{condition: totals[i].when}) && m.Unify(result, value)
	})
}

func (m *Machine) itemsOf(site int, o outlook, goal, tuple Term) (items []item) {
	args, places := m.tupleArgs(tuple), map[Term]int{}
	goals := m.list([]Term{m.closure(labelAnchor, term.Small(int64(site)), tuple), goal})
	m.search(site, m.closure(labelAll, goals), args[len(args)-1], func() bool {
		c, found := camera{machine: m}, item{cells: make([]Term, len(args)), when: []solver.Formula{m.formula(o)}}
		for i, arg := range args {
			if arg = m.Deref(arg); !arg.IsVar() || m.isPlain(arg) {
				found.cells[i] = c.value(arg, 0)
				continue
			}
			if found.times == nil {
				found.times = make([]anchor, len(args))
			}
			var isTied bool
			if found.times[i], isTied = m.anchorOf(site, arg); !isTied {
				m.failUnbound(site, tuple, arg)
			}
		}
		if found.times == nil {
			key := m.engine.Symbols.Compound(Tuple(len(args)), found.cells...)
			if place, seen := places[key]; seen {
				items[place].when = append(items[place].when, found.when...)
				return true
			}
			places[key] = len(items)
		}
		items = append(items, found)
		return true
	})
	return items
}

// anchorAll gives their values in turn to the open times in a tuple that are at no fixed distance from a moment.
func (m *Machine) anchorAll(site int, tuple Term) Label {
	for _, arg := range m.tupleArgs(tuple) {
		v := m.firstVariable(arg, m.isOpen)
		if v == term.Unknown {
			continue
		}
		if _, isTied := m.anchorOf(site, v); !isTied || v != m.Deref(arg) {
			m.again(labelAnchor)
			return m.label(site, tuple, v)
		}
	}
	return m.Return()
}

// firsts returns for each item the condition that it is a solution, and no earlier item is the same one.
func (m *Machine) firsts(site int, items []item) []solver.Formula {
	w, firsts := m.worlds, make([]solver.Formula, len(items))
	var moving []item
	for i, a := range items {
		m.engine.poll()
		items[i].when = []solver.Formula{w.Or(a.when...)}
		parts, others := slices.Clone(items[i].when), moving
		if a.times != nil {
			others, moving = items[:i], append(moving, items[i])
		}
		for _, b := range others {
			parts = append(parts, w.And(m.alike(site, a, b), b.when[0]).Not())
		}
		firsts[i] = w.And(parts...)
	}
	return firsts
}

// alike returns the condition that two items have the same values.
func (m *Machine) alike(site int, a, b item) solver.Formula {
	for i, cell := range a.cells {
		if cell != b.cells[i] && cell != term.Unknown && b.cells[i] != term.Unknown {
			return solver.Never
		}
	}
	var parts []solver.Formula
	for i, cell := range a.cells {
		if cell != term.Unknown && b.cells[i] != term.Unknown {
			continue
		}
		var times [2]anchor
		for k, of := range [...]item{a, b} {
			if of.cells[i] == term.Unknown {
				times[k] = of.times[i]
			} else if at, isTime := m.engine.timeValue(site, of.cells[i]); isTime {
				times[k].distance = at
			} else {
				return solver.Never
			}
		}
		parts = append(parts, m.worlds.same(m.engine.line.Scale, times[0], times[1]))
	}
	return m.worlds.And(parts...)
}

// A total is the aggregate of the items so far, in the worlds that meet a condition.
type total struct {
	*accumulator
	when solver.Formula
}

// with returns the totals after one more value, which counts on a condition.
func (w *worlds) with(totals []total, value Term, counts solver.Formula) (after []total) {
	type outcome struct {
		result Term
		count  int
	}
	places := map[outcome]int{}
	add := func(a *accumulator, when solver.Formula) {
		key := outcome{result: a.result()}
		if a.op == Avg {
			key.count = a.count
		}
		if place, seen := places[key]; seen {
			after[place].when = w.Or(after[place].when, when)
		} else if when != solver.Never {
			places[key], after = len(after), append(after, total{a, when})
		}
	}
	for _, t := range totals {
		add(t.accumulator, w.And(t.when, counts.Not()))
		add(t.plus(value), w.And(t.when, counts))
	}
	return after
}

// plus returns a copy of a count, a sum or an average with one more value.
func (a *accumulator) plus(value Term) *accumulator {
	b := *a
	b.partials = slices.Clone(a.partials)
	b.add(operand{value: value}, 1)
	return &b
}
