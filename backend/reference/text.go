package reference

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// valuePredicates are the built-ins on text and on lists of values. Each has the places of the arguments that it needs, in one mode or in two.
var valuePredicates = map[indicator][][]int{
	{"atom_length", 2}: {{0}}, {"atom_concat", 3}: {{2}, {0, 1}}, {"sub_atom", 5}: {{0}}, {"atom_chars", 2}: {{0}, {1}}, {"atom_codes", 2}: {{0}, {1}},
	{"char_code", 2}: {{0}, {1}}, {"atom_number", 2}: {{0}, {1}}, {"number_codes", 2}: {{0}, {1}}, {"upcase_atom", 2}: {{0}}, {"downcase_atom", 2}: {{0}},
	{"atomic_list_concat", 2}: {{0}}, {"atomic_list_concat", 3}: {{0, 1}, {1, 2}}, {"matches", 2}: {{0, 1}}, {"compare", 3}: {{1, 2}},
	{"sum_list", 2}: {{0}}, {"max_list", 2}: {{0}}, {"min_list", 2}: {{0}}, {"last", 2}: {{0}}, {"numlist", 3}: {{0, 1}},
	{"keysort", 2}: {{0}}, {"sort", 4}: {{0, 1, 2}},
}

// A spelt is a part of a solution that matches any atomic value with that text.
type spelt string

func (t spelt) appendKey(key []byte) []byte { return atom(t).appendKey(key) }

// A valueGoal is the work on one such goal. It goes on after an error, and keeps the first.
type valueGoal struct {
	*engine
	solutions [][]term
	err       error
}

// onValues solves one of valuePredicates.
func (e *engine) onValues(g *goal, s state) (states []state, err error) {
	args, v := s.resolveAll(g.args), valueGoal{engine: e}
	mode := slices.IndexFunc(valuePredicates[indicator{g.name, len(args)}], func(places []int) bool {
		return !slices.ContainsFunc(places, func(i int) bool {
			err = s.needValues(args[i])
			return err != nil
		})
	})
	if mode < 0 {
		return nil, err
	} else if !v.onText(g.name, args, mode) {
		v.onItems(g.name, args)
	}
	for _, solution := range v.solutions {
		own := s
		for i, t := range solution {
			if text, isText := t.(spelt); isText && isConstant(args[i]) {
				own = own.onlyIf(v.text(args[i]) == string(text))
			} else if isText {
				own = own.unify(args[i], atomOf(string(text)))
			} else {
				own = own.unify(args[i], t)
			}
		}
		states = append(states, live(own)...)
	}
	return states, v.err
}

func atomOf(text string) term {
	if infinite, ok := map[string]float{"inf": infinity, "-inf": -infinity}[text]; ok {
		return infinite
	}
	return atom(text)
}

func (v *valueGoal) yield(solution ...term) { v.solutions = append(v.solutions, solution) }

func (v *valueGoal) require(ok bool, t term, what string) bool {
	if !ok && v.err == nil {
		v.err = mistake("%s is not %s", v.plain(t), what)
	}
	return ok
}

func (v *valueGoal) text(t term) string {
	if name, isAtom := t.(atom); isAtom {
		return string(name)
	}
	v.require(isConstant(t), t, "text")
	return v.plain(t)
}

func (v *valueGoal) items(t term) []term {
	items, tail := unlist(t)
	v.require(tail == emptyList, t, "a list")
	return items
}

// number returns the one that a text spells, or nil.
func (v *valueGoal) number(text string) term {
	query, errs := v.source.ParseQuery("", "n("+strings.TrimPrefix(text, "+")+")")
	if len(errs) > 0 || strings.ContainsAny(text, " '()%/") || !query.Body.Is("n", 1) {
		return nil
	} else if t := query.Body.Args[0]; t.Kind == frontend.Int || t.Kind == frontend.Float {
		return v.newReader().term(t)
	}
	return nil
}

func (v *valueGoal) onText(name string, a []term, mode int) (isOne bool) {
	switch {
	case name == "atom_length":
		v.yield(a[0], integer(len([]rune(v.text(a[0])))))
	case name == "upcase_atom":
		v.yield(a[0], spelt(strings.ToUpper(v.text(a[0]))))
	case name == "downcase_atom":
		v.yield(a[0], spelt(strings.ToLower(v.text(a[0]))))
	case name == "atom_concat" && mode == 1:
		v.yield(a[0], a[1], spelt(v.text(a[0])+v.text(a[1])))
	case name == "atom_concat":
		for whole, i := []rune(v.text(a[2])), 0; i <= len(whole); i++ {
			v.yield(spelt(whole[:i]), spelt(whole[i:]), a[2])
		}
	case name == "sub_atom":
		for whole, i := []rune(v.text(a[0])), 0; i <= len(whole); i++ {
			for j := i; j <= len(whole); j++ {
				v.yield(a[0], integer(i), integer(j-i), integer(len(whole)-j), spelt(whole[i:j]))
			}
		}
	case name == "atom_number" && mode == 1:
		v.require(isNumber(a[1]), a[1], "a number")
		v.yield(spelt(v.text(a[1])), a[1])
	case name == "atom_number":
		if n := v.number(v.text(a[0])); n != nil {
			v.yield(a[0], n)
		}
	case name == "matches":
		found, err := regexp.MatchString(v.text(a[1]), v.text(a[0]))
		if v.require(err == nil, a[1], "a regular expression") && found {
			v.yield(a...)
		}
	case name == "atomic_list_concat":
		v.concatenate(a, mode)
	case slices.Contains([]string{"atom_chars", "atom_codes", "number_codes", "char_code"}, name):
		v.spell(name, a, mode)
	default:
		return false
	}
	return true
}

