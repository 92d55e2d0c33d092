package xlsx

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/taclp/taclpc/internal/datafile"
)

// A sheetReader is somewhere in a sheet.
type sheetReader struct {
	*workbook
	*xml.Decoder
	row    datafile.SheetRow
	column int // of the last cell, from 1
	merges map[place]int64
	spans  map[int]span // by column
}

type place struct {
	column int
	row    int64
}

// A span is the value of merged cells, which shows beside each row down to the last.
type span struct {
	value datafile.Value
	last  int64
}

func (w *workbook) rows(part string) iter.Seq2[datafile.SheetRow, error] {
	var merges map[place]int64
	return func(yield func(datafile.SheetRow, error) bool) {
		var err error
		if merges == nil {
			merges = map[place]int64{}
			err = w.read(part, func(in io.Reader) error { return findMerges(in, merges) })
		}
		if err == nil {
			err = w.read(part, func(in io.Reader) error {
				return (&sheetReader{workbook: w, Decoder: xml.NewDecoder(in), merges: merges, spans: map[int]span{}}).readRows(yield)
			})
		}
		if err != nil {
			yield(datafile.SheetRow{}, err)
		}
	}
}

var mergeSyntax = regexp.MustCompile(`<(?:\w+:)?mergeCell\s[^>]*?ref=["'](\w+):(\w+)["']`)

// findMerges notes the last row of each block of merged cells, by its first cell. They are listed
// after the rows, which it passes over without parsing them. Reading to the end checks the part's checksum too.
func findMerges(in io.Reader, merges map[place]int64) error {
	for tags := bufio.NewReaderSize(in, 64<<10); ; {
		tag, err := tags.ReadSlice('>')
		if len(tag) > len("<mergeCell ref>") && bytes.Contains(tag, []byte("mergeCell")) {
			if m := mergeSyntax.FindSubmatch(tag); m != nil {
				column, first, _ := excelize.CellNameToCoordinates(string(m[1]))
				if _, last, _ := excelize.CellNameToCoordinates(string(m[2])); last > first {
					merges[place{column, int64(first)}] = int64(last)
				}
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *sheetReader) readRows(yield func(datafile.SheetRow, error) bool) error {
	for {
		token, err := s.Token()
		switch t := token.(type) {
		case xml.StartElement:
			switch t.Name.Local {
			case "row":
				s.row.Number, s.row.Cells, s.column = s.row.Number+1, s.row.Cells[:0], 0
				if number := attribute(t, "r"); number != "" {
					s.row.Number, err = strconv.ParseInt(number, 10, 32)
				}
			case "c":
				err = s.readCell(t)
			}
		case xml.EndElement:
			if t.Name.Local == "sheetData" || t.Name.Local == "row" && len(s.row.Cells) > 0 && !yield(s.withSpans(), nil) {
				return nil
			}
		}
		if err != nil {
			return err
		}
	}
}

func (s *sheetReader) withSpans() datafile.SheetRow {
	for column, merged := range s.spans {
		if merged.last < s.row.Number {
			delete(s.spans, column)
		} else {
			s.set(column, merged.value)
		}
	}
	return s.row
}

func (s *sheetReader) set(column int, v datafile.Value) {
	for len(s.row.Cells) < column {
		s.row.Cells = append(s.row.Cells, datafile.Value{})
	}
	s.row.Cells[column-1] = v
}

func (s *sheetReader) readCell(start xml.StartElement) (err error) {
	if s.column++; attribute(start, "r") != "" {
		s.column, _, err = excelize.CellNameToCoordinates(attribute(start, "r"))
	}
	c := cell{kind: attribute(start, "t")}
	if i, _ := strconv.Atoi(attribute(start, "s")); 0 <= i && i < len(s.styles) {
		c.style = s.styles[i]
	}
	if err == nil {
		err = s.readContent(&c)
	}
	if err != nil {
		return err
	} else if s.column > excelize.MaxColumns {
		return fmt.Errorf("row %d has more than %d cells", s.row.Number, excelize.MaxColumns)
	}
	if v := s.valueOf(c); v.Kind != datafile.Null {
		s.set(s.column, v)
		if last, isMerged := s.merges[place{s.column, s.row.Number}]; isMerged {
			s.spans[s.column] = span{v, last}
		}
	}
	return nil
}

// readContent reads the rest of a cell's element.
func (s *sheetReader) readContent(c *cell) error {
	for inValue := false; ; {
		token, err := s.Token()
		switch t := token.(type) {
		case xml.StartElement:
			switch t.Name.Local {
			case "v":
				inValue, c.hasValue = true, true
			case "is":
				c.text, err = richText(s.Decoder)
				c.kind, c.hasValue = "inlineStr", true
			default:
				c.isFormula = c.isFormula || t.Name.Local == "f"
				err = s.Skip()
			}
		case xml.CharData:
			if inValue {
				c.text = append(c.text, t...)
			}
		case xml.EndElement:
			if !inValue {
				return nil
			}
			inValue = false
		}
		if err != nil {
			return err
		}
	}
}
