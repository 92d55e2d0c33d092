package term

import (
	"bytes"
	"cmp"
	"encoding/binary"
)

// This file spells values as bytes that mean the same under any table of
// symbols, so that they can go to a disk or to another process.
//
// A value starts with a varint. That is the word itself if it needs no table. For
// an atom it has the length of the name, which follows. For a box it has the
// arity, and the name and the arguments follow. No value has the tag of a heap
// term, so that one marks the two infinite numbers.

// AppendValue appends the bytes of the value t. Values are equal if their bytes are.
func (s *Symbols) AppendValue(data []byte, t Term) []byte {
	for t.Tag() == TagBoxed {
		functor, args, isCompound := s.Decompose(t)
		data = s.appendAtom(binary.AppendVarint(data, int64(len(args))<<TagBits|TagBoxed), functor.Name())
		if !isCompound {
			return binary.AppendVarint(data, int64(args[0]))
		}
		for _, arg := range args[:len(args)-1] {
			data = s.AppendValue(data, arg)
		}
		t = args[len(args)-1]
	}
	if t.Tag() == TagAtom {
		return s.appendAtom(data, t)
	}
	return binary.AppendVarint(data, int64(t))
}

func (s *Symbols) appendAtom(data []byte, t Term) []byte {
	if !t.IsAtom() {
		return binary.AppendVarint(data, int64(t>>NameShift<<TagBits|TagStruct))
	}
	name := s.Name(t)
	return append(binary.AppendVarint(data, int64(len(name))<<TagBits|TagAtom), name...)
}

// cutWord returns the varint that starts data, and the rest.
func cutWord(data []byte) (Term, []byte) {
	u, n := uint64(data[0]), 1
	if u >= 0x80 {
		u, n = binary.Uvarint(data)
	}
	return Term(u>>1) ^ -Term(u&1), data[n:]
}

// CutValue returns the value that AppendValue put at the start of data, and the rest.
func (s *Symbols) CutValue(data []byte) (Term, []byte) {
	switch t, rest := cutWord(data); t.Tag() {
	case TagAtom:
		return s.Atom(rest[:t>>TagBits]), rest[t>>TagBits:]
	case TagStruct:
		return t>>TagBits<<NameShift | TagAtom, rest
	case TagBoxed:
		return s.cutBox(data)
	default:
		return t, rest
	}
}

// cutBox gathers the compounds along the last arguments, and interns them from the end.
func (s *Symbols) cutBox(data []byte) (t Term, rest []byte) {
	var stack []Term
	var starts []int
	for {
		head, after := cutWord(data)
		if head.Tag() != TagBoxed {
			t, data = s.CutValue(data)
			break
		}
		t, data = s.CutValue(after)
		starts, stack = append(starts, len(stack)), append(stack, t.Functor(int(head>>TagBits)))
		if t == atomWideInt || t == atomWideFloat {
			t, data = cutWord(data)
			break
		}
		for range head>>TagBits - 1 {
			t, data = s.CutValue(data)
			stack = append(stack, t)
		}
	}
	for i := len(starts) - 1; i >= 0; i-- {
		t = s.Compound(stack[starts[i]], append(stack[starts[i]+1:], t)...)
		stack = stack[:starts[i]]
	}
	return t, data
}

// CompareValues compares, in standard order, the first n values that AppendValue put in a and in b.
// If they are equal, it returns what follows them too.
func (s *Symbols) CompareValues(a, b []byte, n int) (order int, aRest, bRest []byte) {
	for ; n > 0 && order == 0; n-- {
		x, aRest := cutWord(a)
		y, bRest := cutWord(b)
		switch {
		case x.Tag() == TagAtom && y.Tag() == TagAtom:
			order, a, b = bytes.Compare(aRest[:x>>TagBits], bRest[:y>>TagBits]), aRest[x>>TagBits:], bRest[y>>TagBits:]
		case BothSmall(x, y):
			order, a, b = cmp.Compare(x, y), aRest, bRest
		default:
			x, a = s.CutValue(a)
			y, b = s.CutValue(b)
			order = s.Compare(x, y)
		}
	}
	return order, a, b
}

// RankOfValue returns a number for the value that starts data. Values whose numbers differ, and are not 0, are in
// the standard order if their numbers are in order. It is exact if no other value has it.
func RankOfValue(data []byte) (rank uint64, rest []byte, isExact bool) {
	switch t, rest := cutWord(data); t.Tag() {
	case tagInt:
		return uint64(t.Small() + 1<<61), rest, true
	case TagAtom:
		name := rest[:t>>TagBits]
		return 1<<63 | nameHead(name)>>8<<4 | uint64(min(len(name), 8)), rest[len(name):], len(name) < 8
	}
	return 0, nil, false
}

// Trim makes s a copy of the table that it grew from, if it has grown by much, and reports whether it did.
// The values that have been added since then mean nothing afterwards.
func (s *Symbols) Trim(origin *Symbols) bool {
	if !s.HasOutgrown(origin) {
		return false
	}
	trims := s.trims
	*s = *origin.Clone()
	s.trims = trims + 1
	return true
}

// HasOutgrown reports whether [Symbols.Trim] would do anything.
func (s *Symbols) HasOutgrown(origin *Symbols) bool {
	const slack = 2 << 20
	return s.Size() >= 2*origin.Size()+slack
}

// Size returns about how many bytes s takes.
func (s *Symbols) Size() int {
	return s.bytes() + 8*(len(s.slots)+len(s.short.slots)) + 8*len(s.Boxes) + 4*len(s.boxSlots)
}
