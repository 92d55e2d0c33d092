package reference

import "github.com/taclp/taclpc/lattice"

// operator solves a formula of section 8 at the current point, by its definition.
// Those that the table there defines as annotations were read as annotations.
func (e *engine) operator(g *goal, s state, at setting) ([]state, error) {
	var holds formula
	switch {
	case !at.nested:
		return nil, mistake("%s must stand under an annotation", g.name)
	case g.name == "since" || g.name == "until":
		holds = e.sinceOrUntil(g)
	case g.name == "latest":
		holds = e.latest(g, at.now)
	case g.name == "bridged":
		holds = e.bridged(g, at.now)
	case g.name == "all_branches" || g.name == "some_branch":
		holds = e.overBranches(g)
	case g.name == "from_to":
		holds = e.fromTo(g, at.now)
	case e.scale.IsDense():
		holds = e.denseEdge(g, at.now)
	default:
		f := e.formula(g.subs[0])
		now, earlier := f, e.sometime(single(at.now.leaning(-1, e.scale)), f)
		if g.name == "falls" {
			now, earlier = earlier, now
		}
		holds = e.forgetting(g.subs[0].shared, now).and(earlier.not(g.subs[0].shared))
	}
	return e.forgetting(g.shared, holds)(s, at)
}

// forgetting is f, after which only the shared variables keep their values. The
// same goal can then be solved again at another point, and choose the others afresh.
func (e *engine) forgetting(shared []term, f formula) formula {
	return func(s state, at setting) ([]state, error) {
		states, err := f(s, at)
		return e.export(s, shared, states), err
	}
}

// between returns the points strictly between a and b.
func (e *engine) between(a, b moment) period {
	return period{a.leaning(1, e.scale), b.leaning(-1, e.scale)}
}

// sinceOrUntil holds at t if G holds at some r whose distance from t is in P,
// and F at every point strictly between them.
func (e *engine) sinceOrUntil(g *goal) formula {
	f := g.subs[0]
	return func(s state, at setting) ([]state, error) {
		t := at.now
		unbroken := func(s state, at setting) ([]state, error) {
			r := at.now
			return each(live(s.atMost(r, t), s.before(t, r)), func(s state) ([]state, error) {
				gap := e.between(t, r)
				if s.before(t, r).failed() {
					gap = e.between(r, t)
				}
				return e.always(gap, e.formula(f), f.shared)(s, at)
			})
		}
		distances := g.args[0]
		if g.name == "since" {
			b, ok := brackets(s.expand(distances))
			if free := s.unknown(distances); len(free) > 0 {
				return nil, unbound(free[0])
			} else if !ok {
				return nil, mistake("%s is not a period", e.plain(s.resolve(distances)))
			}
			distances = bracketed{build("-", b.hi), build("-", b.lo), b.openHi, b.openLo}.term()
		}
		return e.eachPeriod(s, distances, at, func(s state, p period) ([]state, error) {
			return e.sometime(p, e.formula(g.subs[1]).and(unbroken))(s, at)
		})
	}
}

// sharedBy returns the variables of g's subgoal that g does not leave to it to choose.
func sharedBy(g, sub *goal) []term { return distinct(sub.shared, distinct(sub.shared, g.shared)) }

// fromTo holds at t if at some r =< t, U holds and V does not; and at no point of (r,t] does V hold without U.
func (e *engine) fromTo(g *goal, t moment) formula {
	u, v := g.subs[0], g.subs[1]
	holdsU, holdsV := e.forgetting(u.shared, e.formula(u)), e.formula(v)
	stops := holdsV.and(holdsU.not(u.shared))
	unstopped := func(s state, at setting) ([]state, error) {
		return e.sometime(period{at.now.leaning(1, e.scale), t}, stops).not(g.shared)(s, at)
	}
	return e.sometime(period{e.bounds.lo, t}, holdsU.and(holdsV.not(sharedBy(g, v))).and(unstopped))
}

