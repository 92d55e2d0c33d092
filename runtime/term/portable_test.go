package term

import (
	"bytes"
	"cmp"
	"math"
	"strconv"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

// everyKind returns values of each kind that a line has, in standard order.
func everyKind(s *Symbols) []Term {
	atom := func(name string) Term { return s.Atom([]byte(name)) }
	long := Nil
	for i := range 1000 {
		long = s.Compound(Cons, Small(int64(i)), long)
	}
	f := atom("f")
	return []Term{
		NegInf, s.Float(-1e300), s.Int(math.MinInt64), Small(-1 << 60), Small(-1), Small(0), s.Float(1e-300), s.Float(0.1), s.Float(1.0 / 3),
		Small(1), Small(1<<60 - 1), s.Int(math.MaxInt64), s.Time(2), Inf,
		atom(""), atom("\x00"), Nil, atom("abcdefg"), atom("abcdefgh"), atom("abcdefghi"), atom("abcdefgi"), atom("z"), atom("é"),
		s.Compound(f.Functor(1), s.Int(math.MaxInt64)), s.Compound(f.Functor(1), f), s.Compound(Inf.Functor(1), Inf), long,
		s.Compound(f.Functor(3), s.Compound(f.Functor(1), f), s.Float(1e300), long),
	}
}

func TestValuesKeepTheirMeaningAndOrderAsBytes(t *testing.T) {
	here, there := NewSymbols(lattice.DateTime), NewSymbols(lattice.DateTime)
	there.Atom([]byte("so that the numbers of the atoms differ"))
	values, twins := everyKind(here), everyKind(there)
	for i, value := range values {
		data := here.AppendValue(nil, value)
		if got, rest := there.CutValue(append(data, "rest"...)); got != twins[i] || string(rest) != "rest" {
			t.Errorf("value %d comes back as another, or leaves %.20q", i, rest)
		}
		for j, twin := range twins {
			other := there.AppendValue(nil, twin)
			order, _, _ := NewSymbols(lattice.DateTime).CompareValues(data, other, 1)
			a, _, isExact := RankOfValue(data)
			b, _, _ := RankOfValue(other)
			if order != cmp.Compare(i, j) || bytes.Equal(data, other) != (i == j) || isExact && a == b && i != j || a != 0 && b != 0 && a != b && cmp.Compare(a, b) != order {
				t.Errorf("values %d and %d compare as %d, with the ranks %d and %d", i, j, order, a, b)
			}
		}
	}
}

func TestTrimKeepsSymbolsSmall(t *testing.T) {
	origin := NewSymbols(lattice.Discrete)
	own := origin.Atom([]byte("own"))
	s := origin.Clone()
	for i := range 300_000 {
		s.Atom([]byte(strconv.Itoa(i)))
		s.Trim(origin)
	}
	if s.AtomCount() > 100_000 || s.Atom([]byte("own")) != own {
		t.Errorf("it has %d atoms, or has lost its own", s.AtomCount())
	}
}
