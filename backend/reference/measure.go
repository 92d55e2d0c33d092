package reference

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file has duration/3 and deadline, and the operators latest and bridged.

// timeline returns the longest periods, inside p, of the formula of g.
func (e *engine) timeline(g *goal, s state, p period) (lattice.Timeline, error) {
	t := moment{base: e.fresh()}
	states, err := e.solve(g.subs[0], s.open(t.base).contains(p, single(t)), setting{true, t, mayList})
	var spans []lattice.Span
	for _, s := range states {
		spans = append(spans, s.rangeOf(t).Period())
	}
	return lattice.Join(spans), err
}

// lengthOf returns the duration of a period.
func (e *engine) lengthOf(s lattice.Span) lattice.Time {
	length := e.scale.AddHi(e.scale.Ceil(s.Hi), -e.scale.Floor(s.Lo))
	if !e.scale.IsDense() {
		return e.scale.AddHi(length, 1)
	}
	return length
}

// measure solves duration(F, P, D) and deadline(F, S, D, E).
func (e *engine) measure(g *goal, s state, at setting) ([]state, error) {
	given, result := g.args[:len(g.args)-1], g.args[len(g.args)-1]
	needed := slices.Concat(sharedBy(g, g.subs[0]), given)
	return e.given(needed, s, at, func(s state) ([]state, error) {
		if err := s.needValues(needed...); err != nil {
			return nil, err
		} else if g.name == "deadline" {
			return e.deadline(g, s, result)
		}
		return e.eachPeriod(s, given[0], setting{}, func(s state, p period) ([]state, error) {
			line, err := e.timeline(g, s, p)
			var total lattice.Time
			for _, part := range line {
				total = e.scale.AddHi(total, e.lengthOf(part))
			}
			return live(s.unify(result, e.distance(total))), err
		})
	})
}

// deadline finds "the least time for which F has held for D in (S,E]".
func (e *engine) deadline(g *goal, s state, result term) ([]state, error) {
	start, err := e.moment(s, g.args[0])
	if err != nil {
		return nil, err
	}
	d, err := e.evaluate(s.resolve(g.args[1]))
	if err != nil {
		return nil, err
	}
	wanted, err := e.ticks(d)
	switch start = e.finite(single(start)).lo; {
	case err != nil || wanted < 0 || isDate(d):
		return nil, mistake("a deadline needs a duration that is not negative")
	case start.infinite() || !wanted.Finite():
		return nil, nil
	}
	reached := func(t lattice.Time) ([]state, error) {
		return e.all([]*goal{equation(result, e.time(t))}, s, setting{liberty: mayNothing})
	}
	if wanted == 0 {
		return reached(start.offset)
	}
	ends := []moment{e.bounds.hi}
	for _, days := range windows {
		ends = append(ends, moment{offset: start.offset + e.tickAt(days*daySeconds)})
	}
	for i, end := range ends {
		line, err := e.timeline(g, s, period{moment{offset: start.offset}.leaning(1, e.scale), end})
		if i == 0 && isUnbounded(err) {
			continue
		} else if err != nil {
			return nil, err
		}
		left := wanted
		for _, part := range line {
			if length := e.lengthOf(part); length < left {
				left -= length
			} else if e.scale.IsDense() {
				return reached(e.scale.Floor(part.Lo) + left)
			} else {
				return reached(part.Lo + left - 1)
			}
		}
		if i == 0 {
			return nil, nil
		}
	}
	return nil, unsupported("a deadline that is this far off")
}

// latest holds at t if "F holds at some r =< t, and wherever in (r,t] it holds for any values of the variables of V, it holds for these".
func (e *engine) latest(g *goal, t moment) formula {
	rigid := distinct(g.subs[0].shared, asTerms(g.chosen))
	these := e.forgetting(rigid, e.formula(g.subs[0]))
	forOthers := func(s state, at setting) ([]state, error) {
		return e.solve(g.subs[0], s.unbind(leaves[*variable](g.args...)), at)
	}
	return e.sometime(period{e.bounds.lo, t}, these.and(func(s state, at setting) ([]state, error) {
		return e.sometime(period{at.now.leaning(1, e.scale), t}, these.not(rigid).and(forOthers)).not(rigid)(s, at)
	}))
}

// unbind returns s without the values of some variables.
func (s state) unbind(variables []*variable) state {
	all := s.bindings
	for s.bindings = nil; all != nil; all = all.next {
		if !slices.Contains(variables, all.variable) {
			s = s.bind(all.variable, all.value)
		}
	}
	return s
}

// bridged holds at t if F does, or t lies between the end of one of its longest periods and the start of another, at most G apart.
func (e *engine) bridged(g *goal, t moment) formula {
	f := e.forgetting(g.subs[0].shared, e.formula(g.subs[0]))
	edge := func(name string) formula {
		return func(s state, at setting) ([]state, error) {
			if e.scale.IsDense() {
				return e.denseEdge(&goal{name: name, subs: g.subs}, at.now)(s, at)
			}
			return f(s.contains(e.bounds, single(at.now)), at)
		}
	}
	return f.or(func(s state, at setting) ([]state, error) {
		if err := s.needValues(g.args...); err != nil {
			return nil, err
		}
		gap, err := e.evaluate(s.resolve(g.args[0]))
		if err != nil {
			return nil, err
		}
		reach, err := e.ticks(gap)
		if err != nil {
			return nil, err
		} else if !e.scale.IsDense() {
			reach = e.scale.AddHi(reach, 1)
		}
		moved := func(m moment, by lattice.Time) moment { return moment{m.base, e.scale.AddHi(m.offset, by), m.lean} }
		return e.sometime(period{moved(t, -reach), t}, edge("falls").and(func(s state, at setting) ([]state, error) {
			return e.sometime(period{t, moved(at.now, reach)}, edge("rises"))(s, at)
		}))(s, at)
	})
}
