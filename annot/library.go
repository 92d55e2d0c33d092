package annot

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// librarySource defines the library predicates. A name that starts with $ is not for programs.
const librarySource = `
member(X, [Y|Ys]) :- '$member'(Ys, Y, X).
'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

reverse(Xs, Ys) :- '$reverse'(Xs, Ys, [], Ys).
'$reverse'([], [], Ys, Ys).
'$reverse'([X|Xs], [_|Bound], Seen, Ys) :- '$reverse'(Xs, Bound, [X|Seen], Ys).

last([X|Xs], Last) :- '$last'(Xs, X, Last).
'$last'([], X, X).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

nth0(I, Xs, X) :- '$nth'(I, 0, Xs, X).
nth1(I, Xs, X) :- '$nth'(I, 1, Xs, X).
'$nth'(I, First, Xs, X) :- nonvar(I), !, Skip is I-First, Skip >= 0, '$skip'(Skip, Xs, X).
'$nth'(I, First, [Y|Ys], X) :- '$count'(Ys, Y, First, I, X).
'$skip'(0, [Y|_], X) :- !, X = Y.
'$skip'(N, [_|Ys], X) :- N > 0, M is N-1, '$skip'(M, Ys, X).
'$count'(_, X, I, I, X).
'$count'([Y|Ys], _, J, I, X) :- K is J+1, '$count'(Ys, Y, K, I, X).
`

func isPublic(key indicator) bool { return key.name[0] != '$' && key.name != rigidNot }

var libraryClauses = sync.OnceValue(func() map[indicator][]frontend.Item {
	file, _ := frontend.NewFile("library", librarySource)
	library, _ := frontend.Parse(file)
	clauses := map[indicator][]frontend.Item{}
	for _, item := range library.Items {
		key := indicator{item.Head.Name, len(item.Head.Args)}
		clauses[key] = append(clauses[key], item)
	}
	return clauses
})

func (l *lowering) libraryPredicate(key indicator) *Predicate {
	if l.library[key] == nil {
		items := libraryClauses()[key]
		l.library[key] = l.add(&Predicate{Name: key.name, Arity: key.arity, Origin: Library, Pos: items[0].Pos})
		for _, item := range items {
			l.rule(rule{item: item, predicate: l.library[key]})
		}
	}
	return l.library[key]
}

// maplist rewrites maplist(G, Xs) and maplist(G, Xs, Ys) into a predicate that has G written out.
func (s *scope) maplist(t *Term) []*Goal {
	given, lists := VarsOf(t.Args[0]).List, t.Args[1:]
	p := s.newAuxiliary(s.owner, "maplist", len(t.Args)-1+len(given), lattice.Timeless, t.Pos)
	var empty, whole, items, rest []*Term
	for range lists {
		item, more := s.newVar("X"), s.newVar("Xs")
		empty, whole, items, rest = append(empty, newList()), append(whole, NewCompound(frontend.Cons, item, more)), append(items, item), append(rest, more)
		s.counts[item] = math.MaxInt // no goal chooses it
	}
	ordered := s.ordered
	body := s.call(NewCompound("call", append([]*Term{t.Args[0]}, items...)...).at(t.Pos), nil)
	p.Clauses, s.ordered = []*Clause{
		{Args: slices.Concat(empty, given), Pos: t.Pos, Ordered: true},
		{Args: slices.Concat(whole, given), Body: append(body, &Goal{Op: Call, Pred: p, Args: slices.Concat(rest, given), Pos: t.Pos}), Pos: t.Pos, Ordered: true},
	}, ordered
	return []*Goal{{Op: Call, Pred: p, Args: slices.Concat(lists, given), Pos: t.Pos}}
}

// dynamic names the predicate that calls a goal that is only known when the program runs.
var dynamic = indicator{"$call", 1}

func (s *scope) dynamicCall(pos frontend.Pos, goal *Term, extra []*Term) []*Goal {
	if s.library[dynamic] == nil {
		s.library[dynamic] = s.add(&Predicate{Name: dynamic.name, Arity: 1, Origin: Library, Dynamic: true, Pos: pos})
	}
	longer := s.newVar("Goal")
	longer.hidden = true
	return []*Goal{
		{Op: Builtin, Name: AddArgs, Args: []*Term{goal, newList(extra...), longer}, Pos: pos},
		{Op: Call, Pred: s.library[dynamic], Args: []*Term{longer}, Pos: pos},
	}
}

// defineDynamicCall gives that predicate, if it is used, a clause for each goal that it can call.
func (l *lowering) defineDynamicCall() {
	p := l.library[dynamic]
	if p == nil {
		return
	}
	add := func(goal func(s *scope) *Term) {
		s := l.newScope(p)
		t := goal(s).at(p.Pos)
		for _, c := range s.clauses(p, NewCompound("", t), NewCompound(",", NewAtom("!"), t)) {
			c.Pos, p.Clauses = p.Pos, append(p.Clauses, c)
		}
	}
	general := func(s *scope, key indicator) *Term {
		return s.generalAtom(&Predicate{Name: key.name, Arity: key.arity, Pos: p.Pos})
	}
	add(func(s *scope) *Term { return NewCompound(";", general(s, indicator{"->", 2}), s.newVar("Else")) })
	known := slices.AppendSeq(predefined(), maps.Keys(l.defined))
	slices.SortFunc(known, compareIndicators)
	for _, key := range slices.Compact(known) {
		switch q := l.defined[key]; {
		case q == nil && builtins[key].Has(Static), l.broken[key]:
		case q == nil || q.Shape == lattice.Timeless:
			add(func(s *scope) *Term { return general(s, key) })
		case q.Shape == lattice.Temporal && q.Grades == nil:
			for _, annotation := range [...]string{"at", "th", "in"} {
				add(func(s *scope) *Term { return NewCompound(annotation, general(s, key), s.newVar("When")) })
			}
		}
	}
	goal := NewVar("Goal")
	p.Clauses = append(p.Clauses, &Clause{Args: []*Term{goal}, Pos: p.Pos, Body: []*Goal{{Op: Builtin, Name: Uncallable, Args: []*Term{goal}, Pos: p.Pos}}})
}

func compareIndicators(a, b indicator) int {
	return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.arity, b.arity))
}
