package annot

import (
	"strings"
	"testing"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

func lowered(t *testing.T, text string) (*frontend.Program, *Program) {
	t.Helper()
	file, err := frontend.NewFile("p.taclp", text)
	if err != nil {
		t.Fatal(err)
	}
	source, errs := frontend.Parse(file)
	program, more := Lower(source, Queries(source))
	if err := append(errs, more...).Err(); err != nil {
		t.Fatal(err)
	}
	return source, program
}

func TestUnknownFunctions(t *testing.T) {
	for text, want := range map[string]string{
		"p(X) :- X is 1 + sqr(4).":         "sqr/1 is not an arithmetic function; did you mean sqrt/1?",
		"q(1). p :- q(X), not g(X,X) < 3.": "g/2 is not an arithmetic function",
		"q at 1. ?- q at 1, q at when(1).": "when/1 is not an arithmetic function",
		"p(X) :- X is max(1,pi) ** 2.":     "",
		"p(f(X)) :- X = g(1), X \\= h(2).": "",
	} {
		_, program := lowered(t, text)
		var got []string
		for _, fault := range program.UnknownFunctions() {
			got = append(got, fault.Message)
		}
		if strings.Join(got, "\n") != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

// Each use of a variable shows as its name, with ' if it is numbered apart and * if it is chosen inside the body.
func TestResolve(t *testing.T) {
	for text, want := range map[string]string{
		"h(X) :- p(X,Y), not p(Y,Z), not p(_,X).":                   "X Y Y Z* _'* X",
		"h(X) :- p(X,Y), Y^p(Y,X).":                                 "X Y Y'* Y'* X",
		"h(L) :- findall(X,p(X,_),L), forall(p(X,Y),p(Y,L)).":       "X'* X'* _'* L X'* Y'* Y'* L",
		"h(N) :- (p(A,B) ; p(B,C)), aggregate_all(count,p(D,B),N).": "A* B B C* D* B N",
		"t(a) at 1. h :- (t(X) at ago(1, Y^t(Y))) at 2, p(X,Y).":    "X Y'* Y'* X Y",
		"findall(a,b,c). h :- findall(X,X,L), p(L,L).":              "X X L L L",
	} {
		source, program := lowered(t, "p(1,2). "+text)
		item := source.Items[len(source.Items)-1]
		head, body := program.Resolve(item.Head, item.Body)
		chosen := program.Chosen(body, head)
		var got []string
		for v := range frontend.Variables(body) {
			got = append(got, v.Name+map[bool]string{true: "'"}[v.Int != 0]+map[bool]string{true: "*"}[chosen[VariableOf(v)]])
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestRuntimeHasTheTable(t *testing.T) {
	for key, row := range builtins {
		if _, isBuiltin := runtime.LookupBuiltin(key.name, key.arity); row.Has(OnValues) && !isBuiltin ||
			row.Has(Native) && !isBuiltin && runtime.NativeLabel(key.name, key.arity) == 0 {
			t.Errorf("the runtime lacks the built-in %s", key)
		}
	}
	for key, row := range functions {
		_, ok := term.LookupFunction(key.name, key.arity)
		if row.Has(OnCalendar) {
			_, ok = term.LookupDateFunction(key.name, key.arity, lattice.PartNamed("month"))
		}
		if !ok {
			t.Errorf("the runtime lacks the function %s", key)
		}
	}
}
