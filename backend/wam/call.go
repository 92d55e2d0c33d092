package wam

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/runtime"
)

// This file lowers the calls of predicates that run on demand. Inside a recursion a call is a jump. On the way
// into one it may need a shield, against a fault or an endless search for a second proof, and a table.

func (l *lowering) callOnDemand(g *annot.Goal) []*annot.Goal {
	q := l.Of(g.Pred)
	if ir.IsOwn(l.caller, g) {
		return []*annot.Goal{l.enter(g, l.left)}
	}
	once := q.Searches && !l.hasNewVariable(g)
	call := func(left bool) []*annot.Goal {
		enter := l.enter(g, left)
		if !once && (l.eager || !q.Fallible || !runsInOrder(q)) {
			return []*annot.Goal{enter}
		}
		return l.native(runtime.LabelShield, g, nil, ir.Tuple(enter.Args...), number(ir.Choose(once, 1, 0)))
	}
	if q.Left == nil || q.Chooses || l.Worldly[q.Predicate] {
		return call(false)
	} else if len(q.Left.Unless) == 0 {
		return call(true)
	}
	var lacking []*annot.Goal
	for _, arg := range ir.Pick(g.Args, q.Left.Unless) {
		lacking = append(lacking, &annot.Goal{Op: annot.TypeTest, Name: "var", Args: []*annot.Term{arg}, Pos: g.Pos})
	}
	args := annot.VarsOf(g.Args...).List
	tabled, plain := l.part(args, nil), l.part(args, call(false))
	tabled.body = slices.Concat(lacking, []*annot.Goal{cutTo(tabled.depth)}, call(true))
	return []*annot.Goal{{Op: annot.Jump, Args: l.procedureOf("entry", args, tabled, plain).Args}}
}

// oneProof lowers the goals at the end of a clause that only have to have a solution.
func (l *lowering) oneProof() []*annot.Goal {
	if l.existential == 0 {
		return nil
	}
	first := len(l.body) - l.existential
	rest, before := l.body[first:], ir.SetOf(slices.Concat(l.head, ir.VarsOf(l.body[:first]...))...)
	shared := slices.DeleteFunc(ir.VarsOf(rest...), func(v *annot.Term) bool { return !before[v] })
	return l.native(runtime.LabelShield, rest[0], nil, l.closureOf("proof", rest, shared...), number(1))
}

// enter returns the jump that solves g, as a left recursion or not.
func (l *lowering) enter(g *annot.Goal, left bool) *annot.Goal {
	label := l.labelOf(l.Of(g.Pred), left)
	if left {
		return l.native(runtime.LabelLeft, g, nil, closure(label, g.Args...))[0]
	}
	return jump(label, g.Args...)
}

// hasNewVariable reports whether an argument of g is a variable that nothing before it has.
func (l *lowering) hasNewVariable(g *annot.Goal) bool {
	before := ir.SetOf(slices.Concat(l.head, ir.VarsOf(l.body[:max(0, slices.Index(l.body, g))]...))...)
	return !before.All(g.Args...)
}

// runsInOrder reports whether a clause of the recursion of q runs left to right.
func runsInOrder(q *ir.Predicate) bool {
	return slices.ContainsFunc(q.Members, func(member *ir.Predicate) bool { return slices.ContainsFunc(member.Rules, ir.HasOrder) })
}
