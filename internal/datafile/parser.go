package datafile

import (
	"errors"
	"slices"
	"sync"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A parser turns one chunk into rows, on any core. It leaves blank the values
// that the table of symbols does not have yet, and lists them.
type parser struct {
	*schema
	splitter
	typedRows
	line        int64 // of the first byte of data
	lines       int64
	conventions conventions
	done        sync.WaitGroup

	rows        []term.Term
	atoms       term.Batch
	fractions   []fraction
	wide        []wideNumber
	starts      []int // the offsets of the rows that gave facts, if they are numbered
	dropped     []int // for each row that gave no fact, the number of facts before it
	lastRow     int   // the offset of the last row that gave a fact
	swallowerAt int   // that of a cell that seems to hold whole rows, or -1
	headerAt    int   // that of a row that repeats the header, or -1

	bad        []*fault // the first few, and the first that is fatal
	badCount   int64
	empty      int64
	firstEmpty int
	evidence   [questions]evidence
	seen       []sightings // by slot

	ascii    bool          // all of data is
	narrow   *term.Symbols // makes the numbers that fit in a word, which are the same in every table
	steps    []step        // the plan, as it stands for this chunk
	rowStart int           // the offset of the row at hand, in quickRows
	fields   []cell        // of the row at hand, in the file's order
	cells    []cell        // of the row at hand, by slot
	slot     int           // of the cell at hand
	unsure   bool          // the row at hand has a cell that can be read in two ways
	numberReader
	keys    map[string][]keyMatch
	exactly []bool // by slot: the object at hand has the key as the layout spells it
}

// A wideNumber is one that may not fit in a word.
type wideNumber struct {
	place int
	text  string
}

func newParser(s *schema) *parser {
	n := len(s.names)
	return &parser{
		schema: s, splitter: splitter{separator: s.delimiter}, narrow: term.NewSymbols(s.scale),
		seen: make([]sightings, n), cells: make([]cell, n), exactly: make([]bool, n), keys: map[string][]keyMatch{},
	}
}

func (p *parser) lineOf(at int) int64 {
	if p.table != nil {
		return p.line + int64(at/len(p.names))
	}
	return (&chunk{p.data, p.line}).lineOf(at)
}

// rowLines returns the line on which each row starts.
func (p *parser) rowLines() []int64 {
	lines, line, counted := make([]int64, len(p.starts)), p.line, 0
	for i, start := range p.starts {
		if p.table != nil {
			line = p.lineOf(start)
		} else {
			line += countLines(p.data[counted:start])
		}
		lines[i], counted = line, start
	}
	return lines
}

func (p *parser) locate(file string, f *fault) *Error {
	if p.table != nil {
		return p.locateInBatch(file, f)
	}
	return (&chunk{p.data, p.line}).locate(file, f)
}

func (p *parser) parse() {
	p.atoms.TakeBack(0)
	p.rows, p.wide, p.arena = p.rows[:0], p.wide[:0], p.arena[:0]
	p.bad, p.badCount, p.empty, p.evidence = nil, 0, 0, [questions]evidence{}
	p.starts, p.dropped = p.starts[:0], p.dropped[:0]
	p.fractions = p.fractions[:0]
	clear(p.seen)
	switch p.ascii = isASCII(p.data); {
	case p.table != nil:
		p.parseBatch()
	case p.format == JSONL:
		p.objects()
	default:
		p.separated()
	}
	p.headerAt, p.swallowerAt = p.findRepeatedHeader(), p.findSwallower()
	p.atoms.Find(p.rows)
}

func (p *parser) reject(f *fault) {
	if len(p.bad) < shownRows || f.fatal && len(p.bad) == shownRows {
		p.bad = append(p.bad, f)
	}
	p.badCount++
	p.drop()
}

// drop notes that a row gave no fact.
func (p *parser) drop() { p.dropped = append(p.dropped, len(p.rows)/p.layout.width()) }

// takeBack forgets the row that starts at base in rows, and at start in data.
func (p *parser) takeBack(base, start int) {
	p.rows = p.rows[:base]
	p.atoms.TakeBack(base)
	for len(p.wide) > 0 && p.wide[len(p.wide)-1].place >= base {
		p.wide = p.wide[:len(p.wide)-1]
	}
	for i := range p.seen {
		for _, c := range [...]*cell{&p.seen[i].text, &p.seen[i].lookalike, &p.seen[i].unicode, &p.seen[i].null} {
			if c.at >= start {
				*c = cell{}
			}
		}
	}
}

// addRow turns p.cells, from the row at start, into a fact, or counts why it gives none.
func (p *parser) addRow(start int) {
	if p.observe != nil {
		p.observe(p)
		return
	}
	base, width := len(p.rows), p.layout.width()
	p.rows = slices.Grow(p.rows, width)[:base+width]
	p.unsure = false
	var first *fault
	// Every cell is read, even after a bad one, for what it shows of the file's conventions.
	for slot, c := range p.cells {
		if err := p.store(base, slot, c); err != nil && first == nil {
			first = cellFault(p.names[slot], c, err)
		}
	}
	if first == nil && p.layout.Annotation != Timeless && spanOf(p.rows).Empty() {
		if first = p.backwards(); first == nil {
			if p.empty++; p.empty == 1 {
				p.firstEmpty = start
			}
			p.takeBack(base, start)
			p.drop()
			return
		}
	}
	if first == nil {
		if p.lastRow = start; p.numbered {
			p.starts = append(p.starts, start)
		}
		return
	}
	if p.takeBack(base, start); !p.unsure {
		p.reject(first)
	}
}

// backwards returns a fault if the empty period of the row at hand starts after it ends.
func (p *parser) backwards() *fault {
	if p.layout.OneCell {
		return nil // the cell has been checked
	}
	slot := len(p.layout.Columns)
	start, end := p.cells[slot], p.cells[slot+1]
	from, _, _ := p.end(start, false)
	to, _, _ := p.end(end, true)
	if from <= to {
		return nil
	}
	return faultAt(end.at, "the period runs backwards: column %s, %s, is before column %s, %s",
		p.layout.End, quoted(end.text), p.layout.Start, quoted(start.text))
}

var errNoPoint = errors.New("is not a point in time")

// store reads a cell into its slot of the row at base.
func (p *parser) store(base, slot int, c cell) error {
	if len(c.text) > maxCell {
		return errLongForCell
	}
	p.slot = slot
	place, arity := base+slot, len(p.layout.Columns)
	if slot < arity {
		return p.storeValue(place, c)
	}
	if p.layout.Annotation == At {
		t, err := p.point(c)
		if err == nil && !t.Finite() {
			return errNoPoint
		}
		p.rows[place], p.rows[place+1] = term.Term(t), term.Term(t)
		return err
	}
	if p.layout.OneCell {
		span, err := p.period(c)
		p.rows[place], p.rows[place+1] = term.Term(span.Lo), term.Term(span.Hi)
		return err
	}
	t, open, err := p.end(c, slot > arity)
	p.rows[place] = term.Term(p.inside(t, open, slot > arity))
	return err
}

// inside returns the first or the last tick of a period that has t as that end.
func (p *parser) inside(t lattice.Time, open, isEnd bool) lattice.Time {
	switch {
	case !open || !t.Finite():
		return t
	case isEnd:
		return p.scale.Below(t)
	}
	return p.scale.Above(t)
}

// storeValue stores an argument, which may be missing.
func (p *parser) storeValue(place int, c cell) error {
	column := &p.layout.Columns[p.slot]
	if column.Optional && p.isNull(c, column.Type) {
		p.storeAtom(place, null)
		return nil
	}
	err := p.storePresent(place, c, column)
	if !column.Optional && column.Type > Atom && (err != nil && p.isNull(c, column.Type) || p.layout.Options.names(c.text)) {
		return errMissing(column)
	}
	return err
}

func (p *parser) storeAtom(place int, name []byte) {
	p.atoms.Add(name, place)
}

func (p *parser) storePresent(place int, c cell, column *Column) error {
	kind := column.Type
	if kind == Auto && c.form == timeCell && p.scale.IsCalendar() {
		kind = Time
	}
	switch kind {
	case Number:
		return p.storeNumber(place, c)
	case Time:
		t, err := p.point(c)
		if err != nil {
			return err
		}
		if t.Finite() && p.scale == lattice.Discrete {
			return p.storeDigits(place, p.scale.AppendNumber(p.digits[0][:0], t))
		}
		p.rows[place] = p.narrow.Time(t)
		return nil
	case Auto:
		if isNumber, err := p.storeIfNumber(place, c); isNumber || err != nil {
			p.seen[p.slot].number = p.seen[p.slot].number || err == nil
			return err
		}
		p.sight(c)
	}
	name := c.text
	if c.form == bareCell || c.form == quotedCell {
		var err error
		if name, err = p.decode(c); err != nil {
			return err
		}
		if column.Optional && len(name) > 0 && name[0] == guard && p.layout.Options.looksMissing(name) {
			name = name[1:]
		} else {
			name = unguard(name)
		}
	}
	p.storeAtom(place, name)
	return nil
}

// sight notes text in a column that has no declared type.
func (p *parser) sight(c cell) {
	seen := &p.seen[p.slot]
	switch text := c.text; {
	case len(text) == 0, text[0] == guard, len(text) > 1 && text[0] == '0' && countDigits(text) == len(text):
	case string(text) == "inf", string(text) == "-inf": // the names of numbers
	case seen.lookalike.form == absent && p.looksLikeNumber(text):
		seen.lookalike = c
	case seen.text.form == absent:
		seen.text = c
	}
}
