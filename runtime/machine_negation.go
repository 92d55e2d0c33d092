package runtime

import (
	"cmp"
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

// regions are the constraints that the solutions of a goal put on some times.
type regions struct {
	all      solver.Zone // before the goal
	sure     []solver.Zone
	doubtful []solver.Zone
	fault    *Error // of the first that is doubtful
	verdict  verdict
}

// regions returns those of goal on times, which are the open times in shared. It stops at a solution that adds none.
func (m *Machine) regions(goal, shared Term, times []solver.Var) (r regions) {
	plain := m.unbound(shared)
	if len(times) > 0 {
		r.all = m.network.Project(times...)
	}
	m.survey(noSite, goal, term.Nil, func() bool {
		zone, fault := r.all, m.doubt()
		if len(times) > 0 {
			zone = m.network.Project(times...)
		}
		switch {
		case fault != nil:
			if r.fault, r.doubtful = cmp.Or(r.fault, fault), append(r.doubtful, zone); len(r.doubtful) < maxDoubts {
				return true
			}
			r.doubtful = []solver.Zone{r.all}
			return false
		case slices.ContainsFunc(plain, func(v Term) bool { return m.Deref(v) != v }):
			r.verdict = undecided
			return false
		}
		r.sure = append(r.sure, zone)
		return len(times) > 0 && !zone.Covers(r.all)
	})
	return r
}

// tryNot reports whether a negation can be settled although variables are unbound.
func (m *Machine) tryNot(goal, shared Term) verdict {
	times, _ := m.openTimes(shared)
	return m.regions(goal, shared, times).verdict
}

// not goes on with each region of the open times in which goal has no solution.
// It waits for the other shared variables, unless it may try without them.
func (m *Machine) not(site int, goal, shared Term, mayTry bool) Label {
	times, plain := m.openTimes(shared)
	if plain && !mayTry {
		return m.wait(LabelNot, shared)
	}
	r := m.regions(goal, shared, times)
	if r.verdict == undecided {
		m.suspend(m.closure(LabelNot, term.Small(int64(site)), goal, shared), shared)
		return m.Return()
	}
	if r.fault == nil || len(times) == 0 && len(r.sure) > 0 {
		return m.outside(r.sure, r.all, times)
	} else if len(times) == 0 {
		m.leaveOut(site, r.fault)
		return m.Return()
	}
	free := m.subtract([]solver.Zone{r.all}, slices.Concat(r.sure, r.doubtful))
	zones := append(free, m.subtract(r.doubtful, r.sure)...)
	return m.alternatives(len(zones), func(i int) bool {
		if !m.network.Post(zones[i], times...) || !m.bindFixed() {
			return false
		} else if i >= len(free) {
			m.leaveOut(site, r.fault)
		}
		return true
	})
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
	r := m.regions(goal, term.Nil, times)
	if r.fault != nil {
		panic(r.fault)
	}
	var parts []solver.Zone
	rest := []solver.Zone{r.all}
	for _, z := range r.sure {
		for _, piece := range rest {
			if part, overlap := piece.Meet(z); overlap {
				parts = append(parts, part)
			}
		}
		rest = m.subtract(rest, []solver.Zone{z})
	}
	return m.eachZone(append(parts, rest...), times)
}
