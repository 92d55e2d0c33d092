package clp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

var repertoire = pl.Repertoire{Functions: "+/2 -/2 -/1 */2 //2 ///2 mod/2 rem/2 min/2 max/2 abs/1"}

// largest is the greatest integer that every Prolog with 64-bit words reads.
const largest = 1e18

// A scope writes one clause.
type scope struct {
	*writer
	pl.Terms
	clause    *annot.Clause
	variables pl.Names
	lacks     string // the first thing in the clause that the library cannot run
}

func (w *writer) newScope(c *annot.Clause) *scope {
	s := &scope{writer: w, clause: c}
	s.Terms = pl.Terms{Leaf: s.leaf, Name: s.name}
	if w.Line.Scale.IsCalendar() {
		s.lacks = "a calendar line"
	}
	return s
}

func (s *scope) refuse(what string) {
	if s.lacks == "" {
		s.lacks = what
	}
}

func (s *scope) leaf(t *annot.Term) string {
	number := t.Name
	switch t.Kind {
	case annot.Var:
		return variable(s.variables.Of(t))
	case annot.Instant:
		return pl.Quote(string(s.Line.AppendTime(nil, lattice.Time(t.Int))))
	case annot.Int:
		number = strconv.FormatInt(t.Int, 10)
	case annot.Decimal:
		number = pl.Number(t.Name)
	default:
	}
	if n, err := strconv.ParseInt(number, 10, 64); err == nil && (n > largest || n < -largest) {
		s.refuse("the integer " + number)
		return pl.Quote(number)
	}
	return number
}

func (s *scope) name(t *annot.Term) string {
	if t.Is(".", 2) || t.Is("$var", 1) {
		s.refuse("a term named " + t.Name)
		return pl.Quote(t.Name + "_")
	}
	s.functors[t.Name] = s.functors[t.Name] || t.Kind == annot.Compound
	return pl.Quote(t.Name)
}

// call returns a term of the library.
func (s *scope) call(name string, args ...string) string { return pl.Call(s.word(name), args...) }

// atom returns a head or a goal of p.
func (s *scope) atom(p *annot.Predicate, args []*annot.Term, more ...string) string {
	if len(args)+len(more) == 0 {
		return pl.Operand(pl.Quote(s.names[p]))
	}
	return pl.Call(pl.Quote(s.names[p]), append(s.args(args), more...)...)
}

// args writes terms that are data, and notes the operators in them, since those may be printed.
func (s *scope) args(terms []*annot.Term) []string {
	for queue := slices.Clone(terms); len(queue) > 0; queue = append(queue[1:], queue[0].Args...) {
		if t := queue[0]; t.Kind == annot.Compound {
			s.functors[t.Name] = true
		}
	}
	return s.Args(terms)
}

func (s *scope) head(p *annot.Predicate) string {
	if !p.Timed() {
		return s.atom(p, s.clause.Args)
	}
	s.refuse(repertoire.Lacks(&annot.Goal{Op: annot.Proper, Period: s.clause.Period}))
	start, end := s.ends(s.clause.Period)
	return s.atom(p, s.clause.Args, start, end)
}

// text returns the clause, under a head.
func (s *scope) text(head string) string {
	if goals := append(s.ranges(), s.clause.Body...); len(goals) > 0 {
		head += " :-\n    " + s.body(goals, "    ")
	}
	return withoutSingletons(head) + ".\n"
}

// ranges returns, for a bounded line, the goals that keep on it the variables that only comparisons make times.
func (s *scope) ranges() (goals []*annot.Goal) {
	var compared, settled annot.VarSet
	annot.Walk(s.clause.Body, func(g *annot.Goal) bool {
		switch variables := annot.VarsOf(g.Args...).List; {
		case g.Op == annot.Compare && g.Role != lattice.Free && (g.Test != lattice.Equal || len(variables) < 3):
			annot.NewCompound("", variables...).Vars(compared.Add)
		case g.Op == annot.Is:
			g.Args[0].Vars(settled.Add)
		case g.Op == annot.Domain, g.Op == annot.Compare, g.Pred != nil:
			annot.NewCompound("", slices.Concat(variables, g.Period.Terms())...).Vars(settled.Add)
		}
		return true
	})
	var shared annot.VarSet
	for _, g := range s.clause.Body {
		g.Vars(shared.Add)
	}
	for _, v := range compared.List {
		if s.Line.Bounds != lattice.Always() && shared.Has(v) && !settled.Has(v) {
			goals = append(goals, &annot.Goal{Op: annot.Domain, Role: lattice.Point, Args: []*annot.Term{v}})
		}
	}
	return goals
}

// body puts each run of constraints in one pair of braces.
func (s *scope) body(goals []*annot.Goal, indent string) string {
	var lines []string
	braced := false
	for i, g := range goals {
		s.refuse(repertoire.Lacks(g))
		switch constraint := s.constraint(g); {
		case pl.IsRepeat(g, goals[:i]):
		case constraint == "":
			lines, braced = append(lines, s.goal(g, indent)), false
		case braced:
			last := &lines[len(lines)-1]
			*last = strings.TrimSuffix(*last, "}") + ", " + constraint + "}"
		default:
			lines, braced = append(lines, "{"+constraint+"}"), true
		}
	}
	if len(lines) == 0 {
		return "true"
	}
	return strings.Join(lines, ",\n"+indent)
}

