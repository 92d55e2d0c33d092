package ir

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// A Set is a set of variables.
type Set map[*annot.Term]bool

func SetOf(terms ...*annot.Term) Set {
	s := Set{}
	s.Add(terms...)
	return s
}

// Add adds the variables of terms, and reports whether any was new.
func (s Set) Add(terms ...*annot.Term) bool {
	size := len(s)
	for _, t := range terms {
		t.Vars(func(v *annot.Term) { s[v] = true })
	}
	return len(s) > size
}

// All reports whether s has each variable of terms.
func (s Set) All(terms ...*annot.Term) bool {
	found := true
	for _, t := range terms {
		t.Vars(func(v *annot.Term) { found = found && s[v] })
	}
	return found
}

// Covers is All for one term.
func (s Set) Covers(t *annot.Term) bool { return s.All(t) }

// Some reports whether s has a variable of terms.
func (s Set) Some(terms ...*annot.Term) bool {
	found := false
	for _, t := range terms {
		t.Vars(func(v *annot.Term) { found = found || s[v] })
	}
	return found
}

// Missing returns the variables of terms that s lacks.
func (s Set) Missing(terms ...*annot.Term) (missing []*annot.Term) {
	for _, t := range terms {
		t.Vars(func(v *annot.Term) {
			if !s[v] && !slices.Contains(missing, v) {
				missing = append(missing, v)
			}
		})
	}
	return missing
}

func Substitution(v, t *annot.Term) func(*annot.Term) *annot.Term {
	return func(w *annot.Term) *annot.Term {
		if w == v {
			return t
		}
		return w
	}
}

func NewVars(n int) []*annot.Term {
	variables := make([]*annot.Term, n)
	for i := range variables {
		variables[i] = annot.NewVar(string(rune('A' + i%26)))
	}
	return variables
}

func NamesOf(variables []*annot.Term) []string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Said()
	}
	return names
}

// Tuple returns terms as one.
func Tuple(terms ...*annot.Term) *annot.Term {
	if len(terms) == 0 {
		return annot.NewAtom(frontend.Nil)
	}
	return &annot.Term{Kind: annot.Tuple, Args: terms}
}

func Pick(terms []*annot.Term, places []int) []*annot.Term {
	picked := make([]*annot.Term, len(places))
	for i, place := range places {
		picked[i] = terms[place]
	}
	return picked
}

// ColumnsOf returns the values of a row of q with the given arguments.
func ColumnsOf(q *annot.Predicate, args []*annot.Term) []*annot.Term {
	if len(args) == 0 && !q.Timed() {
		return []*annot.Term{Tuple()}
	}
	return args
}

// An Addend is a term of a sum.
type Addend struct {
	Term     *annot.Term
	Negative bool
}

func AddendsOf(t *annot.Term) (addends []Addend) {
	var visit func(t *annot.Term, negative bool)
	visit = func(t *annot.Term, negative bool) {
		switch {
		case t.Is("+", 2), t.Is("-", 2):
			visit(t.Args[0], negative)
			visit(t.Args[1], negative != (t.Name == "-"))
		case t.Is("-", 1):
			visit(t.Args[0], !negative)
		default:
			addends = append(addends, Addend{t, negative})
		}
	}
	visit(t, false)
	return addends
}

func Choose[T any](condition bool, a, b T) T {
	if condition {
		return a
	}
	return b
}
