package datafile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// Read reads the facts in the file at path, or in options.Stdin if that is "-".
//
// It calls emit on the caller's goroutine, with runs of rows in the order of
// the file; emit may trim the symbols, and may keep the slice unless options.Forget is set.
// Open ends have been applied to each
// period, which is not empty and is not clipped to the bounds of the line.
// After an error, which is an [*Error] unless it comes from ctx or from the
// arguments, the rows emitted so far are not the whole file.
func Read(ctx context.Context, path string, layout Layout, line lattice.Line, symbols *term.Symbols,
	options Options, emit func(rows []term.Term),
) (Report, error) {
	r := &reader{ctx: ctx, options: options, symbols: symbols, emit: emit, chunks: chunker{size: chunkSize}}
	return r.read(path, layout, line)
}

// A schema is what the parsers of one file share. It does not change once they run.
type schema struct {
	layout Layout
	names  []string // of the slots: the layout's columns, and then its times
	scale  lattice.Scale
	zone   *time.Location

	format    Format
	encoding  encoding
	delimiter byte // between cells
	// localNumbers says that numbers may have a decimal comma or marks between thousands.
	localNumbers bool
	header
	numbered bool       // the start of each row is kept
	plan     []step     // for quickRows; nil if it does not apply
	table    *openTable // nil in a file of text
	isProbe  bool       // only the names of the columns are wanted
	// observe, if it is set, is shown the cells of each row, which then give no fact.
	observe func(*parser)
}

// A reader takes a file's chunks through their parsers, in order.
type reader struct {
	ctx      context.Context
	options  Options
	symbols  *term.Symbols
	numberer *numberer // nil if no argument is the number of its row
	emit     func(rows []term.Term)

	file        string
	schema      schema
	chunks      chunker
	conventions conventions
	queue       []*parser // at work or done, oldest first
	spare       []*parser
	end         error // what follows the last chunk in the queue: io.EOF, or a failure

	report Report
	survey survey
	found  Description // of the file, as far as its start shows
}

func (r *reader) read(path string, layout Layout, line lattice.Line) (Report, error) {
	r.options = r.options.over(layout.Options)
	r.numberer, layout = newNumberer(layout), layout.withoutRowNumbers()
	given, err := r.options.settings()
	if err != nil {
		return Report{}, err
	}
	zone := line.Location()
	if layout.width() == 0 {
		return Report{}, errNoColumns
	}
	if r.file = WithoutPassword(path); path == "-" {
		r.file = "<stdin>"
	}
	r.report.file, r.conventions, r.options.Jobs = r.file, given.conventions, cores(r.options.Jobs)
	r.schema = schema{
		layout: layout, names: layout.names(), scale: line.Scale, zone: zone, format: FormatOf(path),
		numbered: r.options.Lines != nil, isProbe: r.schema.isProbe, observe: r.schema.observe,
	}
	r.survey.columns = make([]columnSurvey, len(r.schema.names))

	err = r.readPlace(path, given)
	return r.report, err
}

func (r *reader) readPlace(place string, given settings) error {
	if Scheme(place) != "" {
		if err := CheckPlace(place, r.schema.layout.Options, false); err != nil {
			return r.failure(err)
		}
		return r.readTable(postgres, place, nil, nil)
	}
	raw, release, err := open(r.ctx, place, r.options.Stdin)
	if err != nil {
		return r.failure(err)
	}
	defer release()
	c, err := unpack(raw)
	if err != nil {
		return r.failure(err)
	}
	defer c.close()
	if l := libraryOfContent(c.head); l != nil && l != zstd {
		return r.readTable(l, place, c.file, c.in)
	}
	if r.chunks.in, r.schema.encoding, err = c.text(given.encoding); err != nil {
		return r.failure(err)
	}
	r.noteUnusedOptions()
	if err := r.start(given.separator); err != nil {
		return err
	}
	return r.run()
}

// failure returns the error for a file that cannot be read.
func (r *reader) failure(err error) error {
	if stopped := r.ctx.Err(); stopped != nil {
		return stopped
	}
	return &Error{File: r.file, Cause: bare(err).Error(), Err: err}
}

// headSize is the amount of text in which the header is looked for.
const headSize = 256 << 10

