package golang

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
)

// A generated package cannot import packages of its own, since it does not know
// its path. So those that it carries become files of it, and each of their names
// gets its package's name in front, which also keeps it from being exported.

// flattened are those packages, each after those that it imports.
var flattened = []string{"lattice", "solver", "runtime/term", "runtime/storage", "runtime"}

// packageGoVersion is the oldest Go with which those build.
const packageGoVersion = "1.24"

func flatName(folder, name string) string {
	pkg, inner, _ := strings.Cut(folder, "/")
	pkg += string(camel(inner))
	if token.IsExported(name) {
		return pkg + name
	}
	return pkg + "_" + name
}

// flatten returns a file for each carried package.
func flatten(pkg string) (files []File, err error) {
	positions, checked := token.NewFileSet(), checkedPackages{}
	for _, folder := range flattened {
		sources := carried(folder)
		trees := make([]*ast.File, len(sources))
		for i, f := range sources {
			if trees[i], err = parser.ParseFile(positions, f.Name, f.Text, parser.SkipObjectResolution); err != nil {
				return nil, err
			}
		}
		info := checked.check(module+"/"+folder, positions, trees)
		for i, tree := range trees {
			sources[i].Text = rename(sources[i].Text, tree, info)
		}
		merged, err := merge(path.Base(folder)+".go", pkg, sources...)
		if err != nil {
			return nil, err
		}
		files = append(files, merged)
	}
	return files, nil
}

type checkedPackages map[string]*types.Package

// check finds what the names of a package mean. The standard library is not at hand, so it has errors, and some fields and methods stay unknown.
func (c checkedPackages) check(path string, positions *token.FileSet, trees []*ast.File) *types.Info {
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: c, Error: func(error) {}}
	c[path], _ = config.Check(path, positions, trees, info)
	for _, tree := range trees {
		for n := range ast.Preorder(tree) {
			if assertion, ok := n.(*ast.TypeAssertExpr); ok && assertion.Type != nil { // of an unknown value, it passes over the type
				_ = types.CheckExpr(positions, c[path], assertion.Pos(), assertion.Type, info)
			}
		}
	}
	return info
}

func (c checkedPackages) Import(path string) (*types.Package, error) {
	if c[path] != nil {
		return c[path], nil
	}
	positions := token.NewFileSet()
	tree, err := parser.ParseFile(positions, path, genericTypes[path], parser.SkipObjectResolution)
	if err == nil {
		c[path], err = new(types.Config).Check(path, positions, []*ast.File{tree}, nil)
	}
	return c[path], err
}

// genericTypes outlines those of the standard library that hold carried types. Without it the check would lose sight of these.
var genericTypes = map[string]string{
	"sync/atomic": "package atomic; type Pointer[T any] interface { Load() *T; Store(*T); Swap(*T) *T; CompareAndSwap(*T, *T) bool }",
	"iter":        "package iter; type Seq[V any] func(func(V) bool); type Seq2[K, V any] func(func(K, V) bool)",
}

// rename returns a file in which the top-level names of its own package are flat.
// So is the name of an embedded field, which is that of its type.
func rename(text []byte, tree *ast.File, info *types.Info) (renamed []byte) {
	done, qualified := 0, map[*ast.Ident]bool{}
	for n := range ast.Preorder(tree) {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if x, ok := n.X.(*ast.Ident); ok {
				_, qualified[n.Sel] = info.Uses[x].(*types.PkgName)
			}
		case *ast.Ident:
			if owner := topLevelOwner(info, n); owner != nil && !qualified[n] {
				at := int(n.Pos() - tree.FileStart)
				renamed, done = append(append(renamed, text[done:at]...), flatName(strings.TrimPrefix(owner.Path(), module+"/"), n.Name)...), at+len(n.Name)
			}
		}
	}
	return append(renamed, text[done:]...)
}

// topLevelOwner returns the carried package that declares a name at its top level, or nil.
func topLevelOwner(info *types.Info, name *ast.Ident) *types.Package {
	object := info.ObjectOf(name)
	if field, ok := object.(*types.Var); ok && field.Embedded() {
		t := field.Type()
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem()
		}
		if named, ok := t.(interface{ Obj() *types.TypeName }); ok {
			object = named.Obj()
		}
	}
	if object == nil || object.Pkg() == nil || object.Pkg().Scope().Lookup(name.Name) != object {
		return nil
	}
	return object.Pkg()
}

// merge returns the declarations of some files as one, in which the names of carried packages are flat.
func merge(name, pkg string, files ...File) (File, error) {
	imports, folders := map[string]bool{}, map[string]string{}
	for _, folder := range flattened {
		folders[path.Base(folder)] = folder
	}
	var body []byte
	for _, f := range files {
		tree, err := parser.ParseFile(token.NewFileSet(), f.Name, f.Text, 0)
		if err != nil {
			return File{}, err
		}
		done := tree.Name.End()
		text := func(from, to token.Pos) []byte { return f.Text[from-tree.FileStart : to-tree.FileStart] }
		for _, spec := range tree.Imports {
			if !strings.Contains(spec.Path.Value, module+"/") {
				imports[string(text(spec.Pos(), spec.End()))] = true
			}
		}
		for n := range ast.Preorder(tree) {
			if d, ok := n.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
				done = d.End()
			} else if s, ok := n.(*ast.SelectorExpr); ok {
				// The parser resolves a variable that hides a package, and leaves the name of a package alone.
				if x, ok := s.X.(*ast.Ident); ok && x.Obj == nil && folders[x.Name] != "" {
					body, done = append(append(body, text(done, s.Pos())...), flatName(folders[x.Name], s.Sel.Name)...), s.End()
				}
			}
		}
		body = append(append(body, text(done, tree.FileEnd)...), '\n')
	}
	// The constraint gives the file its version of the language, whatever the module's is.
	text := fmt.Appendf(nil, "%s\n//go:build go%s\n\npackage %s\n", header, packageGoVersion, pkg)
	if len(imports) > 0 {
		text = fmt.Appendf(text, "\nimport (\n%s\n)\n", strings.Join(slices.Sorted(maps.Keys(imports)), "\n"))
	}
	return File{name, append(text, bytes.TrimRight(body, "\n")...)}, nil
}
