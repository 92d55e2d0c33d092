package term

import (
	"bytes"
	"cmp"
	"math"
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
	if AreInOrder(a, b) {
		return cmp.Compare(a, b)
	}
	if a.IsAtom() && b.IsAtom() {
		if x, y := s.places[a>>NameShift].head, s.places[b>>NameShift].head; x != y {
			return cmp.Compare(x, y)
		}
		return bytes.Compare(s.Name(a), s.Name(b))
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

// SortKey returns a number for the value t, which is less than another's only if t comes first in
// standard order. That of an atom holds the bytes of its name from depth on, up to KeyBytes of them.
func (s *Symbols) SortKey(t Term, depth int) Term {
	const number, instant, infinity, atom, compound = 0, 1 << 60, 2 << 60, 3 << 60, 4 << 60
	if t.IsAtom() {
		name := s.Name(t)
		return atom | Term(nameHead(name[min(depth, len(name)):])>>(64-8*KeyBytes))
	}
	switch n, isNumber := s.Number(t); {
	case !isNumber:
		return compound
	case t == Inf:
		return infinity
	case n.Kind == KindInstant:
		return instant | Term(n.I>>4+1<<59)
	default:
		const exact = 5e11 // up to which a decimal and an integer keep their order as floats
		word := math.Float64bits(max(-exact, min(n.float(), exact)))
		return number | Term((word^(uint64(int64(word)>>63)|1<<63))>>4)
	}
}

// KeyBytes is how much of a name fits in a [Symbols.SortKey].
const KeyBytes = 7
