package frontend

import (
	"path/filepath"
	"regexp"
	"strings"
)

// file = { fact | rule | "?-" query }, each on a line of its own
func (r *reader) readMTL() {
	s := newMTLScanner(r.file, 0)
	for s.nextLine() {
		if r.mtlFacts(s) {
			continue
		}
		start := s.offset
		line := r.file.Text[start:lineEnd(r.file.Text, start)]
		p := newMTLParser(r.file, start, strings.HasPrefix(line, "?-"))
		item := p.line()
		if p.isQuery {
			item.Expected = expectedAnswers(r.file.Text, start+len(line))
		} else if item.Head == nil && !looksLikeRule(line) {
			p.problem = s.problem // why it is no fact
		}
		r.addMTL(p, item, start)
		s.offset = start + len(line)
	}
}

// looksLikeRule chooses the error for a line that is neither a fact nor a rule.
func looksLikeRule(line string) bool {
	code, _, _ := strings.Cut(line, "#")
	return strings.Contains(code, ":-")
}

// mtlFacts reads a run of facts, if one comes next. It leaves s at the first line that is not a fact.
func (r *reader) mtlFacts(s *mtlScanner) bool {
	f, start := r.file, s.offset
	if s.fact() == nil { // and s says why
		s.offset = start
		return false
	}
	s.offset = r.facts(start, func() factReader {
		s := newMTLScanner(f, start)
		return func(offset int) (fact *Term, _ *factTerms, end int) {
			if s.offset = offset; s.nextLine() {
				fact = s.fact()
			}
			return fact, &s.factTerms, s.offset
		}
	})
	return true
}

// addMTL adds the item that p has read from start, or its error.
func (r *reader) addMTL(p *mtlParser, item Item, start int) {
	if item.Kind == Broken {
		r.errs = append(r.errs, p.problem)
		item.Pos = r.file.span(start, lineEnd(r.file.Text, start))
	} else {
		item.Pos = p.cover(p.tokens, p.tokens[:len(p.tokens)-1])
		r.needed = append(r.needed, p.atoms...)
	}
	r.items = append(r.items, item)
}

// mtlLook matches what DatalogMTL files have, and the main language does not.
const mtlLook = `[\w)]@[[(\d]|(minus|plus|Since|Until|ALWAYS|SOMETIME|UNTIL)[[(]-?(\d|inf)`

// suggestMTL adds to the first of a file's errors that the file seems to be DatalogMTL, if it does.
func suggestMTL(f *File, errs Diagnostics) {
	if len(errs) > 0 && filepath.Ext(f.Name) != ".taclp" && regexp.MustCompile(mtlLook).MatchString(f.Text) {
		errs[0].Message += ". If this file is DatalogMTL, add --dialect mtl"
	}
}

// mtlQuery reads the whole file as one query.
func (r *reader) mtlQuery() Item {
	p := newMTLParser(r.file, 0, true)
	p.nextLine()
	start := p.offset
	item := p.line()
	if rest := newMTLScanner(r.file, p.offset); item.Kind == Query && rest.nextLine() {
		item = Item{Kind: Broken}
		p.fail(r.file.span(rest.offset, rest.offset), "expected one query, on one line")
	}
	for _, atom := range p.atoms {
		r.resolveTop(atom)
	}
	r.addMTL(p, item, start)
	return r.items[0]
}

// resolveTop makes the atom Top the formula that always holds, unless the program defines it.
func (r *reader) resolveTop(atom *Term) bool {
	_, defined := r.defined[predicateOf(atom)]
	if defined || !atom.Is("Top", 0) {
		return false
	}
	atom.Name = "true"
	return true
}
