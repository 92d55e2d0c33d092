package datafile

import (
	"fmt"
	"slices"
)

// shownRows is the number of skipped rows that a report lists.
const shownRows = 5

// A Report says what became of the rows of a file.
type Report struct {
	Rows    int64 // that gave a fact
	Empty   int64 // whose period has no point
	Skipped int64 // that were bad, and left out for Options.SkipBadRows

	file       string
	firstEmpty int64    // its line
	skipped    []string // the first few errors
	notes      []string
}

// Counted returns the number of rows, whether they gave a fact or not.
func (r Report) Counted() int64 { return r.Rows + r.Empty + r.Skipped }

// Warnings returns, one line each, what the user should know of a file that was read.
func (r Report) Warnings() []string {
	warnings := slices.Clone(r.notes)
	if r.Empty > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %s an empty period and so no fact; the first is on line %d",
			r.file, plural(r.Empty, "row has", "rows have"), r.firstEmpty))
	}
	if r.Skipped > 0 {
		summary := fmt.Sprintf("%s: skipped %s", r.file, plural(r.Skipped, "bad row", "bad rows"))
		if r.Skipped > shownRows {
			summary += fmt.Sprintf("; the first %d follow", shownRows)
		}
		warnings = append(append(warnings, summary), r.skipped...)
	}
	return warnings
}

func (r *Report) note(line int64, format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf("%s:%d: ", r.file, line)+fmt.Sprintf(format, args...))
}

func plural[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
