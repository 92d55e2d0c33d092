package analysis

import (
	"fmt"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// WhyNotTable says why the answers of a component cannot be listed without knowing what will be
// asked, or why that would be unwise. If they can, it returns nothing.
func WhyNotTable(cat *ir.Catalog, members []*ir.Predicate) string {
	for _, q := range members {
		recursive, by := len(q.Component) > 0, ByEvents
		if recursive { // the other way is much slower, so try harder
			by |= ByCalls
			if slices.ContainsFunc(members, func(q *ir.Predicate) bool { return q.Timed() }) {
				by |= ByAnyPoint
			}
		}
		for _, c := range q.Rules {
			for _, branch := range cat.Branches(c) {
				switch known := Grounded(cat, branch.Body, ir.Set{}, by); {
				case !known.All(c.Args...) && !known.All(branch.Args...):
					return fmt.Sprintf("a clause gives %s no value", known.Missing(branch.Args...)[0].Name)
				case NeedsTimeValue(cat, branch.Body, known, TimesIn(branch)):
					return "a clause needs the value of a time that may have endlessly many"
				case recursive && TakesApart(q, branch):
					return "it takes a term apart as it recurses"
				case !recursive && ListsCalendar(cat, q, branch):
					return "it reads the calendar at times that only a caller can bound"
				case !recursive && isProduct(cat, branch):
					return "its table would be a product of others"
				case !recursive && passesTimeOut(cat, branch):
					return "an argument is a time that ranges over a period"
				}
			}
		}
	}
	return ""
}

// ListsCalendar reports whether a clause of q might go through the calendar without end. A timeline
// might unless its times have values, since the periods of its data may have no end either.
func ListsCalendar(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) bool {
	others := slices.DeleteFunc(slices.Clone(c.Body), func(g *annot.Goal) bool { return g.Op != annot.Aggregate && cat.ReadsCalendar(g) })
	if !cat.ReadsCalendar(c.Body...) {
		return false
	} else if q.Timed() {
		return !Grounded(cat, others, ir.Set{}, ByEvents|ByCalls).All(c.Period.Terms()...)
	}
	tied := ir.Set{}
	for changed := true; changed; {
		changed = false
		for _, g := range others {
			changed = (g.Pred != nil || tied.Some(ir.VarsOf(g)...)) && tied.Add(ir.VarsOf(g)...) || changed
		}
	}
	return slices.ContainsFunc(c.Body, func(g *annot.Goal) bool {
		times := ir.SetOf(ir.VarsOf(g)...)
		if g.Period.Start != nil {
			times = ir.SetOf(g.Period.Terms()...)
		}
		return !slices.Contains(others, g) && len(times) > 0 && !tied.Some(slices.Collect(maps.Keys(times))...)
	})
}

// passesTimeOut reports whether an argument of c is an open time. Its answers are ranges, and not rows.
func passesTimeOut(cat *ir.Catalog, c *annot.Clause) bool {
	known := Grounded(cat, c.Body, ir.Set{}, 0)
	if known.All(c.Args...) {
		return false
	}
	times := ir.Set{}
	for changed := true; changed; {
		changed = false
		for _, g := range c.Body {
			open := known.Missing(g.Args...)
			isShift := g.Op == annot.Compare && g.Test == lattice.Equal && len(open) == 2 && IsDifference(annot.NewCompound("-", g.Args...), known)
			if (g.Op == annot.Unify || isShift) && times.Some(open...) {
				changed = times.Add(open...) || changed
			}
			changed = times.Add(known.Missing(g.Period.Terms()...)...) || changed
		}
	}
	return times.Some(c.Args...)
}

// TakesApart reports whether the head of c holds more structure round a variable
// than the recursive goal that gets it. Bottom-up, such terms would grow for ever.
func TakesApart(q *ir.Predicate, c *annot.Clause) bool {
	depths := map[*annot.Term]int{}
	var measure func(t *annot.Term, depth int, visit func(*annot.Term, int))
	measure = func(t *annot.Term, depth int, visit func(*annot.Term, int)) {
		if t.Kind == annot.Var {
			visit(t, depth)
		}
		for _, arg := range t.Args {
			measure(arg, depth+1, visit)
		}
	}
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if ir.IsOwn(q, g) {
			measure(ir.Tuple(g.Args...), 0, func(v *annot.Term, depth int) { depths[v] = max(depths[v], depth) })
		}
		return true
	})
	deepens := false
	deeper := func(v *annot.Term, depth int) { deepens = deepens || depths[v] > 0 && depth > depths[v] }
	measure(ir.Tuple(c.Args...), 0, deeper)
	head := ir.SetOf(c.Args...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Op == annot.Unify && head.Some(g.Args...) {
			measure(ir.Tuple(g.Args...), 0, deeper)
		}
		return true
	})
	return deepens
}

// isProduct reports whether the head of c takes values from goals that have none
// in common. Its table could be the square of its inputs, where a caller needs a few rows.
func isProduct(cat *ir.Catalog, c *annot.Clause) bool {
	head := annot.VarsOf(c.Args...).List
	if len(head) < 2 || c.Ordered {
		return false
	}
	var links [][]*annot.Term
	scanned := ir.Set{}
	for _, g := range c.Body {
		switch {
		case cat.IsTable(g):
			link := g.Args
			if g.Relation == lattice.Equals || cat.Of(g.Pred).Events {
				link = slices.Concat(link, g.Period.Terms())
			}
			links = append(links, link)
			scanned.Add(g.Args...)
		case g.Op != annot.Compare && g.Op != annot.Differ && g.Op != annot.Precedes && g.Op != annot.Not && !ir.IsConstraint(g),
			g.Test == lattice.Equal:
			links = append(links, ir.VarsOf(g))
		}
	}
	head = slices.DeleteFunc(head, func(v *annot.Term) bool { return !scanned[v] })
	if len(head) < 2 {
		return false
	}
	reached := ir.SetOf(head[0])
	for changed := true; changed; {
		changed = false
		for _, link := range links {
			changed = reached.Some(link...) && reached.Add(link...) || changed
		}
	}
	return !reached.All(head...)
}