// denseEdge holds at the start (rises) or the end (falls) of a longest period of F. At a
// closed start F holds, and does not just before. At an open one it does not, and does just after.
func (e *engine) denseEdge(g *goal, t moment) formula {
	shared := g.subs[0].shared
	// "Longest periods are clipped to the bounds."
	f := e.forgetting(shared, func(s state, at setting) ([]state, error) {
		return e.solve(g.subs[0], s.contains(e.bounds, single(at.now)), at)
	})
	outer := e.sometime(e.between(moment{offset: -lattice.Inf}, t), func(s state, at setting) ([]state, error) {
		return e.always(e.between(at.now, t), f, shared)(s, at)
	})
	inner := e.sometime(e.between(t, moment{offset: lattice.Inf}), func(s state, at setting) ([]state, error) {
		return e.always(e.between(t, at.now), f, shared)(s, at)
	})
	if g.name == "falls" {
		outer, inner = inner, outer
	}
	return f.and(outer.not(shared)).or(e.forgetting(shared, inner).and(f.not(shared)))
}

// ago finds the N-th latest point before now at which a signal holds.
func (e *engine) ago(g *goal, s state, at setting) ([]state, error) {
	value, err := e.evaluate(s.resolve(g.args[0]))
	if err != nil {
		return nil, err
	}
	n, ok := value.(integer)
	if !ok || n < 1 {
		return nil, mistake("ago counts from 1, and cannot count %s", e.plain(value))
	}
	signal := g.subs[0]
	holds := e.forgetting(signal.shared, e.formula(signal))
	states, later := []state{s}, at.now
	for ; n > 0 && len(states) > 0; n-- {
		tick := moment{base: e.fresh()}
		latest := holds.and(e.sometime(e.between(tick, later), holds).not(signal.shared))
		states, err = each(states, func(s state) ([]state, error) {
			if s = s.open(tick.base).contains(e.bounds, single(tick)).before(tick, later); s.failed() {
				return nil, nil
			}
			return latest(s, at.point(tick))
		})
		if err != nil {
			return nil, err
		}
		later = tick
	}
	return each(states, func(s state) ([]state, error) { return live(s.unify(g.args[1], later.base)), nil })
}

// episode finds J in episode(A, B, W, J). "J starts at a point of W where A
// holds and B does not, and that is W's first or follows a point where A does not
// hold. It runs to just before the next point where B holds, or to W's end."
func (e *engine) episode(g *goal, s state, at setting) ([]state, error) {
	if free := s.unknown(g.args[0]); len(free) > 0 {
		return nil, unbound(free[0])
	}
	step := 1
	if g.name == "episode_back" {
		step = -1
	}
	// from gives the period between two points that come in the order of the search.
	from := func(first, last moment) period {
		if step < 0 {
			return period{last, first}
		}
		return period{first, last}
	}
	a, b := g.subs[0], g.subs[1]
	holdsA, holdsB := e.forgetting(a.shared, e.formula(a)), e.formula(b)
	at.nested = false
	return e.eachPeriod(s, g.args[0], at, func(s state, w period) ([]state, error) {
		search := from(w.lo, w.hi)
		begins := func(s state, at setting) ([]state, error) {
			earlier := e.sometime(single(at.now.leaning(-step, e.scale)), holdsA)
			states, err := earlier.not(a.shared)(s, at)
			return append(states, live(s.same(at.now, search.lo))...), err
		}
		runs := func(s state, at setting) ([]state, error) {
			start := at.now
			until := func(last moment) formula {
				j := from(start, last)
				return e.sometime(j, holdsB).not(sharedBy(g, b)).and(func(s state, _ setting) ([]state, error) {
					s, value := e.periodValue(s, j)
					return e.matchPeriod(s, value, g.args[1])
				})
			}
			stopped := e.forgetting(sharedBy(g, b), holdsB).and(func(s state, at setting) ([]state, error) {
				return until(at.now.leaning(-step, e.scale))(s, at)
			})
			return until(search.hi).or(e.sometime(from(start.leaning(step, e.scale), search.hi), stopped))(s, at)
		}
		states, err := e.sometime(w, holdsA.and(begins).and(runs))(s, at)
		return e.export(s, g.shared, states), err
	})
}
