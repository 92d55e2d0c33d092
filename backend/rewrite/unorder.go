package rewrite

import (
	"cmp"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Unorder frees a clause from running left to right, if all that could tell gets its values from the goals before it.
// A type test or a call then lists in Shared the variables that it must wait for. A call of a small predicate
// that runs depth first is written out, if its clauses can be freed too:
//
//	p(X,Y) :- q(X), number(X), (X > 0 -> Y = a ; Y = b).
//	p(X,Y) :- q(X), number(X), (X > 0, Y = a ; not X > 0, Y = b).

// Unorder returns a clause of q with that done, unless its callers can see the order of its solutions.
func (x *Context) Unorder(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if q != nil && q.DepthFirst || len(x.Source.Worlds) > 0 {
		return c
	}
	u := &unorderer{Context: x, inCircuit: x.Streaming || q != nil && q.InCircuit, uses: map[*annot.Term]int{}, open: ir.Set{}}
	if u.count(c); !c.Ordered {
		return ir.WithBody(c, u.writeOut(c.Body, ir.Set{}))
	}
	if body, ok := u.free(c.Body, ir.Set{}, ir.Set{}); ok {
		c = ir.WithBody(c, body)
		c.Ordered = false
	}
	return c
}

type unorderer struct {
	*Context
	inCircuit bool
	uses      map[*annot.Term]int
	open      ir.Set // what a goal has left as an open time, which the bounds of the line then hold
}

func (u *unorderer) count(c *annot.Clause) {
	use := func(v *annot.Term) { u.uses[v]++ }
	ir.Tuple(ir.HeadTerms(c)...).Vars(use)
	ir.EachVar(use, c.Body...)
}

// shared returns the variables of goals that others have too.
func (u *unorderer) shared(goals ...*annot.Goal) []*annot.Term {
	inside := map[*annot.Term]int{}
	ir.EachVar(func(v *annot.Term) { inside[v]++ }, goals...)
	return slices.DeleteFunc(ir.VarsOf(goals...), func(v *annot.Term) bool { return inside[v] == u.uses[v] })
}

// writeOut returns goals whose order does not matter, with the clauses of what they call in the place of the call.
func (u *unorderer) writeOut(goals []*annot.Goal, known ir.Set) (written []*annot.Goal) {
	isCall := func(g *annot.Goal) bool { return g.Op == annot.Call && g.Pred.DepthFirst }
	if !ir.Contains(goals, isCall) {
		return goals
	}
	for i, g := range goals {
		given := analysis.Grounded(u.Catalog, goals[:i], known, analysis.ByCalls)
		if !isCall(g) || !analysis.OutcomeOf(u.Catalog, g, given).Safe { // it waits for the others
			given = analysis.Grounded(u.Catalog, slices.Concat(goals[:i], goals[i+1:]), known, analysis.ByCalls)
		}
		if body, ok := u.clausesOf(g, given); ok {
			written = append(written, body...)
		} else {
			written = append(written, ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return u.writeOut(body, given) }))
		}
	}
	return written
}

// clausesOf returns the freed clauses for a call of a small predicate that runs depth first.
func (u *unorderer) clausesOf(g *annot.Goal, known ir.Set) (goals []*annot.Goal, ok bool) {
	q := u.Of(g.Pred)
	if g.Op != annot.Call || !q.DepthFirst || len(q.Component) > 0 || q.Dynamic || q.Origin == annot.Library || q.Written == nil {
		return nil, false
	}
	var branches [][]*annot.Goal
	size := 0
	for _, c := range q.Written {
		entered := enter(q, c, g.Args)
		u.count(&annot.Clause{Body: entered})
		body, ok := u.free(entered, known, ir.Set{})
		if size += ir.Size(body) + 1; !ok || size > ir.MaxInlined {
			return nil, false
		}
		branches = append(branches, body)
	}
	return ir.Disjunction(g.Pos, branches...), true
}

// free returns goals that mean in any order what some mean from left to right. Before them, known have values, and timelines have been read at times.
func (u *unorderer) free(goals []*annot.Goal, known, times ir.Set) (freed []*annot.Goal, ok bool) {
	for _, g := range goals {
		own, ok := u.freeGoal(g, known, times)
		if !ok {
			return nil, false
		}
		freed = append(freed, own...)
		unknown := known.Missing(g.Args...)
		known, times = analysis.Grounded(u.Catalog, freed, known, analysis.ByCalls), union(times, slices.Collect(maps.Keys(ir.ReadTimes(own))))
		for _, v := range unknown {
			if u.open[v] && known[v] && !times[v] && g.Op != annot.Compare { // this goal might go first, and give it a value outside them
				return nil, false
			}
			u.open[v] = u.open[v] || !known[v] && (g.Op == annot.Domain || g.Op == annot.Compare || g.Op == annot.Call)
		}
	}
	return freed, true
}

