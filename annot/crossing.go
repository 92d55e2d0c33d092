package annot

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file follows the key of a partition through one clause.

// A way is a choice among the branches of a body, as far as parts can tell them apart.
type way struct {
	key  *Term // nil if no goal on the way depends on the part
	goal *Goal // the first with that key
	// anchored says that the way has no solution with the key of another part.
	anchored bool
	places   []int // the arguments of the head that are the key
}

// A trace is what the goals of a clause do with the key.
type trace struct {
	*prover
	head   *Predicate
	clause *Clause
	ways   []way
	fault  *frontend.Diagnostic // the first goal that crosses parts
}

func (p *prover) trace(q *Predicate, c *Clause) *trace {
	t := &trace{prover: p, head: q, clause: withoutAliases(c)}
	t.ways = t.conjunction(t.clause.Body, nil)
	for i, w := range t.ways {
		for place, arg := range t.clause.Args[:q.Arity] {
			if w.key != nil && arg.Equal(w.key) {
				t.ways[i].places = append(t.ways[i].places, place)
			}
		}
	}
	return t
}

// withoutAliases returns c with one name for the variables that its body equates.
func withoutAliases(c *Clause) *Clause {
	for i := 0; i < len(c.Body) && !c.Ordered; i++ {
		g := c.Body[i]
		if (g.Op == Unify || g.Op == Precedes && g.Test == lattice.Equal) && g.Args[0].Kind == Var && g.Args[1].Kind == Var {
			c = c.Replace(func(v *Term) *Term {
				if v == g.Args[1] {
					return g.Args[0]
				}
				return v
			})
		}
	}
	return c
}

func (t *trace) failf(pos frontend.Pos, format string, args ...any) {
	if pos.File == nil {
		pos = t.clause.Pos
	}
	if t.fault == nil {
		t.fault = &frontend.Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...)}
	}
}

// conjunction returns the ways through goals. The variables in known have values before them.
func (t *trace) conjunction(goals []*Goal, known []*Term) []way {
	ways := []way{{}}
	for _, g := range goals {
		ways = t.both(ways, t.goal(g, known))
		if g.Pred != nil && len(g.Pred.Clauses) == 0 {
			known = slices.Concat(known, VarsOf(g.Args...).List)
		} else if key := ways[0].key; !slices.ContainsFunc(ways, func(w way) bool { return !w.anchored || !w.key.Equal(key) }) {
			known = slices.Concat(known, VarsOf(key).List)
		}
	}
	return ways
}

// both returns the ways through two goals together.
func (t *trace) both(first, second []way) (ways []way) {
	for _, a := range first {
		for _, b := range second {
			w := a
			if a.key == nil {
				w = b
			} else if b.key != nil && !a.key.Equal(b.key) {
				t.failf(b.goal.Pos, "%s, but that of %s before it is %s, and the two may be in different parts",
					t.describe(b), a.goal.Pred.Known(), keyText(a.key))
			}
			w.anchored = a.anchored || b.anchored
			ways = addWay(ways, w)
		}
	}
	return ways
}

// addWay keeps one way for each key, which is anchored if all with that key are.
func addWay(ways []way, w way) []way {
	i := slices.IndexFunc(ways, func(old way) bool { return old.key.Equal(w.key) })
	if i < 0 {
		return append(ways, w)
	}
	if !w.anchored {
		ways[i] = w
	}
	return ways
}

func (t *trace) describe(w way) string {
	return fmt.Sprintf("the %s of %s is %s", quoted(t.column), w.goal.Pred.Known(), keyText(w.key))
}

func keyText(key *Term) string {
	switch {
	case key.Kind == Var:
		return key.Name
	case key.Pos.File != nil:
		return key.Pos.Text()
	}
	return "a constant"
}

func (t *trace) goal(g *Goal, known []*Term) (ways []way) {
	switch {
	case g.Pred != nil:
		return []way{t.atom(g)}
	case g.Op == Builtin && g.Name == WorldOnly:
		return t.conjunction(g.Bodies[0], known)
	case g.Op == Cut:
		t.failf(g.Pos, "a cut in one part would have to stop the search in the others; use -> or not")
	case g.Op == Or, g.Op == If:
		tests, branches := []way{{}}, g.Bodies
		if g.Op == If {
			tests, branches = t.exhausted(g, g.Bodies[0], known), g.Bodies[1:]
		}
		for _, branch := range branches {
			for _, w := range t.both(tests, t.conjunction(branch, known)) {
				ways = addWay(ways, w)
			}
		}
	default:
		ways = []way{{}}
		for _, body := range g.Bodies {
			ways = t.both(ways, t.exhausted(g, body, known))
		}
	}
	if len(ways) == 0 {
		return []way{{}}
	}
	return ways
}

