package vm_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

var (
	worldPrograms = flag.Int("worlds.programs", 60, "how many random programs to compare with a list of their worlds")
	firstSeed     = flag.Int("worlds.seed", 0, "the seed of the first of them")
	patience      = flag.Duration("worlds.patience", 2*time.Minute, "how long the queries of one program may take")
)

// linesOf returns the answers of each query of a program. If it is a world, and has to list an endless time, the test is skipped.
func linesOf(t *testing.T, text string, isWorld bool) (all [][]string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), *patience)
	defer cancel()
	syntax, faults := frontend.Parse(&frontend.File{Name: "test.taclp", Text: text})
	program, more := annot.Lower(syntax, annot.Queries(syntax))
	if err := append(faults, more...).Err(); err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	engine := runtime.NewEngine(vm.Load(plan.Build(program, nil, plan.Options{})), runtime.Options{Jobs: 1})
	for i := range program.Queries {
		found, err := engine.Answers(ctx, i)
		if err != nil && isWorld && strings.Contains(err.Error(), "infinitely many") {
			t.Skip("a world has no list of answers")
		} else if err != nil {
			t.Fatalf("%v\nin\n%s", err, text)
		}
		lines := make([]string, len(found))
		for k, a := range found {
			lines[k] = a.String()
		}
		all = append(all, lines)
	}
	return all
}

// maxWorlds is the greatest number of worlds that are listed for one program.
const maxWorlds = 150

// worlds returns the definite programs that come of one, by picking moments stratum by stratum.
func (p vagueProgram) worlds(t *testing.T) []string {
	t.Helper()
	worlds := []string{p.preamble}
	for _, s := range p.strata {
		var longer []string
		for _, world := range worlds {
			picks := []string{world + s.definite}
			for _, moments := range p.moments(t, world, s) {
				var more []string
				for _, pick := range picks {
					for _, fact := range moments {
						more = append(more, pick+fact)
					}
				}
				if picks = more; len(longer)+len(picks) > maxWorlds {
					return nil
				}
			}
			longer = append(longer, picks...)
		}
		worlds = longer
	}
	return worlds
}

// moments returns for each narrowest window of a stratum the facts that a world may pick.
func (p vagueProgram) moments(t *testing.T, below string, s stratum) (all [][]string) {
	t.Helper()
	if s.vague == "" {
		return nil
	}
	for _, line := range linesOf(t, below+s.definite+s.vague+"?- maximal("+s.name+"(X) in I).", true)[0] {
		var who, open, end rune
		var from, to float64
		line = strings.NewReplacer("X = ", "", ", I = ", " ", "[", "[ ", "(", "( ", "]", " ]", ")", " )", ",", " ").Replace(line)
		if _, err := fmt.Sscanf(line, "%c %c %g %g %c", &who, &open, &from, &to, &end); err != nil {
			t.Skipf("the window %q cannot be listed: %v", line, err)
		}
		var facts []string
		for at := from; at <= to; at += p.step {
			if (at > from || open == '[') && (at < to || end == ']') {
				facts = append(facts, fmt.Sprintf("%s(%c) at %s.\n", s.name, who, strconv.FormatFloat(at, 'f', -1, 64)))
			}
		}
		all = append(all, facts)
	}
	return all
}

// questions asks each goal, wrapped, about every thing and sample. The type test keeps the time open until the goal is done.
func (p vagueProgram) questions(wrapper string) string {
	var text strings.Builder
	for i, goal := range p.goals {
		fmt.Fprintf(&text, "ask%d(X,T) :- %s((%s)).\n?- ask%[1]d(X,T), atom(X), sample(T).\n", i, wrapper, goal)
	}
	return text.String()
}

func TestWorldsAgreeWithTheirList(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*worldPrograms; seed++ {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			p := randomVagueProgram(seed)
			worlds := p.worlds(t)
			if worlds == nil {
				t.Skip("it has too many worlds")
			}
			counts := make([]map[string]int, len(p.goals))
			for i := range counts {
				counts[i] = map[string]int{}
			}
			for _, world := range worlds {
				for i, lines := range linesOf(t, world+p.questions("call"), true) {
					for _, line := range lines {
						counts[i][line]++
					}
				}
			}
			for wrapper, least := range map[string]int{"certainly": len(worlds), "possibly": 1} {
				text := p.text() + p.questions(wrapper)
				for i, got := range linesOf(t, text, false) {
					want := slices.DeleteFunc(slices.Sorted(maps.Keys(counts[i])), func(line string) bool { return counts[i][line] < least })
					if slices.Sort(got); !slices.Equal(got, want) {
						t.Fatalf("ask%d gives\n%q\nbut the %d worlds give\n%q\nin\n%s", i, got, len(worlds), want, text)
					}
				}
			}
		})
	}
}
