package rewrite

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Accelerate is for a recursion that carries a state on without a gap, and would take a round for each
// step. It adds a clause that takes it to the end of a period at once:
//
//	on at T+1 :- on at T, not (off at T).
//	on th [T0+1,T1+1] :- on at T0, T0 =< T1, not (off in [T0,T1]).
//
// The new clause follows from the old by induction. Wherever it would be hard
// to write down, it is made stricter or left out, which only costs time.

// Accelerate returns the clauses of q with the new ones. It takes the members of a component in their order.
func (x *Context) Accelerate(q *ir.Predicate, clauses []*annot.Clause) []*annot.Clause {
	if q == q.Members[0] {
		x.shortcuts = Shortcuts(x.Catalog, q.Members)
	}
	return slices.Concat(clauses, x.shortcuts[q])
}

// A stride is a clause that derives its head at T+to from its own group over T+from.
type stride struct {
	clause *annot.Clause // without the goal
	goal   *annot.Goal
	time   *annot.Term
	to     lattice.Time
	from   lattice.Span
}

// The limits of the search for cycles of strides that lead back to one tuple.
const (
	maxCycle = 6
	maxTried = 500
	maxKept  = 2 // of those through one stride, the smallest
)

// A carrier looks for the cycles through one predicate, in one direction.
type carrier struct {
	*ir.Catalog
	forwards    bool
	strides     map[*annot.Predicate][]stride
	first, last *annot.Term // T0 and T1
	head        *annot.Clause
	start       *annot.Predicate
	to          lattice.Time
	tried       int
	found       []*annot.Clause
}

// Shortcuts returns the clauses that speed up the recursion of each member of a group.
func Shortcuts(cat *ir.Catalog, group []*ir.Predicate) map[*ir.Predicate][]*annot.Clause {
	all := map[*ir.Predicate][]*annot.Clause{}
	for _, direction := range [...]runtime.Flow{runtime.Forwards, runtime.Backwards} {
		if group[0].Flow&direction == 0 {
			continue
		}
		c := &carrier{Catalog: cat, forwards: direction == runtime.Forwards, strides: map[*annot.Predicate][]stride{}}
		for _, q := range group {
			c.strides[q.Predicate] = c.stridesOf(q)
		}
		for _, q := range group {
			c.start, c.tried = q.Predicate, 0
			for _, s := range c.strides[q.Predicate] {
				c.first, c.last, c.to = annot.NewVar("T0"), annot.NewVar("T1"), s.to
				pos := s.clause.Pos
				c.head = &annot.Clause{Args: s.clause.Args, Period: c.stretch(lattice.Span{Lo: s.to, Hi: s.to}), Pos: pos}
				begin := []*annot.Goal{ir.Domain(pos, lattice.Free, c.first), ir.Domain(pos, lattice.Free, c.last), ir.NoLater(pos, c.first, c.last)}
				c.found = nil
				c.follow(s, lattice.Span{}, begin, 1)
				slices.SortStableFunc(c.found, func(a, b *annot.Clause) int { return ir.Size(a.Body) - ir.Size(b.Body) })
				all[q] = append(all[q], c.found[:min(len(c.found), maxKept)]...)
			}
			delete(c.strides, q.Predicate) // one member of a cycle is enough
		}
	}
	return all
}

func (c *carrier) stridesOf(q *ir.Predicate) (strides []stride) {
	for _, clause := range q.Rules {
		for _, branch := range c.Branches(clause) {
			if c.ReadsCalendar(branch.Body...) { // the new clause would ask for all of that at once
				continue
			}
			for i, g := range branch.Body {
				if q.Shape != lattice.Temporal || branch.Ordered || !ir.IsOwn(q, g) || g.Pred.Shape != lattice.Temporal {
					continue
				}
				if s, ok := c.strideOf(branch, i); ok {
					strides = append(strides, s)
				}
			}
		}
	}
	return strides
}

// onOneTime ties all the ends of the head and of a goal to one variable, as far from it as they may be.
func (c *carrier) onOneTime(clause *annot.Clause, place int) (*annot.Clause, *annot.Term) {
	leading := clause.Period.Start
	if c.forwards {
		leading = clause.Period.End
	}
	lead, ok := c.OffsetOf(leading)
	if !ok || lead.Var == nil {
		return nil, nil
	}
	t, bounds := lead.Var, c.BoundsOf(clause.Body)
	for _, v := range ir.SetOf(t).Missing(slices.Concat(clause.Period.Terms(), clause.Body[place].Period.Terms())...) {
		early, late := -c.AtMost(bounds, t, v), c.AtMost(bounds, v, t)
		choices := []lattice.Time{c.inward(early, 1), c.inward(late, -1), 0}
		if !c.forwards {
			choices[0], choices[1] = choices[1], choices[0]
		}
		clause = clause.Replace(ir.Substitution(v, c.Shifted(t, choices[slices.IndexFunc(choices, lattice.Time.Finite)])))
	}
	return clause, t
}

// inward returns the end t if it is closed, and else the nearest constant on the given side.
func (c *carrier) inward(t, side lattice.Time) lattice.Time {
	if c.Scale.IsOpen(t) {
		return t + side
	}
	return t
}

// around returns a period as distances from t, if its ends are t plus constants.
func (c *carrier) around(t *annot.Term, period annot.Period) (lattice.Span, bool) {
	start, startOK := c.OffsetOf(period.Start)
	end, endOK := c.OffsetOf(period.End)
	ok := startOK && endOK && start.Var == t && end.Var == t && period.StartLean.Kind == annot.Int && period.EndLean.Kind == annot.Int
	return lattice.Span{Lo: start.Ticks + lattice.Time(period.StartLean.Int), Hi: end.Ticks + lattice.Time(period.EndLean.Int)}, ok
}

