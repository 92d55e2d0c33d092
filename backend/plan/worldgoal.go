package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/runtime"
)

// This file orders and lowers the goals that only worlds have.

// expandWorlds is expand for an opWorlds.
func (p *planner) expandWorlds(g *annot.Goal, ordered bool) *annot.Goal {
	return withBodies(g, func(body []*annot.Goal) []*annot.Goal {
		return p.expandInWorld(&annot.Clause{Args: g.Shared, Body: body, Ordered: ordered && contains(body, isOrdered)}).Body
	})
}

// expandInWorld is expand for a clause. A sum may be named in a predicate that is unfolded, and compared outside it.
func (p *planner) expandInWorld(c *annot.Clause) *annot.Clause {
	c = asDifferences(c)
	return asDifferences(withBody(c, p.expand(c.Body, c.Ordered)))
}

// rankWorlds ranks an opWorlds. It costs much for each candidate, so the goals that give or narrow its variables go first.
func (s *scheduler) rankWorlds(g *annot.Goal) rank {
	body := g.Bodies[0]
	switch {
	case s.known.all(g.Shared...):
		return guidedCall
	case !s.isSafe(body, s.grounded(body, s.known, byCalls), timesIn(&annot.Clause{Body: body})):
		return negation
	}
	return riskyCall
}

// orderWorlds orders the goals that find the candidates of g, and then those that test one.
func (s *scheduler) orderWorlds(g *annot.Goal) *annot.Goal {
	k := s.clone()
	return withBodies(g, func(body []*annot.Goal) []*annot.Goal {
		defer s.ground(g, k.known, byCalls)
		return s.order(body, k, nil, s.times)
	})
}

var quantifiers = map[string]runtime.Quantifier{annot.Certainly: runtime.Certainly, annot.Possibly: runtime.Possibly}

// inWorlds lowers an opWorlds.
func (l *lowering) inWorlds(g *annot.Goal) (goals []*annot.Goal) {
	shared := annot.VarsOf(g.Shared...).List
	site := number(l.planner.site(g.Pos, l.eager, sharedNames(g)...))
	if len(shared) > 0 {
		goals = append(goals, jump(runtime.LabelCandidates, site, l.closureOf(candidates, g.Bodies[0], shared...), tuple(shared...)))
	}
	if g.Name == candidates {
		return goals
	}
	return append(goals, jump(runtime.LabelQuantify, site, number(quantifiers[g.Name]), l.closureOf(g.Name, g.Bodies[1], shared...), tuple(shared...)))
}

// fixTimes returns a goal that makes definite, in a world, the times that g would treat differently while they are open.
func (l *lowering) fixTimes(g *annot.Goal) []*annot.Goal {
	if len(l.Source.Worlds) == 0 {
		return nil
	}
	var terms []*annot.Term
	switch {
	case g.Op == annot.TypeTest, l.eager && (g.Op == annot.Precedes || g.Op == annot.Builtin && (g.Name == "sort" || g.Name == "msort")):
		terms = g.Args
	case g.Op == annot.Findall:
		terms = l.sharedBy(g)
	case g.Op == annot.Call && g.Pred.Origin != annot.Library && slices.ContainsFunc(g.Pred.Clauses, commits):
		terms = g.Args
	}
	if terms = annot.VarsOf(terms...).List; len(terms) == 0 {
		return nil
	}
	return l.native(runtime.LabelFixTimes, g, terms, tuple(terms...))
}

// commits reports whether c has a cut, or fixes a time at its best.
func commits(c *annot.Clause) bool {
	return contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut || g.Optimizes() })
}
