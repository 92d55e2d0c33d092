// Package clp writes plain clauses as a program in ISO Prolog, with their constraints in braces.
//
// A temporal predicate has two more arguments, the ends of a period. In a head
// they are a period that the clause adds. In a body they are a longest period,
// and the constraints after the goal say how it stands to the one asked for.
//
// The file ends with what it needs of the library in the folder library, which runs
// the language of the paper. A clause beyond that is still written, and is an error when it is called.
package clp

import (
	"embed"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

//go:embed library/*.pl
var files embed.FS

var library = sync.OnceValue(func() *pl.Library { return pl.ReadLibrary(files, "library", "solve", "solver", "table", "answer") })

// Data is the facts of a program's inputs.
type Data = pl.Data

// A writer writes one file.
type writer struct {
	*annot.Program
	data Data
	out  strings.Builder

	names    map[*annot.Predicate]string
	taken    map[string]bool // the names of predicates, without their arities
	features map[string]bool // that choose the parts of the library
	functors map[string]bool // the names of the program's compound terms
	beyond   map[*annot.Predicate]string
	warnings []string
	late     map[*annot.Predicate]bool
}

// Write writes the predicates and the queries of a program, each rule under a
// comment that gives its place and its source.
func Write(to io.Writer, program *annot.Program, data Data) error {
	w := &writer{
		Program: program, data: data, features: map[string]bool{"clock": program.Line.Clock}, functors: map[string]bool{},
		beyond: map[*annot.Predicate]string{}, late: map[*annot.Predicate]bool{},
	}
	w.namePredicates()
	for _, p := range w.Predicates {
		w.predicate(p)
	}
	w.printf("\n\n%% ======== Queries ========\n\n:- dynamic(%s/2).\n", w.word("query"))
	for _, q := range w.Queries {
		w.query(q)
	}
	w.settings()
	roots := "main solve install not maximal narrowest"
	if w.features["own"] {
		roots += " own_join"
	}
	if len(w.warnings) > 0 {
		roots += " will_not_run"
	}
	_, err := fmt.Fprintf(to, "%s%s\n\n%% ======== The library ========\n%s\n:- initialization(%s).\n",
		w.header(), &w.out, pl.Rename(library().Part(roots, w.features), w.word), w.word("install"))
	return err
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.out, format, args...) }

const usage = `%% Compiled by taclpc to ISO Prolog. Time is %s, over %s.
%%
%% Consult it, and call its predicates, or %s to answer its queries. More facts may be asserted.
%% A temporal predicate has two more arguments: in a head a period that it adds, and in a goal
%% a longest period. A graded one has one more, its greatest grade.
%% %s(Goal, Constraints) runs a conjunction with constraints in braces, and leaves times open.
`

func (w *writer) header() string {
	header := fmt.Sprintf(usage, w.Line.Scale, w.Line.AppendSpan(nil, w.Line.Bounds), w.word("main"), w.word("solve"))
	if w.Line.Scale.IsDense() {
		header += "% An open end lies an infinitesimal, eps, inside its period.\n"
	}
	for _, p := range w.Predicates {
		if p.Origin == annot.User && w.names[p] != p.Name {
			header += fmt.Sprintf("%% The name of %s is taken in Prolog, so here it is %s.\n", p, pl.Quote(w.names[p]))
		}
	}
	if len(w.warnings) > 0 {
		header += fmt.Sprintf("\n:- initialization(%s([\n    %s\n])).\n", w.word("will_not_run"), strings.Join(pl.Map(w.warnings, pl.Quote), ",\n    "))
	}
	return header
}

// warn notes that a part of the program will not run, and returns the error for a call of it.
func (w *writer) warn(part, what string) string {
	w.warnings = append(w.warnings, part+" uses "+what)
	return pl.Quote("uses " + what + ", which this library lacks; use --target prolog")
}

