package golang

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file writes the methods that read, which a Program and a Snapshot both have.

// reader writes one, after its comment. The snapshot s returns body.
func (w *methodWriter) reader(name string, parameters []column, results, body string) {
	arguments := list(append([]string{"ctx"}, each(parameters, func(c column) string { return c.name })...))
	w.line("func (p *Program) %s(%s) %s {\nreturn p.present().%[1]s(%[4]s)\n}", name, signature(parameters), results, arguments)
	w.line("\n// %s is [Program.%[1]s] on the facts of a snapshot.", name)
	w.line("func (s *Snapshot) %s(%s) %s {\nreturn %s\n}", name, signature(parameters), results, body)
}

// answerType writes a type with some fields, and returns the name of a function that reads it from a row.
func (w *methodWriter) answerType(name, of string, fields []column, mayBeWindow bool) string {
	w.line("\n// %s is an answer of %s.\ntype %[1]s struct {", name, of)
	var values []string
	for _, c := range fields {
		w.line("%s %s", c.name, c.goType)
		values = append(values, fmt.Sprintf("%s: r.%s()", c.name, c.method))
	}
	if mayBeWindow {
		w.line("IsWindow bool // it holds at some point of the period, and not throughout")
		values = append(values, "IsWindow: r.isWindow")
	}
	w.line("}\n\nfunc read_%s(r *rowReader) %[1]s {\nreturn %[1]s{%s}\n}", name, list(values))
	return "read_" + name
}

func (w *methodWriter) tablesOf(s subject) string {
	if s.Vague != nil {
		return w.table(w.Listed[s.Predicate]) + ", " + w.table(w.Listed[s.Vague])
	}
	return w.table(w.Listed[s.Predicate])
}

var eachAnswer = [...]string{lattice.Temporal: ", one for each longest period", lattice.Graded: ", each with its greatest grade"}

func (w *methodWriter) listing(s subject) {
	read := w.answerType(s.name+"Answer", prose(s.String()), slices.Concat(s.fields, w.annotationOf(s.Predicate)), s.Vague != nil)
	w.line("\n// %s yields the answers of %s, in order%s.", s.name, prose(s.String()), eachAnswer[s.Shape])
	if s.Vague != nil {
		w.line("// After them come its narrowest windows.")
	}
	w.reader(s.name, nil, "iter.Seq2["+s.name+"Answer, error]", fmt.Sprintf("answers(ctx, s, %s, %s)", read, w.tablesOf(s)))
}

func (w *methodWriter) asking(s subject) {
	ask := func(name, annotation, says string, last ...column) {
		name = w.methods.claim(name, "_")
		parameters := asParameters(w.arguments(s.Predicate), last...)
		relation, period := lattice.Covers, "Always()"
		if annotation == "in" {
			relation = lattice.Meets
		}
		if len(last) > 0 {
			period = strings.Replace(last[0].name, "at", "At(at)", 1)
		}
		body := fmt.Sprintf("s.holds(ctx, %s, %s, %s, %s)", w.table(w.Listed[s.Predicate]), named(relation), period, writing(parameters[:s.Arity]))
		if query, isQuery := w.asks[question{s.Predicate, annotation}]; isQuery {
			body = fmt.Sprintf("s.proves(ctx, %d, %s)", query, writing(parameters))
		}
		w.line("\n// %s reports whether an atom of %s holds%s.", name, prose(s.String()), says)
		w.reader(name, parameters, "(bool, error)", body)
	}
	switch s.Shape {
	case lattice.Temporal:
		ask(s.name+"At", "th", " at a point", column{"at", "Time", "pointValue"})
		ask(s.name+"Throughout", "th", " at every point of a period", column{"period", "Period", "periodValue"})
		ask(s.name+"During", "in", " at some point of a period", column{"period", "Period", "periodValue"})
	case lattice.Graded:
		ask("Has"+s.name, ":", " with at least some grade", w.inference.grades(s.Predicate).column("grade"))
	default:
		ask("Has"+s.name, "", "")
	}
}

func (w *methodWriter) filtering(s subject) {
	if s.Arity == 0 && !s.Timed() {
		return
	}
	name, filter, during := w.methods.claim(s.name+"Where", "_"), w.types.claim(s.name+"Filter", "_"), "nil"
	w.line("\n// A %s chooses answers of %s. A field that is nil chooses all.\ntype %[1]s struct {", filter, prose(s.String()))
	var tests string
	for i, c := range s.fields {
		w.line("%s *%s", c.name, c.goType)
		tests += fmt.Sprintf("filterBy(w, %s, filter.%s, (*rowWriter).%s)\n", w.column(w.Listed[s.Predicate], i), c.name, c.method)
	}
	if s.Timed() {
		field := newScope(each(s.fields, func(c column) string { return c.name })...).claim("During", "_")
		w.line("%s *Period // that an answer's own period shares a point with; that is not cut to it", field)
		during = "filter." + field
	}
	w.line("}\n\n// %s yields those answers of [Program.%s] that a filter chooses, by an index that is made when it is first needed.", name, s.name)
	w.reader(name, []column{{name: "filter", goType: filter}}, "iter.Seq2["+s.name+"Answer, error]",
		fmt.Sprintf("answersWhere(ctx, s, read_%sAnswer, func(w *rowWriter) {\n%s}, %s, %s)", s.name, tests, during, w.tablesOf(s)))
}

// finding writes the method for an export of the predicate that has a name.
func (w *methodWriter) finding(e *annot.Export, name string, query int) {
	var given, found []column
	for i, arg := range e.Arguments {
		sort := w.inference.of(e.Predicate)[i]
		if arg.Type != "" {
			sort = w.inference.declared(arg.Type)
		}
		if arg.Given {
			given = append(given, sort.column(arg.Name))
		} else {
			found = append(found, sort.column(arg.Name))
		}
	}
	name, given = w.methods.claim("Find"+name, "_"), asParameters(given)
	answer := w.types.claim(name+"Answer", "_")
	read := w.answerType(answer, "[Program."+name+"]", append(w.asFields(e.Predicate, found), w.annotationOf(e.Predicate)...), false)
	w.line("\n// %s yields the answers of %s that have some arguments, in order%s.", name, prose(e.Predicate.String()), eachAnswer[e.Predicate.Shape])
	w.reader(name, given, "iter.Seq2["+answer+", error]", fmt.Sprintf("answersTo(ctx, s, %s, %d, %s)", read, query, writing(given)))
}
