package storage

import (
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file makes one version from another, and finds what two differ in.

// Edit returns v without the points of the rows in cut, and then with those in
// put. It returns v itself if that changes nothing. It takes both slices for its own.
func (p *Pool) Edit(v *Version, l Layout, cut, put []Term) *Version {
	sorter := Sorter{Width: l.Width}
	coalesce := func(rows []Term) []Term {
		sorter.Sort(rows, l.Order())
		return l.Coalesce(rows)
	}
	cut, put = coalesce(cut), coalesce(put)
	var old []Term
	for _, rows := range [...][]Term{cut, put} {
		for row := range slices.Chunk(rows, l.Width) {
			near := lattice.Always()
			if l.Timed {
				near = lattice.Span{Lo: max(SpanOf(row).Lo, -lattice.Far) - 1, Hi: min(SpanOf(row).Hi, lattice.Far) + 1}
			}
			old = p.AppendRows(old, v, FirstColumns(l.Keys), row[:l.Keys], near.Hi, near.Lo)
		}
	}
	old = coalesce(old)
	return p.Apply(v, differ(l, old, coalesce(append(l.Subtract(old, cut), put...)), Delta{}))
}

// Subtract returns, in a new slice, the points of some rows that are not in others.
// Both are coalesced, and in the order of their words.
func (l Layout) Subtract(rows, others []Term) (left []Term) {
	for row := range slices.Chunk(rows, l.Width) {
		tuple := row[:l.Keys]
		for ; len(others) > 0; others = others[l.Width:] {
			if order := slices.Compare(others[:l.Keys], tuple); order > 0 || order == 0 && (!l.Timed || SpanOf(others[:l.Width]).Hi >= SpanOf(row).Lo) {
				break
			}
		}
		if !l.Timed {
			if len(others) == 0 || !SameStart(others, tuple) {
				left = append(left, row...)
			}
			continue
		}
		rest, isLeft := SpanOf(row), true
		for cuts := others; isLeft && len(cuts) > 0 && SameStart(cuts, tuple) && SpanOf(cuts[:l.Width]).Lo <= rest.Hi; cuts = cuts[l.Width:] {
			cut := SpanOf(cuts[:l.Width])
			if cut.Lo > rest.Lo {
				left = AppendRow(left, tuple, lattice.Span{Lo: rest.Lo, Hi: cut.Lo - 1})
			}
			if isLeft = cut.Hi < rest.Hi; isLeft {
				rest.Lo = cut.Hi + 1
			}
		}
		if isLeft {
			left = AppendRow(left, tuple, rest)
		}
	}
	return left
}

// A Delta is the whole rows that one version has and another has not, and the reverse, in the order of their words.
type Delta struct{ Lost, Gained []Term }

// Words returns the size of d.
func (d Delta) Words() int { return len(d.Lost) + len(d.Gained) }

// differ appends to d the rows that only one of two sorted slices has.
func differ(l Layout, from, to []Term, d Delta) Delta {
	for w := l.Width; len(from) > 0 && len(to) > 0; {
		switch order := slices.Compare(from[:w], to[:w]); {
		case order < 0:
			d.Lost, from = append(d.Lost, from[:w]...), from[w:]
		case order > 0:
			d.Gained, to = append(d.Gained, to[:w]...), to[w:]
		default:
			from, to = from[w:], to[w:]
		}
	}
	return Delta{append(d.Lost, from...), append(d.Gained, to...)}
}

// mergeRows returns the rows of two slices, in the order of their words as those are.
func mergeRows(a, b []Term, width int) []Term {
	if len(a) == 0 {
		return b
	} else if len(b) == 0 {
		return a
	}
	merged := make([]Term, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if slices.Compare(a[:width], b[:width]) > 0 {
			a, b = b, a
		}
		merged, a = append(merged, a[:width]...), a[width:]
	}
	return append(append(merged, a...), b...)
}

// then returns what d and the delta after it come to.
func (d Delta) then(l Layout, next Delta) Delta {
	lost, gained := mergeRows(d.Lost, next.Lost, l.Width), mergeRows(d.Gained, next.Gained, l.Width)
	if len(lost) == 0 || len(gained) == 0 || d.Words() == 0 || next.Words() == 0 {
		return Delta{lost, gained}
	}
	return differ(l, lost, gained, Delta{make([]Term, 0, len(lost)), make([]Term, 0, len(gained))})
}

// sum returns what some patches come to. It starts with the smallest.
func sum(l Layout, patches []*patch, last Delta) Delta {
	for _, p := range slices.Backward(patches) {
		last = p.then(l, last)
	}
	return last
}

// Diff returns what leads from one version of a table to another, which the caller must not change. It costs by the patches that they do not share.
func (p *Pool) Diff(from, to *Version) Delta {
	switch l := to.Layout; {
	case from == to:
		return Delta{}
	case to.parent == from.serial:
		return to.step
	case from.base != to.base:
		return differ(l, p.Merged(p.Flat(from)), p.Merged(p.Flat(to)), Delta{})
	default:
		n := 0
		for n < min(len(from.patches), len(to.patches)) && from.patches[n] == to.patches[n] {
			n++
		}
		undone := sum(l, from.patches[n:], Delta{})
		return Delta{undone.Gained, undone.Lost}.then(l, sum(l, to.patches[n:], Delta{}))
	}
}

func newPatch(l Layout, d Delta) *patch {
	added := &Relation{Layout: l, merged: d.Gained}
	if len(d.Gained) > 0 {
		added.hold(d.Gained)
	}
	p := &patch{Delta: d, added: share(added)}
	if count := len(d.Lost) / l.Width; count > 0 {
		p.gone = Tuples{Width: l.Width, Count: count, Words: d.Lost, slots: make([]uint32, 2<<bits.Len(uint(count)))}
		p.gone.enter()
	}
	return p
}

// Draft returns v for some edits in a row, of which only the sum will be kept. They merge none of its patches.
func (v *Version) Draft() *Version {
	return &Version{Layout: v.Layout, Exact: v.Exact, Asked: v.Asked, base: v.base, patches: v.patches, serial: v.serial, isDraft: true, floor: len(v.patches)}
}

// growth is the least ratio of the sizes of a patch and the one above it.
const growth = 4

// Apply returns the version to which a delta leads from v, and keeps that.
func (p *Pool) Apply(v *Version, d Delta) *Version {
	if d.Words() == 0 {
		return v
	}
	l, kept := v.Layout, len(v.patches)
	next := &Version{Layout: l, Exact: v.Exact, Asked: v.Asked, base: v.base, serial: serials.Add(1), parent: v.serial, step: d, isDraft: v.isDraft, floor: v.floor}
	for size := d.Words(); kept > v.floor && v.patches[kept-1].Words() < growth*size; kept-- {
		size += v.patches[kept-1].Words()
	}
	top := newPatch(l, sum(l, v.patches[kept:], d))
	if next.patches = append(slices.Clip(v.patches[:kept]), top); v.isDraft {
		return next
	} else if kept == 0 && growth*top.Words()/l.Width > v.Rows()+256 {
		next.base, next.patches = p.Flat(next).shared, nil
		next.flat.Store(nil)
		p.indexLike(next.base, v.base)
	} else if kept < len(v.patches) && len(top.Gained) > ChunkRows/8 {
		p.indexLike(top.added, v.patches[kept].added)
	}
	return next
}

// indexLike gives s the indexes of the relation whose place it takes, so that no reader has to wait for them.
func (p *Pool) indexLike(s, old *shared) {
	for _, x := range old.latest.Load().indexes {
		p.Index(s.latest.Load(), x.key)
	}
}
