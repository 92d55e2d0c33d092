package term

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"math/bits"
	"strconv"

	"github.com/taclp/taclpc/lattice"
)

type numberKind uint8

const (
	KindInteger numberKind = iota
	KindDecimal            // i is in millionths
	KindFloat
	KindInstant // i is in ticks
)

// A Number is an operand of arithmetic, taken out of its word.
type Number struct {
	Kind numberKind
	I    int64
	F    float64
}

var errNotNumber = errors.New("is not a number")

func IntNumber(i int64) Number     { return Number{Kind: KindInteger, I: i} }
func FloatNumber(f float64) Number { return Number{Kind: KindFloat, F: f} }

func (s *Symbols) Number(t Term) (Number, bool) {
	switch t.Tag() {
	case tagInt:
		return IntNumber(t.Small()), true
	case tagDecimal:
		return Number{Kind: KindDecimal, I: t.Small()}, true
	case tagInstant:
		if s.Scale.IsDense() {
			return Number{Kind: KindInstant, I: 2 * t.Small()}, true
		}
		return Number{Kind: KindInstant, I: t.Small()}, true
	case tagFloat:
		return FloatNumber(math.Float64frombits(bits.RotateLeft64(uint64(t)>>TagBits+floatBias<<53, -1))), true
	case TagBoxed:
		switch functor, args := s.unbox(t); functor.Name() {
		case atomWideInt:
			return IntNumber(int64(args[0])), true
		case atomWideFloat:
			return FloatNumber(math.Float64frombits(uint64(args[0]))), true
		}
	case TagAtom:
		switch t {
		case Inf:
			return FloatNumber(math.Inf(1)), true
		case NegInf:
			return FloatNumber(math.Inf(-1)), true
		}
	}
	return Number{}, false
}

func (s *Symbols) Term(n Number) Term {
	switch n.Kind {
	case KindDecimal:
		if !s.Scale.IsDense() {
			return s.Float(nearestFloat(n.I))
		}
		return s.Distance(lattice.Time(2 * n.I))
	case KindFloat:
		return s.Float(n.F)
	case KindInstant:
		return s.Time(lattice.Time(n.I))
	}
	return s.Int(n.I)
}

// IsNumber reports whether t is a number. A date is not.
func (s *Symbols) IsNumber(t Term) bool {
	n, ok := s.Number(t)
	return ok && n.Kind != KindInstant
}

// IsInstant reports whether t is a date or a datetime.
func (t Term) IsInstant() bool { return t.Tag() == tagInstant }

// Ticks returns the number or the instant t in ticks.
func (s *Symbols) Ticks(t Term) (lattice.Time, error) {
	n, ok := s.Number(t)
	if !ok {
		return 0, errNotNumber
	}
	return n.Ticks(s.Scale)
}

func (n Number) Ticks(scale lattice.Scale) (lattice.Time, error) {
	switch limit := scale.Limit() / scale.Unit(); {
	case n.Kind == KindInstant:
		return lattice.Time(n.I), nil
	case n.Kind == KindDecimal:
		return lattice.Time(2 * n.I), nil
	case n.Infinite():
		return lattice.Inf * lattice.Time(n.Sign()), nil
	case n.Kind == KindFloat:
		return scale.ParseDecimal(strconv.FormatFloat(n.F, 'e', -1, 64))
	case lattice.Time(n.I) > limit || lattice.Time(n.I) < -limit:
		return 0, lattice.ErrRange
	}
	return lattice.Time(n.I) * scale.Unit(), nil
}

func (n Number) Infinite() bool { return n.Kind == KindFloat && math.IsInf(n.F, 0) }

func (n Number) Sign() int {
	if n.Kind == KindFloat {
		return cmp.Compare(n.F, 0)
	}
	return cmp.Compare(n.I, 0)
}

func (n Number) float() float64 {
	switch n.Kind {
	case KindFloat:
		return n.F
	case KindDecimal:
		return float64(n.I) / lattice.Million
	}
	return float64(n.I)
}

// millionths returns n in millionths, if it is exact and in the range of decimals.
func (n Number) millionths() (int64, bool) {
	if n.Kind == KindInteger && -1e12 <= n.I && n.I <= 1e12 {
		return n.I * lattice.Million, true
	}
	return n.I, n.Kind == KindDecimal
}

// Comparable reports whether a and b are both dates or both numbers. The
// infinities are both.
func (n Number) Comparable(m Number) bool {
	return (n.Kind == KindInstant) == (m.Kind == KindInstant) || n.Infinite() || m.Infinite()
}

// Compare orders two numbers exactly. Dates come between the finite numbers and inf.
func (n Number) Compare(m Number) int {
	switch {
	case n.Kind == m.Kind && n.Kind != KindFloat:
		return cmp.Compare(n.I, m.I)
	case n.Kind == KindInstant && m.Infinite():
		return -m.Sign()
	case n.Kind == KindInstant:
		return 1
	case m.Kind == KindInstant || n.Kind == KindFloat && m.Kind == KindInteger:
		return -m.Compare(n)
	case n.Kind == KindInteger && m.Kind == KindFloat && math.Abs(m.F) < 1<<63:
		return cmp.Or(cmp.Compare(n.I, int64(m.F)), cmp.Compare(math.Trunc(m.F), m.F))
	case n.Kind == KindInteger && m.Kind == KindFloat:
		return -m.Sign()
	}
	a, aExact := n.millionths()
	b, bExact := m.millionths()
	if aExact && bExact {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(n.float(), m.float())
}

// AppendNumber appends the number t so that it reads back the same.
func (s *Symbols) AppendNumber(text []byte, t Term) []byte {
	n, _ := s.Number(t)
	switch size := math.Abs(n.F); {
	case n.Kind == KindDecimal:
		return s.Scale.AppendNumber(text, lattice.Time(2*n.I))
	case n.Kind != KindFloat:
		return strconv.AppendInt(text, n.I, 10)
	case n.Infinite():
		return append(text, s.Name(t)...)
	case 1e-10 <= size && size < 1<<63:
		return strconv.AppendFloat(text, n.F, 'f', -1, 64)
	}
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(nil, n.F, 'e', -1, 64), []byte("e"))
	text = append(text, mantissa...)
	if !bytes.ContainsRune(mantissa, '.') {
		text = append(text, ".0"...)
	}
	return append(append(text, 'e'), bytes.TrimPrefix(exponent, []byte("+"))...)
}

func (s *Symbols) AppendFamily(row []Term, f lattice.Family) []Term {
	row = append(row, s.Distance(f.Start.Offset), Small(int64(f.Start.Lean)), s.Distance(f.End.Offset), Small(int64(f.End.Lean)))
	return append(row, Term(f.Anchors.Lo), Term(f.Anchors.Hi))
}

// Family reads the edges that appendFamily wrote.
func (s *Symbols) Family(edges []Term, anchors lattice.Span) lattice.Family {
	edge := func(offset, lean Term) lattice.Edge {
		t, err := s.Ticks(offset)
		if err != nil { // a window from one limit of the line to the other
			n, _ := s.Number(offset)
			t = lattice.Time(n.I) * s.Scale.Unit()
		}
		return lattice.Edge{Offset: t, Lean: int(lean.Small())}
	}
	return lattice.Family{Anchors: anchors, Start: edge(edges[0], edges[1]), End: edge(edges[2], edges[3])}
}
