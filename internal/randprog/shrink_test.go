package randprog_test

import (
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/frontend"
)

// shrink cuts text down for as long as it still has a fault.
func shrink(text string, faulty func(text string) bool) string {
	for before := ""; text != before; {
		before = text
		// The last lines go first, since they are the ones that use the others.
		lines := slices.Collect(strings.Lines(text))
		for i := len(lines) - 1; i >= 0; i-- {
			if fewer := slices.Concat(lines[:i], lines[i+1:]); faulty(strings.Join(fewer, "")) {
				lines = fewer
			}
		}
		text = strings.Join(lines, "")
		for shorter := range simplifications(text) {
			if faulty(shorter) {
				text = shorter
				break
			}
		}
	}
	return text
}

// simplifications yields text with one term of a body replaced by one of its arguments, in each way.
func simplifications(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		program, err := parse(text)
		if err != nil {
			return
		}
		var pending []*frontend.Term
		for _, item := range program.Items {
			if item.Body != nil && item.Kind != frontend.Directive {
				pending = append(pending, item.Body)
			}
		}
		for ; len(pending) > 0; pending = pending[1:] {
			t := pending[0]
			if t.Is(frontend.Cons, 2) {
				continue
			}
			for _, arg := range t.Args {
				part := arg.Pos.Text()
				if arg.Bracketed && !t.Bracketed {
					part = "(" + part + ")"
				}
				if shorter := text[:t.Pos.Start] + part + text[t.Pos.End:]; len(shorter) < len(text) && !yield(shorter) {
					return
				}
			}
			pending = append(pending, t.Args...)
		}
	}
}

func TestShrink(t *testing.T) {
	got := shrink("p at 1.\nq at T :- p at T, (p ; next(rises(p))) at T.\n?- q at 1.\n", func(text string) bool {
		return strings.Contains(text, "rises(p)")
	})
	if want := "q at T :- (rises(p)).\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
