package frontend

import (
	"errors"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// Parse reads files, in order, as one program. Operators that one file declares
// hold in those after it. The program is never nil, even if there are errors.
func Parse(files ...*File) (*Program, Diagnostics) {
	r := newReader(newOperatorTable())
	for _, f := range files {
		r.read(f)
	}
	return &Program{Files: files, Items: r.items, Operators: r.operators.rows(), HasClock: r.hasClock}, r.errs
}

// ParseQuery reads text as one query, with or without its "?-" and its final
// dot. Errors give name as its file, and come with a Broken item.
func (p *Program) ParseQuery(name, text string) (Item, Diagnostics) {
	f, err := NewFile(name, []byte(text))
	if d, ok := errors.AsType[Diagnostic](err); ok {
		return Item{Kind: Broken, Pos: d.Pos}, Diagnostics{d}
	}
	table := operatorTable{}
	for _, op := range p.Operators {
		table.set(op)
	}
	if len(table) == 0 {
		table = newOperatorTable()
	}
	r := newReader(table)
	item := r.query(f)
	p.HasClock = p.HasClock || r.hasClock
	return item, r.errs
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
	items   []Item
	errs    Diagnostics
}

func newReader(operators operatorTable) *reader {
	r := &reader{termParser: termParser{operators: operators}}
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

// file = { facts | sentence }
func (r *reader) read(f *File) {
	r.file = f
	shortRunEnd := 0
	for i := skipLayout(f.Text, 0); i < len(f.Text); i = skipLayout(f.Text, i) {
		if i >= shortRunEnd {
			run, count := scanFacts(f, i, r.operators)
			if shortRunEnd = int(run.pos.End); count >= minFacts {
				r.items = append(r.items, run.item())
				r.hasClock = r.hasClock || run.hasClock
				i = shortRunEnd
				continue
			}
		}
		i = r.clause(i)
	}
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

// query = [ "?-" ] term [ "." ]
func (r *reader) query(f *File) Item {
	r.file = f
	start := skipLayout(f.Text, 0)
	tokens, end := r.tokenize(start)
	s, ok := r.sentence(tokens)
	switch rest := skipLayout(f.Text, end); {
	case !ok:
	case !tokens.Peek().EOF():
		r.errs = append(r.errs, r.expectedAfterTerm("an operator, `,` or the end of the query"))
	case rest < len(f.Text):
		r.errs.Add(f.span(rest, len(f.Text)), "expected one query, but more text follows its `.`")
	case s.Neck == ":-" || s.Term.root().Is(":-", 2):
		r.errs.Add(f.span(start, end), "expected a query, found a rule or a directive")
	default:
		return Item{Kind: Query, Body: s.Term.root(), Pos: f.span(start, end)}
	}
	return Item{Kind: Broken, Pos: f.span(start, end)}
}

// QueryText returns a query as it is printed after "?- ": on one line, without
// its comments, and with a final dot.
func (item Item) QueryText() string {
	text := strings.TrimPrefix(item.Pos.Text(), "?-")
	joinLines := strings.NewReplacer("\\\n", "", "\\\r\n", "")
	var b strings.Builder
	for end := 0; ; {
		t := scan(text, skipLayout(text, end))
		if t.EOF() || t.Type == tokEnd {
			break
		}
		if t.Pos.Offset > end && end > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(joinLines.Replace(t.Value))
		end = endOf(&t)
	}
	return b.String() + finalDot(b.String())
}

// finalDot returns the dot that ends a clause, set apart if it would join the last symbol.
func finalDot(clause string) string {
	if strings.TrimRightFunc(clause, isSymbol) != clause {
		return " ."
	}
	return "."
}

func isSymbol(r rune) bool {
	c, _ := classAt(string(r), 0)
	return c == classSymbol
}
