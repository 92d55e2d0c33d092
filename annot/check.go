package annot

import (
	"slices"
	"strings"
	"unicode"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A Check is a never directive. The i-th has the program's i-th query, which lists what breaks it.
type Check struct {
	Text string
	Goal frontend.Item // as a query
	// Broken has no arguments, and is true if the query has an answer. As a
	// predicate it runs as loops, in parts, and is kept up to date like any other.
	Broken *Predicate
}

// Asked returns the queries that are not those of checks.
func (p *Program) Asked() []*Query { return p.Queries[len(p.Checks):] }

// adviceOnGoal is for a goal that stands as a directive, which other languages take for a check or a question.
func adviceOnGoal(goal *frontend.Term) string {
	text := "Goal"
	if written := goal.Pos.Text(); len(written) <= 60 && !strings.ContainsFunc(written, unicode.IsControl) {
		text = written
	}
	if goal.Is(",", 2) || goal.Is(";", 2) {
		text = "(" + text + ")"
	}
	return "to fail the run if it has answers, write :- never(" + text + ", 'what is wrong'). To ask a question, write ?- before it"
}

// checks obeys the never directives. It comes before any other query.
func (l *lowering) checks(items []frontend.Item) {
	for _, item := range items {
		d := item.Body
		if item.Kind != frontend.Directive || d.Name != "never" {
			continue
		} else if len(d.Args) != 2 || d.Args[1].Kind != frontend.Atom {
			l.errorf(d.Pos, "expected a goal and a text in quotes; a goal with commas needs brackets, as in never((p(X), q(X)), 'what is wrong')")
			continue
		}
		c := &Check{Text: d.Args[1].Name, Goal: frontend.Item{Kind: frontend.Query, Body: d.Args[0], Pos: d.Args[0].Pos}}
		l.query(c.Goal)
		asked := l.Queries[len(l.Queries)-1].Clause
		c.Broken = l.add(&Predicate{Name: "never", Origin: Auxiliary, Pos: d.Pos})
		c.Broken.Clauses = []*Clause{{Body: asked.Body, Ordered: asked.Ordered, Pos: d.Pos}}
		l.Checks = append(l.Checks, c)
	}
}

// Watches returns the ways to tell when a check is broken, for a stream: for each time of its goal, the last
// first, a temporal predicate that holds at that time. Its arguments are the values that the query lists.
func (p *Program) Watches(check int) (watches []*Predicate, names []string) {
	l, goal := p.lowering, p.Checks[check].Goal.Body
	atom := &frontend.Term{Kind: frontend.Compound, Name: "never", Pos: goal.Pos}
	for _, column := range p.Queries[check].Columns {
		if column.Use == lattice.AsValue {
			names, atom.Args = append(names, column.Name), append(atom.Args, &frontend.Term{Kind: frontend.Var, Name: column.Name, Pos: goal.Pos})
		}
	}
	for i := len(goal.Operands(",")) - 1; i >= 0; i-- {
		body := goal.Clone()
		annotated := body.Operands(",")[i]
		isMaximal := p.IsBuiltin(annotated, "maximal", 1)
		if isMaximal {
			annotated = annotated.Args[0]
		}
		if !annotated.IsAnnotated() {
			continue
		}
		annotation, when := "at", annotated.Args[1]
		if when.Kind == frontend.Var && when.Name == "_" && !isMaximal { // each annotation says "at some point" then
			annotated.Name = "at"
		}
		if _, end, _ := when.Ends(); end != nil {
			when = end
		} else if annotated.Name != "at" {
			annotation = "th"
		}
		if when.Kind == frontend.Var && when.Name == "_" {
			when.Name = "_ when"
		}
		known := len(p.Predicates)
		q := l.add(&Predicate{Name: atom.Name, Arity: len(atom.Args), Shape: lattice.Temporal, Origin: Auxiliary, Pos: p.Checks[check].Broken.Pos})
		head := &frontend.Term{Kind: frontend.Compound, Name: annotation, Args: []*frontend.Term{atom, when}, Pos: goal.Pos}
		l.rule(rule{item: frontend.Item{Head: head, Body: body, Pos: q.Pos}, predicate: q})
		if l.stratify(p.Predicates[known:]); len(l.errors) == 0 {
			watches = append(watches, q)
		}
		l.errors = nil
	}
	return watches, names
}

// IsTimeless reports whether a check reads no timeline, so that no event can change it.
func (c *Check) IsTimeless() bool {
	return !slices.ContainsFunc(reachedFrom(c.Broken.Clauses[0].Body), (*Predicate).Timed)
}
