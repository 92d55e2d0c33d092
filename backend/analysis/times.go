package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// TimesIn returns the variables of c that stand in a period, or are tied to one that does.
func TimesIn(c *annot.Clause) ir.Set {
	times := ir.SetOf(c.Period.Terms()...)
	for changed := true; changed; {
		changed = false
		annot.Walk(c.Body, func(g *annot.Goal) bool {
			changed = times.Add(g.Period.Terms()...) || changed
			if (g.Op == annot.Compare || g.Op == annot.Unify || g.Op == annot.Ends) && (g.Op == annot.Ends || times.Some(g.Args...)) {
				changed = times.Add(g.Args...) || changed
			}
			return true
		})
	}
	return times
}

// NeedsTimeValue reports whether a goal needs the value of a time that may be
// open. That time may have infinitely many, until a caller chooses some.
func NeedsTimeValue(cat *ir.Catalog, goals []*annot.Goal, known, times ir.Set) bool {
	open := func(terms ...*annot.Term) []*annot.Term {
		return slices.DeleteFunc(known.Missing(terms...), func(v *annot.Term) bool { return !times[v] })
	}
	return slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Domain, annot.Lean, annot.Unify, annot.Differ, annot.Cut:
			return false
		case annot.Compare:
			return !IsDifference(annot.NewCompound("-", g.Args...), known)
		case annot.Holds, annot.Order, annot.Proper:
			return !IsDifference(g.Period.Start, known) || !IsDifference(g.Period.End, known)
		case annot.Not, annot.Aggregate, annot.Join, annot.Or, annot.If:
			shared := open(ir.VarsOf(g)...)
			if g.Op == annot.Aggregate && len(shared) > 1 || g.Op == annot.Join && len(open(g.Shared...)) > 0 {
				return true
			}
			inner := times
			if g.Op == annot.Not || g.Op == annot.Aggregate { // no caller can help with their own times
				inner = ir.SetOf(shared...)
			}
			return len(shared) > 0 && slices.ContainsFunc(g.Bodies, func(body []*annot.Goal) bool {
				return NeedsTimeValue(cat, body, Grounded(cat, body, known, ByEvents), inner)
			})
		case annot.Call:
			return !cat.IsTable(g) && len(open(g.Args...)) > 0
		default:
			return len(open(ir.VarsOf(g)...)) > 0
		}
	})
}

// IsDifference reports whether t is a known number, plus at most one other variable, and minus at most one.
func IsDifference(t *annot.Term, known ir.Set) bool {
	var count [2]int
	for _, a := range ir.AddendsOf(t) {
		switch {
		case known.All(a.Term):
		case a.Term.Kind != annot.Var:
			return false
		case a.Negative:
			count[0]++
		default:
			count[1]++
		}
	}
	return count[0] <= 1 && count[1] <= 1
}

// IsLinear reports whether t stands in terms only as a term of a sum.
func IsLinear(t *annot.Term, terms ...*annot.Term) bool {
	return !slices.ContainsFunc(terms, func(term *annot.Term) bool {
		return slices.ContainsFunc(ir.AddendsOf(term), func(a ir.Addend) bool { return a.Term != t && a.Term.Has(t) })
	})
}

// IsShift reports whether the period of g moves along with t, and nothing else of g depends on it.
func IsShift(t *annot.Term, g *annot.Goal) bool {
	ends := []*annot.Term{g.Period.Start, g.Period.End}
	return !ir.SetOf(g.Args...)[t] && IsLinear(t, ends...) && !slices.ContainsFunc(ends, func(end *annot.Term) bool {
		return slices.Contains(ir.AddendsOf(end), ir.Addend{Term: t, Negative: true})
	})
}
