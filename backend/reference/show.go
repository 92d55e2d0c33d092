package reference

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// show returns the model of p as facts: its longest periods, and the narrowest
// of its windows that are not points.
func (e *engine) show(p *predicate) ([]string, error) {
	atoms := &goal{kind: call, predicate: p}
	for range p.arity {
		atoms.args = append(atoms.args, e.fresh())
	}
	note, grade, columns := e.fresh(), e.fresh(), slices.Clip(atoms.args)
	over := func(kind goalKind) *goal {
		inner := &goal{kind: kind, args: []term{e.fresh()}, subs: []*goal{atoms}}
		return &goal{kind: maximal, args: []term{note}, subs: []*goal{inner}, chosen: leaves[*variable](inner.args...)}
	}
	goals := []*goal{atoms}
	switch {
	case p.graded && p.temporal:
		atoms = &goal{kind: greatest, args: []term{grade}, subs: goals, grading: e.gradingOf(atoms)}
		goals, columns = []*goal{over(throughout)}, append(columns, grade)
	case p.graded:
		goals = []*goal{{kind: greatest, args: []term{note}, subs: goals, grading: e.gradingOf(atoms)}}
	case p.indefinite:
		goals = []*goal{over(throughout), e.widerThanPoint(atoms, note)}
	case p.temporal:
		goals = []*goal{over(throughout)}
	}
	columns = append(columns, note)
	var lines []printed
	for _, g := range goals {
		scope(g, columns)
		states, err := e.solve(g, e.start(), setting{liberty: mayList})
		if err == nil {
			states, err = each(states, func(s state) ([]state, error) { return e.enumerate(s, columns) })
		}
		if err != nil {
			return nil, err
		}
		for _, s := range states {
			r := s.capture(s.resolveAll(columns))
			if r.zone.size > 1 {
				return nil, unsupported("--show on a predicate with infinitely many facts")
			}
			lines = append(lines, printed{r, e.fact(p, r, g != goals[0])})
		}
	}
	return e.sorted(lines), nil
}

// widerThanPoint returns the goal that finds the narrowest windows of atoms that have no point of the timeline.
func (e *engine) widerThanPoint(atoms *goal, window *variable) *goal {
	known := &goal{kind: somewhere, args: []term{window}, subs: []*goal{atoms}}
	// "true, A" is not an atom, so it holds in a period only at the points of A's timeline.
	points := &goal{kind: conjunction, subs: []*goal{{kind: unification, args: []term{emptyList, emptyList}}, atoms}}
	return &goal{kind: conjunction, subs: []*goal{
		{kind: narrowest, args: []term{window}, subs: []*goal{known}},
		negated(&goal{kind: somewhere, args: []term{window}, subs: []*goal{points}}),
	}}
}

// fact writes a row of p, whose last column is its period or grade if it has one.
func (e *engine) fact(p *predicate, r row, window bool) string {
	w, args, note := e.writer(), r.columns[:p.arity], r.columns[len(r.columns)-1]
	if p.temporal && len(e.source.Files) > 0 && e.source.Files[0].Dialect == frontend.MTL {
		return mtlFact(w, p.name, args, note)
	}
	// Each argument is written apart, since only those that are times print as h:mm.
	written := make([]term, len(args))
	for i, arg := range args {
		if written[i] = arg; p.timeArgs[i] {
			w.line.Clock = true
			written[i] = &variable{name: w.term(arg, argumentPriority)}
		}
	}
	w.line.Clock = false
	text := quoted(p.name)
	if p.arity > 0 {
		text = w.term(build(p.name, written...), operandPriority)
	}
	if p.graded && p.temporal {
		text = "(" + text + " : " + w.term(r.columns[p.arity], operandPriority) + ")"
	}
	w.line.Clock = p.temporal && e.source.HasClock
	switch b, _ := brackets(note); {
	case p.graded && !p.temporal:
		text += " : " + w.term(note, operandPriority)
	case !p.temporal:
	case window:
		text += " in " + w.term(note, operandPriority)
	case b.lo == b.hi:
		text += " at " + w.term(b.lo, operandPriority)
	default:
		text += " th " + w.term(note, operandPriority)
	}
	return glue(text, ".")
}

// mtlFact writes a fact in DatalogMTL, which quotes nothing.
func mtlFact(w *writer, name string, args []term, period term) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = w.term(arg, argumentPriority)
		if a, ok := arg.(atom); ok {
			texts[i] = string(a)
		}
	}
	if len(args) > 0 {
		name += "(" + strings.Join(texts, ",") + ")"
	}
	return name + "@" + w.term(period, topPriority)
}
