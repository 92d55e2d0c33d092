package golang

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"reflect"
	"strings"
	"sync"

	"github.com/taclp/taclpc"
)

// module is the path by which the carried packages import each other.
const module = "github.com/taclp/taclpc"

// A File is a file of Go source.
type File struct {
	Name string
	Text []byte
}

// carried returns the files of a package that taclpc has embedded, without its tests.
func carried(folder string) (files []File) {
	names, _ := fs.Glob(taclpc.Sources, folder+"/*.go") // embedded files can always be read
	for _, name := range names {
		if !strings.HasSuffix(name, "_test.go") {
			text, _ := taclpc.Sources.ReadFile(name)
			files = append(files, File{name, text})
		}
	}
	return files
}

// enumerations has the names of the constants that iota numbers, by their type and
// value. They are read from the carried source, so that they cannot fall behind it.
var enumerations = sync.OnceValue(func() map[string]map[int64]string {
	all := map[string]map[int64]string{}
	for _, folder := range []string{"lattice", "runtime/term", "runtime", "internal/datafile"} {
		for _, f := range carried(folder) {
			if !strings.Contains(string(f.Text), "iota") {
				continue
			}
			syntax, _ := parser.ParseFile(token.NewFileSet(), f.Name, f.Text, parser.SkipObjectResolution)
			for _, d := range syntax.Decls {
				if group, ok := d.(*ast.GenDecl); ok && group.Tok == token.CONST {
					enumerate(all, path.Base(folder), f.Text, group)
				}
			}
		}
	}
	return all
})

func enumerate(all map[string]map[int64]string, pkg string, text []byte, group *ast.GenDecl) {
	source := func(n ast.Node) string { return string(text[n.Pos()-1 : n.End()-1]) }
	var kind, formula string
	for i, spec := range group.Specs {
		constant, _ := spec.(*ast.ValueSpec)
		if constant.Type != nil {
			kind, formula = pkg+"."+source(constant.Type), source(constant.Values[0])
		} else if constant.Values != nil {
			formula = ""
		}
		value, known := map[string]int64{"iota": int64(i), "1 << iota": 1 << i}[formula]
		if name := constant.Names[0]; known && name.IsExported() {
			if all[kind] == nil {
				all[kind] = map[int64]string{}
			}
			all[kind][value] = pkg + "." + name.Name
		}
	}
}

// named returns the Go for a constant of one of the carried packages' types.
func named[T ~int | ~int32 | ~uint8](n T) string { return constantName(reflect.TypeFor[T](), int64(n)) }

func constantName(t reflect.Type, n int64) string {
	names := enumerations()[t.String()]
	if name, ok := names[n]; ok {
		return name
	}
	var members []string
	rest := n
	for bit := int64(1); names[0] == "" && bit <= rest; bit <<= 1 { // the type is a set
		if rest&bit != 0 && names[bit] != "" {
			members, rest = append(members, names[bit]), rest&^bit
		}
	}
	if rest != 0 || n == 0 {
		members = append(members, fmt.Sprintf("%s(%d)", t, rest))
	}
	return strings.Join(members, "|")
}
