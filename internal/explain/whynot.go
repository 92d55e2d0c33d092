package explain

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file explains false goals. One that is swept is false for each value of its time.

// A level says how far the search for the cause of a failure has come.
type level struct {
	depth int // the rules that it may still look into
	// The atoms whose rules it is inside.
	failing, proving *trail
	history          *term // that it is about, or nil for main
}

// A trail is a list of keys, the latest first.
type trail struct {
	key    string
	before *trail
}

func (t *trail) has(key string) bool {
	for t != nil && t.key != key {
		t = t.before
	}
	return t != nil
}

// inProof returns the level for a failure that is only a part of a proof, and so gets less room.
func (l level) inProof() level { return level{l.depth - 1, l.failing, l.proving, l.history} }

func (l level) inside(key string) level {
	return level{l.depth - 1, &trail{key, l.failing}, l.proving, l.history}
}

// whyNot returns the reasons why a goal is false.
func (x *explainer) whyNot(t *term, s sweep, l level) []*step {
	t, s = x.narrowed(t, s)
	switch {
	case t.Is(given, 1):
		return nil
	case t.Is(",", 2):
		return x.whyNotAll(x.closest(t, s), l)
	case t.Is(";", 2), t.Is("->", 2):
		var reasons []*step
		for _, branch := range x.branches(t) {
			more := x.whyNot(branch, s, l)
			if len(more) > 1 {
				more = []*step{{kind: failed, claim: x.goalClaim(branch, s), premises: more}}
			}
			reasons = append(reasons, more...)
		}
		return reasons
	case t.Is("^", 2):
		return x.whyNot(t.Args[1], s, l)
	case x.called(t) != nil:
		return x.whyNot(x.called(t), s, l)
	}
	reason := &step{kind: failed, claim: x.goalClaim(t, s)}
	reason.expand = func() {
		x.level = l
		x.findCause(reason, t, s, l)
	}
	return []*step{reason}
}

// narrowed drops a sweep that has one value, or that a goal does not need.
func (x *explainer) narrowed(t *term, s sweep) (*term, sweep) {
	if at, isPoint := x.onlyPoint(s.over); isPoint && s.name != "" {
		t = bindings{s.name: x.timeTerm(at)}.apply(t)
	}
	if !mentions(t, s.name) {
		s = sweep{over: once()}
	}
	return t, s
}

// findCause fills in the step for a false goal that is no conjunction or disjunction.
func (x *explainer) findCause(reason *step, t *term, s sweep, l level) {
	switch p := x.Callee(t); {
	case t.IsNegation():
		reason.premises, _ = x.choice(t.Args[0], t.Args, s)
	case t.IsAnnotated() && len(periodsOf(t)) == 0:
		reason.note = "the set has no point"
	case t.IsAnnotated() && x.canSweep(t, s.name):
		x.whyNotAnnotated(reason, t, s, l)
	case s.name != "":
		x.whyNotAtFirst(reason, t, s, l)
	case p != nil:
		x.whyNotAtom(reason, p, t, once(), l)
	case x.IsBuiltin(t, "on_branch", 2):
		x.whyNotOnBranch(reason, t, s, l)
	case t.Is(":", 2):
		x.whyNotGraded(reason, t.Args[0], l)
	case x.isMaximal(t):
		x.whyNotMaximal(reason, t.Args[0], l)
	case x.IsBuiltin(t, "forall", 2):
		broken := and(t.Args[0], compound("not", t.Args[1]))
		reason.note = "here is an exception"
		reason.premises, _ = x.choice(broken, []*term{broken}, s)
	case x.IsBuiltin(t, "aggregate_all", 3), x.IsBuiltin(t, "findall", 3):
		other := withArgs(t, t.Args[0], t.Args[1], x.fresh("_"))
		if x.holds(other) {
			reason.note = "it has another value"
			reason.premises, _ = x.choice(other, []*term{other}, s)
		} else if x.fails(t.Args[1]) {
			reason.note, reason.premises = "it has nothing to range over", x.whyNot(t.Args[1], s, l)
		}
	case x.isMeasure(t):
		x.whyNotMeasure(reason, t)
	case x.IsBuiltin(t, "is", 2):
		reason.note = "the value is " + x.text(x.evaluate(t.Args[1]))
	case x.isOpaque(t), x.IsBuiltin(t, "episode", 4), x.IsBuiltin(t, "episode_back", 4):
		reason.note = onTrust
	}
}

// isOpaque reports whether t is a goal that is about all worlds, which no one proof shows.
func (x *explainer) isOpaque(t *term) bool {
	return x.IsBuiltin(t, "certainly", 1) || x.IsBuiltin(t, "possibly", 1)
}

func (x *explainer) whyNotMaximal(reason *step, inner *term, l level) {
	s := sweep{over: once()}
	if x.fails(inner) {
		reason.premises = x.whyNot(inner, s, l)
		return
	}
	// A longest or narrowest period that overlaps the one asked for.
	other := x.fresh("_")
	goal := compound("maximal", withArgs(inner, inner.Args[0], other))
	if inner.IsAnnotated() && isGround(inner.Args[1]) {
		now := x.fresh("_")
		goal = and(within(now, inner.Args[1]), goal, within(now, other))
	}
	if reason.note = onTrust; x.holds(goal) {
		reason.note = "its goal holds, but this is the maximal one"
		reason.premises, _ = x.choice(goal, []*term{goal}, s)
	}
}