func (c *carrier) strideOf(clause *annot.Clause, place int) (stride, bool) {
	clause, t := c.onOneTime(clause, place)
	if clause == nil || ir.SetOf(clause.Args...)[t] {
		return stride{}, false
	}
	s := stride{goal: clause.Body[place], time: t}
	head, ok := c.around(t, clause.Period)
	head = lattice.Span{Lo: c.inward(head.Lo, 1), Hi: c.inward(head.Hi, -1)}
	if s.to = head.Lo; c.forwards {
		s.to = head.Hi
	}
	s.from = lattice.Span{Lo: lattice.Inf, Hi: -lattice.Inf}
	s.clause = ir.WithBody(clause, slices.DeleteFunc(slices.Clone(clause.Body), func(g *annot.Goal) bool {
		if g.Pred != s.goal.Pred || !slices.EqualFunc(g.Args, s.goal.Args, (*annot.Term).Equal) {
			return false
		}
		from, isAround := c.around(t, g.Period)
		switch {
		case g.Relation == lattice.Covers:
			from = lattice.Span{Lo: c.Scale.Floor(from.Lo), Hi: c.Scale.Ceil(from.Hi)}
		case from.Empty():
			isAround = false
		case c.forwards: // of the points that will do, take the farthest back
			from = lattice.Span{Lo: c.inward(from.Lo, 1), Hi: c.inward(from.Lo, 1)}
		default:
			from = lattice.Span{Lo: c.inward(from.Hi, -1), Hi: c.inward(from.Hi, -1)}
		}
		if ok = ok && (isAround || g != s.goal); isAround {
			s.from = s.from.Hull(from)
		}
		return isAround
	}))
	return s, ok && !head.Empty() && !s.from.Empty() && !ir.SetOf(s.goal.Args...)[t]
}

// stretch returns the period from T0 to T1, with its ends moved.
func (c *carrier) stretch(by lattice.Span) annot.Period {
	return annot.Closed(c.Shifted(c.first, by.Lo), c.Shifted(c.last, by.Hi))
}

// follow applies a stride at each time of a stretch, and goes on with what that needs.
func (c *carrier) follow(s stride, times lattice.Span, body []*annot.Goal, length int) {
	rest, ok := throughout(c.Catalog, s.clause.Body, s.time, c.stretch(times))
	if c.tried++; !ok || c.tried > maxTried {
		return
	}
	body = slices.Concat(body, rest)
	needed := lattice.Span{Lo: c.Scale.AddLo(times.Lo, s.from.Lo), Hi: c.Scale.AddHi(times.Hi, s.from.Hi)}
	if !c.Scale.InRange(needed.Lo) || !c.Scale.InRange(needed.Hi) {
		return
	}
	if s.goal.Pred == c.start && slices.EqualFunc(s.goal.Args, c.head.Args, (*annot.Term).Equal) {
		c.close(s.goal, needed, body)
		return
	}
	if !s.goal.Pred.Unclipped {
		whole, pos := c.stretch(needed), s.goal.Pos
		body = append(body, ir.WithinBounds(pos, whole.Start)...)
		body = append(body, ir.WithinBounds(pos, whole.End)...)
	}
	for _, next := range c.strides[s.goal.Pred] {
		if length == maxCycle {
			break
		}
		next, unifications := next.calledWith(s.goal)
		c.follow(next, lattice.Span{Lo: needed.Lo - next.to, Hi: needed.Hi - next.to}, slices.Concat(body, unifications), length+1)
	}
}

// calledWith returns s with new variables, and with the arguments of g in its head.
func (s stride) calledWith(g *annot.Goal) (stride, []*annot.Goal) {
	bindings := map[*annot.Term]*annot.Term{}
	for i, parameter := range s.clause.Args {
		if parameter.Kind == annot.Var && bindings[parameter] == nil {
			bindings[parameter] = g.Args[i]
		}
	}
	whole := ir.Renamed(ir.WithBody(s.clause, append(slices.Clip(s.clause.Body), s.goal)), bindings)
	n := len(s.clause.Body)
	s.clause, s.goal, s.time = ir.WithBody(whole, whole.Body[:n]), whole.Body[n], bindings[s.time]
	var unifications []*annot.Goal
	for i, parameter := range whole.Args {
		if !parameter.Equal(g.Args[i]) {
			unifications = append(unifications, ir.Unification(g.Pos, parameter, g.Args[i]))
		}
	}
	return s, unifications
}

// close ends a cycle. If the tuple holds up to the first point that the cycle
// derives, each point that it derives lets it go round again.
func (c *carrier) close(g *annot.Goal, needed lattice.Span, body []*annot.Goal) {
	var adjacent lattice.Time
	if !c.Scale.IsDense() {
		adjacent = 1
	}
	seed := ir.Edited(g, func(h *annot.Goal) { h.Relation = lattice.Covers })
	switch {
	case c.forwards && c.to > needed.Hi:
		seed.Period = annot.Closed(c.Shifted(c.first, needed.Lo), c.Shifted(c.first, c.to-adjacent))
	case !c.forwards && c.to < needed.Lo:
		seed.Period = annot.Closed(c.Shifted(c.last, c.to+adjacent), c.Shifted(c.last, needed.Hi))
	default:
		return
	}
	c.found = append(c.found, ir.WithBody(c.head, append(body, seed)))
}
