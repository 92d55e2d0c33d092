package annot

import (
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// checkScheduling reports what is wrong with a goal that posts a disjunction or fixes times (section 9), as far as it is written out.
func (s *scope) checkScheduling(t *Term) {
	switch t.Name {
	case "either":
		s.eachItem(t.Args[0], s.checkConstraint)
	case "disjoint":
		s.eachItem(t.Args[0], func(p *Term) { s.period(p, false) })
	case "allen":
		s.period(t.Args[0], false)
		s.eachItem(t.Args[1], s.checkRelation)
		s.period(t.Args[2], false)
	case "schedule":
		s.eachItem(t.Args[0], func(*Term) {})
	}
}

func (s *scope) eachItem(list *Term, check func(*Term)) {
	rest := list
	for ; rest.Is(frontend.Cons, 2); rest = rest.Args[1] {
		check(rest.Args[0])
	}
	if rest.Kind != Var && !rest.Is(frontend.Nil, 0) {
		s.errorf(list.Pos, "%s is not a list", list.Pos.Text())
	}
}

func (s *scope) checkConstraint(t *Term) {
	switch {
	case t.Is(",", 2), t.Is(";", 2):
		s.checkConstraint(t.Args[0])
		s.checkConstraint(t.Args[1])
	case t.Is("either", 1):
		s.checkScheduling(t)
	case t.Kind == Var, t.Is("true", 0), t.Is("false", 0), t.Is("fail", 0), t.Is("=", 2), t.Is(`\=`, 2):
	case len(t.Args) != 2 || numberTests[t.Name] == 0:
		s.errorf(t.Pos, "%s is not a constraint: either takes comparisons, and conjunctions of them. For other goals, use ;", t.Pos.Text())
	}
}

func (s *scope) checkRelation(t *Term) {
	if _, isRelation := lattice.Allen(t.Name); t.Kind == Var || t.Kind == Atom && isRelation {
		return
	}
	if nearest, ok := frontend.Nearest(t.Name, strings.Fields(lattice.AllenNames)); ok {
		s.errorf(t.Pos, "%s is not one of Allen's relations; did you mean %s?", t.Pos.Text(), nearest)
	} else {
		s.errorf(t.Pos, "%s is not one of Allen's relations: %s", t.Pos.Text(), lattice.AllenNames)
	}
}
