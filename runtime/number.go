package runtime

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
	integer numberKind = iota
	decimal            // i is in millionths
	float
	instant // i is in ticks
)

// A number is an operand of arithmetic, taken out of its word.
type number struct {
	kind numberKind
	i    int64
	f    float64
}

var errNotNumber = errors.New("is not a number")

func intNumber(i int64) number     { return number{kind: integer, i: i} }
func floatNumber(f float64) number { return number{kind: float, f: f} }

func (s *Symbols) number(t Term) (number, bool) {
	switch t.tag() {
	case tagInt:
		return intNumber(t.Small()), true
	case tagDecimal:
		return number{kind: decimal, i: t.Small()}, true
	case tagInstant:
		if s.scale.IsDense() {
			return number{kind: instant, i: 2 * t.Small()}, true
		}
		return number{kind: instant, i: t.Small()}, true
	case tagFloat:
		return floatNumber(math.Float64frombits(bits.RotateLeft64(uint64(t)>>tagBits+floatBias<<53, -1))), true
	case tagBoxed:
		switch functor, args := s.unbox(t); functor.name() {
		case atomWideInt:
			return intNumber(int64(args[0])), true
		case atomWideFloat:
			return floatNumber(math.Float64frombits(uint64(args[0]))), true
		}
	case tagAtom:
		switch t {
		case Inf:
			return floatNumber(math.Inf(1)), true
		case NegInf:
			return floatNumber(math.Inf(-1)), true
		}
	}
	return number{}, false
}

func (s *Symbols) term(n number) Term {
	switch n.kind {
	case decimal:
		return s.Distance(lattice.Time(2 * n.i))
	case float:
		return s.Float(n.f)
	case instant:
		return s.Time(lattice.Time(n.i))
	}
	return s.Int(n.i)
}

// IsNumber reports whether t is a number. A date is not.
func (s *Symbols) IsNumber(t Term) bool {
	n, ok := s.number(t)
	return ok && n.kind != instant
}

// IsInstant reports whether t is a date or a datetime.
func (t Term) IsInstant() bool { return t.tag() == tagInstant }

// Ticks returns the number or the instant t in ticks.
func (s *Symbols) Ticks(t Term) (lattice.Time, error) {
	n, ok := s.number(t)
	if !ok {
		return 0, errNotNumber
	}
	return n.ticks(s.scale)
}

func (n number) ticks(scale lattice.Scale) (lattice.Time, error) {
	switch limit := scale.Limit() / scale.Unit(); {
	case n.kind == instant:
		return lattice.Time(n.i), nil
	case n.kind == decimal:
		return lattice.Time(2 * n.i), nil
	case n.infinite():
		return lattice.Inf * lattice.Time(n.sign()), nil
	case n.kind == float:
		return scale.ParseDecimal(strconv.FormatFloat(n.f, 'e', -1, 64))
	case lattice.Time(n.i) > limit || lattice.Time(n.i) < -limit:
		return 0, lattice.ErrRange
	}
	return lattice.Time(n.i) * scale.Unit(), nil
}

func (n number) infinite() bool { return n.kind == float && math.IsInf(n.f, 0) }

func (n number) sign() int {
	if n.kind == float {
		return cmp.Compare(n.f, 0)
	}
	return cmp.Compare(n.i, 0)
}

func (n number) float() float64 {
	switch n.kind {
	case float:
		return n.f
	case decimal:
		return float64(n.i) / lattice.Million
	}
	return float64(n.i)
}

// millionths returns n in millionths, if it is exact and in the range of decimals.
func (n number) millionths() (int64, bool) {
	if n.kind == integer && -1e12 <= n.i && n.i <= 1e12 {
		return n.i * lattice.Million, true
	}
	return n.i, n.kind == decimal
}

// comparable reports whether a and b are both dates or both numbers. The
// infinities are both.
func (n number) comparable(m number) bool {
	return (n.kind == instant) == (m.kind == instant) || n.infinite() || m.infinite()
}

// compare orders two numbers exactly. Dates come between the finite numbers and inf.
func (n number) compare(m number) int {
	switch {
	case n.kind == m.kind && n.kind != float:
		return cmp.Compare(n.i, m.i)
	case n.kind == instant && m.infinite():
		return -m.sign()
	case n.kind == instant:
		return 1
	case m.kind == instant || n.kind == float && m.kind == integer:
		return -m.compare(n)
	case n.kind == integer && m.kind == float && math.Abs(m.f) < 1<<63:
		return cmp.Or(cmp.Compare(n.i, int64(m.f)), cmp.Compare(math.Trunc(m.f), m.f))
	case n.kind == integer && m.kind == float:
		return -m.sign()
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
	n, _ := s.number(t)
	switch size := math.Abs(n.f); {
	case n.kind == decimal:
		return s.scale.AppendNumber(text, lattice.Time(2*n.i))
	case n.kind != float:
		return strconv.AppendInt(text, n.i, 10)
	case n.infinite():
		return append(text, s.Name(t)...)
	case 1e-10 <= size && size < 1<<63:
		return strconv.AppendFloat(text, n.f, 'f', -1, 64)
	}
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(nil, n.f, 'e', -1, 64), []byte("e"))
	text = append(text, mantissa...)
	if !bytes.ContainsRune(mantissa, '.') {
		text = append(text, ".0"...)
	}
	return append(append(text, 'e'), bytes.TrimPrefix(exponent, []byte("+"))...)
}
