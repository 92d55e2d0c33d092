package randprog_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/backend/reference"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/randprog"
)

// noNarrowest is in the one error that a generated program may have.
const noNarrowest = "there is no narrowest window"

func parse(text string) (*frontend.Program, error) {
	file, err := frontend.NewFile("random.taclp", text)
	if err != nil {
		return nil, err
	}
	program, diagnostics := frontend.Parse(file)
	return program, diagnostics.Err()
}

func queriesOf(program *frontend.Program) []frontend.Item {
	return slices.DeleteFunc(slices.Clone(program.Items), func(item frontend.Item) bool { return item.Kind != frontend.Query })
}

func TestMostQueriesHaveAnswers(t *testing.T) {
	asked, answered := 0, 0
	for seed := range uint64(150) {
		program, err := parse(randprog.Generate(seed, randprog.BySeed))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		answers, err := reference.Answer(t.Context(), program, queriesOf(program), nil)
		if err != nil && !strings.Contains(err.Error(), noNarrowest) {
			t.Errorf("seed %d: %v", seed, err)
		}
		for _, lines := range answers {
			if asked++; lines[0] != "false" {
				answered++
			}
		}
	}
	t.Logf("%d of %d queries have answers", answered, asked)
	if answered*3 < asked*2 {
		t.Error("that is under two thirds")
	}
}

func TestSeedDecidesTheText(t *testing.T) {
	first, again, other := randprog.Generate(1, randprog.BySeed), randprog.Generate(1, randprog.BySeed), randprog.Generate(2, randprog.BySeed)
	if first != again || first == other {
		t.Errorf("seed 1 repeats: %v; seed 2 differs: %v", first == again, first != other)
	}
}

func TestFeaturesSelectWhatIsWritten(t *testing.T) {
	sample := func(features randprog.Features) string {
		var text strings.Builder
		for seed := range uint64(100) {
			text.WriteString(randprog.Generate(seed, features))
		}
		return text.String()
	}
	operators := []string{"next(", "previous(", "sometime_future(", "sometime_past(", "always_future(", "always_past(",
		"since(", "until(", "rises(", "falls(", "from_to(", "ago("}
	plain := sample(0)
	for features, words := range map[randprog.Features][]string{
		randprog.Operators:                  append([]string{"episode(", "episode_back("}, operators...),
		randprog.Operators | randprog.Dense: append([]string{"time(dense)", ".5"}, operators...),
		randprog.Bounded:                    {"time(discrete, ["},
		randprog.Calendar:                   {"time(date)", "2024-02-29"},
		randprog.Clock:                      {"1:00"},
		randprog.Structures:                 {"f(a)", "'B'"},
		randprog.Infinite:                   {"-inf", ",inf"},
		randprog.Negation:                   {"not ", "forall("},
		randprog.Windows:                    {" in I :-", " in _W"},
		randprog.Maximal:                    {"maximal(", "duration("},
		randprog.Recursion:                  {"era th"},
		randprog.Aggregates:                 {"(count", "sum(", "min(", "max(", "avg("},
		randprog.Constraints:                {"U-T", "=< (at "},
		randprog.TimedGrades:                {": V) th I", "by(union/3)"},
		randprog.Branches:                   {":- branch(", "on_branch(B, ", "some_branch(", "all_branches("},
		randprog.Grades:                     {"lattice(cost)", "lattice(certainty)", "lattice(["},
	} {
		text := sample(features)
		for _, word := range words {
			if !strings.Contains(text, word) || strings.Contains(plain, word) {
				t.Errorf("%q should be written with the features %#b, and not without", word, features)
			}
		}
	}
}
