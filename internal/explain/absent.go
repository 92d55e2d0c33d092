package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/lattice"
	words "github.com/taclp/taclpc/runtime/term"
)

// This file says why an atom is false: which facts fall short, and which rules came closest.

// whyNotAtom is for an atom that holds at none of some points, whatever the values of its variables.
func (x *explainer) whyNotAtom(reason *step, p *annot.Predicate, atom *term, points timeline, l level) {
	reason.premises = x.nearestFacts(p, atom, points)
	var notes []string
	if p.Windows != nil {
		notes = x.windowsNear(atom, hull(points))
	}
	var options []option
	for o := range x.options(p, atom, func(*rule) bool { return true }) {
		options = append(options, o)
	}
	switch key := x.text(atom) + fmt.Sprint(points[0]); {
	case len(options) == 0 && len(reason.premises) == 0:
		notes = append(notes, "no fact or rule of "+p.String()+" matches it")
	case len(options) == 0:
	case l.failing.has(key):
		notes = append(notes, "this goes round in a circle")
	case l.depth <= 0:
		notes = append(notes, "its rules are not looked into (--depth)")
	default:
		if len(points) > 1 {
			notes = append(notes, "the rules are tried "+x.during(points[:1]))
		}
		attempts := x.closestRules(atom, options, points[0], l.inside(key))
		if len(attempts) > someRules {
			notes = append(notes, fmt.Sprintf("the closest %d of %d rules follow", someRules, len(attempts)))
		}
		reason.premises = append(reason.premises, attempts[:min(len(attempts), someRules)]...)
	}
	reason.note = strings.Join(notes, "; ")
}

// windowsNear says which windows of an atom overlap s, without making it known there.
func (x *explainer) windowsNear(atom *term, s lattice.Span) (notes []string) {
	w := x.fresh("_")
	solutions, _ := x.solve(compound("in", atom, w), []string{w.Name}, someAnswers)
	for _, found := range solutions {
		if span, ok := x.program.Source.Span(found.values.apply(w)); ok && !span.Meet(s).Empty() {
			return []string{"it is known only to hold some time in " + x.spanText(span)}
		}
	}
	return nil
}

// distance returns how far apart two periods are.
func distance(a, b lattice.Span) float64 {
	return max(0, float64(a.Lo)-float64(b.Hi), float64(b.Lo)-float64(a.Hi))
}

// nearestFacts returns the facts of an atom that are nearest to some points. If it
// has none, it returns those that differ from it in one argument.
func (x *explainer) nearestFacts(p *annot.Predicate, atom *term, points timeline) (steps []*step) {
	type candidate struct {
		live.Fact
		of   *annot.Predicate
		away float64
	}
	var best []candidate
	gather := func(args []words.Term, away func(live.Fact) float64) {
		for _, part := range slices.DeleteFunc([]*annot.Predicate{p, p.Windows}, func(q *annot.Predicate) bool { return q == nil }) {
			for f := range x.facts(part, args) {
				if part.Timed() {
					if f.Span = f.Span.Meet(x.line.Bounds); f.Span.Empty() {
						continue
					}
				}
				c := candidate{f, part, away(f)}
				if i := slices.IndexFunc(best, func(b candidate) bool { return c.away < b.away }); i >= 0 {
					best = slices.Insert(best, i, c)
				} else {
					best = append(best, c)
				}
				best = best[:min(len(best), examples)]
			}
		}
	}
	inTime := func(f live.Fact) float64 {
		after := points.From(f.Span.Lo)
		return min(distance(f.Span, points[min(len(points)-len(after), len(points)-1)]), distance(f.Span, points[max(len(points)-len(after)-1, 0)]))
	}
	args := x.pattern(atom)
	gather(args, inTime)
	for i, isExact := 0, len(best) > 0; i < len(args) && !isExact; i++ {
		if args[i] == words.Unknown {
			continue
		}
		others := slices.Clone(args)
		others[i] = words.Unknown
		if slices.ContainsFunc(others, func(t words.Term) bool { return t != words.Unknown }) {
			gather(others, inTime)
		} else if others[i] = x.respelled(p, args, i); others[i] != words.Unknown {
			gather(others, inTime)
		}
	}
	slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(a.Span.Lo, b.Span.Lo) })
	for _, c := range best {
		s := x.factStep(x.factClaim(c.of, c.Fact), c.of, c.Fact)
		s.kind, steps = nearest, append(steps, s)
	}
	return steps
}