func (u *unorderer) freeGoal(g *annot.Goal, known, times ir.Set) (freed []*annot.Goal, ok bool) {
	isDefinite := func(terms ...*annot.Term) bool { return times.All(known.Missing(terms...)...) }
	waiting := []*annot.Goal{ir.Edited(g, func(h *annot.Goal) {
		h.Shared = slices.DeleteFunc(annot.VarsOf(g.Args...).List, func(v *annot.Term) bool { return !known[v] })
	})}
	switch g.Op {
	case annot.Cut:
		return nil, false
	case annot.TypeTest:
		return waiting, known.All(g.Args...)
	case annot.Precedes, annot.Differ:
		return []*annot.Goal{g}, known.All(g.Args...)
	case annot.Builtin:
		return waiting, len(g.Bodies) == 0 && analysis.BuiltinIsReady(g, known) && !g.Optimizes() && (!g.PostsChoice() || known.All(g.Args...))
	case annot.Call, annot.Holds:
		q := u.Of(g.Pred)
		if body, ok := u.clausesOf(g, known); ok || u.IsTable(g) {
			return ir.Choose(ok, body, []*annot.Goal{g}), true
		}
		return waiting, g.Op == annot.Call && !q.Chooses && !q.Lazy && (!q.Impure || known.All(g.Args...)) && analysis.OutcomeOf(u.Catalog, g, known).Safe
	case annot.Findall:
		return u.findall(g, known)
	case annot.If:
		shared := u.shared(g.Bodies[0]...)
		condition, isFree := u.free(g.Bodies[0], known, times)
		otherwise := &annot.Goal{Op: annot.Not, Bodies: [][]*annot.Goal{apart(condition, shared)}, Shared: shared, Pos: g.Pos}
		then, thenIsFree := u.free(g.Bodies[1], known, times)
		rest, restIsFree := u.free(g.Bodies[2], known, times)
		// One solution of the condition is as good as another, unless there are endlessly many.
		ends := !ir.Contains(condition, func(h *annot.Goal) bool {
			return (h.Pred != nil && !u.IsTable(h) || h.Op == annot.Builtin) && !known.All(h.Args...)
		})
		return ir.Disjunction(g.Pos, slices.Concat(condition, then), append([]*annot.Goal{otherwise}, rest...)), isFree && thenIsFree && restIsFree && isDefinite(shared...) && ends
	}
	ok = g.Op != annot.Not && g.Op != annot.Aggregate || isDefinite(g.Shared...)
	return []*annot.Goal{ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
		body, isFree := u.free(body, known, times)
		ok = ok && isFree
		return body
	})}, ok
}

// apart returns goals with new variables for all but the shared ones.
func apart(goals []*annot.Goal, shared []*annot.Term) []*annot.Goal {
	bindings := map[*annot.Term]*annot.Term{}
	for _, v := range shared {
		bindings[v] = v
	}
	return ir.Renamed(&annot.Clause{Body: goals}, bindings).Body
}

// findall returns a call of a predicate that runs g as it stands, since the order and the number of its solutions show.
func (u *unorderer) findall(g *annot.Goal, known ir.Set) (call []*annot.Goal, ok bool) {
	inputs := slices.DeleteFunc(u.shared(g), func(v *annot.Term) bool { return g.Args[1].Has(v) && !slices.Contains(ir.VarsOf(g.Bodies[0]...), v) })
	var source *annot.Predicate
	isFinite := !ir.Contains(g.Bodies[0], func(h *annot.Goal) bool {
		source = cmp.Or(source, h.Pred)
		return h.Pred != nil && (u.Of(h.Pred).Rules == nil && !u.IsTable(h) || len(h.Pred.Component) > 0 && !u.IsTable(h) || u.Of(h.Pred).Growth != ir.Settled)
	})
	if u.inCircuit || !known.All(inputs...) || source == nil || !isFinite {
		return nil, false
	}
	list, own := annot.NewVar("List"), ir.Define(source, "findall", len(inputs)+1, lattice.Timeless)
	gather := ir.Edited(g, func(h *annot.Goal) { h.Args = []*annot.Term{g.Args[0], list} })
	own.DepthFirst, own.Clauses = true, []*annot.Clause{{Args: append(slices.Clip(inputs), list), Body: []*annot.Goal{gather}, Ordered: true, Pos: g.Pos}}
	u.Classify(own)
	return []*annot.Goal{{Op: annot.Call, Pred: own, Args: append(slices.Clip(inputs), g.Args[1]), Shared: inputs, Pos: g.Pos}}, true
}
