package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// An orderedClause is a clause as it has been compiled.
type orderedClause struct {
	catalog *ir.Catalog
	owner   *ir.Predicate // nil for a query
	clause  *annot.Clause
	loops   *ram.Rule       // nil if it runs on the goal machine
	others  []orderedClause // its other forms
	refusal string          // why it does, if it is a rule of a table
}

// A Section is what a report says of a table, of a predicate that runs on demand, or of a query.
type Section struct{ Title, Rules string }

// Report says how the plan runs, in the user's names. It has a section for each table, in their order, and then the rest.
// With code it also has the loops of each rule, and the blocks of the goal machine.
func (plan *Plan) Report(code bool) (sections []Section) {
	printer := &ir.Printer{Line: plan.Source.Line, Brief: !code}
	for _, q := range plan.Source.Predicates { // the user's names go first
		printer.Name(q)
	}
	title := func(q *annot.Predicate) string {
		return fmt.Sprintf("%s/%d", printer.Name(q), q.Arity) + ir.Choose(q.Owner == nil, "", ", for "+q.Known().String())
	}
	for _, q := range plan.Contents {
		sections = append(sections, Section{title(q), ir.Choose(q.Stored && len(q.Clauses) == 0, "  % facts\n", "")})
	}
	var last *ir.Predicate
	for _, o := range plan.ordered {
		q, how, number := o.owner, "the goal machine", len(sections)-1
		switch {
		case q != nil && q.Method == ir.BottomUp:
			how, number = ir.Choose(o.loops != nil, "loops", how+", since "+o.refusal), q.Table
		case q == nil:
			sections, number = append(sections, Section{Title: "a query"}), number+1
		case q != last:
			sections, number = append(sections, Section{Title: title(q.Predicate) + ": on demand" + ir.Choose(q.Method == ir.Tabled, " and tabled", "") + ", since " + q.Why}), number+1
		}
		last, how = q, ir.Choose(o.clause.Pos.File == nil, "", o.clause.Pos.String()+": ")+how
		for _, form := range append([]orderedClause{o}, o.others...) {
			printer.Note = form.indexes(printer)
			text := "  % " + how + "\n" + printer.Clause(predicateOf(q), form.clause, "  ")
			if how = "or, if that is far cheaper on the data"; code && form.loops != nil {
				text += indented(form.loops.Format(plan.formatValue))
			}
			sections[number].Rules += text
		}
	}
	for i, b := range ir.Choose(code, plan.Blocks, nil) {
		sections = append(sections, Section{fmt.Sprintf("block %d, of %s", int(runtime.FirstLabel)+i, b.Name), indented(b.Format(plan.formatValue))})
	}
	return sections
}

// indexes returns what says how each goal of o finds its rows. The goal machine uses the arguments that have values when it gets there.
func (o orderedClause) indexes(printer *ir.Printer) func(*annot.Goal) string {
	if o.loops != nil {
		return func(g *annot.Goal) string { return o.loops.Indexes[g] }
	}
	notes := map[*annot.Goal]string{}
	var visit func(goals []*annot.Goal, known ir.Set)
	visit = func(goals []*annot.Goal, known ir.Set) {
		for _, g := range goals {
			if o.catalog.IsTable(g) {
				key := slices.DeleteFunc(slices.Clone(g.Args), func(t *annot.Term) bool { return !known.All(t) })
				notes[g] = ir.Choose(g.Delta, "the delta", ram.DescribeIndex(printer.Line, "scan", key, g.Pred.Timed()))
			}
			for _, body := range g.Bodies {
				visit(body, maps.Clone(known))
			}
			analysis.Ground(o.catalog, g, known, analysis.ByCalls)
		}
	}
	visit(o.clause.Body, ir.Set{})
	return func(g *annot.Goal) string { return notes[g] }
}

func predicateOf(q *ir.Predicate) *annot.Predicate {
	if q == nil {
		return nil
	}
	return q.Predicate
}

func indented(text string) string {
	return "    " + strings.TrimRight(strings.ReplaceAll(text, "\n", "\n    "), " ")
}

func (p *planner) format(q *ir.Predicate, clauses []*annot.Clause) (text string) {
	printer := &ir.Printer{Line: p.Source.Line}
	for _, c := range clauses {
		text += printer.Clause(predicateOf(q), c, "")
	}
	return text
}

func (plan *Plan) formatValue(t term.Term) string {
	w := term.Writer{Operators: term.NewOperators(nil), Symbols: plan.Symbols, Line: plan.Source.Line}
	return string(w.Append(nil, t, 999))
}
