package frontend

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// The types of token. A token's Value is its source text, and of its Pos only Offset is set.
const (
	tokName   lexer.TokenType = iota + 1 // letters, symbols, "!" or ";"
	tokQuoted                            // in single or double quotes
	tokVar
	tokNumber // any literal that starts with a digit
	tokPunct  // ( ) [ ] { } , |
	tokEnd    // the "." that ends a clause
	tokComment
	tokUnclosed // a quote, to the end of its line, or a comment, to the end of the text
	tokIllegal  // a character that no token has

	// Those of DatalogMTL.
	tokAsk  // "?-", or nothing, at the start of a query
	tokNeck // ":-"
	tokAtom
	tokBox
	tokDiamond
	tokBinary
	tokWhen // "@" and a time, an interval or a variable
)

// A class says which tokens a character may be part of.
type class uint8

const (
	classOther class = iota
	classSpace
	classSymbol
	classLower // letters without case too
	classUpper // and "_"
	classDigit
	classMark // may continue a name, but not start one
)

var asciiClasses = func() (table [utf8.RuneSelf]class) {
	for c, members := range [...]string{
		classSpace:  " \t\n\v\f\r",
		classSymbol: `+-*/\^<>=~:.?@#&$`,
		classLower:  "abcdefghijklmnopqrstuvwxyz",
		classUpper:  "ABCDEFGHIJKLMNOPQRSTUVWXYZ_",
		classDigit:  "0123456789",
	} {
		for _, member := range members {
			table[member] = class(c)
		}
	}
	return table
}()

// classAt returns the class and the size of the character at text[i].
func classAt(text string, i int) (class, int) {
	if i >= len(text) {
		return classOther, 0
	}
	if text[i] < utf8.RuneSelf {
		return asciiClasses[text[i]], 1
	}
	r, size := utf8.DecodeRuneInString(text[i:])
	switch {
	case unicode.IsUpper(r), unicode.IsTitle(r):
		return classUpper, size
	case unicode.IsLetter(r):
		return classLower, size
	case unicode.IsMark(r), unicode.IsNumber(r), unicode.Is(unicode.Join_Control, r):
		return classMark, size
	case unicode.IsSpace(r), r == '\uFEFF':
		return classSpace, size
	case unicode.IsSymbol(r) && r != utf8.RuneError:
		return classSymbol, size
	}
	return classOther, size
}

func classOf(r rune) class {
	c, _ := classAt(string(r), 0)
	return c
}

func isSpace(r rune) bool  { return classOf(r) == classSpace }
func isSymbol(r rune) bool { return classOf(r) == classSymbol }

// byteAt returns text[i], or 0 past the end.
func byteAt(text string, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

// skipClasses returns the end of the run of characters, from i, whose classes are from first to last.
func skipClasses(text string, i int, first, last class) int {
	for i < len(text) {
		var c class
		size := 1
		if b := text[i]; b < utf8.RuneSelf {
			c = asciiClasses[b]
		} else {
			c, size = classAt(text, i)
		}
		if c < first || c > last {
			break
		}
		i += size
	}
	return i
}

func skipSpace(text string, i int) int { return skipClasses(text, i, classSpace, classSpace) }
func skipWord(text string, i int) int  { return skipClasses(text, i, classLower, classMark) }

// skipLayout skips white space and closed comments.
func skipLayout(text string, i int) int {
	for {
		i = skipSpace(text, i)
		if c := byteAt(text, i); c != '%' && c != '/' {
			return i
		}
		t := scan(text, i)
		if t.Type != tokComment {
			return i
		}
		i = endOf(&t)
	}
}

func endOf(t *lexer.Token) int { return t.Pos.Offset + len(t.Value) }

func tokenAt(text string, kind lexer.TokenType, start, end int) lexer.Token {
	return lexer.Token{Type: kind, Value: text[start:end], Pos: lexer.Position{Offset: start}}
}

// scan returns the first token or comment from i on.
func scan(text string, i int) lexer.Token {
	i = skipSpace(text, i)
	kind, end := measure(text, i)
	return tokenAt(text, kind, i, end)
}

// measure returns the type and the end of the token that starts at i.
func measure(text string, i int) (lexer.TokenType, int) {
	if i == len(text) {
		return lexer.EOF, i
	}
	switch text[i] {
	case '(', ')', '[', ']', '{', '}', ',', '|':
		return tokPunct, i + 1
	case '!', ';':
		return tokName, i + 1
	case '\'', '"':
		return measureQuoted(text, i)
	case '%':
		return tokComment, lineEnd(text, i)
	case '.':
		if endsClause(text, i) {
			return tokEnd, i + 1
		}
	case '/':
		if byteAt(text, i+1) != '*' {
			break
		}
		if n := strings.Index(text[i+2:], "*/"); n >= 0 {
			return tokComment, i + n + len("/**/")
		}
		return tokUnclosed, len(text)
	}
	switch c, size := classAt(text, i); c {
	case classLower:
		return tokName, skipWord(text, i)
	case classUpper:
		return tokVar, skipWord(text, i)
	case classSymbol:
		return tokName, skipClasses(text, i, classSymbol, classSymbol)
	case classDigit:
		_, end := measureNumber(text, i)
		return tokNumber, end
	default:
		return tokIllegal, i + size
	}
}

// endsClause reports whether the "." at i is followed by layout or by nothing.
func endsClause(text string, i int) bool {
	c, size := classAt(text, i+1)
	return c == classSpace || size == 0 || text[i+1] == '%' || strings.HasPrefix(text[i+1:], "/*")
}

// A clauseLexer gives participle the tokens of one clause.
type clauseLexer struct {
	text   string
	offset int
	done   bool
}

// Next returns the next token, and after the end of the clause, EOF.
func (l *clauseLexer) Next() (lexer.Token, error) {
	if l.done {
		return tokenAt(l.text, lexer.EOF, l.offset, l.offset), nil
	}
	t := scan(l.text, skipLayout(l.text, l.offset))
	l.offset = endOf(&t)
	l.done = t.Type == tokEnd || t.Type == tokUnclosed && hidesEnd(t.Value)
	return t, nil
}

// hidesEnd guesses whether an unclosed quote has swallowed the end of its clause.
func hidesEnd(rest string) bool {
	code, _, _ := strings.Cut(rest, "%")
	return strings.HasSuffix(strings.TrimSpace(code), ".") || strings.HasSuffix(strings.TrimSpace(rest), ".")
}

// tokenTypes names the types of token for participle's grammars. Its Lex method
// is never called, since every parse starts from tokens.
type tokenTypes struct{ lexer.Definition }

// Symbols returns the names.
func (tokenTypes) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "End": tokEnd,
		"Ask": tokAsk, "Neck": tokNeck, "Atom": tokAtom, "Box": tokBox, "Diamond": tokDiamond, "Binary": tokBinary, "When": tokWhen,
	}
}
