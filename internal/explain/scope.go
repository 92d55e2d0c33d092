package explain

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// This file says what a body's variables are: where each is chosen, and which stand for periods.

type indicator struct {
	name  string
	arity int
}

// predicate returns the user's predicate that t is a goal on, or nil.
func (x *explainer) predicate(t *term) *annot.Predicate {
	if t.Kind != frontend.Atom && t.Kind != frontend.Compound {
		return nil
	}
	return x.predicates[indicator{t.Name, len(t.Args)}]
}

// is reports whether t is the built-in name/arity, and not the program's own predicate.
func (x *explainer) is(t *term, name string, arity int) bool {
	return t.Is(name, arity) && x.predicate(t) == nil
}

// walkGoals is walk, but stays out of the arguments of the program's atoms.
func (x *explainer) walkGoals(t *term, visit func(*term) bool) {
	walk(t, func(t *term) bool { return x.predicate(t) == nil && visit(t) })
}

// prepare makes a clause safe to take apart: each variable gets a name of its
// own, and the goals that values would change the meaning of are marked.
func (x *explainer) prepare(head, body *term) (*term, *term) {
	both := rewrite(compound("", head, body), func(t *term) *term {
		if t.Kind == frontend.Var && t.Name == "_" {
			return x.fresh("_")
		}
		return nil
	})
	times := map[string]bool{}
	x.walkGoals(both, func(t *term) bool {
		if (t.Name == "at" || t.Name == "th" || t.Name == "in") && len(t.Args) > 0 {
			names, _ := variables(t.Args[len(t.Args)-1])
			for _, name := range names {
				times[name] = true
			}
		}
		return true
	})
	return both.Args[0], x.marked(both.Args[1], times)
}

func (x *explainer) marked(body *term, times map[string]bool) *term {
	isSum := func(t *term) bool {
		start, _, _ := ends(t)
		return (start != nil || t.Is("+", 2) || t.Is("-", 2) || t.Is("*", 2) || t.Is("-", 1)) && contains(t, func(t *term) bool {
			return t.Kind == frontend.Var && times[t.Name] || t.Kind > frontend.Atom && t.Kind < frontend.Compound
		})
	}
	return rewrite(body, func(t *term) *term {
		switch {
		case x.predicate(t) != nil, x.is(t, "is", 2):
			return t
		case t.Is("^", 2):
			t = x.freshFor(t.Args[0]).apply(t)
			return withArgs(t, t.Args[0], x.marked(t.Args[1], times))
		case (t.Is("=", 2) || t.Is(`\=`, 2)) && !slices.ContainsFunc(t.Args, isSum):
			return compound(t.Name+mark, t.Args...)
		case t.Is("maximal", 1) && isAnnotated(t.Args[0]) && x.line.Scale.IsDense():
			if start, _, _ := ends(t.Args[0].Args[1]); start != nil && !isGround(t.Args[0].Args[1]) {
				return compound(endsOfMax, x.marked(t.Args[0], times))
			}
		}
		return nil
	})
}

func (x *explainer) isMaximal(t *term) bool { return x.is(t, "maximal", 1) || t.Is(endsOfMax, 1) }

// scopes returns the parts of t that choose the variables which occur nowhere else.
func (x *explainer) scopes(t *term) []*term {
	switch {
	case isNegation(t), t.Is("->", 2):
		return []*term{t}
	case t.Is(";", 2):
		return t.Args
	case t.Is(`\=`, 2), t.Is(differs, 2):
		return []*term{t}
	case x.is(t, "aggregate_all", 3):
		return []*term{compound("", t.Args[:2]...)}
	case x.is(t, "from_to", 2), x.is(t, "episode", 4), x.is(t, "episode_back", 4):
		return t.Args[1:2]
	case x.isOpaque(t):
		return t.Args
	}
	return nil
}

