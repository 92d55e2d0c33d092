// Package clp prints plain clauses as text, for people to read.
//
// A temporal predicate has two more arguments, the ends of a period. In a head
// they are a period that the clause adds. In a body they are a longest period,
// and the comparisons after the goal say how it stands to the one asked for.
package clp

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// Write prints the predicates and the queries of a program, each rule under a
// comment that gives its place and its source.
func Write(w io.Writer, program *annot.Program) error {
	p := &printer{Writer: bufio.NewWriter(w), program: program}
	p.legend()
	for _, predicate := range program.Predicates {
		p.predicate(predicate)
	}
	for _, q := range program.Queries {
		p.put("\n" + Comment(q.Clause.Pos))
		p.clause("?-", false, q.Clause)
	}
	return p.Flush()
}

// Comment returns lines of comment that give a place and the source text there.
func Comment(pos frontend.Pos) string {
	lines := strings.FieldsFunc(pos.String()+"\n"+pos.Text(), func(r rune) bool { return r == '\n' || r == '\r' })
	return "% " + strings.Join(lines, "\n% ") + "\n"
}

// A printer's errors stay in its Writer until that is flushed.
type printer struct {
	*bufio.Writer
	program *annot.Program
	names   Names
}

func (p *printer) put(text string) { _, _ = p.WriteString(text) }

func (p *printer) legend() {
	line := p.program.Line
	p.put(fmt.Sprintf("%% Plain clauses, in %s time over %s.\n", line.Scale, line.AppendSpan(nil, line.Bounds)))
	p.put("% A goal on a temporal predicate gives its longest periods, as its last two arguments.\n")
	p.put("% `T in point`, `start` and `end` keep an unbound T on the line; a start may be -inf, and an end inf.\n")
	if line.Scale.IsDense() {
		p.put("% An open end lies an infinitesimal, eps, inside its period.\n")
	}
}

func (p *printer) predicate(of *annot.Predicate) {
	traits := []string{[...]string{"timeless", "temporal", "windows", "graded"}[of.Shape]}
	for _, trait := range [...]struct {
		has  bool
		name string
	}{
		{of.Origin == annot.Library, "library"}, {of.Origin == annot.Auxiliary, "auxiliary"}, {of.Narrow, "narrowest"},
		{len(of.Component) > 0, "recursive"}, {of.Tabled, "tabled"}, {of.DepthFirst, "depth first"},
	} {
		if trait.has {
			traits = append(traits, trait.name)
		}
	}
	p.put(fmt.Sprintf("\n%%%% %s: %s\n", of, strings.Join(traits, ", ")))
	for i := range of.Facts.Len() {
		p.clause(of.Name, of.Timed(), p.program.Fact(of, i))
	}
	var last frontend.Pos
	for _, c := range of.Clauses {
		if c.Pos != last && of.Origin != annot.Library {
			p.put("\n" + Comment(c.Pos))
		}
		last = c.Pos
		p.clause(of.Name, of.Timed(), c)
	}
}

func (p *printer) clause(name string, timed bool, c *annot.Clause) {
	p.names = Names{}
	args := p.terms(c.Args)
	if timed {
		start, end := p.ends(c.Period)
		args = append(args, start, end)
	}
	switch {
	case name == "?-" && len(args) == 0:
		p.put("?-\n    " + p.body(c.Body, "    ") + ".\n")
	case name == "?-":
		p.put("?- " + compound("answer", args) + " :-\n    " + p.body(c.Body, "    ") + ".\n")
	case len(c.Body) == 0:
		p.put(compound(name, args) + ".\n")
	default:
		p.put(compound(name, args) + " :-\n    " + p.body(c.Body, "    ") + ".\n")
	}
}

func (p *printer) body(goals []*annot.Goal, indent string) string {
	if len(goals) == 0 {
		return "true"
	}
	var lines []string
	said := map[string]bool{} // each use of a time repeats what it ranges over
	for _, g := range goals {
		line := p.goal(g, indent)
		if !said[line] {
			lines, said[line] = append(lines, line), g.Op == annot.Domain || g.Op == annot.Proper
		}
	}
	return strings.Join(lines, ",\n"+indent)
}

