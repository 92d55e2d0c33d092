package frontend

import (
	"cmp"
	"errors"
	"slices"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// Parse reads files, in order, as one program. Operators that one file declares
// hold in those after it, and files in a dialect are lowered to the main
// language. The program is never nil, even if there are errors.
func Parse(files ...*File) (*Program, Diagnostics) {
	r := newReader(newOperatorTable())
	for _, f := range files {
		if !slices.Contains(r.files, f) {
			r.read(f)
		}
	}
	r.lowerDialects(r.files)
	included := slices.DeleteFunc(r.files, func(f *File) bool { return slices.Contains(files, f) })
	return &Program{
		Files: files, Included: included, Items: append(r.items, parameterFacts(r.items)...),
		Operators: r.operators.rows(), HasClock: r.hasClock, predicates: r.defined,
	}, r.errs
}

// sentence = [ ":-" | "?-" ] term [ "." ]
//
// The reader asks for the dot itself, to say more than participle can when it is missing.
type sentence struct {
	Neck string     `parser:"@(':-' | '?-')?"`
	Term expression `parser:"@@"`
	End  bool       `parser:"@End?"`
}

// An expression is a term in participle's grammar, which wants an interface.
type expression interface{ root() *Term }

func (o operand) root() *Term { return o.Term }

// A reader collects the items and the errors of a program's files.
type reader struct {
	termParser
	grammar *participle.Parser[sentence]
	files   []*File // that have been read
	items   []Item
	errs    Diagnostics
	defined definitions
	needed  []*Term // the atoms in the bodies of DatalogMTL rules
}

func newReader(operators operatorTable) *reader {
	r := &reader{termParser: termParser{operators: operators}, defined: definitions{}}
	r.grammar = participle.MustBuild[sentence](participle.Lexer(tokenTypes{}), participle.ParseTypeWith(r.expression))
	return r
}

// expression = term
func (r *reader) expression(tokens *lexer.PeekingLexer) (expression, error) {
	if n := tokens.RawCursor(); n > 0 {
		r.end = endOf(&tokens.Range(n-1, n)[0])
	}
	r.tokens = tokens
	return r.term(maxPriority, free)
}

// open turns to f, and lends it its dialect's operators until restore is called.
func (r *reader) open(f *File) (restore func()) {
	r.file = f
	var hidden []Operator
	if f.Dialect == Templog {
		for _, name := range templogOperators {
			hidden = append(hidden, Operator{name, cmp.Or(r.operators[name][prefix].Type, "fy"), r.operators[name][prefix].Priority})
			r.operators.set(Operator{name, "fy", 200})
		}
	}
	return func() {
		for _, op := range hidden {
			r.operators.set(op)
		}
	}
}

// file = { facts | sentence }
func (r *reader) read(f *File) {
	r.files = append(r.files, f)
	defer r.open(f)()
	if f.Dialect == MTL {
		r.readMTL()
		return
	}
	earlier := len(r.errs)
	for i := skipLayout(f.Text, 0); i < len(f.Text); i = skipLayout(f.Text, i) {
		if i = skipLayout(f.Text, r.simpleFacts(i)); i < len(f.Text) {
			i = r.clause(i)
			r.include()
		}
	}
	suggestMTL(f, r.errs[earlier:])
}

// tokenize returns the tokens from offset to the end of a clause, and that end.
func (r *reader) tokenize(offset int) (*lexer.PeekingLexer, int) {
	l := clauseLexer{text: r.file.Text, offset: offset}
	tokens, _ := lexer.Upgrade(&l) // it never fails: a bad character is a token
	r.end = offset
	return tokens, l.offset
}

// clause reads the text from offset to the next final dot, and returns where it
// ends. That is one item, unless dots have been forgotten.
func (r *reader) clause(offset int) int {
	tokens, end := r.tokenize(offset)
	for !tokens.Peek().EOF() {
		start := tokens.Peek().Pos.Offset
		s, ok := r.sentence(tokens)
		switch {
		case ok && s.End:
			r.add(s, r.file.span(start, end))
			return end
		case ok && r.startsClause(tokens.Peek()):
			r.errs.Add(r.from(r.end), "expected `.` at the end of the clause")
			r.items = append(r.items, Item{Kind: Broken, Head: itemOf(s).Head, Pos: r.from(start)})
			continue
		case ok:
			r.errs = append(r.errs, r.expectedAfterTerm("an operator, `,` or `.`"))
			r.head = itemOf(s).Head
		}
		r.items = append(r.items, Item{Kind: Broken, Head: r.head, Pos: r.file.span(start, end)})
		break
	}
	return end
}

// sentence reads a sentence, or reports why it cannot.
func (r *reader) sentence(tokens *lexer.PeekingLexer) (*sentence, bool) {
	r.head = nil
	first := r.placeOf(tokens.Peek())
	s, err := r.grammar.ParseFromLexer(tokens, participle.AllowTrailing(true))
	r.tokens = tokens
	if d, ok := errors.AsType[Diagnostic](err); ok {
		r.errs = append(r.errs, d)
	} else if err != nil {
		r.errs.Add(first, "expected a clause: %v", err)
	}
	return s, err == nil
}

// startsClause guesses whether t, which cannot continue a clause, starts the next.
func (r *reader) startsClause(t *lexer.Token) bool {
	return t.EOF() || byteAt(r.file.Text, t.Pos.Offset-1) == '\n' && (t.Type == tokName || t.Type == tokQuoted)
}

func itemOf(s *sentence) Item {
	switch t := s.Term.root(); {
	case s.Neck == "?-":
		return Item{Kind: Query, Body: t}
	case s.Neck == ":-":
		return Item{Kind: Directive, Body: t}
	case t.Is(":-", 2):
		return Item{Kind: Clause, Head: t.Args[0], Body: t.Args[1]}
	default:
		return Item{Kind: Clause, Head: t}
	}
}

func (r *reader) add(s *sentence, pos Pos) {
	item := itemOf(s)
	item.Pos = pos
	if item.Kind == Query {
		item.Expected = expectedAnswers(r.file.Text, int(pos.End))
	}
	if item.Kind == Directive {
		r.operators.obey(item.Body, &r.errs)
	}
	r.items = append(r.items, item)
}
