package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file rewrites the goals that sum up all the solutions of another: aggregate_all, duration/3 and deadline.

// The aggregates that are not called what the program calls them.
const (
	ArgMin = "arg_min" // the least value, with the least of those before it among ties
	ArgMax = "arg_max"
	// These two measure the points that the last argument ranges over. A Deadline has its start and its duration before that.
	Duration = "duration"
	Deadline = "deadline"
)

// Measures reports whether g is a Duration or a Deadline.
func (g *Goal) Measures() bool {
	return g.Op == Aggregate && (g.Name == Duration || g.Name == Deadline)
}

// isPlainAggregate reports whether the Aggregate g is one that can be taken in possible worlds, and in Prolog.
func (g *Goal) isPlainAggregate() bool {
	return slices.Contains([]string{"count", "sum", "min", "max", "avg"}, g.Name)
}

func (s *scope) aggregate(t, now *Term) []*Goal {
	serial, pointwise := s.serial, s.pointwise
	s.pointwise = false
	defer func() { s.pointwise = pointwise }()
	inner := s.localize(NewCompound("", t.Args[:2]...), false)
	inner.Vars(func(v *Term) { v.hidden = v.hidden && v.Int <= serial }) // they count here, whatever is round this
	spec := inner.Args[0]
	body := s.opaque(t.Pos, s.gradeScopeFrom(serial, func() []*Goal { return s.formula(inner.Args[1], now) }))
	valueOf := func(e *Term, isComputed bool) *Term {
		v := s.newVar("Value").Called(nameOf(e, "the value"))
		if v.hidden, body = true, append(body, binary(Unify, spec.Pos, v, e)); isComputed {
			body[len(body)-1].Op = Is
		}
		return v
	}
	g, values := &Goal{Op: Aggregate, Name: spec.Name, Pos: t.Pos}, []*Term{NewInt(0)}
	switch row, a := aggregates[indicatorOf(spec)], spec.Args; {
	case row == nil || spec.Kind == Var:
		s.errorf(spec.Pos, "%s is not an aggregate: expected count, count(E), sum(E), avg(E), min(E), max(E), min(E, W), max(E, W), "+
			"median(E), quantile(Q, E), stddev(E), set(E) or bag(E)", spec.Pos.Text())
	case spec.Is("median", 1):
		g.Name, values = "quantile", []*Term{decimal("0.5"), valueOf(a[0], true)}
	case spec.Is("quantile", 2):
		if slices.ContainsFunc(VarsOf(a[0]).List, func(v *Term) bool { return v.Int > serial }) {
			s.errorf(spec.Pos, "the first argument of quantile(Q, E) says which quantile, so it cannot vary with the solutions")
		}
		values = []*Term{valueOf(a[0], true), valueOf(a[1], true)}
	case len(a) == 2:
		g.Name, values = "arg_"+spec.Name, []*Term{valueOf(a[1], isExpression(a[1])), valueOf(a[0], true)}
	case len(a) == 1:
		values = []*Term{valueOf(a[0], !row.Has(OnTerms) || isExpression(a[0]))}
	}
	own := &VarSet{}
	bodyVars(body, func(v *Term) {
		if v.Int > serial && !v.hidden && !aggregates[indicatorOf(spec)].Has(ByValue) {
			own.Add(v)
		}
	})
	if g.Args, g.Bodies = slices.Concat([]*Term{t.Args[2]}, own.List, values), [][]*Goal{body}; g.Name == "set" {
		g.Name = "bag"
	}
	return enclose(g, serial)
}

// aggregated returns the variables of a query that occur only inside one aggregate, and are no times.
func (s *scope) aggregated(body *Term) *VarSet {
	s.findTimes(body)
	total, given, compared, own := map[*Term]int{}, &VarSet{}, &VarSet{}, &VarSet{}
	body.Vars(func(v *Term) { total[v]++ })
	s.rewrite(body, func(t *Term) *Term {
		switch {
		case s.builtin(t, "aggregate_all", 3):
			inside := map[*Term]int{}
			NewCompound("", t.Args[:2]...).Vars(func(v *Term) { inside[v]++ })
			for v, n := range inside {
				if n == total[v] && !s.times[v] && (given.Has(v) || !compared.Has(v)) {
					own.Add(v)
				}
			}
		case len(t.Args) == 2 && numberTests[t.Name] != 0 && t.Name != "=:=":
			if slices.ContainsFunc(VarsOf(t).List, func(v *Term) bool { return s.times[v] }) {
				t.Vars(compared.Add)
			}
		case s.signature(t).Places(FormulaArg) == nil:
			t.Vars(given.Add)
		}
		return t
	})
	return own
}

