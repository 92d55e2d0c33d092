// Package postgres lets jobs read and write the tables of PostgreSQL databases.
//
// Values travel as text, in forms that the transaction's own settings fix. The
// server's types say what they are.
package postgres

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/taclp/taclpc/internal/datafile"
)

func init() { datafile.Register("postgres", datafile.Driver{Open: open, Connect: connect}) }

// A session is a connection with a transaction. If it is closed or lost, the server undoes that.
type session struct{ *pgconn.PgConn }

func begin(ctx context.Context, place, mode string, zone *time.Location) (session, error) {
	config, err := pgconn.ParseConfig(strings.TrimPrefix(place, datafile.Keywords))
	if err != nil {
		// The library's message quotes the text, and cannot find a password in one that is malformed.
		return session{}, errors.New("the address is malformed, or names a setting or a file that is not there; " +
			"expected postgres://user:password@host:port/database")
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 30*time.Second)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "taclpc")
	config.RuntimeParams["client_encoding"] = "UTF8"
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return session{}, err
	}
	s := session{conn}
	err = s.run(ctx, "BEGIN "+mode+"; SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL extra_float_digits = 3")
	if err == nil {
		_, err = s.query(ctx, "SELECT set_config('TimeZone', $1, true)", zone.String())
	}
	if err != nil {
		s.Close()
	}
	return s, err
}

func (s session) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = s.PgConn.Close(ctx) // nothing that was wanted can be lost
}

func (s session) run(ctx context.Context, statements string) error {
	return s.Exec(ctx, statements).Close()
}

// query returns all the rows of one statement.
func (s session) query(ctx context.Context, statement string, args ...string) ([][][]byte, error) {
	var params [][]byte
	for _, arg := range args {
		params = append(params, []byte(arg))
	}
	result := s.ExecParams(ctx, statement, params, nil, nil, nil).Read()
	return result.Rows, result.Err
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// quoteTable quotes a name that may have a schema before a dot.
func quoteTable(name string) string {
	if schema, table, found := strings.Cut(name, "."); found {
		return quote(schema) + "." + quote(table)
	}
	return quote(name)
}

// A source is a table or a query.
type source struct {
	session
	ctx          context.Context
	table, query string
	fields       []pgconn.FieldDescription
}

func open(ctx context.Context, q datafile.Request) (*datafile.Source, error) {
	begun, err := begin(ctx, q.Place, "ISOLATION LEVEL REPEATABLE READ, READ ONLY", time.UTC)
	if err != nil {
		return nil, err
	}
	s := &source{session: begun, ctx: ctx, query: q.Options.Query}
	found := &datafile.Source{Name: "the query", Batches: s.batches, Close: s.Close}
	if s.query == "" {
		found.Table = cmp.Or(q.Options.Table, q.Options.Sheet, q.Predicate)
		s.table, found.Name = quoteTable(found.Table), "the table "+found.Table
		s.query, err = "SELECT * FROM "+s.table, s.checkTable(ctx, found.Table)
	}
	if err == nil {
		// What is prepared is one statement, so it cannot end the transaction and go on.
		var described *pgconn.StatementDescription
		if described, err = s.Prepare(ctx, "", s.query, nil); err == nil {
			s.fields = described.Fields
		}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	for _, f := range s.fields {
		found.Columns = append(found.Columns, f.Name)
	}
	return found, nil
}

// checkTable lists the tables that there are, if one is not among them.
func (s session) checkTable(ctx context.Context, name string) error {
	if name != "" {
		if rows, err := s.query(ctx, "SELECT to_regclass($1)", quoteTable(name)); err != nil || rows[0][0] != nil {
			return err
		}
	}
	rows, err := s.query(ctx, `SELECT CASE WHEN pg_table_is_visible(c.oid) THEN '' ELSE nspname || '.' END || relname
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE relkind IN ('r', 'v', 'm', 'p', 'f') AND nspname !~ '^pg_' AND nspname <> 'information_schema' ORDER BY 1 LIMIT 101`)
	var tables []string
	for _, row := range rows {
		tables = append(tables, string(row[0]))
	}
	return cmp.Or(err, datafile.NoSuchTable(name, tables))
}

func (s *source) batches(places []int) iter.Seq2[datafile.Batch, error] {
	return func(yield func(datafile.Batch, error) bool) {
		query, sent, list := s.query, places, []string(nil)
		if s.table != "" { // only what is wanted is sent
			sent = nil
			for i, place := range places {
				sent, list = append(sent, i), append(list, quote(s.fields[place].Name))
			}
			query = fmt.Sprintf("SELECT %s FROM %s", strings.Join(list, ", "), s.table)
		}
		result := s.ExecParams(s.ctx, query, nil, nil, nil, nil)
		g, row := datafile.Gatherer{Width: len(places), Yield: yield}, make([]datafile.Value, len(places))
		for number := int64(1); result.NextRow(); number++ {
			for i, place := range places {
				row[i] = valueOf(result.Values()[sent[i]], s.fields[place].DataTypeOID)
			}
			if !g.Add(number, row) {
				return // closing the connection is quicker than reading the rest
			}
		}
		_, err := result.Close()
		g.End(err)
	}
}

// The numbers of the server's types, from its catalog pg_type.
const (
	boolType, int8Type, int2Type, int4Type   = 16, 20, 21, 23
	float4Type, float8Type, numericType      = 700, 701, 1700
	paddedType                               = 1042
	dateType, timestampType, timestampTZType = 1082, 1114, 1184
)

// valueOf returns what the text of some type is. The text of any other is an atom.
func valueOf(text []byte, of uint32) datafile.Value {
	v := datafile.Value{Kind: datafile.Text, Text: text}
	if text == nil {
		return datafile.Value{}
	}
	switch of {
	case boolType:
		v.Text = strconv.AppendBool(nil, string(text) == "t")
	case paddedType:
		v.Text = bytes.TrimRight(text, " ")
	case int2Type, int4Type, int8Type:
		if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			return datafile.Value{Kind: datafile.Integer, Int: n}
		}
	case numericType, float4Type, float8Type:
		if last := text[len(text)-1]; of == numericType && last <= '9' {
			v.Kind = datafile.Digits
		} else if f, err := strconv.ParseFloat(string(text), 64); err == nil {
			return datafile.FloatValue(f)
		}
	case dateType, timestampType, timestampTZType:
		v.Kind = datafile.Stamp
	}
	return v
}
