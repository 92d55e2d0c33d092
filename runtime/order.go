package runtime

import (
	"bytes"
	"cmp"
	"slices"
)

// maxDepth bounds the nesting of a term, lists and other last arguments aside.
const maxDepth = 1_000_000

// errTooDeep is thrown by a walk over a term that is too deep or cyclic.
// The engine adds the place.
type errTooDeep struct{}

// A view reads values and, if it has a heap, the terms on that.
type view struct {
	symbols *Symbols
	heap    []Term
}

// parts returns the functor and the arguments of t, if it is a compound.
func (v view) parts(t Term) (functor Term, args []Term, ok bool) {
	if t.tag() != tagStruct {
		return v.symbols.Decompose(t)
	}
	at := int(t >> tagBits)
	return v.heap[at], v.heap[at+1 : at+1+v.heap[at].Arity()], true
}

// descend checks a walk that is depth calls deep, and has followed length last arguments.
// In a term without a cycle, no path is longer than the memory that holds it.
func (v view) descend(depth, length int) {
	if depth > maxDepth || length > len(v.heap)+len(v.symbols.boxes) {
		panic(errTooDeep{})
	}
}

// Compare orders two values in the standard order of terms.
func (s *Symbols) Compare(a, b Term) int {
	if BothSmall(a, b) {
		return cmp.Compare(a, b)
	}
	return view{symbols: s}.compare(a, b, 0)
}

func (v view) compare(a, b Term, depth int) int {
	for length := 0; ; length++ {
		v.descend(depth, length)
		if a, b = deref(v.heap, a), deref(v.heap, b); a == b {
			return 0
		}
		x, aIsNumber := v.symbols.number(a)
		y, bIsNumber := v.symbols.number(b)
		f, as, aIsCompound := v.parts(a)
		g, bs, bIsCompound := v.parts(b)
		if order := cmp.Compare(termClass(a, aIsNumber, aIsCompound), termClass(b, bIsNumber, bIsCompound)); order != 0 {
			return order
		}
		switch {
		case a.IsVar():
			return cmp.Compare(a, b)
		case aIsNumber:
			return cmp.Or(x.compare(y), cmp.Compare(x.kind, y.kind))
		case !aIsCompound:
			return bytes.Compare(v.symbols.Name(a), v.symbols.Name(b))
		case f != g:
			return cmp.Or(cmp.Compare(len(as), len(bs)), bytes.Compare(v.symbols.Name(f), v.symbols.Name(g)))
		}
		last := len(as) - 1
		for i := range last {
			if order := v.compare(as[i], bs[i], depth+1); order != 0 {
				return order
			}
		}
		a, b = as[last], bs[last]
	}
}

func termClass(t Term, isNumber, isCompound bool) int {
	switch {
	case t.IsVar():
		return 0
	case isNumber:
		return 1
	case isCompound:
		return 3
	}
	return 2
}

// A ranking numbers the values of a column in standard order.
type ranking struct {
	column int
	values []Term
	atoms  []int32 // by the number of the atom
	others map[Term]int32
}

// rank returns the ranking of a column, unless its words are in standard order as they are.
func (s *Symbols) rank(chunks [][]Term, width, column int) (ranking, bool) {
	tags := 0
	for _, rows := range chunks {
		for at := column; at < len(rows); at += width {
			tags |= 1 << rows[at].tag()
		}
	}
	if tags == 0 || tags == 1<<tagInt || tags == 1<<tagInstant {
		return ranking{}, false
	}
	// The first bytes of a name, kept beside it, settle most comparisons.
	type entry struct {
		head  uint64
		value Term
	}
	var entries []entry
	r := ranking{column: column, atoms: make([]int32, s.atomCount()), others: map[Term]int32{}}
	for _, rows := range chunks {
		for at := column; at < len(rows); at += width {
			switch t := rows[at]; {
			case r.get(t) != 0:
			case t.IsAtom():
				r.set(t, 1)
				entries = append(entries, entry{nameHead(s.Name(t)), t})
			default:
				r.set(t, 1)
				entries = append(entries, entry{value: t})
			}
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.head != b.head && a.head != 0 && b.head != 0 {
			return cmp.Compare(a.head, b.head)
		}
		return s.Compare(a.value, b.value)
	})
	r.values = make([]Term, len(entries))
	for i, entry := range entries {
		r.values[i] = entry.value
		r.set(entry.value, int32(i))
	}
	return r, true
}

func (r *ranking) get(t Term) int32 {
	if t.tag() == tagAtom {
		return r.atoms[t>>nameShift]
	}
	return r.others[t]
}

func (r *ranking) set(t Term, rank int32) {
	if t.tag() == tagAtom {
		r.atoms[t>>nameShift] = rank
	} else {
		r.others[t] = rank
	}
}

func (r *ranking) apply(rows []Term, width int) {
	for at := r.column; at < len(rows); at += width {
		rows[at] = Term(r.get(rows[at]))
	}
}

func (r *ranking) undo(rows []Term, width int) {
	for at := r.column; at < len(rows); at += width {
		rows[at] = r.values[rows[at]]
	}
}
