package vm_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

// ring returns a program whose states go round cycles in its data, over long quiet stretches.
func ring(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 0))
	one := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	forwards := r.IntN(2) == 0
	period := func(lo, hi int) string { return fmt.Sprintf("%s%d,%d%s", one("[", "("), lo, hi+2, one("]", ")")) }
	behind := func() string {
		near := 1 + r.IntN(3)
		if far := near + r.IntN(5); forwards {
			return period(-far-2, -near-2)
		} else {
			return period(near, far)
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, ":- time(%s, [-2000,2000]).\n", one("discrete", "dense"))
	for node := range 4 {
		start := r.IntN(3000) - 2000
		fmt.Fprintf(&text, "link(%d, %d) th [-inf,inf].\nlink(%d, %d) th %s.\n", node, r.IntN(4), r.IntN(4), node, period(start, start+r.IntN(2000)))
		start = r.IntN(4000) - 2000
		fmt.Fprintf(&text, "%s(%d) th %s.\n", one("p", "p", "q", "halt"), node, period(start, start+r.IntN(30)))
	}
	text.WriteString("halt(0) at 700.\nq(0) th [0,20].\n")
	for _, head := range []string{"p", "q", one("p", "q")} {
		fmt.Fprintf(&text, "%s(Y) at T :- (%s(X) %s %s, link(X, Y)%s) at T%s.\n", head, one("p", "q"), one("in", "in", "th"), behind(),
			one("", "", ", not (halt(Y) in [-9,4])", ", not (halt(_) in [40,inf])", ", until(link(X, X), halt(_))"),
			one("", "", "", ", T < 1234", ", T+50 > -900"))
	}
	return text.String() + "?- p(X) th I.\n?- q(X) th I.\n"
}

// TestPlateausChangeNothing compares recursions that skip quiet stretches with the same ones taken step by step.
func TestPlateausChangeNothing(t *testing.T) {
	const programs = 150
	skipping := 0
	for seed := range uint64(programs) {
		text := ring(seed)
		file, _ := frontend.NewFile("ring.taclp", text)
		syntax, problems := frontend.Parse(file)
		lowered, more := annot.Lower(syntax, annot.Queries(syntax))
		if err := append(problems, more...).Err(); err != nil {
			t.Fatal(err)
		}
		planned := plan.Build(lowered, nil, plan.Options{})
		fast, slow := vm.Load(planned), vm.Load(planned)
		for i, group := range slow.Components {
			if slow.Components[i].Invariance = nil; group.Invariance != nil {
				skipping++
			}
		}
		if diff := cmp.Diff(answers(t, slow), answers(t, fast)); diff != "" {
			t.Errorf("seed %d:\n%s(-step by step +skipping):\n%s", seed, text, diff)
		}
	}
	if skipping < programs {
		t.Errorf("only %d recursions may skip", skipping)
	}
}

func answers(t *testing.T, program *runtime.Program) (lines []string) {
	t.Helper()
	engine := runtime.NewEngine(program, runtime.Options{})
	for query := range program.Queries {
		all, err := engine.Answers(t.Context(), query)
		if err != nil {
			t.Fatal(err)
		}
		for _, answer := range all {
			lines = append(lines, answer.String())
		}
	}
	return lines
}
