package prolog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/runtime"
)

// ErrNoSwipl is the error of Run on a machine without SWI-Prolog.
var ErrNoSwipl = errors.New("the Prolog back end needs swipl on the PATH: install SWI-Prolog 9 " +
	"(on Debian or Ubuntu, apt install swi-prolog-nox; on macOS, brew install swi-prolog)")

// A Result is what a run has found.
type Result struct {
	// Answers has the lines of each query, without the one that repeats it.
	Answers [][]string
	// Rows has the rows of each predicate that was asked for.
	Rows []Rows
}

// Rows are the joined rows of a predicate, as [runtime.Engine.Rows] returns them.
// For a predicate of windows, they are the narrowest.
type Rows struct {
	Terms []runtime.Term
	Count int
}

// Run has swipl answer the queries of a program, and then list some of its predicates.
// With an error, it also returns what was finished before. An error of the program
// is a *[runtime.Error], or as for [Write].
func Run(ctx context.Context, program *annot.Program, options Options, listed ...*annot.Predicate) (Result, error) {
	swipl, err := exec.LookPath("swipl")
	if err != nil {
		return Result{}, ErrNoSwipl
	}
	if options.Symbols == nil {
		options.Symbols = runtime.NewSymbols(program.Line.Scale)
	}
	var text bytes.Buffer
	c := newCompiler(&text, program, options)
	requests := c.requests(listed)
	if err := c.module(); err != nil {
		return Result{}, err
	}
	fmt.Fprintf(&text, "\nuser:taclp_serve :- serve(%s).\n", list(requests))

	folder, err := os.MkdirTemp("", "taclpc-prolog-")
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if err := os.WriteFile(filepath.Join(folder, "program.pl"), text.Bytes(), 0o600); err != nil {
		return Result{}, err
	}

	memory := strconv.FormatInt(max(cmp.Or(options.MaxMemory, min(runtime.DefaultMemory(), defaultMemory)), leastMemory), 10)
	// The user's own settings and packs could change what the file means.
	command := exec.CommandContext(ctx, swipl, "--quiet", "-f", "none", "--no-packs", "--no-tty", "--no-debug", "--on-error=halt",
		"--stack-limit="+memory, "--table-space="+memory, "-g", "taclp_serve", "-t", "halt", "program.pl")
	var output, complaints bytes.Buffer
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = folder, &output, &complaints, time.Second
	failure := command.Run()

	result, err := c.read(output.String(), listed)
	switch {
	case err != nil || len(result.Answers)+len(result.Rows) == len(requests) && failure == nil:
		return result, err
	case ctx.Err() != nil:
		cause := context.Cause(ctx)
		return result, &runtime.Error{Message: "stopped: " + cause.Error(), Limit: true, Cause: cause}
	}
	return result, fmt.Errorf("swipl did not finish (%w); taclpc needs version 9 or later. It said:\n%s",
		cmp.Or(failure, errors.New("an answer is missing")), bytes.TrimSpace(complaints.Bytes()))
}

// The memory for Prolog's stacks, and again for its tables.
const (
	defaultMemory = 2 << 30
	leastMemory   = 8 << 20 // it takes that to load the file
)

func (c *compiler) requests(listed []*annot.Predicate) (requests []string) {
	for i := range c.Queries {
		requests = append(requests, fmt.Sprintf("answers(%d)", i+1))
	}
	for _, p := range listed {
		args := make([]string, p.Arity)
		for i := range args {
			args[i] = "_"
		}
		site := c.site(p.Pos, "an argument or a time of "+p.Known().String())
		requests = append(requests, fmt.Sprintf("rows(%d, %s, %s)", site, call(c.name(p, "goal"), args...), shapes[p.Shape]))
	}
	return requests
}

// read reads what serve/1 of the library wrote.
func (c *compiler) read(output string, listed []*annot.Predicate) (result Result, err error) {
	var lines []string
	var rows Rows
	for line := range strings.Lines(output) {
		rest, isWhole := strings.CutSuffix(line[1:], "\n")
		switch rest = strings.TrimSuffix(rest, "\r"); {
		case !isWhole:
		case line[0] == '=':
			lines = append(lines, rest)
		case line[0] == 'r' && len(result.Rows) < len(listed):
			rows.Count++
			if rows.Terms, err = c.appendRow(rows.Terms, listed[len(result.Rows)], rest); err != nil {
				return result, err
			}
		case line[0] == '.' && len(result.Answers) < len(c.Queries):
			result.Answers, lines = append(result.Answers, lines), nil
		case line[0] == '.':
			result.Rows, rows = append(result.Rows, rows), Rows{}
		case line[0] == '!':
			return result, c.reported(rest)
		}
	}
	return result, nil
}

// reported returns the error in a line that has its kind, its site and its message.
func (c *compiler) reported(line string) *runtime.Error {
	kind, line, _ := strings.Cut(line, " ")
	number, message, _ := strings.Cut(line, " ")
	err := &runtime.Error{Message: message, Limit: kind == "limit"}
	if n, _ := strconv.Atoi(number); 0 < n && n <= len(c.sites) && c.sites[n-1].pos.File != nil {
		err.Place, err.Excerpt = c.sites[n-1].pos.String(), c.sites[n-1].pos.Excerpt()
	}
	return err
}
