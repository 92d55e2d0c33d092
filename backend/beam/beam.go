// Package beam writes a partitioned job as a Go module with an Apache Beam pipeline.
//
// The pipeline has the three stages of a job in parts, and Beam moves the blocks
// between them. The stages are those of internal/job, which the module carries, so
// it writes the same bytes as a run on one machine. All that speaks to Beam is in
// the folder template, which no build of taclpc compiles: taclpc does not depend on Beam.
package beam

import (
	"bytes"
	"embed"

	"github.com/taclp/taclpc/backend/golang"
)

//go:embed template
var template embed.FS

func read(name string) []byte {
	text, _ := template.ReadFile("template/" + name) // embedded files can always be read
	return text
}

// Module returns the files of the module for a job that has a partition. Go names its executable name.
func Module(j golang.Job, name string) ([]golang.File, error) {
	var sources []golang.File
	for _, file := range []string{"main.go", "pipeline.go"} {
		sources = append(sources, golang.File{Name: file, Text: bytes.TrimPrefix(read(file), []byte("//go:build ignore\n\n"))})
	}
	return j.Module("pipeline/"+name, golang.Requirements{Modules: read("requirements.txt"), Sums: read("sums.txt")}, sources)
}
