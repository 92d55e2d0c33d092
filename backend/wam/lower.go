package wam

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file turns the goals of a clause for the machine into simple steps and
// jumps. Goals inside others become procedures of their own.

func jump(label runtime.Label, args ...*annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Jump, Args: closure(label, args...).Args}
}

// A lowering is the state of that work on one clause.
type lowering struct {
	*Compiler
	entry
	name   string
	site   int
	counts map[*annot.Term]int
}

func (w *Compiler) lower(name string, site int, e entry) (goals []*annot.Goal) {
	l := &lowering{Compiler: w, entry: e, name: name, site: site, counts: map[*annot.Term]int{e.depth: 1}}
	count := func(v *annot.Term) { l.counts[v]++ }
	ir.Tuple(e.head...).Vars(count)
	ir.EachVar(count, e.body...)
	for _, g := range e.body[:len(e.body)-e.existential] {
		goals = append(append(goals, l.fixTimes(g)...), l.goal(g)...)
	}
	return append(goals, l.oneProof()...)
}

func number[N ~int | ~uint8](n N) *annot.Term { return annot.NewInt(int64(n)) }

// native returns a call of one of the machine's own goals, which may need values for the variables of needs.
func (l *lowering) native(label runtime.Label, g *annot.Goal, needs []*annot.Term, args ...*annot.Term) []*annot.Goal {
	var grades *annot.Grades
	if g.Op == annot.Join {
		grades = g.Pred.Grades
	}
	site := l.GradedSite(grades, g.Pos, l.eager, ir.NamesOf(annot.VarsOf(needs...).List)...)
	return []*annot.Goal{jump(label, append([]*annot.Term{number(site)}, args...)...)}
}

// sharedBy returns the variables that g has in common with the rest of its clause.
func (l *lowering) sharedBy(g *annot.Goal) []*annot.Term {
	inside := map[*annot.Term]int{}
	ir.EachVar(func(v *annot.Term) { inside[v]++ }, g)
	return slices.DeleteFunc(ir.VarsOf(g), func(v *annot.Term) bool { return inside[v] == l.counts[v] })
}

// procedureOf returns a call of a new procedure with the given clauses, as a closure.
func (l *lowering) procedureOf(purpose string, args []*annot.Term, entries ...entry) *annot.Term {
	label := l.procedure(l.name+"_"+purpose, l.site, len(args), func() []entry { return entries })
	l.mark(label, ir.Choose(l.eager, runtime.InOrder, 0))
	return closure(label, args...)
}

// closureOf returns goals as a term that has the variables of terms.
func (l *lowering) closureOf(purpose string, goals []*annot.Goal, terms ...*annot.Term) *annot.Term {
	args := annot.VarsOf(terms...).List
	return l.procedureOf(purpose, args, l.part(args, goals))
}

// builtin lowers a goal that the runtime has.
func (l *lowering) builtin(g *annot.Goal) []*annot.Goal {
	own := map[string]runtime.Label{annot.Uncallable: runtime.LabelUncallable, annot.WorldOnly: runtime.LabelUnknown}[g.Name]
	if g.Name == annot.AddArgs {
		return l.native(runtime.LabelAddArgs, g, []*annot.Term{annot.NewVar("the goal")}, g.Args...)
	} else if label := cmp.Or(own, runtime.NativeLabel(g.Name, len(g.Args))); label != runtime.Fail {
		return l.native(label, g, g.Args, g.Args...)
	}
	b, _ := runtime.LookupBuiltin(g.Name, len(g.Args))
	return l.native(runtime.LabelBuiltin, g, g.Args, number(b), ir.Tuple(g.Args...))
}

