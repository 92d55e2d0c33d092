package explain

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file takes periods apart as they are written, and writes new ones.

// period returns the period from start to end, with brackets such as "[)".
func period(start, end *term, brackets string) *term {
	switch brackets {
	case "[]":
		return compound(frontend.Cons, start, compound(frontend.Cons, end, compound(frontend.Nil)))
	case "()":
		return &term{Kind: frontend.Compound, Name: ",", Args: []*term{start, end}, Bracketed: true}
	}
	return compound(brackets, start, end)
}

// kindsOfBracket returns those that tell periods apart on the line, the widest first.
func (x *explainer) kindsOfBracket() []string {
	if x.line.Scale.IsDense() {
		return []string{"[]", "[)", "(]", "()"}
	}
	return []string{"[]"}
}

func point(t *term) *term { return period(t, t, "[]") }

// periodsOf returns the periods of an annotation: one, unless it has a set.
func periodsOf(annotated *term) (periods []*term) {
	switch t := annotated.Args[1]; {
	case annotated.Name == "at":
		return []*term{point(t)}
	case t.Is(frontend.Curly, 0):
		return nil
	case !t.Is(frontend.Curly, 1):
		return []*term{t}
	}
	for t := annotated.Args[1].Args[0]; ; t = t.Args[1] {
		element, more := t, t.Is(",", 2) && !t.Bracketed
		if more {
			element = t.Args[0]
		}
		if start, _, _ := element.Ends(); start == nil {
			element = point(element)
		}
		if periods = append(periods, element); !more {
			return periods
		}
	}
}

func isInfinite(t *term) bool { return t.Is("inf", 0) || t.Is("-", 1) && t.Args[0].Is("inf", 0) }

func plus(a, b *term) *term {
	switch {
	case isInfinite(b):
		return b
	case isInfinite(a), b.Kind == frontend.Int && b.Int == 0:
		return a
	case b.Kind == frontend.Int && b.Int < 0:
		return compound("-", a, integer(-b.Int))
	case b.Kind == frontend.Float && b.Float < 0:
		return compound("-", a, &term{Kind: frontend.Float, Name: strings.TrimPrefix(b.Name, "-"), Float: -b.Float})
	case b.Kind == frontend.Duration && b.Args[0].Int < 0:
		return compound("-", a, withArgs(b, integer(-b.Args[0].Int)))
	}
	return compound("+", a, b)
}

// shifted returns the points of the period p, moved by each distance in the period by.
func shifted(p, by *term) *term {
	start, end, outer := p.Ends()
	first, last, inner := by.Ends()
	return period(plus(start, first), plus(end, last), string([]byte{min(outer[0], inner[0]), min(outer[1], inner[1])}))
}

// within returns the goal that the time t lies in the period p.
func within(t, p *term) *term {
	return compound(given, compound("=<", compound("in", p), compound("at", t)))
}

func (x *explainer) timeTerm(t lattice.Time) *term { return timeOn(x.line, t) }

func timeOn(line lattice.Line, t lattice.Time) *term {
	switch text := line.AppendTime(nil, t); {
	case !t.Finite():
	case line.Scale == lattice.Date:
		return &term{Kind: frontend.Date, Name: string(text)}
	case line.Scale == lattice.DateTime:
		return &term{Kind: frontend.DateTime, Name: string(text)}
	case line.Clock && t%line.Scale.Unit() == 0:
		return &term{Kind: frontend.Clock, Int: int64(t / line.Scale.Unit())}
	}
	return number(line.Scale.AppendNumber(nil, t))
}

func (x *explainer) periodTerm(s lattice.Span) *term { return spanOn(x.line, s) }

// distances returns the line of what is relative to a point.
func (x *explainer) distances() lattice.Line {
	if x.line.Scale.IsDense() {
		return lattice.Line{Scale: lattice.Dense}
	}
	return lattice.Line{}
}

func spanOn(line lattice.Line, s lattice.Span) *term {
	brackets := []byte("[]")
	if line.Scale.IsOpen(s.Lo) {
		brackets[0] = '('
	}
	if line.Scale.IsOpen(s.Hi) {
		brackets[1] = ')'
	}
	return period(timeOn(line, line.Scale.Floor(s.Lo)), timeOn(line, line.Scale.Ceil(s.Hi)), string(brackets))
}

// A reach is a period as a function of a time: each end is a distance from it, or else fixed.
type reach struct {
	lattice.Span
	loMoves, hiMoves bool
}

func (r reach) moves() bool { return r.loMoves && r.hiMoves }

// reachOf reads a period that has no variable but the time name.
func (x *explainer) reachOf(p *term, name string) (r reach, ok bool) {
	start, end, _ := p.Ends()
	if start == nil || slope(start, name) > 1 || slope(end, name) > 1 {
		return r, false
	}
	r.loMoves, r.hiMoves = slope(start, name) == 1, slope(end, name) == 1
	if r.Span, ok = x.program.Source.Span(bindings{name: integer(0)}.apply(p)); r.loMoves || r.hiMoves {
		r.loMoves, r.hiMoves = r.loMoves || !r.Lo.Finite(), r.hiMoves || !r.Hi.Finite()
	}
	return r, ok
}

// slope returns 0 if the end t does not depend on a time, 1 if it moves with it, and else more.
func slope(t *term, name string) int {
	switch {
	case !mentions(t, name):
		return 0
	case t.Kind == frontend.Var:
		return 1
	case t.Is("+", 2):
		return slope(t.Args[0], name) + slope(t.Args[1], name)
	case t.Is("-", 2):
		return slope(t.Args[0], name) + 2*slope(t.Args[1], name)
	}
	return 2
}

// points returns those that r has at any of some times. Infinite ends stand for the bounds of the line.
func (x *explainer) points(r reach, times timeline) timeline {
	spans := slices.Clone(times)
	for i, s := range times {
		if spans[i] = x.sum(s, r.Span); !r.loMoves {
			spans[i].Lo = r.Lo
		}
		if !r.hiMoves {
			spans[i].Hi = r.Hi
		}
		if r.Lo == -lattice.Inf {
			spans[i].Lo = x.line.Bounds.Lo
		}
		if r.Hi == lattice.Inf {
			spans[i].Hi = x.line.Bounds.Hi
		}
	}
	return lattice.Join(spans)
}

// reaching returns those of some times at which r has one of the points.
func (x *explainer) reaching(r reach, times, points timeline) timeline {
	if len(points) == 0 {
		return nil
	} else if !r.moves() {
		return times
	}
	return meet(times, x.moved(points, mirror(r.Span)))
}
