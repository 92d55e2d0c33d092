package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

type verdict uint8

const (
	decided   verdict = iota
	undecided         // a solution gave a value to a variable that is not a time
)

// regions returns the constraints that each solution of goal puts on times,
// which are the open times in shared. It stops at one that adds none.
func (m *Machine) regions(goal, shared Term, times []solver.Var) (zones []solver.Zone, all solver.Zone, v verdict) {
	plain := m.unbound(shared)
	if len(times) > 0 {
		all = m.network.Project(times...)
	}
	m.solve(noSite, goal, term.Nil, func() bool {
		if slices.ContainsFunc(plain, func(v Term) bool { return m.Deref(v) != v }) {
			v = undecided
			return false
		}
		if len(times) == 0 {
			zones = append(zones, all)
			return false
		}
		zones = append(zones, m.network.Project(times...))
		return !zones[len(zones)-1].Covers(all)
	})
	return zones, all, v
}

// tryNot reports whether a negation can be settled although variables are unbound.
func (m *Machine) tryNot(goal, shared Term) verdict {
	times, _ := m.openTimes(shared)
	_, _, v := m.regions(goal, shared, times)
	return v
}

// not goes on with each region of the open times in which goal has no solution.
// It waits for the other shared variables, unless it may try without them.
func (m *Machine) not(site int, goal, shared Term, mayTry bool) Label {
	times, plain := m.openTimes(shared)
	if plain && !mayTry {
		return m.wait(LabelNot, shared)
	}
	zones, all, v := m.regions(goal, shared, times)
	if v == undecided {
		m.suspend(m.closure(LabelNot, term.Small(int64(site)), goal, shared), shared)
		return m.Return()
	}
	return m.outside(zones, all, times)
}

// outside goes on with each region of all, the zone of some open times, that is in none of zones.
func (m *Machine) outside(zones []solver.Zone, all solver.Zone, times []solver.Var) Label {
	switch {
	case len(times) == 0 || len(zones) == 0:
		return m.proceed(len(zones) == 0)
	case len(times) == 1:
		gaps := m.valueGaps(rangesOf(zones), all.Range(0))
		return m.alternatives(len(gaps), func(i int) bool { return m.within(times[0], gaps[i]) })
	}
	return m.eachZone(m.subtract([]solver.Zone{all}, zones), times)
}

// rangesOf returns the range of the first variable in each zone.
func rangesOf(zones []solver.Zone) []lattice.Span {
	spans := make([]lattice.Span, len(zones))
	for i, z := range zones {
		spans[i] = z.Range(0)
	}
	return spans
}

// valueGaps returns the ranges inside all that none of spans touches. Unlike
// the gaps of a timeline, one may be just an infinite value.
func (m *Machine) valueGaps(spans []lattice.Span, all lattice.Span) lattice.Timeline {
	infinite := [2]bool{}
	for _, s := range spans {
		infinite[0], infinite[1] = infinite[0] || s.Lo == -lattice.Inf, infinite[1] || s.Hi == lattice.Inf
	}
	if infinite[0] {
		all.Lo = -lattice.Far
	}
	if infinite[1] {
		all.Hi = lattice.Far
	}
	return lattice.Join(spans).AppendGaps(nil, all)
}

// subtract returns what is left of the disjoint pieces without zones.
func (m *Machine) subtract(pieces, zones []solver.Zone) []solver.Zone {
	// In order of time, a piece that ends before one zone starts is clear of all the rest.
	zones = slices.Clone(zones)
	slices.SortStableFunc(zones, func(a, b solver.Zone) int { return compareSpans(a.Range(0), b.Range(0)) })
	var done, left []solver.Zone
	for _, z := range zones {
		m.engine.poll()
		left = left[:0]
		for _, piece := range pieces {
			if piece.Range(0).Hi < z.Range(0).Lo {
				done = append(done, piece)
			} else {
				left = append(left, piece.Minus(z)...)
			}
		}
		pieces, left = left, pieces
	}
	return append(done, pieces...)
}

func (m *Machine) eachZone(zones []solver.Zone, times []solver.Var) Label {
	return m.alternatives(len(zones), func(i int) bool { return m.network.Post(zones[i], times...) && m.bindFixed() })
}

// decide goes on with each region of the open times throughout which goal has
// the same first solution, or has none. A condition may then commit to it.
func (m *Machine) decide(goal, shared Term) Label {
	if m.network.Len() == 0 {
		return m.Return()
	}
	times, _ := m.openTimes(shared)
	if len(times) == 0 {
		return m.Return()
	}
	zones, all, _ := m.regions(goal, term.Nil, times)
	var parts []solver.Zone
	rest := []solver.Zone{all}
	for _, z := range zones {
		for _, piece := range rest {
			if part, overlap := piece.Meet(z); overlap {
				parts = append(parts, part)
			}
		}
		rest = m.subtract(rest, []solver.Zone{z})
	}
	return m.eachZone(append(parts, rest...), times)
}
