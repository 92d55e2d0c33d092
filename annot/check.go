package annot

import (
	"strings"
	"unicode"

	"github.com/taclp/taclpc/frontend"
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
