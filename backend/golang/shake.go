package golang

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// This file drops from a package the declarations that nothing exported leads to, as a linker would.

// A part is a declaration, or a case of the goal machine that runs one of its own goals.
type part struct {
	node     ast.Node
	receiver types.Object // of a method
	labels   []types.Object
	isKept   bool
	dropped  *ast.BlockStmt // the body of a method that is never called
}

func (p *part) dropBody(method *ast.FuncDecl) {
	p.dropped, method.Body = cmp.Or(p.dropped, method.Body), nil
}

// A shaker finds the parts that are needed.
type shaker struct {
	info    *types.Info
	parts   map[ast.Node]*part
	owners  map[types.Object]*part
	waiting []*part               // the methods and the cases
	used    map[types.Object]bool // a type is only if there may be values of it, and not just pointers
	called  map[string]bool       // the methods that may be called on any type
}

// implicitMethods are those that the standard library may call.
var implicitMethods = strings.Fields(`Error Unwrap Is As String Format Deadline Done Err Value Len Less Swap Push Pop Read Write Close`)

// unused takes the place of code that the program cannot come to.
const unused = "\npanic(\"this program has no use for it\")"

// An edit puts text in the place of some of a file.
type edit struct {
	from, to token.Pos
	text     string
}

func applyEdits(f File, tree *ast.File, edits []edit) File {
	slices.SortStableFunc(edits, func(a, b edit) int { return int(a.from - b.from) })
	var text []byte
	done := tree.FileStart
	for _, e := range edits {
		text, done = append(append(text, f.Text[done-tree.FileStart:e.from-tree.FileStart]...), e.text...), e.to
	}
	return File{f.Name, append(text, f.Text[done-tree.FileStart:]...)}
}

func parseAll(positions *token.FileSet, files []File) (trees []*ast.File, err error) {
	trees = make([]*ast.File, len(files))
	for i := 0; i < len(files) && err == nil; i++ {
		trees[i], err = parser.ParseFile(positions, files[i].Name, files[i].Text, parser.ParseComments|parser.SkipObjectResolution)
	}
	return trees, err
}

// shake returns the files of a package without what is not needed, and without those that have nothing left.
// The methods in idle, as Type.Method of package runtime, lose their bodies.
func shake(files []File, idle map[string]bool) (shaken []File, err error) {
	positions := token.NewFileSet()
	trees, err := parseAll(positions, files)
	if err != nil {
		return nil, err
	}
	s := &shaker{
		info:  checkedPackages{}.check("", positions, trees),
		parts: map[ast.Node]*part{}, owners: map[types.Object]*part{}, used: map[types.Object]bool{}, called: map[string]bool{},
	}
	for _, name := range implicitMethods {
		s.called[name] = true
	}
	var roots []*part
	for _, tree := range trees {
		for _, d := range tree.Decls {
			p, isRoot := s.declare(d)
			if isRoot {
				roots = append(roots, p)
			} else if method, ok := d.(*ast.FuncDecl); ok && method.Recv != nil {
				if owner, ok := strings.CutPrefix(receiverOf(method).Name, "runtime"); ok && idle[strings.TrimPrefix(owner, "_")+"."+method.Name.Name] {
					p.dropBody(method)
				}
			}
		}
	}
	for len(roots) > 0 {
		for _, p := range roots {
			s.keep(p)
		}
		roots = slices.DeleteFunc(slices.Clone(s.waiting), func(p *part) bool { return p.isKept || !s.isNeeded(p) })
	}
	// A call that the check has lost sight of may be on a type that has no values. That must still compile.
	for _, p := range s.waiting {
		if method, ok := p.node.(*ast.FuncDecl); ok && !p.isKept && s.called[method.Name.Name] && s.owners[p.receiver].isKept {
			p.dropBody(method)
			s.keep(p)
		}
	}
	for i, tree := range trees {
		if edits, isEmpty := s.edits(tree); !isEmpty {
			shaken = append(shaken, applyEdits(files[i], tree, edits))
		}
	}
	return shaken, nil
}

// declare enters a declaration, and reports whether it is needed for its own sake.
func (s *shaker) declare(d ast.Decl) (p *part, isRoot bool) {
	p = &part{node: d}
	s.parts[d] = p
	for _, name := range declaredNames(d) {
		s.owners[s.info.Defs[name]], isRoot = p, isRoot || name.IsExported() || name.Name == "init"
	}
	if f, ok := d.(*ast.FuncDecl); ok && f.Recv != nil {
		p.receiver, s.waiting = s.info.Uses[receiverOf(f)], append(s.waiting, p)
		return p, false
	}
	return p, isRoot
}

func declaredNames(d ast.Decl) (names []*ast.Ident) {
	switch d := d.(type) {
	case *ast.FuncDecl:
		return []*ast.Ident{d.Name}
	case *ast.GenDecl:
		for _, spec := range d.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name)
			case *ast.ValueSpec:
				names = append(names, spec.Names...)
			}
		}
	}
	return names
}

// receiverOf returns the name of the type of a method.
func receiverOf(method *ast.FuncDecl) *ast.Ident {
	for n := range ast.Preorder(method.Recv.List[0].Type) {
		if name, ok := n.(*ast.Ident); ok {
			return name
		}
	}
	return ast.NewIdent("_")
}

