package ir

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// Verify returns what is wrong with a clause of q, or with a query if q is nil.
func Verify(cat *Catalog, q *Predicate, c *annot.Clause) (fault error) {
	if q != nil && q.Method == BottomUp && (len(c.Args) != q.Columns() || q.Timed() != (c.Period.Start != nil)) {
		return fmt.Errorf("the head does not fit %s", q)
	}
	deltas := 0
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Delta {
			deltas++
		}
		if why := malformed(cat, g); fault == nil && (why != "" || g.Delta && (deltas > 1 || !slices.ContainsFunc(c.Body, func(h *annot.Goal) bool { return h == g || isStandbyOf(h, g) }))) {
			fault = fmt.Errorf("%s: %s", Text(cat, g), cmp.Or(why, "a rule has at most one delta, inside no other goal"))
		}
		return true
	})
	if fault != nil {
		return fault
	}
	return verifyScopes(c.Body, SetOf(HeadTerms(c)...))
}

func isStandbyOf(h, g *annot.Goal) bool {
	return h.Op == annot.If && len(h.Bodies[0]) == 1 && h.Bodies[0][0].Op == annot.Derives && h.Bodies[1][0] == g
}

func malformed(cat *Catalog, g *annot.Goal) string {
	bodies, isFixed := map[annot.Op]int{annot.If: 3, annot.Memo: 2, annot.Not: 1, annot.Aggregate: 1, annot.Findall: 1, annot.Join: 1, annot.Distinct: 1}[g.Op]
	hasPeriod := slices.Contains([]annot.Op{annot.Holds, annot.Order, annot.Proper, annot.Ends, annot.Need, annot.Moment}, g.Op)
	switch q := cat.Of(g.Pred); {
	case (g.Pred != nil) != (g.Op == annot.Call || g.Op == annot.Holds || g.Op == annot.Join || g.Op == annot.Derives):
		return "just the goals on predicates have one"
	case g.Pred != nil && q == nil:
		return "its predicate has not been classified"
	case g.Op == annot.Holds && !q.Timed(), cat.IsTable(g) && (len(g.Args) != q.Columns() || q.Timed() != hasPeriod):
		return "it does not fit its predicate"
	case hasPeriod && slices.Contains(g.Period.Terms(), nil), hasPeriod && g.Period.Start == nil, isFixed && len(g.Bodies) != bodies:
		return "a part of it is missing"
	case (g.Grade != nil) != (g.Op == annot.Join && q.Shape == lattice.Graded), g.Delta && !cat.IsTable(g), g.Labels && g.Op != annot.Is:
		return "it has a field of another kind of goal"
	}
	return ""
}

// verifyScopes checks that each negation and each aggregate lists the variables that it has in common with the goals round it.
func verifyScopes(goals []*annot.Goal, outside Set) error {
	for i, g := range goals {
		if len(g.Bodies) == 0 {
			continue
		}
		round := SetOf(VarsOf(slices.Concat(goals[:i], goals[i+1:])...)...)
		maps.Copy(round, outside)
		if g.Op == annot.Not || g.Op == annot.Aggregate {
			if own := SetOf(g.Shared...).Missing(VarsOf(g.Bodies[0]...)...); round.Some(own...) {
				return fmt.Errorf("the goal at %s does not say that it shares some of %v", g.Pos, NamesOf(own))
			}
		}
		for _, body := range g.Bodies {
			if err := verifyScopes(body, round); err != nil {
				return err
			}
		}
	}
	return nil
}
