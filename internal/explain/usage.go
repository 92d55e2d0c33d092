package explain

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// This file finds how a body uses its variables: which stand for periods, and which carry it along the line.

// prepare makes a clause safe to take apart: each variable gets a name of its
// own, and the goals that values would change the meaning of are marked.
func (x *explainer) prepare(head, body *term) (*term, *term) {
	head, body = x.Resolve(head, body)
	fresh, times := map[annot.Variable]*term{}, map[string]bool{}
	for v := range frontend.Variables(head, body) {
		if key := annot.VariableOf(v); key.Number != 0 {
			if fresh[key] == nil {
				fresh[key] = x.fresh(v.Name)
			}
			*v = *fresh[key]
		}
	}
	x.Walk(and(head, body), func(t *term) bool {
		for v := range frontend.Variables(x.Args(t, annot.TimeArg)...) {
			times[v.Name] = true
		}
		return true
	})
	return head, x.marked(body, times)
}

func (x *explainer) marked(body *term, times map[string]bool) *term {
	isSum := func(t *term) bool {
		start, _, _ := t.Ends()
		return (start != nil || t.Is("+", 2) || t.Is("-", 2) || t.Is("*", 2) || t.Is("-", 1)) && contains(t, func(t *term) bool {
			return t.Kind == frontend.Var && times[t.Name] || t.Kind > frontend.Atom && t.Kind < frontend.Compound
		})
	}
	return rewrite(body, func(t *term) *term {
		switch {
		case x.Callee(t) != nil, x.IsBuiltin(t, "is", 2):
			return t
		case (t.Is("=", 2) || t.Is(`\=`, 2)) && !slices.ContainsFunc(t.Args, isSum):
			return compound(t.Name+mark, t.Args...)
		case x.IsBuiltin(t, "latest", 2):
			return x.markLatest(t.Args[0], x.marked(t.Args[1], times))
		case t.Is("maximal", 1) && t.Args[0].IsAnnotated() && x.line.Scale.IsDense():
			if start, _, _ := t.Args[0].Args[1].Ends(); start != nil && !isGround(t.Args[0].Args[1]) {
				return compound(endsOfMax, x.marked(t.Args[0], times))
			}
		}
		return nil
	})
}

func (x *explainer) isMaximal(t *term) bool {
	return x.IsBuiltin(t, "maximal", 1) || t.Is(endsOfMax, 1)
}

// rigid returns the variables that have one value in all of a body and the terms beside it.
func (x *explainer) rigid(body *term, beside ...*term) []string {
	names, _ := variables(append([]*term{body}, beside...)...)
	chosen := x.Chosen(unmarked(body), beside...)
	return slices.DeleteFunc(names, func(name string) bool { return chosen[annot.Variable{Name: name}] })
}

// unmarked returns t with the language's goals in the place of the explainer's own.
func unmarked(t *term) *term {
	return rewrite(t, func(t *term) *term {
		if t.Is(differs, 2) || t.Is(endsOfMax, 1) {
			return unmarked(compound(shown(t.Name), t.Args...))
		}
		return nil
	})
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
	case t.IsNegation():
		return x.uses(t.Args[0], negations+1)
	case x.IsBuiltin(t, "forall", 2):
		return append(x.uses(t.Args[0], negations+1), x.uses(t.Args[1], negations+2)...)
	case t.Is(",", 2), t.Is(";", 2), t.Is("^", 2):
		return append(x.uses(t.Args[0], negations), x.uses(t.Args[1], negations)...)
	}
	return nil
}

// periodVariables returns the variables of a period that is a variable, or two different ones.
func periodVariables(p *term) []string {
	start, end, _ := p.Ends()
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
		if x.Callee(t) != nil || t.IsAnnotated() {
			return t
		} else if t.IsNegation() || x.IsBuiltin(t, "forall", 2) {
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
	case t.IsAnnotated():
		return !mentions(t.Args[0], name) && !slices.ContainsFunc(periodsOf(t), func(p *term) bool {
			start, end, _ := p.Ends()
			if start == nil {
				return true
			}
			lo, hi := slope(start, name), slope(end, name)
			return max(lo, hi) > 1 || t.Name == "in" && lo != hi && !isInfinite(start) && !isInfinite(end)
		})
	}
	return x.Callee(t) == nil && !t.Is(":", 2) && !x.isMaximal(t) && t.Name != "call" && t.Kind != frontend.Var &&
		t.Name != "episode" && t.Name != "episode_back" && !x.isMeasure(t)
}
