package datafile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// Outputs are all that a job writes. Until Commit, nothing changes for anyone else.
type Outputs struct {
	Line    lattice.Line
	Symbols *term.Symbols
	Jobs    int
	Warn    func(string)

	all []*destination
}

// A destination is a place that is being written.
type destination struct {
	place       string
	file        *Output     // nil in a database that was there before
	sink        Sink        // nil in text
	transaction Transaction // the sink, if it is a database
}

// A PlaceError says which output failed.
type PlaceError struct {
	Place string
	Err   error
}

func (e *PlaceError) Error() string { return WithoutPassword(e.Place) + ": " + e.Err.Error() }

// Write writes the rows of a predicate to a place, in the format that its name says.
func (o *Outputs) Write(ctx context.Context, place, predicate string, layout Layout, rows Rows) error {
	d, err := o.open(ctx, place)
	if err != nil {
		return err
	}
	if d.sink == nil {
		w := NewWriter(d.file, FormatOf(place), layout, o.Line, o.Symbols, o.Jobs)
		return rows(func(batch []term.Term) error { return w.Write(ctx, batch) })
	}
	written := layout.withoutRowNumbers()
	name := cmp.Or(layout.Options.Sheet, layout.Options.Table, predicate)
	fields, err := newStyle(CSV, &written, o.Line, o.Symbols).writeTable(ctx, d.sink, name, newNumberer(layout), rows)
	for _, f := range fields {
		if f.Kind == Spelled {
			o.Warn(fmt.Sprintf("%s: column %s has text, as some ends need brackets of their own; the other bracket in the directive may suit them",
				WithoutPassword(place), f.Name))
		}
	}
	return err
}

func (o *Outputs) open(ctx context.Context, place string) (d *destination, err error) {
	if i := slices.IndexFunc(o.all, func(d *destination) bool { return HoldsTables(place) && SamePlace(d.place, place) }); i >= 0 {
		return o.all[i], nil
	}
	l := libraryOfName(place)
	if l != nil && l.linked() != nil {
		return nil, fmt.Errorf("it %w", l.linked())
	}
	zone := o.Line.Location()
	d = &destination{place: place}
	o.all = append(o.all, d)
	if !IsDatabase(place) {
		if d.file, err = Create(place); err == nil && l != nil && l != zstd {
			d.sink = l.driver.Encode(d.file, zone)
		}
		return d, err
	}
	if _, err := os.Stat(place); l == sqlite && errors.Is(err, fs.ErrNotExist) {
		// A new database appears as any file does, but needs a name meanwhile.
		if d.file, err = create(place, func(string) (*os.File, error) { return nil, errors.ErrUnsupported }); err != nil {
			return nil, err
		}
		place = d.file.temporary
	}
	transaction, err := l.driver.Connect(ctx, place, zone)
	if err == nil {
		d.sink, d.transaction = transaction, transaction
	}
	return d, err
}

// Commit puts all the outputs in their places, or else returns a [*PlaceError]. A file can be put
// back and a database cannot, so the databases come last.
func (o *Outputs) Commit(ctx context.Context) (err error) {
	for _, d := range o.all {
		if err := d.finish(ctx); err != nil {
			return &PlaceError{d.place, err}
		}
	}
	if len(o.all) > 0 && ctx.Err() != nil {
		return &PlaceError{o.all[0].place, ctx.Err()}
	}
	var placed []*Output
	fail := func(d *destination, err error) error {
		for _, file := range placed {
			if failure := file.undo(); failure != nil {
				err = fmt.Errorf("%w; and %s is new, as it could not be put back: %w", bare(err), file.path, bare(failure))
			}
		}
		return &PlaceError{d.place, err}
	}
	for _, d := range o.all {
		if d.file != nil {
			if err := d.file.place(len(o.all) > 1); err != nil {
				return fail(d, err)
			}
			placed = append(placed, d.file)
		}
	}
	committed := ""
	for _, d := range o.all {
		if d.transaction == nil {
			continue
		}
		if err := d.transaction.Commit(context.WithoutCancel(ctx)); err != nil {
			return fail(d, fmt.Errorf("%w%s", err, committed))
		}
		committed += fmt.Sprintf("; %s has its new rows", WithoutPassword(d.place))
	}
	return nil
}

// finish does all that may fail, short of a change that others see.
func (d *destination) finish(ctx context.Context) (err error) {
	if d.sink != nil {
		err = d.sink.Finish(ctx)
	}
	if d.file == nil || err != nil {
		return err
	}
	if d.transaction != nil {
		err = d.transaction.Commit(ctx)
		d.sink.Close()
		d.sink, d.transaction = nil, nil
	}
	return cmp.Or(err, d.file.Finish())
}

// Close gives up what has not been committed.
func (o *Outputs) Close() {
	for _, d := range o.all {
		if d.sink != nil {
			d.sink.Close()
		}
		if d.file != nil {
			d.file.Discard()
		}
	}
}
