package frontend

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func parseText(name, text string) (*Program, Diagnostics) {
	f, err := NewFile(name, text)
	if err != nil {
		return &Program{}, Diagnostics{{Message: err.Error()}}
	}
	return Parse(f)
}

// show writes t without operators. Literals carry a letter for their kind.
func show(t *Term) string {
	switch t.Kind {
	case Int:
		return strconv.FormatInt(t.Int, 10)
	case Float:
		return fmt.Sprintf("f%v", t.Float)
	case Clock:
		return fmt.Sprintf("c%d", t.Int)
	case Date:
		return "d" + t.Name
	case DateTime:
		return "t" + t.Name
	case Duration:
		return show(t.Args[0]) + "_" + t.Name
	case Var:
		return "?" + t.Name
	case Atom:
		return t.Name
	default:
		args := make([]string, len(t.Args))
		for i, arg := range t.Args {
			args[i] = show(arg)
		}
		return t.Name + "<" + strings.Join(args, " ") + ">"
	}
}

// showItems writes a line for each clause, directive, query and fact.
func showItems(items ...Item) []string {
	var lines []string
	for _, item := range items {
		line := map[ItemKind]string{Query: "?", Broken: "broken "}[item.Kind]
		if item.Kind == Facts {
			for fact := range item.Facts.Heads() {
				lines = append(lines, show(fact))
			}
			continue
		}
		if item.Head != nil {
			line += show(item.Head)
		}
		if item.Body != nil {
			line += ":-" + show(item.Body)
		}
		lines = append(lines, strings.Join(append([]string{line}, item.Expected...), " = "))
	}
	return lines
}

var termCases = []struct{ text, want string }{
	{`f(X, _, _y, 'A b', "c")`, `f<?X ?_ ?_y A b c>`},
	{`停止中(Éa, éa)`, `停止中<?Éa éa>`},
	{`'it''s\n\x41\\101\\u00e9\\'`, "it's\nAAé\\"},
	{"'a\\\nb'", "ab"},
	{`f(010, 0x1F, 0o17, 0b11, 0'a, 0''', 0'\n, 0' , -0'a)`, `f<10 31 15 3 97 39 10 32 -97>`},
	{`f(1.5, 1e3, 2.5E-1, -0.5)`, `f<f1.5 f1000 f0.25 f-0.5>`},
	{`f(9223372036854775807, -9223372036854775808)`, `f<9223372036854775807 -9223372036854775808>`},
	{`f(-1, - 1, -(1), a-1, a -1, a - -1, -inf, - - a)`, `f<-1 -<1> -<1> -<a 1> -<a 1> -<a -1> -<inf> -<-<a>>>`},
	{`f(5:35, -1:30, T-1:30, 5 : 35, 5:3, 5:351, 1:10.5)`, `f<c335 c-90 -<?T c90> :<5 35> :<5 3> :<5 351> :<1 f10.5>>`},
	{`2024-03-01+30d+2w`, `+<+<d2024-03-01 30_d> 2_w>`},
	{`f(-15min, 1.5h, 45s, 0d, 5mod 2)`, `f<-15_min f1.5_h 45_s 0_d mod<5 2>>`},
	{`f(2024-03-01T10:30Z, 2024-03-01T10:30:00.25-04:00)`, `f<t2024-03-01T10:30Z t2024-03-01T10:30:00.25-04:00>`},
	{`f(2024-03-01T10:30+0100, 2024-03-01T10:30+12h)`, `f<t2024-03-01T10:30+0100 +<t2024-03-01T10:30 12_h>>`},
	{`2024-03-01T10:30-2024-03-01`, `-<t2024-03-01T10:30 d2024-03-01>`},
	{`f([1,2], [1,2), (1,2], (1,2))`, `f<[|]<1 [|]<2 []>> [)<1 2> (]<1 2> ,<1 2>>`},
	{`f([], [a|T], {}, {a,b}, '[]'(a), {}(a))`, `f<[] [|]<a ?T> {} {}<,<a b>> []<a> {}<a>>`},
	{`a, b ; c -> d | e`, `;<,<a b> ;<-><c d> e>>`},
	{`1+2*3-4^5^6`, `-<+<1 *<2 3>> ^<4 ^<5 6>>>`},
	{`not p at T+1, \+ q`, `,<not<at<p +<?T 1>>> \+<q>>`},
	{`N^king(N) th I`, `th<^<?N king<?N>> ?I>`},
	{`(in [0,9]) =< (at -T)`, `=<<in<[|]<0 [|]<9 []>>> at<-<?T>>>`},
	{`p th(1,2], p : V*0.9`, `,<th<p (]<1 2>> :<p *<?V f0.9>>>`},
	{`f(+, -, [*], in, table, (:-), - = +)`, `f<+ - [|]<* []> in table :- =<- +>>`},
	{`table at 3, table-1, in at -2, 'not' - 1`, `,<at<table 3> ,<-<table 1> ,<at<in -2> -<not 1>>>>`},
	{`dynamic mod/2, p/1`, `dynamic<,</<mod 2> /<p 1>>>`},
	{`f(a :- b, c ; d, X = not e)`, `f<:-<a b> ;<c d> =<?X not<e>>>`},
	{`f(not(a, b), not (a, b), not in(a))`, `f<not<a b> not<,<a b>> not<in<a>>>`},
	{"a /* b */ + % c\n d", `+<a d>`},
}

