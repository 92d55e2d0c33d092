package plan

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A goal with a constant on a recursive table needs only a part of it. This
// file derives just that part, by magic sets: a new predicate holds the keys
// that are wanted, and guards each clause.

// focusAll points the goals in a clause of q that have constants at such parts.
// outer has the goals that must hold for these to matter.
func (p *planner) focusAll(goals, outer []*annot.Goal, q *predicate, ordered bool) []*annot.Goal {
	if goals = slices.Clone(goals); !ordered {
		outer = slices.Concat(goals, outer)
	}
	for i, g := range goals {
		goals[i] = withBodies(g, func(body []*annot.Goal) []*annot.Goal { return p.focusAll(body, outer, q, ordered) })
		if !p.isTableGoal(g) || isOwn(q, g) || len(g.Pred.Component) == 0 || g.Pred.Origin != annot.User || p.streaming && p.varies(g.Pred) {
			continue
		}
		places := placesOf(g, set{})
		if len(places) == 0 || g.Pred.Shape == lattice.Graded {
			if goals[i] = p.fedBy(g, outer, q); goals[i] != g {
				continue
			}
		}
		if len(places) == 0 || p.isExtending() && p.of(g.Pred).table != unplanned { // all of it is at hand
			continue
		}
		key := fmt.Sprintf("focus %p %v %d", g.Pred, places, p.value(tuple(pick(g.Args, places)...)))
		if p.made[key] == nil {
			p.made[key] = p.focus(g.Pred, places, pick(g.Args, places))
		}
		goals[i] = edited(g, func(h *annot.Goal) { h.Pred = p.made[key] })
	}
	return goals
}

// placesOf returns the places of the arguments of g that are known.
func placesOf(g *annot.Goal, known set) (places []int) {
	for i, arg := range g.Args[:g.Pred.Arity] {
		if known.all(arg) {
			places = append(places, i)
		}
	}
	return places
}

// flatClauses returns q's clauses without disjunctions round the goals of its recursion, if they can be.
func (p *planner) flatClauses(q *predicate) (clauses []*annot.Clause, ok bool) {
	for _, c := range p.tableClauses(q) {
		for _, body := range splitBody(c.Body) {
			if c.Ordered || slices.ContainsFunc(body, func(g *annot.Goal) bool {
				return g.Pred == nil && contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return isOwn(q, g) })
			}) {
				return nil, false
			}
			clauses = append(clauses, p.simplify(withBody(c, body)))
		}
	}
	return clauses, true
}

