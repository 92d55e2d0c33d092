package command

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/lint"
)

// Check reports a program's errors, or else its warnings, without running it.
type Check struct {
	Sources
	Format string `name:"format" enum:"text,json" default:"text" placeholder:"text|json" help:"Report as text on standard error, or as JSON on standard output."`
	JSON   bool   `name:"json" help:"The same as --format json."`
}

// Help gives examples.
func (*Check) Help() string {
	return `Examples:
  taclpc check shifts.taclp
  taclpc check shifts.taclp --format json`
}

// Run runs the command. Warnings leave the exit status at 0.
func (c *Check) Run(std job.Streams) error {
	p, err := c.load(nil, false)
	var found frontend.Diagnostics
	var single frontend.Diagnostic
	severity := "error"
	switch {
	case err == nil:
		found, severity = lint.Check(p.syntax), "warning"
	case errors.As(err, &found):
	case errors.As(err, &single):
		found = frontend.Diagnostics{single}
	default:
		found = frontend.Diagnostics{{Message: err.Error()}}
	}
	if c.JSON || c.Format == "json" {
		if err != nil {
			err = &job.Exit{Status: job.Faulty}
		}
		return errors.Join(reportJSON(std.Out, severity, found), err)
	}
	for i := 0; i < len(found) && err == nil; i++ {
		_, err = fmt.Fprintln(std.Err, frontend.Diagnostic{Pos: found[i].Pos, Message: "warning: " + found[i].Message})
	}
	return err
}

// A finding is an error or a warning, for an editor. The end is just past its text.
type finding struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`
	Severity  string `json:"severity"`
	Message   string `json:"message"`
}

func reportJSON(w io.Writer, severity string, diagnostics frontend.Diagnostics) error {
	findings := []finding{}
	for _, d := range diagnostics {
		f, end := finding{Severity: severity, Message: d.Message}, frontend.Pos{File: d.Pos.File, Start: d.Pos.End, End: d.Pos.End}
		if d.Pos.File != nil {
			f.File, f.Line, f.Column, f.EndLine, f.EndColumn = d.Pos.File.Name, d.Pos.Line(), d.Pos.Column(), end.Line(), end.Column()
		}
		findings = append(findings, f)
	}
	slices.SortFunc(findings, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Message, b.Message))
	})
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	return e.Encode(slices.Compact(findings))
}
