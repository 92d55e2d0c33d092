package ir

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Printer writes clauses much as the user would. Different predicates, and different variables of a clause, get different names.
type Printer struct {
	Line lattice.Line
	// Brief leaves out the goals which only say that a time is one, or that a period has a point.
	Brief bool
	// Note, if it is set, gives a comment for a goal.
	Note func(*annot.Goal) string

	predicates namer[annot.Predicate]
	variables  namer[annot.Term]
}

// A namer numbers those that come after the first of a name.
type namer[T annot.Predicate | annot.Term] struct {
	given map[*T]string
	taken map[string]int
}

func (n *namer[T]) name(key *T, stem, kind string) string {
	if n.given == nil {
		n.given, n.taken = map[*T]string{}, map[string]int{}
	}
	if n.given[key] == "" {
		name := stem
		for n.taken[name+kind] > 0 {
			n.taken[stem+kind]++
			name = stem + strconv.Itoa(n.taken[stem+kind])
		}
		n.given[key], n.taken[name+kind] = name, 1
	}
	return n.given[key]
}

// Name returns that of q.
func (p *Printer) Name(q *annot.Predicate) string {
	return term.QuoteAtom(p.predicates.name(q, q.Name, "/"+strconv.Itoa(q.Arity)))
}

// Text returns a goal on one line, for a message.
func Text(cat *Catalog, g *annot.Goal) string {
	if len(g.Bodies) > 0 {
		return map[annot.Op]string{annot.If: "->", annot.Findall: "findall"}[g.Op] + g.Name
	}
	return (&Printer{Line: cat.Source.Line}).goal(g, "")
}

// Clause returns a clause of q, or a query if q is nil, with each goal on a line of its own.
func (p *Printer) Clause(q *annot.Predicate, c *annot.Clause, indent string) string {
	p.variables = namer[annot.Term]{}
	head := p.call("answer", c.Args)
	if q != nil {
		head = p.annotated(q, c.Args, c.Period, Choose(q.Shape == lattice.Windows, "in", "th"))
	}
	if len(c.Body) == 0 {
		return indent + head + ".\n"
	}
	return indent + head + " :-\n" + p.body(c.Body, indent+"    ", ".")
}

func (p *Printer) body(goals []*annot.Goal, indent, end string) string {
	if p.Brief {
		goals = slices.DeleteFunc(slices.Clone(goals), func(g *annot.Goal) bool { return g.Op == annot.Domain || g.Op == annot.Proper || g.Op == annot.Lean })
	}
	var text strings.Builder
	for i, g := range goals {
		text.WriteString(indent + p.goal(g, indent) + Choose(i == len(goals)-1, end, ","))
		if p.Note != nil {
			if note := p.Note(g); note != "" {
				text.WriteString("  % " + note)
			}
		}
		text.WriteString("\n")
	}
	return Choose(len(goals) == 0, indent+"true"+end+"\n", text.String())
}

var (
	numberTests = [...]string{1: "<", "=:=", "=<", ">", `=\=`, ">="}
	orderTests  = [...]string{1: "@<", "==", "@=<", "@>", `\==`, "@>="}
	roles       = [...]string{lattice.Point: "point", lattice.Start: "start", lattice.End: "end", lattice.Free: "time"}
)

// Operator returns the one that compares numbers by a test.
func Operator(test lattice.Comparison) string { return numberTests[test] }

