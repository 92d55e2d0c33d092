package annot

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

func indicators(arity int, names ...string) map[indicator]bool {
	set := map[indicator]bool{}
	for _, name := range names {
		set[indicator{name, arity}] = true
	}
	return set
}

func union(sets ...map[indicator]bool) map[indicator]bool {
	all := map[indicator]bool{}
	for _, set := range sets {
		maps.Copy(all, set)
	}
	return all
}

var (
	numberTests = map[string]lattice.Comparison{
		"<": lattice.Less, "=<": lattice.Less | lattice.Equal, ">": lattice.Greater, ">=": lattice.Greater | lattice.Equal,
		"=:=": lattice.Equal, `=\=`: lattice.Less | lattice.Greater,
	}
	orderTests = map[string]lattice.Comparison{
		"@<": lattice.Less, "@=<": lattice.Less | lattice.Equal, "@>": lattice.Greater, "@>=": lattice.Greater | lattice.Equal,
		"==": lattice.Equal, `\==`: lattice.Less | lattice.Greater,
	}
	// A program cannot define these.
	reserved = union(
		indicators(0, "true", "false", "fail", "!"), indicators(1, "not", `\+`, ":-", "?-"),
		indicators(2, ",", ";", "->", "^", ":-", "at", "th", "in", ":", "=", `\=`, "is"),
		indicators(2, slices.Collect(maps.Keys(numberTests))...), indicators(2, slices.Collect(maps.Keys(orderTests))...))
	typeTests = indicators(1, "var", "nonvar", "atom", "number", "integer", "atomic", "compound")
	natives   = union(indicators(2, "=..", "length", "sort", "msort"), indicators(3, "functor", "arg", "between"))
	operators = union(
		indicators(1, "next", "previous", "sometime_future", "sometime_past", "always_future", "always_past", "rises", "falls"),
		indicators(2, "since", "until", "from_to"), indicators(3, "since", "until"))
)

// elsewhere says what to write for some predicates that other Prologs have.
var elsewhere = func() map[indicator]string {
	advice := map[indicator]string{}
	for text, keys := range map[string]map[indicator]bool{
		"ask a query, or write a file with :- output(...)":    union(indicators(0, "nl"), indicators(1, "write", "writeln", "print", "format"), indicators(2, "format")),
		"use findall/3, and sort/2 for a set":                 indicators(3, "bagof", "setof"),
		"write (G -> true)":                                   indicators(1, "once"),
		"clauses never change; say with time when facts hold": indicators(1, "assert", "asserta", "assertz", "retract", "retractall"),
	} {
		for key := range keys {
			advice[key] = text
		}
	}
	return advice
}()

func isControl(key indicator) bool { return reserved[key] }

// libraryNames returns the predicates that a program has without defining them.
func libraryNames() map[indicator]bool {
	names := union(typeTests, natives, disjunctive, optimizing, indicators(1, "maximal", Certainly, Possibly), indicators(2, "forall", "duration"),
		indicators(3, "findall", "aggregate_all"), indicators(4, "episode", "episode_back"))
	for key := range libraryClauses() {
		names[key] = isPublic(key)
	}
	maps.DeleteFunc(names, func(_ indicator, public bool) bool { return !public })
	return names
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
		g.Op, s.ordered = Cut, true
	case t.Is("=", 2):
		return s.equate(t.Pos, t.Args[0], t.Args[1]), true
	case t.Is(`\=`, 2):
		return s.differ(t), true
	case t.Is("is", 2):
		g.Op = Is
	case t.Is("duration", 2):
		return s.length(t), true
	case key.arity == 2 && numberTests[t.Name] != 0 && comparesAnnotations(t):
		return s.latticeOrder(t), true
	case key.arity == 2 && numberTests[t.Name] != 0:
		g.Op, g.Test = Compare, numberTests[t.Name]
	case key.arity == 2 && orderTests[t.Name] != 0:
		g.Op, g.Test = Precedes, orderTests[t.Name]
	case typeTests[key]:
		g.Op, s.ordered = TypeTest, true
	case natives[key]:
		g.Op = Builtin
	case disjunctive[key], optimizing[key]:
		g.Op, s.ordered = Builtin, s.ordered || optimizing[key]
		s.checkScheduling(t)
	case libraryClauses()[key] != nil && (s.isLibrary || isPublic(key)):
		g.Op, g.Pred = Call, s.libraryPredicate(key)
	default:
		return nil, false
	}
	return []*Goal{g}, true
}
