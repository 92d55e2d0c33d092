package reference

import "slices"

// maximal solves maximal(F th P) and maximal(F in P).
func (e *engine) maximal(g *goal, s state, at setting) ([]state, error) {
	if at.nested {
		return nil, unsupported("maximal under an annotation")
	}
	found := g.chosen[0]
	states, err := e.extremes(g.subs[0], found, g.subs[0].kind == throughout, s, at)
	if isUnbounded(err) && g.subs[0].kind == throughout {
		states, err = e.longestNear(g, s, at, err)
	}
	if err != nil {
		return nil, err
	}
	states, err = each(states, func(s state) ([]state, error) { return e.matchPeriod(s, found, g.args[0]) })
	if err != nil {
		return nil, err
	}
	// Windows that slide over finitely many places are so many values.
	return each(e.export(s, g.shared, states), func(s state) ([]state, error) { return e.enumerate(s, g.args) })
}

// extremes solves g for the longest or the narrowest values of the unbound
// period p, for each value of g's other variables.
func (e *engine) extremes(g *goal, p term, longest bool, s state, at setting) ([]state, error) {
	states, err := e.solve(g, s, at)
	if err != nil {
		return nil, err
	}
	columns := append([]term{p}, distinct(g.shared, []term{p})...)
	for _, v := range s.unknown(columns[1:]...) {
		// A period that is best for any value need not be for one that has others. For _, some value will do.
		if generic := len(forAny([]*variable{v}, states)); 0 < generic && generic < len(states) && v.name != "_" {
			return nil, unbound(v)
		}
	}
	if at.nested && at.now.base != nil {
		columns = append(columns, at.now.base)
	}
	var solutions relation
	for _, s := range states {
		solutions.add(s.capturePeriods(columns, 1))
	}
	best, err := e.best(&solutions, 0, longest)
	if err != nil {
		return nil, err
	}
	return e.export(s, columns, e.match(s, best, columns)), nil
}

// capturePeriods captures columns, of which the first few are periods. Their ends
// stay slots even when they have one value, so that rows that differ in them can merge.
func (s state) capturePeriods(columns []term, periods int) row {
	return s.capture(slices.Concat(rewriteAll(columns[:periods], s.expand), s.resolveAll(columns[periods:])))
}

// best returns the tuples of r for which no other, alike in the other
// columns, has a longer period in the given column, or else a narrower one.
func (e *engine) best(r *relation, column int, longest bool) (*relation, error) {
	var kept relation
	for candidate := range r.rows() {
		rest, err := e.unrivalled(candidate, r, column, func(s state, own, rival period) []state {
			if longest {
				own, rival = rival, own
			}
			s = s.contains(own, rival)
			return live(s.before(own.lo, rival.lo), s.before(rival.hi, own.hi))
		})
		if err != nil {
			return nil, err
		}
		for _, s := range rest {
			kept.add(row{candidate.columns, s.zone})
		}
	}
	if longest {
		return &kept, nil
	}
	// Windows may narrow without end, and to leave those out would say that they are not there.
	for candidate := range r.rows() {
		rest, err := e.unrivalled(candidate, &kept, column, func(s state, own, rival period) []state {
			return live(s.contains(own, rival))
		})
		if err != nil {
			return nil, err
		}
		if len(rest) > 0 && isCompound(candidate.columns[column]) {
			return nil, mistake("there is no narrowest window here: inside each lies another")
		}
	}
	return &kept, nil
}

// unrivalled returns the parts of candidate whose period, in the given column,
// is beaten by that of no tuple of r which is alike in the other columns.
func (e *engine) unrivalled(candidate row, r *relation, column int, beats func(s state, own, rival period) []state) ([]state, error) {
	s, columns := e.restore(candidate)
	if isVariable(columns[column]) { // a branch that says nothing about the period
		return []state{s}, nil
	}
	own, err := e.readPeriod(s, columns[column], setting{})
	if err != nil {
		return nil, err
	}
	generic, other := s.unknown(columns...), e.fresh()
	columns[column] = other
	beaten, err := each(forAny(generic, e.match(s, r, columns)), func(s state) ([]state, error) {
		if isVariable(s.walk(other)) {
			return nil, nil
		}
		rival, err := e.readPeriod(s, other, setting{})
		return beats(s, own, rival), err
	})
	if err != nil {
		return nil, err
	}
	return without(s, beaten), e.done()
}

// matchPeriod makes the period that was found the one that is written. An end
// that is written with a variable gets the found end, "open or closed".
func (e *engine) matchPeriod(s state, found, written term) ([]state, error) {
	if len(s.unknown(written)) == 1 && isVariable(s.walk(written)) {
		return live(s.unify(written, found)), nil
	}
	want, ok := brackets(s.expand(written))
	if !ok {
		return nil, mistake("%s is not a period", e.plain(s.resolve(written)))
	}
	have, _ := brackets(s.expand(found))
	text, literal := brackets(written)
	var equations []*goal
	equate := func(have, want, text term, haveOpen, wantOpen bool, lean integer) {
		if known := s.resolve(want); infiniteSign(known) != 0 {
			end := e.finite(single(moment{offset: infiniteTicks(known)})).lo
			want, wantOpen = e.time(end.offset), end.lean != 0
		}
		switch {
		case !e.scale.IsDense() && wantOpen:
			want = build("+", want, lean)
		case !literal || len(leaves[*variable](text)) == 0:
			s = s.onlyIf(haveOpen == wantOpen)
		}
		equations = append(equations, equation(want, have))
	}
	equate(have.lo, want.lo, text.lo, have.openLo, want.openLo, 1)
	equate(have.hi, want.hi, text.hi, have.openHi, want.openHi, -1)
	if s.failed() {
		return nil, nil
	}
	return e.all(equations, s, setting{liberty: mayNothing})
}

// equation returns the goal a =:= b, ready to be solved.
func equation(a, b term) *goal {
	return &goal{kind: comparison, name: "=:=", args: []term{a, b}}
}