func (p *Printer) goal(g *annot.Goal, indent string) string {
	infix := func(operator string) string {
		return p.term(g.Args[0], 699) + " " + operator + " " + p.term(g.Args[1], 699)
	}
	block := func(separators ...string) string {
		text := "(\n"
		for i, body := range g.Bodies {
			if g.Op == annot.Memo && len(body) == 0 {
				break
			} else if i > 0 {
				text += indent + separators[min(i, len(separators))-1] + "\n"
			}
			text += p.body(body, indent+"    ", "")
		}
		return text + indent + ")"
	}
	switch g.Op {
	case annot.Call, annot.Holds:
		return Choose(g.Delta, "delta ", "") + p.reading(g, g.Args)
	case annot.Join:
		return "coalesce " + p.reading(g, g.Shared) + " from " + p.call("", g.Args) + " " + block()
	case annot.Derives:
		return "derives(" + p.Name(g.Pred) + ")"
	case annot.Memo:
		return p.call("memo", g.Args) + " by " + p.call("", g.Shared) + p.within(g) + " " + block(") where (")
	case annot.Domain:
		return p.call(roles[g.Role], g.Args)
	case annot.Order:
		period := p.period(g.Period)
		return p.term(g.Period.Start, 699) + Choose(period[0] == '[' && period[len(period)-1] == ']', " =< ", " before ") + p.term(g.Period.End, 699)
	case annot.Proper, annot.Need:
		return Choose(g.Op == annot.Need, "needed(", "proper(") + p.period(g.Period) + ")"
	case annot.Ends:
		return p.term(g.Args[0], 699) + " = " + p.period(g.Period)
	case annot.Moment:
		return p.call("moment", g.Args) + " at " + p.term(g.Period.Start, 699)
	case annot.Unify, annot.Differ, annot.Is:
		return Choose(g.Labels, "label ", "") + infix(map[annot.Op]string{annot.Unify: "=", annot.Differ: `\=`, annot.Is: "is"}[g.Op])
	case annot.Compare, annot.Precedes:
		return infix(Choose(g.Op == annot.Compare, numberTests, orderTests)[g.Test]) + Choose(g.Role == lattice.Free && p.Line.Bounds != lattice.Always(), " (a length)", "")
	case annot.Or, annot.If:
		return Choose(len(g.Bodies) == 0, "false", block(Choose(g.Op == annot.If, "->", ";"), ";"))
	case annot.Aggregate:
		last := len(g.Args) - 1
		return p.term(g.Args[0], 699) + " is " + p.call(g.Name, g.Args[max(last, 1):]) + " over " + p.call("", g.Args[1:max(last, 1)]) + " " + block()
	}
	text := p.call(cmp.Or(map[annot.Op]string{annot.Not: "not", annot.Findall: "findall", annot.Distinct: "distinct", annot.Lean: "lean", annot.Cut: "!"}[g.Op], g.Name, "candidates"), g.Args)
	if len(g.Bodies) > 0 {
		text += " " + block(") if (")
	}
	return text
}

func (p *Printer) within(g *annot.Goal) string {
	if g.Period.Start == nil {
		return ""
	}
	return " in " + p.period(g.Period)
}

func (p *Printer) reading(g *annot.Goal, args []*annot.Term) string {
	text := p.annotated(g.Pred, args, g.Period, Choose(g.Relation == lattice.Meets || g.Pred.Shape == lattice.Windows, "in", "th"))
	if g.Grade != nil {
		return text + " : " + p.term(g.Grade, 699)
	}
	return Choose(g.Relation == lattice.Equals, "maximal("+text+")", text)
}

func (p *Printer) annotated(q *annot.Predicate, args []*annot.Term, period annot.Period, annotation string) string {
	switch text := p.call(p.Name(q), args); {
	case period.Start == nil:
		return text
	case period.IsPoint():
		return text + " at " + p.term(period.Start, 699)
	default:
		return text + " " + annotation + " " + p.period(period)
	}
}

// period shows a lean that is a variable after its end.
func (p *Printer) period(period annot.Period) string {
	end := func(t, lean *annot.Term) string {
		if lean.Kind == annot.Var {
			return p.term(t, 500) + "~" + p.term(lean, 0)
		}
		return p.term(t, 999)
	}
	return Choose(period.StartLean.IsInt(1), "(", "[") + end(period.Start, period.StartLean) + "," + end(period.End, period.EndLean) + Choose(period.EndLean.IsInt(-1), ")", "]")
}

func (p *Printer) call(name string, args []*annot.Term) string {
	if len(args) == 0 && name != "" {
		return name
	}
	return name + "(" + p.Terms(args) + ")"
}

// Terms returns a list of terms of the clause that is being written.
func (p *Printer) Terms(terms []*annot.Term) string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = p.term(t, 999)
	}
	return strings.Join(texts, ", ")
}

func (p *Printer) term(t *annot.Term, priority int) string {
	switch own := map[string]int{"+": 500, "-": 500, "*": 400, "/": 400, "//": 400}[t.Name]; {
	case t.Kind == annot.Var:
		return p.variables.name(t, t.Name, "")
	case t.Kind == annot.Int, t.Kind == annot.Label:
		return strconv.FormatInt(t.Int, 10)
	case t.Kind == annot.Instant:
		return string(p.Line.AppendTime(nil, lattice.Time(t.Int)))
	case t.Kind == annot.Decimal, t.Kind == annot.Tuple, t.Infinite() != 0:
		return p.call(t.Name, t.Args)
	case t.Is(frontend.Cons, 2):
		var items []*annot.Term
		for ; t.Is(frontend.Cons, 2); t = t.Args[1] {
			items = append(items, t.Args[0])
		}
		return "[" + p.Terms(items) + Choose(t.Is(frontend.Nil, 0), "", "|"+p.term(t, 999)) + "]"
	case own > 0 && len(t.Args) == 2:
		left, right := p.term(t.Args[0], own), p.term(t.Args[1], own-1)
		text := left + t.Name + Choose(right[0] == '-', "("+right+")", right)
		return Choose(own > priority, "("+text+")", text)
	default:
		return p.call(term.QuoteAtom(t.Name), t.Args)
	}
}
