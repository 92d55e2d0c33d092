package command

import (
	"context"
	"io"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/starter"
)

// Init prints a first program for a data file.
type Init struct {
	File      string `arg:"" name:"file" help:"A file of any format that can be an input, or the URL of a database."`
	Sheet     string `name:"sheet" xor:"where" placeholder:"NAME" help:"Look at this sheet of a workbook."`
	Table     string `name:"table" xor:"where" placeholder:"NAME" help:"Look at this table of a database."`
	Query     string `name:"query" xor:"where" placeholder:"SQL" help:"Look at the rows of this query."`
	Separator string `name:"separator" placeholder:"CHAR" help:"Split the columns at CHAR, or at tab, comma, semicolon or pipe."`
	Encoding  string `name:"encoding" placeholder:"NAME" help:"Read it as utf-8, utf-16, windows-1252 or latin-1."`
}

// Help gives examples.
func (*Init) Help() string {
	return `The program has a time line, an input with a type for each column, and a query. Its comments say what was guessed.

Examples:
  taclpc init stays.parquet > stays.taclp
  taclpc init postgres://ann@localhost/clinic --table stays`
}

// Run runs the command.
func (c *Init) Run(std job.Streams) error {
	flags := job.Flags{DataFlags: job.DataFlags{Separator: c.Separator, Encoding: c.Encoding}}
	if c.File == "-" {
		return job.Usagef("init reads its file more than once, so that cannot be standard input")
	}
	return flags.Supervise(func(ctx context.Context) error {
		options := datafile.FileOptions{Sheet: c.Sheet, Table: c.Table, Query: c.Query, Separator: c.Separator, Encoding: c.Encoding}
		text, err := starter.Program(ctx, c.File, options)
		if err == nil {
			_, err = io.WriteString(std.Out, text)
		}
		return err
	})
}
