package prolog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// ErrNoSwipl is the error of Run on a machine without SWI-Prolog.
var ErrNoSwipl = errors.New("the Prolog back end needs swipl on the PATH: install SWI-Prolog 9 " +
	"(on Debian or Ubuntu, apt install swi-prolog-nox; on macOS, brew install swi-prolog)")

// A Result is what a run has found for a query, or for a predicate that it lists.
type Result struct {
	Answers []runtime.Answer
	// Rows are as [runtime.Engine.Rows] returns them. Of windows, they are the narrowest.
	Rows []term.Term
	// Err is a *[runtime.Error], if there is no result for a fault of the program or for a limit.
	Err error
}

// Run has swipl answer the queries of a program and list some of its predicates.
// It returns a result for each, in that order. After a limit, the rest have the
// same error. Its own error is [ErrNoSwipl], one of [Write], or one of the system.
func Run(ctx context.Context, program *annot.Program, options Options, listed ...*annot.Predicate) ([]Result, error) {
	swipl, err := exec.LookPath("swipl")
	if err != nil {
		return nil, ErrNoSwipl
	}
	if options.Symbols == nil {
		options.Symbols = term.NewSymbols(program.Line.Scale)
	}
	c := newCompiler(program, options)
	requests := c.requests(listed)
	if err := c.module("serve"); err != nil {
		return nil, err
	}
	c.printf("\nuser:taclp_serve :- serve(%s).\nend_of_file.\n", pl.List(requests))

	// The text goes through a pipe, so that no file is left behind however the run ends.
	// The user's own settings and packs could change what it means.
	memory := strconv.FormatInt(max(cmp.Or(options.MaxMemory, min(runtime.DefaultMemory(), defaultMemory)), leastMemory), 10)
	command := exec.CommandContext(ctx, swipl, "--quiet", "-f", "none", "--no-packs", "--no-tty", "--no-debug", "--on-error=halt",
		"--stack-limit="+memory, "--table-space="+memory, "-g", loadAndServe, "-t", "halt")
	var output, complaints bytes.Buffer
	command.Stdout, command.Stderr, command.WaitDelay = &output, &complaints, time.Second
	failure := feed(command, c.out.Bytes())

	results, err := c.read(output.String(), listed)
	var limit *runtime.Error
	switch n := len(results); {
	case err != nil || n == len(requests) && failure == nil:
		return results, err
	case n > 0 && errors.As(results[n-1].Err, &limit) && limit.Limit:
	case ctx.Err() != nil:
		cause := context.Cause(ctx)
		limit = &runtime.Error{Message: "stopped: " + cause.Error(), Limit: true, Cause: cause}
	default:
		return nil, fmt.Errorf("the Prolog back end failed (%w); it needs SWI-Prolog 9 or later. swipl said:\n%s",
			cmp.Or(failure, errors.New("an answer is missing")), bytes.TrimSpace(complaints.Bytes()))
	}
	return append(results, slices.Repeat([]Result{{Err: limit}}, len(requests)-len(results))...), nil
}

// loadAndServe reads the module from standard input. That then stays open, and
// its end tells swipl that this process has been killed, and that it must stop too.
const loadAndServe = `prompt(_, ''), set_stream(user_input, encoding(utf8)), load_files(program, [stream(user_input)]),
	thread_create((read_string(user_input, _, _), thread_signal(main, halt(1))), _, [detached(true)]), taclp_serve`

// feed runs a command, and gives it an input that is not closed until it has ended.
func feed(command *exec.Cmd, input []byte) error {
	pipe, err := command.StdinPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return err
	}
	_, _ = pipe.Write(input) // if it stops reading, Wait says why
	return command.Wait()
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
		requests = append(requests, fmt.Sprintf("rows(%d, %s, %s)", site, pl.Call(c.name(p, "goal"), args...), pl.Shapes[p.Shape]))
	}
	return requests
}

// read reads what serve/1 of the library wrote.
func (c *compiler) read(output string, listed []*annot.Predicate) (results []Result, err error) {
	var result Result
	for line := range strings.Lines(output) {
		rest, isWhole := strings.CutSuffix(line[1:], "\n")
		switch rest = strings.TrimSuffix(rest, "\r"); {
		case !isWhole:
		case line[0] == 'a':
			var answer runtime.Answer
			answer, err = c.answer(rest)
			result.Answers = append(result.Answers, answer)
		case line[0] == 'r':
			result.Rows, err = c.appendRow(result.Rows, listed[len(results)-len(c.Queries)], rest)
		case line[0] == '.':
			results, result = append(results, result), Result{}
		case line[0] == '!':
			results, result = append(results, Result{Err: c.reported(rest)}), Result{}
		}
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

// reported returns the error in a line that has its kind, its site and its message.
func (c *compiler) reported(line string) *runtime.Error {
	kind, line, _ := strings.Cut(line, " ")
	number, message, _ := strings.Cut(line, " ")
	err := &runtime.Error{Message: message, Limit: kind == "limit"}
	if kind == "error" {
		err.Message += " (the Prolog back end stops here even if a later goal guards this one; --backend vm does not)"
	}
	if n, _ := strconv.Atoi(number); 0 < n && n <= len(c.sites) && c.sites[n-1].pos.File != nil {
		err.Place, err.Excerpt = c.sites[n-1].pos.String(), c.sites[n-1].pos.Excerpt()
	}
	return err
}