func (w *writer) predicate(p *annot.Predicate) {
	origin := [...]string{annot.Library: ", from the library", annot.Auxiliary: ", auxiliary"}[p.Origin]
	w.printf("\n\n%% ======== %s, %s%s ========\n\n:- dynamic(%s).\n", p, pl.Shapes[p.Shape], origin, w.indicator(p))
	lacks := ""
	if p.Stepwise {
		lacks = "recursion through not"
	} else if p.Calendar != lattice.NoPart {
		lacks = "the calendar"
	}
	write := func(c *annot.Clause) {
		s := w.newScope(c)
		w.printf("%s", s.text(s.head(p)))
		if lacks == "" {
			lacks = s.lacks
		}
	}
	for fact := range w.data.FactsOf(w.Program, p) {
		write(fact)
	}
	var last frontend.Pos
	for _, c := range p.Clauses {
		if c.Pos != last && p.Origin != annot.Library && len(c.Body) > 0 {
			w.printf("\n%s", pl.Comment(c.Pos))
		}
		last = c.Pos
		write(c)
	}
	if lacks != "" {
		w.beyond[p] = w.warn(p.String(), lacks)
	}
}

func (w *writer) query(q *annot.Query) {
	s := w.newScope(q.Clause)
	var columns []string
	rest := q.Clause.Args
	for _, column := range q.Columns {
		name, cell := pl.Quote(column.Name), ""
		if column.EndName != "" {
			name += "-" + pl.Quote(column.EndName)
		}
		switch column.Use {
		case lattice.AsLongest, lattice.AsNarrowest:
			use := map[lattice.Use]string{lattice.AsLongest: "longest", lattice.AsNarrowest: "narrowest"}[column.Use]
			start, end := s.ends(annot.Period{Start: rest[0], StartLean: rest[1], End: rest[2], EndLean: rest[3]})
			cell, w.features["windows"] = s.call(use, start, end), w.features["windows"] || column.Use == lattice.AsNarrowest
		case lattice.AsGrade:
			cell, w.features["grades"] = s.call("grade", s.Arg(rest[0]), w.lattice(w.Lattices[column.Lattice])), true
		case lattice.AsTime:
			cell = s.call("time", s.Arg(rest[0]))
		case lattice.AsValue:
			cell = s.call(map[bool]string{false: "value", true: "clock"}[column.Clock], s.Arg(rest[0]))
		}
		columns, rest = append(columns, name+" = "+cell), rest[column.Use.Width():]
	}
	head := func(columns string) string { return s.call("query", pl.Quote(q.Text), columns) }
	clause := s.text(head(pl.List(columns)))
	if s.lacks != "" {
		clause = s.text(head(s.call("beyond", w.warn("?- "+q.Text, s.lacks))))
	}
	w.printf("\n%s%s", pl.Comment(q.Clause.Pos), clause)
}

// defaultRounds is how long a recursion may run.
const defaultRounds = 10_000

func (w *writer) settings() {
	s := w.newScope(&annot.Clause{})
	fact := func(name string, args ...string) { w.printf("%s.\n", s.call(name, args...)) }
	w.printf("\n\n%% ======== What the library knows of the program ========\n\n:- dynamic(%s/3).\n", w.word("relation"))
	for _, p := range w.Predicates {
		fact("relation", w.indicator(p), w.shape(p), pl.List(w.traits(p)))
	}
	gap, steps := "2", "1"
	if w.Line.Scale.IsDense() {
		gap, steps = "1", fmt.Sprint(lattice.Million)
	}
	w.printf("\n")
	fact("bounds", s.bound(-1), s.bound(1))
	fact("steps_in_one", steps)
	fact("gap", gap)
	fact("time_limit", pl.Quote(string(w.Line.Scale.AppendNumber(nil, w.Line.Scale.Limit()))))
	fact("round_limit", fmt.Sprint(defaultRounds))
	if w.features["grades"] {
		w.printf("\n:- dynamic(%s/4).\n", w.word("grade_join"))
		w.printf(":- dynamic(%s/2).\n", w.word("bottom"))
		for _, g := range w.Lattices {
			for a, b := range pl.Pairs(g.Finite) {
				names := g.Finite.Names
				fact("grade_join", w.lattice(g), pl.Quote(names[a]), pl.Quote(names[b]), pl.Quote(names[g.Finite.Join[a][b]]))
			}
			if g.Join != nil {
				w.printf("%s :- %s.\n", s.call("grade_join", w.lattice(g), "A", "B", "C"), s.call("own_join", pl.Quote(w.names[g.Join]), "A", "B", "C"))
				w.features["own"] = true
			}
		}
		for _, g := range w.Lattices {
			if g.Bottom != nil {
				fact("bottom", w.lattice(g), s.Arg(g.Bottom))
			}
		}
	}
	for _, op := range w.Operators {
		if w.functors[op.Name] {
			w.features["operators"] = true
			fact("operator", operator(op)...)
		}
	}
}

