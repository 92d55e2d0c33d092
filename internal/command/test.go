package command

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
)

// Test checks the answers and the errors that programs say they expect.
type Test struct {
	Paths []string `arg:"" optional:"" default:"." name:"path" help:"Programs, or folders of them. Each file is a test of its own."`
	Notation
	Backends
	job.DataFlags
	job.LimitFlags
}

// Help gives examples.
func (*Test) Help() string {
	return `After a query, each "%= " line is an answer that it must have, in any order.
"%! words" at the end of a line expects an error there, with those words in it.
"% fails with: words" as the first line expects one anywhere, as in a data file.
"% warns: words" as the first line expects a warning.

Examples:
  taclpc test shifts.taclp
  taclpc test rules/ --backend go`
}

// Run runs the command.
func (t *Test) Run(std job.Streams) error {
	paths, err := programsIn(t.Paths)
	if err != nil {
		return err
	} else if len(paths) == 0 {
		return job.Usagef("there is no .taclp, .templog or .mtl file in %s", strings.Join(t.Paths, ", "))
	}
	flags := job.Flags{DataFlags: t.DataFlags, LimitFlags: t.LimitFlags}
	if err := flags.Check(); err != nil {
		return err
	}
	flags.Timeout = "" // it is for each program
	return flags.Supervise(func(ctx context.Context) error {
		return t.Batch(ctx, t.Notation, paths, func() error { return t.report(ctx, paths, std) })
	})
}

// report runs the programs, and prints a verdict for each.
func (t *Test) report(ctx context.Context, paths []string, std job.Streams) (err error) {
	var passed, failed int
	for _, path := range paths {
		faults, checks := t.Faults(ctx, path)
		switch verdict := "ok  "; {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case len(faults) > 0:
			failed++
			_, err = fmt.Fprintf(std.Out, "FAIL %s\n%s\n", path, strings.Join(faults, "\n"))
		case checks == 0:
			_, err = fmt.Fprintf(std.Out, "?    %s: it expects nothing\n", path)
		default:
			passed++
			_, err = fmt.Fprintln(std.Out, verdict, path)
		}
		if err != nil {
			return err
		}
	}
	if _, err = fmt.Fprintf(std.Out, "%d passed, %d failed\n", passed, failed); err == nil && failed > 0 {
		return &job.Exit{Status: job.Faulty}
	}
	return err
}

// Faults runs one program. It returns how that differs from what it expects, and how many things it expects.
func (t *Test) Faults(ctx context.Context, path string) (faults []string, checks int) {
	run := &Run{Sources: Sources{Files: []string{path}, Notation: t.Notation}, Backends: t.Backends, Flags: job.Flags{DataFlags: t.DataFlags, LimitFlags: t.LimitFlags}}
	syntax, _, err := run.parse()
	if err == nil {
		run.Out, err = os.MkdirTemp("", "taclpc-test-")
	}
	if err != nil {
		return []string{err.Error()}, 0
	}
	defer func() { _ = os.RemoveAll(run.Out) }()
	queries, marks := annot.Queries(syntax), syntax.Files[0].Marks()
	checks = len(marks) + len(slices.DeleteFunc(slices.Clone(queries), func(q frontend.Item) bool { return q.Expected == nil }))
	ctx, cancel := run.ownLimits().WithTimeout(ctx)
	defer cancel()
	var out, log bytes.Buffer
	warning := warns.FindStringSubmatch(syntax.Files[0].Text)
	run.Quiet = warning == nil // the warnings of a run that fails would pass for errors
	if job.Report(&log, run.Execute(ctx, job.Streams{In: strings.NewReader(""), Out: &out, Err: &log})) == job.Done {
		// A warning quotes its line, which is no part of what it says.
		said := quotedLine.ReplaceAllString(log.String(), "")
		if log.Reset(); warning != nil && (said == "" || !hasWords(said, warning[1])) {
			return []string{strings.TrimSpace(fmt.Sprintf("%s:1: expected a warning with the words %q\n%s", path, strings.TrimSpace(warning[1]), said))}, 1
		}
	}
	if header := failsWith.FindStringSubmatch(syntax.Files[0].Text); header != nil {
		if log.Len() == 0 || !hasWords(log.String(), header[1]) {
			faults = []string{strings.TrimSpace(fmt.Sprintf("%s:1: expected a failure with the words %q\n%s", path, strings.TrimSpace(header[1]), &log))}
		}
		return faults, 1
	}
	faults = errorFaults(path, marks, log.String())
	return append(faults, AnswerFaults(queries, out.String(), log.Len() > 0)...), checks
}

