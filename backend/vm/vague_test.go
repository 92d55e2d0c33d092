package vm_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A stratum is a predicate of one thing: its clauses with at or th, and those with in.
type stratum struct{ name, definite, vague string }

// A vagueProgram has windows, rules over them, and goals about a thing X and a time T.
type vagueProgram struct {
	preamble string
	strata   []stratum
	goals    []string
	// step is the distance between the moments that are listed. On a dense line it leaves room
	// between whole numbers for every order of the moments, and nothing else tells worlds apart.
	step float64
}

func (p vagueProgram) text() string {
	text := p.preamble
	for _, s := range p.strata {
		text += s.definite + s.vague
	}
	return text
}

type vagueGenerator struct {
	*rand.Rand
	dense      bool
	predicates []string
	serial     int
}

func randomVagueProgram(seed int) vagueProgram {
	g := &vagueGenerator{Rand: rand.New(rand.NewPCG(uint64(seed), 9)), dense: seed%4 == 3}
	p := vagueProgram{step: 1, preamble: "thing(a). thing(b).\nsample(T) :- between(-1,9,T).\n"}
	line, windows := "discrete", 2
	if g.dense {
		line, p.step, windows = "dense", 0.25, 1
	}
	if g.IntN(4) == 0 {
		line += ", [0,7]"
	}
	p.preamble += ":- time(" + line + ").\n"
	add := func(s stratum) {
		s.definite += ":- temporal(" + s.name + "/1).\n"
		p.strata, g.predicates = append(p.strata, s), append(g.predicates, s.name)
	}
	add(stratum{name: "k", definite: g.fill("k(a) th PERIOD. k(WHO) at POINT. k(b) th PERIOD.\n")})
	for _, name := range []string{"p", "q"} {
		s := stratum{name: name, definite: g.fill(g.oneOf("", "", name+"(WHO) at POINT.\n"))}
		for range 1 + g.IntN(windows) {
			s.vague += g.fill(name + "(WHO) in WINDOW.\n")
		}
		add(s)
	}
	for i := range 1 + g.IntN(3) {
		add(g.derived(fmt.Sprint("r", i)))
	}
	for range 4 {
		p.goals = append(p.goals, g.goal())
	}
	return p
}

