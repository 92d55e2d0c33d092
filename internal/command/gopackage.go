package command

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/taclp/taclpc/backend/golang"
	"github.com/taclp/taclpc/internal/job"
)

// toGo writes a package. It replaces the files that taclpc wrote there before, and touches no other.
func (c *Compile) toGo(p *program, std job.Streams) error {
	folder := c.Output
	switch folder {
	case "-":
		return job.Usagef("-o -: a Go package is a folder of files; name one")
	case "":
		stem := strings.TrimSuffix(filepath.Base(c.Files[0]), filepath.Ext(c.Files[0]))
		if folder = golang.PackageName(stem); folder != stem {
			_, _ = fmt.Fprintf(std.Err, "the package is .%c%s, a name that Go can import; -o gives another\n", filepath.Separator, folder)
		}
	}
	old, others, err := survey(folder)
	if err != nil {
		return err
	}
	p.warnNow(std.Err)
	if err := p.forgetPaths(); err != nil {
		return err
	}
	planned, _ := p.plan(p.userPredicates())
	sources := make([]string, len(c.Files))
	for i, path := range c.Files {
		sources[i] = filepath.Base(path)
	}
	files, err := golang.Package(planned, others, sources, Version())
	if err != nil {
		return err
	} else if c.Check {
		return checkFiles(folder, old, files)
	}
	return replaceFiles(folder, old, files)
}

// Version returns the module's version, which Go takes from its tag or its commit.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// forgetPaths names each file of a program as it is seen from the folder of the first, so that where the command is run makes no difference.
func (p *program) forgetPaths() error {
	home, err := filepath.Abs(filepath.Dir(p.syntax.Files[0].Name))
	for _, f := range slices.Concat(p.syntax.Files, p.syntax.Included) {
		path, fault := filepath.Abs(f.Name)
		if path, err = filepath.Clean(path), errors.Join(err, fault); err != nil {
			break
		} else if f.Name, fault = filepath.Rel(home, path); fault != nil {
			f.Name = filepath.Base(path)
		}
		f.Name = filepath.ToSlash(f.Name)
	}
	return err
}

// checkFiles returns an error unless the old files are those that would take their place. Git may have changed their line ends.
func checkFiles(folder string, old, files []golang.File) error {
	var stale []string
	for _, pair := range [...][2][]golang.File{{old, files}, {files, old}} {
		for _, f := range pair[0] {
			if !slices.ContainsFunc(pair[1], func(g golang.File) bool {
				return g.Name == f.Name && bytes.Equal(bytes.ReplaceAll(g.Text, []byte("\r"), nil), bytes.ReplaceAll(f.Text, []byte("\r"), nil))
			}) {
				stale = append(stale, f.Name)
			}
		}
	}
	if slices.Sort(stale); len(stale) > 0 {
		return fmt.Errorf("the package in %s is stale: taclpc %s would change %s; compile it again without --check", folder, Version(), strings.Join(slices.Compact(stale), ", "))
	}
	return nil
}

// survey returns the files that taclpc wrote in a folder, and what the others declare.
func survey(folder string) (own []golang.File, others golang.Folder, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, others, fileFault("write a package in", folder, err)
	}
	var trees []*ast.File
	for _, entry := range entries {
		f := golang.File{Name: entry.Name()}
		if !entry.Type().IsRegular() || filepath.Ext(f.Name) != ".go" {
			continue
		}
		if f.Text, err = readFile(filepath.Join(folder, f.Name)); err != nil {
			return nil, others, err
		}
		if golang.IsGenerated(f) {
			own = append(own, f)
		} else if tree, _ := parser.ParseFile(token.NewFileSet(), f.Name, f.Text, parser.SkipObjectResolution); tree.Name.Name != "" { // as far as it is Go
			trees = append(trees, tree)
			if isBuilt, _ := build.Default.MatchFile(folder, f.Name); isBuilt && !strings.HasSuffix(f.Name, "_test.go") {
				others.Package = tree.Name.Name
			}
		}
	}
	whole, err := filepath.Abs(folder)
	others.Package = cmp.Or(others.Package, golang.PackageName(filepath.Base(whole)))
	for _, tree := range trees { // its tests, and its files for other systems, too
		if tree.Name.Name == others.Package {
			others.Declare(tree)
		}
	}
	return own, others, err
}

// replaceFiles puts files in the place of the old ones. If another file is in the way, it changes nothing.
func replaceFiles(folder string, old, files []golang.File) error {
	index := func(files []golang.File, name string) int {
		return slices.IndexFunc(files, func(f golang.File) bool { return f.Name == name })
	}
	for _, f := range files {
		path := filepath.Join(folder, f.Name)
		if _, err := os.Lstat(path); err == nil && index(old, f.Name) < 0 {
			return fmt.Errorf("cannot write %s: a file is there that taclpc did not write; move it, or name another folder with -o", path)
		}
	}
	for _, f := range files {
		if err := os.MkdirAll(filepath.Join(folder, filepath.Dir(f.Name)), 0o777); err != nil {
			return fileFault("write a package in", folder, err)
		}
		if i := index(old, f.Name); i >= 0 && bytes.Equal(old[i].Text, f.Text) {
			continue
		}
		if err := writeFile(filepath.Join(folder, f.Name), func(w io.Writer) error { _, err := w.Write(f.Text); return err }); err != nil {
			return err
		}
	}
	for _, f := range old {
		if path := filepath.Join(folder, f.Name); index(files, f.Name) < 0 {
			if err := os.Remove(path); err != nil {
				return fileFault("remove", path, err)
			}
		}
	}
	return nil
}
