package sips

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Leads gives a join of three tables or more some other orders, each of which starts from another table. The run chooses
// among them by the steps that they take on its data, which no plan can know:
//
//	a(X,Y), b(Y,Z), c(Z)
//	b(Y,Z), c(Z), a(X,Y)    c(Z), b(Y,Z), a(X,Y)

// maxLeads is the greatest number of other orders of a rule.
const maxLeads = 3

// Leads returns a rule of q, and then the same with each of some goals marked as the one to start from.
func Leads(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) []*annot.Clause {
	forms := []*annot.Clause{c}
	joined := slices.DeleteFunc(slices.Clone(c.Body), func(g *annot.Goal) bool { return !cat.IsTable(g) })
	if len(joined) < 3 || len(c.Body) > maxScheduled || isStar(joined) {
		return forms
	}
	s, _ := newScheduler(cat, q, c)
	if slices.ContainsFunc(c.Body, func(g *annot.Goal) bool { return g.Pred != nil && (!cat.IsTable(g) || cat.Of(g.Pred).Lazy) }) {
		return forms // the order may decide whether it ends
	}
	ordered := s.order()
	usual := ordered[slices.IndexFunc(ordered, func(g *annot.Goal) bool { return cat.IsTable(g) && !g.Delta })]
	delta := slices.IndexFunc(joined, func(g *annot.Goal) bool { return g.Delta })
	// The smaller a goal, the likelier it is to select.
	for _, g := range slices.SortedStableFunc(slices.Values(joined), func(a, b *annot.Goal) int {
		return len(annot.VarsOf(a.Args...).List) - len(annot.VarsOf(b.Args...).List)
	}) {
		if g != usual && !g.Delta && len(forms) <= maxLeads && (delta < 0 || ir.SetOf(joined[delta].Args...).Some(g.Args...)) {
			form := ir.WithBody(c, slices.Clone(c.Body))
			form.Body[slices.Index(c.Body, g)], forms = ir.Edited(g, func(h *annot.Goal) { h.Leads = true }), append(forms, form)
		}
	}
	return forms
}

// isStar reports whether goals have just the arguments of the first. All their orders are alike.
func isStar(goals []*annot.Goal) bool {
	key := ir.SetOf(goals[0].Args...)
	return !slices.ContainsFunc(goals, func(g *annot.Goal) bool { return !maps.Equal(key, ir.SetOf(g.Args...)) })
}
