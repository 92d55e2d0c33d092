// Package sqlite lets jobs read and write the tables of SQLite databases.
//
// A value keeps the type with which it is stored. SQLite has none for times, so
// they are text, in a column whose declared type has DATE or TIME in it.
package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"iter"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	_ "modernc.org/sqlite" // the driver

	"github.com/taclp/taclpc/internal/datafile"
)

func init() { datafile.Register("sqlite", datafile.Driver{Open: open, Connect: connect}) }

// A database is a connection with a transaction.
type database struct {
	pool *sql.DB
	tx   *sql.Tx
}

// begin opens the file at path, with the settings of a URI.
func begin(ctx context.Context, path, settings string) (d database, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return d, err
	}
	uri := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: settings + "&_pragma=busy_timeout(10000)",
	}
	if d.pool, err = sql.Open("sqlite", uri.String()); err != nil {
		return d, err
	}
	// Only Close undoes it, so that nothing goes on in the background after that.
	if d.tx, err = d.pool.BeginTx(context.WithoutCancel(ctx), nil); err != nil {
		_ = d.pool.Close()
	}
	return d, err
}

func (d database) Close() { _, _ = d.tx.Rollback(), d.pool.Close() } // nothing that was wanted can be lost

// texts returns the one column of a query.
func (d database) texts(ctx context.Context, query string, args ...any) (all []string, _ error) {
	rows, err := d.tx.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		all = append(all, "")
		if err := rows.Scan(&all[len(all)-1]); err != nil {
			return nil, err
		}
	}
	return all, rows.Err()
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// A source is a table or a query.
type source struct {
	database
	ctx     context.Context
	from    string // in SQL
	columns []*sql.ColumnType
}

func open(ctx context.Context, q datafile.Request) (_ *datafile.Source, err error) {
	d, err := begin(ctx, q.Place, "mode=ro&_pragma=query_only(1)")
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			d.Close()
		}
	}()
	s := &source{database: d, ctx: ctx, from: "(" + strings.TrimRight(q.Options.Query, "; \t\r\n") + "\n)"}
	found := &datafile.Source{Name: "the query", Batches: s.batches, Close: d.Close}
	if q.Options.Query == "" {
		if found.Table, err = d.chooseTable(ctx, q); err != nil {
			return nil, err
		}
		s.from, found.Name = quote(found.Table), "the table "+found.Table
	}
	rows, err := d.tx.QueryContext(ctx, "SELECT * FROM "+s.from+" LIMIT 0")
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", found.Name, err)
	}
	defer rows.Close()
	s.columns, err = rows.ColumnTypes()
	for _, c := range s.columns {
		// SQLite calls a second column of the same name name:1, which must not pass for another.
		name := c.Name()
		if first, isSecond := strings.CutSuffix(name, ":1"); isSecond && slices.Contains(found.Columns, first) {
			name = first
		}
		found.Columns = append(found.Columns, name)
	}
	return found, err
}

// chooseTable returns the table that the options name, or else the predicate's, or else the only one.
func (d database) chooseTable(ctx context.Context, q datafile.Request) (string, error) {
	tables, err := d.texts(ctx, `SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name`)
	named := cmp.Or(q.Options.Table, q.Options.Sheet)
	wanted := cmp.Or(named, q.Predicate)
	i := slices.IndexFunc(tables, func(name string) bool { return strings.EqualFold(name, wanted) })
	switch {
	case err != nil:
		return "", err
	case i >= 0:
		return tables[i], nil
	case len(tables) == 1 && named == "":
		return tables[0], nil
	}
	return "", datafile.NoSuchTable(wanted, tables)
}

func (s *source) batches(places []int) iter.Seq2[datafile.Batch, error] {
	return func(yield func(datafile.Batch, error) bool) {
		row, list, targets := make([]datafile.Value, len(places)), make([]string, len(places)), make([]any, len(places))
		for i, place := range places {
			// The plus hides the declared type, for which the driver would parse times in its own way.
			declared := strings.ToUpper(s.columns[place].DatabaseTypeName())
			list[i] = "+" + quote(s.columns[place].Name())
			targets[i] = &cell{value: &row[i], holdsDates: strings.Contains(declared, "DATE") || strings.Contains(declared, "TIMESTAMP")}
		}
		from := s.from
		if from[0] == '"' {
			from += " NOT INDEXED" // so that the order of the rows does not depend on which columns are read
		}
		rows, err := s.tx.QueryContext(s.ctx, "SELECT "+strings.Join(list, ", ")+" FROM "+from)
		if err != nil {
			yield(datafile.Batch{}, err)
			return
		}
		defer rows.Close()
		g := datafile.Gatherer{Width: len(places), Yield: yield}
		for number := int64(1); err == nil && rows.Next(); number++ {
			if err = rows.Scan(targets...); err == nil && !g.Add(number, row) {
				return
			}
		}
		g.End(cmp.Or(err, rows.Err()))
	}
}

// A cell takes the values of a column.
type cell struct {
	value      *datafile.Value
	holdsDates bool
	room       []byte
}

func (c *cell) Scan(stored any) error {
	switch v := stored.(type) {
	case nil:
		*c.value = datafile.Value{}
	case int64:
		*c.value = datafile.Value{Kind: datafile.Integer, Int: v}
	case float64:
		*c.value = datafile.FloatValue(v)
	case string:
		c.room = append(c.room[:0], v...)
		if *c.value = (datafile.Value{Kind: datafile.Text, Text: c.room}); c.holdsDates && v != "" {
			c.value.Kind = datafile.Stamp
		}
	default:
		*c.value = datafile.Value{Kind: datafile.Faulty, Text: []byte("is a blob; read it with hex() in a query")}
	}
	return nil
}
