package prolog

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

const infinity = "1.0Inf"

func mapped[From, To any](items []From, f func(From) To) []To {
	results := make([]To, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

func call(name string, args ...string) string {
	if len(args) == 0 {
		return name
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

func list(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

var plainAtom = regexp.MustCompile(`^[a-z][a-zA-Z0-9_]*$`)

// quote returns the atom with the given name. It is in quotes unless that is a word of ASCII.
func quote(name string) string {
	if plainAtom.MatchString(name) {
		return name
	}
	return "'" + term.QuoteAtom(" " + name)[2:]
}

// atom returns an atom of the program. Those that start with one $ are the library's.
func atom(name string) string {
	switch {
	case name == frontend.Nil:
		return name
	case strings.HasPrefix(name, "$"):
		return quote("$" + name)
	}
	return quote(name)
}

// wordOperators lists the words that are operators in SWI-Prolog.
var wordOperators = strings.Fields(`as discontiguous div divmod dynamic initialization is meta_predicate mod module_transparent
	multifile public rdiv rem table tdiv thread_initialization thread_local tnot volatile xor`)

// operand is atom for a place where an operator needs brackets.
func operand(name string) string {
	text := atom(name)
	if slices.Contains(wordOperators, name) || text != frontend.Nil && !strings.ContainsAny(name, " ") && !plainAtom.MatchString(name) {
		return "(" + text + ")"
	}
	return text
}

func (s *scope) period(p annot.Period) string {
	if p.StartLean.IsInt(0) && p.EndLean.IsInt(0) {
		return list([]string{s.term(p.Start), s.term(p.End)})
	}
	return call("period", s.terms(p.Terms())...)
}

func (s *scope) terms(terms []*annot.Term) []string { return mapped(terms, s.term) }

// term returns t as an argument.
func (s *scope) term(t *annot.Term) string {
	if t.Kind == annot.Atom && t.Infinite() == 0 {
		return atom(t.Name)
	}
	return s.operand(t, 999)
}

// operand returns t as an operand of at most the given priority.
func (s *scope) operand(t *annot.Term, priority int) string {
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
		return call("'$date'", rational(big.NewRat(t.Int, int64(s.line.Scale.Unit()))))
	case annot.Atom:
		if t.Infinite() != 0 {
			return strings.TrimSuffix(t.Name, "inf") + infinity
		}
		return operand(t.Name)
	default:
		return s.compound(t, priority)
	}
}

func rational(r *big.Rat) string { return strings.Replace(r.RatString(), "/", "r", 1) }

// decimal returns a number as the runtime would hold it: exact if the line can, and else a float.
func (s *scope) decimal(digits string) string {
	scale := s.line.Scale
	f, _ := strconv.ParseFloat(digits, 64)
	for _, text := range [...]string{digits, strconv.FormatFloat(f, 'e', -1, 64)} {
		if ticks, err := scale.ParseDecimal(text); err == nil && scale.IsDense() {
			return rational(big.NewRat(int64(ticks), int64(scale.Unit())))
		}
	}
	if whole, accuracy := big.NewFloat(f).Int64(); accuracy == big.Exact {
		return strconv.FormatInt(whole, 10)
	}
	text := strconv.FormatFloat(f, 'g', -1, 64)
	if !strings.Contains(text, ".") {
		text = strings.Replace(text, "e", ".0e", 1)
	}
	return text
}

// priorities has the operators that are written between their operands. All are yfx.
var priorities = map[string]int{"+": 500, "-": 500, "*": 400, "/": 400}

func (s *scope) compound(t *annot.Term, priority int) string {
	switch own := priorities[t.Name]; {
	case t.Is(frontend.Cons, 2):
		var items []string
		for ; t.Is(frontend.Cons, 2); t = t.Args[1] {
			items = append(items, s.term(t.Args[0]))
		}
		if !t.Is(frontend.Nil, 0) {
			items[len(items)-1] += "|" + s.term(t)
		}
		return list(items)
	case own > 0 && len(t.Args) == 2:
		text := s.operand(t.Args[0], own) + " " + t.Name + " " + s.operand(t.Args[1], own-1)
		if own > priority {
			return "(" + text + ")"
		}
		return text
	case t.Is(".", 2):
		s.refuse(t.Pos, "a term '.'(A, B), which SWI-Prolog keeps for its dicts,")
	}
	return call(atom(t.Name), s.terms(t.Args)...)
}

// spanPeriod returns a span as a period of constants.
func spanPeriod(scale lattice.Scale, s lattice.Span) annot.Period {
	lo, hi := scale.Floor(s.Lo), scale.Ceil(s.Hi)
	return annot.Period{
		Start: annot.TimeTerm(scale, lo), StartLean: annot.NewInt(int64(s.Lo - lo)),
		End: annot.TimeTerm(scale, hi), EndLean: annot.NewInt(int64(s.Hi - hi)),
	}
}
