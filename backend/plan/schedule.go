package plan

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// knowledge is what is known of the variables at some place in a clause.
type knowledge struct {
	known    set // they have values
	hoped    set // they have if the caller gave them
	anchored set // times that a goal on a timeline has narrowed
	linked   set // times that a constraint ties to one of the others
}

func newKnowledge() knowledge { return knowledge{set{}, set{}, set{}, set{}} }

func (k knowledge) clone() knowledge {
	return knowledge{maps.Clone(k.known), maps.Clone(k.hoped), maps.Clone(k.anchored), maps.Clone(k.linked)}
}

// A scheduler orders one conjunction. Each time, it takes the goal of the lowest rank.
type scheduler struct {
	*planner
	knowledge
	pending  []*annot.Goal
	ties     []*annot.Goal // done, but they may yet pass a value on
	expected set           // the variables that will get values
	lent     set           // the variables that have a value only to guide a lookup
	times    set           // the variables that stand in a period
}

// maxScheduled is the greatest number of goals among which the scheduler chooses at a time.
const maxScheduled = 128

// schedule returns the goals of c in a good order, with first as the first on a predicate.
func (p *planner) schedule(c *annot.Clause, k knowledge, first *annot.Goal) []*annot.Goal {
	if c.Ordered {
		return p.withLengthsFree(withLeansFirst(p.withLimitsFirst(c.Body)))
	}
	p.copied = 0
	return p.withLengthsFree(p.order(c.Body, k, first, setOf(c.Period.Terms()...)))
}

// periodVariables returns those that stand in a period of goals, or of the goals inside them.
func periodVariables(goals []*annot.Goal) set {
	times := set{}
	annot.Walk(goals, func(g *annot.Goal) bool {
		times.add(g.Period.Terms()...)
		return true
	})
	return times
}

// withLeansFirst keeps the order of goals, except that a period's leans come from the term that gives it.
func withLeansFirst(goals []*annot.Goal) (ordered []*annot.Goal) {
	given := set{}
	for _, g := range goals {
		if g.Op == annot.Ends {
			given.add(g.Period.Terms()...)
		}
		if g.Op != annot.Lean || !given[g.Args[0]] {
			ordered = append(ordered, withBodies(g, withLeansFirst))
		}
	}
	return ordered
}

func (p *planner) order(goals []*annot.Goal, k knowledge, first *annot.Goal, times set) (ordered []*annot.Goal) {
	s := &scheduler{planner: p, knowledge: k.clone(), pending: slices.Clone(goals), times: periodVariables(goals), lent: set{}}
	maps.Copy(s.times, times)
	for s.expect(); len(s.pending) > 0; {
		best, bestRank := 0, never+1
		for i, g := range s.pending[:min(len(s.pending), maxScheduled)] {
			if r := s.rank(i, g); r < bestRank || r == bestRank && selection <= r && r < call && s.isMuchSmaller(g, s.pending[best]) {
				if best, bestRank = i, r; r == ready {
					break
				}
			}
		}
		if first != nil && (bestRank > constraint || s.pending[best].Pred != nil || len(s.pending[best].Bodies) > 0) {
			best, first = slices.Index(s.pending, first), nil
		}
		g := s.pending[best]
		s.pending = slices.Delete(s.pending, best, best+1)
		if g = s.settle(g, bestRank); g != nil {
			ordered = append(append(append(ordered, s.domainsOfEnds(g)...), s.guides(g)...), g)
			s.learn(g)
		}
	}
	return ordered
}

// domainsOfEnds returns what must come before g, if it compares the ends that a
// later goal will find. It would take them for points, but they may be infinite.
func (s *scheduler) domainsOfEnds(g *annot.Goal) (domains []*annot.Goal) {
	if g.Op != annot.Compare {
		return nil
	}
	open := s.known.missing(g.Args...)
	annot.Walk(s.pending, func(h *annot.Goal) bool {
		if h.Op == annot.Domain && h.InWorld && slices.Contains(open, h.Args[0]) {
			domains = append(domains, h)
		} else if h.Relation == lattice.Equals && h.Pred != nil && h.Pred.Timed() {
			if slices.Contains(open, h.Period.Start) {
				domains = append(domains, domain(g.Pos, lattice.Start, h.Period.Start))
			}
			if slices.Contains(open, h.Period.End) {
				domains = append(domains, domain(g.Pos, lattice.End, h.Period.End))
			}
		}
		return h.Op == annot.Or
	})
	return domains
}

// expect finds the variables to which the pending goals will give values.
func (s *scheduler) expect() {
	s.expected = s.grounded(slices.Concat(s.ties, s.pending), s.known, byHope)
	if len(s.hoped) == 0 {
		return
	}
	// A test of what the caller gave must come before the recursion that it guards.
	fromTables := s.grounded(s.pending, s.known, 0)
	for v := range s.hoped {
		if !fromTables[v] {
			delete(s.expected, v)
			s.known[v] = !s.times[v] || s.known[v]
		}
	}
	maps.DeleteFunc(s.known, func(_ *annot.Term, has bool) bool { return !has })
}

