package randprog

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Faulty returns a program without queries, with goals that cannot be computed, guards, and arguments of mixed
// kinds. goals asks about each of its predicates, with the variable K. The order chooses only that of the goals.
func Faulty(seed, order uint64) (text string, goals []string) {
	g := &faulty{
		generator: &generator{random: rand.New(rand.NewPCG(seed, 1))},       //nolint:gosec // it must repeat
		order:     &generator{random: rand.New(rand.NewPCG(seed, 2+order))}, //nolint:gosec // likewise
	}
	g.data()
	for n := range g.between(1, 3) {
		goals = append(goals, g.predicate(fmt.Sprint("p", n)))
	}
	return g.clauses.String(), goals
}

type faulty struct {
	*generator
	order           *generator
	timeless, timed []string // predicates of a key and a value
}

func (g *faulty) line(format string, args ...any) { fmt.Fprintf(&g.clauses, format+".\n", args...) }

func (g *faulty) period() string {
	start := g.between(0, 8)
	return fmt.Sprintf("[%d,%d]", start, start+pick(g.generator, 0, 0, 1, 3, 5))
}

// data writes facts of which most are clean. The guards know of the others, but not always.
func (g *faulty) data() {
	if g.chance(15) {
		g.line(":- time(discrete, [0,20])")
	}
	for _, key := range []string{"a", "b", "c"} {
		value := func() string {
			if key == "c" && g.chance(60) || g.chance(8) {
				return pick(g.generator, "0", "0", "na", "na", "''", "f(1)")
			}
			return pick(g.generator, "1", "2", "3", "6")
		}
		for range g.between(1, 2) {
			g.line("val(%s,%s)", key, value())
			g.line("temp(%s,%s) th %s", key, value(), g.period())
		}
		g.line("on(%s) th %s", key, g.period())
	}
	g.line("ok(a). ok(%s). off(c). bad(0). bad(na). bad(''). bad(f(1)). small(1). small(2). small(3)", pick(g.generator, "a", "b", "b"))
	g.line("share(N,X) :- %s", g.order.shuffled("X is 6//N", "X >= 0"))
	g.timeless, g.timed = []string{"val"}, []string{"temp"}
}

func (g *faulty) predicate(name string) (goal string) {
	at := pick(g.generator, "", " at T")
	for range g.between(1, 2) {
		goals, values := g.conjunction(at, 2)
		g.line("%s(K,%s)%s :- %s", name, pick(g.generator, values...), at, g.order.shuffled(goals...))
	}
	if at == "" {
		g.timeless = append(g.timeless, name)
		return name + "(K,V)"
	}
	if g.chance(25) {
		g.line("%s(K,V) at T+1 :- %s", name, g.order.shuffled(name+"(K,V) at T", "on(K) at T", g.test("V"), g.guard("V", at)))
	}
	g.timed = append(g.timed, name)
	return name + "(K,V) th I"
}

func (g *faulty) name() string {
	g.names++
	return fmt.Sprint("V", g.names)
}

func (g *faulty) source(v, at string) string {
	if at == "" {
		return fmt.Sprintf("%s(K,%s)", pick(g.generator, g.timeless...), v)
	}
	return fmt.Sprintf("%s(K,%s)%s", pick(g.generator, g.timed...), v, at)
}

// conjunction returns goals on the key K, at the time T if there is one, and the variables to which they give values.
func (g *faulty) conjunction(at string, depth int) (goals, values []string) {
	values = []string{g.name()}
	goals = []string{g.source(values[0], at)}
	for range g.between(1, depth+1) {
		v := pick(g.generator, values...)
		gives := func(format string, args ...any) string {
			values = append(values, g.name())
			return strings.Replace(fmt.Sprintf(format, args...), "@", values[len(values)-1], 1)
		}
		inner := func(at string) (string, string) {
			goals, values := g.conjunction(at, depth-1)
			return g.order.both(goals...), values[len(values)-1]
		}
		goals = append(goals, g.oneOf(
			option{6, func() string { return g.test(v) }},
			option{5, func() string {
				return gives(pick(g.generator, "@ is 6//%s", "@ = %s+1", "share(%s,@)", "between(1,%s,@)"), v)
			}},
			option{2, func() string { return gives("%s", g.source("@", "")) }},
			option{2, func() string { return "small(" + v + ")" }},
			option{when(at != "", 2), func() string { return "on(K) at T+" + v }},
			option{1, func() string { return "on(K) at " + v }},
			option{2, func() string { return "(" + g.test(v) + " ; " + g.guard(v, at) + ")" }},
			option{when(depth > 0, 2), func() string { goal, _ := inner(at); return "not " + goal }},
			option{when(depth > 0, 2), func() string {
				goal, value := inner(at)
				return gives("aggregate_all(%s, %s, @)", pick(g.generator, "count", "sum("+value+")", "max("+value+")"), goal)
			}},
			option{when(depth > 0, 2), func() string {
				own := g.name()
				formula := fmt.Sprintf("(%s^%s)", own, g.order.both(g.source(own, " "), g.test(own)))
				if g.chance(50) {
					return formula + pick(g.generator, " th ", " in ") + g.period()
				}
				return gives("maximal(%s th [@,_])", formula)
			}},
		))
	}
	for range g.between(0, 3) {
		goals = append(goals, g.guard(pick(g.generator, values[0], values[0], pick(g.generator, values...)), at))
	}
	return goals, values
}

// test returns one that cannot be computed for some values of v.
func (g *faulty) test(v string) string {
	return fmt.Sprintf(pick(g.generator, "%s > 1", "%s =< 3", "6/%s >= 2", "%s mod 2 =:= 0", "%s =\\= 2"), v)
}

func (g *faulty) guard(v, at string) string {
	return g.oneOf(
		option{3, func() string { return "not bad(" + v + ")" }},
		option{3, func() string { return pick(g.generator, "ok(K)", "not off(K)", `K \= c`) }},
		option{1, func() string { return "not member(" + v + ", [0,na,''])" }},
		option{1, func() string { return v + ` \= ` + pick(g.generator, "0", "na") }},
		option{when(at != "", 2), func() string { return pick(g.generator, "on(K) at T", "not (on(K) at T)", "T < 4") }},
	)
}
