package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Mode analysis: what a call gives values to, and whether it has those that it needs.

func groundArgs(args []*annot.Term, known ir.Set) (mask uint64) {
	for i, arg := range args {
		if known.All(arg) {
			mask |= 1 << i
		}
	}
	return mask
}

// OutcomeOf returns the outcome of the call g. A recursion starts from the best, and lowers that until it holds.
func OutcomeOf(cat *ir.Catalog, g *annot.Goal, known ir.Set) ir.Outcome {
	q := cat.Of(g.Pred)
	given := groundArgs(g.Args[:q.Columns()], known)
	if o, ok := q.Modes[given]; ok {
		return o
	}
	if q.Dynamic || q.Rules == nil {
		return ir.Outcome{}
	}
	for assumed := (ir.Outcome{Ground: 1<<q.Columns() - 1, Safe: true}); ; {
		q.Modes[given] = assumed
		found := assumed
		for _, c := range q.Rules {
			o := clauseOutcome(cat, q, given, c)
			found = ir.Outcome{Ground: found.Ground & o.Ground, Safe: found.Safe && o.Safe}
		}
		if found == assumed {
			return found
		}
		assumed = found
	}
}

func clauseOutcome(cat *ir.Catalog, q *ir.Predicate, mode uint64, c *annot.Clause) ir.Outcome {
	known, walked, given := ir.Set{}, false, false
	for i, arg := range c.Args {
		isKnown := mode>>i&1 != 0
		if isKnown {
			known.Add(arg)
		}
		if arg.Kind == annot.Compound && !arg.Ground() {
			walked, given = true, given || isKnown
		}
	}
	recurses := ir.Contains(c.Body, func(g *annot.Goal) bool { return ir.IsOwn(q, g) })
	known = Grounded(cat, c.Body, known, ByCalls)
	isSafe := (given || !walked || !recurses) && IsSafe(cat, c.Body, known, TimesIn(c))
	return ir.Outcome{Ground: groundArgs(c.Args, known), Safe: isSafe}
}

func IsSafe(cat *ir.Catalog, goals []*annot.Goal, known, times ir.Set) bool {
	has := func(terms ...*annot.Term) bool { return times.All(known.Missing(terms...)...) }
	return !slices.ContainsFunc(goals, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Is:
			return !known.All(g.Args[1])
		case annot.Compare, annot.Precedes, annot.Differ, annot.TypeTest:
			return !has(g.Args...)
		case annot.Not, annot.Aggregate:
			return !has(g.Shared...)
		case annot.Builtin:
			return !BuiltinIsReady(g, known)
		case annot.Call:
			return !known.All(g.Shared...) || !cat.IsTable(g) && !OutcomeOf(cat, g, known).Safe
		default:
			return slices.ContainsFunc(ir.BranchesOf(g), func(body []*annot.Goal) bool {
				return !IsSafe(cat, body, Grounded(cat, body, known, ByCalls), times)
			})
		}
	})
}

// NeedsCaller reports whether a rule of q leaves an argument that is not a time without a value.
func NeedsCaller(cat *ir.Catalog, q *ir.Predicate) bool {
	return slices.ContainsFunc(q.Rules, func(c *annot.Clause) bool { return !Grounded(cat, c.Body, ir.Set{}, ByCalls|ByAnyPoint).All(c.Args...) })
}
