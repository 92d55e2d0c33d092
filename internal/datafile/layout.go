package datafile

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Type says what the cells of a column are.
type Type uint8

// The types.
const (
	Auto Type = iota // a number if the cell is a plain one, and else an atom
	Atom
	Number
	Time
	Row // no column of the file: the number of the row
)

// A Column is an argument of a predicate, and its name in the file.
type Column struct {
	Name     string
	Type     Type
	Optional bool // a missing value is the atom null
}

// An Annotation says how a row holds in time.
type Annotation uint8

// The annotations.
const (
	Timeless   Annotation = iota
	At                    // at the point in the column Start
	Throughout            // th the period from Start to End
	Within                // in the window from Start to End
)

// A Layout maps the columns of a file to a predicate.
type Layout struct {
	Columns            []Column
	Annotation         Annotation
	Start, End         string
	OpenStart, OpenEnd bool
	OneCell            bool // the column Start holds the whole period, with its brackets
	Options            FileOptions
	// Operators are those with which compound values are written.
	Operators []term.Operator
}

var errNoColumns = errors.New("a file of facts needs at least one column")

// width returns the number of words in a row.
func (l *Layout) width() int {
	if l.Annotation == Timeless {
		return len(l.Columns)
	}
	return len(l.Columns) + 2
}

// names returns the names of the arguments' columns, and then those of the times.
func (l *Layout) names() []string {
	names := make([]string, 0, l.width())
	for _, column := range l.Columns {
		names = append(names, column.Name)
	}
	switch {
	case l.Annotation == At || l.OneCell:
		names = append(names, l.Start)
	case l.Annotation != Timeless:
		names = append(names, l.Start, l.End)
	}
	return names
}

// spanOf returns the period that ends a row.
func spanOf(row []term.Term) lattice.Span {
	return lattice.Span{Lo: lattice.Time(row[len(row)-2]), Hi: lattice.Time(row[len(row)-1])}
}

// A Format is a way to set rows out as text.
type Format uint8

// The formats.
const (
	CSV Format = iota
	TSV
	JSONL
)

// FormatOf returns the format that the ending of path names, compression aside. It is CSV by default.
func FormatOf(path string) Format {
	switch strings.ToLower(filepath.Ext(withoutCompression(path))) {
	case ".tsv", ".tab":
		return TSV
	case ".jsonl", ".ndjson", ".json":
		return JSONL
	}
	return CSV
}

func (f Format) separator() byte {
	if f == TSV {
		return '\t'
	}
	return ','
}