func (v *valueGoal) concatenate(a []term, mode int) {
	var texts []string
	var parts []term
	separator := ""
	if len(a) == 3 {
		separator = v.text(a[1])
	}
	if mode == 0 {
		for _, item := range v.items(a[0]) {
			texts = append(texts, v.text(item))
		}
		v.yield(append(slices.Clone(a[:len(a)-1]), spelt(strings.Join(texts, separator)))...)
	} else if v.require(separator != "", a[1], "a separator") {
		for part := range strings.SplitSeq(v.text(a[2]), separator) {
			parts = append(parts, atomOf(part))
		}
		v.yield(list(parts, emptyList), a[1], a[2])
	}
}

// spell goes between a value and its characters.
func (v *valueGoal) spell(name string, a []term, mode int) {
	items := a[1:]
	if mode == 0 {
		items = nil
		for _, r := range v.text(a[0]) {
			if items = append(items, integer(r)); name == "atom_chars" {
				items[len(items)-1] = atom(r)
			}
		}
		if name != "char_code" {
			v.yield(a[0], list(items, emptyList))
		} else if v.require(len(items) == 1, a[0], "a character") {
			v.yield(a[0], items[0])
		}
		return
	} else if name != "char_code" {
		items = v.items(a[1])
	}
	var text strings.Builder
	for _, item := range items {
		if code, isCode := item.(integer); isCode {
			text.WriteRune(rune(code))
		} else if v.require(len([]rune(v.text(item))) == 1, item, "a character") {
			text.WriteString(v.text(item))
		}
	}
	if name != "number_codes" {
		v.yield(spelt(text.String()), a[1])
	} else if n := v.number(strings.TrimLeft(text.String(), " \t\r\n")); v.require(n != nil, atom(text.String()), "a number") {
		v.yield(n, a[1])
	}
}

func (v *valueGoal) onItems(name string, a []term) {
	var items []term
	switch name {
	case "compare":
		v.yield(atom([]string{"<", "=", ">"}[order(a[1], a[2])+1]), a[1], a[2])
	case "numlist":
		first, isFirst := a[0].(integer)
		last, isLast := a[1].(integer)
		for n := first; v.require(isFirst && isLast && last-first < maxValues, a[1], "an integer near the first") && n <= last; n++ {
			items = append(items, n)
		}
		if len(items) > 0 {
			v.yield(a[0], a[1], list(items, emptyList))
		}
	case "last":
		if items = v.items(a[0]); len(items) > 0 {
			v.yield(a[0], items[len(items)-1])
		}
	case "keysort":
		v.yield(a[0], v.sorted(v.items(a[0]), integer(1), atom("@=<")))
	case "sort":
		v.yield(a[0], a[1], a[2], v.sorted(v.items(a[2]), a[0], a[1]))
	default:
		if items = v.items(a[0]); name == "sum_list" {
			items, name = append([]term{integer(0)}, items...), "+"
		}
		for len(items) > 1 {
			items = append([]term{build(strings.TrimSuffix(name, "_list"), items[0], items[1])}, items[2:]...)
		}
		if len(items) > 0 && v.err == nil {
			items[0], v.err = v.evaluate(items[0])
			v.yield(a[0], items[0])
		}
	}
	if v.err != nil {
		v.solutions = nil
	}
}

func (v *valueGoal) sorted(items []term, key, how term) term {
	place, err := strconv.Atoi(v.plain(key))
	test, _ := how.(atom)
	v.require(err == nil && place >= 0, key, "the place of an argument")
	v.require(strings.HasPrefix(string(test), "@") && signs[string(test)] != nil, how, "an order")
	keyOf := func(t term) term {
		if c, ok := t.(*compound); place > 0 && v.require(ok && len(c.args) >= place, t, "a term with that argument") {
			return c.args[place-1]
		}
		return t
	}
	if slices.SortStableFunc(items, func(a, b term) int {
		if strings.Contains(string(test), ">") {
			a, b = b, a
		}
		return order(keyOf(a), keyOf(b))
	}); !strings.Contains(string(test), "=") {
		items = slices.CompactFunc(items, func(a, b term) bool { return order(keyOf(a), keyOf(b)) == 0 })
	}
	return list(items, emptyList)
}
