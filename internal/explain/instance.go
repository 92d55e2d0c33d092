package explain

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file finds values for the variables of a body, with which it holds.

// An instance gives values to the rigid variables of an option, but for its
// swept time, which has a set of them.
type instance struct {
	values bindings
	times  timeline
	open   []openTime // that still need values
}

// A question asks for the instances of an option that meet a condition.
type question struct {
	option
	condition *term
	listed    []string
	loose     []*term
}

func (x *explainer) question(o option, condition *term) question {
	beside := compound("", o.period)
	if o.period == nil {
		beside = compound("")
	}
	if o.rule != nil {
		beside.Args = append(beside.Args, o.values.apply(o.rule.atom))
		if o.rule.grade != nil {
			beside.Args = append(beside.Args, o.values.apply(o.rule.grade))
		}
	}
	q := question{option: o, condition: condition, listed: x.rigid(o.body, beside)}
	if o.shared != nil {
		q.listed = slices.DeleteFunc(x.rigid(o.body, beside, o.shared), func(name string) bool { return !mentions(and(o.body, beside), name) })
	}
	q.loose = x.loosePeriods(o.body, q.listed, beside)
	for _, p := range q.loose {
		q.listed = slices.DeleteFunc(q.listed, func(name string) bool { return mentions(p, name) })
	}
	return q
}

// ask returns the instances of q that extend some values.
func (x *explainer) ask(q question, values bindings, limit int) ([]instance, reply) {
	goal := values.apply(and(q.condition, x.recursionLast(q.option)))
	var rest []*term
	for _, name := range q.listed {
		rest = append(rest, values.apply(variable(name)))
	}
	listed, _ := variables(rest...)
	// A second use of a period makes the engine give its ends, and not only its longest values.
	for _, u := range x.uses(goal, 0) {
		if names := periodVariables(u.goal.Args[1]); names != nil && slices.Contains(listed, names[0]) {
			goal = and(goal, compound(unifies, variable(names[0]), variable(names[0])))
		}
	}
	solutions, r := x.solve(goal, listed, limit)
	instances := make([]instance, 0, len(solutions))
	for _, s := range solutions {
		maps.Copy(s.values, values)
		if in, ok := x.instance(s, q.now); ok {
			instances = append(instances, x.tied(q, in, s.ties))
		}
	}
	return instances, r
}

// recursionLast returns the body of an option in the order that is soonest solved when its head is known.
func (x *explainer) recursionLast(o option) *term {
	if o.rule == nil || !o.rule.recurs || x.Callee(o.rule.atom).DepthFirst ||
		slices.ContainsFunc(x.Callee(o.rule.atom).Clauses, func(c *annot.Clause) bool { return c.Ordered }) {
		return o.body
	}
	var first, last []*term
	for _, g := range conjuncts(o.body) {
		if x.recurs(g, x.Callee(o.rule.atom)) {
			last = append(last, g)
		} else {
			first = append(first, g)
		}
	}
	return and(append(first, last...)...)
}

// instance takes the times of now out of a solution.
func (x *explainer) instance(s solution, now string) (instance, bool) {
	in := instance{values: s.values, times: once(), open: s.open}
	if now == "" {
		return in, true
	}
	t := s.values.apply(variable(now))
	delete(s.values, now)
	i := slices.IndexFunc(s.open, func(o openTime) bool { return t.Kind == frontend.Var && o.name == t.Name })
	if i < 0 {
		span, ok := x.program.Source.Span(point(t))
		in.times = timeline{span}
		return in, ok
	}
	if t.Name != now { // the answer named it after an equal time
		s.values[t.Name] = variable(now)
	}
	in.times, in.open = timeline{s.open[i].span}, slices.Concat(s.open[:i], s.open[i+1:])
	return in, true
}

// tied makes the open times that move in step with the swept one sums of it.
func (x *explainer) tied(q question, in instance, ties []tie) instance {
	for _, t := range ties {
		name, sum := t.later, plus(variable(q.now), t.by)
		if t.later == q.now {
			name, sum = t.earlier, compound("-", variable(q.now), t.by)
		} else if t.earlier != q.now {
			continue
		}
		if values := in.with(bindings{name: sum}); in.values[name] == nil && x.canSweep(values.apply(q.body), q.now) {
			in.values, in.open = values, slices.DeleteFunc(in.open, func(o openTime) bool { return o.name == name })
		}
	}
	return in
}

// merge joins the instances that differ only in their times.
func merge(q question, instances []instance) (merged []instance) {
	places := map[string]int{}
	var key []byte
	for _, in := range instances {
		key = key[:0]
		for _, name := range q.listed {
			key = append(key, in.values.apply(variable(name)).Key()...)
		}
		if i, seen := places[string(key)]; seen && len(in.open)+len(merged[i].open) == 0 {
			merged[i].times = append(merged[i].times, in.times...)
		} else {
			places[string(key)], merged = len(merged), append(merged, in)
		}
	}
	for i := range merged {
		merged[i].times = lattice.Join(merged[i].times)
	}
	return merged
}

