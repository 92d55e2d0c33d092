package annot

import (
	"slices"
	"strconv"
)

// This file keeps nested operators from costing by their product. Most read an operand at several points,
// and so rewrite it several times. One that is deep becomes a predicate of its own, and only that atom is repeated.

// maxNesting is the greatest depth of operators in an operand that is written out.
const maxNesting = 2

// nesting returns the depth of the operators in a formula, up to one more than maxNesting.
func (s *scope) nesting(f *Term) (depth int) {
	for _, i := range s.signature(f).Places(FormulaArg) {
		if depth = max(depth, s.nesting(f.Args[i])); depth > maxNesting {
			return depth
		}
	}
	var signals func(t *Term)
	signals = func(t *Term) {
		if s.builtin(t, "ago", 2) {
			depth = max(depth, s.nesting(t.Args[1])+1)
			return
		}
		for _, arg := range t.Args {
			signals(arg)
		}
	}
	if f.Is("at", 2) || f.Is("th", 2) || f.Is("in", 2) {
		signals(f.Args[1])
	} else if s.repeats(f) {
		depth++
	}
	return min(depth, maxNesting+1)
}

// repeats reports whether f is an operator that reads an operand at several points.
func (s *scope) repeats(f *Term) bool {
	return s.signature(f).Has(Operator) && slices.Contains([]string{"rises", "falls", "since", "until", "from_to"}, f.Name)
}

// withShallowOperands returns an operator with an atom for each of its operands that is deep.
func (s *scope) withShallowOperands(t *Term) *Term {
	if !s.repeats(t) {
		return t
	}
	t = t.withArgs(slices.Clone(t.Args)...)
	for _, i := range s.signature(t).Places(FormulaArg) {
		t.Args[i] = s.shallow(t.Args[i], t.Name == "from_to" && i == 1, t.Name != "since" && t.Name != "until")
	}
	return t
}

// shallow returns the operand f, or an atom that holds where it does. It may choose the variables that occur nowhere else.
func (s *scope) shallow(f *Term, chooses, isNegated bool) *Term {
	if s.nesting(f) <= maxNesting || s.mentionsIndefinite(f) {
		return f
	}
	return s.asAtom(f, chooses, isNegated)
}

// maxUnrolled is the greatest N for which F at ago(N, S) is written out step by step.
const maxUnrolled = 16

// tickByTick returns F at ago(N, S), if N is large, as (F at ago(N-1, S)) at ago(1, S) with an atom for the inner formula.
func (s *scope) tickByTick(t *Term) *Term {
	f, when := t.Args[0], t.Args[1]
	if t.Name != "at" || !s.builtin(when, "ago", 2) || when.Args[0].Kind != Int || when.Args[0].Int <= maxUnrolled || when.Args[0].Int > maxTicks ||
		s.mentionsIndefinite(f) || s.mentionsIndefinite(when.Args[1]) {
		return t
	}
	last := when.withArgs(NewInt(1), s.shallow(when.Args[1], false, true))
	for range when.Args[0].Int - 1 {
		f = s.asAtom(t.withArgs(f, last), false, false)
	}
	return t.withArgs(f, last)
}

func (s *scope) asAtom(f *Term, chooses, isNegated bool) *Term {
	negated := s.negated
	s.negated = negated || isNegated
	g := s.joinedBy(f.Pos, "operand", true, func(now *Term) []*Goal {
		if chooses {
			return s.formula(s.localize(f, true), now)
		}
		return s.formula(f, now)
	})
	s.negated = negated
	atom := NewCompound("\xffoperand"+strconv.Itoa(len(s.named)), g.Args...).at(f.Pos)
	if s.named == nil {
		s.named = map[string]*Predicate{}
	}
	s.named[atom.Name] = g.Pred
	return atom
}