func (g *vagueGenerator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

// fill puts something random in the place of each word in capitals.
func (g *vagueGenerator) fill(text string) string {
	period := func(width int) string {
		start := g.IntN(7)
		return fmt.Sprintf("%s%d,%d%s", g.oneOf("[", "[", "[", "("), start, start+width, g.oneOf("]", "]", "]", ")"))
	}
	for _, hole := range []struct {
		word string
		make func() string
	}{
		{"FORMULA", func() string { return g.formula(2) }},
		{"SIMPLE", func() string { return g.formula(1) }},
		{"ATOM", func() string { return g.oneOf(g.predicates...) + "(" + g.oneOf("X", "X", "X", "WHO") + ")" }},
		{"OWN", func() string { return g.oneOf(g.predicates...) + "(X)" }},
		{"ANY", func() string { return g.oneOf(g.predicates...) }},
		{"WHO", func() string { return g.oneOf("a", "a", "b") }},
		{"POINT", func() string { return fmt.Sprint(g.IntN(8)) }},
		{"SMALL", func() string { return fmt.Sprint(g.IntN(3)) }},
		{"PERIOD", func() string { return period(1 + g.IntN(4)) }},
		{"WINDOW", func() string { return period(1 + g.IntN(2)) }},
		{"TEST", func() string { return g.oneOf("<", "=<", ">", ">=", "=:=", `=\=`) }},
	} {
		for strings.Contains(text, hole.word) {
			text = strings.Replace(text, hole.word, hole.make(), 1)
		}
	}
	return text
}

func (g *vagueGenerator) formula(depth int) string {
	if depth == 0 || g.IntN(4) == 0 {
		return "ATOM"
	}
	g.serial++
	text := g.oneOf("(@, @)", "(@ ; @)", "(@ ; @)", "(not @)", "(@, not @)", "(@ in [-2,0])", "(@ th [0,1])", "next(@)",
		"sometime_past(@)", "always_future(@)", "since(@, @)", "until(@, @, [1,3])", "rises(@)", "falls(@)", "from_to(@, @)",
		fmt.Sprintf("(Y%d^ANY(Y%[1]d))", g.serial))
	for strings.Contains(text, "@") {
		text = strings.Replace(text, "@", g.formula(depth-1), 1)
	}
	return text
}

func (g *vagueGenerator) derived(name string) stratum {
	definite := []string{
		"#(X) at T :- thing(X), FORMULA at T.",
		"#(X) at T :- thing(X), SIMPLE at T.\n#(WHO) th PERIOD.",
		"#(X) th [A,B] :- OWN at A, ATOM at B.",
		"#(X) th [A,A+SMALL] :- OWN at A, not ATOM in [A-2,A).",
		"#(X) th [B,C] :- OWN at A, B is A+SMALL, C = A+3.",
		"#(X) th [A,inf] :- OWN at A.",
		"#(X) at T :- OWN at A, ATOM at T, T-A TEST SMALL.",
		"#(X) th [S,E] :- maximal(OWN th [S,E]), S > -inf, E < inf, E-S TEST SMALL.",
		"#(X) at T :- OWN at T.\n#(X) at T :- #(Y) at S, OWN at T, S < T, X \\= Y.",
		"#(X) at T :- thing(X), aggregate_all(count, ANY(_), N) at T, N TEST 1, ATOM in [T-2,T].",
	}
	vague := []string{
		"#(X) in [A+1,A+2] :- p(X) at A.",
		"#(X) in [A,B] :- p(X) at A, q(_) at B.",
		"#(X) in I :- p(X) in I, q(_) in I.",
		"#(X) in WINDOW :- thing(X), SIMPLE at POINT.\n#(WHO) in WINDOW.",
		"#(a) in [T,T+1] :- k(a) at T, T > 4.",
	}
	if !g.dense {
		definite = append(definite, "#(X) at T :- OWN at A, ATOM at T, D is T-A, D TEST SMALL.",
			"#(X) th [S,E] :- OWN at A, ATOM at B, S is min(A,B), E is max(A,B), abs(A-B) TEST SMALL.",
			"#(X) at T :- OWN at T.\n#(X) at T+1 :- #(X) at T, SIMPLE at T, T < 12.",
			"#(X) at T :- OWN at T.\n#(X) at T :- #(X) at T+1, not ATOM at T, T > -3.\n#(b) at T :- #(a) at T, ATOM at T.",
			"#(X) at T :- OWN at T.\n#(X) at T+1 :- #(X) th [T-SMALL,T], not ATOM at T, T >= 0, T < 8.")
	}
	fill := func(text string) string { return g.fill(strings.ReplaceAll(text, "#", name)) + "\n" }
	if g.dense || g.IntN(4) > 0 {
		return stratum{name: name, definite: fill(g.oneOf(definite...))}
	}
	return stratum{name, fill(g.oneOf("", "", "#(X) at T :- q(X) at T.")), fill(g.oneOf(vague...))}
}

func (g *vagueGenerator) goal() string {
	g.predicates = append(g.predicates, g.predicates[len(g.predicates)-1]) // so the last is asked about most
	goals := []string{
		"OWN at T",
		"OWN th [T,T+SMALL]",
		"OWN in [T-2,T]",
		"thing(X), FORMULA at T",
		"thing(X), FORMULA at T",
		"thing(X), FORMULA th [T,T+2]",
		"thing(X), FORMULA in [T,T+2]",
		"OWN at A, ATOM at B, B-A TEST SMALL, A < T",
		"thing(X), (OWN at T ; ATOM in PERIOD, not ATOM at T)",
		"thing(X), forall(ATOM at A, OWN in [A-3,T])",
		"maximal(OWN th [T,E]), E TEST POINT",
		"thing(X), ATOM in I, not OWN th I, k(X) in [T,inf]",
		"thing(X), sample(T), (OWN at T -> ATOM in PERIOD ; ATOM at POINT)",
		"thing(X), aggregate_all(count, ANY(_) in PERIOD, T)",
		"thing(X), aggregate_all(sum(N), (member(N-Y, [1-a,2-b,4-a]), ANY(Y) in [N,N+2]), T)",
	}
	if !g.dense {
		goals = append(goals,
			"thing(X), aggregate_all(count, (OWN at A, A >= 0, A =< 7), T)",
			"thing(X), aggregate_all("+g.oneOf("min", "max")+"(A), (OWN at A, A >= 0, A =< 7), T)",
			"thing(X), maximal(OWN in [T,E]), E TEST POINT")
	}
	return g.fill(g.oneOf(goals...))
}
