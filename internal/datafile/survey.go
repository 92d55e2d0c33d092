package datafile

import (
	"bytes"
	"slices"
)

// sightings are the first cells of each kind that a chunk has in a column.
// They show what is read as the rules say, but is perhaps not as meant.
type sightings struct {
	number    bool
	text      cell // that is not empty or a code such as 007
	lookalike cell // text that a person would take for a number
	present   bool // some JSON object has the key
}

// A survey gathers the sightings of a whole file.
type survey struct {
	columns []columnSurvey
	total   int64  // the line of the last row, if that looks like a sum of the others
	keys    *Error // at the first JSON object
	present []string
}

type columnSurvey struct {
	number, present bool
	text, lookalike example
}

type example struct {
	line  int64 // 0 if there is none
	value string
}

func (e *example) take(p *parser, c cell) {
	if e.line == 0 && c.form != absent {
		*e = example{p.lineOf(c.at), quoted(c.text)}
	}
}

func (s *survey) add(p *parser) {
	for slot, seen := range p.seen {
		column := &s.columns[slot]
		column.number = column.number || seen.number
		column.present = column.present || seen.present
		column.text.take(p, seen.text)
		column.lookalike.take(p, seen.lookalike)
	}
	switch {
	case len(p.rows) == 0:
	case p.format != JSONL:
		if s.total = 0; p.endsInTotal() {
			s.total = p.lineOf(p.lastRow)
		}
	case s.keys == nil:
		s.keys, s.present = p.locate("", &fault{at: p.lastRow}), p.keysAt(p.lastRow)
	}
}

// endsInTotal reports whether the last fact of a chunk is labelled as a sum, and has empty cells.
func (p *parser) endsInTotal() bool {
	p.fields, _, _ = p.row(p.fields, p.lastRow)
	label := string(bytes.ToLower(bytes.TrimRight(p.fields[0].text, ": ")))
	return slices.Contains([]string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totale"}, label)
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
	if r.survey.total != 0 && r.report.Rows > 1 {
		r.report.note(r.survey.total, "the last row looks like a total, and was read as a fact like the others")
	}
	return nil
}
