package frontend

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// file = { fact | rule | "?-" query }, each on a line of its own
func (r *reader) readMTL() {
	s := newMTLScanner(r.file, 0)
	for s.nextLine() {
		if r.mtlFacts(s) {
			continue
		}
		start, notFact := s.offset, s.problem
		line := r.file.Text[start:lineEnd(r.file.Text, start)]
		p := &mtlParser{mtlScanner: s}
		var item Item
		if strings.HasPrefix(line, "?-") {
			item = p.query()
			item.Expected = expectedAnswers(r.file.Text, start+len(line))
		} else if item = p.rule(); item.Head == nil && !looksLikeRule(line) {
			s.problem = notFact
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
		item.Pos = p.from(start)
		r.needed = append(r.needed, p.atoms...)
	}
	r.items = append(r.items, item)
}

// rule = head body
//
// It is lowered to "head th _I :- body th _I". No variable of the dialect has that name.
func (p *mtlParser) rule() Item {
	throughout := func(t *Term) *Term { return node(t.Pos, "th", t, variable(t.Pos, "_I")) }
	head := p.ruleHead()
	if head == nil {
		return Item{Kind: Broken}
	}
	body := p.body()
	if body == nil || !p.endLine("`,`, `Since`, `Until` or the end of the line") || !p.checkSafe(head, body) {
		return Item{Kind: Broken, Head: throughout(head)}
	}
	return Item{Kind: Clause, Head: throughout(head), Body: throughout(body)}
}

// checkSafe checks that each variable of a head is in the body.
func (p *mtlParser) checkSafe(head, body *Term) bool {
	if head.Kind == Var && (head.Name == "_" || unusedVariable(head.Name, body) == head.Name) {
		return p.fail(head.Pos, "the variable "+cite(head.Name)+" is in the head but not in the body; for a constant, write `'"+head.Name+"'`")
	}
	return !slices.ContainsFunc(head.Args, func(arg *Term) bool { return !p.checkSafe(arg, body) })
}

// mtlLook matches what DatalogMTL files have, and the main language does not.
const mtlLook = `[\w)]@[[(\d]|(minus|plus|Since|Until|ALWAYS|SOMETIME|UNTIL)[[(]-?(\d|inf)`

// suggestMTL adds to the first of a file's errors that the file seems to be DatalogMTL, if it does.
func suggestMTL(f *File, errs Diagnostics) {
	if len(errs) > 0 && filepath.Ext(f.Name) != ".taclp" && regexp.MustCompile(mtlLook).MatchString(f.Text) {
		errs[0].Message += ". If this file is DatalogMTL, add --dialect mtl"
	}
}

// query = [ "?-" ] body [ "@" ( when | variable ) ]
//
// Without a time, it asks for the longest intervals, as I.
func (p *mtlParser) query() Item {
	if strings.HasPrefix(p.text[p.offset:], "?-") {
		p.offset += len("?-")
	}
	p.peek()
	start := p.offset
	body := p.body()
	if body == nil {
		return Item{Kind: Broken}
	}
	annotation, when := "th", variable(body.Pos, unusedVariable("I", body))
	if p.accept('@') {
		name := p.name()
		if c, _ := classAt(name, 0); c == classUpper {
			p.offset += len(name)
			when = variable(p.from(p.offset-len(name)), name)
		} else if annotation, when = p.when(); when == nil {
			return Item{Kind: Broken}
		}
	}
	goal := node(p.from(start), annotation, body, clone(when))
	if !p.endLine("`,`, `@` or the end of the query") {
		return Item{Kind: Broken}
	}
	return Item{Kind: Query, Body: goal}
}

// mtlQuery reads the whole file as one query.
func (r *reader) mtlQuery() Item {
	p := &mtlParser{mtlScanner: newMTLScanner(r.file, 0)}
	p.nextLine()
	start := p.offset
	item := p.query()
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
