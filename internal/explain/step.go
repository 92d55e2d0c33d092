package explain

import "slices"

// A kind says how a step gets its claim. Its text is its name in JSON.
type kind string

// The steps of proofs, whose claims are true.
const (
	byFact    kind = "fact"
	byRule    kind = "rule"      // its premises are the goals of the body
	joined    kind = "join"      // of the periods, or the grades, of its premises
	follows   kind = "follows"   // from its premises, by the meaning of an annotation or an operator
	partOf    kind = "part"      // of its one premise
	induction kind = "induction" // it is a part of what restsOn proves, which needs it only for other points
	builtIn   kind = "builtin"
	negation  kind = "negation"  // its premises say why its goal fails
	aggregate kind = "aggregate" // its premises are some of the solutions
	omitted   kind = "trusted"   // the engine says so, and it was not taken apart
)

// The steps that explain failures.
const (
	failed  kind = "false"   // its claim is false
	tried   kind = "tried"   // a rule that does not give the atom that is wanted; its claim has only that atom
	nearest kind = "nearest" // a fact that falls short
	holding kind = "holds"   // a true goal beside the one that fails
)

// A step is a claim with its reasons. Steps may share premises.
type step struct {
	kind kind
	claim
	source   source
	values   []value // of the variables of its rule
	note     string
	premises []*step
	expand   func()       // finds the premises, if that waits until the step is shown
	later    func() *step // gives the step that this one holds the place of

	missing timeline // the points of a false claim at which its formula does not hold
	isPart  bool     // the fact says more than the claim
	restsOn *step
	isLater bool // the induction rests on later points
}

// A claim is a goal, with values for its variables.
type claim struct {
	formula    string
	annotation string // "at", "th", "in", ":" or none
	periods    timeline
	grade      string
	each       *value // a time, for each of whose values it is made
}

func (c claim) equal(d claim) bool {
	return c.formula == d.formula && c.annotation == d.annotation && slices.Equal(c.periods, d.periods) && c.grade == d.grade && c.each == d.each
}

// A value is that of a variable, or else the set of values that it sweeps.
type value struct {
	name, text string
	each       timeline
}

// A source is a clause, or a row of an input.
type source struct {
	file string
	line int
	text string
}

func (x *explainer) omit(c claim) *step { return &step{kind: omitted, claim: c} }

func (x *explainer) throughoutClaim(f *term, points timeline) claim {
	c := claim{formula: x.operand(f), annotation: "th", periods: points}
	if _, isPoint := x.onlyPoint(points); isPoint {
		c.annotation = "at"
	}
	return c
}

func (x *explainer) sometimeClaim(f *term, periods timeline) claim {
	if _, isPoint := x.onlyPoint(periods); isPoint {
		return x.throughoutClaim(f, periods)
	}
	return claim{formula: x.operand(f), annotation: "in", periods: periods}
}

// goalClaim returns the claim that a goal is true for each value of a sweep.
func (x *explainer) goalClaim(t *term, s sweep) claim {
	if at, isPoint := x.onlyPoint(s.over); isPoint && s.name != "" {
		t = bindings{s.name: x.timeTerm(at)}.apply(t)
	}
	if t = x.withSums(t); mentions(t, s.name) {
		return claim{formula: x.text(t), each: &value{name: shown(s.name), each: s.over}}
	}
	if t.IsAnnotated() && len(periodsOf(t)) == 1 {
		if points, ok := x.pointsOf(periodsOf(t)[0], s); ok && len(points) > 0 && t.Name == "in" {
			return x.sometimeClaim(t.Args[0], points)
		} else if ok && len(points) > 0 {
			return x.throughoutClaim(t.Args[0], points)
		}
	}
	return claim{formula: x.text(t)}
}

// pointsOf returns those that a period has at any value of a sweep, if it has no other variable.
func (x *explainer) pointsOf(p *term, s sweep) (timeline, bool) {
	r, ok := x.reachOf(p, s.name)
	if !ok {
		return nil, false
	}
	return x.points(r, s.over), true
}

// withSums works out the times in the outermost annotations of a goal, where they are known.
func (x *explainer) withSums(goal *term) *term {
	return rewrite(goal, func(t *term) *term {
		switch {
		case x.Callee(t) != nil:
			return t
		case !t.IsAnnotated():
			return nil
		case len(periodsOf(t)) != 1:
			return t
		}
		span, ok := x.program.Source.Span(periodsOf(t)[0])
		if !ok || span.Empty() {
			return t
		} else if t.Name == "at" {
			return withArgs(t, t.Args[0], x.timeTerm(span.Lo))
		}
		return withArgs(t, t.Args[0], x.periodTerm(span))
	})
}

// An outline is the part of an explanation that is shown.
type outline struct {
	roots  []*step
	isOpen map[*step]bool // its premises are shown
}

// newOutline takes the steps nearest to the roots: about limit of them, unless that is 0.
func newOutline(roots []*step, limit int) outline {
	o, queue := outline{resolved(roots), map[*step]bool{}}, []*step{}
	queue = append(queue, o.roots...)
	for i := 0; i < len(queue); i++ {
		s := queue[i]
		if o.isOpen[s] || limit > 0 && len(queue) >= limit && (s.expand != nil || len(s.premises) > 0) {
			continue
		}
		if expand := s.expand; expand != nil {
			s.expand = nil
			expand()
		}
		s.premises = resolved(s.premises)
		o.isOpen[s], queue = true, append(queue, s.premises...)
	}
	return o
}

// resolved works out those of some steps that were left until later. One that is there twice is kept once.
func resolved(steps []*step) (all []*step) {
	for _, s := range steps {
		if s.later != nil {
			s = s.later()
		}
		if !slices.Contains(all, s) {
			all = append(all, s)
		}
	}
	return all
}

func (o outline) premises(s *step) []*step {
	if o.isOpen[s] {
		return s.premises
	}
	return nil
}

// steps returns those that are shown, each once, and a step before its premises where it is first used.
func (o outline) steps() (all []*step) {
	seen, pending := map[*step]bool{}, slices.Clone(o.roots)
	for slices.Reverse(pending); len(pending) > 0; {
		s := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; !seen[s] {
			seen[s], all = true, append(all, s)
			for _, premise := range slices.Backward(o.premises(s)) {
				pending = append(pending, premise)
			}
		}
	}
	return all
}
