package golang

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"go/format"
	"go/token"
	"slices"
	"strings"
	"sync"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

//go:embed internal/api/*.go
var api embed.FS

// filePrefix starts the name of each file of a package, to keep them apart from those that people write beside them.
const filePrefix = "taclpc_"

// IsGenerated reports whether a file is one that [Package] returned, given its name and at least its first line.
func IsGenerated(f File) bool {
	return strings.HasPrefix(f.Name, filePrefix) && strings.HasSuffix(f.Name, ".go") && bytes.HasPrefix(f.Text, []byte(strings.TrimSpace(header)))
}

// A Folder is where a package is to go.
type Folder struct {
	Package string
	// What its other files declare: names at the top level, and methods as Type.Method.
	Names, Methods []string
}

// Package returns the files of a package, for a plan that lists all the user's predicates, and to which it adds what a
// store and a stream need. sources names the program, for the package's doc, and version is that of the compiler.
func Package(p *plan.Plan, folder Folder, sources []string, version string) ([]File, error) {
	asked := planQuestions(p)
	p.AddUpkeep()
	if _, faults := p.AddStream(plan.Streamed(p.Source)); len(faults) > 0 {
		p.Program.Circuit = &runtime.Circuit{Refusal: faults[0].Error(), Site: runtime.None}
	}
	g, pkg := newGenerator(p), folder.Package
	methods, renamed := g.methods(asked, folder)
	own, err := g.generate(pkg)
	if err != nil {
		return nil, err
	}
	files, err := flatten(pkg)
	for _, f := range append(own, methods) {
		merged, mergeErr := merge(f.Name, pkg, f)
		files, err = append(files, merged), errors.Join(err, mergeErr)
	}
	fixed, fixedErr := merge(apiFile, pkg, fixedAPI(p)...)
	clause := []byte("package " + pkg + "\n")
	fixed.Text = bytes.Replace(fixed.Text, clause, append(packageDoc(pkg, sources), clause...), 1)
	if err = errors.Join(err, fixedErr); err == nil {
		files, err = shake(append(files, fixed), neverCalled(&p.Program))
	}
	if err == nil {
		files, err = giveWay(files, folder, renamed)
	}

	faults := make([]error, len(files))
	var formatting sync.WaitGroup
	for i := range files {
		formatting.Go(func() {
			f := &files[i]
			f.Name, f.Text = filePrefix+f.Name, slices.Insert(f.Text, len(header), []byte("// taclpc "+prose(version)+"\n")...)
			if f.Text, faults[i] = format.Source(f.Text); faults[i] != nil {
				faults[i] = fmt.Errorf("a fault of taclpc: %s is not Go: %w", f.Name, faults[i])
			}
		})
	}
	formatting.Wait()
	return files, errors.Join(append(faults, err)...)
}

const apiFile = "api.go"

// fixedAPI returns the files of package api that a plan needs.
func fixedAPI(p *plan.Plan) (files []File) {
	line := [...]string{lattice.Discrete: "discrete", lattice.Dense: "dense", lattice.Date: "calendar", lattice.DateTime: "calendar"}
	for _, name := range []string{
		"program", "update", "snapshot", "errors", "time_" + line[p.Program.Line.Scale], "period", "value", "json", "node", "row", "stream",
	} {
		text, _ := api.ReadFile("internal/api/" + name + ".go") // embedded files can always be read
		files = append(files, File{name, text})
	}
	return files
}

func packageDoc(pkg string, sources []string) []byte {
	return fmt.Appendf(nil, `// Package %s is the program %s, compiled by taclpc.
//
// [New] returns a [Program]. For each predicate it has methods that ask about one
// atom, look answers up, list them all, and add and remove facts. Its Update method makes
// several changes at once, and [Program.NewStream] runs it on events as they come.
`, pkg, prose(list(sources)))
}

// PackageName returns a name for a package that can be imported, as near to some text as Go allows.
// It is also fit for the end of an import path, so a letter outside ASCII is written as its number.
func PackageName(text string) string {
	var name []byte
	for _, r := range strings.ToLower(strings.Join(words(text), "_")) {
		if r < 128 {
			name = append(name, byte(r))
		} else {
			name = fmt.Appendf(name, "u%x", r)
		}
	}
	switch name := string(name); {
	case name == "" || name[0] <= '9':
		return "p" + name
	case token.IsKeyword(name), slices.Contains(specialNames, name), strings.HasSuffix(name, "_test"):
		return name + "_"
	default:
		return name
	}
}

// specialNames mean something to Go, or to Windows, as the names of packages or of folders.
var specialNames = []string{"main", "init", "documentation", "internal", "vendor", "testdata", "aux", "con", "nul", "prn"}
