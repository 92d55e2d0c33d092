package job

import (
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A setting makes the value of a parameter in an engine's own symbols.
type setting = func(*term.Symbols) term.Term

// settings returns, by table, the values that --set gives.
func (j *Job) settings(flags *Flags) (map[int]setting, error) {
	all, parameters := map[int]setting{}, j.Program.Parameters
	for _, flag := range flags.Set {
		name, text, found := strings.Cut(flag, "=")
		i := slices.IndexFunc(parameters, func(p runtime.Parameter) bool { return Names(name, p.Name, 1) })
		if !found {
			return nil, Usagef("--set %s: expected NAME=VALUE", flag)
		} else if i < 0 {
			var names []string
			for _, p := range parameters {
				names = append(names, term.QuoteAtom(p.Name))
			}
			return nil, Usagef("--set %s: the program has no parameter named %s; it has %s", flag, name, list(names))
		}
		read := func(s *term.Symbols) (term.Term, error) { return readParameter(parameters[i], text, j.Program.Line, s) }
		if _, err := read(term.NewSymbols(j.Program.Line.Scale)); err != nil {
			return nil, Usagef("--set %s: %v", flag, err)
		}
		all[parameters[i].Table] = func(s *term.Symbols) term.Term {
			value, _ := read(s)
			return value
		}
	}
	return all, nil
}

func readParameter(p runtime.Parameter, text string, line lattice.Line, s *term.Symbols) (term.Term, error) {
	if !p.IsList {
		return readValue(p.Kind, text, line, s)
	}
	parts := regexp.MustCompile(`(?s)^\s*([[(])(.*)([])])\s*$`).FindStringSubmatch(text)
	if parts == nil {
		return 0, errors.New("expected a list or a period, in brackets")
	}
	var items []term.Term
	for _, item := range regexp.MustCompile(`\s*'(?:[^']|'')*'\s*|\s*"[^"]*"\s*|[^,]+`).FindAllString(strings.TrimSpace(parts[2]), -1) {
		value, err := readValue(p.Kind, strings.TrimSpace(item), line, s)
		if err != nil {
			return 0, err
		}
		items = append(items, value)
	}
	if len(items) == 2 && items[0] == term.NegInf { // an infinite end has one spelling
		parts[1] = "["
	}
	if len(items) == 2 && items[1] == term.Inf {
		parts[3] = "]"
	}
	if brackets := parts[1] + parts[3]; brackets != "[]" && (len(items) != 2 || p.Kind == "atom") {
		return 0, errors.New("expected square brackets")
	} else if brackets != "[]" {
		return s.Compound(s.Atom([]byte(brackets)).Functor(2), items...), nil
	}
	value := term.Nil
	for _, item := range slices.Backward(items) {
		value = s.Compound(term.Cons, item, value)
	}
	return value, nil
}

// readValue reads a literal of some kind. An atom is any text, and needs no quotes.
func readValue(kind, text string, line lattice.Line, s *term.Symbols) (term.Term, error) {
	switch n := len(text); {
	case kind == "atom" && n > 1 && text[0] == text[n-1] && strings.ContainsAny(text[:1], `'"`):
		return s.Atom([]byte(strings.ReplaceAll(text[1:n-1], text[:1]+text[:1], text[:1]))), nil
	case kind == "atom":
		return s.Atom([]byte(text)), nil
	case text == "inf":
		return term.Inf, nil
	case text == "-inf":
		return term.NegInf, nil
	case kind == "date":
		t, err := ParseTime(text, line)
		return s.Time(t), err
	case kind == "clock":
		if minutes, err := ParseTime(text, lattice.Line{}); err == nil && strings.Contains(text, ":") {
			return s.Int(int64(minutes)), nil
		}
		return 0, errors.New("expected a time of the clock, such as 9:30")
	case kind == "duration":
		return readDuration(text, line.Scale, s)
	}
	if value, ok := s.ParseNumber(text); ok {
		return value, nil
	}
	return 0, errors.New("expected a number")
}

func readDuration(text string, scale lattice.Scale, s *term.Symbols) (term.Term, error) {
	const day = 86400
	parts := regexp.MustCompile(`^(-?\d+(?:\.\d+)?)(s|min|h|d|w)$`).FindStringSubmatch(text)
	if parts == nil {
		return 0, errors.New("expected a duration, such as 30d; the units are s, min, h, d and w")
	}
	amount, _ := new(big.Rat).SetString(parts[1])
	unit := big.NewRat(map[string]int64{"s": 1, "min": 60, "h": 3600, "d": day, "w": 7 * day}[parts[2]], 1)
	if scale == lattice.Date {
		unit.Quo(unit, big.NewRat(day, 1))
	}
	ticks, err := scale.ParseDecimal(amount.Mul(amount, unit).FloatString(30))
	if err != nil {
		return 0, errors.New(text + " " + err.Error())
	}
	return s.Distance(ticks), nil
}
