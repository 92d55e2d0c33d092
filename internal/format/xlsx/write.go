package xlsx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
)

// A sink writes a sheet for each table. What a cell cannot hold as a number or a date, it holds as the text that CSV would have.
type sink struct {
	out  io.Writer
	zone *time.Location
	book *excelize.File

	text, day, second, millisecond int // styles

	sheet  *excelize.StreamWriter
	fields []datafile.Field
	rows   int
}

func newSink(out io.Writer, zone *time.Location) datafile.Sink {
	return &sink{out: out, zone: zone, book: excelize.NewFile()}
}

// start gives the workbook its styles, and its first sheet a name.
func (s *sink) start(name string) (err error) {
	if s.text, err = s.book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	for i, style := range []*int{&s.day, &s.second, &s.millisecond} {
		code := []string{"yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss", "yyyy-mm-dd hh:mm:ss.000"}[i]
		if *style, err = s.book.NewStyle(&excelize.Style{CustomNumFmt: &code}); err != nil {
			return err
		}
	}
	return s.book.SetSheetName(s.book.GetSheetName(0), name)
}

func (s *sink) Begin(_ context.Context, table datafile.Table) (err error) {
	if s.sheet == nil {
		err = s.start(table.Name)
	} else if err = s.sheet.Flush(); err == nil {
		_, err = s.book.NewSheet(table.Name)
	}
	if err != nil {
		return fmt.Errorf("sheet %s: %w; name another with the option sheet", table.Name, err)
	}
	if s.sheet, err = s.book.NewStreamWriter(table.Name); err != nil {
		return err
	}
	s.fields, s.rows = table.Fields, 0
	var header []datafile.Value
	for i, f := range s.fields {
		header = append(header, datafile.Value{Kind: datafile.Text, Text: []byte(f.Name)})
		// A date that does not fit shows as ###.
		width := max(len(f.Name)+2, map[datafile.Kind]int{datafile.Instant: 23, datafile.Period: 44}[f.Kind], 12)
		if err := s.sheet.SetColWidth(i+1, i+1, float64(min(width, 60))); err != nil {
			return err
		}
	}
	if table.NoHeader {
		return nil
	}
	return s.writeRow(header)
}

func (s *sink) Write(_ context.Context, batch datafile.Batch) error {
	return batch.EachRow(len(s.fields), s.writeRow)
}

func (s *sink) writeRow(row []datafile.Value) error {
	if s.rows++; s.rows > excelize.TotalRows {
		return errors.New("a sheet has at most 1,048,576 rows; write Parquet or CSV")
	}
	cells, isBlank := make([]any, len(row)), true
	for i, v := range row {
		if err := checkText(v.Text); err != nil {
			return fmt.Errorf("column %s: %w", s.fields[i].Name, err)
		}
		cells[i], isBlank = s.cellOf(v), isBlank && v.Kind == datafile.Null
	}
	if isBlank {
		cells[0] = "NA" // a blank row would be no fact
	}
	return s.sheet.SetRow(fmt.Sprint("A", s.rows), cells)
}

// checkText refuses what excelize would cut or change in silence.
func checkText(text []byte) error {
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(string(text)))) > excelize.TotalCellChars {
		return errors.New("a cell of a workbook holds at most 32,767 characters")
	}
	for _, r := range string(text) {
		if r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xfffe || r == 0xffff {
			return fmt.Errorf("the character %U cannot be written to a workbook", r)
		}
	}
	return nil
}

// cellOf returns a value as excelize takes it.
func (s *sink) cellOf(v datafile.Value) any {
	const mostDigits = 1e15 // that a spreadsheet keeps
	switch v.Kind {
	case datafile.Null:
		return nil
	case datafile.Text:
		return excelize.Cell{StyleID: s.text, Value: string(v.Text)}
	case datafile.Integer:
		if -mostDigits < v.Int && v.Int < mostDigits {
			return v.Int
		}
	case datafile.Float:
		if !math.IsInf(v.Float(), 0) {
			return v.Float()
		}
	case datafile.Day:
		if serial := v.Int + epoch; firstTrueDay <= serial && serial <= lastDay {
			return excelize.Cell{StyleID: s.day, Value: serial}
		}
	case datafile.Instant:
		// A cell has no zone, so it cannot tell the two times that a clock shows twice.
		_, offset := v.Time().In(s.zone).Zone()
		wall := v.Int + int64(offset)
		_, err := lattice.Local(lattice.Time(wall)*lattice.DateTime.Unit(), s.zone)
		serial, style := epoch+float64(wall*1000+int64(v.Nanos)/1e6)/millisecondsInDay, s.second
		if v.Nanos != 0 {
			style = s.millisecond
		}
		if err == nil && v.Nanos%1e6 == 0 && firstTrueDay <= serial && serial < lastDay+1 {
			// LibreOffice cuts what it shows, so that a hair too little would be a second.
			return excelize.Cell{StyleID: style, Value: math.Ceil(serial*1e9) / 1e9}
		}
	}
	return string(v.AppendText(nil))
}

func (s *sink) Finish(context.Context) error {
	if err := s.sheet.Flush(); err != nil {
		return err
	}
	return s.book.Write(s.out)
}

func (s *sink) Close() { _ = s.book.Close() } // it only removes temporary files
