package storage

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Relation is the finished content of a table. What it says never changes;
// how it is arranged does, as it is sorted and indexed on demand.
type Relation struct {
	Layout  Layout
	Exact   lattice.Span // the stretch of time for which it is complete
	Asked   lattice.Span // the part of that which goals asked for
	Written bool         // it keeps its facts in the order written

	Loose     [][]Term // the rows, or pieces of them, in any order
	coalesced bool     // they are whole rows, each once
	merged    []Term   // the rows, sorted by their words
	ordered   []Term   // the rows, in the order in which users see them
	indexes   []*Index
	byOrder   []*Index // the indexes that keep that order within a group

	shared *shared // if it is set, this copy never changes
}

// Merged returns r's rows, sorted by their words.
func (p *Pool) Merged(r *Relation) []Term {
	if r.shared != nil {
		return p.arranged(r.shared, nil, arrangement{}).merged
	}
	if r.merged == nil {
		r.merged = p.Coalesce(r.Loose, r.Layout, r.Layout.Order())
		r.hold(r.merged)
	}
	return r.merged
}

// Whole returns r's rows, each once, in any order. It sorts them only if nothing has yet.
func (p *Pool) Whole(r *Relation) [][]Term {
	switch {
	case r.coalesced:
		return r.Loose
	case len(r.indexes) > 0:
		return [][]Term{r.indexes[0].Rows}
	}
	return [][]Term{p.Merged(r)}
}

// hold lets coalesced rows take the place of the pieces.
func (r *Relation) hold(rows []Term) {
	if !r.Written {
		r.Loose, r.coalesced = [][]Term{rows}, true
	}
}

func findIndex(indexes []*Index, key []int) *Index {
	for _, x := range indexes {
		if slices.Equal(x.key, key) {
			return x
		}
	}
	return nil
}

// Index returns r's index on the columns key, which are in rising order.
func (p *Pool) Index(r *Relation, key []int) *Index {
	if x := findIndex(r.indexes, key); x != nil {
		return x
	} else if r.shared != nil {
		return findIndex(p.arranged(r.shared, nil, arrangement{indexed: true, key: key}).indexes, key)
	}
	l := r.Layout
	overlapping := l.Timed && len(key) < l.Keys
	var rows []Term
	switch {
	case !overlapping && slices.Equal(key, FirstColumns(len(key))):
		rows = p.Merged(r)
	case !r.coalesced:
		// One sort both groups the rows and brings those of a tuple together.
		byTuple := slices.Concat(key, slices.DeleteFunc(slices.Clone(l.Order()), func(c int) bool { return slices.Contains(key, c) }))
		if !overlapping {
			rows = p.Coalesce(r.Loose, l, byTuple)
		} else if byStart := append(slices.Clip(key), l.Width-2); len(key) == 0 {
			rows = p.Sorted([][]Term{p.Coalesce(r.Loose, l, byTuple)}, l.Width, byStart)
		} else {
			rows = p.distribute(r.Loose, l.Width, key, func(s *Sorter, rows []Term) []Term {
				// Events that have ids do not repeat, and what an aggregate gives at each point is in order.
				if !l.areApart(rows, key) && s.MayRepeat(rows, l.Keys) {
					s.Sort(rows, byTuple)
					rows = l.Coalesce(rows)
				}
				s.Sort(rows, byStart)
				return rows
			})
		}
		r.hold(rows)
	case overlapping:
		rows = p.Sorted(r.Loose, l.Width, append(slices.Clip(key), l.Width-2))
	default:
		rows = p.Sorted(r.Loose, l.Width, key)
	}
	x := p.newIndex(rows, l.Width, slices.Clone(key), overlapping)
	r.indexes = append(r.indexes, x)
	return x
}

// OrderedIndex is like index for a timeless relation, and keeps the order that users see.
func (p *Pool) OrderedIndex(symbols *term.Symbols, r *Relation, key []int) *Index {
	if x := findIndex(r.byOrder, key); x != nil {
		return x
	} else if r.shared != nil {
		return findIndex(p.arranged(r.shared, symbols, arrangement{ordered: true, indexed: true, key: key}).byOrder, key)
	}
	var rows []Term
	if r.Written {
		seen := NewTuples(r.Layout.Width)
		for _, chunk := range r.Loose {
			for row := range slices.Chunk(chunk, r.Layout.Width) {
				seen.Add(row)
			}
		}
		rows = seen.Words
	} else {
		rows = p.Ordered(symbols, r)
	}
	x := p.newIndex(p.Sorted([][]Term{rows}, r.Layout.Width, key), r.Layout.Width, slices.Clone(key), false)
	r.byOrder = append(r.byOrder, x)
	return x
}

// Ordered returns r's rows in the standard order of their values, and then by time.
func (p *Pool) Ordered(symbols *term.Symbols, r *Relation) []Term {
	if r.shared != nil {
		return p.arranged(r.shared, symbols, arrangement{ordered: true}).ordered
	}
	return p.OrderedBy(symbols, r, r.Layout.Keys)
}

// OrderedBy is ordered for rows that start with so many values. For the sort,
// each value whose word is not in standard order gives way to its rank.
func (p *Pool) OrderedBy(symbols *term.Symbols, r *Relation, values int) []Term {
	if r.ordered != nil {
		return r.ordered
	}
	l, pieces := r.Layout, Split(r.Loose, r.Layout.Width)
	ranks := p.rank(symbols, pieces, l.Width, values)
	if ranks == nil {
		r.ordered = p.Merged(r)
		return r.ordered
	}
	p.Reserve(CountWords(pieces))
	p.Parallel(len(pieces), func(_, i int) { pieces[i] = ranks.apply(slices.Clone(pieces[i])) })
	r.ordered = p.distribute(pieces, l.Width, FirstColumns(l.Keys), func(s *Sorter, rows []Term) []Term {
		s.Sort(rows, l.Order())
		return ranks.undo(l.Coalesce(rows))
	})
	return r.ordered
}
