package randprog

import (
	"fmt"
	"slices"
)

// A branch is a history, and the point from which it is its own.
type branch struct {
	name  string
	start float64
}

// branches declares a few, and gives them and main some facts of the temporal predicates so far.
func (g *generator) branches() {
	g.histories = []branch{{"main", -1}}
	for i := range g.between(1, 3) {
		parent := pick(g, g.histories...)
		b := branch{fmt.Sprint("b", i+1), max(parent.start, g.amount(2, lastPoint-6))}
		g.clause(":- " + compound("branch", b.name, parent.name, g.pointAt(b.start)))
		g.histories = append(g.histories, b)
	}
	temporal := slices.DeleteFunc(slices.Clone(g.predicates), func(p *predicate) bool { return !p.temporal })
	for range g.between(2, 7) {
		p := pick(g, temporal...)
		var args []string
		for _, of := range p.sorts {
			args = append(args, g.constant(of))
		}
		g.onSomeBranch(compound(p.name, args...), pick(g, " th ", map[bool]string{false: " th ", true: " in "}[p.indefinite]))
	}
}

// onSomeBranch writes a fact in one of the histories.
func (g *generator) onSomeBranch(atom, annotation string) {
	b := pick(g, g.histories...)
	start := b.start + g.amount(0, 6)
	end := g.pointAt(start + g.amount(2, 9))
	if g.has(Infinite) && g.chance(10) {
		end = "inf"
	}
	g.clause(compound("on_branch", b.name, atom+annotation+g.brackets(g.pointAt(start), end)))
}

// askOfHistories writes a query. If there are branches, it is mostly about one of them, or about each.
func (g *generator) askOfHistories(goals ...string) {
	if len(g.histories) > 0 && g.chance(85) {
		goals = []string{compound("on_branch", pick(g, "B", "B", pick(g, g.histories...).name), g.both(goals...))}
	}
	g.query(goals...)
}

// overBranches writes a formula that looks into other histories.
func (s scope) overBranches(depth int, gives []variable) string {
	return s.oneOf(
		option{2, func() string { return compound("some_branch", s.formula(depth, gives...)) }},
		option{2, func() string { return compound("all_branches", s.counting().formula(depth, gives...)) }},
		option{1, func() string {
			return compound("on_branch", pick(s.generator, s.histories...).name, s.formula(depth, gives...))
		}},
	)
}
