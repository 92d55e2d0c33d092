package storage

import (
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/lattice"
)

// A Version is the content of a table at one moment. It never changes, and any
// number of goroutines may read it.
//
// It is a relation under some patches, each a fraction of the size of the one
// below, as in a log-structured merge tree. The next version shares all but
// the top ones with it, so it costs by the rows that differ.
type Version struct {
	Layout       Layout
	Exact, Asked lattice.Span // as in a Relation

	base    *shared
	patches []*patch // the oldest first
	flat    atomic.Pointer[shared]

	serial, parent uint64 // of this version, and of the one that step leads from
	step           Delta

	isDraft bool
	floor   int // the patches that a draft has started with
}

var serials atomic.Uint64

// A patch is a delta in which rows can be looked up.
type patch struct {
	Delta
	gone  Tuples  // the lost rows
	added *shared // and the gained ones
}

// NewVersion takes r for its own.
func (p *Pool) NewVersion(r *Relation) *Version {
	if r.Layout.Join != nil { // only its own goroutine may call that
		p.Merged(r)
	}
	return &Version{Layout: r.Layout, Exact: r.Exact, Asked: r.Asked, base: share(r), serial: serials.Add(1)}
}

// IsPatched reports whether [Pool.Flat] may have work to do.
func (v *Version) IsPatched() bool { return len(v.patches) > 0 }

// Rows returns about how many rows v has.
func (v *Version) Rows() int { return CountWords(v.base.latest.Load().Loose) / v.Layout.Width }

// Bytes returns about how much memory v takes.
func (v *Version) Bytes() int64 {
	bytes := v.base.bytes()
	if flat := v.flat.Load(); flat != nil {
		bytes += flat.bytes()
	}
	for _, p := range v.patches {
		bytes += p.added.bytes() + 8*int64(len(p.Lost)+2*p.gone.Count)
	}
	return bytes
}

// Flat returns v as one relation.
func (p *Pool) Flat(v *Version) *Relation {
	if !v.IsPatched() {
		return v.base.latest.Load()
	}
	if v.flat.Load() == nil {
		base := v.base.latest.Load()
		if !base.Written {
			base = p.arranged(v.base, nil, arrangement{})
		}
		p.Reserve(CountWords(base.Loose))
		rows := slices.Concat(base.Loose...)
		for _, patch := range v.patches {
			rows = append(patch.sift(rows, 0), patch.Gained...)
		}
		flat := &Relation{Layout: v.Layout, Exact: v.Exact, Asked: v.Asked, Written: base.Written, Loose: Split([][]Term{rows}, v.Layout.Width)}
		v.flat.CompareAndSwap(nil, share(flat))
	}
	return v.flat.Load().latest.Load()
}

func (p *patch) removes(row []Term) bool { return p.gone.Count > 0 && p.gone.Find(row) >= 0 }

// sift drops, of the rows from a word on, those that p removes.
func (p *patch) sift(rows []Term, from int) []Term {
	if p.gone.Count == 0 {
		return rows
	}
	kept, width := rows[:from], p.gone.Width
	for ; from < len(rows); from += width {
		if row := rows[from : from+width]; !p.removes(row) {
			kept = append(kept, row...)
		}
	}
	return kept
}

// AppendRows appends the rows with some values in the columns key that start by
// latestStart and last until earliestEnd. Those of one tuple come in order of time, if the key is all of it.
func (p *Pool) AppendRows(found []Term, v *Version, key []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	first, l := len(found), v.Layout
	found = p.appendMatches(found, v.base, key, values, latestStart, earliestEnd)
	mixed := false
	for _, patch := range v.patches {
		found = patch.sift(found, first)
		before := len(found)
		found = p.appendMatches(found, patch.added, key, values, latestStart, earliestEnd)
		mixed = mixed || first < before && before < len(found)
	}
	if mixed && l.Timed && len(key) == l.Keys {
		(&Sorter{Width: l.Width}).Sort(found[first:], []int{l.Width - 2})
	}
	return found
}

// fewWords is the size up to which a scan costs less than to make an index.
const fewWords = 96

func (p *Pool) appendMatches(found []Term, s *shared, key []int, values []Term, latestStart, earliestEnd lattice.Time) []Term {
	r := s.latest.Load()
	l := r.Layout
	if r.isEmpty() {
		return found
	}
	if r.merged != nil && len(r.merged) <= fewWords {
	scan:
		for rows := r.merged; len(rows) > 0; rows = rows[l.Width:] {
			for i, column := range key {
				if rows[column] != values[i] {
					continue scan
				}
			}
			if row := rows[:l.Width]; !l.Timed || SpanOf(row).Lo <= latestStart && SpanOf(row).Hi >= earliestEnd {
				found = append(found, row...)
			}
		}
		return found
	}
	x := p.Index(r, key)
	switch from, to := x.Group(values); {
	case from == to:
	case !l.Timed:
		found = append(found, x.Rows[from*l.Width:to*l.Width]...)
	case x.Reach == nil:
		found = append(found, x.StartingBy(x.Seek(from, to, earliestEnd), to, latestStart)...)
	default:
		found, _ = x.AppendOverlapping(found, from, to, latestStart, earliestEnd)
	}
	return found
}

// AppendGaps is [Index.AppendGaps] for one tuple of a version.
func (p *Pool) AppendGaps(gaps []Term, v *Version, tuple []Term, latestStart, earliestEnd lattice.Time) []Term {
	stretch, key := lattice.Span{Lo: min(latestStart, earliestEnd), Hi: max(latestStart, earliestEnd)}, FirstColumns(len(tuple))
	var few [32]Term
	rows := p.AppendRows(few[:0], v, key, tuple, stretch.Hi, stretch.Lo)
	// The first gap and the last end at the nearest rows outside the stretch.
	outer := lattice.Always()
	for level := 0; level <= len(v.patches); level++ {
		s, above := v.base, v.patches[level:]
		if level > 0 {
			s = v.patches[level-1].added
		}
		r := s.latest.Load()
		if r.isEmpty() {
			continue
		}
		x := p.Index(r, key)
		isGone := func(i int) bool {
			return slices.ContainsFunc(above, func(patch *patch) bool { return patch.removes(x.Row(i)) })
		}
		from, to := x.Group(tuple)
		before := x.search(from, to, 1, stretch.Lo) - 1
		for before >= from && isGone(before) {
			before--
		}
		if before >= from {
			outer.Lo = max(outer.Lo, SpanOf(x.Row(before)).Hi+1)
		}
		after := x.search(from, to, 2, min(stretch.Hi, lattice.Far)+1)
		for after < to && isGone(after) {
			after++
		}
		if after < to {
			outer.Hi = min(outer.Hi, SpanOf(x.Row(after)).Lo-1)
		}
	}
	var held lattice.Timeline
	for row := range slices.Chunk(rows, v.Layout.Width) {
		held = append(held, SpanOf(row))
	}
	for _, gap := range held.AppendGaps(nil, outer) {
		if gap.Lo <= latestStart && gap.Hi >= earliestEnd && gap.Lo <= gap.Hi {
			gaps = AppendRow(gaps, nil, gap)
		}
	}
	return gaps
}
