package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file has the predicates of the calendar, and steps such as 3mo.

// calendarPredicate returns a predicate for the goal t on the calendar. Each goal has its own, so that an error has its place.
func (s *scope) calendarPredicate(t *Term) *Predicate {
	p := s.calendars[t.Pos]
	if p != nil && p.Name == t.Name {
		return p
	}
	p = s.add(&Predicate{Name: t.Name, Arity: len(t.Args), Shape: lattice.Temporal, Origin: Library, Calendar: lattice.PartNamed(t.Name), Pos: t.Pos})
	s.calendars[t.Pos] = p
	switch scale := s.Line.Scale; {
	case p.Calendar >= lattice.Hours && scale != lattice.DateTime:
		s.errorf(t.Pos, "%s is not defined; as a part of the day, it needs :- time(datetime).", p)
	case !scale.IsCalendar():
		s.errorf(t.Pos, "%s is not defined; as a part of the calendar, it needs :- time(date). or :- time(datetime).", p)
	}
	for _, arg := range t.Args {
		switch {
		case arg.Kind == Var:
		case p.Calendar == lattice.Weekdays && (arg.Kind != Atom || !slices.Contains(lattice.WeekdayNames[:], arg.Name)):
			s.errorf(arg.Pos, "%s is not a day of the week: expected mon, tue, wed, thu, fri, sat or sun", arg.Pos.Text())
		case p.Calendar == lattice.Daily && (!arg.clock || arg.Int < 0 || arg.Int > 24*60):
			s.errorf(arg.Pos, "%s is not a time of day: expected one from 0:00 to 24:00, as in daily(9:00,17:00)", arg.Pos.Text())
		case p.Calendar != lattice.Weekdays && (arg.Kind != Int || arg.clock && p.Calendar != lattice.Daily):
			s.errorf(arg.Pos, "%s is not an integer; write %s, where the arguments are numbers, and are not computed", arg.Pos.Text(), p.Calendar.Goal())
		}
	}
	return p
}

// sameEnds returns goals that tie together the ends of a period variable, which each of some goals takes apart
// for itself. What one of them says of the period then bounds the search of another for a longest period.
func (s *scope) sameEnds(goals []*Goal) (ties []*Goal) {
	if !s.Line.Scale.IsCalendar() || s.ordered || !slices.ContainsFunc(goals, func(g *Goal) bool { return g.Op == Holds && g.Relation == lattice.Equals }) {
		return nil
	}
	first := map[*Term]*Goal{}
	for _, g := range goals {
		if g.Op != Ends {
			continue
		} else if first[g.Args[0]] == nil {
			first[g.Args[0]] = g
		}
		for i, end := range first[g.Args[0]].Period.Terms() {
			if own := g.Period.Terms()[i]; !own.Equal(end) {
				ties = append(ties, binary(Unify, g.Pos, own, end))
			}
		}
	}
	return ties
}

// origin stands in a step for the time that it starts from, until that is known.
const origin = "\xfforigin"

// step returns date_add(origin, N, month) for a duration in months or years.
func (l *lowering) step(t *frontend.Term) *Term {
	if t.Args[0].Kind != frontend.Int {
		l.errorf(t.Pos, "%s is not a whole number of months or years", t.Pos.Text())
	}
	unit := map[string]lattice.Part{"mo": lattice.Months, "y": lattice.Years}[t.Name]
	step := NewCompound("date_add", NewAtom(origin).at(t.Pos), NewInt(t.Args[0].Int), NewAtom(unit.String())).at(t.Pos)
	step.stepped, l.unanchored = true, append(l.unanchored, t.Pos)
	return step
}

// isStep reports whether t is a step, or a sum that starts with one, which has yet to get its origin.
func (t *Term) isStep() bool {
	return t.Is(origin, 0) || (t.stepped || t.Is("+", 2) || t.Is("-", 2)) && t.Args[0].isStep()
}

// from returns a step with its origin.
func (l *lowering) from(start, step *Term) *Term {
	if step.Is(origin, 0) {
		l.unanchored = slices.DeleteFunc(l.unanchored, func(pos frontend.Pos) bool { return pos == step.Pos })
		return start
	}
	return step.withArgs(append([]*Term{l.from(start, step.Args[0])}, step.Args[1:]...)...)
}

// anchored returns T+3mo, T-3mo or 3mo+T as date_add, and any other term as it is.
func (l *lowering) anchored(t *Term) *Term {
	if !t.Is("+", 2) && !t.Is("-", 2) {
		return t
	}
	switch a, b := t.Args[0], t.Args[1]; {
	case b.isStep() && t.Name == "+":
		return l.from(a, b).at(t.Pos)
	case b.isStep() && b.Args[0].Is(origin, 0):
		return l.from(a, b.withArgs(b.Args[0], negative(b.Args[1]), b.Args[2])).at(t.Pos)
	case a.isStep() && t.Name == "+" && (b.Kind == Var || b.Kind == Instant):
		return l.from(b, a).at(t.Pos)
	}
	return t
}

// checkSteps reports those that have been added to no time.
func (l *lowering) checkSteps() {
	for _, pos := range l.unanchored {
		l.errorf(pos, "%s has no fixed length, so it can only be added to a time or taken from one, as in T+%[1]s. "+
			"For a number of months that varies, write date_add(T, N, month)", pos.Text())
	}
	l.unanchored = nil
}

// Unit returns that of a function of the calendar, if it is written out.
func (t *Term) Unit() lattice.Part {
	if !LookupFunction(t).Has(OnCalendar) || t.Args[len(t.Args)-1].Kind != Atom {
		return lattice.NoPart
	} else if unit := lattice.PartNamed(t.Args[len(t.Args)-1].Name); unit.IsUnit() {
		return unit
	}
	return lattice.NoPart
}

// isConstantStep reports whether t is date_add with a number of units that is written out.
func (t *Term) isConstantStep() bool {
	return t.Name == "date_add" && t.Unit() != lattice.NoPart && t.Args[1].Kind == Int
}

// CalendarOnly returns the predicates that may hold whenever the calendar does, with no other timeline to bound them.
func (p *Program) CalendarOnly() map[*Predicate]bool {
	only := map[*Predicate]bool{}
	var follows func(goals []*Goal) bool
	follows = func(goals []*Goal) bool {
		return !slices.ContainsFunc(goals, func(g *Goal) bool { return g.Op == Holds && !only[g.Pred] }) &&
			slices.ContainsFunc(goals, func(g *Goal) bool { return g.Op == Holds || g.Op == Or && slices.ContainsFunc(g.Bodies, follows) })
	}
	for before := -1; before < len(only); {
		before = len(only)
		for _, q := range p.Predicates {
			if q.Calendar != lattice.NoPart || slices.ContainsFunc(q.Clauses, func(c *Clause) bool { return follows(c.Body) }) {
				only[q] = true
			}
		}
	}
	return only
}
