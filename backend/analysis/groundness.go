// Package analysis answers questions about clauses: which variables get values, what a call
// needs, whether a predicate can be a table, which way a recursion moves through time, and how large a table is.
//
// Each answer follows from its arguments and the catalog alone. No analysis changes a clause or makes a predicate.
package analysis

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Groundness analysis: which variables have values after some goals.

// sources says what is taken to give a value, besides tables and equations.
type Sources uint8

// The sources.
const (
	ByEvents   Sources = 1 << iota // the time of a goal on events
	ByAnyPoint                     // the time of any goal at a point
	ByCalls                        // a call that is known to, given what it gets
	ByHope                         // any call, and any is/2
)

// Grounded returns known and the variables that have values after goals, in the best order.
func Grounded(cat *ir.Catalog, goals []*annot.Goal, known ir.Set, by Sources) ir.Set {
	known = maps.Clone(known)
	for before := -1; before != len(known); {
		before = len(known)
		for _, g := range goals {
			Ground(cat, g, known, by)
		}
		for _, g := range slices.Backward(goals) { // so that a chain written backwards takes one pass too
			if len(g.Bodies) == 0 {
				Ground(cat, g, known, by)
			}
		}
	}
	return known
}

// Ground adds to known the variables to which g gives values.
func Ground(cat *ir.Catalog, g *annot.Goal, known ir.Set, by Sources) {
	both := func(a, b []*annot.Term) {
		if known.All(a...) {
			known.Add(b...)
		} else if known.All(b...) {
			known.Add(a...)
		}
	}
	switch g.Op {
	case annot.Call, annot.Holds:
		groundByPredicate(cat, g, known, by)
	case annot.Unify:
		both(g.Args[:1], g.Args[1:])
	case annot.Ends:
		both(g.Args, g.Period.Terms())
	case annot.Is:
		if known.All(g.Args[1]) || by&ByHope != 0 {
			known.Add(g.Args[0])
		}
	case annot.Compare:
		if v, _ := SolveFor(g, known); v != nil {
			known.Add(v)
		}
	case annot.Memo:
		known.Add(g.Args...)
	case annot.Aggregate:
		known.Add(g.Args[0])
	case annot.Findall:
		if by&ByHope != 0 || Grounded(cat, g.Bodies[0], known, by|ByAnyPoint).All(g.Args[0]) {
			known.Add(g.Args[1])
		}
	case annot.Builtin:
		if by&ByHope != 0 {
			known.Add(g.Args...)
		} else if given, isReady := g.Mode(known.Covers); isReady && (by&ByCalls != 0 || RunsInLoops(g)) {
			known.Add(given...)
		}
	case annot.Worlds:
		inner := Grounded(cat, g.Bodies[0], known, by&^(ByEvents|ByAnyPoint))
		known.Add(slices.DeleteFunc(known.Missing(g.Shared...), func(v *annot.Term) bool { return !inner[v] })...)
	case annot.Join:
		inner := Grounded(cat, g.Bodies[0], known, by|ByAnyPoint)
		known.Add(slices.DeleteFunc(known.Missing(g.Shared...), func(v *annot.Term) bool { return !inner[v] })...)
		if g.Relation == lattice.Equals {
			known.Add(g.Annotation()...)
		}
	case annot.Or, annot.If, annot.Distinct:
		given := known.Missing(ir.VarsOf(g)...)
		for _, body := range ir.BranchesOf(g) {
			inner := Grounded(cat, body, known, by)
			given = slices.DeleteFunc(given, func(v *annot.Term) bool { return !inner[v] })
		}
		known.Add(given...)
	default:
	}
}

func groundByPredicate(cat *ir.Catalog, g *annot.Goal, known ir.Set, by Sources) {
	switch q := cat.Of(g.Pred); {
	case q.Calendar == lattice.Daily && !known.All(g.Args...):
	case q.Method == ir.BottomUp:
		known.Add(g.Args...)
		if g.Op == annot.Call {
			return
		}
		isPoint := g.Period.IsPoint() && q.Shape == lattice.Temporal && (q.Events && by&ByEvents != 0 || by&ByAnyPoint != 0)
		if isPoint && len(known.Missing(g.Period.Start)) == 1 || g.Relation == lattice.Equals {
			known.Add(g.Period.Terms()...)
		}
	case by&ByHope != 0:
		known.Add(g.Args[:q.Arity]...)
	case by&ByCalls != 0:
		if o := OutcomeOf(cat, g, known); o.Safe {
			for i, arg := range g.Args {
				if o.Ground>>i&1 != 0 {
					known.Add(arg)
				}
			}
		}
	}
}

// SolveFor returns the one unknown variable of an equation, and an expression for it.
func SolveFor(g *annot.Goal, known ir.Set) (v, value *annot.Term) {
	side, value := g.Args[0], g.Args[1]
	if known.All(side) {
		side, value = value, side
	}
	if g.Test != lattice.Equal || !known.All(value) || known.All(side) {
		return nil, nil
	}
	for side.Kind != annot.Var {
		switch {
		case side.Is("+", 2) && known.All(side.Args[1]):
			side, value = side.Args[0], annot.NewCompound("-", value, side.Args[1])
		case side.Is("+", 2) && known.All(side.Args[0]):
			side, value = side.Args[1], annot.NewCompound("-", value, side.Args[0])
		case side.Is("-", 2) && known.All(side.Args[1]):
			side, value = side.Args[0], annot.NewCompound("+", value, side.Args[1])
		case side.Is("-", 2) && known.All(side.Args[0]):
			side, value = side.Args[1], annot.NewCompound("-", side.Args[0], value)
		default:
			return nil, nil
		}
	}
	return side, value
}

// BuiltinIsReady reports whether a built-in has the arguments with which it ends.
func BuiltinIsReady(g *annot.Goal, known ir.Set) bool {
	_, isReady := g.Mode(known.Covers)
	return isReady
}

// RunsInLoops reports whether g is a built-in that lists all its solutions at once, given the values of a mode.
// between/3 does so only for a few values, since a caller may stop long before its end.
func RunsInLoops(g *annot.Goal) bool {
	const few = 1 << 16
	if g.Op == annot.Builtin && g.Name == "between" {
		low, high := g.Args[0], g.Args[1]
		return low.Kind == annot.Int && high.Kind == annot.Int && uint64(high.Int-low.Int) < few
	}
	return g.Signature().Has(annot.OnValues) || g.Op == annot.Builtin && g.Name == annot.ItemOf
}