// nameOf returns what a message calls the value of t.
func nameOf(t *Term, otherwise string) string {
	if t.Kind == Var {
		return t.Said()
	}
	return otherwise
}

// isExpression reports whether t is computed, where any term may stand. It is if it
// applies a function, except that A-B and A/B with no number in them are pairs, as in Prolog.
func isExpression(t *Term) bool {
	if t.Is("-", 2) || t.Is("/", 2) {
		return slices.ContainsFunc(t.Args, func(arg *Term) bool {
			return arg.Kind == Int || arg.Kind == Decimal || arg.Kind == Instant || isExpression(arg)
		}) &&
			!slices.ContainsFunc(t.Args, func(arg *Term) bool { return arg.Kind == Atom })
	}
	return t.Kind == Compound && LookupFunction(t) != nil
}

// known returns a term for the value of an expression, and the goal that computes it.
func (s *scope) known(pos frontend.Pos, t *Term, name string) (*Term, []*Goal) {
	if t.Kind != Var && t.Kind != Compound {
		return t, nil
	}
	v := s.newVar("Known").Called(nameOf(t, name))
	v.hidden = true
	return v, []*Goal{binary(Is, pos, v, t)}
}

// measure returns an aggregate over the points of p at which the first argument of t holds.
func (s *scope) measure(t *Term, p Period, given ...*Term) []*Goal {
	serial, pointwise := s.serial, s.pointwise
	s.pointwise = true
	defer func() { s.pointwise = pointwise }()
	now, domain := s.newPoint("T", t.Pos)
	body := s.gradeScopeFrom(serial, func() []*Goal { return s.formula(s.localize(t.Args[0], true), now) })
	return enclose(&Goal{
		Op: Aggregate, Name: t.Name, Args: slices.Concat(t.Args[len(t.Args)-1:], given, []*Term{now}), Pos: t.Pos,
		Bodies: [][]*Goal{slices.Concat([]*Goal{domain}, Inside(t.Pos, now, p), s.opaque(t.Pos, body))},
	}, serial, given...)
}

// heldFor rewrites duration(F, P, D).
func (s *scope) heldFor(t *Term) []*Goal {
	p, goals := s.period(t.Args[1], false)
	goals = append(goals, s.proper(t.Pos, p)...)
	start, first := s.known(t.Pos, p.Start, "the start of the period")
	end, last := s.known(t.Pos, p.End, "the end of the period")
	return slices.Concat(goals, first, last, s.measure(t, Period{start, p.StartLean, end, p.EndLean}))
}

// deadline rewrites deadline(F, S, D, E).
func (s *scope) deadline(t *Term) []*Goal {
	s.checkTime(t.Args[1], false)
	s.checkTime(t.Args[2], true)
	start, first := s.known(t.Pos, t.Args[1], "the start")
	duration, long := s.known(t.Pos, t.Args[2], "the duration")
	after := s.bracketed(start, NewAtom("inf"), "(]")
	if end := t.Args[3]; end.Kind == Compound { // which is to be compared, and not unified
		t = t.withArgs(append(slices.Clip(t.Args[:3]), s.newVar("Deadline"))...)
		t.Args[3].hidden, long = true, append(long, comparison(t.Pos, lattice.Equal, t.Args[3], end))
		return slices.Concat(first, long[:len(long)-1], s.measure(t, after, start, duration), long[len(long)-1:])
	}
	return slices.Concat(first, long, s.measure(t, after, start, duration))
}

// within rewrites within(T, P).
func (s *scope) within(t *Term) []*Goal {
	point := Closed(t.Args[0], t.Args[0])
	s.checkTime(point.Start, false)
	periods, _ := elements(t.Args[1])
	var branches [][]*Goal
	for _, written := range periods {
		p, goals := s.period(written, false)
		branches = append(branches, slices.Concat(goals, s.proper(t.Pos, p), Within(t.Pos, point, p)))
	}
	return append(s.proper(t.Pos, point), either(t.Pos, branches...)...)
}
