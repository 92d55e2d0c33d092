package analysis

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// CanFail reports whether, for some data, a goal of c cannot be computed. It leaves aside times that run off the line.
func CanFail(cat *ir.Catalog, c *annot.Clause) bool {
	times, values := ir.PeriodVariables(c.Body), ir.Set{}
	times.Add(c.Period.Terms()...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Op != annot.Compare && g.Op != annot.Join && g.Op != annot.Lean && !ir.IsConstraint(g) {
			values.Add(ir.Choose(g.Op == annot.Aggregate, g.Args[:min(len(g.Args), 1)], g.Args)...)
		}
		return true
	})
	areTimes := func(terms ...*annot.Term) bool {
		return times.All(terms...) && !values.Some(terms...) && !slices.ContainsFunc(terms, func(t *annot.Term) bool {
			return slices.ContainsFunc(ir.AddendsOf(t), func(a ir.Addend) bool {
				return a.Term.Kind == annot.Compound || a.Term.Kind == annot.Atom && a.Term.Infinite() == 0
			})
		})
	}
	return !areTimes(ends(c.Period)...) || ir.Contains(c.Body, func(g *annot.Goal) bool {
		switch g.Op {
		case annot.Is, annot.Builtin:
			return true
		case annot.Compare:
			return !areTimes(g.Args...)
		case annot.Aggregate:
			return g.Name != "count"
		case annot.Ends:
			return slices.Contains(valuesOfTables(c), g.Args[0])
		}
		return !areTimes(ends(g.Period)...) || g.Pred != nil && (cat.Of(g.Pred).Fallible || g.Pred.Dynamic)
	})
}

func ends(p annot.Period) []*annot.Term {
	return slices.DeleteFunc([]*annot.Term{p.Start, p.End}, func(t *annot.Term) bool { return t == nil })
}

// valuesOfTables returns the arguments of the goals of c on predicates.
func valuesOfTables(c *annot.Clause) (args []*annot.Term) {
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Pred != nil {
			args = append(args, g.Args...)
		}
		return true
	})
	return args
}
