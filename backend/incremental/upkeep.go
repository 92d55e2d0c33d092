package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/storage"
)

// This file plans how the tables of a component follow changes of the facts, at any time: see [runtime.Upkeep].
//
//	may(U,A) at T :- has(U,R) at T, grant(R,A) at T.
//
//	due(U,A) at T :- delta has(U,R) at T, grant(R,A) at T.
//	due(U,A) at T :- has(U,R) at T, delta grant(R,A) at T.
//	may(U,A) at T :- delta due(U,A) at T, has(U,R) at T, grant(R,A) at T.

// An Upkeep is the clauses that keep a component up to date.
type Upkeep struct {
	// Refusal, if it is not empty, is why any change of what the component reads derives it again.
	Refusal string
	Whole   []*ir.Predicate // so does a change of these
	Keys    [][]int         // of each member

	cat      *ir.Catalog
	members  []*ir.Predicate
	inputs   []*ir.Predicate
	clauses  [][]*annot.Clause
	triggers [][]trigger
}

// maxTriggers bounds those of a clause, each of which may be as large as it is.
const maxTriggers = 40

// NewUpkeep finds the upkeep of a component that has been planned.
func NewUpkeep(cat *ir.Catalog, image *ir.Image, number int) *Upkeep {
	u := &Upkeep{cat: cat, members: image.Components[number]}
	switch first := u.members[0]; {
	case first.Stepwise:
		u.Refusal = "it recurses through not"
	case slices.ContainsFunc(image.Program.Components[number].Rules, func(r runtime.Rule) bool { return r.Repeats }):
		u.Refusal = "it reads its recursion inside another goal, or from left to right"
	case len(first.Component) > 0 && slices.ContainsFunc(u.members, func(q *ir.Predicate) bool { return q.Shape == lattice.Windows }):
		u.Refusal = "it recurses through windows"
	case len(first.Component) > 0 && slices.ContainsFunc(u.members, func(q *ir.Predicate) bool { return q.Grades != nil && q.Timed() }):
		u.Refusal = "it recurses through grades that have times"
	}
	for _, q := range u.members {
		for _, step := range q.Steps { // they say which way it moves
			u.Whole = append(u.Whole, step.Source)
		}
		if u.Refusal == "" {
			u.analyse(q)
		}
	}
	return u
}

func (u *Upkeep) analyse(q *ir.Predicate) {
	var clauses []*annot.Clause
	var triggers []trigger
	for _, whole := range q.Rules {
		for _, c := range u.cat.Branches(whole) {
			if u.note(c, map[*ir.Predicate]bool{}); c.Ordered {
				u.Refusal = "a clause runs left to right"
			}
			if u.Refusal != "" {
				return
			} else if q.Shape == lattice.Temporal {
				c = u.cat.Source.Pointwise(c)
			}
			own := triggersOf(u.cat, q, c)
			if clauses, triggers = append(clauses, c), append(triggers, own...); len(own) > maxTriggers {
				u.Refusal = "a clause has too many goals"
			}
		}
	}
	// The key is the columns that each clause can look up, and each trigger tells.
	key := slices.DeleteFunc(slices.Clone(storage.FirstColumns(q.Arity)), func(column int) bool {
		return slices.ContainsFunc(clauses, func(c *annot.Clause) bool { return !c.Args[column].Ground() && !isLookedUp(u.cat, c, c.Args[column]) })
	})
	triggers = slices.DeleteFunc(triggers, func(t trigger) bool {
		told := slices.DeleteFunc(slices.Clone(key), func(column int) bool { return !t.known.All(t.Args[column]) })
		if len(told) < len(key) && ir.Tuple(ir.Pick(t.Args, told)...).Ground() {
			u.Whole = append(u.Whole, t.input)
			return true
		}
		key = told
		return false
	})
	if len(key) == 0 && q.Shape != lattice.Temporal && len(triggers) > 0 {
		u.Refusal = "it has no argument by which to find the rows that a change reaches"
	}
	u.clauses, u.triggers, u.Keys = append(u.clauses, clauses), append(u.triggers, triggers), append(u.Keys, key)
}

// isLookedUp reports whether a goal of c on a table gives t its values.
func isLookedUp(cat *ir.Catalog, c *annot.Clause, t *annot.Term) (found bool) {
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		found = found || t.Kind == annot.Var && cat.IsTable(g) && (slices.Contains(g.Args[:g.Pred.Arity], t) ||
			g.Pred.Shape == lattice.Temporal && g.Period.Start == t && (g.Period.IsPoint() || g.Relation == lattice.Equals))
		return g.Op == annot.Or || g.Op == annot.Join
	})
	return found
}

// note records the tables that a clause reads. Those that it reads by way of the predicates in called have no triggers.
func (u *Upkeep) note(c *annot.Clause, called map[*ir.Predicate]bool) {
	isDirect := len(called) == 0
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		switch q := u.cat.Of(g.Pred); {
		case g.Op == annot.Worlds:
			u.Refusal = "it asks about possible worlds"
		case isDirect && len(g.Bodies) > 0 && senseInside(g, runtime.Gains) == 0:
			u.Refusal = "it has a goal that needs all its answers in order"
		case g.Pred == nil, g.Op == annot.Join, ir.IsOwn(u.members[0], g):
		case u.cat.IsTable(g) && isDirect:
			u.inputs = append(u.inputs, q)
		case u.cat.IsTable(g):
			u.Whole = append(u.Whole, q)
		case q.Impure:
			u.Refusal = "it calls " + q.Known().String() + ", whose answers depend on the order of goals"
		case !called[q]:
			called[q] = true
			for _, c := range q.Rules {
				u.note(c, called)
			}
		}
		return true
	})
}