// settle returns g as it is to be run now, or nil if it need not be.
func (s *scheduler) settle(g *annot.Goal, r rank) *annot.Goal {
	switch g.Op {
	case annot.Lean, annot.Domain:
		if s.known.all(g.Args[0]) && !s.hoped[g.Args[0]] && (g.Op == annot.Lean || !s.anchored[g.Args[0]]) {
			return nil
		}
	case annot.Is:
		// If it waited, a comparison after it would take its result for a time.
		isCompared := slices.ContainsFunc(s.pending, func(h *annot.Goal) bool { return h.Op == annot.Compare && setOf(g.Args[0]).some(h.Args...) })
		if r == labelling || r >= last && isCompared && s.isSettled(g.Args[1]) {
			return edited(g, func(h *annot.Goal) { h.Name = labels })
		}
	case annot.Compare:
		return s.settleEquation(g, r)
	case opWorlds:
		return s.orderWorlds(g)
	case annot.Or, annot.Not, annot.Aggregate, opJoin:
		if (g.Op == annot.Or || g.Op == annot.Not) && s.copied < maxSplitGoals {
			whole := size([]*annot.Goal{g})
			g = edited(g, func(h *annot.Goal) { h.Bodies = splitBodies(h) })
			s.copied += size([]*annot.Goal{g}) - whole
		}
		return withBodies(g, func(body []*annot.Goal) []*annot.Goal { return s.order(body, s.knowledge, nil, s.times) })
	default:
	}
	return g
}

// settleEquation computes what is not a time from a difference of two that are. Posted, that would make it one.
func (s *scheduler) settleEquation(g *annot.Goal, r rank) *annot.Goal {
	for i, side := range g.Args {
		open := s.known.missing(g.Args[1-i])
		if g.Test != lattice.Equal || side.Kind != annot.Var || s.known[side] && !s.hoped[side] || s.times[side] || g.Args[1-i].Has(side) ||
			len(open) < 2 || !s.anchored.all(open...) && (!s.times.all(open...) || !s.hoped[side] && (r < last || s.expected[side])) {
			continue
		}
		computed := s.settle(&annot.Goal{Op: annot.Is, Args: []*annot.Term{side, g.Args[1-i]}, Pos: g.Pos}, r)
		if !s.hoped[side] {
			return computed
		}
		is := func(name string) *annot.Goal {
			return &annot.Goal{Op: annot.TypeTest, Name: name, Args: []*annot.Term{side}, Pos: g.Pos}
		}
		return disjunction(g.Pos, []*annot.Goal{is("var"), computed}, []*annot.Goal{is("nonvar"), g})[0]
	}
	return g
}

// splitBodies lifts the disjunctions in the bodies of g to the top of them.
func splitBodies(g *annot.Goal) (bodies [][]*annot.Goal) {
	for _, body := range g.Bodies {
		bodies = append(bodies, splitBody(body)...)
	}
	if g.Op == annot.Not && len(bodies) > 1 {
		return [][]*annot.Goal{disjunction(g.Pos, bodies...)}
	}
	return bodies
}

// learn records what is known after g.
func (s *scheduler) learn(g *annot.Goal) {
	s.ground(g, s.known, byCalls)
	variables := varsOf(g)
	if g.Pred != nil && s.of(g.Pred).lends {
		s.lent.add(g.Args...)
	} else if s.isTableGoal(g) {
		maps.DeleteFunc(s.lent, func(v *annot.Term, _ bool) bool { return slices.Contains(g.Args, v) })
	}
	switch g.Op {
	case annot.Lean:
		s.known.add(g.Args[0])
	case annot.Ends:
		s.known.add(g.Period.StartLean, g.Period.EndLean)
		s.ties = append(s.ties, g)
	case annot.Is:
		if g.Name == labels {
			s.known.add(g.Args...)
		}
		s.ties = append(s.ties, g)
	case annot.Unify, annot.Compare, annot.Order, annot.Proper:
		s.ties = append(s.ties, g)
	case annot.Holds, opJoin:
		s.anchored.add(g.Period.Terms()...)
	case annot.Call, annot.Or:
		if !s.isTableGoal(g) && contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil }) {
			s.anchored.add(slices.DeleteFunc(variables, func(v *annot.Term) bool { return !s.times[v] })...)
		}
	default:
	}
	s.spread()
	if !s.isTableGoal(g) && (g.Pred != nil || len(g.Bodies) > 0 || g.Op == annot.Builtin || g.Op == annot.Is && !s.known.all(g.Args[0])) {
		s.expect()
	}
}

// spread passes what is known along the equations and the constraints that are done.
func (s *scheduler) spread() {
	for before := -1; before != len(s.known)+len(s.anchored)+len(s.linked); {
		before = len(s.known) + len(s.anchored) + len(s.linked)
		s.ties = slices.DeleteFunc(s.ties, func(g *annot.Goal) bool {
			s.ground(g, s.known, 0)
			variables := varsOf(g)
			open := s.known.missing(variables...)
			if s.anchored.some(open...) && (g.Op == annot.Unify || g.Op == annot.Compare && g.Test == lattice.Equal) && len(open) == 2 {
				s.anchored.add(open...)
			}
			if len(open) < len(variables) || s.anchored.some(open...) || s.linked.some(open...) {
				s.linked.add(open...)
			}
			return len(open) == 0
		})
	}
}
