package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// A Parameter is a predicate with one fact, whose value a run may replace by another of its kind.
type Parameter struct {
	Predicate *Predicate
	Kind      string // atom, number, duration, clock or date
	IsList    bool   // the value is a list or a period of those
	Value     *frontend.Term
}

// kindOf returns the kind of a literal. That of an infinity is empty, since it fits several.
func kindOf(t *frontend.Term) (kind string, ok bool) {
	if t.Is("inf", 0) || t.Is("-", 1) && t.Args[0].Is("inf", 0) {
		return "", true
	}
	kind, ok = map[frontend.Kind]string{
		frontend.Atom: "atom", frontend.Int: "number", frontend.Float: "number", frontend.Duration: "duration",
		frontend.Clock: "clock", frontend.Date: "date", frontend.DateTime: "date",
	}[t.Kind]
	return kind, ok
}

// parameter obeys the directive. The parser has added its fact.
func (l *lowering) parameter(d *frontend.Term) {
	p := Parameter{Predicate: l.Lookup(d.Args[0].Name, 1), Value: d.Args[1]}
	items := []*frontend.Term{p.Value}
	if start, end, _ := p.Value.Ends(); start != nil {
		items, p.IsList = []*frontend.Term{start, end}, true
	} else if p.Value.Is(frontend.Cons, 2) || p.Value.Is(frontend.Nil, 0) {
		items, p.IsList = slices.DeleteFunc(p.Value.Operands(frontend.Cons), func(t *frontend.Term) bool { return t.Is(frontend.Nil, 0) }), true
	}
	for _, item := range items {
		switch kind, ok := kindOf(item); {
		case !ok || kind != "" && p.Kind != "" && kind != p.Kind:
			l.errorf(item.Pos, "a parameter is an atom, a number, a time or a duration, or a period or a list of one of those kinds")
			return
		case kind != "":
			p.Kind = kind
		}
	}
	switch {
	case p.Kind != "":
	case len(items) == 0:
		p.Kind = "atom"
	case l.Line.Scale.IsCalendar():
		p.Kind = "date"
	default:
		p.Kind = "number"
	}
	switch q := p.Predicate; {
	case d.Args[0].Kind != frontend.Atom:
		l.errorf(d.Args[0].Pos, "expected the name of the parameter, as in parameter(limit, 10)")
	case q == nil || l.broken[indicator{q.Name, 1}]: // which has been reported
	default:
		l.Parameters = append(l.Parameters, &p)
	}
}

// checkParameters refuses a parameter that has more to it than its directive, once all clauses are known.
func (l *lowering) checkParameters() {
	for _, p := range l.Parameters {
		q := p.Predicate
		if q.Facts.Len()+len(q.Clauses) != 1 || slices.ContainsFunc(l.Inputs, func(f *DataFile) bool { return f.Predicate == q }) {
			l.errorf(p.Value.Pos, "%s is a parameter, so it has one value, and no other clause, directive or input", q)
		}
	}
}