var (
	numberTests = [...]string{1: "<", "=:=", "=<", ">", `=\=`, ">="}
	orderTests  = [...]string{1: "@<", "==", "@=<", "@>", `\==`, "@>="}
	roles       = [...]string{lattice.Point: "point", lattice.Start: "start", lattice.End: "end", lattice.Free: "time"}
)

// Test returns the operator of a goal that compares, as numbers or in the standard order.
func Test(g *annot.Goal) string {
	if g.Op == annot.Precedes {
		return orderTests[g.Test]
	}
	return numberTests[g.Test]
}

func (p *printer) goal(g *annot.Goal, indent string) string {
	infix := func(operator string) string {
		return p.term(g.Args[0], 699) + " " + operator + " " + p.term(g.Args[1], 699)
	}
	switch g.Op {
	case annot.Call:
		return compound(g.Pred.Name, p.terms(g.Args))
	case annot.Holds:
		return p.holds(g)
	case annot.Domain:
		return p.term(g.Args[0], 699) + " in " + roles[g.Role]
	case annot.Lean:
		return p.term(g.Args[0], 699) + " in {0," + p.term(g.Args[1], 999) + "}"
	case annot.Order, annot.Proper:
		start, end := p.ends(g.Period)
		if g.Op == annot.Proper && g.Period.IsPoint() {
			return "finite(" + start + ")"
		}
		return start + " =< " + end
	case annot.Ends:
		start, end := p.ends(g.Period)
		return compound("ends", append(p.terms(g.Args), start, end))
	case annot.Unify:
		return infix("=")
	case annot.Differ:
		return infix(`\=`)
	case annot.Is:
		return infix("is")
	case annot.Compare, annot.Precedes:
		return infix(Test(g))
	case annot.TypeTest, annot.Builtin:
		if g.AsksWorlds() {
			inner := indent + "    "
			return g.Name + "((\n" + inner + p.body(g.Bodies[0], inner) + "\n" + indent + "))"
		} else if g.Name == annot.WorldOnly {
			return p.body(g.Bodies[0], indent)
		}
		return compound(g.Name, p.terms(g.Args))
	case annot.Cut:
		return "!"
	default:
		return p.control(g, indent)
	}
}

func (p *printer) holds(g *annot.Goal) string {
	args := p.terms(g.Args)
	start, end := p.ends(g.Period)
	if g.Relation == lattice.Equals {
		return compound(g.Pred.Name, append(args, start, end))
	}
	from, to := p.names.Of(annot.NewVar("From")), p.names.Of(annot.NewVar("To"))
	call := compound(g.Pred.Name, append(args, from, to))
	switch {
	case g.Pred.Shape == lattice.Windows:
		return fmt.Sprintf("%s, %s =< %s, %s =< %s", call, start, from, to, end)
	case g.Relation == lattice.Meets:
		start, end = end, start
	}
	return fmt.Sprintf("%s, %s =< %s, %s =< %s", call, from, start, end, to)
}

func (p *printer) control(g *annot.Goal, indent string) string {
	inner := indent + "    "
	bodies := make([]string, len(g.Bodies))
	for i, body := range g.Bodies {
		bodies[i] = p.body(body, inner)
	}
	switch {
	case len(bodies) == 0:
		return "false"
	case g.Op == annot.Or:
		return "(   " + strings.Join(bodies, "\n"+indent+";   ") + "\n" + indent + ")"
	case g.Op == annot.If:
		return fmt.Sprintf("(   %s\n%[4]s->  %[2]s\n%[4]s;   %[3]s\n%[4]s)", bodies[0], bodies[1], bodies[2], indent)
	}
	block, args := "(\n"+inner+bodies[0]+"\n"+indent+")", p.terms(g.Args)
	switch last := len(args) - 1; g.Op {
	case annot.Not:
		return "not " + block
	case annot.Findall:
		return compound("findall", []string{args[0], block, args[1]})
	default:
		return compound("aggregate", []string{compound(g.Name, args[last:]), "[" + strings.Join(args[1:last], ", ") + "]", block, args[0]})
	}
}
