package explain

import (
	"fmt"

	"github.com/taclp/taclpc/frontend"
)

// examples is how many of the solutions of an aggregate are proved.
const examples = 3

// collection explains aggregate_all, findall or forall by some of the solutions that it ranges over.
func (x *explainer) collection(t *term, s sweep) *step {
	collected := &step{kind: aggregate, claim: x.goalClaim(t, s)}
	l := x.level
	collected.expand = func() {
		x.level = l
		where := ""
		if s.name != "" {
			first, _ := x.pointIn(s.over[0], false)
			t, where = bindings{s.name: x.timeTerm(first)}.apply(t), fmt.Sprintf("at %s, for one, ", x.line.AppendTime(nil, first))
		}
		x.listSolutions(collected, t)
		if collected.note != "" {
			collected.note = where + collected.note
		}
	}
	return collected
}

func (x *explainer) listSolutions(collected *step, t *term) {
	goal, counted := t.Args[1], t.Args[1]
	switch spec := t.Args[0]; {
	case t.Name == "forall":
		goal, counted = and(t.Args...), spec
	case t.Name == "aggregate_all" && (spec.Is("min", 1) || spec.Is("max", 1)):
		goal = and(goal, compound(given, compound("=:=", spec.Args[0], t.Args[2])))
	}
	n, count := x.fresh("N"), "several solutions"
	if counts, _ := x.solve(compound("aggregate_all", compound("count"), counted, n), []string{n.Name}, 1); len(counts) > 0 {
		switch n = counts[0].values.apply(n); {
		case n.Kind != frontend.Int:
		case n.Int == 0:
			collected.note, collected.premises = "it has nothing to range over", x.whyNot(counted, sweep{over: once()}, x.level.inProof())
			return
		default:
			count = plural(int(n.Int), "solution")
		}
	}
	q := x.question(option{body: goal}, compound("true"))
	instances, _ := x.ask(q, bindings{}, examples)
	for _, in := range instances[:min(len(instances), examples)] {
		if in, ok := x.settle(q, in); ok {
			steps, _ := x.goal(in.values.apply(goal), sweep{over: once()})
			collected.premises = append(collected.premises, steps...)
		}
	}
	if collected.note = "it ranges over " + count; n.Int != int64(min(len(instances), examples)) && len(collected.premises) > 0 {
		collected.note += ", among them"
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
