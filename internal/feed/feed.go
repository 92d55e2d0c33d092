// Package feed connects a stream to text: it reads events from lines, and prints changes as lines.
//
// A line is in the notation of the language, or is an object of JSON. Input is
// taken as it comes, and all that it settles is printed and flushed before
// more is waited for. So a file is derived in long steps, and a terminal line by line.
package feed

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Feed is a program whose circuit is to run on lines of text.
type Feed struct {
	Syntax  *frontend.Program
	Source  *annot.Program
	Circuit *runtime.Circuit
	Engine  *runtime.Engine

	Lateness lattice.Time
	AsJSON   bool // changes are printed as JSON Lines
	// Skipped, if it is set, is given the fault of each bad line, which then does not end the run.
	Skipped func(error)
	// Check, if it is set, sees each change first. Its error ends the run.
	Check func(runtime.Change) error
	// Stats, if it is set, is told at the end how many rows are remembered.
	Stats io.Writer
}

// A run is the state of a feed at work.
type run struct {
	*Feed
	stream *runtime.Stream
	line   lattice.Line
	zone   *time.Location
	inputs map[string][]int // by name

	lines  int    // that have been begun
	text   []byte // the last of them
	at     int    // how far it has been read
	values []term.Term

	lastInput int    // most events are of the same as the one before,
	lastTime  []byte // and at the same time
	lastTicks lattice.Time

	out     *bufio.Writer
	printed []byte
}

// Run reads events to the end of in, and prints the changes to out.
func (f *Feed) Run(ctx context.Context, in io.Reader, out io.Writer) (err error) {
	r := &run{Feed: f, line: f.Engine.Line(), inputs: map[string][]int{}, out: bufio.NewWriterSize(out, 1<<16)}
	r.zone = r.line.Location()
	for i, input := range f.Circuit.Inputs {
		r.inputs[input.Name] = append(r.inputs[input.Name], i)
	}
	if r.stream, err = f.Engine.Stream(ctx, f.Lateness); err != nil {
		return err
	}
	if f.Stats != nil {
		defer r.printStats()
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	for blocks, taken := readBlocks(ctx, in), 1; err == nil; taken++ {
		select {
		case <-ctx.Done():
			return fmt.Errorf("stopped while waiting for events: %w", context.Cause(ctx))
		case b := <-blocks:
			if err = r.readLines(b); err == nil && b.err != nil {
				err = r.end(b.err)
			}
		}
		if err == nil && len(blocks) > 0 && taken%blocksAhead != 0 { // a longer step costs less
			continue
		}
		if failure := r.settle(ctx); job.IsClosedPipe(failure) { // whoever closed the pipe has seen enough
			return nil
		} else if failure != nil {
			return failure
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (r *run) printStats() {
	rows := r.stream.Remembered()
	_, _ = fmt.Fprintf(r.Stats, "%10s  predicate\n", "rows kept")
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		_, _ = fmt.Fprintf(r.Stats, "%10d  %s\n", rows[name], name)
	}
}

// end takes note of what has ended the input.
func (r *run) end(cause error) error {
	switch {
	case errors.Is(cause, io.EOF):
		r.stream.Close()
		return cause
	case errors.Is(cause, bufio.ErrTooLong):
		return fmt.Errorf("%s:%d:1: the line is longer than %d MiB", inputName, r.lines+1, longestLine>>20)
	}
	return fmt.Errorf("cannot read the events: %w", cause)
}

// settle prints the changes that the lines so far have settled.
func (r *run) settle(ctx context.Context) error {
	err := r.stream.Settle(ctx, func(c runtime.Change) (more bool, err error) {
		if r.Check != nil {
			if err := r.Check(c); err != nil {
				return false, err
			}
		}
		if r.AsJSON {
			r.printed = r.appendObject(r.printed[:0], c)
		} else {
			r.printed = r.Engine.AppendChange(r.printed[:0], c)
		}
		r.printed = append(r.printed, '\n')
		_, err = r.out.Write(r.printed)
		return true, err
	})
	if failure := r.out.Flush(); failure != nil {
		return fmt.Errorf("cannot print the changes: %w", failure)
	}
	return err
}

func (r *run) readLines(b *block) error {
	var before scanned
	for _, line := range b.lines {
		var err error
		r.lines, r.text, r.at = r.lines+1, b.text[before.end:line.end], 0
		if line.words > before.words {
			err = r.takePlain(b, int(before.end), line.signal, b.words[before.words:line.words])
		} else {
			err = r.readLine()
		}
		if err != nil && r.Skipped == nil {
			return err
		} else if err != nil {
			r.Skipped(err)
		}
		before = scanned{end: line.end + 1, words: line.words}
	}
	return nil
}

// takePlain takes the event of a line that starts at some place in a block.
func (r *run) takePlain(b *block, start int, signal runtime.Signal, words []word) error {
	symbols, name, time := r.Engine.Symbols, words[len(words)-2], words[len(words)-1]
	r.values = r.values[:0]
	for _, w := range words[:len(words)-2] {
		var t term.Term
		switch w.kind {
		case integerWord:
			t = symbols.Int(w.n)
		case otherWord:
			t, _ = symbols.ParseNumber(string(b.textOf(w)))
		case nameWord:
			if t = symbols.Atom(b.textOf(w)); w.n > 0 {
				first := len(r.values) - int(w.n)
				t, r.values = symbols.Compound(t.Functor(int(w.n)), r.values[first:]...), r.values[:first]
			}
		}
		r.values = append(r.values, t)
	}
	e := event{
		name: b.textOf(name), signal: signal, time: lattice.Time(time.n),
		namePlace: int(name.start) - start, timePlace: int(time.start) - start,
	}
	if time.kind != integerWord || r.line.Scale != lattice.Discrete {
		if err := r.setTime(&e, b.textOf(time)); err != nil {
			return err
		}
	}
	return r.push(&e)
}

const inputName = "<stdin>"

// fault returns an error at a place in the present line.
func (r *run) fault(at int, format string, args ...any) error {
	file := &frontend.File{Text: string(bytes.TrimRight(r.text, "\r"))}
	at = min(at, len(file.Text))
	return &runtime.Error{
		Place:   fmt.Sprintf("%s:%d:%d", inputName, r.lines, len([]rune(file.Text[:at]))+1),
		Excerpt: frontend.Pos{File: file, Start: int32(at), End: int32(at)}.Excerpt(), Message: fmt.Sprintf(format, args...),
	}
}
