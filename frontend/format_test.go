package frontend

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

var formatCases = []struct{ name, text, want string }{
	{"t", "", ""},
	{"t", "\n\n  p( a,'B' ,0x1F ).  q.\r\n\r\n\r\nr:-p,\\+q.\n\n", "p(a, 'B', 0x1F).\nq.\n\nr :- p, \\+ q.\n"},
	{"t", "p th[ T - 1 , T ):-q at T + 1,[ H | T ]=[a,b],p in{1,[2, 3]}.", "p th [T-1,T) :- q at T+1, [H|T] = [a, b], p in {1, [2,3]}.\n"},
	{"t", "p(- 1,-1,-(1),- (1),- a,1 - -1,1 mod 2,+ ):-X= + .", "p(- 1, -1, -(1), - (1), -a, 1 - -1, 1 mod 2, +) :- X = + .\n"},
	{"t", "p(2024 - 03 - 01,a).", "p(2024 - 03 - 01,a).\n"},
	{"t", "p at 2024-03-01T10:30  +  10.", "p at 2024-03-01T10:30 + 10.\n"},
	{"t", ":-op(700,xfx,likes).\na  likes  b.\n?-X likes b.\n  %= X = a  \n", ":- op(700, xfx, likes).\na likes b.\n?- X likes b.\n%= X = a\n"},
	{"t", "p:-a,\nb,(c;d),(e->f,g\n;h).", "p :-\n    a,\n    b,\n    (c ; d),\n    (   e\n    ->  f,\n        g\n    ;   h\n    ).\n"},
	{"t", "p:-a\n;b.\n?-a,\nb.", "p :-\n    a\n;   b.\n?- a,\n   b.\n"},
	{"t", "p:- % why\n% first\na,  % one\nb. /* end */", "p :- % why\n    % first\n    a,  % one\n    b. /* end */\n"},
	{"t", "p( a ).      % one\np(bcd).      % two\n", "p(a).        % one\np(bcd).      % two\n"},
	{"t", "p(a,b). q:-r,\ns.   %! r/0\nt. u(1,2). %! u", "p(a, b).\nq:-r,\ns.   %! r/0\nt. u(1,2). %! u\n"},
	{"t", "p([a,\nb]).\np([\nc]).", "p([a,\n   b]).\np([\n  c]).\n"},
	{"t", "p(" + strings.Repeat("abcdefgh,", 11) + "z).", "p(" + strings.Repeat("abcdefgh, ", 8) + "abcdefgh,\n  abcdefgh, abcdefgh, z).\n"},
	{"t.templog", "always  (next p(X):-p(X),eventually q).", "always (next p(X) :- p(X), eventually q).\n"},
	{"t.mtl", "\n # c \r\nA(a b)@1\n\n\nA(X):-Boxminus[0,1]B(X,Y) ,C # d", "# c\nA(a b)@1\n\nA(X) :- Boxminus[0,1]B(X,Y), C # d\n"},
}

func TestFormat(t *testing.T) {
	for _, c := range formatCases {
		f, _ := NewFile(c.name, c.text)
		got, errs := Format(f)
		if diff := cmp.Diff(c.want, got); diff != "" || errs != nil {
			t.Errorf("%s: %v\n%s", c.text, errs, diff)
		}
	}
	if got, errs := Format(&File{Text: "p( ."}); got != "p( ." || len(errs) != 1 {
		t.Errorf("a syntax error gave %q and %v", got, errs)
	}
}

// tokensOf lists the tokens and the comments of a text, without their white space.
func tokensOf(f *File) []string {
	squeeze := func(text string) string { return strings.Join(strings.FieldsFunc(text, isSpace), "") }
	if f.Dialect == MTL {
		return []string{squeeze(f.Text)}
	}
	var tokens []string
	for t := scan(f.Text, 0); !t.EOF(); t = scan(f.Text, endOf(&t)) {
		tokens = append(tokens, squeeze(t.Value))
	}
	return tokens
}

// checkFormat checks that formatting keeps what f says, and that a second run changes nothing.
func checkFormat(t rapid.TB, f *File) {
	text, errs := Format(f)
	if errs != nil {
		return
	}
	formatted := &File{Text: text, Dialect: f.Dialect}
	says := func(f *File) []string {
		p, errs := Parse(f)
		lines := append(showItems(p.Items...), errs.Error())
		for _, mark := range f.Marks() {
			lines = append(lines, strings.TrimFunc(mark.Words, isSpace))
		}
		return append(lines, tokensOf(f)...)
	}
	if diff := cmp.Diff(says(f), says(formatted)); diff != "" {
		t.Fatalf("%q became %q:\n%s", f.Text, text, diff)
	}
	if again, _ := Format(formatted); again != text {
		t.Fatalf("%q became %q and then %q", f.Text, text, again)
	}
}

// drawTerm writes a term with random layout. Most of them parse.
func drawTerm(t *rapid.T, depth int) string {
	pick := func(options ...string) string { return rapid.SampledFrom(options).Draw(t, "part") }
	gap := func() string {
		return pick(" ", " ", " ", " ", "", "\n", "  \r\n\n ", " % c\n", "      % d\n", "\n% e\n", " /* f */ ", " /* g\n */ ")
	}
	inner := func() string { return gap() + drawTerm(t, depth-1) + gap() }
	switch rapid.IntRange(0, min(depth, 1)*7).Draw(t, "form") {
	case 0:
		return pick("a", "X", "1", "-1", "2024", "03", "1.5", "5:35", "2024-03-01T10:30", "3d", "'q r'", "[]", "(+)", "table", "0' ", "停止",
			strings.Repeat("long", 10))
	case 1:
		return pick("- ", "not ", `\+ `, "in ") + inner()
	case 2:
		return pick("f(", "(", "[") + inner() + "," + inner() + ")"
	case 3:
		return pick("(", "[") + inner() + "," + inner() + "]"
	case 4:
		return "(" + inner() + pick(" th ", " = ", ":", ";", "->") + inner() + ")"
	default:
		return inner() + pick(",", ",", ";", "->", "-", "+", "^", " mod ", "|") + inner()
	}
}

func TestFormatKeepsMeaning(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var text string
		for _, start := range rapid.SliceOfN(rapid.SampledFrom([]string{"p :- ", "?- ", ""}), 1, 2).Draw(t, "starts") {
			text += start + drawTerm(t, 4) + rapid.SampledFrom([]string{" . ", " .\n", " .\n%= a\n", " .  %! b\n"}).Draw(t, "end")
		}
		checkFormat(t, &File{Text: text})
	})
}