func (x *explainer) whyNotGraded(reason *step, f *term, l level) {
	s, greatest := sweep{over: once()}, compound("maximal", compound(":", f, x.fresh("_")))
	switch p := x.Callee(f); {
	case x.holds(greatest):
		reason.note = "its grade falls short"
		reason.premises, _ = x.choice(greatest, []*term{greatest}, s)
	case p != nil && p.Shape == lattice.Graded:
		x.whyNotAtom(reason, p, f, once(), l)
	case f.Is(",", 2), f.Is(";", 2):
		reason.premises = x.whyNot(withArgs(f, compound(":", f.Args[0], x.fresh("_")), compound(":", f.Args[1], x.fresh("_"))), s, l)
	case !x.isGraded(f):
		reason.premises = x.whyNot(f, s, l)
	}
}

func (x *explainer) whyNotAnnotated(reason *step, t *term, s sweep, l level) {
	f := t.Args[0]
	if !x.varies(f) && x.fails(f) {
		reason.premises = x.whyNot(f, s, l)
		return
	}
	var points timeline
	for _, p := range periodsOf(t) {
		more, ok := x.pointsOf(p, s)
		if !ok {
			x.whyNotAnywhere(reason, f, l)
			return
		} else if len(more) == 0 {
			reason.note = "its period has no point"
			return
		}
		points = union(points, more)
	}
	if t.Name == "at" && s.name != "" { // it says the same without the time
		reason.claim = x.throughoutClaim(f, points)
	}
	if t.Name == "th" {
		x.whyNotThroughout(reason, f, points, l)
	} else {
		x.whyNotAt(reason, f, points, l)
	}
}

// whyNotAnywhere is for a formula whose period has variables.
func (x *explainer) whyNotAnywhere(reason *step, f *term, l level) {
	switch held, ok := x.when(f, x.line.Bounds); {
	case !ok:
		reason.note = onTrust
	case len(held) == 0:
		x.whyNotAt(reason, f, timeline{x.line.Bounds}, l)
	default:
		reason.note = "no period of that form fits: it holds only " + x.during(held)
	}
}

// whyNotThroughout finds the values of a formula's variables with which it covers most of some points.
func (x *explainer) whyNotThroughout(reason *step, f *term, points timeline, l level) {
	now := x.fresh("T")
	q := x.question(option{body: compound("at", f, now), period: point(now), now: now.Name}, within(now, x.periodTerm(hull(points))))
	instances, r := x.ask(q, bindings{}, manyAnswers)
	instances = slices.DeleteFunc(merge(q, instances), func(in instance) bool { return len(in.open) > 0 || len(meet(in.times, points)) == 0 })
	if len(instances) == 0 {
		if reason.note = onTrust; !r.failed && !r.stopped {
			reason.note = ""
			x.whyNotAt(reason, f, points, l)
		}
		return
	}
	for _, in := range x.widest(instances, points) {
		one, own := in.values.apply(f), reason
		held, ok := x.when(one, hull(points))
		if !ok || len(minus(points, held)) == 0 {
			continue
		}
		if one != f {
			own = &step{kind: failed, claim: x.throughoutClaim(one, points)}
			reason.note, reason.premises = "no one value will do for the whole period; the closest follow", append(reason.premises, own)
		}
		x.whyNotAt(own, one, minus(points, held), l)
	}
}

// whyNotAt is for a formula that holds at none of some points, whatever the values of its variables.
func (x *explainer) whyNotAt(reason *step, f *term, points timeline, l level) {
	reason.missing = points
	inside := meet(points, timeline{x.line.Bounds})
	if p := x.Callee(f); p != nil && p.Shape == lattice.Temporal {
		if len(inside) == 0 {
			reason.note = "that is outside the time line, " + x.spanText(x.line.Bounds)
		} else {
			x.whyNotAtom(reason, p, f, inside, l)
		}
		return
	}
	if x.timedGrade(f) != nil && len(inside) > 0 {
		x.whyNotGradedAt(reason, f.Args[0], inside, l)
		return
	} else if f.Is("^", 2) {
		x.whyNotAt(reason, f.Args[1], points, l)
		return
	} else if x.isCalendar(f) {
		reason.note = "by the calendar"
		return
	} else if x.IsBuiltin(f, "latest", 2) {
		these, _ := x.carrying(f)
		if ever := compound("in", these.Args[1], x.periodTerm(lattice.Span{Lo: -lattice.Inf, Hi: hull(points).Hi})); x.fails(ever) {
			reason.premises = x.whyNot(ever, sweep{over: once()}, l)
			return
		}
	} else if x.IsBuiltin(f, "bridged", 2) {
		reason.note = "that is in no gap of at most " + x.text(f.Args[1])
		reason.premises = x.whyNot(compound("in", f.Args[0], x.periodTerm(points[0])), sweep{over: once()}, l)
		return
	}
	now := x.fresh("T")
	switch goal, ok := x.at(f, now); {
	case !ok:
		reason.note = onTrust
	case len(inside) == 0: // no variable ranges there
		x.whyNotAtFirst(reason, goal, sweep{name: now.Name, over: points}, l)
	case goal.Is("^", 2) && x.isOperator(f): // it needs a second point
		x.whyNotAtFirst(reason, goal, sweep{name: now.Name, over: inside}, l)
	default:
		reason.premises = x.whyNot(goal, sweep{name: now.Name, over: inside}, l)
	}
}

// whyNotAtFirst is for a goal that cannot be swept, and so is shown for one value.
func (x *explainer) whyNotAtFirst(reason *step, goal *term, s sweep, l level) {
	first, ok := x.pointIn(s.over[0], false)
	if !ok {
		reason.note = onTrust
		return
	}
	if _, isPoint := x.onlyPoint(s.over); !isPoint {
		s.over = timeline{{Lo: first, Hi: first}}
		reason.note = "for one, " + x.during(s.over)
	}
	reason.premises = x.whyNot(goal, s, l)
}
