package job

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file prints answers for --format csv and jsonl.

// startTable parts one table of CSV from the one before.
func (p *printer) startTable() {
	if p.printed {
		p.line(nil)
	}
	p.printed = true
}

// cell returns what a binding gives as plain text, and whether that is a number.
func (p *printer) cell(b runtime.Binding) (text string, isNumber bool) {
	if b.Value != term.Unknown && b.Value.IsAtom() {
		return string(p.Engine.Symbols.Name(b.Value)), false
	}
	return b.Text, !b.IsRange && strings.ContainsAny(b.Text[:1], "-0123456789") && json.Valid([]byte(b.Text))
}

func (p *printer) answersAsCSV(q *runtime.Query, answers []runtime.Answer) {
	var names []string
	for _, column := range q.Columns {
		if names = append(names, column.Name); column.EndName != "" {
			names = append(names, column.EndName)
		}
	}
	for _, a := range answers {
		for _, b := range a {
			if !slices.Contains(names, b.Name) {
				names = append(names, b.Name)
			}
		}
	}
	p.startTable()
	w := csv.NewWriter(p.out)
	defer w.Flush()
	if len(names) == 0 {
		_ = w.WriteAll([][]string{{"answer"}, Lines(answers)})
		return
	}
	_ = w.Write(names)
	for _, a := range answers {
		row := make([]string, len(names))
		for _, b := range a {
			text, isNumber := p.cell(b)
			if !isNumber && b.Value != term.NegInf && text != "" && strings.ContainsAny(text[:1], "=+-@\t\r") && b.Value != term.Unknown {
				text = "'" + text // so that a spreadsheet does not run it
			}
			row[slices.Index(names, b.Name)] = text
		}
		_ = w.Write(row)
	}
}

func (p *printer) answersAsJSON(q *runtime.Query, answers []runtime.Answer) {
	for _, a := range answers {
		var members []string
		if p.asked() > 1 {
			members = append(members, `"query":`+QuoteJSON(q.Text))
		}
		for _, b := range a {
			text, isNumber := p.cell(b)
			if !isNumber {
				text = QuoteJSON(text)
			}
			members = append(members, QuoteJSON(b.Name)+":"+text)
		}
		p.line([]byte("{" + strings.Join(members, ",") + "}"))
	}
}

// QuoteJSON returns text as a string of JSON.
func QuoteJSON(text string) string {
	var quoted strings.Builder
	e := json.NewEncoder(&quoted)
	e.SetEscapeHTML(false)
	_ = e.Encode(text) // a string always can be
	return strings.TrimSuffix(quoted.String(), "\n")
}

// rowsAsData returns a function that prints the batches of a table as an output file would have them.
func (p *printer) rowsAsData(ctx context.Context, shown Predicate, t *runtime.Table) func([]term.Term) error {
	layout := datafile.Layout{Operators: p.Program.Operators}
	for i := range t.Arity {
		layout.Columns = append(layout.Columns, datafile.Column{Name: "arg" + strconv.Itoa(i+1)})
	}
	switch t.Shape {
	case lattice.Graded:
		layout.Columns = append(layout.Columns, datafile.Column{Name: "grade"})
	case lattice.Temporal:
		if t.Graded {
			layout.Columns[t.Arity-1].Name = "grade"
		}
		layout.Annotation, layout.Start, layout.End = datafile.Throughout, "start", "end"
	case lattice.Windows:
		layout.Annotation, layout.Start, layout.End = datafile.Within, "earliest", "latest"
	case lattice.Timeless:
	}
	var w *datafile.Writer
	return func(rows []term.Term) error {
		if w == nil {
			format := datafile.JSONL
			if p.flags.Format == "csv" {
				if format = datafile.CSV; len(rows) == 0 && t != &p.Program.Tables[shown.Tables[0]] {
					return nil
				}
				p.startTable()
			}
			w = datafile.NewWriter(p.out, format, layout, p.Engine.Line(), p.Engine.Symbols, p.flags.Jobs)
		}
		return w.Write(ctx, rows)
	}
}
