package annot

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// A Resolver says what the names in a clause stand for: which goals are the
// program's own and which are built in, and where each variable is chosen. The
// rewriting, the warnings and the explanations all ask it. The zero Resolver
// knows only the built-ins.
type Resolver struct {
	defined map[indicator]*Predicate
}

// Lookup returns the user's predicate name/arity, or nil.
func (r Resolver) Lookup(name string, arity int) *Predicate { return r.defined[indicator{name, arity}] }

// Callee returns the user's predicate that a goal calls, or nil.
func (r Resolver) Callee(goal *frontend.Term) *Predicate {
	if !goal.IsCallable() {
		return nil
	}
	return r.Lookup(goal.Name, len(goal.Args))
}

// Builtin returns the row of the built-in that a goal calls, or nil. The program's own predicate wins.
func (r Resolver) Builtin(goal *frontend.Term) *Signature {
	if !goal.IsCallable() || r.Callee(goal) != nil {
		return nil
	}
	return builtins[indicator{goal.Name, len(goal.Args)}]
}

// IsBuiltin reports whether a goal is the built-in name/arity.
func (r Resolver) IsBuiltin(goal *frontend.Term, name string, arity int) bool {
	return goal.Is(name, arity) && r.Callee(goal) == nil
}

// Args returns those arguments of a built-in goal that have a property.
func (r Resolver) Args(goal *frontend.Term, property Param) (args []*frontend.Term) {
	for _, i := range r.Builtin(goal).Places(property) {
		args = append(args, goal.Args[i])
	}
	return args
}

// Called returns the goal that call/N makes, or nil if t is no such goal.
func (r Resolver) Called(t *frontend.Term) *frontend.Term {
	if len(t.Args) == 0 || !r.IsBuiltin(t, "call", len(t.Args)) {
		return nil
	}
	goal := *t.Args[0]
	if goal.IsCallable() && len(t.Args) > 1 {
		goal.Kind, goal.Args = frontend.Compound, slices.Concat(goal.Args, t.Args[1:])
	}
	return &goal
}

// Walk calls visit for a goal and, while that returns true, for the goals and formulas inside it.
func (r Resolver) Walk(goal *frontend.Term, visit func(*frontend.Term) bool) {
	if !visit(goal) {
		return
	}
	for times := r.Args(goal, TimeArg); len(times) > 0; {
		if t := times[0]; r.IsBuiltin(t, "ago", 2) {
			times = times[1:]
			r.Walk(t.Args[1], visit)
		} else {
			times = slices.Concat(t.Args, times[1:])
		}
	}
	for _, inner := range r.Args(goal, FormulaArg) {
		r.Walk(inner, visit)
	}
}

// A Variable is one of a clause that has been resolved. Number is 0 for one
// that has its name throughout the clause, and tells the others apart.
type Variable struct {
	Name   string
	Number int64
}

// VariableOf returns the variable that stands at v.
func VariableOf(v *frontend.Term) Variable { return Variable{v.Name, v.Int} }

// Resolve returns a copy of a clause, either part of which may be nil, with numbers
// for the variables that only look shared: each _, those that ^ binds, and
// those that occur nowhere but in the goals of findall and forall.
func (r Resolver) Resolve(head, body *frontend.Term) (*frontend.Term, *frontend.Term) {
	clause := &frontend.Term{Args: slices.DeleteFunc([]*frontend.Term{head, body}, func(t *frontend.Term) bool { return t == nil })}
	clause = clause.Clone()
	var last int64
	renumber := func(isChosen func(Variable) bool, terms ...*frontend.Term) {
		numbers := map[Variable]int64{}
		for v := range frontend.Variables(terms...) {
			if old := VariableOf(v); isChosen(old) {
				if numbers[old] == 0 || old == (Variable{Name: "_"}) {
					last++
					numbers[old] = last
				}
				v.Int = numbers[old]
			}
		}
	}
	if renumber(func(v Variable) bool { return v.Name == "_" }, clause.Args...); head != nil {
		head = clause.Args[0]
	}
	if body == nil {
		return head, nil
	}
	body = clause.Args[len(clause.Args)-1]
	r.Walk(body, func(t *frontend.Term) bool {
		if t.Is("^", 2) {
			bound := occurrences(t.Args[0])
			renumber(func(v Variable) bool { return bound[v] > 0 }, t)
		}
		return true
	})
	var separate func(outer map[Variable]int, terms ...*frontend.Term)
	separate = func(outer map[Variable]int, terms ...*frontend.Term) {
		var closed []*frontend.Term
		seen := occurrences(terms...)
		for _, t := range terms {
			r.Walk(t, func(t *frontend.Term) bool {
				if !r.Builtin(t).Has(Closing) {
					return true
				}
				for v := range frontend.Variables(r.Args(t, OwnArg)...) {
					seen[VariableOf(v)]--
				}
				closed = append(closed, t)
				return false
			})
		}
		maps.DeleteFunc(seen, func(_ Variable, n int) bool { return n == 0 })
		maps.Copy(seen, outer)
		for _, t := range closed {
			renumber(func(v Variable) bool { return seen[v] == 0 }, r.Args(t, OwnArg)...)
			separate(seen, r.Args(t, OwnArg)...)
		}
	}
	separate(occurrences(head), body)
	return head, body
}

func occurrences(terms ...*frontend.Term) map[Variable]int {
	counts := map[Variable]int{}
	for v := range frontend.Variables(terms...) {
		counts[VariableOf(v)]++
	}
	return counts
}

// Chosen returns the variables of a resolved body that are not rigid: those that are
// chosen at some place inside it. The terms beside it, such as a head, share its variables.
func (r Resolver) Chosen(body *frontend.Term, beside ...*frontend.Term) map[Variable]bool {
	total, chosen := occurrences(append(slices.Clip(beside), body)...), map[Variable]bool{}
	choose := func(scope ...*frontend.Term) {
		for v, n := range occurrences(scope...) {
			chosen[v] = chosen[v] || n == total[v]
		}
	}
	r.Walk(body, func(t *frontend.Term) bool {
		switch {
		case t.Is("^", 2):
			for v := range occurrences(t.Args[0]) {
				chosen[v] = true
			}
		case t.Is(";", 2):
			choose(t.Args[0])
			choose(t.Args[1])
		default:
			choose(r.Args(t, OwnArg)...)
		}
		return true
	})
	return chosen
}