func TestTerms(t *testing.T) {
	for _, c := range termCases {
		p, errs := parseText("t", c.text+" .")
		if errs != nil {
			t.Errorf("%s: %v", c.text, errs)
		} else if diff := cmp.Diff([]string{c.want}, showItems(p.Items...)); diff != "" {
			t.Errorf("%s: %s", c.text, diff)
		}
	}
}

var itemCases = []struct {
	text string
	want []string
}{
	{"p. q :- r.\n:- d.\n?- g.\n%= X = 1\r\n% note\n%= false\np.%= no", []string{"p", "q:-r", ":-d", "?:-g = X = 1 = false", "p"}},
	{":- op(700, xfx, [likes, 'is in']), op(200, xf, !). a likes b! . c 'is in' d.", []string{
		":-,<op<700 xfx [|]<likes [|]<is in []>>> op<200 xf !>>", "likes<a !<b>>", "is in<c d>",
	}},
	{":- op(1100, xfy, '|'). a ; b | c ; d.", []string{":-op<1100 xfy |>", ";<a |<b ;<c d>>>"}},
	{"p(X) :- q,, r.\nq(.\nr.", []string{"broken p<?X>", "broken ", "r"}},
	{"p(1)\np(2) :- q\np(3).", []string{"broken p<1>", "broken p<2>", "p<3>"}},
	{"p('a).\nq.", []string{"broken ", "q"}},
}

func TestItems(t *testing.T) {
	for _, c := range itemCases {
		p, _ := parseText("t", c.text)
		if diff := cmp.Diff(c.want, showItems(p.Items...)); diff != "" {
			t.Errorf("%s: %s", c.text, diff)
		}
	}
}

