package frontend

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// maxShown is the number of errors that are printed in full.
const maxShown = 100

// A Diagnostic is an error at a place in a source file.
type Diagnostic struct {
	Pos     Pos
	Message string
}

// Error returns "FILE:LINE:COLUMN: message" and, on two more lines, the excerpt.
// Without a place, it returns the message alone.
func (d Diagnostic) Error() string {
	if d.Pos.File == nil {
		return d.Message
	}
	return d.Pos.String() + ": " + d.Message + "\n" + d.Pos.Excerpt()
}

// Diagnostics is a list of errors, in any order.
type Diagnostics []Diagnostic

// Add appends an error at pos.
func (ds *Diagnostics) Add(pos Pos, format string, args ...any) {
	*ds = append(*ds, Diagnostic{pos, fmt.Sprintf(format, args...)})
}

// Err returns ds as an error, or nil if it is empty.
func (ds Diagnostics) Err() error {
	if len(ds) == 0 {
		return nil
	}
	return ds
}

// Error returns the errors sorted by place and without repeats. Past the first
// hundred they are only counted.
func (ds Diagnostics) Error() string {
	sorted := slices.Clone(ds)
	slices.SortFunc(sorted, compareDiagnostics)
	sorted = slices.CompactFunc(sorted, func(a, b Diagnostic) bool { return compareDiagnostics(a, b) == 0 })
	var parts []string
	for _, d := range sorted[:min(len(sorted), maxShown)] {
		parts = append(parts, d.Error())
	}
	if len(sorted) > maxShown {
		parts = append(parts, fmt.Sprintf("... and %d more", len(sorted)-maxShown))
	}
	return strings.Join(parts, "\n")
}

func compareDiagnostics(a, b Diagnostic) int {
	return cmp.Or(
		strings.Compare(a.fileName(), b.fileName()),
		cmp.Compare(a.Pos.Start, b.Pos.Start),
		strings.Compare(a.Message, b.Message))
}

func (d Diagnostic) fileName() string {
	if d.Pos.File == nil {
		return ""
	}
	return d.Pos.File.Name
}
