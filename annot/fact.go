package annot

import (
	"strings"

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
	var grade *frontend.Term
	if p.Shape == lattice.Graded {
		grade = head.Args[1]
	} else if p.Grades != nil && atom.Is(":", 2) {
		atom, args, grade = atom.Args[0], atom.Args[0].Args, atom.Args[1]
	}
	if !atom.Is(p.Known().Name, p.Written()) || !isGround(head) || grade != nil && len(grade.Args) > 0 && p.Grades.Kind != lattice.Own {
		return false
	}
	isBottom := false
	if grade != nil {
		l.checkGrade(p.Grades, l.constant(grade))
		args, isBottom = append(args[:len(args):len(args)], grade), l.constant(grade).Equal(p.Grades.Bottom)
	}
	if p.Timed() {
		span, ok := l.factSpan(head)
		if !ok {
			return false
		} else if p.Stored = true; span.Empty() || isBottom {
			return true
		}
		p.Facts.Spans = append(p.Facts.Spans, span)
	}
	for i, arg := range args {
		p.Facts.Cells = append(p.Facts.Cells, l.cell(arg))
		if l.Line.Clock && hasClock(arg) {
			p.Clock[i] = true
		}
	}
	p.Facts.add(head.Pos)
	p.Stored = true
	return true
}

func (l *lowering) factSpan(head *frontend.Term) (lattice.Span, bool) {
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
	switch c, fits := integerCell(t.Int); {
	case t.Kind == frontend.Int && fits:
		return c
	case t.Kind == frontend.Atom:
		return l.atomCell(t.Name)
	}
	return l.constantCell(l.constant(t))
}

func (l *lowering) atomCell(name string) Cell { return l.namedCell(&l.atoms, name, NewAtom) }

// A nameTable holds the cells of the constants of one kind.
type nameTable struct {
	all    map[string]named
	recent []named // by a cheap hash; for a name that comes again, it is three times as fast as the map
}

type named struct {
	name string
	cell Cell
}

// namedCell returns the cell that a table has for a name, which it adds if need be.
func (l *lowering) namedCell(t *nameTable, name string, term func(string) *Term) Cell {
	const slotBits = 12
	if t.all == nil {
		t.all, t.recent = map[string]named{}, make([]named, 1<<slotBits)
	}
	var hash uint32
	for i := range len(name) {
		hash = 31*hash + uint32(name[i])
	}
	slot := &t.recent[hash*0x9e3779b1>>(32-slotBits)]
	if slot.name != name || name == "" {
		var seen bool
		if *slot, seen = t.all[name]; !seen {
			name = strings.Clone(name) // names that lie close together are found faster than those spread over a file
			*slot = named{name, l.constantCell(term(name))}
			t.all[name] = *slot
		}
	}
	return slot.cell
}

func (l *lowering) constantCell(t *Term) Cell {
	l.Constants = append(l.Constants, t)
	return Cell(len(l.Constants)-1) << 1
}

// integerCell returns the cell for n, if it has at most 61 bits, as a word of the runtime has.
func integerCell(n int64) (Cell, bool) { return Cell(n<<1 | 1), n<<3>>3 == n }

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
	c := &Clause{Pos: of.Facts.Pos(i)}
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

func isGround(t *frontend.Term) bool { return !t.Has(frontend.Var) }
func hasClock(t *frontend.Term) bool { return t.Has(frontend.Clock) }
