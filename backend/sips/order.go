// Package sips chooses the order of the goals of a clause: its sideways information passing strategy.
//
// [Order] takes one goal at a time. Of those that are left it takes the safest, and of the safest the cheapest.
// hazard.go says what could go wrong if a goal ran now, and knows nothing of speed; cost.go says what a goal
// would cost, and can change no answer. The other passes here prepare an order, or add to one.
package sips

import (
	"cmp"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

// Order puts first the goals that have what they need, and lookups before scans:
//
//	p(X,Z) :- Z > 0, b(Y,Z), a(k,X,Y).
//	p(X,Z) :- a(k,X,Y), b(Y,Z), Z > 0.

// knowledge is what is known of the variables at some place in a clause.
type knowledge struct {
	known    ir.Set // they have values
	hoped    ir.Set // they have if the caller gave them
	anchored ir.Set // times that a goal on a timeline has narrowed
	linked   ir.Set // times that a constraint ties to one of the others
}

func (k knowledge) clone() knowledge {
	return knowledge{maps.Clone(k.known), maps.Clone(k.hoped), maps.Clone(k.anchored), maps.Clone(k.linked)}
}

// A scheduler orders one conjunction. Each time, it takes the goal of the lowest rank.
type scheduler struct {
	*ir.Catalog
	knowledge
	pending  []*annot.Goal
	copied   *int          // goals, by the splitting of the clause
	ties     []*annot.Goal // done, but they may yet pass a value on
	expected ir.Set        // the variables that will get values
	lent     ir.Set        // the variables that have a value only to guide a lookup
	times    ir.Set        // the variables that stand in a period
	plain    struct {
		pending int // goals, when plainValues last found
		values  ir.Set
	}
}

// maxScheduled is the greatest number of goals among which the scheduler chooses at a time.
const maxScheduled = 128

// Order returns a clause of q, or a query if q is nil, with its goals in a good order, unless it runs left to right.
func Order(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) *annot.Clause {
	if c.Ordered {
		return ir.WithBody(c, withLeansFirst(c.Body))
	}
	s, first := newScheduler(cat, q, c)
	return ir.WithBody(c, slices.Concat(first, s.order()))
}

// newScheduler returns one for the body of c, less the goals that must stay first.
func newScheduler(cat *ir.Catalog, q *ir.Predicate, c *annot.Clause) (s *scheduler, first []*annot.Goal) {
	k := knowledge{ir.Set{}, ir.Set{}, ir.Set{}, ir.Set{}}
	if k.known.Add(c.Args[:c.Given]...); q != nil && q.Method != ir.BottomUp {
		if k.hoped.Add(c.Args[:q.Arity]...); isLeftRecursive(q, c) {
			first = c.Body[:1]
			k.hoped.Add(first[0].Args...)
		}
	}
	return (&scheduler{Catalog: cat, copied: new(int), times: ir.SetOf(c.Period.Terms()...)}).inside(c.Body[len(first):], k), first
}

// inside returns a scheduler for goals inside one of s.
func (s *scheduler) inside(goals []*annot.Goal, k knowledge) *scheduler {
	inner := &scheduler{Catalog: s.Catalog, knowledge: k.clone(), pending: slices.Clone(goals), copied: s.copied, times: ir.PeriodVariables(goals), lent: ir.Set{}}
	maps.Copy(inner.times, s.times)
	inner.expect()
	return inner
}

// A rank says how soon a goal should run.
type rank struct {
	hazard hazard
	cost   cost
}

func (r rank) compare(other rank) int {
	return cmp.Or(cmp.Compare(r.hazard, other.hazard), cmp.Compare(r.cost, other.cost))
}

func (s *scheduler) rank(place int, g *annot.Goal) rank {
	r := rank{hazard: s.hazardAt(place, g)}
	if r.hazard <= overtakes || r.hazard == endless && s.IsTable(g) {
		r.cost = s.cost(g)
	}
	return r
}

func (s *scheduler) order() (ordered []*annot.Goal) {
	for len(s.pending) > 0 {
		best, least := 0, rank{hazard: never + 1}
		for i, g := range s.pending[:min(len(s.pending), maxScheduled)] {
			r := s.rank(i, g)
			if r.compare(least) < 0 || r == least && r.hazard == safe && selection <= r.cost && r.cost < call && analysis.IsMuchSmaller(s.Catalog, g, s.pending[best]) {
				if best, least = i, r; r == (rank{}) {
					break
				}
			}
		}
		// The delta drives its rule, and a goal that leads comes next. Only tests may come before them.
		first := slices.IndexFunc(s.pending, func(g *annot.Goal) bool { return g.Delta })
		if i := slices.IndexFunc(s.pending, func(g *annot.Goal) bool { return g.Leads }); first < 0 && i >= 0 && s.hazardAt(i, s.pending[i]) == safe {
			first = i
		}
		if first >= 0 && (least.compare(rank{safe, constraint}) > 0 || s.pending[best].Pred != nil || len(s.pending[best].Bodies) > 0) {
			best = first
		}
		g := s.pending[best]
		s.pending = slices.Delete(s.pending, best, best+1)
		if g = s.settle(g, least); g != nil {
			ordered = append(append(ordered, s.domainsOfEnds(g)...), g)
			s.learn(g)
		}
	}
	return ordered
}

// withLeansFirst keeps the order of goals, except that a period's leans come from the term that gives it.
func withLeansFirst(goals []*annot.Goal) (ordered []*annot.Goal) {
	given := ir.Set{}
	for _, g := range goals {
		if g.Op == annot.Ends {
			given.Add(g.Period.Terms()...)
		}
		if g.Op != annot.Lean || !given[g.Args[0]] {
			ordered = append(ordered, ir.WithBodies(g, withLeansFirst))
		}
	}
	return ordered
}

// isLeftRecursive reports whether a clause of a tabled predicate starts with a call
// that hands an argument on. That call stays first, as in a grammar: what the other
// goals would give it could be longer each time round, so that no call is ever met again.
func isLeftRecursive(q *ir.Predicate, c *annot.Clause) bool {
	if !q.Tabled || len(c.Body) == 0 || c.Body[0].Op != annot.Call || !ir.IsOwn(q, c.Body[0]) {
		return false
	}
	args := c.Body[0].Args
	return slices.ContainsFunc(args, func(arg *annot.Term) bool { return arg.Kind == annot.Var && slices.Contains(c.Args, arg) }) &&
		!ir.Contains(c.Body, func(g *annot.Goal) bool { return ir.IsEquation(g) && ir.SetOf(args...).Some(g.Args[0]) })
}

// domainsOfEnds returns what must come before g, if it compares the ends that a
// later goal will find. It would take them for points, but they may be infinite.
func (s *scheduler) domainsOfEnds(g *annot.Goal) (domains []*annot.Goal) {
	if g.Op != annot.Compare {
		return nil
	}
	open := s.known.Missing(g.Args...)
	annot.Walk(s.pending, func(h *annot.Goal) bool {
		if h.Op == annot.Domain && h.InWorld && slices.Contains(open, h.Args[0]) {
			domains = append(domains, h)
		} else if h.Relation == lattice.Equals && h.Pred != nil && h.Pred.Timed() {
			if slices.Contains(open, h.Period.Start) {
				domains = append(domains, ir.Domain(g.Pos, lattice.Start, h.Period.Start))
			}
			if slices.Contains(open, h.Period.End) {
				domains = append(domains, ir.Domain(g.Pos, lattice.End, h.Period.End))
			}
		}
		return h.Op == annot.Or
	})
	return domains
}

// settle returns g as it is to be run now, or nil if it need not be.
func (s *scheduler) settle(g *annot.Goal, r rank) *annot.Goal {
	switch g.Op {
	case annot.Lean, annot.Domain:
		if s.known.All(g.Args[0]) && !s.hoped[g.Args[0]] && (g.Op == annot.Lean || !s.anchored[g.Args[0]]) {
			return nil
		}
	case annot.Is:
		// If it waited, a comparison after it would take its result for a time.
		isCompared := slices.ContainsFunc(s.pending, func(h *annot.Goal) bool { return h.Op == annot.Compare && ir.SetOf(g.Args[0]).Some(h.Args...) })
		if r == (rank{safe, labelling}) || r.hazard >= needsLabels && isCompared && s.isSettled(g.Args[1]) {
			return ir.Edited(g, func(h *annot.Goal) { h.Labels = true })
		}
	case annot.Compare:
		return s.settleEquation(g, r)
	case annot.Worlds:
		return s.orderWorlds(g)
	case annot.Or, annot.Not, annot.Aggregate, annot.Join:
		if (g.Op == annot.Or || g.Op == annot.Not) && *s.copied < ir.MaxSplitGoals {
			whole := ir.Size([]*annot.Goal{g})
			g = ir.Edited(g, func(h *annot.Goal) { h.Bodies = ir.SplitBodies(h) })
			*s.copied += ir.Size([]*annot.Goal{g}) - whole
		}
		return ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal { return s.inside(body, s.knowledge).order() })
	default:
	}
	return g
}

