package frontend

// simpleFacts adds the run of simple facts that starts at offset, and returns where it ends.
func (r *reader) simpleFacts(offset int) int {
	if !r.operators.readsFacts() {
		return offset
	}
	f, operators := r.file, r.operators
	defer func() { operators = nil }() // they may change, and have nothing to say of a fact that is read again
	return r.facts(offset, func() factReader {
		s, plain := &factScanner{factTerms: factTerms{file: f}, text: f.Text}, predicate{arity: -1}
		return func(offset int) (*Term, *factTerms, int) {
			s.offset, s.hasClock = offset, false
			fact := s.fact()
			if fact == nil || f.Dialect == Templog && fact.Name == ":" {
				return nil, nil, offset
			} else if p := predicateOf(&s.head); p != plain {
				// A head such as next(p) or a bare "table" may be an operator's.
				if op := operators[p.name][prefix]; op.Priority > 0 && (p.arity == 0 || op.Type == "fy") {
					return nil, nil, offset
				}
				plain = p
			}
			return fact, &s.factTerms, s.offset
		}
	})
}

// readsFacts reports whether the operators that a factScanner knows have their standard meaning.
func (table operatorTable) readsFacts() bool {
	for _, name := range [...]string{"at", "th", "in", ":"} {
		if table[name][infix] != (Operator{name, "xfx", 700}) {
			return false
		}
	}
	return table["-"][prefix].Priority > 0 && table["inf"] == [3]Operator{}
}

// A factScanner reads simple facts into terms that it reuses. It gives up on
// anything else, errors included, and leaves that to the full parser.
type factScanner struct {
	factTerms
	text   string
	offset int
}

// peek skips layout, and returns the byte after it.
func (s *factScanner) peek() byte {
	if c := byteAt(s.text, s.offset); c > '/' && c < 0x7f || c == ',' || c == ')' || c == '.' {
		return c
	}
	return s.peekPastLayout()
}

func (s *factScanner) peekPastLayout() byte {
	if c := byteAt(s.text, s.offset); c == ' ' || c == '\n' {
		s.offset++
	}
	if c := byteAt(s.text, s.offset); c > '/' && c < 0x7f {
		return c
	}
	s.offset = skipLayout(s.text, s.offset)
	return byteAt(s.text, s.offset)
}

// fact = head [ "at" time | ( "th" | "in" ) period | ":" constant ] "."
//
// It returns nil if the next clause is not of that form.
func (s *factScanner) fact() *Term {
	if !s.atom() {
		return nil
	}
	fact := &s.head
	if s.peek() != '.' {
		name := s.text[s.offset:skipWord(s.text, s.offset)]
		s.offset += len(name)
		var when *Term
		if name == "at" {
			when = s.time(0)
		} else if isAnnotation(name) {
			when = s.period()
		} else if name == "" && s.colon() && s.constant(&s.ends[0]) {
			name, when = ":", &s.ends[0]
		}
		if when == nil {
			return nil
		}
		fact = s.annotate(name, when, s.offset)
	}
	if s.peek() != '.' || !endsClause(s.text, s.offset) {
		return nil
	}
	s.offset++
	return fact
}

// colon passes a ":" that is a token of its own.
func (s *factScanner) colon() bool {
	next, _ := classAt(s.text, s.offset+1)
	s.offset++
	return byteAt(s.text, s.offset-1) == ':' && next != classSymbol
}

// constant = number | name
func (s *factScanner) constant(t *Term) bool { return s.number(t) || s.name(t) }

// atom = name [ "(" constant { "," constant } ")" ]
func (s *factScanner) atom() bool {
	// A quoted name could be ":-", which makes a rule.
	if c := s.peek(); !s.name(&s.head) || (c == '\'' || c == '"') && (s.head.Name == ":-" || s.head.Name == "?-") {
		return false
	}
	if byteAt(s.text, s.offset) != '(' {
		return true
	}
	for n := 0; ; n++ {
		s.offset++
		if !s.constant(s.argument(n)) {
			return false
		}
		switch s.peek() {
		case ',':
		case ')':
			s.offset++
			s.closeHead(n+1, s.offset)
			return true
		default:
			return false
		}
	}
}

// name = word | quoted
func (s *factScanner) name(t *Term) bool {
	start := s.offset
	var name string
	if c, _ := classAt(s.text, start); c == classLower {
		s.offset = skipWord(s.text, start)
		name = s.text[start:s.offset]
	} else {
		kind, end := measure(s.text, start)
		if kind != tokQuoted {
			return false
		}
		var err error
		if name, err = unquote(s.text[start:end]); err != nil {
			return false
		}
		s.offset = end
	}
	s.set(t, Atom, name, start, s.offset)
	return true
}

// number = [ "-" ] literal
func (s *factScanner) number(t *Term) bool {
	negative := s.peek() == '-'
	start, digits := s.offset, s.offset
	if negative {
		digits++
	}
	if end, ok := s.plainInteger(t, s.text, start, digits); ok {
		s.offset = end
		return true
	}
	if !isDigit(byteAt(s.text, digits)) {
		return false
	}
	kind, end := measureNumber(s.text, digits)
	s.set(t, kind, "", start, end)
	if kind == Duration || negative && (kind == Date || kind == DateTime) || setNumber(t, s.text[start:end]) != nil {
		return false
	}
	s.offset, s.hasClock = end, s.hasClock || kind == Clock
	return true
}

// time = number | "inf" | "-inf"
func (s *factScanner) time(which int) *Term {
	if t := &s.ends[which]; s.number(t) {
		return t
	}
	start := s.offset
	negative := byteAt(s.text, start) == '-'
	if negative {
		s.offset++
	}
	word := s.offset
	if s.offset = skipWord(s.text, word); s.text[word:s.offset] != "inf" {
		return nil
	}
	return s.infinity(which, negative, start, s.offset)
}

// period = ( "[" | "(" ) time "," time ( "]" | ")" )
func (s *factScanner) period() *Term {
	left := s.peek()
	start := s.offset
	if left != '[' && left != '(' {
		return nil
	}
	s.offset++
	if s.time(0) == nil || s.peek() != ',' {
		return nil
	}
	s.offset++
	if s.time(1) == nil {
		return nil
	}
	right := s.peek()
	if right != ']' && right != ')' {
		return nil
	}
	s.offset++
	return s.enclose(left, right, start, s.offset)
}
