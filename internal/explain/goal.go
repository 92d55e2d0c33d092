package explain

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// goal proves a goal that is true for each value of a sweep. Its rigid variables
// have their values. If a recursion must find another way for some of those of
// the sweep, it returns them, and no steps of any use.
func (x *explainer) goal(t *term, s sweep) (steps []*step, stuck timeline) {
	if at, isPoint := x.onlyPoint(s.over); s.name != "" && (isPoint || !mentions(t, s.name)) {
		if isPoint {
			t = bindings{s.name: x.timeTerm(at)}.apply(t)
		}
		if steps, stuck = x.goal(t, sweep{over: once(), lag: x.lagOf(reach{}, s)}); len(stuck) > 0 {
			stuck = s.over
		}
		return steps, stuck
	}
	switch p := x.Callee(t); {
	case p != nil:
		return x.atom(p, t, once(), s.lag)
	case t.Is(given, 1), t.Is("true", 0), t.Is("!", 0):
		return nil, nil
	case t.Is(",", 2):
		return x.all(conjuncts(t), s)
	case t.Is(";", 2), t.Is("->", 2):
		return x.choice(t, x.branches(t), s)
	case t.Is("^", 2):
		return x.choice(t, t.Args[1:], s)
	case t.IsNegation():
		return []*step{x.negation(t, s)}, nil
	case t.IsAnnotated():
		return x.annotated(t, s)
	case t.Is(":", 2):
		return x.graded(t.Args[0], t.Args[1], s)
	case x.IsBuiltin(t, "on_branch", 2):
		return x.onBranch(t, s)
	case x.isMaximal(t):
		return x.maximal(t, s)
	case x.IsBuiltin(t, "aggregate_all", 3), x.IsBuiltin(t, "findall", 3), x.IsBuiltin(t, "forall", 2):
		return []*step{x.collection(t, s)}, nil
	case x.isMeasure(t):
		return []*step{x.measure(t, s)}, nil
	case x.IsBuiltin(t, "episode", 4), x.IsBuiltin(t, "episode_back", 4):
		return x.because(x.goalClaim(t, s), x.episode(t), s)
	case x.called(t) != nil:
		return x.goal(x.called(t), s)
	case x.Builtin(t).Has(annot.Optimizing):
		return []*step{{kind: builtIn, claim: x.goalClaim(t, s), note: "that nothing better fits is " + onTrust}}, nil
	case x.isOpaque(t):
		return []*step{x.omit(x.goalClaim(t, s))}, nil
	}
	return []*step{{kind: builtIn, claim: x.goalClaim(t, s)}}, nil
}

func (x *explainer) all(goals []*term, s sweep) (steps []*step, stuck timeline) {
	for _, g := range goals {
		more, stuck := x.goal(g, s)
		if len(stuck) > 0 {
			return nil, stuck
		}
		steps = append(steps, more...)
	}
	return steps, nil
}

// because proves a claim by a goal that it follows from.
func (x *explainer) because(c claim, goal *term, s sweep) ([]*step, timeline) {
	premises, stuck := x.goal(goal, s)
	return []*step{{kind: follows, claim: c, premises: premises}}, stuck
}

// called returns the goal that call/N or once/1 runs, or nil.
func (x *explainer) called(t *term) *term {
	if x.IsBuiltin(t, "once", 1) {
		return t.Args[0]
	} else if goal := x.Called(t); goal != nil && goal.IsCallable() {
		return goal
	}
	return nil
}

// negation returns a step whose reasons are looked for later, if the proof keeps it.
func (x *explainer) negation(t *term, s sweep) *step {
	inner, l := t.Args[0], x.level
	negated := &step{kind: negation, claim: x.goalClaim(t, s)}
	if s.name != "" && inner.Is("at", 2) && inner.Args[1].Kind == frontend.Var {
		negated.claim = x.throughoutClaim(withArgs(t, inner.Args[0]), s.over)
	}
	negated.expand = func() { negated.premises = x.whyNot(inner, s, l.inProof()) }
	return negated
}

func (x *explainer) annotated(t *term, s sweep) (steps []*step, stuck timeline) {
	f, periods := t.Args[0], periodsOf(t)
	if t.Name == "in" && len(periods) != 1 {
		var each []*term
		for _, p := range periods {
			each = append(each, compound("in", f, p))
		}
		return x.choice(t, each, s)
	}
	for _, p := range periods {
		r, ok := x.reachOf(p, s.name)
		var more []*step
		switch {
		case !ok:
			return []*step{x.omit(x.goalClaim(t, s))}, nil
		case t.Name == "in":
			more, stuck = x.sometime(t, r, s)
		default:
			more, stuck = x.throughout(f, x.points(r, s.over), x.lagOf(r, s))
			stuck = x.reaching(r, s.over, stuck)
		}
		if len(stuck) > 0 {
			return nil, stuck
		}
		steps = append(steps, more...)
	}
	return steps, nil
}

// throughout proves a formula at some points.
func (x *explainer) throughout(f *term, points timeline, lag lattice.Span) ([]*step, timeline) {
	if len(points) == 0 {
		return nil, nil
	} else if p := x.Callee(f); p != nil && p.Shape == lattice.Temporal {
		return x.atom(p, f, points, lag)
	} else if x.isCalendar(f) {
		return []*step{{kind: builtIn, claim: x.throughoutClaim(f, points)}}, nil
	} else if p := x.timedGrade(f); p != nil {
		return x.gradedThroughout(p, f.Args[0], x.evaluate(f.Args[1]), points, lag)
	}
	now := x.fresh("T")
	goal, ok := x.at(f, now)
	if !ok {
		return []*step{x.omit(x.throughoutClaim(f, points))}, nil
	}
	steps, stuck := x.goal(goal, sweep{now.Name, points, lag})
	for _, s := range steps {
		if s.kind == omitted && s.each != nil && goal.Is("^", 2) { // it is better said by f than by what f means
			s.claim = x.throughoutClaim(f, s.each.each)
		}
	}
	isChoice := f.Is(";", 2) || f.Is("^", 2)
	switch c := x.throughoutClaim(f, points); {
	case len(stuck) > 0, len(steps) == 1 && c.equal(steps[0].claim), f.Is(",", 2), f.IsNegation(), !x.varies(f), isChoice && len(steps) == 1:
		return steps, stuck
	case len(steps) == 1 && steps[0].each != nil, x.IsBuiltin(f, "aggregate_all", 3): // it says the same, with a time of the explainer's
		steps[0].claim = c
		return steps, nil
	case isChoice:
		return []*step{{kind: joined, claim: c, premises: steps}}, nil
	default:
		return []*step{{kind: follows, claim: c, premises: steps}}, nil
	}
}

func (x *explainer) maximal(t *term, s sweep) ([]*step, timeline) {
	t = x.withBrackets(t)
	steps, stuck := x.because(x.goalClaim(t, s), t.Args[0], s)
	steps[0].note = map[string]string{"th": "no longer period will do", "in": "no narrower window is known", ":": "no greater grade is derived"}[t.Args[0].Name]
	return steps, stuck
}

// withBrackets is for a true goal of maximal whose variables got the ends of a period, and not whether those are open.
func (x *explainer) withBrackets(t *term) *term {
	if !t.Is(endsOfMax, 1) {
		return t
	}
	inner := t.Args[0]
	start, end, _ := inner.Args[1].Ends()
	for _, brackets := range x.kindsOfBracket() {
		if exact := compound("maximal", withArgs(inner, inner.Args[0], period(start, end, brackets))); x.holds(exact) {
			return exact
		}
	}
	return t
}
