package datafile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// runRows is the number of rows that one core turns into text at a time.
const runRows = 8192

// maxPoints bounds the rows that one period may give under At, lest it fill the disk.
const maxPoints = 1_000_000_000

// Write writes rows, which are sorted and joined, so that [Read] gives them back.
// It uses as many cores as jobs, or all if that is 0; symbols must not change meanwhile.
//
// With the annotation At, a period of several points is one row for each, and
// one of more than a billion is an error.
func Write(ctx context.Context, w io.Writer, format Format, layout Layout, line lattice.Line,
	symbols *term.Symbols, rows []term.Term, jobs int,
) error {
	return NewWriter(w, format, layout, line, symbols, jobs).Write(ctx, rows)
}

// A Writer does what [Write] does, for rows that come a batch at a time.
// Between batches the symbols may change.
type Writer struct {
	to       io.Writer
	numberer *numberer
	style    *style
	jobs     int
	started  bool
	spare    []*encoder
}

// NewWriter returns a writer that has written nothing yet, not even the header.
func NewWriter(w io.Writer, format Format, layout Layout, line lattice.Line, symbols *term.Symbols, jobs int) *Writer {
	written := layout.withoutRowNumbers()
	return &Writer{to: w, numberer: newNumberer(layout), style: newStyle(format, &written, line, symbols), jobs: cores(jobs)}
}

// Write writes the next rows, after the header if they are the first.
func (w *Writer) Write(ctx context.Context, rows []term.Term) error {
	rows = w.numberer.strip(rows)
	if err := cmp.Or(w.style.refusal, checkOutput(w.style.layout, w.style.line, rows)); err != nil {
		return err
	}
	if header := w.style.header(); len(header) > 0 && !w.started {
		if err := w.style.write(w.to, header); err != nil {
			return err
		}
	}
	w.started = true
	var queue []*encoder // at work, oldest first
	defer func() {
		for _, e := range queue {
			e.done.Wait()
		}
		w.spare = append(w.spare, queue...)
	}()
	for run := range runs(w.style.layout, rows) {
		e := &encoder{style: w.style}
		if len(w.spare) > 0 {
			e, w.spare = w.spare[0], w.spare[1:]
		} else if len(queue) > w.jobs || w.jobs == 1 && len(queue) == 1 {
			e, queue = queue[0], queue[1:]
			if err := e.flush(ctx, w.to); err != nil {
				return err
			}
		}
		if queue = append(queue, e); w.jobs == 1 {
			e.encode(run)
		} else {
			e.done.Go(func() { e.encode(run) })
		}
	}
	for _, e := range queue {
		if err := e.flush(ctx, w.to); err != nil {
			return err
		}
	}
	return nil
}

// An encoder turns one run of rows at a time into text, on any core.
type encoder struct {
	*style
	numberReader
	done    sync.WaitGroup
	text    []byte
	scratch []byte
	touched byte // what Symbols.Fetch gives
	err     error
}

func (e *encoder) flush(ctx context.Context, w io.Writer) error {
	if e.done.Wait(); e.err != nil {
		return e.err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return e.write(w, e.text)
}

// checkOutput finds, before anything is written, what could not be read back.
func checkOutput(layout *Layout, line lattice.Line, rows []term.Term) error {
	names := layout.names()
	if len(names) == 0 {
		return errNoColumns
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("two columns of the output are named %s", name)
		}
	}
	if layout.Annotation != At {
		return nil
	}
	for row := range slices.Chunk(rows, layout.width()) {
		s := spanOf(row)
		if !s.Lo.Finite() || !s.Hi.Finite() || s.Hi-s.Lo >= maxPoints || line.Scale.IsDense() && (s.Lo != s.Hi || line.Scale.IsOpen(s.Lo)) {
			return fmt.Errorf("column %s: a fact holds throughout %s, which has too many points to list; write th [start, end] in place of at",
				layout.Start, line.AppendSpan(nil, s))
		}
	}
	return nil
}

// runs cuts rows into runs, in which a row under At is a single point.
func runs(layout *Layout, rows []term.Term) iter.Seq[[]term.Term] {
	width := layout.width()
	if layout.Annotation != At {
		return slices.Chunk(rows, runRows*width)
	}
	return func(yield func([]term.Term) bool) {
		run := make([]term.Term, 0, min(len(rows), runRows*width))
		for row := range slices.Chunk(rows, width) {
			for t := row[width-2]; t <= row[width-1]; t++ {
				if run = append(append(run, row[:width-2]...), t, t); len(run) == runRows*width {
					if !yield(run) {
						return
					}
					run = make([]term.Term, 0, runRows*width)
				}
			}
		}
		if len(run) > 0 {
			yield(run)
		}
	}
}
