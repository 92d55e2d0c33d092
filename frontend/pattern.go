package frontend

import "unicode/utf8"

// A pattern is the text of a fact, with a hole for each plain literal. Nearly
// every fact of a large file differs from a recent one only in its holes, and so
// reads as that did, in either dialect. It is only a short cut.
type pattern struct {
	form       int32
	lead       string // from the end of the fact before
	holes      []hole // one for each literal
	before     int32  // the length of the text before the head,
	after      int32  // and after it
	terminator byte   // the white space that follows
}

// A hole is the place of a literal, and the text that follows it.
type hole struct {
	fill    filling
	literal Literal // in the fact that the pattern was made from
	shape   string  // the text that it took there
	next    string
}

// A filling is a class of literals, any of which can take the place of another.
type filling uint8

const (
	fixed    filling = iota // the literal is part of the text round it
	repeated                // it is the one before again
	numeric                 // a number that prints back as it is written
	natural                 // such a number with no sign
	bare                    // a word in ASCII, with a first letter of the same class
	quoted                  // the inside of quotes, with no escape
	dated                   // the same text but for its digits
)

// learn makes p the pattern of a fact that lies between two offsets. The first of its literals are its arguments.
func (p *pattern) learn(text string, from, to int, head *Term, literals []*Term, arity int) {
	p.holes, p.terminator = p.holes[:0], byteAt(text, to)
	p.before, p.after = head.Pos.Start-int32(from), int32(to)-head.Pos.End
	gap := &p.lead
	for _, t := range literals {
		p.holes = append(p.holes, hole{literal: literalOf(t)})
	}
	for i, t := range literals {
		h := &p.holes[i]
		if i > 0 && t.Pos == literals[i-1].Pos {
			h.fill = repeated
		} else if i >= arity && t.Kind == Atom && head.Name != ":" {
			continue // no other word can take the place of inf
		} else if start := h.open(text, t); h.fill != fixed {
			*gap, gap, from = text[from:start], &h.next, start+len(h.shape)
		}
	}
	*gap = text[from:to]
}

// open makes a hole for a literal if its filling reads it as the scanner has. It returns where the hole starts.
func (h *hole) open(text string, t *Term) (start int) {
	start, end := int(t.Pos.Start), int(t.Pos.End)
	before, _ := classAt(text, max(start-1, 0))
	switch first := text[start]; {
	case t.Kind == Date || t.Kind == DateTime:
		h.fill = dated
	case t.Kind != Atom && before == classSymbol: // which a minus sign would join
		h.fill = natural
	case t.Kind != Atom:
		h.fill = numeric
	case first == '\'' || first == '"':
		h.fill, start, end = quoted, start+1, end-1
	case first < utf8.RuneSelf && (asciiClasses[first] == classLower || asciiClasses[first] == classUpper):
		h.fill = bare
	}
	h.shape = text[start:end]
	if literal, to := h.read(text, start); h.fill == fixed || literal != h.literal || to != end {
		h.fill = fixed
	}
	return start
}

// match appends the literals of the fact at an offset, and returns where it ends, or noFact if it does not fit.
func (p *pattern) match(text string, at int, literals []Literal) ([]Literal, int) {
	if at = pass(text, at, p.lead); at == noFact {
		return literals, noFact
	}
	filled := literals
	for i := range p.holes {
		h := &p.holes[i]
		literal := h.literal
		if h.fill == repeated {
			literal = filled[len(filled)-1]
		} else if h.fill != fixed {
			if literal, at = h.read(text, at); at != noFact {
				at = pass(text, at, h.next)
			}
			if at == noFact {
				return literals, noFact
			}
		}
		filled = append(filled, literal)
	}
	if byteAt(text, at) != p.terminator {
		return literals, noFact
	}
	return filled, at
}

// pass returns the offset after some expected text, or noFact. For a few bytes, a loop is faster than a call.
func pass(text string, at int, expected string) int {
	if len(text)-at < len(expected) {
		return noFact
	}
	for i := range len(expected) {
		if text[at+i] != expected[i] {
			return noFact
		}
	}
	return at + len(expected)
}

// read returns the literal that fills the hole at an offset and where it ends, or else noFact.
func (h *hole) read(text string, start int) (Literal, int) {
	end := start
	switch h.fill {
	case natural, numeric:
		return plainNumberAt(text, start, h.fill == numeric)
	case bare:
		for end < len(text) && text[end] < utf8.RuneSelf && asciiClasses[text[end]] >= classLower {
			end++
		}
		if end == start || asciiClasses[text[start]] != asciiClasses[h.shape[0]] {
			return 0, noFact
		}
	case quoted:
		for quote := text[start-1]; end < len(text) && text[end] != quote && text[end] != '\\' && text[end] != '\n'; {
			end++
		}
	case dated:
		for i := range len(h.shape) {
			if c := byteAt(text, start+i); c != h.shape[i] && (!isDigit(c) || !isDigit(h.shape[i])) {
				return 0, noFact
			}
		}
		end += len(h.shape)
	case fixed, repeated:
	}
	return nameLiteral(h.literal.Kind(), start, end), end
}

// plainNumberAt reads a short number that prints back as it is written.
func plainNumberAt(text string, start int, mayBeNegative bool) (Literal, int) {
	const longest = 16
	digits, n := start, int64(0)
	if mayBeNegative && byteAt(text, start) == '-' {
		digits++
	}
	end := digits
	for ; end < len(text) && isDigit(text[end]); end++ {
		n = n*10 + int64(text[end]-'0')
	}
	if end == digits || end-digits > longest || text[digits] == '0' && end-start > 1 {
		return 0, noFact
	}
	if byteAt(text, end) == '.' && isDigit(byteAt(text, end+1)) {
		if end = skipFraction(text, end); end-digits > longest || text[end-1] == '0' {
			return 0, noFact
		}
		return nameLiteral(Float, start, end), end
	}
	if digits > start {
		n = -n
	}
	return Literal(n<<kindBits) | Literal(Int), end
}
