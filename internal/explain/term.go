package explain

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// Goals are terms of the syntax tree. A variable is known by its name, and one
// that the user did not name has a mark and a number after the name that is shown.
type term = frontend.Term

// mark cannot occur in a user's name, which is UTF-8.
const mark = "\xff"

// Goals of the explainer's own. The oracle turns them back into the language's.
const (
	given = mark + "given" // a condition on times, which is not shown
	// With values for their variables, these would be read as equations, or as closed periods.
	unifies   = "=" + mark
	differs   = `\=` + mark
	endsOfMax = "maximal" + mark
)

// shown returns a name as the user wrote it.
func shown(name string) string {
	before, _, _ := strings.Cut(name, mark)
	return before
}

func variable(name string) *term { return &term{Kind: frontend.Var, Name: name} }

func (x *explainer) fresh(name string) *term {
	x.serial++
	return variable(shown(name) + mark + strconv.Itoa(x.serial))
}

func compound(name string, args ...*term) *term {
	if len(args) == 0 {
		return &term{Kind: frontend.Atom, Name: name}
	}
	return &term{Kind: frontend.Compound, Name: name, Args: args}
}

func integer(n int64) *term { return &term{Kind: frontend.Int, Int: n} }

// number returns the number with some digits, or an infinity.
func number(digits []byte) *term {
	if n, err := strconv.ParseInt(string(digits), 10, 64); err == nil {
		return integer(n)
	}
	f, _ := strconv.ParseFloat(string(digits), 64)
	switch {
	case math.IsInf(f, 1):
		return compound("inf")
	case math.IsInf(f, -1):
		return compound("-", compound("inf"))
	}
	return &term{Kind: frontend.Float, Name: string(digits), Float: f}
}

func withArgs(t *term, args ...*term) *term {
	u := *t
	u.Args = args
	return &u
}

// chain joins goals with "," or ";".
func chain(operator string, goals ...*term) *term {
	if len(goals) == 0 {
		return compound("true")
	}
	all := goals[len(goals)-1]
	for _, g := range slices.Backward(goals[:len(goals)-1]) {
		all = compound(operator, g, all)
	}
	return all
}

func conjuncts(t *term) []*term { return t.Operands(",") }

func and(goals ...*term) *term { return chain(",", goals...) }

// branches returns those of a disjunction. A conditional has its condition in the first, and the opposite in the others.
func (x *explainer) branches(t *term) []*term {
	switch {
	case t.Is(";", 2) && t.Args[0].Is("->", 2):
		all := x.branches(t.Args[0])
		for _, other := range x.branches(t.Args[1]) {
			all = append(all, and(compound("not", x.renamed(t.Args[0].Args[0])), other))
		}
		return all
	case t.Is(";", 2):
		return append(x.branches(t.Args[0]), x.branches(t.Args[1])...)
	case t.Is("->", 2):
		return []*term{and(t.Args...)}
	}
	return []*term{t}
}

// rewrite replaces the outermost subterms for which f returns one.
func rewrite(t *term, f func(*term) *term) *term {
	if u := f(t); u != nil {
		return u
	}
	u := t
	for i, arg := range t.Args {
		if changed := rewrite(arg, f); changed != arg {
			if u == t {
				u = withArgs(t, slices.Clone(t.Args)...)
			}
			u.Args[i] = changed
		}
	}
	return u
}

// bindings give variables values, which may hold other bound variables.
type bindings map[string]*term

func (b bindings) apply(t *term) *term {
	return rewrite(t, func(v *term) *term {
		if v.Kind == frontend.Var && b[v.Name] != nil {
			return b.apply(b[v.Name])
		}
		return nil
	})
}

// variables returns the names in terms, in order of first appearance, and how often each occurs.
func variables(terms ...*term) (names []string, counts map[string]int) {
	counts = map[string]int{}
	for v := range frontend.Variables(terms...) {
		if counts[v.Name]++; counts[v.Name] == 1 {
			names = append(names, v.Name)
		}
	}
	return names, counts
}

func contains(t *term, match func(*term) bool) bool {
	return match(t) || slices.ContainsFunc(t.Args, func(arg *term) bool { return contains(arg, match) })
}

func isGround(t *term) bool { return !t.Has(frontend.Var) }

func mentions(t *term, name string) bool {
	return contains(t, func(v *term) bool { return v.Kind == frontend.Var && v.Name == name })
}

// renamed returns a copy of t that shares no variable with it.
func (x *explainer) renamed(t *term) *term { return x.freshFor(t).apply(t) }

func (x *explainer) freshFor(t *term) bindings {
	names, _ := variables(t)
	b := bindings{}
	for _, name := range names {
		b[name] = x.fresh(name)
	}
	return b
}

func keyOf(t *term) string { return t.Key() }