// constraint returns g if it is one, and else "".
func (s *scope) constraint(g *annot.Goal) string {
	switch g.Op {
	case annot.Domain:
		return s.call(pl.Roles[g.Role], s.Arg(g.Args[0]))
	case annot.Lean:
		return s.call("lean", s.Args(g.Args)...)
	case annot.Compare:
		return s.Infix(g, pl.Test(g))
	case annot.Order:
		start, end := s.ends(g.Period)
		return start + " =< " + end
	case annot.Proper:
		start, end := s.ends(g.Period)
		if g.Period.IsPoint() {
			return s.call("finite", start)
		}
		return s.call("period", start, end)
	case annot.Ends:
		s.features["ends"] = true
		start, end := s.ends(g.Period)
		return s.call("ends", s.Arg(g.Args[0]), start, end)
	default:
		return ""
	}
}

func (s *scope) goal(g *annot.Goal, indent string) string {
	switch g.Op {
	case annot.Call:
		return s.atom(g.Pred, g.Args)
	case annot.Holds:
		return s.holds(g)
	case annot.Unify:
		s.args(g.Args)
		return s.Infix(g, "=")
	case annot.Differ:
		return s.Infix(g, `\=`)
	case annot.Is:
		return s.Infix(g, "is")
	case annot.Precedes:
		return s.Infix(g, pl.Test(g))
	case annot.Cut:
		s.refuse("a cut")
		return "!"
	default:
		return s.control(g, indent)
	}
}

func (s *scope) holds(g *annot.Goal) string {
	start, end := s.ends(g.Period)
	if g.Relation == lattice.Equals {
		name := "maximal" // which gives each place of a window that slides in turn
		if g.Pred.Shape == lattice.Windows && (g.Name != "" || !g.Pred.Narrow) {
			name = "narrowest"
		}
		return s.call(name, s.atom(g.Pred, g.Args, start, end))
	}
	from, to := s.leaf(annot.NewVar("From")), s.leaf(annot.NewVar("To"))
	atom := s.atom(g.Pred, g.Args, from, to)
	switch {
	case g.Pred.Shape == lattice.Windows:
		return fmt.Sprintf("%s, {%s =< %s, %s =< %s}", atom, start, from, to, end)
	case g.Relation == lattice.Meets:
		start, end = end, start
	}
	return fmt.Sprintf("%s, {%s =< %s, %s =< %s}", atom, from, start, end, to)
}

func (s *scope) control(g *annot.Goal, indent string) string {
	inner, newLine := indent+"    ", "\n"+indent
	bodies := pl.Map(g.Bodies, func(body []*annot.Goal) string { return s.body(body, inner) })
	blocks := pl.Map(bodies, func(body string) string { return "(\n" + inner + body + newLine + ")" })
	switch args := s.Args(g.Args); g.Op {
	case annot.Or:
		if len(bodies) == 0 {
			return "false"
		}
		return "(   " + branches(newLine+";   ", bodies...) + newLine + ")"
	case annot.Not:
		return s.call("not", pl.List(s.Args(g.Shared)), blocks[0])
	case annot.If:
		s.refuse("->")
		return "(   " + branches(newLine+";   ", bodies[0]+newLine+"->  "+bodies[1], bodies[2]) + newLine + ")"
	case annot.Findall:
		s.refuse("findall")
		return pl.Call("findall", args[0], blocks[0], args[1])
	case annot.Aggregate:
		last := len(args) - 1
		return pl.Call("aggregate", pl.Call(pl.Quote(g.Name), args[last]), pl.List(args[1:last]), blocks[0], args[0])
	default: // it is quoted as data, since Prolog would check its own built-in of that name
		return pl.Call("builtin", pl.Call(pl.Quote(g.Name), append(args, blocks...)...))
	}
}

func (s *scope) ends(period annot.Period) (start, end string) {
	return s.end(period.Start, period.StartLean), s.end(period.End, period.EndLean)
}

// bound returns the first or the last point of the line.
func (s *scope) bound(side int) string {
	start, end := s.ends(annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf")))
	return map[int]string{-1: start, 1: end}[side]
}

func (s *scope) end(t, lean *annot.Term) string {
	// The infinite constants stand for the bounds of the line.
	switch line := pl.SpanPeriod(s.Line.Scale, s.Line.Bounds); t.Infinite() {
	case -1:
		t, lean = line.Start, line.StartLean
	case 1:
		t, lean = line.End, line.EndLean
	}
	switch time := s.Operand(t, 500); {
	case lean.IsInt(1):
		return time + " + eps"
	case lean.IsInt(-1):
		return time + " - eps"
	case lean.Kind == annot.Var:
		return time + " + " + s.leaf(lean) + "*eps"
	case lean.Is(frontend.Nil, 0):
		return time + " + _*eps"
	default:
		return time
	}
}