func (l *lowering) goal(g *annot.Goal) []*annot.Goal {
	period, shared := g.Period.Terms(), annot.VarsOf(g.Shared...).List
	switch g.Op {
	case annot.Call, annot.Holds:
		return l.call(g)
	case annot.Derives:
		return l.native(runtime.LabelDerives, g, nil, number(l.TableOf(l.Of(g.Pred))))
	case annot.Domain:
		return l.native(runtime.LabelDomain, g, nil, number(g.Role), g.Args[0])
	case annot.Lean:
		return l.goal(ir.Disjunction(g.Pos,
			[]*annot.Goal{ir.Unification(g.Pos, g.Args[0], annot.NewInt(0))}, []*annot.Goal{ir.Unification(g.Pos, g.Args[0], g.Args[1])})[0])
	case annot.Order:
		return l.native(runtime.LabelOrder, g, period, period...)
	case annot.Proper:
		return l.native(runtime.LabelProper, g, period, period...)
	case annot.Need:
		return l.native(runtime.LabelNeed, g, period, period...)
	case annot.Ends:
		return l.native(runtime.LabelEnds, g, g.Args, slices.Concat(g.Args, period)...)
	case annot.Worlds:
		return l.inWorlds(g)
	case annot.Moment:
		return l.native(runtime.LabelPick, g, g.Args, append(slices.Clip(g.Args), g.Period.Start)...)
	case annot.Builtin:
		return l.builtin(g)
	case annot.Or, annot.If:
		return l.choice(g)
	case annot.Not:
		site := l.Site(g.Pos, l.eager, sharedNames(g)...)
		return []*annot.Goal{jump(ir.Choose(g.InWorld, runtime.LabelUnless, runtime.LabelNot), number(site), l.closureOf("not", g.Bodies[0], shared...), ir.Tuple(shared...))}
	case annot.Aggregate:
		own := g.Args[1:]
		body := l.closureOf("aggregate", g.Bodies[0], slices.Concat(shared, own)...)
		site := l.Site(g.Pos, l.eager, slices.Concat(sharedNames(g), ir.NamesOf(own))...)
		label := ir.Choose(g.InWorld, runtime.LabelTally, runtime.LabelAggregate)
		return []*annot.Goal{jump(label, number(site), body, ir.Tuple(shared...), number(runtime.AggregationNamed(g.Name)), ir.Tuple(own...), g.Args[0])}
	case annot.Findall:
		body := l.closureOf("findall", g.Bodies[0], append(l.sharedBy(g), g.Args[0])...)
		return l.native(runtime.LabelFindall, g, g.Args[:1], body, g.Args[0], g.Args[1])
	case annot.Distinct:
		variables := l.sharedBy(g)
		return l.native(runtime.LabelDistinct, g, nil, l.closureOf("distinct", g.Bodies[0], variables...))
	case annot.Join:
		found := g.Args
		if g.Grade != nil { // the machine takes a grade as the start of a period
			period, found = annot.Closed(g.Grade, annot.NewInt(0)).Terms(), annot.Closed(found[0], annot.NewInt(0)).Terms()
		}
		body := l.closureOf("join", g.Bodies[0], slices.Concat(shared, period, found)...)
		return l.native(runtime.LabelCoalesce, g, shared,
			slices.Concat([]*annot.Term{number(g.Pred.Shape), number(g.Relation)}, period, []*annot.Term{body, ir.Tuple(shared...)}, found,
				[]*annot.Term{number(ir.Choose(l.InRounds(g), 1, 0))})...)
	default:
		return []*annot.Goal{g}
	}
}

// sharedNames returns what the source of g calls the variables that it shares, which may be a caller's by now.
func sharedNames(g *annot.Goal) []string {
	shared := annot.VarsOf(g.Shared...).List
	names := ir.NamesOf(shared)
	for i, name := range g.Names {
		if place := slices.Index(shared, g.Shared[i]); place >= 0 {
			names[place] = name
		}
	}
	return names
}

func (l *lowering) call(g *annot.Goal) []*annot.Goal {
	q := l.Of(g.Pred)
	switch q.Method {
	case ir.OnDemand:
		return l.callOnDemand(g)
	case ir.Tabled:
		flow := q.Flow
		if q.Shape != lattice.Temporal {
			flow = 0
		}
		return l.native(ir.Choose(l.Worldly[q.Predicate], runtime.LabelTabledInWorlds, runtime.LabelTabled), g, nil, closure(l.labelOf(q, false), g.Args...), number(flow))
	case ir.BottomUp:
	}
	access := l.delta
	if !g.Delta {
		// A cut in a clause that calls this one can show the order too.
		access = l.Access(runtime.Access{Table: l.TableOf(q), Inside: ir.IsOwn(l.owner, g), Ordered: l.eager || l.owner == nil && l.ShowsOrder})
	}
	if g.Op == annot.Call {
		return l.native(runtime.LabelRow, g, nil, append([]*annot.Term{number(access)}, ir.ColumnsOf(g.Pred, g.Args)...)...)
	}
	period := g.Period.Terms()
	return l.native(runtime.LabelHolds, g, period, slices.Concat([]*annot.Term{number(access), number(g.Relation)}, period, g.Args)...)
}

