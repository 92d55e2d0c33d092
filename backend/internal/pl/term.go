// Package pl has what the two targets that write Prolog have in common:
// the text of terms, the facts of inputs, the refusal of what a library lacks,
// and the cutting of a library down to what one program uses.
package pl

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime/term"
)

// Map returns f of each item.
func Map[From, To any](items []From, f func(From) To) []To {
	results := make([]To, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// Call returns a compound term, or the name alone if there are no arguments.
func Call(name string, args ...string) string {
	if len(args) == 0 {
		return name
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

// List returns a list of items.
func List(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

var plainAtom = regexp.MustCompile(`^[a-z][a-zA-Z0-9_]*$`)

// Quote returns the atom with the given name. It is in quotes unless that is a word of ASCII.
func Quote(name string) string {
	if plainAtom.MatchString(name) {
		return name
	}
	return "'" + term.QuoteAtom(" " + name)[2:]
}

// wordOperators matches the words that are operators in ISO Prolog or in SWI-Prolog.
var wordOperators = regexp.MustCompile(`^(as|discontiguous|div|divmod|dynamic|initialization|is|meta_predicate|mod|module_transparent|` +
	`multifile|public|rdiv|rem|table|tdiv|thread_initialization|thread_local|tnot|volatile|xor)$`)

// Operand puts an atom in brackets if it might be read as an operator.
func Operand(atom string) string {
	if wordOperators.MatchString(atom) || atom[0] == '\'' && !strings.Contains(atom, " ") {
		return "(" + atom + ")"
	}
	return atom
}

// Number returns a number that is written with a point or an exponent, as Prolog reads it. A whole one is an integer.
func Number(digits string) string {
	const wholeBelow = 1 << 63
	f, _ := strconv.ParseFloat(digits, 64)
	if -wholeBelow <= f && f < wholeBelow && f == float64(int64(f)) {
		return strconv.FormatInt(int64(f), 10)
	}
	text := strconv.FormatFloat(f, 'g', -1, 64)
	if !strings.Contains(text, ".") {
		text = strings.Replace(text, "e", ".0e", 1)
	}
	return text
}

// Comment returns lines of comment that give a place and the source text there.
func Comment(pos frontend.Pos) string {
	lines := strings.FieldsFunc(pos.String()+"\n"+pos.Text(), func(r rune) bool { return r == '\n' || r == '\r' })
	return "% " + strings.Join(lines, "\n% ") + "\n"
}

var (
	numberTests = [...]string{1: "<", "=:=", "=<", ">", `=\=`, ">="}
	orderTests  = [...]string{1: "@<", "==", "@=<", "@>", `\==`, "@>="}
)

// Test returns the operator of a goal that compares, as numbers or in the standard order.
func Test(g *annot.Goal) string {
	if g.Op == annot.Precedes {
		return orderTests[g.Test]
	}
	return numberTests[g.Test]
}

// Terms writes terms, in a target's own way for those that have no arguments.
type Terms struct {
	// Leaf writes a variable, a number, a date or an infinity.
	Leaf func(*annot.Term) string
	// Name writes the name of an atom or a compound.
	Name func(*annot.Term) string
}

// Args writes each of terms as an argument.
func (w Terms) Args(terms []*annot.Term) []string { return Map(terms, w.Arg) }

// Arg writes t as an argument.
func (w Terms) Arg(t *annot.Term) string {
	if t.Kind == annot.Atom && t.Infinite() == 0 && t.Name != frontend.Nil {
		return w.Name(t)
	}
	return w.Operand(t, 999)
}

// Infix writes the two arguments of g round an operator that compares.
func (w Terms) Infix(g *annot.Goal, operator string) string {
	return w.Operand(g.Args[0], 699) + " " + operator + " " + w.Operand(g.Args[1], 699)
}

// priorities has the operators that are written between their operands. All are yfx.
var priorities = map[string]int{"+": 500, "-": 500, "*": 400, "/": 400}

// Operand writes t as an operand of at most the given priority.
func (w Terms) Operand(t *annot.Term, priority int) string {
	switch own := priorities[t.Name]; {
	case t.Is(frontend.Nil, 0):
		return t.Name
	case t.Kind == annot.Atom && t.Infinite() == 0:
		return Operand(w.Name(t))
	case t.Kind != annot.Compound:
		return w.Leaf(t)
	case t.Is(frontend.Cons, 2):
		var items []string
		for ; t.Is(frontend.Cons, 2); t = t.Args[1] {
			items = append(items, w.Arg(t.Args[0]))
		}
		if !t.Is(frontend.Nil, 0) {
			items[len(items)-1] += "|" + w.Arg(t)
		}
		return List(items)
	case own > 0 && len(t.Args) == 2:
		text := w.Operand(t.Args[0], own) + " " + t.Name + " " + w.Operand(t.Args[1], own-1)
		if own > priority {
			return "(" + text + ")"
		}
		return text
	default:
		return Call(w.Name(t), w.Args(t.Args)...)
	}
}