// exhausted returns the way through goals of which g needs all the solutions.
// A part has those only for a key that is fixed outside g.
func (t *trace) exhausted(g *Goal, goals []*Goal, known []*Term) []way {
	all, shared := []way{{}}, g.Shared
	// A world picks the moments of each atom on its own, so those of other keys do not matter.
	// Unlike the others, a question about worlds fails where its goals have no solution.
	anchored := g.AsksWorlds()
	if anchored {
		shared = g.Args
	}
	for _, w := range t.conjunction(goals, known) {
		if anchored = anchored && w.anchored; w.key == nil {
			continue
		}
		for _, v := range VarsOf(w.key).List {
			switch waits := g.Op != If && g.Op != Findall; {
			case waits && !slices.Contains(shared, v):
				t.failf(w.goal.Pos, "%s, which ranges over all the parts here", t.describe(w))
			case (t.clause.Ordered || !waits) && !slices.Contains(known, v):
				t.failf(w.goal.Pos, "%s, which would range over all the parts unless an earlier goal gave it a value", t.describe(w))
			}
		}
		all = t.both(all, []way{{key: w.key, goal: w.goal}})
	}
	all[0].anchored = anchored
	return all
}

func (t *trace) atom(g *Goal) way {
	switch s := t.splits[g.Pred]; {
	case g.Pred.Dynamic:
		t.failf(g.Pos, "a goal that is only known when the program runs may read any part")
	case s == nil || !s.settled:
	case !s.isDropped():
		return way{key: g.Args[s.places[0]], goal: g, anchored: s.loose == nil}
	case t.restates(g):
		return way{key: NewVar("_"), goal: g, anchored: true}
	case g.Pred.Origin == Auxiliary && g.Pred != g.Pred.Known().Windows:
		t.failf(g.Pos, "this joins what holds for different values of %s", quoted(t.column))
	default:
		t.failf(g.Pos, "%s drops the %s in its rule at %s, so it is whole only at the end, and no rule may use it",
			g.Pred.Known(), quoted(t.column), s.dropper.Pos)
	}
	return way{}
}

// restates reports whether the clause is one that the rewriting made to read the predicate of g
// in another form: its windows of one point as points, or its narrowest windows for an output.
// Both can be done part by part, and joined afterwards.
func (t *trace) restates(g *Goal) bool {
	return g.Pred == t.head.Windows && g.Pos == t.clause.Pos ||
		t.head.Narrow && slices.ContainsFunc(t.Outputs, func(f *DataFile) bool { return f.Predicate == t.head })
}

// verdict returns why the clause crosses parts, if it does.
func (t *trace) verdict() *frontend.Diagnostic {
	s := t.splits[t.head]
	for _, w := range t.ways {
		switch {
		case w.key == nil:
		case s.isDropped() && !w.anchored:
			t.failf(w.goal.Pos, "the head drops the %s, so a goal on an input with that column must give %s its values",
				quoted(t.column), keyText(w.key))
		case !w.anchored:
			t.checkTotal(w)
		}
	}
	if s.dropper != nil && s.dropper.Pos == t.clause.Pos && slices.ContainsFunc(t.Inputs, func(f *DataFile) bool {
		return f.Predicate == t.head && slices.ContainsFunc(f.Columns, func(c DataColumn) bool { return c.Name == t.column })
	}) {
		t.failf(t.clause.Pos, "its head and its body differ in the %s", quoted(t.column))
	}
	return t.fault
}

// checkTotal refuses arithmetic that could fail on what a part makes of the key of another, such as a count of 0.
func (t *trace) checkTotal(w way) {
	var isPartial func(*Term) bool
	isPartial = func(e *Term) bool {
		return LookupFunction(e).Has(Partial) && !e.Args[len(e.Args)-1].Ground() || slices.ContainsFunc(e.Args, isPartial)
	}
	Walk(t.clause.Body, func(g *Goal) bool {
		if (g.Op == Is || g.Op == Compare) && slices.ContainsFunc(g.Args, isPartial) {
			t.failf(g.Pos, "this could fail in a part that has no facts of %s; let a goal on an input with the column %s give it its values",
				keyText(w.key), quoted(t.column))
		}
		return true
	})
}