var (
	errorStart = regexp.MustCompile(`(?m)^(\S.*?):(\d+):\d+: `)
	quotedMark = regexp.MustCompile(`%!.*`)
	quotedLine = regexp.MustCompile(`.*\n\s*\^\n`)
	warns      = regexp.MustCompile(`^[%#] warns: (.*)`)
	failsWith  = regexp.MustCompile(`^[%#] fails with: (.*)`)
)

// A report is one error, with all of its lines.
type report struct{ file, line, text string }

func reportsIn(log string) (reports []report) {
	starts := errorStart.FindAllStringSubmatchIndex(log, -1)
	for i, at := range starts {
		end := len(log)
		if i+1 < len(starts) {
			end = starts[i+1][0]
		}
		// An error quotes its line, and with it the mark, which is no part of what it says.
		reports = append(reports, report{log[at[2]:at[3]], log[at[4]:at[5]], quotedMark.ReplaceAllString(log[at[0]:end], "")})
	}
	return reports
}

func hasWords(text, words string) bool {
	return !slices.ContainsFunc(strings.Fields(words), func(word string) bool { return !strings.Contains(text, word) })
}

// errorFaults compares the errors of a run with the marks in its file.
func errorFaults(path string, marks []frontend.Mark, log string) (faults []string) {
	reports := reportsIn(log)
	isAt := func(mark frontend.Mark, r report) bool { return r.file == path && r.line == strconv.Itoa(mark.Line) }
	for _, mark := range marks {
		if !slices.ContainsFunc(reports, func(r report) bool { return isAt(mark, r) && hasWords(r.text, mark.Words) }) {
			faults = append(faults, fmt.Sprintf("%s:%d: expected an error with the words %q", path, mark.Line, mark.Words))
		}
	}
	unexpected := log != "" && len(reports) == 0 || slices.ContainsFunc(reports, func(r report) bool {
		return !slices.ContainsFunc(marks, func(mark frontend.Mark) bool { return isAt(mark, r) })
	})
	if unexpected || len(faults) > 0 && log != "" {
		faults = append(faults, strings.TrimRight(log, "\n"))
	}
	return faults
}

// AnswerFaults compares what a run printed with what its queries expect. If it failed, some may not have run.
func AnswerFaults(queries []frontend.Item, output string, failed bool) (faults []string) {
	blocks := strings.Split("\n"+strings.TrimSuffix(output, "\n"), "\n?- ")[1:]
	for _, q := range queries {
		if len(blocks) == 0 || !strings.HasPrefix(blocks[0], q.QueryText()+"\n") {
			if q.Expected != nil && (!failed || output != "") {
				faults = append(faults, fmt.Sprintf("%s: ?- %s\n  was not answered", q.Pos, q.QueryText()))
			}
			continue
		}
		got := strings.Split(blocks[0], "\n")[1:]
		blocks = blocks[1:]
		differences := slices.Concat(lacking("  missing:    ", q.Expected, got), lacking("  unexpected: ", got, q.Expected))
		if q.Expected != nil && len(differences) > 0 {
			faults = append(faults, fmt.Sprintf("%s: ?- %s\n%s", q.Pos, q.QueryText(), strings.Join(differences, "\n")))
		}
	}
	return faults
}

// lacking returns, after a label, each of lines that others do not have.
func lacking(label string, lines, others []string) (missing []string) {
	has := map[string]bool{}
	for _, line := range others {
		has[squeezed(line)] = true
	}
	for _, line := range lines {
		if !has[squeezed(line)] {
			missing = append(missing, label+line)
		}
	}
	return missing
}

var quotedOrSpace = regexp.MustCompile(`('(?:[^'\\]|\\.)*')|\s+`)

// squeezed returns a line without the spaces outside its quotes.
func squeezed(line string) string { return quotedOrSpace.ReplaceAllString(line, "$1") }
