package runtime

import (
	"context"
	"fmt"
	"strings"
)

// A Check is a never directive. The i-th has the program's i-th query, which lists what breaks it.
type Check struct {
	Text  string
	Table int // which has a row if it is broken
}

// A Parameter is a stored table with one fact, whose value [Options.Parameters] may replace.
type Parameter struct {
	Name   string
	Table  int
	Kind   string // atom, number, duration, clock or date
	IsList bool   // the value is a list or a period of those
}

// A Violation is the error of a check that has answers.
type Violation struct {
	Check   int // its number
	Text    string
	Site    Site
	Count   int      // of the answers
	Answers []string // the first of them, or all
}

// ShownAnswers is how many answers the message of a violation has.
const ShownAnswers = 5

func (v *Violation) Error() string {
	count := "1 answer"
	if v.Count != 1 {
		count = fmt.Sprintf("%d answers", v.Count)
	}
	lines := append([]string{fmt.Sprintf("%s: %s: %s\n%s", v.Site.Place, v.Text, count, v.Site.Excerpt)}, v.Answers[:min(len(v.Answers), ShownAnswers)]...)
	if v.Count > ShownAnswers {
		lines = append(lines, fmt.Sprintf("... and %d more", v.Count-ShownAnswers))
	}
	return strings.Join(lines, "\n  ")
}

// A Model gives the answers of a program, as an [Engine] does.
type Model interface {
	Answers(ctx context.Context, query int) ([]Answer, error)
	Rows(ctx context.Context, table int) ([]Term, error)
}

// Violations returns those of the program's checks in a model of it.
func (p *Program) Violations(ctx context.Context, m Model) (all []*Violation, err error) {
	for i := 0; i < len(p.Checks) && err == nil; i++ {
		var v *Violation
		if v, err = p.Violation(ctx, m, i); v != nil {
			all = append(all, v)
		}
	}
	return all, err
}

// Violation returns that of one check, or nil.
func (p *Program) Violation(ctx context.Context, m Model, check int) (*Violation, error) {
	c := p.Checks[check]
	if rows, err := m.Rows(ctx, c.Table); err != nil || len(rows) == 0 {
		return nil, err
	}
	answers, err := m.Answers(ctx, check)
	if err != nil {
		return nil, err
	}
	v := &Violation{Check: check, Text: c.Text, Site: p.Sites[p.Tables[c.Table].Site], Count: len(answers)}
	for _, a := range answers {
		v.Answers = append(v.Answers, a.String())
	}
	return v, nil
}
