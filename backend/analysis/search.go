package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Which calls without variables may go on for ever, once they have a proof.

// Searches reports whether one on q may.
func Searches(cat *ir.Catalog, q *ir.Predicate) bool {
	if q.Method != ir.OnDemand || q.Origin == annot.Library {
		return false
	}
	return len(q.Component) > 0 && !shrinks(q) || slices.ContainsFunc(q.Rules, func(c *annot.Clause) bool {
		return ir.Contains(c.Body, func(g *annot.Goal) bool {
			return !ir.IsOwn(q, g) && mayNotEnd(cat, g) && (g.Pred == nil || cat.Of(g.Pred).Searches || !ir.SetOf(c.Args...).All(g.Args...))
		})
	})
}

// SearchesAlone reports whether it may by the variables of its own clauses, so that it would still if those were inlined.
func SearchesAlone(cat *ir.Catalog, q *ir.Predicate) bool {
	return q.Searches && slices.ContainsFunc(q.Rules, func(c *annot.Clause) bool {
		return ir.Contains(c.Body, func(g *annot.Goal) bool {
			return mayNotEnd(cat, g) && (len(q.Rules) > 1 || !ir.SetOf(c.Args...).All(g.Args...))
		})
	})
}

// Existential returns the place in an ordered clause from which its goals only have to have a
// solution, since the head is known by then, if they may have endlessly many. Else it returns their number.
func Existential(cat *ir.Catalog, c *annot.Clause) int {
	last := len(c.Body) - 1
	for ; last >= 0 && !ir.Contains(c.Body[last:last+1], func(g *annot.Goal) bool { return mayNotEnd(cat, g) }); last-- {
	}
	known := ir.Set{}
	for i, g := range c.Body[:last+1] {
		if known.All(ir.HeadTerms(c)...) && !ir.Contains(c.Body[i:], func(g *annot.Goal) bool { return g.Op == annot.Cut || g.Delta }) {
			return i
		}
		Ground(cat, g, known, ByHope|ByEvents)
	}
	return len(c.Body)
}

// mayNotEnd reports whether g may have endlessly many solutions, for some arguments.
func mayNotEnd(cat *ir.Catalog, g *annot.Goal) bool {
	if g.Op == annot.Builtin {
		return g.Name == "between" && g.Args[1].Infinite() != 0
	}
	q := cat.Of(g.Pred)
	return g.Op == annot.Call && q.Method == ir.OnDemand && (q.Searches || q.Dynamic || len(q.Component) > 0 && q.Origin == annot.User)
}

// shrinks reports whether each recursive call of q gets a part of its argument in one place.
func shrinks(q *ir.Predicate) bool {
	for place := range ir.Choose(len(q.Component) == 1, q.Arity, 0) {
		if !slices.ContainsFunc(q.Rules, func(c *annot.Clause) bool {
			return ir.Contains(c.Body, func(g *annot.Goal) bool {
				return ir.IsOwn(q, g) && (g.Args[place].Kind != annot.Var || c.Args[place].Kind == annot.Var || !c.Args[place].Has(g.Args[place]))
			})
		}) {
			return true
		}
	}
	return false
}
