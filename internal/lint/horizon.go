package lint

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A Cut is a goal that reads other times than its rule derives, and so misses what a horizon cuts off on one side.
type Cut struct {
	Pos   frontend.Pos
	After bool         // the side is the horizon's end, and not its start
	Reach lattice.Time // the furthest time on that side that the goal reads
	// What it reads may hold for up to Margin beyond the facts of Stored, on that side.
	Stored *annot.Predicate
	Margin lattice.Time
}

// A look is a goal on a timeline. Each pair is for the past, and then the future.
type look struct {
	goal     *annot.Goal
	distance [2]lattice.Time // from the head, at most
	reach    [2]lattice.Time
}

// looksOf returns the goals on timelines in the clauses of q.
func looksOf(program *annot.Program, q *annot.Predicate) (looks []look) {
	m, zero := program.Measure(), annot.NewInt(0)
	var visit func(head annot.Period, goals []*annot.Goal, bounds []annot.Bound)
	visit = func(head annot.Period, goals []*annot.Goal, bounds []annot.Bound) {
		bounds = slices.Concat(bounds, m.Bounds(goals...))
		later := func(a, b *annot.Term) lattice.Time {
			if a.Equal(b) {
				return 0
			}
			return m.AtMost(bounds, a, b)
		}
		for _, g := range goals {
			for _, body := range g.Bodies {
				visit(head, body, bounds)
			}
			if g.Op != annot.Holds {
				continue
			}
			read := g.Period
			l := look{g, [2]lattice.Time{lattice.Inf, lattice.Inf}, [2]lattice.Time{-later(zero, read.Start), later(read.End, zero)}}
			if head.Start != nil && g.Relation != lattice.Equals {
				l.distance[0] = max(later(head.Start, read.Start), later(head.End, read.End))
				l.distance[1] = max(later(read.Start, head.Start), later(read.End, head.End))
			}
			looks = append(looks, l)
		}
	}
	for _, c := range q.Clauses {
		visit(c.Period, c.Body, nil)
	}
	return looks
}

// Cuts returns the goals of a program's rules that a horizon may mislead.
func Cuts(program *annot.Program) (cuts []Cut) {
	looks := map[*annot.Predicate][]look{}
	for _, q := range program.Predicates {
		if q.Known().Origin == annot.User && q != q.Known().Vague {
			looks[q] = looksOf(program, q)
		}
	}
	for side := range 2 {
		margins, seen := marginsOf(program, looks, side), map[Cut]bool{}
		for _, q := range program.Predicates {
			for _, l := range looks[q] {
				for _, m := range margins[l.goal.Pred] {
					if cut := (Cut{After: side == 1, Reach: l.reach[side], Stored: m.stored, Margin: m.length}); l.distance[side] > 0 && !seen[cut] {
						seen[cut], cut.Pos = true, l.goal.Pos
						cuts = append(cuts, cut)
					}
				}
			}
		}
	}
	return cuts
}

type margin struct {
	stored *annot.Predicate
	length lattice.Time
}

// marginsOf returns how far each predicate may hold beyond the facts that it rests on. What looks one way holds further the other.
func marginsOf(program *annot.Program, looks map[*annot.Predicate][]look, side int) map[*annot.Predicate][]margin {
	margins := map[*annot.Predicate][]margin{}
	needs := func(q *annot.Predicate) (needed []*annot.Predicate) {
		for _, l := range looks[q] {
			needed = append(needed, l.goal.Pred)
		}
		return needed
	}
	for _, component := range annot.Components(program.Predicates, needs) {
		var all []margin
		var drift lattice.Time // infinite if the recursion moves that way
		add := func(m margin) {
			if i := slices.IndexFunc(all, func(old margin) bool { return old.stored == m.stored }); i >= 0 {
				all[i].length = max(all[i].length, m.length)
			} else {
				all = append(all, m)
			}
		}
		for _, q := range component {
			if q.Stored && q.Timed() {
				add(margin{q, 0})
			}
			for _, l := range looks[q] {
				by := max(l.distance[1-side], 0)
				if l.goal.Relation == lattice.Equals {
					by = 0
				}
				if by > 0 && slices.Contains(component, l.goal.Pred) {
					drift = lattice.Inf
				}
				for _, m := range margins[l.goal.Pred] {
					add(margin{m.stored, program.Line.Scale.AddHi(m.length, by)})
				}
			}
		}
		for i := range all {
			all[i].length = max(all[i].length, drift)
		}
		for _, q := range component {
			margins[q] = all
		}
	}
	return margins
}