// lattice returns the name of a lattice. The library knows the two that are made of numbers.
func (w *writer) lattice(g *annot.Grades) string {
	return [...]string{lattice.Certainty: "certainty", lattice.Cost: "cost", lattice.Declared: fmt.Sprint(g.Number), lattice.Own: fmt.Sprint(g.Number)}[g.Kind]
}

// operator returns an operator's name, its operands, its priority and what is written for it.
func operator(op frontend.Operator) []string {
	sign := op.Name
	if strings.ContainsAny(sign[:1], "abcdefghijklmnopqrstuvwxyz") {
		sign = strings.NewReplacer("x", " ", "y", " ", "f", op.Name).Replace(op.Type)
	}
	var operands, items []string
	for _, place := range op.Type {
		if place == 'f' {
			items = append(items, pl.Quote(sign))
			continue
		}
		name, most := string(rune('A'+len(operands))), op.Priority
		if place == 'x' {
			most--
		}
		operands, items = append(operands, name), append(items, fmt.Sprint(name, "-", most))
	}
	return []string{pl.Quote(op.Name), pl.List(operands), fmt.Sprint(op.Priority), pl.List(items)}
}

// shape says how the library runs a goal on p.
func (w *writer) shape(p *annot.Predicate) string {
	switch {
	case p.Shape == lattice.Graded:
		w.features["grades"] = true
		return pl.Call(w.word("graded"), w.lattice(p.Grades))
	case p.DepthFirst:
		return w.word("depth_first")
	case p.Shape == lattice.Timeless && len(p.Component) > 0:
		return w.word("tabled")
	case p.Shape == lattice.Windows:
		w.features["windows"] = true
	}
	return w.word(pl.Shapes[p.Shape])
}

func (w *writer) traits(p *annot.Predicate) (traits []string) {
	if what := w.beyond[p]; what != "" {
		return []string{pl.Call(w.word("beyond"), what)}
	}
	if slices.ContainsFunc(p.Component, func(q *annot.Predicate) bool { return !q.DepthFirst }) {
		w.features["recursion"] = true
		traits = append(traits, fmt.Sprintf("%s(%d)", w.word("recursion"), slices.Index(w.Predicates, p.Component[0])))
	}
	if p.Unclipped {
		traits = append(traits, w.word("unclipped"))
	}
	if w.isLate(p) {
		w.features["endless"] = w.features["endless"] || p.Timed()
		traits = append(traits, w.word("late"))
	}
	return traits
}

// isLate reports whether a goal on p may have no end unless the constraints beside it come first.
func (w *writer) isLate(p *annot.Predicate) bool {
	if late, isKnown := w.late[p]; isKnown {
		return late
	}
	members, late := p.Component, pl.Shifts(p) && (!w.Line.Bounds.Lo.Finite() || !w.Line.Bounds.Hi.Finite())
	if len(members) == 0 {
		members = []*annot.Predicate{p}
	}
	for _, q := range members {
		late = late || q.DepthFirst || !q.Dynamic && slices.ContainsFunc(q.Dependencies(), func(d annot.Dependency) bool {
			return !q.RecursesWith(d.Goal.Pred) && w.isLate(d.Goal.Pred)
		})
	}
	w.late[p] = late
	return late
}
