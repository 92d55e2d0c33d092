package explain

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/lattice"
	words "github.com/taclp/taclpc/runtime/term"
)

// A notation writes goals, whose terms may have variables, as the program would.
type notation struct {
	line                   lattice.Line
	prefix, infix, postfix map[string]frontend.Operator
	isMTL                  bool
}

func newNotation(program *live.Program) notation {
	type table = map[string]frontend.Operator
	n := notation{line: program.Engine.Line(), prefix: table{}, infix: table{}, postfix: table{}, isMTL: program.IsMTL}
	for _, op := range program.Syntax.Operators {
		switch {
		case len(op.Type) == 3:
			n.infix[op.Name] = op
		case op.Type[0] == 'f':
			n.prefix[op.Name] = op
		default:
			n.postfix[op.Name] = op
		}
	}
	return n
}

// The priorities at which terms stand.
const (
	anyTerm      = 1200
	inArguments  = 999
	inAnnotation = 699
)

func (n notation) text(t *term) string    { return n.write(unwrapped(t), anyTerm) }
func (n notation) operand(t *term) string { return n.write(unwrapped(t), inAnnotation) }

// unwrapped returns a goal in which the explainer's own conditions are plain goals.
func unwrapped(goal *term) *term {
	return rewrite(goal, func(t *term) *term {
		if t.Is(given, 1) || t.Is(carried, 2) {
			return unwrapped(t.Args[len(t.Args)-1])
		} else if t.Is("latest", 2) {
			return writtenLatest(t)
		}
		return nil
	})
}

func (n notation) write(t *term, priority int) string {
	if n.isMTL {
		if text, ok := n.metric(t, priority); ok {
			return text
		}
	}
	switch t.Kind {
	case frontend.Var:
		return shown(t.Name)
	case frontend.Int:
		return strconv.FormatInt(t.Int, 10)
	case frontend.Clock:
		return string(lattice.Line{Clock: true}.AppendTime(nil, lattice.Time(t.Int)))
	case frontend.Duration:
		return n.write(t.Args[0], 0) + t.Name
	case frontend.Atom:
		if priority < inArguments && max(n.prefix[t.Name].Priority, n.infix[t.Name].Priority) > 0 {
			return "(" + words.QuoteAtom(t.Name) + ")"
		}
		return words.QuoteAtom(t.Name)
	case frontend.Compound:
		return n.compound(t, priority)
	}
	return t.Name
}

func (n notation) compound(t *term, priority int) string {
	name := shown(t.Name)
	switch {
	case t.Is(frontend.Cons, 2):
		var items []*term
		for ; t.Is(frontend.Cons, 2); t = t.Args[1] {
			items = append(items, t.Args[0])
		}
		if t.Is(frontend.Nil, 0) {
			return "[" + n.list(items) + "]"
		}
		return "[" + n.list(items) + "|" + n.write(t, inArguments) + "]"
	case t.Is(frontend.Curly, 1):
		return "{" + n.write(t.Args[0], anyTerm) + "}"
	case t.Is(frontend.OpenEnd, 2), t.Is(frontend.OpenStart, 2):
		return name[:1] + n.list(t.Args) + name[1:]
	case t.Is(",", 2) && t.Bracketed && t.Args[0].Kind != frontend.Atom && t.Args[0].Kind != frontend.Compound:
		return "(" + n.list(t.Args) + ")"
	}
	op := n.infix[name]
	if len(t.Args) == 1 {
		op = cmp.Or(n.prefix[name], n.postfix[name])
	}
	if len(op.Type) != len(t.Args)+1 {
		return words.QuoteAtom(name) + "(" + n.list(t.Args) + ")"
	}
	if op.Priority <= priority {
		return n.operation(op, t.Args)
	}
	return "(" + n.operation(op, t.Args) + ")"
}

func (n notation) list(items []*term) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = n.write(item, inArguments)
	}
	return strings.Join(texts, ",")
}

