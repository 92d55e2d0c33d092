package golang

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/internal/randprog"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

func TestTypesOfArguments(t *testing.T) {
	for text, want := range map[string][]string{
		"p(a, 1, 1, a, f(x)). p(b, 2, 2.5, 1, f(x)).":                                     {"string", "int64", "float64", "Value", "Value"},
		":- dynamic(q/1). r(a). p(X, Y) :- q(X), q(Y), r(Y).":                             {"Value", "string"},
		"q(1). p(X, Y, Z) :- Y is X*2, Z is X/2, q(X).":                                   {"int64", "int64", "float64"},
		"q(1). r(a). p(X, Y) :- (q(X), Y = 1 ; r(X), Y = 2).":                             {"Value", "int64"},
		"q(1). p(N, A) :- aggregate_all(count, q(_), N), aggregate_all(avg(X), q(X), A).": {"int64", "float64"},
		"q at 1. p(T, S) :- q at T, maximal(q th [S,_]).":                                 {"int64", "Value"},
		":- time(date). q at 2024-01-01. p(T, D) :- q at S, q at T, D = T-S.":             {"Time", "int64"},
		"p(a) in [1,2]. p(1) at 3.":                                                       {"Value"},
		"p(0). p(N) :- p(M), M < 1, N is M + 0.5.":                                        {"float64"},
	} {
		source := planOf(t, "p.taclp", text).Source
		p := source.Predicates[slices.IndexFunc(source.Predicates, func(q *annot.Predicate) bool { return q.Name == "p" })]
		got := each(inferSorts(source).of(p), func(s sort) string { return s.column("").goType })
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
}

func sortOf(symbols *term.Symbols, t term.Term) sort {
	switch {
	case t.IsAtom():
		return atoms
	case t.IsSmall():
		return integers
	case t.IsInstant():
		return instants
	case symbols.IsNumber(t):
		return numbers
	}
	return anyValue
}

func TestAnswersHaveTheirTypes(t *testing.T) {
	checked := 0
	for seed := range uint64(300) {
		text := randprog.Generate(seed, randprog.BySeed)
		p := planOf(t, "random.taclp", text)
		inferred, engine := inferSorts(p.Source), runtime.NewEngine(vm.Load(p), runtime.Options{})
		for q, table := range p.Listed {
			rows, err := engine.Rows(t.Context(), table)
			if err != nil || q.Origin != annot.User {
				continue
			}
			for row := range slices.Chunk(rows, p.Program.Tables[table].Width()) {
				for i, s := range inferred.of(q) {
					if checked++; !sortOf(engine.Symbols, row[i]).within(s) {
						t.Fatalf("argument %d of %s is %s, which is no %s\n%s", i+1, q, engine.Format(row[i]), s.column("").goType, text)
					}
				}
			}
		}
	}
	if checked == 0 {
		t.Error("no program had an answer")
	}
}
