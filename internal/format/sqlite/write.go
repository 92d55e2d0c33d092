package sqlite

import (
	"context"
	"database/sql"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/taclp/taclpc/internal/datafile"
)

// A transaction replaces the rows of tables.
type transaction struct {
	database
	fields []datafile.Field
	types  []string // that the table declares for them
	insert *sql.Stmt
}

func connect(ctx context.Context, path string, _ *time.Location) (datafile.Transaction, error) {
	// With the lock taken now, no reader can make the commit fail.
	d, err := begin(ctx, path, "mode=rw&_txlock=exclusive")
	return &transaction{database: d}, err
}

// declaredType returns the type of a new column. One with none keeps whatever it is given.
func declaredType(f datafile.Field) string {
	switch {
	case f.Mixed, f.Kind == datafile.Digits, f.Kind == datafile.Spelled:
		return ""
	case f.Kind == datafile.Day:
		return "DATE"
	case f.Kind == datafile.Instant:
		return "DATETIME"
	case f.Untyped:
		return ""
	case f.Kind == datafile.Integer || f.Kind == datafile.Float:
		return "NUMERIC"
	}
	return "TEXT"
}

func (t *transaction) Begin(ctx context.Context, next datafile.Table) error {
	table, fields := next.Name, next.Fields
	var wanted, definitions []string
	for _, f := range fields {
		wanted, definitions = append(wanted, f.Name), append(definitions, strings.TrimSpace(quote(f.Name)+" "+declaredType(f)))
	}
	for _, statement := range []string{
		fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s (%s)", quote(table), strings.Join(definitions, ", ")),
		"DELETE FROM " + quote(table),
	} {
		if _, err := t.tx.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	names, err := t.texts(ctx, "SELECT name FROM pragma_table_info(?) ORDER BY cid", table)
	if err != nil {
		return err
	}
	types, err := t.texts(ctx, "SELECT upper(type) FROM pragma_table_info(?) ORDER BY cid", table)
	if err != nil {
		return err
	}
	places, err := datafile.Places("the table "+table, names, wanted, false)
	if err != nil {
		return err
	}
	t.fields, t.types = fields, nil
	for i, place := range places {
		wanted[i], t.types = quote(names[place]), append(t.types, types[place])
	}
	// OR ABORT overrides a table that would drop or replace rows in silence.
	t.insert, err = t.tx.PrepareContext(ctx, fmt.Sprintf("INSERT OR ABORT INTO %s (%s) VALUES (?%s)",
		quote(table), strings.Join(wanted, ", "), strings.Repeat(", ?", len(wanted)-1)))
	return err
}

func (t *transaction) Write(_ context.Context, batch datafile.Batch) error {
	args := make([]any, len(t.fields))
	return batch.EachRow(len(args), func(row []datafile.Value) error {
		for i, v := range row {
			switch v.Kind {
			case datafile.Null:
				args[i] = nil
			case datafile.Integer:
				args[i] = v.Int
			case datafile.Float:
				args[i] = v.Float()
			default:
				args[i] = string(v.AppendText(nil))
			}
			if t.changes(i, v) {
				return fmt.Errorf("column %s would not keep %q as it is, with the type %q that it has in the table; change that, or the column's type in the directive",
					t.fields[i].Name, v.AppendText(nil), t.types[i])
			}
		}
		_, err := t.insert.Exec(args...) // a context would cost a goroutine for each row
		return err
	})
}

var numeral = regexp.MustCompile(`^\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*$`)

// changes reports whether a value would not read back the same, by the affinity that SQLite gives its column.
func (t *transaction) changes(column int, v datafile.Value) bool {
	has := func(word string) bool { return strings.Contains(t.types[column], word) }
	isUntyped := t.fields[column].Untyped
	switch isText := !has("INT") && (has("CHAR") || has("CLOB") || has("TEXT")); {
	case v.Kind == datafile.Null:
		return false
	case isText:
		return isUntyped && v.Kind != datafile.Text || v.Kind == datafile.Float && len(v.AppendText(nil)) > 16
	case t.types[column] == "" || has("BLOB") && !has("INT"):
		return isUntyped && v.Kind == datafile.Digits
	case v.Kind == datafile.Integer:
		return (has("REAL") || has("FLOA") || has("DOUB")) && max(v.Int, -v.Int) > 1<<53 //nolint:misspell // as SQLite looks for it
	}
	return (v.Kind == datafile.Text || v.Kind == datafile.Digits) && numeral.Match(v.Text)
}

func (t *transaction) Finish(context.Context) error { return nil }

func (t *transaction) Commit(context.Context) error { return t.tx.Commit() }
