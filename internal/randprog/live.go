package randprog

import (
	"math/rand/v2"
	"slices"
	"strconv"
)

// Past stands before each goal by which a recursion through negation reads its own past.
// With those goals on the model as facts, the program is stratified and has the same model.
const Past = "/* past */"

// GenerateLive returns a program without queries that never looks at the future. Its
// facts lie on a stretch long enough for a stream to forget most of them. It has some features for certain.
func GenerateLive(seed uint64, features Features) string {
	g := &generator{random: rand.New(rand.NewPCG(seed, 1)), features: features | Negation | Operators, stretch: 4 * lastPoint} //nolint:gosec // it must repeat
	g.chooseFeatures()
	g.features &^= Windows | Bounded
	loops := !g.has(Dense) && g.chance(50)
	if loops {
		g.clause(":- time(" + map[bool]string{false: "discrete", true: "date"}[g.has(Calendar)] +
			", [" + g.pointAt(0) + "," + g.pointAt(float64(g.stretch+10)) + "])")
	} else {
		if g.chance(30) {
			g.features |= Bounded
		}
		g.timeLine()
	}
	g.facts()
	g.calendarRules()
	for range g.between(2, 4) {
		g.liveGroup(loops && g.chance(60))
	}
	return g.clauses.String()
}

// liveGroup defines a predicate or two. If they loop, any of their goals may be on their past.
func (g *generator) liveGroup(loops bool) {
	sorts := pick(g, nil, []sort{thing}, []sort{thing}, []sort{thing, thing}, []sort{number}, []sort{thing, number})
	group := make([]*predicate, g.between(1, 2))
	before, features := len(g.predicates), g.features
	for i := range group {
		group[i] = &predicate{name: "p" + strconv.Itoa(before+i), sorts: sorts, temporal: true}
	}
	for _, p := range group {
		for range when(loops, 3) {
			g.predicates = append(g.predicates, &predicate{name: Past + p.name, sorts: sorts, temporal: true, lag: g.between(1, 3)})
			g.features &^= Aggregates
		}
	}
	for _, p := range group {
		for range pick(g, 1, 1, 2) {
			g.liveRule(p, loops)
		}
		if g.chance(25) {
			g.carryRule(p, pick(g, group...))
		}
	}
	g.predicates, g.features = append(g.predicates[:before], group...), features
}

func (g *generator) liveRule(p *predicate, loops bool) {
	head, gives := g.head(p)
	s := scope{generator: g}
	after := s.knowing(gives...)
	formula := func() string { return s.formula(g.between(0, 2), gives...) }
	later := func(t string) string { return g.plus(t, g.amount(0, 6)) }
	var goals []string
	head += g.oneOf(
		option{8, func() string { goals = []string{formula() + " at T"}; return " at " + pick(g, "T", later("T")) }},
		option{2, func() string { goals = []string{formula() + " th I"}; return " th I" }},
		option{2, func() string {
			goals = []string{formula() + " at T"}
			return " th " + g.brackets("T", pick(g, "inf", g.plus("T", g.amount(2, 6))))
		}},
		option{2, func() string {
			goals = []string{formula() + " at T", pick(g, "", "not ") + "(" + after.negative().formula(1) + pick(g, " in ", " th ") + g.around("T") + ")"}
			return " at T"
		}},
		option{3, func() string {
			goals = []string{formula() + " at R", pick(g, "R =< T", "R < T", later("R")+" =< T"), "not (" + after.negative().formula(0) + " in [R,T])"}
			return " at T"
		}},
		option{1, func() string {
			period := g.brackets("S", "E")
			goals = []string{formula() + " at S", "not (" + pick(g, "on", compound("busy", after.value(thing))) + " in " + period + ")"}
			return " th " + period
		}},
		option{when(!g.has(Calendar), 2), func() string {
			goals = []string{formula() + " at T", "size(" + after.value(thing) + ", D)"}
			if loops {
				goals = append(goals, "D >= 0")
			}
			return pick(g, " at T+D", " th [T,T+D]")
		}},
		option{when(!loops && g.has(Maximal), 2), func() string {
			goals = []string{compound("maximal", s.counting().atoms(true, gives)+" th [S,E]")}
			if g.chance(50) {
				return " at " + g.plus("E", 1)
			}
			goals = append(goals, later("S")+" =< T", "T =< E")
			return " at T"
		}},
	)
	g.clause(head, goals...)
}

// carryRule writes a clause by which p follows from the present or the past of another of its group.
func (g *generator) carryRule(p, other *predicate) {
	head, gives := g.head(p)
	s, from := scope{generator: g}, slices.Clone(gives)
	goals := []string{"T >= " + g.pointAt(0), "T =< " + g.pointAt(float64(g.stretch))}
	if len(gives) > 0 && gives[0].sort == thing && g.chance(50) {
		from[0] = g.fresh("", thing)
		goals = append(goals, s.atoms(true, []variable{from[0], gives[0]})+" at T")
	} else {
		goals = append(goals, "not ("+s.knowing(gives...).formula(0)+" at T)")
	}
	when := pick(g, " at T", " at "+g.plus("T", -1), " in "+g.around("T"), " th "+g.around("T"), " in ["+g.plus("T", -1)+",T]")
	g.clause(head+" at T", append(goals, s.atom(other, from)+when)...)
}

// isLive reports whether the program must not look at the future.
func (g *generator) isLive() bool { return g.stretch > lastPoint }

// either returns one of two twins, the second of which looks at the past.
func (g *generator) either(future, past string) string {
	if g.isLive() {
		return past
	}
	return pick(g, future, past)
}

// back returns a distance that is not positive if the program must not look at the future.
func (g *generator) back(n float64) float64 {
	if g.isLive() {
		return min(n, -n)
	}
	return n
}