// Plan adds the components and the tables of u to an image, and returns its description. The senses are in the order of the triggers' rules.
func (u *Upkeep) Plan(image *ir.Image) *runtime.Upkeep {
	planned := &runtime.Upkeep{}
	for _, q := range slices.Concat(u.Whole, u.inputs) {
		if table := image.TableOf(q); !slices.ContainsFunc(planned.Inputs, func(input runtime.Input) bool { return input.Table == table }) {
			planned.Inputs = append(planned.Inputs, runtime.Input{Table: table, Whole: slices.Contains(u.Whole, q)})
		}
	}
	var dues, keyed []*ir.Predicate
	for i, q := range u.members {
		key, own := u.Keys[i], *q.Predicate
		definition := ir.Define(q.Predicate, "due", len(key), ir.Choose(q.Shape == lattice.Temporal, lattice.Temporal, lattice.Timeless))
		due := newLive(u.cat, image, definition)
		for _, t := range u.triggers[i] {
			if !slices.Contains(u.Whole, t.input) {
				c := *t.Clause
				c.Args, due.Rules, planned.Senses = ir.Pick(c.Args, key), append(due.Rules, &c), append(planned.Senses, t.sense)
			}
		}
		own.Component = nil // to these rules the recursion is a table like any other
		member := u.cat.Store(&own, q.Table, false)
		for _, c := range u.clauses[i] {
			member.Rules = append(member.Rules, keyedClause(due, key, c, func(*annot.Term) bool { return true }))
		}
		member.Live, dues, keyed = true, append(dues, due), append(keyed, member)
		planned.Dues = append(planned.Dues, runtime.Due{Table: due.Table, Key: key})
	}
	planned.Triggers, planned.Keyed = image.NewComponent(runtime.Component{}, false, dues...), image.NewComponent(runtime.Component{}, false, keyed...)
	return planned
}

// A trigger is a clause that derives, from a change of one input, at least the heads that it may alter.
type trigger struct {
	*annot.Clause
	input *ir.Predicate
	sense runtime.Sense
	known ir.Set
}

// senseInside returns the sense of the goals inside one that has some, or 0 if they cannot be followed.
func senseInside(g *annot.Goal, sense runtime.Sense) runtime.Sense {
	switch g.Op {
	case annot.Or:
		return sense
	case annot.Not:
		return sense&runtime.Gains*runtime.Loses | sense/runtime.Loses
	case annot.Aggregate, annot.Join:
		return runtime.Gains | runtime.Loses
	default:
		return 0
	}
}

// triggersOf returns one for each goal of c on a table of another component.
func triggersOf(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) (triggers []trigger) {
	var visit func(around, goals []*annot.Goal, sense runtime.Sense)
	visit = func(around, goals []*annot.Goal, sense runtime.Sense) {
		around = slices.Concat(around, goals)
		for _, g := range goals {
			if cat.IsTable(g) && !ir.IsOwn(q, g) && len(triggers) <= maxTriggers {
				relaxed := relax(cat, q, c, g, around)
				triggers = append(triggers, trigger{relaxed, cat.Of(g.Pred), sense, analysis.Grounded(cat, relaxed.Body, ir.Set{}, analysis.ByEvents)})
			}
			for _, body := range g.Bodies {
				visit(around, body, senseInside(g, sense))
			}
		}
	}
	visit(nil, c.Body, runtime.Gains)
	return triggers
}

// Witnesses returns a table that has a row just when q, which has no arguments, is true: the values and the
// time at which its clause is. It returns nil if that would be no easier to keep up to date.
func Witnesses(cat *ir.Catalog, q *ir.Predicate) *ir.Predicate {
	if q.Method != ir.BottomUp || len(q.Rules) != 1 || q.Rules[0].Ordered {
		return nil
	}
	c, shape := *q.Rules[0], lattice.Timeless
	known := analysis.Grounded(cat, c.Body, ir.Set{}, 0)
	c.Args = slices.DeleteFunc(ir.VarsOf(c.Body...), func(v *annot.Term) bool { return !known[v] || !isLookedUp(cat, &c, v) })
	if i := slices.IndexFunc(c.Body, func(g *annot.Goal) bool {
		return cat.IsTable(g) && ir.IsPointwise(g) && g.Period.IsPoint() && g.Period.Start.Kind == annot.Var && !known[g.Period.Start]
	}); i >= 0 {
		c.Period, shape = c.Body[i].Period, lattice.Temporal
	} else if len(c.Args) == 0 {
		return nil
	}
	witnesses := cat.Add(ir.Define(q.Predicate, "witnesses", len(c.Args), shape))[0]
	witnesses.Rules, witnesses.Unclipped = []*annot.Clause{&c}, true
	return witnesses
}
