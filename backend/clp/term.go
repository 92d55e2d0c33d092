package clp

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// Names gives the variables of one clause different names, as near to their own as it can.
// The zero value is ready for use.
type Names struct {
	of    map[*annot.Term]string
	taken map[string]int // the last number that was put after each name
}

var plainVariable = regexp.MustCompile(`^[A-Z][A-Za-z0-9_]*$`)

// Of returns the name of v, which starts with a capital letter of ASCII.
func (n *Names) Of(v *annot.Term) string {
	if n.of == nil {
		n.of, n.taken = map[*annot.Term]string{}, map[string]int{}
	}
	if n.of[v] != "" {
		return n.of[v]
	}
	stem := strings.TrimLeft(v.Name, "_")
	if !plainVariable.MatchString(stem) {
		stem = "V"
	}
	name := stem
	for n.taken[name] > 0 {
		n.taken[stem]++
		name = stem + strconv.Itoa(n.taken[stem])
	}
	n.of[v], n.taken[name] = name, 1
	return name
}

func compound(name string, args []string) string {
	if len(args) == 0 {
		return term.QuoteAtom(name)
	}
	return term.QuoteAtom(name) + "(" + strings.Join(args, ", ") + ")"
}

func (p *printer) terms(terms []*annot.Term) []string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = p.term(t, 999)
	}
	return texts
}

func (p *printer) ends(period annot.Period) (start, end string) {
	return p.end(period.Start, period.StartLean), p.end(period.End, period.EndLean)
}

func (p *printer) end(t, lean *annot.Term) string {
	switch text := p.term(t, 500); {
	case lean.IsInt(1):
		return text + "+eps"
	case lean.IsInt(-1):
		return text + "-eps"
	case lean.Kind == annot.Var:
		return text + "+" + p.names.Of(lean) + "*eps"
	default:
		return text
	}
}

// priorities has the operators that are written between their operands. All are yfx.
var priorities = map[string]int{"+": 500, "-": 500, "*": 400, "/": 400, "//": 400}

func (p *printer) term(t *annot.Term, priority int) string {
	switch own := priorities[t.Name]; {
	case t.Kind == annot.Var:
		return p.names.Of(t)
	case t.Kind == annot.Int:
		return strconv.FormatInt(t.Int, 10)
	case t.Kind == annot.Instant:
		return string(p.program.Line.AppendTime(nil, lattice.Time(t.Int)))
	case t.Kind == annot.Decimal, t.Infinite() != 0:
		return t.Name
	case t.Is(frontend.Cons, 2):
		var items []*annot.Term
		for ; t.Is(frontend.Cons, 2); t = t.Args[1] {
			items = append(items, t.Args[0])
		}
		text := "[" + strings.Join(p.terms(items), ",")
		if !t.Is(frontend.Nil, 0) {
			text += "|" + p.term(t, 999)
		}
		return text + "]"
	case t.Is(frontend.OpenEnd, 2), t.Is(frontend.OpenStart, 2), t.Is(annot.Open, 2):
		return t.Name[:1] + strings.Join(p.terms(t.Args), ",") + t.Name[1:]
	case own > 0 && len(t.Args) == 2:
		left, right := p.term(t.Args[0], own), p.term(t.Args[1], own-1)
		if right[0] == '-' {
			right = "(" + right + ")"
		}
		if own > priority {
			return "(" + left + t.Name + right + ")"
		}
		return left + t.Name + right
	default:
		return compound(t.Name, p.terms(t.Args))
	}
}
