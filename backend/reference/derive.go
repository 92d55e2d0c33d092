package reference

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// derive adds to t what the clause c concludes from the tables as they stand.
func (e *engine) derive(a *attempt, t *table, c *clause) error {
	pattern, _ := e.instance(t.pattern)
	s, goals := e.start().unifyAll(c.args, pattern), c.body.parts
	if s.failed() {
		return nil
	}
	if c.concludes == headPoint && a.points != lattice.Always() {
		// The head goes first, so that the body asks only about the points that lead to those sought.
		s = s.open(c.result).contains(periodOf(a.points, e.scale), single(moment{base: c.result}))
		if c.whole != nil {
			s = s.unify(c.whole, list([]term{c.result, c.result}, emptyList))
		}
		goals = slices.Concat(goals[len(goals)-1:], goals[:len(goals)-1])
	}
	states, doubts, err := e.doubting(goals, s, setting{liberty: mayList})
	for _, d := range doubts {
		t.suspicions = append(t.suspicions, suspicion{d, c})
	}
	if err == nil && c.history != nil {
		states, err = each(states, func(s state) ([]state, error) { return e.inherit(t.history, c, s) })
	}
	if err == nil && t.predicate.recursive {
		// "A recursion through a temporal predicate gives each value of a time in its arguments in turn."
		states, err = each(states, func(s state) ([]state, error) { return e.enumerate(s, c.args) })
	}
	if err != nil {
		return err
	}
	for _, s := range states {
		if err := e.record(a, t, c, s); err != nil {
			return err
		}
	}
	return nil
}

func (e *engine) start() state { return state{zone: origin(e.scale)} }

// record adds the head of c, as s has it, to t.
func (e *engine) record(a *attempt, t *table, c *clause, s state) error {
	args := s.resolveAll(c.args)
	if c.grade != nil {
		if args = append(args, s.resolve(c.grade)); s.walk(c.grade) == c.grading.bottom {
			return nil
		}
	}
	add := func(to *relation, r row) error {
		e.work += len(keyOf(r.columns...)) + len(to.group(r.columns).region)
		a.changed = to.grow(r) || a.changed
		return e.checkRange(r)
	}
	addPoint := func(p period) error {
		point := moment{base: e.fresh()}
		if s := s.open(point.base).same(point, p.lo).same(point, p.hi); !s.failed() {
			return add(&t.timeline, s.capture(args, point.base))
		}
		return nil
	}
	switch c.concludes {
	case headPoint:
		m, err := e.moment(s, c.result)
		if err != nil {
			return err
		}
		return addPoint(single(m))
	case headWindow:
		w, err := e.readPeriod(s, c.result, setting{})
		if err == nil {
			err = add(&t.windows, s.capture(append(slices.Clip(args), s.expand(c.result))))
		}
		if err != nil {
			return err
		}
		return addPoint(w) // "A window of one point adds that point to the timeline."
	default:
		return add(&t.facts, s.capture(args))
	}
}

// checkRange is the error of a row whose times are past the line's limits.
func (e *engine) checkRange(r row) error {
	for dim := 1; dim < r.zone.size; dim++ {
		span := r.zone.span(dim, 0)
		for _, end := range []lattice.Time{span.Lo, span.Hi} {
			if err := e.inRange(end); err != nil {
				return err
			}
		}
	}
	return nil
}

// conclude solves the innermost part of a head, which gives the clause's result a value.
func (e *engine) conclude(g *goal, s state, at setting) ([]state, error) {
	result := g.args[0]
	switch g.kind {
	case headGrade:
		grade, err := e.grade(g.grading, s.resolve(g.args[1]))
		if err != nil {
			return nil, err
		}
		return live(s.unify(result, grade)), nil
	case headWindow:
		return e.eachPeriod(s, g.args[1], at, func(s state, w period) ([]state, error) {
			var states []state
			for _, lo := range []moment{w.lo, e.bounds.lo} {
				for _, hi := range []moment{w.hi, e.bounds.hi} {
					// Clipped, the window is the one of these four that lies inside both it and the bounds.
					clipped := period{lo, hi}
					s, value := e.periodValue(s.contains(w, clipped).contains(e.bounds, clipped).inhabited(clipped), clipped)
					states = append(states, s.unify(result, value))
				}
			}
			return live(states...), nil
		})
	default:
		s, value := e.pointValue(s.contains(e.bounds, single(at.now)), at.now)
		return live(s.unify(result, value)), nil
	}
}
