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
	Paths []string `arg:"" name:"path" help:"The files of a program, or folders in which each file is a program."`
	Notation
	Format string `name:"format" enum:"text,json" default:"text" placeholder:"text|json" help:"Report as text on standard error, or as JSON on standard output."`
	JSON   bool   `name:"json" help:"The same as --format json."`
	Strict bool   `name:"strict" help:"Exit with 1 after warnings too."`
}

// Help gives examples.
func (*Check) Help() string {
	return `Examples:
  taclpc check shifts.taclp
  taclpc check shifts.taclp --format json
  taclpc check --strict rules/`
}

// Run runs the command.
func (c *Check) Run(std job.Streams) error {
	programs, err := c.programs()
	if err != nil {
		return err
	}
	var faults, warnings frontend.Diagnostics
	for _, files := range programs {
		p, err := (&Sources{Files: files, Notation: c.Notation}).load(nil, false)
		if many, ok := errors.AsType[frontend.Diagnostics](err); ok {
			faults = append(faults, many...)
		} else if one, ok := errors.AsType[frontend.Diagnostic](err); ok {
			faults = append(faults, one)
		} else if err != nil {
			faults = append(faults, frontend.Diagnostic{Message: err.Error()})
		} else {
			faults, warnings = append(faults, p.UnknownFunctions()...), append(warnings, lint.Check(p.syntax, p.Program)...)
		}
	}
	if c.JSON || c.Format == "json" {
		err = reportJSON(std.Out, append(findings("error", faults), findings("warning", warnings)...))
	} else {
		for _, w := range warnings {
			_, _ = fmt.Fprintln(std.Err, warningText(w)) // there is nowhere else to say so
		}
		err = faults.Err()
	}
	if err == nil && (len(faults) > 0 || c.Strict && len(warnings) > 0) {
		return &job.Exit{Status: job.Faulty}
	}
	return err
}

// programs returns the files of each program.
func (c *Check) programs() (programs [][]string, err error) {
	var named []string
	for _, path := range c.Paths {
		found, err := programsIn([]string{path})
		if err != nil {
			return nil, err
		} else if slices.Equal(found, []string{path}) {
			named = append(named, path)
		} else {
			programs = slices.AppendSeq(programs, slices.Chunk(found, 1))
		}
	}
	if len(named) > 0 {
		programs = append(programs, named)
	}
	return programs, nil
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

func findings(severity string, diagnostics frontend.Diagnostics) []finding {
	all := []finding{}
	for _, d := range diagnostics {
		f, end := finding{Severity: severity, Message: d.Message}, frontend.Pos{File: d.Pos.File, Start: d.Pos.End, End: d.Pos.End}
		if d.Pos.File != nil {
			f.File, f.Line, f.Column, f.EndLine, f.EndColumn = d.Pos.File.Name, d.Pos.Line(), d.Pos.Column(), end.Line(), end.Column()
		}
		all = append(all, f)
	}
	return all
}

func reportJSON(w io.Writer, findings []finding) error {
	slices.SortFunc(findings, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Message, b.Message))
	})
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	return e.Encode(slices.Compact(findings))
}
