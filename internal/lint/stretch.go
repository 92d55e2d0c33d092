package lint

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// This file finds the periods that nothing pins down. `p th I` is true of every
// part of a period of p, so such an I takes them all.

// ends are the variables of a period: one for each end, or the same one twice for the whole.
type ends struct{ start, end variable }

func endsOf(t *term) (ends, bool) {
	if isVariable(t) {
		return ends{annot.VariableOf(t), annot.VariableOf(t)}, true
	}
	p, ok := writtenPeriod(t)
	if !ok || !isVariable(p.start) || !isVariable(p.end) {
		return ends{}, false
	}
	e := ends{annot.VariableOf(p.start), annot.VariableOf(p.end)}
	return e, e.start != e.end
}

// A stretch is a period of variables, with what a conjunction does with it.
type stretch struct {
	ends
	goals    []*term // F th P
	negated  []*term // not (F th P)
	lengths  []variable
	measured *term // the length, where it is a result or leads to one
	atMost   *term // an inequality that limits the length from above
	compared bool  // some other inequality has an end, or the length
}

// A conjunction is a conjunction, and the terms that take its results: a head, or an aggregate's expression.
type conjunction struct {
	*checker
	// loose counts, for each variable, the uses in the whole clause that may fix its value.
	loose     map[variable]int
	results   map[variable]bool
	stretches []*stretch
	byEnd     map[variable]*stretch
	byLength  map[variable]*stretch
}

// newConjunction reads goals. uses counts the uses of each variable in their clause.
func (c *checker) newConjunction(uses map[variable]int, results, goals []*term) *conjunction {
	s := &conjunction{checker: c, loose: map[variable]int{}, results: map[variable]bool{}, byEnd: map[variable]*stretch{}, byLength: map[variable]*stretch{}}
	for v := range frontend.Variables(slices.Concat(results, goals)...) {
		s.loose[annot.VariableOf(v)] = uses[annot.VariableOf(v)]
	}
	for _, goal := range goals {
		s.periodGoal(goal)
	}
	if len(s.stretches) == 0 {
		return s
	}
	for _, goal := range goals {
		s.lengthGoal(goal)
	}
	for _, goal := range goals {
		if isInequality(goal) {
			s.inequality(goal)
		}
	}
	for _, result := range results {
		s.result(result)
	}
	return s
}

// harmless notes that the uses of variables in the terms fix no value.
func (s *conjunction) harmless(terms ...*term) {
	for v := range frontend.Variables(terms...) {
		s.loose[annot.VariableOf(v)]--
	}
}

func (s *conjunction) periodGoal(goal *term) {
	annotated := goal
	if goal.IsNegation() {
		annotated = goal.Args[0]
	}
	if !annotated.Is("th", 2) {
		return
	}
	e, ok := endsOf(annotated.Args[1])
	if !ok {
		return
	}
	st := s.byEnd[e.start]
	if st == nil && s.byEnd[e.end] == nil {
		st = &stretch{ends: e}
		s.stretches, s.byEnd[e.start], s.byEnd[e.end] = append(s.stretches, st), st, st
	}
	if st == nil || st.ends != e {
		return // it shares an end with another period, which pins both
	}
	if s.harmless(annotated.Args[1]); goal.IsNegation() {
		st.negated = append(st.negated, goal)
	} else {
		st.goals = append(st.goals, goal)
	}
}

// lengthIn returns the stretch whose length is in t, as E-S or as a variable, and that part of t.
func (s *conjunction) lengthIn(t *term) (*stretch, *term) {
	for u := range frontend.Subterms(t) {
		if isVariable(u) && s.byLength[annot.VariableOf(u)] != nil {
			return s.byLength[annot.VariableOf(u)], u
		}
		if !u.Is("-", 2) || !isVariable(u.Args[1]) || !isVariable(u.Args[0]) {
			continue
		}
		if st := s.byEnd[annot.VariableOf(u.Args[1])]; st != nil && st.start != st.end && st.ends == (ends{annot.VariableOf(u.Args[1]), annot.VariableOf(u.Args[0])}) {
			return st, u
		}
	}
	return nil, nil
}

// lengthGoal notes a goal that gives a new variable the length of a stretch, or a number made from that.
func (s *conjunction) lengthGoal(goal *term) {
	var st *stretch
	var length *term
	switch {
	case s.IsBuiltin(goal, "duration", 2):
		if e, ok := endsOf(goal.Args[0]); ok && s.byEnd[e.start] != nil && s.byEnd[e.start].ends == e {
			st, length = s.byEnd[e.start], goal.Args[1]
		}
	case isEquation(goal):
		value := goal.Args[1]
		if length = goal.Args[0]; !isVariable(length) {
			length, value = value, length
		}
		st, _ = s.lengthIn(value)
	}
	if st == nil || !isVariable(length) || s.byLength[annot.VariableOf(length)] != nil || s.byEnd[annot.VariableOf(length)] != nil {
		return
	}
	s.byLength[annot.VariableOf(length)], st.lengths = st, append(st.lengths, annot.VariableOf(length))
	s.harmless(goal)
}

func (s *conjunction) inequality(goal *term) {
	s.harmless(goal)
	d, isSum := s.line.difference(sides(goal))
	for v := range frontend.Variables(goal) {
		st := s.byEnd[annot.VariableOf(v)]
		if st == nil {
			st = s.byLength[annot.VariableOf(v)]
		}
		switch {
		case st == nil:
		case isSum && len(d.plus) == 1 && (s.byLength[d.plus[0]] == st || d.plus[0] == st.end && slices.Contains(d.minus, st.start)):
			st.atMost = goal
		default:
			st.compared = true
		}
	}
}

func (s *conjunction) result(t *term) {
	s.harmless(t)
	for v := range frontend.Variables(t) {
		s.results[annot.VariableOf(v)] = true
	}
	if st, length := s.lengthIn(t); st != nil {
		st.measured = length
	}
}

// isFree reports whether nothing fixes an end of st, or its length.
func (s *conjunction) isFree(st *stretch) bool {
	return !slices.ContainsFunc(append([]variable{st.start, st.end}, st.lengths...), func(v variable) bool { return s.loose[v] > 0 })
}
