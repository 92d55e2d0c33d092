package storage

import (
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/runtime/term"
)

// A ranking numbers in standard order the values of those columns whose words are not in that order.
type ranking struct {
	width   int
	columns []int
	values  []Term  // each after its sort key
	atoms   []int32 // the rank of each, by its number, if the rows are many enough to pay for that
	others  *Tuples
	ranks   []int32 // of the others
}

func (r *ranking) hasSlot(t Term) bool { return t.Tag() == term.TagAtom && r.atoms != nil }

// rank returns the ranking of so many columns, or nil if none needs one.
func (p *Pool) rank(symbols *term.Symbols, pieces [][]Term, width, values int) *ranking {
	r := &ranking{width: width, others: NewTuples(1)}
	for column := 0; column < values && len(pieces) > 0; column++ {
		if s := p.spreadOf(pieces, width, column); s.varying&term.TagMask != 0 || s.varying != 0 && !s.least.IsSmall() && !s.least.IsInstant() {
			r.columns = append(r.columns, column)
		}
	}
	if len(r.columns) == 0 {
		return nil
	}
	if symbols.AtomCount() < 64*CountWords(pieces) {
		r.atoms = make([]int32, symbols.AtomCount())
	}
	r.values = p.sortValues(symbols, r.gather(p, pieces))
	r.ranks = make([]int32, r.others.Count)
	p.inRuns(len(r.values)/2, func(from, to int) {
		for rank := from; rank < to; rank++ {
			*r.rankOf(r.values[2*rank+1]) = int32(rank)
		}
	})
	return r
}

// gather returns rows of two words, of which the second is each value once. Atoms are in the order of their names in memory.
func (r *ranking) gather(p *Pool, pieces [][]Term) [][]Term {
	var hasOthers atomic.Bool
	each := func(rows []Term, visit func(Term)) {
		for _, column := range r.columns {
			for at := column; at < len(rows); at += r.width {
				visit(rows[at])
			}
		}
	}
	p.Parallel(len(pieces), func(_, i int) {
		each(pieces[i], func(t Term) {
			if !r.hasSlot(t) {
				if !hasOthers.Load() {
					hasOthers.Store(true)
				}
			} else if mark := &r.atoms[t>>term.NameShift]; atomic.LoadInt32(mark) == 0 {
				atomic.StoreInt32(mark, 1)
			}
		})
	})
	values := Rows{Width: 2}
	for i := 0; i < len(pieces) && hasOthers.Load(); i++ {
		each(pieces[i], func(t Term) {
			if !r.hasSlot(t) {
				if _, isNew := r.others.Add([]Term{t}); isNew {
					values.Add(0, t)
				}
			}
		})
	}
	for number, mark := range r.atoms {
		if mark != 0 {
			values.Add(0, Term(number)<<term.NameShift|term.TagAtom)
		}
	}
	return values.Chunks()
}

// sortValues gives each row of two words the sort key of its second, and sorts them in standard order.
func (p *Pool) sortValues(symbols *term.Symbols, chunks [][]Term) []Term {
	depth := sharedPrefix(symbols, chunks, 0)
	p.Parallel(len(chunks), func(_, i int) { setKeys(symbols, chunks[i], depth) })
	return p.distribute(chunks, 2, FirstColumns(1), func(s *Sorter, rows []Term) []Term {
		s.sortByKeys(symbols, rows, depth)
		return rows
	})
}

// sharedPrefix returns how many bytes the names of all the atoms among some values share, which is at least known.
func sharedPrefix(symbols *term.Symbols, chunks [][]Term, known int) int {
	var prefix []byte
	for _, rows := range chunks {
		for at := 1; at < len(rows); at += 2 {
			if !rows[at].IsAtom() {
				continue
			}
			name, n := symbols.Name(rows[at]), known
			if prefix == nil {
				prefix = name
			}
			for n < len(prefix) && n < len(name) && prefix[n] == name[n] {
				n++
			}
			if n == known {
				return known
			}
			prefix = prefix[:n]
		}
	}
	return max(len(prefix), known)
}

func setKeys(symbols *term.Symbols, rows []Term, depth int) {
	for at := 0; at < len(rows); at += 2 {
		rows[at] = symbols.SortKey(rows[at+1], depth)
	}
}

// sortByKeys sorts values that have their keys for a depth. Names that tie go on to their next bytes.
func (s *Sorter) sortByKeys(symbols *term.Symbols, rows []Term, depth int) {
	const few, deepest = 6, 1 << 10
	s.Sort(rows, FirstColumns(1))
	for len(rows) > 0 {
		tied := rows[:RunLength(rows, 2, 1)]
		switch rows = rows[len(tied):]; {
		case len(tied) == 2:
		case len(tied) > 2*few && tied[1].IsAtom() && depth < deepest:
			next := sharedPrefix(symbols, [][]Term{tied}, depth+term.KeyBytes)
			setKeys(symbols, tied, next)
			s.sortByKeys(symbols, tied, next)
		default:
			s.spare = s.spare[:0]
			for at := 1; at < len(tied); at += 2 {
				s.spare = append(s.spare, tied[at])
			}
			slices.SortFunc(s.spare, symbols.Compare)
			for i, t := range s.spare {
				tied[2*i+1] = t
			}
		}
	}
}

func (r *ranking) rankOf(t Term) *int32 {
	if r.hasSlot(t) {
		return &r.atoms[t>>term.NameShift]
	}
	return &r.ranks[r.others.Find([]Term{t})]
}

// apply puts ranks in the place of values.
func (r *ranking) apply(rows []Term) []Term {
	for _, column := range r.columns {
		for at := column; at < len(rows); at += r.width {
			if t := rows[at]; r.hasSlot(t) {
				rows[at] = Term(r.atoms[t>>term.NameShift])
			} else {
				rows[at] = Term(*r.rankOf(t))
			}
		}
	}
	return rows
}

func (r *ranking) undo(rows []Term) []Term {
	for _, column := range r.columns {
		for at := column; at < len(rows); at += r.width {
			rows[at] = r.values[2*rows[at]+1]
		}
	}
	return rows
}
