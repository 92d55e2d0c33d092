package lint

import (
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// subperiods warns where a clause takes every part of a period, and surely means the whole.
func (c *checker) subperiods(cl *clause) {
	uses := occurrences(cl.head, cl.body)
	results := c.resultsOf(cl, uses)
	goals := cl.body.Operands(",")
	s := c.newConjunction(uses, results, goals)
	for _, st := range s.stretches {
		if !s.isFree(st) || s.misplacedNot(cl, st) || s.lengthOfParts(st) {
			continue
		}
		// `q th [S,inf] :- p th [S,_]` is right as it is.
		if !cl.isQuery() && !contains(cl.head, "inf", 0) {
			s.endOfParts(st, uses)
		}
	}
	c.aggregates(goals, uses)
}

// resultsOf returns the parts of a head that no caller gives a value. For a
// query it returns the variables listed, and counts them among the uses.
func (c *checker) resultsOf(cl *clause, uses map[variable]int) (results []*term) {
	if cl.isQuery() {
		listed := map[string]bool{}
		for v := range frontend.Variables(cl.body) {
			if v.Name[0] != '_' && v.Int == 0 && !listed[v.Name] {
				listed[v.Name], results = true, append(results, v)
				uses[annot.VariableOf(v)]++
			}
		}
		return results
	}
	for i, arg := range cl.atom.Args {
		if !cl.predicate.columns[i].given {
			results = append(results, arg)
		}
	}
	for t := cl.head; t != cl.atom; t = t.Args[0] {
		results = append(results, t.Args[1:]...)
	}
	return results
}

// misplacedNot warns of `not (p th I)` where I is the period of the head, or of the answers.
func (s *conjunction) misplacedNot(cl *clause, st *stretch) bool {
	isResult := s.results[st.start] && s.results[st.end]
	if !cl.isQuery() {
		isResult = cl.head.Is("th", 2) && st.is(cl.head.Args[1])
	}
	if !isResult || st.atMost != nil || len(st.negated) == 0 {
		return false
	}
	for _, negation := range st.negated {
		formula, when := operandSource(negation.Args[0].Args[0]), operandSource(negation.Args[0].Args[1])
		s.warnings.Add(negation.Pos, "`not (%s th %s)` is true of any period in which %[1]s fails at just one point; "+
			"for the periods in which it never holds, write `(not %[1]s) th %[2]s`", formula, when)
	}
	return true
}

func (st *stretch) is(period *term) bool {
	e, ok := endsOf(period)
	return ok && e == st.ends
}

// lengthOfParts warns if the length of a free stretch is a result, or only has to be short.
func (s *conjunction) lengthOfParts(st *stretch) bool {
	switch {
	case st.measured != nil:
		return s.suggestMaximal(st, "so "+source(st.measured)+" takes the length of each part")
	case st.atMost != nil && !st.compared && len(st.negated) == 0:
		return s.suggestMaximal(st, "so some part is short enough for `"+source(st.atMost)+"`")
	}
	return false
}

// endOfParts warns of `p th [_,E]`, which says no more than `p at E`.
func (s *conjunction) endOfParts(st *stretch, uses map[variable]int) {
	if len(st.goals) != 1 || st.start == st.end {
		return
	}
	if p, _ := periodOf(st.goals[0]); p.openStart || p.openEnd {
		return
	}
	if uses[st.start] == 1 && s.results[st.end] {
		s.suggestMaximal(st, "so "+printable(st.end.Name)+" is any point of it, not only its end")
	} else if uses[st.end] == 1 && s.results[st.start] {
		s.suggestMaximal(st, "so "+printable(st.start.Name)+" is any point of it, not only its start")
	}
}

// aggregates checks the aggregates among goals, and those inside them. Under an annotation, periods are offsets.
func (c *checker) aggregates(goals []*term, uses map[variable]int) {
	for _, goal := range goals {
		switch {
		case goal.Is(";", 2):
			c.aggregates(goal.Operands(";"), uses)
		case goal.Is(",", 2):
			c.aggregates(goal.Operands(","), uses)
		case goal.Is("->", 2), goal.IsNegation():
			c.aggregates(goal.Args, uses)
		case c.IsBuiltin(goal, "aggregate_all", 3), c.IsBuiltin(goal, "findall", 3):
			inner := goal.Args[1].Operands(",")
			c.newConjunction(uses, goal.Args[:1], inner).aggregate(goal)
			c.aggregates(inner, uses)
		}
	}
}

func (s *conjunction) aggregate(goal *term) {
	spec := goal.Args[0]
	for _, st := range s.stretches {
		switch {
		case !s.isFree(st), s.lengthOfParts(st):
		case goal.Name == "findall":
			if s.results[st.start] || s.results[st.end] {
				s.suggestMaximal(st, "so findall lists each part")
			}
		case spec.Name != "min" && spec.Name != "max": // the earliest and the latest end are right as they are
			s.suggestMaximal(st, "so `"+source(spec)+"` takes in each part")
		}
	}
}

// suggestMaximal warns at the first goal on st, if it has one.
func (s *conjunction) suggestMaximal(st *stretch, consequence string) bool {
	if len(st.goals) == 0 {
		return false
	}
	first := st.goals[0]
	var formulas []string
	for _, goal := range st.goals {
		formulas = append(formulas, operandSource(goal.Args[0]))
	}
	formula := strings.Join(formulas, ", ")
	if len(formulas) > 1 {
		formula = "(" + formula + ")"
	}
	s.warnings.Add(first.Pos, "`%s` is true of every part of a period, %s; for the whole periods, write `maximal(%s th %s)`",
		source(first), consequence, formula, operandSource(first.Args[1]))
	return true
}
