package reference

import "slices"

// A number that is computed from times is no time: it may be a fraction, or lie
// off the line. This file keeps a comparison from guessing that it is one.

func (g *goal) isAssignment() bool { return g.kind == library && g.name == "is" }

func (g *goal) isEquation() bool { return g.kind == comparison && g.name == "=:=" }

// findLengths marks the numbers that goals compute, by is, by an aggregate, or by an equation from two times or from another such.
func findLengths(body *goal) {
	for changed := true; changed; {
		changed = false
		mark := func(t term) {
			if v, ok := t.(*variable); ok && v.role <= comparedRole && !v.length {
				v.length, changed = true, true
			}
		}
		body.walk(func(g *goal) {
			if g.kind == aggregate || g.isAssignment() {
				mark(g.args[0])
			}
			for i := 0; g.isEquation() && i < 2; i++ {
				operands := leaves[*variable](g.args[1-i])
				isLength := slices.ContainsFunc(operands, func(v *variable) bool { return v.length })
				if isLength || len(slices.DeleteFunc(operands, func(v *variable) bool { return v.role <= comparedRole && !v.timed })) > 1 {
					mark(g.args[i])
				}
			}
		})
	}
}

// findComputed marks the numbers that goals compute in any way. "A number that a clause computes is never kept inside a line's bounds."
func findComputed(body *goal) {
	for changed := true; changed; {
		changed = false
		body.walk(func(g *goal) {
			for i := 0; i < 2 && (g.isEquation() || i == 0 && (g.kind == aggregate || g.isAssignment())); i++ {
				v, ok := g.args[i].(*variable)
				if ok && !v.computed && (!g.isEquation() || isKnowable(g.args[1-i], v)) {
					v.computed, changed = true, true
				}
			}
		})
	}
}

// isKnowable reports whether the side of an equation that gives v gets its own value, or its bounds, from other goals.
func isKnowable(t term, v *variable) bool {
	return !slices.ContainsFunc(leaves[*variable](t), func(w *variable) bool {
		return w == v || !w.computed && (t == term(w) || w.role <= comparedRole && !w.supplied)
	})
}

// lacksOnlyOperands reports whether g would compute its result if some open times took their values in turn.
func (s state) lacksOnlyOperands(g *goal) bool {
	if !g.isAssignment() && !g.isEquation() {
		return false
	}
	free, open := s.variables(g.args...)
	if len(free) != 1 || !slices.ContainsFunc(open, s.countable) {
		return false
	}
	if g.isAssignment() {
		return s.walk(g.args[0]) == term(free[0])
	}
	return slices.ContainsFunc(g.args, func(t term) bool {
		v, ok := t.(*variable)
		return ok && v.length && s.walk(v) == term(free[0])
	})
}

func (s state) unknownIn(g *goal) []*variable { return s.unknown(slices.Concat(g.args, g.shared)...) }

// guessesNumber reports whether g would take for a time a variable that stands in no
// annotation. That comes last of all, since another goal may give it any number.
func (s state) guessesNumber(g *goal) bool {
	return (g.kind == negation || g.kind == comparison && !g.isEquation()) &&
		slices.ContainsFunc(s.unknownIn(g), func(v *variable) bool { return v.role == comparedRole && v.supplied })
}

// lastGuess returns the place of such a goal that waits for the result of no is/2 among goals, or -1.
func (s state) lastGuess(goals []*goal) int {
	isResult := func(v *variable) bool {
		return slices.ContainsFunc(goals, func(g *goal) bool { return g.isAssignment() && s.walk(g.args[0]) == term(v) })
	}
	return slices.IndexFunc(goals, func(g *goal) bool { return s.guessesNumber(g) && !slices.ContainsFunc(s.unknownIn(g), isResult) })
}
