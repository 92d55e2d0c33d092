package explain

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file finds how near a false conjunction comes to being true.

// A miss is an instance of as many of a conjunction's goals as can hold together.
type miss struct {
	whole   *term
	held    []*term
	culprit *term // false in this instance; nil if the engine could not say which goal is
	values  bindings
	sweep   sweep
	share   float64 // of the goals that hold
}

// manyAnswers is how many answers are looked through for the best.
const manyAnswers = 4096

// closest returns the nearest miss of a conjunction that is false for each value of a sweep.
func (x *explainer) closest(t *term, s sweep) miss {
	goals := slices.DeleteFunc(conjuncts(t), func(g *term) bool { return g.Is("true", 0) || g.Is("!", 0) })
	m, condition := miss{whole: t, sweep: s, values: bindings{}}, compound("true")
	if s.name != "" {
		m.sweep.over = s.over[:1]
		condition = within(variable(s.name), x.periodTerm(s.over[0]))
	}
	isHeld, rigid := make([]bool, len(goals)), x.rigid(t, variable(s.name))
	held := func() (all []*term) {
		for i, g := range goals {
			if isHeld[i] {
				all = append(all, g)
			}
		}
		return all
	}
	var failing []*term
	for _, i := range x.inOrderOfTrial(goals) {
		if x.isTest(goals[i]) && len(failing) > 0 && !isSupplied(goals[i], rigid, append(held(), condition)) {
			continue
		}
		isHeld[i] = true
		r := x.put(and(condition, and(held()...)), nil, 1)
		if isHeld[i] = len(r.answers) > 0 || r.failed && len(failing) == 0; !isHeld[i] && !r.failed {
			failing = append(failing, goals[i])
		}
	}
	m.held = held()
	m.share = float64(len(m.held)) / float64(max(len(goals), 1))
	isOpen := func(g *term) bool { return !isSupplied(g, rigid, []*term{condition}) }
	switch {
	case len(failing) == 0:
	case !x.isTest(failing[0]) && isOpen(failing[0]) && x.fails(and(condition, failing[0])):
		// No values of its variables would help, so it needs none from the other goals.
		m.culprit, m.held = failing[0], slices.DeleteFunc(m.held, func(g *term) bool { return isOpen(g) || mentions(g, s.name) })
	default:
		x.instantiate(&m, failing, condition)
	}
	return m
}

// isTest reports whether a goal gives no values, but needs those of the goals beside it.
func (x *explainer) isTest(g *term) bool {
	if g.Is("th", 2) || g.Is("at", 2) || g.Is("in", 2) {
		return !slices.ContainsFunc(conjuncts(g.Args[0]), func(f *term) bool { return !x.isTest(f) })
	}
	return g.Is(differs, 2) || x.Builtin(g).Has(annot.Testing)
}

// inOrderOfTrial returns the places of goals: the explainer's conditions, those that give values, and then the tests.
// Goals that run left to right keep their order.
func (x *explainer) inOrderOfTrial(goals []*term) []int {
	order := make([]int, len(goals))
	for i := range order {
		order[i] = i
	}
	rank := func(i int) int {
		switch {
		case goals[i].Is(given, 1):
			return 0
		case x.isTest(goals[i]):
			return 2
		}
		return 1
	}
	// A test comes as soon as the goals before it have all of its variables.
	rigid := x.rigid(and(goals...))
	ranks := make([]int, len(goals))
	for i, g := range goals {
		givers := slices.DeleteFunc(slices.Clone(goals[:i]), func(g *term) bool { return x.isTest(g) && !g.Is("is", 2) && !g.Is("aggregate_all", 3) })
		if g.Is("is", 2) || g.Is("aggregate_all", 3) {
			g = g.Args[1]
		}
		if ranks[i] = rank(i); ranks[i] == 2 && isSupplied(g, rigid, givers) {
			ranks[i] = 1
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return ranks[i] - ranks[j] })
	return order
}

// isSupplied reports whether each of a goal's rigid variables is in some of the others.
func isSupplied(g *term, rigid []string, others []*term) bool {
	names, _ := variables(g)
	return !slices.ContainsFunc(names, func(name string) bool { return slices.Contains(rigid, name) && !mentions(and(others...), name) })
}

// instantiate gives values to the goals that hold, and takes the first of the others that is then false.
func (x *explainer) instantiate(m *miss, failing []*term, condition *term) {
	o := option{body: and(m.held...), now: m.sweep.name, shared: and(failing...)}
	if o.now == "" {
		o.now = x.sharedTime(m, failing[0])
	}
	if o.now != "" {
		o.period = point(variable(o.now))
	}
	q := x.question(o, condition)
	instances, _ := x.ask(q, bindings{}, someAnswers)
	for _, in := range x.widest(merge(q, instances), timeline{lattice.Always()}) {
		in, ok := x.settle(q, in)
		if !ok {
			continue
		}
		s, meets := sweep{name: o.now, over: in.times[:1]}, compound("true")
		if o.now != "" {
			meets = within(variable(o.now), x.periodTerm(s.over[0]))
		}
		for _, g := range failing {
			if x.fails(and(meets, in.values.apply(g))) {
				m.culprit, m.values, m.sweep = g, in.values, s
				return
			}
		}
	}
}

// sharedTime returns a time at which both the goals that hold and one that fails are asked, if it can be swept.
func (x *explainer) sharedTime(m *miss, failing *term) string {
	for _, g := range m.held {
		if g.Is("at", 2) && g.Args[1].Kind == frontend.Var && mentions(failing, g.Args[1].Name) && x.canSweep(m.whole, g.Args[1].Name) {
			return g.Args[1].Name
		}
	}
	return ""
}

// widest returns the few instances that have most of some points.
func (x *explainer) widest(instances []instance, points timeline) []instance {
	slices.SortStableFunc(instances, func(a, b instance) int { return cmp.Compare(size(meet(b.times, points)), size(meet(a.times, points))) })
	return instances[:min(len(instances), examples)]
}

// whyNotAll returns the goals that hold in a miss, and the one that fails.
func (x *explainer) whyNotAll(m miss, l level) (reasons []*step) {
	if m.culprit == nil {
		return []*step{{kind: failed, claim: x.goalClaim(m.whole, m.sweep), note: onTrust}}
	}
	for _, g := range m.held {
		reasons = append(reasons, x.briefly(m.values.apply(g), m.sweep)...)
	}
	return append(reasons, x.whyNot(m.values.apply(m.culprit), m.sweep, l)...)
}

// briefly returns the facts that give a true goal, or just the goal if that takes rules.
func (x *explainer) briefly(t *term, s sweep) []*step {
	t, s = x.narrowed(t, s)
	t = x.withBrackets(t)
	atom := t
	if t.IsAnnotated() || t.Is(":", 2) {
		atom = t.Args[0]
	}
	switch p := x.Callee(atom); {
	case t.Is(given, 1):
		return nil
	case p != nil && isGround(atom) && len(x.rulesOf(p)) == 0 && x.canSweep(t, s.name):
		steps, _ := x.goal(t, s)
		return steps
	case s.name != "" && t.Is("at", 2) && !mentions(atom, s.name):
		if points, ok := x.pointsOf(point(t.Args[1]), s); ok {
			return []*step{{kind: holding, claim: x.throughoutClaim(atom, points)}}
		}
	}
	return []*step{{kind: holding, claim: x.goalClaim(t, s)}}
}
