package frontend

// minFacts is the length from which a run of simple facts becomes one item.
const minFacts = 64

// scanFacts surveys the run of simple facts that starts at offset.
func (r *reader) scanFacts(offset int) survey {
	if !r.operators.readsFacts() {
		return survey{end: offset}
	}
	run := surveyRun(r.file.Text, offset, func(run *survey, more func() bool) {
		s, last := newFactScanner(r.file, run.end), factHead{predicate: predicate{arity: -1}}
		for more() {
			fact := s.fact()
			if fact == nil {
				return
			}
			if head := (factHead{predicateOf(&s.head), fact != &s.head}); head != last {
				// A head such as next(p) or a bare "table" may be an operator's.
				if op := r.operators[head.name][prefix]; op.Priority > 0 && (head.arity == 0 || op.Type == "fy") {
					return
				}
				run.heads[head], last = true, head
			}
			run.end, run.count, run.hasClock = s.offset, run.count+1, run.hasClock || s.hasClock
		}
	})
	for head := range run.heads {
		r.defined.add(head.predicate, head.annotated || r.file.Dialect == Templog)
	}
	return run
}

// readsFacts reports whether the operators that a factScanner knows have their standard meaning.
func (table operatorTable) readsFacts() bool {
	for _, name := range [...]string{"at", "th", "in"} {
		if table[name][infix] != (Operator{name, "xfx", 700}) {
			return false
		}
	}
	return table["-"][prefix].Priority > 0 && table["inf"] == [3]Operator{}
}

// factsItem returns the item for a run that starts at offset.
func factsItem(f *File, offset int, run survey) Item {
	return Item{Kind: Facts, Count: run.count, Pos: f.span(offset, run.end), Facts: readAhead(offset, run.count, func() factReader {
		s := newFactScanner(f, offset)
		return func(offset int) (*Term, int) {
			s.offset = offset
			fact := s.fact()
			return fact, s.offset
		}
	})}
}

// A factScanner reads simple facts into terms that it reuses. It gives up on
// anything else, errors included, and leaves that to the full parser.
type factScanner struct {
	factTerms
	text     string
	offset   int
	hasClock bool
}

func newFactScanner(f *File, offset int) *factScanner {
	return &factScanner{factTerms: factTerms{file: f}, text: f.Text, offset: offset}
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

// fact = head [ "at" time | ( "th" | "in" ) period ] "."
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
		if arg := s.argument(n); !s.number(arg) && !s.name(arg) {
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
