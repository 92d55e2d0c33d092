package explain

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/lattice"
)

// This file proves atoms, by their facts and their rules.

// atom proves an atom at some points, which lie at a distance lag from those of the atom that needs it.
func (x *explainer) atom(p *annot.Predicate, atom *term, points timeline, lag lattice.Span) ([]*step, timeline) {
	t := &task{
		predicate: p, atom: atom, points: points, lag: lag,
		claim: func(points timeline) claim {
			if p.Shape == lattice.Timeless {
				return claim{formula: x.text(atom)}
			}
			return x.throughoutClaim(atom, points)
		},
		derive: x.derive,
	}
	if x.search != nil && x.search.root.RecursesWith(p) && !p.DepthFirst {
		return x.prove(t)
	}
	// No search rests on how this is proved, so that can wait until it is shown.
	l, key := x.level, memoKey(x.keyOfAtom(atom), points)
	return []*step{{claim: t.claim(points), later: func() *step {
		if x.proved[key] != nil && l.proving.has(key) {
			return x.omit(t.claim(points))
		}
		x.level = l
		x.level.proving = &trail{key, l.proving}
		steps, _ := x.prove(t)
		return steps[0]
	}}}, nil
}

func (x *explainer) derive(t *task) (*step, timeline) {
	return x.deriveFrom(t, x.facts(t.predicate, x.pattern(t.atom)), x.options(t.predicate, t.atom, func(*rule) bool { return true }))
}

func (x *explainer) deriveFrom(t *task, facts iter.Seq[live.Fact], options func(func(option) bool)) (*step, timeline) {
	parts := x.factsFor(t, facts)
	stuck := x.cover(&t.cover, options)
	if len(stuck) > 0 {
		return nil, stuck
	}
	for _, p := range t.pieces {
		parts = append(parts, x.ruleStep(t.claim(p.points), p))
	}
	if len(t.left) > 0 {
		parts = append(parts, x.omit(t.claim(t.left)))
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	slices.SortStableFunc(parts, func(a, b *step) int { return cmp.Compare(a.periods[0].Lo, b.periods[0].Lo) })
	return &step{kind: joined, claim: t.claim(t.points), premises: parts}, nil
}

// options yields some of the rules of p, applied to an atom.
func (x *explainer) options(p *annot.Predicate, atom *term, wanted func(*rule) bool) func(func(option) bool) {
	return func(yield func(option) bool) {
		for _, r := range x.rulesOf(p) {
			if o, fits := x.apply(r, atom); fits && wanted(r) && !yield(o) {
				return
			}
		}
	}
}

// factsFor takes from what is left of a task all that facts give, by as few as it can.
func (x *explainer) factsFor(t *task, all iter.Seq[live.Fact]) (steps []*step) {
	p, args := t.predicate, x.pattern(t.atom)
	var facts []live.Fact
	for f := range all {
		if len(meet(timeline{f.Span}, t.left)) > 0 {
			facts = append(facts, f)
		}
	}
	if p.Windows != nil {
		for f := range x.facts(p.Windows, args) {
			if f.Span = f.Span.Meet(x.line.Bounds); f.Span.Lo == f.Span.Hi && t.left.Covers(f.Span) {
				facts = append(facts, f)
			}
		}
	}
	slices.SortStableFunc(facts, func(a, b live.Fact) int { return cmp.Compare(a.Span.Lo, b.Span.Lo) })
	var covered timeline
	for rest := t.left; len(facts) > 0 && len(rest) > 0; {
		next := max(rest[0].Lo, facts[0].Span.Lo)
		if len(covered) > 0 {
			next = max(next, covered[len(covered)-1].Hi+1)
		}
		if rest = rest.From(next); len(rest) == 0 {
			break
		}
		next = max(next, rest[0].Lo)
		best := facts[0]
		for ; len(facts) > 0 && facts[0].Span.Lo <= next; facts = facts[1:] {
			if facts[0].Span.Hi > best.Span.Hi {
				best = facts[0]
			}
		}
		if best.Span.Hi < next {
			continue
		}
		steps = append(steps, x.factStep(t.claim(meet(timeline{best.Span}, t.left)), p, best))
		if covered = covered.Extend(best.Span); best.Span.Hi == lattice.Inf {
			break
		}
	}
	t.left = minus(t.left, covered)
	return steps
}

func (x *explainer) factStep(c claim, p *annot.Predicate, f live.Fact) *step {
	s := &step{kind: byFact, claim: c, source: x.sourceAt(f.Pos)}
	s.isPart = !c.equal(x.factClaim(p, f))
	if f.Pos.File == nil {
		s.source.file, s.source.line = f.Place()
		s.source.text = x.claimText(x.factClaim(p, f), 0)
	}
	return s
}

func (x *explainer) ruleStep(c claim, p piece) *step {
	if p.rule.isFact {
		return &step{kind: byFact, claim: c, source: x.sourceAt(p.rule.pos), isPart: true}
	}
	values := maps.Clone(p.values)
	maps.Copy(values, p.option.values)
	return &step{kind: byRule, claim: c, source: x.sourceAt(p.rule.pos), values: x.valuesOf(p.rule, values, p.sweep), premises: p.premises}
}

// sourceAt returns a clause on one line, without its comments and its final dot.
func (x *explainer) sourceAt(pos frontend.Pos) source {
	if pos.File == nil {
		return source{}
	}
	text := frontend.Item{Pos: pos}.QueryText()
	if pos.File.Dialect != frontend.MTL {
		text = strings.TrimSpace(strings.TrimSuffix(text, "."))
	}
	return source{pos.File.Name, pos.Line(), text}
}

// window proves that an atom has a window inside s. The claim of the step has that window.
func (x *explainer) window(p *annot.Predicate, atom *term, s lattice.Span, lag lattice.Span) ([]*step, timeline) {
	in := func(w lattice.Span) claim { return x.sometimeClaim(atom, timeline{w}) }
	derive := func(t *task) (*step, timeline) {
		var best *live.Fact
		for f := range x.facts(p.Windows, x.pattern(atom)) {
			if f.Span = f.Span.Meet(x.line.Bounds); !f.Span.Empty() && s.Covers(f.Span) && (best == nil || best.Span.Covers(f.Span)) {
				best = &f
			}
		}
		if best != nil {
			return x.factStep(in(best.Span), p.Windows, *best), nil
		}
		t.condition = compound("in", x.periodTerm(s))
		options := x.options(p, atom, func(r *rule) bool { return r.window })
		stuck := x.cover(&t.cover, func(yield func(option) bool) {
			for o := range options {
				if o.now = ""; !yield(o) {
					return
				}
			}
		})
		if len(t.pieces) == 0 {
			return x.omit(in(s)), stuck
		}
		found := t.pieces[0]
		w, ok := x.program.Source.Span(found.values.apply(found.period))
		if !ok {
			w = s
		}
		return x.ruleStep(in(w.Meet(s)), found), nil
	}
	return x.prove(&task{
		predicate: p, atom: compound("in", atom, x.periodTerm(s)), points: once(), lag: lag,
		claim: func(timeline) claim { return in(s) }, derive: derive,
	})
}
