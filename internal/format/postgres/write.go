package postgres

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/taclp/taclpc/internal/datafile"
)

// A transaction replaces the rows of tables.
//
// Where a table's types are not those of the rows, the server would round and cut
// values in silence. So those rows go to a temporary table first, and are moved
// only if each value comes back the same from the table's type.
type transaction struct {
	session
	columns  []column
	table    string // quoted
	isStaged bool
	text     []byte
}

// A column is a field, with its place in the table.
type column struct {
	datafile.Field
	name         string // quoted
	ours, theirs string // types
}

const stage = "pg_temp.taclpc_stage"

func connect(ctx context.Context, place string, zone *time.Location) (datafile.Transaction, error) {
	s, err := begin(ctx, place, "READ WRITE", zone)
	return &transaction{session: s}, err
}

var (
	types = map[datafile.Kind]string{
		datafile.Text: "text", datafile.Spelled: "text", datafile.Integer: "bigint", datafile.Float: "double precision",
		datafile.Digits: "numeric", datafile.Day: "date", datafile.Instant: "timestamp with time zone",
	}
	ranges = map[datafile.Kind]string{datafile.Integer: "int8range", datafile.Float: "numrange", datafile.Day: "daterange", datafile.Instant: "tstzrange"}
)

func (t *transaction) list(of func(column) string) string {
	var items []string
	for _, c := range t.columns {
		items = append(items, of(c))
	}
	return strings.Join(items, ", ")
}

func (t *transaction) names() string { return t.list(func(c column) string { return c.name }) }

func (t *transaction) definitions() string {
	return t.list(func(c column) string { return c.name + " " + c.ours })
}

func (t *transaction) Begin(ctx context.Context, next datafile.Table) error {
	table, fields := next.Name, next.Fields
	if err := t.unstage(ctx); err != nil {
		return err
	} else if err := datafile.CheckUniform(fields); err != nil {
		return err
	}
	t.table, t.columns = quoteTable(table), nil
	for _, f := range fields {
		c := column{Field: f, name: quote(f.Name), ours: types[f.Kind]}
		if f.Kind == datafile.Period {
			c.ours = ranges[f.Ends]
		}
		t.columns = append(t.columns, c)
	}
	rows, err := t.query(ctx, `SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
		WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`, t.table)
	if err != nil {
		return err
	} else if len(rows) == 0 {
		return t.run(ctx, fmt.Sprintf("CREATE TABLE %s (%s)", t.table, t.definitions()))
	}
	if err := t.adopt(table, rows); err != nil {
		return err
	}
	// Readers go on seeing the old rows. Another writer waits, lest the table get the rows of both.
	statements := fmt.Sprintf("LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE; DELETE FROM %[1]s", t.table)
	if t.isStaged = slices.ContainsFunc(t.columns, func(c column) bool { return c.ours != c.theirs }); t.isStaged {
		statements += fmt.Sprintf("; CREATE TABLE %s (%s)", stage, t.definitions())
	}
	return t.run(ctx, statements)
}

// adopt finds the columns among the names and the types of a table that is there.
func (t *transaction) adopt(table string, rows [][][]byte) error {
	var names, wanted []string
	for _, row := range rows {
		names = append(names, string(row[0]))
	}
	for _, c := range t.columns {
		wanted = append(wanted, c.Name)
	}
	places, err := datafile.Places("the table "+table, names, wanted, false)
	for i, place := range places {
		c := &t.columns[i]
		c.name, c.theirs = quote(names[place]), string(rows[place][1])
	}
	return err
}

func (t *transaction) Write(ctx context.Context, batch datafile.Batch) error {
	t.text = t.text[:0]
	err := batch.EachRow(len(t.columns), func(row []datafile.Value) error {
		for i, v := range row {
			if bytes.IndexByte(v.Text, 0) >= 0 {
				return fmt.Errorf("column %s: PostgreSQL has no text with the character U+0000", t.columns[i].Name)
			}
			t.text = append(appendCopied(t.text, v), '\t')
		}
		t.text[len(t.text)-1] = '\n'
		return nil
	})
	if target := t.table; err == nil {
		if t.isStaged {
			target = stage
		}
		_, err = t.CopyFrom(ctx, bytes.NewReader(t.text), fmt.Sprintf("COPY %s (%s) FROM STDIN", target, t.names()))
	}
	return err
}

// earlyYear matches the times that PostgreSQL, which has no year 0, writes with BC.
var earlyYear = regexp.MustCompile(`(-\d+|\b0000)(-\d\d-\d\d[^,)\]]*)`)

// appendCopied appends a value as COPY reads it.
func appendCopied(text []byte, v datafile.Value) []byte {
	switch start := len(text); v.Kind {
	case datafile.Null:
		return append(text, `\N`...)
	case datafile.Text:
		for _, b := range v.Text {
			if i := strings.IndexByte("\\\n\r\t", b); i >= 0 {
				text, b = append(text, '\\'), `\nrt`[i]
			}
			text = append(text, b)
		}
		return text
	case datafile.Day, datafile.Instant, datafile.Period:
		if text = v.AppendText(text); v.Kind != datafile.Period && v.Int > -719162 {
			return text
		}
		return append(text[:start], earlyYear.ReplaceAllFunc(text[start:], func(date []byte) []byte {
			m := earlyYear.FindSubmatch(date)
			year, _ := strconv.Atoi(string(m[1]))
			return fmt.Appendf(nil, "%04d%s BC", 1-year, m[2])
		})...)
	default:
		return v.AppendText(text)
	}
}

// unstage moves the rows of the last table into it, if they are waiting.
func (t *transaction) unstage(ctx context.Context) error {
	if !t.isStaged {
		return nil
	}
	t.isStaged = false
	converted := func(c column) string { return fmt.Sprintf("%s::text::%s", c.name, c.theirs) }
	for _, c := range t.columns {
		if c.ours == c.theirs {
			continue
		}
		back := converted(c) + "::text::" + c.ours
		if c.Kind == datafile.Integer { // which may come back as 12.00
			back = converted(c) + "::text::numeric"
		}
		if isText := c.theirs == "text" || strings.HasPrefix(c.theirs, "character"); isText && c.Untyped && c.Kind != datafile.Text {
			back = "NULL" // it would be read as an atom
		}
		rows, err := t.query(ctx, fmt.Sprintf("SELECT %s::text FROM %s WHERE %[1]s IS DISTINCT FROM %[3]s LIMIT 1", c.name, stage, back))
		if err != nil {
			return fmt.Errorf("column %s does not suit the type %s that it has in the table: %w", c.Name, c.theirs, err)
		} else if len(rows) > 0 {
			return fmt.Errorf("column %s would not keep %q as it is, with the type %s that it has in the table; change that, or the column's type in the directive",
				c.Name, rows[0][0], c.theirs)
		}
	}
	return t.run(ctx, fmt.Sprintf("INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE SELECT %s FROM %s; DROP TABLE %[4]s", t.table, t.names(), t.list(converted), stage))
}

func (t *transaction) Finish(ctx context.Context) error {
	if err := t.unstage(ctx); err != nil {
		return err
	}
	return t.run(ctx, "SET CONSTRAINTS ALL IMMEDIATE")
}

func (t *transaction) Commit(ctx context.Context) error {
	err := t.run(ctx, "COMMIT")
	if err != nil && t.IsClosed() {
		return fmt.Errorf("the connection was lost at the commit, so the tables have either all their old rows or all their new ones: %w", err)
	}
	return err
}
