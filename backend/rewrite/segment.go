package rewrite

import (
	"cmp"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// A segment is a goal of an ordered conjunction, with the others that concern only its key and what it finds.
type segment struct {
	first   *annot.Goal
	local   []*annot.Goal      // in their order
	limits  []*annot.Goal      // comparisons of what those find, on the left, with what was known before
	taken   []bool             // the places of both in the conjunction
	byTime  lattice.Comparison // the sides on which limits narrow the lookup of first
	byValue bool               // some limit does not
	loops   int                // the goals on tables among local that give values

	known, keys ir.Set                      // before it; and those of them that local has
	own, ground ir.Set                      // the other variables of local; and all that have values after it
	definitions map[*annot.Term]*annot.Term // of what is computed from other values than keys
}

// A reach says which goals a segment takes in, of those that need nothing else from outside.
type reach uint8

const (
	tests reach = iota // those that test or compute from what it has
	joins              // further loops too
	all                // and those that only have its key
)

// segmentAt returns the segment of a goal, or nil if its solutions cannot be kept.
func (m *memoizer) segmentAt(goals []*annot.Goal, at int, known ir.Set, reach reach) *segment {
	g := goals[at]
	s := &segment{first: g, taken: make([]bool, len(goals)), loops: 1, known: known, definitions: map[*annot.Term]*annot.Term{}}
	goals = slices.Clone(goals)
	s.taken[at], goals[at] = true, s.generalised(g, ir.Set{})
	s.own = ir.SetOf(known.Missing(ir.VarsOf(goals[at])...)...)
	s.keys = ir.SetOf(s.own.Missing(ir.VarsOf(goals[at])...)...)
	if !m.canKeep(g) {
		return nil
	}
	for size := -1; size < len(s.own); {
		size = len(s.own)
		for i, h := range goals {
			touches := s.own.Some(ir.VarsOf(h)...)
			if h.Implied && touches && h.Op == annot.Or {
				return nil // it keeps the lookup to one gap
			}
			if s.taken[i] = s.taken[i] || h.Implied && touches; s.taken[i] || !m.canKeep(h) ||
				reach != all && (!touches || i < at && h.Op != annot.Compare && !ir.IsConstraint(h)) {
				continue
			}
			limits := len(s.limits)
			h = s.generalised(h, s.own)
			inside := union(s.own, slices.Collect(maps.Keys(s.keys)))
			fresh, isLoop := inside.Missing(ir.VarsOf(h)...), h.Pred != nil || h.Op == annot.Or
			if known.Some(fresh...) || len(fresh) > 0 && ir.Choose(isLoop, reach == tests, !analysis.Grounded(m.Catalog, []*annot.Goal{h}, inside, valued).All(fresh...)) {
				s.limits, s.byValue = s.limits[:limits], limits > 0
				continue
			}
			if s.taken[i], goals[i] = true, h; s.own.Add(fresh...) && isLoop {
				s.loops++
			}
		}
	}
	for i, h := range goals {
		if s.taken[i] {
			s.local = append(s.local, ir.Choose(h.Implied, nil, []*annot.Goal{h})...)
		} else if v := ir.Choose(ir.IsEquation(h), h.Args, []*annot.Term{nil})[0]; v != nil && v.Kind == annot.Var && !known[v] && !s.own[v] && !m.times[v] && s.definitions[v] == nil {
			s.definitions[v] = h.Args[1].Replace(s.defined)
		}
	}
	s.ground = analysis.Grounded(m.Catalog, s.local, s.keys, valued)
	for i, h := range goals {
		if s.taken[i] || !s.own.Some(annot.ReplaceAll(ir.VarsOf(h), s.defined)...) || ir.IsEquation(h) && s.definitions[h.Args[0]] != nil {
			continue
		}
		limits := s.limitsOf(h)
		if s.limits = append(s.limits, limits...); limits != nil {
			s.taken[i] = true
			// A constraint that comes first narrows the lookup, and so does one that Guide has copied.
			if times := ir.SetOf(g.Period.Terms()...); h.Op == annot.Compare && times.All(s.known.Missing(h.Args...)...) && (i < at || g.Relation == lattice.Equals && m.times.All(h.Args...)) &&
				analysis.IsDifference(annot.NewCompound("-", h.Args...), known) {
				s.byTime |= limits[0].Test ^ lattice.Equal
			} else {
				s.byValue = true
			}
		} else if (i < at || ir.IsConstraint(h)) && m.IsTable(g) && ir.SetOf(g.Period.Terms()...).Some(ir.VarsOf(h)...) {
			return nil // the table's own index would use it
		}
	}
	return s
}

// canKeep reports whether the solutions of g stay the same while the rule runs, and are not derived as they are asked for.
func (m *memoizer) canKeep(g *annot.Goal) bool {
	return !ir.Contains([]*annot.Goal{g}, func(h *annot.Goal) bool {
		q := m.Of(h.Pred)
		return h.Delta || h.Op == annot.Need || q != nil && (ir.IsOwn(m.owner, h) || q.Live || q.Lazy)
	})
}

// generalised returns a built-in with a new variable for each known argument that it could find from the given ones. A limit then compares the two.
func (s *segment) generalised(g *annot.Goal, given ir.Set) *annot.Goal {
	if g.Op != annot.Builtin || g.Name == "between" { // which is quick to test, and may have no end
		return g
	}
	for i, arg := range g.Args {
		h := ir.Edited(g, func(h *annot.Goal) { h.Args = slices.Clone(g.Args) })
		h.Args[i] = annot.NewVar("Found")
		if arg.Ground() || !s.known.All(arg) || len(given) > 0 && s.keys.All(arg) {
			continue
		}
		if found, isReady := h.Mode(func(t *annot.Term) bool { return s.known.All(given.Missing(t)...) }); isReady && slices.Contains(found, h.Args[i]) {
			g, s.byValue, s.limits = h, true, append(s.limits, &annot.Goal{Op: annot.Precedes, Test: lattice.Equal, Args: []*annot.Term{h.Args[i], arg}, Pos: g.Pos})
		}
	}
	return g
}

func (s *segment) defined(v *annot.Term) *annot.Term { return cmp.Or(s.definitions[v], v) }

// limitsOf returns limits that say just what a test does, if there are such.
func (s *segment) limitsOf(g *annot.Goal) []*annot.Goal {
	test := ir.Choose(g.Op == annot.Is, lattice.Equal, g.Test)
	if g.Op != annot.Compare && g.Op != annot.Precedes && g.Op != annot.Is || test == lattice.Less|lattice.Greater {
		return nil
	}
	side, bound := g.Args[0].Replace(s.defined), g.Args[1].Replace(s.defined)
	if g.Op == annot.Precedes && (side != g.Args[0] || bound != g.Args[1]) {
		return nil
	}
	if s.known.All(side) {
		side, bound, test = bound, side, test.Flip()
	}
	sides := []*annot.Term{side}
	if g.Op != annot.Precedes && side.Is("abs", 1) && side.Args[0].Is("-", 2) && test&lattice.Greater == 0 && test != lattice.Equal {
		d := side.Args[0]
		sides = []*annot.Term{d, annot.NewCompound("-", d.Args[1], d.Args[0])}
	}
	isShifted := func(t *annot.Term) bool {
		return g.Op != annot.Precedes && (t.Is("+", 2) || t.Is("-", 2)) &&
			(s.ground.All(t.Args[0]) && s.known.All(t.Args[1]) || s.known.All(t.Args[0]) && s.ground.All(t.Args[1]))
	}
	if !s.known.All(bound) || !s.ground.All(sides[0]) && !isShifted(sides[0]) {
		return nil
	}
	var limits []*annot.Goal
	for _, side := range sides {
		limits = append(limits, &annot.Goal{Op: ir.Choose(g.Op == annot.Precedes, g.Op, annot.Compare), Test: test, Args: []*annot.Term{side, bound}, Pos: g.Pos})
	}
	return limits
}

// needsSorting reports whether s has limits that the index of its table serves badly. That finds rows by their times alone, and then
// each must be tested. Within a window they are taken to be few, unless one that passes is enough.
func (s *segment) needsSorting(isSearch bool) bool {
	filters := slices.ContainsFunc(s.local, func(g *annot.Goal) bool { return g != s.first && !ir.IsConstraint(g) })
	return len(s.limits) > 0 && (s.byValue || filters || isSearch && s.first.Relation == lattice.Equals) && (isSearch || s.byTime&(lattice.Less|lattice.Greater) != lattice.Less|lattice.Greater)
}

// outputs returns the variables of s that other goals use.
func (s *segment) outputs(goals []*annot.Goal, needed ir.Set) []*annot.Term {
	used := maps.Clone(needed)
	for i, g := range goals {
		if !s.taken[i] {
			used.Add(ir.VarsOf(g)...)
		}
	}
	return slices.DeleteFunc(ir.VarsOf(s.local...), func(v *annot.Term) bool { return !s.own[v] || !used[v] })
}

func (s *segment) isValid(goals []*annot.Goal, needed ir.Set) bool {
	return s.ground.All(s.outputs(goals, needed)...) && s.ground.All(s.known.Missing(ir.VarsOf(s.limits...)...)...)
}

// projects reports whether s joins by a value that is not among its outputs.
func (s *segment) projects(outputs []*annot.Term, times ir.Set) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(s.own)), func(v *annot.Term) bool { return !times[v] && !slices.Contains(outputs, v) })
}

// replace returns a conjunction with memo in the place of s, which starts at a goal, and the place of that.
func (s *segment) replace(goals []*annot.Goal, at int, memo *annot.Goal) (replaced []*annot.Goal, place int) {
	for i, g := range goals {
		if i == at {
			replaced, place = append(replaced, memo), len(replaced)
		} else if !s.taken[i] {
			replaced = append(replaced, g)
		}
	}
	return replaced, place
}
