package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Decorrelate moves an aggregate into a table of its own, where the work is done once for each
// key and not for each row of the clause (Kim, "On optimizing an SQL-like nested query", 1982):
//
//	p(K) at T, aggregate_all(count, (q(K) at S, S < T), N)
//	p(K) at T, q_count(K,N) at T

// Decorrelate returns a clause of q with that done.
func (x *Context) Decorrelate(q *ir.Predicate, c *annot.Clause) *annot.Clause {
	return x.hoist(q, c, func(g *annot.Goal, outer []*annot.Goal) *annot.Goal {
		if g.Op == annot.Aggregate && len(g.Shared) > 0 && !g.Measures() {
			if read := soleSource(x.Catalog, g.Bodies[0]); read != nil {
				return x.swept(x.grouped(g, read, outer), read, outer, q)
			}
		}
		return g
	})
}

func withResult(aggregate *annot.Goal, result *annot.Term) *annot.Goal {
	return ir.Edited(aggregate, func(h *annot.Goal) { h.Args = append([]*annot.Term{result}, aggregate.Args[1:]...) })
}

// grouped is for an aggregate whose groups are computed, as by Day is T // 24, so
// that no lookup finds one. It points the aggregate at a table of all the solutions.
func (x *Context) grouped(g, read *annot.Goal, outer []*annot.Goal) *annot.Goal {
	body, own := g.Bodies[0], g.Args[1:]
	var value []*annot.Goal // it may be an error in a group that is not asked about
	if last := len(body) - 1; body[last].Op == annot.Is && body[last].Args[0] == own[len(own)-1] {
		body, value, own = body[:last], body[last:], own[:len(own)-1]
	}
	columns := annot.VarsOf(slices.Concat(g.Shared, own)...).List
	isComputed := func(h *annot.Goal) bool {
		return ir.IsEquation(h) && !analysis.IsDifference(annot.NewCompound("-", h.Args...), ir.SetOf(g.Shared...)) &&
			slices.ContainsFunc(h.Args, func(t *annot.Term) bool { return t.Kind == annot.Var && ir.SetOf(g.Shared...)[t] })
	}
	if !slices.ContainsFunc(body, isComputed) || ir.ReadTimes(outer).Some(g.Shared...) || ir.SetOf(g.Shared...).Some(read.Period.Terms()...) ||
		!analysis.Grounded(x.Catalog, body, ir.Set{}, analysis.ByEvents).All(columns...) {
		return g
	}
	solutions := ir.Define(read.Pred, "grouped", len(columns), lattice.Timeless)
	x.Tabulate(solutions, &annot.Clause{Args: columns, Body: body, Pos: g.Pos})
	return ir.Edited(g, func(h *annot.Goal) {
		h.Bodies = [][]*annot.Goal{append([]*annot.Goal{{Op: annot.Call, Pred: solutions, Args: columns, Pos: g.Pos}}, value...)}
	})
}

// swept is for an aggregate that is taken at the times of another goal, as a
// running total is. It returns a goal on its timeline, which one sweep finds for each key.
func (x *Context) swept(g, read *annot.Goal, outer []*annot.Goal, q *ir.Predicate) *annot.Goal {
	body, shared := g.Bodies[0], annot.VarsOf(g.Shared...).List
	keys := slices.DeleteFunc(slices.Clone(shared), func(v *annot.Term) bool { return !ir.SetOf(read.Args...)[v] })
	others := ir.SetOf(keys...).Missing(shared...)
	if len(others) != 1 || read.Op != annot.Holds || !slices.Contains(body, read) {
		return g
	}
	t, known := others[0], analysis.Grounded(x.Catalog, body, ir.SetOf(keys...), 0)
	if x.Of(read.Pred).Events && read.Period.IsPoint() && !read.Period.Start.Has(t) {
		known = analysis.Grounded(x.Catalog, slices.DeleteFunc(slices.Clone(body), func(h *annot.Goal) bool { return ir.SetOf(h.Args...)[t] }), known, analysis.ByEvents)
	}
	if !known.All(g.Args[1:]...) || known[t] || analysis.NeedsTimeValue(x.Catalog, body, known, ir.SetOf(t)) ||
		slices.ContainsFunc(body, func(h *annot.Goal) bool {
			return h.Op != annot.Compare && !ir.IsConstraint(h) && ir.SetOf(h.Args...)[t]
		}) ||
		!ir.IsReadAt(outer, t) {
		return g
	}
	return x.tabled(g, read, keys, t, outer, q)
}

