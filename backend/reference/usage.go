package reference

import (
	"maps"
	"slices"
)

// A usage counts the ways in which some goals use a period: a variable, or two
// end variables. The alibi rule and the printing of answers both turn on it.
type usage struct {
	th, in, other int     // by positive goals
	notTh, notIn  int     // under not: as a positive th would, and as a positive in would
	notOther      int     // under not, in any other way
	goals         []*goal // those that have it as their annotation
}

func (u usage) positive() bool { return u.th+u.in+u.other > 0 }
func (u usage) negative() bool { return u.notTh+u.notIn+u.notOther > 0 }

// literals visits the goals that g is made of by connectives alone, each with the number of nots round it.
func (g *goal) literals(nots int, visit func(g *goal, nots int)) {
	if g.kind != conjunction && g.kind != disjunction && g.kind != negation && g.kind != inHistory {
		visit(g, nots)
		return
	}
	if g.kind == negation {
		nots++
	}
	for _, sub := range g.subs {
		sub.literals(nots, visit)
	}
}

func (g *goal) hasOnePeriod() bool {
	return (g.kind == throughout || g.kind == somewhere) && len(g.args) == 1
}

// periodsIn returns the annotations in g that are a variable or two end variables.
func periodsIn(g *goal) []term {
	var periods []term
	g.literals(0, func(g *goal, _ int) {
		if !g.hasOnePeriod() || slices.ContainsFunc(periods, func(p term) bool { return keyOf(p) == keyOf(g.args[0]) }) {
			return
		}
		if b, ok := brackets(g.args[0]); isVariable(g.args[0]) || ok && isVariable(b.lo) && isVariable(b.hi) && b.lo != b.hi {
			periods = append(periods, g.args[0])
		}
	})
	return periods
}

func isVariable(t term) bool {
	_, ok := t.(*variable)
	return ok
}

func usageOf(g *goal, p term) usage {
	var u usage
	variables := leaves[*variable](p)
	g.literals(0, func(g *goal, nots int) {
		count, counts := 0, g.occurrences()
		for _, v := range variables {
			count += counts[v]
		}
		annotates := g.hasOnePeriod() && count == len(variables) && keyOf(g.args[0]) == keyOf(p)
		if annotates {
			u.goals = append(u.goals, g)
		}
		switch {
		case count == 0:
		case !annotates && nots == 0:
			u.other++
		case !annotates:
			u.notOther++
		case nots == 0 && g.kind == throughout:
			u.th++
		case nots == 0:
			u.in++
		case (g.kind == throughout) == (nots%2 == 0):
			u.notTh++
		default:
			u.notIn++
		}
	})
	return u
}

// asVariable returns p as one variable. In place of two ends it puts a new one
// into their goals, since a longest period may be open where the text is closed.
func (e *engine) asVariable(p term, u usage, longest bool) *variable {
	if v, ok := p.(*variable); ok {
		return v
	}
	v := e.fresh()
	v.role = periodRole
	if b, _ := brackets(p); !longest {
		v.opens = &[2]bool{b.openLo, b.openHi}
	}
	for _, g := range u.goals {
		g.args[0] = v
	}
	return v
}

// applyAlibiRule wraps the goals that the rule of section 5 speaks of. The
// variables in outside occur in the head, or in goals that hold along with g.
func (e *engine) applyAlibiRule(g *goal, outside map[*variable]int) error {
	if g.kind == conjunction && len(g.subs) > 1 {
		for _, p := range periodsIn(g) {
			u := usageOf(g, p)
			if u.in > 0 && u.th+u.other == 0 && u.negative() && (isVariable(p) || u.notOther == 0) &&
				!slices.ContainsFunc(leaves[*variable](p), func(v *variable) bool { return outside[v] > 0 }) {
				if err := e.narrow(g, p, u); err != nil {
					return err
				}
			}
		}
	}
	for _, sub := range g.subs {
		around := outside
		if g.kind != disjunction {
			around = g.occurrences()
			for v, count := range sub.occurrences() {
				around[v] -= count
			}
			maps.DeleteFunc(around, func(_ *variable, count int) bool { return count == 0 })
			maps.Copy(around, outside)
		}
		if err := e.applyAlibiRule(sub, around); err != nil {
			return err
		}
	}
	return nil
}

// narrow gathers into one goal those of the conjunction g that use p after "in".
func (e *engine) narrow(g *goal, p term, u usage) error {
	var positive, rest []*goal
	users, mixed := 0, false
	for _, sub := range g.subs {
		own := usageOf(sub, p)
		if own.positive() || own.negative() {
			users++
		}
		mixed = mixed || own.positive() && own.negative()
		if own.positive() {
			positive = append(positive, sub)
		} else {
			rest = append(rest, sub)
		}
	}
	switch {
	case users == 1: // the rule is for a conjunction further in
		return nil
	case mixed:
		return locate(unsupported("the alibi rule where a branch uses the period both with and without not"), g.pos)
	}
	v := e.asVariable(p, u, false)
	v.role = noRole // so that the nots wait for it
	allowed := &goal{kind: conjunction, pos: g.pos, subs: positive}
	first := slices.Index(g.subs, positive[0])
	g.subs = slices.Insert(rest, first, &goal{kind: narrowest, pos: g.pos, args: []term{v}, subs: []*goal{allowed}})
	return nil
}
