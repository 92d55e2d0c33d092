package golang

import (
	"strings"
	"testing"
)

func TestVariableMayHideCarriedPackage(t *testing.T) {
	merged, err := merge("f.go", "p", File{"f.go", []byte("package q\nfunc f(term term.Term) int64 { return term.Small() }")})
	if want := "func f(term runtimeTermTerm) int64 { return term.Small() }"; err != nil || !strings.HasSuffix(string(merged.Text), want) {
		t.Errorf("got %s, %v; want %s", merged.Text, err, want)
	}
}