func (s *shaker) isNeeded(p *part) bool {
	if method, ok := p.node.(*ast.FuncDecl); ok {
		return s.used[p.receiver] && s.called[method.Name.Name] || p.receiver.Exported() && method.Name.IsExported()
	}
	return slices.ContainsFunc(p.labels, func(label types.Object) bool { return s.used[label] })
}

func (s *shaker) keep(p *part) {
	if p == nil || p.isKept {
		return
	}
	p.isKept = true
	var visit func(n ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			if object := s.info.Uses[n]; object != nil {
				if f, ok := object.(*types.Func); ok {
					object = f.Origin()
				}
				s.used[object] = true
				s.keep(s.owners[object])
			}
		case *ast.StarExpr:
			if name, ok := n.X.(*ast.Ident); ok {
				s.keep(s.owners[s.info.Uses[name]])
				return false
			}
		case *ast.SelectorExpr:
			if s.info.Uses[n.Sel] == nil && s.importOf(n) == "" { // the check has lost sight of its type
				s.called[n.Sel.Name] = true
			}
		case *ast.InterfaceType:
			for _, method := range n.Methods.List {
				for _, name := range method.Names {
					s.called[name.Name] = true
				}
			}
		case *ast.KeyValueExpr: // a table of labels leads to none of their goals
			if s.labelOf(n.Key) != nil {
				ast.Inspect(n.Value, visit)
				return false
			}
		case *ast.BinaryExpr: // nor does a test
			if (n.Op == token.EQL || n.Op == token.NEQ) && s.labelOf(n.Y) != nil {
				ast.Inspect(n.X, visit)
				return false
			}
		case *ast.CaseClause:
			if n != p.node && len(n.List) > 0 && len(n.Body) > 0 && !slices.ContainsFunc(n.List, func(e ast.Expr) bool { return s.labelOf(e) == nil }) {
				s.parts[n] = &part{node: n}
				for _, e := range n.List {
					s.parts[n].labels = append(s.parts[n].labels, s.labelOf(e))
				}
				s.waiting = append(s.waiting, s.parts[n])
				return false
			} else if n == p.node {
				for _, statement := range n.Body {
					ast.Inspect(statement, visit)
				}
				return false
			}
		}
		return true
	}
	ast.Inspect(p.node, visit)
}

// labelOf returns the label of a goal of the machine that compiled code may go to, if e is one.
func (s *shaker) labelOf(e ast.Expr) types.Object {
	if name, ok := e.(*ast.Ident); ok && strings.HasPrefix(name.Name, flatName("runtime", "Label")) {
		if label, ok := s.info.Uses[name].(*types.Const); ok {
			s.keep(s.owners[label])
			return label
		}
	}
	return nil
}

// importOf returns the name of the package that a selector is of, if it is of one.
func (s *shaker) importOf(selector *ast.SelectorExpr) string {
	if name, ok := selector.X.(*ast.Ident); ok {
		if _, isPackage := s.info.Uses[name].(*types.PkgName); isPackage || s.info.Uses[name] == nil {
			return name.Name
		}
	}
	return ""
}

func importName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	path := strings.TrimSuffix(strings.Trim(spec.Path.Value, `"`), "/v2")
	return path[strings.LastIndex(path, "/")+1:]
}

// edits returns those that drop from a file what is not kept, and reports whether that is all.
func (s *shaker) edits(tree *ast.File) (edits []edit, isEmpty bool) {
	imported, end, isEmpty := map[string]bool{"_": true}, tree.Name.End(), true
	for _, d := range tree.Decls {
		// A declaration goes with the comments before it, and with the one that ends its line.
		start, dropped := end, s.parts[d].dropped
		if end = d.End(); dropped != nil {
			end = dropped.End()
		} else if len(declaredNames(d)) == 0 && len(tree.Imports) > 0 && d.Pos() < tree.Imports[0].Pos() {
			continue
		}
		if i, _ := slices.BinarySearchFunc(tree.Comments, end, func(c *ast.CommentGroup, at token.Pos) int { return int(c.Pos() - at) }); i < len(tree.Comments) && tree.Comments[i].Pos() == end+1 {
			end = tree.Comments[i].End()
		}
		if !s.parts[d].isKept {
			edits = append(edits, edit{start, end, ""})
			continue
		}
		if isEmpty = false; dropped != nil {
			edits = append(edits, edit{dropped.Pos() + 1, dropped.End() - 1, unused + "\n"})
		}
		ast.Inspect(d, func(n ast.Node) bool {
			if clause, ok := n.(*ast.CaseClause); ok && s.parts[n] != nil && !s.parts[n].isKept {
				edits = append(edits, edit{clause.Colon + 1, clause.End(), unused})
				return false
			} else if selector, ok := n.(*ast.SelectorExpr); ok {
				imported[s.importOf(selector)] = true
			}
			return true
		})
	}
	for _, spec := range tree.Imports {
		if !imported[importName(spec)] {
			edits = append(edits, edit{spec.Pos(), spec.End() + 1, ""})
		}
	}
	return edits, isEmpty
}
