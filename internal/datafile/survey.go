package datafile

import (
	"bytes"
	"fmt"
	"slices"
)

// sightings are the first cells of each kind that a chunk has in a column.
// They show what is read as the rules say, but is perhaps not as meant.
type sightings struct {
	number    bool
	text      cell // that is not empty or a code such as 007
	lookalike cell // text that a person would take for a number
	unicode   cell // text that is good UTF-8, though a flag says otherwise
	null      cell // of a table, in a column that is not optional
	present   bool // some JSON object has the key
}

// A survey gathers the sightings of a whole file.
type survey struct {
	columns   []columnSurvey
	footer    example // the last row, if that looks like a sum of the others or a note on them
	header    int64   // the line of the first row that repeats the header
	swallower int64   // that of the first quoted cell that seems to hold whole rows
	keys      *Error  // at the first JSON object
	present   []string
}

type columnSurvey struct {
	spellings
	number, present                bool
	text, lookalike, unicode, null example
}

type example struct {
	line  int64 // 0 if there is none
	value string
	form  form
}

func (e *example) take(p *parser, c cell) {
	if e.line == 0 && c.form != absent {
		*e = example{p.lineOf(c.at), quoted(c.text), c.form}
	}
}

func (s *survey) add(p *parser) {
	for slot, seen := range p.seen {
		column := &s.columns[slot]
		column.number = column.number || seen.number
		column.present = column.present || seen.present
		column.text.take(p, seen.text)
		column.lookalike.take(p, seen.lookalike)
		column.unicode.take(p, seen.unicode)
		column.null.take(p, seen.null)
	}
	if s.header == 0 && p.headerAt >= 0 {
		s.header = p.lineOf(p.headerAt)
	}
	if s.swallower == 0 && p.swallowerAt >= 0 {
		s.swallower = p.lineOf(p.swallowerAt)
	}
	switch {
	case len(p.rows) == 0 || p.table != nil:
	case p.format != JSONL:
		s.footer = example{}
		s.footer.take(p, p.footer())
	case s.keys == nil:
		s.keys, s.present = p.locate("", &fault{at: p.lastRow}), p.keysAt(p.lastRow)
	}
}

// footer returns the first cell of a chunk's last fact, if that is labelled as
// a sum or is some words alone on a wide row.
func (p *parser) footer() cell {
	p.fields, _, _ = p.row(p.fields, p.lastRow)
	first := p.fields[0]
	if looksLikeFooter(first.text, len(p.fields) >= 3 && filled(p.fields) == 1) {
		return first
	}
	return cell{}
}

func looksLikeFooter(first []byte, isAlone bool) bool {
	return isOneOf(bytes.TrimRight(first, ": "), "total", "totals", "grand total", "sum", "summe", "gesamt", "totale") ||
		isAlone && bytes.ContainsRune(first, ' ')
}

// findRepeatedHeader returns the offset of a line that is the header again, as
// in files that were joined end to end, or -1.
func (p *parser) findRepeatedHeader() int {
	for from := 0; p.spelling != nil; {
		i := bytes.Index(p.data[from:], p.spelling)
		if i < 0 {
			break
		}
		i += from
		before := bytes.TrimSuffix(p.data[:i], []byte(byteOrderMark))
		if (len(before) == 0 || isLineEnd(before[len(before)-1])) && isLineEnd(p.data[i+len(p.spelling)]) {
			return i
		}
		from = lineEnd(p.data, i)
	}
	return -1
}

// findSwallower returns the offset of a quoted cell whose lines would all be whole
// rows if its quotes were text, as happens between two stray ones; or -1.
func (p *parser) findSwallower() int {
	rows := len(p.rows)/p.layout.width() + len(p.dropped)
	if p.format == JSONL || int64(rows) >= p.lines || bytes.IndexByte(p.data, '"') < 0 {
		return -1
	}
	for i := 0; i < len(p.data); {
		p.fields, i, _ = p.row(p.fields, i)
		for place, c := range p.fields {
			if c.form == quotedCell && bytes.ContainsAny(c.text, "\r\n") && p.holdsRows(c.text, place) {
				return c.at
			}
		}
	}
	return -1
}

// holdsRows reports whether the text of the cell at some place ends one row, has whole ones, and starts another.
func (p *parser) holdsRows(text []byte, place int) bool {
	separators := place
	for i, b := range text {
		switch {
		case b == p.separator:
			separators++
		case !isLineEnd(b) || i > 0 && isLineEnd(text[i-1]):
		case separators != p.named-1:
			return false
		default:
			separators = 0
		}
	}
	return separators == place
}

// conclude reports what only the whole file shows.
func (r *reader) conclude() error {
	var missing []string
	if c := r.conventions[textEncoding]; c.answer == westernText {
		r.report.note(c.line, "the file is not UTF-8, and was read as Windows-1252; --encoding windows-1252 says that this is right")
	}
	for slot, column := range r.survey.columns {
		switch name := r.schema.names[slot]; {
		case r.survey.keys != nil && !column.present:
			missing = append(missing, name)
		case column.null.line != 0:
			r.report.note(column.null.line, "column %s: a null was read as the atom ''; write %[1]s:optional to read it as null", name)
		case column.unicode.line != 0:
			r.report.note(column.unicode.line, "column %s: %s looks like UTF-8, but was read as --encoding says", name, column.unicode.value)
		case column.twins[0] != "":
			r.report.notes = append(r.report.notes, fmt.Sprintf("%s: column %s: %s and %s were read as one number; if they are codes, write %[2]s:atom, and if not, %[2]s:number",
				r.file, name, column.twins[0], column.twins[1]))
		case looksLikeDate(column.text.value):
			r.report.note(column.text.line, "column %s: the date %s was read as an atom; say which is meant with %[1]s:time or %[1]s:atom", name, column.text.value)
		case column.lookalike.form == jsonString:
			r.report.note(column.lookalike.line, "column %s: %s is a string, and was read as an atom; say which is meant with %[1]s:number or %[1]s:atom",
				name, column.lookalike.value)
		case column.lookalike.line != 0:
			r.report.note(column.lookalike.line, "column %s: %s is not a plain number, and was read as an atom; say which is meant with %[1]s:number or %[1]s:atom",
				name, column.lookalike.value)
		case column.number && column.text.line != 0:
			r.report.note(column.text.line, "column %s: %s was read as an atom, among numbers; say which is meant with %[1]s:number or %[1]s:atom",
				name, column.text.value)
		}
	}
	if e := r.survey.keys; missing != nil {
		// One object may leave an end out. If all do, its name is more likely wrong.
		e.File, e.Cause = r.file, missingColumns(slices.Compact(missing), r.survey.present)
		return e
	}
	if r.survey.swallower != 0 {
		r.report.note(r.survey.swallower, "a quoted cell starts here whose lines look like whole rows, and was read as one value; "+
			"a quote that is text must be doubled, in a cell that is itself in quotes")
	}
	if r.survey.header != 0 {
		r.report.note(r.survey.header, "this row repeats the header, and was read as a fact like the others")
	}
	if footer := r.survey.footer; footer.line != 0 && r.report.Rows > 1 {
		r.report.note(footer.line, "the last row, %s, looks like a total or a note, and was read as a fact like the others", footer.value)
	}
	return nil
}
