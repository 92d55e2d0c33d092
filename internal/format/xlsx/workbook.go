// Package xlsx lets jobs read and write Excel workbooks.
//
// excelize writes them. It cannot read a sheet a row at a time with the types
// and the formats of its cells, which tell a date from a number, so the reader
// takes those from the XML itself (ECMA-376, part 1).
package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
)

func init() { datafile.Register("xlsx", datafile.Driver{Open: open, Encode: newSink}) }

// A workbook is one that is being read.
type workbook struct {
	ctx       context.Context
	parts     map[string]*zip.File // by their names in small letters
	strings   [][]byte
	styles    []style
	from1904  bool
	wholeDays bool // the time line has no hours
}

// XML packs well, but not as well as this, and it is slow to read.
const mostPlain, mostRatio = 64 << 20, 200

var errNoWorkbook = errors.New("is a zip archive, or a spreadsheet in a format other than .xlsx; unpack it, or save it as .xlsx")

func open(ctx context.Context, q datafile.Request) (*datafile.Source, error) {
	archive, err := zip.NewReader(q.File, q.Size)
	if err != nil {
		return nil, damaged(err)
	}
	w := &workbook{ctx: ctx, parts: map[string]*zip.File{}, wholeDays: q.Scale == lattice.Date}
	left := uint64(max(mostPlain, mostRatio*q.Size)) // archive/zip holds each part to the size that it states
	for _, f := range archive.File {
		if f.UncompressedSize64 > left {
			return nil, errors.New("unpacks to more than the limit for a workbook, of 64 MiB and 200 times its size")
		}
		left -= f.UncompressedSize64
		w.parts[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"))] = f
	}
	sheets, err := w.load()
	if err != nil {
		return nil, err
	}
	return datafile.FromSheets(q, sheets)
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged or cut short: %w", err) }

// A stoppable stops reading when its context ends.
type stoppable struct {
	ctx context.Context
	io.ReadCloser
}

func (s stoppable) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.ReadCloser.Read(p)
}

// read calls use with the bytes of a part.
func (w *workbook) read(name string, use func(io.Reader) error) error {
	f := w.parts[strings.ToLower(name)]
	if f == nil {
		return damaged(fmt.Errorf("it lacks %q", name))
	}
	in, err := f.Open()
	if err == nil {
		defer in.Close()
		err = use(stoppable{w.ctx, in})
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

func decodePart[T any](w *workbook, name string, into *T) error {
	return w.read(name, func(in io.Reader) error { return xml.NewDecoder(in).Decode(into) })
}

// A relationship leads from one part to another.
type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// relationships returns those of a part, with the last word of each type, and targets from the root.
func (w *workbook) relationships(part string) ([]relationship, error) {
	var list struct {
		All []relationship `xml:"Relationship"`
	}
	folder, name := path.Split(part)
	err := decodePart(w, folder+"_rels/"+name+".rels", &list)
	for i, r := range list.All {
		target, isAbsolute := strings.CutPrefix(r.Target, "/")
		if !isAbsolute {
			target = path.Join(folder, target)
		}
		list.All[i].Type, list.All[i].Target = path.Base(r.Type), target
	}
	return list.All, err
}

// load reads all but the sheets, and returns those.
func (w *workbook) load() (sheets []datafile.Sheet, _ error) {
	roots, _ := w.relationships("")
	main := ""
	for _, r := range roots {
		if r.Type == "officeDocument" && path.Ext(r.Target) == ".xml" {
			main = r.Target
		}
	}
	if main == "" {
		return nil, errNoWorkbook
	}
	var book struct {
		Settings struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decodePart(w, main, &book); err != nil {
		return nil, err
	} else if book.Sheets == nil {
		return nil, errNoWorkbook
	}
	related, err := w.relationships(main)
	grids := map[string]string{}
	for i := 0; i < len(related) && err == nil; i++ {
		switch r := related[i]; r.Type {
		case "worksheet":
			grids[r.ID] = r.Target
		case "sharedStrings":
			err = w.read(r.Target, w.readStrings)
		case "styles":
			err = w.readStyles(r.Target)
		}
	}
	for _, s := range book.Sheets {
		if part, isGrid := grids[s.ID]; isGrid {
			sheets = append(sheets, datafile.Sheet{Name: s.Name, Hidden: s.State != "" && s.State != "visible", Rows: w.rows(part)})
		}
	}
	w.from1904 = book.Settings.From1904
	return sheets, err
}

func (w *workbook) readStrings(in io.Reader) error {
	d := xml.NewDecoder(in)
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			var text []byte
			text, err = richText(d)
			w.strings = append(w.strings, text)
		}
		if err != nil {
			return err
		}
	}
}

// richText reads the rest of an element, and returns its runs of text without their phonetic guides.
func richText(d *xml.Decoder) (text []byte, _ error) {
	for depth, inText := 1, false; depth > 0; {
		token, err := d.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if inText = t.Name.Local == "t"; t.Name.Local == "rPh" {
				err = d.Skip()
			} else {
				depth++
			}
		case xml.EndElement:
			depth, inText = depth-1, false
		case xml.CharData:
			if inText {
				text = append(text, t...)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return unescape(text), nil
}
