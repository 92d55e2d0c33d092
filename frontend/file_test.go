package frontend

import (
	"strings"
	"testing"
)

func TestNewFile(t *testing.T) {
	for _, c := range []struct{ data, text, err string }{
		{"\xef\xbb\xbfp.\r\n", "p.\r\n", ""},
		{"% a\rp.\r\n", "% a\np.\r\n", ""},
		{"\xff\xfep\x00\x3d\xd8\x00\xde", "p😀", ""},
		{"\xfe\xff\x00p\x00\xe9", "pé", ""},
		{"p.\né\xe9", "", "t:2:2: the byte 0xE9 is not UTF-8"},
		{"p\x00.\x00", "", "t:1:2: the byte 0x00"},
		{"\xff\xfep\x00\x3d\xd8p\x00", "", "t:1:2: the file starts as UTF-16"},
		{"\xff\xfep", "", "t:1:1: the file starts as UTF-16"},
	} {
		f, err := NewFile("t", c.data)
		if err != nil && (c.err == "" || !strings.HasPrefix(err.Error(), c.err)) || err == nil && f.Text != c.text {
			t.Errorf("%q: got %v, %v", c.data, f, err)
		}
	}
}

func TestDiagnosticShowsItsPlace(t *testing.T) {
	long, shown := strings.Repeat("é", 500), strings.Repeat("é", excerptReach)
	for _, c := range []struct{ before, after, want string }{
		{"", "", "t:1:1: m\n\n^"},
		{"a\r\nb", "c\r\nd", "t:2:2: m\nbc\n ^"},
		{"\t停止 ", "x\x1b", "t:1:5: m\n\t停止 x\uFFFD\n\t     ^"},
		{long, long, "t:1:501: m\n..." + shown + shown + "...\n" + strings.Repeat(" ", excerptReach+3) + "^"},
	} {
		f := &File{Name: "t", Text: c.before + c.after}
		if got := (Diagnostic{f.span(len(c.before), len(c.before)), "m"}).Error(); got != c.want {
			t.Errorf("got\n%s\nwant\n%s", got, c.want)
		}
	}
}

func TestZeroPos(t *testing.T) {
	var p Pos
	if p.Line()+p.Column() != 0 || p.Text()+p.sourceLine()+p.Excerpt()+p.String() != "-" {
		t.Error("the zero Pos has a place")
	}
}

func TestDiagnostics(t *testing.T) {
	var errs Diagnostics
	if errs.Err() != nil {
		t.Error("an empty list is an error")
	}
	f := &File{Name: "t", Text: strings.Repeat("a\n", maxShown+2)}
	for i := maxShown + 1; i >= 0; i-- {
		errs.Add(f.span(2*i, 2*i), "number %d", i)
		errs.Add(f.span(2*i, 2*i+1), "number %d", i)
	}
	got := errs.Err().Error()
	if !strings.HasPrefix(got, "t:1:1: number 0\na\n^\nt:2:1: number 1\n") || !strings.HasSuffix(got, "\n... and 2 more") {
		t.Errorf("got %s", got)
	}
}

func TestNearest(t *testing.T) {
	known := []string{"works", "words", "p", "arrival", "Start"}
	for name, want := range map[string]string{
		"work": "works", "wokrs": "works", "worms": "words", "start": "Start", "arrive": "arrival", "q": "", "holiday": "",
	} {
		if got, ok := Nearest(name, known); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v, want %q", name, got, ok, want)
		}
	}
}
