package reference

// A formula returns the parts of a state in which something holds at the setting's point.
type formula func(s state, at setting) ([]state, error)

func (e *engine) formula(g *goal) formula {
	return func(s state, at setting) ([]state, error) { return e.solve(g, s, at) }
}

// and holds where f does, and then g.
func (f formula) and(g formula) formula {
	return func(s state, at setting) ([]state, error) {
		states, err := f(s, at)
		if err != nil {
			return nil, err
		}
		return each(states, func(s state) ([]state, error) { return g(s, at) })
	}
}

// or holds where f or g does.
func (f formula) or(g formula) formula {
	return func(s state, at setting) ([]state, error) {
		left, err := f(s, at)
		if err != nil {
			return nil, err
		}
		right, err := g(s, at)
		return append(left, right...), err
	}
}

// not holds where f does not. It waits for the variables that f shares.
func (f formula) not(shared []term) formula {
	return func(s state, at setting) ([]state, error) {
		if free := s.unknown(shared...); len(free) > 0 {
			return nil, unbound(free[0])
		}
		holds, err := f(s, at.closed())
		return without(s, holds), err
	}
}

// sometime holds if f does at some point of p.
func (e *engine) sometime(p period, f formula) formula {
	return func(s state, at setting) ([]state, error) {
		if p.lo == p.hi && p.lo.lean == 0 && !p.lo.infinite() {
			return f(s, at.point(p.lo))
		}
		t := moment{base: e.fresh()}
		if s = s.inhabited(p).open(t.base).contains(p, single(t)); s.failed() {
			return nil, nil
		}
		return f(s, at.point(t))
	}
}

// always holds if there is no point of p at which f does not. The variables in
// rigid keep one value, so they can only have those that f gives them at some point.
func (e *engine) always(p period, f formula, rigid []term) formula {
	return func(s state, at setting) ([]state, error) {
		if p.lo == p.hi && p.lo.lean == 0 {
			return e.sometime(p, f)(s, at)
		}
		candidates, err := e.candidates(p, f, rigid, s, at)
		if err != nil {
			return nil, err
		}
		return each(candidates, func(s state) ([]state, error) {
			// A variable that is still unbound stands for any value, so a point that needs a certain one does not count.
			generic := s.unknown(rigid...)
			fails := func(s state, at setting) ([]state, error) {
				if len(generic) == 0 {
					at = at.closed()
				}
				holds, err := f(s, at)
				return without(s, forAny(generic, holds)), err
			}
			exceptions, err := e.sometime(p, fails)(s, at)
			return without(s, exceptions), err
		})
	}
}

// forAny returns those of the states that hold whatever values the variables have.
func forAny(variables []*variable, states []state) []state {
	var kept []state
	for _, s := range states {
		if s.leavesAlone(variables) {
			kept = append(kept, s)
		}
	}
	return kept
}

// candidates returns states that cover all in which f holds throughout p, one for each value of rigid.
func (e *engine) candidates(p period, f formula, rigid []term, s state, at setting) ([]state, error) {
	unknown := s.unknown(rigid...)
	if len(unknown) == 0 {
		return []state{s}, nil
	}
	witnesses, err := e.sometime(p, f)(s, at)
	var values relation
	for _, w := range witnesses {
		r := w.capture(w.resolveAll(asTerms(unknown)), s.times...)
		g := values.group(r.columns)
		for _, z := range g.region {
			r.zone = r.zone.hull(z)
		}
		g.region = region{r.zone}
	}
	candidates := without(s, live(s.inhabited(p)))
	var generic []state
	for r := range values.rows() {
		own := e.adopt(s, unknown, r)
		if candidates = append(candidates, own); len(own.unknown(rigid...)) == 0 || len(own.times) > len(s.times) {
			continue
		}
		// Two that each leave a variable free may have a value in common, for which their points join up.
		for _, other := range generic {
			candidates = append(candidates, live(e.adopt(other, unknown, r))...)
		}
		generic = append(generic, own)
	}
	return candidates, err
}

