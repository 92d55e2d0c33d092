package frontend

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// measureQuoted finds the end of the quoted text that starts at i.
//
//	quoted = quote { character | quote quote | escape } quote
func measureQuoted(text string, i int) (lexer.TokenType, int) {
	quote := text[i]
	for i++; i < len(text) && text[i] != '\n'; {
		switch {
		case text[i] == '\\':
			i = skipEscape(text, i)
		case text[i] != quote:
			i++
		case byteAt(text, i+1) == quote:
			i += 2
		default:
			return tokQuoted, i + 1
		}
	}
	return tokUnclosed, i
}

// skipEscape returns the end of the escape whose backslash is at i.
//
//	escape = "\" ( "x" hex+ "\" | octal+ "\" | "u" hex*4 | "U" hex*8 | newline | character )
func skipEscape(text string, i int) int {
	i++
	switch c := byteAt(text, i); {
	case c == 'x':
		i = skipDigits(text, i+1, 16)
	case digitValue(c) < 8:
		i = skipDigits(text, i, 8)
	case c == 'u':
		return min(skipDigits(text, i+1, 16), i+5)
	case c == 'U':
		return min(skipDigits(text, i+1, 16), i+9)
	case c == '\r' && byteAt(text, i+1) == '\n':
		return i + 2
	default:
		_, size := utf8.DecodeRuneInString(text[i:])
		return i + size
	}
	if byteAt(text, i) == '\\' {
		i++
	}
	return i
}

// unquote returns the text that a closed quoted token stands for. It allocates only if there are escapes.
func unquote(token string) (string, error) {
	quote, text := token[0], token[1:len(token)-1]
	if strings.IndexByte(text, '\\') < 0 && strings.IndexByte(text, quote) < 0 {
		return text, nil
	}
	var b strings.Builder
	for i := 0; i < len(text); {
		switch text[i] {
		case quote:
			b.WriteByte(quote)
			i += 2
		case '\\':
			end := skipEscape(text, i)
			if text[end-1] != '\n' {
				r, err := unescape(text[i:end])
				if err != nil {
					return "", err
				}
				b.WriteRune(r)
			}
			i = end
		default:
			b.WriteByte(text[i])
			i++
		}
	}
	return b.String(), nil
}

// unescape returns the character that an escape stands for.
func unescape(escape string) (rune, error) {
	const letters, meanings = "abfnrtves\\'\"`", "\a\b\f\n\r\t\v\x1b \\'\"`"
	c := byteAt(escape, 1)
	if i := strings.IndexByte(letters, c); i >= 0 {
		return rune(meanings[i]), nil
	}
	digits, closed := strings.CutSuffix(escape[1:], `\`)
	base := 8
	switch {
	case c == 'x' && closed, c == 'u' && len(digits) == 5, c == 'U' && len(digits) == 9:
		digits, base = digits[1:], 16
	case !closed:
		return 0, errors.New("unknown escape " + cite(escape) + `: expected one such as \n, \x41\ or \u00e9, or \\ for a backslash`)
	}
	code, err := strconv.ParseInt(digits, base, 32)
	if err != nil || !utf8.ValidRune(rune(code)) {
		return 0, fmt.Errorf("expected the code of a character in the escape %s", cite(escape))
	}
	return rune(code), nil
}

// cite puts source text in quotes for a message, shortened if it is long.
func cite(text string) string {
	const most = 40
	if short := fmt.Sprintf("%.*s", most, text); short != text {
		text = short + "..."
	}
	return "`" + strings.Map(visible, text) + "`"
}
