package clp

import (
	"strings"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

func TestWrite(t *testing.T) {
	for source, wanted := range map[string][]string{
		"king(a) th [1,5].\nconflict th I :-\n  king(A) th I, king(B) th I, A \\= B.": {
			"king(a, 1, 5).\n",
			"% p.taclp:2:1\n% conflict th I :-\n%   king(A) th I, king(B) th I, A \\= B.\n",
			"king(A, From, To), From =< ", "king(B, From2, To2), From2 =< ", `A \= B`,
		},
		":- time(dense). p th (1,2.5). ?- not (p at T), p in [0,T].": {"p(1+eps, 2.5-eps).", "?- answer(T) :-", "not (\n"},
		"p('A b', [1,X|Y], (X+1)*Y - -2, f(_, _)).":                  {"p('A b', [1,X|Y], (X+1)*Y-(-2), f(V, V2))."},
		"q(1). p(N) :- aggregate_all(sum(X), q(X), N).":              {"aggregate(sum(Value), [X], (\n"},
	} {
		file, _ := frontend.NewFile("p.taclp", source)
		parsed, errs := frontend.Parse(file)
		program, more := annot.Lower(parsed, annot.Queries(parsed))
		if err := append(errs, more...).Err(); err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := Write(&text, program); err != nil {
			t.Fatal(err)
		}
		for _, want := range wanted {
			if !strings.Contains(text.String(), want) {
				t.Errorf("%s\nlacks %q:\n%s", source, want, &text)
			}
		}
	}
}