// focus returns a predicate that agrees with q where the arguments in places are keys.
func (p *planner) focus(q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate {
	// A question about one pair is cheapest from the end that stays.
	if steady, clauses := p.steadyPlaces(q); len(places) == q.Arity && len(steady) == q.Arity-1 && len(steady) > 0 {
		return p.startedFrom(q, clauses, steady, &annot.Clause{Args: pick(keys, steady), Pos: q.Pos})
	}
	f := &focuser{planner: p, clauses: map[*annot.Predicate][]*annot.Clause{}, parts: map[string]*part{}}
	for _, member := range q.Component {
		clauses, ok := p.flatClauses(p.of(member))
		if f.clauses[member] = clauses; !ok {
			return q
		}
	}
	focused := f.followRight(q, places, keys)
	if focused == nil {
		first := f.partOf(q, places)
		first.wanted.Clauses = append(first.wanted.Clauses, &annot.Clause{Args: keys, Pos: q.Pos})
		focused = first.answers
		annot.FindRecursions(f.created)
	}
	if f.wantsAll || p.of(focused).method != bottomUp {
		return q
	}
	return focused
}

// A part is a predicate for the keys that are wanted in some places, and one for their answers.
type part struct{ wanted, answers *annot.Predicate }

// maxParts is the greatest number of ways to call the members of one recursion.
const maxParts = 32

type focuser struct {
	*planner
	clauses  map[*annot.Predicate][]*annot.Clause
	parts    map[string]*part
	created  []*annot.Predicate
	wantsAll bool // some goal has no key, so nothing is gained
}

func (f *focuser) partOf(q *annot.Predicate, places []int) *part {
	key := fmt.Sprintf("%p %v", q, places)
	if f.parts[key] != nil {
		return f.parts[key]
	}
	own := &part{define(q, "wanted", len(places), lattice.Timeless), define(q, "for_keys", q.Arity, q.Shape)}
	f.parts[key], f.created = own, append(f.created, own.wanted, own.answers)
	if f.wantsAll = f.wantsAll || len(places) == 0 || len(f.parts) > maxParts; !f.wantsAll {
		for _, c := range f.clauses[q] {
			guard := &annot.Goal{Op: annot.Call, Pred: own.wanted, Args: pick(c.Args, places), Pos: c.Pos}
			own.answers.Clauses = append(own.answers.Clauses, withBody(c, f.passKeys(f.of(q), guard, c.Body)))
		}
	}
	return own
}

// passKeys returns a body under its guard, and adds the keys that its recursive goals want.
func (f *focuser) passKeys(q *predicate, guard *annot.Goal, body []*annot.Goal) []*annot.Goal {
	body = slices.Clone(body)
	known, givers, done := setOf(guard.Args...), []*annot.Goal{guard}, map[int]bool{}
	give := func(g *annot.Goal) {
		givers = append(givers, atAnyTime(g))
		known.add(g.Args...)
	}
	next := func(match func(*annot.Goal) bool) int {
		for i, g := range body {
			if !done[i] && g.Pred != nil && match(g) {
				done[i] = true
				return i
			}
		}
		return -1
	}
	for {
		if i := next(func(g *annot.Goal) bool {
			return !isOwn(q, g) && f.isTableGoal(g) && !f.of(g.Pred).lazy && !g.Pred.Unclipped && known.some(g.Args...) && !known.all(g.Args...)
		}); i >= 0 {
			give(body[i])
			continue
		}
		i := next(func(g *annot.Goal) bool { return isOwn(q, g) && known.some(g.Args...) })
		if i < 0 {
			i = next(func(g *annot.Goal) bool { return isOwn(q, g) })
		}
		if i < 0 {
			return append([]*annot.Goal{guard}, body...)
		}
		g, places := body[i], placesOf(body[i], known)
		called := f.partOf(g.Pred, places)
		if keys := pick(g.Args, places); called.wanted != guard.Pred || !slices.EqualFunc(keys, guard.Args, (*annot.Term).Equal) {
			called.wanted.Clauses = append(called.wanted.Clauses, &annot.Clause{Args: keys, Body: slices.Clone(givers), Pos: g.Pos})
		}
		if body[i] = edited(g, func(h *annot.Goal) { h.Pred = called.answers }); !q.lazy && q.flow == 0 && !g.Pred.Unclipped {
			give(body[i])
		}
	}
}

// followRight is for a recursion that moves its keys and hands its other
// arguments up untouched. The answers for the keys are then those of the exits
// for all that the keys lead to, and the pairs in between are never made.
func (f *focuser) followRight(q *annot.Predicate, places []int, keys []*annot.Term) *annot.Predicate {
	if len(q.Component) > 1 || q.Shape > lattice.Temporal {
		return nil
	}
	reached, answers := define(q, "reached", len(places), q.Shape), define(q, "for_keys", q.Arity, q.Shape)
	reached.Component = []*annot.Predicate{reached}
	seed := &annot.Clause{Args: keys, Pos: q.Pos}
	if q.Timed() {
		seed.Period = annot.Closed(annot.NewAtom("-inf"), annot.NewAtom("inf"))
	}
	reached.Clauses = []*annot.Clause{seed}
	for _, c := range f.clauses[q] {
		at := &annot.Goal{Op: annot.Call, Pred: reached, Args: pick(c.Args, places), Period: c.Period, Pos: c.Pos}
		if q.Timed() {
			at.Op = annot.Holds
		}
		i := slices.IndexFunc(c.Body, func(g *annot.Goal) bool { return g.Pred == q })
		if q.Timed() && !c.Period.IsPoint() {
			return nil
		} else if i < 0 {
			exit := withBody(c, append([]*annot.Goal{at}, c.Body...))
			exit.Args = slices.Clone(c.Args)
			for k, place := range places {
				exit.Args[place] = keys[k]
			}
			answers.Clauses = append(answers.Clauses, exit)
			continue
		}
		g, rest := c.Body[i], slices.Concat([]*annot.Goal{at}, c.Body[:i], c.Body[i+1:])
		used := setOf(slices.Concat(varsOf(rest...), pick(g.Args, places))...)
		for place, arg := range c.Args {
			if !slices.Contains(places, place) && (arg.Kind != annot.Var || arg != g.Args[place] || !used.add(arg)) {
				return nil
			}
		}
		if !g.Period.Equal(c.Period) || slices.ContainsFunc(rest, func(g *annot.Goal) bool { return g.Pred == q }) ||
			!f.grounded(rest[1:], setOf(at.Args...), 0).all(pick(g.Args, places)...) {
			return nil
		}
		reached.Clauses = append(reached.Clauses, &annot.Clause{Args: pick(g.Args, places), Period: c.Period, Body: rest, Pos: c.Pos})
	}
	return answers
}
