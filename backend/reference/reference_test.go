package reference_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/backend/reference"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

func TestFaults(t *testing.T) {
	for _, test := range []struct {
		text, words string
		refusal     bool
	}{
		{"p in [1,2]. ?- certainly(p in [0,3]).", "certainly/1", true},
		{"p in [1,2]. ?- possibly(not (p at 1)).", "possibly/1", true},
		{"?- either([X < 1, X > 2]).", "either/1", true},
		{"?- X > 1, minimize(X).", "minimize/1", true},
		{":- time(discrete, [0,9]). p at T+1 :- not (p at T). ?- p at 3.", "recursion through negation", true},
		{"p(1). q(X) :- p(X), !. ?- q(X).", "!/0", true},
		{":- input(p(a) at t, 'p.csv'). ?- p(X) at T.", "input files", true},
		{"n(z). n(s(X)) :- n(X). ?- n(X).", "n/1, whose model does not seem to end", true},
		{"p th [0,inf]. ?- p at T, X is T*2.", "maximal", false},
		{"p at 4000000000000000000. q at T+1 :- p at T. ?- q at T.", "time", false},
		{":- time(dense). a th (0,1). b at 3. ?- a in I, b in I.", "no narrowest window", false},
		{":- time(dense). a at 1. ?- a in [S,E).", "no narrowest window", false},
		{"?- X is 1/0.", "division by zero", false},
	} {
		program, queries := parse(t, "test.taclp", test.text)
		got, err := reference.Answer(t.Context(), program, queries, nil)
		diagnostic, ok := errors.AsType[frontend.Diagnostic](err)
		if !ok || diagnostic.Pos.Line() != 1 || !strings.Contains(diagnostic.Message, test.words) ||
			errors.Is(err, reference.ErrUnsupported) != test.refusal {
			t.Errorf("%s\ngot %v, %v; want %q with a place, refusal %v", test.text, got, err, test.words, test.refusal)
		}
	}
}

func TestShow(t *testing.T) {
	for _, test := range []struct {
		file, text, name string
		arity            int
		want             []string
	}{
		{"a.taclp", "p(a) th [1,3]. p(a) th [4,5]. p(a) at 7. p(b) in [4,9]. p(b) in [0,9]. p(a) in [6,8].", "p", 1,
			[]string{"p(a) th [1,5].", "p(a) at 7.", "p(b) in [4,9]."}},
		{"a.taclp", "p('B', 2). p(a, 1.5).", "p", 2, []string{"p('B',2).", "p(a,1.5)."}},
		{"a.taclp", "p : 0.5. p : 0.25.", "p", 0, []string{"p : 0.5."}},
		{"a.mtl", "W(s)@[0,4)\nW(s)@[4,9]\nS(X):-Boxplus[0,1.5)W(X)\n", "S", 1, []string{"S(s)@[0,7.5]"}},
	} {
		program, _ := parse(t, test.file, test.text)
		got, err := reference.Show(t.Context(), program, test.name, test.arity, nil)
		if diff := cmp.Diff(test.want, got); err != nil || diff != "" {
			t.Errorf("%s: %v (-want +got)\n%s", test.text, err, diff)
		}
	}
}

func TestHorizonEndsARecursion(t *testing.T) {
	program, queries := parse(t, "test.taclp", "tram at 5. tram at T+20 :- tram at T. ?- tram at T.")
	got, err := reference.Answer(t.Context(), program, queries, &lattice.Span{Lo: 0, Hi: 45})
	if diff := cmp.Diff([][]string{{"T = 5", "T = 25", "T = 45"}}, got); err != nil || diff != "" {
		t.Errorf("%v (-want +got)\n%s", err, diff)
	}
}

func TestCancel(t *testing.T) {
	program, queries := parse(t, "test.taclp", "p. ?- p.")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := reference.Answer(ctx, program, queries, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the end of the context", err)
	}
}
