package frontend

import (
	"iter"
	"strconv"
)

// IsCallable reports whether t is an atom or a compound.
func (t *Term) IsCallable() bool { return t.Kind == Atom || t.Kind == Compound }

// IsNegation reports whether t is not G or \+ G.
func (t *Term) IsNegation() bool { return t.Is("not", 1) || t.Is(`\+`, 1) }

// IsAnnotated reports whether t is F at T, F th P or F in P.
func (t *Term) IsAnnotated() bool { return t.Is("at", 2) || t.Is("th", 2) || t.Is("in", 2) }

// Ends takes a period apart as it is written. start is nil if t is none.
func (t *Term) Ends() (start, end *Term, brackets string) {
	switch {
	case t.Is(OpenEnd, 2), t.Is(OpenStart, 2):
		return t.Args[0], t.Args[1], t.Name
	case t.Is(",", 2):
		return t.Args[0], t.Args[1], "()"
	case t.Is(Cons, 2) && t.Args[1].Is(Cons, 2) && t.Args[1].Args[1].Is(Nil, 0):
		return t.Args[0], t.Args[1].Args[0], "[]"
	}
	return nil, nil, ""
}

// Operands returns the terms that a chain of one binary operator joins.
func (t *Term) Operands(operator string) (all []*Term) {
	for ; t.Is(operator, 2); t = t.Args[1] {
		all = append(all, t.Args[0].Operands(operator)...)
	}
	return append(all, t)
}

// Clone returns a copy of t that shares no node with it.
func (t *Term) Clone() *Term {
	u := *t
	u.Args = nil
	for _, arg := range t.Args {
		u.Args = append(u.Args, arg.Clone())
	}
	return &u
}

// Subterms yields each of the terms that is not nil, and all inside it, from left to right.
func Subterms(terms ...*Term) iter.Seq[*Term] {
	return func(yield func(*Term) bool) {
		for _, t := range terms {
			if t != nil && !t.walk(yield) {
				return
			}
		}
	}
}

// walk loops along last arguments, since lists and conjunctions may have any length.
func (t *Term) walk(yield func(*Term) bool) bool {
	for ; yield(t); t = t.Args[len(t.Args)-1] {
		if len(t.Args) == 0 {
			return true
		}
		for _, arg := range t.Args[:len(t.Args)-1] {
			if !arg.walk(yield) {
				return false
			}
		}
	}
	return false
}

// Has reports whether t, or a term inside it, is of some kind.
func (t *Term) Has(kind Kind) bool { return !t.walk(func(u *Term) bool { return u.Kind != kind }) }

// Key returns a text that only equal terms have.
func (t *Term) Key() string {
	var key []byte
	for u := range Subterms(t) {
		key = strconv.AppendInt(append(key, byte(u.Kind)), u.Int, 36)
		key = strconv.AppendInt(append(append(append(key, ' '), u.Name...), 0xfe), int64(len(u.Args)), 36)
		if key = append(key, 0xfd); u.Bracketed && u.Is(",", 2) { // in a set, it is a period
			key = append(key, 0xfc)
		}
	}
	return string(key)
}

// Variables yields each use of a variable in the terms.
func Variables(terms ...*Term) iter.Seq[*Term] {
	return func(yield func(*Term) bool) {
		Subterms(terms...)(func(t *Term) bool { return t.Kind != Var || yield(t) })
	}
}
