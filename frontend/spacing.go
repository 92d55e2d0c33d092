package frontend

import (
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// Operators from this priority up have spaces round them; arithmetic has none.
const spacedPriority = 700

// A word is a token of a clause, with what its layout depends on.
type word struct {
	lexer.Token
	role     Operator      // if it was read as an operator
	comments []lexer.Token // between it and the word before
	spaced   bool          // a space goes before it
	last     int           // the index of the bracket that closes it, or its own
	breaks   int           // line breaks and comments in the source, from the clause's start up to it
	reach    int           // the width of the clause on one line, up to its end
}

func (w *word) is(place fixity) bool { return w.role.Priority > 0 && fixities[w.role.Type] == place }
func (w *word) isComma() bool        { return isPunct(&w.Token, ",") }
func (w *word) opens() bool          { return w.Type == tokPunct && strings.Contains("([{", w.Value) }
func (w *word) closes() bool         { return w.Type == tokPunct && strings.Contains(")]}", w.Value) }

// isLoose reports whether w is an operator that has spaces beside it.
func (w *word) isLoose() bool {
	first, _ := utf8.DecodeRuneInString(w.Value)
	return w.role.Priority >= spacedPriority || w.role.Priority > 0 && !isSymbol(first)
}

// readWords returns the words of the clause at start, which is known to parse, with its final dot.
func readWords(text string, start int, roles map[int]Operator) []word {
	var words []word
	var open []int
	for end, breaks := start, 0; len(words) == 0 || words[len(words)-1].Type != tokEnd; {
		w := word{Token: scan(text, end), last: len(words)}
		for ; w.Type == tokComment; w.Token = scan(text, endOf(&w.Token)) {
			w.comments = append(w.comments, w.Token)
		}
		breaks += len(w.comments) + strings.Count(text[end:w.Pos.Offset], "\n")
		w.role, w.breaks, end = roles[w.Pos.Offset], breaks, endOf(&w.Token)
		if w.opens() {
			open = append(open, len(words))
		} else if w.closes() {
			words[open[len(open)-1]].last, open = len(words), open[:len(open)-1]
		}
		words = append(words, w)
	}
	if first := &words[0]; first.Value == ":-" || first.Value == "?-" {
		first.role = Operator{first.Value, "fx", maxPriority}
	}
	space(words)
	return words
}

// space decides which words have a space before them, and measures the result.
func space(words []word) {
	for i := 1; i < len(words); i++ {
		words[i].spaced = needsSpace(&words[i-1], &words[i])
		if op := &words[i-1]; i > 1 && op.is(infix) && !op.isComma() && op.spaced != words[i].spaced {
			op.spaced, words[i].spaced = true, true // on both sides or on neither
		}
	}
	reach := 0
	for i := range words {
		if comma := periodComma(words, i); comma > 0 {
			words[comma+1].spaced = false
		}
		if reach += widths.StringWidth(words[i].Value); words[i].spaced {
			reach++
		}
		words[i].reach = reach
	}
}

func needsSpace(a, b *word) bool {
	switch {
	case b.isComma() || b.closes():
		return false
	case b.Type == tokEnd:
		return finalDot(a.Value) != "."
	case a.isComma(), a.isLoose(), b.isLoose() && !b.is(prefix):
		return true
	case a.is(prefix) && (b.Value == "(" || b.Type == tokNumber):
		return true // -(1), -1 and - 1 are three terms
	case a.Type == tokNumber && b.is(infix) && strings.Contains(a.Value, "T"):
		return true // what follows a datetime could be taken for its offset
	}
	last, _ := utf8.DecodeLastRuneInString(a.Value)
	first, _ := utf8.DecodeRuneInString(b.Value)
	return isSymbol(last) && isSymbol(first)
}

// periodComma returns the index of the comma in the period that opens at i, or 0
// if none does. Periods are written tight, as answers print them: [1,5].
func periodComma(words []word, i int) int {
	w := &words[i]
	if !w.opens() || w.Value == "{" {
		return 0
	}
	brackets := w.Value + words[w.last].Value
	isPeriod := brackets == "[)" || brackets == "(]" || i > 0 && (words[i-1].role.Name == "th" || words[i-1].role.Name == "in")
	comma := 0
	for j := i + 1; j < w.last; j = words[j].last + 1 {
		if words[j].isComma() && comma == 0 {
			comma = j
		} else if words[j].isComma() || words[j].isLoose() {
			return 0
		}
		isPeriod = isPeriod || brackets == "[]" && (words[j].Type == tokNumber || words[j].Value == "inf")
	}
	if !isPeriod {
		return 0
	}
	return comma
}
