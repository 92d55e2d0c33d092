package frontend

import (
	"fmt"
	"strings"
	"testing"
)

// TestLongRunsLoseNoFact puts what is not a fact at places round the middle of a long run.
func TestLongRunsLoseNoFact(t *testing.T) {
	const facts, middle = 150_000, 100_000
	for _, c := range []struct{ name, fact, other string }{
		{"t.taclp", "p(%07d) th [1,2].\n", ""},
		{"t.taclp", "p(%07d) th [1,2].\r\n", "q :- p(1) at 1.\n"},
		{"t.taclp", "p(%07d) th [1,2].\n", "/*\n" + strings.Repeat("p(0) th [1,2].\n", 20_000) + "*/\n"},
		{"t.taclp", "p(%07d) th [1,2]. ", ""},
		{"t.mtl", "P(%d)@[1000,2000)\r\n", ""},
		{"t.mtl", "P(%d)@[1000,2000) # c\n", "Q(X) :- P(X)\n"},
	} {
		for _, place := range []int{middle - 30_000, middle, facts - 1} {
			var text strings.Builder
			for i := range facts {
				if fmt.Fprintf(&text, c.fact, i); i == place {
					text.WriteString(c.other)
				}
			}
			file, _ := NewFile(c.name, text.String())
			program, errs := Parse(file)
			next := int64(0)
			for _, item := range program.Items {
				if item.Kind != Facts {
					continue
				}
				for fact := range item.Facts.Heads() {
					if got := fact.Args[0].Args[0].Int; got != next {
						t.Fatalf("%q: fact %d is number %d", c.fact, next, got)
					}
					next++
				}
			}
			if next != facts || len(errs) > 0 {
				t.Errorf("%q: got %d facts and %v, want %d", c.fact, next, errs, facts)
			}
		}
	}
}
