package rewrite

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
)

// Memoize finds the solutions of some goals once for each key, where the loops round them would ask again and again.
// They are kept in order, so a comparison with them is a binary search, and an aggregate of a range of them is a difference of sums:
//
//	a(K,T), b(K,S), S >= T, S =< T+50
//	a(K,T), memo(S) by K (b(K,S)) where (S >= T, S =< T+50)
//
// That may compute for a row what the clause would not, so the goal machine takes over where it meets a fault.

// Memoize returns an ordered rule of the table q with that done.
func Memoize(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	m := &memoizer{Catalog: cat, owner: q, times: ir.PeriodVariables(c.Body)}
	body := m.conjunction(c.Body, scope{ir.Set{}, ir.Set{}, ir.SetOf(ir.HeadTerms(c)...)})
	if !m.found {
		return c
	}
	return ir.WithBody(c, body)
}

type memoizer struct {
	*ir.Catalog
	owner *ir.Predicate
	times ir.Set
	found bool
}

// A scope is what surrounds a conjunction.
type scope struct {
	known  ir.Set // they have values
	varied ir.Set // loops go through their values
	needed ir.Set // they are used outside
}

const valued = analysis.ByEvents | analysis.ByCalls

func (m *memoizer) conjunction(goals []*annot.Goal, round scope) []*annot.Goal {
	goals, round.known, round.varied = slices.Clone(goals), maps.Clone(round.known), maps.Clone(round.varied)
	for i := 0; i < len(goals); i++ {
		g := goals[i]
		if g.Op == annot.Not || g.Op == annot.Aggregate || g.Op == annot.Or {
			inner := scope{round.known, round.varied, union(round.needed, slices.Concat(ir.VarsOf(slices.Concat(goals[:i], goals[i+1:])...), g.Args))}
			if g = m.overRange(g, inner); g == goals[i] {
				g = ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return m.conjunction(body, inner) })
			}
			goals[i] = g
		}
		if s := m.choose(goals, i, round); s != nil {
			g = m.memo(s, s.outputs(goals, round.needed))
			goals, i = s.replace(goals, i, g)
		}
		if g.Pred != nil || g.Op == annot.Memo || g.Op == annot.Or || g.Op == annot.Builtin {
			round.varied.Add(round.known.Missing(slices.Concat(g.Args, g.Annotation(), ir.Choose(g.Op == annot.Or, ir.VarsOf(g), nil))...)...)
		}
		round.known = analysis.Grounded(m.Catalog, goals[:i+1], round.known, valued)
	}
	return goals
}

// choose returns the segment that starts at a goal, if one is worth a memo.
func (m *memoizer) choose(goals []*annot.Goal, i int, round scope) *segment {
	g := goals[i]
	isLoop := m.IsTable(g) && !round.known.All(ir.VarsOf(g)...) || g.Op == annot.Builtin && g.Name == annot.ItemOf
	if len(round.varied) == 0 || !isLoop && !m.isCostly(g, round.known) {
		return nil
	}
	short := m.segmentAt(goals, i, round.known, tests)
	if short == nil {
		return nil
	}
	isRanged, recurs := short.needsSorting(len(short.outputs(goals, round.needed)) == 0), !short.keys.All(slices.Collect(maps.Keys(round.varied))...)
	// The goals that follow from it join it if that projects something away, unless they would have to find what the limits will reject.
	if long := m.segmentAt(goals, i, round.known, joins); long != nil && long.loops > short.loops && len(long.limits) == len(short.limits) && long.isValid(goals, round.needed) {
		outputs := long.outputs(goals, round.needed)
		if len(long.limits) > 0 && short.own.All(outputs...) || len(long.limits) == 0 && recurs && long.projects(outputs, m.times) {
			return long
		}
	}
	return ir.Choose((isRanged || recurs && !isLoop) && short.isValid(goals, round.needed), short, nil)
}

// isCostly reports whether g may take long to give few solutions.
func (m *memoizer) isCostly(g *annot.Goal, known ir.Set) bool {
	switch g.Op {
	case annot.Call:
		return !m.IsTable(g)
	case annot.Not, annot.Aggregate:
		real := slices.DeleteFunc(slices.Clone(g.Bodies[0]), ir.IsConstraint)
		return known.All(g.Shared...) && !m.times.Some(g.Shared...) && (len(real) > 1 || len(real) == 1 && real[0].Op != annot.Memo && g.Op == annot.Aggregate) &&
			slices.ContainsFunc(real, func(h *annot.Goal) bool { return len(h.Bodies) > 0 || h.Pred != nil && !known.All(ir.VarsOf(h)...) })
	}
	return false
}

