package lint

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

type (
	term     = frontend.Term
	variable = annot.Variable
)

func isVariable(t *term) bool { return t.Kind == frontend.Var }

// contains reports whether name/arity occurs in t.
func contains(t *term, name string, arity int) bool {
	return slices.ContainsFunc(slices.Collect(frontend.Subterms(t)), func(u *term) bool { return u.Is(name, arity) })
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
	start, end, brackets := t.Ends()
	return period{start, end, strings.HasPrefix(brackets, "("), strings.HasSuffix(brackets, ")")}, start != nil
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