// respelled returns the atom in a column of p's facts that the one in args may be a slip for, or words.Unknown.
func (x *explainer) respelled(p *annot.Predicate, args []words.Term, column int) words.Term {
	symbols, known := x.program.Engine.Symbols, map[words.Term]bool{}
	var names []string
	for f := range x.facts(p, slices.Repeat([]words.Term{words.Unknown}, len(args))) {
		if t := f.Values[column]; t.IsAtom() && !known[t] && len(names) < 1<<16 {
			known[t], names = true, append(names, string(symbols.Name(t)))
		}
	}
	wanted := x.program.Engine.Format(args[column])
	if args[column].IsAtom() {
		wanted = string(symbols.Name(args[column]))
	}
	if name, ok := frontend.Nearest(wanted, names); ok {
		return x.program.Value(compound(name))
	}
	return words.Unknown
}

// someRules is how many of the rules for a false atom are shown.
const someRules = 4

// closestRules returns the rules that come nearest to giving an atom a point of target, the nearest first.
func (x *explainer) closestRules(atom *term, options []option, target lattice.Span, l level) (steps []*step) {
	shares := map[*step]float64{}
	for _, o := range options[:min(len(options), someAnswers)] {
		s := &step{kind: tried, claim: claim{formula: x.text(atom)}, source: x.sourceAt(o.rule.pos)}
		steps, shares[s] = append(steps, s), x.tryRule(s, o, target, l)
	}
	slices.SortStableFunc(steps, func(a, b *step) int { return cmp.Compare(shares[b], shares[a]) })
	seen := map[source]bool{} // a clause with several periods in its head is several rules
	return slices.DeleteFunc(steps, func(s *step) bool {
		isRepeat := seen[s.source]
		seen[s.source] = true
		return isRepeat
	})
}

// tryRule fills in the step for one rule, and returns the share of its goals that hold.
func (x *explainer) tryRule(attempt *step, o option, target lattice.Span, l level) float64 {
	s, condition := sweep{over: once()}, compound("true")
	if o.now != "" {
		head, _ := x.reachOf(o.period, o.now)
		if s = (sweep{name: o.now, over: x.reaching(head, timeline{x.line.Bounds}, timeline{target})}); len(s.over) > 0 {
			condition = within(variable(o.now), x.periodTerm(s.over[0]))
		}
	}
	switch r := x.put(and(condition, o.body), nil, 1); {
	case r.failed:
		attempt.note = onTrust
		return 0
	case len(s.over) == 0:
		attempt.note = "it would need a time outside the time line"
		return 0
	case len(r.answers) > 0:
		x.otherPeriod(attempt, o, condition, target)
		return 1
	}
	m := x.closest(o.body, s)
	attempt.values = x.valuesOf(o.rule, instance{values: m.values}.with(o.values), m.sweep)
	attempt.premises = x.whyNotAll(m, l)
	return m.share
}

// otherPeriod is for a rule whose body holds. It shows the instance that comes nearest to target.
func (x *explainer) otherPeriod(attempt *step, o option, condition *term, target lattice.Span) {
	if o.period == nil {
		attempt.note = "its body holds, but a cut in an earlier clause keeps it from being tried"
		if o.rule.grade != nil {
			attempt.note = "its body holds, but it gives only the bottom grade"
		}
		return
	}
	if attempt.note = "its body holds, but only for other periods, or empty ones"; o.rule.recurs && x.mayBeEndless() {
		return // there may be no end of them to look through
	}
	o.now = ""
	q := x.question(o, condition)
	instances, _ := x.ask(q, bindings{}, someAnswers)
	var best instance
	var gives lattice.Span
	settled := 0
	for _, in := range instances {
		if settled += min(len(in.open)+len(q.loose), 1); settled > examples*examples {
			break
		}
		in, ok := x.settle(q, in)
		if !ok {
			continue
		}
		span, ok := x.program.Source.Span(in.values.apply(o.period))
		if ok && !span.Empty() && (best.values == nil || distance(span, target) < distance(gives, target)) {
			best, gives = in, span
		}
	}
	switch {
	case best.values == nil:
		return
	case o.window:
		attempt.note = "it gives only the window " + x.spanText(gives)
	default:
		attempt.note = "it gives other times, such as " + x.pointsText(timeline{gives}, 0)
	}
	s := sweep{over: once()}
	attempt.values = x.valuesOf(o.rule, best.with(o.values), s)
	for _, g := range conjuncts(best.values.apply(o.body)) {
		if !g.Is("true", 0) {
			attempt.premises = append(attempt.premises, x.briefly(g, s)...)
		}
	}
}
