package command

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taclp/taclpc/backend/beam"
	"github.com/taclp/taclpc/backend/golang"
	"github.com/taclp/taclpc/internal/job"
)

// toBeam writes a module with a pipeline. It replaces the files that taclpc wrote there before, and touches no other.
func (c *Compile) toBeam(p *program, std job.Streams) error {
	switch {
	case c.Output == "-":
		return job.Usagef("-o -: a Beam pipeline is a folder of files; name one")
	case p.Partition == nil:
		return fmt.Errorf("%s: a Beam pipeline groups the facts by a column: name it with :- partition(column).", c.Files[0]) //nolint:staticcheck // it ends with a directive
	case len(p.Outputs) == 0:
		return fmt.Errorf("%s: a Beam pipeline only writes files, and the program has no output directive", c.Files[0])
	case len(p.Asked()) > 0:
		_, _ = fmt.Fprintf(std.Err, "%s: warning: a Beam pipeline writes the outputs, and answers no queries\n", p.Asked()[0].Clause.Pos)
		p.Queries = p.Queries[:len(p.Checks)]
	}
	name := golang.PackageName(strings.TrimSuffix(filepath.Base(c.Files[0]), filepath.Ext(c.Files[0])))
	folder := cmp.Or(c.Output, name+"_beam")
	planned, described := p.plan(nil)
	p.warnNow(std.Err)
	described.Doubts.Warnings = nil
	anchorErr := anchor(described)
	files, err := beam.Module(c.jobToKeep(planned, described, std.Err), name)
	if err = errors.Join(anchorErr, err); err != nil {
		return err
	}
	return replaceFiles(folder, earlierModule(folder, files), files)
}

// earlierModule returns the files of a module that taclpc wrote, in the folders that its new files go to.
func earlierModule(root string, files []golang.File) (old []golang.File) {
	isOwn := func(name string) bool {
		text, _ := os.ReadFile(filepath.Join(root, name))
		return golang.IsMarked(text) && !golang.IsGenerated(golang.File{Name: path.Base(name), Text: text})
	}
	var folders []string
	for _, f := range files {
		folders = append(folders, path.Dir(f.Name))
	}
	slices.Sort(folders)
	for _, folder := range slices.Compact(folders) {
		entries, _ := os.ReadDir(filepath.Join(root, folder)) // writing to it will show what is wrong
		for _, entry := range entries {
			name := path.Join(folder, entry.Name())
			// A go.sum has no room for the mark.
			if entry.Type().IsRegular() && (path.Ext(name) == ".go" && isOwn(name) || (name == "go.mod" || name == "go.sum") && isOwn("go.mod")) {
				text, _ := os.ReadFile(filepath.Join(root, name))
				old = append(old, golang.File{Name: name, Text: text})
			}
		}
	}
	return old
}
