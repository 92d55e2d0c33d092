package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A relation is the finished content of a table. What it says never changes;
// how it is arranged does, as it is sorted and indexed on demand.
type relation struct {
	layout  layout
	exact   lattice.Span // the stretch of time for which it is complete
	asked   lattice.Span // the part of that which goals asked for
	written bool         // it keeps its facts in the order written

	loose   [][]Term // the rows, or pieces of them, in any order
	joined  bool     // they are whole rows, each once
	merged  []Term   // the rows, sorted by their words
	ordered []Term   // the rows, in the order in which users see them
	indexes []*index
	byOrder []*index // the indexes that keep that order within a group
}

func (e *Engine) layoutOf(table int) layout {
	t := &e.program.Tables[table]
	l := layout{width: t.Width(), keys: t.Columns(), timed: t.Timed()}
	if t.Shape == lattice.Graded {
		l.keys, l.join = t.Arity, e.joinGrades
	}
	return l
}

// merged returns r's rows, sorted by their words.
func (e *Engine) merged(r *relation) []Term {
	if r.merged == nil {
		r.merged = e.merge(r.loose, r.layout, r.layout.order())
		r.hold(r.merged)
	}
	return r.merged
}

// hold lets joined rows take the place of the pieces.
func (r *relation) hold(rows []Term) {
	if !r.written {
		r.loose, r.joined = [][]Term{rows}, true
	}
}

func findIndex(indexes []*index, key []int) *index {
	for _, x := range indexes {
		if slices.Equal(x.key, key) {
			return x
		}
	}
	return nil
}

// index returns r's index on the columns key, which are in rising order.
func (e *Engine) index(r *relation, key []int) *index {
	if x := findIndex(r.indexes, key); x != nil {
		return x
	}
	l := r.layout
	overlapping := l.timed && len(key) < l.keys
	var rows []Term
	switch {
	case !overlapping && slices.Equal(key, firstColumns(len(key))):
		rows = e.merged(r)
	case !r.joined:
		// One sort both groups the rows and brings those of a tuple together.
		others := slices.DeleteFunc(slices.Clone(l.order()), func(c int) bool { return slices.Contains(key, c) })
		if rows = e.merge(r.loose, l, slices.Concat(key, others)); overlapping {
			e.sortGroups(rows, l.width, key, []int{l.width - 2})
		}
		r.hold(rows)
	case overlapping:
		rows = e.sorted(r.loose, l.width, append(slices.Clip(key), l.width-2))
	default:
		rows = e.sorted(r.loose, l.width, key)
	}
	x := newIndex(rows, l.width, slices.Clone(key), overlapping)
	r.indexes = append(r.indexes, x)
	return x
}

// orderedIndex is like index for a timeless relation, and keeps the order that users see.
func (e *Engine) orderedIndex(r *relation, key []int) *index {
	if x := findIndex(r.byOrder, key); x != nil {
		return x
	}
	var rows []Term
	if r.written {
		seen := newTuples(r.layout.width)
		for _, chunk := range r.loose {
			for row := range slices.Chunk(chunk, r.layout.width) {
				seen.add(row)
			}
		}
		rows = seen.words
	} else {
		rows = e.ordered(r)
	}
	x := newIndex(e.sorted([][]Term{rows}, r.layout.width, key), r.layout.width, slices.Clone(key), false)
	r.byOrder = append(r.byOrder, x)
	return x
}

// ordered returns r's rows in the standard order of their values, and then by time.
func (e *Engine) ordered(r *relation) []Term { return e.orderedBy(r, r.layout.keys) }

// orderedBy is ordered for rows that start with so many values. For the sort,
// each value whose word is not in standard order gives way to its rank.
func (e *Engine) orderedBy(r *relation, values int) []Term {
	if r.ordered != nil {
		return r.ordered
	}
	l, chunks := r.layout, r.loose
	var rankings []ranking
	for column := range values {
		if ranks, needed := e.Symbols.rank(chunks, l.width, column); needed {
			rankings = append(rankings, ranks)
		}
	}
	if len(rankings) == 0 {
		r.ordered = e.merged(r)
		return r.ordered
	}
	e.reserve(countWords(chunks))
	ranked := split(chunks, l.width)
	e.parallel(len(ranked), func(_, i int) {
		ranked[i] = slices.Clone(ranked[i])
		for _, ranks := range rankings {
			ranks.apply(ranked[i], l.width)
		}
	})
	r.ordered = l.merge(e.sorted(ranked, l.width, l.order()))
	for _, ranks := range rankings {
		ranks.undo(r.ordered, l.width)
	}
	return r.ordered
}

// tuples numbers the distinct tuples of one width in order of arrival.
type tuples struct {
	width, count int
	words        []Term
	slots        []int32 // open addressing; a number plus one
}

func newTuples(width int) *tuples { return &tuples{width: width, slots: make([]int32, 8)} }

func (t *tuples) tuple(n int) []Term { return t.words[n*t.width : (n+1)*t.width] }

func (t *tuples) slot(tuple []Term) *int32 {
	for h := hashTerms(tuple); ; h++ {
		slot := &t.slots[h&uint64(len(t.slots)-1)]
		if *slot == 0 || sameStart(t.words[int(*slot-1)*t.width:], tuple) {
			return slot
		}
	}
}

// find returns the number of tuple, or -1.
func (t *tuples) find(tuple []Term) int { return int(*t.slot(tuple)) - 1 }

// add returns the number of tuple, and whether it is new.
func (t *tuples) add(tuple []Term) (int, bool) {
	slot := t.slot(tuple)
	if *slot != 0 {
		return int(*slot - 1), false
	}
	t.words = append(t.words, tuple...)
	t.count++
	*slot = int32(t.count)
	if 2*t.count > len(t.slots) {
		t.slots = make([]int32, 4*len(t.slots))
		for n := range t.count {
			*t.slot(t.tuple(n)) = int32(n + 1)
		}
	}
	return t.count - 1, true
}
