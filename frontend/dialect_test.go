package frontend

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// Each case is a text in a dialect, and the same in the main language.
var loweringCases = []struct{ name, text, want string }{
	{"t.templog", "p. next next p. always next p. always q :- next p.", "p at 0. p at 2. p th [1,inf]. q th [0,inf] :- p at 1."},
	{
		"t.templog", "always (next n(_T) :- n(X), step(X, D), _T is X+D). step(1, 2). always step(2, 3). :- rigid(step/2).",
		"n(_T) at _T_+1 :- n(X) at _T_, step(X, D), _T is X+D. step(1, 2). step(2, 3).",
	},
	{
		"t.templog", "always (p :- eventually next (p, next q, eventually q)). q :- not next (p ; always q).",
		"p at _T :- (p, q at 1, q in [0,inf]) in [_T+1,inf]. q at 0 :- not (p at 1 ; q th [1,inf]).",
	},
	{
		"t.templog", ":- temporal(p/1). ?- findall(X, next p(X), L).\n%= L = []\n?- p(X) at T.",
		":- temporal(p/1). ?- findall(X, p(X) at 1, L).\n%= L = []\n?- p(X) at T.",
	},
	{"t.templog", strings.Repeat("p(a). ", minFacts) + "next(p(b)).", strings.Repeat("p(a) at 0. ", minFacts) + "p(b) at 1."},

	{
		"t.mtl", "# facts\r\nA(ID0, b c)@[1,2.5) # one\r\n\r\nB@3.\nB @ (-inf, +inf)\nB@[4]\nB()@[1.,Infinity]",
		"'A'('ID0', 'b c') th [1,2.5). 'B' at 3. 'B' th (-inf,inf). 'B' th [4,4]. 'B' th [1,inf].",
	},
	{
		"t.mtl", `a1:p(http://e.org/x#y,a@e.org,"a,b",12,-0.5,007,2.50)@-1e3` + "\nhttp://e.org/o#P(a)@0",
		"'a1:p'('http://e.org/x#y', 'a@e.org', 'a,b', 12, -0.5, '007', '2.50') at -1e3. 'http://e.org/o#P'(a) at 0.",
	},
	{
		"t.mtl", "Boxminus[0,1)a(X):-Boxplus(1,2)Diamondminus(0.5,inf)b(X,_), Diamondplus[3]a(c).",
		":- temporal(b/2). (a(X) th (-1,0]) th _I :- ((b(X,_) in (-inf,-0.5)) th (1,2), a(c) in [3,3]) th _I.",
	},
	{"t.mtl", "ALWAYS[0,1] a : - SOMETIME[-2,-1]a", "(a th [0,1]) th _I :- (a in [-2,-1]) th _I."},
	{"t.mtl", "a:-Boxplus[0,1]aSince(0,1)a Until[1,2]a", "a th _I :- since(a th [0,1], until(a, a, [1,2]), (0,1)) th _I."},
	{"t.mtl", "[+][0,1]a:-[-](0,1]<->[1,2]a,<+>[3]a", "(a th [0,1]) th _I :- ((a in [-2,-1]) th [-1,0), a in [3,3]) th _I."},
	{"t.mtl", "a:-(a,Top)UNTIL[-3,-1)a", "a th _I :- since((a, true), a, (1,3]) th _I."},
	{"t.mtl", "a:-openSince(1,2)Since[0,1]a\nopenSince(1,2)@0", "a th _I :- since(openSince(1,2), a, [0,1]) th _I. openSince(1,2) at 0."},
	{"t.mtl", "a(b)@1\n?- a(X)@1\n%= X = b", "a(b) at 1. ?- a(X) at 1.\n%= X = b"},
}

func TestLowering(t *testing.T) {
	lines := map[string]string{"t.templog": ":- time(discrete, [0,inf]). ", "t.mtl": ":- time(dense). "}
	for _, c := range loweringCases {
		got, errs := parseText(c.name, c.text)
		want, _ := parseText("want", lines[c.name]+c.want)
		if diff := cmp.Diff(showItems(want.Items...), showItems(got.Items...)); diff != "" || errs != nil {
			t.Errorf("%s: %v\n%s", c.text, errs, diff)
		}
	}
}

func TestSeveralFiles(t *testing.T) {
	mtl := func(text string) *File { return &File{Text: text, Dialect: MTL} }
	p, errs := Parse(mtl("a:-b,c,d"), mtl(strings.Repeat("b@1\n", minFacts)), &File{Text: ":- time(dense). c."})
	if got := showItems(p.Items...); errs != nil || got[0] != ":-temporal</<d 0>>" || len(p.Items) != 5 {
		t.Errorf("got %v and %v", got, errs)
	}
	if _, errs := Parse(&File{Text: "p.", Dialect: Templog}, &File{Text: "next p."}); len(errs) != 1 {
		t.Errorf("Templog's operators outlive its file: %v", errs)
	}
	for _, other := range []*File{{Dialect: Templog}, {Text: ":- time(date)."}} {
		if _, errs := Parse(mtl(""), other); !strings.Contains(errs.Error(), "dense") {
			t.Errorf("two time lines gave %v", errs)
		}
	}
}
