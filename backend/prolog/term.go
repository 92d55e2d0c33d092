package prolog

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/frontend"
)

const infinity = "1.0Inf"

// atom returns an atom of the program. Those that start with one $ are the library's.
func atom(name string) string {
	switch {
	case name == frontend.Nil:
		return name
	case strings.HasPrefix(name, "$"):
		return pl.Quote("$" + name)
	}
	return pl.Quote(name)
}

func (s *scope) period(p annot.Period) string {
	if p.StartLean.IsInt(0) && p.EndLean.IsInt(0) {
		return pl.List([]string{s.Arg(p.Start), s.Arg(p.End)})
	}
	return pl.Call("period", s.Args(p.Terms())...)
}

func rational(r *big.Rat) string { return strings.Replace(r.RatString(), "/", "r", 1) }

// decimal returns a number as the runtime would hold it: exact if the line can, and else a float.
func (s *scope) decimal(digits string) string {
	scale := s.line.Scale
	f, _ := strconv.ParseFloat(digits, 64)
	for _, written := range [...]string{digits, strconv.FormatFloat(f, 'e', -1, 64)} {
		if ticks, err := scale.ParseDecimal(written); err == nil && scale.IsDense() {
			return rational(big.NewRat(int64(ticks), int64(scale.Unit())))
		}
	}
	return pl.Number(digits)
}

func (s *scope) leaf(t *annot.Term) string {
	switch t.Kind {
	case annot.Var:
		if s.counts[t] == 1 {
			return "_"
		}
		return s.names.Of(t)
	case annot.Int:
		return strconv.FormatInt(t.Int, 10)
	case annot.Decimal:
		return s.decimal(t.Name)
	case annot.Instant:
		return pl.Call("'$date'", rational(big.NewRat(t.Int, int64(s.line.Scale.Unit()))))
	default:
		return strings.TrimSuffix(t.Name, "inf") + infinity
	}
}

func (s *scope) functor(t *annot.Term) string {
	if t.Is(".", 2) {
		s.refuse(t.Pos, "a term '.'(A, B), which SWI-Prolog keeps for its dicts,")
	}
	s.features["functions"] = s.features["functions"] || annot.LookupFunction(t) != nil
	return atom(t.Name)
}
