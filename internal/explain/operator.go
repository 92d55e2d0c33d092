package explain

import (
	"slices"
	"strconv"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file says what a formula means at a point, by goals on its parts (sections 3 and 8).

func (x *explainer) isOperator(t *term) bool { return x.Builtin(t).Has(annot.Operator) }

func (x *explainer) isCalendar(t *term) bool { return x.Builtin(t).Has(annot.Calendar) }

// varies reports whether the truth of a formula depends on the point.
func (x *explainer) varies(f *term) bool {
	if p := x.Callee(f); p != nil {
		return p.Shape == lattice.Temporal
	} else if x.isMeasure(f) || f.Is(unifies, 2) || f.Is(differs, 2) || f.Is("=", 2) || f.Is(`\=`, 2) || f.Is("==", 2) || f.Is(`\==`, 2) {
		return false
	}
	return f.IsAnnotated() || x.Builtin(f).Has(annot.Operator|annot.Calendar) || slices.ContainsFunc(f.Args, x.varies)
}

// at returns a goal that says that f holds at now, unless f is one that cannot be taken apart.
func (x *explainer) at(f, now *term) (goal *term, ok bool) {
	here := func(f *term) *term {
		if !x.varies(f) {
			return f
		}
		return compound("at", f, now)
	}
	switch args := f.Args; {
	case x.Callee(f) != nil, x.isCalendar(f), !x.varies(f):
		return here(f), true
	case f.Is(";", 2) && args[0].Is("->", 2):
		return withArgs(f, withArgs(args[0], here(args[0].Args[0]), here(args[0].Args[1])), here(args[1])), true
	case (f.Is(",", 2) || f.Is(";", 2)) && args[1].Is(f.Name, 2):
		rest, ok := x.at(args[1], now)
		return withArgs(f, here(args[0]), rest), ok
	case f.Is(",", 2), f.Is(";", 2), f.Is("->", 2), f.Is("forall", 2):
		return withArgs(f, here(args[0]), here(args[1])), true
	case f.IsNegation():
		return withArgs(f, here(args[0])), true
	case f.Is(":", 2) && args[0].Is(",", 2):
		return and(here(withArgs(f, args[0].Args[0], args[1])), here(withArgs(f, args[0].Args[1], args[1]))), true
	case x.timedGrade(f) != nil:
		return here(f), true
	case f.Is("^", 2), x.IsBuiltin(f, "on_branch", 2):
		return withArgs(f, args[0], here(args[1])), true
	case f.Is("aggregate_all", 3), f.Is("findall", 3):
		return withArgs(f, args[0], here(args[1]), args[2]), true
	case f.IsAnnotated():
		return x.relative(f, now)
	case x.called(f) != nil:
		return here(x.called(f)), true
	case x.isOperator(f) && !x.Builtin(f).Has(annot.Branching):
		return x.operator(f, now)
	}
	return nil, false
}

// relative moves a nested annotation to now.
func (x *explainer) relative(f, now *term) (*term, bool) {
	var goals []*term
	for _, p := range periodsOf(f) {
		start, end, brackets := p.Ends()
		if start == nil {
			return nil, false
		}
		var ticks []tick
		goal := compound("at", f.Args[0], x.absolute(start, now, &ticks))
		if start != end {
			goal = compound(f.Name, f.Args[0], period(goal.Args[1], x.absolute(end, now, &ticks), brackets))
		}
		if len(ticks) > 0 {
			goal = x.between(goal, ticks)
		}
		goals = append(goals, goal)
	}
	if f.Name == "in" {
		return chain(";", goals...), len(goals) > 0
	}
	return and(goals...), true
}

// A tick is the latest point before another at which a formula holds.
type tick struct{ at, before, formula *term }

// absolute returns an end of a nested annotation at now, and adds the ticks that it counts.
func (x *explainer) absolute(end, now *term, ticks *[]tick) *term {
	if !contains(end, func(t *term) bool { return t.Is("ago", 2) }) {
		return plus(now, end)
	}
	return rewrite(end, func(t *term) *term {
		if !t.Is("ago", 2) {
			return nil
		}
		at := now
		for range t.Args[0].Int {
			*ticks = append(*ticks, tick{x.fresh("R" + strconv.Itoa(len(*ticks)+1)), at, t.Args[1]})
			at = (*ticks)[len(*ticks)-1].at
		}
		return at
	})
}

// between returns a goal whose period has ticks in its ends, with the goals that find them.
func (x *explainer) between(goal *term, ticks []tick) *term {
	isVacuous := goal.Name == "th" // it is true if a tick is missing, or the period is empty
	if isVacuous {
		goal = chain(";", goal, compound("not", compound("in", compound("true"), goal.Args[1])))
	}
	for _, t := range slices.Backward(ticks) {
		goal = compound("^", t.at, and(compound(given, compound("<", t.at, t.before)), compound("at", t.formula, t.at),
			compound("not", compound("in", x.renamed(t.formula), period(t.at, t.before, "()"))), goal))
		if isVacuous {
			goal = chain(";", goal, compound("not", compound("in", x.renamed(t.formula), period(compound("-", compound("inf")), t.before, "[)"))))
		}
	}
	return goal
}

func (x *explainer) operator(t, now *term) (*term, bool) {
	f, inf := t.Args[0], compound("inf")
	future, past := period(now, inf, "(]"), period(compound("-", inf), now, "[)")
	switch t.Name {
	case "next":
		return compound("at", f, plus(now, integer(1))), true
	case "previous":
		return compound("at", f, plus(now, integer(-1))), true
	case "sometime_future":
		return compound("in", f, future), true
	case "sometime_past":
		return compound("in", f, past), true
	case "always_future":
		return compound("th", f, future), true
	case "always_past":
		return compound("th", f, past), true
	case "rises", "falls":
		return x.edge(t, now), true
	case "latest":
		return x.latest(t, now), true
	case "bridged":
		return x.bridged(t, now), true
	case "from_to":
		r := x.fresh("R")
		stops := and(x.renamed(t.Args[1]), compound("not", x.renamed(f)))
		return compound("^", r, and(compound(given, compound("=<", r, now)), compound("at", f, r),
			compound("not", compound("at", t.Args[1], r)), compound("not", compound("in", stops, period(r, now, "(]"))))), true
	}
	return x.until(t, now)
}

func (x *explainer) edge(t, now *term) *term {
	holding, failing := now, plus(now, integer(-1))
	if x.line.Scale.IsDense() {
		other := x.fresh("_")
		longest := period(now, other, "[]")
		if t.Name == "falls" {
			longest = period(other, now, "[]")
		}
		return compound("^", other, compound(endsOfMax, compound("th", t.Args[0], longest)))
	} else if t.Name == "falls" {
		holding, failing = failing, holding
	}
	return and(compound("at", t.Args[0], holding), compound("not", compound("at", x.renamed(t.Args[0]), failing)))
}

// until is for until(F, G, P) and since(F, G, P).
func (x *explainer) until(t, now *term) (*term, bool) {
	by, ok := lattice.Span{Lo: 1, Hi: lattice.Inf}, true
	if len(t.Args) == 3 {
		by, ok = x.program.Source.Span(t.Args[2])
	}
	if !ok || by.Lo < 0 || by.Empty() {
		return nil, false
	}
	r, touching := x.fresh("R"), integer(1)
	early, late := now, r
	if t.Name == "since" {
		early, late, by = r, now, mirror(by)
	}
	if x.line.Scale.IsDense() {
		touching = integer(0)
	}
	return compound("^", r, and(within(r, shifted(point(now), spanOn(x.distances(), by))), compound("at", t.Args[1], r),
		chain(";", compound(given, compound("=<", late, plus(early, touching))), compound("th", t.Args[0], period(early, late, "()"))))), true
}

// episode returns the goals that show where an episode starts, and that nothing ends it sooner.
func (x *explainer) episode(t *term) *term {
	j, _ := x.program.Source.Span(t.Args[3])
	w, _ := x.program.Source.Span(t.Args[2])
	first, beyond := j.Lo, j.Hi+1
	if t.Name == "episode_back" {
		first, beyond = j.Hi, j.Lo-1
	}
	goals := []*term{compound("at", t.Args[0], x.timeTerm(first)), compound("not", compound("in", t.Args[1], t.Args[3]))}
	if beyond.Finite() && w.Covers(lattice.Span{Lo: beyond, Hi: beyond}) && j.Lo.Finite() && j.Hi.Finite() {
		goals = append(goals, compound("^", compound("v"), compound("at", x.renamed(t.Args[1]), x.timeTerm(beyond))))
	}
	return and(goals...)
}