// settleEquation computes what is not a time from a difference of two that are. Posted, that would make it one.
func (s *scheduler) settleEquation(g *annot.Goal, r rank) *annot.Goal {
	for i, side := range g.Args {
		open := s.known.Missing(g.Args[1-i])
		if g.Test != lattice.Equal || side.Kind != annot.Var || s.known[side] && !s.hoped[side] || s.times[side] || g.Args[1-i].Has(side) ||
			len(open) < 2 || !s.anchored.All(open...) && (!s.times.All(open...) || !s.hoped[side] && (r.hazard < needsLabels || s.expected[side])) {
			continue
		}
		computed := s.settle(&annot.Goal{Op: annot.Is, Args: []*annot.Term{side, g.Args[1-i]}, Pos: g.Pos}, r)
		if !s.hoped[side] {
			return computed
		}
		is := func(name string) *annot.Goal {
			return &annot.Goal{Op: annot.TypeTest, Name: name, Args: []*annot.Term{side}, Pos: g.Pos}
		}
		return ir.Disjunction(g.Pos, []*annot.Goal{is("var"), computed}, []*annot.Goal{is("nonvar"), g})[0]
	}
	return g
}

// orderWorlds orders the goals that find the candidates of g, and then those that test one.
func (s *scheduler) orderWorlds(g *annot.Goal) *annot.Goal {
	k := s.clone()
	return ir.WithBodies(g, func(body []*annot.Goal) []*annot.Goal {
		defer analysis.Ground(s.Catalog, g, k.known, analysis.ByCalls)
		return s.inside(body, k).order()
	})
}
