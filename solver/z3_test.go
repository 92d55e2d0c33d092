package solver

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

var z3Problems = flag.Int("z3.problems", 200, "how many random problems to compare with z3")

// A problem is a conjunction of disjunctions of conjunctions.
type problem struct {
	scale   lattice.Scale
	vars    int
	choices [][][]Constraint
}

// randomProblem returns tasks that compete for time, or constraints of any
// shape, in numbers that leave about half of the problems solvable.
func randomProblem(seed int) problem {
	random := rand.New(rand.NewPCG(uint64(seed), 7))
	p := problem{scale: lattice.Scale(seed % 2), vars: 4 + random.IntN(14)}
	// Dense constants lie far enough apart for a solution in whole ticks.
	limit := func(units int) lattice.Time {
		return lattice.Time(units)*p.scale.Unit() - lattice.Time(random.IntN(2))
	}
	if seed%8 < 2 {
		p.vars = min(p.vars, 7)
		for x := Var(1); int(x) <= p.vars; x++ {
			p.choices = append(p.choices, [][]Constraint{{{Zero, x, limit(-random.IntN(10))}, {x, Zero, limit(5*p.vars - 6 + random.IntN(10))}}})
			for y := Var(1); y < x; y++ {
				p.choices = append(p.choices, [][]Constraint{{{x, y, limit(-3 - random.IntN(8))}}, {{y, x, limit(-3 - random.IntN(8))}}})
			}
		}
		return p
	}
	for range p.vars*5 + random.IntN(p.vars) {
		choice := make([][]Constraint, 2+random.IntN(4)/3)
		for i := range choice {
			for range 1 + random.IntN(5)/4 {
				x := random.IntN(p.vars + 1)
				y := (x + 1 + random.IntN(p.vars)) % (p.vars + 1)
				choice[i] = append(choice[i], Constraint{Var(x), Var(y), limit(random.IntN(41) - 20)})
			}
		}
		p.choices = append(p.choices, choice)
	}
	return p
}

func (p problem) writeSMT(text *strings.Builder) {
	sort := map[bool]string{false: "Int", true: "Real"}[p.scale.IsDense()]
	text.WriteString("(push)")
	for v := range p.vars + 1 {
		fmt.Fprintf(text, "(declare-const x%d %s)", v, sort)
	}
	for _, choice := range p.choices {
		text.WriteString("(assert (or")
		for _, conjunction := range choice {
			text.WriteString(" (and")
			for _, c := range conjunction {
				relation, limit := map[bool]string{false: "<=", true: "<"}[p.scale.IsOpen(c.Max)], p.scale.Ceil(c.Max)
				fmt.Fprintf(text, " (%s (- x%d x%d) (- %d %d))", relation, c.X, c.Y, max(limit, 0), max(-limit, 0))
			}
			text.WriteString(")")
		}
		text.WriteString("))\n")
	}
	text.WriteString("(check-sat)(pop)\n")
}

// byGates solves p with a Search.
func (p problem) byGates(t *testing.T) bool {
	s := NewSearch(p.scale)
	for range p.vars {
		s.NewVar(lattice.Span{Lo: -lattice.Far, Hi: lattice.Far})
	}
	for _, choice := range p.choices {
		var clause []Lit
		for _, conjunction := range choice {
			var atoms []Lit
			for _, c := range conjunction {
				atoms = append(atoms, s.Atom(c))
			}
			clause = append(clause, s.And(atoms...))
		}
		s.Require(clause...)
	}
	return p.solve(t, s)
}

// byChoices solves p with a Network.
func (p problem) byChoices(t *testing.T) bool {
	n := New(p.scale)
	for range p.vars {
		n.NewVar(lattice.Span{Lo: -lattice.Far, Hi: lattice.Far})
	}
	return !slices.ContainsFunc(p.choices, func(c [][]Constraint) bool { return !n.Either(c...) }) && p.solve(t, n.chooser().search)
}

// solve runs s, and checks its solution against p.
func (p problem) solve(t *testing.T, s *Search) bool {
	if found, err := s.Solve(t.Context()); err != nil || !found {
		return false
	}
	values, ok := s.Values()
	if !ok {
		t.Fatal("the solution has no values")
	}
	broken := func(c Constraint) bool { return values[c.X]-values[c.Y] > c.Max }
	for _, choice := range p.choices {
		if !slices.ContainsFunc(choice, func(all []Constraint) bool { return !slices.ContainsFunc(all, broken) }) {
			t.Fatalf("%v breaks %v", values, choice)
		}
	}
	return true
}

func TestAgreesWithZ3(t *testing.T) {
	if _, err := exec.LookPath("z3"); err != nil {
		if os.Getenv("TACLPC_REQUIRE_PEERS") == "1" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	var text strings.Builder
	for seed := range *z3Problems {
		randomProblem(seed).writeSMT(&text)
	}
	z3 := exec.CommandContext(t.Context(), "z3", "-in")
	z3.Stdin = strings.NewReader(text.String())
	output, err := z3.Output()
	answers := strings.Fields(string(output))
	if err != nil || len(answers) != *z3Problems {
		t.Fatalf("z3: %v\n%.500s", err, output)
	}
	var solvable int
	for seed, answer := range answers {
		p, want := randomProblem(seed), answer == "sat"
		if gates, choices := p.byGates(t), p.byChoices(t); gates != want || choices != want {
			t.Errorf("problem %d: z3 says %s, Search %v, Network %v", seed, answer, gates, choices)
		}
		if want {
			solvable++
		}
	}
	t.Logf("%d of %d problems are solvable", solvable, len(answers))
	if solvable < len(answers)/3 || solvable > len(answers)*2/3 {
		t.Error("the problems are lopsided")
	}
}
