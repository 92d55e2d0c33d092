package datafile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/taclp/taclpc/runtime/term"
)

// null is the name of the atom that a missing value is in an optional column.
var null = []byte("null")

var typeNames = [...]string{Atom: "atom", Number: "number", Time: "time"}

// isMissing reports whether text is one of the usual ways to leave a cell empty.
func isMissing(text []byte) bool {
	return len(text) == 0 || isOneOf(text, "NA", "N/A", "NULL", "None", "NaN", "NaT", `\N`, "-")
}

// names reports whether text is one of the file's own marks of a missing value.
func (o *FileOptions) names(text []byte) bool {
	return o.Missing != nil && slices.ContainsFunc(o.Missing, func(mark string) bool { return mark == string(text) })
}

// looksMissing reports whether an atom needs a guard in an optional column: without its own guards, it is a mark.
func (o *FileOptions) looksMissing(name []byte) bool {
	name = bytes.TrimLeft(name, string(guard))
	return isMissing(name) || o.names(name)
}

// isNull reports whether a cell of a column of some type is missing. A format
// that has a null of its own needs no marks, so there the text NA is text.
func (p *parser) isNull(c cell, t Type) bool {
	switch {
	case p.layout.Options.names(c.text):
		return true
	case t > Atom:
		text := bytes.TrimSpace(c.text)
		return isMissing(text) || string(text) == "." // as SAS has it
	}
	return c.form != jsonString && isMissing(c.text)
}

// mayBeMissing reports whether a row may have nothing in a slot.
func (l *Layout) mayBeMissing(slot int) bool {
	if slot < len(l.Columns) {
		return l.Columns[slot].Optional
	}
	return l.Annotation != At && !l.OneCell
}

// errMissing goes on from a missing value in a column that must have one.
func errMissing(c *Column) error {
	return fmt.Errorf("is not a %s; if a value may be missing, write %s:optional(%[1]s)", typeNames[c.Type], term.QuoteAtom(c.Name))
}

func (s *style) isNull(t term.Term) bool {
	return t.IsAtom() && bytes.Equal(s.symbols.Name(t), null)
}

func errMarked(text []byte) error {
	return fmt.Errorf("the value %s is one of the marks of a missing value, and would be read back as none", quoted(text))
}
