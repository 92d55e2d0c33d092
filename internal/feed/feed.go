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
	"slices"
	"syscall"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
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
	values []runtime.Term

	out     *bufio.Writer
	printed []byte
}

// Run reads events to the end of in, and prints the changes to out.
func (f *Feed) Run(ctx context.Context, in io.Reader, out io.Writer) (err error) {
	r := &run{Feed: f, line: f.Engine.Line(), inputs: map[string][]int{}, out: bufio.NewWriterSize(out, 1<<16)}
	if r.zone, err = time.LoadLocation(r.line.Zone); err != nil {
		return err
	}
	for i, input := range f.Circuit.Inputs {
		r.inputs[input.Name] = append(r.inputs[input.Name], i)
	}
	if r.stream, err = f.Engine.Stream(ctx, f.Lateness); err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for blocks := readBlocks(ctx, in); err == nil; {
		select {
		case <-ctx.Done():
			return fmt.Errorf("stopped while waiting for events: %w", context.Cause(ctx))
		case b := <-blocks:
			if err = r.readLines(b.lines); err == nil && b.err != nil {
				err = r.end(b.err)
			}
		}
		if failure := r.settle(ctx, stop); errors.Is(failure, syscall.EPIPE) { // whoever closed the pipe has seen enough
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

// settle prints the changes that the lines so far have settled. A failure to do so stops the work.
func (r *run) settle(ctx context.Context, stop func(error)) error {
	err := r.stream.Settle(ctx, func(c runtime.Change) {
		if _, err := r.out.Write(r.format(c)); err != nil {
			stop(err)
		}
	})
	if failure := r.out.Flush(); failure != nil {
		return fmt.Errorf("cannot print the changes: %w", failure)
	}
	return err
}

func (r *run) readLines(lines []byte) error {
	if r.lines == 0 {
		lines = bytes.TrimPrefix(lines, []byte("\uFEFF"))
	}
	for len(lines) > 0 {
		end := bytes.IndexByte(lines, '\n')
		if end < 0 {
			end = len(lines)
		}
		r.lines, r.text, r.at, lines = r.lines+1, lines[:end], 0, lines[min(end+1, len(lines)):]
		if err := r.readLine(); err != nil && r.Skipped == nil {
			return err
		} else if err != nil {
			r.Skipped(err)
		}
	}
	return nil
}

const (
	inputName   = "<stdin>"
	longestLine = 16 << 20
	blockSize   = 1 << 19
)

// fault returns an error at a place in the present line.
func (r *run) fault(at int, format string, args ...any) error {
	file := &frontend.File{Text: string(bytes.TrimRight(r.text, "\r"))}
	at = min(at, len(file.Text))
	return &runtime.Error{
		Place:   fmt.Sprintf("%s:%d:%d", inputName, r.lines, len([]rune(file.Text[:at]))+1),
		Excerpt: frontend.Pos{File: file, Start: int32(at), End: int32(at)}.Excerpt(), Message: fmt.Sprintf(format, args...),
	}
}

// A block is whole lines, and what has ended the input after them, if anything has.
type block struct {
	lines []byte
	err   error
}

// readBlocks reads in the background, since only so can the wait be given up. A block is valid until the next is received.
func readBlocks(ctx context.Context, in io.Reader) <-chan block {
	blocks := make(chan block)
	go func() {
		buffer, spare := make([]byte, 0, blockSize), make([]byte, 0, blockSize)
		for {
			buffer = slices.Grow(buffer, 1)
			n, err := in.Read(buffer[len(buffer):cap(buffer)])
			buffer = buffer[:len(buffer)+n]
			end := bytes.LastIndexByte(buffer[len(buffer)-n:], '\n') + 1
			switch {
			case errors.Is(err, io.EOF):
				end = len(buffer)
			case end > 0:
				end += len(buffer) - n
			case len(buffer) > longestLine:
				err = bufio.ErrTooLong
			case err == nil:
				continue
			}
			select {
			case blocks <- block{buffer[:end], err}:
			case <-ctx.Done():
				return
			}
			if err != nil {
				return
			}
			buffer, spare = append(spare[:0], buffer[end:]...), buffer
		}
	}()
	return blocks
}
