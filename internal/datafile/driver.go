package datafile

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/taclp/taclpc/lattice"
)

// A Driver handles a format that needs a library. Its package, in internal/format,
// calls [Register] when it is linked. It has Open with Encode or Connect, or else Unpack and Pack.
type Driver struct {
	Open func(context.Context, Request) (*Source, error)
	// Encode starts a file, whose times without a zone are in the one that is given.
	Encode func(io.Writer, *time.Location) Sink
	// Connect starts a transaction in the database at a place.
	Connect func(ctx context.Context, place string, zone *time.Location) (Transaction, error)

	Unpack func(io.Reader) (io.ReadCloser, error)
	Pack   func(io.Writer) (io.WriteCloser, error)
}

// A Request says what is to be read.
type Request struct {
	Place     string   // a path, or the URL of a database
	File      *os.File // that is open at that path
	Size      int64
	Predicate string // the name of the table or the sheet, unless the options give one
	Options   FileOptions
	Scale     lattice.Scale

	reader *reader
}

// A Source is a table whose cells have types.
type Source struct {
	Name    string // for messages, such as "the table stays"
	Table   string // its own name, in a database
	Columns []string
	// Batches gives the rows in order, with only the columns at some places.
	Batches func(places []int) iter.Seq2[Batch, error]
	Close   func() // may be nil

	isSheet bool
}

// A Sink takes tables, one after another.
type Sink interface {
	Begin(ctx context.Context, table Table) error
	// Write adds rows to the last table. It keeps nothing of the batch.
	Write(context.Context, Batch) error
	// Finish does all that is left and may fail, but for a commit.
	Finish(context.Context) error
	// Close releases the sink, and undoes what has not been committed.
	Close()
}

// A Transaction is a sink in which each table's rows take the place of the old ones, all at once.
type Transaction interface {
	Sink
	Commit(context.Context) error
}

// A library is a format that needs a driver.
type library struct {
	name    string // of the driver's package
	title   string
	magic   string // how its files start
	endings []string
	tables  bool // one place may hold several
	driver  *Driver
}

var (
	parquet  = &library{name: "parquet", title: "a Parquet file", magic: "PAR1\x15", endings: []string{".parquet", ".parq", ".pq"}}
	workbook = &library{name: "xlsx", title: "a workbook or a zip archive", magic: "PK\x03\x04", endings: []string{".xlsx"}, tables: true}
	sqlite   = &library{
		name: "sqlite", title: "an SQLite database", magic: "SQLite format 3\x00", endings: []string{".sqlite", ".sqlite3", ".db", ".db3"}, tables: true,
	}
	postgres = &library{name: "postgres", title: "a PostgreSQL database", tables: true}
	zstd     = &library{name: "zstd", title: "compressed with zstd", magic: "\x28\xb5\x2f\xfd", endings: []string{".zst", ".zstd"}}

	libraries = []*library{parquet, workbook, sqlite, postgres, zstd}
)

// Register makes a driver available under the name of its package.
func Register(name string, d Driver) {
	libraries[slices.Index(Drivers(), name)].driver = &d
}

// Drivers returns the names of the packages that may register.
func Drivers() (names []string) {
	for _, l := range libraries {
		names = append(names, l.name)
	}
	return names
}

// linked returns an error if the driver is not in this executable.
func (l *library) linked() error {
	if l.driver == nil {
		return fmt.Errorf("is %s, which this job was not built for; build it with --with %s", l.title, l.name)
	}
	return nil
}

// libraryOfContent returns the format of a file that starts with head, or nil.
func libraryOfContent(head []byte) *library {
	for _, l := range libraries {
		if l.magic != "" && bytes.HasPrefix(head, []byte(l.magic)) {
			return l
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("PAR1")) && slices.ContainsFunc(head[4:min(len(head), 6)], func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' }):
		return parquet // with no page before its footer
	case len(head) > 4 && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18":
		return zstd // with a frame to skip, as pzstd writes
	}
	return nil
}

// libraryOfName returns the format that a URL or the ending of a path names, or nil.
func libraryOfName(place string) *library {
	if scheme := Scheme(place); scheme == "postgres" || scheme == "postgresql" {
		return postgres
	}
	for _, l := range libraries {
		if slices.Contains(l.endings, strings.ToLower(filepath.Ext(place))) {
			return l
		}
	}
	return nil
}

// DriversFor returns the names of the drivers that a place needs: by its content,
// if it is an input that is there to be looked at, and by its name.
func DriversFor(place string, isInput bool) (names []string) {
	found := []*library{libraryOfName(place)}
	if info, err := os.Stat(place); isInput && err == nil && info.Mode().IsRegular() {
		if file, err := os.Open(place); err == nil {
			defer file.Close()
			_, head, _ := peek(file)
			if l := libraryOfContent(head); l != nil || len(head) > 0 && found[0] == sqlite {
				found = append(found[:0], l) // any file may be called .db
			}
		}
	}
	if inner := withoutCompression(place); isInput && inner != place {
		found = append(found, libraryOfName(inner))
	}
	for _, l := range found {
		if l != nil {
			names = append(names, l.name)
		}
	}
	return names
}

// NoSuchTable returns the error for a database that has only some other tables.
func NoSuchTable(wanted string, tables []string) error {
	if wanted == "" {
		return fmt.Errorf("say which table is meant with --table; there are %s", listed(tables))
	}
	return fmt.Errorf("there is no table named %s; the database has %s; name one with the option table(Name), or give a query(SQL)", wanted, listed(tables))
}