// rigid returns the variables that have one value in all of a body and the terms beside it.
func (x *explainer) rigid(body *term, beside ...*term) []string {
	names, total := variables(append([]*term{body}, beside...)...)
	local, enclosed := map[string]bool{}, map[string]int{}
	x.walkGoals(body, func(t *term) bool {
		for _, scope := range x.scopes(t) {
			_, inside := variables(scope)
			for name, n := range inside {
				local[name] = local[name] || n == total[name]
			}
		}
		if t.Is("^", 2) {
			chosen, _ := variables(t.Args[0])
			for _, name := range chosen {
				local[name] = true
			}
		}
		return true
	})
	x.walkGoals(body, func(t *term) bool {
		if !x.is(t, "findall", 3) && !x.is(t, "forall", 2) {
			return true
		}
		_, inside := variables(t.Args[:2]...)
		for name, n := range inside {
			enclosed[name] += n
		}
		return false
	})
	return slices.DeleteFunc(names, func(name string) bool { return local[name] || enclosed[name] == total[name] })
}

// A use is a goal that has a period after th or in.
type use struct {
	goal      *term
	negations int
}

// uses returns the plain uses of periods in a body: those outside annotations, maximal and aggregates.
func (x *explainer) uses(t *term, negations int) (all []use) {
	switch {
	case t.Is("th", 2), t.Is("in", 2):
		return []use{{t, negations}}
	case isNegation(t):
		return x.uses(t.Args[0], negations+1)
	case x.is(t, "forall", 2):
		return append(x.uses(t.Args[0], negations+1), x.uses(t.Args[1], negations+2)...)
	case t.Is(",", 2), t.Is(";", 2), t.Is("^", 2):
		return append(x.uses(t.Args[0], negations), x.uses(t.Args[1], negations)...)
	}
	return nil
}

// periodVariables returns the variables of a period that is a variable, or two different ones.
func periodVariables(p *term) []string {
	start, end, _ := ends(p)
	switch {
	case p.Kind == frontend.Var:
		return []string{p.Name}
	case start != nil && start.Kind == frontend.Var && end.Kind == frontend.Var && start.Name != end.Name:
		return []string{start.Name, end.Name}
	}
	return nil
}

// usesOf returns the plain uses of the period p, and whether its variables stand nowhere else in the body.
func (x *explainer) usesOf(p, body *term) (uses []use, only bool) {
	key := keyOf(p)
	uses = slices.DeleteFunc(x.uses(body, 0), func(u use) bool { return keyOf(u.goal.Args[1]) != key })
	_, counts := variables(body)
	names := periodVariables(p)
	return uses, names != nil && !slices.ContainsFunc(names, func(name string) bool { return counts[name] != len(uses) })
}

func (x *explainer) withoutNegations(body *term) *term {
	return rewrite(body, func(t *term) *term {
		if x.predicate(t) != nil || isAnnotated(t) {
			return t
		} else if isNegation(t) || x.is(t, "forall", 2) {
			return compound("true")
		}
		return nil
	})
}

// loosePeriods returns the periods of a body that only its annotations give values.
// To list one in a question would lift the alibi rule from it.
func (x *explainer) loosePeriods(body *term, rigid []string, beside *term) (loose []*term) {
	positive := x.withoutNegations(body)
	for _, u := range x.uses(positive, 0) {
		p, where := u.goal.Args[1], body
		if p.Kind == frontend.Var {
			where = positive
		}
		_, only := x.usesOf(p, where)
		if only && !slices.ContainsFunc(loose, func(q *term) bool { return keyOf(q) == keyOf(p) }) &&
			!slices.ContainsFunc(periodVariables(p), func(name string) bool { return mentions(beside, name) || !slices.Contains(rigid, name) }) {
			loose = append(loose, p)
		}
	}
	return loose
}

// canSweep reports whether a goal can be explained for many values of a time at once.
func (x *explainer) canSweep(t *term, name string) bool {
	switch {
	case !mentions(t, name):
		return true
	case t.Is(",", 2), t.Is(";", 2), t.Is("->", 2), t.Is("^", 2):
		return x.canSweep(t.Args[0], name) && x.canSweep(t.Args[1], name)
	case isAnnotated(t):
		return !mentions(t.Args[0], name) && !slices.ContainsFunc(periodsOf(t), func(p *term) bool {
			start, end, _ := ends(p)
			if start == nil {
				return true
			}
			lo, hi := slope(start, name), slope(end, name)
			return max(lo, hi) > 1 || t.Name == "in" && lo != hi && !isInfinite(start) && !isInfinite(end)
		})
	}
	return x.predicate(t) == nil && !t.Is(":", 2) && !x.isMaximal(t) && t.Name != "call" && t.Kind != frontend.Var &&
		t.Name != "episode" && t.Name != "episode_back"
}