// settle gives values to the open times and the loose periods of an instance.
func (x *explainer) settle(q question, in instance) (instance, bool) {
	if len(in.open)+len(q.loose) == 0 {
		return in, true
	}
	// Values that suit the first of the swept times as late as they can go on to suit the most.
	pinned, open := q, in.open
	first, isPinned := x.pointIn(in.times[0], false)
	if isPinned = isPinned && q.now != ""; isPinned {
		pinned.condition = and(q.condition, within(variable(q.now), point(x.timeTerm(first))))
		if narrowed, ok := x.first(pinned, in.values); ok {
			in = narrowed
		}
	}
	ok := true
	for ok && len(in.open) > 0 {
		in, ok = x.fixTime(pinned, in)
	}
	for i := 0; ok && i < len(q.loose); i++ {
		in, ok = x.fixPeriod(pinned, in, q.loose[i])
	}
	if ok && q.now != "" {
		in.times = union(in.times, x.timesOf(q, in.values))
	}
	if ok && isPinned && len(open) > 0 {
		if moving := x.inStep(q, in, open, first); size(moving.times) > size(in.times) {
			in = moving
		}
	}
	return in, ok
}

// timesOf returns the values of the swept time that suit those of all the other variables.
func (x *explainer) timesOf(q question, values bindings) (times timeline) {
	all, _ := x.ask(q, values, someAnswers)
	for _, in := range all {
		if len(in.open) == 0 {
			times = union(times, in.times)
		}
	}
	return times
}

// inStep returns an instance in which some times keep the distances from the swept one that they have when it is at first.
func (x *explainer) inStep(q question, in instance, times []openTime, first lattice.Time) instance {
	moving := instance{values: maps.Clone(in.values)}
	for _, o := range times {
		if at := in.values.apply(variable(o.name)); isGround(at) && !isInfinite(at) {
			moving.values[o.name] = plus(variable(q.now), x.evaluate(compound("-", at, x.timeTerm(first))))
		}
	}
	if x.canSweep(moving.values.apply(q.body), q.now) {
		moving.times = x.timesOf(q, moving.values)
	}
	return moving
}

func (x *explainer) first(q question, values bindings) (instance, bool) {
	if instances, _ := x.ask(q, values, 1); len(instances) > 0 {
		return instances[0], true
	}
	return instance{}, false
}

func (in instance) with(more bindings) bindings {
	values := maps.Clone(in.values)
	maps.Copy(values, more)
	return values
}

// fixTime gives one open time the value that says most: periods are to be long, and windows narrow.
func (x *explainer) fixTime(q question, in instance) (instance, bool) {
	annotations := []*term{}
	if q.period != nil {
		annotations = append(annotations, compound(map[bool]string{false: "th", true: "in"}[q.window], compound(""), in.values.apply(q.period)))
	}
	for _, u := range x.uses(in.values.apply(q.body), 0) {
		annotations = append(annotations, u.goal)
	}
	chosen, late, isEnd := in.open[0], q.now != "", false
	for _, a := range annotations {
		start, end, _ := a.Args[1].Ends()
		i := slices.IndexFunc(in.open, func(o openTime) bool { return start != nil && mentions(start, o.name) != mentions(end, o.name) })
		if i >= 0 {
			chosen, late, isEnd = in.open[i], mentions(end, in.open[i].name) == (a.Name == "th"), true
			break
		}
	}
	var tries []lattice.Time
	if end := map[bool]lattice.Time{false: chosen.span.Lo, true: chosen.span.Hi}[late]; isEnd && !end.Finite() {
		tries = append(tries, end)
	}
	for _, side := range [...]bool{late, !late} {
		if t, ok := x.pointIn(chosen.span, side); ok {
			tries = append(tries, t)
		}
	}
	for _, t := range append(tries, chosen.span.Lo, chosen.span.Hi) {
		if !x.line.Scale.IsOpen(t) {
			if fixed, ok := x.first(q, in.with(bindings{chosen.name: x.timeTerm(t)})); ok {
				return fixed, true
			}
		}
	}
	return in, false
}

// someAnswers is how many answers are looked through where any will do.
const someAnswers = 256

// fixPeriod gives a loose period one of the longest values, or of the narrowest, that its positive goals allow.
func (x *explainer) fixPeriod(q question, in instance, p *term) (instance, bool) {
	names := periodVariables(p)
	goals := slices.DeleteFunc(conjuncts(x.withoutNegations(in.values.apply(q.body))), func(g *term) bool { return !mentions(g, names[0]) })
	candidates, _ := x.solve(and(goals...), names, someAnswers)
	for _, c := range candidates {
		for _, o := range c.open { // the ends of a window that slides
			t, _ := x.pointIn(o.span, false)
			c.values[o.name] = x.timeTerm(t)
		}
		if fixed, ok := x.first(q, in.with(c.values)); ok && len(fixed.open) == 0 {
			return fixed, true
		}
	}
	// Some part of one must do.
	q.listed = slices.Concat(q.listed, names)
	in, ok := x.first(q, in.values)
	for ok && len(in.open) > 0 {
		in, ok = x.fixTime(q, in)
	}
	return in, ok
}