// operation sets words and loose operators apart by spaces, and others only where symbols would run together.
func (n notation) operation(op frontend.Operator, args []*term) string {
	name := words.QuoteAtom(op.Name)
	first, _ := utf8.DecodeRuneInString(name)
	isApart := op.Priority > inAnnotation || unicode.IsLetter(first) || first == '\''
	var parts []string
	for _, role := range op.Type {
		if role == 'f' {
			parts = append(parts, name)
			continue
		}
		priority := op.Priority - strings.Count(string(role), "x")
		if op.Name == "not" || op.Name == `\+` { // or it would seem to negate only the formula
			priority = inAnnotation
		}
		text := n.write(args[0], priority)
		isApart = isApart || len(parts) > 0 && (strings.ContainsAny(text[:1], `+-*/\^<>=~:.?@#&$`) || len(parts) == 1 && text != "inf" && args[0].Kind != frontend.Var)
		parts, args = append(parts, text), args[1:]
	}
	switch {
	case op.Name == ",":
		return parts[0] + ", " + parts[2]
	case isApart:
		return strings.Join(parts, " ")
	}
	return strings.Join(parts, "")
}

func (n notation) spanText(s lattice.Span) string { return string(n.line.AppendSpan(nil, s)) }

// pointsText writes a point, a period, or a set. If most is above 0, it leaves out all but so many periods.
func (n notation) pointsText(points timeline, most int) string {
	var parts []string
	for i, s := range points {
		switch {
		case most > 0 && i == most-1 && len(points) > most:
			parts = append(parts, "... "+strconv.Itoa(len(points)-most)+" more")
		case most > 0 && i >= most-1 && i < len(points)-1:
		case s.Lo == s.Hi && !n.line.Scale.IsOpen(s.Lo):
			parts = append(parts, string(n.line.AppendTime(nil, s.Lo)))
		default:
			parts = append(parts, n.spanText(s))
		}
	}
	if len(points) == 1 {
		return parts[0]
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// somePeriods is how many periods of a set are written for people to read.
const somePeriods = 6

// during writes some points as a part of a sentence.
func (n notation) during(points timeline) string {
	if len(points) == 1 && points[0].Lo == points[0].Hi && !n.line.Scale.IsOpen(points[0].Lo) {
		return "at " + n.pointsText(points, 0)
	}
	return "in " + n.pointsText(points, somePeriods)
}

// claimText writes a claim as a goal, without the time that it sweeps.
func (n notation) claimText(c claim, most int) string {
	switch {
	case c.annotation == "":
		return c.formula
	case c.annotation == ":":
		return c.formula + " : " + c.grade
	case n.isMTL && c.annotation != "in":
		return c.formula + "@" + n.pointsText(c.periods, most)
	}
	return c.formula + " " + c.annotation + " " + n.pointsText(c.periods, most)
}

// factClaim returns all that a fact says.
func (x *explainer) factClaim(p *annot.Predicate, f live.Fact) claim {
	args := make([]*term, p.Written())
	for i := range args {
		args[i] = x.valueTerm(f.Values[i], p.Known().Clock[i] && x.line.Clock, nil)
	}
	c := claim{formula: x.operand(compound(p.Known().Name, args...))}
	if len(args) < p.Arity {
		c.formula = x.operand(compound(":", compound(p.Known().Name, args...), x.valueTerm(f.Values[len(args)], false, nil)))
	}
	_, isPoint := x.onlyPoint(timeline{f.Span})
	switch {
	case p.Shape == lattice.Graded:
		c.annotation, c.grade = ":", x.program.Engine.Format(f.Values[p.Arity])
	case p.Shape == lattice.Timeless:
	case isPoint:
		c.annotation, c.periods = "at", timeline{f.Span}
	case p.Shape == lattice.Windows:
		c.annotation, c.periods = "in", timeline{f.Span}
	default:
		c.annotation, c.periods = "th", timeline{f.Span}
	}
	return c
}
