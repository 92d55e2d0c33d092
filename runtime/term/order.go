package term

import (
	"bytes"
	"cmp"
	"slices"
)

// MaxDepth bounds the nesting of a term, lists and other last arguments aside.
const MaxDepth = 1_000_000

// ErrTooDeep is thrown by a walk over a term that is too deep or cyclic.
// The engine adds the place.
type ErrTooDeep struct{}

// A View reads values and, if it has a heap, the terms on that.
type View struct {
	Symbols *Symbols
	Heap    []Term
}

// Parts returns the functor and the arguments of t, if it is a compound.
func (v View) Parts(t Term) (functor Term, args []Term, ok bool) {
	if t.Tag() != TagStruct {
		return v.Symbols.Decompose(t)
	}
	at := int(t >> TagBits)
	return v.Heap[at], v.Heap[at+1 : at+1+v.Heap[at].Arity()], true
}

// Descend checks a walk that is depth calls deep, and has followed length last arguments.
// In a term without a cycle, no path is longer than the memory that holds it.
func (v View) Descend(depth, length int) {
	if depth > MaxDepth || length > len(v.Heap)+len(v.Symbols.Boxes) {
		panic(ErrTooDeep{})
	}
}

// Compare orders two values in the standard order of terms.
func (s *Symbols) Compare(a, b Term) int {
	if BothSmall(a, b) {
		return cmp.Compare(a, b)
	}
	return View{Symbols: s}.Compare(a, b, 0)
}

func (v View) Compare(a, b Term, depth int) int {
	for length := 0; ; length++ {
		v.Descend(depth, length)
		if a, b = Deref(v.Heap, a), Deref(v.Heap, b); a == b {
			return 0
		}
		x, aIsNumber := v.Symbols.Number(a)
		y, bIsNumber := v.Symbols.Number(b)
		f, as, aIsCompound := v.Parts(a)
		g, bs, bIsCompound := v.Parts(b)
		if order := cmp.Compare(termClass(a, aIsNumber, aIsCompound), termClass(b, bIsNumber, bIsCompound)); order != 0 {
			return order
		}
		switch {
		case a.IsVar():
			return cmp.Compare(a, b)
		case aIsNumber:
			return cmp.Or(x.Compare(y), cmp.Compare(x.Kind, y.Kind))
		case !aIsCompound:
			return bytes.Compare(v.Symbols.Name(a), v.Symbols.Name(b))
		case f != g:
			return cmp.Or(cmp.Compare(len(as), len(bs)), bytes.Compare(v.Symbols.Name(f), v.Symbols.Name(g)))
		}
		last := len(as) - 1
		for i := range last {
			if order := v.Compare(as[i], bs[i], depth+1); order != 0 {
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

// A Ranking numbers the values of a column in standard order.
type Ranking struct {
	column int
	values []Term
	atoms  []int32 // by the number of the atom
	others map[Term]int32
}

// Rank returns the ranking of a column, unless its words are in standard order as they are.
func (s *Symbols) Rank(chunks [][]Term, width, column int) (Ranking, bool) {
	tags := 0
	for _, rows := range chunks {
		for at := column; at < len(rows); at += width {
			tags |= 1 << rows[at].Tag()
		}
	}
	if tags == 0 || tags == 1<<tagInt || tags == 1<<tagInstant {
		return Ranking{}, false
	}
	// The first bytes of a name, kept beside it, settle most comparisons.
	type entry struct {
		head  uint64
		value Term
	}
	var entries []entry
	r := Ranking{column: column, atoms: make([]int32, s.atomCount()), others: map[Term]int32{}}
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

func (r *Ranking) get(t Term) int32 {
	if t.Tag() == TagAtom {
		return r.atoms[t>>NameShift]
	}
	return r.others[t]
}

func (r *Ranking) set(t Term, rank int32) {
	if t.Tag() == TagAtom {
		r.atoms[t>>NameShift] = rank
	} else {
		r.others[t] = rank
	}
}

func (r *Ranking) Apply(rows []Term, width int) {
	for at := r.column; at < len(rows); at += width {
		rows[at] = Term(r.get(rows[at]))
	}
}

func (r *Ranking) Undo(rows []Term, width int) {
	for at := r.column; at < len(rows); at += width {
		rows[at] = r.values[rows[at]]
	}
}
