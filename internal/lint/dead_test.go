package lint

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/reference"
)

// ruleGrammar makes programs of one rule, many of which cannot fire. A word between < and > stands for one of its choices.
var ruleGrammar = map[string][]string{
	"program": {":- time(<line>). p(a) th [-3,9]. p(b) at 2. none th I :- none th I.\nr <annotation> :- p(a) at S, p(a) at E, <goal>, <goal>.\n?- r in [-inf,inf]."},
	"line":    {"discrete", "dense", "discrete, [0,4]", "dense, [0,4]", "dense, (0,4)"},
	"goal": {
		"<time> <comparison> <time>", "<time> <comparison> <time>", "(<formula>) <annotation>", "(<formula>) <annotation>",
		"not (p(b) <annotation>)", "(<goal> ; <goal>)", "maximal(p(a) th [S,E])",
	},
	"formula": {
		"p(a)", "p(a)", "p(b)", "p(c)", "none", "false", "not p(c)", "(<formula> ; <formula>)", "(<formula>, S <comparison> E)",
		"(<formula>) th [1,inf]", "(<formula>) in (-2,0]", "always_future(<formula>)", "since(<formula>, <formula>)", "falls(<formula>)",
	},
	"annotation": {"at <time>", "th <period>", "in <period>"},
	"period":     {"[<time>,<time>]", "[<time>,<time>)", "(<time>,<time>]", "(<time>,<time>)", "[<time>,inf]"},
	"time":       {"S", "E", "S", "E", "S+1", "E-1", "E+4", "0", "4", "5"},
	"comparison": {"<", "=<", ">", ">=", "=", "=:=", `=\=`},
}

var choice = regexp.MustCompile(`<[a-z]+>`)

func expand(random *rand.Rand, text string) string {
	return choice.ReplaceAllStringFunc(text, func(word string) string {
		choices := ruleGrammar[strings.Trim(word, "<>")]
		return expand(random, choices[random.IntN(len(choices))])
	})
}

func TestDeadRulesDeriveNothing(t *testing.T) {
	random, confirmed := rand.New(rand.NewPCG(1, 2)), 0
	for range 600 {
		text := expand(random, "<program>")
		program := parse(t, "random.taclp", text)
		isDead := false
		for _, w := range check(program) {
			isDead = isDead || w.Pos.Line() == 2 && strings.Contains(w.Message, "never fire")
		}
		if !isDead {
			continue
		}
		answers, err := reference.Answer(t.Context(), program, annot.Queries(program), nil)
		if err != nil {
			continue // such as a constant period that is written backwards
		}
		if confirmed++; !slices.Equal(answers[0], []string{"false"}) {
			t.Errorf("%s\nanswers %v, but %v", text, answers, check(program))
		}
	}
	if t.Log(confirmed, "warnings confirmed"); confirmed < 100 {
		t.Error("too few")
	}
}
