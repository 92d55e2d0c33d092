package golang

import (
	"bytes"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
)

// planOf plans a program with all its predicates listed.
func planOf(t *testing.T, name, text string) *plan.Plan {
	t.Helper()
	file, err := frontend.NewFile(name, text)
	if err != nil {
		t.Fatal(err)
	}
	syntax, faults := frontend.Parse(file)
	p, more := annot.Lower(syntax, annot.Queries(syntax))
	if err := append(faults, more...).Err(); err != nil {
		t.Fatal(err)
	}
	var listed []*annot.Predicate
	for _, q := range p.Predicates {
		if q.Origin == annot.User || q.Known().Vague == q {
			listed = append(listed, q)
		}
	}
	return plan.Build(p, listed, plan.Options{})
}

func packageOf(t *testing.T, name, text string, folder Folder) []File {
	t.Helper()
	files, err := Package(planOf(t, name, text), folder, []string{name}, "v0.0.0")
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// TestPackages generates a package for each program in testdata/caller, and runs the tests of that module.
// Those in caller_test.go and stream_test.go were written for the first release, and must pass as they are.
func TestPackages(t *testing.T) {
	root := t.TempDir()
	if err := os.CopyFS(root, os.DirFS("testdata/caller")); err != nil {
		t.Fatal(err)
	}
	for pkg, name := range map[string]string{
		"plain": "plain.taclp", "names": "*/\n//go:build x\xff.taclp", "dates": "dates.taclp", "instants": "instants.taclp", "doors": "doors.taclp",
		"shop": "shop.taclp",
	} {
		text, err := os.ReadFile(filepath.Join(root, pkg+".taclp"))
		if err == nil {
			err = os.MkdirAll(filepath.Join(root, pkg), 0o700)
		}
		folder := Folder{Package: pkg}
		if own, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, pkg, "own.go"), nil, 0); err == nil {
			folder.Declare(own)
		}
		files := packageOf(t, name, string(text), folder)
		checkReleasedAPI(t, pkg, files)
		for _, f := range files {
			if formatted, _ := format.Source(f.Text); !bytes.Equal(formatted, f.Text) {
				t.Errorf("gofmt changes %s/%s", pkg, f.Name)
			}
			if err == nil {
				err = os.WriteFile(filepath.Join(root, pkg, f.Name), f.Text, 0o600)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, args := range [][]string{{"vet", "-trimpath", "./names"}, {"test", "-trimpath", "-vet=off", "-count=1", "."}} {
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir, command.Env = root, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
		if output, err := command.CombinedOutput(); err != nil {
			t.Errorf("go %s: %v\n%s", args[0], err, output)
		}
	}
}

func TestOnlyTheAPIIsExported(t *testing.T) {
	var got []string
	for _, f := range packageOf(t, "p.taclp", "lit th [1,2].", Folder{Package: "p"}) {
		tree, err := parser.ParseFile(token.NewFileSet(), f.Name, f.Text, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.FileExports(tree)
		ast.Inspect(tree, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncDecl:
				if n.Recv == nil {
					got = append(got, n.Name.Name)
				}
			case *ast.TypeSpec:
				got = append(got, n.Name.Name)
			case *ast.ValueSpec:
				got = append(got, n.Names[0].Name)
			default:
				return true
			}
			return false
		})
	}
	slices.Sort(got)
	want := strings.Fields(`Always At Atom Between Change Compound Duration Edge ErrLimit ErrOutOfOrder Float From Int List LitAnswer
		New Option Period Program Stream Time Until Value WithHorizon WithJobs WithMaxMemory
		ErrViolation Error HalfOpen LitFilter Snapshot Tx WithTruncatedTimes`)
	slices.Sort(want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestPackageName(t *testing.T) {
	for text, want := range map[string]string{
		"murder": "murder", "My Rules-2": "my_rules_2", "go": "go_", "main": "main_", "a_test": "a_test_",
		"2024": "p2024", "*/": "p", "日本": "u65e5u672c",
	} {
		if got := PackageName(text); got != want || PackageName(got) != got {
			t.Errorf("%q gives %q, want %q, and that again", text, got, want)
		}
	}
}
