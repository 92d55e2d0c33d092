package annot

import (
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

func (l *lowering) factSpan(head *frontend.Term) (lattice.Span, bool) {
	start, end := head.Args[1], head.Args[1]
	if !head.Is("at", 2) && start.Is(frontend.Cons, 2) && start.Args[1].Is(frontend.Cons, 2) && start.Args[1].Args[1].Is(frontend.Nil, 0) {
		start, end = start.Args[0], start.Args[1].Args[0]
	} else if !head.Is("at", 2) {
		start = head
	}
	// Most facts of a large file have whole numbers, and need not become terms.
	if scale := l.Line.Scale; start.Kind == frontend.Int && end.Kind == frontend.Int && !scale.IsCalendar() {
		if limit := int64(scale.Limit() / scale.Unit()); -limit <= start.Int && start.Int <= end.Int && end.Int <= limit {
			return lattice.Span{Lo: lattice.Time(start.Int) * scale.Unit(), Hi: lattice.Time(end.Int) * scale.Unit()}, true
		}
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
