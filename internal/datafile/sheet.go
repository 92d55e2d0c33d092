package datafile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// A Sheet is a grid of cells, in which the header is yet to be found.
type Sheet struct {
	Name   string
	Hidden bool
	// Rows gives those that are not blank. It may be run more than once.
	Rows iter.Seq2[SheetRow, error]
}

// A SheetRow is a row up to its last cell that is not empty. It is good until the next is asked for.
type SheetRow struct {
	Number int64
	Cells  []Value
}

// A headedSheet is a sheet with the row that is most likely its header.
type headedSheet struct {
	Sheet
	candidate // whose offsets are numbers of rows
}

// FromSheets returns the table in the sheet that the request names, or else in the one that has the wanted columns.
func FromSheets(q Request, sheets []Sheet) (*Source, error) {
	s, wanted := &q.reader.schema, cmp.Or(q.Options.Sheet, q.Options.Table)
	if q.Options.Query != "" {
		return nil, errors.New("is a workbook, which takes no query; name a sheet with the option sheet")
	}
	var names []string
	var found []headedSheet // with the most columns
	for _, sheet := range sheets {
		if names = append(names, sheet.Name); wanted == "" && sheet.Hidden || wanted != "" && !strings.EqualFold(sheet.Name, wanted) {
			continue
		}
		c, err := s.headerOfSheet(sheet)
		switch {
		case err != nil:
			return nil, err
		case found == nil || c.found > found[0].found || c.found == 0 && found[0].found == 0 && filled(found[0].cells) < min(filled(c.cells), 2):
			found = []headedSheet{{sheet, c}}
		case c.found == found[0].found && c.cells != nil:
			found = append(found, headedSheet{sheet, c})
		}
	}
	if found == nil {
		return nil, fmt.Errorf("has no sheet named %s; it has %s", cmp.Or(wanted, q.Predicate), listed(names))
	}
	if i := slices.IndexFunc(found, func(h headedSheet) bool { return strings.EqualFold(h.Name, q.Predicate) }); i >= 0 {
		found = found[i:][:1]
	}
	h := found[0]
	switch {
	case len(found) > 1 && h.found == len(s.names):
		return nil, fmt.Errorf("the sheets %s and %s both have the columns; say which is meant with the option sheet(Name)",
			listed([]string{h.Name}), listed([]string{found[1].Name}))
	case h.found == 0 && h.limit != "" && !s.isProbe:
		return nil, errors.New(missingColumnsOf("the sheet "+h.Name, s.names, h.names) + "; " + h.limit)
	case h.aboveFilled >= max(filled(h.cells), 2):
		q.reader.report.note(int64(h.above), "this row was left out, as it is above the header in row %d", h.start)
	}
	if len(sheets) > 1 {
		q.reader.found.Sheet = h.Name
	}
	return &Source{Name: "the sheet " + h.Name, Columns: h.names, isSheet: true, Batches: func(places []int) iter.Seq2[Batch, error] {
		return func(yield func(Batch, error) bool) { h.batches(&q.reader.survey, places, yield) }
	}}, nil
}

func cellsOf(row SheetRow) (cells []cell, names []string) {
	for _, v := range row.Cells {
		text := bytes.TrimSpace(v.AppendText(nil))
		cells, names = append(cells, cell{text: text}), append(names, string(text))
	}
	return cells, names
}

// headerOfSheet is bestRow for a sheet.
func (s *schema) headerOfSheet(sheet Sheet) (best candidate, _ error) {
	above, aboveFilled, rows := 0, 0, 0
	for row, err := range sheet.Rows {
		if err != nil {
			return best, err
		}
		c := candidate{start: int(row.Number), above: above, aboveFilled: aboveFilled}
		c.cells, c.names = cellsOf(row)
		if s.layout.Options.NoHeader {
			return candidate{cells: c.cells, names: make([]string, max(len(c.names), len(s.names))), found: len(s.names)}, nil
		}
		if c.found = s.countNamed(c.names); !s.isProbe && c.beats(best) || s.isProbe && c.isLikelier(best) {
			best = c
		} else if s.isProbe && c.isData() {
			break
		}
		if filled(c.cells) > aboveFilled {
			above, aboveFilled = c.start, filled(c.cells)
		}
		if rows++; rows == maxTitleRows {
			best.limit = "the header is looked for in the first 100 rows"
			break
		} else if best.found == len(s.names) {
			break
		}
	}
	return best, nil
}

// batches gives the rows under the header, and tells the survey of those that may be no data.
func (h headedSheet) batches(s *survey, places []int, yield func(Batch, error) bool) {
	g, chosen := Gatherer{Width: len(places), Yield: yield}, make([]Value, len(places))
	for row, err := range h.Rows {
		if err != nil {
			g.End(err)
			return
		} else if row.Number <= int64(h.start) {
			continue
		}
		repeats := h.start > 0
		for slot, place := range places {
			if chosen[slot] = (Value{}); place < len(row.Cells) {
				chosen[slot] = row.Cells[place]
			}
			repeats = repeats && string(chosen[slot].Text) == h.names[place]
		}
		if repeats && s.header == 0 {
			s.header = row.Number
		}
		isAlone := len(h.names) >= 3 && len(row.Cells) == 1
		if s.footer = (example{}); looksLikeFooter(row.Cells[0].Text, isAlone) {
			s.footer = example{line: row.Number, value: quoted(row.Cells[0].Text)}
		}
		if !g.Add(row.Number, chosen) {
			return
		}
	}
	g.End(nil)
}
