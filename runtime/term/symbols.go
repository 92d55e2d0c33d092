package term

import (
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/lattice"
)

// Symbols gives a word to each value that does not fit in one: atoms, ground
// compounds and wide numbers. It is not safe for concurrent use.
type Symbols struct {
	Scale lattice.Scale

	atoms
	trims int // how often the table has lost values

	Boxes    []Term  // each box is a functor and its arguments
	boxSlots []int32 // open addressing; a position in boxes, plus one
	boxCount int

	Frozen bool // several cores are reading, so nothing may be added

	// A view of a shared table has only names and Boxes.
	shared *Shared
	peeks  bool
}

// ErrFrozen is thrown at a rule that needs a new value while it runs on several cores.
type ErrFrozen struct{}

// NewSymbols returns a table for a program whose time line has the given scale.
func NewSymbols(scale lattice.Scale) *Symbols {
	s := &Symbols{Scale: scale, atoms: newAtoms(), boxSlots: make([]int32, 16)}
	for _, name := range fixedAtoms {
		s.Atom([]byte(name))
	}
	return s
}

// Clone returns a table with the same values, which grows on its own.
func (s *Symbols) Clone() *Symbols {
	if s.shared != nil {
		return s.shared.clone()
	}
	c := *s
	c.atoms = s.clone()
	c.Boxes, c.boxSlots = slices.Clone(s.Boxes), slices.Clone(s.boxSlots)
	return &c
}

// Atom returns the atom with the given name, which it copies.
func (s *Symbols) Atom(name []byte) Term {
	if s.shared != nil {
		return s.sharedAtom(name)
	}
	return s.atom(name)
}

// Mix spreads the bits of x over a word.
func Mix(x uint64) uint64 {
	hi, lo := bits.Mul64(x, 0x9e3779b97f4a7c15)
	hi, lo = bits.Mul64(hi^lo, 0xbf58476d1ce4e5b9)
	return hi ^ lo
}

func HashTerms(terms []Term) uint64 {
	var h uint64
	for _, t := range terms {
		h = Mix(h ^ uint64(t))
	}
	return h
}

// Compound returns the ground compound with the given functor and values.
func (s *Symbols) Compound(functor Term, args ...Term) Term {
	if s.shared != nil {
		return s.sharedCompound(functor, args)
	}
	slot := s.findBox(functor, args)
	if *slot != 0 {
		return Term(*slot-1)<<TagBits | TagBoxed
	}
	if s.Frozen {
		panic(ErrFrozen{})
	}
	at := len(s.Boxes)
	*slot = int32(at + 1)
	s.Boxes = append(append(s.Boxes, functor), args...)
	if s.boxCount++; 2*s.boxCount > len(s.boxSlots) {
		old := s.boxSlots
		s.boxSlots = make([]int32, 2*len(old))
		for _, position := range old {
			if position != 0 {
				*s.findBox(s.unbox(Term(position-1) << TagBits)) = position
			}
		}
	}
	return Term(at)<<TagBits | TagBoxed
}

func (s *Symbols) findBox(functor Term, args []Term) *int32 {
	for h := Mix(HashTerms(args) ^ uint64(functor)); ; h++ {
		slot := &s.boxSlots[h&uint64(len(s.boxSlots)-1)]
		if *slot == 0 {
			return slot
		}
		if f, held := s.unbox(Term(*slot-1) << TagBits); f == functor && slices.Equal(held, args) {
			return slot
		}
	}
}

func (s *Symbols) unbox(t Term) (functor Term, args []Term) {
	at := int(t >> TagBits)
	functor = s.Boxes[at]
	return functor, s.Boxes[at+1 : at+1+functor.Arity()]
}

// Decompose returns the functor and the arguments of t, if it is a ground compound.
func (s *Symbols) Decompose(t Term) (functor Term, args []Term, ok bool) {
	if t.Tag() != TagBoxed {
		return 0, nil, false
	}
	functor, args = s.unbox(t)
	return functor, args, functor.Name() != atomWideInt && functor.Name() != atomWideFloat
}

