package wam

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// maxKeys is the greatest number of arguments by which clauses are told apart.
const maxKeys = 3

// index lets a block rule out the clauses that cannot apply before it leaves a choice of them.
func (w *Compiler) index(b *Block, entries []entry) {
	all := uint64(1)<<len(b.Cases) - 1
	for place, arg := range b.Args {
		key, places := Key{Arg: arg, Others: all}, map[term.Term]int{}
		for i, e := range entries {
			value := w.keyOf(e.head[place])
			if value == term.Unknown {
				continue
			}
			if _, seen := places[value]; !seen {
				places[value], key.Values, key.Cases = len(key.Values), append(key.Values, value), append(key.Cases, 0)
			}
			key.Cases[places[value]] |= 1 << i
			key.Others &^= 1 << i
		}
		for i := range key.Cases {
			key.Cases[i] |= key.Others
		}
		if len(key.Values) > 0 && len(b.Keys) < maxKeys && (len(key.Values) > 1 || key.Others != 0) {
			arg.Used, b.Keys = true, append(b.Keys, key)
		}
	}
	for i, e := range entries {
		b.Guards = append(b.Guards, w.guards(b, i, e)...)
	}
}

func (w *Compiler) keyOf(t *annot.Term) term.Term {
	switch t.Kind {
	case annot.Var:
		return term.Unknown
	case annot.Compound, annot.Tuple:
		return w.functorOnHeap(t)
	default:
		return w.Value(t)
	}
}

// guards returns the tests on plain arguments with which a clause starts.
func (w *Compiler) guards(b *Block, number int, e entry) (guards []Guard) {
	operand := func(t *annot.Term) *Pattern {
		if place := slices.Index(e.head, t); place >= 0 && t.Kind == annot.Var {
			return &Pattern{Local: b.Args[place]}
		} else if t.Kind == annot.Int && w.Value(t).IsSmall() {
			return &Pattern{Value: w.Value(t)}
		}
		return nil
	}
	add := func(test lattice.Comparison, x, y *Pattern) {
		for _, side := range [...]*Pattern{x, y} {
			if side.Local != nil {
				side.Local.Used = true
			}
		}
		guards = append(guards, Guard{Case: number, Test: test, A: x, B: y})
	}
	for place, t := range e.head {
		if t.Kind == annot.Var && slices.Index(e.head, t) < place {
			add(lattice.Equal, operand(t), &Pattern{Local: b.Args[place]})
		}
	}
	for _, g := range e.body {
		if g.Op != annot.Compare {
			break
		}
		if x, y := operand(g.Args[0]), operand(g.Args[1]); x != nil && y != nil && (x.Local != nil || y.Local != nil) {
			add(g.Test, x, y)
		}
	}
	if steps := b.Cases[number].Steps; len(guards) == 1 && len(steps) > 1 && steps[1].Op == Cut && steps[1].A.Local == b.Depth {
		g, first := &guards[0], steps[0]
		isGuard := first.Op == Compare && first.Test == g.Test || first.Op == Unify && g.Test == lattice.Equal
		g.Commits = isGuard && (isSame(first.A, g.A) && isSame(first.B, g.B) || first.Op == Unify && isSame(first.A, g.B) && isSame(first.B, g.A))
	}
	return guards
}

// isSame reports whether p is the local or the small integer q.
func isSame(p, q *Pattern) bool { return p.Local == q.Local && p.Value == q.Value }