var errorCases = []struct{ name, text, want string }{
	{"t", "q(a, th [1,2].", "1:14: expected `,` or `)`, found `.`"},
	{"t", "p :- a,, b.", "1:8: expected a term, found `,`"},
	{"t", "p :- a\n\n", "1:7: expected `.` at the end"},
	{"t", "p :-\n", "1:5: expected a term, found the end"},
	{"t", ":- .", "1:4: expected a term"},
	{"t", ".", "1:1: expected a term"},
	{"t", "p([1,2,3)).", "1:9: expected `,`, `|` or `]`"},
	{"t", "p th (1,2,3].", "1:12: expected `)`"},
	{"t", "p at 1 at 2.", "1:8: expected `,` or brackets between `at` and `at`"},
	{"t", "p('a).", "1:3: expected a closing `'`"},
	{"t", "p. /* a", "1:4: expected `*/`"},
	{"t", `p('\q').`, "1:3: unknown escape"},
	{"t", `p('\xD800\').`, "1:3: expected the code of a character"},
	{"t", "p(0'\n).", "1:3: expected a character"},
	{"t", "p(9223372036854775808).", "overflows"},
	{"t", "p(999999999999999999:00).", "overflows"},
	{"t", "p(1e999).", "out of range"},
	{"t", "p(“a”).", "quote text with"},
	{"t", "p :- X <= 1.", "did you mean `=<`?"},
	{"t", "p :- X=-1.", "space between `=` and `-`"},
	{"t", "p (a).", "no space may stand"},
	{"t", "P(a).", "must start with a small letter"},
	{"t", "p.q.", "needs a space"},
	{"t", "p at 30m.", "units of a duration"},
	{"t", ":- op(1201, xfx, a).", "1:7: expected an operator's priority"},
	{"t", ":- op(1, xxx, a).", "expected an operator's type"},
	{"t", ":- op(1, xfx, [a, 1]).", "1:19: expected an operator's name"},
	{"t", ":- op(1, xfx, ',').", "cannot be declared"},
	{"t", ":- op(1, xf, +).", "both an infix and a postfix"},
	{"t", ":- op(0, xfx, at). p at 1.", "found `at`"},
	{"t", "next p.", "found `p`"},

	{"t.templog", "eventually p.", "1:1: `eventually` cannot stand in a head"},
	{"t.templog", "next always (p :- q).", "expected `always (Head :- Body)`"},
	{"t.templog", "always (p, q).", "expected one atom"},
	{"t.templog", "p :- next (p at 1).", "1:12: `at` cannot stand under"},
	{"t.templog", ":- rigid(p).", "as in rigid(arc/2)"},
	{"t.templog", ":- time(dense).", "time in Templog"},

	{"t.mtl", "A(a)", "1:5: expected `@` and a time"},
	{"t.mtl", "A(a)@[1,x]", "1:9: expected a time"},
	{"t.mtl", "A :- Boxplus[5,1] B", "`[5,1]` runs backwards"},
	{"t.mtl", "A(a)@1 B(b)@2", "1:8: expected the end of the line"},
	{"t.mtl", "A(a,)@1", "expected an argument"},
	{"t.mtl", "at(a,b)@1", "belongs to an operator"},
	{"t.mtl", "A(X):-Diamondminu(2,4]B(X)", "did you mean `Diamondminus`?"},
	{"t.mtl", "A(X):-boxplus[2,4]B(X)", "did you mean `Boxplus`?"},
	{"t.mtl", "Diamondplus[0,1]A(X):-B(X)", "1:1: `Diamondplus` cannot stand in a head"},
	{"t.mtl", "A(X):-Boxminus[-2,0]B(X)", "expected distances from 0 up"},
	{"t.mtl", "A(X):-Boxminus(1,1)B(X)", "is empty"},
	{"t.mtl", "A(X):-Boxminus B(X)", "expected an interval"},
	{"t.mtl", "A(X):-Since[0,1]B(X)", "expected an atom before `Since`"},
	{"t.mtl", "A(X):-B(X Y)", "expected `,` between"},
	{"t.mtl", "A(X):-B(X)||C(X)", "1:11: expected `,`, `Since`"},
	{"t.mtl", "A:-(B,C D(", "1:9: expected `,` or `)`, found `D`"},
	{"t.mtl", "A:-B@1", "1:5: expected `,`, `Since`"},
	{"t.mtl", "A(X):-B(X),", "found the end of the line"},
}

func TestErrors(t *testing.T) {
	for _, c := range errorCases {
		if _, errs := parseText(c.name, c.text); len(errs) != 1 || !strings.Contains(errs.Error(), c.want) {
			t.Errorf("%s: got %v, want one error with %q", c.text, errs, c.want)
		}
	}
}

