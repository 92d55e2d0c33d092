// Package parquet lets jobs read and write Parquet files.
//
// Each column that is named has a goroutine, which unpacks a page or two ahead
// of the rows that are wanted. So the memory is that of a few pages, however
// large the file and its row groups.
package parquet

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/taclp/taclpc/internal/datafile"
)

func init() { datafile.Register("parquet", datafile.Driver{Open: open, Encode: newSink}) }

// A file is one that is being read.
type file struct {
	*parquet.File
	columns []*parquet.Column
}

func open(_ context.Context, q datafile.Request) (_ *datafile.Source, err error) {
	defer func() { err = damage(err, recover()) }()
	opened, err := parquet.OpenFile(q.File, q.Size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(64<<10))
	if err != nil {
		return nil, err
	}
	f := &file{File: opened}
	source := &datafile.Source{Name: "the file", Batches: f.batches}
	for _, c := range leaves(opened.Root()) {
		f.columns, source.Columns = append(f.columns, c), append(source.Columns, strings.Join(c.Path(), "."))
	}
	return source, nil
}

// leaves returns the columns of a group. The fields of a struct count as columns, and a list or a map as one.
func leaves(group *parquet.Column) (columns []*parquet.Column) {
	for _, c := range group.Columns() {
		if c.Leaf() || c.Repeated() || len(c.Columns()) == 1 && c.Columns()[0].Repeated() {
			columns = append(columns, c)
		} else {
			columns = append(columns, leaves(c)...)
		}
	}
	return columns
}

// damage words the library's error, or the panic with which it meets some broken files.
func damage(err error, thrown any) error {
	if thrown != nil {
		err = fmt.Errorf("%v", thrown)
	}
	if err == nil || errors.Is(err, datafile.ErrTooPacked) {
		return err
	}
	return fmt.Errorf("the Parquet data is damaged, cut short or encrypted: %w", err)
}

// A cursor is at some row of a column.
type cursor struct {
	pages chan *page
	err   error // why pages was closed early
	page  *page
	row   int // in page
}

func (f *file) batches(places []int) iter.Seq2[datafile.Batch, error] {
	return func(yield func(datafile.Batch, error) bool) {
		total, err := f.countRows(places)
		if err != nil {
			yield(datafile.Batch{}, err)
			return
		}
		var crew sync.WaitGroup
		defer crew.Wait()
		done := make(chan struct{})
		defer close(done)
		cursors := make([]cursor, len(places))
		for i, place := range places {
			c := &cursors[i]
			c.pages = make(chan *page, 1)
			crew.Go(func() {
				defer close(c.pages)
				c.err = f.readPages(f.columns[place], c.pages, done)
			})
		}
		for first := int64(0); first < total; {
			batch, err := nextBatch(cursors, first)
			if !yield(batch, err) || err != nil {
				return
			}
			first += int64(batch.Rows)
		}
		for i := range cursors { // what is wrong with the last page of a column shows after it
			if _, more := <-cursors[i].pages; more || cursors[i].err != nil {
				yield(datafile.Batch{}, damage(errUneven, nil))
				return
			}
		}
	}
}

var errUneven = errors.New("its columns differ in length")

// countRows returns the number of rows, unless the footer shows that some columns hold too much.
func (f *file) countRows(places []int) (total int64, _ error) {
	most := datafile.MostUnpacked(f.Size())
	for _, group := range f.RowGroups() {
		if total += group.NumRows(); group.NumRows() < 0 || max(total, group.NumRows()) > most/8/int64(len(places)) {
			return 0, datafile.ErrTooPacked
		}
	}
	return total, nil
}

// nextBatch takes rows up to the end of the first page that ends.
func nextBatch(cursors []cursor, first int64) (datafile.Batch, error) {
	n := datafile.BatchRows
	for i := range cursors {
		c := &cursors[i]
		for c.page == nil || c.row == c.page.rows {
			if c.page, c.row = <-c.pages, 0; c.page == nil {
				return datafile.Batch{}, cmp.Or(c.err, damage(errUneven, nil))
			}
		}
		n = min(n, c.page.rows-c.row)
	}
	pieces := make([]piece, len(cursors))
	for i := range cursors {
		c := &cursors[i]
		pieces[i] = c.page.cut(c.row, n)
		c.row += n
	}
	return datafile.Batch{First: first + 1, Rows: n, Fill: func(column, from int, values []datafile.Value) {
		pieces[column].fill(from, values)
	}, Release: func() {
		for _, p := range pieces {
			p.release(n)
		}
	}}, nil
}

// readPages sends the pages of a column, through all the row groups.
func (f *file) readPages(column *parquet.Column, pages chan<- *page, done <-chan struct{}) (err error) {
	defer func() { err = damage(err, recover()) }()
	send := func(p *page) bool {
		select {
		case pages <- p:
			return true
		case <-done:
			return false
		}
	}
	for i, group := range f.RowGroups() {
		if group.NumRows() == 0 {
			continue
		}
		if !column.Leaf() || column.Repeated() {
			if !send(constantPage(int(group.NumRows()), faulty("is a list or a map; unnest it first"))) {
				return nil
			}
			continue
		}
		if err := f.checkPages(&f.Metadata().RowGroups[i].Columns[column.Index()].MetaData); err != nil {
			return err
		}
		if more, err := readChunk(column, group, send); err != nil || !more {
			return err
		}
	}
	return nil
}

func readChunk(column *parquet.Column, group parquet.RowGroup, send func(*page) bool) (more bool, _ error) {
	chunk := group.ColumnChunks()[column.Index()].Pages()
	defer chunk.Close()
	d, rows := decoder{column: column}, int64(0)
	for {
		raw, err := chunk.ReadPage()
		switch {
		case errors.Is(err, io.EOF) && rows == group.NumRows():
			return true, nil
		case errors.Is(err, io.EOF):
			return false, errUneven
		case err != nil:
			return false, err
		}
		p, err := d.page(raw)
		if rows += raw.NumRows(); err != nil || !send(p) {
			return false, err
		}
	}
}

// checkPages refuses a page that says it is huge, before the library makes room for it.
func (f *file) checkPages(chunk *format.ColumnMetaData) error {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	in := bufio.NewReaderSize(nil, 512)
	for at, end := start, start+chunk.TotalCompressedSize; at < end; {
		section := io.NewSectionReader(f, at, end-at)
		in.Reset(section)
		var header format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in)).Decode(&header); err != nil {
			return err
		}
		read, _ := section.Seek(0, io.SeekCurrent) // it only tells the offset
		at += read - int64(in.Buffered()) + int64(header.CompressedPageSize)
		values := max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues, header.DictionaryPageHeader.V.NumValues)
		switch {
		case header.CompressedPageSize < 0 || at > end:
			return io.ErrUnexpectedEOF
		case max(int64(header.UncompressedPageSize), 8*int64(values)) > datafile.MostUnpacked(int64(header.CompressedPageSize)):
			return datafile.ErrTooPacked
		}
	}
	return nil
}
