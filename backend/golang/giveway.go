package golang

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// This file renames what a package declares where its folder, or its program, has taken the name.

// The exported names that every package has. Those of the first release keep their meaning, whatever the folder declares.
var (
	firstNames = strings.Fields(`Always At Atom Between Change Compound Duration Edge ErrLimit ErrOutOfOrder Float From Instant Int List
		New Option Period Program Stream Time Until Value WithHorizon WithJobs WithMaxMemory`)
	laterNames   = strings.Fields(`ErrViolation Error HalfOpen Snapshot Tx WithTruncatedTimes`)
	laterMethods = strings.Fields(`Period.Contains Period.MarshalJSON Period.UnmarshalJSON Value.MarshalJSON Value.UnmarshalJSON`)
	fixedNames   = slices.Concat(firstNames, laterNames)
)

// Declare adds to f what one of its files declares.
func (f *Folder) Declare(tree *ast.File) {
	for _, d := range tree.Decls {
		if method, ok := d.(*ast.FuncDecl); ok && method.Recv != nil && len(method.Recv.List) > 0 {
			f.Methods = append(f.Methods, receiverOf(method).Name+"."+method.Name.Name)
			continue
		}
		for _, name := range declaredNames(d) {
			f.Names = append(f.Names, name.Name)
		}
	}
}

// giveWay returns the files of a package with other names in place of those that a folder declares. methods has the new names of some methods.
func giveWay(files []File, folder Folder, methods map[string]string) ([]File, error) {
	trees, err := parseAll(token.NewFileSet(), files)
	if err != nil {
		return nil, err
	}
	var own Folder
	spelt := newScope(folder.Names...)
	for _, tree := range trees {
		for n := range ast.Preorder(tree) {
			if name, ok := n.(*ast.Ident); ok {
				spelt.reserve(name.Name)
			}
		}
		own.Declare(tree)
		own.Names = append(own.Names, each(tree.Imports, importName)...)
	}
	names := map[string]string{}
	for _, name := range folder.Names {
		if slices.Contains(laterNames, name) || !token.IsExported(name) && name != "_" && name != "init" && slices.Contains(own.Names, name) && types.Universe.Lookup(name) == nil {
			names[name] = spelt.claim(name, "_")
		}
	}
	for _, method := range folder.Methods {
		switch owner, name, _ := strings.Cut(method, "."); {
		case slices.Contains(laterMethods, method):
			methods[method] = spelt.claim(name, "_")
		case !token.IsExported(name) && slices.Contains(fixedNames, owner) && types.Universe.Lookup(name) == nil && names[name] == "":
			names[name] = spelt.claim(name, "_") // it may be a method or a field here
		}
	}
	for i, tree := range trees {
		fixed := map[string]map[string]string{apiFile: methods}[files[i].Name] // elsewhere such a method is a predicate's
		files[i] = applyEdits(files[i], tree, renamings(tree, names, fixed))
	}
	return files, nil
}

// renamings returns the edits for a file. A name that is not exported changes wherever it stands, whatever it
// means there, which keeps all meanings apart. One that is exported changes where it is not that of a field or a method.
func renamings(tree *ast.File, names, methods map[string]string) (edits []edit) {
	isMember := map[*ast.Ident]bool{}
	for n := range ast.Preorder(tree) {
		switch n := n.(type) {
		case *ast.ImportSpec:
			if name := names[importName(n)]; name != "" && n.Name == nil {
				edits = append(edits, edit{n.Pos(), n.Pos(), name + " "})
			}
		case *ast.SelectorExpr:
			isMember[n.Sel] = true
		case *ast.KeyValueExpr:
			key, _ := n.Key.(*ast.Ident)
			isMember[key] = true
		case *ast.Field:
			for _, name := range n.Names {
				isMember[name] = true
			}
		case *ast.FuncDecl:
			if isMember[n.Name] = n.Recv != nil; n.Recv != nil && methods[receiverOf(n).Name+"."+n.Name.Name] != "" {
				edits = append(edits, edit{n.Name.Pos(), n.Name.End(), methods[receiverOf(n).Name+"."+n.Name.Name]})
			}
		case *ast.Ident:
			if names[n.Name] != "" && n != tree.Name && (!n.IsExported() || !isMember[n]) {
				edits = append(edits, edit{n.Pos(), n.End(), names[n.Name]})
			}
		}
	}
	return edits
}
