package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file stores the facts of a run straight from its rows. It is only a short
// cut: a fact that is at all in doubt, an error too, is read again as a clause.

// storeRun stores the facts of a run, and passes to clause those that it cannot.
func (l *lowering) storeRun(run *frontend.Run, clause func(head *frontend.Term) *Predicate) {
	read, targets := run.Reader(), make([]*Predicate, len(run.Forms))
	for row, literals := range run.Rows() {
		form, p := &run.Forms[row.Form], targets[row.Form]
		if p != nil && l.storeRow(p, run, form, literals) {
			p.Facts.add(frontend.Pos{File: run.File, Start: row.Start, End: row.End})
		} else if q := clause(read(row)); p == nil && q != nil && !run.Rewritten && l.isPlain(form, q) {
			targets[row.Form] = q
			q.makeRoom(run.Counts[row.Form])
		}
	}
}

// isPlain reports whether all the facts of a form are p's, as one has been, and have only a period to check.
func (l *lowering) isPlain(form *frontend.Form, p *Predicate) bool {
	key := indicator{form.Name, form.Arity}
	return p.Stored && p.Shape != lattice.Graded && l.defined[key] == p.Known() && (!operators[key] || l.claimed[key])
}

func (p *Predicate) makeRoom(facts int) {
	f := &p.Facts
	if f.places, f.Cells = slices.Grow(f.places, facts), slices.Grow(f.Cells, facts*p.Arity); p.Timed() {
		f.Spans = slices.Grow(f.Spans, facts)
	}
}

// storeRow stores the cells and the span of a fact, and reports whether it could.
func (l *lowering) storeRow(p *Predicate, run *frontend.Run, form *frontend.Form, literals []frontend.Literal) bool {
	f := &p.Facts
	cells := f.Cells
	for i, literal := range literals[:form.Arity] {
		cell, ok := l.literalCell(run, literal)
		if !ok || literal.Kind() == frontend.Clock && !p.Clock[i] {
			return false
		}
		cells = append(cells, cell)
	}
	if form.Annotation != "" {
		lo, loOK := l.edge(run, literals[form.Arity], form.Start, 1)
		hi, hiOK := l.edge(run, literals[form.Arity+1], form.End, -1)
		if !loOK || !hiOK || lo > hi {
			return false
		}
		f.Spans = append(f.Spans, lattice.Span{Lo: lo, Hi: hi})
	}
	f.Cells = cells
	return true
}

func (l *lowering) literalCell(run *frontend.Run, literal frontend.Literal) (Cell, bool) {
	switch kind := literal.Kind(); kind {
	case frontend.Int, frontend.Clock:
		return integerCell(literal.Int())
	case frontend.Atom:
		return l.atomCell(run.Name(literal)), true
	case frontend.Float:
		return l.namedCell(&l.numbers, run.Name(literal), decimal), true
	case frontend.Date, frontend.DateTime:
		at, ok := l.literalTime(run, literal)
		return l.constantCell(&Term{Kind: Instant, Int: int64(at)}), ok
	default:
		return 0, false
	}
}

// edge returns the first or the last tick of a period. inwards is 1 at its start, and -1 at its end.
func (l *lowering) edge(run *frontend.Run, literal frontend.Literal, edge frontend.Edge, inwards lattice.Time) (lattice.Time, bool) {
	if edge == frontend.Endless {
		return -inwards * lattice.Inf, true
	}
	t, ok := l.literalTime(run, literal)
	if edge == frontend.Open {
		t += inwards
	}
	return t, ok
}

// literalTime returns the time that a literal is, if the line has it.
func (l *lowering) literalTime(run *frontend.Run, literal frontend.Literal) (t lattice.Time, ok bool) {
	var err error
	switch scale, kind := l.Line.Scale, literal.Kind(); {
	case scale.IsCalendar() != (kind == frontend.Date || kind == frontend.DateTime):
		return 0, false
	case kind == frontend.Int, kind == frontend.Clock:
		return wholeTicks(scale, literal.Int())
	case kind == frontend.Float:
		t, err = scale.ParseDecimal(run.Name(literal))
	case scale.IsCalendar():
		t, err = scale.ParseISO(run.Name(literal), l.zone)
	default:
		return 0, false
	}
	return t, err == nil
}
