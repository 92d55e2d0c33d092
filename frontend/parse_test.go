package frontend

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func parseText(name, text string) (*Program, Diagnostics) {
	f, err := NewFile(name, []byte(text))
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
			for fact := range item.Facts {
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
