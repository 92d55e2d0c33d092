package storage

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file makes one version from another, and finds what two differ in.

func newPatch(width int) *patch { return &patch{rows: NewTuples(width)} }

func (p *patch) count(row []Term, sign int8) {
	if n, isNew := p.rows.Add(row); isNew {
		p.signs = append(p.signs, sign)
	} else {
		p.signs[n] += sign
	}
}

// countAll adds another patch to p, or with the sign -1 takes it away.
func (p *patch) countAll(other *patch, sign int8) {
	for n, own := range other.signs {
		p.count(other.rows.Tuple(n), own*sign)
	}
}

// withSign returns the rows that are added, or those that are removed, in the order of their words.
func (p *patch) withSign(l Layout, sign int8) (rows []Term) {
	for n, own := range p.signs {
		if own == sign {
			rows = append(rows, p.rows.Tuple(n)...)
		}
	}
	(&Sorter{Width: l.Width}).Sort(rows, l.Order())
	return rows
}

// finish drops the rows that have cancelled out. After it, p never changes.
func (p *patch) finish(l Layout) *patch {
	if slices.Contains(p.signs, 0) {
		kept := 0
		for n, sign := range p.signs {
			if sign != 0 {
				copy(p.rows.Tuple(kept), p.rows.Tuple(n))
				p.signs[kept] = sign
				kept++
			}
		}
		p.signs, p.rows.Words, p.rows.Count = p.signs[:kept], p.rows.Words[:kept*l.Width], kept
		p.rows.Rehash()
	}
	added := &Relation{Layout: l, merged: p.withSign(l, 1)}
	if len(added.merged) > 0 {
		added.hold(added.merged)
	}
	p.added = share(added)
	return p
}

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
	return p.Apply(v, differ(l, old, coalesce(append(l.Subtract(old, cut), put...))))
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

func differ(l Layout, from, to []Term) (d Delta) {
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

// Diff returns what leads from one version of a table to another. It costs by the patches that they do not share.
func (p *Pool) Diff(from, to *Version) Delta {
	l, sum := to.Layout, to.step
	switch {
	case from == to:
		return Delta{}
	case to.parent == from.serial:
	case from.base != to.base:
		return differ(l, p.Merged(p.Flat(from)), p.Merged(p.Flat(to)))
	default:
		sum = newPatch(l.Width)
		for _, patch := range from.patches {
			if !slices.Contains(to.patches, patch) {
				sum.countAll(patch, -1)
			}
		}
		for _, patch := range to.patches {
			if !slices.Contains(from.patches, patch) {
				sum.countAll(patch, 1)
			}
		}
	}
	return Delta{sum.withSign(l, -1), sum.withSign(l, 1)}
}

// growth is the least ratio of the sizes of a patch and the one above it.
const growth = 4

// Apply returns the version to which a delta leads from v.
func (p *Pool) Apply(v *Version, d Delta) *Version {
	if d.Words() == 0 {
		return v
	}
	l, step := v.Layout, newPatch(v.Layout.Width)
	for row := range slices.Chunk(d.Lost, l.Width) {
		step.count(row, -1)
	}
	for row := range slices.Chunk(d.Gained, l.Width) {
		step.count(row, 1)
	}
	next := &Version{Layout: l, Exact: v.Exact, Asked: v.Asked, base: v.base, serial: serials.Add(1), parent: v.serial, step: step.finish(l)}
	kept, size, top := len(v.patches), step.rows.Count, step
	for ; kept > 0 && v.patches[kept-1].rows.Count < growth*size; kept-- {
		size += v.patches[kept-1].rows.Count
	}
	if kept < len(v.patches) {
		top = newPatch(l.Width)
		for _, patch := range v.patches[kept:] {
			top.countAll(patch, 1)
		}
		top.countAll(step, 1)
		p.indexLike(top.finish(l).added, v.patches[kept].added)
	}
	if next.patches = append(slices.Clip(v.patches[:kept]), top); kept == 0 && growth*top.rows.Count > v.Rows()+256 {
		next.base, next.patches = p.Flat(next).shared, nil
		next.flat.Store(nil)
		p.indexLike(next.base, v.base)
	}
	return next
}

// indexLike gives s the indexes of the relation whose place it takes, so that no reader has to wait for them.
func (p *Pool) indexLike(s, old *shared) {
	for _, x := range old.latest.Load().indexes {
		p.Index(s.latest.Load(), x.key)
	}
}
