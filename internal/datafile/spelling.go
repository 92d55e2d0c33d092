package datafile

import (
	"regexp"
	"strings"

	"github.com/taclp/taclpc/runtime/term"
)

// This file finds the texts that a column with no type turns into one number, such as the codes 250.1 and 250.10.

// A fraction is a cell of such a column that is a number with a decimal point.
type fraction struct {
	place  int32 // in the rows
	places uint8
	last   byte // its last digit
}

// mostCodes is the number of values past which a column is taken for one of measurements.
const mostCodes = 1 << 16

// firstRows is how many rows of a file are compared whatever they show.
const firstRows = 1 << 12

// spellings are those of the numbers of a column. Past the first rows, they are compared only
// once the column has shown both a zero at the end of a fraction and two numbers of places.
type spellings struct {
	kinds    uint32 // has a bit for each number of places
	isPadded bool
	places   map[term.Term]uint8
	twins    [2]string
}

// compareSpellings looks at the numbers of a chunk, whose rows are complete.
func (r *reader) compareSpellings(p *parser) {
	if p.table != nil { // the numbers of a table have no spelling
		return
	}
	width := p.layout.width()
	early := min(len(p.rows), max(0, len(p.rows)+int(max(firstRows-r.report.Rows, -1<<24))*width)) // words
	counts := make([]int, width)
	for _, f := range p.fractions {
		slot := uint32(f.place) % uint32(width)
		s := &r.survey.columns[slot].spellings
		s.kinds, s.isPadded, counts[slot] = s.kinds|1<<f.places, s.isPadded || f.last == '0', counts[slot]+1
	}
	var places []uint8
	for slot, column := range p.layout.Columns {
		s := &r.survey.columns[slot].spellings
		if counts[slot] < len(p.rows)/width {
			s.kinds |= 1
		}
		rows := p.rows
		if !s.isPadded || s.kinds&(s.kinds-1) == 0 {
			rows = rows[:early]
		}
		if column.Type != Auto || len(rows) == 0 || s.twins[0] != "" || len(s.places) > mostCodes {
			continue
		}
		if places == nil {
			places = make([]uint8, len(p.rows))
			for _, f := range p.fractions {
				places[f.place] = f.places
			}
		}
		s.compare(r.symbols, rows[slot:], places[slot:], width)
	}
}

// compare takes the first of each row of values, and of their numbers of places.
func (s *spellings) compare(symbols *term.Symbols, values []term.Term, places []uint8, width int) {
	if s.places == nil {
		s.places = map[term.Term]uint8{}
	}
	for at := 0; at < len(values); at += width {
		v := values[at]
		if v.IsAtom() || v.Tag() == term.TagBoxed {
			continue
		} else if known, isKnown := s.places[v]; !isKnown {
			s.places[v] = places[at]
		} else if known != places[at] {
			digits := string(symbols.AppendNumber(nil, v))
			s.twins = [2]string{padded(digits, known), padded(digits, places[at])}
			return
		}
	}
}

// padded returns a number with zeros up to so many places.
func padded(digits string, places uint8) string {
	whole, part, _ := strings.Cut(digits, ".")
	if int(places) <= len(part) {
		return digits
	}
	return whole + "." + part + strings.Repeat("0", int(places)-len(part))
}

// looksLikeDate reports whether the quoted text of a cell is a date, with or without a time.
func looksLikeDate(quoted string) bool {
	const dates = `\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[- ]MONTH[- ]\d{4}|MONTH \d\d?, \d{4}`
	const month = `(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*`
	return strings.ContainsAny(quoted, "-/. ") && regexp.MustCompile(`^.(`+strings.ReplaceAll(dates, "MONTH", month)+`)([T ]\d.*|.)$`).MatchString(quoted)
}