// inside is "g in p": g holds at some point of p, or is an atom with a window inside p.
func (e *engine) inside(p period, g *goal) formula {
	if len(g.parts) == 1 {
		g = g.parts[0]
	}
	switch {
	case g.kind == disjunction:
		branches := formula(func(state, setting) ([]state, error) { return nil, nil })
		for _, branch := range g.subs {
			branches = branches.or(e.inside(p, branch))
		}
		return branches
	case g.kind == call && g.predicate.indefinite:
		return e.sometime(p, e.formula(g)).or(func(s state, at setting) ([]state, error) {
			return e.windows(g, p, s, at)
		})
	}
	return e.sometime(p, e.formula(g))
}

// annotated solves "F th P" and "F in P", where P may be a set.
func (e *engine) annotated(g *goal, s state, at setting) ([]state, error) {
	if len(g.subs) > 1 {
		return e.withAgos(g, s, at)
	}
	states, err := e.overSet(g, s, at)
	// "At a bounded line's end always_ holds", although its period is empty.
	switch g.name {
	case "always_future":
		states = append(states, live(s.atMost(e.bounds.hi, at.now))...)
	case "always_past":
		states = append(states, live(s.atMost(at.now, e.bounds.lo))...)
	}
	return states, err
}

func (e *engine) overSet(g *goal, s state, at setting) ([]state, error) {
	f := g.subs[0]
	over := func(s state, p period) ([]state, error) {
		holds := e.always(p, e.formula(f), f.shared)
		if g.kind == somewhere {
			holds = e.inside(p, f)
		}
		states, err := holds(s, at)
		return e.export(s, f.shared, states), err
	}
	// Every member of the set must do for th, and any one for in: so "th {}" is true and "in {}" is false.
	states := live(s.onlyIf(g.kind == throughout))
	for _, member := range g.args {
		var err error
		if g.kind == throughout {
			states, err = each(states, func(s state) ([]state, error) { return e.eachPeriod(s, member, at, over) })
		} else {
			var more []state
			more, err = e.eachPeriod(s, member, at, over)
			states = append(states, more...)
		}
		if err != nil {
			return nil, err
		}
	}
	return states, nil
}

// withAgos solves an annotation whose ends count ticks of a signal. "If there
// is no such point, or the period is empty, at and in are false and th is true."
func (e *engine) withAgos(g *goal, s state, at setting) ([]state, error) {
	found := func(s state, at setting) ([]state, error) { return e.all(g.subs[1:], s, at) }
	holds := formula(found).and(func(s state, at setting) ([]state, error) { return e.overSet(g, s, at) })
	if g.kind == throughout && g.name != "at" {
		if len(g.args) > 1 {
			return nil, unsupported("ago in a set after th")
		}
		var needed []term
		for _, sub := range g.subs[1:] {
			needed = append(needed, sub.shared...)
		}
		inhabited := formula(found).and(func(s state, at setting) ([]state, error) {
			return e.eachPeriod(s, g.args[0], at, func(s state, _ period) ([]state, error) { return []state{s}, nil })
		})
		needed = append(needed, asTerms(leaves[*variable](g.args...))...)
		holds = holds.or(inhabited.not(distinct(needed, asTerms(g.chosen))))
	}
	states, err := holds(s, at)
	return e.export(s, g.shared, states), err
}

// entailment solves A =< B between annotations: whatever holds with B holds with A.
func (e *engine) entailment(g *goal, s state, at setting) ([]state, error) {
	outside := setting{liberty: at.liberty}
	return e.eachPeriod(s, g.args[0], outside, func(s state, a period) ([]state, error) {
		return e.eachPeriod(s, g.args[1], outside, func(s state, b period) ([]state, error) {
			switch g.name {
			case "tt":
				return live(s.contains(b, a)), nil
			case "ii":
				return live(s.contains(a, b)), nil
			case "it":
				return live(s.atMost(a.lo, b.hi).atMost(b.lo, a.hi)), nil
			}
			// Only a window of one point says when.
			return live(s.same(b.lo, b.hi).contains(b, a)), nil
		})
	})
}
