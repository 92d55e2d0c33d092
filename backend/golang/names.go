package golang

import (
	"go/token"
	"go/types"
	"strconv"
	"strings"
	"unicode"
)

// Names cannot clash, because each sort has its own form. What is generated at
// the top level starts with a word for its sort and an underscore. What is carried
// starts with the name of its package. A local variable does neither.

// A scope gives out names that differ.
type scope struct {
	outer *scope
	taken map[string]int // the last number that was put after each
}

func (s *scope) has(name string) bool { return s != nil && (s.taken[name] > 0 || s.outer.has(name)) }

// claim returns name, with a separator and a number after it if it is taken.
func (s *scope) claim(name, separator string) string {
	if s.taken == nil {
		s.taken = map[string]int{}
	}
	unique := name
	for s.has(unique) {
		s.taken[name] = max(s.taken[name], 1) + 1
		unique = name + separator + strconv.Itoa(s.taken[name])
	}
	s.taken[unique] = 1
	return unique
}

// reserve sees to it that some names are taken.
func (s *scope) reserve(names ...string) {
	for _, name := range names {
		if !s.has(name) {
			s.claim(name, "")
		}
	}
}

// newScope returns a scope in which some names are taken.
func newScope(reserved ...string) *scope {
	s := &scope{}
	s.reserve(reserved...)
	return s
}

// longestName bounds the characters that are kept of a name.
const longestName = 60

// words returns the runs of letters and digits in a name.
func words(name string) []string {
	if runes := []rune(name[:min(len(name), 4*longestName)]); len(runes) > longestName {
		name = string(runes[:longestName])
	}
	return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

var symbolNames = map[string]string{
	"[]": "nil", "[|]": "cons", "{}": "curly", ",": "comma", "+": "plus", "-": "minus", "*": "times", "/": "slash", "//": "quotient",
	"=": "equals", "<": "less", ">": "greater", ":": "colon", ";": "or", "^": "caret", "-inf": "minus_inf",
}

// global returns a new name at the top level, for something of a sort.
func (s *scope) global(sort, name string) string {
	parts := words(name)
	if spelt, ok := symbolNames[name]; ok {
		parts = []string{spelt}
	} else if len(parts) == 0 {
		parts = []string{"symbol"}
	}
	return s.claim(sort+"_"+strings.Join(parts, "_"), "_")
}

// camel joins the words of a name, each with a capital.
func camel(name string) []rune {
	var joined []rune
	for _, word := range words(name) {
		runes := []rune(word)
		runes[0] = unicode.ToUpper(runes[0])
		joined = append(joined, runes...)
	}
	return joined
}

// local returns a new name for a variable.
func (s *scope) local(name string) string {
	runes := camel(name)
	for i := 0; i < len(runes) && unicode.IsUpper(runes[i]); i++ {
		runes[i] = unicode.ToLower(runes[i])
	}
	name = string(runes)
	isCarried := func(pkg string) bool { return strings.HasPrefix(name, pkg) }
	if !token.IsIdentifier(name) || token.IsExported(name) || types.Universe.Lookup(name) != nil || isCarried("runtime") || isCarried("lattice") || name == "term" {
		name = "v" + string(camel(name))
	}
	for {
		// A number can make a predeclared name, such as int8.
		if unique := s.claim(name, ""); types.Universe.Lookup(unique) == nil {
			return unique
		}
	}
}
