package reference_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/backend/reference"
	"github.com/taclp/taclpc/frontend"
)

func parse(t *testing.T, name, text string) (*frontend.Program, []frontend.Item) {
	t.Helper()
	file, err := frontend.NewFile(name, text)
	if err != nil {
		t.Fatal(err)
	}
	program, diagnostics := frontend.Parse(file)
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	return program, slices.DeleteFunc(slices.Clone(program.Items), func(item frontend.Item) bool { return item.Kind != frontend.Query })
}

// checkCase compares the answers of each query with its "%=" lines, in order.
func checkCase(t *testing.T, path string, mayRefuse bool) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	program, queries := parse(t, path, string(text))
	for _, query := range queries {
		got, err := reference.Answer(t.Context(), program, []frontend.Item{query}, nil)
		switch {
		case mayRefuse && errors.Is(err, reference.ErrUnsupported):
		case err != nil:
			t.Error(err)
		case !slices.Equal(query.Expected, got[0]):
			t.Errorf("%v: %s (-want +got)\n%s", query.Pos, query.QueryText(), cmp.Diff(query.Expected, got[0]))
		}
	}
}

func TestCases(t *testing.T) {
	paths, err := filepath.Glob("testdata/*")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { checkCase(t, path, false) })
	}
}

func TestAcceptanceCases(t *testing.T) {
	const root = "../../../shared/cases"
	if _, err := os.Stat(root); err != nil {
		t.Skip("the acceptance cases are not beside the checkout")
	}
	for _, folder := range []string{"core", "models", "operators"} {
		paths, err := filepath.Glob(filepath.Join(root, folder, "*.t*"))
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range paths {
			name := filepath.Base(path)
			mayRefuse := slices.Contains([]string{"congress.taclp", "endless.taclp", "prolog.taclp"}, name)
			t.Run(name, func(t *testing.T) { checkCase(t, path, mayRefuse) })
		}
	}
}
