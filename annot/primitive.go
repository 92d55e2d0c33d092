package annot

import (
	"maps"
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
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
	case "once/1":
		return "write (G -> true)"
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
	case libraryClauses()[key] != nil && (s.isLibrary || isPublic(key)):
		g.Op, g.Pred = Call, s.libraryPredicate(key)
	default:
		return nil, false
	}
	return []*Goal{g}, true
}

// UnknownFunctions reports each term that is to be computed and applies no function.
// That stops only a run which reaches it, so it is not among the errors of [Lower].
func (p *Program) UnknownFunctions() (faults frontend.Diagnostics) {
	seen := map[frontend.Pos]bool{}
	var check func(t *Term)
	check = func(t *Term) {
		if t.Kind != Compound || LookupFunction(t) != nil {
			for _, arg := range t.Args {
				check(arg)
			}
		} else if !seen[t.Pos] {
			seen[t.Pos] = true
			alike := slices.DeleteFunc(slices.Collect(maps.Keys(functions)), func(k indicator) bool { return !strings.HasPrefix(t.Name, k.name[:1]) })
			faults.Add(t.Pos, "%s is not an arithmetic function%s", indicatorOf(t), nearest(indicatorOf(t), alike))
		}
	}
	var goals []*Goal
	for _, q := range p.Predicates {
		for _, c := range q.Clauses {
			goals = append(goals, c.Body...)
		}
	}
	for _, q := range p.Queries {
		goals = append(goals, q.Clause.Body...)
	}
	Walk(goals, func(g *Goal) bool {
		computed := map[Op][]*Term{Is: g.Args[min(1, len(g.Args)):], Compare: g.Args, Proper: g.Period.Terms()}
		for _, t := range computed[g.Op] {
			check(t)
		}
		return true
	})
	return faults
}

// nearest returns the end of a message that suggests one of the known names for key, if any is near. The first win ties.
func nearest(key indicator, others []indicator, first ...string) string {
	slices.SortFunc(others, compareIndicators)
	for _, k := range others {
		first = append(first, k.String())
	}
	if name, ok := frontend.Nearest(key.String(), first); ok {
		return "; did you mean " + name + "?"
	}
	return ""
}
