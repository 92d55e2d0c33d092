package lint

import (
	"fmt"
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taclp/taclpc/frontend"
)

type term = frontend.Term

// An indicator is name/arity.
type indicator struct {
	name  string
	arity int
}

func indicatorOf(t *term) indicator { return indicator{t.Name, len(t.Args)} }

func (k indicator) String() string { return fmt.Sprintf("%s/%d", atomText(k.name), k.arity) }

func isCallable(t *term) bool { return t.Kind == frontend.Atom || t.Kind == frontend.Compound }
func isVariable(t *term) bool { return t.Kind == frontend.Var }
func isNegation(t *term) bool { return t.Is("not", 1) || t.Is(`\+`, 1) }
func isTimed(t *term) bool    { return t.Is("at", 2) || t.Is("th", 2) || t.Is("in", 2) }

// subterms yields each of the terms that is not nil, and all inside it, from left to right.
func subterms(terms ...*term) iter.Seq[*term] {
	return func(yield func(*term) bool) {
		for _, t := range terms {
			if t != nil && !walk(t, yield) {
				return
			}
		}
	}
}

// walk loops along last arguments, since lists and conjunctions may have any length.
func walk(t *term, yield func(*term) bool) bool {
	for ; yield(t); t = t.Args[len(t.Args)-1] {
		if len(t.Args) == 0 {
			return true
		}
		for _, arg := range t.Args[:len(t.Args)-1] {
			if !walk(arg, yield) {
				return false
			}
		}
	}
	return false
}

// variables yields each use of a variable in the terms.
func variables(terms ...*term) iter.Seq[*term] {
	return func(yield func(*term) bool) {
		subterms(terms...)(func(t *term) bool { return !isVariable(t) || yield(t) })
	}
}

// contains reports whether name/arity occurs in t.
func contains(t *term, name string, arity int) bool {
	return !walk(t, func(u *term) bool { return !u.Is(name, arity) })
}

// A variable is named by its text, or if it is anonymous by its node.
type variable struct {
	name string
	node *term
}

func variableOf(t *term) variable {
	if t.Name == "_" {
		return variable{node: t}
	}
	return variable{name: t.Name}
}

// operands returns the terms that a chain of one binary operator joins.
func operands(t *term, operator string) (all []*term) {
	for ; t.Is(operator, 2); t = t.Args[1] {
		all = append(all, operands(t.Args[0], operator)...)
	}
	return append(all, t)
}

// A period is one that is written out. A point is both of its ends.
type period struct {
	start, end         *term
	openStart, openEnd bool
}

// periodOf returns the period of an annotated formula, if that is written out.
func periodOf(annotated *term) (period, bool) {
	if t := annotated.Args[1]; annotated.Name == "at" {
		return period{start: t, end: t}, true
	}
	return writtenPeriod(annotated.Args[1])
}

func writtenPeriod(t *term) (period, bool) {
	switch {
	case t.Is(frontend.Cons, 2) && t.Args[1].Is(frontend.Cons, 2) && t.Args[1].Args[1].Is(frontend.Nil, 0):
		return period{start: t.Args[0], end: t.Args[1].Args[0]}, true
	case t.Is(frontend.OpenEnd, 2), t.Is(frontend.OpenStart, 2), t.Is(",", 2):
		return period{t.Args[0], t.Args[1], t.Name != frontend.OpenEnd, t.Name != frontend.OpenStart}, true
	}
	return period{}, false
}

// fingerprint returns a text that is the same for two terms just if they are.
func fingerprint(t *term) string {
	var text []byte
	for u := range subterms(t) {
		text = fmt.Appendf(text, "%d%q%d/%d;", u.Kind, u.Name, u.Int, len(u.Args))
	}
	return string(text)
}

// maxQuoted is the length, in bytes, past which a message cuts the program's text.
const maxQuoted = 120

// printable makes a piece of a program fit for one line of a message.
func printable(text string) string {
	if len(text) > maxQuoted {
		text = strings.ToValidUTF8(text[:maxQuoted], "") + "..."
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return utf8.RuneError
		}
		return r
	}, strings.Join(strings.Fields(text), " "))
}

// source returns t as it was written.
func source(t *term) string { return printable(t.Pos.Text()) }

// operandSource returns t as it was written, with its brackets.
func operandSource(t *term) string {
	if t.Bracketed {
		return "(" + source(t) + ")"
	}
	return source(t)
}

var plainAtom = regexp.MustCompile(`^[\p{Ll}\p{Lo}][\pL\pN_]*$`)

func atomText(name string) string {
	if plainAtom.MatchString(name) {
		return printable(name)
	}
	return "'" + printable(strings.ReplaceAll(name, "'", `\'`)) + "'"
}