// overRange returns the aggregate g with a memo for its only goal, if its solutions are a range of those for a key.
func (m *memoizer) overRange(g *annot.Goal, round scope) *annot.Goal {
	if g.Op != annot.Aggregate || !round.known.All(g.Shared...) || len(round.varied) == 0 {
		return g
	}
	if measured := m.overPeriod(g); measured != g || g.Measures() {
		return measured
	}
	body := g.Bodies[0]
	first := slices.IndexFunc(body, func(h *annot.Goal) bool {
		return m.IsTable(h) && !round.known.All(ir.VarsOf(h)...) && isCompared(body, h, round.known)
	})
	if first < 0 || analysis.Grounded(m.Catalog, body[:first], round.known, 0).Some(round.known.Missing(body[first].Args...)...) { // it is looked up by a value
		return g
	}
	s := m.segmentAt(body, first, round.known, all)
	if s == nil || len(s.limits) == 0 {
		return g
	}
	own := slices.DeleteFunc(slices.Clone(g.Args[1:]), func(t *annot.Term) bool { return s.definitions[t] != nil })
	for i, h := range body {
		isIdle := ir.IsConstraint(h) && h.Op != annot.Order && round.known.All(ir.VarsOf(h)...) && (h.Op == annot.Domain || h.Period.IsPoint())
		if !s.taken[i] && !isIdle && (!ir.IsEquation(h) || s.definitions[h.Args[0]] == nil) {
			return g
		}
	}
	if len(own) == 0 || own[len(own)-1] != g.Args[len(g.Args)-1] || !s.ground.All(own...) {
		return g
	}
	memo := m.memo(s, own)
	memo.Name = g.Name
	return ir.Edited(g, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{{memo}} })
}

// overPeriod does the same for a duration, or a count of the points of timelines, in a period. The memo then has longest periods, and not each point.
func (m *memoizer) overPeriod(g *annot.Goal) *annot.Goal {
	s, ok := analysis.StretchOf(m.Catalog, g, m.times)
	if !ok || !m.canKeep(g) || g.Name != annot.Duration && (g.Name != "count" || m.Scale.IsDense() || !slices.Contains(g.Args, s.Point)) {
		return g
	}
	keys := slices.DeleteFunc(ir.VarsOf(s.Formula...), func(v *annot.Term) bool { return !ir.SetOf(g.Shared...)[v] })
	tuple := ir.SetOf(s.Point).Missing(g.Args[1:]...)
	known := analysis.Grounded(m.Catalog, s.Formula, ir.SetOf(keys...), 0)
	if !known.All(tuple...) || analysis.NeedsTimeValue(m.Catalog, s.Formula, known, ir.SetOf(s.Point)) ||
		slices.ContainsFunc(s.Others, func(h *annot.Goal) bool { return !m.times.All(h.Args...) }) {
		return g
	}
	memo := &annot.Goal{Op: annot.Memo, Name: g.Name, Shared: keys, Args: append(tuple, s.Point), Period: s.Period, Bodies: [][]*annot.Goal{s.Formula, nil}, Pos: g.Pos}
	m.found = true
	return ir.Edited(g, func(h *annot.Goal) { h.Bodies = [][]*annot.Goal{{memo}} })
}

func (m *memoizer) memo(s *segment, outputs []*annot.Term) *annot.Goal {
	m.found = true
	keys := slices.DeleteFunc(ir.VarsOf(s.local...), func(v *annot.Term) bool { return !s.keys[v] })
	needed := ir.SetOf(slices.Concat(outputs, ir.VarsOf(s.limits...))...)
	body := m.conjunction(m.guardsFirst(s.local), scope{ir.SetOf(keys...), ir.Set{}, needed})
	return &annot.Goal{Op: annot.Memo, Shared: keys, Args: outputs, Bodies: [][]*annot.Goal{body, s.limits}, Pos: s.first.Pos}
}

// guardsFirst puts off the arithmetic on values until the goals that might guard it are done. One fault spoils the memo for its key.
func (m *memoizer) guardsFirst(goals []*annot.Goal) []*annot.Goal {
	var early, late []*annot.Goal
	for i, g := range slices.Backward(goals) {
		gives := ir.SetOf(ir.SetOf(ir.VarsOf(goals[:i]...)...).Missing(g.Args...)...)
		if (g.Op == annot.Compare || g.Op == annot.Is) && !m.times.Some(g.Args...) && !gives.Some(ir.VarsOf(early...)...) {
			late = slices.Insert(late, 0, g)
		} else {
			early = slices.Insert(early, 0, g)
		}
	}
	return append(early, late...)
}

// isCompared reports whether what g finds stands in one of goals that compares or computes.
func isCompared(goals []*annot.Goal, g *annot.Goal, known ir.Set) bool {
	own := ir.SetOf(known.Missing(ir.VarsOf(g)...)...)
	return slices.ContainsFunc(goals, func(h *annot.Goal) bool { return h.Pred == nil && !ir.IsConstraint(h) && own.Some(h.Args...) })
}