// tabled returns a goal on a table of the aggregate g for each value of keys, at each time t if that is not nil.
func (x *Context) tabled(g, read *annot.Goal, keys []*annot.Term, t *annot.Term, outer []*annot.Goal, q *ir.Predicate) *annot.Goal {
	result := annot.NewVar("Result")
	c := &annot.Clause{Args: append(slices.Clip(keys), result), Body: []*annot.Goal{withResult(g, result)}, Pos: g.Pos}
	if len(keys) > 0 {
		givers := limitsOn(x.Catalog, keys, outer, q)
		if !slices.ContainsFunc(givers, func(h *annot.Goal) bool { return h.Pred != nil && ir.SetOf(h.Args...).All(keys...) }) {
			return g
		}
		wanted := ir.Define(read.Pred, "keys", len(keys), lattice.Timeless)
		x.Tabulate(wanted, &annot.Clause{Args: keys, Body: givers, Pos: g.Pos})
		c.Body = append(c.Body, &annot.Goal{Op: annot.Call, Pred: wanted, Args: keys, Pos: g.Pos})
	}
	c.Body = append(c.Body, thresholds(g, result, outer)...)
	table := &annot.Goal{Op: annot.Call, Pred: ir.Define(read.Pred, g.Name, len(c.Args), lattice.Timeless), Args: append(keys, g.Args[0]), Pos: g.Pos}
	if t != nil {
		c.Period, c.Body = annot.Closed(t, t), slices.Insert(c.Body, 0, ir.Domain(g.Pos, lattice.Free, t))
		table.Op, table.Period, table.Pred.Shape, table.Pred.Unclipped = annot.Holds, c.Period, lattice.Temporal, true
	}
	x.Tabulate(table.Pred, c)
	return table
}

// thresholds returns the goals that compare the count g with an integer, said of result. The table needs no row that fails them.
func thresholds(g *annot.Goal, result *annot.Term, goals []*annot.Goal) (tests []*annot.Goal) {
	for _, h := range goals {
		if g.Name != "count" || h.Op != annot.Compare || ir.IsConstraint(h) || g.Args[0].Kind != annot.Var {
			continue
		}
		if a, b := h.Args[0], h.Args[1]; a == g.Args[0] && b.Kind == annot.Int {
			tests = append(tests, ir.Edited(h, func(h *annot.Goal) { h.Args = []*annot.Term{result, b} }))
		} else if b == g.Args[0] && a.Kind == annot.Int {
			tests = append(tests, ir.Edited(h, func(h *annot.Goal) { h.Args = []*annot.Term{a, result} }))
		}
	}
	return tests
}

// limitsOn returns what goals say of keys alone. The values of another key need not even be numbers.
func limitsOn(cat *ir.Catalog, keys []*annot.Term, goals []*annot.Goal, q *ir.Predicate) (limits []*annot.Goal) {
	for _, g := range goals {
		switch isKey := ir.SetOf(keys...); {
		case !isKey.Some(ir.VarsOf(g)...), ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return ir.IsOwn(q, g) }):
		case isPlainSource(cat, g) && !g.Pred.Unclipped:
			kept := map[*annot.Term]*annot.Term{}
			for _, key := range keys {
				kept[key] = key
			}
			limits = append(limits, ir.Renamed(&annot.Clause{Body: []*annot.Goal{ir.AtAnyTime(g)}}, kept).Body...)
		case isKey.All(ir.VarsOf(g)...) && (g.Op == annot.Not || g.Op == annot.Differ || g.Op == annot.Precedes || g.Op == annot.Call) &&
			!ir.Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Op >= annot.Join }):
			limits = append(limits, g)
		}
	}
	return limits
}