// start tells the format from the first lines, and leaves the chunker at the first row.
func (r *reader) start(separator byte) error {
	c, s := &r.chunks, &r.schema
	text := c.fill(nil, headSize)
	for size := 2 * headSize; c.err == nil && wholeRows(text, 0) == 0 && len(text) <= maxLine; size *= 2 {
		text = c.fill(text, min(size, maxLine+2))
	}
	if c.err != nil && !c.ended() {
		return r.failure(c.err)
	}
	head := chunk{text[:wholeRows(text, 0)], 1}
	if c.ended() {
		head.data = terminated(text)
	} else if len(head.data) == 0 {
		return (&chunk{text[:1<<10], 1}).locate(r.file, &fault{cause: errLongLine.Error()})
	}
	if s.isProbe {
		return r.probeText(head.data, separator)
	}
	c.rest, c.line = text, 1
	if s.format == JSONL || looksLikeJSON(text) && !s.layout.Options.NoHeader {
		s.format = JSONL
		if f := refuseDocument(head.data); f != nil {
			return head.locate(r.file, f)
		}
		s.localNumbers = r.conventions[decimalMark].answer != unsettled
		return nil
	}
	found, f := s.findHeader(head.data, c.ended(), separator)
	if f != nil {
		if len(bytes.TrimSpace(text)) == 0 {
			f.cause = "the file is empty: " + f.cause
		}
		return head.locate(r.file, f)
	}
	if found.aboveFilled >= max(filled(found.cells), 2) {
		r.report.note(head.lineOf(found.above), "this row was left out, as it is above the header on line %d", head.lineOf(found.start))
	}
	s.delimiter, c.separator = found.separator, found.separator
	s.localNumbers = s.delimiter == ';' || r.conventions[decimalMark].answer != unsettled
	if s.observe == nil {
		s.planSteps()
	}
	c.rest, c.line = text[min(found.next, len(text)):], head.lineOf(found.next)
	// The chunker is handed the rest as input, so that no chunk is larger than the others.
	if c.ended() {
		c.in = bytes.NewReader(c.rest)
	} else {
		c.in = io.MultiReader(bytes.NewReader(c.rest), c.in)
	}
	c.rest, c.err = nil, nil
	return nil
}

func (r *reader) run() error {
	defer func() {
		for _, p := range r.queue {
			p.done.Wait()
		}
	}()
	for {
		p, err := r.parsed(0)
		if err != nil {
			return err
		}
		if p == nil {
			return r.conclude()
		}
		if err := r.settle(p); err != nil {
			return err
		}
		if err := r.commit(p); err != nil {
			return err
		}
		r.queue, r.spare = r.queue[1:], append(r.spare, p)
	}
}

// parsed waits for chunk i of the queue, while other cores start on those after it.
// It returns nil past the end of the file.
func (r *reader) parsed(i int) (*parser, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	ahead := 2 * r.options.Jobs
	if r.options.Jobs == 1 {
		ahead = 0
	}
	for len(r.queue) <= i+ahead && r.end == nil {
		r.enqueue()
	}
	if i < len(r.queue) {
		r.queue[i].done.Wait()
		return r.queue[i], nil
	}
	if errors.Is(r.end, io.EOF) {
		return nil, nil
	}
	return nil, r.end
}

func (r *reader) enqueue() {
	var p *parser
	if n := len(r.spare); n > 0 {
		p, r.spare = r.spare[n-1], r.spare[:n-1]
	} else {
		p = newParser(&r.schema)
	}
	if r.schema.table != nil {
		r.enqueueBatch(p)
		return
	}
	next, err := r.chunks.next(p.data)
	switch {
	case errors.Is(err, io.EOF):
		r.end = io.EOF
	case errors.Is(err, errLongLine):
		r.end = next.locate(r.file, &fault{cause: err.Error()})
	case err != nil:
		r.end = r.failure(err)
	default:
		p.data, p.line, p.lines = next.data, next.line, r.chunks.line-next.line
		r.launch(p)
	}
}

func (r *reader) launch(p *parser) {
	r.symbols.Watch(&p.atoms)
	if r.queue, p.conventions = append(r.queue, p), r.conventions; r.options.Jobs == 1 {
		p.parse()
	} else {
		p.done.Go(p.parse)
	}
}

// commit accounts for every row of a chunk, gives its names their numbers, and emits it.
func (r *reader) commit(p *parser) error {
	for _, f := range p.bad {
		if f.fatal || !r.options.SkipBadRows {
			err := p.locate(r.file, f)
			err.IsRow = !f.fatal
			return err
		}
		if len(r.report.skipped) < shownRows {
			r.report.skipped = append(r.report.skipped, p.locate(r.file, f).headline())
		}
	}
	if r.report.Empty == 0 && p.empty > 0 {
		r.report.firstEmpty = p.lineOf(p.firstEmpty)
	}
	firstRow := r.options.RowsBefore + r.report.Counted() + 1
	r.report.Skipped += p.badCount
	r.report.Empty += p.empty
	r.report.Rows += int64(len(p.rows) / r.schema.layout.width())
	r.survey.add(p)

	r.symbols.Intern(&p.atoms, p.rows)
	for _, n := range p.wide {
		p.rows[n.place], _ = r.symbols.ParseNumber(n.text) // the parser has checked it
	}
	if len(p.rows) > 0 {
		r.compareSpellings(p)
		if p.numbered {
			r.options.Lines(p.rowLines())
		}
		r.emit(r.numberer.number(p.rows, p.dropped, firstRow))
	}
	if !r.options.Forget {
		p.rows = nil
	}
	if r.options.Progress != nil {
		r.options.Progress(r.report.Rows)
	}
	return nil
}
