package explain

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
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
	case t.Name == "aggregate_all" && (spec.Is("min", 2) || spec.Is("max", 2)) && t.Args[2].Is(spec.Name, 2):
		goal = and(goal, compound(given, compound("=:=", spec.Args[0], t.Args[2].Args[0])))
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

func (x *explainer) isMeasure(t *term) bool {
	return x.IsBuiltin(t, "duration", 3) || x.IsBuiltin(t, "deadline", 4)
}

// measure explains duration/3 or deadline by the points that it counts.
func (x *explainer) measure(t *term, s sweep) *step {
	measured, l := &step{kind: aggregate, claim: x.goalClaim(t, s)}, x.level
	measured.expand = func() {
		x.level = l
		f, over := t.Args[0], t.Args[1]
		if t.Name == "deadline" {
			over = period(over, t.Args[3], "(]")
		}
		points, ok := x.pointsOf(over, sweep{over: once()})
		if measured.note = onTrust; !ok {
			return
		} else if len(points) == 0 {
			measured.note = "no time need pass"
		} else if held, ok := x.when(f, hull(points)); ok && len(held) == 0 {
			measured.note, measured.premises = "it has nothing to range over", x.whyNot(compound("in", f, over), sweep{over: once()}, l.inProof())
		} else if ok {
			measured.note = "it counts what is " + x.during(held)
			measured.premises, _ = x.throughout(x.choosing(f, func(string) bool { return true }), held, lattice.Always())
		}
	}
	return measured
}

func (x *explainer) whyNotMeasure(reason *step, t *term) {
	other := withArgs(t, append(slices.Clone(t.Args[:len(t.Args)-1]), x.fresh("_"))...)
	if reason.note = onTrust; x.holds(other) {
		reason.note = "it has another value"
		reason.premises, _ = x.choice(other, []*term{other}, sweep{over: once()})
	} else if t.Name == "deadline" && x.fails(other) {
		reason.note = "its formula does not hold for so long after " + x.text(t.Args[1])
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
