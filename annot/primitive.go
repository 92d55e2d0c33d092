package annot

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the built-ins that have no goals inside them.

var (
	numberTests = map[string]lattice.Comparison{
		"<": lattice.Less, "=<": lattice.Less | lattice.Equal, ">": lattice.Greater, ">=": lattice.Greater | lattice.Equal,
		"=:=": lattice.Equal, `=\=`: lattice.Less | lattice.Greater,
	}
	orderTests = map[string]lattice.Comparison{
		"@<": lattice.Less, "@=<": lattice.Less | lattice.Equal, "@>": lattice.Greater, "@>=": lattice.Greater | lattice.Equal,
		"==": lattice.Equal, `\==`: lattice.Less | lattice.Greater,
	}
)

// elsewhere says what to write for some predicates that other Prologs have.
func elsewhere(key indicator) string {
	switch key.String() {
	case "nl/0", "write/1", "writeln/1", "print/1", "format/1", "format/2":
		return "ask a query, or write a file with :- output(...)"
	case "bagof/3", "setof/3":
		return "use findall/3, and sort/2 for a set"
	case "assert/1", "asserta/1", "assertz/1", "retract/1", "retractall/1":
		return "clauses never change; say with time when facts hold"
	}
	return ""
}

// predefined returns the predicates that a program has without defining them.
func predefined() []indicator {
	all := slices.AppendSeq(slices.Collect(maps.Keys(builtins)), maps.Keys(libraryClauses()))
	return slices.DeleteFunc(all, func(key indicator) bool { return !isPublic(key) })
}

// builtinGoal rewrites a built-in predicate, or one of the library.
func (s *scope) builtinGoal(t *Term) (goals []*Goal, ok bool) {
	g := &Goal{Name: t.Name, Args: t.Args, Pos: t.Pos}
	switch key := indicatorOf(t); {
	case t.Is("true", 0):
		return nil, true
	case t.Is("false", 0), t.Is("fail", 0):
		return failure(t.Pos), true
	case t.Is("!", 0):
		g.Op = Cut
	case t.Is("=", 2):
		return s.equate(t.Pos, t.Args[0], t.Args[1]), true
	case t.Is(`\=`, 2):
		return s.differ(t), true
	case t.Is("is", 2):
		g.Op = Is
	case t.Is("duration", 2):
		return s.length(t), true
	case t.Is("within", 2):
		return s.within(t), true
	case t.Is("compare", 3):
		return s.compare(t), true
	case key.arity == 2 && numberTests[t.Name] != 0 && comparesAnnotations(t):
		return s.latticeOrder(t), true
	case key.arity == 2 && numberTests[t.Name] != 0:
		g.Op, g.Test = Compare, numberTests[t.Name]
	case key.arity == 2 && orderTests[t.Name] != 0:
		g.Op, g.Test = Precedes, orderTests[t.Name]
	case builtins[key].Has(Classifies):
		g.Op = TypeTest
	case builtins[key].Has(Native):
		g.Op = Builtin
		s.checkScheduling(t)
		s.checkPattern(t)
	case libraryClauses()[key] != nil && (s.isLibrary || isPublic(key)):
		g.Op, g.Pred = Call, s.libraryPredicate(key)
	default:
		return nil, false
	}
	return []*Goal{g}, true
}

// compare rewrites compare(Order, A, B).
func (s *scope) compare(t *Term) []*Goal {
	var branches [][]*Goal
	for i, test := range [...]lattice.Comparison{lattice.Less, lattice.Equal, lattice.Greater} {
		branches = append(branches, []*Goal{{Op: Precedes, Test: test, Args: t.Args[1:], Pos: t.Pos}, binary(Unify, t.Pos, t.Args[0], NewAtom("<=>"[i:i+1]))})
	}
	return either(t.Pos, branches...)
}

// checkPattern reports a regular expression that is written out, and is none.
func (s *scope) checkPattern(t *Term) {
	if !t.Is("matches", 2) || t.Args[1].Kind != Atom {
		return
	} else if _, err := regexp.Compile(t.Args[1].Name); err != nil {
		s.errorf(t.Args[1].Pos, "%s is not a regular expression: %s", t.Args[1].Pos.Text(), strings.TrimPrefix(err.Error(), "error parsing regexp: "))
	}
}
