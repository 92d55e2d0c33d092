package golang

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

// apiOf returns a line for each exported name of a package, with its type.
func apiOf(t *testing.T, files []File) (lines []string) {
	t.Helper()
	trees, err := parseAll(token.NewFileSet(), files)
	if err != nil {
		t.Fatal(err)
	}
	for _, tree := range trees {
		ast.FileExports(tree)
		for n := range ast.Preorder(tree) {
			switch n := n.(type) {
			case *ast.FuncDecl:
				name := n.Name.Name
				if n.Recv != nil {
					name = types.ExprString(n.Recv.List[0].Type) + "." + name
				}
				if n.Recv == nil || receiverOf(n).IsExported() {
					lines = append(lines, name+" "+types.ExprString(n.Type))
				}
				n.Body = nil
			case *ast.TypeSpec:
				lines = append(lines, n.Name.Name+" "+types.ExprString(n.Type))
			case *ast.ValueSpec:
				lines = append(lines, n.Names[0].Name)
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// checkReleasedAPI compares a package with what the first release made of the same program, if that had it.
func checkReleasedAPI(t *testing.T, pkg string, files []File) {
	t.Helper()
	released, err := os.ReadFile("testdata/released/" + pkg + ".txt")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	api := apiOf(t, files)
	for line := range strings.Lines(string(released)) {
		if !slices.Contains(api, strings.TrimSpace(line)) {
			t.Errorf("the package %s no longer has %s", pkg, line)
		}
	}
}
