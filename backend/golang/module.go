package golang

import (
	"bytes"
	"fmt"
	"go/format"
	"regexp"
	"slices"
)

var carriedImport = regexp.MustCompile(`(?m)^(import (?:_ )?|\t)"` + regexp.QuoteMeta(module) + `/`)

// IsMarked reports whether the text of a file starts with the mark of those that taclpc writes.
func IsMarked(text []byte) bool { return bytes.HasPrefix(text, []byte(header)) }

// Module returns a module that has a path of its own, and some requirements. It holds the carried
// packages, the package rules, whose function Job returns j, and sources that import those as taclpc's.
func (j Job) Module(path string, requirements Requirements, sources []File) ([]File, error) {
	own, err := j.files("rules")
	if err != nil {
		return nil, err
	}
	for i := range own {
		own[i].Name = "rules/" + own[i].Name
	}
	files := slices.Concat(sources, own, carriedByJobs(), driverFiles(j.Drivers))
	for i, f := range files {
		if !IsMarked(f.Text) {
			f.Text = append([]byte(header+"\n"), f.Text...)
		}
		if files[i].Text, err = format.Source(carriedImport.ReplaceAll(f.Text, []byte(`$1"`+path+"/"))); err != nil {
			return nil, fmt.Errorf("a fault of taclpc: %s is not Go: %w", f.Name, err)
		}
	}
	return append(files, requirements.with(j.Drivers).files(path)...), nil
}

// carriedByJobs returns the files of all the packages that a job needs.
func carriedByJobs() (files []File) {
	for _, folder := range append([]string{"internal/datafile", "internal/job"}, flattened...) {
		files = append(files, carried(folder)...)
	}
	return files
}
