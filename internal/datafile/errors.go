package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"
)

// An Error is something wrong with an input file.
type Error struct {
	File    string
	Line    int64 // from 1; 0 if the error is about the whole file
	Column  int   // in characters, from 1
	Cause   string
	Excerpt string // the line, and a caret under the place
	Err     error  // the system's error, if that is the cause
	IsRow   bool   // the fault is in one row, which SkipBadRows would leave out
}

// Error returns FILE:LINE:COLUMN: and the cause, and then shows the line.
func (e *Error) Error() string {
	if e.Excerpt == "" {
		return e.headline()
	}
	return e.headline() + "\n" + e.Excerpt
}

// Unwrap returns the system's error, if there is one.
func (e *Error) Unwrap() error { return e.Err }

func (e *Error) headline() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Cause)
}

// bare strips from a system's error the path, which may be that of a temporary file.
func bare(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}

// A fault is an error at an offset in a chunk, whose line is worked out only if it is reported.
type fault struct {
	at    int
	cause string
	fatal bool // where the row ends is in doubt, so skipping it could skip others
}

func faultAt(at int, format string, args ...any) *fault {
	return &fault{at: at, cause: fmt.Sprintf(format, args...)}
}

// cellFault returns the fault of a cell, where cause goes on from its value: "is not a number".
func cellFault(name string, c cell, cause error) *fault {
	if len(c.text) == 0 {
		return faultAt(c.at, "column %s: the empty cell %v", name, cause)
	}
	return faultAt(c.at, "column %s: %s %v", name, quoted(c.text), cause)
}

// The most characters that a message shows of a value, and of a line on each side of the place.
const (
	shownOfValue = 60
	shownOfLine  = 80
)

// quoted returns the start of a value, for a message.
func quoted(text []byte) string {
	return `"` + clipEnd(legible(text[:min(len(text), utf8.UTFMax*shownOfValue+1)]), shownOfValue) + `"`
}

// legible returns text as characters that cannot upset a terminal.
func legible(text []byte) []rune {
	if !utf8.Valid(text) {
		text = appendWestern(nil, text, windows1252)
	}
	runes := bytes.Runes(text)
	for i, r := range runes {
		if r != '\t' && unicode.IsControl(r) {
			runes[i] = utf8.RuneError
		}
	}
	return runes
}

func clipEnd(runes []rune, most int) string {
	if len(runes) > most {
		return string(runes[:most]) + "..."
	}
	return string(runes)
}

// locate turns a fault into an error with its line.
func (c *chunk) locate(file string, f *fault) *Error {
	start := bytes.LastIndexAny(c.data[:f.at], "\r\n") + 1
	end := lineEnd(c.data, f.at)
	before := legible(c.data[start:f.at])
	e := &Error{File: file, Line: c.lineOf(f.at), Column: len(before) + 1, Cause: f.cause}
	if len(before) > shownOfLine {
		before = append([]rune("..."), before[len(before)-shownOfLine:]...)
	}
	var indent strings.Builder
	for _, r := range before {
		indent.WriteString(blankFor(r))
	}
	e.Excerpt = "    " + string(before) + clipEnd(legible(c.data[f.at:end]), shownOfLine) + "\n    " + indent.String() + "^"
	return e
}

// blankFor returns white space as wide as a terminal shows r.
func blankFor(r rune) string {
	switch {
	case r == '\t':
		return "\t"
	case unicode.In(r, unicode.Mn, unicode.Cf):
		return ""
	case unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana):
		return "  "
	}
	return " "
}
