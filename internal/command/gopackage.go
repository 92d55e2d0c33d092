package command

import (
	"bytes"
	"errors"
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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
	old, name, err := survey(folder)
	if err != nil {
		return err
	}
	planned, _ := p.plan(p.userPredicates())
	sources := make([]string, len(c.Files))
	for i, path := range c.Files {
		sources[i] = filepath.Base(path)
	}
	files, err := golang.Package(planned, name, sources)
	if err != nil {
		return err
	}
	return replaceFiles(folder, old, files)
}

// survey returns the files that taclpc wrote in a folder, and the name that a package must have there.
func survey(folder string) (own []golang.File, pkg string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, "", fileFault("write a package in", folder, err)
	}
	for _, entry := range entries {
		f := golang.File{Name: entry.Name()}
		if !entry.Type().IsRegular() || filepath.Ext(f.Name) != ".go" {
			continue
		}
		if f.Text, err = readFile(filepath.Join(folder, f.Name)); err != nil {
			return nil, "", err
		}
		if golang.IsGenerated(f) {
			own = append(own, f)
		} else if isBuilt, _ := build.Default.MatchFile(folder, f.Name); isBuilt && !strings.HasSuffix(f.Name, "_test.go") {
			if tree, err := parser.ParseFile(token.NewFileSet(), f.Name, f.Text, parser.PackageClauseOnly); err == nil {
				pkg = tree.Name.Name
			}
		}
	}
	if pkg != "" {
		return own, pkg, nil
	}
	whole, err := filepath.Abs(folder)
	return own, golang.PackageName(filepath.Base(whole)), err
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
