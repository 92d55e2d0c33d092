package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// fact stores a head if it is ground and its annotation is constant, and reports whether it did.
func (l *lowering) fact(p *Predicate, head *frontend.Term) bool {
	atom, args := head, head.Args
	if p.Shape != lattice.Timeless {
		atom = head.Args[0]
		args = atom.Args
	}
	if !atom.Is(p.Known().Name, p.Arity) || !isGround(head) {
		return false
	}
	l.makeRoom(p)
	var span lattice.Span
	switch p.Shape {
	case lattice.Temporal, lattice.Windows:
		var ok bool
		if span, ok = l.factSpan(head); !ok {
			return false
		} else if p.Stored = true; span.Empty() {
			return true
		}
		p.Facts.Spans = append(p.Facts.Spans, span)
	case lattice.Graded:
		if len(head.Args[1].Args) > 0 {
			return false
		}
		l.checkGrade(l.constant(head.Args[1]))
		args = append(args[:len(args):len(args)], head.Args[1])
	case lattice.Timeless:
	}
	for i, arg := range args {
		p.Facts.Cells = append(p.Facts.Cells, l.cell(arg))
		if l.Line.Clock && hasClock(arg) {
			p.Clock[i] = true
		}
	}
	p.Facts.Places, p.Stored = append(p.Facts.Places, head.Pos), true
	return true
}

// makeRoom keeps the facts of a large file from being copied as they grow. A
// predicate that has had many is likely to get all that are left in the run.
func (l *lowering) makeRoom(p *Predicate) {
	const many = 1 << 15
	if f := &p.Facts; len(f.Places) == cap(f.Places) && len(f.Places) >= many {
		n := min(l.factsAhead+1, 32*len(f.Places))
		if f.Places, f.Cells = slices.Grow(f.Places, n), slices.Grow(f.Cells, n*p.Columns()); p.Timed() {
			f.Spans = slices.Grow(f.Spans, n)
		}
	}
}

func (l *lowering) factSpan(head *frontend.Term) (lattice.Span, bool) {
	if span, ok := l.plainSpan(head); ok {
		return span, true
	}
	written := l.constant(head.Args[1])
	if head.Is("at", 2) {
		written = newList(written, written)
	}
	p, isPeriod := l.literalPeriod(written)
	span, isConstant := lattice.Span{}, false
	if isPeriod && p.Start.Infinite() <= 0 && p.End.Infinite() >= 0 {
		if span, isConstant = l.span(p); isConstant {
			l.checkPeriod(head.Args[1].Pos, written, false)
		}
	}
	return span, isConstant
}

// plainSpan is the short cut for most facts of a large file, whose ends are literals in order.
func (l *lowering) plainSpan(head *frontend.Term) (lattice.Span, bool) {
	when := head.Args[1]
	start, end, startLean, endLean := when, when, 0, 0
	switch {
	case head.Name == "at":
	case len(when.Args) != 2:
		return lattice.Span{}, false
	case when.Name == frontend.OpenEnd:
		start, end, endLean = when.Args[0], when.Args[1], -1
	case when.Name == frontend.OpenStart:
		start, end, startLean = when.Args[0], when.Args[1], 1
	case when.Name == ",":
		start, end, startLean, endLean = when.Args[0], when.Args[1], 1, -1
	case when.Name == frontend.Cons && when.Args[1].Is(frontend.Cons, 2) && when.Args[1].Args[1].Is(frontend.Nil, 0):
		start, end = when.Args[0], when.Args[1].Args[0]
	}
	lo, loOK := l.literalTime(start)
	hi, hiOK := l.literalTime(end)
	return lattice.Span{Lo: lo + lattice.Time(startLean), Hi: hi + lattice.Time(endLean)}, loOK && hiOK && lo <= hi
}

// literalTime returns the time that t is, if it is a literal that the line can hold.
func (l *lowering) literalTime(t *frontend.Term) (lattice.Time, bool) {
	scale := l.Line.Scale
	switch {
	case t.Kind == frontend.Int && !scale.IsCalendar():
		return wholeTicks(scale, t.Int)
	case t.Kind == frontend.Float && !scale.IsCalendar(), (t.Kind == frontend.Date || t.Kind == frontend.DateTime) && scale.IsCalendar():
		ticks, _, err := l.ticks(l.constant(t))
		return ticks, err == nil
	}
	return 0, false
}

func (l *lowering) cell(t *frontend.Term) Cell {
	if t.Kind == frontend.Int && t.Int<<1>>1 == t.Int {
		return Cell(t.Int<<1 | 1)
	}
	if c, seen := l.atoms[t.Name]; seen && t.Kind == frontend.Atom {
		return c
	}
	c := Cell(len(l.Constants) << 1)
	if l.Constants = append(l.Constants, l.constant(t)); t.Kind == frontend.Atom {
		l.atoms[t.Name] = c
	}
	return c
}

// Term returns the constant that a cell holds.
func (p *Program) Term(c Cell) *Term {
	n, isInteger := c.Value()
	if isInteger {
		return NewInt(n)
	}
	return p.Constants[n]
}

// Fact returns the i-th fact of a predicate as a clause.
func (p *Program) Fact(of *Predicate, i int) *Clause {
	c := &Clause{Pos: of.Facts.Places[i]}
	for _, cell := range of.Facts.Cells[i*of.Columns() : (i+1)*of.Columns()] {
		c.Args = append(c.Args, p.Term(cell))
	}
	if scale := p.Line.Scale; of.Timed() {
		s := of.Facts.Spans[i]
		lo, hi := scale.Floor(s.Lo), scale.Ceil(s.Hi)
		c.Period = Period{TimeTerm(scale, lo), NewInt(int64(s.Lo - lo)), TimeTerm(scale, hi), NewInt(int64(s.Hi - hi))}
	}
	return c
}

func someSubterm(t *frontend.Term, kind frontend.Kind) bool {
	for ; len(t.Args) > 0; t = t.Args[len(t.Args)-1] {
		for _, arg := range t.Args[:len(t.Args)-1] {
			if someSubterm(arg, kind) {
				return true
			}
		}
	}
	return t.Kind == kind
}

func isGround(t *frontend.Term) bool { return !someSubterm(t, frontend.Var) }
func hasClock(t *frontend.Term) bool { return someSubterm(t, frontend.Clock) }
