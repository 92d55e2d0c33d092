package frontend

import (
	"strings"
	"unicode/utf8"
)

// An mtlScanner reads the atoms, intervals and facts of DatalogMTL into terms
// that it reuses. A method that returns false or nil has set problem.
type mtlScanner struct {
	factTerms
	text    string
	offset  int
	problem Diagnostic
}

func newMTLScanner(f *File, offset int) *mtlScanner {
	return &mtlScanner{factTerms: factTerms{file: f}, text: f.Text, offset: offset}
}

func startsMTLComment(c byte) bool { return c == '#' || c == '%' }

// peek skips blanks within the line, and returns the byte after them.
func (s *mtlScanner) peek() byte {
	if c := byteAt(s.text, s.offset); c > ' ' && c < utf8.RuneSelf {
		return c
	}
	for {
		c, size := classAt(s.text, s.offset)
		if c != classSpace || s.text[s.offset] == '\n' {
			return byteAt(s.text, s.offset)
		}
		s.offset += size
	}
}

func (s *mtlScanner) accept(c byte) bool {
	ok := s.peek() == c
	if ok {
		s.offset++
	}
	return ok
}

// nextLine skips empty lines and comments, and reports whether any text is left.
func (s *mtlScanner) nextLine() bool {
	for s.offset = skipSpace(s.text, s.offset); startsMTLComment(byteAt(s.text, s.offset)); {
		s.offset = skipSpace(s.text, lineEnd(s.text, s.offset))
	}
	return s.offset < len(s.text)
}

func (s *mtlScanner) atLineEnd() bool {
	c := s.peek()
	return c == '\n' || s.offset == len(s.text) || startsMTLComment(c)
}

// endLine = [ "." ] [ comment ] newline
func (s *mtlScanner) endLine(wanted string) bool {
	s.accept('.')
	return s.atLineEnd() || s.expected(wanted)
}

func (s *mtlScanner) fail(pos Pos, message string) bool {
	s.problem = Diagnostic{pos, message}
	return false
}

func (s *mtlScanner) expected(wanted string) bool {
	if s.atLineEnd() {
		return s.fail(s.file.span(s.offset, s.offset), "expected "+wanted+", found the end of the line")
	}
	_, size := utf8.DecodeRuneInString(s.text[s.offset:])
	pos := s.file.span(s.offset, max(s.offset+size, skipWord(s.text, s.offset)))
	return s.fail(pos, "expected "+wanted+", found "+cite(pos.Text()))
}

// name returns the name at the offset, which it does not pass. It is empty if there is none.
//
//	name = word { ( ":" | "-" | "." ) word } | url | "<" url ">"
func (s *mtlScanner) name() string {
	s.peek()
	rest := s.text[s.offset:]
	if byteAt(rest, 0) == '<' {
		if n := strings.IndexAny(rest, "> \n"); byteAt(rest, n) == '>' {
			return rest[:n+1]
		}
	}
	end := skipWord(rest, 0)
	for end > 0 {
		c := byteAt(rest, end)
		if c != ':' && c != '-' && c != '.' {
			break
		}
		if strings.HasPrefix(rest[end:], "://") {
			if n := strings.IndexAny(rest, "([,@ \t\r\n"); n >= 0 {
				return rest[:n]
			}
			return rest
		}
		next := skipWord(rest, end+1)
		if next == end+1 {
			break
		}
		end = next
	}
	return rest[:end]
}

// atom reads into head. Its capitalised arguments are variables if inRule is set.
//
//	atom = name [ "(" [ argument { "," argument } ] ")" ]
func (s *mtlScanner) atom(name string, inRule bool) bool {
	if name == "" {
		return s.expected("a predicate's name")
	}
	s.set(&s.head, Atom, name, s.offset, s.offset+len(name))
	s.offset += len(name)
	if s.accept('(') && !s.accept(')') {
		n := 0
		for more := true; more; more = s.accept(',') {
			if !s.constant(s.argument(n), inRule) {
				return false
			}
			n++
		}
		if !s.accept(')') {
			return s.expected("`,` or `)`")
		}
		s.closeHead(n, s.offset)
	}
	if isReserved(predicateOf(&s.head)) {
		return s.fail(s.head.Pos, "the name "+cite(name)+" belongs to an operator; give this predicate another")
	}
	return true
}

// isReserved reports whether the main language would take p's atoms for its own formulas.
func isReserved(p predicate) bool {
	switch p.arity {
	case 1:
		return p.name == "not"
	case 2:
		return isAnnotation(p.name)
	case 3:
		return p.name == "since" || p.name == "until"
	}
	return false
}

// endsConstant holds the bytes that an argument without quotes cannot have.
var endsConstant = [256]bool{',': true, '(': true, ')': true, '[': true, ']': true, '\n': true}

// argument = quoted | any text without a comma or a bracket
func (s *mtlScanner) constant(t *Term, inRule bool) bool {
	first := s.peek()
	start := s.offset
	if first == '"' || first == '\'' {
		kind, end := measureQuoted(s.text, start)
		if kind != tokQuoted {
			return s.fail(s.file.span(start, end), "expected a closing `"+string(first)+"` on this line")
		}
		name, err := unquote(s.text[start:end])
		s.set(t, Atom, name, start, end)
		s.offset = end
		return err == nil || s.fail(t.Pos, err.Error())
	}
	end := start
	for end < len(s.text) && !endsConstant[s.text[end]] {
		end++
	}
	text := strings.TrimSpace(s.text[start:end])
	if text == "" {
		return s.expected("an argument")
	}
	s.offset = start + len(text)
	s.set(t, Atom, text, start, s.offset)
	if kind, ok := plainNumber(text); ok {
		t.Kind, t.Name = kind, ""
		return setNumber(t, text) == nil
	}
	if c, _ := classAt(text, 0); inRule && c == classUpper && (first != '_' || text == "_") {
		t.Kind = Var
		if strings.ContainsAny(text, " \t") {
			return s.fail(t.Pos, "expected `,` between the arguments "+cite(text))
		}
	}
	return true
}

// plainNumber reports whether text is a number that prints back as it was
// written. Any other, such as 007 or 2.50, names a constant of its own.
func plainNumber(text string) (Kind, bool) {
	const exactInteger, exactFloat = 18, 16
	digits := strings.TrimPrefix(text, "-")
	whole := skipDigits(digits, 0, 10)
	switch {
	case whole == 0 || whole > 1 && digits[0] == '0' || text == "-0":
		return Atom, false
	case whole == len(digits):
		return Int, whole <= exactInteger
	}
	return Float, skipFraction(digits, whole) == len(digits) && len(digits) <= exactFloat && !strings.HasSuffix(digits, "0")
}

// fact = atom "@" when
func (s *mtlScanner) fact() *Term {
	if !s.atom(s.name(), false) || !s.accept('@') && !s.expected("`@` and a time, or `:-` and a body") {
		return nil
	}
	name, when := s.when()
	end := s.offset
	if when == nil || !s.endLine("the end of the line") {
		return nil
	}
	return s.annotate(name, when, end)
}