// choice lowers a disjunction or a conditional to a procedure with a clause for each branch.
func (l *lowering) choice(g *annot.Goal) (goals []*annot.Goal) {
	if len(g.Bodies) == 0 {
		return []*annot.Goal{jump(runtime.Fail)}
	}
	args := l.sharedBy(g)
	if g.Op == annot.Or && len(args) == 0 && len(g.Bodies[0]) == 1 && g.Bodies[0][0].Op == annot.Unify {
		args = ir.VarsOf(g) // of a lean, which is not among the goals that were counted
	}
	var entries []entry
	for _, body := range ir.BranchesOf(g) {
		entries = append(entries, l.part(args, body))
	}
	if g.Op == annot.If {
		condition := g.Bodies[0]
		given := slices.DeleteFunc(ir.VarsOf(condition...), func(v *annot.Term) bool { return !slices.Contains(args, v) })
		if len(condition) == 1 && condition[0].Op == annot.Compare && condition[0].Test != lattice.Equal && len(given) == len(ir.VarsOf(condition...)) {
			// The opposite test leaves no choice, and splits an open time as it should.
			entries[1].body = append([]*annot.Goal{ir.Edited(condition[0], func(h *annot.Goal) { h.Test = h.Test.Not() })}, g.Bodies[2]...)
		} else {
			entries[0].body = slices.Concat(condition, []*annot.Goal{cutTo(entries[0].depth)}, g.Bodies[1])
			if len(given) > 0 && slices.ContainsFunc(condition, func(g *annot.Goal) bool { return g.Op != annot.TypeTest }) {
				goals = l.decide(g, given)
			}
		}
	}
	return append(goals, &annot.Goal{Op: annot.Jump, Args: l.procedureOf("branch", args, entries...).Args})
}

// decide splits the open times that a condition shares into regions in which it has one outcome.
func (l *lowering) decide(g *annot.Goal, given []*annot.Term) (goals []*annot.Goal) {
	annot.Walk(g.Bodies[0], func(inner *annot.Goal) bool {
		if inner.Op == annot.Domain && slices.Contains(given, inner.Args[0]) && l.isOlder(inner.Args[0], g) {
			goals = append(goals, l.goal(inner)...)
		}
		return inner.Op == annot.Or
	})
	return append(goals, l.native(runtime.LabelDecide, g, given, l.closureOf("condition", g.Bodies[0], given...), ir.Tuple(given...))...)
}

// isOlder reports whether a goal before g has v.
func (l *lowering) isOlder(v *annot.Term, g *annot.Goal) bool {
	return slices.Contains(ir.VarsOf(l.body[:max(0, slices.Index(l.body, g))]...), v)
}

var quantifiers = map[string]runtime.Quantifier{annot.Certainly: runtime.Certainly, annot.Possibly: runtime.Possibly}

// inWorlds lowers an annot.Worlds.
func (l *lowering) inWorlds(g *annot.Goal) (goals []*annot.Goal) {
	shared := annot.VarsOf(g.Shared...).List
	site := number(l.Site(g.Pos, l.eager, sharedNames(g)...))
	if len(shared) > 0 {
		goals = append(goals, jump(runtime.LabelCandidates, site, l.closureOf("candidates", g.Bodies[0], shared...), ir.Tuple(shared...)))
	}
	if len(g.Bodies) == 1 {
		return goals
	}
	return append(goals, jump(runtime.LabelQuantify, site, number(quantifiers[g.Name]), l.closureOf(g.Name, g.Bodies[1], shared...), ir.Tuple(shared...)))
}

// fixTimes returns a goal that makes definite, in a world, the times that g would treat differently while they are open.
func (l *lowering) fixTimes(g *annot.Goal) []*annot.Goal {
	if len(l.Source.Worlds) == 0 {
		return nil
	}
	var terms []*annot.Term
	switch {
	case g.Op == annot.TypeTest, l.eager && (g.Op == annot.Precedes || g.Signature().Has(annot.Sorts)):
		terms = g.Args
	case g.Op == annot.Findall:
		terms = l.sharedBy(g)
	case g.Op == annot.Call && g.Pred.Origin != annot.Library && slices.ContainsFunc(g.Pred.Clauses, commits):
		terms = g.Args
	}
	if terms = annot.VarsOf(terms...).List; len(terms) == 0 {
		return nil
	}
	return l.native(runtime.LabelFixTimes, g, terms, ir.Tuple(terms...))
}

// commits reports whether c has a cut, or fixes a time at its best.
func commits(c *annot.Clause) bool {
	return ir.Contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut || g.Optimizes() })
}
