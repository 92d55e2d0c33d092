package prolog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

func needSwipl(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("swipl"); err != nil && os.Getenv("TACLPC_REQUIRE_PEERS") == "" {
		t.Skip("SWI-Prolog is not installed")
	}
}

func lower(t *testing.T, text string) (*annot.Program, []frontend.Item) {
	t.Helper()
	file, err := frontend.NewFile("p.taclp", text)
	if err != nil {
		t.Fatal(err)
	}
	source, errs := frontend.Parse(file)
	program, more := annot.Lower(source, annot.Queries(source))
	if err := append(errs, more...).Err(); err != nil {
		t.Fatal(err)
	}
	return program, annot.Queries(source)
}

// swipl loads the module of a program, with any warning an error, and returns what a goal prints.
func swipl(t *testing.T, program *annot.Program, goal string) string {
	t.Helper()
	var text bytes.Buffer
	if err := Write(&text, program, Options{Name: "p.pl"}); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "p.pl")
	if err := os.WriteFile(path, text.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), "swipl", "-q", "-f", "none", "--on-warning=status", "-g", goal, "-t", "halt", path).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return string(output)
}

func TestCases(t *testing.T) {
	needSwipl(t)
	paths, _ := filepath.Glob("testdata/*.taclp")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			program, queries := lower(t, string(text))
			var want strings.Builder
			for _, q := range queries {
				want.WriteString("?- " + q.QueryText() + "\n" + strings.Join(q.Expected, "\n") + "\n")
			}
			if diff := cmp.Diff(want.String(), swipl(t, program, "taclp_p:main")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestCallFromProlog(t *testing.T) {
	needSwipl(t)
	program, _ := lower(t, `:- time(dense). king(a) th [1,5). king(a) th [5,6.5). king(b) in [8,9]. heir(b). rain : 0.5.
		free(X) :- not heir(X).`)
	for goal, want := range map[string]string{
		"king_holds(N, th(P)), print(N-P)":                                    "a-'[)'(1,13r2)",
		"findall(N, king_holds(N, in([6,10])), L), print(L)":                  "[a,b]",
		"king_holds(a, at(T)), taclp_p:time_range(T, P), print(P), \\+ T = 7": "'[)'(1,13r2)",
		"king_holds(a, th([2,6])), \\+ king_holds(a, at(7)), heir_holds(b)":   "",
		"rain_holds(V), print(V), free_holds(a), \\+ free_holds(b)":           "1r2",
		"catch(free_holds(_), error(taclp_error(Place, _), _), write(Place))": "p.taclp:2:14",
		"use_module(library(check)), list_undefined([module_class([user])])":  "",
	} {
		if got := swipl(t, program, goal); got != want {
			t.Errorf("%s\nprinted %q, want %q", goal, got, want)
		}
	}
}

func TestNewFacts(t *testing.T) {
	needSwipl(t)
	program, _ := lower(t, `:- time(dense). :- temporal(link/2). :- dynamic(open/1). seen(a) in [1,2]. rain : 0.5.
		path(X,Y) th I :- link(X,Y) th I.
		path(X,Z) th I :- path(X,Y) th I, link(Y,Z) th I, not open(Y).`)
	const paths = "findall(P, path_holds(a, c, th(P)), L), print(L)"
	var goals, want string
	for _, step := range [][2]string{
		{paths, "[]"},
		{"M:add_fact(link_holds(a, b, th('[)'(0, 2.5)))), M:add_fact(link_holds(b, c, th([1,9]))), " + paths, "['[)'(1,5r2)]"},
		{"M:add_fact(link_holds(a, b, at(2.5))), " + paths, "[[1,5r2]]"},
		{"M:add_fact(open_holds(b)), " + paths, "[]"},
		{"M:remove_fact(open_holds(b)), \\+ M:remove_fact(open_holds(b)), M:remove_fact(link_holds(a, b, at(2.5))), " + paths, "['[)'(1,5r2)]"},
		{"M:add_fact(seen_holds(b, in([3,4]))), M:remove_fact(seen_holds(a, in([1,2]))), findall(X, seen_holds(X, in([0,5])), L), print(L)", "[b]"},
		{"thread_create(M:add_fact(rain_holds(0.75)), T), thread_join(T), rain_holds(V), print(V)", "3r4"},
		{"catch(M:add_fact(link_holds(a, b, th([5,1]))), error(domain_error(D, _), _), print(D))", "period"},
		{"catch(M:add_fact(path_holds(a, b, at(1))), error(domain_error(D, _), _), print(D))", "fact_of_a_stored_predicate"},
		{"catch(M:add_fact(open_holds(_)), error(E, _), print(E))", "instantiation_error"},
		{"catch(M:add_fact(rain_holds(2)), error(taclp_error(_, _), _), print(refused))", "refused"},
	} {
		goals, want = goals+`, \+ \+ (`+step[0]+"), nl", want+step[1]+"\n"
	}
	if diff := cmp.Diff(want, swipl(t, program, "M = taclp_p"+goals)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestCarriesOnlyWhatItUses(t *testing.T) {
	needSwipl(t)
	parts := map[string]string{
		"window_family(": "w in [1,2].", "complete(": "r(X) :- r(X).", "summarize(": "n(N) :- aggregate_all(count, p(_) at 1, N).",
		"least_upper_bound(": "g : 0.5.", "answers(": "?- p(X) at 1.", "perform(between": "b(X) :- between(1, 2, X).", "leap(": "p(X) at T+1 :- p(X) at T.",
	}
	carries := func(source, part string) bool {
		program, _ := lower(t, "p(a) th [1,5]. "+source)
		var text strings.Builder
		if err := Write(&text, program, Options{}); err != nil {
			t.Fatal(err)
		}
		return strings.Contains(text.String(), "\n"+part)
	}
	for part, source := range parts {
		if carries("", part) || !carries(source, part) {
			t.Errorf("%s should be there with %s, and only then", part, source)
		}
	}
	program, _ := lower(t, "p(a) th [1,5].")
	if got := swipl(t, program, "taclp_p:main, use_module(library(check)), list_undefined([module_class([user])])"); got != "" {
		t.Error(got)
	}
}

func TestRefusesWhatItDoesNotList(t *testing.T) {
	defer func(whole pl.Repertoire) { repertoire = whole }(repertoire)
	repertoire = pl.Repertoire{}
	for source, want := range map[string]string{
		"p(X) :- between(1, 2, X).": "between is not supported", "p(X) :- X is sqrt(2).": "the function sqrt/1 is not",
		"p(X) :- aggregate_all(count, true, X).": "the aggregate count is not", "p at T*2 :- T = 1.": "the function */2 is not",
	} {
		program, _ := lower(t, source)
		if err := Write(io.Discard, program, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestLibraryLeavesTheEndingsFree(t *testing.T) {
	for _, name := range supportFiles {
		text, err := support.ReadFile("support/" + name + ".pl")
		if clash := regexp.MustCompile(`\w*_(holds|goal|rule|step|known)\b`).Find(text); err != nil || clash != nil {
			t.Errorf("%s: %v %s", name, err, clash)
		}
	}
}

func TestRowsGoInAndComeBack(t *testing.T) {
	needSwipl(t)
	program, _ := lower(t, `:- time(datetime). :- temporal(p/2). ?- p(X, _) at _.`)
	p, symbols := program.Lookup("p", 2), term.NewSymbols(lattice.DateTime)
	name := symbols.Atom([]byte("$a\t'é"))
	value := symbols.Compound(name.Functor(4), symbols.Float(0.25), symbols.Float(1.0/3), symbols.Time(-4), term.NegInf)
	results, err := Run(t.Context(), program, Options{Data: Data{Symbols: symbols, Facts: map[*annot.Predicate][]term.Term{
		p: {name, value, 4, 9, name, value, -3, 3, name, value, 20, term.Term(lattice.Inf)},
	}}}, p)
	if err != nil {
		t.Fatal(err)
	}
	want := []Result{
		{Answers: []runtime.Answer{{{Name: "X", Text: `'$a\t\'é'`, Value: name}}}},
		{Rows: []term.Term{name, value, -3, 9, name, value, 20, term.Term(lattice.Inf)}},
	}
	if diff := cmp.Diff(want, results); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestErrorsHaveTheirPlaces(t *testing.T) {
	needSwipl(t)
	program, _ := lower(t, `p th [1,inf].  q(a).
		len(D) :- p th [S,E], D = E-S.
		none(X) :- not q(X).
		self at 1 :- G = (self at 1), call(G).
		bus at 0.  bus at T+2 :- bus at T.
		?- len(D).
		?- none(X).
		?- X is 9223372036854775807 + 1.
		?- X is 1/0.
		?- self at 1.
		?- X = f(X).
		?- bus at T.
		?- true.`)
	results, err := Run(t.Context(), program, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		place, words string
		limit        bool
	}{
		{"p.taclp:2:25", "E has infinitely many values", false}, {"p.taclp:3:14", "X has no value", false},
		{"p.taclp:8:6", "64-bit", false}, {"p.taclp:9:6", "division by zero", false}, {"p.taclp:4:33", "through call/N", false},
		{"p.taclp:11:3", "cyclic", false}, {"p.taclp:5:3", "bus/0 was growing", true}, {"p.taclp:5:3", "--horizon", true},
	} {
		var got *runtime.Error
		if !errors.As(results[i].Err, &got) || got.Place != want.place || !strings.Contains(got.Message, want.words) || got.Limit != want.limit {
			t.Errorf("query %d: got %v, want %+v", i+1, results[i].Err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	needSwipl(t)
	program, _ := lower(t, "l(X) :- l(f(X)), l(X). ?- l(a).")
	var limit *runtime.Error
	if results, err := Run(t.Context(), program, Options{MaxMemory: 16 << 20}); err != nil || !errors.As(results[0].Err, &limit) || !limit.Limit {
		t.Errorf("with little memory: got %v and %v, want a limit", results, err)
	}
	program, _ = lower(t, "?- between(1, inf, X), X < 0.")
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if results, err := Run(ctx, program, Options{}); err != nil || !errors.Is(results[0].Err, context.DeadlineExceeded) {
		t.Errorf("with little time: got %v and %v, want the deadline", results, err)
	}
}

func TestWithoutSwipl(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	program, _ := lower(t, "?- true.")
	if _, err := Run(t.Context(), program, Options{}); !errors.Is(err, ErrNoSwipl) {
		t.Errorf("got %v", err)
	}
}

func TestRefusalWritesNothing(t *testing.T) {
	program, _ := lower(t, "p('.'(a, b)).")
	var text bytes.Buffer
	if err := Write(&text, program, Options{}); err == nil || !strings.HasPrefix(err.Error(), "p.taclp:1:3: ") || text.Len() > 0 {
		t.Errorf("got %v, and %d bytes", err, text.Len())
	}
}