// Argument returns the argument of the ground compound t at a place, from 0.
func (s *Symbols) Argument(t Term, place int) Term { return s.Boxes[int(t>>TagBits)+1+place] }

// Int returns the term for n.
func (s *Symbols) Int(n int64) Term {
	if FitsSmall(n) {
		return Small(n)
	}
	return s.Compound(atomWideInt.Functor(1), Term(n))
}

// floatBias is the least exponent field of a float that fits in a word.
const floatBias = 896

// Float returns the term for f, which is not NaN. A whole value is an integer,
// and on a dense line one with at most six places is an exact decimal.
func (s *Symbols) Float(f float64) Term {
	switch {
	case math.IsInf(f, 1):
		return Inf
	case math.IsInf(f, -1):
		return NegInf
	case f == math.Trunc(f) && -(1<<63) <= f && f < 1<<63:
		return s.Int(int64(f))
	}
	if s.Scale.IsDense() {
		if t, err := s.Scale.ParseDecimal(strconv.FormatFloat(f, 'e', -1, 64)); err == nil {
			return s.Distance(t)
		}
	}
	if rebased := bits.RotateLeft64(math.Float64bits(f), 1) - floatBias<<53; rebased < 1<<61 {
		return Term(rebased<<TagBits | tagFloat)
	}
	return s.Compound(atomWideFloat.Functor(1), Term(math.Float64bits(f)))
}

// ParseNumber returns the number that text, an integer or a decimal, spells. It
// fails if that is no number, or an integer too great for 64 bits.
func (s *Symbols) ParseNumber(text string) (Term, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err == nil {
		return s.Int(n), true
	}
	if !slices.ContainsFunc([]byte(text), func(c byte) bool { return c == '.' || c == 'e' || c == 'E' }) {
		return 0, false
	}
	if t, err := s.Scale.ParseDecimal(text); err == nil {
		return s.Distance(t), true
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, false
	}
	return s.Float(f), true
}

// Distance returns the number that is t ticks.
func (s *Symbols) Distance(t lattice.Time) Term {
	switch unit := s.Scale.Unit(); {
	case t >= lattice.Far:
		return Inf
	case t <= -lattice.Far:
		return NegInf
	case unit == 1:
		return s.Int(int64(t))
	case t%unit == 0:
		return Small(int64(t / unit))
	}
	return Term(t/2)<<TagBits | tagDecimal
}

// Time returns the value of the time t, which is in range and not an open end:
// a date on a calendar line, and else a number.
func (s *Symbols) Time(t lattice.Time) Term {
	if !s.Scale.IsCalendar() || !t.Finite() {
		return s.Distance(t)
	}
	if s.Scale.IsDense() {
		t /= 2
	}
	return Term(t)<<TagBits | tagInstant
}

// Key is like [Machine.Key] for a value.
func (s *Symbols) Key(t Term) Term {
	if t&TagMask == TagBoxed && s.Boxes[t>>TagBits]>>NameShift != atomWideInt>>NameShift &&
		s.Boxes[t>>TagBits]>>NameShift != atomWideFloat>>NameShift {
		return s.Boxes[t>>TagBits]
	}
	return t
}

// Adopt returns the value in s that t is in another table.
func (s *Symbols) Adopt(from *Symbols, t Term) Term {
	switch t.Tag() {
	case TagAtom:
		return s.Atom(from.Name(t))
	case TagBoxed:
		functor, args, isCompound := from.Decompose(t)
		if isCompound {
			functor, args = s.Adopt(from, functor.Name()).Functor(len(args)), slices.Clone(args)
			for i, arg := range args {
				args[i] = s.Adopt(from, arg)
			}
		}
		return s.Compound(functor, args...)
	}
	return t
}
