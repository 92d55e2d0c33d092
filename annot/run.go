package annot

import (
	"slices"
	"sync"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file stores the facts of a run straight from its rows. It is only a short
// cut: a fact that is at all in doubt, an error too, is read again as a clause.

// storeRun stores the facts of a run, and passes to clause those that it cannot.
func (l *lowering) storeRun(run *frontend.Run, clause func(head *frontend.Term) *Predicate) {
	read, targets := run.Reader(), make([]*Predicate, len(run.Forms))
	for stretch := range run.Stretches() {
		if l.storeAll(stretch, targets) {
			continue
		}
		for row, literals := range stretch.Rows() {
			p := targets[row.Form]
			if p != nil {
				if f := p.Facts; l.addCells(&f, p, run, literals) && l.addSpan(&f, run, row, literals) {
					p.Facts = f
					continue
				}
			}
			if q := clause(read(row)); p == nil && q != nil && !run.Rewritten && l.isPlain(&run.Forms[row.Form], q) {
				targets[row.Form] = q
				q.makeRoom(run.Counts[row.Form])
			}
		}
	}
}

// storeAll stores all the facts of a run or none, with their arguments on one
// core and their times on another. targets has the predicate of each form that is known to be plain.
func (l *lowering) storeAll(run *frontend.Run, targets []*Predicate) bool {
	fill := func(add func(*Facts, frontend.Row, []frontend.Literal) bool) (drafts []*Facts) {
		copies := map[*Predicate]*Facts{}
		for _, p := range targets {
			if p != nil && copies[p] == nil {
				copies[p] = new(p.Facts)
			}
			drafts = append(drafts, copies[p])
		}
		for row, literals := range run.Rows() {
			if f := drafts[row.Form]; f == nil || !add(f, row, literals) {
				return nil
			}
		}
		return drafts
	}
	var timed []*Facts
	var other sync.WaitGroup
	other.Go(func() {
		timed = fill(func(f *Facts, row frontend.Row, literals []frontend.Literal) bool {
			return l.addSpan(f, run, row, literals)
		})
	})
	celled := fill(func(f *Facts, row frontend.Row, literals []frontend.Literal) bool {
		return l.addCells(f, targets[row.Form], run, literals)
	})
	if other.Wait(); timed == nil || celled == nil {
		return false
	}
	for form, p := range targets {
		if p != nil {
			p.Facts = *timed[form]
			p.Facts.Cells = celled[form].Cells
		}
	}
	return true
}

// isPlain reports whether all the facts of a form are p's, as one has been, and have only a period to check.
func (l *lowering) isPlain(form *frontend.Form, p *Predicate) bool {
	key := indicator{form.Name, form.Arity}
	return p.Stored && p.Grades == nil && l.defined[key] == p.Known() && (!builtins[key].Has(Operator) || l.claimed[key])
}

func (p *Predicate) makeRoom(facts int) {
	f := &p.Facts
	if f.places, f.Cells = grown(f.places, facts), grown(f.Cells, facts*p.Arity); p.Timed() {
		f.Spans = grown(f.Spans, facts)
	}
}

// grown is [slices.Grow], except that it leaves fresh memory untouched for the core that will fill it.
func grown[T any](s []T, n int) []T {
	if n <= len(s) {
		return slices.Grow(s, n)
	}
	return append(make([]T, 0, len(s)+n), s...)
}

// addCells appends to f the arguments of a fact of p, and reports whether it could.
func (l *lowering) addCells(f *Facts, p *Predicate, run *frontend.Run, literals []frontend.Literal) bool {
	for i, literal := range literals[:p.Arity] {
		cell, ok := l.literalCell(run, literal)
		if !ok || literal.Kind() == frontend.Clock && !p.Clock[i] {
			return false
		}
		f.Cells = append(f.Cells, cell)
	}
	return true
}

// addSpan does so with its place, and its span if it has one. It changes nothing but f.
func (l *lowering) addSpan(f *Facts, run *frontend.Run, row frontend.Row, literals []frontend.Literal) bool {
	if form := &run.Forms[row.Form]; form.Annotation != "" {
		lo, loOK := l.edge(run, literals[form.Arity], form.Start, 1)
		hi, hiOK := l.edge(run, literals[form.Arity+1], form.End, -1)
		if !loOK || !hiOK || lo > hi {
			return false
		}
		f.Spans = append(f.Spans, lattice.Span{Lo: lo, Hi: hi})
	}
	f.add(frontend.Pos{File: run.File, Start: row.Start, End: row.End})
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
		t, err = scale.ParseISO(run.Name(literal), l.Line.Location())
	default:
		return 0, false
	}
	return t, err == nil
}
