package frontend

import (
	"errors"
	"strings"
)

// ParseQuery reads text as one query, with or without its "?-" and its final
// dot, in the dialect of the first file. Errors give name as their file, and
// come with a Broken item.
func (p *Program) ParseQuery(name, text string) (Item, Diagnostics) {
	f, err := NewFile(name, text)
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
	r.defined = p.predicates
	if f.Dialect = Taclp; len(p.Files) > 0 {
		f.Dialect = p.Files[0].Dialect
	}
	var item Item
	switch r.open(f); f.Dialect {
	case MTL:
		item = r.mtlQuery()
	case Templog:
		if item = r.query(); item.Kind == Query {
			item = (&templog{r.defined, &r.errs}).item(item)
		}
	default:
		item = r.query()
	}
	p.HasClock = p.HasClock || r.hasClock
	return item, r.errs
}

// ParseTerm reads text as one term of the main language, with the program's operators.
func (p *Program) ParseTerm(text string) (*Term, Diagnostics) {
	item, errs := (&Program{Operators: p.Operators}).ParseQuery("", text)
	return item.Body, errs
}

// query = [ "?-" ] term [ "." ]
func (r *reader) query() Item {
	f := r.file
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
// its comments, and with a final dot unless it is in DatalogMTL.
func (item Item) QueryText() string {
	text := strings.TrimPrefix(item.Pos.Text(), "?-")
	if item.Pos.File != nil && item.Pos.File.Dialect == MTL {
		return strings.Join(strings.Fields(text), " ")
	}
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
