package frontend

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// foreignOperators gives our spelling of the operators that other languages have.
var foreignOperators = map[string]string{
	"<=": "=<", "≤": "=<", "=>": ">=", "≥": ">=", "!": `\=`, "<>": `\=`, "≠": `\=`, "=!=": `=\=`,
	"<-": ":-", "←": ":-", ":=": ":-", "−": "-", "&": ",", "&&": ",", "and": ",", "or": ";",
}

// placeOf returns where to report an error at t. The end of the text is
// reported just after the last token, which may be many lines before it.
func (p *termParser) placeOf(t *lexer.Token) Pos {
	if t.EOF() {
		return p.from(p.end)
	}
	return p.file.span(t.Pos.Offset, endOf(t))
}

// expected returns the error that the next token is not what was wanted.
func (p *termParser) expected(wanted string) Diagnostic {
	t := p.tokens.Peek()
	return Diagnostic{p.placeOf(t), mismatch(wanted, t, "the end of the text")}
}

// mismatch words the error that t was found in place of what was wanted.
func mismatch(wanted string, t *lexer.Token, end string) string {
	found := cite(t.Value)
	switch {
	case t.EOF():
		found = end
	case t.Type == tokUnclosed && t.Value[0] == '/':
		return "expected `*/` to close this comment"
	case t.Type == tokUnclosed:
		return fmt.Sprintf("expected a closing `%c` on this line", t.Value[0])
	case t.Type == tokIllegal:
		r, _ := utf8.DecodeRuneInString(t.Value)
		found = fmt.Sprintf("the character %#U", r)
		if strings.ContainsRune("`‘’“”„«»", r) {
			found += "; quote text with ' or \""
		}
	}
	return "expected " + wanted + ", found " + found
}

// expectedAfterTerm is like expected, where a term is complete. It adds a hint for the usual slips.
func (p *termParser) expectedAfterTerm(wanted string) Diagnostic {
	d := p.expected(wanted)
	if hint := p.hint(p.tokens.Peek()); hint != "" {
		d.Message += "; " + hint
	}
	return d
}

func (p *termParser) hint(t *lexer.Token) string {
	touches, last := t.Pos.Offset == p.end, byteAt(p.file.Text, p.end-1)
	afterWord := digitValue(last) < 36
	switch {
	case isPunct(t, "(") && afterWord && touches:
		return "a name before `(` must start with a small letter, or be in quotes"
	case isPunct(t, "(") && afterWord:
		return "no space may stand between a name and its `(`"
	case t.Type != tokName:
		return ""
	case t.Value == "!" && byteAt(p.file.Text, endOf(t)) != '=':
		return ""
	case foreignOperators[t.Value] != "":
		return "did you mean `" + foreignOperators[t.Value] + "`?"
	case t.Value == ".":
		return "the `.` that ends a clause needs a space or a new line after it"
	case touches && isDigit(last) && skipWord(t.Value, 0) > 0:
		return "the units of a duration are s, min, h, d and w"
	}
	if op, ok := strings.CutSuffix(t.Value, "-"); ok && p.operators[op][infix].Priority > 0 {
		return "put a space between `" + op + "` and `-`"
	}
	return ""
}

// clash returns the error that op, the next token, cannot take left as its operand.
func (p *termParser) clash(op Operator, left operand) Diagnostic {
	return Diagnostic{p.placeOf(p.tokens.Peek()), fmt.Sprintf(
		"expected `,` or brackets between %s and %s: neither operator binds tighter than the other",
		cite(left.Name), cite(op.Name))}
}
