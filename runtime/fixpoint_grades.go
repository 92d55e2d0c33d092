package runtime

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A recursion on atoms with a grade and a time could find ever lower grades, going round a
// cycle. So its table takes a row only for the points at which that raises the grade of its atom.

// A stair is a period in which an atom has one grade.
type stair struct {
	lattice.Span
	grade  Term
	raised bool // by the present offers
}

// envelopes has the greatest grades so far of each atom of a table, in order of time.
type envelopes struct {
	atoms  *storage.Tuples
	stairs [][]stair
	spare  []stair
}

// raise returns what some rows of g, which are sorted, add to the greatest grades of their atoms.
func (e *Engine) raise(g *growing, rows []Term) []Term {
	l, arity, grades := g.layout, g.table.Arity-1, e.gradesAt(g.table.Site)
	if g.envelopes == nil {
		g.envelopes = &envelopes{atoms: storage.NewTuples(arity)}
	}
	var raised []Term
	for v := g.envelopes; len(rows) > 0; {
		run := rows[:storage.RunLength(rows, l.Width, arity)]
		n, isNew := v.atoms.Add(run[:arity])
		if rows = rows[len(run):]; isNew {
			v.stairs = append(v.stairs, nil)
		}
		touched := lattice.Span{Lo: lattice.Inf, Hi: -lattice.Inf}
		for row := range slices.Chunk(run, l.Width) {
			if span := storage.SpanOf(row); e.aboveBottom(g.table.Site, row[arity]) {
				v.stairs[n], touched = e.raiseStairs(v, grades, v.stairs[n], span, row[arity]), touched.Hull(span)
			}
		}
		for i := firstStair(v.stairs[n], touched.Lo); i < len(v.stairs[n]) && v.stairs[n][i].Lo <= touched.Hi; i++ {
			if s := &v.stairs[n][i]; s.raised {
				s.raised, raised = false, storage.AppendRow(append(raised, run[:arity]...), []Term{s.grade}, s.Span)
			}
		}
	}
	return raised
}

// firstStair returns the place of the first stair that lasts until a point.
func firstStair(stairs []stair, t lattice.Time) int {
	i, _ := slices.BinarySearchFunc(stairs, t, func(s stair, t lattice.Time) int { return cmp.Compare(s.Hi, t) })
	return i
}

// raiseStairs joins a grade to those of some stairs, throughout a span.
func (e *Engine) raiseStairs(v *envelopes, grades *Grades, stairs []stair, span lattice.Span, grade Term) []stair {
	from := firstStair(stairs, span.Lo)
	to, next, done := from, span.Lo, false
	v.spare = v.spare[:0]
	add := func(lo, hi lattice.Time, grade Term, raised bool) {
		v.spare = append(v.spare, stair{lattice.Span{Lo: lo, Hi: hi}, grade, raised})
	}
	for ; to < len(stairs) && stairs[to].Lo <= span.Hi; to++ {
		old := stairs[to]
		if next < old.Lo {
			add(next, old.Lo-1, grade, true)
		}
		if bound, common := e.join(grades, old.grade, grade), old.Meet(span); bound == old.grade {
			v.spare = append(v.spare, old)
		} else {
			if old.Lo < common.Lo {
				add(old.Lo, common.Lo-1, old.grade, old.raised)
			}
			if add(common.Lo, common.Hi, bound, true); common.Hi < old.Hi {
				add(common.Hi+1, old.Hi, old.grade, old.raised)
			}
		}
		if done = old.Hi >= span.Hi; !done {
			next = old.Hi + 1
		}
	}
	if !done {
		add(next, span.Hi, grade, true)
	}
	return slices.Replace(stairs, from, to, v.spare...)
}