func TestPositions(t *testing.T) {
	p, _ := parseText("t", "(a, b) th [-1d, (X)].")
	var got []string
	walk(p.Items[0].Head, func(t *Term) { got = append(got, t.Pos.Text()) })
	want := []string{"(a, b) th [-1d, (X)]", "a, b", "a", "b", "[-1d, (X)]", "-1d", "-1", "(X)]", "X", "]"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func walk(t *Term, visit func(*Term)) {
	if t == nil {
		return
	}
	visit(t)
	for _, arg := range t.Args {
		walk(arg, visit)
	}
}

func TestSize(t *testing.T) {
	const deep, long = 3 * maxDepth, 100_000
	repeat := strings.Repeat
	for _, c := range []struct {
		name, text string
		refused    bool
	}{
		{"list", "p([" + repeat("1,", 1_000_000) + "1]).", false},
		{"conjunction", "p :- " + repeat("a, ", long) + "a.", false},
		{"disjunction", "p :- " + repeat("a, b -> c ; ", long) + "a.", false},
		{"conjunction.templog", "p :- " + repeat("next p, ", long) + "p.", false},
		{"conjunction.mtl", "A:-" + repeat("B,", long) + "B", false},
		{"at the limit", repeat("f(", maxDepth) + "a" + repeat(")", maxDepth) + ".", false},
		{"brackets", repeat("(", deep) + "a" + repeat(")", deep) + ".", true},
		{"sum", repeat("1+", deep) + "1.", true},
		{"sums in sums", repeat("(", 200) + "1" + repeat(repeat("+1", 200)+")", 200) + ".", true},
		{"prefixes", repeat("- ", deep) + "a.", true},
		{"boxes.mtl", "A:-" + repeat("Boxplus[0,1]", deep) + "B", true},
		{"since.mtl", "A:-" + repeat("B Since[0,1]", deep) + "B", true},
	} {
		_, errs := parseText(c.name, c.text)
		if (errs != nil) != c.refused || c.refused && errs[0].Message != tooDeep {
			t.Errorf("%s: got %v", c.name, errs)
		}
	}
}

func TestParseQuery(t *testing.T) {
	for _, c := range []struct{ name, program, query, want, text string }{
		{"t", ":- op(700, xfx, likes).", "X likes Y", "?:-likes<?X ?Y>", "X likes Y."},
		{"t", "", " ?-p( 'a  b' ), % why\n\tX = + . % end", "?:-,<p<a  b> =<?X +>>", "p( 'a  b' ), X = + ."},
		{"t", "", "", "broken ", ""},
		{"t", "", "p. q.", "broken ", ""},
		{"t", "", "p q", "broken ", ""},
		{"t", "", "p :- q", "broken ", ""},
		{"t", "", "\xff", "broken ", ""},
		{"t.templog", "p.", "next p", "?:-at<p 1>", "next p."},
		{"t.mtl", "", "A(I,'ID0')", "?:-th<A<?I ID0> ?I_>", "A(I,'ID0')"},
		{"t.mtl", "", "?- A(a)@[1,2) # why", "?:-th<A<a> [)<1 2>>", "A(a)@[1,2)"},
		{"t.mtl", "", "A,Top@J", "?:-th<,<A true> ?J>", "A,Top@J"},
		{"t.mtl", "", "A@1\nB@1", "broken ", ""},
	} {
		p, _ := parseText(c.name, c.program)
		item, errs := p.ParseQuery("--query", c.query)
		if got := showItems(item)[0]; got != c.want || (errs != nil) != (item.Kind == Broken) {
			t.Errorf("%q: got %s and %v, want %s", c.query, got, errs, c.want)
		} else if errs == nil && item.QueryText() != c.text {
			t.Errorf("%q: its text is %q, want %q", c.query, item.QueryText(), c.text)
		}
	}
	var p Program
	if _, errs := p.ParseQuery("--query", "p at 5:35"); errs != nil || !p.HasClock {
		t.Errorf("a clock literal gave %v, and HasClock is %v", errs, p.HasClock)
	}
}

func TestMarks(t *testing.T) {
	for _, c := range []struct {
		f    *File
		want []Mark
	}{
		{&File{Text: "%! p/1 is det\np('%! no'). %! a b\r\nq('x). %! closing\n"}, []Mark{{2, "a b"}, {3, "closing"}}},
		{&File{Text: "# %! no\nA(it's) # %! time", Dialect: MTL}, []Mark{{2, "time"}}},
	} {
		if diff := cmp.Diff(c.want, c.f.Marks()); diff != "" {
			t.Error(diff)
		}
	}
}
